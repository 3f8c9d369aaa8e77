"""Each of the paper's algorithms, against an enumeration and a general minimiser."""

import json
import math
from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest
from scipy.optimize import minimize

import pipedesk
from pipedesk.checking.sizing import price_per_mm
from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.networks.backtrack import Backtrack
from pipedesk.routing.plan.free.networks.field import cut_out
from pipedesk.routing.plan.free.networks.five_opt import components, five_opt
from pipedesk.routing.plan.free.networks.orderings import max_min, min_min
from pipedesk.routing.plan.free.networks.placing import place
from pipedesk.routing.plan.free.networks.spanning import hauls, least_slope, spanning_bound, spanning_network
from tests.networks.enumeration import cheapest, first_pipe, joinings, topologies
from tests.networks.fields import CASES, WATER, field, is_proved, part_of, planned, scatter

EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
SIZINGS = [WATER, WATER | {"price_fixed": 0}, WATER | {"price_exponent": 2.5}, WATER | {"price_exponent": 4}, None]


def random_project(seed, count):
    """Level or not, under a concave, a convex or a flat price."""
    points, flows = scatter(seed, count, dimensions=2 + seed % 2)
    sizing = SIZINGS[seed % len(SIZINGS)]
    return field(points, sizing and flows, sizing)


@cache
def optimum(seed):
    part = part_of(random_project(seed, 7))
    return cheapest(part.field) * part.unit


def test_the_enumeration_holds_each_full_topology_once():
    networks = topologies(part_of(random_project(0, 6)).field)
    assert len({network.parents.tobytes() for network in networks}) == len(networks) == 1 * 3 * 5 * 7


@pytest.mark.parametrize("seed", range(10))
def test_the_duality_gap_certifies_a_placing(seed):
    project = random_project(seed, 6)
    service, part = project.services[0], part_of(project)
    network = Random(seed).choice(topologies(part.field))
    flows = np.zeros(10)
    for vertex, node in enumerate(service.nodes):
        while vertex:
            flows[vertex] += node.flow or 0
            vertex = network.parents[vertex]
    prices = np.array([price_per_mm(service.sizing, flow) if service.sizing else 1 for flow in flows[1:]])

    def cost_at(junctions, smoothing=0.0):
        points = np.vstack([part.field.points[:6], junctions.reshape(-1, 3)])
        lengths = np.sqrt(((points[1:] - points[network.parents[1:]]) ** 2).sum(axis=1) + smoothing**2)
        return prices @ lengths * part.size / part.unit

    other = np.zeros(12)
    for smoothing in (1e-2, 1e-4, 1e-6):
        other = minimize(cost_at, other, args=(smoothing,)).x
    cost, bound, _ = place(part.field, network)
    assert cost == pytest.approx(cost_at(network.points[6:]), rel=1e-8)
    assert bound == pytest.approx(cost, rel=1e-9)
    assert bound * (1 - 1e-8) <= cost_at(other) <= cost * (1 + 1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_a_placing_that_stops_at_a_cutoff_has_a_true_bound(seed):
    wells = part_of(random_project(seed, 6)).field
    for network in topologies(wells):
        whole = place(wells, network.copy())
        early = place(wells, network, cutoff=0.9 * whole.cost)
        assert 0.9 * whole.cost <= early.bound <= whole.cost * (1 + 1e-12)
        assert early.work < whole.work


@pytest.mark.parametrize("seed", range(10))
def test_joining_a_well_adds_at_least_its_haul(seed):
    """The bounding theorem, with the charge that the backtracking adds to it."""
    wells = part_of(random_project(seed, 9)).field
    network, charges = first_pipe(wells), least_slope(wells.pricing) * hauls(wells)
    for well in range(2, 9):
        before, options = place(wells, network).cost, list(joinings(wells, network, well))
        assert min(place(wells, each).cost for each in options) >= before + charges[well] - 1e-9
        network = Random(seed).choice(options)


@pytest.mark.parametrize(("grow", "pick"), [(min_min, min), (max_min, max)])
@pytest.mark.parametrize("seed", range(5))
def test_each_step_joins_the_well_of_least_or_greatest_cost(seed, grow, pick):
    wells = part_of(random_project(seed, 5)).field
    grown = grow(wells, Clock())
    assert sorted(grown.order) == [1, 2, 3, 4]
    assert grown.order[0] == pick(range(1, 5), key=lambda well: place(wells, first_pipe(wells, well)).cost)
    network = first_pipe(wells, grown.order[0])

    def joined(well):
        return min(joinings(wells, network, well), key=lambda each: place(wells, each).cost)

    for step in range(1, 4):
        assert grown.order[step] == pick(grown.order[step:], key=lambda well: place(wells, joined(well)).cost)
        network = joined(grown.order[step])
    assert place(wells, grown.network).cost == pytest.approx(place(wells, network).cost)


@pytest.mark.parametrize("seed", range(10))
def test_backtracking_with_no_upper_bound_finds_the_optimum(seed):
    part = part_of(random_project(seed, 7))
    search = Backtrack(part.field, part.links, range(1, 7), math.inf)
    while not search.finished:
        search.go_on(1000)
    assert place(part.field, search.found).cost * part.unit == pytest.approx(optimum(seed), rel=1e-7)
    assert search.bound * part.unit == pytest.approx(optimum(seed), rel=1e-7)
    assert spanning_bound(part.field) * part.unit <= optimum(seed)


@pytest.mark.parametrize(("seed", "method"), list(product(range(10), ("auto", "exact"))))
def test_small_fields_are_proved(seed, method, monkeypatch):
    if method == "exact":  # or the stage that it shares with auto would leave it nothing to prove
        monkeypatch.setattr("pipedesk.routing.plan.free.networks.planner._QUICK_PROOF", -1)
    plan = planned(random_project(seed, 7), method=method)
    assert plan.route.cost == pytest.approx(optimum(seed), rel=1e-7)
    assert is_proved(plan)


@pytest.mark.parametrize("seed", range(5))
def test_five_opt_leaves_no_component_to_improve(seed):
    wells = part_of(random_project(seed, 14)).field
    costs, networks = zip(*five_opt(wells, spanning_network(wells), Clock()), strict=True)
    assert list(costs) == sorted(set(costs), reverse=True)
    pieces = [cut_out(wells, networks[-1], x) for y in range(14, 26) for x in components(wells, networks[-1], y)]
    assert {piece.node_count for piece, _ in pieces} == {5}
    for piece, present in pieces:
        assert place(piece, present).cost <= cheapest(piece) + 1e-7


@pytest.mark.parametrize("name", EXPECTED)
def test_the_papers_fields(name):
    project = pipedesk.load(CASES / f"{name}.pipedesk")
    assert planned(project).route.cost == pytest.approx(EXPECTED[name]["best_known"], rel=1e-6)
    assert planned(project, method="five-opt").route.cost == pytest.approx(EXPECTED[name]["published"], rel=0.015)
