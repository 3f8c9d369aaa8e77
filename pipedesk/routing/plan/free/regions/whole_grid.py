"""A rectilinear problem with large links, as the discrete problem on the Hanan grid of all its boxes (section 4.1)."""

import math
from typing import Self

import numpy as np

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.regions.problem import Embedding, Vertex, joining
from pipedesk.routing.plan.free.regions.search import Search
from pipedesk.routing.plan.open_space.discrete_model import MOST_FLOWS, DiscreteModel, flow_count
from pipedesk.routing.plan.open_space.fixing import fixed
from pipedesk.routing.plan.open_space.graph import neighbours_along, points_on
from pipedesk.routing.plan.trees import NONE, Network, Shape, Site, Tree, TreeProgramme
from pipedesk.routing.world.boxes import in_boxes
from pipedesk.routing.world.vectors import Floats

_MOST_POINTS_TIMES_NODES = 1_500_000
_WORK_FOR_GROWING = 400_000
"""Points times nodes times trees grown."""
_EXACT_UP_TO = 5


class WholeGrid:
    """It offers its trees and bounds to a search. Each method raises Stopped when the clock says so."""

    @classmethod
    def of(cls, search: Search) -> Self | None:
        """None where the grid holds no optimum, or is too large."""
        problem = search.problem
        lines = [np.unique(each) for each in np.concatenate(list(problem.boxes.values())).T]
        size = math.prod(map(len, lines)) * len(problem.boxes)
        is_suited = problem.rectilinear and not problem.sizing and size <= _MOST_POINTS_TIMES_NODES
        return cls(search, lines) if is_suited else None

    def __init__(self, search: Search, lines: list[Floats]) -> None:
        self._search, problem, sizes = search, search.problem, [len(each) for each in lines]
        self._points = points_on(lines)
        ends = np.concatenate([neighbours_along(lines, axis) for axis in range(3)])
        self._network, self._nodes = Network.of(len(self._points), ends), list(problem.boxes)
        links = tuple(tuple(map(self._nodes.index, (each.parent, *each.children))) for each in problem.hangings)
        self._shape = Shape(tuple(map(self._site, problem.boxes.values())), links, np.zeros(len(self._points)))
        lengths = problem.lengths(self._points[ends[:, 0]] - self._points[ends[:, 1]])
        self._costs = fixed(self._network, self._shape, np.tile(lengths, (len(links), 1)), sizes)
        self._programme = TreeProgramme(self._network, self._shape, search.clock, _EXACT_UP_TO)
        self._grown: Tree | None = None

    def grow(self) -> None:
        effort = int(np.clip(_WORK_FOR_GROWING // (len(self._points) * len(self._nodes)), 1, 12))
        self._grown = self._programme.cheapest(self._costs, effort).tree
        self._offer(self._grown)

    def bound(self) -> None:
        self._search.bound = max(self._search.bound, self._programme.bound(self._costs))

    def prove(self, clock: Clock) -> bool:
        """False if the model is too large to try."""
        if flow_count(self._shape, self._costs) > MOST_FLOWS:
            return False
        tree, bound = DiscreteModel(self._network, self._shape, self._costs).solve(self._grown, clock)
        self._offer(tree)
        self._search.bound = max(self._search.bound, bound)
        return True

    def _site(self, boxes: Floats) -> Site:
        inside = in_boxes(self._points, boxes)
        return int(inside.argmax()) if np.count_nonzero(inside) == 1 else np.where(inside, 0.0, math.inf)

    def _offer(self, tree: Tree | None) -> None:
        if not tree:
            return
        parents: dict[Vertex, Vertex] = {}
        points: dict[Vertex, Floats] = {}
        arrived: dict[int, dict[int, Vertex]] = {}
        """By stop and link, what hangs there so far."""
        for number, stop in reversed(list(enumerate(tree.stops))):
            below = arrived.pop(number, {})
            if stop.node == NONE:
                vertex = below[stop.link]
            else:
                vertex = self._nodes[stop.node]
                points[vertex] = self._points[stop.vertex]
                parents |= dict.fromkeys(below.values(), vertex)
            beside = arrived.setdefault(stop.parent, {})
            if stop.link in beside:
                junction = joining((vertex, beside[stop.link]))
                parents[vertex] = parents[beside[stop.link]] = junction
                vertex, points[junction] = junction, self._points[tree.stops[stop.parent].vertex]
            beside[stop.link] = vertex
        self._search.offer(Embedding.of(self._search.problem.root, parents, points))
