"""The points where a run may have corners, and what obstacles and zones add to the way from each."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedesk.compiled import lean_kernel
from pipedesk.routing.free_pipes.legs import End, Task, least_per_mm
from pipedesk.routing.rules.costs import leg_cost
from pipedesk.routing.search.frontier import QUEUED, Frontier, pop, push, reset
from pipedesk.routing.world.cells import penalty_on
from pipedesk.routing.world.shapes import straight
from pipedesk.routing.world.vectors import Floats, Integers, Vector, distance, minus, vector_at

UNKNOWN, OPEN, SHUT = range(3)


class Lattice(NamedTuple):
    points: Floats
    """Z changes fastest."""
    shape: tuple[int, int, int]
    start: int
    goal: int
    gates: Integers
    """The points on the way out of the goal, where it has one."""
    states: NDArray[np.int8]
    """By point, whether a pipe can be there, if that has been asked."""
    detours: Floats
    """By point, what the lines to the goal cost beyond the least for their span. Infinite where none lead there."""


@lean_kernel
def is_open(task: Task, lattice: Lattice, point: int) -> bool:
    if lattice.states[point] == UNKNOWN:
        at = vector_at(lattice.points, point, 0)
        is_shut = penalty_on(task.cells, straight(at, at), task.girth, task.penalties) == math.inf
        lattice.states[point] = SHUT if is_shut else OPEN
    return bool(lattice.states[point] == OPEN)


@lean_kernel
def rectilinear_distance(start: Vector, end: Vector) -> float:
    x, y, z = minus(end, start)
    return abs(x) + abs(y) + abs(z)


@lean_kernel
def _is_near_end(task: Task, end: End, at: Vector) -> bool:
    """Whether the first corner after an end may be at a point. The end itself may be shut, in its equipment."""
    exempt = end.exempt if end.exempt < math.inf else task.girth.radius + task.girth.clearance
    return distance(end.at, at) <= exempt + end.arm + task.min_straight + task.bend_radius + task.girth.radius


@lean_kernel
def find_detours(task: Task, lattice: Lattice, frontier: Frontier) -> bool:
    """Dijkstra's search from the goal, with no thought of fittings. Says whether it comes to the start."""
    points, costs, goal = lattice.points, lattice.detours, task.goal.at
    least = least_per_mm(task.cost_model)
    reset(frontier)
    for point in range(len(points)):
        at = vector_at(points, point, 0)
        is_source = _is_near_end(task, task.goal, at) and is_open(task, lattice, point)
        for gate in lattice.gates:
            is_source |= gate == point
        costs[point] = least * rectilinear_distance(at, goal) if is_source else math.inf
        if is_source:
            push(frontier, point, costs[point])
    comes_to_start = False
    while frontier.counts[QUEUED]:
        point, cost = pop(frontier)
        at, stride = vector_at(points, point, 0), len(points)
        if cost > costs[point]:
            continue
        comes_to_start = comes_to_start or _is_near_end(task, task.start, at)
        for count in lattice.shape:
            stride //= count
            for step in (-1, 1):
                if 0 <= point // stride % count + step < count:
                    other = point + step * stride
                    there = vector_at(points, other, 0)
                    further = cost + leg_cost(task.cost_model, there, at, False)
                    is_cheaper = further < costs[other] - 1e-6
                    if (
                        is_cheaper
                        and penalty_on(task.cells, straight(at, there), task.girth, task.penalties) < math.inf
                    ):
                        costs[other] = further
                        push(frontier, other, further)
    for point in range(len(points)):
        costs[point] -= least * rectilinear_distance(vector_at(points, point, 0), goal)
    return comes_to_start
