"""Whether a leg at any angle may be part of a run, and what it costs there."""

import math
from typing import NamedTuple

from pipedesk.compiled import lean_kernel
from pipedesk.routing.rules.costs import CostModel, corner_cost, leg_cost
from pipedesk.routing.world.bodies import piece_of, runs_into_itself
from pipedesk.routing.world.cells import Cells, Girth, penalty_on
from pipedesk.routing.world.shapes import (
    HIGH,
    LOW,
    NO_CLEARANCE,
    RADIUS,
    Shape,
    bend,
    boxes_apart,
    shape_in,
    straight,
    tangent_length,
    too_near,
)
from pipedesk.routing.world.vectors import Floats, Integers, Vector, distance, dot, heading, minus, moved, vector_at

IN_LINE = 1 - 2e-7
"""The cosine above which two headings are one."""
NO_FIT = -1.0
SHORTEST_LEG = 0.01
WIDEST_BEND = math.radians(135)

_LEAST_COSINE = math.cos(WIDEST_BEND) - 1e-9
_ROUNDING = 1e-4
_CELLS_A_STRETCH = 3
_NOWHERE = -2


class End(NamedTuple):
    """One end of a run."""

    place: int
    at: Vector
    way: Vector
    """The heading on which the run should leave."""
    turn_price: float
    """For leaving on another: infinite at a nozzle or a valve, and 0 where there is no `way`."""
    taken: Floats
    """The headings on which other runs leave."""
    arm: float
    """What the fittings there take of the first leg."""
    arm_radius: float
    has_fitting: bool
    is_terminal: bool
    exempt: float
    """How far the first straight may be near the terminal's equipment."""
    exempt_penalties: Floats
    """Those that hold for that stretch."""
    is_outside: bool
    """The terminal is not in its equipment, so the centre line must keep out of it."""


class Task(NamedTuple):
    """One run, and all that it must keep to."""

    cells: Cells
    cost_model: CostModel
    penalties: Floats
    start: End
    goal: End
    girth: Girth
    bend_radius: float
    min_straight: float
    along_axes: bool
    fork_cosine: float
    """Of the narrowest angle between two runs that leave one place."""
    space: Floats
    window: Floats
    """The box that its corners stay in."""
    own: Floats
    """The pieces of the service's other runs that are near the window."""
    own_places: Integers
    """By piece, up to two places whose first leg or first bend it is. Such neighbours may overlap."""


@lean_kernel
def least_per_mm(cost_model: CostModel) -> float:
    return cost_model.length + (cost_model.preference if len(cost_model.preferred) else 0.0)


@lean_kernel
def turn_price(end: End, leaving: Vector) -> float:
    return 0.0 if dot(leaving, end.way) > IN_LINE else end.turn_price


@lean_kernel
def _may_leave(task: Task, end: End, leaving: Vector) -> bool:
    for other in range(len(end.taken)):
        if dot(leaving, vector_at(end.taken, other, 0)) > task.fork_cosine:
            return False
    return turn_price(end, leaving) < math.inf


@lean_kernel
def axes_between(start: Vector, end: Vector) -> int:
    x, y, z = minus(end, start)
    return int(abs(x) > _ROUNDING) + int(abs(y) > _ROUNDING) + int(abs(z) > _ROUNDING)


@lean_kernel
def spare_on(task: Task, before: Vector, start: Vector, end: Vector, spare: float, first: bool, last: bool) -> float:
    """How much of a leg is left for the bend at its end, or NO_FIT. The leg from `before` had `spare` left."""
    length, along, back = distance(start, end), heading(start, end), heading(end, start)
    if length < SHORTEST_LEG:
        return NO_FIT
    if first:
        if not _may_leave(task, task.start, along):
            return NO_FIT
        taken = task.start.arm
    else:
        arriving = heading(before, start)
        taken = tangent_length(arriving, along, task.bend_radius)
        if not _LEAST_COSINE <= dot(arriving, along) <= 1 - 1e-5 or taken > spare + _ROUNDING:
            return NO_FIT
    if last:
        if not _may_leave(task, task.goal, back):
            return NO_FIT
        taken += task.goal.arm
    if task.along_axes and axes_between(start, end) > 1:
        is_lead = (first and dot(along, task.start.way) > IN_LINE) or (last and dot(back, task.goal.way) > IN_LINE)
        if not is_lead:
            return NO_FIT
    if not (first and last) or task.start.has_fitting or task.goal.has_fitting:
        taken += task.min_straight
    return max(length - taken, 0.0) if length >= taken - _ROUNDING else NO_FIT


@lean_kernel
def cost_of(task: Task, start: Vector, end: Vector, first: bool, last: bool) -> float:
    """Of a leg and the corner that it ends on."""
    cost = leg_cost(task.cost_model, start, end, True)
    if first:
        cost += turn_price(task.start, heading(start, end))
    return cost + (turn_price(task.goal, heading(end, start)) if last else corner_cost(task.cost_model, end))


@lean_kernel
def _is_inside(task: Task, piece: Shape, radius: float) -> bool:
    for axis in range(3):
        margin = min(piece.low[axis] - task.space[0, axis], task.space[1, axis] - piece.high[axis])
        if margin < radius - _ROUNDING:
            return False
    return True


@lean_kernel
def _meets_own(task: Task, piece: Shape, radius: float, at_start: bool, at_goal: bool) -> bool:
    own, places = task.own, task.own_places
    one, other = task.start.place if at_start else _NOWHERE, task.goal.place if at_goal else _NOWHERE
    for row in range(len(own)):
        needed = radius + own[row, RADIUS]
        if boxes_apart(piece.low, piece.high, vector_at(own, row, LOW), vector_at(own, row, HIGH)) > needed * needed:
            continue
        first, second = places[row, 0], places[row, 1]
        is_neighbour = (first == one) | (first == other) | (second == one) | (second == other)
        if not is_neighbour and too_near(piece, shape_in(own, row), needed):
            return True
    return False


@lean_kernel
def _penalty_along(cells: Cells, start: Vector, end: Vector, girth: Girth, penalties: Floats) -> float:
    """A skew straight is asked about in stretches, since the box round all of it may hold most of the cells."""
    length, along = distance(start, end), heading(start, end)
    stretches = 1 + int(length / (_CELLS_A_STRETCH * cells.size)) if axes_between(start, end) > 1 else 1
    penalty, reached = 0.0, start
    for stretch in range(1, stretches + 1):
        onward = end if stretch == stretches else moved(start, along, length * stretch / stretches)
        penalty += penalty_on(cells, straight(reached, onward), girth, penalties)
        if penalty == math.inf:
            break
        reached = onward
    return penalty


@lean_kernel
def _arm_of(end: End, towards: Vector) -> Shape:
    return straight(end.at, moved(end.at, heading(end.at, towards), end.arm))


@lean_kernel
def _penalty_at_end(task: Task, end: End, towards: Vector, exempt: float, is_only_leg: bool) -> float:
    """For the fittings at an end, and for the stretch that leaves a terminal's equipment."""
    cells, penalty, leaving = task.cells, 0.0, heading(end.at, towards)
    if exempt > 0:
        out = moved(end.at, leaving, exempt)
        penalty += _penalty_along(cells, end.at, out, task.girth, end.exempt_penalties)
        thread = Girth(0.0, NO_CLEARANCE)
        near = moved(end.at, leaving, min(exempt, task.girth.radius) / 10)
        if end.is_outside and _penalty_along(cells, near, out, thread, task.penalties) == math.inf:
            return math.inf
    if end.is_terminal and end.arm_radius <= task.girth.radius:
        return penalty
    arm = _arm_of(end, towards)
    if not end.is_terminal and not _is_inside(task, arm, end.arm_radius):
        return math.inf
    is_start = end.place == task.start.place
    if _meets_own(task, arm, end.arm_radius, is_start or is_only_leg, is_only_leg or not is_start):
        return math.inf
    return penalty + penalty_on(cells, arm, Girth(end.arm_radius, task.girth.clearance), end.exempt_penalties)


@lean_kernel
def penalty_of(task: Task, before: Vector, start: Vector, end: Vector, number: int, last: bool) -> float:
    """What a leg pays for its clashes, with the bend that it starts on. It is taken right up to its far corner."""
    along, radius, length = heading(start, end), task.girth.radius, distance(start, end)
    penalty, head, tail = 0.0, 0.0, 0.0
    if number > 0:
        arriving = heading(before, start)
        elbow = bend(start, arriving, along, task.bend_radius)
        if not _is_inside(task, elbow, radius) or _meets_own(task, elbow, radius, number == 1, last):
            return math.inf
        penalty, head = (
            penalty_on(task.cells, elbow, task.girth, task.penalties),
            tangent_length(arriving, along, task.bend_radius),
        )
    if penalty == math.inf or _meets_own(task, straight(moved(start, along, head), end), radius, number == 0, last):
        return math.inf
    if number == 0:
        head = min(task.start.exempt, length)
        penalty += _penalty_at_end(task, task.start, end, head, last)
    if last:
        tail = min(task.goal.exempt, length - (head if number else 0.0))
        penalty += _penalty_at_end(task, task.goal, start, tail, number == 0)
    if penalty < math.inf and head + tail < length:
        penalty += _penalty_along(
            task.cells, moved(start, along, head), moved(end, along, -tail), task.girth, task.penalties
        )
    return penalty


@lean_kernel
def fouls_itself(task: Task, points: Floats) -> bool:
    """Whether a run comes back to itself, or to the wider fittings at its ends."""
    if len(points) < 4:
        return False
    start, goal, radius, last = task.start, task.goal, task.girth.radius, 2 * len(points) - 4
    first_arm, last_arm = _arm_of(start, vector_at(points, 1, 0)), _arm_of(goal, vector_at(points, len(points) - 2, 0))
    if min(start.arm_radius, goal.arm_radius) > radius and too_near(
        first_arm, last_arm, start.arm_radius + goal.arm_radius
    ):
        return True
    for number in range(last + 1):
        piece = piece_of(points, number, task.bend_radius)
        if number >= 4 and start.arm_radius > radius and too_near(piece, first_arm, start.arm_radius + radius):
            return True
        if number <= last - 4 and goal.arm_radius > radius and too_near(piece, last_arm, goal.arm_radius + radius):
            return True
    return runs_into_itself(points, task.bend_radius, radius)


@lean_kernel
def price_of(task: Task, points: Floats, limit: float) -> float:
    """Cost and penalties of a whole run. Infinite if it breaks a rule, or comes to the limit."""
    price, spare, last = 0.0, 0.0, len(points) - 2
    low, high = vector_at(task.window, 0, 0), vector_at(task.window, 1, 0)
    for leg in range(last + 1):
        before, start = vector_at(points, max(leg - 1, 0), 0), vector_at(points, leg, 0)
        end = vector_at(points, leg + 1, 0)
        spare = spare_on(task, before, start, end, spare, leg == 0, leg == last)
        if spare == NO_FIT or (leg < last and boxes_apart(end, end, low, high) > 0):
            return math.inf
        price += cost_of(task, start, end, leg == 0, leg == last)
    for leg in range(last + 1):
        if price < limit:
            before, start = vector_at(points, max(leg - 1, 0), 0), vector_at(points, leg, 0)
            price += penalty_of(task, before, start, vector_at(points, leg + 1, 0), leg, leg == last)
    return price if price < limit and not fouls_itself(task, points) else math.inf
