"""What a file of surroundings holds, in its own units and axes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pipedesk.model import MapConversion, Mesh

NO_STOREY = "(no storey)"
SLEEVE = re.compile(r"(?<![a-z])sleeves?(?![a-z])|sleeving|penetration|hülse|futterrohr|fourreau", re.IGNORECASE)
"""In the name of a tube that is there for pipes to pass through."""
_LONGEST_NAME = 200


@dataclass(frozen=True, eq=False)
class Body:
    """One obstacle to be."""

    name: str
    mesh: Mesh
    classes: tuple[str, ...] = ()
    """The IFC classes that a filter finds it by: its own, those of what it is a part of, and what they derive from."""
    kind: str = ""
    """The class that it is listed under."""
    storey: str = NO_STOREY
    is_ground: bool = False
    """The terrain of a site. Pipes pass through the ground, so it comes in only if it is asked for."""
    is_pipe: bool = False
    """Its file says that it is a pipe, a duct or something in line with one."""
    is_sleeve: bool = False
    """Its IFC type says so, whatever its name."""
    element: str | None = None
    """What a revision of the file knows it by: its IFC GlobalId, or else its name in the file."""

    @property
    def bounds(self) -> NDArray[np.float64]:
        return self.mesh.bounds


@dataclass(frozen=True, eq=False)
class Model:
    bodies: tuple[Body, ...]
    scale: float = 1.0
    """The millimetres in its unit."""
    is_scale_guessed: bool = False
    unit_doubt: str = ""
    """Why the user has to give the unit. `scale` then means nothing."""
    up: str = "z"
    notes: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    storeys: tuple[str, ...] = ()
    """Those that hold a body, from the lowest up."""
    has_global_ids: bool = False
    map_conversion: MapConversion | None = None


def clean_name(name: str) -> str:
    return " ".join(name.encode(errors="replace").decode().split())[:_LONGEST_NAME]


def bounds_of(bodies: Sequence[Body]) -> NDArray[np.float64]:
    corners = np.vstack([body.bounds for body in bodies])
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def longest_side(bodies: Sequence[Body]) -> float:
    return float(np.ptp(bounds_of(bodies), axis=0).max())


def triangles_in(bodies: Iterable[Body]) -> int:
    return sum(len(body.mesh.face_array) for body in bodies)
