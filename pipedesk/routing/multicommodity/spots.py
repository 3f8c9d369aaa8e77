"""Finds the places that a mix of paths overbooks."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from pipedesk.compiled import kernel, lean_kernel
from pipedesk.routing.multicommodity.balls import Ball
from pipedesk.routing.multicommodity.commodity import Commodity, Path
from pipedesk.routing.multicommodity.graph import Flags
from pipedesk.routing.world.bodies import NO_BODY
from pipedesk.routing.world.shapes import BEND, TOUCH, Shape, boxes_apart, distance_to, shape_in, straight, too_near
from pipedesk.routing.world.vectors import Floats, Integers, Vector, distance, dot, heading, minus, moved, vector_at

ON_LINE = 0.02
"""mm. A pipe this near a point goes through it."""
OVERBOOKED = 1.02
_MOST_PAIRS = 20_000
_Item = TypeVar("_Item")


class Dispute(NamedTuple):
    """A point that one service goes through, while others come too near it."""

    service: int
    point: Floats
    own_share: float
    rival_share: float


class Mix(NamedTuple):
    """Paths, each of which carries a share of its service."""

    paths: Sequence[Path]
    services: Integers
    shares: Floats


class Crowding:
    """Where the paths of a mix come too near each other."""

    def __init__(self, commodities: Sequence[Commodity], gaps: Floats, mix: Mix) -> None:
        self._commodities, self._gaps, self._mix = commodities, gaps, mix
        self._pieces = np.concatenate([NO_BODY, *(path.body for path in mix.paths)])
        self._path_of = np.repeat(np.arange(len(mix.paths)), [len(path.body) for path in mix.paths])
        self.clashes, crossings = _clashes(self._pieces, self._path_of, mix.services, gaps)
        """By path and path."""
        marks = [
            np.column_stack([path.marks, np.full(len(path.marks), service)])
            for path, service, clashes in zip(mix.paths, mix.services, self.clashes, strict=True)
            if clashes.any()
        ]
        marks_once = _distinct(np.concatenate([crossings, *marks]))
        self._marks, self._owners = marks_once[:, :3], marks_once[:, 3].astype(np.int64)
        pairs = _pairs_within(self._marks, gaps.max())
        apart = np.linalg.norm(self._marks[pairs[:, 0]] - self._marks[pairs[:, 1]], axis=1)
        too_close = apart < gaps[self._owners[pairs[:, 0]], self._owners[pairs[:, 1]]] - 2 * ON_LINE
        every = 1 + np.count_nonzero(too_close) // _MOST_PAIRS
        self._pairs, self._apart = pairs[too_close][::every], apart[too_close][::every]
        self.work = len(marks_once) + len(pairs) // 4 + len(self._pairs) * len(self._pieces) // 100

    def overbooked_balls(self, most: int) -> list[Ball]:
        """The worst first, but those that the same paths overbook take turns with the others."""
        reaches, clearances = _reaches(self._commodities)
        first, second = self._owners[self._pairs].T
        is_even = self._apart < reaches[0, first] + reaches[0, second] - 2 * ON_LINE
        kinds = np.where(is_even, 0, 1 + np.where(clearances[first] > clearances[second], first, second))
        towards = reaches[kinds, first] / (reaches[kinds, first] + reaches[kinds, second])
        starts, ends = self._marks[self._pairs[:, 0]], self._marks[self._pairs[:, 1]]
        found = _distinct(np.column_stack([starts + towards[:, None] * (ends - starts), kinds]))
        centres, kinds = np.ascontiguousarray(found[:, :3]), found[:, 3].astype(np.int64)
        touches = self._touches(centres, reaches[kinds])
        loads = touches @ self._mix.shares
        over = np.flatnonzero(loads > OVERBOOKED)
        over = over[np.argsort(-loads[over], kind="stable")]
        chosen = taking_turns(over.tolist(), lambda spot: touches[spot].tobytes())[:most]
        return [Ball(tuple(centres[spot].tolist()), tuple(reaches[kinds[spot]].tolist())) for spot in chosen]

    def disputes(self) -> list[Dispute]:
        """One for each way of dividing the paths."""
        marks = np.unique(self._pairs)
        owners, mix = self._owners[marks], self._mix
        reaches = np.where(np.eye(len(self._gaps), dtype=bool), ON_LINE, self._gaps - ON_LINE)
        touches = self._touches(self._marks[marks], reaches[owners])
        is_own = mix.services == owners[:, None]
        own, rivals = (touches & is_own) @ mix.shares, (touches & ~is_own) @ mix.shares
        distinct = {(owner, touches[row].tobytes()): row for row, owner in enumerate(owners.tolist())}
        return [
            Dispute(owner, self._marks[marks[row]], own[row], rivals[row])
            for (owner, _), row in distinct.items()
            if own[row] and rivals[row]
        ]

    def nearest_marks(self, most: int) -> list[list[tuple[int, Floats]]]:
        """Pairs of points that two services must not both go through, each with its service."""
        pairs = self._pairs[np.argsort(self._apart, kind="stable")[:most]].tolist()
        return [[(int(self._owners[mark]), self._marks[mark]) for mark in pair] for pair in pairs]

    def _touches(self, points: Floats, reaches: Floats) -> Flags:
        """By point and path. `reaches` are by point and service."""
        touches = np.zeros((len(points), len(self._mix.paths)), bool)
        _find_touches(np.ascontiguousarray(points), reaches, self._pieces, self._path_of, self._mix.services, touches)
        return touches


def taking_turns(items: Iterable[_Item], group_of: Callable[[_Item], Hashable]) -> list[_Item]:
    """The first of each group, then the second of each, and so on."""
    turns: dict[Hashable, Iterator[int]] = defaultdict(count)
    return sorted(items, key=lambda item: next(turns[group_of(item)]))


def gaps_between(commodities: Sequence[Commodity]) -> Floats:
    """By service and service, how far apart their centre lines stay."""
    return np.array([[0.0 if one is other else one.gap_to(other) for other in commodities] for one in commodities])


def _reaches(commodities: Sequence[Commodity]) -> tuple[Floats, Floats]:
    """By kind of spot and service; and the clearances.

    In the first kind each pipe brings half of its clearance. Two pipes keep the larger of theirs, so in kind n + 1
    service n brings nearly all of its own.
    """
    radii = np.array([each.pipe.outer_radius for each in commodities])
    clearances = np.array([each.pipe.clearance for each in commodities], float)
    least = clearances.min() / 2
    lopsided = radii + least + np.diag(clearances - 2 * least)
    return np.vstack([radii + clearances / 2, lopsided]), clearances


def _distinct(rows: Floats) -> Floats:
    """To a thousandth of a millimetre."""
    rows = rows.round(3)
    rows = rows[np.lexsort(rows.T)]
    return rows[np.diff(rows, axis=0, prepend=math.inf).any(axis=1)]


def _pairs_within(points: Floats, reach: float) -> Integers:
    """The numbers of every two points that are so near. SciPy's KDTree is half a second to import, for every run."""
    along = points[:, np.ptp(points, axis=0).argmax() if len(points) else 0]
    order = np.argsort(along, kind="stable")
    ends = np.searchsorted(along[order], along[order] + reach, side="right")
    in_order, pairs = points[order], np.empty((0, 2), np.int64)
    pairs = np.empty((_sweep(in_order, ends, reach, pairs), 2), np.int64)
    _sweep(in_order, ends, reach, pairs)
    return np.sort(order[pairs], axis=1)


@lean_kernel
def _sweep(points: Floats, ends: Integers, reach: float, pairs: Integers) -> int:
    """Counts the pairs, and writes as many as fit. Each point is tried with those after it, up to its end."""
    found = 0
    for first in range(len(points)):
        for second in range(first + 1, ends[first]):
            if distance(vector_at(points, first, 0), vector_at(points, second, 0)) <= reach:
                if found < len(pairs):
                    pairs[found, 0], pairs[found, 1] = first, second
                found += 1
    return found


@lean_kernel
def _find_touches(
    points: Floats, reaches: Floats, pieces: Floats, path_of: Integers, services: Integers, touches: Flags
) -> None:
    for row in range(len(pieces)):
        piece, path = shape_in(pieces, row), path_of[row]
        for point in range(len(points)):
            at, reach = vector_at(points, point, 0), reaches[point, services[path]] - TOUCH
            if boxes_apart(at, at, piece.low, piece.high) < reach * reach and distance_to(piece, at) < reach:
                touches[point, path] = True


@kernel
def _clashes(pieces: Floats, path_of: Integers, services: Integers, gaps: Floats) -> tuple[Flags, Floats]:
    """Which paths clash; and where pieces that are not parallel come nearest, with the service of each point."""
    clashes, found = np.zeros((len(services), len(services)), np.bool_), [(0.0, 0.0, 0.0, 0.0) for _ in range(0)]
    for row in range(len(pieces)):
        piece, service = shape_in(pieces, row), services[path_of[row]]
        for other_row in range(row):
            rival = services[path_of[other_row]]
            other = shape_in(pieces, other_row)
            if rival != service and too_near(piece, other, gaps[service, rival]):
                clashes[path_of[row], path_of[other_row]] = clashes[path_of[other_row], path_of[row]] = True
                if abs(dot(heading(piece.a, piece.b), heading(other.a, other.b))) < 0.9 or piece.kind == BEND:
                    here = _nearest_point(piece, other)
                    there = _nearest_point(other, straight(here, here))
                    found.append((here[0], here[1], here[2], float(service)))
                    found.append((there[0], there[1], there[2], float(rival)))
    crossings = np.empty((len(found), 4))
    for row in range(len(found)):
        crossings[row, 0], crossings[row, 1], crossings[row, 2], crossings[row, 3] = found[row]
    return clashes, crossings


@lean_kernel
def _nearest_point(piece: Shape, other: Shape) -> Vector:
    """On a piece. Where a bend is involved, it may be only the nearest in its neighbourhood."""
    low, high = 0.0, 1.0
    for _ in range(44):
        first, second = (2 * low + high) / 3, (low + 2 * high) / 3
        if distance_to(other, _point_on(piece, first)) < distance_to(other, _point_on(piece, second)):
            high = second
        else:
            low = first
    return _point_on(piece, low)


@lean_kernel
def _point_on(piece: Shape, share: float) -> Vector:
    on_chord = moved(piece.a, minus(piece.b, piece.a), share)
    return moved(piece.c, heading(piece.c, on_chord), distance(piece.c, piece.a)) if piece.kind == BEND else on_chord
