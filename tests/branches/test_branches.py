"""Branched services, valves and waypoints in open space."""

import sys
from itertools import permutations, product
from random import Random

import networkx
import numpy as np
import pytest

import pipedesk
from pipedesk.routing.plan.open_space.runs import route_of
from pipedesk.routing.plan.trees import Stop, Tree
from tests.branches.trees import links, plant, tree, valve
from tests.laying.tracked import bend_angles
from tests.networks.fields import WATER
from tests.routing.rooms import EAST, NORTH, SOUTH, UP, WEST, box, pipe, place, room, routed

WALL = box("wall", [2000, 0, 0], [2010, 3000, 2000])


def reason(project):
    (route,) = pipedesk.route(project).services
    return route.reason


def test_three_nozzles_meet_in_one_tee_which_is_proved_best():
    result = routed(room(tree("A", ([0, 1000, 800], EAST), ([4000, 1000, 800], WEST), ([1730, 3000, 800], SOUTH))))
    assert (result.status, result.cost) == ("optimal", 6000)
    assert result.services[0].nodes["J1"] == (1730, 1000, 800)


def test_a_tee_takes_the_place_of_an_elbow():
    route = routed(room(tree("A", ([500, 500, 0], UP), ([3500, 500, 0], UP), ([2000, 500, 0], UP)))).services[0]
    assert bend_angles(route) == [90, 90]


def test_a_branch_gets_its_own_size():
    parts = links(("t0", "b"), ("b", "t1"), ("b", "t2", "DN25"))
    service = tree("A", [0, 1000, 800], [4000, 1000, 800], [2000, 2000, 1700], inner=[{"id": "b"}], links=parts)
    assert [run.diameter for run in routed(room(service | {"size": "DN150"})).services[0].runs] == [168.3, 168.3, 33.4]


def test_branches_share_one_hole():
    service = tree("A", [300, 1500, 500], [3500, 300, 500], [3500, 2700, 500])
    hole = place("H1", [1900, 1000, 1400], [2100, 1120, 1520])
    route = routed(room(service, obstacles=[WALL], holes=[hole])).services[0]
    assert route.nodes["J1"][0] > 2010


def test_a_hole_that_is_too_small_is_named():
    service = tree("A", [300, 1500, 500], [3500, 300, 500], [3500, 2700, 500])
    hole = place("H1", [1900, 1000, 1400], [2100, 1100, 1520])
    assert reason(room(service, obstacles=[WALL], holes=[hole])) == "H1 is 100 mm wide, A needs 110.3"


def test_a_waypoint_is_passed_through():
    service = tree("A", [200, 200, 500], [2000, 2500, 1500], [3800, 200, 500], links=links(("t0", "t1"), ("t1", "t2")))
    route = routed(room(service)).services[0]
    assert [run.end for run in route.runs] == ["t1", "t2"]
    assert len(bend_angles(route)) == 4


def test_an_end_on_the_way_needs_no_tee():
    result = routed(room(tree("A", [200, 900, 500], [2000, 900, 500], [3800, 900, 500])))
    assert (result.cost, len(result.services[0].runs)) == (3600, 2)


def test_a_valve_takes_the_region_that_suits_and_its_children_share_a_trunk():
    regions = ([500, 2400, 1400], [900, 2800, 1800]), ([500, 1300, 600], [900, 1700, 1000])
    ends = ([0, 1500, 800], EAST), [3500, 500, 800], [3500, 2500, 800]
    result = routed(room(tree("A", *ends, inner=valve(*regions), links=links(("t0", "v"), ("v", ["t1", "t2"])))))
    assert result.cost == 3500 + 2000
    assert 500 <= result.services[0].nodes["v"][0] <= 900


def test_a_region_inside_an_obstacle_is_passed_over_or_named():
    tank, inside = box("Tank", [1000, 1000, 0], [3000, 2000, 1500]), ([1500, 1300, 500], [1900, 1700, 900])
    parts = {"links": links(("t0", "v"), ("v", "t1"))}
    ends = [200, 1500, 700], [3800, 1500, 700]
    assert reason(room(tree("A", *ends, inner=valve(inside), **parts), obstacles=[tank])).endswith("lie in Tank")
    free = [1500, 2400, 500], [1900, 2800, 900]
    route = routed(room(tree("A", *ends, inner=valve(inside, free), **parts), obstacles=[tank])).services[0]
    assert route.nodes["v"][1] >= 2400


@pytest.mark.parametrize("domain", ["grid", "free"])
def test_a_valve_finds_a_narrow_gap_in_a_long_region(domain):
    tanks = [box("T1", [0, 1000, 0], [1400, 2000, 1500]), box("T2", [1800, 1000, 0], [4000, 2000, 1500])]
    parts = {"inner": valve(([100, 1400, 600], [3900, 1600, 800])), "links": links(("t0", "v"), ("v", "t1"))}
    service = tree("A", [1600, 200, 700], [1600, 2800, 700], domain=domain, **parts)
    assert routed(room(service, obstacles=tanks)).cost == pytest.approx(2600)


def test_terminals_that_coincide_are_named():
    service = tree("A", [200, 900, 500], [2000, 900, 500], [900, 900, 500], [2000, 900, 500.0005])
    assert reason(room(service)) == "t1 and t3 are at the same place"


def test_a_plan_passes_through_more_ends_than_python_can_recurse():
    count = sys.getrecursionlimit() + 10
    points = np.array([[300.0 * number, 500, 500] for number in range(count)])
    project = room(tree("A", *points.tolist(), bend_radius=0), size=(300 * count, 1000, 1000))
    stops = [Stop(0, node=0)]
    for node in range(1, count):
        stops += [Stop(3 * node, max(0, len(stops) - 2), 0, edge=0), Stop(3 * node, len(stops), 0, node=node)]
    (service,) = project.services
    plan = route_of(service, project.terminals(service), [range(count)], [service.pipe()], Tree.of(stops), points)
    assert {(run.start, run.end) for run in plan.runs} == {(f"t{n}", f"t{n + 1}") for n in range(count - 1)}


def test_trees_and_plain_pipes_get_past_each_other():
    trees = [
        tree(
            f"T{n}",
            ([0, 1400 + 200 * n, 800], EAST),
            *(([x + 200 * n, y, 0], UP) for x, y in ((1500, 400), (3000, 2600))),
        )
        for n in range(3)
    ]
    across = [pipe(f"P{x}", [x, 0, 800], [x, 3000, 800], NORTH, SOUTH) for x in (1000, 1500, 3000)]
    assert routed(room(*trees, *across)).status == "feasible"


def test_dozens_of_sprinklers_hang_from_one_comb():
    heads = [([1000 + 1500 * x, 1000 + 1500 * y, 2200], UP) for x, y in product(range(6), range(4))]
    result = routed(room(tree("A", ([0, 1000, 2400], EAST), *heads, size="DN25"), size=(10000, 7000, 3000)))
    comb = 1000 + 23 * 1500 + 24 * 200
    assert result.cost <= 1.1 * (comb + 500 * 4)


@pytest.mark.parametrize("flows", [[40], [40, 2, 15]])
def test_each_run_gets_the_size_of_its_flow(flows):
    wells = [{"id": f"w{n}", "at": [1200 * (n + 1), 2500, 0], "direction": UP, "flow": q} for n, q in enumerate(flows)]
    sink = {"id": "sink", "at": [0, 500, 900], "direction": EAST}
    runs = routed(room({"id": "A", "sizing": WATER, "nodes": [sink, *wells]})).services[0].runs
    assert [run.flow for run in runs if run.start == "sink"] == [sum(flows)]
    by_flow = sorted((run.flow, run.diameter) for run in runs)
    assert [diameter for _, diameter in by_flow] == sorted(diameter for _, diameter in by_flow)
    assert len({diameter for _, diameter in by_flow}) >= len(flows)


def least_tree(free, ends):
    """By brute force, the shortest tree on the free nodes of a grid: two pairs of ends, which fork at any two nodes."""
    apart = networkx.floyd_warshall_numpy(networkx.grid_graph([4, 4, 4]).subgraph(free), free)
    a, *others = (apart[free.index(end)] for end in ends)
    return min(((a + b)[:, None] + apart + (c + d)).min() for b, c, d in permutations(others))


@pytest.mark.parametrize("seed", range(5))
def test_a_few_terminals_get_the_shortest_tree(seed):
    cells = Random(seed).sample(list(product(range(4), repeat=3)), 64)
    ends, solid, free = cells[:4], cells[4:10], cells[:4] + cells[10:]
    blocks = [box(f"B{n}", *(100 * np.add(cell, 0.5) + [[-40], [40]]).tolist()) for n, cell in enumerate(solid)]
    service = tree("A", *(100 * np.add(ends, 0.5)).tolist(), diameter=20, clearance=5, bend_radius=0)
    grid = {"pitch": 100, "origin": [50, 50, 50], "uniform": True}
    result = routed(room(service, size=(400, 400, 400), obstacles=blocks, grid=grid, costs={"elbow": 0}))
    assert result.cost == pytest.approx(100 * least_tree(free, ends))


@pytest.mark.parametrize("seed", range(3))
def test_random_plants_route_completely_and_never_under_their_bound(seed):
    result = routed(plant(seed))
    assert 0.6 * result.cost < result.lower_bound <= result.cost
