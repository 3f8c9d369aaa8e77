"""What it costs a run to end in the ports at its upper node."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedesk.compiled import lean_kernel
from pipedesk.routing.rules.costs import corner_cost, leg_cost
from pipedesk.routing.rules.legs import shortest_leg
from pipedesk.routing.search.detailed.rails import NO_STATE, Rails, heading_of, point_of, state_ahead
from pipedesk.routing.search.detailed.sweep import (
    Ports,
    Reached,
    Way,
    arm_penalty,
    closes_loop,
    elbow_penalty,
    leg_from_port,
    piece_penalty,
    turn_tangent,
)
from pipedesk.routing.world.cells import Cells
from pipedesk.routing.world.shapes import straight
from pipedesk.routing.world.vectors import Floats, Integers, Vector, distance, moved

NO_PORT = -1
PORTS_A_SLICE = 10_000
"""Between two looks at the clock."""


class Goal(NamedTuple):
    """The ports at a run's upper node. All is by port, but for `port_at`."""

    ports: Ports
    port_at: Integers
    """By state, its first port."""
    beyond: Floats
    """About the least that the rest of the tree costs."""
    so_far: Floats
    lasts: Integers
    last_legs: Floats
    """These three are as in Heuristic."""
    is_priced: NDArray[np.bool_]
    costs: Floats
    corners: Integers
    """The cheapest way in that is known, and its last corner as in Reached."""


@lean_kernel
def _penalty_into(
    rails: Rails,
    way: Way,
    cells: Cells,
    left: Ports,
    reached: Reached,
    ports: Ports,
    port: int,
    corner: int,
    start: Vector,
) -> float:
    """What the last leg pays from `start` on, with the port's arm. The sweep set out from the `left` ports."""
    node, along = point_of(rails, ports.states[port]), heading_of(rails, ports.states[port] ^ 1)
    if closes_loop(rails, way, left, reached, corner, straight(start, node), along):
        return math.inf
    rest = straight(start, moved(node, along, -ports.arm_lengths[port]))
    return piece_penalty(way, cells, rest, way.girth) + arm_penalty(rails, way, cells, ports, port)


@lean_kernel
def price_arrivals(
    rails: Rails, way: Way, cells: Cells, left: Ports, reached: Reached, goal: Goal, bound: float
) -> int:
    """Prices the ports that the sweep has got to, by which a tree may cost less than `bound`. Returns how many."""
    count = 0
    for port in range(len(goal.costs)):
        if goal.is_priced[port]:
            continue
        last = goal.lasts[port]
        cost = reached.costs[last] + goal.last_legs[port]
        if count == PORTS_A_SLICE:
            break
        if cost + goal.beyond[port] < bound:
            goal.is_priced[port], count = True, count + 1
            start = moved(point_of(rails, last), heading_of(rails, last), -way.bend_radius)
            cost += _penalty_into(rails, way, cells, left, reached, goal.ports, port, reached.corners[last], start)
            if cost < goal.costs[port]:
                goal.costs[port], goal.corners[port] = cost, reached.corners[last]
    return count


@lean_kernel
def _spool_length(way: Way, left: Ports, source: int, ports: Ports, port: int) -> float:
    """The least, from one port straight to another. Between two nozzles there is no fitting to make room for."""
    if not ports.are_nozzles:
        return leg_from_port(way, left, source, ports.arm_lengths[port], 0.0)
    return 0.0 if left.are_nozzles else leg_from_port(way, left, source, 0.0, ports.arm_lengths[port])


@lean_kernel
def price_spools(rails: Rails, way: Way, cells: Cells, left: Ports, leaving: Floats, goal: Goal, first: int) -> None:
    """Finds the straights from fitting to fitting that are too short to hold a place to turn, which a sweep misses."""
    ports, costs = goal.ports, goal.costs
    for source in range(first, min(first + PORTS_A_SLICE, len(leaving))):
        if leaving[source] == math.inf:
            continue
        start = left.states[source]
        at, along = point_of(rails, start), heading_of(rails, start)
        swept = state_ahead(rails, start, leg_from_port(way, left, source, way.bend_radius, 0.0))
        state, is_covered = state_ahead(rails, start, 0.0), False
        while state != NO_STATE and not is_covered:
            port, end = goal.port_at[state ^ 1], point_of(rails, state)
            beyond = -math.inf if swept == NO_STATE else distance(at, end) - distance(at, point_of(rails, swept))
            is_covered = beyond > 0
            while 0 <= port < len(costs) and ports.states[port] == state ^ 1:
                is_covered &= beyond + way.bend_radius >= ports.arm_lengths[port]
                cost = leaving[source] + leg_cost(way.cost_model, at, end, True)
                arm, other_arm = left.arm_lengths[source], ports.arm_lengths[port]
                if cost < costs[port] and distance(at, end) >= _spool_length(way, left, source, ports, port) - 1e-5:
                    if arm + other_arm < distance(at, end):
                        spool = straight(moved(at, along, arm), moved(end, along, -other_arm))
                        cost += piece_penalty(way, cells, spool, way.girth)
                    cost += arm_penalty(rails, way, cells, left, source) + arm_penalty(rails, way, cells, ports, port)
                    if cost < costs[port]:
                        costs[port], goal.corners[port] = cost, -1 - source
                port += max(1, len(costs) // 2)  # the same state as a branch
            state = state_ahead(rails, state, 0.0)


@lean_kernel
def price_close_turns(
    rails: Rails, way: Way, cells: Cells, left: Ports, reached: Reached, goal: Goal, bound: float, first: int
) -> None:
    """Finds the ways whose last corner is too near the port to leave a place to turn, which a sweep misses."""
    ports, costs = goal.ports, goal.costs
    for port in range(first, min(first + PORTS_A_SLICE, len(costs))):
        limit = bound - goal.beyond[port]
        if goal.so_far[port] + goal.beyond[port] >= bound or limit <= 0:
            continue
        outward, arm = ports.states[port], ports.arm_lengths[port]
        node, along = point_of(rails, outward), heading_of(rails, outward ^ 1)
        behind = state_ahead(rails, outward, leg_from_port(way, ports, port, 0.0, 0.0))
        while behind != NO_STATE:
            at, place = point_of(rails, behind), rails.node[behind >> 1]
            swept = state_ahead(rails, behind ^ 1, shortest_leg(way.min_straight, way.bend_radius, way.bend_radius))
            if swept != NO_STATE and distance(at, point_of(rails, swept)) - way.bend_radius <= distance(at, node) - arm:
                break
            for index in range(2 * rails.first_stop[place], 2 * rails.first_stop[place + 1]):
                corner = 2 * rails.stops[index >> 1] + (index & 1)
                if reached.costs[corner] >= limit:
                    continue
                cost = (
                    reached.costs[corner] + corner_cost(way.cost_model, at) + leg_cost(way.cost_model, at, node, True)
                )
                if cost >= min(limit, costs[port]):
                    continue
                tangent = turn_tangent(rails, way, left, reached, corner, behind ^ 1)
                if leg_from_port(way, ports, port, tangent, 0.0) <= distance(at, node) + 1e-5:
                    penalty, start = elbow_penalty(rails, way, cells, corner, along)
                    cost += penalty + _penalty_into(rails, way, cells, left, reached, ports, port, corner, start)
                    if cost < costs[port]:
                        costs[port], goal.corners[port] = cost, corner
            behind = state_ahead(rails, behind, 0.0)
