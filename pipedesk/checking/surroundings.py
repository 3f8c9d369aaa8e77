"""Rule 5: pipes keep clear of obstacles, out of forbidden zones and inside the space."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pipedesk.checking.bodies import Layout, narrowest_of_each
from pipedesk.checking.report import Finding, Rule, gap_finding, mm, place
from pipedesk.geometry import shapes
from pipedesk.geometry.box_tree import BoxTree
from pipedesk.geometry.centre_line import SAME_POINT, TOLERANCE
from pipedesk.geometry.distances import narrowest_gaps
from pipedesk.geometry.obstacle_shapes import crossings_above, obstacle_shapes
from pipedesk.geometry.obstacles import is_solid
from pipedesk.geometry.shapes import Floats, Indices, Table
from pipedesk.geometry.vectors import scaled
from pipedesk.model import Box, MeshObstacle, Obstacle, Point, Project, Zone

_AXES = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


class _Breach(NamedTuple):
    gap: float
    needed: float
    pipe: int
    along: float
    barrier: int


class Surroundings:
    """A project's barriers, which are its obstacles and forbidden zones, made ready to measure against."""

    def __init__(
        self,
        project: Project,
        earlier: "Surroundings | None" = None,
        between_obstacles: Callable[[], None] = lambda: None,
    ) -> None:
        """The shapes of obstacles that have not changed are taken from `earlier`."""
        self.project = project
        zones = [zone for zone in project.zones if zone.kind == "forbid"]
        known = earlier._made if earlier and earlier.project.holes == project.holes else {}
        self._made: dict[str, tuple[tuple[Obstacle, bool], Table]] = {}
        self._enclosures = []
        for number, obstacle in enumerate(project.obstacles):
            between_obstacles()
            source, made = (obstacle, is_solid(project, obstacle)), known.get(obstacle.id)
            self._made[obstacle.id] = (
                made if made and made[0] == source else (source, obstacle_shapes(project, obstacle))
            )
            table = self._made[obstacle.id][1]
            if len(table) and table["kind"][0] == shapes.TRIANGLE and source[1]:
                self._enclosures.append(_Enclosure(number, table))
        tables = [table for _, table in self._made.values()]
        tables += [shapes.table_of([shapes.box(zone.min, zone.size)]) for zone in zones]
        self._barriers: list[Obstacle | Zone] = [*project.obstacles, *zones]
        self._shapes: Table = np.concatenate([shapes.table_of([]), *tables], dtype=shapes.ROW)
        self._owners = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
        self._clearances = np.array([obstacle.clearance for obstacle in project.obstacles] + [0.0] * len(zones))
        self._is_zone = np.arange(len(tables)) >= len(project.obstacles)
        low, high = shapes.bounds_of(self._shapes)
        margins = self._clearances[self._owners, None]
        self._tree = BoxTree(low - margins, high + margins)

    def findings(self, layout: Layout) -> Iterator[Finding]:
        breaches = self._breaches(layout.shapes, layout.clearances, TOLERANCE)
        exempt = self._exempt(layout, {breach.pipe for breach in breaches})
        named = set()
        for gap, needed, piece, along, number in sorted(breaches):
            service, barrier = layout.service_of(piece), self._barriers[number]
            if (piece, number) in exempt or (service.id, number) in named:
                continue
            if isinstance(barrier, MeshObstacle) and any(end.on == barrier.id for end in layout.pieces[piece].leaves):
                continue
            if isinstance(barrier, Zone) and not barrier.applies_to(service.system):
                continue
            named.add((service.id, number))
            name = f"the forbidden zone {barrier.id}" if isinstance(barrier, Zone) else barrier.id
            yield gap_finding(Rule.OBSTACLES, service.id, barrier.id, name, layout.point_on(piece, along), gap, needed)

    def lie_between(self, start: Point, end: Point) -> bool:
        """Whether an obstacle cuts the line between two points. One that they lie on does not count."""
        first, last = (tuple(np.add(start, share * np.subtract(end, start))) for share in (0.01, 0.99))
        thread = shapes.table_of([shapes.straight(first, last, 2 * TOLERANCE)])
        breaches = self._breaches(thread, np.zeros(1), TOLERANCE)
        return any(breach.gap < 0 and not self._is_zone[breach.barrier] for breach in breaches)

    def _exempt(self, layout: Layout, pieces: set[int]) -> set[tuple[int, int]]:
        """The (piece, barrier) pairs where the piece leaves a terminal that is itself too near the barrier."""
        leaving = [(piece, terminal) for piece in pieces for terminal in layout.pieces[piece].leaves]
        if not leaving:
            return set()
        balls = shapes.table_of([shapes.ball(end.at, layout.pieces[piece].shape.radius) for piece, end in leaving])
        breaches = self._breaches(balls, layout.clearances[[piece for piece, _ in leaving]], SAME_POINT)
        return {(leaving[breach.pipe][0], breach.barrier) for breach in breaches}

    def _breaches(self, pipes: Table, clearances: Floats, tolerance: float) -> list[_Breach]:
        """The worst place for each pipe shape and each barrier that it is too near."""
        starts, ends, radii = shapes.capsules_round(pipes)
        near, rows = self._tree.near(starts, ends, radii + clearances)
        barriers = self._owners[rows]
        needed = np.where(self._is_zone[barriers], 0.0, np.maximum(clearances[near], self._clearances[barriers]))
        gaps, places = narrowest_gaps(pipes, self._shapes, (near, rows), needed - tolerance)
        worst = narrowest_of_each(near * len(self._barriers) + barriers, gaps)
        columns = (column[worst].tolist() for column in (gaps, needed, near, places, barriers))
        breaches = [_Breach(*breach) for breach in zip(*columns, strict=True)]
        for enclosure in self._enclosures:
            for pipe in enclosure.holds(starts).tolist():
                clearance = float(max(clearances[pipe], self._clearances[enclosure.barrier]))
                breaches.append(_Breach(-float(pipes["radius"][pipe]), clearance, pipe, 0.0, enclosure.barrier))
        return breaches


class _Enclosure:
    """A solid that is known by its triangles, so that a pipe deep inside it is near none of them."""

    def __init__(self, barrier: int, triangles: Table) -> None:
        self.barrier, self._triangles = barrier, triangles
        low, high = shapes.bounds_of(triangles)
        self._low, self._high, self._tree = low.min(axis=0), high.max(axis=0), BoxTree(low, high)

    def holds(self, points: Floats) -> Indices:
        """Which of the points are inside."""
        within = np.flatnonzero(((self._low < points) & (points < self._high)).all(axis=1))
        if not len(within):
            return within
        feet, heads = points[within], points[within]
        heads[:, 2] = self._high[2]
        rays, rows = self._tree.near(feet, heads, np.zeros(len(within)))
        windings = np.bincount(rays, crossings_above(feet[rays], self._triangles[rows]), len(within))
        inside: Indices = within[windings != 0]
        return inside


def space_findings(space: Box, layout: Layout) -> Iterator[Finding]:
    outsides = [shapes.half_space(space.min, axis) for axis in _AXES]
    outsides += [shapes.half_space(space.max, scaled(axis, -1)) for axis in _AXES]
    bound = np.flatnonzero([not piece.leaves for piece in layout.pieces])
    pieces, sides = bound.repeat(len(outsides)), np.tile(np.arange(len(outsides)), len(bound))
    limits = np.full(len(pieces), -TOLERANCE)
    gaps, places = narrowest_gaps(layout.shapes, shapes.table_of(outsides), (pieces, sides), limits)
    for pair in narrowest_of_each(layout.owners[pieces], gaps):
        service, at = layout.service_of(pieces[pair]).id, layout.point_on(pieces[pair], places[pair])
        message = f"{service} reaches {mm(-gaps[pair])} outside the room at {place(at)}."
        yield Finding(Rule.OBSTACLES, service, None, at, float(gaps[pair]), 0.0, message)
