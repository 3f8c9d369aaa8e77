"""Points and directions as tuples, which kernels keep in registers."""

import math

import numpy as np
from numpy.typing import NDArray

from pipedesk.compiled import lean_kernel

Vector = tuple[float, float, float]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

HEADINGS = np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]], float)
"""Heading h runs along axis h // 2, and h ^ 1 is its reverse."""


@lean_kernel
def vector_at(table: Floats, row: int, column: int) -> Vector:
    return table[row, column], table[row, column + 1], table[row, column + 2]


@lean_kernel
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@lean_kernel
def moved(point: Vector, direction: Vector, distance: float) -> Vector:
    return point[0] + distance * direction[0], point[1] + distance * direction[1], point[2] + distance * direction[2]


@lean_kernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@lean_kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@lean_kernel
def distance(a: Vector, b: Vector) -> float:
    between = minus(a, b)
    return math.sqrt(dot(between, between))


@lean_kernel
def heading(start: Vector, end: Vector) -> Vector:
    """The unit vector from start to end; zero if they coincide."""
    length = max(distance(start, end), 1e-300)
    return (end[0] - start[0]) / length, (end[1] - start[1]) / length, (end[2] - start[2]) / length


@lean_kernel
def lower(a: Vector, b: Vector) -> Vector:
    return min(a[0], b[0]), min(a[1], b[1]), min(a[2], b[2])


@lean_kernel
def upper(a: Vector, b: Vector) -> Vector:
    return max(a[0], b[0]), max(a[1], b[1]), max(a[2], b[2])
