import numpy as np
import pytest
import trimesh

from pipedesk import export
from pipedesk.geometry.solids import pipe_surface
from pipedesk.model.fittings import valve_length
from pipedesk.routing.world.bodies import route_body
from pipedesk.routing.world.shapes import RADIUS
from tests.checking.rooms import FAR_AWAY, JUST_OVER, block, faults, layout, only_finding, run, tree

HALF = 229 / 2
"""A pipe 100 mm across takes the valve of DN100."""
SEAT = [0, 0, 0]


def valved(*ends, **keys):
    """The valve "V" at the origin, and a straight from it to each end."""
    runs = [
        run("V", name, SEAT, end, link=link, **keys) for link, (name, end) in enumerate(zip("abc", ends, strict=False))
    ]
    service, route = tree(*runs, links=[{"from": "V", "to": each["to"]} for each in runs])
    service["nodes"][0]["regions"] = [{"min": [-500] * 3, "max": [500] * 3}]
    return service, route


@pytest.mark.parametrize(("diameter", "length"), [(60.3, 178), (323.85, 356), (100, 229), (2, 12), (914, 914)])
def test_a_valve_is_as_long_as_its_size_says(diameter, length):
    assert valve_length(diameter) == length


@pytest.mark.parametrize(
    ("others", "needed"), [([], 2 * HALF), ([[-900, 0, 0]], HALF), ([[-900, 0, 0], [0, 900, 0]], HALF)]
)
def test_a_leg_holds_its_share_of_the_valve(others, needed):
    assert faults(valved([needed, 0, 0], *others)) == []
    assert only_finding(valved([needed - JUST_OVER, 0, 0], *others)).needed == needed


def test_a_valve_needs_a_straight_unless_it_is_schematic():
    assert "sits on a corner of 90°" in only_finding(valved([900, 0, 0], [0, 900, 0])).message
    assert faults(valved([900, 0, 0], [0, 10, 0], bend_radius=0)) == []


def test_two_valves_cannot_share_a_place():
    runs = run("a", "V", [-900, 0, 0], SEAT), run("V", "W", SEAT), run("W", "b", SEAT, [900, 0, 0])
    service, route = tree(*runs, links=[{"from": "a", "to": ["V", "W", "b"]}])
    for node in service["nodes"][1:3]:
        node["regions"] = [{"min": SEAT, "max": SEAT}]
    assert "same place" in only_finding((service, route)).message


def test_a_valve_is_twice_as_wide_as_its_pipe_for_checker_and_routers():
    pipe = valved([900, 0, 0], [-900, 0, 0])
    assert faults(pipe, obstacles=[block([-900, 125, -500], [900, 500, 500])]) == []
    assert faults(pipe, obstacles=[block([-900, 125 - JUST_OVER, -500], [900, 500, 500])]) == [(5, "block")]
    project, result = layout(pipe)
    assert route_body(project.services[0], result.services[0])[:, RADIUS].max() == 100


def test_what_is_drawn_of_a_valve_fills_the_room_that_is_checked():
    project, result = layout(valved([900, 0, 0], [-900, 0, 0]))
    vertices = pipe_surface(project.services[0], result.services[0]).vertices
    radii = np.hypot(vertices[:, 1], vertices[:, 2])
    assert radii.max() == pytest.approx(100)
    assert np.abs(vertices[radii > 51, 0]).max() == pytest.approx(HALF)
    assert vertices[np.abs(vertices[:, 0]) < 50, 2].max() == pytest.approx(88)  # the handwheel is on top


@pytest.mark.parametrize("shift", [(0, 0, 0), FAR_AWAY])
@pytest.mark.parametrize("others", [[], [[0, 0, -900]], [[0, 0, -900], [0, 900, 0]]])
def test_a_valve_is_one_watertight_solid_with_its_pipe(tmp_path, others, shift):
    project, result = layout(valved([0, 0, 900], *others), shift=shift)
    export(project, tmp_path / "valve.stl", result)
    solid = trimesh.load(tmp_path / "valve.stl")
    assert (solid.is_volume, solid.body_count) == (True, 1)
    assert solid.extents[0] == pytest.approx(200, abs=1.5)
