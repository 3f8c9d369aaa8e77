"""Builds the part of a service's exploded graph that routes up to some cost can use."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedesk.compiled import lean_kernel
from pipedesk.routing.multicommodity.graph import (
    BETWEEN,
    FIRST_LEG,
    LAST_LEG,
    SINK,
    SOURCE,
    Graph,
    Numbers,
    distances,
    fans_of,
)
from pipedesk.routing.rules.costs import corner_cost, leg_cost
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.frontier import MOST_LABELS, QUEUED, Frontier, pop, push, reset
from pipedesk.routing.search.lattice.astar import FINISH, LEAVE, STEP, TURN, Course, Terms, move_penalty, tip_of
from pipedesk.routing.search.lattice.heuristic import NO_WAY, estimate
from pipedesk.routing.search.lattice.nodes import NO_LINE, heading_of, next_line, node_of, on_line, position, state_of
from pipedesk.routing.world.cells import Cells
from pipedesk.routing.world.shapes import boxes_apart
from pipedesk.routing.world.vectors import Floats, Integers, Vector

MOST_ARCS = MOST_LABELS // 2
"""Of one graph. A pass over it then takes well under a second, and fits the search's queue."""
ARCS_A_STEP = 2
"""Making this many is about as much work as a step of the lattice search."""
_VERTICES, _ARCS, _CUT_OFF = range(3)
_SLICE = 50_000
_MOST_IN_A_FAN = 16


class TooManyArcs(Exception):
    pass


class Exploded(NamedTuple):
    graph: Graph
    is_whole: bool
    """Whether the limit left no route out."""


class _Flood(NamedTuple):
    counts: Integers
    vertex_at: Numbers
    """By node and heading; 0 until it is reached."""
    on_end_leg: Numbers
    """The same for the first and the last leg: by leg, heading and line."""
    states: Integers
    legs: NDArray[np.int8]
    reached: Floats
    tails: Numbers
    heads: Numbers
    costs: Floats
    corridor: Floats
    """Boxes that hold the nodes. With none, the whole room does."""


def explode(
    context: SearchContext, course: Course, terms: Terms, direct_cost: float, corridor: Floats, most_arcs: int
) -> Exploded:
    """`direct_cost` is that of the route with no corner. Raises TooManyArcs."""
    flood = _Flood(
        counts=np.array([2, 0, 0], np.int64),
        vertex_at=np.zeros((*course.lattice.counts, 6), np.int32),
        on_end_leg=np.zeros((3, 6, course.lattice.counts.max()), np.int32),
        states=np.empty(most_arcs + 2, np.int64),
        legs=np.empty(most_arcs + 2, np.int8),
        reached=np.empty(most_arcs + 2),
        tails=np.empty(most_arcs, np.int32),
        heads=np.empty(most_arcs, np.int32),
        costs=np.empty(most_arcs),
        corridor=corridor,
    )
    flood.states[:2], flood.legs[:2], flood.reached[:2] = (-2, -1), (FIRST_LEG, LAST_LEG), (0, math.inf)
    frontier, cells = context.frontier, context.world.cells
    _begin(frontier, flood, course, terms, cells, direct_cost)
    while frontier.counts[QUEUED]:
        arcs_before = flood.counts[_ARCS]
        if not _advance(frontier, flood, course, terms, cells):
            raise TooManyArcs
        context.effort.spend(int(flood.counts[_ARCS] - arcs_before) // ARCS_A_STEP)
    return _trimmed(context, flood, terms.limit)


def _trimmed(context: SearchContext, flood: _Flood, limit: float) -> Exploded:
    """Leaves out what cannot reach the goal within the limit, and puts the rest in order."""
    vertices, arcs, was_cut_off = flood.counts.tolist()
    tails, heads, costs = flood.tails[:arcs], flood.heads[:arcs], flood.costs[:arcs]
    to_goal = distances(context.frontier, fans_of(heads, tails, vertices), costs, np.array([SINK], np.int32))
    context.effort.spend(arcs // (5 * ARCS_A_STEP))
    through = flood.reached[tails] + costs + to_goal[heads]
    is_kept = np.isfinite(through) & (through <= limit)
    is_whole = not was_cut_off and np.count_nonzero(is_kept) == np.count_nonzero(np.isfinite(through))
    tails, heads, costs = tails[is_kept], heads[is_kept], costs[is_kept]
    excess = np.maximum(costs + to_goal[heads] - to_goal[tails], 0)

    is_used = np.zeros(vertices, bool)
    is_used[tails] = is_used[heads] = is_used[:2] = True
    used = np.flatnonzero(is_used)
    used = used[np.argsort(flood.states[used], kind="stable")]
    renumbered = np.empty(vertices, np.int32)
    renumbered[used] = np.arange(len(used))
    order = fans_of(renumbered[tails], heads, len(used)).arcs
    context.effort.clock.check()
    tails, heads = renumbered[tails[order]], renumbered[heads[order]]
    leaving, entering = fans_of(tails, heads, len(used)), fans_of(heads, tails, len(used))
    graph = Graph(flood.states[used], flood.legs[used], tails, heads, excess[order], to_goal[used], leaving, entering)
    return Exploded(graph, is_whole)


@lean_kernel
def _begin(frontier: Frontier, flood: _Flood, course: Course, terms: Terms, cells: Cells, direct_cost: float) -> None:
    reset(frontier)
    if direct_cost < math.inf:
        flood.tails[0], flood.heads[0], flood.costs[0], flood.counts[_ARCS] = SOURCE, SINK, direct_cost, 1
    for heading in range(6):
        tip = tip_of(course.start, heading)
        if tip[0] != NO_LINE:
            cost = leg_cost(course.cost_model, course.start.at, position(course.lattice, tip), True)
            _try_arc(frontier, flood, course, terms, cells, SOURCE, state_of(tip, heading), FIRST_LEG, LEAVE, cost)


@lean_kernel
def _advance(frontier: Frontier, flood: _Flood, course: Course, terms: Terms, cells: Cells) -> bool:
    """Gives some more vertices their arcs, nearest first. False if there is no room for them."""
    for _ in range(_SLICE):
        if frontier.counts[QUEUED] == 0:
            break
        if flood.counts[_ARCS] + _MOST_IN_A_FAN > len(flood.tails):
            return False
        vertex, reached = pop(frontier)
        if reached <= flood.reached[vertex]:
            _fan_out(frontier, flood, course, terms, cells, vertex)
    return True


@lean_kernel
def _fan_out(frontier: Frontier, flood: _Flood, course: Course, terms: Terms, cells: Cells, vertex: int) -> None:
    lattice, cost_model = course.lattice, course.cost_model
    node, arriving = node_of(flood.states[vertex]), heading_of(flood.states[vertex])
    here, leg = position(lattice, node), flood.legs[vertex]
    for heading in range(6):
        axis, turns, sign = heading >> 1, heading != arriving, 1 - 2 * (heading & 1)
        if heading == arriving ^ 1 or (turns and leg == LAST_LEG):
            continue
        elbow = corner_cost(cost_model, here) if turns else 0.0
        line = next_line(lattice, node, heading, course.shortest_leg if turns else 0.0)
        tip = tip_of(course.goal, heading ^ 1)
        faces_goal = on_line(node, axis, tip[axis]) == tip and (tip[axis] - node[axis]) * sign >= 0
        may_be_last = faces_goal and (turns or leg == LAST_LEG)
        finishes = may_be_last and (line == NO_LINE or (line - tip[axis]) * sign > 0)
        if finishes:
            cost = elbow + leg_cost(cost_model, here, course.goal.at, turns)
            _try_arc(frontier, flood, course, terms, cells, vertex, state_of(tip, heading), LAST_LEG, FINISH, cost)
        if line != NO_LINE:
            ahead, move = on_line(node, axis, line), TURN if turns else STEP
            state, cost = state_of(ahead, heading), elbow + leg_cost(cost_model, here, position(lattice, ahead), turns)
            if leg != LAST_LEG:
                _try_arc(frontier, flood, course, terms, cells, vertex, state, BETWEEN if turns else leg, move, cost)
            if may_be_last and not finishes:
                _try_arc(frontier, flood, course, terms, cells, vertex, state, LAST_LEG, move, cost)


@lean_kernel
def _try_arc(
    frontier: Frontier,
    flood: _Flood,
    course: Course,
    terms: Terms,
    cells: Cells,
    tail: int,
    state: int,
    leg: int,
    move: int,
    cost: float,
) -> None:
    node, heading, counts = node_of(state), heading_of(state), flood.counts
    reached, to_pay = flood.reached[tail] + cost, 0.0 if move == FINISH else estimate(course.heuristic, node, heading)
    if to_pay > NO_WAY**0.5 or not _is_in_corridor(flood.corridor, position(course.lattice, node)):
        return
    if reached + to_pay > terms.limit:
        counts[_CUT_OFF] = 1
        return
    if move_penalty(course, terms, cells, state, flood.states[tail], move) == math.inf:
        return
    head = SINK if move == FINISH else _vertex_for(flood, state, leg)
    flood.tails[counts[_ARCS]], flood.heads[counts[_ARCS]], flood.costs[counts[_ARCS]] = tail, head, cost
    counts[_ARCS] += 1
    if head != SINK and reached < flood.reached[head]:
        flood.reached[head] = reached
        push(frontier, head, reached)


@lean_kernel
def _vertex_for(flood: _Flood, state: int, leg: int) -> int:
    node, heading = node_of(state), heading_of(state)
    if leg == BETWEEN:
        known, place = flood.vertex_at[node[0], node[1], node[2]], heading
    else:
        known, place = flood.on_end_leg[leg, heading], node[heading >> 1]
    if known[place] == 0:
        vertex = known[place] = flood.counts[_VERTICES]
        flood.states[vertex], flood.legs[vertex], flood.reached[vertex] = state, leg, math.inf
        flood.counts[_VERTICES] += 1
    return int(known[place])


@lean_kernel
def _is_in_corridor(boxes: Floats, point: Vector) -> bool:
    for box in range(len(boxes)):
        low = boxes[box, 0, 0], boxes[box, 0, 1], boxes[box, 0, 2]
        if boxes_apart(point, point, low, (boxes[box, 1, 0], boxes[box, 1, 1], boxes[box, 1, 2])) < 1e-6:
            return True
    return len(boxes) == 0
