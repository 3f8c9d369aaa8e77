"""The linear programme that mixes the known paths of each service so that no spot is overbooked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import highspy
import numpy as np

from pipedesk.routing.multicommodity.commodity import NO_ARCS, Path, Spot
from pipedesk.routing.multicommodity.graph import Flags, Numbers
from pipedesk.routing.multicommodity.pricing import Pricer
from pipedesk.routing.multicommodity.spots import Mix
from pipedesk.routing.search.finder import Effort
from pipedesk.routing.world.vectors import Floats, Integers

_NO_SHARE = 1e-6
_RECENT_SOLVES = 200
_ITERATIONS_A_SLICE = 2000


class SolverFailed(Exception):
    """The programme always has a solution, so any other status is an error of the solver."""


@dataclass(frozen=True)
class Blend:
    """The programme's answer. Its costs are excesses over what the services cost alone."""

    excess: float
    mix: Mix
    escaped: Floats
    """By service, the share that is on no known path."""
    worth: Floats
    """By service, what a path may cost with prices and still be of use."""
    prices: dict[Spot, float]


class Master:
    """The first row and column of each service are its demand, and an escape that meets it at a stated cost."""

    def __init__(self, pricers: Sequence[Pricer], effort: Effort) -> None:
        self._pricers, self._effort, count = pricers, effort, len(pricers)
        self.paths: list[Path] = []
        self._services: list[int] = []
        self.spots: list[Spot] = []
        self._path_used, self._spot_used, self._solves = np.zeros(0, np.int64), np.zeros(0, np.int64), 0
        self._ways_in: list[tuple[Numbers, Integers]] | None = None
        self._marks = np.zeros(max(pricer.commodity.arc_count for pricer in pricers), bool)
        self._highs = highspy.Highs()
        options = {
            "output_flag": False,
            "presolve": "off",
            "simplex_iteration_limit": _ITERATIONS_A_SLICE,
        }
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        each, ones = np.arange(count, dtype=np.int32), np.ones(count)
        self._highs.addRows(count, ones, ones, 0, NO_ARCS, NO_ARCS, np.zeros(0))
        self._highs.addCols(count, ones, 0 * ones, ones * highspy.kHighsInf, count, each, each, ones)

    def set_escapes(self, escapes: Floats) -> None:
        self._highs.changeColsCost(len(escapes), np.arange(len(escapes), dtype=np.int32), escapes)

    def add_path(self, service: int, path: Path) -> None:
        arcs, rows = self._all_ways_in()[service]
        self._marks[path.arcs] = True
        rows = np.append(service, np.unique(rows[self._marks[arcs]]))
        self._marks[path.arcs] = False
        self._highs.addCol(path.excess, 0, highspy.kHighsInf, len(rows), rows.astype(np.int32), np.ones(len(rows)))
        self.paths.append(path)
        self._services.append(service)
        self._path_used = np.append(self._path_used, self._solves)

    def add_spots(self, spots: Sequence[Spot]) -> int:
        """Returns how many are new."""
        known = set(self.spots)
        spots = [spot for spot in spots if spot not in known]
        takers: list[list[Integers]] = [[np.zeros(0, np.int64)] for _ in spots]
        for pricer, columns, arcs, starts in self._by_service():
            for spot, its_takers in zip(spots, takers, strict=True):
                if len(ways_in := pricer.ways_in(spot)):
                    self._marks[ways_in] = True
                    its_takers.append(columns[np.logical_or.reduceat(self._marks[arcs], starts)])
                    self._marks[ways_in] = False
        for its_takers in takers:
            columns = np.concatenate(its_takers).astype(np.int32)
            self._highs.addRow(-highspy.kHighsInf, 1, len(columns), columns, np.ones(len(columns)))
        self.spots += spots
        self._spot_used, self._ways_in = np.append(self._spot_used, [self._solves] * len(spots)), None
        return len(spots)

    def in_use(self) -> tuple[list[tuple[int, Path]], list[Spot]]:
        """The paths, each with its service, and the spots that the last few answers needed."""
        lately = self._solves - _RECENT_SOLVES
        paths = [(self._services[each], self.paths[each]) for each in np.flatnonzero(self._path_used > lately)]
        return paths, [self.spots[each] for each in np.flatnonzero(self._spot_used > lately)]

    def follow_decisions(self, settled: Collection[Spot]) -> None:
        """Shuts the paths that the pricers no longer allow, and the rows of the spots that only one pipe can reach."""
        self._remove_paths(np.array([bool(path.jumps) for path in self.paths], bool))
        for pricer, columns, arcs, starts in self._by_service():
            most = np.where(pricer.allows(arcs, starts), highspy.kHighsInf, 0.0)
            self._highs.changeColsBounds(len(columns), columns.astype(np.int32), np.zeros(len(columns)), most)
        self._remove_spots(np.array([spot in settled for spot in self.spots], bool))

    def forget(self, most_paths: int, most_spots: int) -> None:
        """Lets go of those that have long been of no use, where there are too many."""
        if len(self.paths) > most_paths:
            self._remove_paths(self._path_used < np.sort(self._path_used)[-2 * most_paths // 3])
        if len(self.spots) > most_spots:
            self._remove_spots(self._spot_used < np.sort(self._spot_used)[-2 * most_spots // 3])

    def solve(self) -> Blend:
        highs, count = self._highs, len(self._pricers)
        has_restarted = False
        while True:
            highs.run()
            iterations = max(0, highs.getInfo().simplex_iteration_count)
            self._effort.spend(highs.getNumNz() * (20 + iterations) // 400)
            if (status := highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                break
            if status != highspy.HighsModelStatus.kIterationLimit:
                if has_restarted:
                    raise SolverFailed(f"HiGHS ended with the status {highs.modelStatusToString(status)}")
                highs.clearSolver()  # an old basis may have gone bad
                has_restarted = True
        solution = highs.getSolution()
        shares, duals = np.array(solution.col_value), np.array(solution.row_dual)
        used, priced = np.flatnonzero(shares[count:] > _NO_SHARE), np.flatnonzero(duals[count:] < -1e-7)
        self._solves += 1
        self._path_used[used] = self._spot_used[priced] = self._solves
        services = np.array([self._services[path] for path in used], np.int64)
        return Blend(
            excess=highs.getObjectiveValue(),
            mix=Mix([self.paths[path] for path in used], services, shares[count + used]),
            escaped=np.where(shares[:count] > _NO_SHARE, shares[:count], 0.0),
            worth=duals[:count],
            prices={self.spots[spot]: -duals[count + spot] for spot in priced},
        )

    def _by_service(self) -> list[tuple[Pricer, Integers, Numbers, Integers]]:
        """For each that has paths: its pricer, their columns, their arcs end to end, and where each starts."""
        found, services = [], np.array(self._services)
        for service, pricer in enumerate(self._pricers):
            if len(numbers := np.flatnonzero(services == service)):
                arcs = [self.paths[number].arcs for number in numbers]
                starts = np.cumsum([0, *map(len, arcs[:-1])])
                found.append((pricer, numbers + len(self._pricers), np.concatenate(arcs), starts))
        return found

    def _all_ways_in(self) -> list[tuple[Numbers, Integers]]:
        """By service, the arcs into the spots, and the row of each."""
        if self._ways_in is None:
            self._ways_in, rows = [], len(self._pricers) + np.arange(len(self.spots))
            for pricer in self._pricers:
                arcs = [pricer.ways_in(spot) for spot in self.spots]
                self._ways_in.append((np.concatenate([NO_ARCS, *arcs]), np.repeat(rows, list(map(len, arcs)))))
        return self._ways_in

    def _remove_paths(self, goes: Flags) -> None:
        if goes.any():
            self._highs.deleteCols(int(goes.sum()), (len(self._pricers) + np.flatnonzero(goes)).astype(np.int32))
            stay = np.flatnonzero(~goes)
            self.paths, self._services = [self.paths[each] for each in stay], [self._services[each] for each in stay]
            self._path_used = self._path_used[stay]

    def _remove_spots(self, goes: Flags) -> None:
        if goes.any():
            self._highs.deleteRows(int(goes.sum()), (len(self._pricers) + np.flatnonzero(goes)).astype(np.int32))
            self.spots = [self.spots[each] for each in np.flatnonzero(~goes)]
            self._spot_used, self._ways_in = self._spot_used[~goes], None
