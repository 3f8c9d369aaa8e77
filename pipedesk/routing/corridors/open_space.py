"""The site of a tree that needs no tracks: a box round each planned run, with a small lattice in it."""

import math
from collections.abc import Container, Mapping, Sequence
from itertools import combinations_with_replacement

import numpy as np

from pipedesk.routing.corridors.landmarks import choose_lines, points_beside, surroundings_of
from pipedesk.routing.corridors.segments import lattice_segments, lead_segments
from pipedesk.routing.corridors.trouble import Trouble
from pipedesk.routing.plan.skeleton import Limb, Skeleton
from pipedesk.routing.rules.legs import SAME_HEADING, jog_of, shortest_leg
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.search.detailed.rooms import room, rooms_of
from pipedesk.routing.search.detailed.site import Bounds, Site
from pipedesk.routing.world.bodies import boxes_of
from pipedesk.routing.world.boxes import OUTWARDS, inner_space
from pipedesk.routing.world.obstacles import bounds_of, overlaps
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

_NODES = 8_000
_NODES_FOR_A_RUN = (350, 2_000)
"""The fewest and the most. Each level has two and a half times as many."""


def site_of(
    world: World,
    skeleton: Skeleton,
    outlets: Mapping[str, Sequence[Outlet]],
    trouble: Trouble,
    staying: Container[Limb] = (),
) -> Site:
    """`outlets` may hold terminals that this tree passes through. Limbs that are `staying` get only their own legs."""
    outlets = {node: outlets[node] for node in skeleton.ends}
    run_boxes = {limb: _RunBox(world, skeleton, limb, outlets, trouble) for limb in skeleton.limbs}
    segments, marks = [], [np.zeros((0, 3))]
    for limb, box in run_boxes.items():
        points = np.array(limb.run.points)
        if limb in staying or skeleton.runs_at_any_angle:
            segments.append(np.stack([points[:-1], points[1:]], axis=1))
            marks.append(points)
        if limb not in staying:
            segments += lattice_segments(np.zeros(3), np.eye(3), box.lines())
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
    return Site(skeleton, np.concatenate(segments), bounds, outlets, np.concatenate(marks))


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
        self._level, self._spots = min(trouble.most_detail, int(np.sum(is_near))), trouble.spots[is_near]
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
        pieces = pieces[overlaps(boxes_of(pieces), box + OUTWARDS * jog)]
        nodes = self._limb.upper, self._limb.lower
        neighbours = [point for node in nodes for limb in skeleton.limbs_at[node] for point in limb.run.points]
        regions = bounds_of(region for node in nodes for region in skeleton.regions.get(node, ()))
        kinds = [
            points_beside(pieces, pipe),
            np.array(neighbours),
            *surroundings_of(world, skeleton.service, pipe, self._points),
            np.concatenate([regions.mean(axis=1), *regions, space]),
            np.concatenate([*(self._points[1:-1] + jog * OUTWARDS[..., None]), *(self._ends + 2 * steps)]),
        ]
        firsts = np.concatenate([self._first_fittings(node) for node in nodes])
        if level:
            kinds.append(np.concatenate([*(self._points + jog / 2 * OUTWARDS[..., None]), *(self._ends + 3 * steps)]))
            kinds += self._tight_places(np.concatenate([firsts, self._points]), pieces)
        needed = np.concatenate(
            [self._points, *(self._ends + steps), firsts, self._on_skew_legs(), self._trouble.lanes]
        )
        most_nodes = np.clip(_NODES // len(skeleton.limbs), *_NODES_FOR_A_RUN) * 2.5**level
        return choose_lines(project, box, needed, kinds, int(most_nodes))

    def _tight_places(self, fixed: Floats, pieces: Floats) -> list[Floats]:
        """Where room is short, each fitting is as near as may be to a face, a terminal, or a fitting that is itself."""
        world, skeleton, pipe = self._world, self._skeleton, self._limb.pipe
        holes, faces, _ = surroundings_of(world, skeleton.service, pipe, self._spots[:3])
        faces = np.concatenate([points_beside(pieces, pipe), faces])
        past_edges = max(pipe.bend_radius - pipe.outer_radius - pipe.clearance, 0.0) * np.array([1, 1 - math.sqrt(0.5)])
        for_elbows = faces.reshape(-1, 1, 2, 3) + past_edges[:, None, None] * OUTWARDS
        taken = {pipe.bend_radius, *(x for node in (self._limb.upper, self._limb.lower) for x in self._arms_at(node))}
        legs = {shortest_leg(pipe.min_straight, one, other) for one, other in combinations_with_replacement(taken, 2)}
        aside = np.array([[sign * leg] for leg in sorted(legs - {0.0}, reverse=True) for sign in (1, -1)]).reshape(
            -1, 1
        )
        walls = np.concatenate([faces[:8], holes[:6], inner_space(world.project, pipe.outer_radius)])
        return [
            holes,
            faces,
            *(each.reshape(-1, 3) for each in (for_elbows, fixed[:, None] + aside, walls[:, None] + aside)),
        ]

    def _on_skew_legs(self) -> Floats:
        """Points near the ends of the planned legs, so that the lattice meets them."""
        spans = np.diff(self._points, axis=0)
        lengths = np.linalg.norm(spans, axis=1, keepdims=True)
        is_skew = (np.count_nonzero(spans, axis=1) > 1) & (lengths[:, 0] > 0) & self._skeleton.runs_at_any_angle
        steps = spans[is_skew] * np.minimum(2 * self._steps.max() / lengths[is_skew], 0.5)
        return np.concatenate([self._points[:-1][is_skew] + steps, self._points[1:][is_skew] - steps])

    def _arms_at(self, node: str) -> list[float]:
        """What the fitting at a node may take of this run."""
        limbs = self._skeleton.limbs_at[node]
        return list(self._skeleton.fitting_at(node).lengths[limbs.index(self._limb)]) if len(limbs) > 1 else []

    def _step_at(self, node: str) -> float:
        """How far from a node the next fitting may be."""
        skeleton = self._skeleton
        pipe = max((limb.pipe for limb in skeleton.limbs_at[node]), key=lambda pipe: pipe.outer_radius)
        if node in self._outlets:
            return jog_of(self._limb.pipe)
        arm = float(skeleton.fitting_at(node).lengths.max())
        return max(jog_of(pipe), shortest_leg(pipe.min_straight, arm, max(arm, pipe.bend_radius)))

    def _first_fittings(self, node: str) -> Floats:
        """The nearest places to a terminal for an elbow, and for the fitting at the other end of the run."""
        terminal, limb, places = self._skeleton.terminals.get(node), self._limb, [np.zeros((0, 3))]
        pipe, arms = limb.pipe, self._arms_at(limb.lower if node == limb.upper else limb.upper)
        for way in self._outlets.get(node, ()):
            if terminal and (terminal.direction or way.exempt > 0):
                taken = [pipe.bend_radius or pipe.outer_radius, *arms]
                if np.abs(way.direction).max() < SAME_HEADING:  # it may have to turn by more than a right angle
                    taken += [3 * taken[0], 2 * jog_of(pipe)]
                places.append(terminal.at + (way.straight + np.array(taken))[:, None] * way.direction)
        return np.concatenate(places)
