"""The fast path: finds routes for a plain pipe in open space, on a lattice that is never stored.

What it cannot route, or routes doubtfully, goes to the detailed router.
"""

import math
from collections.abc import Sequence
from copy import copy

import numpy as np

from pipedesk.model import Route, Run, Service, Terminal
from pipedesk.routing.diagnose.terminals import open_outlets
from pipedesk.routing.refine.misalignment import brought_into_line
from pipedesk.routing.rules.costs import cost_model_of, run_cost, small_detour
from pipedesk.routing.rules.legs import least_cosine
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.rules.self_clash import runs_into_itself
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.finder import Laid, Persistence, SearchRequest, Unroutable
from pipedesk.routing.search.lattice.astar import Terms
from pipedesk.routing.search.lattice.courses import Courses, Outcome, terms_in
from pipedesk.routing.search.lattice.heuristic import Walls
from pipedesk.routing.search.lattice.lines import SAME_LINE, choose_lattice, has_lines_for_every_hole
from pipedesk.routing.search.lattice.nodes import NO_LINE, position
from pipedesk.routing.world.bodies import NO_BODY, boxes_of, run_body
from pipedesk.routing.world.vectors import HEADINGS, Floats

_EXACT = 1 + 1e-10
"""A weight on the heuristic that is just enough to run straight across a plateau of equal routes."""
_LADDERS = {
    "local": (),
    "brief": ((1.002, 2_500),),
    "quick": ((1.5, 10_000), (3.0, 15_000)),
    "firm": ((1.002, 10_000), (1.1, 10_000), (1.5, 15_000), (3.0, 25_000), (10.0, 200_000)),
    "long": ((1.002, 20_000), (1.2, 40_000), (2.0, 100_000), (4.0, 400_000)),
    "dogged": ((1.002, 30_000), (1.2, 60_000), (2.0, 200_000), (4.0, 600_000), (4.0, math.inf)),
}
"""The heuristic's weight and the most steps of each try. Tries change ends, as a dead end shows soonest from inside."""
_STEPS_FOR_BOUNDS = 4_000_000
"""Shared among the services of a run."""
_ROUGH = 1.15
"""A route found with more weight on the heuristic than this is worth a closer look."""
_DOUBTFUL = 1.25
"""Times its bound, a cost that may be far from the best."""
_STEPS_NEARBY = 25_000
_STEPS_MINDING = 60_000
_MOST_WIDENINGS = 3


class LatticeFinder:
    weight = 1

    def __init__(
        self, context: SearchContext, walls: Walls, service: Service, services_in_run: int = 1, is_dogged: bool = False
    ) -> None:
        """One that `is_dogged` searches its whole lattice before it gives up. Raises Unroutable."""
        world = self._world = context.world
        self._context, self._walls, self.service, self.pipe = context, walls, service, service.pipe()
        self._steps_for_bound = max(20_000, _STEPS_FOR_BOUNDS // services_in_run)
        self._is_dogged = is_dogged or world.project.grid.uniform
        self._persistence: Persistence = "dogged" if self._is_dogged else "firm"
        if not (self._is_dogged or has_lines_for_every_hole(world)):  # the global route is then the better bet
            self._steps_for_bound, self._persistence = 20_000, "quick"
        self.owner, self.width = world.owner_of[service.id], 2 * self.pipe.outer_radius
        self.terminals = _two_terminals(world.project.terminals(service), service)
        self._cost_model = cost_model_of(world.project, service)
        self.elbow = small_detour(self._cost_model, self.pipe)
        self.lower_bound: float | None = None
        self._is_exhausted = False
        self._barriers = world.barrier_penalties(service)
        self._all_outlets = [open_outlets(world, service, terminal, self.pipe) for terminal in self.terminals]
        self._fixed, self._widenings, self._lanes = self._barriers, 0, np.zeros((0, 3))
        self._beside: Floats | None = None
        self._use([[each for each in outlets if not each.burrows] for outlets in self._all_outlets])

    def moved_to(self, context: SearchContext) -> "LatticeFinder":
        twin = copy(self)
        twin._context, twin._world, twin.courses = context, context.world, self.courses.moved_to(context)
        return twin

    def prepare(self) -> None:
        self.courses.course(backward=True)

    @property
    def tries_every_outlet(self) -> bool:
        return all(len(used) == len(there) for used, there in zip(self._outlets, self._all_outlets, strict=True))

    @property
    def is_ruled_out(self) -> bool:
        """Whether it is proved to have no route. Only a uniform grid has no other lines to try."""
        return self._is_exhausted and self._world.project.grid.uniform and self.tries_every_outlet

    def alone(self, penalties: Floats, level: int = 0) -> Laid | None:
        self._fixed = penalties
        laid = self._best_alone()
        if laid is None and self._is_dogged and not self.tries_every_outlet:
            self._use(self._all_outlets)
            laid = self._best_alone()
        return laid

    def doubts(self, laid: Laid) -> bool:
        """Whether the detailed router may do much better: by a hole that has no lines here, or by skewing a leg."""
        project, terminals = self._world.project, {terminal.id: terminal for terminal in self.terminals}
        if laid is self._straight or project.grid.uniform:
            return False
        least = self._cost_model.length * np.ptp(self._ends, axis=0).sum() + 4 * self.elbow
        if not has_lines_for_every_hole(self._world) and laid.cost > _ROUGH * least:
            return True
        is_misaligned = brought_into_line(terminals, self.pipe, project.allowed_skew) != terminals
        return is_misaligned or laid.cost > _DOUBTFUL * (self.lower_bound or 0.0)

    def find(self, request: SearchRequest) -> Laid | None:
        direct, direct_penalty = self.direct(request.penalties)
        limit = min(request.limit, direct.cost + direct_penalty) if direct else request.limit
        points = self._climb(request, limit).points
        if points is not None and (laid := self.laid_along(points)).cost < limit:
            return laid
        return direct if direct and direct.cost + direct_penalty < request.limit else None

    def widen(self, beside: Sequence[Floats], along: Sequence[Floats] = ()) -> None:
        if self._world.project.grid.uniform or (self._widenings >= _MOST_WIDENINGS and not along):
            return
        if beside:
            self._widenings += 1
            self._beside = np.concatenate([NO_BODY if self._beside is None else self._beside, *beside])
        self._lanes = np.concatenate([self._lanes, *(boxes_of(lane).reshape(-1, 3) for lane in along)])
        self._use(self._outlets)
        self._best_alone()  # new lines may undercut the bound

    def _use(self, outlets: list[list[Outlet]]) -> None:
        """Lays out the lattice for these outlets."""
        self._outlets, self._ends = outlets, np.array([terminal.at for terminal in self.terminals])
        corners = [
            end + each.first_corner * each.direction
            for end, ways in zip(self._ends, outlets, strict=True)
            for each in ways
        ]
        self._lattice = choose_lattice(
            self._world, self.service, self.terminals, np.vstack([*corners, self._lanes]), self._beside
        )
        ends, walls = list(zip(self.terminals, outlets, strict=True)), self._walls.for_pipe(self.pipe, self._barriers)
        self.courses = Courses(self._context, self.pipe, self._cost_model, self._lattice, ends, walls)
        self._straight = self._straight_across()
        self.leads = np.concatenate([self._lead(0), self._lead(1)])

    def _lead(self, end: int) -> Floats:
        at, tips = self._ends[end], self.courses.leads[end].tips
        open_ways = np.flatnonzero(tips[:, 0] != NO_LINE)
        if len(open_ways) != 1 or self._straight:
            return run_body([at, at], self.pipe)
        corner = np.array(position(self._lattice, tuple(tips[open_ways[0]])))
        return run_body([at, corner - self.pipe.bend_radius * HEADINGS[open_ways[0]]], self.pipe)

    def _straight_across(self) -> Laid | None:
        """The route with no corner, which no lattice is needed for."""
        span = self._ends[1] - self._ends[0]
        skew = self._world.project.allowed_skew
        if np.sort(np.abs(span))[1] > SAME_LINE and np.abs(span).max() < math.cos(skew) * np.linalg.norm(span):
            return None
        for terminal, outlets, way in zip(self.terminals, self._outlets, (span, -span), strict=True):
            directions = [terminal.direction or outlet.direction for outlet in outlets]
            if not any(way @ direction >= least_cosine(skew) * np.linalg.norm(way) for direction in directions):
                return None
        laid, barriers = self.laid_along(self._ends), self._barriers.copy()
        for terminal in self.terminals:
            barriers[self._world.equipment_at(terminal, self.pipe, self._barriers)] = 0
        return None if self._world.clashes(laid.body, barriers) else laid

    def direct(self, penalties: Floats) -> tuple[Laid | None, float]:
        """The route with no corner, and its penalties."""
        if self._straight is None:
            return None, math.inf
        penalty = self._world.penalty_on(self._straight.body, penalties[: self._world.first_barrier])
        return (self._straight, penalty) if penalty < math.inf else (None, penalty)

    def _best_alone(self) -> Laid | None:
        """The best route among what cannot move. Sets the bound."""
        direct, _ = self.direct(self._fixed)
        limit = direct.cost if direct else math.inf
        exact = self._terms(SearchRequest(self._fixed), limit, _EXACT)
        for backward, share in ((False, 0.02), (True, 0.02), (False, 1.0)):
            outcome = self.courses.search(exact, backward, max(5_000, share * self._steps_for_bound))
            if outcome.points is not None or outcome.exhausted:
                break
        if outcome.exhausted:
            self.lower_bound, self._is_exhausted = limit, direct is None
            return direct
        self.lower_bound = outcome.at_least if outcome.points is None else run_cost(self._cost_model, outcome.points)
        if outcome.points is None or self.touches_itself(outcome.points):
            outcome = self._climb(SearchRequest(self._fixed, persistence=self._persistence), limit)
        self._is_exhausted = outcome.exhausted and direct is None
        return direct if outcome.points is None else self.laid_along(outcome.points)

    def _climb(self, request: SearchRequest, limit: float) -> Outcome:
        """Searches ever more greedily until a route turns up."""
        outcome, heuristic_weight, near = Outcome(None), math.inf, list(request.near)
        for rung, (heuristic_weight, most_steps) in enumerate(_LADDERS[request.persistence]):
            outcome = self._search(
                self._terms(request, limit, heuristic_weight), (rung + request.seed) % 2 == 1, most_steps
            )
            if outcome.points is not None or outcome.exhausted:
                break
        if outcome.exhausted or (outcome.points is not None and heuristic_weight < _ROUGH):
            return outcome
        if outcome.points is not None:
            near.append(run_body(outcome.points, self.pipe))
        if near:
            closer = self._search(
                self._terms(request, limit, 1.002), request.seed % 2 == 1, _STEPS_NEARBY, np.concatenate(near)
            )
            if closer.points is not None:
                return closer
        return outcome

    def _search(self, terms: Terms, backward: bool, most_steps: float, near: Floats | None = None) -> Outcome:
        outcome = self.courses.search(terms, backward, most_steps, near)
        if outcome.points is None or not self.touches_itself(outcome.points):
            return outcome
        outcome = self.courses.search(
            terms._replace(minds_itself=True), backward, min(4 * most_steps, _STEPS_MINDING), near
        )
        return outcome._replace(exhausted=False)

    def _terms(self, request: SearchRequest, limit: float, heuristic_weight: float) -> Terms:
        jitter = request.shake * self.elbow
        return terms_in(self._world, request.penalties, limit + 4 * jitter, heuristic_weight, jitter, request.seed)

    def touches_itself(self, points: Floats) -> bool:
        return runs_into_itself(points, float(self.pipe.bend_radius), self.pipe.outer_radius)

    def laid_along(self, points: Floats) -> Laid:
        def route() -> Route:
            start, end = self.terminals
            run = {"from": start.id, "to": end.id, "points": points.tolist()}
            sizes = {"diameter": self.pipe.diameter, "bend_radius": self.pipe.bend_radius}
            return Route(
                id=self.service.id, nodes={start.id: start.at, end.id: end.at}, runs=(Run.from_data(run | sizes),)
            )

        return Laid(run_body(points, self.pipe), run_cost(self._cost_model, points), route)


def _two_terminals(terminals: dict[str, Terminal], service: Service) -> list[Terminal]:
    link, *others = service.all_links
    if others or len(link.targets) > 1 or link.start in link.targets:
        raise Unroutable("impossible", "its links form a loop. Two terminals take one link")
    start, end = terminals[link.start], terminals[link.targets[0]]
    if math.dist(start.at, end.at) <= 2 * SAME_LINE:
        raise Unroutable("impossible", f"{start.label} and {end.label} are at the same place")
    return [start, end]
