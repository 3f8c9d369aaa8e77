"""One move of the annealing: cut an edge, join the two halves elsewhere, and let the junctions nearby settle.

Only what the move touches is priced again, and it is noted first so that the move can be taken back.
"""

from typing import NamedTuple, Self

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.plan.free.networks.fermat import fermat_point
from pipedesk.routing.plan.free.networks.field import (
    Field,
    Pricing,
    Realization,
    edge_flows,
    edge_lengths,
    edge_prices,
    price,
    put,
)
from pipedesk.routing.plan.trees import NONE
from pipedesk.routing.world.vectors import Floats, Integers, distance, minus, moved, vector_at

PARENT, LEFT, RIGHT = range(3)
POINT, FLOW, PRICE, COST = 0, 3, 4, 5
NOW, _BEFORE = range(2)
_MOST_SETTLINGS = 60
_SETTLED = 0.002
"""A junction that gains less than this share of its edges' cost leaves its neighbours alone."""
_LIKELY_SAVING = 0.05
"""The share of the cost of the touched edges that their settling may still save."""


class Linkage(NamedTuple):
    """A network on one link, quick to change. The first two are by time (NOW or before) and vertex."""

    neighbours: Integers
    """Its PARENT, and its LEFT and RIGHT children."""
    figures: Floats
    """Its POINT, and the FLOW, PRICE and COST of its edge."""
    touched: Integers
    """How many vertices the move has touched, and then which."""
    is_touched: Integers
    queue: Integers
    """Room for the junctions that wait to settle."""
    pricing: Pricing

    @classmethod
    def of(cls, field: Field, network: Realization) -> Self:
        parents, count = network.parents, len(network.parents)
        neighbours, figures = np.full((2, count, 3), NONE), np.zeros((2, count, 6))
        by_parent = np.argsort(parents, kind="stable")
        neighbours[NOW, :, PARENT], neighbours[NOW, 0, LEFT] = parents, by_parent[1]
        neighbours[NOW, field.node_count :, LEFT:] = by_parent[2:].reshape(-1, 2)
        now = figures[NOW]
        now[:, :FLOW], now[:, FLOW] = network.points, edge_flows(field, network)
        now[:, PRICE] = edge_prices(field, network)
        now[:, COST] = now[:, PRICE] * edge_lengths(parents, network.points)
        spaces = np.zeros(count + 1, np.int64), np.zeros(count, np.int64), np.zeros(count + _MOST_SETTLINGS, np.int64)
        return cls(neighbours, figures, *spaces, field.pricing)

    def network(self) -> Realization:
        points = self.figures[NOW, :, :FLOW].copy()
        return Realization(self.neighbours[NOW, :, PARENT].copy(), points, np.zeros_like(points))


@lean_kernel
def regraft(linkage: Linkage, cut: int, branch: int, host: int, unchanged: int, allowance: float) -> None:
    """Cuts the edge `cut` and joins the edge `branch` below it to the edge `host`, if that adds under `allowance`.

    The edge `unchanged` and those above it keep their flows. Where `cut` is the sink's own edge, the sink is the host.
    """
    neighbours, figures = linkage.neighbours[NOW], linkage.figures[NOW]
    junction = neighbours[cut, PARENT]
    _touch(linkage, cut)
    if branch != cut and neighbours[branch, PARENT] != cut:
        _turn_over(linkage, cut, branch)
    if junction != 0:
        sibling, above = _other_child(neighbours, junction, cut), neighbours[junction, PARENT]
        host = sibling if host == junction else host
        _swap_child(linkage, above, junction, sibling)
        _splice(linkage, junction, host, neighbours[host, PARENT], cut)
        _gather_flows(linkage, above, unchanged)
        _gather_flows(linkage, junction, unchanged)
    change = touched_cost = 0.0
    for place in range(1, linkage.touched[0] + 1):
        edge = linkage.touched[place]
        if figures[edge, FLOW] != linkage.figures[_BEFORE, edge, FLOW]:
            figures[edge, PRICE] = price(linkage.pricing, figures[edge, FLOW])
        change += _cost_again(linkage, edge)
    for _ in range(2):
        change += _settle(linkage, junction) + _settle(linkage, cut)
    for place in range(1, linkage.touched[0] + 1):
        touched_cost += figures[linkage.touched[place], COST]
    if change - _LIKELY_SAVING * touched_cost < allowance:
        change += _settle_all(linkage)
    _finish(linkage, change < allowance)


@lean_kernel
def _turn_over(linkage: Linkage, top: int, branch: int) -> None:
    """Moves the junction at the top of a subtree onto its edge `branch`. The edges between then flow the other way."""
    neighbours = linkage.neighbours[NOW]
    first = neighbours[branch, PARENT]
    below, vertex = branch, first
    above = neighbours[vertex, PARENT]
    while above != top:
        further = neighbours[above, PARENT]
        _swap_child(linkage, vertex, below, above)
        below, vertex, above = vertex, above, further
    _swap_child(linkage, vertex, below, _other_child(neighbours, top, vertex))
    _adopt(linkage, top, branch, first)
    _centre(linkage, top, branch, first)
    _gather_flows(linkage, vertex, top)


@lean_kernel
def _splice(linkage: Linkage, junction: int, edge: int, above: int, branch: int) -> None:
    """Puts a junction in the middle of an edge, with a branch below it."""
    _swap_child(linkage, above, edge, junction)
    _adopt(linkage, junction, edge, branch)
    _centre(linkage, junction, edge, above)


@lean_kernel
def _other_child(neighbours: Integers, vertex: int, child: int) -> int:
    return int(neighbours[vertex, LEFT] + neighbours[vertex, RIGHT] - child)


@lean_kernel
def _swap_child(linkage: Linkage, vertex: int, old: int, new: int) -> None:
    _touch(linkage, vertex)
    _touch(linkage, new)
    linkage.neighbours[NOW, vertex, LEFT if linkage.neighbours[NOW, vertex, LEFT] == old else RIGHT] = new
    linkage.neighbours[NOW, new, PARENT] = vertex


@lean_kernel
def _adopt(linkage: Linkage, vertex: int, left: int, right: int) -> None:
    for side, child in ((LEFT, left), (RIGHT, right)):
        _touch(linkage, child)
        linkage.neighbours[NOW, vertex, side], linkage.neighbours[NOW, child, PARENT] = child, vertex


@lean_kernel
def _centre(linkage: Linkage, junction: int, one: int, other: int) -> None:
    figures = linkage.figures[NOW]
    start = vector_at(figures, one, POINT)
    put(figures, junction, POINT, moved(start, minus(vector_at(figures, other, POINT), start), 0.5))


@lean_kernel
def _gather_flows(linkage: Linkage, vertex: int, unchanged: int) -> None:
    neighbours, figures = linkage.neighbours[NOW], linkage.figures[NOW]
    while linkage.pricing.factor != 0 and vertex != unchanged and vertex != 0:
        _touch(linkage, vertex)
        figures[vertex, FLOW] = figures[neighbours[vertex, LEFT], FLOW] + figures[neighbours[vertex, RIGHT], FLOW]
        vertex = neighbours[vertex, PARENT]


@lean_kernel
def _cost_again(linkage: Linkage, edge: int) -> float:
    """Returns the change."""
    if edge == 0:
        return 0.0
    _touch(linkage, edge)
    figures, above = linkage.figures[NOW], linkage.neighbours[NOW, edge, PARENT]
    before, length = figures[edge, COST], distance(vector_at(figures, edge, POINT), vector_at(figures, above, POINT))
    figures[edge, COST] = figures[edge, PRICE] * length
    return float(figures[edge, COST] - before)


@lean_kernel
def _settle(linkage: Linkage, vertex: int) -> float:
    """Moves a junction to its best place between its neighbours. Returns the change in cost."""
    neighbours, figures = linkage.neighbours[NOW], linkage.figures[NOW]
    above, left, right = neighbours[vertex, PARENT], neighbours[vertex, LEFT], neighbours[vertex, RIGHT]
    if right == NONE:
        return 0.0
    a, b, c = vector_at(figures, above, POINT), vector_at(figures, left, POINT), vector_at(figures, right, POINT)
    best = fermat_point(a, b, c, (figures[vertex, PRICE], figures[left, PRICE], figures[right, PRICE]))
    if best == vector_at(figures, vertex, POINT):
        return 0.0
    _touch(linkage, vertex)
    put(figures, vertex, POINT, best)
    return _cost_again(linkage, vertex) + _cost_again(linkage, left) + _cost_again(linkage, right)


@lean_kernel
def _settle_all(linkage: Linkage) -> float:
    """Settles the touched junctions, and the neighbours of each that moves. Returns the change in cost."""
    neighbours, figures, queue = linkage.neighbours[NOW], linkage.figures[NOW], linkage.queue
    waiting, done, change = linkage.touched[0], 0, 0.0
    most = waiting + _MOST_SETTLINGS
    for place in range(waiting):
        queue[place] = linkage.touched[place + 1]
    while done < waiting:
        vertex, done = queue[done], done + 1
        gain = -_settle(linkage, vertex)
        change -= gain
        if gain > 0 and gain > _SETTLED * (figures[vertex, COST] + figures[neighbours[vertex, LEFT], COST]):
            for side in range(3):
                if waiting < most and neighbours[neighbours[vertex, side], RIGHT] != NONE:
                    queue[waiting], waiting = neighbours[vertex, side], waiting + 1
    return change


@lean_kernel
def _touch(linkage: Linkage, vertex: int) -> None:
    if not linkage.is_touched[vertex]:
        linkage.is_touched[vertex] = 1
        linkage.touched[0] += 1
        linkage.touched[linkage.touched[0]] = vertex
        _copy_vertex(linkage.neighbours, linkage.figures, vertex, NOW, _BEFORE)


@lean_kernel
def _finish(linkage: Linkage, keep: bool) -> None:
    for place in range(1, linkage.touched[0] + 1):
        linkage.is_touched[linkage.touched[place]] = 0
        if not keep:
            _copy_vertex(linkage.neighbours, linkage.figures, linkage.touched[place], _BEFORE, NOW)
    linkage.touched[0] = 0


@lean_kernel
def _copy_vertex(neighbours: Integers, figures: Floats, vertex: int, source: int, target: int) -> None:
    for column in range(3):
        neighbours[target, vertex, column] = neighbours[source, vertex, column]
    for column in range(6):
        figures[target, vertex, column] = figures[source, vertex, column]
