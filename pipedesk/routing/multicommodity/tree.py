"""Branch and price: splits the layouts until each part is solved, or proved to hold nothing better."""

import heapq
import math
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from pipedesk.routing.multicommodity import branching
from pipedesk.routing.multicommodity.record import Bar, Record
from pipedesk.routing.multicommodity.relaxation import Decision, Relaxation, Relaxed
from pipedesk.routing.multicommodity.spots import Crowding, Dispute, Mix, taking_turns

_DISPUTES_TRIED = 6
_ROUNDS_A_TRY = 4
_SHARE_FOR_DIVES = 0.15
"""Of the work. With no layout yet, they get half."""


@dataclass(order=True, frozen=True)
class _Part:
    bound: float
    turn: int
    decisions: tuple[Decision, ...] = field(compare=False)


class Tree:
    def __init__(self, relaxation: Relaxation, record: Record, bar: Bar, bound: float) -> None:
        self._relaxation, self._record, self._bar = relaxation, record, bar
        self._turns = count(0, -1)
        self._open = [_Part(bound, next(self._turns), ())]
        self._unsettled = math.inf
        """The least bound of the parts that rounding errors left neither solved nor ruled out."""
        self._first_step, self._dive_steps = relaxation.effort.steps, 0

    @property
    def is_finished(self) -> bool:
        return not self._open or self._open[0].bound >= self._bar.enough

    @property
    def bound(self) -> float:
        return self._bar.proved_by(min(self._unsettled, self._open[0].bound if self._open else math.inf))

    def grow(self) -> None:
        """Settles or splits the part that has the lowest bound."""
        part, relaxation = self._open[0], self._relaxation
        relaxation.decide(part.decisions)
        relaxed = relaxation.solve(self._bar.enough)
        parts = self._split(part, relaxed, relaxed.crowding) if relaxed.crowding else []
        heapq.heappop(self._open)
        for each in parts:
            heapq.heappush(self._open, each)
        share = _SHARE_FOR_DIVES if self._record.pipes else 0.5
        if parts and self._dive_steps <= share * (relaxation.effort.steps - self._first_step):
            before = relaxation.effort.steps
            dive(relaxation, self._record, self._bar, parts[-1].decisions)
            self._dive_steps += relaxation.effort.steps - before

    def _split(self, part: _Part, relaxed: Relaxed, crowding: Crowding) -> list[_Part]:
        bound, mix = max(part.bound, relaxed.bound), relaxed.blend.mix
        if disputes := self._most_promising(crowding.disputes()):
            return self._best_split(part, bound, disputes)
        if split := branching.at_flaw(self._relaxation, mix, crowding):
            return [self._part_of(part, bound, each) for each in split]
        _offer_cheapest(self._record, mix, len(self._relaxation.pricers))
        if bound < self._bar.enough - 1e-7 * self._bar.cost:
            self._unsettled = min(self._unsettled, bound)
        return []

    def _most_promising(self, disputes: list[Dispute]) -> list[Dispute]:
        """Those that halve a dear service come first, and the services take turns."""

        def promise(dispute: Dispute) -> float:
            elbow = self._relaxation.commodities[dispute.service].finder.elbow
            return (0.01 + dispute.own_share * (1 - dispute.own_share)) * min(1, dispute.rival_share) * elbow

        return taking_turns(sorted(disputes, key=promise, reverse=True), lambda each: each.service)[:_DISPUTES_TRIED]

    def _best_split(self, part: _Part, bound: float, disputes: list[Dispute]) -> list[_Part]:
        """Tries both sides of each dispute for a few rounds, and takes the one that raises both the most."""
        relaxation, best, most_gain = self._relaxation, [], -1.0
        gap = self._bar.cost - bound if self._record.pipes else bound
        for dispute in disputes:
            sides, gain = [], 1.0
            for decision in branching.at_point(relaxation, dispute):
                relaxation.decide((*part.decisions, decision))
                side = relaxation.solve(self._bar.enough, _ROUNDS_A_TRY)
                gain *= np.clip((relaxation.least + side.blend.excess - bound) / gap, 0, 1) + 0.005
                if side.bound < self._bar.enough:
                    sides.append(self._part_of(part, max(bound, side.bound), decision))
            if len(sides) < 2:
                return sides
            if gain > most_gain:
                best, most_gain = sides, gain
        return best

    def _part_of(self, whole: _Part, bound: float, decision: Decision) -> _Part:
        return _Part(bound, next(self._turns), (*whole.decisions, decision))


def dive(relaxation: Relaxation, record: Record, bar: Bar, decisions: tuple[Decision, ...] = ()) -> None:
    """Looks for a layout: gives the service that is surest of its path that path, mixes the others again, and so on."""
    for _ in range(2 * len(relaxation.pricers) + 2):
        relaxation.decide(decisions)
        relaxed = relaxation.solve(bar.enough)
        if not relaxed.crowding:
            return
        mix, clashes = relaxed.blend.mix, relaxed.crowding.clashes.any(axis=1)
        is_sound = np.array([path.is_sound for path in mix.paths], bool)
        if not (troubled := set(mix.services[clashes | ~is_sound].tolist())):
            _offer_cheapest(record, mix, len(relaxation.pricers))
            return
        sureness = np.where(is_sound & np.isin(mix.services, list(troubled)), mix.shares, 0.0)
        if sureness.any():
            surest = int(sureness.argmax())
            decisions += (branching.taking(relaxation, int(mix.services[surest]), mix.paths[surest]),)
        else:
            split = branching.at_flaw(relaxation, mix, relaxed.crowding)
            decisions += (split[len(split) // 2],)


def _offer_cheapest(record: Record, mix: Mix, service_count: int) -> None:
    """From a mix of sound paths that do not clash."""
    dearest_first = sorted(zip(mix.services.tolist(), mix.paths, strict=True), key=lambda each: -each[1].excess)
    if len(by_service := dict(dearest_first)) == service_count:
        record.offer([by_service[service] for service in range(service_count)])
