"""The conflict search of `auto`: one service takes the way it wants, and those in its way find another."""

import math
from collections.abc import Iterable
from random import Random

import numpy as np

from pipedesk.routing.plan.tracks.board import SAME_COST, Board
from pipedesk.routing.plan.tracks.demand import Option, never_free
from pipedesk.routing.plan.tracks.loading import Loading, merit
from pipedesk.routing.plan.tracks.one_service import best_fit, quick_fit
from pipedesk.routing.world.vectors import Floats

_MOST_MOVED = 10
"""Services in one move."""
_NOISE = 0.1
"""The share by which a stretch may seem dearer than it is, so that moves differ."""
_HEAT = 0.12
"""At its hottest, the typical rise in cost that a move may bring, as a share of a service's mean cost."""
_SURCHARGES = (0.0, 0.05, 0.15, 0.3, 3.0)
"""On full stretches. They vary how many others a service is willing to disturb."""


class Negotiation:
    """A large-neighbourhood search with annealing, which offers the board each plan that it accepts."""

    def __init__(self, board: Board, seed: int) -> None:
        self.board, self.demands, self.random = board, board.demands, Random(seed)
        self.loading = Loading(board.room, board.best)
        self.weights = never_free(board.graph.weights)
        self.prices = np.zeros_like(self.weights)
        """By stretch, what a mm² of it is worth to the other services."""
        self.seen: list[dict[bytes, Option]] = [{} for _ in self.demands]
        """By service, the options that have been part of an accepted plan."""
        self._least_costs = [option.cost if option else bound for option, bound in board.alone]
        self._noises = np.random.default_rng(self.random.getrandbits(64)).random((64, len(self.weights)))

    @property
    def wanting(self) -> list[int]:
        """The services that do worse than they would alone."""
        pairs = enumerate(zip(self.loading.choice, self._least_costs, strict=True))
        return [service for service, (option, least) in pairs if not option or option.cost > least * (1 + SAME_COST)]

    def return_to_best(self) -> None:
        self.loading = Loading(self.board.room, self.board.best)

    def start_afresh(self) -> None:
        self.loading = Loading(self.board.room, [None] * len(self.demands))

    def fill_up(self, services: Iterable[int]) -> None:
        """Puts in those that are left out, in this order, wherever they fit without moving another."""
        loading, weights, priced = self.loading, self.weights + self.prices, self.prices.any()
        try:
            for service in services:
                if loading.choice[service] is None:
                    option = self.board.alone[service].option
                    if option is None or priced or not loading.fits(option):
                        option = quick_fit(self.demands[service], weights, loading.room, self.random)
                    loading.put(service, option)
        finally:
            self._accept(self.board.everyone)

    def make_room(self, services: Iterable[int], tries: int) -> None:
        """Moves others aside for those that are left out: as few as it can, and only where that gets one in."""
        for service in services:
            for attempt in range(tries):
                if self.loading.choice[service] is None:
                    self._move(service, -math.inf, most_moved=2 + attempt * _MOST_MOVED // tries)

    def anneal(self, moves: int, heat: float) -> None:
        """`heat` is from 0 to 1."""
        random, temperature = self.random, heat * _HEAT * sum(self._least_costs) / len(self.demands)
        for _ in range(moves):
            self.board.clock.check()
            # A content service moves too at times, since another way of the same cost may free a stretch.
            groups = (self.board.everyone, self.loading.left_out, self.wanting, self.wanting)
            service = random.choice(random.choice([group for group in groups if group]))
            self._move(service, temperature * random.expovariate(1), random.randint(4, _MOST_MOVED))

    def tighten(self) -> None:
        """Gives each service the very best option in the room that the others leave."""
        for service in self.wanting:
            self.board.clock.check()
            before = self.loading.put(service, None)
            found = best_fit(self.demands[service], self.loading.room, effort=2).option
            self.loading.put(service, min(before, found, key=lambda option: merit([option])))
            self._accept([service])

    def _move(self, mover: int, allowed_rise: float, most_moved: int) -> None:
        loading, random = self.loading, self.random
        weights = self.weights * (1 + _NOISE * random.random() * random.choice(self._noises))
        weights += random.uniform(0, 1.3) * self.prices
        before = {mover: loading.put(mover, None)}
        wanted = self._wanted(mover, weights)
        while wanted and len(before) < most_moved and len(overfilled := wanted.overfills(loading.room)):
            other = random.choice(list(loading.users[random.choice(overfilled)]))
            before[other] = loading.put(other, None)
        was_out, old_cost = merit(list(before.values()))
        limit = (was_out, old_cost + allowed_rise)
        # Services still to be put back count at their least cost, so that a hopeless move ends early.
        left_out, cost = 0, sum(self._least_costs[service] for service in before)
        for service in (mover, *random.sample(list(before)[1:], len(before) - 1)):
            option = wanted if service == mover and wanted and loading.fits(wanted) else self._refit(service, weights)
            loading.put(service, option)
            left_out += option is None
            cost += (option.cost if option else 0) - self._least_costs[service]
            if left_out > was_out or (not was_out and cost > limit[1]):
                break
        if (left_out, cost) <= limit:
            self._accept(before)
        else:
            for service, option in before.items():
                loading.put(service, option)

    def _wanted(self, service: int, weights: Floats) -> Option | None:
        demand = self.demands[service]
        full = self.loading.room < self.random.choice(demand.fills)
        return quick_fit(demand, weights * (1 + full * self.random.choice(_SURCHARGES)), self.board.room, self.random)

    def _refit(self, service: int, weights: Floats) -> Option | None:
        demand, alone = self.demands[service], self.board.alone[service].option
        if alone and not demand.quick_programme.exact and self.loading.fits(alone):
            return alone
        return quick_fit(demand, weights, self.loading.room, self.random)

    def _accept(self, moved: Iterable[int]) -> None:
        for service in moved:
            if option := self.loading.choice[service]:
                self.seen[service].setdefault(option.key, option)
        self.board.offer(self.loading.choice)
