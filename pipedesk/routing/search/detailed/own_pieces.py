"""The runs of a service that are fixed so far, which its other runs must keep clear of."""

import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from pipedesk.compiled import lean_kernel
from pipedesk.model import Pipe
from pipedesk.routing.search.detailed.rails import IN_LINE
from pipedesk.routing.search.detailed.skeleton import Limb
from pipedesk.routing.search.detailed.sweep import touches
from pipedesk.routing.world.bodies import NO_BODY, leg_heading, piece_of, run_body, runs_into_itself
from pipedesk.routing.world.cells import Girth
from pipedesk.routing.world.shapes import BEND, RADIUS, distance_to, shape_in, straight, too_near, write_shape
from pipedesk.routing.world.vectors import Floats, Vector, distance, dot, heading, minus, moved


class OwnPieces:
    def __init__(self) -> None:
        self._by_limb: dict[Limb, Floats] = {}
        self._ends: dict[Limb, Floats] = {}
        self._into: dict[str, list[tuple[Pipe, Floats]]] = defaultdict(list)
        """By node, the runs that meet there, with their points in order towards it."""

    def reserve(self, limb: Limb, start: Floats, arm: Floats) -> None:
        self._by_limb[limb], self._ends[limb] = arm, start[None]

    def add(self, limb: Limb, points: Floats, arms: Floats) -> None:
        self._by_limb[limb] = np.concatenate([run_body(points, limb.pipe), arms])
        self._ends[limb] = points[[0, -1]]
        self._into[limb.lower].append((limb.pipe, points))
        self._into[limb.upper].append((limb.pipe, points[::-1].copy()))

    def away_from(self, limb: Limb, junction: Floats, reach: float) -> Floats:
        """Those of the other runs. One that ends within reach of the junction loses that part: it has to touch."""
        ending, passing = [NO_BODY], [NO_BODY]
        for other, body in self._by_limb.items():
            if other is not limb:
                ends_here = any(math.dist(end, junction) < reach for end in self._ends[other].tolist())
                (ending if ends_here else passing).append(body)
        halves = np.concatenate(ending).repeat(2, axis=0)
        is_kept = np.zeros(len(halves), bool)
        _cut_at_ball(halves, (junction[0], junction[1], junction[2]), reach, is_kept)
        return np.concatenate([halves.compress(is_kept, axis=0), *passing])

    def obstruct(self, limb: Limb, points: Floats, arms: Floats, away: Floats) -> bool:
        pipe, body = limb.pipe, run_body(points, limb.pipe)
        return (
            _any_touches(np.concatenate([body, arms]), float(pipe.clearance), away)
            or _any_touches(body[3 if pipe.bend_radius else 2 :], 0.0, self._others(limb))  # back to its junction
            or runs_into_itself(points, float(pipe.bend_radius), pipe.outer_radius)
            or _returns_to_its_fittings(points, body, arms, 4 if pipe.bend_radius else 2)
            or any(
                _turns_back_into(
                    (before, points),
                    (float(other.bend_radius), float(pipe.bend_radius)),
                    other.outer_radius + pipe.outer_radius,
                )
                for other, before in self._into[limb.upper]
            )
        )

    def _others(self, limb: Limb) -> Floats:
        return np.concatenate([NO_BODY, *(body for other, body in self._by_limb.items() if other is not limb)])


def _returns_to_its_fittings(points: Floats, body: Floats, arms: Floats, near: int) -> bool:
    """Whether a run doubles back into the tee or valve at one of its ends. So many pieces are `near` each of those."""
    if len(points) < 4 or arms[:, RADIUS].max() <= body[0, RADIUS]:
        return False
    legs = np.diff(points, axis=0)
    touching = _any_touches(body[near:], 0.0, arms[:1]) or _any_touches(body[:-near], 0.0, arms[1:])
    return touching and bool((legs @ legs.T).min() < -1e-3)


@lean_kernel
def _turns_back_into(runs: tuple[Floats, Floats], bend_radii: tuple[float, float], needed: float) -> bool:
    """Whether a run touches the one that leads into it, with the pipe doubled back between the two places."""
    before, after = runs
    for first in range(2 * len(before) - 3):
        piece = piece_of(before, first, bend_radii[0])
        for second in range(2 * len(after) - 3):
            if too_near(piece, piece_of(after, second, bend_radii[1]), needed) and _doubles_back(
                before, after, (first + 1) // 2, len(before) - 1 + second // 2
            ):
                return True
    return False


@lean_kernel
def _doubles_back(before: Floats, after: Floats, first_leg: int, last_leg: int) -> bool:
    """The legs are numbered through both runs."""
    corners, heads_back = 0, False
    for later in range(first_leg + 1, last_leg + 1):
        along = _heading_of_leg(before, after, later)
        corners += dot(_heading_of_leg(before, after, later - 1), along) < IN_LINE
        for earlier in range(first_leg, later):
            heads_back |= dot(_heading_of_leg(before, after, earlier), along) < -1e-7
    return corners > 1 and heads_back


@lean_kernel
def _heading_of_leg(before: Floats, after: Floats, leg: int) -> Vector:
    return leg_heading(before, leg) if leg < len(before) - 1 else leg_heading(after, leg - len(before) + 1)


@lean_kernel
def _any_touches(body: Floats, clearance: float, own: Floats) -> bool:
    for row in range(len(body)):  # noqa: SIM110 (numba has no generators)
        if touches(shape_in(body, row), Girth(body[row, RADIUS], clearance), own):
            return True
    return False


@lean_kernel
def _cut_at_ball(halves: Floats, centre: Vector, reach: float, is_kept: NDArray[np.bool_]) -> None:
    """Each piece is given twice, as a ball may cut a straight in two. Bends that enter the ball are left out."""
    for row in range(len(halves)):
        piece, is_first = shape_in(halves, row), row % 2 == 0
        if distance_to(piece, centre) >= reach:
            is_kept[row] = is_first
        elif piece.kind != BEND:
            end, other_end = (piece.a, piece.b) if is_first else (piece.b, piece.a)
            inward = heading(end, other_end)
            to_nearest = dot(minus(centre, end), inward)
            half_chord = math.sqrt(max(0.0, reach**2 - distance(centre, end) ** 2 + to_nearest**2))
            is_kept[row] = to_nearest > half_chord
            write_shape(halves, row, straight(end, moved(end, inward, to_nearest - half_chord)))
