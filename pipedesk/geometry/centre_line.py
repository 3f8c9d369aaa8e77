"""A route as legs between joints, with the length that each fitting takes of each leg.

Any route has a centre line, however broken: judging it is the checker's work.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

from pipedesk.geometry.groups import Groups
from pipedesk.geometry.vectors import dot, minus, moved, scaled
from pipedesk.model import Pipe, Point, Route, Run, Service
from pipedesk.model.fittings import Arm, has_valve_body, joint_arms, tee_arms, valve_arms
from pipedesk.model.values import unit

TOLERANCE = 1e-3
"""mm by which a length may fall short and still be enough."""
PARALLEL = 1 - 1e-6
"""The cosine above which two headings are the same."""
SAME_POINT = 1e-6
"""mm. Less than this is rounding."""

_NO_CORNER = 1 - 1e-10
_ROUGHLY_PARALLEL = math.cos(math.radians(10))
"""Where only a tee will do, two pipes that are misaligned by this much are still its run."""


@dataclass(eq=False, slots=True)
class Leg:
    """From one corner or node to the next."""

    run: int
    pipe: Pipe
    length: float
    ends: tuple[Spoke, Spoke] = field(init=False)

    @property
    def fittings_length(self) -> float:
        return self.ends[0].arm.length + self.ends[1].arm.length

    @property
    def squeeze(self) -> float:
        """The scale at which its fittings fit: 1, unless the leg is too short."""
        taken = self.fittings_length
        return 1.0 if taken <= self.length + TOLERANCE else self.length / taken


@dataclass(eq=False, slots=True)
class Spoke:
    """One end of a leg, seen from its joint."""

    leg: Leg
    joint: Joint
    at: Point
    heading: Point
    """Away from the joint."""
    arm: Arm = field(init=False)

    @property
    def far_end(self) -> Spoke:
        first, second = self.leg.ends
        return second if self is first else first


@dataclass(eq=False, slots=True)
class Joint:
    """A corner of a run, or a node. Nodes that runs of no length join are one joint."""

    at: Point
    nodes: list[str] = field(default_factory=list)
    terminals: list[str] = field(default_factory=list)
    valves: list[str] = field(default_factory=list)
    spokes: list[Spoke] = field(default_factory=list)
    """At a tee, the two that are in line come first."""
    angle: float = 0.0
    """Radians that the pipe turns, where just two legs meet."""
    bend_radius: float = 0.0

    @property
    def has_valve_body(self) -> bool:
        return bool(self.valves) and has_valve_body([spoke.leg.pipe for spoke in self.spokes])

    @property
    def has_hub(self) -> bool:
        """Whether its legs end on the arms of one part: a tee or a valve."""
        return len(self.spokes) > 2 or self.has_valve_body

    @property
    def has_fitting(self) -> bool:
        """A sharp corner counts as one. An end, or a plain weld between two legs in line, does not."""
        return self.angle > 0 or self.has_hub or any(spoke.arm.reducers for spoke in self.spokes)

    @property
    def largest(self) -> Leg:
        return max((spoke.leg for spoke in self.spokes), key=lambda leg: (leg.pipe.diameter, leg.pipe.bend_radius))


@dataclass(frozen=True)
class CentreLine:
    legs: tuple[Leg, ...]
    """Run by run, each from its start."""
    joints: tuple[Joint, ...]


def centre_line(service: Service, route: Route) -> CentreLine:
    paths = [_corners(run.points) for run in route.runs]
    at_node = _node_joints(service, route, paths)
    legs, joints = [], list(dict.fromkeys(at_node.values()))
    for number, (run, path) in enumerate(zip(route.runs, paths, strict=True)):
        if len(path) < 2:
            continue
        pipe, corners = _pipe_of(service, run), [Joint(point) for point in path[1:-1]]
        joints += corners
        stops = zip([at_node[run.start], *corners, at_node[run.end]], path, strict=True)
        for (first, start), (second, end) in pairwise(stops):
            leg, heading = Leg(number, pipe, math.dist(start, end)), unit(minus(end, start))
            leg.ends = Spoke(leg, first, start, heading), Spoke(leg, second, end, scaled(heading, -1))
            first.spokes.append(leg.ends[0])
            second.spokes.append(leg.ends[1])
            legs.append(leg)
    parallel = PARALLEL if service.domain == "free" else _ROUGHLY_PARALLEL
    for joint in joints:
        for spoke, arm in zip(joint.spokes, _fit(joint, parallel), strict=True):
            spoke.arm = arm
    return CentreLine(tuple(legs), tuple(joints))


def _pipe_of(service: Service, run: Run) -> Pipe:
    """The pipe as the run was saved, even if its link has since changed size or gone."""
    pipe = service.pipe(run.link if run.link < len(service.all_links) else 0, run.diameter)
    if (pipe.diameter, pipe.bend_radius) == (run.diameter, run.bend_radius):
        return pipe
    return replace(pipe, diameter=run.diameter, bend_radius=run.bend_radius)


def in_line(first: Spoke, second: Spoke, *, parallel: float = PARALLEL) -> bool:
    return dot(first.heading, second.heading) <= -parallel


def _corners(points: Sequence[Point]) -> list[Point]:
    """The points without those that repeat, or that the pipe goes straight through."""
    kept, heading = [points[0]], (0.0, 0.0, 0.0)
    for point in points[1:]:
        if math.dist(point, kept[-1]) >= SAME_POINT:
            onward = unit(minus(point, kept[-1]))
            if dot(heading, onward) > _NO_CORNER:
                kept.pop()
                onward = unit(minus(point, kept[-1]))
            kept.append(point)
            heading = onward
    return kept


def _node_joints(service: Service, route: Route, paths: Sequence[Sequence[Point]]) -> dict[str, Joint]:
    together: Groups[str] = Groups()
    places: dict[str, Point] = {}
    for run, path in zip(route.runs, paths, strict=True):
        places.setdefault(run.start, path[0])
        places.setdefault(run.end, path[-1])
        if len(path) == 1:
            together.join(run.start, run.end)
    terminals = {node.id for node in service.nodes if node.is_terminal}
    valves = {node.id for node in service.nodes if node.regions}
    joints = {node: Joint(at) for node, at in places.items() if together.leader(node) == node}
    for node in places:
        joint = joints[node] = joints[together.leader(node)]
        joint.nodes.append(node)
        if node in terminals:
            joint.terminals.append(node)
        if node in valves:
            joint.valves.append(node)
    return joints


def _fit(joint: Joint, parallel: float) -> list[Arm]:
    """Chooses the joint's fitting, and returns its arms in the order of the spokes."""
    arms = _fit_pipes(joint, parallel)
    if not joint.has_valve_body:
        return arms
    joint.bend_radius = 0.0
    return valve_arms([spoke.leg.pipe for spoke in joint.spokes])


def _fit_pipes(joint: Joint, parallel: float) -> list[Arm]:
    spokes = joint.spokes
    if len(spokes) < 2:
        return [Arm(0.0, spoke.leg.pipe.diameter, ()) for spoke in spokes]
    if len(spokes) == 2:
        return _fit_elbow(joint)
    pairs = (pair for pair in combinations(spokes, 2) if in_line(*pair, parallel=parallel))
    through = max(pairs, key=lambda pair: sorted((end.leg.pipe.diameter for end in pair), reverse=True), default=())
    branches = [spoke for spoke in spokes if spoke not in through]
    spokes[:] = [*through, *branches]
    return tee_arms([spoke.leg.pipe for spoke in through], [spoke.leg.pipe for spoke in branches])


def _fit_elbow(joint: Joint) -> list[Arm]:
    first, second = joint.spokes
    pipe, other = first.leg.pipe, second.leg.pipe
    tangent = 0.0
    if not (joint.nodes and in_line(first, second)):
        turn = math.hypot(*moved(first.heading, second.heading, 1))
        opening = math.dist(first.heading, second.heading)
        joint.angle = 2 * math.atan2(turn, opening)
        # An arc would miss a terminal, and none turns a pipe back along itself.
        if not joint.terminals and dot(first.heading, second.heading) < PARALLEL:
            joint.bend_radius = (pipe if pipe is other else joint.largest.pipe).bend_radius
            tangent = joint.bend_radius * turn / opening
    if pipe is other:
        return [Arm(tangent, pipe.diameter, ())] * 2
    # The elbow takes its length even from a schematic pipe.
    return [replace(arm, tee_length=tangent) for arm in joint_arms(pipe, other, tangent)]
