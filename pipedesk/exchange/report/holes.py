"""The hole schedule: what each hole is cut in, and which pipes pass through it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pipedesk.checking.cost import length_inside
from pipedesk.exchange.contents import Line
from pipedesk.exchange.part_names import size_label
from pipedesk.geometry.centre_line import CentreLine, centre_line
from pipedesk.geometry.obstacles import holes_through, obstacle_surface
from pipedesk.model import Hole, Project

_TOUCH = 1e-3
"""mm. A hole that only touches a face does not cut it."""


@dataclass
class Penetration:
    hole: Hole
    obstacles: list[str] = field(default_factory=list)
    pipes: list[tuple[str, str]] = field(default_factory=list)
    """A service, and its size there."""


def hole_schedule(project: Project, lines: Sequence[Line]) -> list[Penetration]:
    schedule = {hole.id: Penetration(hole) for hole in project.holes}
    uncut = project.model_copy(update={"holes": ()})
    for obstacle in project.obstacles if schedule else ():
        triangles = obstacle_surface(uncut, obstacle).triangles
        low, high = triangles.min(axis=1), triangles.max(axis=1)
        for hole in holes_through(project, low.min(axis=0), high.max(axis=0)):
            if _meets(triangles[((low < hole.max) & (high > hole.min)).all(axis=1)], hole):
                schedule[hole.id].obstacles.append(obstacle.id)
    for line in lines if schedule else ():
        for leg in centre_line(line.service, line.route).legs:
            ends, pipe = (
                np.array([end.at for end in leg.ends]),
                (line.service.id, size_label(leg.pipe.diameter, line.service)),
            )
            for hole in holes_through(project, ends.min(axis=0), ends.max(axis=0)):
                if pipe not in schedule[hole.id].pipes and length_inside(CentreLine((leg,), ()), [hole]):
                    schedule[hole.id].pipes.append(pipe)
    return list(schedule.values())


def _meets(triangles: NDArray[np.float64], hole: Hole) -> bool:
    """Whether no plane parts one of them from the hole, of the planes that could (Akenine-Möller)."""
    corners = triangles - hole.centre
    edges = np.roll(corners, 1, axis=1) - corners
    normals = np.cross(edges[:, :1], edges[:, 1:2])
    axes = np.concatenate([normals, np.cross(edges[:, :, None], np.eye(3)).reshape(-1, 9, 3)], axis=1)
    heights, reach = np.einsum("tck,tak->tac", corners, axes), np.abs(axes) @ (np.divide(hole.size, 2) - _TOUCH)
    return bool(((heights.min(axis=2) <= reach) & (heights.max(axis=2) >= -reach)).all(axis=1).any())
