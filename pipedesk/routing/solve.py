"""Hands each service to the router of its domain, and solves them all in one space."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from pipedesk.model import Pipe, Route, Service
from pipedesk.routing.control import Clock, SoFar, Stopped
from pipedesk.routing.free_pipes.finder import FreeFinder
from pipedesk.routing.free_pipes.notes import plan_notes
from pipedesk.routing.links import is_plain
from pipedesk.routing.multicommodity.stage import MulticommodityStage
from pipedesk.routing.negotiation.improvement import improve
from pipedesk.routing.negotiation.layout import Layout
from pipedesk.routing.negotiation.pathfinder import negotiate, squeeze_in, why_left_out
from pipedesk.routing.negotiation.placing import place
from pipedesk.routing.plan.free.plan import FreePlan
from pipedesk.routing.plan.free.planner import plan_free
from pipedesk.routing.request import Request
from pipedesk.routing.search.finder import Effort, Unroutable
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


def solve(request: Request, clock: Clock, report: Report, prepare_flow: Callable[[], None] = lambda: None) -> Solution:
    """`prepare_flow` is called if `auto` comes to need the flow model."""
    solution, services = Solution(), []
    for service in request.services:
        try:
            refuse_unsizable(service)
            services.append(service)
            solution.notes += sizing_notes(service)
        except Unroutable as why_not:
            solution.routes.append(Route.unrouted(service.id, why_not.cause, why_not.reason))
    if services:
        _Solving(request, services, clock, report, prepare_flow).fill(solution)
    return solution


class _Solving:
    def __init__(
        self,
        request: Request,
        services: Sequence[Service],
        clock: Clock,
        report: Report,
        prepare_flow: Callable[[], None],
    ) -> None:
        self._request, self._services, self._clock, self._report = request, services, clock, report
        self._layout = layout = _empty_layout(request, services, Effort(clock))
        self._context = layout.context
        self._in_open_space = [at_full_size(service) for service in services if service.domain == "grid"]
        on_tracks = [service for service in services if service.domain == "tracks"]
        self._tracks = TrackAssignment(request, on_tracks, layout) if on_tracks else None
        self._flow = MulticommodityStage(request, layout, self._watch, prepare_flow)
        self._free_plans: dict[str, tuple[Service, FreePlan]] = {}

    def fill(self, solution: Solution) -> None:
        tracks, plan_only = self._tracks, self._request.plan_only
        planned: Sequence[Route] = ()
        free = [service for service in self._services if service.domain == "free"]
        plans = plan_free(self._request, free, self._clock, lambda stage, share: self._report(stage, share, None))
        for service, each in zip(free, plans, strict=True):
            solution.notes += each.notes
            if plan_only:
                solution.add([each.route], each.lower_bound if each.route.routed else 0.0)
            else:
                self._enter_free(service, each)
                if service.sizing and each.lower_bound:
                    solution.price_bounds[service.id] = each.lower_bound
        if tracks:
            plan = tracks.plan(lambda stage, share: self._report(stage, share, None))
            solution.proved_infeasible = plan.proved_infeasible
            solution.notes += plan.notes
            if plan_only:
                solution.add(plan.routes, plan.lower_bound)
            else:
                planned = plan.routes
        with suppress(Stopped):
            self._lay(planned)
        self._add_pipes(solution, self._in_open_space if plan_only else self._services)
        solution.notes += self._flow.notes()
        solution.proved_infeasible |= self._flow.bounds.proved_infeasible
        if tracks and planned:
            solution.notes += tracks.plan_note([route for route in solution.routes if route.routed])
        for route in solution.routes:
            if route.id in self._free_plans:
                solution.notes += plan_notes(*self._free_plans[route.id], route)
        if self._clock.stopped:
            early = "cancelled" if self._clock.stopped == "cancelled" else "stopped at the time limit"
            solution.notes.append(f"The run was {early}. This is the best layout found until then.")

    def _enter_free(self, service: Service, plan: FreePlan) -> None:
        layout, self._free_plans[service.id] = self._layout, (service, plan)
        try:
            if not plan.route.routed:
                raise Unroutable(plan.route.cause or "blocked", plan.route.reason or "it has no plan")
            layout.add(FreeFinder(self._context, service, plan, _pipes_of(service)))
        except Unroutable as why:
            layout.fail(layout.world.owner_of[service.id], why)

    def _lay(self, planned: Sequence[Route]) -> None:
        layout, walls = self._layout, Walls(self._layout.world)
        if self._tracks:
            self._tracks.enter(planned)
        for service in self._in_open_space:
            self._clock.check()
            try:
                if is_plain(service):
                    layout.add(LatticeFinder(self._context, walls, service, len(self._in_open_space)))
                else:
                    exact = self._request.method == "exact"
                    layout.add(OpenSpaceFinder(self._context, service, _pipes_of(service), exact))
            except Unroutable as why:
                layout.fail(layout.world.owner_of[service.id], why)
        if self._flow.needs_auto:
            self._settle()
            if self._tracks and planned:
                self._tracks.plan_again(self._settle)
            improve(layout, self._watch)
            squeeze_in(layout)
        self._flow.run(self._settle)

    def _settle(self) -> None:
        layout = self._layout
        place(layout, self._watch)
        negotiate(layout, self._watch)
        for owner in sorted(layout.finders.keys() - layout.laid.keys()):
            layout.explain(owner, why_left_out(layout, owner))

    def _watch(self, stage: str, share: float) -> None:
        def so_far() -> SoFar:
            pipes = self._layout.presentable()
            return SoFar([laid.route for laid in pipes.values()], self._flow.bounds.of(pipes))

        self._report(stage, share, so_far)

    def _add_pipes(self, solution: Solution, services: Sequence[Service]) -> None:
        layout, cause = self._layout, self._clock.stopped or "out_of_time"
        pipes, routes = layout.presentable(), []
        for service in services:
            owner = layout.world.owner_of[service.id]
            unrouted = layout.failures.get(owner) or Route.unrouted(service.id, cause, _STOPPED[cause])
            routes.append(sized(service, pipes[owner].route) if owner in pipes else unrouted)
        solution.add(routes, self._flow.bounds.of(pipes))


def _empty_layout(request: Request, services: Sequence[Service], effort: Effort) -> Layout:
    """A layout that holds the kept routes, and spares the nozzles of the services that are not routed yet."""
    project = request.project
    world = World(project, [pipe for service in services for pipe in _pipes_of(service)])
    layout = Layout(world, [world.owner_of[route.id] for route in request.kept], effort, request.seed)
    for route in request.kept:
        with suppress(IndexError, ValueError):  # a route too broken to have a shape is not in anyone's way
            world.set_body(world.owner_of[route.id], route_body(project.service_by_id[route.id], route))
    busy = {each.id for each in request.services} | {route.id for route in request.kept}
    for service in project.services:
        if service.id not in busy and not service.sizing:
            pipe = min(_pipes_of(service), key=lambda pipe: pipe.outer_radius)
            length = pipe.min_straight + pipe.bend_radius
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
