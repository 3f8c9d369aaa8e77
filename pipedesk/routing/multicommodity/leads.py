"""Leads: the spots that lie along a pipe's first or last leg.

Two pipes that must each turn before the other passes can share every ball by halves, at no cost. But a pipe whose first
leg reaches some point fills all of it up to there, and a rival can then come near none of it. These rows say so.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from pipedesk.compiled import kernel
from pipedesk.routing.multicommodity.commodity import NO_ARCS, Commodity, piece_between
from pipedesk.routing.multicommodity.graph import FIRST_LEG, HOPS_A_STEP, LAST_LEG, SOURCE, Numbers, distances
from pipedesk.routing.multicommodity.pricing import Pricer
from pipedesk.routing.multicommodity.spots import ON_LINE, OVERBOOKED, Mix
from pipedesk.routing.world.bodies import NO_BODY
from pipedesk.routing.world.shapes import A, B, distance_to, shape_in, too_near
from pipedesk.routing.world.vectors import Floats, Integers, Vector, vector_at

_LONGEST_LOOP = 2
"""In small detours. Longer loops are taken to cost this much."""


@dataclass(frozen=True, eq=False)
class Lead:
    owner: int
    leg: int
    terminal: Vector
    tip: Vector
    """The owner takes it by going straight between the two."""
    rival: int
    reach: float
    """The rival takes it by coming this near."""

    @property
    def key(self) -> Hashable:
        return self.owner, self.leg, self.tip, self.rival

    def ways_in(self, commodity: Commodity, service: int) -> Numbers:
        if service == self.rival:
            return commodity.arcs_near(piece_between(self.terminal, self.tip), self.reach, first_touch=True)
        if service != self.owner:
            return NO_ARCS
        graph, tip = commodity.graph, piece_between(self.tip, self.tip)
        arcs = commodity.arcs_near(tip, ON_LINE)
        tails, heads = graph.tails[arcs], graph.heads[arcs]
        is_first = np.isin(arcs, commodity.arcs_near(tip, ON_LINE, first_touch=True))
        if self.leg == FIRST_LEG:
            return arcs.compress(is_first & ((graph.legs[heads] == FIRST_LEG) | (tails == SOURCE)))
        return arcs.compress((graph.legs[heads] == LAST_LEG) & (is_first | (graph.legs[tails] != LAST_LEG)))

    def loops(self, pricer: Pricer, care: int) -> Floats:
        commodity, arcs, context = pricer.commodity, pricer.ways_in(self), pricer.context
        if pricer.service == self.owner:
            return np.full(len(arcs), math.inf)
        graph, longest = commodity.graph, _LONGEST_LOOP * 2**care * commodity.finder.elbow
        back = distances(context.frontier, graph.entering, graph.excess, graph.tails[arcs], longest, graph.excess[arcs])
        context.effort.spend((len(back) // 20 + int(np.isfinite(back).sum())) // HOPS_A_STEP)
        return back[graph.heads[arcs]].clip(max=longest)


def overbooked_leads(gaps: Floats, mix: Mix, most: int) -> list[Lead]:
    """The worst first."""
    pieces = np.concatenate([NO_BODY, *(path.body for path in mix.paths)])
    path_of = np.repeat(np.arange(len(mix.paths)), [len(path.body) for path in mix.paths])
    found: dict[Hashable, tuple[float, Lead]] = {}
    for leg, end, (terminal, tip) in ((FIRST_LEG, 0, (A, B)), (LAST_LEG, -1, (B, A))):
        legs = np.concatenate([NO_BODY, *(path.body[[end]] for path in mix.paths)])
        loads = _loads(legs, tip, pieces, path_of, mix.services, mix.shares, gaps)
        for path, rival in np.argwhere(loads > OVERBOOKED).tolist():
            owner, frame = int(mix.services[path]), mix.paths[path].commodity.frame
            x, y, z = legs[path, tip : tip + 3].round(4).tolist()
            at = frame.start if leg == FIRST_LEG else frame.goal
            lead = Lead(owner, leg, at, (x, y, z), rival, gaps[owner, rival] - 2 * ON_LINE)
            if math.dist(legs[path, terminal : terminal + 3], at) < ON_LINE:
                found[lead.key] = loads[path, rival], lead
    return [lead for _, lead in sorted(found.values(), key=lambda each: -each[0])[:most]]


@kernel
def _loads(
    legs: Floats, tip: int, pieces: Floats, path_of: Integers, services: Integers, shares: Floats, gaps: Floats
) -> Floats:
    """By path and rival service, the shares that take the path's leg."""
    loads = np.zeros((len(legs), len(gaps)))
    for path in range(len(legs)):
        leg, owner, counted = shape_in(legs, path), services[path], -1
        for other in range(len(legs)):
            if services[other] == owner and distance_to(shape_in(legs, other), vector_at(legs, path, tip)) < ON_LINE:
                for rival in range(len(gaps)):  # assigning to a whole row takes numba seconds to compile
                    loads[path, rival] += shares[other]
        for row in range(len(pieces)):
            other = path_of[row]
            if other == counted or services[other] == owner:
                continue
            if too_near(shape_in(pieces, row), leg, gaps[owner, services[other]] - 2 * ON_LINE):
                loads[path, services[other]] += shares[other]
                counted = other
    return loads
