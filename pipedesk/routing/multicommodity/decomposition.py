"""`flow-decomposition`, the paper's algorithms 2 to 4: shortest paths, with costs that rise where pipes clash."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

from pipedesk.routing.multicommodity.commodity import ANYWHERE, Commodity, Path, fitting_commodity
from pipedesk.routing.multicommodity.graph import Numbers
from pipedesk.routing.multicommodity.model import Demand
from pipedesk.routing.multicommodity.pricing import pricers_for
from pipedesk.routing.request import IterationMix
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.finder import Laid

_FIRST_DETOUR, _LONGEST_DETOUR = 0.5, 16.0
_FIRST_RISE = 0.05
"""In small detours. A rise is for each arc."""
_GROWTH = 1.5
_MOST_ELBOW_TESTS = 40


class Decomposition:
    def __init__(self, context: SearchContext, demands: Sequence[Demand], most_arcs: int) -> None:
        """Raises TooManyArcs."""
        self._context, self._demands, self._most_arcs = context, demands, most_arcs
        self._detours = [_FIRST_DETOUR] * len(demands)
        """By service, the dearest that its graph holds."""
        self._pricers = pricers_for(context, [self._commodity(service) for service in range(len(demands))])
        self._rise = _FIRST_RISE
        self._rises: list[dict[Path, float]] = [{} for _ in demands]
        """By service, what it pays for each arc that a rival's path covers."""
        self._paths: dict[int, Path] = {}
        self._by_priority = sorted(range(len(demands)), key=lambda service: -demands[service].finder.elbow)
        """Those for which a detour is dearest come first."""

    def solve(self, mix: IterationMix, watch: Callable[[float, Sequence[Laid | None]], None]) -> None:
        """Algorithm 2. It ends with the first layout that has no clash. `watch` gets each one, by service."""
        waiting = self._by_priority
        kinds = ["parallel"] * mix.parallel + ["cluster"] * mix.cluster + ["sequential"] * mix.sequential
        for done, kind in enumerate(kinds, 1):
            if kind == "sequential":
                self._lay_in_turn(is_last=done == len(kinds))
            else:
                for service in waiting:
                    self._lay(service)
            paths = [self._paths.get(service) for service in range(len(self._pricers))]
            watch(done / len(kinds), [path.laid if path else None for path in paths])
            clashes = self._clashes()
            if not clashes and all(paths):
                return
            if kind == "parallel":
                for first, second in clashes:
                    self._raise_costs(first, second)
                    self._raise_costs(second, first)
            elif kind == "cluster":
                waiting = self._give_way(clashes)
            self._rise *= _GROWTH

    def _give_way(self, clashes: Sequence[tuple[int, int]]) -> list[int]:
        """The first of each cluster keeps its path. Returns the others, whose costs rise near all that is kept."""
        yielding = {second for _, second in clashes} | (set(self._by_priority) - self._paths.keys())
        for service in yielding:
            for kept in self._paths.keys() - yielding:
                self._raise_costs(service, kept)
        for first, second in clashes:
            if first in yielding:
                self._raise_costs(second, first)
        return [service for service in self._by_priority if service in yielding]

    def _lay_in_turn(self, is_last: bool) -> None:
        """The last iteration forbids what the others only make dearer."""
        for turn, service in enumerate(self._by_priority):
            self._lay(service)
            for later in self._by_priority[turn + 1 :] if service in self._paths else ():
                self._raise_costs(later, service, math.inf if is_last else 1.0)

    def _lay(self, service: int) -> None:
        """Algorithm 3. The graph has no close elbows, so the elbow test has only to find a pipe that meets itself."""
        self._paths.pop(service, None)
        for _ in range(_MOST_ELBOW_TESTS):
            if (path := self._shortest_path(service)) is None:
                return
            if path.is_sound:
                self._paths[service] = path
                return
            self._pricers[service].penalties[path.corners(path.knot)] += path.commodity.finder.elbow

    def _shortest_path(self, service: int) -> Path | None:
        """Its graph grows for as long as a path outside it might be cheaper."""
        while True:
            pricer = self._pricers[service]
            (cost, path), old = pricer.cheapest({}, math.inf), pricer.commodity
            if old.is_whole or old.least + cost <= old.limit or self._detours[service] >= _LONGEST_DETOUR:
                return path
            self._detours[service] *= 2
            grown = self._commodity(service)
            commodities = [grown if each is pricer else each.commodity for each in self._pricers]
            self._pricers = pricers_for(self._context, commodities, self._pricers)
            for rival, rise in self._rises[service].items():
                self._pricers[service].penalties[self._covering(service, rival)] += rise

    def _commodity(self, service: int) -> Commodity:
        demand = self._demands[service]
        limit = demand.least + self._detours[service] * demand.finder.elbow
        costs = demand.least, limit
        made = fitting_commodity(self._context, demand.finder, demand.penalties, costs, ANYWHERE, self._most_arcs)
        if made.limit < limit:
            self._detours[service] = _LONGEST_DETOUR
        return made

    def _clashes(self) -> list[tuple[int, int]]:
        """Each pair by priority."""
        laid = [service for service in self._by_priority if service in self._paths]
        return [(a, b) for a, b in combinations(laid, 2) if self._paths[a].clashes_with(self._paths[b])]

    def _raise_costs(self, service: int, rival: int, factor: float = 1.0) -> None:
        path, rise = self._paths[rival], factor * self._rise * self._demands[service].finder.elbow
        self._rises[service][path] = self._rises[service].get(path, 0.0) + rise
        self._pricers[service].penalties[self._covering(service, path)] += rise

    def _covering(self, service: int, rival: Path) -> Numbers:
        """Algorithm 4, on true shapes: the service's arcs that a rival's pipe covers."""
        commodity = self._pricers[service].commodity
        arcs = commodity.arcs_near(rival.body, commodity.gap_to(rival.commodity))
        self._context.effort.spend(20 + len(arcs))
        return arcs
