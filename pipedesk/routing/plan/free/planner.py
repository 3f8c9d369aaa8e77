"""Hands each free service to the planner that suits it."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from pipedesk.model import Service
from pipedesk.routing.control import Clock
from pipedesk.routing.links import is_network
from pipedesk.routing.plan.free.networks import plan_network
from pipedesk.routing.plan.free.plan import FreePlan
from pipedesk.routing.plan.free.regions import plan_regions
from pipedesk.routing.request import Request

STAGE = "Planning services at any angle"
_SHARE_FOR_PLANNING = 0.4
"""Of a time limit, where the run has more to do."""


def plan_free(
    request: Request, services: Sequence[Service], clock: Clock, report: Callable[[str, float], None]
) -> list[FreePlan]:
    """A plan for each service, in their order. When the clock says stop, each is the best so far.

    They share the time by their numbers of nodes. The small ones go first, and leave what they do not need.
    """
    has_all_the_time = request.plan_only and all(service.domain == "free" for service in request.services)
    deadline = time.monotonic() + clock.seconds_left * (1 if has_all_the_time else _SHARE_FOR_PLANNING)
    plans, done, total = {}, 0, sum(len(service.nodes) for service in services)

    def watch(before: int, nodes: int, share: float) -> None:
        report(STAGE, (before + share * nodes) / total)

    for service in sorted(services, key=lambda service: len(service.nodes)):
        now, nodes = time.monotonic(), len(service.nodes)
        own_clock = replace(clock, deadline=now + (deadline - now) * nodes / (total - done))
        plans[service.id] = (plan_network if is_network(service) else plan_regions)(
            request.project,
            service,
            method=request.method,
            clock=own_clock,
            seed=request.seed,
            watch=partial(watch, done, nodes),
        )
        done += nodes
    return [plans[service.id] for service in services]
