from contextlib import suppress
from typing import get_args

import pytest

from pipedesk.editing import link_tree
from pipedesk.editing.flows import WATER_IN_STEEL
from pipedesk.editing.items import Item, items_of, renames
from pipedesk.editing.meshes import with_mesh_replaced
from pipedesk.editing.properties.costs import PRESETS
from pipedesk.editing.properties.forms import FLOW
from pipedesk.editing.properties.line_list import from_text, to_text
from pipedesk.editing.properties.sheet import groups_for, link_group, node_group
from pipedesk.editing.routes import with_locks
from pipedesk.model import InputError, MapConversion, Mesh, Project, Route, Run
from pipedesk.model.values import Value
from pipedesk.routing.sizing import diameter_for
from tests.editing.plant import DOOR, FUEL, PUMP, SKID, TANK, WALL, WATER, ZONE, node, nozzle, plant, the, track


def all_groups(project, items):
    groups = groups_for(project, items)
    if len(items) == 1 and items[0].kind == "service":
        service = the(project, items[0])
        groups += [node_group(project, service.id, number) for number in range(len(service.nodes))]
        groups += [link_group(project, service.id, number) for number in range(len(service.all_links))]
    return groups


def field(project, items, label, group=None):
    groups = [group] if group else groups_for(project, items)
    return next(e for g in groups for e in g.entries if f"{e.property.label} {e.property.axis}".strip() == label)


def typed(project, items, label, text, group=None):
    return field(project, items, label, group).entered(project, text, "mm")


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Value):
        yield annotation
        for each in annotation.model_fields.values():
            yield from models_in(each.annotation)
    for argument in get_args(annotation):
        yield from models_in(argument)


def differences(old, new):
    """The fields that differ, each as its model and its name."""
    if isinstance(old, tuple) and isinstance(new, tuple):
        for pair in zip(old, new, strict=False):
            yield from differences(*pair)
    elif isinstance(old, Value) and isinstance(new, Value) and old != new:
        for name in type(old).model_fields.keys() & type(new).model_fields.keys():
            if getattr(old, name) != getattr(new, name):
                yield type(old), name
                yield from differences(getattr(old, name), getattr(new, name))


def test_every_field_of_the_model_can_be_changed_in_the_window():
    """It types into every field of the panel, and sees what that changes."""
    project, reached = typed(plant(), [FUEL], "Sizes", "Follow the flow"), set()
    for items in [[], *([item] for item in items_of(project))]:
        for entry in (entry for group in all_groups(project, items) for entry in group.entries):
            for text in ("7", "2", *entry.property.form.offers[:3]):
                with suppress(InputError):
                    reached |= set(differences(project, entry.entered(project, text, "mm")))
    other = Mesh.of([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [(0, 1, 2)])
    reached |= set(differences(project, with_mesh_replaced(project, "skid", other, "plate.stl", 1000, (0, 0, 0))))
    reached |= set(differences(project, with_locks(project, ["FW-01"], True)))
    reached |= set(differences(the(project, FUEL), link_tree.rehung(the(project, FUEL), "out", "pump")))

    wanted = {(model, name) for model in models_in(Project) for name in model.model_fields}
    of_the_file = {(Project, "format"), (Project, "version")}
    of_the_router = {(Route, name) for name in ("status", "cost", "reason", "cause")}
    of_the_router |= {
        (Run, name) for name in ("link", "diameter", "bend_radius", "points", "flow", "bore", "velocity", "price")
    }
    missed = {f"{model.__name__}.{name}" for model, name in wanted - reached - of_the_file - of_the_router}
    on_the_map = {"Project.map_conversion", *(f"MapConversion.{name}" for name in MapConversion.model_fields)}
    assert missed == {"MeshObstacle.shape", "MeshObstacle.element", *on_the_map}  # an import gives it these


def test_what_a_field_shows_can_be_typed_back_in_any_unit():
    project = plant()
    for items in ([], [PUMP], [TANK], [SKID], [ZONE], [track("T1")], [nozzle("vent")], [FUEL]):
        for entry in (entry for group in all_groups(project, items) for entry in group.entries):
            if text := entry.shown("m")[0]:
                assert entry.entered(project, text, "ft") == project, entry.property.label


def test_several_things_share_the_fields_that_they_all_have():
    items = [PUMP, TANK]
    labels = {entry.property.label for entry in groups_for(plant(), items)[0].entries}
    assert labels == {"Shape", "Position", "Clearance"}
    assert field(plant(), items, "Position X").shown("mm") == ("", "Several")
    project = typed(plant(), items, "Position Z", "0,5 m")
    assert (the(project, PUMP).min, the(project, TANK).start) == ((1000, 1000, 500), (1500, 3000, 500))
    assert [each.at[2] for each in project.nozzles[:4]] == [1100, 800, 2000, 800]


def test_typed_turns_and_sizes_carry_what_is_attached():
    assert typed(plant(), [PUMP], "Rotation Z", "90°").nozzles[1].direction == (0, 1, 0)
    assert typed(plant(), [TANK], "Axis", "+X").nozzle_by_id["vent"].at == (3000, 3000, 0)
    assert typed(plant(), [SKID], "Scale", "1000").nozzle_by_id["tip"].at == (6000, 500, 1000)
    assert the(typed(plant(), [WALL], "Position X", "5 m"), DOOR).min[0] == 4990


def test_renaming_equipment_renames_all_that_is_named_after_it():
    project = typed(plant(), [PUMP], "Name", "P-7")
    assert [(each.id, each.on) for each in project.nozzles[:2]] == [("P-7/N1", "P-7"), ("P-7/N2", "P-7")]
    assert [(each.nodes[0].id, each.nodes[0].nozzle) for each in project.services] == [
        ("P-7/N1", "P-7/N1"),
        ("pump", "P-7/N2"),
    ]
    assert (project.routes[0].runs[0].start, [*project.routes[0].nodes]) == ("P-7/N1", ["P-7/N1", "tank"])
    assert renames(plant(), project)[PUMP] == Item("obstacle", "P-7")


def test_renaming_reaches_into_tracks_links_and_routes():
    project = typed(typed(plant(), [node("A")], "Name", "aft"), [track("T1")], "Name", "main")
    assert (project.tracks.edges[0].start, the(project, WATER).nodes[1].track_node) == ("aft", "aft")
    assert project.routes[0].runs[0].via == ("aft", "main@500")
    assert typed(plant(), [WATER], "Name", "CW-9").routes[0].id == "CW-9"
    links = the(typed(plant(), [], "Name", "V1", node_group(plant(), "FO-01", 1)), FUEL).links
    assert [(link.start, link.to) for link in links] == [("pump", "V1"), ("V1", ("out",))]
    assert typed(plant(), [], "Name", "top", node_group(plant(), "FW-01", 1)).routes[0].runs[0].end == "top"


@pytest.mark.parametrize(
    ("items", "label", "text", "reason"),
    [
        ([PUMP], "Name", "tank", 'Another obstacle is called "tank".'),
        ([PUMP], "Name", " ", "It cannot be left empty."),
        ([PUMP], "Size X", "-5", "It must be at least 0 mm."),
        ([PUMP], "Rotation Z", "nan", '"nan" is not a number.'),
        ([PUMP], "Rotation Z", "1e30", "It must be at most"),
        ([PUMP], "Clearance", "200 m", "It must be at most 100000 mm."),
        ([DOOR], "Size Z", "0", "It must be more than 0 mm."),
        ([WATER], "Size", "DN55", "DN55 is no standard size. The nearest is DN50"),
        ([WATER], "Size", "", "It needs a size or an outside diameter."),
        ([nozzle("vent")], "Equipment", "tnak", 'There is no obstacle "tnak". Did you mean "tank"?'),
        ([nozzle("vent")], "Direction", "0, 0, 0", "0, 0, 0 points nowhere."),
        ([track("T1")], "To", "A", 'That would leave the track "T1" with no length.'),
        ([track("T1")], "Capacity", "40,000", "40,000 can be read in two ways."),
        ([], "Pitch", "0.1", "0.1 mm makes a grid of"),
        ([], "Misalignment", "5°", "It must be at most 3°."),
        ([], "Preferred zones save", "100 %", "It must be less than 100 %"),
    ],
)
def test_a_bad_value_is_refused_in_the_words_of_its_field(items, label, text, reason):
    with pytest.raises(InputError) as refusal:
        typed(plant(), items, label, text)
    assert str(refusal.value).startswith(reason)


def test_a_size_and_a_diameter_take_each_others_place():
    project = typed(plant(), [WATER], "Diameter", "70")
    assert (the(project, WATER).size, the(project, WATER).diameter) == (None, 70)
    service = the(typed(project, [WATER], "Size", "80"), WATER)
    assert (service.size, service.diameter) == ("DN80", None)


def test_costs_are_typed_as_pipe_and_as_shares():
    project = typed(typed(plant(), [], "Each elbow", "2 m"), [], "Preferred zones save", "25")
    assert (project.costs.elbow, project.costs.preference) == (2000, -0.25)
    dearer = typed(project, [], "A mm of pipe costs", "4")
    assert (dearer.costs.elbow, dearer.costs.preference, dearer.costs.avoid) == (8000, -1, 8)
    assert field(dearer, [], "Each elbow").shown("m")[0] == "2 m"


def test_a_service_overrides_only_the_costs_that_are_typed():
    assert field(plant(), [WATER], "Each elbow").shown("mm") == ("", "500 mm")
    project = typed(plant(), [WATER], "Each elbow", "500")
    assert the(project, WATER).costs.to_data() == {"elbow": 500}
    assert the(typed(project, [WATER], "Each elbow", ""), WATER).costs.to_data() == {}


@pytest.mark.parametrize("items", [[], [WATER]])
@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_is_recognised_until_a_weight_is_changed(items, preset):
    project = typed(plant(), items, "Aim for", preset)
    assert field(project, items, "Aim for").shown("mm")[0] == preset
    assert field(typed(project, items, "Each elbow", "123"), items, "Aim for").shown("mm")[0] == "Custom"


def test_a_terminal_taken_off_its_nozzle_stays_where_it_was():
    project = typed(plant(), [], "Nozzle", "", node_group(plant(), "FW-01", 1))
    end = the(project, WATER).nodes[1]
    assert (end.nozzle, end.at, end.direction) == (None, (1500, 3000, 1500), (0, 0, 1))


def test_a_tracks_length_moves_its_end():
    assert typed(plant(), [track("T3")], "Length", "1.2 m").tracks.positions["D"] == (3500, 4500, 1300)


def test_sizing_starts_from_water_and_ends_with_the_size_of_the_whole_flow():
    project = typed(typed(plant(), [FUEL], "Sizes", "Follow the flow"), [FUEL], "Terminal flows", "50")
    service = the(project, FUEL)
    assert (service.size, service.sizing.viscosity, service.nodes[0].flow) == (None, 1e-6, None)
    assert [field(project, [FUEL], name).shown("mm")[0] for name in ("Fluid", "Head loss")] == [
        "Water, 20 °C",
        "1 m/100 m",
    ]
    assert the(typed(project, [FUEL], "Head loss", "2,5"), FUEL).sizing.gradient == 0.025
    assert the(typed(project, [FUEL], "Pipe wall", "Cast iron"), FUEL).sizing.roughness == 0.26
    assert field(typed(project, [FUEL], "Viscosity", "7"), [FUEL], "Fluid").shown("mm")[0] == "Custom"
    fixed = the(typed(project, [FUEL], "Sizes", "As given"), FUEL)
    assert (fixed.sizing, fixed.size) == (None, "DN125")
    assert the(typed(project, [FUEL], "Size", "DN25"), FUEL).sizing is None


def test_a_flow_beyond_every_standard_size_keeps_its_diameter_when_sizing_ends():
    project = typed(typed(plant(), [FUEL], "Sizes", "Follow the flow"), [FUEL], "Terminal flows", "100000")
    fixed = the(typed(project, [FUEL], "Sizes", "As given"), FUEL)
    assert (fixed.size, fixed.diameter) == (None, diameter_for(WATER_IN_STEEL, 100_000))


def test_the_room_grows_to_hold_everything_and_its_grid_stays():
    project = typed(typed(plant(), [PUMP], "Position X", "-130"), [], "Grow to hold everything", "")
    assert (project.space.min, project.space.max) == ((-130, 0, -100), (8000, 5000, 3000))
    assert project.grid_origin == (0, 0, 0)


def test_cells_are_no_formulas_and_come_back_as_they_were():
    cells = ["=1+1", "'=a", "-7", "'plain"]
    assert to_text([cells]) == "'=1+1\t''=a\t'-7\t'plain\n"
    assert from_text(to_text([cells])) == [cells]


@pytest.mark.parametrize(
    "text, flow",
    [("12,5", 12.5), ("3 m³/h", 3), ("80 L/min", 4.8), ("2l/s", 7.2), ("48 m3/d", 2), ("100 gpm", 22.71247)],
)
def test_a_flow_is_typed_in_any_usual_unit(text, flow):
    assert FLOW.parse(text, "mm") == pytest.approx(flow)


@pytest.mark.parametrize("text", ["-1", "l/s", "3 buckets", "1e999", "1e308 m3/s"])
def test_a_bad_flow_is_refused(text):
    with pytest.raises(InputError):
        FLOW.parse(text, "mm")


def test_a_size_or_diameter_that_follows_from_the_other_stands_in_grey():
    project = typed(plant(), [WATER], "Diameter", "33.4")
    assert field(project, [WATER], "Size").shown("mm") == ("", "DN25")
    assert field(plant(), [WATER, FUEL], "Diameter").shown("mm") == ("", "Several")
