"""What room in each stretch is worth, by column generation.

A linear programme shares each service among the options known so far. Its duals put a price on each full stretch,
and the tree programme then looks for options that are cheaper at those prices. Whatever the prices, the services'
cheapest priced options, less the price of all the room, cost no more than any plan: that is the lower bound.

Left alone, prices swing wildly from one round to the next. So each has a ceiling that rises only while its stretch
stays overfilled, and options are sought half-way between the newest prices and the best so far.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from pipedesk.routing.plan.tracks.board import Board
from pipedesk.routing.plan.tracks.demand import SLACK, Option, never_free
from pipedesk.routing.world.vectors import Floats

_MOST_WORK = 15_000_000
_WORK_A_SERVICE_AND_STRETCH = 20
"""Allows a huge project a few rounds at least."""
_MOST_ROUNDS = 200
_FIRST_CEILING = 0.1
"""As a share of a typical stretch's weight."""
_CEILING_RISE = 1.6
_PIVOTS_A_SLICE = 300
"""Between two looks at the clock."""
_MOST_SLICES = 200
_PRIMAL_SIMPLEX = 4
_SOLVER_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "simplex_strategy": _PRIMAL_SIMPLEX,
    "simplex_iteration_limit": _PIVOTS_A_SLICE,
}


class Terms(NamedTuple):
    """What the linear programme minimises."""

    weights: Floats
    """By stretch, for each mm² that is filled."""
    overfill_fine: float
    """For each mm² too much in a stretch. No price rises above it."""
    absence_fine: float
    """For leaving a service out."""


class Market:
    def __init__(self, board: Board, services: Sequence[int], terms: Terms) -> None:
        self.board, self.terms = board, terms
        self.prices = np.zeros(len(board.room))
        """The best so far: by stretch, for each mm²."""
        self.bound = 0.0
        self.fits = False
        """Whether the services are known to fit if each may be split over several options."""
        self.options: list[tuple[int, Option]] = []
        self._rows = {service: len(board.room) + number for number, service in enumerate(services)}
        self._known: set[tuple[int, bytes]] = set()
        self._pivot_work = 0
        self._best_value = -math.inf
        self._quick_is_exact = all(board.demands[service].quick_programme.exact for service in services)
        self._fill_unit = max(float(board.demands[service].fills.max()) for service in services) or 1.0
        self._weight_unit = float(np.median(terms.weights[terms.weights > 0])) if terms.weights.any() else 1.0
        self._ceilings = np.full(len(board.room), _FIRST_CEILING * self._weight_unit)
        self._lp = self._empty_lp()
        self.add((each, option) for each in services for option in (board.alone[each].option, board.best[each]))

    def add(self, options: Iterable[tuple[int, Option | None]]) -> None:
        for service, option in options:
            if option and service in self._rows and (service, option.key) not in self._known:
                self._known.add((service, option.key))
                self.options.append((service, option))
                rows, shares = np.append(option.stretches, self._rows[service]), option.fills / self._fill_unit
                cost = shares @ self.terms.weights[option.stretches] / self._weight_unit
                self._lp.addCol(cost, 0, np.inf, len(rows), rows.astype(np.int32), np.append(shares, 1))

    def settle(self, guess: Floats) -> None:
        """Improves on a guess at the prices, until no option is cheaper at them or the work is spent."""
        board, stretches = self.board, len(self.board.room)
        last_work = board.work + max(_MOST_WORK, _WORK_A_SERVICE_AND_STRETCH * len(self._rows) * stretches)
        self.add(self._cheapest_at(guess))
        self._ceilings = np.maximum(self._ceilings, guess)
        for _ in range(_MOST_ROUNDS):
            if board.work + self._pivot_work > last_work or not self._solve():
                break
            solution, known = self._lp.getSolution(), len(self.options)
            duals = np.array(solution.row_dual) * self._weight_unit
            broken = np.array(solution.col_value[: len(duals)]) > 1e-9
            self.fits |= not broken.any()
            prices, worths = np.clip(-duals[:stretches], 0, self._ceilings), duals * self._fill_unit * (1 - 1e-8)
            weights = self.terms.weights + prices
            for tried in ((prices + self.prices) / 2, prices):
                if len(self.options) == known:
                    offers = self._cheapest_at(tried)
                    self.add((x, new) for x, new in offers if new.cost_at(weights) < worths[self._rows[x]])
            rising = broken[:stretches] & (self._ceilings < self.terms.overfill_fine)
            self._ceilings[rising] = np.minimum(self._ceilings[rising] * _CEILING_RISE, self.terms.overfill_fine)
            if len(self.options) == known and not rising.any():
                break
        if not self._quick_is_exact:
            weights, demands = self.terms.weights + self.prices, (board.demands[service] for service in self._rows)
            least = math.fsum(each.programme.bound(each.edge_costs(weights, board.room)) for each in demands)
            self.bound = max(0.0, least - float(self.prices @ (board.room + SLACK)))

    def _cheapest_at(self, prices: Floats) -> list[tuple[int, Option]]:
        """Each service's cheapest option at these prices, which are kept if they are the best so far."""
        weights, offers, costs = self.terms.weights + prices, [], []
        positive = never_free(weights)
        for service in self._rows:
            demand, (option, least) = self.board.demands[service], self.board.alone[service]
            # Prices only add to costs, so an option that is best alone and pays none is still the best.
            if option is None or option.cost > least or option.cost_at(prices):
                tree = demand.quick_programme.cheapest(demand.edge_costs(positive, self.board.room), effort=1).tree
                assert tree, "each service on the board has a way for each of its links"
                option = demand.option(tree)
            offers.append((service, option))
            costs.append(option.cost_at(weights))
        room_price = float(prices @ (self.board.room + SLACK))
        if (value := sum(min(cost, self.terms.absence_fine) for cost in costs) - room_price) > self._best_value:
            self._best_value, self.prices = value, prices
        if self._quick_is_exact:
            self.bound = max(self.bound, math.fsum(costs) - room_price)
        return offers

    def _empty_lp(self) -> Any:
        """Its rows are the stretches and then the services. Each has a column that breaks it for a fine."""
        lp, stretches, services = highspy.Highs(), len(self.board.room), len(self._rows)
        for name, value in _SOLVER_OPTIONS.items():
            lp.setOptionValue(name, value)
        count = stretches + services
        upper = np.append(self.board.room / self._fill_unit, np.ones(services))
        lp.addRows(count, np.append(np.full(stretches, -np.inf), upper[stretches:]), upper, 0, [0] * count, [], [])
        fines = np.full(count, self.terms.absence_fine / self._fill_unit / self._weight_unit)
        each, signs = np.arange(count, dtype=np.int32), np.repeat([-1.0, 1.0], [stretches, services])
        lp.addCols(count, fines, np.zeros(count), np.full(count, np.inf), count, each, each, signs)
        return lp

    def _solve(self) -> bool:
        stretches = np.arange(len(self._ceilings), dtype=np.int32)
        self._lp.changeColsCost(len(stretches), stretches, self._ceilings / self._weight_unit)
        for _ in range(_MOST_SLICES):
            self.board.clock.check()
            self._lp.run()
            pivots = self._lp.getInfo().simplex_iteration_count
            self._pivot_work += pivots * (self._lp.getNumNz() // 80 + self._lp.getNumRow() // 10)
            if self._lp.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        return bool(self._lp.getModelStatus() == highspy.HighsModelStatus.kOptimal)
