"""How far apart two things must be."""

from typing import NamedTuple, TypeVar

import numpy as np

from pipedesk.compiled import formula, lean_kernel
from pipedesk.model import Pipe
from pipedesk.routing.world.shapes import CLEARANCE, RADIUS, TOUCH, Shape
from pipedesk.routing.world.vectors import Floats

_Length = TypeVar("_Length", float, Floats)

NO_CLEARANCE = -1.0
"""A clearance that lets a pipe touch, whatever its own. Forbidden zones have it."""


class Girth(NamedTuple):
    """The room that a pipe takes round its centre line."""

    radius: float
    clearance: float


def girth_of(pipe: Pipe) -> Girth:
    return Girth(pipe.outer_radius, pipe.clearance)


@formula
def spacing(girth: Girth, radius: _Length, clearance: _Length) -> _Length:
    """From a pipe's centre line to that of another thing, or of many. An obstacle has no radius."""
    gap = np.maximum(girth.clearance, clearance) * (np.minimum(girth.clearance, clearance) != NO_CLEARANCE)
    return girth.radius + radius + gap  # type: ignore[no-any-return]


def spacing_between(pipe: Pipe, other: Pipe) -> float:
    return float(spacing(girth_of(pipe), *girth_of(other)))


def spacings_from(shapes: Floats, pipe: Pipe) -> Floats:
    """By row of a table of shapes."""
    return spacing(girth_of(pipe), shapes[:, RADIUS], shapes[:, CLEARANCE])


@lean_kernel
def is_inside(space: Floats, piece: Shape, radius: float) -> bool:
    """Whether a pipe's body stays in the space."""
    for axis in range(3):
        if min(piece.low[axis] - space[0, axis], space[1, axis] - piece.high[axis]) < radius - TOUCH:
            return False
    return True
