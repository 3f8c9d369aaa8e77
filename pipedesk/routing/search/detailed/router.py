"""Lays one planned tree on one site, as often as it is asked."""

import math
from collections.abc import Mapping

import numpy as np

from pipedesk.routing.rules.costs import corner_cost, run_cost
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.detailed.heuristic import heuristics_of
from pipedesk.routing.search.detailed.rails import IN_LINE
from pipedesk.routing.search.detailed.rooms import body_astray
from pipedesk.routing.search.detailed.site import Site
from pipedesk.routing.search.detailed.skeleton import Limb
from pipedesk.routing.search.detailed.sweep import ASTRAY
from pipedesk.routing.search.detailed.tree_search import Stuck, TreeSearch
from pipedesk.routing.search.finder import Laid, SearchRequest
from pipedesk.routing.world.bodies import NO_BODY, route_body, run_body
from pipedesk.routing.world.vectors import Floats

_BEAMS = {"local": 1.5, "brief": 1.5, "firm": 2.0, "long": math.inf, "dogged": math.inf}
_BEAM_FOR_SHAKE = 6.0
_WIDER_BEAM = 4.0
"""In elbows."""
_WORK_OF_A_STOP = 10
_MOST_REMEMBERED = 32
WEIGHT_OF_A_RUN = 6


class DetailedRouter:
    """On tracks its costs include the surcharge on turning room, so that no pipe leaves its track for a small gain."""

    def __init__(self, context: SearchContext, site: Site) -> None:
        self._context, self.site, self._heuristics = context, site, heuristics_of(site, context.frontier)
        self.leads = np.concatenate([NO_BODY, *site.leads.values()])
        self._recent: dict[tuple[bytes, ...], Laid] = {}
        """By the points of their runs. Most searches end in a way that was found before."""
        context.effort.spend(_WORK_OF_A_STOP * len(site.rails.rail))

    def lay(self, request: SearchRequest, must_find: bool = False) -> Laid | Stuck:
        beam = _BEAMS[request.persistence] + _BEAM_FOR_SHAKE * request.shake
        paths = TreeSearch(self._context, self.site, self._heuristics, request, beam).run()
        if isinstance(paths, Stuck) and request.limit == math.inf and beam < math.inf:
            wider = math.inf if must_find else beam + _WIDER_BEAM
            paths = TreeSearch(self._context, self.site, self._heuristics, request, wider).run()
        if isinstance(paths, Stuck):
            return paths
        key = tuple(paths[limb].tobytes() for limb in self.site.skeleton.limbs)
        laid = self._recent[key] = self._recent.pop(key) if key in self._recent else self._laid(paths)
        if len(self._recent) > _MOST_REMEMBERED:
            del self._recent[next(iter(self._recent))]
        return laid

    def _laid(self, paths: Mapping[Limb, Floats]) -> Laid:
        site, nodes, runs, cost = self.site, {}, {}, 0.0
        service, plan = site.skeleton.service, site.skeleton.plan
        for limb, points in paths.items():
            nodes[limb.upper], nodes[limb.lower] = tuple(points[0].tolist()), tuple(points[-1].tolist())
            runs[id(limb.run)] = limb.run.model_copy(
                update={"points": tuple(map(tuple, points[limb.downward].tolist()))}
            )
            cost += run_cost(site.cost_model, points[limb.downward].copy())
            if service.domain == "tracks":
                cost += ASTRAY * site.cost_model.length * body_astray(site.rooms[limb], run_body(points, limb.pipe))
        for node, limbs in site.skeleton.limbs_at.items():
            if len(limbs) == 2:
                one, other = (paths[limb][1 if limb.upper == node else -2] - nodes[node] for limb in limbs)
                if one @ other > -IN_LINE * np.linalg.norm(one) * np.linalg.norm(other):
                    cost += corner_cost(site.cost_model, nodes[node])
        in_order = tuple(runs[id(run)] for run in plan.runs)
        route = plan.model_copy(update={"cost": None, "nodes": {**plan.nodes, **nodes}, "runs": in_order})
        return Laid(route_body(service, route), cost, lambda: route)
