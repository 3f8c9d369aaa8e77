"""The discrete problem's MILP and its variable fixing, and `exact` for branched services in open space."""

import math

import numpy as np
import pytest

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.open_space.discrete_model import DiscreteModel
from pipedesk.routing.plan.open_space.fixing import fixed
from pipedesk.routing.plan.open_space.graph import LatticeGraph
from pipedesk.routing.plan.trees import Shape, TreeProgramme
from tests.branches.trees import links, plant, tree, valve
from tests.routing.rooms import room, routed

SIZES = (7, 7, 2, 3)


def lattice_problem(seed, walls):
    """Two links that meet at a valve, in the middle of a lattice with some edges shut."""
    random, lattice = np.random.default_rng(seed), LatticeGraph([np.arange(size, dtype=float) for size in SIZES[:3]])
    network, inner = lattice.network, 3 * lattice.nodes[2:5, 2:5].ravel()
    costs = np.where(np.ptp(network.ends // 3, axis=1), 1.0, 0.4)
    middles = lattice.points[network.ends // 3].mean(axis=1)
    if walls:
        costs[(middles[:, 0] == 2.5 + seed % 2) & (middles[:, 1] > 0.5) & (middles[:, 1] < 4.5 + seed % 3)] = math.inf
    region = np.full(network.vertex_count, math.inf)
    region[random.choice(inner, 3)] = random.random(3)
    sites = (*random.choice(inner, 4, replace=False).tolist(), region)
    return network, Shape(sites, ((0, 4), (4, 1, 2, 3)), np.zeros(network.vertex_count)), np.array([2 * costs, costs])


def test_without_obstacles_a_link_keeps_to_the_box_round_its_nodes():
    network, shape, costs = lattice_problem(0, walls=False)
    used = network.ends[np.isfinite(fixed(network, shape, costs, SIZES)).any(axis=0)]
    x, y, _, _ = np.unravel_index(used, SIZES)
    assert 2 <= min(x.min(), y.min()) <= max(x.max(), y.max()) <= 4


@pytest.mark.parametrize("seed", range(12))
def test_fixing_keeps_the_way_round_a_wall(seed):
    network, shape, costs = lattice_problem(seed, walls=True)
    programme, fewer = TreeProgramme(network, shape), fixed(network, shape, costs, SIZES)
    assert np.isinf(fewer).sum() > 2 * np.isinf(costs).sum()
    assert programme.cheapest(fewer).cost == pytest.approx(programme.cheapest(costs).cost)


@pytest.mark.parametrize("seed", range(2))
def test_the_milp_agrees_with_the_tree_programme(seed):
    network, shape, costs = lattice_problem(seed, walls=True)
    least = TreeProgramme(network, shape).cheapest(costs).cost
    found, bound = DiscreteModel(network, shape, fixed(network, shape, costs, SIZES)).solve(None, Clock())
    assert bound == pytest.approx(least)
    assert costs[found.uses].sum() + shape.sites[4][found.node_vertices[4]] == pytest.approx(least)


def test_exact_bounds_a_link_that_is_too_large_for_the_programme():
    heads = [[1000 + 700 * x, 500 + 900 * y, 1000] for x in range(4) for y in range(3)]
    parts = links(("t0", "v"), ("v", [f"t{number}" for number in range(1, 13)]))
    inner = valve(([400, 500, 1000], [600, 2300, 1000]))
    project = room(tree("A", [100, 1400, 1000], *heads, inner=inner, links=parts, bend_radius=0), costs={"elbow": 0})
    assert routed(project).status == "feasible"
    result = routed(project, method="exact")
    assert (result.notes, result.lower_bound) == ((), pytest.approx(900 + 3 * 2100 + 1800))
    assert result.status == "optimal"


def test_exact_is_no_worse_than_auto_for_one_tree():
    project = plant(1, services=1)
    auto, exact = routed(project), routed(project, method="exact")
    assert auto.lower_bound <= exact.lower_bound <= exact.cost <= auto.cost
