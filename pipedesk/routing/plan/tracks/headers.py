"""Joins branches that run side by side into one header.

Sizes go up in steps, so two pipes of a service that is sized by flow can fill less of a track than the one that would
carry both their flows. That makes the cheaper plan, but takes twice the pipe.
"""

import numpy as np

from pipedesk.routing.plan.tracks.board import Board
from pipedesk.routing.plan.tracks.demand import Demand, Option, never_free
from pipedesk.routing.plan.tracks.loading import Loading
from pipedesk.routing.world.vectors import Floats


def join_headers(board: Board) -> None:
    """Wherever the tracks have room for it. The plan's cost may rise."""
    loading = Loading(board.room, board.best)
    for service, (demand, option) in enumerate(zip(board.demands, board.best, strict=True)):
        if option and demand.shape.grades and _doubled(option):
            loading.put(service, None)
            board.best[service] = joined = _joined(demand, option, loading.room)
            loading.put(service, joined)


def _doubled(option: Option) -> int:
    """How often a link follows a stretch once more."""
    uses = list(zip(*option.tree.uses, strict=True))
    return len(uses) - len(set(uses))


def _joined(demand: Demand, option: Option, room: Floats) -> Option:
    """On the same stretches, where each pipe also pays for the largest, so that two always cost more than one."""
    weights = np.full(len(room), np.inf)
    weights[option.stretches] = never_free(demand.graph.weights)[option.stretches]
    costs = demand.edge_costs(np.ones(len(room)), room) + (demand.fills.max() or 1.0)
    tree = demand.programme.cheapest(costs * weights, start=option.tree).tree
    if tree is None or len((joined := demand.option(tree)).overfills(room)):
        return option
    return min(option, joined, key=_doubled)
