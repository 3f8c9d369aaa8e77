"""The search for one problem's tree, and the best that it has found.

Each round draws points for every vertex, and the programme picks the best tree through them, over all regions and
forks at once. Settled, that tree is better than the best so far in some places and worse in others. So the programme
runs again on the points of the two, and takes the better of each place.
"""

from collections.abc import Callable, Mapping, Sequence
from random import Random

import numpy as np

from pipedesk.routing.control import Clock
from pipedesk.routing.links import WHOLE_UP_TO
from pipedesk.routing.plan.free.regions.forks import annealed, first_tree, loosened
from pipedesk.routing.plan.free.regions.problem import Embedding, Problem, Vertex, joining
from pipedesk.routing.plan.free.regions.programme import Programme, ways_of, ways_of_joining
from pipedesk.routing.plan.free.regions.settling import FULLY, ROUGHLY, settled
from pipedesk.routing.plan.free.turns import Watch
from pipedesk.routing.world.boxes import in_boxes
from pipedesk.routing.world.vectors import Floats

Groups = Mapping[int, Sequence[Sequence[Vertex]]]

_SAME_COST = 1e-9
"""Relative."""
_GROUP_SIZE = 5
"""Branches of a larger link that one round may join in any way."""
_POINTS_FOR_A_NODE, _POINTS_FOR_A_GROUP = 100, 240
_IDLE_ROUNDS, _MOST_ROUNDS = 8, 40
_MOST_NODE_ROUNDS = 12_000


class Search:
    """It has a tree from the start, so the clock may stop any of its methods, which then raise Stopped."""

    def __init__(self, problem: Problem, clock: Clock, seed: int) -> None:
        self.problem, self.clock, self._random = problem, clock, Random(seed)
        self._draws = np.random.default_rng(self._random.getrandbits(64))
        self._large = [hanging for hanging in problem.hangings if len(hanging.children) > WHOLE_UP_TO]
        self.tree = settled(problem, first_tree(problem), ROUGHLY)[0]
        self.cost, self.bound = problem.cost(self.tree), 0.0
        """No tree costs less than the bound."""

    @property
    def proved(self) -> bool:
        return self.bound >= self.cost * (1 - _SAME_COST)

    def offer(self, tree: Embedding, gap: float = ROUGHLY) -> Embedding:
        """Settles a tree, and keeps it if it is the best."""
        tree = settled(self.problem, tree, gap)[0]
        if (cost := self.problem.cost(tree)) < self.cost:
            self.tree, self.cost = tree, cost
        return tree

    def take_proved(self, tree: Embedding) -> None:
        self.tree = tree
        self.cost = self.bound = self.problem.cost(tree)

    def finish(self) -> None:
        """Settles the tree fully. Where there is no region or fork to choose, that proves it."""
        problem = self.problem
        self.tree, bound = settled(problem, self.tree, FULLY)
        self.cost = problem.cost(self.tree)
        if all(len(x) == 1 for x in problem.boxes.values()) and all(len(x.children) < 3 for x in problem.hangings):
            self.bound = max(self.bound, bound)

    def improve(self, watch: Watch) -> None:
        """Until some rounds in a row have gained nothing."""
        rounds, idle = int(np.clip(_MOST_NODE_ROUNDS // len(self.problem.boxes), 3, _MOST_ROUNDS)), 0
        for done in range(rounds):
            watch(done / rounds)
            before = self.cost
            if self._large and done % 4 == 0:
                self._fork_anew(briefly=done != 4)
            self._round()
            idle = 0 if self.cost < before * (1 - 10 * ROUGHLY) else idle + 1
            if idle >= _IDLE_ROUNDS:
                return

    def _fork_anew(self, briefly: bool) -> None:
        for hanging in self._large:
            self.offer(annealed(self.problem, self.tree, hanging, self.clock, self._random.getrandbits(32), briefly))
            self.clock.check()

    def _round(self) -> None:
        problem, best = self.problem, self.tree
        groups: dict[int, Sequence[Sequence[Vertex]]] = {x.link: [x.children] for x in problem.hangings}
        groups |= {each.link: loosened(best, each, _GROUP_SIZE, self._random) for each in self._large}
        drawn = {node: self._draw_for_node(node) for node in problem.boxes}
        for hanging in (*reversed(problem.hangings), *problem.hangings):
            if len(nodes := (hanging.parent, *hanging.children)) <= WHOLE_UP_TO + 1:
                theirs = np.concatenate([drawn[node] for node in nodes])
                drawn |= {node: self._with_shared(node, drawn[node], theirs) for node in nodes}

        def draw_between(members: Sequence[Vertex]) -> Floats:
            ends = [*members, best.parents[joining(members)]]
            return self._draw_between([drawn[x] if isinstance(x, int) else best.points[x][None] for x in ends])

        fresh = self.offer(self._cheapest(groups, drawn, draw_between))

        def known(vertices: Sequence[Vertex]) -> Floats:
            return np.array([tree.points[x] for tree in (best, fresh) for x in vertices if x in tree.points])

        both = {node: known([node]) for node in problem.boxes}
        self.offer(self._cheapest(groups, both, lambda members: known([*ways_of_joining(members)])))

    def _cheapest(
        self, groups: Groups, of_nodes: Mapping[int, Floats], of_group: Callable[[Sequence[Vertex]], Floats]
    ) -> Embedding:
        """The best tree through some points. The junctions of a group share theirs."""
        boxes: dict[Vertex, Floats] = {node: _as_boxes(points) for node, points in of_nodes.items()}
        for members in (members for each in groups.values() for members in each if len(members) > 1):
            boxes |= dict.fromkeys(ways_of_joining(members), _as_boxes(of_group(members)))
        return Programme(self.problem, ways_of(self.problem, groups), boxes, self.problem.price, self.clock).cheapest()

    def _draw_for_node(self, node: int) -> Floats:
        """Mostly on the faces and corners of its boxes, where a best place tends to be, and nearest its neighbours."""
        tree, boxes = self.tree, self.problem.boxes[node]
        lows, highs = boxes[:, None, 0], boxes[:, None, 1]
        shares = self._draws.uniform(-0.4, 1.4, (len(boxes), max(3, _POINTS_FOR_A_NODE // len(boxes)), 3))
        near = np.array([tree.points[vertex] for vertex in (tree.parents.get(node, node), *tree.children[node])])
        points = [(lows + shares * (highs - lows)).clip(lows, highs), near.clip(lows, highs)]
        return np.unique(np.concatenate(points, axis=1).reshape(-1, 3), axis=0)

    def _with_shared(self, node: int, own: Floats, theirs: Floats) -> Floats:
        """Where regions overlap, nodes may lie together, for which they must have drawn the same point."""
        shared = np.unique(theirs[in_boxes(theirs, self.problem.boxes[node])], axis=0)
        return np.unique(np.concatenate([own, self._draws.permutation(shared)[:_POINTS_FOR_A_NODE]]), axis=0)

    def _draw_between(self, ends: Sequence[Floats]) -> Floats:
        """On the points of some ends, since a junction often is, and in triangles of them."""
        draws, count = self._draws, _POINTS_FOR_A_GROUP
        picks = np.stack([each[draws.integers(len(each), size=count)] for each in ends], axis=1)
        corners = picks[np.arange(count)[:, None], draws.random((count, len(ends))).argsort(axis=1)[:, :3]]
        if self.problem.rectilinear:
            inner = np.median(corners, axis=1)
        else:
            inner = (draws.dirichlet((1, 1, 1), count)[:, :, None] * corners).sum(axis=1)
        on_ends = [draws.permutation(each)[: count // len(ends)] for each in ends]
        return np.unique(np.concatenate([inner, *on_ends]), axis=0)


def _as_boxes(points: Floats) -> Floats:
    return np.stack([points, points], axis=1)
