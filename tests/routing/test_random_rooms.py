"""Properties that hold in any small room."""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import pipedesk
from pipedesk.checking import Checker
from pipedesk.model import Route
from pipedesk.routing.diagnose.separation import are_separated
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.finder import Effort, Unroutable
from pipedesk.routing.search.lattice.finder import LatticeFinder
from pipedesk.routing.search.lattice.heuristic import Walls
from pipedesk.routing.world.world import World
from tests.routing.rooms import DOWN, EAST, NORTH, SOUTH, UP, WEST, box, pipe, place, room

HEADINGS = [EAST, WEST, NORTH, SOUTH, UP, DOWN]
SETTINGS = settings(max_examples=60, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
MOST_CORNERS = 4


def _spots(size, step, margin=0):
    return st.tuples(*(st.integers(margin, side // step - margin).map(lambda n: n * step) for side in size))


def _boxes(size, step, largest):
    sides = st.tuples(*[st.integers(1, largest // step).map(lambda n: n * step)] * 3)
    return st.builds(lambda low, side: (low, tuple(map(sum, zip(low, side, strict=True)))), _spots(size, step), sides)


COSTS = st.fixed_dictionaries(
    {},
    optional={
        "elbow": st.sampled_from([0, 50, 500]),
        "headroom": st.sampled_from([0.5, 3]),
        "vertical": st.just(1.5),
        "preference": st.sampled_from([-0.3, -0.7]),
        "hole": st.just(300),
        "terminal_elbow": st.just(400),
        "terminal_distance": st.just(150),
    },
)


@st.composite
def _surroundings(draw, size, largest, kinds):
    def some(most):
        return enumerate(draw(st.lists(_boxes(size, 10, largest), max_size=most)))

    clearances = st.sampled_from([0, 0, 40])
    return {
        "obstacles": [box(f"O{n}", *ends, clearance=draw(clearances)) for n, ends in some(4)],
        "holes": [place(f"H{n}", *ends) for n, ends in some(2)],
        "zones": [place(f"Z{n}", *ends, kind=draw(st.sampled_from(kinds))) for n, ends in some(2)],
        "costs": draw(COSTS),
    }


@st.composite
def crowded_rooms(draw):
    size, directions = (1500, 1200, 900), st.sampled_from([None, *HEADINGS])
    keys = st.fixed_dictionaries(
        {"size": st.sampled_from(["DN15", "DN25", "DN50", "DN80"])},
        optional={"insulation": st.just(20), "min_straight": st.just(60), "bend_radius": st.sampled_from([0, 20, 150])},
    )
    services = [
        pipe(
            f"S{n}", draw(_spots(size, 1)), draw(_spots(size, 50, 2)), draw(directions), draw(directions), **draw(keys)
        )
        for n in range(draw(st.integers(1, 5)))
    ]
    surroundings = draw(_surroundings(size, 700, ["prefer", "avoid", "forbid"]))
    drum = {"id": "drum", "shape": "cylinder", "from": draw(_spots(size, 10)), "to": [700, 600, 1001], "diameter": 200}
    surroundings["obstacles"] += draw(st.sampled_from([[], [drum]]))
    return room(*services, size=size, grid={"pitch": 150}, **surroundings)


@SETTINGS
@given(crowded_rooms())
def test_whatever_is_routed_passes_the_checker_at_the_first_try(project):
    result = pipedesk.route(project)
    report = pipedesk.check(project, result)
    assert not report.findings
    assert result.cost == pytest.approx(report.cost)
    assert result.lower_bound is None or result.lower_bound <= result.cost
    assert all(route.routed or (route.reason and "checker" not in route.reason) for route in result.services)


@SETTINGS
@given(crowded_rooms())
def test_a_pipe_that_has_a_route_is_never_proved_to_be_cut_off(project):
    for service in project.services:
        world, terminals = World(project, [service.pipe()]), list(project.terminals(service).values())
        context, penalties = SearchContext(world, Effort()), world.barrier_penalties(service)
        with suppress(Unroutable):
            if LatticeFinder(context, Walls(world), service).alone(penalties):
                assert not are_separated(context, service.pipe(), terminals, penalties, np.array([terminals[0].at]))


def test_an_elbow_that_only_fits_by_cutting_its_corner_is_found():
    service = pipe("S", [100, 300, 100], [600, 800, 100], EAST, SOUTH, diameter=100, clearance=10, bend_radius=100)
    post = {"id": "post", "shape": "cylinder", "from": [650, 250, 0], "to": [650, 250, 200], "diameter": 40}
    walls = [box("north", [0, 360, 0], [480, 900, 200]), box("south", [0, 0, 0], [700, 230, 200])]
    project = room(service, size=(700, 900, 200), grid={"pitch": 100, "uniform": True}, obstacles=[post, *walls])
    assert pipedesk.route(project).services[0].routed


@st.composite
def single_pipe_rooms(draw):
    size = (600, 500, 400)
    ends = draw(st.lists(_spots(size, 100, 1), min_size=2, max_size=2, unique=True))
    shape = {"diameter": 30, "clearance": 10, "bend_radius": draw(st.sampled_from([0, 45, 45, 70]))}
    shape["min_straight"] = draw(st.sampled_from([0, 0, 40]))
    service = pipe("S", *ends, draw(st.sampled_from(HEADINGS)), draw(st.sampled_from(HEADINGS)), **shape)
    surroundings = draw(_surroundings(size, 300, ["prefer", "avoid"]))
    return room(service, size=size, grid={"pitch": 100, "uniform": True}, **surroundings)


def _every_route(project):
    """Every line of up to MOST_CORNERS corners on the grid that leaves both terminals the right way."""
    start, end = project.terminals(project.services[0]).values()

    def onward(points, heading):
        for steps in range(1, 6):
            corner = tuple(at + 100 * steps * along for at, along in zip(points[-1], heading, strict=True))
            if not all(0 < at < side for at, side in zip(corner, project.space.max, strict=True)):
                return
            if corner == end.at and tuple(-along for along in heading) == end.direction:
                yield [*points, corner]
            if len(points) <= MOST_CORNERS:
                for turned in HEADINGS:
                    if not any(a and b for a, b in zip(turned, heading, strict=True)):
                        yield from onward([*points, corner], turned)

    return onward([start.at], start.direction)


@SETTINGS
@given(single_pipe_rooms())
def test_a_single_pipe_costs_what_brute_force_finds(project):
    checker, service, cheapest = Checker(project), project.services[0], math.inf
    for corners in _every_route(project):
        run = {"from": "a", "to": "b", "diameter": 30, "bend_radius": service.bend_radius, "points": corners}
        report = checker.check(
            [Route.from_data({"id": "S", "nodes": {"a": corners[0], "b": corners[-1]}, "runs": [run]})]
        )
        cheapest = cheapest if report.findings else min(cheapest, report.cost)
    (route,) = pipedesk.route(project).services
    if not route.routed:
        assert cheapest == math.inf
    elif len(route.runs[0].points) - 2 <= MOST_CORNERS:
        assert route.cost == pytest.approx(cheapest)
    else:
        assert route.cost <= cheapest + 1e-6
