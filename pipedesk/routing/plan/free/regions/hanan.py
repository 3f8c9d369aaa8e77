"""The cheapest rectilinear tree, by the tree programme on a small Hanan grid for each link.

With the regions and the forks chosen, each axis is a linear programme. It has an optimum in which every coordinate is
that of a box's face, and is shared by all the vertices between that box and the one that takes it. So a face's
coordinate need only be passed on through nodes that could take it themselves. That leaves a link some dozens of lines,
however large the tree is. On such a grid, shortest paths are two sweeps along each axis.
"""

import math
from collections.abc import Sequence

import numpy as np

from pipedesk.compiled import kernel
from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.regions.problem import Embedding, Problem, Vertex, joining_subset, splits_of
from pipedesk.routing.plan.free.turns import Watch, unwatched
from pipedesk.routing.plan.trees.shape import Hanging
from pipedesk.routing.world.vectors import Floats, Integers

Lines = Sequence[Floats]
"""By axis, rising coordinates."""

_MOST_TABLE_CELLS = 1 << 25
_WORK_A_SLICE = 1 << 26
_SWEEP_WORK = 12


class HananProgramme:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._node_lines: dict[int, Lines] = {
            node: [np.unique(each) for each in boxes.T] for node, boxes in problem.boxes.items()
        }
        for hanging in (*reversed(problem.hangings), *problem.hangings):
            lines = self._link_lines(hanging)
            for node in (hanging.parent, *hanging.children):
                spans = zip(lines, problem.boxes[node].T, strict=True)
                self._node_lines[node] = [each[_within(each, *span).any(axis=1)] for each, span in spans]
        self._costs: dict[int, Floats] = {}
        """By node, the cost of all that hangs from it, at each point of its own lines."""

    @property
    def work(self) -> float:
        """About the nanoseconds that it takes. Infinite where it would not fit in memory."""
        sizes = [(len(x.children), math.prod(map(len, self._link_lines(x)))) for x in self._problem.hangings]
        held = sum(math.prod(map(len, lines)) for lines in self._node_lines.values())
        if any(points << children > _MOST_TABLE_CELLS for children, points in sizes) or held > _MOST_TABLE_CELLS:
            return math.inf
        return float(sum(points * (3**children + 2 * _SWEEP_WORK * 2**children) for children, points in sizes))

    def cheapest(self, clock: Clock, watch: Watch = unwatched) -> Embedding:
        """Raises Stopped. Tables are filled a second time on the way down, so that only one is held at a time."""
        problem, count = self._problem, len(self._problem.hangings)
        for node, boxes in problem.boxes.items():
            x, y, z = (_within(each, *span) for each, span in zip(self._node_lines[node], boxes.T, strict=True))
            inside = np.zeros((len(x), len(y), len(z)), bool)
            for box in range(len(boxes)):
                inside[np.ix_(x[:, box], y[:, box], z[:, box])] = True
            self._costs[node] = np.where(inside, 0.0, math.inf)
        for done, hanging in enumerate(reversed(problem.hangings)):
            watch(done / count / 2)
            table = self._table(hanging, clock)
            self._costs[hanging.parent] += table[-1][self._mesh(hanging.parent, self._link_lines(hanging))]
        points: dict[Vertex, Floats] = {
            problem.root: _cheapest_point(self._costs[problem.root], self._node_lines[problem.root])
        }
        parents: dict[Vertex, Vertex] = {}
        for done, hanging in enumerate(problem.hangings):
            watch((1 + done / count) / 2)
            if done and len(hanging.children) > 1:
                table = self._table(hanging, clock)
            self._trace(hanging, table, parents, points)
        return Embedding(parents, points)

    def _link_lines(self, hanging: Hanging) -> Lines:
        by_node = [self._node_lines[node] for node in (hanging.parent, *hanging.children)]
        return [np.unique(np.concatenate(each)) for each in zip(*by_node, strict=True)]

    def _mesh(self, node: int, lines: Lines) -> tuple[Integers, ...]:
        return np.ix_(*map(np.searchsorted, lines, self._node_lines[node]))

    def _table(self, hanging: Hanging, clock: Clock) -> Floats:
        """By subset of the children and by point, the least cost of joining them to it."""
        lines, subsets = self._link_lines(hanging), 1 << len(hanging.children)
        table = np.full((subsets, *map(len, lines)), math.inf)
        for bit, child in enumerate(hanging.children):
            table[1 << bit][self._mesh(child, lines)] = self._costs[child]
        vertices = (joining_subset(hanging.children, subset) for subset in range(1, subsets))
        prices = np.array([0.0, *map(self._problem.price, vertices)])
        stride = 1 + _WORK_A_SLICE // (table[0].size * (subsets // 8 + _SWEEP_WORK))
        for first in range(1, subsets, stride):
            clock.check()
            _fill(table, prices, lines[0], lines[1], lines[2], first, min(first + stride, subsets))
        return table

    def _trace(
        self, hanging: Hanging, table: Floats, parents: dict[Vertex, Vertex], points: dict[Vertex, Floats]
    ) -> None:
        link_lines = self._link_lines(hanging)
        waiting: list[tuple[int, Vertex]] = [((1 << len(hanging.children)) - 1, hanging.parent)]
        for subset, parent in waiting:
            vertex = joining_subset(hanging.children, subset)
            if isinstance(vertex, int):
                costs, lines, parts = self._costs[vertex], self._node_lines[vertex], []
            else:
                costs, lines = np.full(table[0].shape, math.inf), link_lines
                parts = splits_of(subset)
                for part in parts:
                    np.minimum(costs, table[part] + table[subset - part], out=costs)
            apart = sum(np.ix_(*(np.abs(each - at) for each, at in zip(lines, points[parent], strict=True))))
            parents[vertex] = parent
            points[vertex] = _cheapest_point(costs + self._problem.price(vertex) * apart, lines)
            if parts:
                x, y, z = map(np.searchsorted, lines, points[vertex])
                there = table[:, x, y, z]
                part = parts[(there[parts] + there[subset - np.array(parts)]).argmin()]
                waiting += [(part, vertex), (subset - part, vertex)]


def _within(coordinates: Floats, lows: Floats, highs: Floats) -> np.typing.NDArray[np.bool_]:
    """By coordinate and box."""
    return (lows <= coordinates[:, None]) & (coordinates[:, None] <= highs)


def _cheapest_point(costs: Floats, lines: Lines) -> Floats:
    return np.array([each[at] for each, at in zip(lines, np.unravel_index(costs.argmin(), costs.shape), strict=True)])


@kernel
def _fill(table: Floats, prices: Floats, x: Floats, y: Floats, z: Floats, first: int, last: int) -> None:
    rows = table.reshape(len(table), -1)
    for subset in range(first, last):
        costs, part = rows[subset], (subset - 1) & subset
        while 2 * part > subset:
            one, other = rows[part], rows[subset - part]
            for point in range(len(costs)):
                costs[point] = min(costs[point], one[point] + other[point])
            part = (part - 1) & subset
        _sweep(costs.reshape(1, len(x), -1), x, prices[subset])
        _sweep(costs.reshape(len(x), len(y), -1), y, prices[subset])
        _sweep(costs.reshape(-1, len(z), 1), z, prices[subset])


@kernel
def _sweep(costs: Floats, coordinates: Floats, price: float) -> None:
    """Lowers each cost to what it takes to come along the middle axis."""
    for block in range(costs.shape[0]):
        for line in range(1, len(coordinates)):
            step = price * (coordinates[line] - coordinates[line - 1])
            for point in range(costs.shape[2]):
                costs[block, line, point] = min(costs[block, line, point], costs[block, line - 1, point] + step)
        for line in range(len(coordinates) - 2, -1, -1):
            step = price * (coordinates[line + 1] - coordinates[line])
            for point in range(costs.shape[2]):
                costs[block, line, point] = min(costs[block, line, point], costs[block, line + 1, point] + step)
