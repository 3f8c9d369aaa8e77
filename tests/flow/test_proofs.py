"""`exact` and the bounds, against brute force."""

import math
from functools import cache
from random import Random

import numpy as np
import pytest

import pipedesk
from pipedesk.routing.control import Clock
from pipedesk.routing.multicommodity import model
from pipedesk.routing.multicommodity.balls import Ball
from pipedesk.routing.multicommodity.bounds import Bounds
from pipedesk.routing.multicommodity.commodity import ANYWHERE, Commodity, Path
from pipedesk.routing.multicommodity.graph import SINK, SOURCE
from pipedesk.routing.multicommodity.pricing import Visit, pricers_for
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.finder import Effort
from pipedesk.routing.search.lattice.finder import LatticeFinder
from pipedesk.routing.search.lattice.heuristic import Walls
from pipedesk.routing.world.world import World
from tests.flow.tiny import MOST_CORNERS, brute_force, tiny_room
from tests.routing.rooms import EAST, WEST, box, pipe, place, room, routed

CROWDED = (3, 7, 11, 12, 13, 18, 20, 21, 22, 29, 32, 34)
"""Seeds of rooms that brute force is quick in."""
best_of = cache(lambda seed: brute_force(tiny_room(seed)))


@pytest.fixture(params=["branch and price", "branch and cut"])
def engine(request, monkeypatch):
    monkeypatch.setattr(model, "_MOST_ARCS_FOR_SCIP", 0 if request.param == "branch and price" else math.inf)


@pytest.fixture
def no_start(monkeypatch):
    """`auto` mostly finds the best layout, which would leave the search only the proof."""
    with_start = Bounds._record

    def without(bounds, finders, hear):
        record = with_start(bounds, finders, hear)
        record.pipes = ()
        return record

    monkeypatch.setattr(Bounds, "_record", without)


@pytest.mark.parametrize("seed", CROWDED)
def test_exact_equals_brute_force(seed, engine, no_start):
    result = routed(tiny_room(seed), method="exact")
    assert result.status == "optimal"
    assert result.lower_bound == result.cost
    if all(len(route.runs[0].points) - 2 <= MOST_CORNERS for route in result.services):
        assert result.cost == pytest.approx(best_of(seed))
    else:
        assert result.cost <= best_of(seed)


@pytest.mark.parametrize("method", ["auto", "flow-corridor", "flow-decomposition"])
def test_no_bound_is_above_the_best_and_no_cost_below_it(method):
    for seed in CROWDED:
        best, result = pipedesk.route(tiny_room(seed), method="exact").cost, routed(tiny_room(seed), method=method)
        assert result.lower_bound <= best + 1e-6 <= result.cost + 2e-6


def test_auto_has_a_better_bound_than_the_pipes_alone():
    project = tiny_room(18)
    alone = sum(pipedesk.route(project.replace(services=[each])).cost for each in project.services)
    assert routed(project).lower_bound > alone + 1


def slot(pipes):
    """A wall with a slot that takes two pipes."""
    services = [
        pipe(f"S{n}", [0, 100 + 100 * n, 100], [800, 100 + 100 * n, 200], EAST, WEST, diameter=60, bend_radius=0)
        for n in range(pipes)
    ]
    wall, hole = box("wall", [440, 0, 0], [460, 500, 300]), place("slot", [430, 140, 40], [470, 360, 160])
    return room(*services, size=(800, 500, 300), obstacles=[wall], holes=[hole], grid={"pitch": 100, "uniform": True})


def test_infeasible_is_proved_only_where_there_are_no_other_lines(engine):
    assert routed(slot(2), method="exact").status == "optimal"
    result = pipedesk.route(slot(3), method="exact")
    assert result.status == "infeasible"
    assert sum(route.routed for route in result.services) == 2
    assert pipedesk.route(slot(3)).status == "infeasible"


def test_a_proof_on_added_lines_is_not_called_infeasible():
    shape = {"diameter": 60, "bend_radius": 0}
    crossing = pipe("X", [0, 100, 30], [200, 100, 30], **shape), pipe("Y", [100, 0, 30], [100, 200, 30], **shape)
    result = pipedesk.route(room(*crossing, size=(200, 200, 60)), method="exact")
    assert result.status == "partial"
    assert "It is proved that the pipes cannot all be routed on the lines searched." in result.notes


def every_path(graph, arcs=(), seen=(SOURCE,)):
    if seen[-1] == SINK:
        yield np.array(arcs, np.int32)
    for arc in range(graph.leaving.first[seen[-1]], graph.leaving.first[seen[-1] + 1]):
        if graph.heads[arc] not in seen and graph.excess[[*arcs, arc]].sum() <= 400:
            yield from every_path(graph, (*arcs, arc), (*seen, graph.heads[arc]))


def test_a_pipe_that_comes_back_to_a_spot_is_not_priced_above_paying_once():
    hairpin = pipe("S", [0, 100, 100], [0, 200, 100], EAST, EAST, diameter=90, clearance=40, bend_radius=0)
    project = room(hairpin, size=(400, 400, 300), grid={"pitch": 100, "uniform": True}, costs={"elbow": 50})
    world, service, random = World(project, [project.services[0].pipe()]), project.services[0], Random(0)
    context = SearchContext(world, Effort(Clock()))
    finder = LatticeFinder(context, Walls(world), service)
    commodity = Commodity(context, finder, world.barrier_penalties(service), math.inf, ANYWHERE, 10_000)
    (pricer,) = pricers_for(context, [commodity])
    paths = [arcs for arcs in every_path(commodity.graph) if Path(commodity, arcs, 0.0).is_sound]
    times_charged_twice = 0
    for _ in range(40):
        centres = [(100.0 * random.randint(0, 3), 50.0 * random.randint(2, 4), 100.0) for _ in range(4)]
        prices = {Ball(centre, (65.0,)): random.uniform(0, 300) for centre in centres}
        wanted = random.choice(paths)[[random.choice([1, 2])]]
        pricer.decide((), visits := [Visit(wanted)] * random.randint(0, 1))
        costs = [
            (commodity.graph.excess[arcs].sum(), [np.isin(arcs, pricer.ways_in(ball)).sum() for ball in prices])
            for arcs in paths
            if not visits or wanted[0] in arcs
        ]
        once = min(excess + np.minimum(entries, 1) @ list(prices.values()) for excess, entries in costs)
        always = min(excess + np.dot(entries, list(prices.values())) for excess, entries in costs)
        times_charged_twice += always > once + 1
        assert pricer.cheapest(prices, math.inf)[0] <= once + 1e-6
    assert times_charged_twice > 5
