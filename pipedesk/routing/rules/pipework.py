"""Judges legs that lie anywhere, rather than on the lines of a search: whether they are legal, and at what price."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedesk.compiled import lean_kernel
from pipedesk.routing.rules.clearance import Girth, is_inside
from pipedesk.routing.rules.costs import CostModel, corner_cost, leg_cost
from pipedesk.routing.rules.legs import NARROWEST_FORK, SAME_HEADING, elbow_length, shortest_leg
from pipedesk.routing.rules.self_clash import own_clash
from pipedesk.routing.world.cells import Cells, penalty_on
from pipedesk.routing.world.shapes import RADIUS, TOUCH, Shape, bend, straight, write_shape
from pipedesk.routing.world.vectors import Floats, Integers, Vector, distance, dot, heading, moved, vector_at

END, ELBOW, MITRE, IN_LINE, HUB = range(5)
"""Kinds of joint. Two legs meet at a MITRE with no arc, as at a waypoint, and at a HUB there are more."""
NO_JOINT = -1
PIPE_RADIUS, PIPE_CLEARANCE, BEND_RADIUS, MIN_STRAIGHT, WEIGHT, RUNS_UPWARD, LEAST_ON_AXIS = range(7)
ARM_LENGTH, ARM_RADIUS, EXEMPT = range(3)
PIECES_A_LEG = 4
"""Its straight, the arms at its ends, and the elbow at its lower joint."""
_SHORTEST_LEG = 0.01
_LEAST_TURN = 1 - 1e-5
"""The cosine above which an elbow is none."""


class Pipework(NamedTuple):
    """A tree of joints, each after its parent. Leg j runs from the parent of joint j down to it."""

    points: Floats
    parents: Integers
    """NO_JOINT for the root, and for an elbow that has been taken out."""
    children: Integers
    """By joint, padded with NO_JOINT."""
    kinds: Integers
    has_body: NDArray[np.bool_]
    """By joint, whether it has a tee, a valve or a reducer."""
    directions: Floats
    """By joint, that of its terminal, or zero."""
    boxes: Floats
    """By joint, where it may be."""
    legs: Floats
    arms: Floats
    """By leg, and by its upper and lower end."""
    pieces: Floats
    homes: Integers
    """By piece, the joints that it belongs to."""


class Terms(NamedTuple):
    cells: Cells
    cost_model: CostModel
    penalties: Floats
    """The first row holds in general. Each other row ignores the equipment of one terminal."""
    penalty_rows: Integers
    """By joint."""
    space: Floats
    least_cosine: float
    """Between a straight and its terminal's direction."""


@lean_kernel
def heading_down(work: Pipework, leg: int) -> Vector:
    return heading(vector_at(work.points, work.parents[leg], 0), vector_at(work.points, leg, 0))


@lean_kernel
def price_of(work: Pipework, terms: Terms, legs: Integers, limit: float) -> float:
    """The cost and penalties of some legs, each with its lower joint. Infinity if they break a rule or reach the limit.

    It brings their pieces up to date, unless they fail on lengths, angles or cost alone.
    """
    price = 0.0
    for leg in legs:
        if work.parents[leg] != NO_JOINT:
            price += work.legs[leg, WEIGHT] * (_leg_cost(work, terms, leg) + _joint_cost(work, terms, leg))
    if not price < limit:
        return math.inf
    for leg in legs:
        price += work.legs[leg, WEIGHT] * write_pieces(work, terms, leg)
    for leg in legs:
        first = PIECES_A_LEG * leg
        if (
            not price < limit
            or own_clash(work.pieces, work.homes, work.points, work.parents, first, first + PIECES_A_LEG) >= 0
        ):
            return math.inf
    return price


@lean_kernel
def _taken_at(work: Pipework, leg: int, end: int) -> float:
    """What the fittings at its upper or its lower end take of a leg."""
    joint = leg if end else work.parents[leg]
    if work.kinds[joint] != ELBOW:
        return float(work.arms[leg, end, ARM_LENGTH])
    return elbow_length(
        heading_down(work, joint), heading_down(work, work.children[joint, 0]), work.legs[leg, BEND_RADIUS]
    )


@lean_kernel
def _turns(work: Pipework, joint: int) -> bool:
    if work.kinds[joint] == END or work.kinds[joint] == HUB:
        return False
    return dot(heading_down(work, joint), heading_down(work, work.children[joint, 0])) < SAME_HEADING


@lean_kernel
def _leg_cost(work: Pipework, terms: Terms, leg: int) -> float:
    upper = work.parents[leg]
    start, end = vector_at(work.points, upper, 0), vector_at(work.points, leg, 0)
    needed, along = _SHORTEST_LEG, heading(start, end)
    if work.has_body[upper] or work.has_body[leg] or _turns(work, upper) or _turns(work, leg):
        needed = max(
            needed, shortest_leg(work.legs[leg, MIN_STRAIGHT], _taken_at(work, leg, 0), _taken_at(work, leg, 1))
        )
    on_axis = max(abs(along[0]), abs(along[1]), abs(along[2]))
    is_skew = on_axis < work.legs[leg, LEAST_ON_AXIS] and distance(start, end) * math.sqrt(1 - on_axis**2) > 9 * TOUCH
    if distance(start, end) < needed - TOUCH or is_skew:
        return math.inf
    for joint, sign in ((upper, 1.0), (leg, -1.0)):
        direction = vector_at(work.directions, joint, 0)
        if dot(direction, direction) > 0 and sign * dot(direction, along) < terms.least_cosine:
            return math.inf
    if work.legs[leg, RUNS_UPWARD]:
        start, end = end, start
    return leg_cost(terms.cost_model, start, end, True)


@lean_kernel
def _joint_cost(work: Pipework, terms: Terms, joint: int) -> float:
    kind, arriving, children = work.kinds[joint], heading_down(work, joint), work.children
    for place in range(children.shape[1]):
        if children[joint, place] != NO_JOINT:
            leaving = heading_down(work, children[joint, place])
            if -dot(arriving, leaving) > NARROWEST_FORK or (kind == ELBOW and dot(arriving, leaving) > _LEAST_TURN):
                return math.inf
            for other in range(place):
                if dot(leaving, heading_down(work, children[joint, other])) > NARROWEST_FORK:
                    return math.inf
    if kind == ELBOW:
        return corner_cost(terms.cost_model, vector_at(work.points, joint, 0))
    if not _turns(work, joint):
        return 0.0
    return terms.cost_model.elbow if kind == MITRE else math.inf


@lean_kernel
def write_pieces(work: Pipework, terms: Terms, leg: int) -> float:
    """Brings the pieces of a leg up to date, and returns their penalties."""
    first, upper = PIECES_A_LEG * leg, work.parents[leg]
    for row in range(first, first + PIECES_A_LEG):
        work.pieces[row, RADIUS] = 0
        work.homes[row, 0], work.homes[row, 1] = upper if row < first + 3 else leg, leg
    if upper == NO_JOINT:
        return 0.0
    girth, along = Girth(work.legs[leg, PIPE_RADIUS], work.legs[leg, PIPE_CLEARANCE]), heading_down(work, leg)
    top, bottom = vector_at(work.points, upper, 0), vector_at(work.points, leg, 0)
    head, tail = _taken_at(work, leg, 0), _taken_at(work, leg, 1)
    length, penalty = distance(top, bottom) - head - tail, 0.0
    if not length > -math.inf:
        return math.inf
    start, end = moved(top, along, head), moved(bottom, along, -tail)
    _write(work, first, straight(start, end), girth)
    penalty += _arm_penalty(work, terms, leg, 0, straight(top, start))
    penalty += _arm_penalty(work, terms, leg, 1, straight(bottom, end))
    first_clear, last_clear = min(work.arms[leg, 0, EXEMPT], length), max(length - work.arms[leg, 1, EXEMPT], 0.0)
    clear = straight(moved(start, along, first_clear), moved(start, along, last_clear))
    if first_clear > 0:
        penalty += _penalty(terms, straight(start, clear.a), girth, terms.penalty_rows[upper])
    if last_clear < length:
        penalty += _penalty(terms, straight(clear.b, end), girth, terms.penalty_rows[leg])
    if last_clear - first_clear > TOUCH:
        penalty += _penalty(terms, clear, girth, 0)
    if work.kinds[leg] == ELBOW:
        elbow = bend(bottom, along, heading_down(work, work.children[leg, 0]), work.legs[leg, BEND_RADIUS])
        _write(work, first + 3, elbow, girth)
        penalty += _penalty(terms, elbow, girth, 0)
    return penalty


@lean_kernel
def _arm_penalty(work: Pipework, terms: Terms, leg: int, end: int, arm: Shape) -> float:
    if not work.arms[leg, end, ARM_LENGTH]:
        return 0.0
    girth = Girth(work.arms[leg, end, ARM_RADIUS], work.legs[leg, PIPE_CLEARANCE])
    _write(work, PIECES_A_LEG * leg + 1 + end, arm, girth)
    return _penalty(terms, arm, girth, terms.penalty_rows[leg if end else work.parents[leg]])


@lean_kernel
def _write(work: Pipework, row: int, piece: Shape, girth: Girth) -> None:
    write_shape(work.pieces, row, piece)
    work.pieces[row, RADIUS] = girth.radius


@lean_kernel
def _penalty(terms: Terms, piece: Shape, girth: Girth, row: int) -> float:
    """What leaves a terminal is exempt from the edge of the space too."""
    if row == 0 and not is_inside(terms.space, piece, girth.radius):
        return math.inf
    return penalty_on(terms.cells, piece, girth, terms.penalties[row])
