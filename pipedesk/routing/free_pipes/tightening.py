"""Pulls a run at free angles taut: corners are dropped, joined and nudged for as long as that is cheaper."""

import math

import numpy as np

from pipedesk.compiled import kernel, lean_kernel
from pipedesk.routing.free_pipes.legs import Task, price_of
from pipedesk.routing.plan.free.networks.field import put
from pipedesk.routing.world.vectors import Floats, Vector, cross, distance, heading, moved, vector_at

_GAIN = 1 - 1e-7
_NUDGES = 7
"""Directions, each tried both ways."""
_MOST_SWEEPS = 4
"""With one length of step."""


@lean_kernel
def _nudge(points: Floats, corner: int, number: int) -> Vector:
    """Along either leg, into the bend, out of its plane, or along an axis, as the faces of most things are."""
    at = vector_at(points, corner, 0)
    back, onward = heading(at, vector_at(points, corner - 1, 0)), heading(at, vector_at(points, corner + 1, 0))
    if number < 2:
        return onward if number else back
    if number < 4:
        return heading((0.0, 0.0, 0.0), moved(back, onward, 1.0) if number == 2 else cross(back, onward))
    return 1.0 * (number == 4), 1.0 * (number == 5), 1.0 * (number == 6)


@kernel
def without_spare_corners(task: Task, points: Floats, price: float) -> tuple[Floats, float]:
    """A corner goes where its neighbours can do without it, as they are or moved along their own legs."""
    corner = 1
    while corner < len(points) - 1:
        fewer, best = np.concatenate((points[:corner], points[corner + 1 :])), points
        for neighbour, anchor in ((corner - 1, corner - 2), (corner, corner + 1)):
            is_corner = 0 < neighbour < len(fewer) - 1
            at = vector_at(fewer, neighbour, 0)
            along = heading(vector_at(fewer, anchor, 0), at) if is_corner else (0.0, 0.0, 0.0)
            for share in (0.0, 0.25, 0.5, 1.0):
                put(fewer, neighbour, 0, moved(at, along, share * distance(at, vector_at(points, corner, 0))))
                tried = price_of(task, fewer, price) if is_corner or not share else math.inf
                if tried < price:
                    best, price = fewer.copy(), tried
            put(fewer, neighbour, 0, at)
        corner = 1 if len(best) < len(points) else corner + 1
        points = best
    return points, price


@kernel
def tightened(task: Task, points: Floats, price: float) -> Floats:
    points = points.copy()
    step = distance(task.start.at, task.goal.at) / 8 + task.bend_radius + task.girth.radius
    while step > task.girth.radius / 8:
        for _ in range(_MOST_SWEEPS):
            before = price
            for corner in range(1, len(points) - 1):
                for number in range(2 * _NUDGES):
                    at, way = vector_at(points, corner, 0), _nudge(points, corner, number // 2)
                    put(points, corner, 0, moved(at, way, step if number % 2 else -step))
                    tried = price_of(task, points, price * _GAIN)
                    if tried < price:
                        price = tried
                    else:
                        put(points, corner, 0, at)
            if price == before:
                break
        points, price = without_spare_corners(task, points, price)
        step /= 2
    return points
