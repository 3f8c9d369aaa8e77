"""A service never runs into itself.

Two of its pieces may overlap only where they share a joint, or where the pipe between them does not double back, as
the insulation of an elbow and of the tee after it may.
"""

from pipedesk.compiled import brief_kernel, lean_kernel
from pipedesk.routing.rules.legs import SAME_HEADING
from pipedesk.routing.world.bodies import leg_heading, piece_of
from pipedesk.routing.world.shapes import HIGH, LOW, RADIUS, boxes_apart, shape_in, too_near
from pipedesk.routing.world.vectors import Floats, Integers, Vector, dot, heading, vector_at


@lean_kernel
def heads_back(along: Vector, earlier: Vector) -> bool:
    return dot(along, earlier) < -1e-7


@brief_kernel
def runs_into_itself(points: Floats, bend_radius: float, outer_radius: float) -> bool:
    """For one run, whose pieces need not be written down."""
    count = 2 * len(points) - 3
    for first in range(count):
        first_leg, doubled_back = (first + 1) // 2, False
        for second in range(2 * first_leg + 4, count):
            for later in range(first_leg + 1, second // 2 + 1):
                for earlier in range(first_leg, later):
                    doubled_back |= heads_back(leg_heading(points, later), leg_heading(points, earlier))
            if doubled_back and too_near(
                piece_of(points, first, bend_radius), piece_of(points, second, bend_radius), 2 * outer_radius
            ):
                return True
    return False


@brief_kernel
def own_clash(pieces: Floats, homes: Integers, points: Floats, parents: Integers, first: int, last: int) -> int:
    """For a tree of joints, each after its parent: a piece that one of those from `first` to `last` runs into, or -1.

    `homes` are by piece: the upper and the lower joint of its leg, or twice that of its elbow. A piece of no radius is
    not there.
    """
    for row in range(first, last):
        low, high = vector_at(pieces, row, LOW), vector_at(pieces, row, HIGH)
        upper, lower = homes[row, 0], homes[row, 1]
        for other in range(len(pieces) if pieces[row, RADIUS] else 0):
            needed = pieces[row, RADIUS] + pieces[other, RADIUS]
            if boxes_apart(low, high, vector_at(pieces, other, LOW), vector_at(pieces, other, HIGH)) >= needed * needed:
                continue
            top, bottom = homes[other, 0], homes[other, 1]
            if (top == upper) | (top == lower) | (bottom == upper) | (bottom == lower) or not pieces[other, RADIUS]:
                continue
            start = upper if _is_above(parents, lower, bottom) else lower
            end = top if _is_above(parents, bottom, lower) else bottom
            if too_near(shape_in(pieces, row), shape_in(pieces, other), needed) and _doubles_back(
                points, parents, start, end
            ):
                return other
    return -1


@lean_kernel
def _is_above(parents: Integers, joint: int, other: int) -> bool:
    while other > joint:
        other = parents[other]
    return other == joint


@lean_kernel
def _next_joint(parents: Integers, joint: int, end: int) -> int:
    """On the way through the tree to `end`."""
    while end > joint and parents[end] != joint:
        end = parents[end]
    return int(end if end > joint else parents[joint])


@lean_kernel
def _doubles_back(points: Floats, parents: Integers, start: int, end: int) -> bool:
    """Whether the way between two joints has two corners or more, and a leg that heads back against an earlier one."""
    corners, has_turned_back, joint, before = -1, False, start, (0.0, 0.0, 0.0)
    while joint != end and not (has_turned_back and corners > 1):
        onward = _next_joint(parents, joint, end)
        along, earlier = heading(vector_at(points, joint, 0), vector_at(points, onward, 0)), start
        while earlier != joint:
            after = _next_joint(parents, earlier, end)
            has_turned_back |= heads_back(along, heading(vector_at(points, earlier, 0), vector_at(points, after, 0)))
            earlier = after
        corners += dot(before, along) < SAME_HEADING
        joint, before = onward, along
    return has_turned_back and corners > 1
