"""The shapes that the routers know, and whether a centre line comes too near one."""

import math
from typing import NamedTuple

from pipedesk.compiled import lean_kernel
from pipedesk.routing.world.vectors import (
    Floats,
    Vector,
    cross,
    distance,
    dot,
    heading,
    lower,
    minus,
    moved,
    upper,
    vector_at,
)

BOX, STRAIGHT, BEND, CYLINDER, TRIANGLE, CLUSTER = range(6)
"""A CLUSTER is a box round the small triangles in the rows from its A to its B."""

# A table of shapes has one row for each, with these columns. Vectors take three.
LOW, HIGH, RADIUS, CLEARANCE, OWNER, KIND, A, B, C, LAST_ASKED, COLUMNS = 0, 3, 6, 7, 8, 9, 10, 13, 16, 19, 20

TOUCH = 1e-4
"""mm by which a gap may fall short, so that a pipe exactly at the limit is clear."""
_DIP = 4e-4
"""mm by which a gap may fall short between two samples. With TOUCH, it is within the checker's 0.001."""


class Shape(NamedTuple):
    """A box from low to high; a straight from a to b; a bend from a to b about c; a cylinder from a to b
    of radius c[0]; or the triangle a, b, c. Low and high bound it."""

    kind: int
    low: Vector
    high: Vector
    a: Vector
    b: Vector
    c: Vector


@lean_kernel
def straight(start: Vector, end: Vector) -> Shape:
    return Shape(STRAIGHT, lower(start, end), upper(start, end), start, end, end)


@lean_kernel
def tangent_length(arriving: Vector, leaving: Vector, bend_radius: float) -> float:
    """How much of each leg an elbow takes."""
    cosine = min(1.0, max(dot(arriving, leaving), -0.999999))
    return bend_radius * math.sqrt((1 - cosine) / (1 + cosine))


@lean_kernel
def bend(corner: Vector, arriving: Vector, leaving: Vector, bend_radius: float) -> Shape:
    tangent = tangent_length(arriving, leaving, bend_radius)
    start, end = moved(corner, arriving, -tangent), moved(corner, leaving, tangent)
    if tangent < 1e-6:
        return straight(start, end)
    centre = moved(corner, heading(arriving, leaving), math.sqrt(tangent * tangent + bend_radius * bend_radius))
    return Shape(BEND, lower(lower(start, end), corner), upper(upper(start, end), corner), start, end, centre)


@lean_kernel
def shape_in(table: Floats, row: int) -> Shape:
    low, high = vector_at(table, row, LOW), vector_at(table, row, HIGH)
    return Shape(
        int(table[row, KIND]), low, high, vector_at(table, row, A), vector_at(table, row, B), vector_at(table, row, C)
    )


@lean_kernel
def write_shape(table: Floats, row: int, shape: Shape) -> None:
    table[row, KIND] = shape.kind
    for axis in range(3):
        table[row, LOW + axis], table[row, HIGH + axis] = shape.low[axis], shape.high[axis]
        table[row, A + axis], table[row, B + axis], table[row, C + axis] = shape.a[axis], shape.b[axis], shape.c[axis]


@lean_kernel
def boxes_apart(low: Vector, high: Vector, other_low: Vector, other_high: Vector) -> float:
    """The squared distance between two boxes."""
    x = max(low[0] - other_high[0], other_low[0] - high[0], 0.0)
    y = max(low[1] - other_high[1], other_low[1] - high[1], 0.0)
    z = max(low[2] - other_high[2], other_low[2] - high[2], 0.0)
    return x * x + y * y + z * z


@lean_kernel
def _to_straight(point: Vector, start: Vector, end: Vector) -> float:
    span = minus(end, start)
    share = dot(minus(point, start), span) / max(dot(span, span), 1e-300)
    return distance(point, moved(start, span, min(1.0, max(0.0, share))))


@lean_kernel
def distance_to(shape: Shape, point: Vector) -> float:
    a, b, c = shape.a, shape.b, shape.c
    if shape.kind == BOX:
        return math.sqrt(boxes_apart(point, point, shape.low, shape.high))
    if shape.kind == STRAIGHT:
        return _to_straight(point, a, b)
    if shape.kind == CYLINDER:
        axis = heading(a, b)
        along = dot(minus(point, a), axis)
        past_end = max(-along, along - distance(a, b), 0.0)
        past_side = max(distance(point, moved(a, axis, along)) - c[0], 0.0)
        return math.sqrt(past_end * past_end + past_side * past_side)
    to_a, to_b, offset = minus(a, c), minus(b, c), minus(point, c)
    normal = heading((0.0, 0.0, 0.0), cross(to_a, to_b))
    height = dot(offset, normal)
    between_sides = dot(cross(to_a, offset), normal) > 0 and dot(cross(offset, to_b), normal) > 0
    if shape.kind == BEND:
        if not between_sides:
            return min(distance(point, a), distance(point, b))
        off_arc = distance(moved(point, normal, -height), c) - distance(a, c)
        return math.sqrt(off_arc * off_arc + height * height)
    if between_sides and dot(cross(minus(b, a), minus(point, a)), normal) > 0:
        return abs(height)
    return min(_to_straight(point, a, b), _to_straight(point, b, c), _to_straight(point, c, a))


@lean_kernel
def _straights_apart(first: Shape, second: Shape) -> float:
    u, v, w = minus(first.b, first.a), minus(second.b, second.a), minus(second.a, first.a)
    nearest = min(_to_straight(first.a, second.a, second.b), _to_straight(first.b, second.a, second.b))
    nearest = min(nearest, _to_straight(second.a, first.a, first.b), _to_straight(second.b, first.a, first.b))
    normal = cross(u, v)
    if dot(normal, normal) > 1e-18 * dot(u, u) * dot(v, v):
        share = min(1.0, max(0.0, dot(cross(w, v), normal) / dot(normal, normal)))
        nearest = min(nearest, _to_straight(moved(first.a, u, share), second.a, second.b))
    return nearest


@lean_kernel
def _is_off_its_plane(piece: Shape, triangle: Shape, needed: float) -> bool:
    """Whether the whole box round a piece is far enough to one side."""
    normal = heading((0.0, 0.0, 0.0), cross(minus(triangle.b, triangle.a), minus(triangle.c, triangle.a)))
    size = minus(piece.high, piece.low)
    reach = (abs(normal[0]) * size[0] + abs(normal[1]) * size[1] + abs(normal[2]) * size[2]) / 2
    return abs(dot(minus(moved(piece.low, size, 0.5), triangle.a), normal)) - reach >= needed


@lean_kernel
def _is_near_triangle(piece: Shape, triangle: Shape, needed: float) -> bool:
    """A straight is nearest to a side, or else where it is nearest to the plane."""
    a, b, c, span = triangle.a, triangle.b, triangle.c, minus(piece.b, piece.a)
    normal = cross(minus(b, a), minus(c, a))
    closing = dot(span, normal)
    share = min(1.0, max(0.0, dot(minus(a, piece.a), normal) / closing)) if closing else 0.0
    return (
        distance_to(triangle, moved(piece.a, span, share)) < needed
        or _straights_apart(piece, straight(a, b)) < needed
        or _straights_apart(piece, straight(b, c)) < needed
        or _straights_apart(piece, straight(c, a)) < needed
    )


@lean_kernel
def _fills_its_bounds(shape: Shape) -> bool:
    size = minus(shape.high, shape.low)
    return shape.kind == BOX or (shape.kind == STRAIGHT and (size[0] > 0) + (size[1] > 0) + (size[2] > 0) <= 1)


@lean_kernel
def too_near(piece: Shape, shape: Shape, needed: float) -> bool:
    """Whether a straight or a bend comes within `needed` of a shape."""
    needed = max(needed - TOUCH, 0.01)
    if boxes_apart(piece.low, piece.high, shape.low, shape.high) >= needed * needed:
        return False
    if _fills_its_bounds(piece) and _fills_its_bounds(shape):
        return True
    if piece.kind == STRAIGHT and shape.kind == STRAIGHT:
        return _straights_apart(piece, shape) < needed
    if shape.kind == TRIANGLE and _is_off_its_plane(piece, shape, needed):
        return False
    if piece.kind == STRAIGHT and shape.kind == TRIANGLE:
        return _is_near_triangle(piece, shape, needed)
    if piece.kind == STRAIGHT and shape.kind == BEND:
        piece, shape = shape, piece  # the shorter walk

    # Walk along the piece. No point within the spare gap can be too near, so that is the stride.
    length, radius, forward, outward = distance(piece.a, piece.b), math.inf, heading(piece.a, piece.b), piece.a
    if piece.kind == BEND:
        radius, outward = distance(piece.a, piece.c), heading(piece.c, piece.a)
        length = 2 * radius * math.asin(min(1.0, length / (2 * radius)))
        forward = heading((0.0, 0.0, 0.0), moved(forward, outward, -dot(forward, outward)))
    least_stride = math.sqrt(8 * _DIP / (1 / needed + 1 / radius))
    walked = 0.0
    while True:
        if piece.kind == BEND:
            angle = walked / radius
            point = moved(moved(piece.c, outward, radius * math.cos(angle)), forward, radius * math.sin(angle))
        else:
            point = moved(piece.a, forward, walked)
        spare = distance_to(shape, point) - needed
        if spare < 0:
            return True
        if walked + spare >= length:
            return False
        walked = min(length, walked + max(spare, least_stride))
