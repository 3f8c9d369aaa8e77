"""A stated unit is obeyed or refused by name, a guess is tested, and a column is read one way."""

import pytest

import pipedesk
from pipedesk import InputError
from tests.lists.plant import kept, line_list

POINTS = "A,12.5,8.25,2.5\nB,2.25,1.5,0.5\n"
IN_METRES = (12500, 8250, 2500)


def test_a_column_gives_the_unit_of_nozzles():
    assert [nozzle.at for nozzle in kept("nozzles-unit-column").nozzles] == [(12500, 8300, 2350), (2250, 1500, 600)]


def test_plant_coordinates():
    assert [nozzle.at for nozzle in kept("nozzles-plant-notation").nozzles] == [(2000, 500, 1500), (-300, -700, 900)]


@pytest.mark.parametrize(
    ("name", "apart", "flow"),
    [("wells-flow-unit", 500_000, 13.249), ("wells-survey-feet", 304_800.61, 12), ("wells-utm", 2_500_000, 36)],
)
def test_wells_in_the_units_of_the_field(name, apart, flow):
    sink, well = kept(name).services[0].nodes
    assert (well.at[0] - sink.at[0], well.flow) == pytest.approx((apart, flow), abs=0.005)


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"Nozzle,{headings}\n{POINTS}"
            for headings in (
                "X (Metres),Y (Metres),Z (Metres)",
                "X {m},Y {m},Z {m}",
                "X-m,Y-m,Z-m",
                "X IN M,Y IN M,Z IN M",
                "East (m plant grid),North (m plant grid),Elevation (m AOD)",
                "X (m from frame 0),Y (+port) (m),Z mAOD",
                "X (м),Y (м),Z (м)",
                "X (m),Y,Z",
                "X,Y,Z (m)",
            )
        ),
        *(
            f"{title}\nNozzle,X,Y,Z\n{POINTS}"
            for title in (
                "All dimensions in metres",
                "Nozzle schedule (m)",
                "Nozzle list rev B [m]\n",
                "Units: m",
                "Nozzle table - metres",
                "Nozzle table, metres",
                "Project,4711,Units,m",
                "# units=meters",
                "Note: all coordinates are in m unless noted",
                '"Sizes in inches, coordinates and elevations in m."',
                "Dimensions in mm; coordinates in m",
                "Koordinaten in Meter",
            )
        ),
        f"Nozzle,X,Y,Z\n{POINTS}All dimensions in metres\n",
        "Nozzle,UoM,X,Y,Z\nA,metre,12.5,8.25,2.5\nB,mm,0,0,0\n",
        "Nozzle,X,Y,Z,Coordinate unit\nB,0,0,0,m\nA,12.5,8.25,2.5,\n",
        "Nozzle,X,Unit,Y,Unit,Z,Unit\nA,12.5,m,825,cm,2500,mm\n",
        "Nozzle,X,Y,Z,Z unit\nA,12500,8250,2.5,m\n",
        "Nozzle,X,Y,Z,Size,Units\nA,12.5,8.25,2.5,DN50,m\n",
        "Nozzle,Size,Unit,X,Y,Z\nA,2,in,12500,8250,2500\n",
        "Unit,Nozzle,X,Y,Z\nCDU-1,A,12500,8250,2500\n",
        "Nozzle,X,Y,Z,Unit\nA,12500,8250,2500,U-200\n",
        '"Dimensions in mm, elevations in m"\nNozzle,X,Y,Z\nA,12500,8250,2.5\n',
        "Unit: CDU-1\nDrawn: MM\nRev: M\nTie-in list (in progress)\nWall in inches\nNozzle,X,Y,Z\nA,12500,8250,2500\n",
        "Nozzle,X (plant),Y (N/S),Z (above baseline)\nA,12500,8250,2500\n",
        "Nozzle,X (km),Y (dm),Z (cm)\nA,0.0125,82.5,250\n",
        "Nozzle,X (m),Y (m),Z (m)\nA,E12.5,8.25 N,EL.+2.500\n",
        "Nozzle,X,Y,Z\nA,E 12 500,N=8250,EL+2500\n",
        "Nozzle,X,Y,Z\nA,FWD 12.5 m,8.25m PS,CL EL 2.5 m\n",
        "Nozzle,X (m),Y (m),Z (m)\nA,\uff11\uff12\uff0e\uff15,8 1/4,2½\n",
        "Nozzle,X (cm),Y (cm),Z (cm)\nA,1'250,8.25E+02,+ 250\n",
        "Nozzle;X (m);Y (m);Z (m)\nA;12,5;8,25;+2,500\n",
    ],
)
def test_a_unit_is_obeyed_wherever_it_is_stated(read, text):
    assert read(text).project.nozzle_by_id["A"].at == IN_METRES


def test_the_name_of_a_sheet_may_state_the_unit(workbook):
    path = workbook({"Nozzles (m)": [["Nozzle", "X", "Y", "Z"], ["A", 12.5, 8.25, 2.5]]})
    assert pipedesk.import_file(path).project.nozzles[0].at == IN_METRES


@pytest.mark.parametrize(
    ("cells", "at"),
    [
        ("2000 W,S700,EL-1500", (-2000, -700, -1500)),
        ("AFT 2000,SB 700,D 1500", (-2000, -700, -1500)),
        ("X=-2000,Y 700,EL ±0", (-2000, 700, 0)),
        ("E 10'-6\",N 0',EL 100'", (3200.4, 0, 30480)),
        ("1000 US ft,1000 ftUS,1 yd", (304800.609601, 304800.609601, 914.4)),
    ],
)
def test_a_label_gives_a_coordinate_its_side(read, cells, at):
    assert read(f"Nozzle\tX\tY\tZ\nA\t{cells.replace(',', chr(9))}\n").project.nozzles[0].at == at


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Nozzle,X (cubits),Y,Z\n{POINTS}", 'column B "X .*cubits is not a unit of length'),
        (f"Nozzle,X (1000 ft),Y,Z\n{POINTS}", "1000 ft is not a unit"),
        (f"Nozzle,X (nautical miles),Y,Z\n{POINTS}", "nautical miles is not a unit"),
        (f"Nozzle,X (m) (ft),Y,Z\n{POINTS}", "m or ft is not a unit"),
        (f"Coordinates in chains\nNozzle,X,Y,Z\n{POINTS}", "in a title, chains is not a unit"),
        (f"Units: m\nAll dimensions in feet\nNozzle,X,Y,Z\n{POINTS}", "m or ft is not a unit"),
        ("Nozzle,X,Y,Z,Units\nA,1,2,3,rods\n", '"rods" is not a unit of length'),
        ("Nozzle,X,Y,Z,Units\nA,1,2,3,m\nB,1,2,3,ft\nC,1,2,3,\n", "Row 4, .* missing from column E"),
        ("Nozzle,X (mm),Y (mm),Z (mm),Units\nA,1,2,3,m\n", "gives the unit mm, and column E .* gives m"),
        ("Nozzle,X,Y,Z,Size,Unit\nA,500,900,300,2,in\n", "unless column F .* is meant for them"),
        ("Nozzle,X,Y,Z\nA,12.5 m,8 m,2 m\nB,14.5,8 m,2 m\n", "Row 3, .*14.5 has no unit, and other cells have m"),
        ("Nozzle,X,Y,Z\nA,12.5 m,8 m,2.35\n", "2.35 has no unit"),
        (f"Nozzle,X,Y,Z\n{POINTS}", r"in doubt.*\nColumn B .* 10.25 mm is very small .* --units"),
        ("Nozzle,X,Y,Z\nA,512000,3507000,12\nB,512030,3507010,14\n", "30 mm is very small"),
        ("Nozzle,X,Y,Z\nA,0,0,1\nB,2,0,1\nC,4,0,1\nD,400,0,1\n", "would be 2 mm from the next"),
        ("Nozzle,E,N,EL (m)\nA,12500,8250,2.5\n", "the m of the other coordinates is doubtful"),
        ("Nozzle,E,N,EL\nA,12500,8250,EL+102.350\nB,0,0,EL+100.500\n", "102.35, may be in metres"),
        ("Nozzle,X,Y,Z\nA,N 500,E 2000,0\n", '"N 500" is not along X'),
        ("Nozzle,X,Y,Z\nA,W-500,2000,0\n", "may lie on either side"),
        ("Nozzle,X,Y,Z\nA,500,2000,BOP 900\n", '"BOP 900" is not a length'),
        ("Well,X,Y,Flow\nP,8.10,50.41,\nW,8.12,50.43,5\n", "absurd for a well field"),
        ("Well,X,Y,Flow\nP,0,0,\nW,40000,0,5\n", "40,000 mm or 40,000 m"),
        ("Well,X (km),Y (km),Z,Flow\nP,0,0,90,\nW,1,0,88,5\n", "the km of the other coordinates is doubtful"),
        ("Well,X,Y,Z (ft),Flow\nP,0,0,90,\nW,900,0,88,5\n", "the ft of the other coordinates is doubtful"),
        ("Well,X,Y,Flow\nP,0,0,\nW,400,0,20000\n", "20,000 m³/h is unlikely"),
        ("Well,X,Y,Flow\nP,0,0,\nW,400,0,0.005\n", "0.005 m³/h is unlikely"),
        (line_list("DN;Min straight", "50;10"), "10 may be diameters"),
        (line_list("DN;Insulation", "50;2 x 25 mm"), "not a unit of length"),
        ("Well,X,Y,Flow (MMSCFD)\nP,0,0,\nW,400,0,5\n", "MMSCFD is not a unit of flow"),
        ("Well,X,Y,Flow (1000 m3/d)\nP,0,0,\nW,400,0,5\n", "1000 m3/d is not a unit of flow"),
        ("Well,X,Y,Flow (m)\nP,0,0,\nW,400,0,5\n", '"m" is not a unit of flow'),
        ("Well,X,Y,Flow,Unit\nP,0,0,,\nW,400,0,5,t/h\n", '"t/h" is not a unit of flow'),
        ("Well,X,Y,Flow\nP,0,0,\nW,400,0,5 l/s\nV,0,400,7\n", "7 has no unit, and other cells have l/s"),
        (line_list("DN;Insulation", '50;2"', "50;3"), "3 has no unit, and other cells have in"),
        (line_list("DN;Clearance", "50;0,05"), "0,05 may be inches"),
        (line_list("DN;Clearance (xD)", "50;2"), "× DN.* is not a unit of length"),
        (line_list("DN;Bend radius", "50;3"), r"3 may be diameters. Put \(mm\) or \(xD\)"),
        (line_list("DN;Bend radius", "100;12"), "12 mm is too tight"),
        (line_list("DN;Bend radius (xD)", "100;300"), "300 is not between 0 and 100 diameters"),
        (line_list("Size (furlongs)", "50"), '"furlongs" is not a unit of size'),
    ],
)
def test_an_unknown_unit_is_named_and_a_doubtful_one_asked_for(read, text, message):
    with pytest.raises(InputError, match=f"(?s)list.csv.*{message}"):
        read(text)


@pytest.mark.parametrize("top", ["Nozzle,X,Y,Z", "Nozzle,X (cubits),Y,Z", "Coordinates in chains\nNozzle,X,Y,Z"])
def test_the_option_answers_the_question(read, top):
    assert read(f"{top}\n{POINTS}", units="m").project.nozzles[0].at == IN_METRES


def test_two_close_nozzles_of_a_plant_that_is_there_are_in_mm(read, plant):
    assert read("Nozzle,X,Y,Z\nA,2000,900,500\nB,2100,900,500\n", plant).project.nozzle_by_id["B"].at[0] == 2100


@pytest.mark.parametrize(
    ("top", "cells", "flow"),
    [
        ("Well,X,Y,Flow BWPD", "2000", 13.249),
        ("Well,X,Y,Flow (design)", "36", 36),
        ("Well,X,Y,Flow (peak l/s)", "10", 36),
        ("Well,X,Y,Yield [m³ per day]", "864", 36),
        ("Well,X,Y,Flow (Igpm)", "100", 27.277),
        ("Well,X,Y,Flow", "100 US gpm", 22.712),
        ("Well,X,Y,Flow,Units", "10,l/s", 36),
        ("Well,X,Y,Flow,Depth,Unit,Flow unit", "10,90,ft,L/s", 36),
        ("Flows in l/s; depths in ft\nWell,X,Y,Flow", "10", 36),
        ("Wells in MI\nLocation: IN\nWell,X,Y,Flow", "36", 36),
        ("Well table (l/s)\nWell,X,Y,Flow", "10", 36),
    ],
)
def test_the_unit_of_a_flow(read, top, cells, flow):
    well = read(f"{top}\nPlant,0,0,\nW1,500,0,{cells}\n").project.services[0].nodes[1]
    assert (well.at[0], well.flow) == pytest.approx((500_000, flow), abs=0.001)


def test_a_unit_for_the_whole_list_holds_for_the_thicknesses_that_it_suits(read):
    (line,) = read("All dimensions in inches\n" + line_list("Size;Insulation;Clearance", "4;1,5;2")).project.services
    assert (line.size, line.insulation, line.clearance, line.nodes[1].at[0]) == ("DN100", 38.1, 50.8, 228_600)
    (line,) = read(line_list("DN;Insulation;Units", "100;40;m")).project.services
    assert (line.insulation, line.nodes[1].at[0]) == (40, 9e6)


def test_insulation_behind_its_code():
    assert [service.insulation for service in kept("insulation-code").services] == [40, 25]


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Insulation", ["H40", "PP-25", "N", "30 H", "Mineral wool 50 mm", "HC (60)"], [40, 25, 0, 30, 50, 60]),
        ("Insulation", ['H 1-1/2"', "2 in (C)", "None"], [38.1, 50.8, 0]),
        ("Insulation", ['H-1 1/2"', "2 inch"], [38.1, 50.8]),
        ("Insulation (in)", ["H 2", "1 1/2", "1½"], [50.8, 38.1, 38.1]),
        (
            "Insulation",
            ["H2 40 mm", "Class 2, 30 mm", "50mm mineral wool", "H-60 MM", '1 1/2"'],
            [40, 30, 50, 60, 38.1],
        ),
        ("Insulation type", ["H 40 mm", ""], [40, 0]),
        ("Insulation class", ["10", "20"], [0, 0]),
        ("Insulation", ["H1", "PP2"], [0, 0]),
        ("Insulation;Thickness", ["H;40", "N;"], [40, 0]),
        ("Insulation;Unit", ["1,5;in", "40;mm"], [38.1, 40]),
    ],
)
def test_insulation_as_lists_have_it(read, headings, cells, expected):
    text = line_list(f"DN;{headings}", *(f"50;{cell}" for cell in cells)).replace(" Z;", " Z (mm);")
    assert [service.insulation for service in read(text).project.services] == expected


def test_a_bend_radius_in_diameters():
    assert kept("bend-in-diameters").services[0].bend_radius == 300


@pytest.mark.parametrize(
    ("heading", "cell", "radius"),
    [
        ("Bend radius", "5D", 500),
        ("Bend radius", "3 x OD", 342.9),
        ("Bend radius", "LR", 152),
        ("Bend radius (R/D)", "1,5", 152),
        ("Bend radius in D", "2", 200),
        ("Bend radius xD", "2", 200),
        ("Bend radius (xD)", "250 mm", 250),
    ],
)
def test_a_bend_radius_as_lists_have_it(read, heading, cell, radius):
    assert read(line_list(f"DN;{heading}", f"100;{cell}")).project.services[0].bend_radius == radius


def test_each_branch_has_multiples_of_its_own_size(read, plant):
    rows = "Line,DN,From,To,Bend radius,Min straight (xD)\nA,100,P-101/N2,E-201/N2,3D,2\nA,50,P-101/N2,T-1,3D,2\n"
    project = read(rows, plant).project
    pipes = map(project.services[0].pipe, range(3))
    assert {(x.diameter, x.bend_radius, x.min_straight) for x in pipes} == {(114.3, 300, 200), (60.3, 150, 100)}
    assert read(rows, project).project == project
