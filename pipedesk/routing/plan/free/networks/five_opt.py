"""The 5-optimal heuristic (section 6, algorithm 4), for a field on one link."""

import sys
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.networks.backtrack import TIE, Backtrack
from pipedesk.routing.plan.free.networks.field import Field, Realization, cut_out, edge_lengths, edge_prices, put_back
from pipedesk.routing.plan.free.networks.placing import Priced, place
from pipedesk.routing.world.vectors import Integers


def five_opt(field: Field, network: Realization, clock: Clock) -> Iterator[Priced]:
    """Yields the network, and then cheaper and cheaper ones, the last of which is 5-optimal. Raises Stopped."""
    network = network.copy()
    cost, junctions = place(field, network).cost, range(field.node_count, len(field.points))
    yield Priced(cost, network)
    # After a change the paper starts again from the first component. Going on round ends just as surely, and sooner.
    turn = unchanged = 0
    while unchanged < len(junctions):
        clock.check()
        turn, unchanged = turn + 1, unchanged + 1
        for component in components(field, network, junctions[turn % len(junctions)]):
            if better := _best_connection(*cut_out(field, network, component), gain=TIE * cost + 1e-14):
                network, unchanged = put_back(network, component, better), 0
                cost = place(field, network).cost
                yield Priced(cost, network)
                break


def components(field: Field, network: Realization, y: int) -> Iterator[Integers]:
    """The size-5 components about the junction y (figure 2), ready to cut out. With four nodes, the whole network."""

    def neighbours(junction: int) -> list[int]:
        return [network.parents[junction], *np.flatnonzero(network.parents == junction)]

    beside = [vertex for vertex in neighbours(y) if not field.pinned[vertex]]
    for others in combinations(beside, min(2, field.node_count - 3)):
        inner = [y, *others]
        ends = [vertex for junction in inner for vertex in neighbours(junction) if vertex not in inner]
        yield np.array(sorted(ends, key=lambda end: network.parents[end] in inner) + inner)


def _best_connection(piece: Field, present: Realization, gain: float) -> Realization | None:
    """The cheapest of the component's fifteen topologies, if that saves `gain`."""
    cost = float(edge_prices(piece, present) @ edge_lengths(present.parents, present.points))
    search = Backtrack(piece, {0: np.arange(len(piece.points))}, range(1, piece.node_count), cost - gain)
    search.go_on(sys.maxsize)
    return search.found
