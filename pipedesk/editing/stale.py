"""Which routes have gone stale: each is judged by how the design differs from the one that it was laid in.

That makes it a matter of state and not of history, so moving a wall away again clears the marks that it caused.
"""

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from pipedesk.checking import Checker, Report
from pipedesk.checking.report import broken_in
from pipedesk.editing.boxes import Bounds, bounds_of, holds, meet
from pipedesk.editing.detours import Way, way_of
from pipedesk.editing.reach import reach_of, room_of
from pipedesk.model import BoxObstacle, Hole, Obstacle, Project, Route, Service, TrackEdge, Zone
from pipedesk.routing.sizing import is_outdated

_Thing = TypeVar("_Thing", bound=Obstacle | Hole | Zone)


class Design:
    """A project in which some routes were laid."""

    def __init__(self, project: Project) -> None:
        self.project = project.model_copy()  # a copy, so that it can be filed under a weak reference to the project
        self.report: Report | None = None


class Origin(NamedTuple):
    design: Design
    service: str
    """Its name at the time."""


Origins = Mapping[str, Origin]
"""By service, for every saved route."""


def origins_of(project: Project, before: Project, origins: Origins, renewed: Collection[str] = ()) -> Origins:
    """After an edit of `before`. A route is new if it has moved, or if the router has just `renewed` it."""
    old, design = before.route_by_id, Design(project)
    renamed = {_course(route): name for name, route in old.items() if name not in project.route_by_id}
    found = {}
    for route in project.routes:
        if was := old.get(route.id):
            name = route.id if was is route or _course(was) == _course(route) else None
        else:
            name = renamed.get(_course(route))
        found[route.id] = origins[name] if name and route.id not in renewed else Origin(design, route.id)
    return found


def stale_routes(checker: Checker, report: Report, origins: Origins) -> dict[str, str]:
    """Why each stale route is. `report` is the checker's on its own project's routes."""
    project, broken = checker.project, broken_in(report)
    changes = {design: _Changes(design, checker, report) for design in {origin.design for origin in origins.values()}}
    reasons = {}
    for route in project.routes:
        design, name = origins[route.id]
        change, service, was = changes[design], project.service_by_id[route.id], design.project.service_by_id[name]
        if not route.routed:
            reason = change.new_chance(service, was, route)
        elif route.id in broken:
            reason = None if name in broken_in(change.old_report) else "an edit has made it break a rule"
        else:
            reason = None if route.locked else next(change.better_ways(service, was, route), None)
        if reason:
            reasons[route.id] = reason
    return reasons


class _Places:
    """Named boxes, in one array so that a run is held against all of them at once."""

    def __init__(self, places: Iterable[tuple[str, Bounds]]) -> None:
        listed = list(places)
        self._names = [name for name, _ in listed]
        self.rooms = np.reshape([room for _, room in listed], (-1, 2, 3))

    def __len__(self) -> int:
        return len(self._names)

    def names(self, chosen: NDArray[np.bool_]) -> Iterator[str]:
        return itertools.compress(self._names, chosen.tolist())


class _Changes:
    """From one design to the present one."""

    def __init__(self, design: Design, checker: Checker, report: Report) -> None:
        self._design, self._checker, self._report = design, checker, report
        self._old, self._new = old, new = design.project, checker.project
        now = {each.id: each for each in new.obstacles}
        self._gone = _Places(
            (each.id, room_of(each))
            for each in _only_in(old.obstacles, new.obstacles)
            if not (each.id in now and _has_only_grown(now[each.id], each))
        )
        holes = [(hole.id, room_of(hole)) for hole in _only_in(new.holes, old.holes) if not _inside(hole, old.holes)]
        walls = np.reshape([room_of(each) for each in new.obstacles] if holes else [], (-1, 2, 3))
        self._holes = _Places((name, room) for name, room in holes if meet(walls, room).any())
        self._old_zones, self._new_zones = _only_in(old.zones, new.zones), _only_in(new.zones, old.zones)
        self._tracks = _Places(_better_tracks(old, new) if old.tracks != new.tracks else ())
        self._same_weights = old.costs == new.costs
        self._same_prices = (old.zones, old.holes) == (new.zones, new.holes)

    @property
    def old_report(self) -> Report:
        if self._design.report is None:
            self._design.report = self._checker.after_edit(self._old).check(self._old.routes)
        return self._design.report

    def better_ways(self, service: Service, was: Service, route: Route) -> Iterator[str]:
        """Why a route that keeps the rules may no longer be the one that the router would choose."""
        if (service.domain, service.metric) != (was.domain, was.metric):
            yield "where it may run has changed"
        if service is not was and is_outdated(service, route):
            yield "it was sized for other flows or prices"
        if (service is not was or not self._same_weights) and self._weights_differ(service, was):
            yield "the cost weights have changed"
        if not self._same_prices:
            cost, old_cost = self._report.costs[route.id], self.old_report.costs.get(was.id, math.inf)
            if cost > old_cost and not math.isclose(cost, old_cost):
                yield "a change of zones or holes has made it cost more"
        is_eased = service.clearance < was.clearance or service.min_straight < was.min_straight
        if is_eased or self._gone or self._holes or self._old_zones or self._new_zones or self._tracks:
            terminals = self._new.terminals(service)
            for run in route.runs:
                way = way_of(run, service, terminals)
                if is_eased and not way.is_direct:
                    yield "it now needs less room"
                yield from self._openings(service, way, reach_of(service, route))

    def new_chance(self, service: Service, was: Service, route: Route) -> str | None:
        """Why the router's reason for finding no route may no longer hold."""
        old, new = self._old, self._new
        if service.replace(id=was.id) != was or new.terminals(service) != old.terminals(was):
            return "it has changed since no route was found"
        if route.cause == "unsupported":
            return None
        is_opened = self._gone or self._holes or any(zone.kind == "forbid" for zone in self._old_zones)
        is_opened = is_opened or (old.space, old.grid) != (new.space, new.grid) or new.allowed_skew > old.allowed_skew
        if is_opened or (service.domain == "tracks" and old.tracks != new.tracks):
            return "the design has changed since no route was found"
        if route.cause == "blocked" and sum(x.routed for x in new.routes) < sum(x.routed for x in old.routes):
            return "other pipes have gone since no route was found"
        return None

    def _openings(self, service: Service, way: Way, reach: float) -> Iterator[str]:
        gone, holes, tracks = self._gone, self._holes, self._tracks
        if gone:
            for name in gone.names(way.bends_round(gone.rooms, reach)):
                yield f"{name} may no longer be in its way"
        if holes:
            for name in holes.names(way.is_shorter_through(holes.rooms) | way.bends_round(holes.rooms, 0.0)):
                yield f"the hole {name} may give it a better way"
        for zone in self._old_zones:
            is_barrier = zone.kind != "prefer" and zone.applies_to(service.system)
            if is_barrier and way.bends_round(room_of(zone), reach).any():
                yield f"the zone {zone.id} may no longer be in its way"
        for zone in self._new_zones:
            weights = self._new.costs_of(service)
            if zone.kind == "prefer" and weights.preference and zone.applies_to(service.system):
                discount, elbow = -weights.preference / weights.length, weights.elbow / weights.length
                if way.may_gain_in(room_of(zone), discount, elbow):
                    yield f"the zone {zone.id} may give it a cheaper way"
        if tracks and service.domain == "tracks":
            for name in tracks.names(way.is_shorter_through(tracks.rooms)):
                yield f"the track {name} may give it a better way"

    def _weights_differ(self, service: Service, was: Service) -> bool:
        """A weight counts only if there is something for it to be charged on."""
        kinds = {zone.kind for zone in self._new.zones if zone.applies_to(service.system)}
        charged = {"preference": "prefer" in kinds, "avoid": "avoid" in kinds, "hole": bool(self._new.holes)}
        now, then = vars(self._new.costs_of(service)), vars(self._old.costs_of(was))
        charged["terminal_distance"] = now["terminal_elbow"] > 0
        if kinds != {zone.kind for zone in self._new.zones if zone.applies_to(was.system)}:
            return True
        return any(now[key] != then[key] and charged.get(key, True) for key in now)


def _course(route: Route) -> object:
    return tuple(run.points for run in route.runs) if route.routed else route.reason


def _only_in(side: Sequence[_Thing], others: Sequence[_Thing]) -> list[_Thing]:
    """A thing that has only been renamed, or has come again from another file, is in both."""
    if side is others:
        return []
    shared = {id(each) for each in side} & {id(each) for each in others}
    rest = {_substance(each) for each in others if id(each) not in shared}
    return [each for each in side if id(each) not in shared and _substance(each) not in rest]


def _substance(thing: Obstacle | Hole | Zone) -> tuple[object, ...]:
    return tuple(getattr(thing, key) for key in type(thing).model_fields if key not in ("id", "file", "element"))


def _has_only_grown(now: Obstacle, was: Obstacle) -> bool:
    if not isinstance(now, BoxObstacle) or any(now.rotation):
        return False
    return bool(holds(room_of(now), room_of(was)))


def _inside(hole: Hole, others: Sequence[Hole]) -> bool:
    return any(holds(room_of(other), room_of(hole)) for other in others)


def _better_tracks(old: Project, new: Project) -> Iterator[tuple[str, Bounds]]:
    """Those that are new, roomier or cheaper. The halves of a track that has been split are not."""

    def span(project: Project, edge: TrackEdge) -> Bounds:
        return bounds_of(project.tracks.ends(edge))

    spans = np.reshape([span(old, edge) for edge in old.tracks.edges], (-1, 2, 3))
    for edge in new.tracks.edges:
        room = span(new, edge)
        along = np.flatnonzero(holds(spans, room))
        olds = (old.tracks.edges[number] for number in along)
        if not any(edge.room <= was.room and edge.cost_factor >= was.cost_factor for was in olds):
            yield edge.id, room
