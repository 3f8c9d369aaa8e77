"""Applies every rule to a set of routes."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pipedesk.checking.bodies import Body, Layout, body_of
from pipedesk.checking.clashes import clash_findings
from pipedesk.checking.cost import free_plan_cost, route_cost
from pipedesk.checking.ducts import stray_findings, stray_valve_findings
from pipedesk.checking.pipework import pipework_findings
from pipedesk.checking.report import Finding, Report, Rule, figure, worst_of
from pipedesk.checking.surroundings import Surroundings, space_findings
from pipedesk.checking.topology import node_findings, tree_findings
from pipedesk.checking.track_map import TrackMap
from pipedesk.checking.track_plans import TrackPlan, capacity_findings, track_plan
from pipedesk.geometry.centre_line import centre_line
from pipedesk.geometry.distances import narrowest_gaps
from pipedesk.geometry.shapes import table_of
from pipedesk.model import Point, Project, Result, Route, Service


def check(project: Project, result: Result | None = None) -> Report:
    """Checks a result, and the costs that it states, or else the project's saved routes.

    However broken the routes are, the answer is a report, not an exception.
    """
    if result is None:
        return Checker(project).check(project.routes)
    report = Checker(project).check(result.services, result.plan_only)
    return replace(report, findings=(*report.findings, *_misstated_costs(project, result, report)))


def warm_up() -> None:
    """Compiles the kernels, or loads them from disk, so that the first check need not."""
    nothing, no_rows = table_of([]), np.empty(0, np.int64)
    narrowest_gaps(nothing, nothing, (no_rows, no_rows), np.empty(0))


@dataclass(frozen=True)
class _Verdict:
    """What can be said of one route by itself."""

    route: Route
    findings: list[Finding]
    cost: float
    body: Body | None
    plan: TrackPlan | None


class Checker:
    """Checks many layouts of one project. It prepares the obstacles once, and remembers each service's last route."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._track_map = TrackMap(project.tracks)
        self._verdicts: dict[tuple[str, bool], _Verdict] = {}
        self._surroundings: Surroundings | None = None
        self._cleared = frozenset[Body]()
        """Bodies that are clear of each other and of the surroundings."""

    def after_edit(self, project: Project) -> "Checker":
        """A checker for an edited project, which starts with whatever this one knows that is still true."""
        old, heir = self.project, Checker(project)
        heir._surroundings = self._surroundings
        if project.allowed_skew != old.allowed_skew:
            return heir
        same_tracks, same_nozzles = project.tracks == old.tracks, project.nozzles == old.nozzles
        same_prices = all(getattr(project, key) == getattr(old, key) for key in ("costs", "zones", "holes", "space"))
        for (name, plan_only), verdict in self._verdicts.copy().items():
            service, was = project.service_by_id.get(name), old.service_by_id[name]
            if not service or not (service is was or service == was) or (verdict.plan and not same_tracks):
                continue
            if not same_nozzles and project.terminals(service) != old.terminals(was):
                continue
            if same_prices:
                heir._verdicts[name, plan_only] = verdict
            elif verdict.body:
                cost = route_cost(project, service, verdict.body.line, project.terminals(service).values())
                heir._verdicts[name, plan_only] = replace(verdict, cost=cost)
        return heir

    def prepare(self, between_obstacles: Callable[[], None]) -> None:
        """Makes the obstacles ready to measure against, as the first check would. The callback may raise to stop it."""
        self._surroundings = Surroundings(self.project, self._surroundings, between_obstacles)

    def check(self, routes: Iterable[Route], plan_only: bool = False) -> Report:
        """The costs that the routes state are not looked at."""
        findings: list[Finding] = []
        verdicts: dict[str, _Verdict] = {}
        for route in routes:
            service = self.project.service_by_id.get(route.id)
            if service is None or route.id in verdicts:
                fault = "has two routes" if service else "is no service of this project"
                at = _start_of(self.project, route)
                findings.append(Finding(Rule.TREE, route.id, None, at, None, None, f"{route.id} {fault}."))
            elif route.routed:
                verdicts[route.id] = self._verdict(service, route, plan_only)
                findings += verdicts[route.id].findings
        if bodies := [verdict.body for verdict in verdicts.values() if verdict.body and verdict.body.pieces]:
            clashes, intrusions = self._placement_findings(bodies)
            findings = [*worst_of([*findings, *clashes]), *intrusions]
        plans = [verdict.plan for verdict in verdicts.values() if verdict.plan]
        findings += capacity_findings(self._track_map, plans)
        long_leads = (lead for plan in plans for lead in plan.long_leads)
        findings += [
            lead.finding for lead in long_leads if not self._barriers().lie_between(lead.terminal, lead.nearest)
        ]
        return Report(
            findings=tuple(sorted(findings, key=lambda finding: (finding.rule, finding.service))),
            costs={service: verdict.cost for service, verdict in verdicts.items()},
            unrouted=tuple(service.id for service in self.project.services if service.id not in verdicts),
        )

    def _placement_findings(self, bodies: list[Body]) -> tuple[list[Finding], list[Finding]]:
        """Against each other, and against the surroundings. What an earlier check cleared is not measured again."""
        cleared = self._cleared
        if not (unproved := [body for body in bodies if body not in cleared]):
            return [], []
        clashes, layout = list(clash_findings(Layout(bodies), cleared)), Layout(unproved)
        intrusions = [*self._barriers().findings(layout), *space_findings(self.project.space, layout)]
        at_fault = {finding.service for finding in (*clashes, *intrusions)}
        self._cleared = frozenset(body for body in bodies if body.service.id not in at_fault)
        return clashes, intrusions

    def _barriers(self) -> Surroundings:
        if self._surroundings is None or self._surroundings.project is not self.project:
            self._surroundings = Surroundings(self.project, self._surroundings)
        return self._surroundings

    def _verdict(self, service: Service, route: Route, plan_only: bool) -> _Verdict:
        last = self._verdicts.get((service.id, plan_only))
        if last is None or (last.route.runs, last.route.nodes) != (route.runs, route.nodes):
            last = self._verdicts[service.id, plan_only] = self._judge(service, route, plan_only)
        return last

    def _judge(self, service: Service, route: Route, plan_only: bool) -> _Verdict:
        terminals = self.project.terminals(service)
        findings = [*tree_findings(service, route, terminals), *node_findings(service, route, terminals)]
        plan = track_plan(self._track_map, service, route, terminals) if service.domain == "tracks" else None
        findings += plan.findings if plan else []
        if plan_only and service.domain != "grid":
            if plan and not plan.findings:
                findings += stray_valve_findings(self._track_map, plan, route, terminals)
            cost = plan.cost if plan else free_plan_cost(service, route)
            return _Verdict(route, worst_of(findings), cost, None, plan)
        line, body = centre_line(service, route), None
        if not plan_only:
            body = body_of(service, line, terminals)
            findings += pipework_findings(service, route, line, terminals, self.project.allowed_skew)
            if plan and not plan.findings:
                findings += stray_findings(self._track_map, plan, body, terminals)
        cost = route_cost(self.project, service, line, terminals.values())
        return _Verdict(route, worst_of(findings), cost, body, plan)


def _misstated_costs(project: Project, result: Result, report: Report) -> Iterator[Finding]:
    """The total is named only where no service's cost explains it."""

    def misstated(service: str, at: Point, stated: float | None, true: float) -> Iterator[Finding]:
        if stated is not None and not math.isclose(stated, true, rel_tol=1e-6, abs_tol=0.01):
            costs = f"is said to cost {figure(stated, true)}, but costs {figure(true, stated)}"
            message = f"{service or 'The result'} {costs}."
            yield Finding(Rule.STATED_COST, service, None, at, stated, true, message)

    findings = [
        finding
        for service, cost in report.costs.items()
        for route in [result.route_by_id[service]]
        for finding in misstated(service, _start_of(project, route), route.cost, cost)
    ]
    yield from findings or misstated("", project.space.centre, result.cost, report.cost)


def _start_of(project: Project, route: Route) -> Point:
    return route.runs[0].points[0] if route.runs else project.space.centre
