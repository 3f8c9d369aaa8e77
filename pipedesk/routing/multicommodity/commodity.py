"""One service in the flow model: its exploded graph, and the shapes of its paths."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np

from pipedesk.routing.multicommodity.arcs import (
    Frame,
    arcs_near,
    bodies_clash,
    body_along,
    marks_along,
    places_of,
    turns_along,
)
from pipedesk.routing.multicommodity.exploding import TooManyArcs, explode
from pipedesk.routing.multicommodity.graph import SINK, SOURCE, Numbers
from pipedesk.routing.rules.clearance import spacing_between
from pipedesk.routing.rules.costs import least_per_mm
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.finder import Laid
from pipedesk.routing.search.lattice.courses import terms_in
from pipedesk.routing.search.lattice.finder import LatticeFinder
from pipedesk.routing.world.shapes import COLUMNS, A, B, straight, write_shape
from pipedesk.routing.world.vectors import Floats, Vector

if TYPE_CHECKING:
    from pipedesk.routing.multicommodity.pricing import Pricer

ANYWHERE = np.zeros((0, 2, 3))
NO_ARCS: Numbers = np.zeros(0, np.int32)


class Spot(Protocol):
    """Something that only one pipe can have: a clique row, in place of the paper's big-M distance constraints."""

    @property
    def key(self) -> Hashable:
        """The same for spots that are the same. They are told apart by identity, which is quicker."""

    def ways_in(self, commodity: "Commodity", service: int) -> Numbers:
        """The arcs by which a path may first take it."""

    def loops(self, pricer: "Pricer", care: int) -> Floats:
        """For each of `ways_in`, an excess that no path goes under from there until it has come in again.

        With more care, from 0 up, it may find higher ones.
        """


class Commodity:
    def __init__(
        self,
        context: SearchContext,
        finder: LatticeFinder,
        penalties: Floats,
        limit: float,
        corridor: Floats,
        most_arcs: int,
    ) -> None:
        """Holds the routes that cost at most `limit` and keep clear of what `penalties` forbid. Raises TooManyArcs."""
        self.finder, self.pipe, self.limit = finder, finder.pipe, limit
        course, (direct, _) = finder.courses.course(), finder.direct(penalties)
        terms = terms_in(context.world, penalties, limit)
        direct_cost = direct.cost if direct else math.inf
        self.graph, self.is_whole = explode(context, course, terms, direct_cost, corridor, most_arcs)
        self.least = min(float(self.graph.to_goal[SOURCE]), limit if not self.is_whole else math.inf)
        """What it costs alone."""
        self.rate = least_per_mm(course.cost_model)
        """No millimetre costs less."""
        widest_gap = max(np.diff(course.lattice.along(axis)).max(initial=0) for axis in range(3))
        sizes = course.bend_radius, float(self.pipe.min_straight), float(course.shortest_leg + widest_gap)
        self.frame = Frame(course.lattice, course.start.at, course.goal.at, *sizes)

    @property
    def arc_count(self) -> int:
        return len(self.graph.heads)

    @cached_property
    def ceiling(self) -> float:
        """No path costs more, as it leaves each vertex once. Nor does the limit."""
        dearest = self.costs_of(np.arange(self.arc_count, dtype=np.int32)).max(initial=0)
        return max(self.limit, float(dearest) * len(self.graph.states))

    def gap_to(self, other: "Commodity") -> float:
        """Between centre lines."""
        return spacing_between(self.pipe, other.pipe)

    def arcs_near(self, pieces: Floats, needed: float, first_touch: bool = False) -> Numbers:
        return arcs_near(self.frame, self.graph, pieces, float(needed), first_touch)

    def costs_of(self, arcs: Numbers) -> Floats:
        graph = self.graph
        return graph.excess[arcs] + graph.to_goal[graph.tails[arcs]] - graph.to_goal[graph.heads[arcs]]


def fitting_commodity(
    context: SearchContext,
    finder: LatticeFinder,
    penalties: Floats,
    costs: tuple[float, float],
    corridor: Floats,
    most_arcs: int,
) -> Commodity:
    """`costs` are the least and the limit, which is lowered if the graph would be too large. Raises TooManyArcs."""
    least, limit = costs
    while True:
        try:
            return Commodity(context, finder, penalties, limit, corridor, most_arcs)
        except TooManyArcs:
            if limit - least < finder.elbow / 4:
                raise
            limit = (least + limit) / 2


@dataclass(frozen=True, eq=False)
class Path:
    commodity: Commodity
    arcs: Numbers
    excess: float
    jumps: tuple[Spot, ...] = ()
    """The spots at which it skips a loop. With any, it only stands for routes that cost at least as much."""

    @cached_property
    def body(self) -> Floats:
        return body_along(self.commodity.frame, self.commodity.graph, self.arcs)

    @cached_property
    def marks(self) -> Floats:
        return marks_along(self.commodity.frame, self.commodity.graph, self.arcs)

    @cached_property
    def laid(self) -> Laid:
        return self.commodity.finder.laid_along(self._points(self.arcs))

    @cached_property
    def knot(self) -> Numbers:
        """Arcs that no route takes all of, since it would run into itself. There are none in a sound path."""
        arcs = self.arcs
        if self.jumps or not self._touches_itself(arcs):
            return NO_ARCS
        while self._touches_itself(arcs[1:]):
            arcs = arcs[1:]
        while self._touches_itself(arcs[:-1]):
            arcs = arcs[:-1]
        return arcs

    @property
    def is_sound(self) -> bool:
        return not self.jumps and not len(self.knot)

    def clashes_with(self, other: "Path") -> bool:
        return bodies_clash(self.body, other.body, self.commodity.gap_to(other.commodity))

    def corners(self, arcs: Numbers) -> Numbers:
        """Those of some of its arcs that turn."""
        return arcs[turns_along(self.commodity.frame, self.commodity.graph, arcs)]

    def _touches_itself(self, arcs: Numbers) -> bool:
        return len(arcs) > 1 and self.commodity.finder.touches_itself(self._points(arcs))

    def _points(self, arcs: Numbers) -> Floats:
        """The ends and corners of some arcs that follow one another."""
        frame, graph = self.commodity.frame, self.commodity.graph
        corners = places_of(frame, graph, graph.tails[self.corners(arcs)])
        body = body_along(frame, graph, arcs)
        start, end = body[0, A:B], frame.goal if graph.heads[arcs[-1]] == SINK else body[-1, B : B + 3]
        return np.vstack([start, *(corner for corner in corners if math.dist(corner, start) > 1e-6), end])


def piece_between(start: Vector | Floats, end: Vector | Floats) -> Floats:
    """A straight or a point, as a table of shapes."""
    table = np.zeros((1, COLUMNS))
    write_shape(table, 0, straight((start[0], start[1], start[2]), (end[0], end[1], end[2])))
    return table
