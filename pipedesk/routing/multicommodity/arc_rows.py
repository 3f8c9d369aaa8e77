"""The flow model written in arcs: a number for each flow, and the rows that some values of them break."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from pipedesk.routing.multicommodity.commodity import Path, Spot, piece_between
from pipedesk.routing.multicommodity.graph import SINK, SOURCE, Numbers, distances
from pipedesk.routing.multicommodity.relaxation import Relaxation
from pipedesk.routing.multicommodity.spots import ON_LINE, OVERBOOKED, Crowding, Mix
from pipedesk.routing.world.vectors import Floats, Integers

_NO_FLOW = 1e-4
_MOST_POINT_ROWS = 20


class Row(NamedTuple):
    flows: Integers
    most: int = 1
    """That they add up to."""


class ArcRows:
    def __init__(self, relaxation: Relaxation, slack: float) -> None:
        """No route of use has more excess than `slack`."""
        self._relaxation, self._slack = relaxation, slack
        self._arcs = [np.flatnonzero(~pricer.is_dropped) for pricer in relaxation.pricers]
        self._first = np.cumsum([0, *map(len, self._arcs)])
        self._graphs = [each.graph for each in relaxation.commodities]
        self.excess = np.concatenate([graph.excess[arcs] for graph, arcs in zip(self._graphs, self._arcs, strict=True)])
        source, frontier = np.array([SOURCE], np.int32), relaxation.context.frontier
        self._before = [
            distances(frontier, graph.leaving, graph.excess + pricer.penalties, source)
            for graph, pricer in zip(self._graphs, relaxation.pricers, strict=True)
        ]

    def flows_of(self, service: int) -> Iterator[tuple[int, int, int]]:
        """Each with its tail and head."""
        graph, arcs, flows = self._graphs[service], self._arcs[service], range(*self._first[service : service + 2])
        return zip(flows, graph.tails[arcs].tolist(), graph.heads[arcs].tolist(), strict=True)

    def of_spot(self, spot: Spot) -> Row:
        """A route must count once, so the ways in from which it could afford to come in again are left out."""
        flows = []
        for service, (pricer, graph) in enumerate(zip(self._relaxation.pricers, self._graphs, strict=True)):
            if len(arcs := pricer.ways_in(spot)):
                twice = self._before[service][graph.tails[arcs]] + graph.excess[arcs] + pricer.loops(spot)
                flows.append(self._flows(service, arcs[twice > self._slack]))
        return Row(np.concatenate([np.zeros(0, np.int64), *flows]))

    def paths_of(self, values: Floats) -> list[Path] | None:
        """The layout that whole flows make, if they do."""
        mix = self._mix(values.round())
        return list(mix.paths) if mix.services.tolist() == list(range(len(self._graphs))) else None

    def broken_by_mix(self, values: Floats) -> list[Row]:
        mix = self._mix(values)
        return self._overbooked(mix, self._relaxation.crowding_of(mix), values)

    def broken_by_layout(self, paths: Sequence[Path], values: Floats) -> list[Row]:
        """Empty only if the layout keeps every rule."""
        mix = Mix(paths, np.arange(len(paths)), np.ones(len(paths)))
        crowding = self._relaxation.crowding_of(mix)
        rows = self._overbooked(mix, crowding, values)
        for service, path in enumerate(paths):
            if len(path.knot):
                rows.append(Row(self._flows(service, path.knot), len(path.knot) - 1))
        for pair in combinations(range(len(paths)), 2) if not rows else ():
            if crowding.clashes[pair]:
                flows = np.concatenate([self._flows(service, paths[service].arcs) for service in pair])
                rows.append(Row(flows, len(flows) - 1))
        return rows

    def _overbooked(self, mix: Mix, crowding: Crowding, values: Floats) -> list[Row]:
        def broken(rows: Iterator[Row]) -> list[Row]:
            return [row for row in rows if values[row.flows].sum() > OVERBOOKED]

        return broken(map(self.of_spot, self._relaxation.overbooked(mix, crowding))) or broken(
            Row(np.concatenate([self._through(*each) for each in pair]))
            for pair in crowding.nearest_marks(_MOST_POINT_ROWS)
        )

    def _through(self, service: int, point: Floats) -> Integers:
        """A pipe goes through a point once at most, or it would run into itself."""
        commodity = self._relaxation.commodities[service]
        return self._flows(service, commodity.arcs_near(piece_between(point, point), ON_LINE, first_touch=True))

    def _flows(self, service: int, arcs: Numbers) -> Integers:
        arcs = arcs[~self._relaxation.pricers[service].is_dropped[arcs]]
        flows: Integers = self._first[service] + np.searchsorted(self._arcs[service], arcs)
        return flows

    def _mix(self, values: Floats) -> Mix:
        paths, services, shares = [], [], []
        for service, commodity in enumerate(self._relaxation.commodities):
            left = np.zeros(commodity.arc_count)
            left[self._arcs[service]] = values[self._first[service] : self._first[service + 1]]
            while arcs := self._widest_path(service, left):
                paths.append(Path(commodity, np.array(arcs, np.int32), float(commodity.graph.excess[arcs].sum())))
                services.append(service)
                shares.append(left[arcs].min())
                left[arcs] -= shares[-1]
        return Mix(paths, np.array(services, np.int64), np.array(shares))

    def _widest_path(self, service: int, left: Floats) -> list[int]:
        """Follows the largest flow from the source. Flow that goes round in a circle is taken off on the way."""
        graph, vertex, arcs = self._graphs[service], SOURCE, list[int]()
        place_of = {SOURCE: 0}
        while vertex != SINK:
            first, stop = graph.leaving.first[vertex : vertex + 2].tolist()
            if left[first:stop].max(initial=0) < _NO_FLOW:
                return []
            arcs.append(first + int(left[first:stop].argmax()))
            vertex = int(graph.heads[arcs[-1]])
            if place_of.setdefault(vertex, len(arcs)) < len(arcs):
                circle = arcs[place_of[vertex] :]
                left[circle] -= left[circle].min()
                return self._widest_path(service, left)
        return arcs
