"""The tree programme as a list of steps, each of which fills one row of a table with a cost for every vertex.

A row holds the least cost of hanging some part of the shape at each vertex. A step takes the cheapest sum of two
earlier rows, among the pairs that it lists; adds the cost of a node or a fork there; and may then spread the result
along a link by shortest paths. A link with several children gets a step for each subset of them, as in
Dreyfus and Wagner, "The Steiner problem in graphs". A subset's flow is known whatever its tree, so each spreads at the
costs of its own size.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.plan.trees.network import Network, Queue, spread_until
from pipedesk.routing.plan.trees.shape import EDGE, LINK, NODE, NONE, PARENT, VERTEX, Hanging, Shape
from pipedesk.routing.world.vectors import Floats, Integers

Nest = Sequence[Sequence[int]]
"""Limits the forks tried for a link. It lists groups, whose members may be joined in any way. A member is a child
node, or `~n` for the earlier group n, already joined. The last group holds everything."""

FIRST_PAIR, LAST_PAIR, PLACED_NODE, PIN, SITE, SPREAD_LINK, COST_ROW, GOAL = range(8)
NOTHING = 0
"""The row of zeros."""
_FORK_SITE = 0


class Steps(NamedTuple):
    rows: Integers
    pairs: Integers
    site_costs: Floats


@cache
def _splits(subset: int) -> Integers:
    """Each way of parting a set of bits in two."""
    parts = np.arange(1, subset)
    parts = parts[(parts & subset == parts) & (parts < subset - parts)]
    return np.stack([parts, subset - parts], axis=1)


class _Writer:
    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.rows = [[0, 0, NONE, NONE, NONE, NONE, NONE, NONE]]
        self.pairs: list[Integers] = []
        self.site_costs = [shape.fork_costs]

    def step(
        self, pairs: Integers, node: int = NONE, pin: int = NONE, site: int = NONE, link: int = NONE, flow: float = 0.0
    ) -> int:
        first = self.rows[-1][LAST_PAIR]
        cost_row = NONE if link == NONE else self.shape.row(link, flow)
        self.rows.append([first, first + len(pairs), node, pin, site, link, cost_row, NONE])
        self.pairs.append(pairs)
        return len(self.rows) - 1

    def node(self, node: int, hung: Sequence[int]) -> int:
        first, *others, last = [*hung, NOTHING, NOTHING][: max(2, len(hung))]
        for other in others:
            first = self.step(np.array([[first, other]]))
        site = self.shape.sites[node]
        if isinstance(site, int):
            return self.step(np.array([[first, last]]), node, pin=site)
        self.site_costs.append(site)
        return self.step(np.array([[first, last]]), node, site=len(self.site_costs) - 1)

    def link(self, hanging: Hanging, nest: Nest, node_rows: Mapping[int, int]) -> int:
        link, flows = hanging.link, {child: self.shape.gathered[child] for child in hanging.children}
        rows = {x: self.step(np.array([[node_rows[x], NOTHING]]), link=link, flow=flows[x]) for x in hanging.children}
        for number, group in enumerate(nest):
            by_subset, carried = np.zeros(1 << len(group), np.int64), [0.0]
            for subset in range(1, len(by_subset)):
                last = subset.bit_length() - 1
                carried.append(carried[subset ^ 1 << last] + flows[group[last]])
                if subset.bit_count() == 1:
                    by_subset[subset] = rows[group[last]]
                else:
                    pairs = by_subset[_splits(subset)]
                    by_subset[subset] = self.step(pairs, site=_FORK_SITE, link=link, flow=carried[-1])
            rows[~number], flows[~number] = int(by_subset[-1]), carried[-1]
        self.rows[-1][GOAL] = self.shape.pin(hanging.parent)
        return len(self.rows) - 1


def write_steps(shape: Shape, nests: Mapping[int, Nest]) -> Steps:
    """Steps whose last row is the cost of the whole shape, by the root's vertex. A link with no nest is exact."""
    writer = _Writer(shape)
    hung: list[list[int]] = [[] for _ in shape.sites]
    for hanging in reversed(shape.hangings):
        node_rows = {child: writer.node(child, hung[child]) for child in hanging.children}
        hung[hanging.parent].append(writer.link(hanging, nests.get(hanging.link, [hanging.children]), node_rows))
    writer.node(shape.root, hung[shape.root])
    return Steps(np.array(writer.rows, np.int64), np.concatenate(writer.pairs), np.array(writer.site_costs))


@lean_kernel
def fill_rows(
    network: Network,
    steps: Steps,
    edge_costs: Floats,
    table: Floats,
    came_by: Integers,
    queue: Queue,
    first: int,
    last: int,
) -> None:
    for row in range(first, last):
        step, costs = steps.rows[row], table[row]
        for vertex in range(len(costs)):
            costs[vertex], came_by[row, vertex] = 0.0 if row == NOTHING else np.inf, NONE
        low, high = (0, len(costs)) if step[PIN] == NONE else (step[PIN], step[PIN] + 1)
        for pair in range(step[FIRST_PAIR], step[LAST_PAIR]):
            one, other = table[steps.pairs[pair, 0]], table[steps.pairs[pair, 1]]
            for vertex in range(low, high):
                costs[vertex] = min(costs[vertex], one[vertex] + other[vertex])
        if step[SITE] != NONE:
            for vertex in range(len(costs)):
                costs[vertex] += steps.site_costs[step[SITE], vertex]
        if step[SPREAD_LINK] != NONE:
            spread_until(network, edge_costs[step[COST_ROW]], costs, came_by[row], step[GOAL], queue)


@lean_kernel
def trace(
    network: Network, steps: Steps, table: Floats, came_by: Integers, root: int, waiting: Integers, stops: Integers
) -> int:
    """Writes the stops of the cheapest tree that has its root at the vertex `root`. Returns how many there are.

    `waiting` is room for a stack, with four numbers for each row of the table.
    """
    count, depth = 0, _push(waiting, 0, len(table) - 1, root, NONE, NONE)
    while depth:
        depth -= 1
        row, vertex, parent, link = waiting[depth, 0], waiting[depth, 1], waiting[depth, 2], waiting[depth, 3]
        step = steps.rows[row]
        if step[SPREAD_LINK] != NONE:
            link = step[SPREAD_LINK]
        edge = came_by[row, vertex]
        if edge != NONE or step[PLACED_NODE] != NONE:
            if edge != NONE:
                vertex = network.ends[edge, 0] + network.ends[edge, 1] - vertex
            stop = stops[count]
            stop[VERTEX], stop[PARENT], stop[LINK], stop[EDGE] = vertex, parent, link, edge
            stop[NODE] = step[PLACED_NODE]
            parent, count = count, count + 1
        if edge != NONE:
            depth = _push(waiting, depth, row, vertex, parent, link)
            continue
        best, least = 0, np.inf
        for pair in range(step[FIRST_PAIR], step[LAST_PAIR]):
            cost = table[steps.pairs[pair, 0], vertex] + table[steps.pairs[pair, 1], vertex]
            if cost < least:
                best, least = pair, cost
        for side in range(2):
            if steps.pairs[best, side] != NOTHING:
                depth = _push(waiting, depth, steps.pairs[best, side], vertex, parent, link)
    return count


@lean_kernel
def _push(stack: Integers, depth: int, row: int, vertex: int, parent: int, link: int) -> int:
    stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = row, vertex, parent, link
    return depth + 1
