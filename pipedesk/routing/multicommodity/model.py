"""Solves the flow model of some services, on graphs that are no larger than the proof needs.

Each graph holds the routes up to a limit. The dearer ones are stood for by an escape, which costs the limit and is in
nobody's way. So a bound holds for all routes, and a graph grows only when its escape is taken.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pipedesk.routing.multicommodity.commodity import ANYWHERE, Commodity, fitting_commodity
from pipedesk.routing.multicommodity.record import Bar, Record
from pipedesk.routing.multicommodity.relaxation import Prices, Relaxation
from pipedesk.routing.multicommodity.tree import Tree, dive
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.lattice.finder import LatticeFinder
from pipedesk.routing.world.vectors import Floats

_MOST_ARCS_FOR_SCIP = 5_000
"""With more, branch and price measures quicker."""
_FIRST_SLACK = 2
"""In small detours."""
_ROOM_TO_GROW = 1.25


@dataclass(frozen=True)
class Demand:
    """One service, and where it may run."""

    finder: LatticeFinder
    penalties: Floats
    """Infinite for what it must keep clear of, apart from the other services of the model."""
    least: float
    """No route of it costs less."""
    corridor: Floats | None = None


class Model:
    def __init__(self, context: SearchContext, demands: Sequence[Demand], record: Record, most_arcs: int) -> None:
        """`most_arcs` is for each graph. Raises TooManyArcs."""
        self._context, self._demands, self._record, self._most_arcs = context, demands, record, most_arcs
        self._elbows = np.array([each.finder.elbow for each in demands])
        costs = [pipe.cost for pipe in record.pipes] or [each.least for each in demands]
        gap = record.cost - math.fsum(each.least for each in demands)
        limits = np.minimum(costs + _FIRST_SLACK * self._elbows, [each.least + gap for each in demands])
        self._is_full = np.zeros(len(demands), bool)
        """By service, whether its graph can grow no more."""
        self._commodities = [self._commodity(number, limit) for number, limit in enumerate(limits)]
        self._relaxation = Relaxation(context, self._commodities)

    def solve(self) -> None:
        """Until the record is proved, or nothing more can be. Raises Stopped."""
        record = self._record
        while prices := self._price():
            relaxation, slacks = self._relaxation, self._slacks()
            self._shut_escapes()
            dive(relaxation, record, self._bar())
            if record.is_proved:
                return
            needed = prices.cheapest + record.cost - prices.bound
            if not self._widen(needed if record.pipes else 2 * slacks + self._elbows):
                self._finish(prices)
                return

    def _price(self) -> Prices | None:
        """The best prices for the spots, or None once they prove the record."""
        while True:
            bar, relaxation, slacks = self._bar(), self._relaxation, self._slacks()
            if relaxation.least >= bar.enough:
                self._record.raise_bound(math.inf)
                return None
            relaxation.set_escapes(np.minimum(slacks, 2 * (bar.cost - relaxation.least)))
            relaxation.decide(())
            root = relaxation.solve(bar.enough, on_bound=partial(self._raise_bound, bar))
            if self._record.is_proved:
                return None
            if not self._widen(np.where(root.blend.escaped > 0, 2 * slacks + self._elbows, 0.0)):
                return root.best

    def _finish(self, prices: Prices) -> None:
        """Searches the graphs as they are. A layout that leaves them costs at least `outside`."""
        record, relaxation, bar = self._record, self._relaxation, self._bar(_unit_of(self._commodities))
        outside = (np.maximum(prices.bound - prices.cheapest, relaxation.least) + self._slacks()).min()
        self._shut_escapes()
        relaxation.decide(())
        margins = prices.cheapest + bar.enough - prices.bound
        for pricer, margin in zip(relaxation.pricers, margins, strict=True):
            pricer.drop_dearer_than(prices.of_spots, margin)

        def raise_bound(inside: float) -> None:
            record.raise_bound(min(inside, outside))

        if sum(np.count_nonzero(~pricer.is_dropped) for pricer in relaxation.pricers) <= _MOST_ARCS_FOR_SCIP:
            from pipedesk.routing.multicommodity.cutting import branch_and_cut  # SCIP is slow to import

            branch_and_cut(relaxation, list(prices.of_spots), record, bar, raise_bound)
            return
        tree = Tree(relaxation, record, bar, prices.bound)
        while not tree.is_finished:
            tree.grow()
            raise_bound(tree.bound)
        raise_bound(tree.bound)

    def _raise_bound(self, bar: Bar, bound: float) -> None:
        self._record.raise_bound(bar.proved_by(bound))

    def _slacks(self) -> Floats:
        """By service, the excess up to which its graph holds every route."""
        return np.array([math.inf if each.is_whole else each.limit - each.least for each in self._commodities])

    def _shut_escapes(self) -> None:
        self._relaxation.set_escapes(np.full(len(self._demands), 2 * (self._bar().cost - self._relaxation.least)))

    def _bar(self, unit: float = 0.0) -> Bar:
        """A route passes a vertex once. One beyond a graph's limit may cost anything, which escapes allow for."""
        ceiling = math.fsum(each.ceiling for each in self._commodities)
        return Bar(self._record, 2 * ceiling + 1, unit)

    def _widen(self, slacks: Floats) -> bool:
        """False if no graph grew."""
        old, gap = self._commodities, self._record.cost - self._relaxation.least
        growing = np.flatnonzero((np.minimum(slacks, gap) > self._slacks()) & ~self._is_full).tolist()
        slacks = np.minimum(_ROOM_TO_GROW * slacks, gap)
        if not growing:
            return False
        self._commodities = [
            self._commodity(number, each.least + slacks[number]) if number in growing else each
            for number, each in enumerate(old)
        ]
        self._relaxation = Relaxation(self._context, self._commodities, self._relaxation)
        return True

    def _commodity(self, number: int, limit: float) -> Commodity:
        demand, limit = self._demands[number], limit * (1 + 1e-9)
        corridor = ANYWHERE if demand.corridor is None else demand.corridor
        made = fitting_commodity(
            self._context, demand.finder, demand.penalties, (demand.least, limit), corridor, self._most_arcs
        )
        self._is_full[number] = made.limit < limit
        return made


def _unit_of(commodities: Sequence[Commodity]) -> float:
    """The largest multiple of 0.001 that every arc costs a multiple of, or 0."""
    thousandths = 0
    for commodity in commodities:
        costs = 1000 * commodity.costs_of(np.arange(commodity.arc_count, dtype=np.int32))
        if np.abs(costs - costs.round()).max(initial=0) > 1e-5:
            return 0.0
        thousandths = np.gcd.reduce(costs.round().astype(np.int64), initial=thousandths)
    return float(thousandths / 1000)
