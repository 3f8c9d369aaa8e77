"""What is solid in an IFC file stays solid, and nothing else is."""

import io
import math
import zipfile

import numpy as np
import pytest

import pipedesk
from pipedesk import InputError
from tests.importing.models import FILES, bounds_of, names, size_of, volume_of

PUMP = [2000, 1000, 0, 4000, 3000, 2000]
PUMP_BODY = "#26=IFCEXTRUDEDAREASOLID(#22,#24,#25,2000.);"
SWEEP = "#36=IFCSWEPTDISKSOLIDPOLYGONAL(#35,50.,$,$,$,150.);"
UNBUILDABLE = """#26=IFCSECTIONEDSPINE(#90,(#22,#22),(#24,#24));
#90=IFCPOLYLINE((#23,#91));#91=IFCCARTESIANPOINT((3000.,2000.,900.));"""


def routed(kept, name):
    project = kept(f"{name}.ifc", pipedesk.load(FILES / f"{name}.pipedesk")).project
    result = pipedesk.route(project)
    assert not result.services[0].routed or pipedesk.check(project, result).ok
    return result.services[0]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"(#27,#35)": "(#35,#27)"},
        {"#19,'Clearance'": "#19,$"},
        {"#19,'Clearance'": "#6,'Lighting'"},
        {"#19,'Clearance'": "#19,'Service zone'"},
        {
            "#19,'Clearance'": "#19,'Body'",
            "'Clearance','Model',*,*,*,*,#5,$,.MODEL": "'Body','Plan',*,*,*,*,#5,$,.PLAN",
        },
        {"#6,'Body'": "#5,$"},
        {"#6,'Body'": "#6,'Body-FallBack'"},
    ],
)
def test_the_body_is_the_obstacle(kept, changes):
    assert bounds_of(kept("body-lost.ifc", changes=changes), "P-1") == pytest.approx(PUMP)


def test_a_clearance_is_no_body_and_two_bodies_are_both_solid(kept):
    assert size_of(kept("clearance.ifc").project) == pytest.approx([1000] * 3)
    both = kept("body-lost.ifc", changes={"#19,'Clearance'": "#6,'Body'"})
    assert bounds_of(both, "P-1") == pytest.approx([2000, 1000, 0, 4000, 3900, 2000])


def test_a_pipe_goes_round_the_pump(kept):
    assert len(routed(kept, "body-lost").runs[0].points) > 2


def test_no_pipe_runs_inside_an_existing_one(kept):
    assert not routed(kept, "inside-existing").routed


def test_a_pipe_takes_the_opening_that_a_provision_for_a_void_stands_in(kept):
    assert routed(kept, "void-request").cost == pytest.approx(11_110.4, abs=1)  # along the edge of the opening


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"IFCCIRCLEHOLLOW": "IFCRECTANGLEHOLLOW", "203.,9.5": "360.,360.,2.,$,$"},
        {"IFCPIPESEGMENT": "IFCBUILDINGELEMENTPROXY"},
        {
            "#54=IFCEXTRUDEDAREASOLID(#48,#52,#53,3000.);": "#54=IFCSWEPTDISKSOLID(#90,203.,190.,$,$);"
            "#90=IFCPOLYLINE((#49,#91));#91=IFCCARTESIANPOINT((4500.,2500.,1500.));"
        },
        {
            "IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,$,#47,203.,9.5);": "IFCARBITRARYPROFILEDEFWITHVOIDS(.AREA.,$,#90,(#91));"
            "#90=IFCCIRCLE(#47,203.);#91=IFCCIRCLE(#47,190.);"
        },
    ],
    ids=["round", "a duct", "a proxy", "a swept disk", "a profile with a void"],
)
def test_the_bore_of_an_existing_pipe_is_solid(kept, changes):
    wall, pipe = kept("inside-existing.ifc", changes=changes).project.obstacles
    assert pipe.mesh.closed and volume_of(pipe) == pytest.approx(math.pi * 203**2 * 3000, rel=0.01)
    assert volume_of(wall) == pytest.approx(200 * (5000 * 3000 - 420**2), rel=1e-3)


@pytest.mark.parametrize("changes", [{"'Existing'": "'Wall sleeve 400'"}, {"'Existing',$,$": "'Existing',$,'Sleeve'"}])
def test_a_sleeve_stays_open(kept, changes):
    assert volume_of(kept("inside-existing.ifc", changes=changes).project.obstacles[1]) < 4e7


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"$,.PROVISIONFORVOID.": "$,.PROVISIONFORSPACE."},
        {"'Hole request',$,$": "'Hole request',$,'ProvisionForVoid'", ".PROVISIONFORVOID.": "$"},
        {
            ".PROVISIONFORVOID.);": "$);#90=IFCBUILDINGELEMENTPROXYTYPE('t',$,$,$,$,$,$,$,$,.PROVISIONFORVOID.);"
            "#91=IFCRELDEFINESBYTYPE('r',$,$,$,(#44),#90);"
        },
        {
            ".PROVISIONFORVOID.);": "$);#90=IFCPROPERTYSET('p',$,'Pset_ProvisionForVoid',$,(#92));"
            "#91=IFCRELDEFINESBYPROPERTIES('r',$,$,$,(#44),#90);#92=IFCPROPERTYSINGLEVALUE('Shape',$,$,$);"
        },
        {"IFCGEOGRAPHICELEMENT": "IFCBUILDINGELEMENTPROXY", "'Terrain',$,$": "'Ground',$,'Terrain'", ".TERRAIN.": "$"},
    ],
    ids=["as it is", "for space", "by object type", "by its type", "by its properties", "terrain as a proxy"],
)
def test_neither_a_provision_nor_the_terrain_is_an_obstacle(kept, changes):
    imported = kept("terrain-and-void.ifc", changes=changes)
    assert names(imported) == ["Wall"]
    assert "a provision for" in imported.skipped[0] and "terrain" in imported.skipped[1]


def test_terrain_comes_in_when_it_is_asked_for_and_a_tree_always(kept):
    assert names(kept("terrain-and-void.ifc", classes=["IfcSite"])) == ["Terrain"]
    assert names(kept("terrain-and-void.ifc", classes=["IfcElement"])) == ["Wall"]
    assert len(names(kept("terrain-and-void.ifc", changes={".TERRAIN.": ".NOTDEFINED."}))) == 2


@pytest.mark.parametrize("part", ["IFCBUILDINGELEMENTPART", "IFCMEMBER"])
def test_a_class_takes_in_the_parts_of_its_elements(kept, part):
    layer, _ = kept("layered-wall.ifc", changes={"IFCBUILDINGELEMENTPART": part}, classes=["IfcWall"]).project.obstacles
    assert volume_of(layer) == pytest.approx(200 * (5000 * 3000 - 1000**2))


@pytest.mark.parametrize(
    "changes, centre",
    [
        ({}, (2000, 3000, 1500)),
        ({"#30),(0.,0.,0.)": "#30),(100.,200.,50.)"}, (1900, 3200, 1550)),
        ({"#30),(0.,0.,0.)": "#30),(100.,0.)", "'0',#21,.T.": "'0',#21,.F."}, (2100, 3000, 1500)),
        ({"#35=IFCCARTESIANPOINT((0.,0.,0.))": "#35=IFCCARTESIANPOINT((500.,0.,3000.))"}, (2500, 3000, 4500)),
        (
            {"IFCPOLYLINE((#19,#20));": "IFCLINE(#19,#90);#90=IFCVECTOR(#91,1.);#91=IFCDIRECTION((1.,2.));"},
            (4000, 3000, 1500),
        ),
        ({"IFCPOLYLINE((#19,#20))": "IFCCIRCLE(#40,5000.)"}, (4000, 3000, 1500)),
        ({"'C1',$,$,#60,#62,$,$);": "'C1',$,$,#90,#62,$,$);#90=IFCLOCALPLACEMENT(#60,#43);"}, (-2000, 7000, 1300)),
    ],
    ids=["plain", "offsets", "a reversed axis", "a moved grid", "an endless axis", "a circle", "relative to one"],
)
def test_columns_stand_on_their_grid(kept, changes, centre):
    _, first, second = kept("grid-columns.ifc", changes=changes).project.obstacles
    assert first.bounds.centre == pytest.approx(centre, abs=0.1)
    assert np.subtract(second.bounds.centre, (6000, 5000, 1500)).tolist() in ([0, 0, 0], [500, 0, 3000])


@pytest.mark.parametrize(
    "towards, size",
    [("$", [400, 800]), ("#90", [800, 400]), ("#91", [800, 400])],
    ids=["along the first axis", "a direction", "another crossing"],
)
def test_a_column_on_a_grid_is_turned(kept, towards, size):
    others = "#90=IFCDIRECTION((1.,0.));#91=IFCVIRTUALGRIDINTERSECTION((#26,#30),(0.,0.));"
    changes = {"#53,400.,400.": "#53,800.,400.", "(#59,$);": f"(#59,{towards});{others}"}
    assert size_of(kept("grid-columns.ifc", changes=changes).project, "C1")[:2] == pytest.approx(size)


@pytest.mark.parametrize(
    "sweep, length",
    [
        (SWEEP, 3700 + 75 * math.pi),
        (SWEEP.replace("50.,$,$,$", "50.,45.,$,$"), 3700 + 75 * math.pi),
        (SWEEP.replace("150.", "9000."), 1000 * math.pi),
    ],
    ids=["solid", "hollow", "a fillet too wide for its legs"],
)
def test_a_filleted_pipe_is_a_pipe(kept, sweep, length):
    imported = kept("filleted-pipe.ifc", changes={SWEEP: sweep})
    assert bounds_of(imported, "Old line") == pytest.approx([0, 950, 950, 2050, 3000, 1050], abs=1)
    assert volume_of(imported.project.obstacles[1]) == pytest.approx(math.pi * 50**2 * length, rel=0.03)
    assert not imported.skipped and not any("box" in note for note in imported.notes)


BOX = "#92=IFCSHAPEREPRESENTATION(#6,'Box','BoundingBox',(#93));#93=IFCBOUNDINGBOX(#23,10.,20.,30.);"


@pytest.mark.parametrize(
    "changes, expected",
    [
        ({PUMP_BODY: UNBUILDABLE}, [1586, 586, -1414, 4414, 3414, 2314]),
        ({PUMP_BODY: UNBUILDABLE, "(#26));": "(#26,#34));"}, [1586, 586, -1414, 4414, 3900, 2314]),
        ({"(#27,#35));": f"(#92));{BOX}"}, [3000, 2000, 0, 3010, 2020, 30]),
        ({"(#27,#35));": f"(#27,#92));{BOX}", "(#22,#24": "($,#24"}, [3000, 2000, 0, 3010, 2020, 30]),
        (
            {"#22=IFCRECTANGLE": "#22=IFCISHAPE", "2000.,2000.)": "2000.,2000.,$,$,$,$,$)"},
            PUMP,
        ),
    ],
    ids=["an item", "one item of two", "only a bounding box", "a bounding box for a lost body", "a profile"],
)
def test_a_box_stands_round_what_cannot_be_built(kept, changes, expected):
    imported = kept("body-lost.ifc", changes=changes)
    assert bounds_of(imported, "P-1") == pytest.approx(expected, abs=1)
    assert "The shape of P-1 could not be built, so a box stands round it." in imported.notes


def test_an_item_whose_extent_is_lost_is_listed(kept):
    imported = kept("body-lost.ifc", changes={"(#26));": "(#26,#34));", "(#30,#32": "($,#32"})
    assert bounds_of(imported, "P-1") == pytest.approx(PUMP)
    assert imported.skipped[0].startswith("A part of P-1")


def test_a_file_that_states_no_unit_has_it_guessed(kept):
    imported = kept("body-lost.ifc", changes={"((#1,#2))": "((#2))"})
    assert bounds_of(imported, "P-1") == pytest.approx(PUMP) and "guessed" in imported.notes[-1]


def zipped(*names):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, (FILES / "map-a.ifc").read_bytes())
    return packed.getvalue()


def test_a_zipped_file_is_read(kept, bring):
    assert names(kept("zipped.ifczip")) == ["Wall A"]
    assert names(bring("a.ifczip", zipped("Export/A.IFC", "__MACOSX/Export/._A.IFC", "notes.txt"))) == ["Wall A"]


@pytest.mark.parametrize(
    "content, cause",
    [
        (zipped("a.ifc", "b.ifc"), "holds several models: a.ifc, b.ifc"),
        (zipped("a.ifcxml"), "holds no file that ends in .ifc"),
        (zipped("a.ifc")[:-40], "is cut short"),
    ],
    ids=["two", "none", "cut"],
)
def test_an_archive_without_one_whole_model_is_refused(bring, content, cause):
    with pytest.raises(InputError, match=f"plant.ifczip {cause}"):
        bring("plant.ifczip", content)


def test_a_part_that_is_also_on_a_storey_comes_with_its_wall_and_a_door_does_not(kept):
    more = """#90=IFCBUILDINGSTOREY('s',$,'Level 1',$,$,$,$,$,$,$);
#91=IFCRELCONTAINEDINSPATIALSTRUCTURE('c',$,$,$,(#10,#16),#90);
#92=IFCDOOR('d',$,'Door',$,$,#78,#72,$,$,$,$,$,$);#93=IFCRELFILLSELEMENT('f',$,$,$,#56,#92);"""
    assert names(kept("layered-wall.ifc", changes={"#74=": f"{more}#74="}, classes=["IfcWall"])) == [
        "Layer 1",
        "Plain wall",
    ]
