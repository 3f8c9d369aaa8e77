"""What the rest of a tree costs at least, from each state of each run. It steers the sweeps and says when to stop.

It solves the same tree with nothing in the way and elbows of no size. That takes no geometry, so it is quick, and
a way costs the same in both directions, so one pass up the tree and one down give every answer.
"""

import math
from typing import NamedTuple

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.plan.skeleton import Limb
from pipedesk.routing.rules.costs import CostModel, corner_cost, leg_cost, relaxed
from pipedesk.routing.search.detailed.rails import NO_STATE, Rails, point_of, state_ahead
from pipedesk.routing.search.detailed.site import Site
from pipedesk.routing.search.detailed.sparse import Sparse
from pipedesk.routing.search.detailed.sweep import ASTRAY, Ports
from pipedesk.routing.search.frontier import QUEUED, Frontier, pop, push, reset
from pipedesk.routing.world.vectors import Floats, Integers, vector_at


class Heuristic(NamedTuple):
    """For one run."""

    by_state: Sparse
    by_port: Floats
    """This and the rest are by port at the upper node."""
    so_far: Floats
    """The least that the run and all below it cost."""
    lasts: Integers
    """The state that leads into it, or NO_STATE."""
    last_legs: Floats
    """The cost from that state to the node. It is negative where the state lies past the node."""


def heuristics_of(site: Site, frontier: Frontier) -> dict[Limb, Heuristic]:
    skeleton, rails = site.skeleton, site.rails
    legs, corners = np.zeros(len(rails.rail)), np.empty(len(rails.points))
    _write_prices(rails, relaxed(site.cost_model, ["preferred", "avoided", "terminals"]), legs, corners)
    surcharges = {limb: _surcharges(site, limb) for limb in skeleton.limbs}

    def spread(limb: Limb, states: Integers, costs: Floats) -> Floats:
        """By the state that leads the other way."""
        found = np.full(rails.state_count, math.inf)
        _spread(frontier, rails, legs, corners, surcharges[limb], states, costs, found)
        return found.reshape(-1, 2)[:, ::-1].ravel()

    from_below: dict[Limb, Floats] = {}
    for limb in reversed(skeleton.limbs):
        lower, upper = site.lower[limb], site.upper[limb]
        leaving = lower.fittings
        if below := skeleton.below(limb):
            leaving = leaving + site.junctions[limb.lower].join([leaving, *(from_below[each] for each in below)], 0)[0]
        from_below[limb] = spread(limb, lower.ports.states, leaving)[upper.ports.states] + upper.fittings

    heuristics, from_above = {}, {skeleton.limbs[0]: np.zeros(len(from_below[skeleton.limbs[0]]))}
    for limb in skeleton.limbs:
        lower, upper = site.lower[limb], site.upper[limb]
        lasts, last_legs = np.empty(len(upper.fittings), np.int64), np.zeros(len(upper.fittings))
        _write_ways_in(rails, site.cost_model_up(limb), upper.ports, float(limb.pipe.bend_radius), lasts, last_legs)
        by_port = np.where(lasts == NO_STATE, math.inf, from_above[limb])
        by_state = spread(limb, lasts ^ 1, by_port + upper.fittings + last_legs)
        heuristics[limb] = Heuristic(Sparse.of(by_state), by_port, from_below[limb] - upper.fittings, lasts, last_legs)
        arrivals = [by_state[lower.ports.states] + lower.fittings, *(from_below[each] for each in skeleton.below(limb))]
        for run, each in enumerate(skeleton.below(limb), 1):
            from_above[each] = site.junctions[limb.lower].join(arrivals, run)[0]
    return heuristics


def _surcharges(site: Site, limb: Limb) -> Floats:
    """By node, what a mm there costs for being outside the ducts. A corner lies a little off its pipe."""
    rooms, points = site.rooms[limb], site.rails.points
    found = np.where(rooms.grown_by(limb.pipe.bend_radius).holds(points), ASTRAY * site.cost_model.length, math.inf)
    found[rooms.ducts_for(limb.pipe.outer_radius).holds(points)] = 0
    return found


@lean_kernel
def _write_prices(rails: Rails, cost_model: CostModel, legs: Floats, corners: Floats) -> None:
    """By stop, of the leg to the next; and by node, of a corner."""
    for stop in range(len(legs) - 1):
        legs[stop] = leg_cost(cost_model, point_of(rails, 2 * stop), point_of(rails, 2 * stop + 2), False)
    for node in range(len(corners)):
        corners[node] = corner_cost(cost_model, vector_at(rails.points, node, 0))


@lean_kernel
def _spread(
    frontier: Frontier,
    rails: Rails,
    legs: Floats,
    corners: Floats,
    surcharges: Floats,
    sources: Integers,
    costs: Floats,
    found: Floats,
) -> None:
    """Dijkstra's search, by state."""
    reset(frontier)
    for source in range(len(sources)):
        if costs[source] < math.inf:
            _offer(frontier, found, sources[source], costs[source])
    while frontier.counts[QUEUED]:
        state, cost = pop(frontier)
        if cost > found[state]:
            continue
        stop, node = state >> 1, rails.node[state >> 1]
        ahead = state_ahead(rails, state, 0.0)
        if ahead != NO_STATE and surcharges[rails.node[ahead >> 1]] < math.inf:
            surcharge = min(surcharges[node], surcharges[rails.node[ahead >> 1]])
            step = legs[min(stop, ahead >> 1)] + surcharge * abs(rails.along[ahead >> 1] - rails.along[stop])
            _offer(frontier, found, ahead, cost + step)
        for index in range(rails.first_stop[node], rails.first_stop[node + 1]):
            if rails.stops[index] != stop:
                _offer(frontier, found, 2 * rails.stops[index], cost + corners[node])
                _offer(frontier, found, 2 * rails.stops[index] + 1, cost + corners[node])


@lean_kernel
def _offer(frontier: Frontier, found: Floats, state: int, cost: float) -> None:
    if cost < found[state] - 1e-9 and frontier.counts[QUEUED] < len(frontier.queue_labels):
        found[state] = cost
        push(frontier, state, cost)


@lean_kernel
def _write_ways_in(
    rails: Rails, cost_model: CostModel, ports: Ports, bend_radius: float, lasts: Integers, legs: Floats
) -> None:
    for port in range(len(lasts)):
        outward = ports.states[port]
        last = lasts[port] = _last_state_before(rails, outward, ports.arm_lengths[port] - bend_radius)
        if last != NO_STATE:
            here, node = point_of(rails, last), point_of(rails, outward)
            is_past = (rails.along[last >> 1] < rails.along[outward >> 1]) == (last & 1)
            legs[port] = (
                -leg_cost(cost_model, node, here, False) if is_past else leg_cost(cost_model, here, node, False)
            )


@lean_kernel
def _last_state_before(rails: Rails, outward: int, short: float) -> int:
    """The last state on the way into a port that is at least `short` of its node, or NO_STATE."""
    if short > 1e-5:
        behind = state_ahead(rails, outward, short)
        return NO_STATE if behind == NO_STATE else behind ^ 1
    state = outward ^ 1
    beyond = state_ahead(rails, state, 0.0)
    while beyond != NO_STATE and abs(rails.along[beyond >> 1] - rails.along[outward >> 1]) <= 1e-5 - short:
        state, beyond = beyond, state_ahead(rails, beyond, 0.0)
    return int(state)
