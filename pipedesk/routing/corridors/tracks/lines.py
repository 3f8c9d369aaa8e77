"""Chooses the lines that a service may be laid on: its lanes, and a small lattice wherever it has to manoeuvre."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pipedesk.routing.corridors.segments import lattice_segments, lead_segments
from pipedesk.routing.corridors.tracks.corridor import Corridor
from pipedesk.routing.corridors.tracks.lanes import Section, distinct, faces, same_axes, sections_of, shapes_by_duct
from pipedesk.routing.rules.legs import jog_of
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.search.detailed.rails import IN_LINE
from pipedesk.routing.world.bodies import NO_BODY, nearest_pieces
from pipedesk.routing.world.vectors import Floats, Integers

BARE, ROOMY, FINE = range(3)
"""Levels of detail round a vertex."""
_MOST_STATIONS = 8
_SHAPES_TO_HUG = 3


@dataclass
class Detail:
    """How many lines a service gets. It starts with few, since every search walks them all."""

    levels: dict[int, int] = field(default_factory=dict)
    """By vertex, where it is more than BARE."""
    beside: Floats = field(default_factory=lambda: NO_BODY)
    """Shapes that are in the way."""
    round_leads: dict[str, Floats] = field(default_factory=dict)
    """By terminal, points whose lines take its lead past obstacles."""


def lines_of(corridor: Corridor, crowds: Integers, outlets: Mapping[str, Sequence[Outlet]], detail: Detail) -> Floats:
    """Segments as pairs of points. `outlets` are by terminal."""
    sections = sections_of(corridor, crowds, detail.beside)
    segments = [lines for each in sections.values() for section in each for lines in _along(corridor, section, detail)]
    for vertex in sorted({*corridor.homes.values(), *detail.levels}):
        segments += _Crossing(corridor, vertex, sections, outlets, detail).lattices()
    reaches = {
        node: math.dist(corridor.terminals[node].at, corridor.point_of(node)) + corridor.reach for node in outlets
    }
    return np.concatenate([*segments, *lead_segments(corridor, outlets, reaches)])


def _along(corridor: Corridor, section: Section, detail: Detail) -> Iterator[Floats]:
    """The lanes; and before and after whatever is in the way, cross lines on which to change lane."""
    along, length = section.axes[0], corridor.project.tracks.length(section.edge)
    yield np.stack([section.lanes - corridor.reach * along, section.lanes + (length + corridor.reach) * along], axis=1)
    pipe = corridor.largest
    close = shapes_by_duct(corridor, section.edge, detail.beside)
    if len(close):
        stations = faces(corridor, close, section.start, along, pipe.outer_radius + pipe.bend_radius)
        stations = np.concatenate([stations, length / 2 + jog_of(pipe) * np.array([-0.5, 0.5])])
        stations = distinct(stations[(stations > 0) & (stations < length)])
        stations = stations[:: len(stations) // _MOST_STATIONS + 1]
        yield from lattice_segments(section.start, section.axes, [stations, *section.offsets], along_too=False)


class _Crossing:
    """The surroundings of one vertex."""

    def __init__(
        self,
        corridor: Corridor,
        vertex: int,
        sections: Mapping[str, list[Section]],
        outlets: Mapping[str, Sequence[Outlet]],
        detail: Detail,
    ) -> None:
        graph = corridor.graph
        self.corridor, self.outlets, self.beside = corridor, outlets, detail.beside
        self.round_leads = detail.round_leads
        self.at, self.level = graph.positions[vertex], detail.levels.get(vertex, BARE)
        edges = graph.track_ids(stretch for stretch, _ in graph.network.leaving(vertex))
        self.sections = [section for edge in edges for section in sections.get(edge, ())]
        self.nodes = [node for node, home in corridor.homes.items() if home == vertex]
        pipes = [limb.pipe for limb in corridor.limbs if vertex in corridor.vertices[limb]]
        self.pipe = max(pipes, key=lambda pipe: pipe.outer_radius)
        self.fittings = sum(len(corridor.limbs_at[node]) > 1 for node in self.nodes)

    def lattices(self) -> Iterator[Floats]:
        frames = [section.axes for section in self.sections]
        if any(node in self.corridor.terminals for node in self.nodes) or not frames:
            frames.append(np.eye(3))
        for number, axes in enumerate(frames):
            if not any(same_axes(axes, earlier) for earlier in frames[:number]):
                yield from lattice_segments(self.at, axes, [self._coordinates(axis) for axis in axes])

    def _coordinates(self, axis: Floats) -> Floats:
        lanes, side = [np.zeros(1)], 0.0
        for section in self.sections:
            edge, frame = section.edge, self.corridor.project.tracks.frame(section.edge)
            side = max(side, float(np.abs(frame[1:] @ axis) @ (edge.width, edge.height)) / 2)
            for across, offsets in zip(section.axes[1:], section.offsets, strict=True):
                if abs(across @ axis) > IN_LINE:
                    lanes.append(offsets * np.sign(across @ axis))
        outside = np.array(self._outside(side, float(np.abs(np.concatenate(lanes)).max())))
        found = [*lanes, outside, -outside, (self._wanted_points() - self.at) @ axis]
        if self.level >= FINE and len(self.beside):
            nearest = nearest_pieces(self.beside, self.at[None], _SHAPES_TO_HUG)
            hugging = faces(self.corridor, nearest, self.at, axis, self.pipe.outer_radius)
            found.append(hugging[np.abs(hugging) < self.corridor.reach])
        return distinct(np.concatenate(found))

    def _outside(self, side: float, outermost_lane: float) -> list[float]:
        """Distances at which to pass round the ducts, and to place one fitting after another."""
        jog, clear = jog_of(self.pipe), side + self.pipe.outer_radius + self.pipe.clearance
        first = max(outermost_lane + jog, clear)
        further = [first + jog * step for step in range(1, self.fittings + self.level)]
        if self.level == BARE:
            return [first, *further] if self.fittings else []
        return [clear, first, *further, *([jog / 2, jog] if self.level >= FINE else [])]

    def _wanted_points(self) -> Floats:
        points = [np.zeros((0, 3))]
        for node in self.nodes:
            points += [np.array([region.centre]) for region in self.corridor.regions.get(node, ())]
            if terminal := self.corridor.terminals.get(node):
                at, pipe = np.array([terminal.at]), self.corridor.limbs_at[node][0].pipe
                points += [at, self.round_leads.get(node, at)]
                for way in self.outlets.get(node, ()):
                    corner = at + way.first_corner * way.direction
                    if terminal.direction or way.exempt:
                        points.append(corner)
                    if terminal.direction and self.level >= ROOMY:
                        points.append(corner + jog_of(pipe) * way.direction)
                if self.level >= ROOMY:
                    points += [at - jog_of(pipe), at + jog_of(pipe)]
        return np.concatenate(points)
