import pytest

import pipedesk
from pipedesk import InputError
from pipedesk.exchange.imported import Watch
from pipedesk.exchange.tables.importing import applied, first_reading
from pipedesk.exchange.tables.text import sheet_of_text
from pipedesk.model import BoxObstacle
from tests.lists.plant import NOZZLES, WELLS


def test_a_nozzle_sits_on_the_obstacle_that_its_equipment_names(read, plant):
    pump = BoxObstacle(id="p-101", min=(-800, -200, 0), max=(0, 1700, 900))
    nozzles = read(NOZZLES, plant.replace(nozzles=(), obstacles=(pump,))).project.nozzles
    assert nozzles[0].to_data() == {"id": "P-101/N1", "on": "p-101", "at": [0, 0, 500], "direction": [1, 0, 0]}
    assert (nozzles[4].on, nozzles[4].direction) == (None, (0, -1, 0))


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("Nozzle,X,Y,Z,Direction\nA/1,1200.5,-2500,304.8,up", None),
        ("Nozzle,X,Y,Z,DX,DY,DZ\nA/1,1.2005,\N{MINUS SIGN}2.500,0.3048,0,0,1", "m"),
        ("Tag;East (m);North (m);EL (m);Orientation\nA/1;1,2005;-2,500;+0,3048;Z+", "ft"),
        ("Nozzle No.;X;Y;Z;Dir\nA/1;1.200,5;-2.500;304,8;0,0,1", None),
        ('Nozzle,x_mm,y_mm,z_mm,Direction\nA/1,"1,200.5","-2,500",1 ft,(0; 0; 1)', None),
        ("Nozzle\tX / mm\tY in mm\tZ [in]\tDirection\nA/1\t1 200,5\t-2'500\t12\t'+Z", None),
        ("Equipment,Mark,Size,Service,X,Y,Z,Facing,Flow\nA,1,DN50,oil,120.05 cm,-2.5 m,304.8,U,3", None),
    ],
)
def test_numbers_units_and_directions_as_people_write_them(read, text, units):
    (nozzle,) = read(text, units=units).project.nozzles
    assert nozzle.to_data() == {"id": "A/1", "at": [1200.5, -2500, 304.8], "direction": [0, 0, 1]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Nozzle;X;Y;Z\nA;1.200;0;0", 'Row 2, column B "X": 1.200 may be 1200 or 1.2'),
        ('Nozzle,X,Y,Z\nA,0,"1,200",0', 'Row 2, column C "Y": 1,200 may be 1200 or 1.2'),
        ("Nozzle,X,Y,Z\nA,1.2.3,0,0", "1.2.3 is no number"),
        ("Nozzle,X,Y,Z\nA,1,,0", 'column C "Y": it is empty'),
        ("Nozzle,X,Y,Z\nA,1e400,0,0", "too long"),
        ("Nozzle,X,Y,Z\nA,0,1e11,0", 'column C "Y": 1e.11 mm is too far'),
        ("Nozzle,X (chains),Y,Z\nA,1,2,0", "chains is not a unit"),
        ("Nozzle,X,Y,Z\nA,1,2,3\na,1,2,4", "Row 3, .* in row 2 too"),
        ("Nozzle,X,Y,Z,Direction\nA,1,2,3,0 0 0", "is not a direction"),
        ("Nozzle,X (m),Y (m),Z (m)\n,m,m,mm\nA,1,2,3", "Row 2, column D .* gives the unit mm"),
        ("Nozzle,X,Y\nA,1,2", "no column for Z"),
        (WELLS.replace("300000,", "300000,1"), "none is the sink"),
        (WELLS.replace("2.5", "").replace("Works", "BH-3"), "BH-3, BH-2 all have no flow"),
        (WELLS.replace("2.5", "-2"), 'Row 4, column D .*"-2" is not a flow'),
        (WELLS.replace("l/s", "kg/h"), "kg/h is not a unit of flow"),
    ],
)
def test_what_is_doubtful_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_well_table_makes_a_network_that_is_sized_by_its_flows(read):
    imported = read(WELLS + "Total,1200560.5,900020,7.5\n")
    (service,) = imported.project.services
    assert [(node.id, node.at, node.flow) for node in service.nodes] == [
        ("Works", (4e8, 3e8, 0), None),
        ("BH-1", (400310500, 300120000, 0), 18),
        ("BH-2", (400250000, 299900000, 0), 9),
    ]
    assert imported.skipped == ("Row 5: it is a total.",)
    result = pipedesk.route(imported.project)
    assert pipedesk.check(imported.project, result).ok
    assert max(run.flow for run in result.services[0].runs) == 27


def test_a_revised_well_table_finds_its_network_and_keeps_its_settings(read):
    project = read(WELLS).project
    mine = project.services[0].replace(id="RW-1", clearance=300)
    project = project.replace(services=(mine,))
    assert read(WELLS, project).project == project
    (revised,) = read(WELLS.replace("BH-2", "BH-3"), project).project.services
    assert (revised.id, revised.clearance, [node.id for node in revised.nodes]) == (
        "RW-1",
        300,
        ["Works", "BH-1", "BH-3"],
    )
    assert len(read(WELLS.replace("BH-", "W"), project).project.services) == 2


def test_a_fault_in_the_sinks_row_is_the_only_one_told(read):
    with pytest.raises(InputError, match=r'has 1 row that cannot be read.*\nRow 3, column B "Easting'):
        read(WELLS.replace("400000", "far"))


def test_a_well_whose_row_is_left_out_for_a_fault_stays_in_its_network(read):
    project = read(WELLS).project
    revised = sheet_of_text("wells", WELLS.replace("400250", "far").replace("300120,5", "300120,10"))
    (service,) = applied(project, [first_reading(revised)], None, Watch()).project.services
    assert [(node.id, node.flow) for node in service.nodes] == [("Works", None), ("BH-1", 36), ("BH-2", 9)]


def test_a_column_may_mark_the_sinks_of_several_networks(read):
    rows = ["N,a,0,0,4,well", "N,b,9000,0,4,sink", "S,c,0,5000,0,well", "S,d,9000,5000,0,Plant", "S,e,0,9000,2,well"]
    services = read("\n".join(["Network,Name,X,Y,Q,Type", *rows])).project.services
    assert {each.id: [node.id for node in each.nodes] for each in services} == {"N": ["b", "a"], "S": ["d", "c", "e"]}


def test_directions_on_a_ship(read):
    rows = "".join(f"{word},0,0,0,{word}\n" for word in ("FWD", "Aft", "port", "STBD"))
    nozzles = read(f"Nozzle,X,Y,Z,Facing\n{rows}").project.nozzles
    assert [nozzle.direction for nozzle in nozzles] == [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0)]


@pytest.mark.parametrize(
    ("heading", "z"), [("Ground level", 88_000), ("Wellhead elevation", 88_000), ("Water level", 0)]
)
def test_a_well_stands_on_the_ground(read, heading, z):
    imported = read(f"BH No,X (m),Y (m),{heading} (m),Yield\nWorks,0,0,90,\nBH1,500,0,88,5\n")
    assert imported.project.services[0].nodes[1].at == (500_000, 0, z)
    assert any("Z = 0" in note for note in imported.notes) == (z == 0)


@pytest.mark.parametrize(
    ("headings", "far", "metres"),
    [("Easting,Northing", 4500, 4500), ("X,Y", 450, 450), ("X,Y", 4500, 4500), ("Easting,Northing", 450000, 450)],
)
def test_wells_with_no_unit_are_in_metres_where_millimetres_make_no_sense(read, headings, far, metres):
    (service,) = read(f"Well,{headings},Flow\nWorks,0,0,\nBH-1,{far},0,5\n").project.services
    assert service.nodes[1].at[0] == metres * 1000
