"""The lanes of a service in each of its ducts.

Every duct takes its offsets from one symmetric set. So wherever two ducts meet, each lane of one meets a lane of
the other, and the pipe turns the corner with a single elbow.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from pipedesk.model import TrackEdge
from pipedesk.routing.corridors.tracks.corridor import Corridor
from pipedesk.routing.plan.skeleton import NO_LENGTH
from pipedesk.routing.rules.clearance import Girth, spacing
from pipedesk.routing.search.detailed.rails import IN_LINE
from pipedesk.routing.world.shapes import CLEARANCE, HIGH, LOW, RADIUS
from pipedesk.routing.world.vectors import Floats, Integers

_LANES_FOR_EACH_PIPE = 5
_MOST_STEPS = 12
"""From the middle of a duct to its side."""
_MOST_SECTIONS = 3
_MOST_BESIDE = 6


@dataclass(frozen=True)
class Section:
    """A grid of lanes along one edge."""

    edge: TrackEdge
    start: Floats
    axes: Floats
    """Along the edge, and then across the grid both ways."""
    offsets: tuple[Floats, Floats]
    lanes: Floats
    """Where those that fit the duct start."""


def sections_of(corridor: Corridor, crowds: Integers, beside: Floats) -> dict[str, list[Section]]:
    """By edge id. `crowds` counts the pipes in each stretch, and `beside` are shapes that want lanes next to them."""
    shared, tracks = _shared_offsets(corridor, crowds), corridor.project.tracks
    radii: dict[str, list[float]] = defaultdict(list)
    for limb in corridor.limbs:
        for edge in corridor.edges_of([limb]):
            radii[edge.id].append(limb.pipe.outer_radius)
    terminals = np.array([terminal.at for terminal in corridor.terminals.values()]).reshape(-1, 3)

    def section(edge: TrackEdge, axes: Floats) -> Section:
        start, frame = np.array(tracks.positions[edge.start]), tracks.frame(edge)
        room = np.array([edge.width, edge.height]) / 2 - min(radii[edge.id]) + 1e-6
        close = shapes_by_duct(corridor, edge, beside)
        offsets = []
        for axis in axes[1:]:
            reach = np.abs(frame[1:] @ axis) @ room
            hugging = np.concatenate([faces(corridor, close, start, axis, radius) for radius in set(radii[edge.id])])
            hugging = distinct(hugging[np.abs(hugging) <= reach])
            hugging = hugging[:: math.ceil(len(hugging) / _MOST_BESIDE) or 1]
            wanted = distinct(np.concatenate([shared, (terminals - start) @ axis, hugging]))
            offsets.append(wanted[np.abs(wanted) <= reach])
        lanes = np.stack(np.meshgrid(*offsets), axis=-1).reshape(-1, 2) @ axes[1:]
        fits = (np.abs(lanes @ frame[1:].T) <= room).all(axis=1)
        return Section(edge, start, axes, (offsets[0], offsets[1]), start + lanes[fits])

    return {name: [section(edge, axes) for axes in frames] for name, (edge, frames) in _frames(corridor).items()}


def distinct(coordinates: Floats) -> Floats:
    ordered = np.sort(coordinates)
    return ordered.compress(np.diff(ordered, prepend=-np.inf) > 4 * NO_LENGTH)


def same_axes(one: Floats, other: Floats) -> bool:
    """In any order, and either way round."""
    return bool((np.abs(one @ other.T).max(axis=1) > IN_LINE).all())


def shapes_by_duct(corridor: Corridor, edge: TrackEdge, shapes: Floats) -> Floats:
    tracks = corridor.project.tracks
    middle, frame = np.add(*tracks.ends(edge)) / 2, tracks.frame(edge)
    half_size = np.array([tracks.length(edge), edge.width, edge.height]) / 2
    centres, halves = _boxes(shapes)
    reach = spacing(Girth(0.0, corridor.service.clearance), shapes[:, RADIUS], shapes[:, CLEARANCE])[:, None]
    apart = np.abs((centres - middle) @ frame.T) - halves @ np.abs(frame.T) - half_size
    return shapes.compress((apart < reach).all(axis=1), axis=0)


def faces(corridor: Corridor, shapes: Floats, origin: Floats, axis: Floats, radius: float) -> Floats:
    """The coordinates along an axis at which a pipe just clears each shape, on both its sides."""
    centres, halves = _boxes(shapes)
    gaps = spacing(Girth(radius, corridor.service.clearance), shapes[:, RADIUS], shapes[:, CLEARANCE])
    middles, reach = (centres - origin) @ axis, halves @ np.abs(axis) + gaps
    return np.concatenate([middles - reach, middles + reach])


def _boxes(shapes: Floats) -> tuple[Floats, Floats]:
    low, high = shapes[:, LOW:HIGH], shapes[:, HIGH:RADIUS]
    return (low + high) / 2, (high - low) / 2


def _shared_offsets(corridor: Corridor, crowds: Integers) -> Floats:
    """Lanes by the ducts' sides, and between them: the closer, the more pipes there are to pass."""
    sides, step = set(), math.inf
    for limb in corridor.limbs:
        pipe = limb.pipe
        for stretch in corridor.stretches[limb]:
            edge = corridor.graph.stretches[stretch].edge
            sides |= {edge.width / 2 - pipe.outer_radius, edge.height / 2 - pipe.outer_radius}
            sparse = math.sqrt(edge.width * edge.height / (_LANES_FOR_EACH_PIPE * max(3, crowds[stretch])))
            step = min(step, max(sparse, pipe.outer_radius + pipe.clearance))
    step = max(step, max(sides, default=0.0) / _MOST_STEPS)
    offsets = [0.0]
    for side in sorted(sides):
        steps = round((side - offsets[-1]) / step) or int(len(offsets) == 1 and side > step / 8)
        offsets += np.linspace(offsets[-1], side, steps + 1)[1:].tolist()
    return distinct(np.concatenate([offsets, np.negative(offsets)]))


def _frames(corridor: Corridor) -> dict[str, tuple[TrackEdge, list[Floats]]]:
    """Each edge's own axes; and after a bend that twists them, also those that the lanes arrive with."""
    tracks = corridor.project.tracks
    found: dict[str, tuple[TrackEdge, list[Floats]]] = {}
    arriving: dict[str, list[Floats]] = {corridor.root: []}
    for limb in corridor.limbs:
        before = arriving[limb.upper]
        for edge in corridor.edges_of([limb]):
            own = tracks.frame(edge)
            frames = found.setdefault(edge.id, (edge, [own]))[1]
            for carried in (_carried(axes, own[0]) for axes in before):
                if len(frames) < _MOST_SECTIONS and not any(same_axes(carried, axes) for axes in frames):
                    frames.append(carried)
            before = frames
        arriving[limb.lower] = before
    return found


def _carried(axes: Floats, along: Floats) -> Floats:
    """The axes after the least turn that puts the first along a line."""
    half_way = axes[0] + math.copysign(1, axes[0] @ along) * along
    across = axes[1:] - 2 * np.outer(axes[1:] @ half_way, half_way) / (half_way @ half_way)
    return np.vstack([along, across])
