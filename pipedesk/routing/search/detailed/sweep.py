"""A* along the rails for one run, from all the ports at one end to the promising ones at the other.

As in open space, a state is a node where the next corner may be: the pipe is known to be clear up to one bend
radius short of it, and a move is tested only when it reaches the head of the queue.
"""

import math
from typing import NamedTuple

from pipedesk.compiled import lean_kernel
from pipedesk.routing.rules.clearance import Girth, spacing
from pipedesk.routing.rules.costs import CostModel, corner_cost, leg_cost
from pipedesk.routing.rules.legs import elbow_length, shortest_leg
from pipedesk.routing.rules.self_clash import heads_back
from pipedesk.routing.search.detailed.rails import NO_STATE, Rails, heading_of, point_of, state_ahead
from pipedesk.routing.search.detailed.rooms import Rooms, length_astray
from pipedesk.routing.search.frontier import (
    LABELS,
    MOVE,
    PARENT,
    QUEUED,
    STATE,
    Frontier,
    add_label,
    pop,
    push,
    reset,
    scramble,
)
from pipedesk.routing.world.cells import Cells, penalty_on
from pipedesk.routing.world.shapes import CLEARANCE, RADIUS, Shape, bend, shape_in, straight, too_near
from pipedesk.routing.world.vectors import Floats, Integers, Vector, distance, moved

_LEAVE, _STEP, _TURN, _TESTED = range(4)
_LEGS_IN_A_LOOP = 10
ASTRAY = 2.0
"""The surcharge on length outside the ducts, so that turning room is only used where the track leaves none."""


class Ports(NamedTuple):
    """The ways in which a run may end at its node. The arm is the straight that belongs to the node."""

    states: Integers
    """Pointing away from the node."""
    arm_lengths: Floats
    arm_radii: Floats
    are_nozzles: bool
    """Then the arms are known to be clear of all but pipes."""


class Way(NamedTuple):
    """One run, and the terms of this search."""

    rooms: Rooms
    cost_model: CostModel
    girth: Girth
    bend_radius: float
    min_straight: float
    penalties: Floats
    pipe_penalties: Floats
    own: Floats
    """The pieces of its own service that are laid already."""
    jitter: float
    seed: int
    beyond: Floats
    """By state, about the least that the rest of the whole tree costs."""


class Reached(NamedTuple):
    """By state."""

    costs: Floats
    corners: Integers
    """The state in which the pipe reached its last corner; or, from -1 down, the port that it left."""


@lean_kernel
def leg_from_port(way: Way, ports: Ports, port: int, fitting: float, exempt: float) -> float:
    """The shortest leg from a port to a fitting, or else to a nozzle that is `exempt` for so far."""
    arm = ports.arm_lengths[port]
    if ports.are_nozzles:
        return shortest_leg(way.min_straight, 0.0, fitting, max(arm, exempt))
    return shortest_leg(way.min_straight, arm, fitting, exempt)


@lean_kernel
def set_out(frontier: Frontier, rails: Rails, way: Way, ports: Ports, costs: Floats, reached: Reached) -> None:
    """Begins a sweep, from ports that start at `costs`."""
    reset(frontier)
    for port in range(len(costs)):
        if costs[port] < math.inf:
            leg = leg_from_port(way, ports, port, way.bend_radius, 0.0)
            _go_on(frontier, rails, way, reached, ports.states[port], leg, -1 - port, costs[port])


@lean_kernel
def least_ahead(frontier: Frontier) -> float:
    """About the least that a tree costs which the sweep has not got to yet."""
    has_more = frontier.counts[QUEUED] and frontier.counts[LABELS] + 64 < len(frontier.labels)
    return frontier.queue_priorities[0] if has_more else math.inf


@lean_kernel
def sweep(
    frontier: Frontier,
    rails: Rails,
    way: Way,
    cells: Cells,
    ports: Ports,
    reached: Reached,
    bound: float,
    most_steps: int,
) -> int:
    """Fills in `reached` until all that is ahead costs at least `bound`. Returns the steps."""
    labels, steps = frontier.labels, 0
    while least_ahead(frontier) < bound and steps < most_steps:
        label, _ = pop(frontier)
        state, cost, steps = labels[label, STATE], frontier.costs[label], steps + 1
        if reached.costs[state] < math.inf:
            continue
        penalty = (
            0.0 if labels[label, MOVE] == _TESTED else _move_penalty(rails, way, cells, ports, reached, labels, label)
        )
        if penalty:
            labels[label, MOVE] = _TESTED
            if penalty < math.inf:
                frontier.costs[label] += penalty
                push(frontier, label, cost + penalty + way.beyond[state])
            continue
        reached.costs[state], reached.corners[state] = cost, labels[label, PARENT]
        _expand(frontier, rails, way, ports, reached, state)
    return steps


@lean_kernel
def _is_open(way: Way, reached: Reached, state: int) -> bool:
    return bool(state != NO_STATE and reached.costs[state] == math.inf and way.beyond[state] < math.inf)


@lean_kernel
def _go_on(
    frontier: Frontier, rails: Rails, way: Way, reached: Reached, state: int, leg: float, corner: int, cost: float
) -> None:
    """Leaves a corner or a port for the first place that may turn, which is at least a `leg` away."""
    ahead = state_ahead(rails, state, leg)
    if _is_open(way, reached, ahead):
        cost += leg_cost(way.cost_model, point_of(rails, state), point_of(rails, ahead), True)
        add_label(frontier, ahead, corner, _LEAVE if corner < 0 else _TURN, cost, cost + way.beyond[ahead])


@lean_kernel
def _expand(frontier: Frontier, rails: Rails, way: Way, ports: Ports, reached: Reached, state: int) -> None:
    here, cost = point_of(rails, state), reached.costs[state]
    ahead = state_ahead(rails, state, 0.0)
    if _is_open(way, reached, ahead):
        onward = cost + leg_cost(way.cost_model, here, point_of(rails, ahead), False)
        add_label(frontier, ahead, reached.corners[state], _STEP, onward, onward + way.beyond[ahead])
    node = rails.node[state >> 1]
    cost += corner_cost(way.cost_model, here) + way.jitter * scramble(node + way.seed) / 2.0**62
    for index in range(2 * rails.first_stop[node], 2 * rails.first_stop[node + 1]):
        turned = 2 * rails.stops[index >> 1] + (index & 1)
        tangent = turn_tangent(rails, way, ports, reached, state, turned)
        if tangent < math.inf:
            _go_on(
                frontier,
                rails,
                way,
                reached,
                turned,
                shortest_leg(way.min_straight, tangent, way.bend_radius),
                state,
                cost,
            )


@lean_kernel
def turn_tangent(rails: Rails, way: Way, ports: Ports, reached: Reached, state: int, turned: int) -> float:
    """What the elbow from one state to another at its node takes of each leg. Infinity where there can be none."""
    arriving = heading_of(rails, state)
    tangent = elbow_length(arriving, heading_of(rails, turned), way.bend_radius)
    if turned >> 1 == state >> 1 or tangent == math.inf:
        return math.inf
    if tangent <= way.bend_radius + 1e-6:  # every state has room for a square corner
        return tangent
    corner = reached.corners[state]
    if corner < 0:
        corner, leg = ports.states[-1 - corner], leg_from_port(way, ports, -1 - corner, tangent, 0.0)
    else:
        leg = shortest_leg(
            way.min_straight, elbow_length(heading_of(rails, corner), arriving, way.bend_radius), tangent
        )
    return tangent if leg <= distance(point_of(rails, corner), point_of(rails, state)) else math.inf


@lean_kernel
def _move_penalty(
    rails: Rails, way: Way, cells: Cells, ports: Ports, reached: Reached, labels: Integers, label: int
) -> float:
    state, corner, radius = labels[label, STATE], labels[label, PARENT], way.bend_radius
    along, penalty = heading_of(rails, state), 0.0
    if labels[label, MOVE] == _STEP:
        start = moved(point_of(rails, state - 2 + 4 * (state & 1)), along, -radius)
    elif labels[label, MOVE] == _LEAVE:
        start = moved(point_of(rails, ports.states[-1 - corner]), along, ports.arm_lengths[-1 - corner])
        penalty += arm_penalty(rails, way, cells, ports, -1 - corner)
    else:
        penalty, start = elbow_penalty(rails, way, cells, corner, along)
    piece = straight(start, moved(point_of(rails, state), along, -radius))
    if penalty == math.inf or closes_loop(rails, way, ports, reached, corner, piece, along):
        return math.inf
    return penalty + piece_penalty(way, cells, piece, way.girth)


@lean_kernel
def elbow_penalty(rails: Rails, way: Way, cells: Cells, corner: int, leaving: Vector) -> tuple[float, Vector]:
    """What the elbow at a corner pays, and the point at which it ends."""
    at, arriving, radius = point_of(rails, corner), heading_of(rails, corner), way.bend_radius
    arc = bend(at, arriving, leaving, radius)
    penalty = piece_penalty(way, cells, arc, way.girth)
    if distance(at, arc.a) < radius - 1e-6:  # a gentle bend starts later than the square one allowed for
        penalty += piece_penalty(way, cells, straight(moved(at, arriving, -radius), arc.a), way.girth)
    return penalty, arc.b


@lean_kernel
def closes_loop(
    rails: Rails, way: Way, ports: Ports, reached: Reached, corner: int, piece: Shape, along: Vector
) -> bool:
    """Whether a piece runs into one of the last few legs. Where a jog is too short for two elbows, a loop is not."""
    has_doubled_back, following, next_but_one = False, along, along
    if corner >= 0:
        piece = straight(point_of(rails, corner), piece.b)  # so that its elbow counts too
    for legs_between in range(_LEGS_IN_A_LOOP):
        if corner < 0:
            break
        before = reached.corners[corner]
        earlier = heading_of(rails, corner)
        has_doubled_back |= heads_back(along, earlier) or heads_back(next_but_one, earlier)
        following, next_but_one = earlier, following
        if has_doubled_back and legs_between:
            leg = straight(
                point_of(rails, ports.states[-1 - before] if before < 0 else before), point_of(rails, corner)
            )
            if too_near(piece, leg, 2 * way.girth.radius):
                return True
        corner = before
    return False


@lean_kernel
def piece_penalty(way: Way, cells: Cells, piece: Shape, girth: Girth) -> float:
    penalty = ASTRAY * way.cost_model.length * length_astray(way.rooms, piece, girth.radius)
    if penalty == math.inf or touches(piece, girth, way.own):
        return math.inf
    return penalty + penalty_on(cells, piece, girth, way.penalties)


@lean_kernel
def touches(piece: Shape, girth: Girth, own: Floats) -> bool:
    """Whether a piece is too near any of a few that are not in the world."""
    for row in range(len(own)):
        if too_near(piece, shape_in(own, row), spacing(girth, own[row, RADIUS], own[row, CLEARANCE])):
            return True
    return False


@lean_kernel
def arm_penalty(rails: Rails, way: Way, cells: Cells, ports: Ports, port: int) -> float:
    state = ports.states[port]
    arm = straight(
        point_of(rails, state), moved(point_of(rails, state), heading_of(rails, state), ports.arm_lengths[port])
    )
    girth = Girth(ports.arm_radii[port], way.girth.clearance)
    return (
        penalty_on(cells, arm, girth, way.pipe_penalties)
        if ports.are_nozzles
        else piece_penalty(way, cells, arm, girth)
    )
