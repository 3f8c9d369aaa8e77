import pytest

import pipedesk
from pipedesk.model.results import gap_above
from pipedesk.routing.search.finder import Effort
from pipedesk.routing.search.lattice.courses import Courses
from tests.routing.rooms import EAST, UP, WEST, box, pipe, place, room

WALL = box("wall", [2000, 0, 0], [2010, 3000, 2000])
ACROSS = pipe("FW-01", [0, 1000, 1000], [4000, 1000, 1000], EAST, WEST, size="DN100")


def _why(project, name="FW-01"):
    result = pipedesk.route(project)
    return result.status, result.route_by_id[name].cause, result.route_by_id[name].reason


@pytest.mark.parametrize(
    ("service", "surroundings", "reason"),
    [
        (ACROSS, {"obstacles": [WALL]}, "wall closes the way, and has no hole"),
        (
            ACROSS,
            {"obstacles": [WALL], "holes": [place("H1", [1990, 2000, 500], [2020, 2150, 1500])]},
            "H1 is 150 mm wide, FW-01 needs 164.3",
        ),
        (
            ACROSS,
            {"zones": [place("escape", [2000, 0, 0], [2500, 3000, 2000], kind="forbid")]},
            "the zone escape is forbidden to it, and there is no way round",
        ),
        (
            ACROSS,
            {"obstacles": [box("locker", [150, 0, 0], [600, 2000, 1500])]},
            "blocked by locker at the nozzle a, with no room for an elbow",
        ),
        (
            pipe("FW-01", [0, 1000, 1000], [3000, 2000, 1000], WEST),
            {},
            "a points out of the room, too near its edge for an elbow",
        ),
        (
            pipe("FW-01", [0, 1000, 10], [3000, 2000, 1000], EAST),
            {},
            "a is 10 mm from the edge of the room, FW-01 needs 30.2",
        ),
        (
            pipe("FW-01", [0, 1033, 1000], [3000, 2000, 1000], EAST),
            {"grid": {"uniform": True}},
            "a is not on a line of the uniform grid. Move it, or turn uniform off",
        ),
        (
            pipe("FW-01", [500, 1000, 1000], [3000, 2000, 1000], [1, 1, 0]),
            {},
            "a points off the axes, and pipes in open space run along them",
        ),
        (
            pipe("FW-01", [1000, 1000, 1000], [1200, 800, 1000], EAST, [0, 1, 0], min_straight=300),
            {},
            "the straights that leave a and b cross",
        ),
        (
            pipe("FW-01", [0, 1000, 1000], [3000, 2000, 1000], diameter=2400),
            {},
            "the room is 2000 mm across, FW-01 needs 2400",
        ),
        (pipe("FW-01", [500, 500, 500], [500, 500, 500]), {}, "a and b are at the same place"),
    ],
)
def test_an_impossible_service_says_why(service, surroundings, reason):
    assert _why(room(service, **surroundings)) == ("infeasible", "impossible", reason)


def test_only_the_wall_that_has_no_way_through_is_blamed():
    tank = box("tank", [500, 500, 0], [1500, 1500, 2000])
    assert _why(room(ACROSS, obstacles=[tank, WALL]))[2] == "wall closes the way, and has no hole"


def test_a_sealed_room_is_not_flooded_again_and_again(monkeypatch):
    """The wall is a little askew, so that only a search can tell that it has no gap."""
    wall = box("wall", [2000, -500, -500], [2010, 3500, 2500], rotation=[0, 0, 1])
    project, steps, spend = room(ACROSS, obstacles=[wall], grid={"pitch": 200}), [], Effort.spend
    assert _why(project) == ("infeasible", "impossible", "wall closes the way, and has no hole")
    monkeypatch.setattr(Effort, "spend", lambda effort, count: steps.append(count) or spend(effort, count))
    _why(project)
    with_quick_flood = sum(steps)
    monkeypatch.setattr(Courses, "is_sealed", lambda *_: False)
    _why(project)
    assert with_quick_flood < (sum(steps) - with_quick_flood) / 2


def test_the_others_still_route():
    project = room(ACROSS, pipe("FO-02", [100, 100, 100], [1500, 2000, 900]), obstacles=[WALL])
    result = pipedesk.route(project)
    assert (result.status, [route.routed for route in result.services]) == ("partial", [False, True])


def test_two_services_on_one_nozzle():
    rival = pipe("FO-02", [0, 1000, 1000], [3000, 2000, 0], EAST, UP, size="DN150")
    assert _why(room(ACROSS, rival)) == ("partial", "blocked", "blocked by FO-02 at the nozzle a")


def test_a_hole_that_is_full_is_named_and_is_no_proof():
    rival = pipe("FO-02", [0, 2000, 1000], [4000, 2000, 1000], EAST, WEST, size="DN100")
    hole = place("H1", [1990, 1900, 900], [2020, 2100, 1100])
    project = room(ACROSS, rival, obstacles=[WALL], holes=[hole], grid={"pitch": 250})
    assert _why(project) == ("partial", "blocked", "blocked by FO-02 in H1, which has no room left")


@pytest.mark.parametrize(
    ("cost", "gap"), [(100.001, "0.01%"), (100.07, "0.07%"), (100.991, "1%"), (101.01, "1.1%"), (110, "10%")]
)
def test_a_gap_is_rounded_up(cost, gap):
    assert gap_above(cost, 100) == gap


def test_out_of_time_is_not_called_impossible():
    result = pipedesk.route(room(ACROSS), time_limit=1e-9)
    assert (result.status, result.services[0].cause) == ("partial", "out_of_time")


def test_a_nozzle_that_runs_along_a_wall_is_told_why_a_far_obstacle_stops_it():
    obstacles = [box("wall", [2000, 0, 0], [2010, 2500, 2000]), box("tank", [1500, 2000, 0], [1990, 2400, 2000])]
    project = room(pipe("A", [1980, 0, 1000], [500, 500, 500], [0, 1, 0]), obstacles=obstacles)
    assert pipedesk.route(project).services[0].reason == (
        "blocked by tank at the nozzle a, which points into or along an obstacle, so that it cannot turn for 2551.4 mm"
    )
