"""An undirected graph as arrays, and shortest paths over it."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from pipedesk.compiled import lean_kernel
from pipedesk.routing.world.vectors import Floats, Integers


class Network(NamedTuple):
    ends: Integers
    """By edge, its two vertices."""
    first_arc: Integers
    """The arcs that leave vertex v are those from `first_arc[v]` up to `first_arc[v + 1]`."""
    arc_heads: Integers
    arc_edges: Integers

    @classmethod
    def of(cls, vertex_count: int, ends: ArrayLike) -> Self:
        pairs = np.array(ends, np.int64).reshape(-1, 2)
        by_tail = np.argsort(pairs.ravel(), kind="stable")
        first_arc = np.searchsorted(pairs.ravel()[by_tail], np.arange(vertex_count + 1))
        return cls(pairs, first_arc, pairs.ravel()[by_tail ^ 1], by_tail // 2)

    @property
    def vertex_count(self) -> int:
        return len(self.first_arc) - 1

    @property
    def edge_count(self) -> int:
        return len(self.ends)

    def across(self, edge: int, vertex: int) -> int:
        return int(self.ends[edge, 0] + self.ends[edge, 1] - vertex)

    def leaving(self, vertex: int) -> list[tuple[int, int]]:
        """Each edge at a vertex, with the vertex at its other end."""
        arcs = slice(self.first_arc[vertex], self.first_arc[vertex + 1])
        return list(zip(self.arc_edges[arcs].tolist(), self.arc_heads[arcs].tolist(), strict=True))


class Queue(NamedTuple):
    """The working memory of a search."""

    heap: Integers
    places: Integers
    """By vertex, where it is in the heap."""


def new_queue(network: Network) -> Queue:
    return Queue(np.empty(network.vertex_count, np.int64), np.empty(network.vertex_count, np.int64))


@lean_kernel
def _rise(heap: Integers, places: Integers, costs: Floats, vertex: int, place: int) -> None:
    while place > 0 and costs[heap[(place - 1) >> 1]] > costs[vertex]:
        heap[place] = heap[(place - 1) >> 1]
        places[heap[place]] = place
        place = (place - 1) >> 1
    heap[place], places[vertex] = vertex, place


@lean_kernel
def _sink(heap: Integers, places: Integers, costs: Floats, vertex: int, size: int) -> None:
    place, below = 0, 1
    while below < size:
        below += below + 1 < size and costs[heap[below + 1]] < costs[heap[below]]
        if costs[heap[below]] >= costs[vertex]:
            break
        heap[place] = heap[below]
        places[heap[place]] = place
        place, below = below, 2 * below + 1
    heap[place], places[vertex] = vertex, place


def spread(network: Network, edge_costs: Floats, costs: Floats, came_by: Integers | None = None) -> None:
    """Dijkstra's algorithm from every vertex at once, each starting at its cost.

    Lowers `costs` in place, and notes in `came_by` the edge by which each lowered vertex was reached.
    """
    came_by = np.empty(len(costs), np.int64) if came_by is None else came_by
    spread_until(network, edge_costs, costs, came_by, -1, new_queue(network))


@lean_kernel
def spread_until(
    network: Network, edge_costs: Floats, costs: Floats, came_by: Integers, goal: int, queue: Queue
) -> None:
    """As `spread`, but stops once the vertex `goal` is settled."""
    heap, places = queue
    first_arc, arc_heads, arc_edges = network.first_arc, network.arc_heads, network.arc_edges
    size = 0
    for vertex in range(len(costs)):
        places[vertex] = -1
        if costs[vertex] < np.inf:
            _rise(heap, places, costs, vertex, size)
            size += 1
    while size > 0 and heap[0] != goal:
        vertex = heap[0]
        size -= 1
        _sink(heap, places, costs, heap[size], size)
        for arc in range(first_arc[vertex], first_arc[vertex + 1]):
            head, cost = arc_heads[arc], costs[vertex] + edge_costs[arc_edges[arc]]
            if cost < costs[head]:
                costs[head], came_by[head] = cost, arc_edges[arc]
                if places[head] < 0:
                    places[head] = size
                    size += 1
                _rise(heap, places, costs, head, places[head])
