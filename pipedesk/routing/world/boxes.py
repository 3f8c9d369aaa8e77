"""Boxes as arrays, indexed by low or high and then by axis. A table of them is indexed by box first."""

import numpy as np
from numpy.typing import NDArray

from pipedesk.model import Project
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.vectors import Floats

OUTWARDS = np.array([[-1.0], [1.0]])
"""Times a margin, it is what to add to a box to grow it."""


def inner_space(project: Project, radius: float) -> Floats:
    """The box in which the centre of a body of this radius keeps it inside the space."""
    return np.asarray(bounds_of([project.space])[0] - OUTWARDS * radius)


def in_boxes(points: Floats, boxes: Floats) -> NDArray[np.bool_]:
    """By point, whether it is in or on any of the boxes."""
    inside = np.zeros(len(points), bool)
    for low, high in boxes:
        inside |= ((low <= points) & (points <= high)).all(axis=1)
    return inside
