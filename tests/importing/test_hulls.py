"""A closed mesh is a hull where a pipe has to run inside it, and otherwise a solid."""

import numpy as np
import pytest
import trimesh

import pipedesk
from pipedesk.model import Mesh
from tests.importing.models import FILES

INSIDE, ON_THE_SIDE, ON_THE_DECK = [12_000, 0, 4000], [15_000, 2500, 3000], [9000, 0, 6000]
TO_PORT, TO_STARBOARD, UP, DOWN = [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]
HARBOUR = {"min": [-20_000] * 3, "max": [50_000] * 3}


def test_an_overboard_discharge_stays_in_the_hull():
    project = pipedesk.load(FILES / "overboard.pipedesk")
    result = pipedesk.route(project)
    assert pipedesk.check(project, result).ok
    assert result.cost == pytest.approx(7500)
    _, y, z = np.transpose(result.services[0].runs[0].points)
    assert (np.abs(y) <= z * 5 / 6 + 0.01).all()


@pytest.mark.parametrize(
    "first, second, space, is_hull",
    [
        ({"at": INSIDE}, {"at": ON_THE_SIDE}, HARBOUR, True),
        ({"at": INSIDE}, {"at": [15_000, 2530, 3000]}, HARBOUR, True),
        ({"at": INSIDE}, {"at": ON_THE_DECK, "direction": DOWN}, HARBOUR, True),
        ({"at": ON_THE_DECK, "direction": DOWN}, {"at": ON_THE_SIDE, "direction": TO_STARBOARD}, HARBOUR, True),
        ({"at": INSIDE}, {"at": [15_000, 4000, 3000]}, None, True),
        ({"at": INSIDE}, {"at": [15_000, 4000, 3000]}, HARBOUR, False),
        ({"at": INSIDE}, {"at": ON_THE_SIDE, "direction": TO_PORT}, HARBOUR, False),
        ({"at": ON_THE_DECK, "direction": UP}, {"at": ON_THE_SIDE, "direction": TO_PORT}, None, False),
        ({"at": [9000, 0, 5990]}, {"at": ON_THE_SIDE}, None, False),
    ],
    ids=[
        "to the skin",
        "to just outside the facets",
        "to the deck",
        "from skin to skin, inwards",
        "to a stub outside, in a room that fits the hull",
        "from the middle of a tank to elsewhere",
        "from the middle of a tank round to its side",
        "from skin to skin, outwards",
        "between two nozzles with no direction",
    ],
)
def test_the_terminals_tell_a_hull_from_a_tank(first, second, space, is_hull):
    project = pipedesk.load(FILES / "overboard.pipedesk")
    service = project.services[0].replace(nodes=[{"id": "a", **first}, {"id": "b", **second}])
    project = project.replace(services=[service], space=space or project.space)
    assert project.is_hollow(project.obstacles[0]) is is_hull


def test_a_floor_stays_solid_though_a_pipe_is_embedded_in_it():
    ends = [{"id": "a", "at": [1000, 1000, 150]}, {"id": "b", "at": [3000, 1000, 300]}]
    project = pipedesk.load(FILES / "overboard.pipedesk")
    slab = trimesh.creation.box(bounds=[(0, 0, 0), (8000, 4000, 300)])
    floor = {"id": "floor", "shape": "mesh", "mesh": Mesh.of(slab.vertices, slab.faces)}
    project = project.replace(obstacles=[floor], services=[project.services[0].replace(nodes=ends)])
    assert not project.is_hollow(project.obstacles[0])
