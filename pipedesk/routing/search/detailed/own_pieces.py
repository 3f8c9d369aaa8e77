"""The runs of a service that are fixed so far, which its other runs must keep clear of."""

import math

import numpy as np
from numpy.typing import NDArray

from pipedesk.compiled import lean_kernel
from pipedesk.routing.plan.skeleton import Limb
from pipedesk.routing.rules.clearance import Girth
from pipedesk.routing.rules.self_clash import own_clash
from pipedesk.routing.search.detailed.sweep import touches
from pipedesk.routing.world.bodies import NO_BODY, run_body
from pipedesk.routing.world.shapes import BEND, CLEARANCE, RADIUS, B, C, distance_to, shape_in, straight, write_shape
from pipedesk.routing.world.vectors import Floats, Integers, Vector, distance, dot, heading, minus, moved


class OwnPieces:
    """Runs are added from the root down. Their corners and nodes are numbered as the joints of a tree."""

    def __init__(self, root: str, at: Floats) -> None:
        self._points, self._parents, self._joint_of = at[None].copy(), np.array([-1]), {root: 0}
        self._pieces: dict[Limb, tuple[Floats, Integers]] = {}
        """With the joints that each belongs to."""
        self._ends: dict[Limb, Floats] = {}

    def reserve(self, limb: Limb, start: Floats, arm: Floats) -> None:
        """The arm at its upper node, for a run that is still to come."""
        homes = np.array([[self._joint_of[limb.upper], len(self._points)]])
        self._points, self._parents = self._with_joints(limb, arm[:, B:C])
        self._pieces[limb], self._ends[limb] = (arm, homes), start[None]

    def add(self, limb: Limb, points: Floats, arms: Floats) -> None:
        self._pieces[limb], self._ends[limb] = self._pieces_of(limb, points, arms), points[[0, -1]]
        self._points, self._parents = self._with_joints(limb, points[1:])
        self._joint_of[limb.lower] = len(self._points) - 1

    def is_run_into(self, limb: Limb, points: Floats, arms: Floats) -> bool:
        """Whether a run would break the rule that a service never runs into itself."""
        new = self._pieces_of(limb, points, arms)
        pieces, homes = zip(new, *(each for other, each in self._pieces.items() if other is not limb), strict=True)
        joints = self._with_joints(limb, points[1:])
        return own_clash(np.concatenate(pieces), np.concatenate(homes), *joints, 0, len(new[0])) >= 0

    def away_from(self, limb: Limb, junction: Floats, reach: float) -> Floats:
        """Those of the other runs. One that ends within reach of the junction loses that part: it has to touch."""
        ending, passing = [NO_BODY], [NO_BODY]
        for other, (body, _) in self._pieces.items():
            if other is not limb:
                ends_here = any(math.dist(end, junction) < reach for end in self._ends[other].tolist())
                (ending if ends_here else passing).append(body)
        halves = np.concatenate(ending).repeat(2, axis=0)
        is_kept = np.zeros(len(halves), bool)
        _cut_at_ball(halves, (junction[0], junction[1], junction[2]), reach, is_kept)
        return np.concatenate([halves.compress(is_kept, axis=0), *passing])

    def _with_joints(self, limb: Limb, points: Floats) -> tuple[Floats, Integers]:
        parents = [self._joint_of[limb.upper], *range(len(self._points), len(self._points) + len(points) - 1)]
        return np.concatenate([self._points, points]), np.concatenate([self._parents, parents])

    def _pieces_of(self, limb: Limb, points: Floats, arms: Floats) -> tuple[Floats, Integers]:
        joints = [self._joint_of[limb.upper], *range(len(self._points), len(self._points) + len(points) - 1)]
        homes = np.repeat(joints, 2)[1:-1]  # straights and elbows take turns
        homes = np.stack([homes[:-1], homes[1:]], axis=1)[:: 1 if limb.pipe.bend_radius else 2]
        return np.concatenate([run_body(points, limb.pipe), arms]), np.concatenate([homes, homes[[0, -1]]])


@lean_kernel
def any_touches(body: Floats, own: Floats) -> bool:
    for row in range(len(body)):
        if touches(shape_in(body, row), Girth(body[row, RADIUS], body[row, CLEARANCE]), own):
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
