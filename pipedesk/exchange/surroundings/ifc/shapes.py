"""Builds single items and curves of an IFC file, outside any element."""

from collections.abc import Iterable, Iterator

import ifcopenshell.geom
import numpy as np
from numpy.typing import NDArray

from pipedesk.exchange.surroundings.ifc.elements import Entity

Floats = NDArray[np.float64]
DAMAGE = (RuntimeError, AttributeError, TypeError, ValueError, IndexError, ArithmeticError)
"""What a lost record, or an attribute of the wrong type, makes ifcopenshell or its caller raise."""
DEFLECTION = 0.001
"""Metres. How far a facet may lie from the true surface."""
_ENDLESS = 1e12
"""Metres. The mesher draws a line that has no ends as a longer one."""


def mesher_settings(deflection: float = DEFLECTION) -> Entity:
    settings = ifcopenshell.geom.settings()
    settings.set("mesher-linear-deflection", deflection)
    settings.set("no-normals", True)
    settings.set("reorient-shells", True)  # or faces that are wound at random leave a solid open
    return settings


def vertices_of(item: Entity, metres: float, deflection: float = DEFLECTION) -> Floats:
    """In the file's unit, and for a curve in their order. There are none if it cannot be built."""
    try:
        vertices = np.reshape(ifcopenshell.geom.create_shape(mesher_settings(deflection), item).verts, (-1, 3))
    except DAMAGE:
        return np.zeros((0, 3))
    return vertices / metres if (np.abs(vertices) < _ENDLESS).all() else np.zeros((0, 3))


def items_in(items: Iterable[Entity], within: tuple[int, ...] = ()) -> Iterator[Entity]:
    """With each mapped item unfolded."""
    for item in items:
        if not item.is_a("IfcMappedItem"):
            yield item
        elif item.id() not in within:
            yield from items_in(item.MappingSource.MappedRepresentation.Items, (*within, item.id()))


def in_space(coordinates: Iterable[float]) -> Floats:
    """A point or a direction, which may have been given in the plane."""
    return np.array([*coordinates, 0.0][:3], float)


def new_axes(file: Entity, origin: Floats, z: Floats, x: Floats) -> Entity:
    ways = (file.create_entity("IfcDirection", way.tolist()) for way in (z, x))
    return file.create_entity("IfcAxis2Placement3D", file.create_entity("IfcCartesianPoint", origin.tolist()), *ways)


def swap(file: Entity, old: Entity, new: list[Entity]) -> None:
    """In each representation that holds the item."""
    for holder in file.get_inverse(old):
        if holder.is_a("IfcShapeRepresentation"):
            items = (item for item in holder.Items if isinstance(item, ifcopenshell.entity_instance))
            holder.Items = [each for item in items for each in (new if item == old else [item])]
