"""Tells a closed mesh that is the room from one that is a thing in the room."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from pipedesk.model.services import Terminal
from pipedesk.model.surroundings import MeshObstacle
from pipedesk.model.values import Box

_SAMPLES_PER_AXIS = 5
_SHARES = (np.indices((_SAMPLES_PER_AXIS,) * 3).reshape(3, -1).T + 0.5) / _SAMPLES_PER_AXIS
_WELL_INSIDE = 5.0
"""mm. A nozzle drawn on a curved skin may land just under its facets."""
_ON_THE_SKIN = 50.0
"""mm. An overboard discharge or a sea chest may land as far as this outside the facets of its hull."""
_SMALLEST_HULL = 1000.0
"""mm, each way. A pipe that starts within a floor or a wall is only embedded in it."""
_WAYS = np.vstack([np.eye(3), -np.eye(3)])
_OFF_EDGES = np.array([0.000577, 0.000314, 0.0])
"""mm. Round coordinates lie under the edges of a mesh, where a ray would count twice or not at all."""


class Rooms:
    """For one space, and the terminals of each service in it. It keeps its answers."""

    def __init__(self, space: Box, terminals: Iterable[Iterable[Terminal]]) -> None:
        self._samples = space.min + _SHARES * space.size
        self._terminals = [own for own in map(list, terminals) if len(own) > 1]
        places = (np.array([end.at for end in own]) for own in self._terminals)
        self._boxes = np.reshape([(own.min(axis=0), own.max(axis=0)) for own in places], (-1, 2, 3))
        self._known: dict[MeshObstacle, bool] = {}

    def __contains__(self, obstacle: MeshObstacle) -> bool:
        if obstacle not in self._known:
            self._known[obstacle] = self._is_room(obstacle)
        return self._known[obstacle]

    def _is_room(self, obstacle: MeshObstacle) -> bool:
        low, high, samples = obstacle.bounds.min, obstacle.bounds.max, self._samples
        in_bounds = samples[((low < samples) & (samples < high)).all(axis=1)]
        may_fill = 2 * len(in_bounds) > len(samples)
        is_within = (low <= self._boxes[:, 0] + _ON_THE_SKIN) & (self._boxes[:, 1] - _ON_THE_SKIN <= high)
        services = [self._terminals[number] for number in np.flatnonzero(is_within.all(axis=1))]
        if not (may_fill or services):
            return False
        skin = _Skin(obstacle)
        if may_fill and 2 * sum(map(skin.encloses, in_bounds)) > len(samples):
            return True
        if may_fill and any(skin.has_pipe_inside(end) for own in self._terminals for end in own):
            return True
        return any(
            all(skin.holds(end, _WELL_INSIDE) for end in own)
            or (any(map(skin.has_pipe_inside, own)) and all(map(skin.may_lead_inside, own)))
            for own in services
        )


class _Skin:
    def __init__(self, obstacle: MeshObstacle) -> None:
        self._name, self._is_roomy = obstacle.id, min(obstacle.bounds.size) >= _SMALLEST_HULL
        self._vertices, self._faces = obstacle.vertices, obstacle.mesh.face_array
        x, y = (self._vertices[:, axis][self._faces.T] for axis in range(2))
        self._shadows = x.min(axis=0), x.max(axis=0), y.min(axis=0), y.max(axis=0)

    def holds(self, terminal: Terminal, depth: float) -> bool:
        """Whether its pipe starts at least so deep inside."""
        start = terminal.at + 2 * depth * np.array(terminal.direction or (0, 0, 0))
        return all(map(self.encloses, start + depth * _WAYS))

    def has_pipe_inside(self, terminal: Terminal) -> bool:
        """Not so for a nozzle that is only drawn some way into its own equipment."""
        is_own = terminal.on == self._name and not terminal.direction
        return self._is_roomy and not is_own and self.holds(terminal, _ON_THE_SKIN)

    def may_lead_inside(self, terminal: Terminal) -> bool:
        """Whether it is inside or on the skin, and does not point out of it."""
        ways = np.array([terminal.direction]) if terminal.direction else np.vstack([np.zeros(3), _WAYS])
        return any(map(self.encloses, terminal.at + _ON_THE_SKIN * ways))

    def encloses(self, point: NDArray[np.float64]) -> bool:
        """Whether a ray straight up leaves through more faces than it enters by, or fewer."""
        foot, (x0, x1, y0, y1) = point + _OFF_EDGES, self._shadows
        near = np.flatnonzero((x0 < foot[0]) & (foot[0] < x1))
        near = near[(y0[near] < foot[1]) & (foot[1] < y1[near])]
        corners = self._vertices[self._faces[near]] - foot
        areas = np.cross(corners, np.roll(corners, -1, axis=1))[:, :, 2]
        ahead = np.sign((areas * np.roll(corners[:, :, 2], 1, axis=1)).sum(axis=1))
        return bool(ahead[(np.sign(areas) == ahead[:, None]).all(axis=1)].sum())
