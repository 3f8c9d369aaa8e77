"""Where a run may be: inside its ducts, or in the turning room round a junction or a lead."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pipedesk.compiled import lean_kernel
from pipedesk.routing.rules.clearance import is_inside
from pipedesk.routing.world.shapes import BEND, RADIUS, TOUCH, Shape, shape_in, straight
from pipedesk.routing.world.vectors import Floats, Vector, distance, dot, heading, minus, moved, vector_at

_CENTRE, _AXES, _HALF_SIZE, _REACH = 0, 3, 12, 15
_CHORDS = 8


class Rooms(NamedTuple):
    table: Floats
    ducts: int
    """How many of the first rows are ducts. A duct holds the whole pipe, and turning room its centre line."""
    space: Floats

    def holds(self, points: Floats) -> NDArray[np.bool_]:
        held = np.empty(len(points), bool)
        _mark_held(self, points, held)
        return held

    def grown_by(self, margin: float) -> "Rooms":
        table = self.table.copy()
        table[:, _REACH] += margin
        return self._replace(table=table)

    def ducts_for(self, radius: float) -> "Rooms":
        """Where the centre line of a pipe is inside a duct."""
        table = self.table[: self.ducts].copy()
        table[:, _HALF_SIZE + 1 : _REACH] -= radius
        return self._replace(table=table)


def room(centre: ArrayLike, axes: ArrayLike, half_size: ArrayLike, reach: float = 0.0) -> Floats:
    """A box, and whatever is within `reach` of it."""
    return np.concatenate([centre, np.ravel(axes), half_size, [reach]], dtype=float)


def rooms_of(ducts: Sequence[Floats], turning_rooms: Sequence[Floats], space: Floats) -> Rooms:
    return Rooms(np.array([*ducts, *turning_rooms]).reshape(-1, _REACH + 1), len(ducts), space)


@lean_kernel
def _holds(rooms: Rooms, row: int, point: Vector, radius: float) -> bool:
    table, beyond = rooms.table, 0.0
    offset, reach = minus(point, vector_at(table, row, _CENTRE)), table[row, _REACH] + TOUCH
    for axis in range(3):
        over = abs(dot(offset, vector_at(table, row, _AXES + 3 * axis))) - table[row, _HALF_SIZE + axis]
        over += radius if axis > 0 and row < rooms.ducts else 0.0
        if over > reach:
            return False
        beyond += max(over, 0.0) ** 2
    return bool(beyond <= reach * reach)


@lean_kernel
def _share_held(rooms: Rooms, count: int, start: Vector, end: Vector, radius: float) -> float:
    """How much of a straight, from its start on, the first `count` rooms hold between them. Each is convex."""
    span, held = minus(end, start), 0.0
    while True:
        here, furthest = moved(start, span, held), held
        for row in range(count - 1, -1, -1):
            if _holds(rooms, row, here, radius):
                if _holds(rooms, row, end, radius):
                    return 1.0
                furthest = max(furthest, _share_to_exit(rooms, row, start, span, radius, held))
        if furthest <= held + 1e-9 or furthest >= 1:
            return furthest
        held = furthest


@lean_kernel
def _share_to_exit(rooms: Rooms, row: int, start: Vector, span: Vector, radius: float, inside: float) -> float:
    """Where a straight leaves a room that holds it at the share `inside`, and not at its end."""
    table, outside = rooms.table, 1.0
    if row < rooms.ducts:
        for axis in range(3):
            along = vector_at(table, row, _AXES + 3 * axis)
            speed, at = dot(span, along), dot(minus(start, vector_at(table, row, _CENTRE)), along)
            side = table[row, _HALF_SIZE + axis] - (radius if axis else 0.0) + TOUCH / 2
            if abs(speed) > TOUCH / 4:
                outside = min(outside, (math.copysign(side, speed) - at) / speed)
        return outside
    while (outside - inside) ** 2 * dot(span, span) > 0.01:
        middle = (inside + outside) / 2
        if _holds(rooms, row, moved(start, span, middle), radius):
            inside = middle
        else:
            outside = middle
    return inside


@lean_kernel
def _straight_astray(rooms: Rooms, start: Vector, end: Vector, radius: float) -> float:
    if not is_inside(rooms.space, straight(start, end), radius):
        return math.inf
    in_ducts = _share_held(rooms, rooms.ducts, start, end, radius)
    if in_ducts == 1:
        return 0.0
    if _share_held(rooms, len(rooms.table), start, end, radius) < 1:
        return math.inf
    return distance(start, end) * max(0.0, 1 - in_ducts - _share_held(rooms, rooms.ducts, end, start, radius))


@lean_kernel
def length_astray(rooms: Rooms, piece: Shape, radius: float) -> float:
    """About how much of a piece is outside the ducts. Infinity if it leaves the rooms or the space.

    A bend is measured by way of its corner, as costs are. Each extra elbow would otherwise save some of the surcharge.
    """
    if piece.kind != BEND:
        return _straight_astray(rooms, piece.a, piece.b, radius)
    bend_radius, across, chord = distance(piece.a, piece.c), minus(piece.b, piece.a), distance(piece.a, piece.b)
    halfway = moved(piece.a, across, 0.5)
    middle = moved(piece.c, heading(piece.c, halfway), bend_radius)
    stretch = bend_radius / max(distance(piece.c, halfway), TOUCH)
    for row in range(len(rooms.table)):
        if (
            _holds(rooms, row, piece.a, radius)
            and _holds(rooms, row, middle, radius)
            and _holds(rooms, row, piece.b, radius)
        ):
            if row < rooms.ducts:
                return stretch * _straight_astray(rooms, piece.a, piece.b, radius)
            if _holds(rooms, row, moved(piece.c, heading(piece.c, middle), 1.5 * bend_radius), radius):
                return stretch * _straight_astray(rooms, piece.a, piece.b, radius)
    astray, arc, last = 0.0, 0.0, piece.a
    for number in range(1, _CHORDS + 1):
        point = moved(piece.c, heading(piece.c, moved(piece.a, across, number / _CHORDS)), bend_radius)
        astray += _straight_astray(rooms, last, point, radius)
        arc, last = arc + distance(last, point), point
    return astray * stretch * chord / max(arc, TOUCH)


@lean_kernel
def body_astray(rooms: Rooms, body: Floats) -> float:
    """A nozzle's straight may come from outside the space. All of it counts then."""
    total = 0.0
    for row in range(len(body)):
        piece = shape_in(body, row)
        astray = length_astray(rooms, piece, body[row, RADIUS])
        total += astray if astray < math.inf else distance(piece.a, piece.b)
    return total


@lean_kernel
def _mark_held(rooms: Rooms, points: Floats, held: NDArray[np.bool_]) -> None:
    for index in range(len(points)):
        held[index] = False
        for row in range(len(rooms.table)):
            if _holds(rooms, row, vector_at(points, index, 0), 0.0):
                held[index] = True
                break
