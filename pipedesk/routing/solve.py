"""A run as its stages: plan, search, negotiate, refine and bound. All the services share one space."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from pipedesk.model import Pipe, Route, Service
from pipedesk.routing.control import Clock, SoFar, Stopped
from pipedesk.routing.links import is_plain
from pipedesk.routing.multicommodity.stage import MulticommodityStage
from pipedesk.routing.negotiation.improvement import improve
from pipedesk.routing.negotiation.layout import Layout
from pipedesk.routing.negotiation.pathfinder import negotiate, negotiate_afresh, squeeze_in, why_left_out
from pipedesk.routing.negotiation.placing import place, place_deferred, take_if_cheaper
from pipedesk.routing.plan.free.notes import plan_notes
from pipedesk.routing.plan.free.plan import FreePlan
from pipedesk.routing.plan.free.planner import plan_free
from pipedesk.routing.refine.layout import refine
from pipedesk.routing.request import FLOW_METHODS, Request
from pipedesk.routing.rules.legs import shortest_leg
from pipedesk.routing.search.any_angle import FreeFinder
from pipedesk.routing.search.finder import LEVELS, Effort, Finder, Unroutable
from pipedesk.routing.search.lattice.finder import LatticeFinder
from pipedesk.routing.search.lattice.heuristic import Walls
from pipedesk.routing.search.open_space import OpenSpaceFinder
from pipedesk.routing.sizing import at_full_size, node_flows, pipe_for, refuse_unsizable, sized, sizing_notes
from pipedesk.routing.track_assignment import TrackAssignment
from pipedesk.routing.world.bodies import NO_BODY, route_body, run_body
from pipedesk.routing.world.world import World

Report = Callable[[str, float, Callable[[], SoFar] | None], None]
"""Is told the stage, how much of it is done, and how to get the layout so far."""

_STOPPED = {
    "cancelled": "the run was cancelled before it was routed",
    "out_of_time": "time ran out before it was routed. It may well fit: allow more time",
}
_RESTARTS, _RESTARTS_UNDER_A_LIMIT = 2, 100
"""Of a negotiation that leaves pipes out. With no time limit, the run has to stop by itself."""
_SHARE_FOR_EASY_SERVICES, _SHARE_FOR_HARD_SERVICES, _SHARE_FOR_RESTARTS = 0.15, 0.6, 0.7
"""Of the time left. The rest is for making the layout cheap."""


@dataclass
class Solution:
    """What the routers found, not yet checked."""

    routes: list[Route] = field(default_factory=list)
    lower_bound: float | None = 0.0
    bounded: set[str] = field(default_factory=set)
    """The services whose cost the bound is for."""
    price_bounds: dict[str, float] = field(default_factory=dict)
    """For each service that was laid for the least price by flow."""
    proved_infeasible: bool = False
    notes: list[str] = field(default_factory=list)

    def add(self, routes: Sequence[Route], bound: float | None) -> None:
        self.routes += routes
        self.bounded |= {route.id for route in routes if route.routed}
        self.lower_bound = None if bound is None or self.lower_bound is None else self.lower_bound + bound


def solve(request: Request, clock: Clock, report: Report, prepare: Callable[[str], None] = lambda _: None) -> Solution:
    """`prepare` is called with the name of a router, when the run comes to need one that it might have done without."""
    solution, services = Solution(), []
    for service in request.services:
        try:
            refuse_unsizable(service)
            services.append(service)
            solution.notes += sizing_notes(service)
        except Unroutable as why_not:
            solution.routes.append(Route.unrouted(service.id, why_not.cause, why_not.reason))
    try:
        layout = _empty_layout(request, services, clock) if services else None
    except Stopped:
        layout = None
        solution.add([_stopped(service, clock) for service in services], None)
    if layout:
        stages = _Stages(request, services, layout, report, prepare, solution)
        stages.plan()
        with suppress(Stopped):
            stages.enter()
            if stages.flow.needs_auto:
                stages.search()
                stages.get_the_rest_through()
                stages.shorten()
            stages.bound()
        stages.collect()
        layout.context.release()
    if clock.stopped and services:
        early = "cancelled" if clock.stopped == "cancelled" else "stopped at the time limit"
        solution.notes.append(f"The run was {early}. This is the best layout found until then.")
    return solution


class _Stages:
    def __init__(
        self,
        request: Request,
        services: Sequence[Service],
        layout: Layout,
        report: Report,
        prepare: Callable[[str], None],
        solution: Solution,
    ) -> None:
        self._request, self._layout, self._report, self._solution = request, layout, report, solution
        self._services, self._clock, self._context = services, layout.effort.clock, layout.context
        self._in_open_space = [at_full_size(service) for service in services if service.domain == "grid"]
        on_tracks = [service for service in services if service.domain == "tracks"]
        self._tracks = TrackAssignment(request, on_tracks, layout) if on_tracks else None
        self.flow = MulticommodityStage(request, layout, self._watch, partial(prepare, "flow"))
        self._prepare = prepare
        self._free_plans: dict[str, tuple[Service, FreePlan]] = {}
        self._track_plans: Sequence[Route] = ()
        """Both hold only those that are to be laid."""

    def plan(self) -> None:
        """The services at any angle and in tracks. One in open space is planned by its finder, among its obstacles."""
        request, solution = self._request, self._solution
        free = [service for service in self._services if service.domain == "free"]
        for service, plan in zip(free, plan_free(request, free, self._clock, self._watch_planning), strict=True):
            solution.notes += plan.notes
            if request.plan_only:
                solution.add([plan.route], plan.lower_bound if plan.route.routed else 0.0)
            else:
                self._free_plans[service.id] = service, plan
                if service.sizing and plan.lower_bound:
                    solution.price_bounds[service.id] = plan.lower_bound
        if self._tracks:
            plans = self._tracks.plan(self._watch_planning)
            solution.proved_infeasible = plans.proved_infeasible
            solution.notes += plans.notes
            if request.plan_only:
                solution.add(plans.routes, plans.lower_bound)
            else:
                self._track_plans = plans.routes

    def enter(self) -> None:
        """Gives each service a finder."""
        layout, context, walls = self._layout, self._context, Walls(self._layout.world, self._clock)
        for service, plan in self._free_plans.values():
            if plan.route.routed:
                self._prepare("hard pipes")
                self._enter(service, partial(FreeFinder, context, at_full_size(service), plan, _pipes_of(service)))
            else:
                layout.failures[layout.world.owner_of[service.id]] = plan.route
        if self._tracks:
            self._tracks.enter(self._track_plans)
        count, is_dogged = len(self._in_open_space), self._request.method in FLOW_METHODS
        for service in self._clock.watching(self._in_open_space):
            fast_path = partial(LatticeFinder, context, walls, service, count, is_dogged)
            self._enter(service, fast_path if is_plain(service) else partial(self._detailed, service))

    def search(self) -> None:
        """Routes and negotiates what is easy first, and then searches ever harder for the rest."""
        layout = self._layout
        place(layout, self._watch)
        self._hand_over()
        with self._for_share(_SHARE_FOR_EASY_SERVICES if layout.deferred else 1.0):
            self._negotiate()
        waiting = list(layout.deferred)
        while waiting:  # each has to get as far as a reason
            waiting = self._search_harder(1, waiting)
        with self._for_share(_SHARE_FOR_HARD_SERVICES):
            for level in range(2, LEVELS):
                self._search_harder(level, list(layout.deferred))

    def get_the_rest_through(self) -> None:
        """For the services that the others leave no room: other tracks, the multicommodity model, and fresh starts."""
        layout, clock = self._layout, self._clock
        if self._tracks and self._track_plans:
            self._tracks.plan_again(self._settle)
        with self._for_share(_SHARE_FOR_RESTARTS):
            if layout.finders.keys() - layout.laid.keys():
                self.flow.find_layout()
            for _ in range(_RESTARTS if clock.deadline == math.inf else _RESTARTS_UNDER_A_LIMIT):
                if layout.finders.keys() - layout.laid.keys() and self.flow.may_yet_fit:
                    negotiate_afresh(layout, self._watch)
                    self._explain_left_out()

    def shorten(self) -> None:
        improve(self._layout, self._watch)
        squeeze_in(self._layout)
        refine(self._layout, self._watch)

    def bound(self) -> None:
        """Or runs the method that was asked for on the multicommodity model."""
        self.flow.run(self.search)

    def collect(self) -> None:
        layout, solution, routes = self._layout, self._solution, []
        pipes = layout.presentable()
        for service in self._in_open_space if self._request.plan_only else self._services:
            if (owner := layout.world.owner_of[service.id]) in pipes:
                routes.append(sized(service, pipes[owner].route))
            else:
                routes.append(layout.failures.get(owner) or _stopped(service, self._clock))
        solution.add(routes, self.flow.bounds.of(pipes))
        solution.notes += self.flow.notes()
        solution.proved_infeasible |= self.flow.bounds.proved_infeasible
        if self._tracks and self._track_plans:
            solution.notes += self._tracks.plan_note([route for route in solution.routes if route.routed])
        for route in routes:
            if route.id in self._free_plans:
                solution.notes += plan_notes(*self._free_plans[route.id], route)

    @contextmanager
    def _for_share(self, share: float) -> Iterator[None]:
        """Cuts some work short once it has had a share of the time left, and goes back to the best layout."""
        layout, clock = self._layout, self._layout.effort.clock
        layout.effort.clock = clock.for_share(share)
        with suppress(Stopped):
            yield
        layout.effort.clock = clock
        layout.keep_free({})
        layout.remember(layout.clashes())
        layout.return_to_best()
        clock.check()
        self._explain_left_out(layout.failures)

    def _search_harder(self, level: int, owners: Sequence[int]) -> list[int]:
        """Returns those whose share of the time ran out."""
        layout = self._layout
        unfinished = place_deferred(layout, level, self._watch, owners)
        if not layout.laid.keys() <= layout.best.keys():
            with self._for_share(_SHARE_FOR_EASY_SERVICES):
                self._negotiate()
        return unfinished

    def _enter(self, service: Service, make_finder: Callable[[], Finder]) -> None:
        try:
            self._layout.add(make_finder())
        except Unroutable as why:
            self._layout.fail(self._layout.world.owner_of[service.id], why)

    def _detailed(self, service: Service, is_ruled_out: bool = False) -> Finder:
        self._prepare("hard pipes")
        exact = self._request.method == "exact"
        return OpenSpaceFinder(self._context, service, _pipes_of(service), exact, is_ruled_out)

    def _hand_over(self) -> None:
        """The detailed router gets the plain pipes that the fast path has failed, or may have done badly."""
        layout = self._layout
        for owner in layout.in_turn(layout.laid):
            if isinstance(finder := layout.finders[owner], LatticeFinder) and finder.doubts(layout.alone[owner]):
                with suppress(Unroutable):
                    take_if_cheaper(layout, self._detailed(finder.service))
        for finder in list(layout.deferred.values()):
            if isinstance(finder, LatticeFinder):
                self._enter(finder.service, partial(self._detailed, finder.service, finder.is_ruled_out))
        place(layout, self._watch)

    def _settle(self) -> None:
        place(self._layout, self._watch)
        self._negotiate()

    def _negotiate(self) -> None:
        negotiate(self._layout, self._watch)
        self._explain_left_out()

    def _explain_left_out(self, but_for: Collection[int] = ()) -> None:
        layout = self._layout
        for owner in sorted(layout.finders.keys() - layout.laid.keys() - {*but_for}):
            layout.explain(owner, why_left_out(layout, owner))

    def _watch_planning(self, stage: str, share: float) -> None:
        self._report(stage, share, None)

    def _watch(self, stage: str, share: float) -> None:
        def so_far() -> SoFar:
            pipes = self._layout.presentable()
            return SoFar([laid.route for laid in pipes.values()], self.flow.bounds.of(pipes))

        self._report(stage, share, so_far)


def _stopped(service: Service, clock: Clock) -> Route:
    cause = clock.stopped or "out_of_time"
    return Route.unrouted(service.id, cause, _STOPPED[cause])


def _empty_layout(request: Request, services: Sequence[Service], clock: Clock) -> Layout:
    """A layout that holds the kept routes, and spares the nozzles of the services that are not routed yet.

    Raises Stopped, but never for plans alone: the planners have an answer however little time there is.
    """
    project = request.project
    is_all_plans = request.plan_only and all(service.domain != "grid" for service in services)
    world = World(
        project, [pipe for service in services for pipe in _pipes_of(service)], None if is_all_plans else clock
    )
    layout = Layout(world, [world.owner_of[route.id] for route in request.kept], Effort(clock), request.seed)
    for route in request.kept:
        with suppress(IndexError, ValueError):  # a route too broken to have a shape is not in anyone's way
            world.set_body(world.owner_of[route.id], route_body(project.service_by_id[route.id], route))
    busy = {each.id for each in request.services} | {route.id for route in request.kept}
    for service in project.services:
        if service.id not in busy and not service.sizing:
            pipe = min(_pipes_of(service), key=lambda pipe: pipe.outer_radius)
            length = shortest_leg(pipe.min_straight, 0.0, pipe.bend_radius)
            ends = [
                (np.array(each.at), np.array(each.direction or (0, 0, 0)))
                for each in project.terminals(service).values()
            ]
            leads = [run_body([at, at + length * direction], pipe) for at, direction in ends]
            layout.spare(world.owner_of[service.id], np.concatenate([NO_BODY, *leads]))
    return layout


def _pipes_of(service: Service) -> list[Pipe]:
    """By link. With sizing, the largest that it may have."""
    return [pipe_for(service, link, sum(node_flows(service))) for link in range(len(service.all_links))]
