"""Bounds the cost of a layout's plain pipes together, or proves it the least. Cheaper routes that turn up are taken."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from pipedesk.routing.diagnose.wording import at_most_above, listed
from pipedesk.routing.multicommodity.allowance import Spent, allowing, is_worth_bounding, most_arcs_each
from pipedesk.routing.multicommodity.exploding import TooManyArcs
from pipedesk.routing.multicommodity.master import SolverFailed
from pipedesk.routing.multicommodity.model import Model
from pipedesk.routing.multicommodity.pipes import (
    demands_of,
    held_owners,
    is_moved,
    penalties_round_held,
    penalties_sparing,
    plain_finders,
)
from pipedesk.routing.multicommodity.record import Record
from pipedesk.routing.negotiation.layout import Layout, Watcher
from pipedesk.routing.search.finder import Laid
from pipedesk.routing.search.lattice.finder import LatticeFinder

_FEWEST_STEPS, _MOST_STEPS = 100_000, 6_000_000
"""Tightening may take as long as the routing did, within these."""
_STEPS_IF_NARROW, _STEPS_IF_STUCK = 250_000, 750_000
"""It ends sooner where the gap is narrow, or is wide and not closing."""
_WIDE_GAP = 0.015
_CLOSING = 0.25
"""The share of the gap that is gone."""


class Bounds:
    def __init__(self, layout: Layout, watch: Watcher) -> None:
        self._layout, self._watch = layout, watch
        self._joint_bound, self._bounded = 0.0, set[int]()
        self._proof: Record | None = None
        self._is_out_of_memory = False

    def of(self, pipes: Mapping[int, Laid]) -> float | None:
        """For some services of the layout."""
        alone = {owner: self._layout.finders[owner].lower_bound for owner in pipes}
        if None in alone.values():
            return None
        apart = math.fsum(bound or 0.0 for bound in alone.values())
        if not self._bounded <= pipes.keys():
            return apart
        return max(apart, apart + self._joint_bound - math.fsum(alone[owner] or 0.0 for owner in self._bounded))

    @property
    def proved_infeasible(self) -> bool:
        """Only a uniform grid has no other lines to try, and only nozzles that point one way have no other way out."""
        layout = self._layout
        is_whole = layout.world.project.grid.uniform and all(each.tries_every_outlet for each in plain_finders(layout))
        return self.none_fits and is_whole and not held_owners(layout)

    def notes(self) -> list[str]:
        proof, names = self._proof, self._layout.world.names
        held = listed([names[owner] for owner in held_owners(self._layout)])
        if self.none_fits:
            among = f" round {held}" if held else ""
            return [f"It is proved that the pipes cannot all be routed{among} on the lines searched."]
        notes = []
        if self._is_out_of_memory:
            notes.append("A proof would take more memory than can be spared. Try a coarser grid.")
        if proof and held:
            notes.append(f"The proof does not cover {held}, which stayed as first routed.")
            if proof.pipes and proof.bound:
                verdict = "proved the cheapest" if proof.is_proved else at_most_above(proof.cost, proof.bound)
                notes[-1] += f" Round that, the other pipes are {verdict}."
        return notes

    def tighten(self, prepare: Callable[[], None]) -> None:
        """The other kinds of service are left out of the model, so that its bound holds wherever they go.

        `prepare` is called if the model is needed, to load its kernels.
        """
        layout = self._layout
        finders = [finder for finder in plain_finders(layout) if finder.owner in layout.laid]
        if not finders or not is_worth_bounding(layout.world.project, [finder.service for finder in finders]):
            return
        alone, steps = _bound_alone(finders), min(max(_FEWEST_STEPS, layout.effort.steps), _MOST_STEPS)
        # Building the graphs makes the lone bounds exact. Where they are already, it does nothing to close the gap.
        is_exact = math.isclose(alone, math.fsum(layout.alone[finder.owner].cost for finder in finders))
        context, allowance = allowing(layout.context, min(steps, _STEPS_IF_STUCK) if is_exact else steps)
        others = [penalties_sparing(layout, finder.owner)[: layout.world.first_barrier] for finder in finders]

        def hear(record: Record) -> None:
            self._note_bound(finders, record)
            pairs = zip(record.pipes, others, strict=True)
            if record.pipes and not any(layout.world.clashes(pipe.body, penalties) for pipe, penalties in pairs):
                self._adopt(finders, record.pipes)
            self._watch("Tightening the bound", allowance.steps / steps)
            is_wide = record.cost > record.bound * (1 + _WIDE_GAP)
            is_closing = record.bound - alone > _CLOSING * (record.cost - alone)
            if allowance.steps > (_STEPS_IF_NARROW if not is_wide else steps if is_closing else _STEPS_IF_STUCK):
                raise Spent

        if not (record := self._record(finders, hear)).is_proved:
            prepare()
            with suppress(Spent, TooManyArcs):
                model = Model(
                    context, demands_of(finders, layout.fixed_penalties), record, most_arcs_each(len(finders))
                )
                allowance.most_steps = steps
                model.solve()

    def find_layout(self, prepare: Callable[[], None]) -> None:
        """Searches the model until it has every plain pipe through, or shows that they do not fit, or tires."""
        layout, finders = self._layout, plain_finders(self._layout)
        is_small = is_worth_bounding(layout.world.project, [finder.service for finder in finders])
        if all(finder.owner in layout.laid for finder in finders) or not is_small:
            return

        def hear(record: Record) -> None:
            self._watch("Settling clashes", 1.0)
            if record.pipes:
                self._adopt(finders, record.pipes)
                raise Spent

        prepare()
        context, _ = allowing(layout.context, _MOST_STEPS)
        record, demands = self._record(finders, hear), demands_of(finders, partial(penalties_round_held, layout))
        with suppress(Spent, TooManyArcs, SolverFailed):
            Model(context, demands, record, most_arcs_each(len(finders))).solve()
        if record.bound == math.inf and not held_owners(layout):
            self._proof = record

    def prove(self) -> None:
        """Raises TooManyArcs."""
        layout = self._layout
        if not (finders := plain_finders(layout)):
            return
        first_bound, covers_all = _bound_alone(finders), not held_owners(layout)

        def hear(record: Record) -> None:
            if covers_all and record.pipes:
                self._note_bound(finders, record)
            self._adopt(finders, record.pipes)
            gained = (record.bound - first_bound) / max(record.cost - first_bound, 1e-9) if record.pipes else 0.0
            self._watch("Proving", gained)

        proof = self._proof = self._record(finders, hear)
        if not proof.is_proved:
            demands = demands_of(finders, partial(penalties_round_held, layout))
            Model(layout.context, demands, proof, most_arcs_each(len(finders))).solve()
        self._is_out_of_memory = not proof.is_proved

    @property
    def none_fits(self) -> bool:
        return self._proof is not None and self._proof.bound == math.inf

    def _record(self, finders: Sequence[LatticeFinder], hear: Callable[[Record], None]) -> Record:
        pipes = [self._layout.laid[finder.owner] for finder in finders if finder.owner in self._layout.laid]
        return Record(hear, pipes if len(pipes) == len(finders) else (), _bound_alone(finders))

    def _note_bound(self, finders: Sequence[LatticeFinder], record: Record) -> None:
        self._joint_bound, self._bounded = record.bound, {finder.owner for finder in finders}

    def _adopt(self, finders: Sequence[LatticeFinder], pipes: Sequence[Laid]) -> None:
        layout = self._layout
        if is_moved(layout, finders, pipes):
            for finder, pipe in zip(finders, pipes, strict=True):
                if layout.laid.get(finder.owner) is not pipe:
                    layout.put(finder.owner, pipe)
            layout.remember({})


def _bound_alone(finders: Sequence[LatticeFinder]) -> float:
    return math.fsum(finder.lower_bound or 0.0 for finder in finders)
