"""Narrows a search to the lines round some routes and their clashes.

Where a clash cannot be avoided, as in a crowded hole, A* floods every node within the penalty's worth of detour.
On a few lines that flood is small, whatever the size of the room, and the search can stay exact.
"""

import math

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.search.frontier import scramble
from pipedesk.routing.search.lattice.astar import Course
from pipedesk.routing.search.lattice.heuristic import Heuristic
from pipedesk.routing.search.lattice.nodes import NO_LINE, Lattice
from pipedesk.routing.world.shapes import A, B
from pipedesk.routing.world.vectors import Floats, Integers

_LINES_NEAR_CLASHES = 13
"""On each axis."""
_KEPT = -1.0


def narrowed(course: Course, bodies: Floats, spots: Floats, seed: int) -> Course:
    """`bodies` are the routes' pieces, and `spots` the boxes in which they clash."""
    lattice, heuristic, tips = (
        course.lattice,
        course.heuristic,
        np.concatenate([course.start.tips, course.goal.tips]),
    )
    marks = spots.reshape(-1, 3) if len(spots) else np.concatenate([bodies[:, A:B], bodies[:, B : B + 3]])
    away = np.empty(lattice.lines.shape)
    few = Lattice(np.empty(away.shape), np.zeros(3, np.int64))
    few_heuristic = Heuristic(heuristic.costs, np.empty(away.shape, np.int64), np.empty(away.shape))
    _narrow(lattice, heuristic, bodies, marks, tips, seed, away, few, few_heuristic)
    start, goal = course.start._replace(tips=tips[:6]), course.goal._replace(tips=tips[6:])
    return course._replace(lattice=few, heuristic=few_heuristic, start=start, goal=goal)


@lean_kernel
def _narrow(
    lattice: Lattice,
    heuristic: Heuristic,
    bodies: Floats,
    marks: Floats,
    tips: Integers,
    seed: int,
    away: Floats,
    few: Lattice,
    few_heuristic: Heuristic,
) -> None:
    _mark_lines(lattice, bodies, marks, tips, seed, away)
    _keep_marked(lattice, heuristic, away, few, few_heuristic, tips)


@lean_kernel
def _mark_lines(lattice: Lattice, bodies: Floats, marks: Floats, tips: Integers, seed: int, away: Floats) -> None:
    """Keeps the lines of the tips and of the routes, and a random few near the marks."""
    for axis in range(3):
        count = lattice.counts[axis]
        for line in range(count):
            nearest = math.inf
            for mark in range(len(marks)):
                nearest = min(nearest, abs(lattice.lines[axis, line] - marks[mark, axis]))
            away[axis, line] = nearest * (1 + scramble(scramble(seed + axis) + line) / 2.0**61)
        for _ in range(min(count, _LINES_NEAR_CLASHES)):
            best, least = 0, math.inf
            for line in range(count):
                if 0 <= away[axis, line] < least:
                    best, least = line, away[axis, line]
            away[axis, best] = _KEPT
        for piece in range(len(bodies)):
            if abs(bodies[piece, A + axis] - bodies[piece, B + axis]) < 1e-6:
                line = 0
                while line < count - 1 and lattice.lines[axis, line] < bodies[piece, A + axis] - 1e-3:
                    line += 1
                away[axis, line] = _KEPT
        for tip in range(len(tips)):
            if tips[tip, axis] != NO_LINE:
                away[axis, tips[tip, axis]] = _KEPT


@lean_kernel
def _keep_marked(
    lattice: Lattice, heuristic: Heuristic, away: Floats, few: Lattice, few_heuristic: Heuristic, tips: Integers
) -> None:
    """Fills the narrow lattice and its heuristic, and numbers the tips by it."""
    for axis in range(3):
        for line in range(lattice.counts[axis]):
            if away[axis, line] == _KEPT:
                kept = few.counts[axis]
                few.counts[axis] += 1
                few.lines[axis, kept] = lattice.lines[axis, line]
                few_heuristic.below[axis, kept] = heuristic.below[axis, line]
                few_heuristic.share[axis, kept] = heuristic.share[axis, line]
                for tip in range(len(tips)):
                    if tips[tip, axis] == line:
                        tips[tip, axis] = kept
