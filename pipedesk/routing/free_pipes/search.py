"""A* for one run, from corner to corner over a lattice.

Legs follow the lattice. Where any angle will do, a leg from an end, or from the first corner after a nozzle, may go
straight to any point of it. A leg's clashes are looked at only when it is taken from the queue.
"""

import math
from typing import NamedTuple

from pipedesk.compiled import lean_kernel
from pipedesk.routing.free_pipes.lattice import Lattice, is_open, rectilinear_distance
from pipedesk.routing.free_pipes.legs import (
    IN_LINE,
    NO_FIT,
    Task,
    axes_between,
    cost_of,
    fouls_itself,
    least_per_mm,
    penalty_of,
    spare_on,
)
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
from pipedesk.routing.world.vectors import Vector, distance, dot, heading, minus, vector_at

_UNSEEN, _SEEN = range(2)
"""In a label's MOVE: whether its cost has its penalties yet."""
_MOST_FANS = 4
"""Corners from which every point is tried."""
_CUT_OFF = 1e9
"""The detour, in mm, from a point that no line joins to the goal."""
_TIE = 1e-6
"""In mm of pipe, the most by which a seed tips the balance."""


class Limits(NamedTuple):
    price: float
    labels: int
    heuristic_weight: float
    """What is still to pay counts so many times. Above 1 the search is quicker, and may miss the best."""
    seed: int


@lean_kernel
def _still_to_pay(task: Task, corner: Vector) -> float:
    """At least, from a corner to the goal."""
    cost_model, goal = task.cost_model, task.goal
    length, elbows = distance(corner, goal.at), 0
    if task.along_axes and axes_between((0.0, 0.0, 0.0), goal.way) < 2:
        length, elbows = rectilinear_distance(corner, goal.at), axes_between(corner, goal.at) - 1
    if goal.turn_price > 0 and dot(heading(goal.at, corner), goal.way) <= IN_LINE:
        elbows = max(elbows, 1)
    return least_per_mm(cost_model) * length + cost_model.elbow * elbows


@lean_kernel
def _key(task: Task, start: Vector, end: Vector, point: int, spare: float) -> int:
    """Labels with one key count as alike: they reach a point from much the same side, with like room for a bend."""
    span, axis = minus(end, start), 0
    for other in range(1, 3):
        axis = other if abs(span[other]) > abs(span[axis]) else axis
    side = 2 * axis + (span[axis] > 0) + 6 * (axes_between(start, end) > 1)
    return 24 * point + 2 * side + (spare < task.bend_radius - 1e-4)


class _Corner(NamedTuple):
    """The label that the search is going on from."""

    label: int
    before: Vector
    at: Vector
    spare: float
    legs: int


@lean_kernel
def _offer(task: Task, lattice: Lattice, frontier: Frontier, limits: Limits, corner: _Corner, point: int) -> None:
    end, first, last = vector_at(lattice.points, point, 0), corner.legs == 0, point == lattice.goal
    spare = spare_on(task, corner.before, corner.at, end, corner.spare, first, last)
    if spare == NO_FIT or point == lattice.start:
        return
    cost = frontier.costs[corner.label] + cost_of(task, corner.at, end, first, last)
    cost += _TIE * task.cost_model.length * (scramble(limits.seed + 7919 * point) % 1024) / 1024
    to_pay = 0.0 if last else _still_to_pay(task, end)
    if cost + to_pay >= limits.price:
        return
    if last:
        add_label(frontier, point, corner.label, _UNSEEN, cost, cost)
    elif not is_settled(frontier, _key(task, corner.at, end, point, spare)) and is_open(task, lattice, point):
        to_pay += min(lattice.detours[point], task.cost_model.length * _CUT_OFF)
        add_label(frontier, point, corner.label, _UNSEEN, cost, cost + limits.heuristic_weight * to_pay)


@lean_kernel
def _fan_out(task: Task, lattice: Lattice, frontier: Frontier, limits: Limits, corner: _Corner) -> None:
    is_any_way = not task.along_axes and (corner.legs > 0 or task.start.turn_price < math.inf)
    way = task.start.way
    for point in range(len(lattice.points)):
        at = vector_at(lattice.points, point, 0)
        if is_any_way or axes_between(corner.at, at) == 1 or dot(heading(corner.at, at), way) > IN_LINE:
            _offer(task, lattice, frontier, limits, corner, point)


@lean_kernel
def _go_on(task: Task, lattice: Lattice, frontier: Frontier, limits: Limits, corner: _Corner) -> None:
    _offer(task, lattice, frontier, limits, corner, lattice.goal)
    for gate in range(0 if task.along_axes else len(lattice.gates)):
        _offer(task, lattice, frontier, limits, corner, lattice.gates[gate])
    here, stride = frontier.labels[corner.label, STATE], len(lattice.points)
    arriving = heading(corner.before, corner.at)
    for axis in range(3):
        count = lattice.shape[axis]
        stride //= count
        line = here // stride % count
        for step in (-1, 1):
            for other in range(line + step, count if step > 0 else -1, step):
                point = here + (other - line) * stride
                if abs(arriving[axis]) > IN_LINE or point == lattice.goal or not is_open(task, lattice, point):
                    break
                # A cheaper leg has come this way, and was offered all the points further on.
                if is_settled(frontier, _key(task, corner.at, vector_at(lattice.points, point, 0), point, math.inf)):
                    break
                _offer(task, lattice, frontier, limits, corner, point)


@lean_kernel
def _trace(lattice: Lattice, frontier: Frontier, label: int) -> int:
    """Writes a label's corners to the frontier, from the start on, and returns how many legs there are."""
    legs, each = 0, label
    while frontier.labels[each, PARENT] >= 0:
        legs, each = legs + 1, frontier.labels[each, PARENT]
    for number in range(legs, -1, -1):
        for axis in range(3):
            frontier.corners[number, axis] = lattice.points[frontier.labels[label, STATE], axis]
        label = frontier.labels[label, PARENT]
    return legs


@lean_kernel
def _corner_of(task: Task, lattice: Lattice, frontier: Frontier, label: int) -> _Corner:
    legs, corners, spare = _trace(lattice, frontier, label), frontier.corners, 0.0
    before, start = task.start.at, task.start.at
    for leg in range(legs):
        end = corners[leg + 1, 0], corners[leg + 1, 1], corners[leg + 1, 2]
        spare = spare_on(task, before, start, end, spare, leg == 0, False)
        before, start = start, end
    return _Corner(label, before, start, spare, legs)


@lean_kernel
def search(task: Task, lattice: Lattice, frontier: Frontier, limits: Limits) -> int:
    """How many points the cheapest run found has, which are in the frontier's corners. 0 if none was found."""
    fans = 0
    reset(frontier)
    add_label(frontier, lattice.start, -1, _SEEN, 0.0, 0.0)
    while frontier.counts[QUEUED] and frontier.counts[LABELS] < limits.labels:
        label, priority = pop(frontier)
        point, corner = frontier.labels[label, STATE], _corner_of(task, lattice, frontier, label)
        last, key = point == lattice.goal, _key(task, corner.before, corner.at, point, corner.spare)
        if not last and is_settled(frontier, key):
            continue
        if frontier.labels[label, MOVE] == _UNSEEN:
            frontier.labels[label, MOVE] = _SEEN
            row = frontier.corners[max(corner.legs - 2, 0)]
            penalty = penalty_of(task, (row[0], row[1], row[2]), corner.before, corner.at, corner.legs - 1, last)
            if penalty > 0:
                frontier.costs[label] += penalty
                if frontier.costs[label] < limits.price:
                    push(frontier, label, priority + penalty)
                continue
        if not last:
            settle(frontier, label, key)
            is_past_nozzle = corner.legs == 1 and dot(heading(corner.before, corner.at), task.start.way) > IN_LINE
            if corner.legs == 0 or (is_past_nozzle and not task.along_axes and fans < _MOST_FANS):
                fans += 1
                _fan_out(task, lattice, frontier, limits, corner)
            else:
                _go_on(task, lattice, frontier, limits, corner)
        elif not fouls_itself(task, frontier.corners[: corner.legs + 1]):
            return corner.legs + 1
    return 0
