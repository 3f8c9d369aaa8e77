"""A service's plan on the tracks, with the ducts and turning room of each run."""

import math
from collections.abc import Collection
from functools import cached_property

import numpy as np

from pipedesk.model import Project, Route, Service, TrackEdge
from pipedesk.routing.plan.skeleton import NO_LENGTH, Limb, Skeleton
from pipedesk.routing.plan.tracks import TrackGraph
from pipedesk.routing.rules.legs import elbow_to_elbow
from pipedesk.routing.search.detailed.rooms import Rooms, room, rooms_of
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.shapes import distance_to, straight
from pipedesk.routing.world.vectors import Floats

_SEAM = 0.25
"""mm that a duct reaches past its nodes, so that two in line leave no gap."""


class Corridor(Skeleton):
    def __init__(self, project: Project, graph: TrackGraph, service: Service, plan: Route) -> None:
        super().__init__(project, service, plan)
        self.graph = graph
        vias = {limb: (limb.run.via or ())[limb.downward] for limb in self.limbs}
        self.vertices = {limb: [graph.vertex_by_id[name] for name in via] for limb, via in vias.items()}
        self.stretches = {limb: graph.stretches_along(via) for limb, via in vias.items()}
        """Both from the upper node down."""
        self.homes = {limb.lower: self.vertices[limb][-1] for limb in self.limbs}
        """By node, the vertex that the plan gave it."""
        self.homes[self.root] = self.vertices[self.limbs[0]][0]
        sides = [max(edge.width, edge.height) for edge in self.edges_of(self.limbs)]
        fittings = 2 * elbow_to_elbow(self.largest)
        self.reach = max(project.tracks.turning_room, fittings, *sides)
        """How far from its vertex a fitting may go. Beyond the turning room, that is along a duct."""

    def edges_of(self, limbs: list[Limb]) -> list[TrackEdge]:
        stretches = (self.graph.stretches[stretch] for limb in limbs for stretch in self.stretches[limb])
        edges = {stretch.edge.id: stretch.edge for stretch in stretches}
        return [edge for edge in edges.values() if self.project.tracks.length(edge) > NO_LENGTH]

    @cached_property
    def junctions(self) -> list[int]:
        """The vertices that have turning room: where tracks turn or meet, or the service has a fitting or a lead."""
        fitted = {
            self.homes[node]
            for node, limbs in self.limbs_at.items()
            if node in self.terminals
            or len(limbs) > 2
            or self.has_valve_body(node)
            or len({limb.pipe.diameter for limb in limbs}) > 1
        }
        passed = {vertex for limb in self.limbs for vertex in self.vertices[limb]}
        return sorted(fitted | {vertex for vertex in passed if not self._goes_straight_on(vertex)})

    def _goes_straight_on(self, vertex: int) -> bool:
        positions = self.graph.positions
        ways = [positions[other] - positions[vertex] for _, other in self.graph.network.leaving(vertex)]
        return len(ways) == 2 and bool(ways[0] @ ways[1] < -(1 - 1e-6) * np.prod(np.linalg.norm(ways, axis=1)))

    def edges_at(self, vertex: int) -> list[TrackEdge]:
        """Of those that the service follows."""
        there = self.graph.track_ids(stretch for stretch, _ in self.graph.network.leaving(vertex))
        return [edge for edge in self.edges_of(self.limbs) if edge.id in there]

    @cached_property
    def rooms_by_limb(self) -> dict[Limb, Rooms]:
        return {limb: self._rooms([limb]) for limb in self.limbs}

    @cached_property
    def all_rooms(self) -> Rooms:
        return self._rooms(self.limbs)

    def _rooms(self, limbs: list[Limb]) -> Rooms:
        tracks, positions = self.project.tracks, self.graph.positions
        ends = dict.fromkeys(node for limb in limbs for node in (limb.upper, limb.lower))
        own = self.edges_of(limbs)
        ducts = [self._duct(edge, 0.0, tracks.length(edge)) for edge in own]
        for vertex in dict.fromkeys(self.homes[node] for node in ends):  # its tee may lie in the next run's duct
            for edge in self.edges_at(vertex):
                if edge not in own:
                    at = math.dist(positions[vertex], tracks.positions[edge.start])
                    ducts.append(self._duct(edge, max(0.0, at - self.reach), min(tracks.length(edge), at + self.reach)))
        passed = {vertex for limb in limbs for vertex in self.vertices[limb]}
        spans = [(positions[vertex], positions[vertex]) for vertex in self.junctions if vertex in passed]
        spans += [
            (np.array(each.at), self.point_of(node))
            for node, each in self.project.terminals(self.service).items()
            if self.homes[node] in {self.homes[end] for end in ends}
        ]
        turning = [
            room((one + other) / 2, np.eye(3), np.abs(other - one) / 2, tracks.turning_room) for one, other in spans
        ]
        return rooms_of(ducts, turning, bounds_of([self.project.space])[0])

    def _duct(self, edge: TrackEdge, first: float, last: float) -> Floats:
        frame = self.project.tracks.frame(edge)
        centre = self.project.tracks.positions[edge.start] + frame[0] * (first + last) / 2
        return room(centre, frame, ((last - first) / 2 + _SEAM, edge.width / 2, edge.height / 2))

    def vertex_near(self, point: Floats) -> int:
        vertices = [vertex for limb in self.limbs for vertex in self.vertices[limb]]
        return vertices[int(np.argmin(np.linalg.norm(self.graph.positions[vertices] - point, axis=1)))]

    def stretch_near(self, point: Floats, but_for: Collection[int] = ()) -> int | None:
        def distance(stretch: int) -> float:
            start, end = self.graph.positions[self.graph.network.ends[stretch]]
            return distance_to(straight(tuple(start), tuple(end)), tuple(point))

        stretches = (stretch for limb in self.limbs for stretch in self.stretches[limb] if stretch not in but_for)
        return min(stretches, key=distance, default=None)

    def box_round(self, node: str) -> Floats:
        """Where a node's fitting may be."""
        return np.array([self.point_of(node) - self.reach, self.point_of(node) + self.reach])

    def point_of(self, node: str) -> Floats:
        return np.array(self.graph.positions[self.homes[node]])
