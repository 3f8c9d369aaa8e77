"""The method `auto`: a first plan at once, then prices, then rounds of negotiation and recombination."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from pipedesk.routing.plan.tracks.board import SAME_COST, Board
from pipedesk.routing.plan.tracks.bottlenecks import prove_shortage
from pipedesk.routing.plan.tracks.loading import merit
from pipedesk.routing.plan.tracks.negotiation import Negotiation
from pipedesk.routing.plan.tracks.prices import Market, Terms
from pipedesk.routing.plan.tracks.recombination import recombine

# Work is counted as the tree programme counts it. Ten million is about a second.
_ROUND_WORK_A_SERVICE = 120_000
_MOST_ROUND_WORK = 20_000_000
_MOST_WORK = 60_000_000
_MOST_ROUNDS = 6
_MOVES_A_STEP = 20
_CLOSE_GAP = 0.004
"""Below this, one round without gain ends the search. Above, it takes three."""
_FEWEST_TO_RECOMBINE = 8
"""Services. For fewer, starting the solver takes longer than the whole search."""
_ABSENCE_FINE = 4
"""What prices take it to cost to leave a service out, in costs of the dearest service."""
_REPAIR_TRIES = 60
_QUICK_TRIES = 6


def search(board: Board, seed: int) -> None:
    negotiation, largest_first = Negotiation(board, seed), _largest_first(board, board.everyone)
    negotiation.fill_up(largest_first)
    negotiation.make_room(negotiation.loading.left_out, _QUICK_TRIES)
    if not negotiation.wanting:
        return
    market = _set_prices(board, negotiation, board.everyone)
    negotiation.start_afresh()
    negotiation.fill_up(largest_first)
    if not board.complete:
        negotiation.start_afresh()
        negotiation.fill_up(_least_in_the_way_first(board, market))
    if not board.complete and not market.fits:
        prove_shortage(board, market)
    _improve(board, negotiation)
    if not board.complete and board.routed:
        _set_prices(board, negotiation, board.routed)


def repair(board: Board, seed: int, lost: Iterable[int]) -> None:
    """Finds new ways for the services that the board's plan has lost. Others move only to let one in."""
    negotiation = Negotiation(board, seed)
    lost = _largest_first(board, lost)
    negotiation.fill_up(lost)
    negotiation.make_room(lost, _REPAIR_TRIES)
    negotiation.fill_up(board.everyone)
    negotiation.make_room(negotiation.loading.left_out, _QUICK_TRIES)


def _largest_first(board: Board, services: Iterable[int]) -> list[int]:
    return sorted(services, key=lambda service: -board.demands[service].fills.max())


def _least_in_the_way_first(board: Board, market: Market) -> list[int]:
    costs, weights = [math.inf] * len(board.demands), board.graph.weights + market.prices
    for service, option in market.options:
        costs[service] = min(costs[service], option.cost_at(weights))
    return sorted(board.everyone, key=costs.__getitem__)


def _improve(board: Board, negotiation: Negotiation) -> None:
    round_work = min(_MOST_ROUND_WORK, _ROUND_WORK_A_SERVICE * len(board.demands))
    rounds, vain_rounds = min(_MOST_ROUNDS, _MOST_WORK // round_work), 0
    last_work = board.work + _MOST_WORK
    for number in range(rounds):
        if number == rounds // 2 and board.proved_infeasible and board.routed:
            # The first prices only ration the bottlenecks. These serve the services that got through.
            _set_prices(board, negotiation, board.routed)
        left_out, cost = merit(board.best)
        negotiation.return_to_best()
        first_work = board.work
        while board.gap and (done := (board.work - first_work) / round_work) < 1:
            board.report((number + done) / rounds)
            negotiation.anneal(_MOVES_A_STEP, heat=(1 - done) ** 2)
        if not board.gap:
            return
        if len(board.demands) >= _FEWEST_TO_RECOMBINE:
            recombine(board, negotiation.seen, negotiation.prices)
        negotiation.return_to_best()
        negotiation.tighten()
        vain_rounds = 0 if merit(board.best) < (left_out, cost * (1 - SAME_COST)) else vain_rounds + 1
        if board.work > last_work or (board.complete and vain_rounds >= (1 if board.gap < _CLOSE_GAP else 3)):
            return


def _set_prices(board: Board, negotiation: Negotiation, services: Sequence[int]) -> Market:
    dearest = max(board.alone[service].bound for service in services) or 1.0
    market = Market(board, services, Terms(board.graph.weights, math.inf, _ABSENCE_FINE * dearest))
    try:
        market.settle(guess=np.zeros(len(board.room)))
    finally:
        board.raise_bound(services, market.bound)
    negotiation.prices = market.prices
    for service, option in market.options:
        if not len(option.overfills(board.room)):
            negotiation.seen[service].setdefault(option.key, option)
    return market
