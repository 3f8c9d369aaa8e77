"""A lower bound, and the places and forks that a tree must keep to if it is to beat the best so far.

Each vertex's places are covered by cells, and the programme measures edges between cells. A cell through which even
that tree is too dear is dropped. The most promising ones are halved, which raises the bound. A link of more
than WHOLE_UP_TO children is cut out of the tree, and bounded by itself.
"""

import math

import numpy as np
import scipy

from pipedesk.routing.links import WHOLE_UP_TO
from pipedesk.routing.plan.free.parts import STEINER_RATIO_IN_A_PLANE
from pipedesk.routing.plan.free.regions.problem import Problem, Vertex
from pipedesk.routing.plan.free.regions.programme import Programme, ways_of, ways_of_joining
from pipedesk.routing.plan.free.regions.search import Search
from pipedesk.routing.plan.free.turns import Watch
from pipedesk.routing.plan.trees.shape import Hanging
from pipedesk.routing.world.vectors import Floats

_FIRST_CELLS = 16
_SHARE_HALVED = 0.4
_MOST_CELLS = 8000
_MOST_ROUNDS = 60
_WORK_A_CALL = 10_000
_MOST_SPANNED = 1500


class Cells:
    def __init__(self, search: Search) -> None:
        self._search = search
        problem = self._problem = search.problem
        whole = [hanging for hanging in problem.hangings if len(hanging.children) <= WHOLE_UP_TO]
        cut = [hanging for hanging in problem.hangings if len(hanging.children) > WHOLE_UP_TO]
        self._cut_off = {child for hanging in cut for child in hanging.children}
        self.open_arcs = sum(3 * len(hanging.children) ** 2 // 2 for hanging in cut)
        """About how many arcs the links that are cut out have to choose from."""
        self._of_cut = math.fsum(_spanning_bound(problem, hanging) for hanging in cut)
        self.ways = ways_of(problem, {hanging.link: [hanging.children] for hanging in whole})
        self.boxes: dict[Vertex, Floats] = {node: _halved(boxes) for node, boxes in problem.boxes.items()}
        for hanging in whole:
            self.boxes |= dict.fromkeys(ways_of_joining(hanging.children), _halved(problem.hull_of_link(hanging)[None]))
        self._work, self._rounds = 0, 0
        search.bound = max(search.bound, self._of_cut)

    @property
    def choices(self) -> int:
        """How many regions and ways of forking are left, beyond one for each node and junction."""
        regions = sum(len(self.regions(node)) - 1 for node in self._problem.boxes)
        return regions + sum(len(ways) - 1 for ways in self.ways.values())

    def regions(self, node: int) -> Floats:
        """What is left of a node's boxes."""
        cells, found = self.boxes[node], []
        for low, high in self._problem.boxes[node]:
            own = ((cells[:, 0] >= low) & (cells[:, 1] <= high)).all(axis=1)
            if own.any():
                found.append([cells[own, 0].min(axis=0), cells[own, 1].max(axis=0)])
                cells = cells[~own]
        return np.array(found)

    def refine(self, work: float, watch: Watch, few_choices: int = -1) -> None:
        """Raises the search's bound, until `work` pairs have been measured in all or few choices are left."""
        search = self._search
        while self._work < work and self._rounds < _MOST_ROUNDS and not search.proved and self.choices > few_choices:
            watch(self._work / work)
            programme = Programme(self._problem, self.ways, self.boxes, self._price, search.clock)
            search.bound = max(search.bound, self._of_cut + programme.cost)
            if not self._cut_off:
                search.offer(programme.cheapest())
            limit = max(search.cost - self._of_cut, programme.cost) + 1e-9 * search.cost
            self.ways, costs = programme.within(limit)
            self.boxes = {vertex: _refined(self.boxes[vertex], costs[vertex], limit) for vertex in self.ways}
            self._work += programme.work + _WORK_A_CALL * sum(map(len, self.ways.values()))
            self._rounds += 1

    def _price(self, vertex: Vertex) -> float:
        return 0.0 if vertex in self._cut_off else self._problem.price(vertex)


def _refined(cells: Floats, costs: Floats, limit: float) -> Floats:
    cells = cells[np.argsort(costs, kind="stable")[: max(1, np.count_nonzero(costs <= limit))]]
    count = math.ceil(_SHARE_HALVED * len(cells)) * (len(cells) < _MOST_CELLS)
    if len(cells) < _FIRST_CELLS:
        return _halved(cells)
    return np.concatenate([_halves(cells[:count]), cells[count:]])


def _halved(cells: Floats) -> Floats:
    """Until there are enough to start from."""
    while len(cells) < _FIRST_CELLS and len(halves := _halves(cells)) > len(cells):
        cells = halves
    return cells


def _halves(cells: Floats) -> Floats:
    """Each cut across its longest side, unless it is as good as a point."""
    sides = cells[:, 1] - cells[:, 0]
    is_cut = sides.max(axis=1, initial=0) > 1e-6
    lower, upper, axes = cells[is_cut], cells[is_cut], sides[is_cut].argmax(axis=1)
    each = np.arange(len(axes))
    lower[each, 1, axes] = upper[each, 0, axes] = lower[each, :, axes].mean(axis=1)
    return np.concatenate([cells[~is_cut], lower, upper])


def _spanning_bound(problem: Problem, hanging: Hanging) -> float:
    """A link is at least half as long as the shortest spanning tree of its nodes, and more in a plane.

    The rectilinear ratio is Hwang's. A pipe costs no less than that of the smallest flow.
    """
    nodes = [hanging.parent, *hanging.children][:_MOST_SPANNED]
    boxes = np.concatenate([problem.boxes[node] for node in nodes])
    starts = np.cumsum([0, *(len(problem.boxes[node]) for node in nodes[:-1])])
    gaps = np.array(
        [np.minimum.reduceat(problem.gaps(problem.boxes[node][:, None], boxes).min(axis=0), starts) for node in nodes]
    )
    tree = scipy.sparse.csgraph.minimum_spanning_tree(gaps + 1)  # a gap of 0 would read as no edge
    spanning = tree.sum() - (len(nodes) - 1)
    is_flat = not np.ptp(problem.hull_of_link(hanging), axis=0).all()
    ratio = (2 / 3 if problem.rectilinear else STEINER_RATIO_IN_A_PLANE) if is_flat else 0.5
    return float(max(0.0, ratio * spanning) * min(problem.price(child) for child in hanging.children))
