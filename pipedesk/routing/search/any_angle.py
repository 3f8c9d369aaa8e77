"""Finds routes for a free service. Its plan stays where it keeps the rules, and the detailed router mends the rest."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pipedesk.model import Pipe, Route, Service, Terminal
from pipedesk.routing.control import Clock, Stopped
from pipedesk.routing.corridors.open_space import site_of
from pipedesk.routing.corridors.sketch import sketched
from pipedesk.routing.corridors.trouble import Trouble
from pipedesk.routing.diagnose.terminals import open_outlets
from pipedesk.routing.plan.free.plan import FreePlan
from pipedesk.routing.plan.free.untangling import untangled, with_stubs, without_stubs
from pipedesk.routing.plan.skeleton import Limb, Paths, Skeleton
from pipedesk.routing.refine.joints import Joints
from pipedesk.routing.refine.tightening import pull_taut
from pipedesk.routing.rules.costs import least_per_mm, run_cost
from pipedesk.routing.rules.fittings import MOST_RUNS
from pipedesk.routing.rules.legs import SAME_HEADING
from pipedesk.routing.rules.outlets import Outlet, headings_from
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.detailed.router import DetailedRouter
from pipedesk.routing.search.detailed.tree_search import Stuck
from pipedesk.routing.search.finder import Laid, SearchRequest, Unroutable
from pipedesk.routing.search.open_space import OpenSpaceFinder
from pipedesk.routing.world.bodies import NO_BODY
from pipedesk.routing.world.vectors import HEADINGS, Floats

_DETOUR = 1.15
"""Pipes that are so much longer than their plan may do better with another tree."""
_MOST_NODES_TO_PLAN_AGAIN = 30
_RUNS_OF_A_TEE = 3
_TRIES = 4
_SWEEPS, _STEPS_FOR_FEWER_ELBOWS = 2, 4_000_000
_POINTS_OF_A_SHORTEST_RUN = 3
"""In a plane. A run with more may be hopping over another."""
_STEPS_TO_MEND_A_RUN = 1_500_000


class FreeFinder(OpenSpaceFinder):
    def __init__(self, context: SearchContext, service: Service, plan: FreePlan, pipes: Sequence[Pipe]) -> None:
        """`pipes` are by link. Raises Unroutable where the service itself is at fault."""
        super().__init__(context, service, pipes)
        self._plan, self._is_euclidean = plan.route, service.metric == "euclidean"
        self._valves = {node.id for node in service.nodes if node.regions}
        self.weight = 1 + len(plan.route.runs)
        self._drafts: list[Route] = []
        """The one that it has alone, and the last one that was found among other pipes."""
        # A plan that is priced by flow has other units than the pipes' cost. A skew lead undercuts a rectilinear one.
        has_skew_lead = not self._is_euclidean and not all(len(headings_from(x, 0.0)) for x in self._terminals.values())
        bound = None if service.sizing or has_skew_lead else plan.lower_bound
        self._plan_bound = None if bound is None else least_per_mm(self._cost_model) * bound

    def alone(self, penalties: Floats, level: int = 0) -> Laid | None:
        """Where obstacles spoil its plan, it tries the tree that it would have along the axes too."""
        request, found = SearchRequest(penalties), []
        with self._context.effort.at_most(_STEPS_TO_MEND_A_RUN * (2 + len(self._plan.runs))):
            if level < 2 and (laid := self._mended(self._untangled(spread=level > 0), request, is_plan=True)):
                found.append(laid)
        if not found:
            found += self._from_global_route(penalties, level)
        elif self._has_long_detours(found[0]):
            with suppress(Stopped, Unroutable):
                found += self._from_global_route(penalties, level)
        if not found:
            return None
        best = min(found, key=lambda laid: self._worth(laid, request))
        if not self._is_euclidean:
            best = self._with_fewer_elbows(best, request)
        self._drafts, self.lower_bound = [best.route], self._plan_bound
        return best

    def find(self, request: SearchRequest) -> Laid | None:
        drafts = self._drafts[-1:] if request.persistence == "local" else self._drafts
        found = [laid for draft in drafts if (laid := self._mended(draft, request)) and laid.cost < request.limit]
        best = min(found, key=lambda laid: self._worth(laid, request), default=None)
        if best:
            self._drafts[1:] = [best.route]
        return best

    def _bound(self, proving: Clock | None = None) -> float | None:
        return self._plan_bound

    def _from_global_route(self, penalties: Floats, level: int) -> list[Laid]:
        if not (laid := super().alone(penalties, level)):
            return []
        skeleton = Skeleton(self._world.project, self.service, laid.route)
        return [self._taut(skeleton, skeleton.planned_paths, penalties, skeleton.limbs)]

    def _untangled(self, spread: bool) -> Route:
        """Where it is `spread`, each terminal is an end and each junction a plain tee, as far as the links allow."""
        barriers = self._world.barrier_penalties(self.service)

        def most_runs(node: str) -> int:
            terminal = self._terminals.get(node)
            if terminal and (
                spread or terminal.direction or self._world.equipment_at(terminal, self._pipes[0], barriers)
            ):
                return 1
            return _RUNS_OF_A_TEE if spread else MOST_RUNS

        return untangled(self.service, self._terminals, self._plan, most_runs)

    def _mended(self, route: Route, request: SearchRequest, is_plan: bool = False) -> Laid | None:
        world = self._world
        tree, stand_in = without_stubs(route, self._terminals, self._valves)
        if not tree.runs:
            return Laid(NO_BODY, 0.0, lambda: route)
        skeleton = Skeleton(world.project, self.service, tree, self._terminals_left(stand_in))
        paths = planned = skeleton.planned_paths
        if is_plan and self._is_euclidean:
            paths = sketched(skeleton, {node: self._outlets[node] for node in skeleton.ends if node in self._outlets})
        changed = [limb for limb in skeleton.limbs if not np.array_equal(paths[limb], planned[limb])]
        if faulty := self._faulty(skeleton, paths, request, is_plan):
            found = self._routed_round(skeleton, paths, faulty, request)
            if found is None:
                return None
            changed += [limb for limb in skeleton.limbs if not np.array_equal(paths[limb], found[limb])]
            paths = found
        laid = self._taut(skeleton, paths, request.penalties, changed)
        return replace(laid, make_route=lambda: with_stubs(laid.route, route, stand_in))

    def _terminals_left(self, stand_in: Mapping[str, str]) -> dict[str, Terminal]:
        """In a tree whose stubs have been taken out."""
        return {node: terminal for node, terminal in self._terminals.items() if stand_in[node] == node}

    def _faulty(self, skeleton: Skeleton, paths: Paths, request: SearchRequest, is_plan: bool) -> list[Limb]:
        """A plan knows nothing of the zones to avoid, so its runs through those count too."""
        avoided = [limb for limb, points in paths.items() if is_plan and self._surcharge(points)]
        self._context.effort.spend(200 * len(paths))
        return [*avoided, *Joints(self._world, skeleton, paths, request.penalties).limbs_at_fault()]

    def _routed_round(
        self, skeleton: Skeleton, paths: Paths, faulty: list[Limb], request: SearchRequest
    ) -> Paths | None:
        """The faulty limbs and their neighbours get lattices, and so do more with each try."""
        world = self._world
        self._note_trouble(skeleton.laid_along(paths, self._cost_model), request)
        draft = Skeleton(world.project, self.service, skeleton.route_along(paths), skeleton.terminals)
        twin = dict(zip(skeleton.limbs, draft.limbs, strict=True))
        outlets, loose = (
            {node: self._outlets_along(draft, node) for node in draft.ends},
            {twin[limb] for limb in faulty},
        )
        for _ in range(_TRIES):
            loose |= {other for limb in loose for node in (limb.upper, limb.lower) for other in draft.limbs_at[node]}
            site = site_of(world, draft, outlets, self._trouble, set(draft.limbs) - loose)
            laid = DetailedRouter(self._context, site).lay(replace(request, limit=math.inf), must_find=not self._drafts)
            if not isinstance(laid, Stuck):
                found = Skeleton(world.project, self.service, laid.route, skeleton.terminals).planned_paths
                return dict(zip(skeleton.limbs, found.values(), strict=True))
            self._stuck, loose = (draft, laid.limb), loose | {laid.limb}
            self._note_trouble(laid, request)
        return None

    def _with_fewer_elbows(self, laid: Laid, request: SearchRequest) -> Laid:
        """A tree that crosses itself is first laid with a hop at each crossing. A few runs at a time then do better."""
        world, route = self._world, laid.route
        tree, stand_in = without_stubs(route, self._terminals, self._valves)
        terminals = self._terminals_left(stand_in)
        waiting, best = list(range(len(tree.runs))) * _SWEEPS, replace(laid, make_route=lambda: tree)
        with suppress(Stopped), self._context.effort.at_most(_STEPS_FOR_FEWER_ELBOWS):
            for number in waiting:
                draft = Skeleton(world.project, self.service, best.route, terminals)
                if len((limb := draft.limbs[number]).run.points) <= _POINTS_OF_A_SHORTEST_RUN:
                    continue
                staying = set(draft.limbs) - {*draft.limbs_at[limb.upper], *draft.limbs_at[limb.lower]}
                outlets = {node: self._outlets_along(draft, node) for node in draft.ends}
                site = site_of(world, draft, outlets, Trouble(), staying)
                site.keep_clear_of(staying)
                found = DetailedRouter(self._context, site).lay(replace(request, limit=best.cost))
                if not isinstance(found, Stuck) and found.cost < best.cost:
                    best = found
        return replace(best, make_route=lambda: with_stubs(best.route, route, stand_in))

    def _outlets_along(self, skeleton: Skeleton, node: str) -> list[Outlet]:
        """The heading that its run has is one more way out of a terminal with no direction."""
        (along,) = skeleton.headings_at(node, {x: np.array(x.run.points[x.downward]) for x in skeleton.limbs_at[node]})
        axes = (
            np.vstack([HEADINGS, along]) if self._is_euclidean and 0 < np.abs(along).max() < SAME_HEADING else HEADINGS
        )
        outlets = open_outlets(
            self._world, self.service, skeleton.terminals[node], skeleton.limbs_at[node][0].pipe, axes
        )
        return [outlet for outlet in outlets if not outlet.burrows]

    def _taut(self, skeleton: Skeleton, paths: Paths, penalties: Floats, limbs: Sequence[Limb]) -> Laid:
        if limbs and self._is_euclidean:
            joints = Joints(self._world, skeleton, paths, penalties)
            with suppress(Stopped):  # it keeps the rules at every step
                pull_taut(joints, self._context.effort, joints.along(limbs))
            paths = joints.paths()
        return skeleton.laid_along(paths, self._cost_model)

    def _has_long_detours(self, laid: Laid) -> bool:
        """Or passes through a zone to avoid, which is as bad."""
        avoided = sum(self._surcharge(np.array(run.points)) for run in laid.route.runs) / self._cost_model.length
        is_long = _priced_length(laid.route) + avoided > _DETOUR * _priced_length(self._plan)
        return is_long and len(self.service.nodes) <= _MOST_NODES_TO_PLAN_AGAIN

    def _surcharge(self, points: Floats) -> float:
        """For the zones to avoid."""
        return run_cost(self._cost_model, points) - run_cost(self._cost_model._replace(avoid=0.0), points)

    def _worth(self, laid: Laid, request: SearchRequest) -> float:
        """A service that is sized by flow is laid for its price, and the cheapest network is seldom the shortest."""
        price = self._price(laid, request)
        return (
            price - laid.cost + self._cost_model.length * _priced_length(laid.route) if self.service.sizing else price
        )


def _priced_length(route: Route) -> float:
    """A run counts by its price for a metre, as a share of the dearest."""
    dearest = max(run.price or 0.0 for run in route.runs)
    return sum(run.length * ((run.price or 0.0) / dearest if dearest else 1.0) for run in route.runs)
