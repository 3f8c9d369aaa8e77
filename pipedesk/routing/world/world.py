"""The one place that answers the routers' questions about clearance."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipedesk.model import MeshObstacle, Pipe, Project, Service, Terminal
from pipedesk.model.fittings import valve_radius
from pipedesk.routing.control import Clock
from pipedesk.routing.rules.clearance import NO_CLEARANCE, Girth, girth_of, spacing, spacing_between
from pipedesk.routing.world.bodies import NO_BODY, boxes_of, find_overlaps, nearest_pieces, run_body
from pipedesk.routing.world.boxes import OUTWARDS
from pipedesk.routing.world.cells import (
    END,
    FIRST_FREE,
    FREE_COUNT,
    NEXT,
    OWN_OWNERS,
    QUERY,
    Cells,
    penalty_on_body,
    replace_rows,
    shortfall_at,
)
from pipedesk.routing.world.meshes import NO_BOXES
from pipedesk.routing.world.obstacles import (
    Barrier,
    barrier_of,
    bounds_of,
    box_shapes,
    clustered,
    nearest_first,
    overlapping,
    overlaps,
)
from pipedesk.routing.world.shapes import CLEARANCE, COLUMNS, OWNER, TOUCH
from pipedesk.routing.world.vectors import Floats, Integers

_MOST_CELLS = 2_000_000
_MOST_MESHES_TO_READ = 40
_ROWS_A_SLICE = 20_000
"""Between two looks at the clock."""
_NO_ROWS = np.zeros(0, np.int64)


THREAD = Pipe(0.0, 0.0, NO_CLEARANCE, 0.0, 0.0, 0.0)
"""Has no thickness, so it meets only what a line runs into."""


class Openings(NamedTuple):
    """Each is what one hole takes out of one obstacle."""

    boxes: Floats
    axes: Integers
    """That along which its obstacle is thinnest."""
    barriers: Integers
    holes: Integers
    """-1 for an opening that is part of a mesh."""


class World:
    """Everything that a pipe must keep clear of.

    Each thing has an owner's number: the services come first, then the obstacles, then the forbidden zones.
    A search is given a penalty for each owner: what a clash with it costs. 0 ignores it, and infinity forbids it.
    """

    def __init__(self, project: Project, pipes: Sequence[Pipe], clock: Clock | None = None) -> None:
        """`pipes` are those that will ask, which sets how far each shape must be felt. Raises Stopped."""
        clock = clock or Clock()
        self.project = project
        self.holes = bounds_of(project.holes)
        self.forbidden_zones = [zone for zone in project.zones if zone.kind == "forbid"]
        self.barriers = [barrier_of(project, obstacle, self.holes) for obstacle in clock.watching(project.obstacles)]
        self.barriers += [Barrier(zone.id, box_shapes(bounds_of([zone]))) for zone in self.forbidden_zones]
        self.first_barrier = len(project.services)
        self.first_zone = self.first_barrier + len(project.obstacles)
        self.names = [each.id for each in project.services] + [barrier.id for barrier in self.barriers]
        self.owner_of = {service.id: owner for owner, service in enumerate(project.services)}
        clearances = [each.clearance for each in project.obstacles] + [NO_CLEARANCE] * len(self.forbidden_zones)
        for owner, (barrier, clearance) in enumerate(zip(self.barriers, clearances, strict=True), self.first_barrier):
            barrier.shapes[:, OWNER], barrier.shapes[:, CLEARANCE] = owner, clearance
        self.barrier_clearances = np.array(clearances, float)
        self.barrier_bounds = np.array([barrier.bounds for barrier in self.barriers]).reshape(-1, 2, 3)
        self.barriers_cut_by = [
            np.flatnonzero(overlaps(self.barrier_bounds[: len(project.obstacles)], x)) for x in self.holes
        ]
        """By hole, the obstacles whose bounds it reaches into."""
        self.cells = self._empty_cells(pipes)
        self._free_rows: list[int] = []
        self._rows_of: dict[int, Integers] = {}
        self._list_barriers(clock)

    def copy(self) -> "World":
        """One in which pipes can be moved, and questions asked, while the same is done in this one."""
        twin, tables = copy(self), ("shapes", "first", "entries", "counters", "met", "met_by_piece")
        twin.cells = self.cells._replace(**{name: getattr(self.cells, name).copy() for name in tables})
        twin._free_rows, twin._rows_of = list(self._free_rows), dict(self._rows_of)
        return twin

    def barrier_penalties(self, service: Service) -> Floats:
        """Penalties that forbid what stands still and applies to the service, and ignore all pipes."""
        penalties = np.zeros(len(self.names))
        penalties[self.first_barrier : self.first_zone] = math.inf
        penalties[self.first_zone :] = [
            math.inf if zone.applies_to(service.system) else 0 for zone in self.forbidden_zones
        ]
        return penalties

    def spacings_for(self, pipe: Pipe) -> Floats:
        """By barrier, how far the centre line of a pipe stays from it."""
        return spacing(girth_of(pipe), np.zeros(len(self.barriers)), self.barrier_clearances)

    def grown_barriers(self, pipe: Pipe) -> Floats:
        """By barrier, a box outside which the centre line of a pipe is clear of it."""
        return np.asarray(self.barrier_bounds + OUTWARDS * self.spacings_for(pipe)[:, None, None])

    @cached_property
    def openings(self) -> Openings:
        """Of the holes."""
        holes = np.repeat(np.arange(len(self.holes)), list(map(len, self.barriers_cut_by)))
        return self._openings(self.holes[holes], np.concatenate([_NO_ROWS, *self.barriers_cut_by]), holes)

    def openings_near(self, points: Floats, most: int) -> Openings:
        """The nearest first, of the holes and of the openings that meshes have of their own."""
        near = nearest_first(self.barrier_bounds, points)[: min(most, _MOST_MESHES_TO_READ)]
        own = [self.barriers[barrier].openings for barrier in near]
        barriers = np.repeat(near, list(map(len, own)))
        in_meshes = self._openings(np.concatenate([NO_BOXES, *own]), barriers, np.full(len(barriers), -1))
        both = [np.concatenate(pair) for pair in zip(self.openings, in_meshes, strict=True)]
        return Openings(*(column[nearest_first(both[0], points)[:most]] for column in both))

    def _openings(self, boxes: Floats, barriers: Integers, holes: Integers) -> Openings:
        walls, space = self.barrier_bounds[barriers], bounds_of([self.project.space])[0]
        boxes = boxes.clip(walls[:, :1], walls[:, 1:]).clip(*space)
        return Openings(boxes, np.argmin(walls[:, 1] - walls[:, 0], axis=1), barriers, holes)

    def only(self, owners: Iterable[int]) -> Floats:
        """Penalties that ignore all but these owners."""
        penalties = np.zeros(len(self.names))
        penalties[list(owners)] = 1
        return penalties

    def set_body(self, owner: int, body: Floats | None) -> None:
        """Puts a service's body in the world in place of its last one. None takes it out."""
        shapes = NO_BODY if body is None else np.ascontiguousarray(body)
        if len(rows := self._replace(self._rows_of.pop(owner, _NO_ROWS), shapes, owner)):
            self._rows_of[owner] = rows

    def clashes(self, body: Floats, penalties: Floats) -> list[int]:
        """The owners that a body clashes with, among those that have a penalty."""
        penalty_on_body(self.cells, body, np.sign(penalties))
        owners: list[int] = (self.cells.met == self.cells.counters[QUERY]).nonzero()[0].tolist()
        return owners

    def penalty_on(self, body: Floats, penalties: Floats) -> float:
        return penalty_on_body(self.cells, body, penalties)

    def clash_spots(self, body: Floats, penalties: Floats) -> Floats:
        """Boxes round the places where a body may clash with pipes that have a penalty."""
        theirs = np.concatenate([NO_BODY, *map(self.body_of, self.clashes(body, penalties[: self.first_barrier]))])
        spots = np.empty((len(body) * len(theirs), 2, 3))
        return spots[: find_overlaps(body, theirs, spots)]

    def body_of(self, owner: int) -> Floats:
        return self.cells.shapes[self._rows_of[owner]] if owner in self._rows_of else NO_BODY

    def bodies_near(self, ends: Floats, penalties: Floats, most: int = 60) -> Floats:
        """The pieces of forbidden pipes that are nearest the way between some points."""
        pipes = np.flatnonzero(penalties[: self.first_barrier] == math.inf).tolist()
        pieces = np.concatenate([NO_BODY, *(self.body_of(owner) for owner in pipes)])
        return nearest_pieces(pieces, ends, most)

    def barrier_shapes(self, penalties: Floats) -> Floats:
        owners = np.flatnonzero(penalties[self.first_barrier :]).tolist()
        return np.concatenate([NO_BODY, *(self.barriers[owner].shapes for owner in owners)])

    def hole_shared(self, body: Floats, owners: Sequence[int]) -> str | None:
        """A hole that a body passes through, as does one of some pipes."""
        theirs = np.concatenate([self.body_of(owner) for owner in owners])
        for hole, bounds in zip(self.project.holes, self.holes, strict=True):
            if all(len(overlapping(boxes_of(each), bounds)) for each in (body, theirs)):
                return hole.id
        return None

    def equipment_at(self, terminal: Terminal, pipe: Pipe, penalties: Floats) -> list[int]:
        """The barriers that a terminal is on, in or too near, which its first straight may pass."""
        penalties = np.where(np.arange(len(penalties)) < self.first_barrier, 0.0, penalties)
        owners = set(self.clashes(run_body([terminal.at, terminal.at], pipe), penalties))
        owners.update(self.enclosing(np.array(terminal.at), penalties))
        if terminal.on:
            owner = self.names.index(terminal.on, self.first_barrier)
            if isinstance(self.project.obstacles[owner - self.first_barrier], MeshObstacle):
                owners.add(owner)
        return sorted(owners)

    def way_out(self, start: Floats, direction: Floats, pipe: Pipe, equipment: Sequence[int]) -> float:
        """How far a straight must go from a terminal to be clear of its equipment."""
        looked_at, girth = self.only(equipment), girth_of(pipe)
        has_skin = any(self.barriers[owner - self.first_barrier].is_solid_skin for owner in equipment)
        (x, y, z), (dx, dy, dz) = map(float, start), map(float, direction)

        def shortfall(distance: float) -> float:
            point = x + distance * dx, y + distance * dy, z + distance * dz
            short = shortfall_at(self.cells, point, girth, looked_at)
            is_inside = has_skin and short <= TOUCH / 2 and self.enclosing(np.array(point), looked_at)
            return pipe.outer_radius if is_inside else short

        blocked = clear = 0.0
        while (short := shortfall(clear)) > TOUCH / 2:
            blocked, clear = clear, clear + max(short, pipe.outer_radius / 4, clear / 100)
        while clear - blocked > TOUCH / 8:
            middle = (blocked + clear) / 2
            blocked, clear = (middle, clear) if shortfall(middle) > TOUCH / 2 else (blocked, middle)
        return round(clear, 3) if shortfall(round(clear, 3)) <= TOUCH / 2 else clear

    def pierces(self, start: Floats, end: Floats, owners: Sequence[int]) -> bool:
        """Whether a centre line, once it has left its start, touches any of some barriers."""
        thread = run_body([start + (end - start) / 100, end], THREAD)
        return bool(self.clashes(thread, self.only(owners)))

    def enclosing(self, point: Floats, penalties: Floats) -> list[int]:
        """Of the barriers with a penalty, the meshes that a point is inside of, however far from their skins."""
        within = ((self.barrier_bounds[:, 0] < point) & (point < self.barrier_bounds[:, 1])).all(axis=1)
        candidates = np.flatnonzero(within & (penalties[self.first_barrier :] != 0)).tolist()
        return [self.first_barrier + barrier for barrier in candidates if self.barriers[barrier].encloses(point)]

    def _empty_cells(self, pipes: Sequence[Pipe]) -> Cells:
        project = self.project
        ends = [terminal.at for service in project.services for terminal in project.terminals(service).values()]
        corners = np.array([project.space.min, project.space.max, *ends])
        low, extent = corners.min(axis=0), np.ptp(corners, axis=0)
        has_valves = any(node.regions for service in project.services for node in service.nodes)
        radius = max((valve_radius(pipe) if has_valves else pipe.outer_radius for pipe in pipes), default=0.0)
        clearance = max((service.clearance for service in project.services), default=0.0)
        typical = float(np.median([spacing_between(pipe, pipe) for pipe in pipes] or [0]))
        size = max(2 * typical, 2 * project.grid.pitch)
        while np.prod(extent // size + 1) > _MOST_CELLS:
            size *= 1.25
        return Cells(
            origin=(float(low[0]), float(low[1]), float(low[2])),
            size=size,
            widest=Girth(radius + max((pipe.insulation for pipe in pipes), default=0.0), clearance),
            shapes=np.zeros((0, COLUMNS)),
            first=np.full((extent // size + 1).astype(int), END, np.int32),
            entries=np.zeros((0, 2), np.int32),
            counters=np.array([END, 0, 1, 0], np.int64),
            met=np.zeros(len(self.names), np.int64),
            met_by_piece=np.zeros(len(self.names), np.int64),
        )

    def _list_barriers(self, clock: Clock) -> None:
        """Small triangles take the first rows, and only their clusters are listed in the cells."""
        table = np.empty((sum(len(each.shapes) for each in self.barriers), COLUMNS))
        listed, used, waiting, count = [NO_BODY], 0, [NO_BODY], 0
        for barrier in clock.watching(self.barriers):
            waiting.append(barrier.shapes)
            if (count := count + len(barrier.shapes)) > _ROWS_A_SLICE or barrier is self.barriers[-1]:
                small, rest = clustered(np.concatenate(waiting), self.cells.size, used)
                table[used : used + len(small)], used, waiting, count = small, used + len(small), [NO_BODY], 0
                listed.append(rest)
        self.cells = self.cells._replace(shapes=table[:used])
        self._more_rows(sum(map(len, listed)))
        for shapes in clock.watching(listed):
            self._replace(_NO_ROWS, shapes, OWN_OWNERS)

    def _replace(self, old_rows: Integers, shapes: Floats, owner: int) -> Integers:
        """Returns the rows that the shapes get."""
        self._free_rows += old_rows.tolist()
        if (missing := len(shapes) - len(self._free_rows)) > 0:
            self._more_rows(missing)
        kept = len(self._free_rows) - len(shapes)
        rows = np.array(self._free_rows[kept:], np.int64)
        del self._free_rows[kept:]
        done = replace_rows(self.cells, old_rows, rows, shapes, owner)
        while done < len(rows):
            self._more_entries()
            done += replace_rows(self.cells, _NO_ROWS, rows[done:], shapes[done:], owner)
        return rows

    def _more_rows(self, missing: int) -> None:
        used, extra = len(self.cells.shapes), missing + 4096
        self.cells = self.cells._replace(shapes=np.concatenate([self.cells.shapes, np.zeros((extra, COLUMNS))]))
        self._free_rows += range(used + extra - 1, used - 1, -1)

    def _more_entries(self) -> None:
        used, counters = len(self.cells.entries), self.cells.counters
        extra = np.zeros((max(used, 1 << 16), 2), np.int32)
        extra[:, NEXT] = np.arange(used + 1, used + len(extra) + 1)
        extra[-1, NEXT] = counters[FIRST_FREE]
        counters[FIRST_FREE] = used
        counters[FREE_COUNT] += len(extra)
        self.cells = self.cells._replace(entries=np.concatenate([self.cells.entries, extra]))
