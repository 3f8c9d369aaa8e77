"""Mends a draft until it keeps every rule, and touches nothing that does already.

Limbs at fault are searched for again. Then the places round them are tried elsewhere, with their limbs laid in another
order, and each change is kept that lays more limbs or is cheaper.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pipedesk.routing.control import Stopped
from pipedesk.routing.free_pipes.draft import Draft
from pipedesk.routing.free_pipes.laying import LimbLayer
from pipedesk.routing.free_pipes.spots import Spots
from pipedesk.routing.world.boxes import OUTWARDS, reach_into
from pipedesk.routing.world.vectors import Floats

_MOST_TRIES_FOR_ROOM = 90
_TRIES_IN_ALL = 2400
"""In one round of polishing. A large tree has fewer for each place."""
_STEPS_TO_POLISH = (300_000, 60_000)
"""The most work, and more for each place."""
_GAIN = 1 - 1e-6


class Budget(NamedTuple):
    reaches: int
    """How many of the ever wider searches a limb may have."""
    steps: int
    """The work that may go by without one more limb laid."""
    rounds: int
    """Of polishing."""
    tries: int
    """For one place in one round, at most."""


class Mender:
    def __init__(self, layer: LimbLayer, draft: Draft, budget: Budget) -> None:
        """`draft` is left as it is."""
        self._layer, self._tree, self._spots, self._budget = layer, layer.tree, Spots(layer), budget
        self.draft = draft.copy()
        self.unplaced: int | None = None
        """A place for which no spot was found."""
        self._touched: set[int] = set()

    def mend(self) -> bool:
        """Whether every limb is laid in the end. Raises Stopped."""
        if not self._find_spots():
            return False
        self._keep_sound_limbs()
        draft, limbs = self.draft, self._tree.limbs

        def thickest_then_shortest(limb: int) -> tuple[float, float]:
            return -limbs[limb].pipe.diameter, math.dist(*draft.at[list(limbs[limb].ends)])

        for limb in sorted(self._touched, key=thickest_then_shortest):
            if draft.stretches[limb].is_laid:
                self._try([limb], reaches=self._budget.reaches)
            else:
                self._layer.find(self.draft, limb, min(2, self._budget.reaches))
        if not self._make_room():
            return False
        with suppress(Stopped):  # a draft that keeps the rules is worth having, polished or not
            self._polish()
        return True

    def _find_spots(self) -> bool:
        """Moves each junction and valve that has no room where it is."""
        draft, places = self.draft, self._tree.places
        settled = [number for number, place in enumerate(places) if place.terminal]
        movable = set(range(len(places))).difference(settled)
        for number in sorted(movable, key=lambda each: places[each].regions is None):  # valves have less choice
            spot = self._spots.nearest_free(draft, number, settled) if places[number].ports else draft.at[number]
            if spot is None:
                self.unplaced = number
                return False
            settled.append(number)
            if (spot != draft.at[number]).any():
                draft.at[number] = spot
                self._touched.update(places[number].ports)
                for limb in places[number].ports:
                    draft.lift(limb)
        return True

    def _keep_sound_limbs(self) -> None:
        """Keeps the limbs that break no rule, and prices those that clash."""
        draft, layer = self.draft, self._layer
        for limb in sorted(range(len(draft.stretches)), key=lambda limb: _simplest_first(draft.stretches[limb].points)):
            stretch = draft.stretches[limb]
            if (
                not stretch.is_laid
                or stretch.penalty
                or layer.world.clashes(stretch.pieces, layer.penalties[: layer.world.first_barrier])
            ):
                draft.lift(limb)
                if not layer.keep(draft, limb) or draft.stretches[limb].penalty or layer.is_avoided(draft, limb):
                    self._touched.add(limb)

    def _make_room(self) -> bool:
        """Makes room for the limbs that found no way, by moving their places and taking up their neighbours."""
        effort, random = self._layer.effort, self._layer.random
        fewest, tries, last_gain = len(self.draft.unlaid), 0, effort.steps
        while unlaid := self.draft.unlaid:
            if len(unlaid) < fewest:
                fewest, tries, last_gain = len(unlaid), 0, effort.steps
            if tries > _MOST_TRIES_FOR_ROOM or effort.steps - last_gain > self._budget.steps:
                return False
            limb, tries = random.choice(unlaid), tries + 1
            movable = [end for end in self._tree.limbs[limb].ends if not self._tree.places[end].terminal]
            moves = {
                place: spot
                for place in movable
                if random.random() < 0.6 and (spot := self._spots.promising(self.draft, place, tries / 8)) is not None
            }
            others = {*self._tree.limbs_round([limb]), *(self._in_the_way(limb) if tries % 2 == 0 else ())} - {limb}
            group = [limb, *random.sample(sorted(others), len(others))]
            is_only_hope = not movable and not others
            # A wider search costs far more, so only some tries have one.
            reaches = min(self._budget.reaches, 3 if tries % 16 == 3 or is_only_hope else 2 if tries % 4 == 1 else 1)
            if self._try(group, moves, reaches, is_stuck=True):
                self._touched.update(group)
            elif is_only_hope:
                return False
        return True

    def _in_the_way(self, limb: int) -> list[int]:
        """A few of the limbs that pass close by an end of one."""
        draft, near = self.draft, []
        for end in self._tree.limbs[limb].ends:
            at, reach = draft.at[end], 6 * self._tree.places[end].radius
            near += np.flatnonzero(reach_into(draft.bounds, at + OUTWARDS * reach)).tolist()
        return self._layer.random.sample(near, min(3, len(near)))

    def _polish(self) -> None:
        tree, layer = self._tree, self._layer
        waiting = {end for limb in self._touched for end in tree.limbs[limb].ends}
        last_step = layer.effort.steps + _STEPS_TO_POLISH[0] + _STEPS_TO_POLISH[1] * len(waiting)
        for _ in range(self._budget.rounds):
            tries, improved = max(2, min(self._budget.tries, _TRIES_IN_ALL // max(1, len(waiting)))), set[int]()
            for place in sorted(waiting):
                if layer.effort.steps < last_step and self._improve(place, tries):
                    self._touched.update(tree.places[place].ports)
                    improved.update(end for limb in tree.places[place].ports for end in tree.limbs[limb].ends)
            waiting = improved
        for _ in range(2):
            for limb in sorted(self._touched):
                layer.tighten(self.draft, limb)
            for place in sorted({end for limb in self._touched for end in tree.limbs[limb].ends}):
                if self._touched.issuperset(tree.places[place].ports):
                    self._balance(place)

    def _improve(self, place: int, tries: int) -> bool:
        limbs, improved = list(self._tree.places[place].ports), False
        if self._tree.places[place].terminal:
            tries = min(2, len(limbs))
        for number in range(tries):
            self._layer.random.shuffle(limbs)
            stays = self._tree.places[place].terminal or number % 8 == 0
            spot = None if stays else self._spots.promising(self.draft, place, 0.0)
            improved |= self._try(limbs, None if spot is None else {place: spot})
        return improved

    def _balance(self, place: int) -> None:
        if self._tree.along_axes or self._tree.places[place].terminal:
            return
        for share in (1.0, 0.5, 0.25, 0.1):
            spot = self._spots.balanced(self.draft, place, share)
            if spot is not None and self._try(list(self._tree.places[place].ports), {place: spot}, reaches=0):
                return

    def _try(
        self, limbs: Sequence[int], moves: dict[int, Floats] | None = None, reaches: int = 1, is_stuck: bool = False
    ) -> bool:
        """Lays some limbs again in turn, and keeps that if it is better. With no reach, they keep their corners."""
        now, trial, layer, tree = self.draft, self.draft.copy(), self._layer, self._tree
        may_fail = sum(not now.stretches[limb].is_laid for limb in limbs)
        limit = math.inf if is_stuck else now.price_of(limbs) * _GAIN
        for place, spot in (moves or {}).items():
            trial.at[place] = spot
        for limb in limbs:
            trial.lift(limb)
        least = [tree.limbs[limb].weight * layer.least_cost(trial, limb) for limb in limbs]
        for turn, limb in enumerate(limbs):
            left = (limit - trial.price_of(limbs[:turn]) - sum(least[turn + 1 :])) / tree.limbs[limb].weight
            if not ((reaches and layer.find(trial, limb, reaches, left)) or layer.reuse(trial, limb, left)):
                may_fail -= 1
                if may_fail < 0 or turn == 0:
                    return False
        if trial.price_of(limbs) < limit:
            self.draft = trial
        return self.draft is trial


def _simplest_first(points: Floats) -> tuple[int, float]:
    """A short straight has the least choice, so it is the one to keep."""
    return len(points), math.dist(points[0], points[-1])
