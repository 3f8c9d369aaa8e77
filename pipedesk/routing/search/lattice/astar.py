"""A* over (node, heading): the cheapest route for one pipe, with real elbows.

A state is a node where the next corner may be. The pipe is known to be clear up to one bend radius short
of it, because from there on it may be an arc. A turn goes a whole shortest leg, so every route has room for
its elbows. Clearance is the dear part, so a move is tested only when it reaches the head of the queue.
"""

import math
from typing import NamedTuple

from pipedesk.compiled import lean_kernel
from pipedesk.routing.rules.clearance import Girth
from pipedesk.routing.rules.costs import CostModel, corner_cost, leg_cost
from pipedesk.routing.rules.self_clash import runs_into_itself
from pipedesk.routing.search.frontier import (
    LABELS,
    MOVE,
    PARENT,
    QUEUED,
    STATE,
    Frontier,
    add_label,
    is_settled,
    pop,
    push,
    reset,
    scramble,
    settle,
)
from pipedesk.routing.search.lattice.heuristic import NO_WAY, Heuristic, estimate
from pipedesk.routing.search.lattice.leads import Leads
from pipedesk.routing.search.lattice.nodes import (
    NO_LINE,
    Lattice,
    Node,
    direction,
    heading_of,
    next_line,
    node_of,
    on_line,
    position,
    state_of,
)
from pipedesk.routing.world.cells import Cells, penalty_on
from pipedesk.routing.world.shapes import bend, straight
from pipedesk.routing.world.vectors import Floats, Vector, moved

LEAVE, STEP, TURN, FINISH = range(4)
_TESTED = 4
"""Added to a move whose penalties are in its cost."""
_NO_CORNER = -1
EXHAUSTED, UNFINISHED, FULL = -1, -2, -3


class Course(NamedTuple):
    """One service, searched from one of its ends."""

    lattice: Lattice
    heuristic: Heuristic
    cost_model: CostModel
    start: Leads
    goal: Leads
    girth: Girth
    bend_radius: float
    shortest_leg: float


class Terms(NamedTuple):
    """What changes from one search to the next."""

    penalties: Floats
    pipe_penalties: Floats
    """The head of `penalties`, without the barriers."""
    limit: float
    """Routes that cost this much or more, penalties included, are of no use."""
    heuristic_weight: float
    """The route costs at most this many times the least."""
    jitter: float
    """The most that is added to a corner at random, to pick among equal routes."""
    seed: int
    minds_itself: bool
    """Whether to refuse routes that run into themselves. Slower, and it may miss the best."""


@lean_kernel
def _begin(frontier: Frontier, course: Course, terms: Terms) -> None:
    reset(frontier)
    for heading in range(6):
        tip = tip_of(course.start, heading)
        if tip[0] != NO_LINE:
            cost = leg_cost(course.cost_model, course.start.at, position(course.lattice, tip), True)
            _offer(frontier, course, terms, state_of(tip, heading), _NO_CORNER, LEAVE, cost)


@lean_kernel
def advance(
    frontier: Frontier, course: Course, terms: Terms, cells: Cells, most_steps: int, is_new: bool
) -> tuple[int, int]:
    """Begins a search or goes on with it.

    Returns how many points its route has in `frontier.corners`, or EXHAUSTED, UNFINISHED or FULL; and the steps.
    """
    if is_new:
        _begin(frontier, course, terms)
    labels = frontier.labels
    for step in range(most_steps):
        if frontier.counts[QUEUED] == 0:
            return EXHAUSTED, step
        if frontier.counts[LABELS] + 16 > len(labels):
            return FULL, step
        label, priority = pop(frontier)
        state, corner, move = labels[label, STATE], labels[label, PARENT], labels[label, MOVE]
        finishes = move % _TESTED == FINISH
        key = _key(frontier, terms, state, corner)
        if not finishes and is_settled(frontier, key):
            continue
        if move < _TESTED:
            penalty = _penalty(frontier, course, terms, cells, label)
            frontier.costs[label] += penalty
            if penalty > 0:
                if frontier.costs[label] + _still_to_pay(course, state, move) < terms.limit:
                    labels[label, MOVE] += _TESTED
                    push(frontier, label, priority + penalty)
                continue
        if finishes:
            return _trace(frontier, course, label, course.goal.at), step
        settle(frontier, label, key)
        _expand(frontier, course, terms, label)
    return UNFINISHED, most_steps


@lean_kernel
def _trace(frontier: Frontier, course: Course, label: int, end: Vector) -> int:
    """Writes a label's route into `frontier.corners`, from `end` back to the start. Returns how many points."""
    count, point = 0, end
    while True:
        frontier.corners[count, 0], frontier.corners[count, 1], frontier.corners[count, 2] = point
        count += 1
        if label == _NO_CORNER or count == len(frontier.corners):
            return count
        label = frontier.labels[label, PARENT]
        if label == _NO_CORNER:
            point = course.start.at
        else:
            point = position(course.lattice, node_of(frontier.labels[label, STATE]))


@lean_kernel
def tip_of(leads: Leads, heading: int) -> Node:
    return leads.tips[heading, 0], leads.tips[heading, 1], leads.tips[heading, 2]


@lean_kernel
def _key(frontier: Frontier, terms: Terms, state: int, corner: int) -> int:
    """Routes with the same key are rivals. To mind itself, a search keeps those with different last corners."""
    if terms.minds_itself and corner != _NO_CORNER:
        return scramble(scramble(state) + frontier.labels[corner, STATE])
    return state


@lean_kernel
def _still_to_pay(course: Course, state: int, move: int) -> float:
    return 0.0 if move == FINISH else estimate(course.heuristic, node_of(state), heading_of(state))


@lean_kernel
def _offer(frontier: Frontier, course: Course, terms: Terms, state: int, corner: int, move: int, cost: float) -> None:
    to_pay = _still_to_pay(course, state, move)
    if cost + to_pay >= terms.limit or to_pay > NO_WAY**0.5:
        return
    if move == FINISH or not is_settled(frontier, _key(frontier, terms, state, corner)):
        add_label(frontier, state, corner, move, cost, cost + terms.heuristic_weight * to_pay)


@lean_kernel
def _expand(frontier: Frontier, course: Course, terms: Terms, label: int) -> None:
    """A label's parent is the label of its last corner."""
    lattice, cost_model, state, cost = (
        course.lattice,
        course.cost_model,
        frontier.labels[label, STATE],
        frontier.costs[label],
    )
    node, arriving = node_of(state), heading_of(state)
    here = position(lattice, node)
    turned = cost + corner_cost(cost_model, here) + terms.jitter * scramble((state >> 3) + terms.seed) / 2.0**62
    for heading in range(6):
        axis, turns = heading >> 1, heading != arriving
        if heading == arriving ^ 1:
            continue
        line = next_line(lattice, node, heading, course.shortest_leg if turns else 0.0)
        if line != NO_LINE:
            ahead = on_line(node, axis, line)
            onward = (turned if turns else cost) + leg_cost(cost_model, here, position(lattice, ahead), turns)
            corner = label if turns else frontier.labels[label, PARENT]
            _offer(frontier, course, terms, state_of(ahead, heading), corner, TURN if turns else STEP, onward)
        tip = tip_of(course.goal, heading ^ 1)
        at_or_before_tip = (tip[axis] - node[axis]) * (1 - 2 * (heading & 1)) >= 0
        if turns and at_or_before_tip and on_line(node, axis, tip[axis]) == tip:
            total = turned + leg_cost(cost_model, here, course.goal.at, True)
            _offer(frontier, course, terms, state_of(tip, heading), label, FINISH, total)


@lean_kernel
def _penalty(frontier: Frontier, course: Course, terms: Terms, cells: Cells, label: int) -> float:
    labels, radius = frontier.labels, course.bend_radius
    state, corner, move = labels[label, STATE], labels[label, PARENT], labels[label, MOVE]
    penalty = move_penalty(
        course, terms, cells, state, _NO_CORNER if corner == _NO_CORNER else labels[corner, STATE], move
    )
    if terms.minds_itself and penalty < math.inf:
        end = moved(position(course.lattice, node_of(state)), direction(heading_of(state)), -radius)
        count = _trace(frontier, course, label, course.goal.at if move == FINISH else end)
        if runs_into_itself(frontier.corners[:count], radius, course.girth.radius):
            return math.inf
    return penalty


@lean_kernel
def move_penalty(course: Course, terms: Terms, cells: Cells, state: int, corner_state: int, move: int) -> float:
    """The penalties on the stretch of true centre line that a move to `state` adds. A FINISH need not turn."""
    lattice, radius, node, heading = course.lattice, course.bend_radius, node_of(state), heading_of(state)
    along = direction(heading)
    end = moved(position(lattice, node), along, -radius)
    penalty = 0.0
    if move == LEAVE:
        start = moved(course.start.at, along, course.start.ways_out[heading])
        penalty += penalty_on(cells, straight(course.start.at, start), course.girth, terms.pipe_penalties)
    elif move == STEP:
        behind = on_line(node, heading >> 1, node[heading >> 1] - 1 + 2 * (heading & 1))
        start = moved(position(lattice, behind), along, -radius)
    else:
        corner, turns = position(lattice, node_of(corner_state)), heading_of(corner_state) != heading
        start = moved(corner, along, radius if turns else -radius)
        if radius > 0 and turns:
            arc = bend(corner, direction(heading_of(corner_state)), along, radius)
            penalty += penalty_on(cells, arc, course.girth, terms.penalties)
        if move == FINISH:
            end = moved(course.goal.at, along, -course.goal.ways_out[heading ^ 1])
            penalty += penalty_on(cells, straight(end, course.goal.at), course.girth, terms.pipe_penalties)
    if penalty < math.inf:
        penalty += penalty_on(cells, straight(start, end), course.girth, terms.penalties)
    return penalty
