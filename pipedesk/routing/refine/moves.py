"""Small changes to pipework. Each is kept if the rules allow it and it is cheaper, and else taken back."""

import math

from pipedesk.compiled import lean_kernel
from pipedesk.routing.rules.pipework import (
    ELBOW,
    EXEMPT,
    IN_LINE,
    NO_JOINT,
    PIPE_RADIUS,
    Pipework,
    Terms,
    heading_down,
    price_of,
    write_pieces,
)
from pipedesk.routing.world.vectors import (
    Floats,
    Integers,
    Vector,
    cross,
    distance,
    heading,
    lower,
    minus,
    moved,
    upper,
    vector_at,
)

_LEAST_GAIN = 1e-7
"""As a share of the price of the legs that change."""
_MOST_STEPS = 12
"""Of one length."""


@lean_kernel
def _try(
    work: Pipework, terms: Terms, joints: Integers, step: Vector, legs: Integers, price: float, before: Floats
) -> float:
    """Moves some joints, as far as their boxes allow. Returns the price of the `legs` round them afterwards."""
    for leg in legs:
        _put(before, leg, vector_at(work.points, leg, 0))
    for joint in joints:
        at = vector_at(work.points, joint, 0)
        low, high = vector_at(work.boxes[joint], 0, 0), vector_at(work.boxes[joint], 1, 0)
        step = lower(upper(step, minus(low, at)), minus(high, at))
    for joint in joints:
        _put(work.points, joint, moved(vector_at(work.points, joint, 0), step, 1.0))
    for leg in legs:
        if work.kinds[leg] == IN_LINE and len(joints) == 1:
            _straighten(work, leg, joints[0])
    tried = price_of(work, terms, legs, price * (1 - _LEAST_GAIN))
    if tried < price:
        return tried
    for leg in legs:
        _put(work.points, leg, vector_at(before, leg, 0))
    return price


@lean_kernel
def _put(points: Floats, joint: int, at: Vector) -> None:
    points[joint, 0], points[joint, 1], points[joint, 2] = at


@lean_kernel
def _straighten(work: Pipework, valve: int, moving: int) -> None:
    """Keeps the two legs of a valve in line, by swinging an elbow that is next to it."""
    at, swung, held = vector_at(work.points, valve, 0), work.children[valve, 0], work.parents[valve]
    if valve != moving and swung != moving and held != moving:
        return
    is_nearer = distance(at, vector_at(work.points, held, 0)) < distance(at, vector_at(work.points, swung, 0))
    if swung == moving or work.kinds[swung] != ELBOW or (is_nearer and work.kinds[held] == ELBOW and held != moving):
        swung, held = held, swung
    if work.kinds[swung] == ELBOW:
        along = heading(vector_at(work.points, held, 0), at)
        _put(work.points, swung, moved(at, along, distance(at, vector_at(work.points, swung, 0))))


@lean_kernel
def _finish(work: Pipework, terms: Terms, legs: Integers) -> None:
    """A try that was taken back may have left its pieces behind."""
    for leg in legs:
        write_pieces(work, terms, leg)


@lean_kernel
def slide(work: Pipework, terms: Terms, joints: Integers, axis: int, legs: Integers, before: Floats) -> None:
    """Moves some joints together along an axis, for as long as that pays, down to a tenth of a millimetre."""
    price = price_of(work, terms, legs, math.inf)
    for length in (100.0, -100.0, 10.0, -10.0, 1.0, -1.0, 0.1, -0.1):
        step = length * (axis == 0), length * (axis == 1), length * (axis == 2)
        for _ in range(_MOST_STEPS):
            was, price = price, _try(work, terms, joints, step, legs, price, before)
            if price == was:
                break
    _finish(work, terms, legs)


@lean_kernel
def _nudge(work: Pipework, joint: int, number: int) -> Vector:
    """Along either leg, into the bend, out of its plane, or along an axis, as the faces of most things are."""
    arriving, child = heading_down(work, joint), work.children[joint, 0]
    onward = arriving if child == NO_JOINT else heading_down(work, child)
    if number < 2:
        return onward if number else arriving
    if number < 4:
        return heading((0.0, 0.0, 0.0), moved(onward, arriving, -1.0) if number == 2 else cross(arriving, onward))
    return 1.0 * (number == 4), 1.0 * (number == 5), 1.0 * (number == 6)


@lean_kernel
def settle_joint(work: Pipework, terms: Terms, joints: Integers, legs: Integers, before: Floats) -> float:
    """A pattern search for the best place of the one joint given. Returns the share of the price that it saves."""
    joint = joints[0]
    first = price = price_of(work, terms, legs, math.inf)
    at, child = vector_at(work.points, joint, 0), max(work.children[joint, 0], joint)
    length = max(
        distance(at, vector_at(work.points, work.parents[joint], 0)), distance(at, vector_at(work.points, child, 0))
    )
    while length > work.legs[joint, PIPE_RADIUS] / 4:
        length /= 2
        for number in range(14):
            step = moved((0.0, 0.0, 0.0), _nudge(work, joint, number // 2), length if number % 2 else -length)
            price = _try(work, terms, joints, step, legs, price, before)
    _finish(work, terms, legs)
    return 1 - price / first if first < math.inf else 1.0 * (price < math.inf)


@lean_kernel
def drop_elbow(work: Pipework, terms: Terms, joint: int, legs: Integers, before: Floats, scratch: Integers) -> bool:
    """An elbow goes where its neighbours can do without it, as they are or moved some way towards or past it."""
    price, at = price_of(work, terms, legs, math.inf), vector_at(work.points, joint, 0)
    parent, child = work.parents[joint], work.children[joint, 0]
    _relink(work, parent, joint, child)
    for neighbour in (parent, child):
        there, scratch[0] = vector_at(work.points, neighbour, 0), neighbour
        onward = heading(there, at)
        if work.kinds[neighbour] == ELBOW:
            onward = heading_down(work, parent) if neighbour == parent else heading_down(work, work.children[child, 0])
        for way in (heading(there, at), moved((0.0, 0.0, 0.0), onward, 1.0 if neighbour == parent else -1.0)):
            for share in (0.0, 0.25, 0.5, 1.0):
                step = moved((0.0, 0.0, 0.0), way, share * distance(at, there))
                if neighbour > 0 and _try(work, terms, scratch, step, legs, price, before) < price:
                    return True
    _relink(work, parent, child, joint)
    _finish(work, terms, legs)
    return False


@lean_kernel
def _relink(work: Pipework, parent: int, old: int, new: int) -> None:
    """Takes out the elbow between a joint and its child's child, or puts it back."""
    for place in range(work.children.shape[1]):
        if work.children[parent, place] == old:
            work.children[parent, place] = new
    work.parents[new], work.parents[old] = parent, new if new < old else NO_JOINT
    for column in range(EXEMPT + 1):
        work.arms[new, 0, column], work.arms[old, 0, column] = work.arms[old, 0, column], work.arms[new, 0, column]
