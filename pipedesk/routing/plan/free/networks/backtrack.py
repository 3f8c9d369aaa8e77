"""Partial enumeration of the full topologies (algorithm 1).

A topology is the vector t of the edges at which the nodes join, one after another (theorem 5.1). Joining a node never
lowers the cost (theorem 5.2), so a prefix of t that costs too much is cut off with all that would follow it.

Two things are added to the paper. A placing stops as soon as it is known on which side of the cutoff it lies, and it
is the dual bound that cuts off, so the proof does not rest on convergence. And each well that has not joined yet is
charged the least that carrying its flow to the sink can add.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pipedesk.compiled import kernel, lean_kernel
from pipedesk.routing.plan.free.networks.field import Field, Realization, attach, ends_of
from pipedesk.routing.plan.free.networks.placing import place_between
from pipedesk.routing.plan.free.networks.spanning import hauls, least_slope
from pipedesk.routing.plan.trees import NONE
from pipedesk.routing.world.vectors import Floats, Integers

TIE = 1e-8
"""Relative. A topology must gain more than this to count as cheaper."""
_CUTOFF, _FLOOR = range(2)


class _Stack(NamedTuple):
    """By k, the number of nodes that have joined the sink."""

    nodes: Integers
    """The node that joins next."""
    heads: Integers
    """Its link's node nearest the sink."""
    junctions: Integers
    """The junction that it makes. NONE for the first of its link, which joins the head."""
    to_come: Floats
    """The least that the nodes after it add."""
    t: Integers
    """The edge that it tried last."""
    parents: Integers
    points: Floats
    pulls: Floats


class Backtrack:
    """Looks, a slice at a time, for the cheapest network below a cutoff. Each link is as in `Part.links`."""

    def __init__(self, field: Field, links: Mapping[int, Integers], order: Sequence[int], cutoff: float) -> None:
        """In `order`, which is of all nodes but the sink, each comes after the head of its link."""
        self._field, self._k, self._costs = field, 0, np.array([cutoff, math.inf])
        self._best = bare = Realization.bare(field)
        self.work = 0
        spare = {link: iter([NONE, *vertices[len(ends_of(vertices)) :]]) for link, vertices in links.items()}
        charges = least_slope(field.pricing) * hauls(field)[list(order)]
        levels = len(order) + 1
        self._stack = _Stack(
            nodes=np.array(order),
            heads=np.array([links[field.links[node]][0] for node in order]),
            junctions=np.array([next(spare[field.links[node]]) for node in order]),
            to_come=np.append(charges[:0:-1].cumsum()[::-1], 0.0),
            t=np.full(levels, NONE),
            parents=np.tile(bare.parents, (levels, 1)),
            points=np.tile(bare.points, (levels, 1, 1)),
            pulls=np.tile(bare.pulls, (levels, 1, 1)),
        )

    @property
    def finished(self) -> bool:
        return self._k < 0

    @property
    def found(self) -> Realization | None:
        return self._best.copy() if self._best.parents[1] != NONE else None

    @property
    def bound(self) -> float:
        """Once it is finished, no network costs less."""
        return float(self._costs.min())

    def go_on(self, work: int) -> None:
        self._k, spent = _backtrack(self._field, self._stack, self._k, self._costs, self._best, work)
        self.work += spent


@kernel
def _backtrack(
    field: Field, stack: _Stack, k: int, costs: Floats, best: Realization, most_work: int
) -> tuple[int, int]:
    work, last = 0, len(stack.nodes) - 1
    while k >= 0 and work < most_work:
        # Step 4: the next edge, or else back to the node before.
        stack.t[k] = _next_edge(field, stack, k)
        if stack.t[k] == NONE:
            k -= 1
            continue
        # Step 2: the cheapest network under this topology.
        network = Realization(stack.parents[k + 1], stack.points[k + 1], stack.pulls[k + 1])
        _copy(Realization(stack.parents[k], stack.points[k], stack.pulls[k]), network)
        if stack.junctions[k] == NONE:
            network.parents[stack.nodes[k]] = stack.heads[k]
        else:
            attach(network, stack.nodes[k], stack.t[k], stack.junctions[k])
        cutoff = costs[_CUTOFF] - stack.to_come[k]
        cost, bound, spent = place_between(field, network, cutoff if k < last else 0.0, cutoff)
        work += spent
        # Step 3: cut off.
        if bound >= cutoff:
            continue
        # Step 5: on to the next node, or else a whole network.
        if k < last:
            k += 1
            continue
        costs[_FLOOR] = min(costs[_FLOOR], bound)
        if cost < cutoff:
            costs[_CUTOFF] = cost * (1 - TIE)
            _copy(network, best)
    return k, work


@lean_kernel
def _next_edge(field: Field, stack: _Stack, k: int) -> int:
    node = stack.nodes[k]
    if stack.junctions[k] == NONE:
        return int(node) if stack.t[k] == NONE else NONE
    for edge in range(stack.t[k] + 1, len(field.links)):
        if stack.parents[k, edge] != NONE and field.links[edge] == field.links[node]:
            return edge
    return NONE


@lean_kernel
def _copy(source: Realization, target: Realization) -> None:
    for vertex in range(len(source.parents)):
        target.parents[vertex] = source.parents[vertex]
        for axis in range(3):
            target.points[vertex, axis] = source.points[vertex, axis]
            target.pulls[vertex, axis] = source.pulls[vertex, axis]
