"""Rails: the straight lines that a service may be laid on, at any angle, and the nodes where they meet."""

from typing import NamedTuple

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.search.detailed.rooms import Rooms
from pipedesk.routing.world.shapes import boxes_apart
from pipedesk.routing.world.vectors import (
    Floats,
    Integers,
    Vector,
    cross,
    dot,
    lower,
    minus,
    moved,
    upper,
    vector_at,
)

NO_STATE = -1
IN_LINE = 1 - 1e-9
_MEET = 2e-4
"""mm. Lines that pass this near each other meet."""
_USUAL_MEETINGS = 64
"""For each rail."""
_OFF_ROUND = 0.3183
"""Keeps the borders between keys away from round numbers, where rounding noise would split a line in two."""


class Rails(NamedTuple):
    """A stop is a node on one rail. A state is a stop and a way along the rail: twice the stop, plus 1 if backward."""

    points: Floats
    """By node."""
    directions: Floats
    """By rail."""
    rail: Integers
    node: Integers
    along: Floats
    """These three are by stop. The stops of a rail follow each other."""
    first_stop: Integers
    stops: Integers
    """The stops at node n are `stops[first_stop[n] : first_stop[n + 1]]`, in an order that their directions set."""

    @property
    def state_count(self) -> int:
        return 2 * len(self.rail)

    def point_at(self, state: int) -> Floats:
        point: Floats = self.points[self.node[state >> 1]]
        return point

    def nearest_node(self, point: Floats) -> int:
        return int(np.argmin(np.abs(self.points - point).sum(axis=1)))

    def states_at(self, nodes: Integers) -> Integers:
        """Node by node."""
        wanted = np.zeros(len(self.points), bool)
        wanted[nodes] = True
        return (2 * self.stops[wanted[self.node[self.stops]], None] + np.arange(2)).ravel()

    def headings(self, states: Integers) -> Floats:
        headings: Floats = self.directions[self.rail[states >> 1]] * (1 - 2 * (states & 1))[:, None]
        return headings


def rails_of(segments: Floats, marks: Floats, rooms: Rooms) -> Rails:
    """`segments` are pairs of points. Rails have nodes where they meet inside the rooms, and at the `marks`."""
    origin = segments[0, 0]  # far from the origin, a skew line's foot would be mostly noise
    feet, directions, spans = _distinct_lines(segments - origin)
    rail, along = _meetings(feet, directions, spans)
    held = rooms.holds(origin + feet[rail] + along[:, None] * directions[rail])
    offsets = (marks - origin)[:, None] - feet
    at_marks = np.vecdot(offsets, directions)
    is_on = np.linalg.norm(offsets - at_marks[..., None] * directions, axis=2) < 10 * _MEET
    # A node takes its first point. A mark's must be exact, or a nozzle's straight could end too near its equipment.
    mark, marked_rail = np.nonzero(is_on)
    points = np.concatenate([marks[mark] - origin, feet[rail[held]] + along[held, None] * directions[rail[held]]])
    rail, along = np.concatenate([marked_rail, rail[held]]), np.concatenate([at_marks[is_on], along[held]])
    _, first, node = np.unique(keys_of(points * 500), return_index=True, return_inverse=True)
    _, kept = np.unique(rail * len(first) + node, return_index=True)
    kept = kept[np.lexsort((along[kept], rail[kept]))]
    stops = np.lexsort((keys_of(directions * 1e8)[rail[kept]], node[kept]))
    first_stop = np.searchsorted(node[kept][stops], np.arange(len(first) + 1))
    return Rails((origin + points[first]).round(7), directions, rail[kept], node[kept], along[kept], first_stop, stops)


def keys_of(rows: Floats) -> Integers:
    """One number for each row, the same for rows that round the same."""
    keys = np.zeros(len(rows), np.int64)
    for column in np.floor(rows + _OFF_ROUND).astype(np.int64).T:
        keys = (keys ^ (keys >> 29)) * 0x2545F4914F6CDD1D + column
    return keys


def _distinct_lines(segments: Floats) -> tuple[Floats, Floats, Floats]:
    """Each line's foot and direction, and the span along it that covers all its segments."""
    spans = segments[:, 1] - segments[:, 0]
    lengths = np.linalg.norm(spans, axis=1)
    segments, directions = segments[lengths > 1e-3], spans[lengths > 1e-3] / lengths[lengths > 1e-3, None]
    directions *= np.sign(directions @ (0.8147, 0.5469, 0.1926))[:, None]
    along = np.vecdot(segments, directions[:, None])
    feet = segments[:, 0] - along[:, :1] * directions
    _, first, line = np.unique(
        keys_of(np.hstack([feet * 500, directions * 1e8])), return_index=True, return_inverse=True
    )
    ends = np.full((len(first), 2), (np.inf, -np.inf))
    np.minimum.at(ends[:, 0], line, along.min(axis=1))
    np.maximum.at(ends[:, 1], line, along.max(axis=1))
    return feet[first], directions[first], ends


def _meetings(feet: Floats, directions: Floats, spans: Floats) -> tuple[Integers, Floats]:
    """Each rail that meets another, and how far along it."""
    bounds, room = np.empty((len(feet), 6)), _USUAL_MEETINGS * len(feet)
    while True:
        rails, alongs = np.empty(room, np.int64), np.empty(room)
        if (count := _write_meetings(feet, directions, spans, bounds, rails, alongs)) <= room:
            return rails[:count], alongs[:count]
        room = count


@lean_kernel
def _write_meetings(
    feet: Floats, directions: Floats, spans: Floats, bounds: Floats, rails: Integers, alongs: Floats
) -> int:
    """Returns how many there are, though it writes no more than there is room for."""
    count = 0
    for rail in range(len(feet)):
        foot, direction = vector_at(feet, rail, 0), vector_at(directions, rail, 0)
        start, end = moved(foot, direction, spans[rail, 0]), moved(foot, direction, spans[rail, 1])
        low, high = lower(start, end), upper(start, end)
        for axis in range(3):
            bounds[rail, axis], bounds[rail, 3 + axis] = low[axis], high[axis]
        for other in range(rail):
            if boxes_apart(low, high, vector_at(bounds, other, 0), vector_at(bounds, other, 3)) > _MEET**2:
                continue
            between, across = minus(vector_at(feet, other, 0), foot), vector_at(directions, other, 0)
            normal = cross(direction, across)
            spread = dot(normal, normal)
            if spread > 1e-10 and dot(between, normal) ** 2 < _MEET**2 * spread:
                here, there = dot(cross(between, across), normal), dot(cross(between, direction), normal)
                if count + 2 <= len(rails):
                    rails[count], alongs[count] = rail, here / spread
                    rails[count + 1], alongs[count + 1] = other, there / spread
                count += 2
    return count


@lean_kernel
def point_of(rails: Rails, state: int) -> Vector:
    return vector_at(rails.points, rails.node[state >> 1], 0)


@lean_kernel
def heading_of(rails: Rails, state: int) -> Vector:
    return moved((0.0, 0.0, 0.0), vector_at(rails.directions, rails.rail[state >> 1], 0), 1.0 - 2 * (state & 1))


@lean_kernel
def state_ahead(rails: Rails, state: int, at_least: float) -> int:
    """The first state further on that is far enough, or NO_STATE."""
    stop, step = state >> 1, 1 - 2 * (state & 1)
    ahead = stop + step
    while 0 <= ahead < len(rails.rail) and rails.rail[ahead] == rails.rail[stop]:
        if abs(rails.along[ahead] - rails.along[stop]) >= at_least - 1e-5:
            return 2 * ahead + (state & 1)
        ahead += step
    return NO_STATE
