"""The cheapest path of one service when places have prices.

A pipe pays for a spot once, however often it comes to it, and a shortest-path search would charge it each time. A
bound must not overcharge, so the search may also jump: from where it came to a spot to any other way into that spot,
for no more than a real pipe spends on such a loop. Cut the loops out of any route, and what is left is a path with
jumps that pays for no spot twice.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedesk.compiled import lean_kernel
from pipedesk.routing.multicommodity.graph import NO_ARC, SINK, SOURCE, Graph, Numbers
from pipedesk.routing.search.frontier import MOST_LABELS, QUEUED, Frontier, pop, push, reset
from pipedesk.routing.world.vectors import Floats, Integers

MOST_VISITS = 3
"""Each doubles the labels of a search."""
NO_PATH = -1


class Labels(NamedTuple):
    """The working memory of a search. A label is a vertex or a spot, and the set of visits that were made before it."""

    search: Integers
    """One number, which counts the searches."""
    seen_in: Numbers
    costs: Floats
    parents: Numbers
    came_by: Numbers
    """An arc, or for a spot `~entry`."""
    path: Numbers
    first_entry: Numbers
    """By vertex, an entry of `Jumps` plus one; 0 between searches."""


def new_labels(vertices: int) -> Labels:
    count = vertices << MOST_VISITS
    seen_in, parents, came_by = (np.zeros(count, np.int32) for _ in range(3))
    path, first_entry = np.zeros(count, np.int32), np.zeros(vertices, np.int32)
    return Labels(np.zeros(1, np.int64), seen_in, np.empty(count), parents, came_by, path, first_entry)


class Visits(NamedTuple):
    """Sets of arcs, of each of which the path must take one."""

    made_by: NDArray[np.uint8]
    """By arc, a bit for each."""
    to_make: Floats
    """By visit and vertex, the least excess up to it."""


class Jumps(NamedTuple):
    """The arcs by which the priced spots are entered."""

    first: Numbers
    """By spot, its first entry."""
    spots: Numbers
    arcs: Numbers
    loops: Floats
    """By entry, the least excess from its head until the spot is entered again."""
    way_back: Floats
    """By visit and spot, the least excess from the one to the other."""
    next_entry: Numbers


@lean_kernel
def cheapest_path(
    frontier: Frontier, labels: Labels, graph: Graph, penalties: Floats, visits: Visits, jumps: Jumps, limit: float
) -> tuple[float, int, int]:
    """Returns the least price, or else the limit; the length of the path in `labels.path`, or NO_PATH; the steps."""
    for entry in range(len(jumps.arcs)):
        if penalties[jumps.arcs[entry]] < math.inf:
            head = graph.heads[jumps.arcs[entry]]
            jumps.next_entry[entry], labels.first_entry[head] = labels.first_entry[head], entry + 1
    cost, label, steps = _search(frontier, labels, graph, penalties, visits, jumps, limit)
    for entry in range(len(jumps.arcs)):
        labels.first_entry[graph.heads[jumps.arcs[entry]]] = 0
    if label == NO_PATH:
        return cost, NO_PATH, steps
    length = 0
    while label != SOURCE:
        if labels.came_by[label] != len(graph.heads):
            labels.path[length] = labels.came_by[label]
            length += 1
        label = labels.parents[label]
    return cost, length, steps


@lean_kernel
def _search(
    frontier: Frontier, labels: Labels, graph: Graph, penalties: Floats, visits: Visits, jumps: Jumps, limit: float
) -> tuple[float, int, int]:
    vertices, all_made, steps = len(graph.states), (1 << len(visits.to_make)) - 1, 0
    layer = vertices + len(jumps.first)
    reset(frontier)
    labels.search[0] += 1
    reach(frontier, labels, SOURCE, SOURCE, NO_ARC, 0.0, 0.0, limit)
    while frontier.counts[QUEUED]:
        label, priority = pop(frontier)
        if frontier.counts[QUEUED] > MOST_LABELS - len(jumps.arcs) * (all_made + 1) - 64:
            return priority, NO_PATH, steps
        made, vertex, cost = label // layer, label % layer, labels.costs[label]
        if vertex >= vertices:
            for entry in range(jumps.first[vertex - vertices], jumps.first[vertex - vertices + 1]):
                arc = jumps.arcs[entry]
                if penalties[arc] < math.inf and graph.tails[arc] != SOURCE:
                    head, still = graph.heads[arc], _still_to_pay(visits, made, graph.heads[arc])
                    reach(frontier, labels, made * layer + head, label, len(graph.heads), cost, still, limit)
            continue
        if priority > cost + _still_to_pay(visits, made, vertex):
            continue
        if vertex == SINK and made == all_made:
            return cost, label, steps
        steps += 1
        for arc in range(graph.leaving.first[vertex], graph.leaving.first[vertex + 1]):
            onward = cost + graph.excess[arc] + penalties[arc]
            if onward < limit:
                head, now_made = graph.heads[arc], made | visits.made_by[arc]
                still = _still_to_pay(visits, now_made, head)
                reach(frontier, labels, now_made * layer + head, label, arc, onward, still, limit)
        entry = labels.first_entry[vertex] - 1 if len(jumps.arcs) else -1
        while entry >= 0:
            for now_made in range(all_made + 1):
                if now_made & made == made:
                    onward = cost + _jump_cost(visits, jumps, entry, vertex, now_made ^ made)
                    spot = now_made * layer + vertices + jumps.spots[entry]
                    reach(frontier, labels, spot, label, ~entry, onward, 0.0, limit)
            entry = jumps.next_entry[entry] - 1
    return limit, NO_PATH, steps


@lean_kernel
def _jump_cost(visits: Visits, jumps: Jumps, entry: int, vertex: int, made_on_the_way: int) -> float:
    cost = jumps.loops[entry]
    for visit in range(len(visits.to_make)):
        if made_on_the_way >> visit & 1:
            cost = max(cost, visits.to_make[visit, vertex] + jumps.way_back[visit, jumps.spots[entry]])
    return float(cost)


@lean_kernel
def _still_to_pay(visits: Visits, made: int, vertex: int) -> float:
    still = 0.0
    for visit in range(len(visits.to_make)):
        if not made >> visit & 1:
            still = max(still, visits.to_make[visit, vertex])
    return still


@lean_kernel
def reach(
    frontier: Frontier, labels: Labels, label: int, parent: int, came_by: int, cost: float, still: float, limit: float
) -> None:
    if cost + still < limit and (labels.seen_in[label] != labels.search[0] or cost < labels.costs[label] - 1e-9):
        labels.seen_in[label], labels.costs[label] = labels.search[0], cost
        labels.parents[label], labels.came_by[label] = parent, came_by
        push(frontier, label, cost + still)
