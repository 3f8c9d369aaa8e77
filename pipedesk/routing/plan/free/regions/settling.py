"""The best places for the vertices of a tree whose forks and regions are chosen. That problem is convex."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from pipedesk.compiled import kernel
from pipedesk.routing.plan.free.regions.problem import Embedding, Problem
from pipedesk.routing.world.vectors import Floats, Integers, distance, vector_at

ROUGHLY, FULLY = 1e-6, 1e-10
"""Relative duality gaps."""
_STEPS_A_ROUND = 100
_MOST_EDGE_STEPS = {ROUGHLY: 400_000, FULLY: 8_000_000}
_MOST_ROUNDS = {ROUGHLY: 30, FULLY: 1000}
_NO_LENGTHS = (1e-4, 1e-6, 1e-8)
"""Of the mean edge. A vertex that belongs on its neighbour ends up about so near it."""


class _Vertices(NamedTuple):
    """By vertex, the root first and each after its parent."""

    parents: Integers
    prices: Floats
    """Of the edge above."""
    boxes: Floats


def settled(problem: Problem, tree: Embedding, gap: float) -> tuple[Embedding, float]:
    """The tree with each node kept to its nearest box, and a cost that no such placing of it is below."""
    vertices = [problem.root, *tree.parents]
    numbers = {vertex: number for number, vertex in enumerate(vertices)}
    table = _Vertices(
        np.array([0, *(numbers[parent] for parent in tree.parents.values())]),
        np.array([0.0, *map(problem.price, tree.parents)]),
        np.array([problem.nearest_box(x, tree.points[x]) if isinstance(x, int) else problem.hull for x in vertices]),
    )
    if problem.rectilinear:
        points = np.stack([_along_axis(table, axis) for axis in range(3)], axis=1)
        bound = _cost(problem, table, points)
    else:
        origin, (lows, highs) = problem.hull[0], table.boxes.transpose(1, 0, 2)
        points = np.array([tree.points[vertex] for vertex in vertices]).clip(lows, highs) - origin
        rounds = max(2, min(_MOST_ROUNDS[gap], _MOST_EDGE_STEPS[gap] // (_STEPS_A_ROUND * len(vertices))))
        bound = _relax(table._replace(boxes=table.boxes - origin), points, gap, rounds)
        points = (points + origin).clip(lows, highs)
        if gap == FULLY:
            points = _snapped(problem, table, points)
    return Embedding(tree.parents, dict(zip(vertices, points, strict=True))), bound


def _cost(problem: Problem, table: _Vertices, points: Floats) -> float:
    return float(problem.lengths(points - points[table.parents]) @ table.prices)


def _along_axis(table: _Vertices, axis: int) -> Floats:
    """The tree programme on one line, over the coordinates of the faces."""
    lows, highs = table.boxes[:, :, axis].T
    line = np.unique([lows, highs])
    along = line - line[0]
    costs = np.where((lows[:, None] <= line) & (line <= highs[:, None]), 0.0, math.inf)
    for vertex in range(len(costs) - 1, 0, -1):
        ramp = table.prices[vertex] * along
        from_below = np.minimum.accumulate(costs[vertex] - ramp) + ramp
        from_above = np.minimum.accumulate((costs[vertex] + ramp)[::-1])[::-1] - ramp
        costs[table.parents[vertex]] += np.minimum(from_below, from_above)
    chosen = np.zeros(len(costs))
    for vertex, parent in enumerate(table.parents):
        chosen[vertex] = line[(costs[vertex] + table.prices[vertex] * np.abs(line - chosen[parent])).argmin()]
    return chosen


def _snapped(problem: Problem, table: _Vertices, points: Floats) -> Floats:
    """The points, with those that are joined by next to no pipe put at one place, if that adds no cost."""
    lengths = problem.lengths(points - points[table.parents])
    for no_length in _NO_LENGTHS:
        clusters, snapped = scipy.cluster.hierarchy.DisjointSet(range(len(points))), points.copy()
        for vertex in np.flatnonzero(lengths <= no_length * lengths.mean()):
            clusters.merge(vertex, table.parents[vertex])
        for cluster in map(list, clusters.subsets()):
            low, high = table.boxes[cluster, 0].max(axis=0), table.boxes[cluster, 1].min(axis=0)
            if (low <= high).all():
                snapped[cluster] = points[cluster[0]].clip(low, high)
        if _cost(problem, table, snapped) <= _cost(problem, table, points) * (1 + 1e-9):
            return snapped
    return points


@kernel
def _relax(table: _Vertices, points: Floats, gap: float, rounds: int) -> float:
    """Moves the points to the best places found, and returns the dual bound.

    Each edge pulls at its ends, no harder than its price. Points and pulls take turns to follow each other, as in
    Pock and Chambolle, "Diagonal preconditioning for first order primal-dual algorithms in convex optimization".
    """
    parents, prices, boxes = table
    count = len(parents)
    now, ahead = points.copy(), points.copy()
    pulls, forces = np.zeros((count, 3)), np.zeros((count, 3))
    stiffness, give = np.zeros(count), np.zeros(count)
    least, bound = np.inf, 0.0
    for done in range(rounds + 1):
        cost, dual, total_length = 0.0, 0.0, 0.0
        for vertex in range(count):
            length = _edge_length(now, vertex, parents[vertex])
            cost, total_length, give[vertex] = cost + prices[vertex] * length, total_length + length, 0.0
            for axis in range(3):
                force = forces[vertex, axis]
                dual += force * boxes[vertex, 0 if force > 0 else 1, axis]
        if cost < least:
            least = cost
            for vertex in range(count):
                for axis in range(3):
                    points[vertex, axis] = now[vertex, axis]
        bound = max(bound, dual)
        if least - bound <= gap * least or done == rounds:
            break
        # Stiff short edges find their own direction quickly, and soft ones let a cluster move as one: take turns.
        shortest = total_length / count * (0.3, 0.03, 0.003)[done % 3]
        for vertex in range(1, count):
            stiffness[vertex] = 0.3 * prices[vertex] / max(shortest, _edge_length(now, vertex, parents[vertex]))
            give[vertex] += 2 * stiffness[vertex]
            give[parents[vertex]] += 2 * stiffness[vertex]
        for _ in range(_STEPS_A_ROUND):
            _pull(table, stiffness, ahead, pulls, forces)
            for vertex in range(count):
                for axis in range(3):
                    moved = now[vertex, axis] - forces[vertex, axis] / give[vertex]
                    moved = min(max(moved, boxes[vertex, 0, axis]), boxes[vertex, 1, axis])
                    now[vertex, axis], ahead[vertex, axis] = moved, 2 * moved - now[vertex, axis]
    return min(bound, least)


@kernel
def _edge_length(points: Floats, one: int, other: int) -> float:
    return distance(vector_at(points, one, 0), vector_at(points, other, 0))


@kernel
def _pull(table: _Vertices, stiffness: Floats, points: Floats, pulls: Floats, forces: Floats) -> None:
    """Lets each pull follow its edge, and adds them up by vertex."""
    parents, prices, _ = table
    forces[0, 0], forces[0, 1], forces[0, 2] = 0.0, 0.0, 0.0
    for vertex in range(1, len(parents)):
        strength = 0.0
        for axis in range(3):
            pulls[vertex, axis] += stiffness[vertex] * (points[vertex, axis] - points[parents[vertex], axis])
            strength += pulls[vertex, axis] ** 2
        share = prices[vertex] / max(prices[vertex], math.sqrt(strength))
        for axis in range(3):
            pulls[vertex, axis] *= share
            forces[vertex, axis] = pulls[vertex, axis]
            forces[parents[vertex], axis] -= pulls[vertex, axis]
