"""The checker's last word: no route leaves a run without passing here."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from pipedesk.checking import Checker
from pipedesk.model import Project, Route
from pipedesk.model.results import price_by_flow
from pipedesk.routing.control import Clock, Stopped
from pipedesk.routing.request import Request
from pipedesk.routing.sizing import sized


class Validator:
    def __init__(self, request: Request, clock: Clock) -> None:
        self._checker, self._plan_only = Checker(request.project), request.plan_only
        if not request.plan_only:
            with suppress(Stopped):  # among many meshes it takes seconds, which must not come after the time limit
                self._checker.prepare(clock.check)
        self.kept: list[Route] = []
        """The saved routes that stay put and keep to the rules, with their true costs."""
        self.kept, faults = self.sift(request.kept)
        self.stale = [
            Route.unrouted(name, "stale", f"its saved route breaks a rule: {faults[name]}") for name in faults
        ]

    def sift(self, routes: Iterable[Route]) -> tuple[list[Route], dict[str, str]]:
        """The routes that pass among the kept ones, with their true costs; and what is wrong with each of the rest.

        Of two that clash, the later one goes.
        """
        passing = {route.id: route.model_copy(update={"cost": None}) for route in routes}
        turn, faults = {name: place for place, name in enumerate(passing)}, dict[str, str]()
        while passing:
            report = self._checker.check([*self.kept, *passing.values()], plan_only=self._plan_only)
            if not report.findings:
                return _priced(passing.values(), report.costs), faults
            before = len(faults)
            for finding in report.findings:
                parties = [name for name in (finding.service, finding.other) if name in turn]
                if parties and not any(name in faults for name in parties):
                    faults[max(parties, key=turn.__getitem__)] = finding.message
            if len(faults) == before:  # such as a track that is overfull, and is blamed on a kept route
                faults[next(reversed(passing))] = report.findings[0].message
            passing = {name: route for name, route in passing.items() if name not in faults}
        return [], faults


def _priced(routes: Iterable[Route], costs: Mapping[str, float]) -> list[Route]:
    return [route.model_copy(update={"cost": costs[route.id]}) for route in routes]


def merit(project: Project, routes: Sequence[Route]) -> tuple[int, float, float]:
    """A free service that is sized by flow is laid for its price, and the cheapest network is seldom the shortest."""
    services = [project.service_by_id[route.id] for route in routes]
    price = price_by_flow(
        sized(service, route)
        for service, route in zip(services, routes, strict=True)
        if service.sizing and service.domain == "free"
    )
    return len(routes), -round(price, 2), -sum(route.cost or 0.0 for route in routes)
