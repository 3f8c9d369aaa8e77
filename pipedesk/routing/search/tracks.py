"""Finds ways to lay one planned service in its tracks."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from pipedesk.routing.corridors.tracks.corridor import Corridor
from pipedesk.routing.corridors.tracks.lanes import same_axes, shapes_by_duct
from pipedesk.routing.corridors.tracks.leads import points_round_lead
from pipedesk.routing.corridors.tracks.lines import BARE, FINE, ROOMY, Detail, lines_of
from pipedesk.routing.diagnose.terminals import open_outlets
from pipedesk.routing.diagnose.tracks import no_way_in_tracks
from pipedesk.routing.plan.skeleton import Limb
from pipedesk.routing.refine.misalignment import brought_into_line
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.detailed.router import WEIGHT_OF_A_RUN, DetailedRouter
from pipedesk.routing.search.detailed.site import Bounds, Site
from pipedesk.routing.search.detailed.tree_search import Stuck
from pipedesk.routing.search.finder import Laid, SearchRequest, Unroutable
from pipedesk.routing.world.bodies import NO_BODY, nearest_pieces
from pipedesk.routing.world.vectors import Floats, Integers

_CLASHES_FOR_LEVEL = {ROOMY: 2, FINE: 6}
"""How often a search must end in a clash at a vertex before that gets more lines."""
_MOST_BESIDE = 40


class TrackFinder:
    def __init__(self, context: SearchContext, corridor: Corridor, crowds: Integers) -> None:
        """`crowds` counts the planned pipes in each stretch. Raises Unroutable."""
        world = self._world = context.world
        self._context, self.corridor, self._crowds = context, corridor, crowds
        self.service, self.owner = corridor.service, world.owner_of[corridor.service.id]
        self.width = 2 * corridor.largest.outer_radius
        self.weight = WEIGHT_OF_A_RUN * len(corridor.limbs)
        self.lower_bound: float | None = None
        self.stuck_at: Limb | None = None
        """The run for which the last search found no way."""
        self._barriers = world.barrier_penalties(self.service)
        self._outlets = {node: self._outlets_at(node) for node in corridor.ends}
        self._detail, self._clashes = Detail(beside=self._intruders()), Counter[int]()
        if not self._bring_into_line(True):
            self._new_site()
        self.elbow, self.leads = self._router.site.elbow, self._router.leads

    def alone(self, penalties: Floats, level: int = 0) -> Laid:
        refined: set[Limb] = set()
        while (laid := self._search(SearchRequest(penalties), must_find=True)) is None:
            assert self.stuck_at
            vertices = [
                vertex
                for each in self.corridor.limbs_at[self.stuck_at.lower]
                for vertex in self.corridor.vertices[each]
            ]
            if self.stuck_at in refined:
                self._add_beside(
                    self._world.bodies_near(self.corridor.graph.positions[vertices], penalties, _MOST_BESIDE)
                )
            is_finer = self._refine(vertices, FINE if self.stuck_at in refined else ROOMY)
            if not is_finer and self.stuck_at in refined and not self._pass_obstacles(self.stuck_at):
                raise no_way_in_tracks(self._world, self.corridor, self.stuck_at, penalties, self.forced(penalties))
            refined.add(self.stuck_at)
        return laid

    def find(self, request: SearchRequest) -> Laid | None:
        laid = self._search(request)
        if request.limit == math.inf:
            if laid:
                spots = self._world.clash_spots(laid.body, request.penalties).mean(axis=1)
                self._clashes.update({self.corridor.vertex_near(spot) for spot in spots})
            elif self.stuck_at:
                self._clashes.update(
                    {self.corridor.homes[self.stuck_at.upper], self.corridor.homes[self.stuck_at.lower]}
                )
            for level, often in _CLASHES_FOR_LEVEL.items():
                self._refine([vertex for vertex, times in self._clashes.items() if times >= often], level)
        return laid if laid and laid.cost < request.limit else None

    def widen(self, beside: Sequence[Floats], along: Sequence[Floats] = ()) -> None:
        troubled = [vertex for vertex, _ in self._clashes.most_common(2)]
        pieces = np.concatenate([NO_BODY, *beside])
        if troubled:
            self._add_beside(nearest_pieces(pieces, self.corridor.graph.positions[troubled], 8))
            self._refine(troubled, FINE)

    def forced(self, penalties: Floats) -> Laid | None:
        """A way through whatever is in the way, which shows what that is."""
        stuck_at = self.stuck_at
        laid = self._search(SearchRequest(np.where(penalties > 0, 20 * self.elbow, 0.0)), must_find=True)
        self.stuck_at = stuck_at
        return laid

    def _bring_into_line(self, is_wanted: bool) -> bool:
        """Goes over to terminals that are in line, or back to the true ones. False if that changes nothing."""
        corridor, project = self.corridor, self._world.project
        before, terminals = (corridor.terminals, self._outlets), project.terminals(self.service)
        corridor.terminals = (
            brought_into_line(terminals, corridor.largest, project.allowed_skew) if is_wanted else terminals
        )
        if corridor.terminals == before[0]:
            return False
        try:
            self._outlets = {node: self._outlets_at(node) for node in corridor.ends}
        except Unroutable:
            corridor.terminals, self._outlets = before
            return False
        self._new_site()
        return True

    def _outlets_at(self, node: str) -> list[Outlet]:
        corridor = self.corridor
        terminal, limb = corridor.terminals[node], corridor.limbs_at[node][0]
        outlets = open_outlets(self._world, self.service, terminal, limb.pipe, self._axes_at(node))
        return [outlet for outlet in outlets if not outlet.burrows]

    def _axes_at(self, node: str) -> Floats:
        """The ways out of a terminal with no direction: square to the room, or to a duct."""
        axes = np.eye(3)
        for edge in self.corridor.edges_at(self.corridor.homes[node]):
            frame = self.corridor.project.tracks.frame(edge)
            axes = np.vstack([axes, *(axis for axis in frame if not same_axes(axis[None], axes))])
        return np.vstack([axes, -axes])

    def _intruders(self) -> Floats:
        """The pieces of obstacles that reach into its ducts."""
        shapes, found = self._world.barrier_shapes(self._barriers), [NO_BODY]
        for edge in self.corridor.edges_of(self.corridor.limbs):
            close = shapes_by_duct(self.corridor, edge, shapes)
            found.append(close[:: len(close) // _MOST_BESIDE + 1])
        return np.concatenate(found)

    def _add_beside(self, shapes: Floats) -> None:
        self._detail.beside = np.concatenate([self._intruders(), shapes])
        self._new_site()

    def _pass_obstacles(self, limb: Limb) -> bool:
        """Gives the leads of a run lines round what is in their way. False if that adds none."""
        known = self._detail.round_leads
        nodes = [node for node in (limb.upper, limb.lower) if node in self.corridor.terminals and node not in known]
        known |= {node: points_round_lead(self._world, self.corridor, node, self._barriers) for node in nodes}
        if adds_lines := any(len(known[node]) for node in nodes):
            self._new_site()
        return adds_lines

    def _refine(self, vertices: Sequence[int], level: int) -> bool:
        """Gives some vertices at least this level of detail. False if they had it."""
        coarser = [vertex for vertex in vertices if self._detail.levels.get(vertex, BARE) < level]
        if coarser:
            self._detail.levels |= dict.fromkeys(coarser, level)
            self._new_site()
        return bool(coarser)

    def _new_site(self) -> None:
        corridor, outlets = self.corridor, self._outlets
        bounds = Bounds(
            corridor.all_rooms, corridor.rooms_by_limb, {node: corridor.box_round(node) for node in corridor.homes}
        )
        site = Site(corridor, lines_of(corridor, self._crowds, outlets, self._detail), bounds, outlets)
        self._router = DetailedRouter(self._context, site)

    def _search(self, request: SearchRequest, must_find: bool = False) -> Laid | None:
        laid = self._router.lay(request, must_find)
        if isinstance(laid, Stuck) and must_find and self._bring_into_line(False):
            laid = self._router.lay(request, must_find)
        self.stuck_at = laid.limb if isinstance(laid, Stuck) else None
        return None if isinstance(laid, Stuck) else laid
