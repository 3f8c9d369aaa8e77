import doctest
import math
from random import Random
from threading import Event

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from pipedesk.routing.control import Clock, Stopped
from pipedesk.routing.plan.trees import NONE, Network, Shape, TreeProgramme, programme


def random_lattice(random, side=7):
    ends = [(v, v + 1) for v in range(side * side) if (v + 1) % side] + [
        (v, v + side) for v in range(side * side - side)
    ]
    return Network.of(side * side, ends), np.array([random.uniform(1, 3) for _ in ends])


def assert_is_laid(tree, network, shape):
    """Every stop follows from its parent, and every node is where it may be."""
    for stop in tree.stops[1:]:
        before = tree.stops[stop.parent].vertex
        assert stop.vertex == before if stop.edge == NONE else {before, stop.vertex} == set(network.ends[stop.edge])
    for node, site in enumerate(shape.sites):
        vertex = tree.node_vertices[node]
        assert site == vertex if isinstance(site, int) else math.isfinite(site[vertex])
    assert np.isfinite(shape.fork_costs[tree.forks]).all()


def test_the_example_in_its_docstring_runs():
    assert doctest.testmod(programme) == (0, 4)


def test_a_branch_point_moves_to_spare_the_dear_link():
    network, anywhere = Network.of(4, [(0, 1), (1, 2), (2, 3)]), np.zeros(4)
    lay = TreeProgramme(network, Shape((0, anywhere, 3, 3), ((0, 1), (1, 2), (1, 3)), anywhere))
    for trunk, cost, vertex in ((1, 3, 3), (5, 6, 0)):
        laid = lay.cheapest(np.outer([trunk, 1, 1], np.ones(3)))
        assert (laid.cost, laid.tree.node_vertices[1]) == (cost, vertex)


def test_a_fork_keeps_off_a_barred_vertex():
    network = Network.of(5, [(0, 1), (1, 2), (2, 3), (2, 4)])
    shape = Shape((0, 3, 4), ((0, 1, 2),), np.array([0, 0, math.inf, 0, 0]))
    cost, tree = TreeProgramme(network, shape).cheapest(np.array([[1.0, 1, 5, 5]]))
    assert (cost, tree.forks) == (13, [1])


@pytest.mark.parametrize("exact_up_to", [1, 10])
def test_there_is_no_tree_across_a_gap(exact_up_to):
    lay = TreeProgramme(Network.of(4, [(0, 1), (2, 3)]), Shape((0, 1, 3), ((0, 1, 2),), np.zeros(4)), None, exact_up_to)
    assert lay.cheapest(np.ones((1, 2))) == (math.inf, None)
    assert lay.bound(np.ones((1, 2))) == math.inf


@pytest.mark.parametrize("seed", range(20))
def test_a_grown_tree_is_near_the_best_and_its_bound_is_true(seed):
    random = Random(seed)
    network, weights = random_lattice(random)
    valve = np.where(np.arange(49) % 5 == seed % 5, 0, math.inf)
    shape = Shape((*random.sample(range(49), 10), valve), ((*range(9), 10), (10, 9)), np.zeros(49), root=seed % 11)
    costs = np.outer([2, 1], weights)
    exact, grown = TreeProgramme(network, shape), TreeProgramme(network, shape, exact_up_to=3)
    assert (exact.exact, grown.exact) == (True, False)
    best, found = exact.cheapest(costs), grown.cheapest(costs, effort=20)
    for cost, tree in (best, found):
        assert_is_laid(tree, network, shape)
        assert cost == pytest.approx(costs[tree.uses].sum())
    assert 0.75 * best.cost < grown.bound(costs) <= best.cost + 1e-9
    assert best.cost - 1e-9 <= found.cost < 1.03 * best.cost
    assert exact.bound(costs) == best.cost


def test_a_link_through_every_vertex_is_a_minimum_spanning_tree():
    network, weights = random_lattice(Random(1), side=12)
    lay = TreeProgramme(network, Shape(tuple(range(144)), (tuple(range(144)),), np.zeros(144)))
    spanning = minimum_spanning_tree(coo_array((weights, network.ends.T), shape=(144, 144))).sum()
    assert lay.cheapest(weights[None], effort=1).cost == pytest.approx(spanning)
    assert 0.99 * spanning < lay.bound(weights[None]) <= spanning + 1e-9


def test_it_obeys_cancel():
    cancel = Event()
    cancel.set()
    lay = TreeProgramme(Network.of(2, [(0, 1)]), Shape((0, 1), ((0, 1),), np.zeros(2)), Clock(cancel=cancel))
    with pytest.raises(Stopped):
        lay.cheapest(np.ones((1, 1)))
