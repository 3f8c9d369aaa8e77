"""Ways to split the layouts in two or more, none of which holds the present mix of paths."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from pipedesk.routing.multicommodity.arcs import body_along
from pipedesk.routing.multicommodity.commodity import Path, Spot, piece_between
from pipedesk.routing.multicommodity.graph import Numbers
from pipedesk.routing.multicommodity.pricing import Visit
from pipedesk.routing.multicommodity.relaxation import Decision, Relaxation
from pipedesk.routing.multicommodity.spots import ON_LINE, Crowding, Dispute, Mix
from pipedesk.routing.world.vectors import Floats

Split = Sequence[Decision]


def at_point(relaxation: Relaxation, dispute: Dispute) -> Split:
    """Either the service goes through the point and the others keep away, or it does not."""
    service, point = dispute.service, piece_between(dispute.point, dispute.point)
    arcs = relaxation.commodities[service].arcs_near(point, ON_LINE)
    keep_away = _keeping_away(relaxation, service, point, ON_LINE)
    return Decision(keep_away, {service: Visit(arcs)}), Decision({service: arcs})


def at_flaw(relaxation: Relaxation, mix: Mix, crowding: Crowding) -> Split:
    """At a path that is no route, or at a clash too slight for a dispute. Empty if there is neither."""
    for number in np.argsort(-mix.shares, kind="stable"):
        path, service = mix.paths[number], int(mix.services[number])
        if path.jumps:
            return _at_spot(relaxation, service, path.jumps[0])
        if len(path.knot):
            return [Decision({service: arc[None]}) for arc in path.knot]
    for first, second in combinations(range(len(mix.paths)), 2):
        if crowding.clashes[first, second]:
            return _at_arc(relaxation, int(mix.services[first]), mix.paths[first], mix.paths[second])
    return ()


def taking(relaxation: Relaxation, service: int, path: Path) -> Decision:
    """The service gets this very path."""
    graph = path.commodity.graph
    others = np.setdiff1d(np.flatnonzero(np.isin(graph.tails, graph.tails[path.arcs])), path.arcs).astype(np.int32)
    return Decision(_keeping_away(relaxation, service, path.body, 0.0) | {service: others})


def _at_spot(relaxation: Relaxation, service: int, spot: Spot) -> Split:
    arcs, keep_away = relaxation.pricers[service].ways_in(spot), {}
    for other, pricer in enumerate(relaxation.pricers):
        if other != service:
            keep_away[other] = pricer.ways_in(spot)
    return Decision(keep_away, {service: Visit(arcs)}, settles=spot), Decision({service: arcs})


def _at_arc(relaxation: Relaxation, service: int, path: Path, rival: Path) -> Split:
    commodity = path.commodity
    for arc in path.arcs[:, None]:
        pieces = body_along(commodity.frame, commodity.graph, arc)
        if np.isin(rival.commodity.arcs_near(pieces, commodity.gap_to(rival.commodity)), rival.arcs).any():
            keep_away = _keeping_away(relaxation, service, pieces, 0.0)
            return Decision(keep_away, {service: Visit(arc)}), Decision({service: arc})
    # Only the whole bodies were seen to clash, by a hair.
    other = relaxation.commodities.index(rival.commodity)
    return [Decision({who: arc[None]}) for who, its in ((service, path), (other, rival)) for arc in its.arcs]


def _keeping_away(relaxation: Relaxation, service: int, pieces: Floats, play: float) -> dict[int, Numbers]:
    """The arcs of the others that clash with the service, if it comes within `play` of all of some pieces."""
    near = {
        other: commodity.arcs_near(pieces, relaxation.gaps[service, other] - play)
        for other, commodity in enumerate(relaxation.commodities)
        if other != service
    }
    relaxation.effort.spend(sum(20 + len(arcs) for arcs in near.values()))
    return {other: arcs for other, arcs in near.items() if len(arcs)}
