"""What each product of an IFC file is: an obstacle, the ground, a pipe, or nothing that stands in the way."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import ifcopenshell
import numpy as np
from ifcopenshell.util.element import get_aggregate, get_parent, get_pset, get_type

from pipedesk.exchange.surroundings.model import NO_STOREY, SLEEVE, Body
from pipedesk.model import Mesh

Entity = Any
"""An `ifcopenshell.entity_instance` or a file of them, whose attributes follow from the schema."""

_BODILESS = {
    "IfcAnnotation",
    "IfcExternalSpatialElement",
    "IfcFeatureElementSubtraction",
    "IfcGrid",
    "IfcPort",
    "IfcPositioningElement",
    "IfcSpace",
    "IfcSpatialZone",
    "IfcStructuralActivity",
    "IfcStructuralItem",
    "IfcVirtualElement",
}
_GROUND = {"IfcSite", "IfcGeotechnicalElement", "IfcEarthworksElement"}
_GROUND_TYPES = {"terrain", "topography", "toposurface", "toposolid"}
_PROVISIONS = {"provisionforvoid": "a provision for a void", "provisionforspace": "a provision for space"}
_IN_LINE = {"IfcFlowSegment", "IfcFlowFitting", "IfcFlowController", "IfcFlowTreatmentDevice"}


def elements_in(file: Entity) -> tuple[list[Entity], list[str]]:
    """What stands in a pipe's way, and words for the rest."""
    elements, others = [], Counter[tuple[str, str]]()
    for product in sorted(file.by_type("IfcProduct"), key=lambda each: each.id()):
        if not product.Representation:
            if product.is_a("IfcElement") and not product.IsDecomposedBy and not _why_no_obstacle(product):
                others["no shape in the file", product.is_a()] += 1
        elif why := _why_no_obstacle(product):
            others[why, product.is_a()] += 1
        else:
            elements.append(product)
    return elements, [f"{number:,} × {kind}: {why}." for (why, kind), number in sorted(others.items())]


def _why_no_obstacle(product: Entity) -> str:
    if product.is_a("IfcOpeningElement"):
        return "cut out of its wall or slab, so pipes may pass"
    if _BODILESS.intersection(_classes_of(product)):
        return "not an obstacle"
    if product.is_a("IfcSpatialStructureElement") and not product.is_a("IfcSite"):
        is_filled = product.ContainsElements or product.IsDecomposedBy  # an empty one is a neighbour, as a block
        return "only the outline of what it holds" if is_filled else ""
    types = _types_of(product)
    if product.is_a("IfcBuildingElementProxy") and _asks_for_void(product):
        types.add("provisionforvoid")
    return next((f"{words}, which is no solid and cuts no hole" for x, words in _PROVISIONS.items() if x in types), "")


def _asks_for_void(proxy: Entity) -> bool:
    """IFC2X3 has no type for it."""
    try:
        return bool(get_pset(proxy, "Pset_ProvisionForVoid"))
    except (AttributeError, TypeError):  # damaged properties cost no element
        return False


def body_of(element: Entity, mesh: Mesh, storey: str) -> Body:
    """A layer of a wall is listed as a wall. Terrain is found by `IfcSite`, however it is classed."""
    wholes = [each for each in _upwards(element, get_aggregate) if each.is_a("IfcElement")] or [element]
    classes = tuple(dict.fromkeys(name for each in wholes for name in _classes_of(each)))
    kind = next((each for each in wholes if not each.is_a("IfcBuildingElementPart")), element).is_a()
    types = _types_of(element)
    if is_ground := bool(_GROUND.intersection(classes) or _GROUND_TYPES & types):
        is_site, is_proxy = element.is_a("IfcSite"), element.is_a("IfcBuildingElementProxy")
        classes = ("IfcSite",) if is_site or is_proxy else (element.is_a(), "IfcSite")
        kind = kind if is_site else f"{kind} (terrain)"
    return Body(
        name_of(element),
        mesh,
        classes,
        kind,
        storey,
        is_ground,
        is_pipe=not _IN_LINE.isdisjoint(_classes_of(element)),
        is_sleeve=any(map(SLEEVE.search, types)),
        element=text if re.fullmatch(r"[0-9A-Za-z_$]{22}", text := str(element.GlobalId)) else None,
    )


def name_of(element: Entity) -> str:
    return str(element.Name or "").strip() or f"{element.is_a()} {element.GlobalId}"


def storey_of(element: Entity) -> tuple[str, float]:
    """Its name and elevation. An element may be in a room, or a part of another, that is on the storey."""
    for each in _upwards(element, get_parent):
        if each.is_a("IfcBuildingStorey"):
            return name_of(each), each.Elevation if isinstance(each.Elevation, float | int) else 0.0
    return NO_STOREY, np.inf


def _upwards(element: Entity, above: Callable[[Entity], Entity]) -> Iterator[Entity]:
    passed = set()
    while isinstance(element, ifcopenshell.entity_instance) and element.id() not in passed:
        yield element
        passed.add(element.id())
        element = above(element)


def _types_of(element: Entity) -> set[str]:
    """What it and its type say that it is, in lower case and without spaces."""
    owners = element, get_type(element)
    words = (getattr(each, key, None) for each in owners for key in ("PredefinedType", "ObjectType", "ElementType"))
    return {re.sub(r"[\s_]", "", word).casefold() for word in words if isinstance(word, str)}


def _classes_of(element: Entity) -> tuple[str, ...]:
    return _with_supertypes(element.is_a(True))


@cache
def _with_supertypes(schema_and_class: str) -> tuple[str, ...]:
    schema, name = schema_and_class.split(".")
    declaration, names = ifcopenshell.schema_by_name(schema).declaration_by_name(name), []
    while declaration:
        names.append(declaration.name())
        declaration = declaration.supertype()
    return tuple(names)
