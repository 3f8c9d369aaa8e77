"""Symmetric 3 × 3 matrices as tuples: xx, yy, zz, xy, xz, yz."""

from pipedesk.compiled import lean_kernel
from pipedesk.routing.world.vectors import Floats, Vector, cross, dot

Matrix = tuple[float, float, float, float, float, float]


@lean_kernel
def matrix_at(table: Floats, row: int, column: int) -> Matrix:
    return (
        table[row, column],
        table[row, column + 1],
        table[row, column + 2],
        table[row, column + 3],
        table[row, column + 4],
        table[row, column + 5],
    )


@lean_kernel
def plus(a: Matrix, b: Matrix) -> Matrix:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]


@lean_kernel
def columns(a: Matrix) -> tuple[Vector, Vector, Vector]:
    return (a[0], a[3], a[4]), (a[3], a[1], a[5]), (a[4], a[5], a[2])


@lean_kernel
def times(a: Matrix, vector: Vector) -> Vector:
    x, y, z = columns(a)
    return dot(x, vector), dot(y, vector), dot(z, vector)


@lean_kernel
def inverse(a: Matrix) -> Matrix:
    x, y, z = columns(a)
    yz, zx, xy = cross(y, z), cross(z, x), cross(x, y)
    scale = 1 / dot(x, yz)
    return scale * yz[0], scale * zx[1], scale * xy[2], scale * yz[1], scale * yz[2], scale * zx[2]


@lean_kernel
def in_series(a: Matrix, inverse_of_sum: Matrix, b: Matrix) -> Matrix:
    """The stiffness of two springs end to end. This form loses no digits where one is far stiffer."""
    x, y, z = columns(b)
    x, y, z = (
        times(a, times(inverse_of_sum, x)),
        times(a, times(inverse_of_sum, y)),
        times(a, times(inverse_of_sum, z)),
    )
    return x[0], y[1], z[2], (x[1] + y[0]) / 2, (x[2] + z[0]) / 2, (y[2] + z[1]) / 2


@lean_kernel
def softened(stiffness: float, a: Vector, b: Vector) -> Matrix:
    """stiffness × (I − the symmetric part of a bᵀ)."""
    return (
        stiffness * (1 - a[0] * b[0]),
        stiffness * (1 - a[1] * b[1]),
        stiffness * (1 - a[2] * b[2]),
        -stiffness * (a[0] * b[1] + a[1] * b[0]) / 2,
        -stiffness * (a[0] * b[2] + a[2] * b[0]) / 2,
        -stiffness * (a[1] * b[2] + a[2] * b[1]) / 2,
    )
