"""A building's place on the map is kept, lines later models up, and is written back out."""

import numpy as np
import pytest

import pipedesk
from tests.checking.rooms import pipe
from tests.exports.kinds import CORNERS, saved
from tests.importing.models import bounds_of, ifc_house

ifcopenshell = pytest.importorskip("ifcopenshell")
geolocation, validate = (pytest.importorskip(f"ifcopenshell.{name}") for name in ("util.geolocation", "validate"))

OF_A, OF_B = "4.E+05,5500000.,0.,1.,0.,0.001", "400010.,5500000.,0.,1.,0.,0.001"
WALL_B = [10_000, 0, 0, 10_300, 4000, 3000]
NO_MAP_UNIT = {"$,$,#19)": "$,$,$)"}
IN_FEET = {
    "#19=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);": "#19=IFCCONVERSIONBASEDUNIT(#90,.LENGTHUNIT.,'foot',#91);"
    "#90=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);#91=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(304.8),#1);",
    OF_B: f"{400_010 / 0.3048},{5_500_000 / 0.3048},0.,1.,0.,{1 / 304.8}",
}
AT_MAP_COORDINATES = {
    "#29=IFCCARTESIANPOINT((0.,0.,0.))": "#29=IFCCARTESIANPOINT((400010000.,5500000000.,0.))",
    f"#21=IFCMAPCONVERSION(#5,#20,{OF_B});": "",
}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {",0.001)": ",$)"},
        {",0.001)": ",1000.)"},
        NO_MAP_UNIT,
        NO_MAP_UNIT | {",0.001)": ",$)"},
        NO_MAP_UNIT | {OF_B: "400010000.,5500000000.,0.,$,$,$"},
        IN_FEET,
        AT_MAP_COORDINATES,
        {"1.E-05,#4,$);": "1.E-05,#90,$);#90=IFCAXIS2PLACEMENT3D(#91,$,$);#91=IFCCARTESIANPOINT((7000.,0.,0.));"}
        | {"400010.": "400017."},
    ],
    ids=[
        "plain",
        "no scale",
        "an inverted scale",
        "no map unit",
        "neither",
        "in the file's unit",
        "in feet",
        "drawn at map coordinates",
        "with world axes of its own",
    ],
)
def test_a_later_model_is_lined_up_and_grows_the_room(kept, changes):
    first = kept("map-a.ifc").project
    second = kept("map-b.ifc", first, changes)
    assert bounds_of(second, "Wall B") == pytest.approx(WALL_B, abs=0.01)
    assert second.project.map_conversion == first.map_conversion
    assert second.project.space.max[0] > 10_300
    assert kept("map-b.ifc", second.project, changes).project == second.project


def test_turned_and_scaled_models_meet_where_the_library_puts_them_on_the_map(kept, tmp_path):
    first = kept("map-a.ifc", changes={OF_A: "4.E+05,5500000.,12.,0.6,0.8,0.0009996"}).project
    second = kept("map-b.ifc", first, {OF_B: "400010.,5500300.,15.,-1.,2.,0.001"}).project
    ours, theirs = (ifcopenshell.open(tmp_path / name) for name in ("map-a.ifc", "map-b.ifc"))
    corner = geolocation.auto_enh2xyz(ours, *geolocation.auto_xyz2enh(theirs, 300, 4000, 3000))
    assert np.linalg.norm(second.obstacles[1].vertices - corner, axis=1).min() < 0.01


def test_a_revision_with_another_origin_stays_where_it_was(kept):
    project = kept("map-b.ifc", kept("map-a.ifc").project).project
    rebased = {"400010.": "400004.", "#29=IFCCARTESIANPOINT((0.,": "#29=IFCCARTESIANPOINT((6000.,"}
    assert bounds_of(kept("map-b.ifc", project, rebased), "Wall B") == pytest.approx(WALL_B)


def test_a_project_at_map_coordinates_takes_a_building_to_them(kept):
    imported = kept("map-a.ifc", kept("map-b.ifc", changes=AT_MAP_COORDINATES).project)
    assert bounds_of(imported, "Wall A")[:3] == pytest.approx([4e8, 5.5e9, 0], abs=0.01)
    assert imported.project.map_conversion.origin == (0, 0, 0)


def test_a_step_file_at_map_coordinates_is_lined_up_and_a_local_one_is_not(kept):
    project = kept("map-a.ifc", changes={"4.E+05,5500000.": "5.E+05,6000000."}).project
    assert bounds_of(kept("utm.step", project), "Column") == pytest.approx([100, 100, 0, 400, 400, 3000], abs=0.01)
    assert bounds_of(kept("part-names.step", project), "P-101")[:3] == [0, 0, 0]


@pytest.mark.parametrize(
    "changes, x, note",
    [
        ({"400010.,5500000.": "0.,0."}, 0, "km from the project"),
        ({"25832": "32632"}, 10_000, "It is in EPSG:32632 and the project in EPSG:25832"),
        ({"400010.": "'east'"}, 0, "Its map conversion is damaged"),
    ],
)
def test_a_conversion_that_does_not_fit_is_told_of(kept, changes, x, note):
    imported = kept("map-b.ifc", kept("map-a.ifc").project, changes)
    assert bounds_of(imported, "Wall B")[0] == x and any(note in each for each in imported.notes)


def test_ifc2x3_has_it_in_a_property_set(bring, kept):
    file = ifcopenshell.file.from_string(ifc_house("IFC2X3", 1000))
    values = {"Eastings": 400_020.0, "Northings": 5_500_000.0}
    members = [file.createIfcPropertySingleValue(x, None, file.createIfcReal(value)) for x, value in values.items()]
    properties = file.createIfcPropertySet("p", None, "ePSet_MapConversion", None, members)
    file.createIfcRelDefinesByProperties("r", None, None, None, file.by_type("IfcProject"), properties)
    assert bounds_of(bring("house.ifc", file.to_string(), kept("map-a.ifc").project), "Wand Süd")[0] == 20_000


@pytest.mark.parametrize("name, changes", [("georeferenced.ifc", {}), ("map-a.ifc", {}), ("map-b.ifc", IN_FEET)])
def test_an_export_lies_on_the_map_where_the_building_does(kept, tmp_path, name, changes):
    pipedesk.save(kept(name, changes=changes).project, tmp_path / "saved.pipedesk")
    conversion = pipedesk.load(tmp_path / "saved.pipedesk").map_conversion
    pipedesk.export(saved(pipe(*CORNERS)).replace(map_conversion=conversion), tmp_path / "pipes.ifc")
    building, pipes = (ifcopenshell.open(tmp_path / each) for each in (name, "pipes.ifc"))
    on_the_map = geolocation.auto_xyz2enh(building, *CORNERS[-1])
    assert geolocation.auto_xyz2enh(pipes, *CORNERS[-1]) == pytest.approx(on_the_map, abs=1e-4)
    assert geolocation.get_crs(pipes)["Name"] == "EPSG:25832"
    validate.validate(pipes, logger := validate.json_logger())
    assert logger.statements == []
    again = pipedesk.import_file(tmp_path / "pipes.ifc").project.map_conversion
    assert [*again.origin, again.rotation] == pytest.approx([*conversion.origin, conversion.rotation], abs=1e-4)
