"""Finds routes for a free service, starting from its plan."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from pipedesk.model import Pipe, Route, Service
from pipedesk.routing.control import Stopped
from pipedesk.routing.free_pipes import reasons
from pipedesk.routing.free_pipes.draft import Draft
from pipedesk.routing.free_pipes.laying import LimbLayer
from pipedesk.routing.free_pipes.legs import least_per_mm
from pipedesk.routing.free_pipes.mending import Budget, Mender
from pipedesk.routing.free_pipes.tree import PipeTree
from pipedesk.routing.free_pipes.untangling import untangled
from pipedesk.routing.plan.free.plan import FreePlan
from pipedesk.routing.rules.costs import cost_model_of
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.detailed.junctions import MOST_RUNS
from pipedesk.routing.search.finder import Laid, SearchRequest, Unroutable
from pipedesk.routing.search.open_space import OpenSpaceFinder
from pipedesk.routing.sizing import at_full_size
from pipedesk.routing.world.bodies import NO_BODY, run_body
from pipedesk.routing.world.vectors import Floats

_QUICK, _DOGGED = Budget(3, 400_000, 3, 24), Budget(3, 1_500_000, 3, 24)
_BUDGETS = {
    "local": Budget(1, 100_000, 1, 4),
    "brief": Budget(2, 100_000, 1, 4),
    "firm": Budget(2, 300_000, 1, 8),
    "long": _QUICK,
    "dogged": _DOGGED,
}
_DETOUR = 1.15
"""Pipes that obstacles make so much longer than their plan may do better with another tree."""
_MOST_NODES_TO_PLAN_AGAIN = 30
_RUNS_OF_A_TEE = 3


class FreeFinder:
    def __init__(self, context: SearchContext, service: Service, plan: FreePlan, pipes: Sequence[Pipe]) -> None:
        """`pipes` are by link. Raises Unroutable where the service itself is at fault."""
        world = self._world = context.world
        self._context, self._given, self._plan, self._pipes = context, service, plan.route, pipes
        self.service, self.owner = at_full_size(service), world.owner_of[service.id]
        self._terminals, self._cost_model = world.project.terminals(service), cost_model_of(world.project, service)
        self._tree = self._tree_of(plan.route, spread=False)
        reasons.refuse_crowded(self._tree)
        self.width, self.weight = 2 * max(pipe.outer_radius for pipe in pipes), 1 + len(self._tree.limbs) // 4
        self.elbow = self._cost_model.elbow + self._cost_model.length * (self.width + service.clearance)
        self.leads = np.concatenate([NO_BODY, *self._leads()])
        # A plan that is priced by flow has other units than the pipes' cost, and says nothing of it.
        bound = None if service.sizing or self._has_skew_lead() else plan.lower_bound
        self.lower_bound = None if bound is None else least_per_mm(self._cost_model) * bound
        self._drafts: list[Draft] = []
        """The one that it has alone, and the last one that was found among other pipes."""
        self._is_widened = False

    def alone(self, penalties: Floats, may_borrow: bool = True) -> Laid:
        """Unless it `may_borrow` a route in open space, it uses none of that router's kernels."""
        layer = LimbLayer(self._context, self._tree, penalties, 0)
        first = Mender(layer, Draft(self._tree, self._cost_model.elbow), _QUICK)
        drafts = [first.draft] if first.mend() else []
        if may_borrow and (not drafts or self._has_long_detours(drafts[0], penalties)):
            try:
                for tree in self._tree_round_obstacles(penalties, must_find=not drafts):
                    drafts += self._mended(Draft(tree, self._cost_model.elbow), penalties, 0, _QUICK)
            except Stopped:
                if not drafts:
                    raise
        if not drafts and len(self._tree.limbs) > 1:
            drafts = self._mended(
                Draft(self._tree_of(self._plan, spread=True), self._cost_model.elbow), penalties, 1, _DOGGED
            )
        if not drafts:
            if first.unplaced is not None:
                raise reasons.no_spot(self._world, self._tree, first.unplaced)
            raise reasons.no_way(self._context, layer, first.draft)
        self._drafts = [min(drafts, key=_price)]
        return _laid(self._drafts[0])

    def find(self, request: SearchRequest) -> Laid | None:
        self._context.effort.spend(0)
        budget, self._is_widened = _BUDGETS["long" if self._is_widened else request.persistence], False
        found = [
            mended
            for draft in (self._drafts[-1:] if request.persistence == "local" else self._drafts)
            for mended in self._mended(draft, request.penalties, request.seed, budget)
            if mended.cost < request.limit
        ]
        if not found:
            return None
        self._drafts[1:] = [min(found, key=_price)]
        return _laid(self._drafts[1])

    def widen(self, beside: Sequence[Floats], along: Sequence[Floats] = ()) -> None:
        self._is_widened = True

    def _mended(self, draft: Draft, penalties: Floats, seed: int, budget: Budget) -> list[Draft]:
        mender = Mender(LimbLayer(self._context, draft.tree, penalties, seed), draft, budget)
        return [mender.draft] if mender.mend() else []

    def _tree_of(self, plan: Route, spread: bool) -> PipeTree:
        """Where it is `spread`, each terminal is an end and each junction a plain tee, as far as the links allow."""
        world, penalties = self._world, self._world.barrier_penalties(self._given)

        def most_runs(node: str) -> int:
            terminal = self._terminals.get(node)
            if terminal and (spread or terminal.direction or world.equipment_at(terminal, self._pipes[0], penalties)):
                return 1
            return _RUNS_OF_A_TEE if spread else MOST_RUNS

        return PipeTree(world, self._given, untangled(self._given, self._terminals, plan, most_runs))

    def _has_long_detours(self, draft: Draft, penalties: Floats) -> bool:
        planned = sum(_length(limb.planned) * limb.weight for limb in draft.tree.limbs)
        laid = sum(
            _length(each.points) * limb.weight for limb, each in zip(draft.tree.limbs, draft.stretches, strict=True)
        )
        return (
            laid > _DETOUR * planned and bool(penalties.any()) and len(self._given.nodes) <= _MOST_NODES_TO_PLAN_AGAIN
        )

    def _tree_round_obstacles(self, penalties: Floats, must_find: bool) -> Iterator[PipeTree]:
        """The tree that the service would have in open space, whose router sees obstacles and all their holes.

        A single run has no choice of tree, so it only needs that as a guide where it found no way.
        """
        if len(self._given.nodes) == len(self._terminals) == 2 and not (must_find and penalties.any()):
            return
        skew = {name: terminal for name, terminal in self._terminals.items() if _is_skew(terminal.direction)}
        nodes = [
            node.replace(at=skew[node.id].at, nozzle=None, direction=None) if node.id in skew else node
            for node in self._given.nodes
        ]
        in_open_space = self.service.replace(domain="grid", nodes=tuple(nodes))
        with suppress(Unroutable):
            laid = OpenSpaceFinder(self._context, in_open_space, self._pipes).alone(penalties, must_find)
            yield self._tree_of(laid.route, False)

    def _has_skew_lead(self) -> bool:
        """Such a lead is shorter than the rectilinear plan takes it to be."""
        return self._tree.along_axes and any(_is_skew(terminal.direction) for terminal in self._terminals.values())

    def _leads(self) -> Iterator[Floats]:
        for place in self._tree.places:
            if (terminal := place.terminal) and place.ports:
                limb = min(place.ports, key=lambda limb: self._tree.limbs[limb].pipe.outer_radius)
                pipe, at = self._tree.limbs[limb].pipe, np.array(terminal.at)
                length = max(place.ports[limb].exempt, pipe.min_straight) if terminal.direction else 0.0
                yield run_body([at, at + length * np.array(terminal.direction or (0, 0, 0))], pipe)


def _is_skew(direction: Sequence[float] | None) -> bool:
    return direction is not None and max(map(abs, direction)) < 1 - 1e-7


def _length(points: Floats) -> float:
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def _price(draft: Draft) -> float:
    return draft.price_of(range(len(draft.stretches)))


def _laid(draft: Draft) -> Laid:
    return Laid(draft.body, draft.cost, draft.route)
