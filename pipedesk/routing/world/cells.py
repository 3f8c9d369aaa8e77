"""Finds the shapes near a piece of pipe: space is cut into cells, and each lists the shapes that reach it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedesk.compiled import brief_kernel, lean_kernel
from pipedesk.routing.rules.clearance import Girth, spacing
from pipedesk.routing.world.shapes import (
    BOX,
    CLEARANCE,
    CLUSTER,
    COLUMNS,
    HIGH,
    KIND,
    LAST_ASKED,
    LOW,
    OWNER,
    RADIUS,
    STRAIGHT,
    TRIANGLE,
    A,
    B,
    Shape,
    boxes_apart,
    distance_to,
    shape_in,
    too_near,
)
from pipedesk.routing.world.vectors import Floats, Integers, Vector, lower, minus, moved, upper, vector_at

END = -1
OWN_OWNERS = -1
ROW, NEXT = 0, 1
FIRST_FREE, FREE_COUNT, QUERY, PIECE = range(4)
_HALF_DIAGONAL = math.sqrt(3) / 2


class Cells(NamedTuple):
    origin: Vector
    size: float
    widest: Girth
    """No pipe that asks takes more room."""
    shapes: Floats
    first: NDArray[np.int32]
    """By cell, its first entry."""
    entries: NDArray[np.int32]
    """A row of `shapes`, and the next entry of that cell. Free entries are chained the same way."""
    counters: Integers
    met: Integers
    """By owner, the last query that found a clash with it."""
    met_by_piece: Integers
    """The same for single pieces and meshes, which are paid for once however many triangles they meet."""


@lean_kernel
def _cell_of(cells: Cells, point: Vector) -> tuple[int, int, int]:
    origin, per_mm, (nx, ny, nz) = cells.origin, 1 / cells.size, cells.first.shape
    return (
        int(min(max((point[0] - origin[0]) * per_mm, 0.0), nx - 1.0)),
        int(min(max((point[1] - origin[1]) * per_mm, 0.0), ny - 1.0)),
        int(min(max((point[2] - origin[2]) * per_mm, 0.0), nz - 1.0)),
    )


@lean_kernel
def _reaches(cells: Cells, shape: Shape, reach: float, x: int, y: int, z: int) -> bool:
    centre = moved(cells.origin, (x + 0.5, y + 0.5, z + 0.5), cells.size)
    return (
        shape.kind == BOX or shape.kind == CLUSTER or distance_to(shape, centre) <= reach + _HALF_DIAGONAL * cells.size
    )


@lean_kernel
def replace_rows(cells: Cells, old_rows: Integers, rows: Integers, shapes: Floats, owner: int) -> int:
    """Takes some rows out of their cells, then writes shapes into rows and lists those.

    The shapes get the owner, unless that is OWN_OWNERS. Returns how many were listed before entries ran out.
    """
    for place in range(len(old_rows)):
        _file_row(cells, old_rows[place], False)
    for done in range(len(rows)):
        for column in range(COLUMNS):
            cells.shapes[rows[done], column] = shapes[done, column]
        if owner != OWN_OWNERS:
            cells.shapes[rows[done], OWNER] = owner
        if not _file_row(cells, rows[done], True):
            return done
    return len(rows)


@lean_kernel
def _file_row(cells: Cells, row: int, adding: bool) -> bool:
    """Lists a shape in its cells, or takes it out. False if there are too few free entries."""
    first, entries, counters, shape = cells.first, cells.entries, cells.counters, shape_in(cells.shapes, row)
    reach = spacing(cells.widest, cells.shapes[row, RADIUS], cells.shapes[row, CLEARANCE])
    x0, y0, z0 = _cell_of(cells, moved(shape.low, (1.0, 1.0, 1.0), -reach))
    x1, y1, z1 = _cell_of(cells, moved(shape.high, (1.0, 1.0, 1.0), reach))
    if adding and counters[FREE_COUNT] < (x1 - x0 + 1) * (y1 - y0 + 1) * (z1 - z0 + 1):
        return False
    for x in range(x0, x1 + 1):
        for y in range(y0, y1 + 1):
            for z in range(z0, z1 + 1):
                if not adding:
                    _unlist(cells, row, x, y, z)
                elif _reaches(cells, shape, reach, x, y, z):
                    entry = counters[FIRST_FREE]
                    counters[FIRST_FREE] = entries[entry, NEXT]
                    counters[FREE_COUNT] -= 1
                    entries[entry, ROW], entries[entry, NEXT] = row, first[x, y, z]
                    first[x, y, z] = entry
    return True


@lean_kernel
def _unlist(cells: Cells, row: int, x: int, y: int, z: int) -> None:
    entries, counters = cells.entries, cells.counters
    before, entry = END, cells.first[x, y, z]
    while entry != END and entries[entry, ROW] != row:
        before, entry = entry, entries[entry, NEXT]
    if entry == END:
        return
    if before == END:
        cells.first[x, y, z] = entries[entry, NEXT]
    else:
        entries[before, NEXT] = entries[entry, NEXT]
    entries[entry, NEXT] = counters[FIRST_FREE]
    counters[FIRST_FREE] = entry
    counters[FREE_COUNT] += 1


@lean_kernel
def penalty_on(cells: Cells, piece: Shape, girth: Girth, penalties: Floats) -> float:
    """What a piece pays for its clashes. Owners whose penalty is 0, or beyond the end of `penalties`, are ignored."""
    cells.counters[PIECE] += 1
    if len(penalties) == 0:
        return 0.0
    size, total = minus(piece.high, piece.low), 0.0
    middling = size[0] + size[1] + size[2] - max(size) - min(size)
    # The box round a skew straight may hold most of the cells, so it is looked up in stretches.
    stretches = 1 + int(middling / (2 * cells.size)) if piece.kind == STRAIGHT else 1
    for stretch in range(stretches):
        low, high = piece.low, piece.high
        if stretches > 1:
            span = minus(piece.b, piece.a)
            start, end = moved(piece.a, span, stretch / stretches), moved(piece.a, span, (stretch + 1) / stretches)
            low, high = lower(start, end), upper(start, end)
        total += _penalty_within(cells, low, high, piece, girth, penalties)
        if total == math.inf:
            break
    return total


@lean_kernel
def _penalty_within(cells: Cells, first: Vector, last: Vector, piece: Shape, girth: Girth, penalties: Floats) -> float:
    """For the shapes in a box of cells that this piece has not met yet."""
    shapes, entries, total = cells.shapes, cells.entries, 0.0
    x0, y0, z0 = _cell_of(cells, first)
    x1, y1, z1 = _cell_of(cells, last)
    for x in range(x0, x1 + 1):
        for y in range(y0, y1 + 1):
            for z in range(z0, z1 + 1):
                entry = cells.first[x, y, z]
                while entry != END:
                    row, entry = entries[entry, ROW], entries[entry, NEXT]
                    needed = spacing(girth, shapes[row, RADIUS], shapes[row, CLEARANCE])
                    if _is_out_of_reach(shapes, row, piece.low, piece.high, needed):
                        continue
                    owner, stamp = int(shapes[row, OWNER]), cells.counters[PIECE]
                    if owner >= len(penalties) or penalties[owner] == 0 or shapes[row, LAST_ASKED] == stamp:
                        continue
                    shapes[row, LAST_ASKED] = stamp
                    for part in _parts_of(shapes, row):
                        if cells.met_by_piece[owner] == stamp or _is_out_of_reach(
                            shapes, part, piece.low, piece.high, needed
                        ):
                            continue
                        shape = shape_in(shapes, part)
                        if too_near(piece, shape, needed):
                            cells.met[owner], cells.met_by_piece[owner] = (
                                cells.counters[QUERY],
                                stamp * (shape.kind == TRIANGLE),
                            )
                            total += penalties[owner] * _severity(piece, shape.low, shape.high, max(needed, 0.01))
                            if total == math.inf:
                                return math.inf
    return total


@lean_kernel
def _parts_of(shapes: Floats, row: int) -> range:
    is_cluster = shapes[row, KIND] == CLUSTER
    return range(int(shapes[row, A]) if is_cluster else row, int(shapes[row, B]) if is_cluster else row + 1)


@lean_kernel
def _is_out_of_reach(shapes: Floats, row: int, low: Vector, high: Vector, reach: float) -> bool:
    return boxes_apart(low, high, vector_at(shapes, row, LOW), vector_at(shapes, row, HIGH)) > reach * reach


@lean_kernel
def _severity(piece: Shape, low: Vector, high: Vector, needed: float) -> float:
    """About 1 for a pipe that crosses another squarely. Less for a graze, which edges crowded pipes apart."""
    length = 0.0
    for axis in range(3):
        length = max(length, min(piece.high[axis], high[axis] + needed) - max(piece.low[axis], low[axis] - needed))
    depth = 1 - math.sqrt(boxes_apart(piece.low, piece.high, low, high)) / needed
    return float((0.01 + length / (2 * needed)) * (0.25 + 0.75 * max(depth, 0.0)))


@brief_kernel
def penalty_on_body(cells: Cells, pieces: Floats, penalties: Floats) -> float:
    """Also notes in `cells.met` each owner that it clashes with, if no penalty is infinite."""
    cells.counters[QUERY] += 1
    total = 0.0
    for row in range(len(pieces)):
        total += penalty_on(cells, shape_in(pieces, row), Girth(pieces[row, RADIUS], pieces[row, CLEARANCE]), penalties)
    return total


@brief_kernel
def shortfall_at(cells: Cells, point: Vector, girth: Girth, looked_at: Floats) -> float:
    """By how much a point is too near the worst of some owners; 0 where it is clear of them all."""
    worst = 0.0
    entry = cells.first[_cell_of(cells, point)]
    while entry != END:
        row, entry = cells.entries[entry, ROW], cells.entries[entry, NEXT]
        needed = spacing(girth, cells.shapes[row, RADIUS], cells.shapes[row, CLEARANCE])
        if looked_at[int(cells.shapes[row, OWNER])] and not _is_out_of_reach(
            cells.shapes, row, point, point, needed - worst
        ):
            for part in _parts_of(cells.shapes, row):
                if not _is_out_of_reach(cells.shapes, part, point, point, needed - worst):
                    worst = max(worst, needed - distance_to(shape_in(cells.shapes, part), point))
    return worst
