"""Proves that the services do not all fit, and names the tracks that are too small."""

from collections.abc import Iterator

import numpy as np

from pipedesk.routing.diagnose.wording import area, the
from pipedesk.routing.plan.tracks.board import Board
from pipedesk.routing.plan.tracks.prices import Market, Terms
from pipedesk.routing.world.vectors import Floats, Integers

_MOST_WORK = 10_000_000
_LEAST_SHORTFALL = 1e-4
"""mm². Less may be rounding."""
_ROUNDING = 1e-7
"""Relative."""
_PRICE_LEVELS = (0.99, 0.75, 0.45, 0.2, 0.01)


def prove_shortage(board: Board, earlier: Market) -> None:
    """Bounds the overfill that is left even if services could split over several ways. Any at all is a proof."""
    fills = sum(float(demand.fills.sum()) for demand in board.demands)
    market = Market(board, board.everyone, Terms(np.zeros(len(board.room)), 1.0, fills * len(board.room)))
    market.add(earlier.options)
    market.settle(guess=earlier.prices / (earlier.prices.max() or 1.0))
    if market.bound < _LEAST_SHORTFALL + _ROUNDING * fills:
        return
    board.proved_infeasible = True
    board.notes.append(f"Not all services fit. The tracks are at least {area(market.bound)} short of room in all.")
    found = False
    for cut in _bottlenecks(board, market.prices):
        board.notes.append(_describe(board, cut))
        found = True
    if not found:
        dearest_first = np.argsort(-market.prices, kind="stable")[: np.count_nonzero(market.prices > _ROUNDING)]
        board.notes.append(f"Room is scarcest in {the('track', board.graph.track_ids(dearest_first))}.")


def _bottlenecks(board: Board, prices: Floats) -> Iterator[Integers]:
    """Sets of stretches that are short of room, the worst first. They are sought among those with high prices."""
    prices, last_work = prices / prices.max(), board.work + _MOST_WORK
    while board.work < last_work:
        cuts = [cut for level in _PRICE_LEVELS if len(cut := np.flatnonzero(prices >= level))]
        overloads = [_overload(board, cut) for cut in cuts]
        if (worst := max(overloads, default=0.0)) <= 0:
            return
        cut = cuts[overloads.index(worst)]
        for stretch in cut[np.argsort(prices[cut], kind="stable")]:
            if board.work < last_work and (overload := _overload(board, cut[cut != stretch])) >= worst:
                worst, cut = overload, cut[cut != stretch]
        yield cut
        prices[cut] = 0


def _needs(board: Board, cut: Integers) -> dict[str, float]:
    """By service id, the least that it takes of these stretches in all, whichever way it goes."""
    weights = np.zeros(len(board.room))
    weights[cut] = 1
    needs = {
        demand.id: demand.programme.bound(demand.edge_costs(weights, board.room))
        for demand, (alone, _) in zip(board.demands, board.alone, strict=True)
        if alone is None or weights[alone.stretches].any()
    }
    return {service: need for service, need in needs.items() if need}


def _overload(board: Board, cut: Integers) -> float:
    """The shortfall for each stretch. It is not positive where the stretches have room."""
    shortfall = sum(_needs(board, cut).values()) - float(board.room[cut].sum()) - _LEAST_SHORTFALL
    return shortfall / max(1, len(cut))


def _describe(board: Board, cut: Integers) -> str:
    needs, room = _needs(board, cut), float(board.room[cut].sum())
    need = sum(needs.values())
    return (
        f"Bottleneck at {the('track', board.graph.track_ids(cut))}: {the('service', needs)} cannot go round, and "
        f"would fill {area(need)} where there is room for {area(room)}. The shortfall is {area(need - room)}."
    )
