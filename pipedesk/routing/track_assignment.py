"""The track services of a run: plans them, hands them to the layout, and plans again what could not be laid."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from pipedesk.model import Route, Service
from pipedesk.routing.corridors.tracks.corridor import Corridor
from pipedesk.routing.diagnose.contacts import contacts_of
from pipedesk.routing.diagnose.wording import at_most_above
from pipedesk.routing.negotiation.layout import Layout
from pipedesk.routing.plan.tracks import METHODS, Limits, TrackPlan, plan_tracks
from pipedesk.routing.plan.tracks.blockage import graph_among_obstacles
from pipedesk.routing.request import Request
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.search.tracks import TrackFinder
from pipedesk.routing.sizing import at_full_size

_SHARE_FOR_PLANNING = 0.4
"""Of a time limit."""
_MOST_NEW_PLANS = 4


class TrackAssignment:
    def __init__(self, request: Request, services: Sequence[Service], layout: Layout) -> None:
        self._request, self._services, self._layout = request, services, layout
        self._graph = graph_among_obstacles(layout.world)
        self._finders: dict[str, TrackFinder] = {}
        self._barred_stretches: dict[str, set[int]] = defaultdict(set)
        self._barred_branches: dict[str, set[int]] = defaultdict(set)

    def plan(self, watch: Callable[[str, float], None]) -> TrackPlan:
        request, clock = self._request, self._layout.effort.clock
        if not request.plan_only:
            clock = clock.for_share(_SHARE_FOR_PLANNING)
        self._first_plan = self._plan = plan_tracks(
            request.project,
            self._graph,
            self._services,
            method=request.method if request.method in METHODS else "auto",
            fixed=request.kept,
            for_laying=not request.plan_only,
            seed=request.seed,
            clock=clock,
            on_progress=lambda progress: watch(progress.stage, progress.fraction),
        )
        return self._plan

    def enter(self, routes: Sequence[Route]) -> None:
        """Gives each planned service a finder in the layout."""
        layout, graph, project = self._layout, self._graph, self._request.project
        runs = [run for route in (*self._plan.routes, *self._request.kept) for run in route.runs if run.via]
        stretches = [stretch for run in runs for stretch in graph.stretches_along(run.via or ())]
        crowds = np.bincount(np.array(stretches, np.int64), minlength=len(graph.stretches))
        for route in sorted(routes, key=lambda route: route.routed):  # reasons are given even if the clock stops this
            owner = layout.world.owner_of[route.id]
            try:
                if not route.routed:
                    raise Unroutable(route.cause or "blocked", route.reason or "")
                corridor = Corridor(project, graph, at_full_size(project.service_by_id[route.id]), route)
                self._finders[route.id] = TrackFinder(self._layout.context, corridor, crowds)
                layout.add(self._finders[route.id])
            except Unroutable as why:
                self._finders.pop(route.id, None)
                layout.fail(owner, why)

    def plan_again(self, settle: Callable[[], None]) -> None:
        """Keeps each service that was not laid away from the place where it stuck. `settle` lays what has moved."""
        layout, latest = self._layout, self._plan
        for _ in range(_MOST_NEW_PLANS):
            stuck = [finder for finder in self._finders.values() if finder.owner not in layout.laid]
            if not sum(self._bar(finder) for finder in stuck):
                return
            latest = self._mended(latest)
            moved = [new for new, old in zip(latest.routes, self._plan.routes, strict=True) if new.runs != old.runs]
            if any(route.routed for route in moved):
                self._try(latest, moved, settle)

    def plan_note(self, laid: Sequence[Route]) -> list[str]:
        """How good the plan is that the pipes follow."""
        first, cost = self._first_plan, self._plan.cost
        if not first.lower_bound or {route.id for route in first.routes if route.routed} - {each.id for each in laid}:
            return []
        if cost <= first.lower_bound * (1 + 1e-9):
            return ["The plan through the tracks is proved the cheapest."]
        return [f"The plan through the tracks is {at_most_above(cost, first.lower_bound)}."]

    def _mended(self, plan: TrackPlan) -> TrackPlan:
        request, limits = self._request, Limits(self._barred_stretches, self._barred_branches)
        return plan_tracks(
            request.project,
            self._graph,
            self._services,
            fixed=request.kept,
            limits=limits,
            start=plan,
            for_laying=True,
            clock=self._layout.effort.clock,
        )

    def _try(self, plan: TrackPlan, moved: Sequence[Route], settle: Callable[[], None]) -> None:
        """Goes over to another plan, and back again unless more pipes get laid."""
        layout = self._layout
        before, old_plan, old_finders = layout.snapshot(), self._plan, dict(self._finders)
        try:
            self._plan = plan
            layout.forget(layout.world.owner_of[route.id] for route in moved)
            self.enter(moved)
            settle()
        finally:
            if len(layout.presentable()) > len(before.best):
                layout.failures |= {owner: why for owner, why in before.failures.items() if owner not in layout.laid}
            else:
                layout.restore(before)
                self._plan, self._finders = old_plan, old_finders

    def _bar(self, finder: TrackFinder) -> bool:
        """Bars one more branch vertex or stretch for a service. False if there is none left to blame."""
        world, corridor, name = self._layout.world, finder.corridor, finder.service.id
        is_stuck_alone = finder.owner not in self._layout.finders
        penalties = (self._layout.fixed_penalties if is_stuck_alone else self._layout.penalties)(finder.owner)
        forced = finder.forced(penalties)
        spots = np.array([each.at for each in contacts_of(world, finder.service, forced, penalties)] if forced else [])
        if not len(spots):
            spots = np.array([corridor.point_of((finder.stuck_at or corridor.limbs[0]).lower)])
        vertex = corridor.vertex_near(spots[0])
        branches = {corridor.homes[node] for node in corridor.limbs_at if node not in corridor.terminals}
        is_near = np.abs(self._graph.positions[vertex] - spots[0]).max() <= corridor.reach
        if is_near and vertex in branches - self._barred_branches[name]:
            self._barred_branches[name].add(vertex)
            return True
        stretch = corridor.stretch_near(spots[0], self._barred_stretches[name])
        if stretch is not None:
            self._barred_stretches[name].add(stretch)
        return stretch is not None
