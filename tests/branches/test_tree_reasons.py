"""What is blamed when a tree has no route."""

import pytest

import pipedesk
from tests.laying.tracked import main, tracked
from tests.routing.rooms import EAST, box, room


def test_a_nozzle_with_no_room_for_its_elbow_is_blamed_before_a_tight_spot_elsewhere():
    nodes = [
        {"id": "a", "at": [700, 500, 1000]},
        {"id": "b", "at": [1500, 2500, 1500]},
        {"id": "c", "at": [3000, 1500, 500], "direction": EAST},
    ]
    service = {"id": "T", "size": "DN100", "bend_radius": 350, "min_straight": 200, "nodes": nodes}
    obstacles = [box("pump", [0, 0, 0], [1200, 1200, 850]), box("tank", [3400, 0, 0], [4000, 3000, 2000])]
    (route,) = pipedesk.route(room(service, obstacles=obstacles)).services
    assert route.reason == "blocked by tank at the nozzle c, with no room for an elbow"


@pytest.mark.parametrize("height", [500, 1020])
def test_a_waypoint_in_or_by_an_obstacle_is_blamed_or_passed_straight_through(height):
    links = [{"from": "t0", "to": "t1"}, {"from": "t1", "to": "t2"}]
    cooler = box("cooler", [1700, -300, 0], [2300, 300, 1000])
    services = [
        main("A", [0, 0, 1500], [2000, 0, height], [4000, 0, 1500], links=links, domain=x) for x in ("tracks", "grid")
    ]
    in_tracks, in_open_space = (
        tracked({"a": [0, 0, 2500], "b": [4000, 0, 2500]}, ["a-b"], x, obstacles=[cooler]) for x in services
    )
    blamed = "its waypoint t1 is in or too near cooler. Move it clear"
    assert pipedesk.route(in_tracks).services[0].reason == blamed
    (route,) = pipedesk.route(in_open_space).services
    assert route.reason == (None if height == 500 else blamed)  # the straights that leave a terminal are exempt
