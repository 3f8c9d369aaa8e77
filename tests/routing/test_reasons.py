import pytest

import pipedesk
from pipedesk.exchange.wording import how_good
from pipedesk.model.results import gap_above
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


def test_a_limit_of_the_router_is_no_proof():
    skew = pipe("FW-01", [500, 1000, 1000], [3000, 2000, 1000], [1, 1, 0])
    reason = "a points off the axes, and pipes in open space run along them"
    assert _why(room(skew)) == ("partial", "unsupported", reason)


def test_a_wall_that_is_askew_is_proved_to_have_no_gap():
    wall = box("wall", [2000, -500, -500], [2010, 3500, 2500], rotation=[0, 0, 1])
    assert _why(room(ACROSS, obstacles=[wall])) == ("infeasible", "impossible", "wall closes the way, and has no hole")


def test_a_way_that_only_the_elbows_rule_out_is_not_called_impossible():
    """The two holes are out of line, and the walls are too close together to turn between."""
    walls = [WALL, box("lining", [2200, 0, 0], [2210, 3000, 2000])]
    holes = [place("H1", [1990, 900, 900], [2020, 1100, 1100]), place("H2", [2190, 1050, 900], [2220, 1250, 1100])]
    project = room(ACROSS, obstacles=walls, holes=holes)
    status, cause, reason = _why(project)
    assert (status, cause) == ("partial", "blocked")
    left = [obstacle for obstacle in project.obstacles if obstacle.id not in reason]
    assert len(left) == 1
    assert pipedesk.route(project.replace(obstacles=left)).services[0].routed


@pytest.mark.parametrize("branched", [False, True])
def test_the_service_routes_without_what_is_blamed_and_not_without_the_rest(branched):
    third = [{"id": "c", "at": [3000, 2500, 500]}] if branched else []
    service = ACROSS | {"nodes": [*ACROSS["nodes"], *third]}
    obstacles = [box("pump", [600, 700, 0], [1200, 1300, 1400]), WALL, box("deck", [2600, 0, 0], [2610, 3000, 2000])]
    project = room(service, obstacles=obstacles)
    _, cause, reason = _why(project)
    assert cause == "impossible"
    left = [obstacle for obstacle in project.obstacles if obstacle.id not in reason]
    assert [obstacle.id for obstacle in left] == ["pump"]
    assert pipedesk.route(project.replace(obstacles=left)).services[0].routed


def test_a_partial_result_is_never_said_to_be_the_best():
    result = pipedesk.route(room(ACROSS, pipe("FO-02", [100, 100, 100], [1500, 100, 100]), obstacles=[WALL]))
    assert (result.status, result.cost, result.lower_bound) == ("partial", 1400, 1400)
    assert how_good(result, str) is None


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
