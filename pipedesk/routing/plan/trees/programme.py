"""The dynamic programme that lays a shape on a graph at the least cost."""

import math
from random import Random
from typing import NamedTuple

import numpy as np

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.trees import nests
from pipedesk.routing.plan.trees.ascent import link_bound
from pipedesk.routing.plan.trees.network import Network, new_queue
from pipedesk.routing.plan.trees.shape import Shape, Stop, Tree
from pipedesk.routing.plan.trees.steps import Steps, fill_rows, trace, write_steps
from pipedesk.routing.world.vectors import Floats

EXACT_UP_TO = 10
"""Children of one link. Each more triples the work."""
_MOST_TABLE_CELLS = 1 << 23
_CELLS_A_SLICE = 1 << 16
"""Between two looks at the clock."""
_GROUP_SIZE = 5
_CALL_WORK = 600
"""What a call costs before it settles any vertex."""


class Laid(NamedTuple):
    cost: float
    """Infinite where there is no tree."""
    tree: Tree | None


class TreeProgramme:
    """Lays one shape on one network, again and again under changing costs.

    Costs are given by link and edge, or by the row of a grade and edge. They are not negative, and infinite where the
    link may not go. A link pays for each edge that it follows, whatever the others do. The tree is the cheapest there
    is if `exact`, that is if no link has more than `exact_up_to` children (fewer on a huge network). A larger link is
    grown and then improved.
    Either way, a tree is found if there is one. Raises Stopped when the clock says so.

    >>> network = Network.of(4, [(0, 3), (1, 3), (2, 3), (0, 1), (1, 2)])
    >>> shape = Shape(sites=(0, 1, 2), links=((0, 1, 2),), fork_costs=np.zeros(4))
    >>> cost, tree = TreeProgramme(network, shape).cheapest(np.array([[3.0, 3, 3, 5, 5]]))
    >>> cost, tree.forks
    (9.0, [3])
    """

    def __init__(
        self, network: Network, shape: Shape, clock: Clock | None = None, exact_up_to: int = EXACT_UP_TO
    ) -> None:
        self.network, self.shape, self.clock = network, shape, clock or Clock()
        most = min(exact_up_to, max(2, int(math.log2(_MOST_TABLE_CELLS / network.vertex_count))))
        self._large = [hanging for hanging in shape.hangings if len(hanging.children) > most]
        self._steps = write_steps(shape, {hanging.link: nests.chain(hanging) for hanging in self._large})
        self.work = 0
        """Grows with the time spent, but is the same on every run. The unit is about one vertex settled."""

    @property
    def exact(self) -> bool:
        return not self._large

    def cheapest(self, edge_costs: Floats, effort: int = 4, start: Tree | None = None) -> Laid:
        """`effort` is how many trees are grown for large links. With more than one, each is also improved.

        With `start`, the forks of that tree compete with the grown ones.
        """
        best = self._run(self._steps, edge_costs)
        if self.exact or best.tree is None:
            return best
        random = Random(0)
        if start is not None:
            best = min(best, self._regrouped(start, edge_costs, random), key=_cost)
        for number in range(effort):
            laid = self._grown(best, edge_costs, random, afresh=number == 0)
            while effort > 1 and laid.tree:
                cost, laid = laid.cost, self._regrouped(laid.tree, edge_costs, random)
                if laid.cost >= cost * (1 - 1e-12):
                    break
            best = min(best, laid, key=_cost)
        return best

    def bound(self, edge_costs: Floats) -> float:
        """A cost that no tree is below. It is the cost of the cheapest if `exact`."""
        others, total = edge_costs.copy(), 0.0
        for hanging in self._large:
            rows = self.shape.rows(hanging.link)
            others[rows] = np.where(np.isfinite(others[rows].min(axis=0)), 0, np.inf)
            total += link_bound(self.network, self.shape, hanging, edge_costs[rows])
        steps = self._steps
        if self._large:  # a chain of forks need not be the cheapest, so forks are free wherever they are allowed
            fork_costs = np.where(np.isfinite(self.shape.fork_costs), 0, np.inf)
            steps = steps._replace(site_costs=np.vstack([fork_costs, steps.site_costs[1:]]))
        return total + self._run(steps, others).cost

    def _grown(self, best: Laid, edge_costs: Floats, random: Random, afresh: bool) -> Laid:
        assert best.tree
        shape, placed = self.shape, best.tree
        costs = edge_costs if afresh else nests.shake(edge_costs, shape.uses(placed), random)
        if not afresh and any(not isinstance(site, int) for site in self.shape.sites):
            # Growing needs a vertex for each node. The free ones go where the other links would like them more.
            pulls = np.ones((len(costs), 1))
            pulls[[row for hanging in self._large for row in shape.rows(hanging.link)]] = random.uniform(0.05, 1)
            placed = self._regrouped(placed, pulls * costs, random).tree or placed
        vertices = placed.node_vertices
        grown = {}
        for each in self._large:
            least, seed, haul = costs[shape.rows(each.link)].min(axis=0), random.choice(each.children), 0.0
            if len(shape.rows(each.link)) > 1:
                seed, haul = each.parent, 0.5 if afresh else random.random()
            grown[each.link] = nests.grow(self.network, least, each, vertices, seed, haul)
        return self._run(write_steps(self.shape, grown), edge_costs)

    def _regrouped(self, tree: Tree, edge_costs: Floats, random: Random) -> Laid:
        loose = {each.link: nests.loosen(tree, each.link, _GROUP_SIZE, random) for each in self._large}
        return self._run(write_steps(self.shape, loose), edge_costs)

    def _run(self, steps: Steps, edge_costs: Floats) -> Laid:
        rows, vertices = len(steps.rows), self.network.vertex_count
        table, came_by = np.empty((rows, vertices)), np.empty((rows, vertices), np.int64)
        stride, queue = 1 + _CELLS_A_SLICE // vertices, new_queue(self.network)
        for first in range(0, rows, stride):
            self.clock.check()
            fill_rows(self.network, steps, edge_costs, table, came_by, queue, first, min(first + stride, rows))
        spreads = rows - len(self.shape.sites) - 1
        self.work += _CALL_WORK * (rows // 4 if self._large else 1) + vertices * (spreads + len(steps.pairs) // 40)
        root = int(table[-1].argmin())
        if table[-1, root] == np.inf:
            return Laid(math.inf, None)
        stops = np.empty((2 * len(self.shape.sites) * (vertices + 1), len(Stop._fields)), np.int64)
        count = trace(self.network, steps, table, came_by, root, np.empty((rows, 4), np.int64), stops)
        return Laid(float(table[-1, root]), Tree(stops[:count].copy()))


def _cost(laid: Laid) -> float:
    return laid.cost


def warm_up() -> None:
    """Compiles the kernels, or loads them from the disk."""
    shape = Shape(sites=(0, 1, 2), links=((0, 1, 2),), fork_costs=np.zeros(3))
    programme = TreeProgramme(Network.of(3, [(0, 1), (1, 2)]), shape, exact_up_to=1)
    programme.cheapest(np.ones((1, 2)), effort=1)
    programme.bound(np.ones((1, 2)))
