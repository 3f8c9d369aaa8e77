"""Lays one planned tree on one site, as often as it is asked."""

import math
from dataclasses import replace

import numpy as np

from pipedesk.routing.plan.skeleton import Limb, Paths
from pipedesk.routing.refine.misalignment import taken_up
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.detailed.heuristic import heuristics_of
from pipedesk.routing.search.detailed.rooms import body_astray
from pipedesk.routing.search.detailed.site import Site
from pipedesk.routing.search.detailed.sweep import ASTRAY
from pipedesk.routing.search.detailed.tree_search import Stuck, TreeSearch
from pipedesk.routing.search.finder import Laid, SearchRequest
from pipedesk.routing.world.bodies import NO_BODY, run_body
from pipedesk.routing.world.vectors import Floats

_BEAMS = {"local": 1.5, "brief": 1.5, "quick": 1.5, "firm": 2.0, "long": 10.0, "dogged": math.inf}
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
        self._is_misaligned = site.skeleton.terminals != context.world.project.terminals(site.skeleton.service)
        self._recent: dict[tuple[bytes, ...], Laid | None] = {}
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
        laid = self._recent[key] = self._recent.pop(key) if key in self._recent else self._laid(paths, request)
        if len(self._recent) > _MOST_REMEMBERED:
            del self._recent[next(iter(self._recent))]
        if laid is None or (
            self._is_misaligned and self._context.world.penalty_on(laid.body, self._of_pipes(request)) == math.inf
        ):
            return Stuck(self.site.skeleton.limbs[0], is_misaligned=True)
        return laid

    def _of_pipes(self, request: SearchRequest) -> Floats:
        return request.penalties[: self._context.world.first_barrier]

    def _laid(self, paths: Paths, request: SearchRequest) -> Laid | None:
        """None if its terminals were brought into line, and cannot be taken back."""
        site, skeleton, world, surcharge = self.site, self.site.skeleton, self._context.world, 0.0
        if self._is_misaligned:
            barriers = np.where(np.arange(len(request.penalties)) < world.first_barrier, 0.0, request.penalties)
            found, paths = paths, taken_up(world, skeleton, paths, barriers) or {}
            if not paths or any(_strays(site, limb, paths[limb], found[limb]) for limb in found):
                return None
        if skeleton.service.domain == "tracks":
            astray = sum(_astray(site, limb, points) for limb, points in paths.items())
            surcharge = ASTRAY * site.cost_model.length * astray
        laid = skeleton.laid_along(paths, site.cost_model)
        return replace(laid, cost=laid.cost + surcharge)


def _astray(site: Site, limb: Limb, points: Floats) -> float:
    return body_astray(site.rooms[limb], run_body(points, limb.pipe))


def _strays(site: Site, limb: Limb, points: Floats, before: Floats) -> bool:
    """Whether a run that has been moved a little has left its tracks."""
    moved = np.abs(points - before).sum() + limb.pipe.outer_radius
    return (
        site.skeleton.service.domain == "tracks" and _astray(site, limb, points) > _astray(site, limb, before) + moved
    )
