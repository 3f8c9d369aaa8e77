"""The frame of an IFC file: its units, and the site, building and storey that hold the pipes.

Entities are made directly. `ifcopenshell.api` rewrites a relation for each member that joins it, which is quadratic.
"""

import math
import uuid
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import ifcopenshell
import ifcopenshell.guid

from pipedesk.exchange.units import unit_name
from pipedesk.exchange.wording import plain
from pipedesk.geometry.vectors import cross, minus
from pipedesk.model import MapConversion, Point, Project
from pipedesk.model.values import unit

Entity = Any
"""An `ifcopenshell.entity_instance`, whose attributes follow from the schema."""

_UNITS = (
    ("LENGTHUNIT", "MILLI", "METRE"),
    ("AREAUNIT", None, "SQUARE_METRE"),
    ("VOLUMEUNIT", None, "CUBIC_METRE"),
    ("PLANEANGLEUNIT", None, "RADIAN"),
)
_PREFIXES = {"mm": "MILLI", "cm": "CENTI", "dm": "DECI", "m": None, "km": "KILO"}
_OTHER_LENGTHS = {"in": "inch", "ft": "foot", "US ft": "US survey foot", "yd": "yard"}
_ZERO, _UP = (0.0, 0.0, 0.0), (0.0, 0.0, 1.0)


class Building:
    """The site is placed at `origin`, so that all else has small coordinates and is still where the project has it."""

    def __init__(self, project: Project, origin: Point) -> None:
        self._file = ifcopenshell.file(schema="IFC4")
        self.new = new = self._file.create_entity
        self._origin = origin
        self._identity = uuid.uuid5(uuid.NAMESPACE_OID, ascii(("Pipedesk", project.name)))
        self._uses: Counter[str] = Counter()
        self._shared: dict[tuple[str, Point], Entity] = {}
        self._elements: list[Entity] = []
        self._name = name = label(project.name.strip() or "Pipes")
        model = new("IfcGeometricRepresentationContext", None, "Model", 3, 1e-3, self.axes(_ZERO))
        self.body_context = new(
            "IfcGeometricRepresentationSubContext", "Body", "Model", ParentContext=model, TargetView="MODEL_VIEW"
        )
        if project.map_conversion:
            self._place_on_map(model, project.map_conversion)
        units = new("IfcUnitAssignment", [new("IfcSIUnit", None, *each) for each in _UNITS])
        levels = [self.rooted("IfcProject", "", Name=name, RepresentationContexts=[model], UnitsInContext=units)]
        placement = None
        for kind, title in (("IfcSite", "Site"), ("IfcBuilding", name), ("IfcBuildingStorey", "Pipes")):
            placement = new("IfcLocalPlacement", placement, self.axes(_ZERO if placement else origin))
            levels.append(self.rooted(kind, "", Name=title, ObjectPlacement=placement, CompositionType="ELEMENT"))
        for whole, part in pairwise(levels):
            self.rooted("IfcRelAggregates", whole.GlobalId, RelatingObject=whole, RelatedObjects=[part])
        self._building, self._storey = levels[2:]

    def rooted(self, kind: str, key: object, **attributes: object) -> Entity:
        """An entity whose GlobalId follows from `key`, so that a later export of the project gives it the same."""
        text = ascii((kind, key))
        self._uses[text] += 1
        identity = uuid.uuid5(self._identity, f"{text} {self._uses[text]}")
        return self.new(kind, GlobalId=ifcopenshell.guid.compress(identity.hex), **attributes)

    def placement(
        self, at: Point, axis: Point | None = None, across: Point | None = None, within: Entity = None
    ) -> Entity:
        """In the project's coordinates, or else in those of the element that it is `within`."""
        axes = self.axes(at if within else minus(at, self._origin), axis, across)
        return self.new("IfcLocalPlacement", (within or self._storey).ObjectPlacement, axes)

    def axes(self, at: Point, axis: Point | None = None, across: Point | None = None) -> Entity:
        ways = [self.direction(axis), self.direction(across or square_to(axis))] if axis else []
        return self.new("IfcAxis2Placement3D", self.point(at), *ways)

    def point(self, at: Point) -> Entity:
        return self._once("IfcCartesianPoint", at, 6)

    def direction(self, way: Point) -> Entity:
        return self._once("IfcDirection", way, 14)

    def add_system(self, system: Entity, elements: Sequence[Entity]) -> None:
        key = system.GlobalId
        self.rooted("IfcRelServicesBuildings", key, RelatingSystem=system, RelatedBuildings=[self._building])
        if elements:
            self.rooted("IfcRelAssignsToGroup", key, RelatedObjects=elements, RelatingGroup=system)
        self._elements += elements

    def finished(self) -> bytes:
        if elements := self._elements:
            self.rooted(
                "IfcRelContainedInSpatialStructure", "", RelatedElements=elements, RelatingStructure=self._storey
            )
        header = self._file.header
        header.file_description.description = ("ViewDefinition [ReferenceView_V1.2]",)
        header.file_name.name, header.file_name.originating_system = self._name, "Pipedesk"
        text: str = self._file.to_string()
        return text.encode()

    def _place_on_map(self, context: Entity, conversion: MapConversion) -> None:
        texts = conversion.description, conversion.geodetic_datum, conversion.vertical_datum, conversion.projection
        crs = self.new(
            "IfcProjectedCRS",
            label(conversion.crs) or "Unknown",
            *(label(text or "") or None for text in (*texts, conversion.zone)),
            self._length_unit(conversion.unit),
        )
        angle = math.radians(conversion.rotation)
        origin = (each / conversion.unit for each in conversion.origin)
        x_axis = round(math.cos(angle), 15), round(math.sin(angle), 15)
        self.new("IfcMapConversion", context, crs, *origin, *x_axis, conversion.scale / conversion.unit)

    def _length_unit(self, millimetres: float) -> Entity:
        if (name := unit_name(millimetres)) in _PREFIXES:
            return self.new("IfcSIUnit", None, "LENGTHUNIT", _PREFIXES[name], "METRE")
        metres = self.new(
            "IfcMeasureWithUnit", self.new("IfcLengthMeasure", millimetres / 1000), self._length_unit(1000)
        )
        of_length = self.new("IfcDimensionalExponents", 1, 0, 0, 0, 0, 0, 0)
        return self.new("IfcConversionBasedUnit", of_length, "LENGTHUNIT", _OTHER_LENGTHS.get(name, name), metres)

    def _once(self, kind: str, numbers: Point, decimals: int) -> Entity:
        x, y, z = (round(number, decimals) + 0.0 for number in numbers)
        if (key := (kind, (x, y, z))) not in self._shared:
            self._shared[key] = self.new(kind, (x, y, z))
        return self._shared[key]


def square_to(axis: Point) -> Point:
    return unit(cross(_UP if abs(axis[2]) < 0.9 else (0.0, 1.0, 0.0), axis))


def label(text: str) -> str:
    """One line, of no more than IFC allows."""
    return plain(text.strip())[:255]
