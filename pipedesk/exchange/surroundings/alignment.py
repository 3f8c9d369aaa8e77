"""Lines a model up with the project that it comes into, by where each of them lies on the map."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pipedesk.model import MapConversion, Project
from pipedesk.model.surroundings import rotation_matrix

_Floats = NDArray[np.float64]
_SAME_SITE = 50e6
"""mm. What lies further than this from the room is on another site, or on another map."""
_ON_THE_GRID = {"origin": (0.0, 0.0, 0.0), "rotation": 0.0, "scale": 1.0}
"""The conversion of whatever is drawn in the map's own coordinates."""


@dataclass(frozen=True, eq=False)
class Alignment:
    """From a model's coordinates to the project's, both in mm."""

    conversion: MapConversion | None
    """The project's from now on."""
    notes: tuple[str, ...] = ()
    turn: _Floats = field(default_factory=lambda: np.eye(3))
    shift: _Floats = field(default_factory=lambda: np.zeros(3))

    @property
    def moves(self) -> bool:
        return bool(np.abs(self.shift).max() > 1e-4 or np.abs(self.turn - np.eye(3)).max() > 1e-14)

    def moved(self, points: _Floats) -> _Floats:
        return np.asarray(points @ self.turn.T + self.shift)


def alignment_of(own: MapConversion | None, middle: _Floats, project: Project) -> Alignment:
    """For a model with the conversion `own`. One without may be drawn in map coordinates, and so may the project."""

    def is_on_site(point: _Floats) -> bool:
        return math.dist(point[:2], project.space.centre[:2]) < _SAME_SITE

    ours = project.map_conversion
    if own and ours:
        between = _between(own, ours)
        if not between.moves or is_on_site(between.moved(middle)):
            return between
        away = math.dist(between.moved(middle), project.space.centre) / 1e6
        note = f"Its map conversion ({_crs(own)}) would put it {away:,.0f} km from the project ({_crs(ours)})"
        return Alignment(ours, (f"{note}, so it keeps its own coordinates. Check where it stands.",))
    if (known := own or ours) and not is_on_site(middle):
        grid = known.replace(**_ON_THE_GRID)
        between = _between(own or grid, ours or grid)
        if is_on_site(between.moved(middle)):
            return between
    return Alignment(own or ours)


def _between(own: MapConversion, ours: MapConversion) -> Alignment:
    degrees = (own.rotation - ours.rotation + 180) % 360 - 180
    turn = rotation_matrix((0, 0, degrees)) * own.scale / ours.scale
    shift = np.subtract(own.origin, ours.origin) @ rotation_matrix((0, 0, ours.rotation)) / ours.scale
    notes = []
    if Alignment(ours, (), turn, shift).moves:
        turned = f"turned by {degrees:.6g}° and " if degrees else ""
        x, y, z = (f"{each:z,.0f}" for each in shift)
        notes.append(f"It was lined up by the map: {turned}moved {x} mm along X, {y} along Y and {z} along Z.")
    if own.crs and ours.crs and own.crs.casefold().replace(" ", "") != ours.crs.casefold().replace(" ", ""):
        notes.append(f"It is in {own.crs} and the project in {ours.crs}, which were taken as one grid. Check that.")
    return Alignment(ours, tuple(notes), turn, shift)


def _crs(conversion: MapConversion) -> str:
    return conversion.crs or "on a grid with no name"
