"""Lays a whole tree of runs on the rails at once, so that each tee goes where it suits all its pipes.

From the leaves up, a sweep prices each run for every way of ending at its upper node, and each junction joins the
prices of its runs. From the root down, the cheapest choices are then fixed. That takes no notice of runs that get
in each other's way, so one that does is swept again round those fixed before it.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pipedesk.routing.plan.skeleton import Limb, Paths
from pipedesk.routing.rules.clearance import NO_CLEARANCE, girth_of
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.detailed.heuristic import Heuristic
from pipedesk.routing.search.detailed.own_pieces import OwnPieces, any_touches
from pipedesk.routing.search.detailed.run_search import Arrivals, RunSearch
from pipedesk.routing.search.detailed.site import Site
from pipedesk.routing.search.detailed.sweep import Way
from pipedesk.routing.search.finder import SearchRequest
from pipedesk.routing.world.bodies import run_body
from pipedesk.routing.world.shapes import CLEARANCE
from pipedesk.routing.world.vectors import Floats, Integers

_TRIES = 6
_DETOUR = 4
"""In elbows, what a run may pay to get round another of its own service."""
_FOR_CLEARANCE = 0.1
"""The same, for one that it only comes near."""


class _Priced(NamedTuple):
    leaving: Floats
    """By port at the lower node, what everything below it costs."""
    taken: Integers
    """By that port and by run at the lower node, the port that the run takes."""
    arrivals: Arrivals


class Stuck(NamedTuple):
    """The run for which no way was found."""

    limb: Limb
    is_misaligned: bool = False
    """There was a way, but only between terminals that had been brought into line."""


class TreeSearch:
    def __init__(
        self,
        context: SearchContext,
        site: Site,
        heuristics: Mapping[Limb, Heuristic],
        request: SearchRequest,
        beam: float,
    ) -> None:
        """A run is priced for the ports whose heuristic is within `beam` elbows of its best."""
        self._context, self._site, self._skeleton, self._heuristics = context, site, site.skeleton, heuristics
        self._penalties, self._jitter, self._seed = request.penalties, request.shake * site.elbow, request.seed
        self._beam = beam * site.elbow
        self._limit = request.limit + sum(
            end.fittings.max(initial=0) for end in (*site.upper.values(), *site.lower.values())
        )
        self._priced: dict[Limb, _Priced] = {}
        self._ports: dict[Limb, int] = {}
        """At the upper nodes, as last fixed."""
        self._barred: dict[str, list[int]] = defaultdict(list)
        """By node of the service, the nodes of the rails that did not work out for it."""

    def run(self) -> Paths | Stuck:
        """The points of each run, from its upper node down."""
        for _ in range(max(_TRIES, len(self._skeleton.limbs) // 2)):  # each junction may need one
            for limb in reversed(self._skeleton.limbs):
                if limb not in self._priced:
                    self._priced[limb] = self._price(limb)
                    if self._priced[limb].arrivals.costs.min(initial=math.inf) == math.inf:
                        return Stuck(limb)
            found = self._fix()
            if isinstance(found, Stuck) and len(self._skeleton.limbs) > 2:
                found = self._fix(favoured=found.limb)
            if not isinstance(found, Stuck):
                break
            self._jitter, self._seed = max(self._jitter, self._site.elbow / 2), self._seed + 7919
            self._bar_junction_above(found.limb)
            for limb in self._skeleton.way_up_from(found.limb)[1:] or [found.limb]:
                del self._priced[limb]
        return found

    def _price(self, limb: Limb) -> _Priced:
        rails, lower = self._site.rails, self._site.lower[limb]
        leaving, taken = lower.fittings, np.zeros((len(lower.fittings), 0), np.int64)
        if below := self._skeleton.below(limb):
            arrivals = [leaving, *(self._priced[each].arrivals.costs for each in below)]
            leaving, taken = self._site.junctions[limb.lower].join(arrivals, 0)
            leaving += lower.fittings
            if barred := self._barred[limb.lower]:
                leaving[np.isin(rails.node[lower.ports.states >> 1], barred)] = math.inf
        search = self._search(limb, self._site.other_leads[limb])
        return _Priced(leaving, taken, search.run(leaving, self._heuristics[limb].by_port, self._limit, self._beam))

    def _search(self, limb: Limb, own: Floats) -> RunSearch:
        way = Way(
            rooms=self._site.rooms[limb],
            cost_model=self._site.cost_model_up(limb),
            girth=girth_of(limb.pipe),
            bend_radius=float(limb.pipe.bend_radius),
            min_straight=float(limb.pipe.min_straight),
            penalties=self._penalties,
            pipe_penalties=self._penalties[: self._context.world.first_barrier],
            own=own,
            jitter=float(self._jitter),
            seed=self._seed,
            beyond=self._heuristics[limb].by_state.whole(),
        )
        return RunSearch(self._context, self._site, limb, way, self._heuristics[limb])

    def _fix(self, favoured: Limb | None = None) -> Paths | Stuck:
        """Short runs go first, as they have the least room to give way; but before them the way to a favoured one."""
        skeleton, first = self._skeleton, self._skeleton.limbs[0]
        early = skeleton.way_up_from(favoured) if favoured else []
        paths, waiting = dict[Limb, Floats](), [first]
        ports = self._ports = {first: int(np.argmin(self._priced[first].arrivals.costs))}
        own = OwnPieces(first.upper, self._site.rails.point_at(self._site.upper[first].ports.states[ports[first]]))
        while waiting:
            limb = min(waiting, key=lambda limb: (limb not in early, limb.planned_length))
            waiting.remove(limb)
            if (found := self._clear_of(own, limb, ports[limb])) is None:
                return Stuck(limb)
            paths[limb], lower_port = found
            own.add(limb, paths[limb], self._arms(limb, ports[limb], lower_port))
            for each, port in zip(skeleton.below(limb), self._priced[limb].taken[lower_port, 1:].tolist(), strict=True):
                ports[each] = port
                own.reserve(each, paths[limb][-1], self._site.arm(each, each.upper, port))
                waiting.append(each)
        return paths

    def _clear_of(self, own: OwnPieces, limb: Limb, port: int) -> tuple[Floats, int] | None:
        """A way into a port that does not run into the runs fixed so far, and its port at the lower node.

        No rule asks for clearance between them, but it is kept where that costs little.
        """
        priced, site = self._priced[limb], self._site
        cheapest, cost = self._trace(limb, priced.arrivals, port), priced.arrivals.costs[port]
        others = own.away_from(limb, cheapest[0][0], self._skeleton.crowding_at(limb.upper))

        def is_legal(points: Floats, lower_port: int) -> bool:
            return not own.is_run_into(limb, points, self._arms(limb, port, lower_port))

        def way_round(pieces: Floats, detour: float) -> tuple[Floats, int] | None:
            beyond = np.full(len(priced.arrivals.costs), math.inf)
            beyond[port] = self._heuristics[limb].by_port[port]
            limit = min(self._limit, cost + beyond[port] + detour)
            arrivals = self._search(limb, np.concatenate([site.other_leads[limb], pieces])).run(
                priced.leaving, beyond, limit, 0.0
            )
            found = self._trace(limb, arrivals, port) if arrivals.costs[port] < cost + detour else None
            return found if found and is_legal(*found) else None

        if is_legal(*cheapest):
            is_close = any_touches(run_body(cheapest[0], limb.pipe), others)
            return (is_close and way_round(others, _FOR_CLEARANCE * site.elbow)) or cheapest
        if not len(others):
            return None
        touching = others.copy()
        touching[:, CLEARANCE] = NO_CLEARANCE
        detour = self._beam + _DETOUR * site.elbow
        return way_round(others, detour) or (way_round(touching, detour) if limb.pipe.clearance else None)

    def _bar_junction_above(self, limb: Limb) -> None:
        """Bars the place where the junction was, with the places next to it, which would fare no better.

        A waypoint cannot move, so there the run has to leave another way.
        """
        if limb.upper in self._skeleton.terminals and limb.upper != self._skeleton.root:
            states = self._site.upper[limb].ports.states
            self._priced[limb].arrivals.costs[states == states[self._ports[limb]]] = math.inf
        elif limb.upper not in self._skeleton.terminals:
            rails, state = self._site.rails, self._site.upper[limb].ports.states[self._ports[limb]]
            apart = np.linalg.norm(rails.points - rails.point_at(state), axis=1)
            self._barred[limb.upper] += np.flatnonzero(apart < self._skeleton.crowding_at(limb.upper)).tolist()

    def _trace(self, limb: Limb, arrivals: Arrivals, port: int) -> tuple[Floats, int]:
        """The run's points, and its port at the lower node."""
        site, (corners, lower_port) = self._site, arrivals.trace(port)
        states = [site.upper[limb].ports.states[port], *corners, site.lower[limb].ports.states[lower_port]]
        points = site.rails.points[site.rails.node[np.array(states) >> 1]]
        for end, node in ((0, limb.upper), (-1, limb.lower)):
            if terminal := self._skeleton.terminals.get(node):
                points[end] = terminal.at
        return points, lower_port

    def _arms(self, limb: Limb, upper_port: int, lower_port: int) -> Floats:
        site = self._site
        return np.concatenate([site.arm(limb, limb.upper, upper_port), site.arm(limb, limb.lower, lower_port)])
