"""Takes up terminals that are slightly out of line by skewing straights, where it would otherwise take a jog.

The search is given terminals that have been brought into line. A linear programme then takes them back to their true
places: it stretches legs where it can, and skews them as little as it must.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np
import scipy

from pipedesk.model import Pipe, Terminal
from pipedesk.routing.plan.skeleton import Paths, Skeleton
from pipedesk.routing.plan.writing import point_of
from pipedesk.routing.refine.joints import Joints
from pipedesk.routing.rules.legs import SAME_HEADING, jog_of, shortest_leg
from pipedesk.routing.rules.pipework import ARM_LENGTH, BEND_RADIUS, ELBOW, MIN_STRAIGHT
from pipedesk.routing.world.shapes import TOUCH
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

_MOST_IN_A_TREE = 10.0
"""mm. Among many terminals some are nearly in line by chance, and skew pipes would gain nothing there."""
_SIDES = 8
"""Of the polygon that stands for a cone of headings."""
_PRICE_OF_MOVING = 0.02
"""Beside 1 for a millimetre of skew."""


def brought_into_line(terminals: Mapping[str, Terminal], pipe: Pipe, skew: float) -> dict[str, Terminal]:
    """Each takes a coordinate from an earlier one that is too near it for a jog, and far enough off to skew to."""
    most = jog_of(pipe) if len(terminals) == 2 else min(jog_of(pipe), _MOST_IN_A_TREE)
    places = np.reshape([terminal.at for terminal in terminals.values()], (-1, 3))
    is_across = np.abs(np.reshape([terminal.direction or (0, 0, 0) for terminal in terminals.values()], (-1, 3))) < 0.5
    for number, at in enumerate(places):
        offsets = np.abs(places[:number] - at)
        reach = np.maximum(math.tan(skew) * (offsets.sum(axis=1, keepdims=True) - offsets), 9 * TOUCH)
        can_take = (offsets <= reach) & (offsets < most) & is_across[:number] & is_across[number]
        for axis in np.flatnonzero(can_take.any(axis=0)):
            at[axis] = places[np.where(can_take[:, axis], offsets[:, axis], math.inf).argmin(), axis]
    return {name: replace(each, at=point_of(at)) for (name, each), at in zip(terminals.items(), places, strict=True)}


def taken_up(world: World, skeleton: Skeleton, paths: Paths, penalties: Floats) -> Paths | None:
    """The same pipework between the true terminals, or None where no legal one is found."""
    joints = Joints(world, skeleton, paths, penalties)
    points, skew = joints.work.points, world.project.allowed_skew
    found = points.copy()
    for elbow_growth in (0.0, 2.1 * skew):  # an elbow that turns by more than 90° takes more of its legs
        points[:] = found
        if (moves := _moves(joints, skew, elbow_growth)) is not None:
            points[:] = (found + moves).clip(joints.work.boxes[:, 0], joints.work.boxes[:, 1])
            if joints.price() < math.inf:
                return joints.paths()
    return None


def _moves(joints: Joints, skew: float, elbow_growth: float) -> Floats | None:
    """By joint. The variables are those moves, their sizes, and the skew of each leg in mm."""
    work, count = joints.work, len(joints.work.points)
    spans = work.points - work.points[work.parents]
    lengths = np.linalg.norm(spans, axis=1)
    rows: list[Floats] = []
    limits: list[float] = []

    def change_of(leg: int, along: Floats) -> Floats:
        """The row for how much longer a leg gets in a direction."""
        row = np.zeros((count, 7))
        row[leg, :3], row[work.parents[leg], :3] = along, -along
        return row

    def at_most(row: Floats, limit: float) -> None:
        rows.append(row.ravel())
        limits.append(limit)

    for leg in joints.all_legs.tolist():
        along, ends = spans[leg] / lengths[leg], (work.parents[leg], leg)
        elbow = work.legs[leg, BEND_RADIUS] * (1 + elbow_growth)
        taken = (
            elbow if work.kinds[end] == ELBOW else work.arms[leg, side, ARM_LENGTH] for side, end in enumerate(ends)
        )
        needed = shortest_leg(work.legs[leg, MIN_STRAIGHT], *taken)
        at_most(-change_of(leg, along), max(lengths[leg] - needed, -2 * elbow * elbow_growth))
        slope = max(0.999 * math.tan(skew), 5 * TOUCH / lengths[leg]) * math.cos(math.pi / _SIDES)
        for across in _sides_round(along):
            for aim in {
                0.0,
                *(sign * float(work.directions[end] @ across) for end, sign in zip(ends, (1, -1), strict=True)),
            }:
                at_most(change_of(leg, across - (slope + aim) * along), (slope + aim) * lengths[leg])
            size = change_of(leg, across)
            size[leg, 6] = -1
            at_most(size, 0.0)
    for joint in range(count):
        for axis, sign in np.ndindex(3, 2):
            size = np.zeros((count, 7))
            size[joint, axis], size[joint, 3 + axis] = 1 - 2 * sign, -1
            at_most(size, 0.0)
        for one, other in combinations(sorted(({joint} | set(work.children[joint].tolist())) - {0, -1}), 2):
            if abs(cosine := spans[one] @ spans[other] / lengths[one] / lengths[other]) > SAME_HEADING:
                for across in _sides_round(spans[one] / lengths[one]):  # what was in line stays so
                    at_most(
                        change_of(one, across) - change_of(other, across) * cosine * lengths[one] / lengths[other], 0.0
                    )
    bounds = np.tile([0.0, math.inf], (count, 7, 1))
    bounds[:, :3] = (work.boxes - work.points[:, None]).transpose(0, 2, 1)
    prices = np.full((count, 7), _PRICE_OF_MOVING) * [0, 0, 0, 1, 1, 1, 0]
    prices[:, 6] = 2 - lengths / lengths.max()  # a long leg shows it least
    matrix = scipy.sparse.csr_array(np.array(rows))
    answer = scipy.optimize.linprog(prices.ravel(), matrix, limits, bounds=bounds.reshape(-1, 2))
    return answer.x.reshape(count, 7)[:, :3] if answer.success else None


def _sides_round(along: Floats) -> Iterator[Floats]:
    """The normals of a polygon round a heading, which has its corners on the axes."""
    first = np.cross(along, np.eye(3)[np.abs(along).argmin()])
    first /= np.linalg.norm(first)
    for angle in (np.arange(_SIDES) + 0.5) * 2 * math.pi / _SIDES:
        yield math.cos(angle) * first + math.sin(angle) * np.cross(along, first)
