"""The site of a tree in open space: a box round each planned run, with a small lattice in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pipedesk.routing.corridors.landmarks import beside, choose_lines, surroundings_of
from pipedesk.routing.corridors.segments import lattice_segments, lead_segments
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.search.detailed.junctions import arm_lengths
from pipedesk.routing.search.detailed.rooms import room, rooms_of
from pipedesk.routing.search.detailed.site import Bounds, Site
from pipedesk.routing.search.detailed.skeleton import Limb, Skeleton, jog_of
from pipedesk.routing.world.bodies import NO_BODY, boxes_of
from pipedesk.routing.world.boxes import OUTWARDS, inner_space, reach_into
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

MOST_LEVEL = 2
_NODES = 8_000
_NODES_FOR_A_RUN = (350, 2_000)
"""The fewest and the most. Each level has two and a half times as many."""


@dataclass
class Trouble:
    """Where earlier searches stuck or clashed. The runs there get more lines."""

    spots: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    in_the_way: Floats = field(default_factory=lambda: NO_BODY)
    """Pieces of other pipes, the latest first."""


def site_of(world: World, skeleton: Skeleton, outlets: Mapping[str, Sequence[Outlet]], trouble: Trouble) -> Site:
    """`outlets` may hold terminals that this tree passes through."""
    outlets = {node: outlets[node] for node in skeleton.ends}
    run_boxes = {limb: _RunBox(world, skeleton, limb, outlets, trouble) for limb in skeleton.limbs}
    segments = [lines for box in run_boxes.values() for lines in lattice_segments(np.zeros(3), np.eye(3), box.lines())]
    reaches = {node: float(np.ptp(run_boxes[skeleton.limbs_at[node][0]].box, axis=0).max()) for node in outlets}
    segments += lead_segments(skeleton, outlets, reaches)
    space = bounds_of([world.project.space])[0]
    rooms = {limb: each.as_room() for limb, each in run_boxes.items()}
    by_node = {}
    for node, limbs in skeleton.limbs_at.items():
        boxes = np.array([run_boxes[limb].box for limb in limbs])
        by_node[node] = np.array([boxes[:, 0].max(axis=0), boxes[:, 1].min(axis=0)])
    by_limb = {limb: rooms_of([each], [], space) for limb, each in rooms.items()}
    bounds = Bounds(rooms_of(list(rooms.values()), [], space), by_limb, by_node)
    return Site(skeleton, np.concatenate(segments), bounds, outlets)


class _RunBox:
    """The box that one run may move in, and the lines in it."""

    def __init__(
        self, world: World, skeleton: Skeleton, limb: Limb, outlets: Mapping[str, Sequence[Outlet]], trouble: Trouble
    ) -> None:
        self._world, self._skeleton, self._limb, self._outlets, self._trouble = world, skeleton, limb, outlets, trouble
        self._points, grid = np.array(limb.run.points), world.project.grid
        self._steps = np.array([self._step_at(node) for node in (limb.upper, limb.lower)])
        self._ends = self._points[limb.downward][[0, -1]]
        tight = np.array([self._points.min(axis=0), self._points.max(axis=0)])
        step = max(self._steps.max(), grid.pitch * grid.uniform)
        is_near = (np.abs(trouble.spots - trouble.spots.clip(*tight)) <= step).all(axis=1)
        self._level = min(MOST_LEVEL, int(np.sum(is_near)))
        self.box = tight + OUTWARDS * (2 + self._level) * step

    def as_room(self) -> Floats:
        return room(
            self.box.mean(axis=0), np.eye(3), np.ptp(self.box, axis=0) / 2 + self._skeleton.largest.outer_radius
        )

    def lines(self) -> list[Floats]:
        world, skeleton, pipe, level = self._world, self._skeleton, self._limb.pipe, self._level
        project, jog = world.project, jog_of(pipe)
        space = inner_space(project, pipe.outer_radius)
        box = np.array([np.maximum(self.box[0], space[0]), np.minimum(self.box[1], space[1])])
        steps = self._steps[:, None] * OUTWARDS[..., None]
        pieces = self._trouble.in_the_way
        pieces = pieces[reach_into(boxes_of(pieces), box + OUTWARDS * jog)]
        nodes = self._limb.upper, self._limb.lower
        neighbours = [point for node in nodes for limb in skeleton.limbs_at[node] for point in limb.run.points]
        regions = bounds_of(region for node in nodes for region in skeleton.regions.get(node, ()))
        kinds = [
            beside(pieces, pipe),
            np.array(neighbours),
            *surroundings_of(world, skeleton.service, pipe, self._points),
            np.concatenate([regions.mean(axis=1), *regions, space]),
            np.concatenate([*(self._points[1:-1] + jog * OUTWARDS[..., None]), *(self._ends + 2 * steps)]),
        ]
        if level:
            kinds.append(np.concatenate([*(self._points + jog / 2 * OUTWARDS[..., None]), *(self._ends + 3 * steps)]))
        needed = np.concatenate([self._points, *(self._ends + steps), *map(self._first_corners, nodes)])
        most_nodes = np.clip(_NODES // len(skeleton.limbs), *_NODES_FOR_A_RUN) * 2.5**level
        return choose_lines(project, box, needed, kinds, int(most_nodes))

    def _step_at(self, node: str) -> float:
        """How far from a node the next fitting may be."""
        skeleton = self._skeleton
        pipe = max((limb.pipe for limb in skeleton.limbs_at[node]), key=lambda pipe: pipe.outer_radius)
        if node in self._outlets:
            return jog_of(self._limb.pipe)
        arm = max(arm_lengths(skeleton, node, run).max() for run in range(len(skeleton.limbs_at[node])))
        return float(max(jog_of(pipe), arm + max(arm, pipe.bend_radius) + pipe.min_straight))

    def _first_corners(self, node: str) -> Floats:
        terminal, pipe = self._skeleton.terminals.get(node), self._limb.pipe
        if terminal is None:
            return np.zeros((0, 3))
        ways = [way for way in self._outlets.get(node, ()) if terminal.direction or way.exempt > 0]
        first = pipe.min_straight + max(pipe.bend_radius, pipe.outer_radius)
        return np.array([terminal.at + (way.exempt + first) * way.direction for way in ways]).reshape(-1, 3)
