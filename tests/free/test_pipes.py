"""Free plans become pipes that keep the rules."""

import math
from itertools import combinations, pairwise

import numpy as np
import pytest

import pipedesk
from pipedesk.exchange.wording import how_cheap
from pipedesk.model.results import price_by_flow
from pipedesk.routing.sizing import sized
from tests.free.trees import WATER, chain, tree, valve
from tests.routing.rooms import EAST, UP, WEST, box, pipe, place, points, room, routed

WALL = box("wall", [2000, 0, 0], [2010, 3000, 2000])
METRICS = pytest.mark.parametrize("metric", ["euclidean", "rectilinear"])


def free(name, start, end, *directions, **more):
    return pipe(name, start, end, *directions, domain="free", **more)


def headings_at(route, node):
    ends = [run.points[:2] for run in route.runs if run.start == node]
    ends += [run.points[:-3:-1] for run in route.runs if run.end == node]
    return [np.subtract(onward, at) / math.dist(at, onward) for at, onward in ends]


def reason(project):
    (route,) = pipedesk.route(project).services
    assert not route.routed
    return route.reason


def test_a_clear_line_is_one_straight_and_proved_the_best():
    result = routed(room(free("A", [500, 500, 500], [3500, 2500, 1500])))
    assert points(result, "A") == [[500, 500, 500], [3500, 2500, 1500]]
    assert (result.status, result.cost) == ("optimal", pytest.approx(math.sqrt(14e6)))


@METRICS
@pytest.mark.parametrize("sizing", [{}, {"sizing": WATER}])
def test_an_unobstructed_plan_comes_out_unchanged(metric, sizing):
    places = [300, 700, 500], [3700, 200, 500], [3200, 2600, 1400], [900, 2200, 1000]
    project = room(tree(*({"at": at, "flow": 3 * n} for n, at in enumerate(places)), metric=metric, **sizing))
    (plan,), (laid,) = pipedesk.route(project, plan_only=True).services, routed(project).services
    assert len(plan.nodes) > 4
    assert (laid.nodes, laid.runs) == (plan.nodes, plan.runs)


@METRICS
def test_it_leaves_each_nozzle_the_right_way_even_a_skew_one(metric):
    result = routed(room(free("A", [500, 500, 500], [3500, 2500, 1500], UP, [-0.6, 0, 0.8], metric=metric)))
    *legs, lead = np.diff(points(result, "A"), axis=0)
    assert lead / np.linalg.norm(lead) == pytest.approx([0.6, 0, -0.8])
    assert all(np.count_nonzero(leg) == 1 for leg in legs) == (metric == "rectilinear")


@pytest.mark.parametrize("kind", ["obstacle", "forbid", "avoid"])
def test_it_goes_tightly_round_what_is_in_its_way(kind):
    low, high = [1900, 0, 0], [2100, 2000, 2000]
    thing = (
        {"obstacles": [box("B", low, high)]} if kind == "obstacle" else {"zones": [place("Z", low, high, kind=kind)]}
    )
    result = routed(room(free("A", [500, 1500, 500], [3500, 1500, 500]), costs={"avoid": 50}, **thing))
    _, corner, _ = points(result, "A")
    assert 2000 < corner[1] < 2120


@METRICS
def test_it_goes_through_a_hole(metric):
    hole = place("H", [1950, 200, 1500], [2060, 320, 1620])
    routed(room(free("A", [500, 1500, 500], [3500, 2500, 500], metric=metric), obstacles=[WALL], holes=[hole]))


def test_a_tree_crosses_a_wall_once_where_its_plan_crosses_twice():
    hole = place("H", [1950, 1440, 440], [2060, 1560, 560])
    service = tree([1800, 300, 500], [2300, 300, 500], [1800, 2700, 500], [2250, 2700, 500], [2300, 1500, 1700])
    (route,) = routed(room(service, obstacles=[WALL], holes=[hole])).services
    assert sum((a[0] < 2005) != (b[0] < 2005) for run in route.runs for a, b in pairwise(run.points)) == 1


def test_a_terminal_on_a_tank_is_not_reached_through_the_tank():
    tank = box("tank", [1000, 1000, 0], [2000, 2000, 1500])
    result = routed(room(free("A", [1000, 1500, 500], [3500, 1500, 500]), obstacles=[tank]))
    assert points(result, "A")[1][0] < 1000


def test_a_junction_moves_out_of_an_obstacle():
    service = tree([500, 500, 500], [3500, 500, 500], [2000, 2800, 500])
    (route,) = routed(room(service, obstacles=[box("B", [1800, 1200, 0], [2200, 1600, 2000])])).services
    assert route.cost < 1.2 * pipedesk.route(room(service), plan_only=True).cost


def test_a_nozzle_in_the_middle_of_a_line_gets_a_tee():
    service = tree([500, 1500, 500], {"at": [2000, 1500, 500], "direction": UP}, [3500, 1500, 500])
    (route,) = routed(room(service)).services
    assert [heading.tolist() for heading in headings_at(route, "n1")] == [UP]
    assert route.cost < 3200


@METRICS
def test_a_valve_at_a_corner_gets_a_straight(metric):
    nodes = [500, 500, 500], valve([3000, 500, 500], [3000, 500, 500]), [3000, 2500, 500]
    (route,) = routed(room(tree(*nodes, links=chain(3), metric=metric))).services
    one, other = headings_at(route, "n1")
    assert one @ other == pytest.approx(-1)


@METRICS
def test_valves_that_share_a_region_move_apart(metric):
    shared = valve([1500, 1000, 500], [2500, 1400, 500])
    (route,) = routed(room(tree([500, 500, 500], shared, shared, links=chain(3), metric=metric))).services
    assert math.dist(route.nodes["n1"], route.nodes["n2"]) >= 1.5 * 178 - 1e-3


@METRICS
def test_links_that_cross_or_double_back_keep_apart(metric):
    places = [500, 500, 500], [3500, 2500, 500], [3500, 500, 500], [500, 2500, 500], [2000, 1500, 500]
    (route,) = routed(room(tree(*places, links=chain(5), metric=metric))).services
    forks = [a @ b for node in route.nodes for a, b in combinations(headings_at(route, node), 2)]
    assert max(forks) <= math.cos(math.radians(10))


def test_terminals_that_coincide_share_a_joint():
    (route,) = routed(room(tree([500, 500, 500], [2000, 500, 500], [2000, 500, 500], [3500, 500, 500]))).services
    assert route.cost == pytest.approx(3000)


@METRICS
@pytest.mark.parametrize("keys", [{"insulation": 40}, {"min_straight": 150}])
def test_a_row_of_close_terminals_is_one_straight(metric, keys):
    (route,) = routed(room(tree(*([500 + 100 * n, 500, 500] for n in range(6)), metric=metric, **keys))).services
    assert route.cost == pytest.approx(500)


def test_it_is_negotiated_with_grid_and_track_services():
    tracks = {
        "nodes": [{"id": "m", "at": [2400, 200, 500]}, {"id": "n", "at": [2400, 2800, 500]}],
        "edges": [{"id": "track", "from": "m", "to": "n", "width": 160, "height": 160}],
    }
    grid = pipe("G", [1500, 200, 500], [1500, 2800, 500])
    tracked = pipe("T", [2400, 200, 500], [2400, 2800, 500], domain="tracks")
    result = routed(room(free("A", [500, 500, 500], [3500, 2500, 500]), grid, tracked, tracks=tracks))
    assert [len(points(result, name)) for name in "AGT"] == [3, 2, 2]


def test_it_goes_round_a_locked_pipe_and_the_same_seed_gives_the_same_pipes():
    services = free("A", [500, 500, 500], [3500, 2500, 500]), free("B", [500, 2500, 500], [3500, 500, 500])
    (locked,) = routed(room(services[0])).services
    project = room(*services, routes=[locked.replace(locked=True).to_data()])
    result = routed(project, seed=4)
    assert [len(points(result, name)) for name in "AB"] == [2, 3]
    assert routed(project, seed=4).services == result.services


def test_the_price_by_flow_is_told():
    project = room(tree([500, 500, 500], {"at": [3500, 500, 500], "flow": 10}, sizing=WATER))
    price = pipedesk.route(project, plan_only=True).cost
    assert routed(project).notes == (f"At its prices by flow, T comes to {price:,.2f}, as planned.",)


def test_a_cheaper_network_replaces_a_shorter_one_and_its_price_has_a_bound():
    wells = {"at": [90_000, 30_000, 500], "flow": 300}, {"at": [90_000, 70_000, 500], "flow": 1}
    space = {"min": [0, 0, 0], "max": [100_000, 100_000, 2000]}
    project = room(tree([1000, 50_000, 500], *wells, sizing=WATER)).replace(space=space, grid={"pitch": 1000})
    (service,) = project.services
    flat_price = service.replace(sizing=WATER | {"price_factor": 1e-6})
    (shortest,) = routed(project.replace(services=[flat_price])).services
    shortest = sized(service, shortest)
    result = routed(project.replace(routes=[shortest]))
    assert result.cost > shortest.cost
    assert price_by_flow(result.services) == pytest.approx(result.price_bound)
    assert result.price_bound < price_by_flow([shortest])
    assert how_cheap(result, str) == "Proved the lowest price"
    assert "% above the lowest price" in how_cheap(result.replace(services=[shortest]), str)


@pytest.mark.parametrize(
    ("surroundings", "told"),
    [
        ({"obstacles": [WALL]}, "wall closes the way, and has no hole"),
        (
            {"obstacles": [WALL], "holes": [place("H", [1950, 200, 500], [2060, 280, 900])]},
            "H is 80 mm wide, A needs 110.3",
        ),
        (
            {"zones": [place("Z", WALL["min"], WALL["max"], kind="forbid")]},
            "the zone Z is forbidden to it, and there is no way round",
        ),
    ],
)
def test_it_says_what_is_in_its_way(surroundings, told):
    assert reason(room(free("A", [500, 500, 500], [3500, 2500, 500]), **surroundings)) == told


def test_it_blames_the_wall_and_not_what_it_could_go_round():
    obstacles = [box("pump", [1000, 300, 0], [1400, 900, 900]), WALL, box("plug", [2050, 1000, 0], [2400, 2000, 2000])]
    hole = place("H", [1950, 1400, 400], [2040, 1600, 600])
    told = reason(room(free("A", [500, 500, 500], [3500, 500, 500]), obstacles=obstacles, holes=[hole]))
    assert told.startswith("wall closes the way, and it cannot get through H")


def test_it_says_where_its_fittings_have_no_room():
    assert "a points out of the room, too near its edge" in reason(
        room(free("A", [50, 500, 500], [3500, 2500, 500], WEST, EAST))
    )
    tight = tree([500, 500, 500], valve([2000, 500, 40], [2100, 600, 40]), links=chain(2))
    assert "valve n1" in reason(room(tight))


def test_it_reaches_a_skew_nozzle_that_faces_away_deep_in_a_zone_to_avoid():
    way = [-math.cos(math.radians(15)), -math.sin(math.radians(15)), 0]
    nozzle = {"at": (np.array([4900, 2600, 400]) + 400 * np.array(way)).tolist(), "direction": way}
    project = room(
        tree({"at": [7500, 0, 1500], "direction": [0, 1, 0]}, [9500, 4300, 1000], nozzle, size="DN80", clearance=50),
        size=(9500, 10000, 3750),
        obstacles=[box("pump", [4500, 2100, 0], [5300, 3100, 1400], rotation=[0, 0, 15])],
        zones=[place("Z", [3800, 0, 0], [5225, 10000, 2100], kind="avoid")],
        costs={"terminal_elbow": 300, "terminal_distance": 500},
    )
    assert routed(project).cost < 14_000
