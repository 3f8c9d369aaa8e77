"""A laid tree as joints that can be moved freely, and priced by the rules."""

import math
from collections.abc import Iterable

import numpy as np

from pipedesk.routing.plan.skeleton import Limb, Paths, Skeleton
from pipedesk.routing.rules import pipework
from pipedesk.routing.rules.costs import cost_model_of
from pipedesk.routing.rules.fittings import roles_of
from pipedesk.routing.rules.legs import least_cosine
from pipedesk.routing.rules.outlets import headings_from, outlets_of
from pipedesk.routing.rules.pipework import ELBOW, END, HUB, IN_LINE, MITRE, NO_JOINT, PIECES_A_LEG, Pipework, Terms
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.shapes import COLUMNS
from pipedesk.routing.world.vectors import HEADINGS, Floats, Integers
from pipedesk.routing.world.world import World

_SLANT = 1.5
"""How much longer than it is now a pipe's way out of its equipment may become, as the pipe turns."""
_LEAST_WEIGHT = 0.05


class Joints:
    def __init__(self, world: World, skeleton: Skeleton, paths: Paths, penalties: Floats) -> None:
        """The ends of `paths` need not be quite at the service's terminals yet."""
        self._world, self.skeleton, self._paths = world, skeleton, paths
        self.terminals = world.project.terminals(skeleton.service)
        self.joint_of = {skeleton.root: 0}
        """By node."""
        parents, self._legs_of = [NO_JOINT], dict[Limb, range]()
        for limb in skeleton.limbs:
            legs = self._legs_of[limb] = range(len(parents), len(parents) + len(paths[limb]) - 1)
            parents += [self.joint_of[limb.upper], *legs[:-1]]
            self.joint_of[limb.lower] = legs[-1]
        points = np.concatenate([paths[skeleton.limbs[0]][:1], *(paths[limb][1:] for limb in skeleton.limbs)])
        self.work, self.all_legs = _bare_pipework(points, np.array(parents)), np.arange(1, len(parents))
        self._penalties, self._penalty_rows = [penalties], np.zeros(len(parents), np.int64)
        for limb in skeleton.limbs:
            self._describe_legs(limb)
        for node in skeleton.limbs_at:
            self._describe_node(node)
        project = world.project
        self.terms = Terms(
            cells=world.cells,
            cost_model=cost_model_of(project, skeleton.service),
            penalties=np.array(self._penalties),
            penalty_rows=self._penalty_rows,
            space=bounds_of([project.space])[0],
            least_cosine=least_cosine(project.allowed_skew),
        )
        self._first_penalties = [pipework.write_pieces(self.work, self.terms, leg) for leg in range(len(parents))]

    def price(self, legs: Integers | None = None) -> float:
        """Infinity where a rule is broken."""
        return pipework.price_of(self.work, self.terms, self.all_legs if legs is None else legs, math.inf)

    def limbs_at_fault(self) -> list[Limb]:
        """Those that break a rule, or pay a penalty, before anything is moved."""
        return [
            limb
            for limb, legs in self._legs_of.items()
            if any(self._first_penalties[leg] for leg in legs) or self.price(np.array(legs)) == math.inf
        ]

    def paths(self) -> Paths:
        points, parents = self.work.points, self.work.parents
        return {
            limb: points[[self.joint_of[limb.upper], *(leg for leg in legs if parents[leg] != NO_JOINT)]]
            for limb, legs in self._legs_of.items()
        }

    def along(self, limbs: Iterable[Limb]) -> set[int]:
        return {joint for limb in limbs for joint in (self.joint_of[limb.upper], *self._legs_of[limb])}

    def neighbours(self, joints: set[int]) -> set[int]:
        """Some joints, and those that are one leg from them."""
        found = {*joints, *self.work.parents[list(joints)].tolist(), *self.work.children[list(joints)].ravel().tolist()}
        return found - {NO_JOINT}

    def legs_round(self, joints: set[int]) -> Integers:
        """Those whose price may change when some joints move."""
        near = self.neighbours(joints)
        return np.array(sorted({*near, *self.work.children[list(near)].ravel().tolist()} - {0, NO_JOINT}), np.int64)

    def _describe_legs(self, limb: Limb) -> None:
        service, pipe, project = self.skeleton.service, limb.pipe, self._world.project
        dearest = max(run.price or 0.0 for run in self.skeleton.plan.runs) if service.domain == "free" else 0.0
        weight = max((limb.run.price or 0.0) / dearest, _LEAST_WEIGHT) if dearest else 1.0
        keeps_to_axes = service.domain == "grid" or (service.domain == "free" and service.metric == "rectilinear")
        sizes = pipe.outer_radius, pipe.clearance, pipe.bend_radius, pipe.min_straight
        on_axis = math.cos(project.allowed_skew if service.domain == "grid" else 0.0) * keeps_to_axes
        self.work.legs[self._legs_of[limb]] = *sizes, weight, limb.run.start != limb.upper, on_axis

    def _describe_node(self, node: str) -> None:
        skeleton, work, joint = self.skeleton, self.work, self.joint_of[node]
        limbs, fitting = skeleton.limbs_at[node], skeleton.fitting_at(node)
        headings = skeleton.headings_at(node, self._paths)
        ends = [(self._legs_of[limb][0], 0) if limb.upper == node else (self._legs_of[limb][-1], 1) for limb in limbs]
        work.kinds[joint] = {1: END, 2: MITRE if skeleton.may_turn_at(node) else IN_LINE}.get(len(limbs), HUB)
        work.has_body[joint] = len(limbs) > 2 or fitting.lengths.any()
        for run, role in enumerate(roles_of(headings)):
            work.arms[ends[run]][: pipework.EXEMPT] = fitting.lengths[run, role], fitting.radii[run, role]
        if regions := skeleton.regions.get(node):
            boxes, at = bounds_of(regions), work.points[joint]
            work.boxes[joint] = min(boxes, key=lambda box: math.dist(at, at.clip(*box)))
        if terminal := self.terminals.get(node):
            work.boxes[joint], work.directions[joint] = terminal.at, terminal.direction or 0.0
            world, eased = self._world, self._penalties[0].copy()
            eased[world.equipment_at(terminal, limbs[0].pipe, eased)] = 0
            self._penalty_rows[joint] = len(self._penalties)
            self._penalties.append(eased)
            for (leg, side), limb, along in zip(ends, limbs, headings, strict=True):
                ways = np.vstack([along, HEADINGS[: 0 if terminal.direction else None]]) if along.any() else HEADINGS
                outlet = outlets_of(world, terminal, limb.pipe, self._penalties[0], ways)[0]
                if outlet.exempt and not (outlet.burrows and len(limbs) == 1):
                    work.arms[leg, side, pipework.EXEMPT] = _SLANT * outlet.exempt + 1.0
                if not len(headings_from(terminal, world.project.allowed_skew)):
                    work.legs[leg, pipework.LEAST_ON_AXIS] = 0


def _bare_pipework(points: Floats, parents: Integers) -> Pipework:
    """Every joint is an elbow that may be anywhere."""
    count = len(points)
    children = np.full((count, np.bincount(parents[1:]).max()), NO_JOINT)
    for joint in range(1, count):
        children[parents[joint], np.argmin(children[parents[joint]])] = joint
    return Pipework(
        points=points,
        parents=parents,
        children=children,
        kinds=np.full(count, ELBOW),
        has_body=np.zeros(count, bool),
        directions=np.zeros((count, 3)),
        boxes=np.tile([[-math.inf], [math.inf]], (count, 1, 3)),
        legs=np.zeros((count, pipework.LEAST_ON_AXIS + 1)),
        arms=np.zeros((count, 2, pipework.EXEMPT + 1)),
        pieces=np.zeros((PIECES_A_LEG * count, COLUMNS)),
        homes=np.zeros((PIECES_A_LEG * count, 2), np.int64),
    )
