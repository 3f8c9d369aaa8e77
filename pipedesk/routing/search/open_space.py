"""Finds routes in open space for a service with branches, valves or waypoints."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from pipedesk.model import Pipe, Route, Service, Terminal
from pipedesk.routing.bounds import lower_bound
from pipedesk.routing.control import Stopped
from pipedesk.routing.corridors.open_space import MOST_LEVEL, Trouble, site_of
from pipedesk.routing.diagnose import old_branches as reasons
from pipedesk.routing.diagnose.wording import covered
from pipedesk.routing.links import is_plain, link_nodes, refuse_passing_an_end
from pipedesk.routing.plan.open_space.exact import clock_for_proof
from pipedesk.routing.plan.open_space.planner import TreePlanner
from pipedesk.routing.rules.costs import cost_model_of
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.detailed.router import WEIGHT_OF_A_RUN, DetailedRouter
from pipedesk.routing.search.detailed.site import open_outlets
from pipedesk.routing.search.detailed.skeleton import Skeleton
from pipedesk.routing.search.detailed.tree_search import Stuck
from pipedesk.routing.search.finder import Laid, SearchRequest
from pipedesk.routing.search.lattice.leads import axis_directions
from pipedesk.routing.sizing import node_flows, pipe_for
from pipedesk.routing.world.bodies import NO_BODY, nearest_pieces, run_body
from pipedesk.routing.world.vectors import Floats

_FINENESSES = (1, 3, 12)
"""Multiples of the nodes in the first lattice. Each is tried where the one before gave no route."""
_MOST_IN_THE_WAY = 40
_MOST_SPOTS = 30
_SHARE_FOR_A_PROOF = 0.35
"""Of the time left, between all the trees."""
_CLASHES_TO_PLAN_AGAIN = 2


class OpenSpaceFinder:
    def __init__(self, context: SearchContext, service: Service, pipes: Sequence[Pipe], exact: bool = False) -> None:
        """`pipes` are by link. Raises Unroutable where the service itself is at fault."""
        world = self._world = context.world
        self._context, self.service, self.owner = context, service, world.owner_of[service.id]
        self._largest = max(pipes, key=lambda pipe: pipe.outer_radius)
        self._thinnest = min(pipes, key=lambda pipe: pipe.outer_radius)
        self.width, self.weight = 2 * self._largest.outer_radius, 2 * WEIGHT_OF_A_RUN * len(service.nodes)
        cost_model = cost_model_of(world.project, service)
        self.elbow = cost_model.elbow + cost_model.length * (self.width + self._largest.clearance)
        self.lower_bound: float | None = None
        links, terminals = link_nodes(service), world.project.terminals(service)
        refuse_passing_an_end(service, terminals.values())
        reasons.refuse_misplaced(world, service, pipes)
        link_counts, flows = Counter(node for nodes in links for node in nodes), node_flows(service)
        pipe_at = {
            service.nodes[node].id: pipe_for(service, link, flows[node] if node else sum(flows))
            for link, nodes in enumerate(links)
            for node in nodes
            if link_counts[node] == 1 and service.nodes[node].is_terminal
        }
        self._ends_by_node = {node: (terminals[node], pipe) for node, pipe in pipe_at.items()}
        self._waypoints = [terminal for node, terminal in terminals.items() if node not in pipe_at]
        self._outlets = {node: self._outlets_at(terminals[node], pipe) for node, pipe in pipe_at.items()}
        self._planner = TreePlanner(context, service, links, pipes, self._outlets)
        self._exact = exact
        self._bound = partial(
            lower_bound, context, service, links, [*pipes, *pipe_at.values(), pipe_for(service, 0, 0.0)]
        )
        self.leads = np.concatenate([NO_BODY, *(self._lead(terminals[node], pipe) for node, pipe in pipe_at.items())])
        self._trouble, self._clashes, self._fineness = Trouble(), 0, _FINENESSES[0]
        self._routers: list[DetailedRouter] = []
        """For the tree that it has alone, and for the last one that was planned round other pipes."""

    def alone(self, penalties: Floats, must_find: bool = True) -> Laid:
        """Unless it `must_find` one, it gives up before the finer lattices, which take far longer."""
        self._trouble.in_the_way = self._world.bodies_near(self._ends(), penalties, _MOST_IN_THE_WAY)
        stuck = None
        for fineness in _FINENESSES if must_find else _FINENESSES[:1]:
            self._fineness = fineness
            if plan := self._planner.plan(penalties, self._trouble.in_the_way, fineness):
                router, laid = self._fitted(plan, SearchRequest(penalties), 2 * MOST_LEVEL + len(plan.runs) // 4)
                if not isinstance(laid, Stuck):
                    self._routers, self.lower_bound = [router], self._bound()
                    return self._exactly(laid, penalties) if self._exact else laid
                stuck = router.site.skeleton, laid.limb
        if why := covered(self._world, self._waypoints, self._thinnest, penalties):
            raise why
        if stuck:
            raise reasons.no_room(*stuck)
        for node, (terminal, pipe) in self._ends_by_node.items():
            reasons.refuse_cramped(self._world, terminal, pipe, self._outlets[node], penalties)
        eased = np.where(penalties > 0, 1000 * self.elbow, 0.0)
        forced = self._planner.plan(eased, NO_BODY, _FINENESSES[1]) if must_find else None
        raise reasons.no_way(self._world, self.service, forced, penalties)

    def find(self, request: SearchRequest) -> Laid | None:
        found = [(router, router.lay(request)) for router in self._routers]
        router, best = min(found, key=lambda each: self._price(each[1], request))
        if request.limit == math.inf and self._note_trouble(best, request):
            self._clashes += 1
            plan = router.site.skeleton.plan
            if self._clashes >= _CLASHES_TO_PLAN_AGAIN and request.persistence != "local":
                self._clashes = 0
                plan = self._planner.plan(request.penalties, self._trouble.in_the_way, self._fineness) or plan
            router, laid = self._fitted(plan, request, 1)
            if self._price(laid, request) <= self._price(best, request):
                self._routers[1:], best = [router], laid
        return None if isinstance(best, Stuck) or best.cost >= request.limit else best

    def widen(self, beside: Sequence[Floats], along: Sequence[Floats] = ()) -> None:
        self._fineness, self._clashes = max(self._fineness, _FINENESSES[1]), _CLASHES_TO_PLAN_AGAIN

    def _exactly(self, laid: Laid, penalties: Floats) -> Laid:
        """The cheapest tree of the lattice, if that is still the better once it has its fittings."""
        clock, services = self._context.effort.clock, self._world.project.services
        share = _SHARE_FOR_A_PROOF / sum(each.domain == "grid" and not is_plain(each) for each in services)
        if self.lower_bound is not None and laid.cost <= self.lower_bound * (1 + 1e-9):
            return laid
        with suppress(Stopped):
            proving = clock_for_proof(clock, share)
            if plan := self._planner.exact_plan(penalties, self._trouble.in_the_way, self._fineness, proving):
                router, other = self._fitted(plan, SearchRequest(penalties), 2 * MOST_LEVEL)
                if not isinstance(other, Stuck) and other.cost < laid.cost:
                    self._routers, laid = [router], other
        with suppress(Stopped):
            self.lower_bound = max(self.lower_bound or 0.0, self._bound(clock_for_proof(clock, share)) or 0.0) or None
        return laid

    def _fitted(self, plan: Route, request: SearchRequest, tries: int) -> tuple[DetailedRouter, Laid | Stuck]:
        """Each try has more lines where the last one stuck."""
        skeleton = Skeleton(self._world.project, self.service, plan)
        while True:
            router = DetailedRouter(self._context, site_of(self._world, skeleton, self._outlets, self._trouble))
            laid, tries = router.lay(request, must_find=not self._routers), tries - 1
            if not isinstance(laid, Stuck) or not tries:
                return router, laid
            self._note_trouble(laid, request)

    def _price(self, laid: Laid | Stuck, request: SearchRequest) -> float:
        if isinstance(laid, Stuck):
            return math.inf
        return laid.cost + self._world.penalty_on(laid.body, request.penalties[: self._world.first_barrier])

    def _note_trouble(self, laid: Laid | Stuck, request: SearchRequest) -> bool:
        """False if there is none."""
        world, trouble, pipe_penalties = self._world, self._trouble, request.penalties[: self._world.first_barrier]
        if isinstance(laid, Stuck):
            spots = np.array(laid.limb.run.points)[laid.limb.downward][:1]
            pieces = world.bodies_near(np.array(laid.limb.run.points), request.penalties, 6)
        elif rivals := world.clashes(laid.body, pipe_penalties):
            spots = world.clash_spots(laid.body, request.penalties).mean(axis=1)
            theirs = np.concatenate([world.body_of(rival) for rival in rivals])
            pieces = np.concatenate([NO_BODY, *(nearest_pieces(theirs, spot[None], 2) for spot in spots[:8])])
            spots = spots[:1]
        else:
            return False
        trouble.spots = np.concatenate([spots, trouble.spots])[:_MOST_SPOTS]
        trouble.in_the_way = np.concatenate([pieces, trouble.in_the_way])[:_MOST_IN_THE_WAY]
        return True

    def _ends(self) -> Floats:
        project = self._world.project
        return np.array(
            [terminal.at for terminal in project.terminals(self.service).values()] or [project.space.centre]
        )

    def _outlets_at(self, terminal: Terminal, pipe: Pipe) -> list[Outlet]:
        penalties = self._world.barrier_penalties(self.service)
        return open_outlets(self._world, terminal, pipe, penalties, axis_directions(terminal))

    def _lead(self, terminal: Terminal, pipe: Pipe) -> Floats:
        ways = self._outlets[terminal.id]
        straight = (ways[0].exempt + pipe.min_straight) * ways[0].direction if len(ways) == 1 else np.zeros(3)
        return run_body(np.array([terminal.at, terminal.at + straight]), pipe)
