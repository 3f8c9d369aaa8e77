"""What the planners of free services hand on."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from pipedesk.model import Point, Route, Run, Service
from pipedesk.routing.control import Clock
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.sizing import price_per_mm, run_flows, sized


@dataclass(frozen=True)
class FreePlan:
    route: Route
    """Straight lines with no bodies yet, at the plan's cost. Unrouted, with the reason, if there is no plan."""
    lower_bound: float | None
    """No plan of the service costs less."""
    notes: tuple[str, ...] = ()

    @classmethod
    def refused(cls, service: Service, why: Unroutable) -> Self:
        return cls(Route.unrouted(service.id, why.cause, why.reason), None)

    @classmethod
    def of(
        cls, service: Service, nodes: Mapping[str, Point], runs: Iterable[Run], bound: float, notes: tuple[str, ...]
    ) -> Self:
        """Sizes and prices the runs. A `bound` of infinity says that they are proved to be the best."""
        runs = tuple(sorted(runs, key=lambda run: run.link))
        route = sized(service, Route(id=service.id, nodes=nodes, runs=runs))
        prices = (price_per_mm(service.sizing, flow) if service.sizing else 1.0 for flow in run_flows(service, route))
        cost = math.fsum(price * run.length for price, run in zip(prices, runs, strict=True))
        return cls(route.replace(cost=cost), min(cost, bound), notes)


def unproved_note(service: Service, why: str) -> str:
    return f"The plan of {service.id} is not proved to be the best: {why}."


def why_stopped(clock: Clock) -> str:
    return "the run was cancelled first" if clock.stopped == "cancelled" else "time ran out first"
