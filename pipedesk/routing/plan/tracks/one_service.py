"""One service in the room that is left.

The tree programme keeps each link out of the stretches where it does not fit. Two links of one service may still
overfill a stretch together, and then one of them has to keep out.
"""

import heapq
import math
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np

from pipedesk.routing.plan.tracks.demand import Demand, Option, never_free
from pipedesk.routing.world.vectors import Floats

_QUICK_TRIES = 5
_WORK_AN_EFFORT = 75_000


class Fit(NamedTuple):
    option: Option | None
    bound: float
    """No option that fits costs less. Infinite proves that none fits."""


def quick_fit(demand: Demand, weights: Floats, room: Floats, random: Random) -> Option | None:
    """A cheap option under `weights` that fits. None is no proof."""
    costs = demand.edge_costs(weights, room)
    for _ in range(_QUICK_TRIES):
        tree = demand.quick_programme.cheapest(costs, effort=1).tree
        if tree is None:
            return None
        option = demand.option(tree)
        overfilled = option.overfills(room)
        if not len(overfilled):
            return option
        pipes, stretches = demand.shape.uses(tree)
        precedence = random.sample(range(len(costs)), len(costs))
        for stretch in overfilled:
            costs[max(pipes[stretches == stretch], key=precedence.__getitem__), stretch] = math.inf
    return None


def best_fit(demand: Demand, room: Floats, effort: int = 20) -> Fit:
    """The cheapest option that fits, by a best-first search over which link keeps out of which stretch.

    `effort` sets the work after which the search is cut short, and how many trees are grown for a large link.
    """
    programme, weights = demand.programme, never_free(demand.graph.weights)
    open_costs, last_work = demand.edge_costs(weights, room), programme.work + _WORK_AN_EFFORT * effort
    queue: list[tuple[float, int, frozenset[tuple[int, int]], Option]] = []
    seen, order, unsearched = set(), count(0, -1), math.inf

    def enqueue(bars: frozenset[tuple[int, int]]) -> None:
        if bars not in seen:
            seen.add(bars)
            costs = open_costs.copy()
            for bar in bars:
                costs[bar] = math.inf
            if tree := programme.cheapest(costs, effort).tree:
                option = demand.option(tree)
                heapq.heappush(queue, (option.cost, next(order), bars, option))

    enqueue(frozenset())
    while queue and len(overfilled := queue[0][3].overfills(room)) and programme.work < last_work:
        *_, bars, option = heapq.heappop(queue)
        pipes, stretches = demand.shape.uses(option.tree)
        sharing = pipes[stretches == overfilled[0]]
        if demand.shape.grades and len(set(sharing)) < len(sharing):
            # Two branches of one size are side by side. Keeping both out may lose a tree in which one stays.
            unsearched = min(unsearched, option.cost)
        for pipe in np.unique(sharing):
            enqueue(bars | {(int(pipe), int(overfilled[0]))})
    bound = min(unsearched, queue[0][0] if queue else math.inf)
    if not programme.exact:
        bound = programme.bound(demand.edge_costs(demand.graph.weights, room))
    found = [option for *_, option in queue if not len(option.overfills(room))]
    if queue and len(queue[0][3].overfills(room)):
        found += filter(None, (quick_fit(demand, weights, room, Random(seed)) for seed in range(4)))
    return Fit(min(found, key=lambda option: option.cost, default=None), bound)
