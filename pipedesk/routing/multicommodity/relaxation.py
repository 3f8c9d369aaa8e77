"""The flow model with paths mixed in shares, solved by adding paths and spots as they are needed.

Its bounds are Lagrangian: at any prices, no layout costs less than each service's cheapest path less the sum of the
prices. So they hold whenever the search stops, and do not rest on the solver's tolerances.
"""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pipedesk.routing.multicommodity.commodity import Commodity, Spot
from pipedesk.routing.multicommodity.graph import Numbers
from pipedesk.routing.multicommodity.leads import overbooked_leads
from pipedesk.routing.multicommodity.master import Blend, Master
from pipedesk.routing.multicommodity.pricing import Pricer, Visit, pricers_for
from pipedesk.routing.multicommodity.spots import Crowding, Mix, gaps_between
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.world.vectors import Floats

_SPOTS_A_ROUND = 60
_MOST_PATHS, _MOST_SPOTS = 60, 50
"""Kept for each service."""


@dataclass(frozen=True, eq=False)
class Decision:
    """One side of a branch."""

    banned: Mapping[int, Numbers]
    """By service."""
    visits: Mapping[int, Visit] = field(default_factory=dict)
    settles: Spot | None = None
    """A spot that only one service can reach from now on."""


@dataclass(frozen=True)
class Prices:
    """Prices that give a bound."""

    bound: float
    of_spots: dict[Spot, float]
    cheapest: Floats
    """By service, an excess with prices that no route is under."""


@dataclass(frozen=True)
class Relaxed:
    best: Prices
    blend: Blend
    crowding: Crowding | None
    """None unless the blend is the cheapest for the spots that are known."""

    @property
    def bound(self) -> float:
        return self.best.bound


class Relaxation:
    def __init__(
        self, context: SearchContext, commodities: Sequence[Commodity], old: "Relaxation | None" = None
    ) -> None:
        """`old` is for the same services on other graphs, and gives it a start."""
        self.context, self.effort = context, context.effort
        self.commodities, self.gaps = commodities, gaps_between(commodities)
        self.pricers: list[Pricer] = pricers_for(context, commodities, old.pricers if old else ())
        self.master = Master(self.pricers, context.effort)
        self.least = math.fsum(each.least for each in commodities)
        self._escapes, self._settled = np.zeros(len(commodities)), set[Spot]()
        self._spots: dict[Hashable, Spot] = old._spots if old else {}
        self._noise = 1e-10 * max(1.0, self.least)
        if old:
            paths, spots = old.master.in_use()
            self.master.add_spots(spots)
            for service, path in paths:
                if path.commodity is commodities[service] and not path.jumps:
                    self.master.add_path(service, path)

    def set_escapes(self, escapes: Floats) -> None:
        """By service, the excess at which it may leave the model."""
        self._escapes = escapes
        self.master.set_escapes(escapes)

    def decide(self, decisions: Sequence[Decision]) -> None:
        for service, pricer in enumerate(self.pricers):
            banned = [each.banned[service] for each in decisions if service in each.banned]
            pricer.decide(banned, [each.visits[service] for each in decisions if service in each.visits])
        self._settled = {each.settles for each in decisions if each.settles}
        self.master.forget(_MOST_PATHS * len(self.pricers) + 200, _MOST_SPOTS * len(self.pricers) + 200)
        self.master.follow_decisions(self._settled)

    def solve(
        self, enough: float, most_rounds: float = math.inf, on_bound: Callable[[float], None] = lambda _: None
    ) -> Relaxed:
        """Stops early once the bound is `enough`."""
        best, rounds, added = Prices(self.least, {}, np.zeros(len(self.pricers))), 0, set[object]()
        while True:
            blend, known = self.master.solve(), len(added)
            prices = self._add_paths(blend, added)
            best = prices if prices.bound >= best.bound else best
            on_bound(best.bound)
            if best.bound >= enough or (rounds := rounds + 1) >= most_rounds:
                return Relaxed(best, blend, None)
            if len(added) == known:
                crowding = self.crowding_of(blend.mix)
                if not self.master.add_spots(self.overbooked(blend.mix, crowding)):
                    return Relaxed(best, blend, crowding)

    def crowding_of(self, mix: Mix) -> Crowding:
        crowding = Crowding(self.commodities, self.gaps, mix)
        self.effort.spend(crowding.work)
        return crowding

    def overbooked(self, mix: Mix, crowding: Crowding) -> list[Spot]:
        found: list[Spot] = [*overbooked_leads(self.gaps, mix, _SPOTS_A_ROUND)]
        found += crowding.overbooked_balls(_SPOTS_A_ROUND)
        spots = (self._spots.setdefault(spot.key, spot) for spot in found)
        return [spot for spot in spots if spot not in self._settled]

    def _add_paths(self, blend: Blend, added: set[object]) -> Prices:
        """`added` keeps rounding errors from adding one path again and again."""
        cheapest = np.zeros(len(self.pricers))
        for service, (pricer, worth) in enumerate(zip(self.pricers, blend.worth, strict=True)):
            if worth > self._noise:
                cheapest[service], path = pricer.cheapest(blend.prices, min(worth, self._escapes[service]))
                is_of_use = cheapest[service] < worth - self._noise
                if path and is_of_use and (key := (service, path.arcs.tobytes(), path.jumps)) not in added:
                    added.add(key)
                    self.master.add_path(service, path)
        return Prices(self.least + math.fsum(cheapest) - math.fsum(blend.prices.values()), blend.prices, cheapest)
