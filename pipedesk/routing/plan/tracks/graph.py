"""The drawn tracks as a graph, split wherever a terminal joins or a valve may lie between two track nodes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from pipedesk.model import Point, Project, Route, Terminal, TrackEdge, Tracks
from pipedesk.routing.plan.trees import Network
from pipedesk.routing.world.vectors import Floats

TOLERANCE = 1e-3
"""mm. Points nearer than this are one point."""
_SNAP = 0.5
"""mm. A terminal joins at a vertex this near, rather than split off a sliver."""
_DECIMALS = 4
_MOST_WALLED_OFF = 30
"""Edges that are tried for a terminal before it gets the nearest after all."""

Detour = Callable[[Terminal, Floats], float]
"""What decks and walls add to the lead from a terminal to a point. Infinity where one shuts it off."""


@dataclass(frozen=True)
class Vertex:
    id: str
    """A track node's, or `<edge id>@<mm from the edge's start>` where a terminal or a region splits an edge."""
    at: Point


@dataclass(frozen=True)
class Stretch:
    """A track edge, or a part of one. It runs the way its edge does."""

    edge: TrackEdge
    start: int
    end: int
    """Indices of vertices."""
    offset: float
    """From the start of the edge to the start of the stretch."""
    length: float
    closed: str | None = None
    """Why no pipe may use it, as in `it runs through the obstacle "Tank"`."""


@dataclass(frozen=True)
class TrackGraph:
    """Vertices and stretches are known by their indices, which depend neither on `closed` nor on service order."""

    vertices: tuple[Vertex, ...]
    stretches: tuple[Stretch, ...]
    joins: Mapping[tuple[str, str], int]
    """By service id and node id, the vertex at which a terminal joins the tracks."""
    notes: tuple[str, ...]

    @classmethod
    def of(cls, project: Project, detour: Detour = lambda *_: 0.0) -> Self:
        tracks = project.tracks
        edges, notes = _distinct_edges(tracks)
        joins, splits = _join_terminals(project, edges, detour)
        for edge, offset in _valve_places(project, edges):
            if all(abs(offset - split) > TOLERANCE for split in splits[edge.id]):
                splits[edge.id].append(offset)
        vertices = [Vertex(node.id, node.at) for node in tracks.nodes]
        index = {vertex.id: number for number, vertex in enumerate(vertices)}
        stretches = []
        for edge in edges:
            (start, end), length = tracks.ends(edge), tracks.length(edge)
            marks = [(0.0, index[edge.start])]
            for offset in sorted(splits[edge.id]):
                x, y, z = (a + (b - a) * offset / length for a, b in zip(start, end, strict=True))
                index[_split_id(edge, offset)] = len(vertices)
                marks.append((offset, len(vertices)))
                vertices.append(Vertex(_split_id(edge, offset), (x, y, z)))
            for (low, first), (high, second) in pairwise([*marks, (length, index[edge.end])]):
                stretches.append(Stretch(edge, first, second, low, high - low))
        return cls(tuple(vertices), tuple(stretches), {key: index[at] for key, at in joins.items()}, tuple(notes))

    @cached_property
    def vertex_by_id(self) -> Mapping[str, int]:
        return {vertex.id: number for number, vertex in enumerate(self.vertices)}

    @cached_property
    def network(self) -> Network:
        """Its edges are the stretches."""
        return Network.of(len(self.vertices), [(stretch.start, stretch.end) for stretch in self.stretches])

    @cached_property
    def positions(self) -> Floats:
        return np.array([vertex.at for vertex in self.vertices], float).reshape(-1, 3)

    @cached_property
    def weights(self) -> Floats:
        """By stretch, what each mm² of fill costs."""
        return np.array([stretch.length * stretch.edge.cost_factor for stretch in self.stretches], float)

    @cached_property
    def capacities(self) -> Floats:
        return np.array([stretch.edge.room for stretch in self.stretches], float)

    @cached_property
    def widest_pipes(self) -> Floats:
        """By stretch, the largest insulated diameter that fits."""
        return np.array([min(stretch.edge.width, stretch.edge.height) for stretch in self.stretches], float)

    @cached_property
    def is_open(self) -> np.typing.NDArray[np.bool_]:
        return np.array([stretch.closed is None for stretch in self.stretches], bool)

    def track_ids(self, stretches: Iterable[int]) -> list[str]:
        return list(dict.fromkeys(self.stretches[stretch].edge.id for stretch in stretches))

    def stretches_along(self, via: Sequence[str]) -> list[int]:
        """The stretches that a run follows, in order. For a run planned on this graph there is one for each step.

        A saved run may pass split points without naming them, or name ones that are gone: a stretch counts if
        the run follows any part of it. A step that follows no track gives nothing.
        """
        found = []
        for one, other in pairwise(via):
            here, there = self._offsets(one), self._offsets(other)
            for edge in sorted(here.keys() & there.keys()) if one != other else ():
                low, high = sorted((here[edge], there[edge]))
                parts = self._parts[edge]
                if len(parts) > 1:
                    parts = [part for part in parts if _overlap(self.stretches[part], low, high) > TOLERANCE / 2]
                found += parts if here[edge] <= there[edge] else parts[::-1]
        return found

    def fills(self, project: Project, routes: Iterable[Route]) -> dict[str, Floats]:
        """By service id, the mm² that its route takes of each stretch."""
        found = {}
        for route in routes:
            service, taken = project.service_by_id[route.id], np.zeros(len(self.stretches))
            for run in route.runs:
                if run.via and run.link < len(service.all_links):
                    for stretch in self.stretches_along(run.via):
                        taken[stretch] += service.pipe(run.link, run.diameter).fill
            if taken.any():
                found[route.id] = taken
        return found

    @cached_property
    def _parts(self) -> Mapping[str, list[int]]:
        found = defaultdict(list)
        for number, stretch in enumerate(self.stretches):
            found[stretch.edge.id].append(number)
        return dict(found)

    def _offsets(self, point: str) -> dict[str, float]:
        """How far along each of its edges a point of a `via` lies."""
        if (vertex := self.vertex_by_id.get(point)) is not None:
            touching = (self.stretches[stretch] for stretch, _ in self.network.leaving(vertex))
            return {each.edge.id: each.offset + each.length * (each.end == vertex) for each in touching}
        edge, _, offset = point.rpartition("@")
        try:
            return {edge: float(offset)} if edge in self._parts else {}
        except ValueError:
            return {}


def _overlap(stretch: Stretch, low: float, high: float) -> float:
    return min(high, stretch.offset + stretch.length) - max(low, stretch.offset)


def _split_id(edge: TrackEdge, offset: float) -> str:
    return f"{edge.id}@{f'{offset:.{_DECIMALS}f}'.rstrip('0').rstrip('.')}"


def _distinct_edges(tracks: Tracks) -> tuple[list[TrackEdge], list[str]]:
    kept: dict[frozenset[str], TrackEdge] = {}
    by_place: dict[frozenset[Point], TrackEdge] = {}
    notes = []
    for edge in tracks.edges:
        if edge.start == edge.end:
            notes.append(f'The track "{edge.id}" has no length: it starts and ends at "{edge.start}". It is left out.')
        elif (first := kept.setdefault(frozenset((edge.start, edge.end)), edge)) is not edge:
            notes.append(f'The track "{edge.id}" doubles the track "{first.id}", and is left out.')
        elif tracks.length(edge) < TOLERANCE:
            notes.append(f'The track "{edge.id}" has no length. It only joins "{edge.start}" to "{edge.end}".')
        else:
            place = frozenset(tracks.ends(edge))
            if (first := by_place.setdefault(place, edge)) is not edge:
                notes.append(f'The track "{edge.id}" doubles the track "{first.id}" between other nodes. Merge them.')
    return list(kept.values()), notes


def _valve_places(project: Project, edges: Sequence[TrackEdge]) -> Iterator[tuple[TrackEdge, float]]:
    """Offsets at the ends and the middle of each part of an edge that lies in a valve's region.

    The ends are where a plan is cheapest, and the middle is where the valve has the most room.
    """
    tracks, services = project.tracks, (each for each in project.services if each.domain == "tracks")
    regions = sorted({(box.min, box.max) for each in services for node in each.nodes for box in node.regions or ()})
    faces = np.reshape(regions, (-1, 2, 3))
    for edge in edges if regions else ():
        start, length = np.array(tracks.positions[edge.start]), tracks.length(edge)
        way = (tracks.positions[edge.end] - start) / max(length, TOLERANCE)
        is_level = np.abs(way) < 1e-9
        is_beside = (is_level & ((start < faces[:, 0] - TOLERANCE) | (start > faces[:, 1] + TOLERANCE))).any(axis=1)
        offsets = (faces - start)[:, :, ~is_level] / way[~is_level]
        enters, leaves = offsets.min(axis=1).max(axis=1, initial=0), offsets.max(axis=1).min(axis=1, initial=length)
        crossed = ~is_beside & (enters <= leaves + TOLERANCE / 2)
        for offset in np.linspace(enters[crossed], leaves[crossed], 3).ravel().round(_DECIMALS).tolist():
            if TOLERANCE < offset < length - TOLERANCE:
                yield edge, offset


def _join_terminals(
    project: Project, edges: Sequence[TrackEdge], detour: Detour
) -> tuple[dict[tuple[str, str], str], dict[str, list[float]]]:
    """The id of the vertex that each terminal joins at, and by edge id the offsets at which that splits it."""
    positions = project.tracks.positions
    starts = np.array([positions[edge.start] for edge in edges]).reshape(-1, 3)
    spans = np.array([positions[edge.end] for edge in edges]).reshape(-1, 3) - starts
    lengths = np.linalg.norm(spans, axis=1)
    directions = spans / np.maximum(lengths, TOLERANCE)[:, None]
    joins: dict[tuple[str, str], str] = {}
    splits: dict[str, list[float]] = defaultdict(list)
    for service in sorted((each for each in project.services if each.domain == "tracks"), key=lambda each: each.id):
        for terminal in project.terminals(service).values():
            key = service.id, terminal.id
            if terminal.track_node is not None:
                joins[key] = terminal.track_node
            elif edges:
                offsets = np.clip(((terminal.at - starts) * directions).sum(axis=1), 0, lengths)
                feet = starts + offsets[:, None] * directions
                nearest = _with_shortest_lead(terminal, feet, detour)
                edge, offset = edges[nearest], round(float(offsets[nearest]), _DECIMALS)
                marks = {0.0: edge.start, float(lengths[nearest]): edge.end}
                marks |= {split: _split_id(edge, split) for split in splits[edge.id]}
                known = next((name for at, name in marks.items() if math.isclose(at, offset, abs_tol=_SNAP)), None)
                if known is None:
                    splits[edge.id].append(offset)
                joins[key] = known or _split_id(edge, offset)
    return joins, splits


def _with_shortest_lead(terminal: Terminal, feet: Floats, detour: Detour) -> int:
    distances = np.linalg.norm(feet - terminal.at, axis=1).round(9)
    order: list[int] = np.argsort(distances, kind="stable").tolist()
    best, shortest = order[0], math.inf
    for each in order[:_MOST_WALLED_OFF]:
        if distances[each] < shortest and (lead := distances[each] + detour(terminal, feet[each])) < shortest:
            best, shortest = each, lead
    return best
