"""Picks the best plan that can be put together from options seen in different plans."""

from collections.abc import Mapping, Sequence

import numpy as np

from pipedesk.routing.plan.milp import Milp
from pipedesk.routing.plan.tracks.board import Board
from pipedesk.routing.plan.tracks.demand import SLACK, Option
from pipedesk.routing.plan.tracks.loading import Choice
from pipedesk.routing.world.vectors import Floats

_MOST_OPTIONS = 600
_MOST_TERMS = 15_000
_SOLVER_OPTIONS = {
    "mip_max_nodes": 50,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 5.0,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 100,
}
"""Its effort is counted in nodes, never in seconds, so that every run agrees. The best plan costs `_SCALE`."""
_SCALE = 1e4


def recombine(board: Board, seen: Sequence[Mapping[bytes, Option]], prices: Floats) -> None:
    kept = [(service, option) for service, option in enumerate(board.best) if option]
    others = _most_promising(board, seen, board.graph.weights + prices)
    if not others or not board.cost:
        return
    pool, milp = kept + others, Milp()
    rooms = milp.rows(len(board.room), -np.inf, board.room + SLACK)
    once = milp.rows(len(board.demands), float(board.complete), 1)
    for variable, (service, option) in zip(milp.variables(len(pool)), pool, strict=True):
        milp.add(rooms[option.stretches], variable, option.fills)
        milp.add(once[service], variable, 1)
    reward = 0 if board.complete else 4 * _SCALE  # for routing a service at all
    costs = np.array([option.cost for _, option in pool]) * _SCALE / board.cost - reward
    answer = milp.minimise(costs, (np.arange(len(pool)) < len(kept)).astype(float), board.clock, _SOLVER_OPTIONS)
    if answer.chosen is not None:
        choice: Choice = [None] * len(board.demands)
        for variable in np.flatnonzero(answer.chosen):
            service, choice[service] = pool[variable]
        board.offer(choice)


def _most_promising(board: Board, seen: Sequence[Mapping[bytes, Option]], weights: Floats) -> list[tuple[int, Option]]:
    """Those that, at these weights, cost least above their service's cheapest."""
    ranked = []
    for service, (options, taken) in enumerate(zip(seen, board.best, strict=True)):
        costs = {key: option.cost_at(weights) for key, option in options.items()}
        least = min(costs.values(), default=0.0)
        ranked += [(cost - least, service, key) for key, cost in costs.items() if not taken or key != taken.key]
    # Choosing whom to leave out as well makes the model much harder.
    share = 1 if board.complete else 3
    best = [(service, seen[service][key]) for _, service, key in sorted(ranked)[: _MOST_OPTIONS // share]]
    terms = np.cumsum([len(option.stretches) for _, option in best])
    return best[: np.searchsorted(terms, _MOST_TERMS // share)]
