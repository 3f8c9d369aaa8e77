from pathlib import Path

import pipedesk

NOZZLES = """\
Equipment,Nozzle,X,Y,Z,Direction
P-101,N1,0,0,500,+X
P-101,N2,0,1500,500,+X
E-201,N1,5000,0,500,-X
E-201,N2,5000,1500,1500,-X
T-1,N1,2500,3000,1500,-Y
V-3,A,0,3000,2500,+X
V-4,A,5000,3000,2500,-X
"""

LINES = """\
Line No,DN,From,To,Service,Insulation
FW-01,50,P-101/N1,E-201/N1,Kühlwasser,12.5
FW-02,100,P-101/N2,E-201/N2,Kühlwasser,
FW-02,50,P-101/N2,T-1/N1,Kühlwasser,
ST-01,25,V-3/A,V-4/A,steam,40
"""

WELLS = """\
Well,Easting (m),Northing (m),Flow (l/s)
BH-1,400310.5,300120,5
Works,400000,300000,
BH-2,400250,299900,2.5
"""


def cells(text):
    """With numbers as a spreadsheet holds them."""

    def value(cell):
        return float(cell) if cell.replace(".", "").isdigit() else cell or None

    return [[value(cell) for cell in line.split(",")] for line in text.splitlines()]


def kept(name):
    """The project that a file of `files/` makes."""
    return pipedesk.import_file(Path(__file__).with_name("files") / f"{name}.csv").project


def line_list(headings, *rows):
    """With these further columns, separated by semicolons. Each row is a line between its own two points."""
    lines = (f"L{n};0;{1000 * n};0;9000;{1000 * n};0;{row}\n" for n, row in enumerate(rows))
    return f"Line;From X;From Y;From Z;To X;To Y;To Z;{headings}\n{''.join(lines)}"
