"""One service's exploded graph, and distances on it.

The paper splits each node by axis and forbids close elbows by constraints. Here a vertex is a state of the lattice
search, a node and a heading, and an arc that turns goes on for a whole shortest leg. So every path has room for its
elbows, and each arc has a true shape, bend included.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pipedesk.compiled import lean_kernel
from pipedesk.routing.search.frontier import QUEUED, Frontier, pop, push, reset
from pipedesk.routing.world.vectors import Floats, Integers

Numbers = NDArray[np.int32]
Flags = NDArray[np.bool_]

SOURCE, SINK = 0, 1
NO_ARC = -1
HOPS_A_STEP = 6
"""So many steps on a graph that is already built are about as much work as one of the lattice search."""
BETWEEN, FIRST_LEG, LAST_LEG = range(3)
"""The parts of a route. A pipe that is on its first or last leg is known to fill it all the way to the terminal."""


class Fans(NamedTuple):
    """The arcs that leave each vertex, or those that enter it."""

    first: Numbers
    arcs: Numbers
    far_ends: Numbers
    """By arc."""


class Graph(NamedTuple):
    states: Integers
    """By vertex, in rising order. SOURCE and SINK have negative ones."""
    legs: NDArray[np.int8]
    """By vertex, the part of the route that it is on."""
    tails: Numbers
    heads: Numbers
    """By arc. Arcs are in the order of their tails."""
    excess: Floats
    """By arc, what it adds to the cheapest way on from its tail. A path costs `to_goal[SOURCE]` plus its excess."""
    to_goal: Floats
    leaving: Fans
    entering: Fans


def fans_of(near_ends: Numbers, far_ends: Numbers, vertices: int) -> Fans:
    first = np.zeros(vertices + 1, np.int32)
    np.cumsum(np.bincount(near_ends, minlength=vertices), out=first[1:])
    fans = Fans(first, np.empty(len(near_ends), np.int32), far_ends)
    _deal(near_ends, first.copy(), fans.arcs)
    return fans


@lean_kernel
def _deal(near_ends: Numbers, next_places: Numbers, arcs: Numbers) -> None:
    for arc in range(len(near_ends)):
        arcs[next_places[near_ends[arc]]] = arc
        next_places[near_ends[arc]] += 1


def distances(
    frontier: Frontier, fans: Fans, costs: Floats, starts: Numbers, limit: float = math.inf, at_start: ArrayLike = 0.0
) -> Floats:
    """From the nearest of some vertices, or to it along `Graph.entering`. Those beyond the limit are infinite."""
    found = np.full(len(fans.first) - 1, math.inf)
    np.minimum.at(found, starts, at_start)
    _spread(frontier, fans, costs, starts.astype(np.int32), float(limit), found)
    return found


@lean_kernel
def _spread(frontier: Frontier, fans: Fans, costs: Floats, starts: Numbers, limit: float, found: Floats) -> None:
    reset(frontier)
    for start in starts:
        push(frontier, start, found[start])
    while frontier.counts[QUEUED]:
        vertex, reached = pop(frontier)
        if reached > found[vertex]:
            continue
        for place in range(fans.first[vertex], fans.first[vertex + 1]):
            arc = fans.arcs[place]
            onward, far_end = reached + costs[arc], fans.far_ends[arc]
            if onward < found[far_end] and onward <= limit:
                found[far_end] = onward
                push(frontier, far_end, onward)
