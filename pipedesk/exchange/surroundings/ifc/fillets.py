"""Rounds the corners of pipes that are swept along a polyline with a fillet radius, which the mesher cannot."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from ifcopenshell.util.element import replace_attribute

from pipedesk.exchange.surroundings.ifc.elements import Entity
from pipedesk.exchange.surroundings.ifc.shapes import DAMAGE, Floats, vertices_of

_STRAIGHT = 1e-4
"""Radians. A corner that turns less needs no fillet."""


def replace_filleted_sweeps(file: Entity, metres: float) -> None:
    """By plain sweeps along lines and arcs."""
    for sweep in () if file.schema == "IFC2X3" else file.by_type("IfcSweptDiskSolidPolygonal"):
        with suppress(*DAMAGE):
            if sweep.FilletRadius:
                path = _rounded(file, vertices_of(sweep.Directrix, metres), sweep.FilletRadius)
                plain = file.create_entity("IfcSweptDiskSolid", path, sweep.Radius, sweep.InnerRadius)
                for user in file.get_inverse(sweep):
                    replace_attribute(user, sweep, plain)


def _rounded(file: Entity, corners: Floats, radius: float) -> Entity:
    points, segments = [corners[0]], []
    for piece in *_arcs(corners, radius), [corners[-1]]:
        if math.dist(points[-1], piece[0]) > 1e-6 * radius:
            points.append(piece[0])
            segments.append(file.create_entity("IfcLineIndex", (len(points) - 1, len(points))))
        if len(piece) > 1:
            points += piece[1:]
            segments.append(file.create_entity("IfcArcIndex", (len(points) - 2, len(points) - 1, len(points))))
    listed = file.create_entity("IfcCartesianPointList3D", np.array(points).tolist())
    return file.create_entity("IfcIndexedPolyCurve", listed, segments)


def _arcs(corners: Floats, radius: float) -> Iterator[list[Floats]]:
    """The start, middle and end of each. Where a leg is too short for its fillets, they are made tighter."""
    lengths = np.linalg.norm(np.diff(corners, axis=0), axis=1)
    ways = np.diff(corners, axis=0) / lengths[:, None]
    angles = np.arccos(np.vecdot(ways[:-1], ways[1:]).clip(-1, 1))
    setbacks = np.pad(radius * np.tan(angles / 2), 1)
    squeezes = lengths / np.maximum(setbacks[:-1] + setbacks[1:], lengths)
    for number in np.flatnonzero(angles > _STRAIGHT):
        corner, before, after = corners[number + 1], ways[number], ways[number + 1]
        setback = setbacks[number + 1] * squeezes[number : number + 2].min()
        inwards = (after - before) / np.linalg.norm(after - before)
        middle = corner + inwards * setback * math.tan(angles[number] / 4)
        yield [corner - setback * before, middle, corner + setback * after]
