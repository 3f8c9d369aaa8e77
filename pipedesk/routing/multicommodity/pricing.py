"""Finds one service's cheapest path at the going prices of the spots, under what the search has decided."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from pipedesk.routing.multicommodity.commodity import NO_ARCS, Commodity, Path, Spot
from pipedesk.routing.multicommodity.graph import HOPS_A_STEP, SINK, SOURCE, Flags, Numbers, distances
from pipedesk.routing.multicommodity.paths import MOST_VISITS, NO_PATH, Jumps, Labels, Visits, cheapest_path, new_labels
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.world.vectors import Floats, Integers

_MOST_PRICED_SPOTS = 50_000
_MOST_CARE = 2


@dataclass(frozen=True, eq=False)
class Visit:
    """Arcs of which a path must take one."""

    arcs: Numbers


class Pricer:
    def __init__(self, context: SearchContext, labels: Labels, commodity: Commodity, service: int) -> None:
        self.context, self.labels, self.commodity, self.service = context, labels, commodity, service
        self.is_dropped: Flags = np.zeros(commodity.arc_count, bool)
        """By arc, whether it is proved to be in no better layout."""
        self.penalties = np.zeros(commodity.arc_count)
        """By arc, what it pays besides prices: infinity if it is dropped or banned."""
        self._banned, self._made_by = NO_ARCS, np.zeros(commodity.arc_count, np.uint8)
        self.visits: Sequence[Visit] = ()
        self._ways_in: dict[Spot, Numbers] = {}
        self._loops: dict[Spot, Floats] = {}
        self._care = Counter[Spot]()
        self._ways = lru_cache(4 * MOST_VISITS)(self._measure_ways)
        self.decide((), ())

    def ways_in(self, spot: Spot) -> Numbers:
        if spot not in self._ways_in:
            self._ways_in[spot] = spot.ways_in(self.commodity, self.service)
            self.context.effort.spend(20 + len(self._ways_in[spot]))
        return self._ways_in[spot]

    def decide(self, banned: Sequence[Numbers], visits: Sequence[Visit]) -> None:
        """Replaces the earlier decisions. Only the last few visits count, which can only lower a bound."""
        self.penalties[self._banned] = np.where(self.is_dropped[self._banned], math.inf, 0.0)
        self._banned = np.concatenate([NO_ARCS, *banned])
        self.penalties[self._banned] = math.inf
        for visit in self.visits:
            self._made_by[visit.arcs] = 0
        self.visits = visits[-MOST_VISITS:]
        for bit, visit in enumerate(self.visits):
            self._made_by[visit.arcs] |= 1 << bit
        ways, vertices = [self._ways(visit) for visit in self.visits], len(self.commodity.graph.states)
        self._visits = Visits(self._made_by, np.array([to for to, _ in ways]).reshape(-1, vertices))
        self._from_visits = [onward for _, onward in ways]

    def allows(self, arcs: Numbers, starts: Integers) -> Flags:
        """For paths that lie end to end in `arcs`."""
        made = np.bitwise_or.reduceat(self._made_by[arcs], starts)
        allowed: Flags = (np.add.reduceat(self.penalties[arcs], starts) == 0) & (made == (1 << len(self.visits)) - 1)
        return allowed

    def cheapest(self, prices: dict[Spot, float], limit: float) -> tuple[float, Path | None]:
        """An excess with prices that no route is under, at most `limit`; and the path that has it."""
        while True:
            cost, path = self._search(prices, limit)
            # Loops are dear to measure, so that is done with care only where a path finds them too cheap.
            if not (doubted := {spot for spot in (path.jumps if path else ()) if self._care[spot] < _MOST_CARE}):
                return cost, path
            for spot in doubted:
                self._care[spot] += 1
                del self._loops[spot]

    def _search(self, prices: dict[Spot, float], limit: float) -> tuple[float, Path | None]:
        spots, jumps = self._jumps_among(prices)
        np.add.at(self.penalties, jumps.arcs, np.array([prices[spot] for spot in spots])[jumps.spots])
        frontier, labels, graph = self.context.frontier, self.labels, self.commodity.graph
        cost, length, steps = cheapest_path(frontier, labels, graph, self.penalties, self._visits, jumps, float(limit))
        path = None
        if length != NO_PATH:
            taken = labels.path[:length][::-1]
            arcs, skipped = taken[taken >= 0], tuple(spots[spot] for spot in jumps.spots[~taken[taken < 0]])
            excess = cost - self.penalties[arcs].sum() if skipped else graph.excess[arcs].sum()
            path = Path(self.commodity, arcs, float(excess), skipped)
        self._clear(jumps.arcs)
        self.context.effort.spend(50 + (steps + len(jumps.arcs) // 4) // HOPS_A_STEP)
        return cost, path

    def drop(self, arcs: Numbers | Flags) -> None:
        self.is_dropped[arcs], self.penalties[arcs] = True, math.inf

    def drop_dearer_than(self, prices: dict[Spot, float], limit: float) -> None:
        """Drops the arcs whose every route has more than this excess with prices. No decisions may stand."""
        frontier, graph = self.context.frontier, self.commodity.graph
        spots, jumps = self._jumps_among(prices)
        plain = graph.excess + self.penalties
        priced = plain.copy()
        np.add.at(priced, jumps.arcs, np.array([prices[spot] for spot in spots])[jumps.spots])
        source, sink = np.array([SOURCE], np.int32), np.array([SINK], np.int32)
        before = distances(frontier, graph.leaving, priced, source, limit)
        # A route's first loop starts where it has paid in full. If no loop is then in reach, none pays twice.
        if (before[graph.tails[jumps.arcs]] + priced[jumps.arcs] + jumps.loops > limit).all():
            after = distances(frontier, graph.entering, priced, sink, limit)
        else:
            priced, before = plain, distances(frontier, graph.leaving, plain, source, limit)
            after = distances(frontier, graph.entering, plain, sink, limit)
        self.drop(before[graph.tails] + priced + after[graph.heads] > limit)
        self.context.effort.spend(len(plain) // (2 * HOPS_A_STEP))

    def _clear(self, arcs: Numbers) -> None:
        self.penalties[arcs] = np.where(self.penalties[arcs] == math.inf, math.inf, 0.0)

    def _jumps_among(self, prices: dict[Spot, float]) -> tuple[list[Spot], Jumps]:
        """For those of the priced spots that it can reach."""
        spots = [spot for spot in prices if len(self.ways_in(spot))]
        counts = [len(self._ways_in[spot]) for spot in spots]
        first = np.cumsum([0, *counts], dtype=np.int32)
        arcs = np.concatenate([NO_ARCS, *(self._ways_in[spot] for spot in spots)])
        way_back = np.zeros((len(self.visits), len(spots)))
        for visit, onward in enumerate(self._from_visits if spots else ()):
            way_back[visit] = np.minimum.reduceat(onward[self.commodity.graph.heads[arcs]], first[:-1])
        loops = np.concatenate([np.zeros(0), *map(self.loops, spots)])
        by_entry = np.repeat(np.arange(len(spots), dtype=np.int32), counts)
        return spots, Jumps(first, by_entry, arcs, loops, way_back, np.empty_like(arcs))

    def loops(self, spot: Spot) -> Floats:
        if spot not in self._loops:
            self._loops[spot] = spot.loops(self, self._care[spot])
        return self._loops[spot]

    def _measure_ways(self, visit: Visit) -> tuple[Floats, Floats]:
        """By vertex, the least excess up to a visit and on from it."""
        frontier, graph = self.context.frontier, self.commodity.graph
        costs = np.where(self.is_dropped, math.inf, graph.excess)
        up_to = distances(frontier, graph.entering, costs, graph.tails[visit.arcs])
        onward = distances(frontier, graph.leaving, costs, graph.heads[visit.arcs])
        self.context.effort.spend(int(np.isfinite(up_to).sum() + np.isfinite(onward).sum()) // HOPS_A_STEP)
        return up_to, onward


def pricers_for(context: SearchContext, commodities: Sequence[Commodity], old: Sequence[Pricer] = ()) -> list[Pricer]:
    """With the arcs dropped that come too near another service's nozzles. Old ones whose graphs remain are kept."""
    labels = new_labels(max(len(each.graph.states) for each in commodities) + _MOST_PRICED_SPOTS)
    kept = {pricer.commodity: pricer for pricer in old}
    pricers = [kept.get(each) or Pricer(context, labels, each, service) for service, each in enumerate(commodities)]
    for pricer, other in product(pricers, commodities):
        pricer.labels = labels
        if other is not pricer.commodity and pricer.commodity not in kept:
            pricer.drop(pricer.commodity.arcs_near(other.finder.leads, pricer.commodity.gap_to(other)))
            context.effort.spend(20)
    return pricers
