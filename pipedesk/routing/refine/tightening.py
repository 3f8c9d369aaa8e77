"""Pulls finished pipework as tight as the rules allow, wherever the lines of its search happened to lie."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from pipedesk.routing.refine.joints import Joints
from pipedesk.routing.refine.moves import drop_elbow, settle_joint, slide
from pipedesk.routing.rules.pipework import ELBOW, IN_LINE, NO_JOINT
from pipedesk.routing.search.finder import Effort

_MOST_SWEEPS = 8
_WORTHWHILE = 1e-3
"""The share of their price that a joint must save its legs, for its neighbours to be looked at again."""
_STEPS_A_JOINT = 1000


def slide_legs(joints: Joints, effort: Effort) -> None:
    """Keeps every heading. Joints that are joined by legs square to an axis move along it together."""
    work, legs, before = joints.work, joints.all_legs, joints.work.points.copy()
    spans = work.points[legs] - work.points[work.parents[legs]]
    for axis in range(3):
        is_square = np.abs(spans[:, axis]) < 0.1 * np.abs(spans).max(axis=1)
        leaders, groups = list(range(len(work.points))), defaultdict(set)
        for leg in legs[is_square].tolist():
            leaders[leg] = leaders[work.parents[leg]]
        for joint, leader in enumerate(leaders):
            groups[leader].add(joint)
        for group in groups.values():
            members = np.array(sorted(group), np.int64)
            if 0 not in group and (np.ptp(work.boxes[members, :, axis], axis=1) > 0).all():
                effort.spend(_STEPS_A_JOINT // 10)
                slide(work, joints.terms, members, axis, joints.legs_round(group), before)


def pull_taut(joints: Joints, effort: Effort, nodes: Collection[int]) -> None:
    """At any angle: drops elbows, and moves the rest, the junctions and the valves. It starts with some joints."""
    work, terms, before, waiting = joints.work, joints.terms, joints.work.points.copy(), set(nodes)
    for _ in range(_MOST_SWEEPS):
        changed = set[int]()
        for joint in sorted(waiting):
            if work.parents[joint] == NO_JOINT or not np.ptp(work.boxes[joint], axis=0).any():
                continue
            effort.spend(_STEPS_A_JOINT)
            near = joints.neighbours({joint})
            if work.kinds[joint] == ELBOW:
                legs = joints.legs_round(_with_swinging(joints, near))
                if drop_elbow(work, terms, joint, legs, before, np.zeros(1, np.int64)):
                    changed |= near
                    continue
            legs = joints.legs_round(_with_swinging(joints, {joint}))
            if settle_joint(work, terms, np.array([joint]), legs, before) > _WORTHWHILE:
                changed |= near
        waiting = changed


def _with_swinging(joints: Joints, moving: set[int]) -> set[int]:
    """Those too that may swing to keep a valve straight."""
    return moving | joints.neighbours(
        {each for each in joints.neighbours(moving) if joints.work.kinds[each] == IN_LINE}
    )
