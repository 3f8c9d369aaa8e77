"""One routing run, from the request to the checked result."""

import math
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from threading import Event
from typing import TYPE_CHECKING, Literal

from pipedesk.model import Project, Result, Route
from pipedesk.model.results import price_by_flow
from pipedesk.routing.control import Clock, Progress
from pipedesk.routing.diagnose.wording import listed
from pipedesk.routing.multicommodity.allowance import refuse_too_large, uses_flow_model
from pipedesk.routing.reporter import COMPILING_SHARE, Reporter
from pipedesk.routing.request import Request
from pipedesk.routing.sizing import is_outdated
from pipedesk.routing.validation import Validator, merit
from pipedesk.routing.warming import COMPILING, is_warm, routers_for, warm_up

if TYPE_CHECKING:
    from pipedesk.routing.solve import Solution

_SECONDS_TO_CHECK, _MOST_FOR_CHECKING = 0.001, 0.2
"""For each service, and as a share of the time limit. The search leaves that time for the last check."""
_SAME_COST = 1e-8
"""Relative."""


class FalseBound(RuntimeWarning):
    """A fault in a router. The result is sound without its bound, and the tests make this an error."""


def route(
    project: Project,
    *,
    services: Iterable[str] | None = None,
    method: str = "auto",
    plan_only: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    mix: Sequence[int] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Result:
    """Routes some services together, by default all. Raises InputError.

    Locked routes, and the saved routes of other services, stay put and are part of the result.
    The run stops by itself, and the same seed gives the same result. After `time_limit` seconds, or once
    `cancel` is set, it returns the best layout so far. Whatever it calls routed has passed the checker.
    `mix` is for `flow-decomposition`: its most parallel, cluster and sequential iterations.
    """
    from pipedesk.routing.solve import solve  # the window opens without waiting for the routers

    request = Request.of(project, services, method, plan_only, time_limit, seed, mix)
    refuse_too_large(request)
    left_for_later = _prepare(request, on_progress)

    started = time.monotonic()
    for_checking = min(_SECONDS_TO_CHECK * len(request.services), _MOST_FOR_CHECKING * request.time_limit)
    clock = Clock(started + request.time_limit - for_checking, cancel)
    validator = Validator(request, clock)
    reporter = Reporter(on_progress, validator, len(request.services), method)

    def prepare(router: str) -> None:
        if router in left_for_later:
            warm_up({router}, lambda _: reporter.report(COMPILING, 0.0))

    solution = solve(request, clock, reporter.report, prepare)
    routed, unrouted, notes = _checked(request, validator, solution)

    by_id = {route.id: route for route in (*validator.stale, *validator.kept, *unrouted, *routed)}
    kept_cost = math.fsum(route.cost or 0.0 for route in validator.kept)
    cost = kept_cost + math.fsum(route.cost or 0.0 for route in routed)
    bound = None
    if solution.lower_bound is not None and {route.id for route in routed} == solution.bounded and routed:
        bound = _true_bound(kept_cost + solution.lower_bound, cost, _are_all_found(solution, routed))
    price_bound = _price_bound(solution, routed, validator.kept)
    reporter.finish(routed, cost, bound)
    return Result(
        method=method,
        status=_status(solution, routed, [*validator.stale, *unrouted], bound == cost),
        cost=cost,
        lower_bound=bound,
        seconds=round(time.monotonic() - started, 3),
        services=tuple(by_id[service.id] for service in project.services if service.id in by_id),
        **({"price_bound": price_bound} if price_bound else {}),
        **({"plan_only": True} if plan_only else {}),
        **({"notes": notes} if notes else {}),
    )


def _prepare(request: Request, on_progress: Callable[[Progress], None] | None) -> set[str]:
    """Returns the routers that were left for later, because a run often does without them.

    `auto` needs the flow model only at its end, so that waits where slower routers come first. Nothing waits if it
    would then eat into a time limit.
    """

    def tell(stage: str, share: float = 0.0) -> None:
        if on_progress:
            on_progress(Progress(stage, COMPILING_SHARE * share, 0, len(request.services)))

    has_obstacles = bool(request.project.obstacles or request.project.zones)
    routers = routers_for(request.services, request.plan_only, has_obstacles) - {"flow"}
    later = set[str]()
    if request.time_limit == math.inf:
        later = routers & {"hard pipes"}
    if uses_flow_model(request):
        can_wait = request.method == "auto" and request.time_limit == math.inf and routers - later != {"plain"}
        (later if can_wait else routers).add("flow")
    now = routers - later
    if not is_warm(now):
        tell("Preparing the router")
    warm_up(now, partial(tell, COMPILING), later)
    return later


def _checked(
    request: Request, validator: Validator, solution: "Solution"
) -> tuple[list[Route], list[Route], tuple[str, ...]]:
    """The routed and the unrouted services, and the notes. A run never loses a good saved layout for a worse one."""
    notes = [*request.notes, *solution.notes]
    had = ((service, request.project.route_by_id.get(service.id)) for service in request.services)
    saved = [x for service, x in had if x and x.routed and not (request.plan_only or is_outdated(service, x))]
    found = {route.id: route for route in solution.routes if route.routed}
    routed, faults = validator.sift([*found.values(), *(route for route in saved if route.id not in found)])
    if saved:
        saved_ids = {route.id for route in saved}
        as_saved, _ = validator.sift([*saved, *(route for route in routed if route.id not in saved_ids)])
        is_no_worse = merit(request.project, as_saved) >= merit(request.project, routed)
        if is_no_worse and (staying := [route.id for route in as_saved if route.id in saved_ids]):
            routed = as_saved
            notes.append(_why_they_stay(staying, len(staying) == len(routed)))
    passed = {route.id for route in routed}
    unrouted = [
        Route.unrouted(route.id, "blocked", f"the checker refused its route: {faults.get(route.id, 'it clashes')}")
        if route.routed
        else route
        for route in solution.routes
        if route.id not in passed
    ]
    return routed, unrouted, tuple(notes)


def _why_they_stay(names: Sequence[str], are_all: bool) -> str:
    if are_all:
        return "No better layout was found, so the saved routes stay."
    keep = "keep their saved routes" if len(names) > 1 else "keeps its saved route"
    return f"{listed(names)} {keep}, as nothing better was found."


def _price_bound(solution: "Solution", routed: list[Route], kept: list[Route]) -> float | None:
    priced = [route.id for route in routed if price_by_flow([route])]
    if not priced or not solution.price_bounds.keys() >= set(priced):
        return None
    bound = price_by_flow(kept) + math.fsum(solution.price_bounds[name] for name in priced)
    return _true_bound(bound, price_by_flow([*kept, *routed]), _are_all_found(solution, routed))


def _are_all_found(solution: "Solution", routed: list[Route]) -> bool:
    """Rather than saved routes that have stayed."""
    found = {route.id: route.runs for route in solution.routes}
    return all(route.runs == found.get(route.id) for route in routed)


def _true_bound(bound: float, cost: float, must_hold: bool) -> float | None:
    """A saved route may lie off the lines searched and undercut their bound, which then says nothing."""
    if abs(cost - bound) <= _SAME_COST * abs(cost):
        return cost
    if bound > cost and must_hold:
        warnings.warn(f"A lower bound of {bound} is above the cost of {cost}.", FalseBound, stacklevel=1)
    return bound if bound < cost else None


def _status(
    solution: "Solution", routed: list[Route], unrouted: list[Route], meets_bound: bool
) -> Literal["optimal", "feasible", "partial", "infeasible"]:
    if not unrouted:
        return "optimal" if meets_bound else "feasible"
    none_can = not routed and all(route.cause == "impossible" for route in solution.routes) and bool(solution.routes)
    return "infeasible" if none_can or solution.proved_infeasible else "partial"
