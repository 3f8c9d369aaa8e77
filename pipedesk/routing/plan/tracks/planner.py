"""`plan_tracks`: from services to a plan."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from pipedesk.model import InputError, Project, Route, Service
from pipedesk.routing.control import Clock, Progress, Stopped
from pipedesk.routing.diagnose.wording import named
from pipedesk.routing.plan.tracks import auto, exact
from pipedesk.routing.plan.tracks.board import Board
from pipedesk.routing.plan.tracks.demand import Demand
from pipedesk.routing.plan.tracks.easing import ease
from pipedesk.routing.plan.tracks.graph import TrackGraph
from pipedesk.routing.plan.tracks.headers import join_headers
from pipedesk.routing.plan.tracks.loading import Loading
from pipedesk.routing.plan.tracks.one_service import best_fit
from pipedesk.routing.plan.tracks.plan import Limits, TrackPlan
from pipedesk.routing.plan.tracks.reasons import lack_of_room, why_not_alone
from pipedesk.routing.plan.tracks.runs import route_of
from pipedesk.routing.plan.tracks.thesis import cbs
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.world.vectors import Floats

METHODS = ("auto", "exact", "cbs-mtpr")
_STAGE = "Planning tracks"
_STOPPED = {
    "cancelled": "the run was cancelled before a way through the tracks was found for it",
    "out_of_time": "time ran out before a way through the tracks was found for it. This is no proof that there is none",
}
_FINISHING_SECONDS_A_SERVICE = 0.003
_EFFORT_IN_ALL = 300
"""For finding what each service would do alone. A few services get more each than many do."""


def plan_tracks(
    project: Project,
    graph: TrackGraph,
    services: Sequence[Service],
    *,
    method: str = "auto",
    fixed: Iterable[Route] = (),
    limits: Limits | None = None,
    start: TrackPlan | None = None,
    for_laying: bool = False,
    seed: int = 0,
    clock: Clock | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> TrackPlan:
    """Plans some of the project's track services together: as many as fit, at the least cost that it finds.

    The `fixed` routes of other services keep their fills. `start` is an earlier plan of these services on this graph,
    which is only mended, whatever the method: a service moves if it breaks one of the `limits`, or to let in one that
    does. Under limits there is no bound. `for_laying` prefers one header to two pipes side by side, at some cost.

    `auto` and `cbs-mtpr` stop by themselves, and give the same plan for the same seed, whatever the order of the
    services. `exact` runs until it has a proof. When the clock says stop, each returns its best plan so far.
    """
    if method not in METHODS:
        raise InputError(f'Tracks have no method "{method}". There are {named(METHODS)}.')
    asked = {service.id for service in services}
    fixed_fills = graph.fills(project, (route for route in fixed if route.id not in asked))
    planning = _Planning(project, graph, services, fixed_fills, limits or Limits(), clock or Clock(), on_progress)
    with planning.until_stopped():
        planning.enter_services()
        if start:
            planning.mend(start, seed)
        else:
            planning.search(method, seed)
    if for_laying:
        with suppress(Stopped):
            join_headers(planning.board)
    return planning.plan()


class _Planning:
    def __init__(
        self,
        project: Project,
        graph: TrackGraph,
        services: Sequence[Service],
        fixed_fills: Mapping[str, Floats],
        limits: Limits,
        clock: Clock,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self.project, self.graph, self.services, self.fixed_fills = project, graph, services, fixed_fills
        self.limits, self.clock, self.on_progress = limits, clock, on_progress
        self.refused: dict[str, Unroutable] = {}
        self.reasons: dict[int, str] = {}
        """Those that a method gives itself, by place on the board."""
        self.stopped = False
        self.fraction, self.search_share = 0.0, 0.95
        room = (graph.capacities - sum(fixed_fills.values())).clip(0)
        # The search stops a little early, to leave time for easing.
        spared = min(0.1 * clock.seconds_left, _FINISHING_SECONDS_A_SERVICE * len(services))
        search_clock = replace(clock, deadline=clock.deadline - spared)
        self.board = Board(graph, room, search_clock, self._watch_search)

    def enter_services(self) -> None:
        effort = 2 if self.limits else max(4, min(60, _EFFORT_IN_ALL // max(1, len(self.services))))
        for service in sorted(self.services, key=lambda each: each.id):
            self._watch(0.0, 0)
            try:
                demand = Demand(self.project, service, self.graph, self.limits, self.clock)
                if (alone := best_fit(demand, self.board.room, effort)).bound == math.inf:
                    raise why_not_alone(self.project, service, self.graph, self.fixed_fills, self.clock)
                self.board.enter(demand, alone)
            except Unroutable as fault:
                self.refused[service.id] = fault

    def search(self, method: str, seed: int) -> None:
        board = self.board
        if not board.demands:
            return
        if method == "cbs-mtpr":
            cbs.solve(board, self.reasons)
            return
        self.search_share = 0.5 if method == "exact" else self.search_share
        with self.until_stopped():
            auto.search(board, seed)
            if method == "exact":
                exact.prove(board)
        with suppress(Stopped):
            ease(board, board.routed)

    def mend(self, start: TrackPlan, seed: int) -> None:
        board = self.board
        trees = [start.trees.get(demand.id) for demand in board.demands]
        kept = [
            demand.option(tree) if tree and demand.permits(tree) else None
            for demand, tree in zip(board.demands, trees, strict=True)
        ]
        board.offer(kept)
        with self.until_stopped():
            auto.repair(board, seed, [each for each in board.everyone if trees[each] and not board.best[each]])
        with suppress(Stopped):
            ease(board, [each for each in board.routed if board.best[each] is not kept[each]])

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        try:
            yield
        except Stopped:
            self.stopped = True

    def plan(self) -> TrackPlan:
        board = self.board
        routes = {name: Route.unrouted(name, fault.cause, fault.reason) for name, fault in self.refused.items()}
        taken = {
            demand.id: (demand, option) for demand, option in zip(board.demands, board.best, strict=True) if option
        }
        routes |= {name: route_of(demand, option) for name, (demand, option) in taken.items()}
        routes |= self._left_out()
        cause = board.clock.stopped or "out_of_time"
        self._watch(1.0, len(taken))
        faults = {fault.cause for fault in self.refused.values()}
        proofs_hold = not self.limits
        return TrackPlan(
            routes=tuple(routes.get(x.id) or Route.unrouted(x.id, cause, _STOPPED[cause]) for x in self.services),
            cost=board.cost,
            lower_bound=board.bound if proofs_hold else None,
            proved_optimal=proofs_hold and len(taken) == len(self.services) and not board.gap,
            proved_infeasible="impossible" in faults
            or (proofs_hold and (board.proved_infeasible or "blocked" in faults)),
            notes=(*self.graph.notes, *dict.fromkeys(board.notes if proofs_hold else ())),
            trees={name: option.tree for name, (_, option) in taken.items()},
        )

    def _left_out(self) -> dict[str, Route]:
        """Those on the board that lost to the others, rather than to the clock."""
        board, found = self.board, {}
        proved = board.proved_infeasible and not self.limits
        if board.complete or (self.stopped and not proved and not self.reasons):
            return {}
        room, fills = Loading(board.room, board.best).room, dict(self.fixed_fills)
        for demand, option in zip(board.demands, board.best, strict=True):
            if option:
                fills[demand.id] = np.bincount(option.stretches, option.fills, len(room)).astype(float)
        for service, demand in enumerate(board.demands):
            if board.best[service]:
                continue
            if reason := self.reasons.get(service):
                found[demand.id] = Route.unrouted(demand.id, "blocked", reason)
            elif proved or not self.stopped:
                with suppress(Stopped):
                    lack = lack_of_room(demand, room, fills, board.alone[service].option)
                    lead = "not all services fit" if proved else "no room was found for it"
                    found[demand.id] = Route.unrouted(demand.id, "blocked", f"{lead}: {lack}")
        return found

    def _watch_search(self, share: float, routed: int) -> None:
        self._watch(self.search_share * min(share, 1.0), routed)

    def _watch(self, share: float, routed: int) -> None:
        self.fraction = max(self.fraction, share)
        if self.on_progress:
            self.on_progress(Progress(_STAGE, self.fraction, routed, len(self.services)))
