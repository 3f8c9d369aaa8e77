"""What a leg must hold, and how a pipe may turn."""

import math

from pipedesk.compiled import formula, lean_kernel
from pipedesk.model import Pipe
from pipedesk.routing.rules.clearance import spacing_between
from pipedesk.routing.world.shapes import tangent_length
from pipedesk.routing.world.vectors import Vector, dot

SAME_HEADING = 1 - 5e-7
"""The cosine above which two headings are one."""
SHARPEST_BEND = math.cos(math.radians(150))
NARROWEST_FORK = math.cos(math.radians(10))
"""Between two pipes that leave one place, where any angle will do. Both are cosines."""


@formula
def shortest_leg(min_straight: float, fitting: float, other_fitting: float, exempt: float = 0.0) -> float:
    """The fittings at the ends of a leg take so much of it, and plain pipe lies between them.

    A terminal takes nothing. But the plain pipe from one has to be as long as its `exempt` way out of its equipment.
    """
    return fitting + other_fitting + max(min_straight, exempt)


@lean_kernel
def elbow_length(arriving: Vector, leaving: Vector, bend_radius: float) -> float:
    """What an elbow takes of each of its legs. Infinity where a pipe may not turn so."""
    return tangent_length(arriving, leaving, bend_radius) if dot(arriving, leaving) >= SHARPEST_BEND else math.inf


def elbow_to_elbow(pipe: Pipe) -> float:
    """The shortest leg between two square corners."""
    return float(shortest_leg(pipe.min_straight, pipe.bend_radius, pipe.bend_radius))


def jog_of(pipe: Pipe) -> float:
    """The least step sideways that two elbows make, and that clears another such pipe."""
    return max(elbow_to_elbow(pipe), spacing_between(pipe, pipe))


def least_cosine(skew: float) -> float:
    """Between a straight and its heading, under a misalignment in radians."""
    return min(SAME_HEADING, math.cos(skew))
