"""Reads an IFC file's map conversion, with the slips of units that exporters make in it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from ifcopenshell.util.geolocation import get_crs, get_helmert_transformation_parameters, get_wcs
from ifcopenshell.util.unit import get_unit_scale

from pipedesk.exchange.surroundings.ifc.elements import Entity
from pipedesk.model import MapConversion
from pipedesk.model.surroundings import rotation_matrix
from pipedesk.model.unit_names import LENGTHS, unit_spelled
from pipedesk.model.values import UNITS

_TEXTS = {
    "crs": "Name",
    "description": "Description",
    "geodetic_datum": "GeodeticDatum",
    "vertical_datum": "VerticalDatum",
    "projection": "MapProjection",
    "zone": "MapZone",
}
_STRETCH = 0.01
"""No map grid's scale factor is further from 1."""
_GRID_METRES = (1e4, 1e8)
"""The eastings or northings of real places, in metres. Taken as mm, they would all be near the grid's origin."""


def map_conversion_of(file: Entity, millimetres: float) -> tuple[MapConversion | None, tuple[str, ...]]:
    """With notes for the user. `millimetres` are those in the file's unit."""
    try:
        return _read(file, millimetres) if file.by_type("IfcProject") else (None, ())
    except MemoryError:
        raise
    except Exception:  # ifcopenshell raises whatever the damage leads to
        return None, ("Its map conversion is damaged, so it keeps its own coordinates. Check where it stands.",)


def _read(file: Entity, millimetres: float) -> tuple[MapConversion | None, tuple[str, ...]]:
    if not (given := get_helmert_transformation_parameters(file)):
        return None, ()
    crs, factor, notes = get_crs(file) or {}, given.scale * given.factor_x, []
    if not (unit := _stated_unit(crs)):
        unit = millimetres
        if not _is_near_one(factor):  # then it converts to the map's unit
            unit = next((x for x in UNITS.values() if _is_near_one(factor * x / millimetres)), unit)
        elif unit < UNITS["ft"] and _GRID_METRES[0] < max(abs(given.e), abs(given.n)) < _GRID_METRES[1]:
            unit = UNITS["m"]
            notes.append("Its map conversion names no unit. The easting and northing were read as metres.")
    # The scale should include the ratio of the two units, which Revit and others leave out or invert.
    scales = (factor * (unit / millimetres) ** power for power in (1, 0, -1))
    if not (scale := next(filter(_is_near_one, scales), None)):
        notes.append(f"Its map conversion has a scale of {factor:g}, which fits no map and was taken as 1.")
    scale, rotation = round(scale or 1.0, 12), math.degrees(math.atan2(given.xao, given.xaa))
    origin = np.array([given.e, given.n, given.h]) * unit
    if (world := get_wcs(file)) is not None:  # the conversion starts from these axes, and the mesher does not
        rotation -= math.degrees(math.atan2(world[1, 0], world[0, 0]))
        origin -= scale * millimetres * rotation_matrix((0, 0, rotation)) @ world[:3, 3]
    texts = {key: text for key, name in _TEXTS.items() if isinstance(text := crs.get(name), str) and text.strip()}
    numbers = {"origin": origin.round(6).tolist(), "rotation": round(rotation, 12) + 0.0, "scale": scale, "unit": unit}
    return MapConversion.from_data(texts | numbers), tuple(notes)


def _stated_unit(crs: Mapping[str, Any]) -> float | None:
    """In mm. IFC2X3 has it as a word in a property set."""
    if isinstance(unit := crs.get("MapUnit"), str):
        return LENGTHS[unit_spelled(unit) or unit] if unit.strip() else None
    return UNITS["m"] * get_unit_scale(unit) if unit else None


def _is_near_one(scale: float) -> bool:
    return abs(scale - 1) < _STRETCH
