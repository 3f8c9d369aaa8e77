"""Finds routes for a service that needs no tracks: a global route is planned, and the detailed router lays it."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from pipedesk.model import Pipe, Route, Service, Terminal
from pipedesk.routing.bounds import lower_bound
from pipedesk.routing.control import Clock, Stopped
from pipedesk.routing.corridors.open_space import site_of
from pipedesk.routing.corridors.trouble import MOST_IN_THE_WAY, Trouble
from pipedesk.routing.diagnose.contacts import contacts_of
from pipedesk.routing.diagnose.obstacles import blame, why_no_way
from pipedesk.routing.diagnose.terminals import open_outlets, refuse_misplaced
from pipedesk.routing.links import is_plain, link_nodes, refuse_passing_an_end
from pipedesk.routing.plan.open_space.exact import clock_for_proof
from pipedesk.routing.plan.open_space.planner import TreePlanner
from pipedesk.routing.plan.open_space.regrafting import rearranged
from pipedesk.routing.plan.skeleton import Limb, Skeleton
from pipedesk.routing.refine.misalignment import brought_into_line
from pipedesk.routing.rules.costs import cost_model_of, run_cost, small_detour
from pipedesk.routing.rules.outlets import lead_of, outlets_of
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.detailed.router import WEIGHT_OF_A_RUN, DetailedRouter
from pipedesk.routing.search.detailed.tree_search import Stuck
from pipedesk.routing.search.finder import Laid, Persistence, SearchRequest, Unroutable
from pipedesk.routing.sizing import node_flows, pipe_for
from pipedesk.routing.world.bodies import NO_BODY, boxes_of, nearest_pieces
from pipedesk.routing.world.vectors import Floats


class _Level(NamedTuple):
    """How hard a search for a first route tries."""

    fineness: int
    """As a multiple of the nodes in the first lattice."""
    plans: int
    steps: int
    """The work after which it tries no further plan."""
    detail: int
    """How often the lines round a run may be made finer."""
    persistence: Persistence


_LEVELS = (
    _Level(fineness=1, plans=1, steps=0, detail=2, persistence="firm"),
    _Level(fineness=2, plans=1, steps=0, detail=1, persistence="firm"),
    _Level(fineness=4, plans=2, steps=20_000_000, detail=2, persistence="firm"),
    _Level(fineness=12, plans=3, steps=20_000_000, detail=3, persistence="long"),
)
_STEPS_TO_REARRANGE = 6_000_000
"""Shared among the services, for trees whose fittings cost far more than was planned."""
_AS_PLANNED = 1.1
_TRIES = 3
"""For one plan, each with more lines where the last one stuck."""
_GAIN = 0.8
"""A try that leaves more than this share of the clashes is the last on its plan."""
_FOR_FORCING = 20_000
"""In small detours, the penalty on what cannot move, when a search may go through it to show where that is."""
_SHARE_FOR_A_PROOF = 0.35
"""Of the time left, between all the trees."""
_CLASHES_TO_PLAN_AGAIN = 2


class OpenSpaceFinder:
    def __init__(
        self,
        context: SearchContext,
        service: Service,
        pipes: Sequence[Pipe],
        exact: bool = False,
        is_ruled_out: bool = False,
    ) -> None:
        """`pipes` are by link. Raises Unroutable where the service itself is at fault.

        One that `is_ruled_out` is proved to have no route, and only needs a reason.
        """
        world = self._world = context.world
        self._context, self.service, self.owner = context, service, world.owner_of[service.id]
        self._pipes, self._exact, largest = pipes, exact, max(pipes, key=lambda pipe: pipe.outer_radius)
        self.width, self.weight = 2 * largest.outer_radius, 2 * WEIGHT_OF_A_RUN * len(service.nodes)
        self._cost_model = cost_model_of(world.project, service)
        self.elbow = small_detour(self._cost_model, largest)
        self.lower_bound: float | None = None
        self._is_ruled_out = is_ruled_out
        links, terminals, flows = link_nodes(service), world.project.terminals(service), node_flows(service)
        refuse_passing_an_end(service, terminals.values())
        refuse_misplaced(world, service, pipes)
        link_counts = Counter(node for nodes in links for node in nodes)
        self._pipe_at = {
            service.nodes[node].id: pipe_for(service, link, flows[node] if node else sum(flows))
            for link, nodes in enumerate(links)
            for node in nodes
            if link_counts[node] == 1 and service.nodes[node].is_terminal
        }
        """By terminal, for those that have a single link."""
        self._trouble, self._clashes, self._fineness = Trouble(), 0, 1
        self._routers: list[DetailedRouter] = []
        """For the tree that it has alone, and for the last one that was planned round other pipes."""
        self._forced: tuple[float, Laid] | None = None
        """Of the routes that go through what cannot move, that with the least penalty."""
        self._stuck: tuple[Skeleton, Limb] | None = None
        self._use(terminals)
        leads = (lead_of(terminals[node], pipe, self._outlets[node]) for node, pipe in self._pipe_at.items())
        self.leads = np.concatenate([NO_BODY, *leads])
        if (
            service.domain == "grid"
            and (in_line := brought_into_line(terminals, largest, world.project.allowed_skew)) != terminals
        ):
            with suppress(Unroutable):
                self._use(in_line)

    def alone(self, penalties: Floats, level: int = 0) -> Laid | None:
        try:
            if (laid := self._search_alone(penalties, level)) is None:
                forced = self._forced[1] if self._forced else None
                why = why_no_way(self._context, self.service, self._pipes, penalties, forced, self._stuck, level > 0)
                if why and self._is_ruled_out and not penalties[: self._world.first_barrier].any():
                    raise Unroutable("impossible", why.reason)
                if why:
                    raise why
                return None
        except Stopped:
            if self._forced:  # what is in its way is known, though there was no time for a proof
                raise blame(self._world, self.service, self._forced[1], penalties) from None
            raise
        self.lower_bound = self._bound()
        return self._exactly(laid, penalties) if self._exact else laid

    def find(self, request: SearchRequest) -> Laid | None:
        found = [(router, router.lay(request)) for router in self._routers]
        router, best = min(found, key=lambda each: self._price(each[1], request))
        if request.limit == math.inf and self._note_trouble(best, request):
            self._clashes += 1
            plan = router.site.skeleton.plan
            if self._clashes >= _CLASHES_TO_PLAN_AGAIN and request.persistence != "local":
                self._clashes = 0
                plan = self._planner.plan(request.penalties, self._trouble, self._fineness) or plan
            router, laid = self._laid_on(plan, request, 1)
            if self._price(laid, request) <= self._price(best, request):
                self._routers[1:], best = [router], laid
        return None if isinstance(best, Stuck) or best.cost >= request.limit else best

    def widen(self, beside: Sequence[Floats], along: Sequence[Floats] = ()) -> None:
        if beside:
            self._fineness, self._clashes = max(self._fineness, 3), _CLASHES_TO_PLAN_AGAIN
        self._trouble.lanes = np.concatenate([self._trouble.lanes, *(boxes_of(lane).reshape(-1, 3) for lane in along)])

    def _use(self, terminals: Mapping[str, Terminal], may_burrow: bool = False) -> None:
        """Raises Unroutable, and then changes nothing."""
        self._outlets = {
            node: [
                x for x in open_outlets(self._world, self.service, terminals[node], pipe) if may_burrow or not x.burrows
            ]
            for node, pipe in self._pipe_at.items()
        }
        self._terminals = terminals
        self._planner = TreePlanner(self._context, self.service, terminals, self._pipes, self._outlets)

    def _search_alone(self, penalties: Floats, level: int) -> Laid | None:
        """Beyond level 0 a search may go through obstacles at a high price. The next one has lines round those."""
        world, trouble = self._world, self._trouble
        self._fineness, plans, steps, trouble.most_detail, persistence = _LEVELS[level]
        eased = np.where(penalties > 0, _FOR_FORCING * self.elbow, 0.0)
        request = SearchRequest(eased if level else penalties, persistence=persistence)
        if level == 0:
            ends = np.array([terminal.at for terminal in self._terminals.values()] or [world.project.space.centre])
            trouble.in_the_way = world.bodies_near(ends, penalties, MOST_IN_THE_WAY)
        if level == 2:
            self._use(world.project.terminals(self.service), may_burrow=True)
        in_empty_room = cache(self._in_empty_room)
        if level == 1 and self._stuck and not in_empty_room():
            return None
        effort = self._context.effort
        last_step, most = effort.steps + steps, steps if steps and effort.clock.deadline == math.inf else math.inf
        for _ in range(plans):
            if not (plan := self._planner.plan(request.penalties, trouble, self._fineness)):
                break
            with effort.at_most(most):  # with no time limit, nothing else would end the search for a hopeless tree
                if laid := self._laid_well(plan, request, penalties):
                    return laid
            with effort.at_most(most):
                if laid := self._rearranged(plan, penalties, steps // plans):
                    return laid
            if effort.steps > last_step:
                break
        if (
            level
            and not self._forced
            and (laid := in_empty_room())
            and contacts_of(world, self.service, laid, penalties)
        ):
            self._forced = math.inf, laid
        return None

    def _laid_well(self, plan: Route, request: SearchRequest, penalties: Floats) -> Laid | None:
        """Where its fittings cost far more than was planned, and trying is cheap, the trees near it are tried too."""
        effort, before = self._context.effort, self._context.effort.steps
        if not (laid := self._laid_clear(plan, request, penalties)):
            return None
        planned = sum(run_cost(self._cost_model, np.array(run.points)) for run in plan.runs)
        spare = _STEPS_TO_REARRANGE // len(self._world.project.services)
        if laid.cost > _AS_PLANNED * planned and 4 * (effort.steps - before) < spare:
            return self._rearranged(plan, penalties, spare, laid)
        return laid

    def _rearranged(self, plan: Route, penalties: Floats, steps: int, best: Laid | None = None) -> Laid | None:
        """The first of the trees near a plan that can be laid. Or else the cheapest, if there is a `best` to beat."""
        effort, last_step, is_first = self._context.effort, self._context.effort.steps + steps, best is None
        trouble = replace(self._trouble, most_detail=1)
        for other in rearranged(self.service, plan, trouble.spots[:3]) if steps else ():
            skeleton = Skeleton(self._world.project, self.service, other, self._terminals)
            router = DetailedRouter(self._context, site_of(self._world, skeleton, self._outlets, trouble))
            laid = router.lay(SearchRequest(penalties, best.cost if best else math.inf, persistence="long"))
            if not isinstance(laid, Stuck) and (not best or laid.cost < best.cost):
                self._routers, best = [router], laid
            if effort.steps > last_step or (is_first and best):
                break
        return best

    def _in_empty_room(self) -> Laid | None:
        """A route with nothing in its way, its own equipment included. Without one, no obstacle is to blame."""
        world, nothing, trouble = self._world, self._world.only([]), Trouble()
        outlets = {
            node: outlets_of(
                world, self._terminals[node], pipe, nothing, np.array([x.direction for x in self._outlets[node]])
            )
            for node, pipe in self._pipe_at.items()
        }
        plan = TreePlanner(self._context, self.service, self._terminals, self._pipes, outlets).plan(nothing, trouble)
        for _ in range(_TRIES if plan else 0):
            assert plan
            skeleton = Skeleton(world.project, self.service, plan, self._terminals)
            laid = DetailedRouter(self._context, site_of(world, skeleton, outlets, trouble)).lay(SearchRequest(nothing))
            if not isinstance(laid, Stuck):
                return laid
            self._stuck = skeleton, laid.limb
            trouble.note(np.array(laid.limb.run.points)[laid.limb.downward][:1], NO_BODY)
        return None

    def _laid_clear(self, plan: Route, request: SearchRequest, penalties: Floats) -> Laid | None:
        """Lays a plan again and again, for as long as it runs into less of what has a penalty."""
        trouble = self._trouble
        for _ in range(_TRIES):
            router, laid = self._laid_on(plan, request, _TRIES + len(plan.runs) // 4)
            if isinstance(laid, Stuck):
                self._stuck, spots = (router.site.skeleton, laid.limb), trouble.spots[:1]
                break
            is_forced = request.penalties is not penalties
            if not (contacts := contacts_of(self._world, self.service, laid, penalties) if is_forced else []):
                self._routers, trouble.most_detail = [router], max(2, trouble.most_detail)
                return laid
            spots, depth = np.array([each.at for each in contacts]), sum(each.depth for each in contacts)
            trouble.note(spots, np.concatenate([each.shapes for each in contacts]))
            before = self._forced[0] if self._forced else math.inf
            self._forced = (depth, laid) if depth < before else self._forced
            if depth > _GAIN * before:
                break
        trouble.dead_ends = np.concatenate([spots, trouble.dead_ends])
        return None

    def _bound(self, proving: Clock | None = None) -> float | None:
        pipes = [*self._pipes, *self._pipe_at.values(), pipe_for(self.service, 0, 0.0)]
        return lower_bound(self._context, self.service, self._terminals, pipes, proving)

    def _exactly(self, laid: Laid, penalties: Floats) -> Laid:
        """The cheapest tree of the lattice, if that is still the better once it has its fittings."""
        clock, services = self._context.effort.clock, self._world.project.services
        share = _SHARE_FOR_A_PROOF / max(1, sum(each.domain == "grid" and not is_plain(each) for each in services))
        if self.lower_bound is not None and laid.cost <= self.lower_bound * (1 + 1e-9):
            return laid
        with suppress(Stopped):
            if plan := self._planner.exact_plan(
                penalties, self._trouble, self._fineness, clock_for_proof(clock, share)
            ):
                router, other = self._laid_on(plan, SearchRequest(penalties), _TRIES)
                if not isinstance(other, Stuck) and other.cost < laid.cost:
                    self._routers, laid = [router], other
        with suppress(Stopped):
            self.lower_bound = max(self.lower_bound or 0.0, self._bound(clock_for_proof(clock, share)) or 0.0) or None
        return laid

    def _laid_on(self, plan: Route, request: SearchRequest, tries: int) -> tuple[DetailedRouter, Laid | Stuck]:
        """Each try has more lines where the last one stuck. They end early once there are no more to add."""
        last: tuple[DetailedRouter, Stuck] | None = None
        while True:
            skeleton = Skeleton(self._world.project, self.service, plan, self._terminals)
            site = site_of(self._world, skeleton, self._outlets, self._trouble)
            if last and np.array_equal(site.rails.points, last[0].site.rails.points):
                return last
            router = DetailedRouter(self._context, site)
            laid, tries = router.lay(request), tries - 1
            if isinstance(laid, Stuck) and laid.is_misaligned and not self._routers:
                self._use(self._world.project.terminals(self.service))  # it will take jogs after all
                plan = self._planner.plan(request.penalties, self._trouble, self._fineness) or plan
            elif not isinstance(laid, Stuck) or tries <= 0:
                return router, laid
            else:
                last = router, laid
                self._note_trouble(laid, request)

    def _price(self, laid: Laid | Stuck, request: SearchRequest) -> float:
        if isinstance(laid, Stuck):
            return math.inf
        return laid.cost + self._world.penalty_on(laid.body, request.penalties[: self._world.first_barrier])

    def _note_trouble(self, laid: Laid | Stuck, request: SearchRequest) -> bool:
        """False if there is none."""
        world = self._world
        if isinstance(laid, Stuck):
            points = np.array(laid.limb.run.points)[laid.limb.downward]
            self._trouble.note(points[:1], world.bodies_near(points, request.penalties, 6))
        elif rivals := world.clashes(laid.body, request.penalties[: world.first_barrier]):
            spots = world.clash_spots(laid.body, request.penalties).mean(axis=1)
            theirs = np.concatenate([world.body_of(rival) for rival in rivals])
            self._trouble.note(
                spots[:1], np.concatenate([NO_BODY, *(nearest_pieces(theirs, x[None], 2) for x in spots[:8])])
            )
        else:
            return False
        return True
