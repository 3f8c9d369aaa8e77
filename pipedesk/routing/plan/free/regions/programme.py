"""The tree programme in open space, where each vertex has some boxes to choose from.

An edge costs the gap between the boxes at its ends. Boxes that are points give a real tree. Boxes that cover all the
places of their vertex give a cost that no tree is below.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from pipedesk.compiled import kernel
from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.regions.problem import Embedding, Problem, Vertex, joining, joining_subset, splits_of
from pipedesk.routing.world.vectors import Floats

Ways = dict[Vertex, list[tuple[Vertex, ...]]]
"""By vertex, each choice of the vertices just below it. A vertex comes after all of those, and the root is last."""


def ways_of_joining(members: Sequence[Vertex]) -> Ways:
    """For the junctions of a link that join some of its vertices in any order (Dreyfus and Wagner)."""
    subsets = range(1, 1 << len(members))
    named = {each: joining_subset(members, each) for each in subsets}
    return {
        named[each]: [(named[part], named[each - part]) for part in splits_of(each)]
        for each in subsets
        if each.bit_count() > 1
    }


def ways_of(problem: Problem, groups: Mapping[int, Sequence[Sequence[Vertex]]]) -> Ways:
    """`groups` are by link, each after those that it has as members. A link with no entry is cut into its children."""
    ways: Ways = {}
    hung: dict[int, list[Vertex]] = {node: [] for node in problem.boxes}
    for link, parent, children in reversed(problem.hangings):
        ways |= {child: [tuple(hung[child])] for child in children}
        for members in groups.get(link, ()):
            ways |= ways_of_joining(members)
        hung[parent] += [joining(children)] if link in groups else children
    ways[problem.root] = [tuple(hung[problem.root])]
    return ways


class Programme:
    """Solves on creation, and raises Stopped when the clock says so. Vertices that share their boxes are quicker."""

    def __init__(
        self,
        problem: Problem,
        ways: Ways,
        boxes: Mapping[Vertex, Floats],
        price: Callable[[Vertex], float],
        clock: Clock,
    ) -> None:
        self._problem, self._ways, self._boxes, self._price, self._clock = problem, ways, boxes, price, clock
        self._hung: dict[tuple[Vertex, int], Floats] = {}
        self._below: dict[Vertex, Floats] = {}
        """By vertex and box, the least cost of all that hangs from it."""
        self.work = 0
        """Pairs of boxes measured."""
        for vertex in ways:
            self._below[vertex] = np.min([self._way_costs(vertex, way) for way in ways[vertex]], axis=0)
        self.cost = float(self._below[problem.root].min())

    def cheapest(self) -> Embedding:
        """With each vertex in the middle of its box."""
        problem, parents = self._problem, dict[Vertex, Vertex]()
        chosen: list[tuple[Vertex, int]] = [(problem.root, int(self._below[problem.root].argmin()))]
        for vertex, box in chosen:
            for lower in min(self._ways[vertex], key=lambda way: self._way_costs(vertex, way)[box]):
                gaps = problem.gaps(self._boxes[lower], self._boxes[vertex][box])
                chosen.append((lower, int((self._below[lower] + self._price(lower) * gaps).argmin())))
                parents[lower] = vertex
        return Embedding(parents, {vertex: self._boxes[vertex][box].mean(axis=0) for vertex, box in chosen})

    def within(self, limit: float) -> tuple[Ways, dict[Vertex, Floats]]:
        """The ways of the trees that cost no more than a limit, and by vertex and box the least cost of using it."""
        above = {vertex: np.full(len(self._boxes[vertex]), math.inf) for vertex in self._ways}
        above[self._problem.root][:] = 0
        kept: Ways = {}
        for vertex in reversed(self._ways):
            for way in self._ways[vertex]:
                totals = above[vertex] + self._way_costs(vertex, way)
                if totals.min() <= limit:
                    kept.setdefault(vertex, []).append(way)
                    totals[totals > limit] = math.inf
                    for lower in way:
                        rest = self._reach(vertex, totals - self._hanging(lower, vertex), lower, self._price(lower))
                        np.minimum(above[lower], rest, out=above[lower])
        return dict(reversed(kept.items())), {vertex: above[vertex] + self._below[vertex] for vertex in kept}

    def _way_costs(self, vertex: Vertex, way: tuple[Vertex, ...]) -> Floats:
        return sum((self._hanging(lower, vertex) for lower in way), np.zeros(len(self._boxes[vertex])))

    def _hanging(self, lower: Vertex, upper: Vertex) -> Floats:
        """By box of the upper vertex, the least cost of the lower one with its edge."""
        key = lower, id(self._boxes[upper])
        if key not in self._hung:
            self._hung[key] = self._reach(lower, self._below[lower], upper, self._price(lower))
        return self._hung[key]

    def _reach(self, source: Vertex, costs: Floats, target: Vertex, price: float) -> Floats:
        self._clock.check()
        sources, targets = self._boxes[source], self._boxes[target]
        self.work += len(sources) * len(targets)
        by_column = np.ascontiguousarray(targets.reshape(-1, 6).T)
        return _reach(np.ascontiguousarray(sources), costs, by_column, price, self._problem.rectilinear)


@kernel
def _reach(sources: Floats, costs: Floats, targets: Floats, price: float, rectilinear: bool) -> Floats:
    """By target, the least of a source's cost plus the way from there. `targets` has a row for each face."""
    least = np.full(targets.shape[1], np.inf)
    for source in range(len(costs)):
        cost = costs[source]
        if cost == np.inf:
            continue
        west, south, bottom = sources[source, 0, 0], sources[source, 0, 1], sources[source, 0, 2]
        east, north, top = sources[source, 1, 0], sources[source, 1, 1], sources[source, 1, 2]
        for target in range(len(least)):
            x = max(0.0, max(targets[0, target] - east, west - targets[3, target]))
            y = max(0.0, max(targets[1, target] - north, south - targets[4, target]))
            z = max(0.0, max(targets[2, target] - top, bottom - targets[5, target]))
            gap = x + y + z if rectilinear else math.sqrt(x * x + y * y + z * z)
            least[target] = min(least[target], cost + price * gap)
    return least
