"""The min-min heuristic (algorithm 2) and the max-min ordering (algorithm 3), for a field on one link.

Both grow a network from the sink. In each step, w(p) is the least cost of the network with the well p joined to any
one edge, and the well with the least w(p), or the greatest, is joined for good.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.networks.field import Field, Realization, attach, price
from pipedesk.routing.plan.free.networks.placing import place
from pipedesk.routing.plan.trees import NONE
from pipedesk.routing.world.vectors import Floats, Integers

ALL_TRIED_UP_TO = 40
"""Nodes. The paper's n³ placings take too long for more, so then only the likeliest wells and edges are tried."""
_LIKELIEST = 5


class Grown(NamedTuple):
    network: Realization
    order: list[int]
    """The wells, as they were joined."""


def min_min(field: Field, clock: Clock) -> Grown:
    """A good first network. Raises Stopped."""
    return _grow(field, clock, "min")


def max_min(field: Field, clock: Clock) -> Grown:
    """An order in which the first few wells already cost much, so that backtracking cuts off early. Raises Stopped."""
    return _grow(field, clock, "max")


def _grow(field: Field, clock: Clock, pick: Literal["min", "max"]) -> Grown:
    count, sign = field.node_count, 1 if pick == "min" else -1
    tried = slice(None if count <= ALL_TRIED_UP_TO else _LIKELIEST)
    prices = np.array([price(field.pricing, flow) for flow in field.flows[:count]])
    # Steps 1 and 2. The paper weighs the first well by its flow; its price also serves where there are no flows.
    direct = prices * np.linalg.norm(field.points[:count] - field.points[0], axis=1)
    order, network = [1 + int((sign * direct[1:]).argmin())], Realization.bare(field)
    network.parents[order[0]] = 0
    # Steps 3 to 5. The likeliest come first, so that most placings can stop at their bound.
    for junction in range(count, 2 * count - 2):
        wells = 1 + np.flatnonzero(network.parents[1:count] == NONE)
        edges = np.flatnonzero(network.parents != NONE)
        gaps = _gaps(network, wells, edges)
        chosen: tuple[float, int, Realization] | None = None
        for row in np.argsort(sign * prices[wells] * gaps.min(axis=1), kind="stable")[tried]:
            clock.check()
            cutoff = chosen[0] if chosen and pick == "min" else math.inf
            enough = chosen[0] if chosen and pick == "max" else 0.0
            nearest = edges[np.argsort(gaps[row], kind="stable")[tried]]
            cost, joined = _cheapest_joining(field, network, wells[row], junction, nearest, enough, cutoff)
            if not chosen or sign * cost < sign * chosen[0]:
                chosen = cost, int(wells[row]), joined
        assert chosen
        _, well, network = chosen
        order.append(well)
    return Grown(network, order)


def _cheapest_joining(
    field: Field, network: Realization, well: int, junction: int, edges: Integers, enough: float, cutoff: float
) -> tuple[float, Realization]:
    """w(p) and its network, where w(p) is between `enough` and `cutoff`. Outside them it cannot be picked."""
    least, best = cutoff, network
    for edge in edges:
        joined = network.copy()
        attach(joined, well, edge, junction)
        if (cost := place(field, joined, least).cost) < least:
            least, best = cost, joined
            if least <= enough:
                break
    return least, best


def _gaps(network: Realization, wells: Integers, edges: Integers) -> Floats:
    """By well and edge, the distance between them."""
    spans = network.points[network.parents[edges]] - network.points[edges]
    offsets = network.points[wells, None] - network.points[edges]
    shares = (np.einsum("wea,ea->we", offsets, spans) / ((spans**2).sum(axis=1) + 1e-300)).clip(0, 1)
    gaps: Floats = np.linalg.norm(offsets - shares[..., None] * spans, axis=2)
    return gaps
