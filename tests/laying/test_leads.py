"""The way between a terminal and its track."""

import numpy as np
import pytest

import pipedesk
from pipedesk.routing.search.detailed.rails import rails_of
from pipedesk.routing.search.detailed.rooms import room, rooms_of
from tests.laying.tracked import main, tracked
from tests.routing.rooms import box, place, routed

DECKS = {"a": [0, 0, 2500], "b": [8000, 0, 2500], "c": [8000, 0, 6000], "d": [0, 0, 6000]}, ["a-b", "b-c", "c-d"]
LINE = {"a": [0, 0, 2500], "b": [8000, 0, 2500]}, ["a-b"]
DECK, TRUNK = box("deck", [-3000, -3000, 3000], [15000, 12000, 3010]), place("H", [7600, -400, 0], [8400, 400, 4000])


def joins_at(result):
    return result.services[0].runs[0].via[-1]


@pytest.mark.parametrize(("hole_y", "track"), [(0, "a-b@2000"), (1100, "c-d@6000")])
def test_a_lead_passes_a_deck_only_by_a_hole_that_makes_it_the_shortest(hole_y, track):
    hole = place("sleeve", [1700, hole_y - 300, 2900], [2300, hole_y + 300, 3100])
    service = main("A", [0, 0, 1500], [2000, 0, 3900])
    assert joins_at(routed(tracked(*DECKS, service, obstacles=[DECK], holes=[TRUNK, hole]))) == track


def test_a_nozzle_that_rounding_puts_just_off_its_equipment_joins_its_own_deck():
    tank = box("tank", [500, -2000, 3010], [3500, -400, 8000])
    service = main("A", [0, 0, 1500], {"at": [2000, -2000 - 1e-9, 3500], "direction": [0, -1, 0]})
    project = tracked(*DECKS, service, obstacles=[DECK, tank], holes=[TRUNK])
    assert joins_at(pipedesk.route(project, plan_only=True)) == "c-d@6000"


def behind_a_tank(**more):
    nozzle = {"at": [4000, 2500, 1000], "direction": [0, 1, 0]}
    tank = box("tank", [3300, 1000, 0], [4700, 2500, 4000])
    pump = box("pump", [-300, -300, 0], [300, 300, 800])
    service = main("A", {"at": [0, 0, 800], "direction": [0, 0, 1]}, nozzle, size="DN25")
    return tracked(*LINE, service, obstacles=[pump, tank], **more)


def test_a_nozzle_that_faces_away_from_its_track_is_led_round_its_equipment():
    assert routed(behind_a_tank()).services[0].routed


def test_the_equipment_in_the_way_is_blamed_and_not_that_of_another_nozzle():
    (route,) = pipedesk.route(behind_a_tank(turning_room=500)).services
    assert route.reason.startswith("blocked by tank")


def test_a_terminal_keeps_its_exact_place_among_lines_that_all_but_meet_there():
    segments = np.array([[[0, -9, 0], [0, 9, 0]], [[5.0005, -9, 0], [5.0005, 9, 0]], [[0, 0, 0], [9, 0, 0]]])
    rooms = rooms_of([room([0, 0, 0], np.eye(3), [99, 99, 99])], [], np.array([[-99.0] * 3, [99.0] * 3]))
    rails, terminal = rails_of(segments, np.array([[5.0, 0, 0]]), rooms), np.array([5.0, 0, 0])
    assert rails.points[rails.nearest_node(terminal)].tolist() == [5, 0, 0]
