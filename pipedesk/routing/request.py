"""What a caller asks of a run, checked."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import NamedTuple

from pipedesk.model import InputError, Project, Route, Service
from pipedesk.model.errors import did_you_mean
from pipedesk.model.ids import require_known
from pipedesk.routing.diagnose.wording import listed
from pipedesk.routing.links import is_network, is_plain

_DOMAINS_BY_METHOD = {
    "auto": {"grid", "tracks", "free"},
    "exact": {"grid", "tracks", "free"},
    "cbs-mtpr": {"tracks"},
    "flow-corridor": {"plain"},
    "flow-decomposition": {"plain"},
    "five-opt": {"networks"},
}
METHODS = tuple(_DOMAINS_BY_METHOD)
HEURISTICS = ("flow-corridor", "flow-decomposition")
FLOW_METHODS = ("exact", *HEURISTICS)
"""With any other, plain pipes in open space are routed as by `auto`."""
MOST_ITERATIONS = 200


class IterationMix(NamedTuple):
    """How many iterations of each kind `flow-decomposition` may make. The defaults are the paper's."""

    parallel: int = 2
    cluster: int = 16
    sequential: int = 2


def router_of(service: Service) -> str:
    """Its domain, or the kind of service within that which has a router of its own."""
    if service.domain == "free":
        return "networks" if is_network(service) else "regions"
    if service.domain == "grid":
        return "plain" if is_plain(service) else "branches"
    return service.domain


def _applies(method: str, service: Service) -> bool:
    return bool({service.domain, router_of(service)} & _DOMAINS_BY_METHOD[method])


def methods_for(services: Iterable[Service]) -> list[str]:
    """The default, and the others that apply to at least one of these services."""
    kinds = {router_of(service): service for service in services}.values()
    return [method for method in METHODS if method == METHODS[0] or any(_applies(method, each) for each in kinds)]


@dataclass(frozen=True)
class Request:
    project: Project
    services: tuple[Service, ...]
    """Those to route, by id: the order in the file must not matter."""
    kept: tuple[Route, ...]
    """Saved routes that stay put."""
    method: str
    plan_only: bool
    time_limit: float
    seed: int
    mix: IterationMix
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        project: Project,
        services: Iterable[str] | None,
        method: str,
        plan_only: bool,
        time_limit: float | None,
        seed: int,
        mix: Sequence[int] | None = None,
    ) -> "Request":
        """Raises InputError."""
        if method not in METHODS:
            raise InputError(f'"{method}" is no method.{did_you_mean(str(method), METHODS)} Use {", ".join(METHODS)}.')
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
            raise InputError(f"The time limit is {time_limit}. Give a number of seconds above 0.")
        if not isinstance(seed, Integral):
            raise InputError(f"The seed is {seed}. Give a whole number.")
        asked = set(
            project.service_by_id if services is None else [services] if isinstance(services, str) else services
        )
        for name in sorted(asked):
            require_known(name, project.service_by_id, "The selection", "service")
        saved = [route for route in project.routes if route.routed]
        locked = sorted(route.id for route in saved if route.locked and route.id in asked)
        chosen = tuple(project.service_by_id[name] for name in sorted(asked.difference(locked)))
        notes = [f"Locked, and left in place: {listed(locked)}."] if locked else []
        if others := [service.id for service in chosen if not _applies(method, service)]:
            notes.append(f"{method} is not available for {listed(others)}, so auto was used there.")
        return cls(
            project=project,
            services=chosen,
            kept=tuple(route for route in saved if route.locked or route.id not in asked),
            method=method,
            plan_only=plan_only,
            time_limit=math.inf if time_limit is None else float(time_limit),
            seed=int(seed),
            mix=IterationMix() if mix is None else checked_mix(mix),
            notes=tuple(notes),
        )


def checked_mix(mix: Sequence[int]) -> IterationMix:
    """Raises InputError."""
    are_counts = isinstance(mix, Sequence) and all(isinstance(each, Integral) and each >= 0 for each in mix)
    if not (are_counts and len(mix) == len(IterationMix._fields) and 0 < sum(mix) <= MOST_ITERATIONS):
        raise InputError(
            f"The mix is {mix}. Give the numbers of parallel, cluster and sequential iterations, "
            f"such as 2,16,2, which add up to between 1 and {MOST_ITERATIONS}."
        )
    return IterationMix(*map(int, mix))
