"""Sizes, lengths and angles as IFC property sets. Whatever has the same values shares one set."""

from pipedesk.exchange.contents import Line
from pipedesk.exchange.ifc_export.building import Building, Entity, label
from pipedesk.exchange.piping import Item, Port
from pipedesk.geometry.parts import Bend, Straight, Valve

_Value = tuple[str, str | float | None]
"""Its IFC type, and itself. One that is None, empty or zero is left out."""
_LENGTH = "IfcPositiveLengthMeasure"


class Properties:
    def __init__(self, building: Building) -> None:
        self._building = building
        self._owners: dict[tuple[str, tuple[tuple[str, _Value], ...]], list[Entity]] = {}

    def describe(self, element: Entity, line: Line, item: Item) -> None:
        part, code = item.part, ("IfcIdentifier", label(item.code))
        if isinstance(part, Straight):
            self._give(element, "Pset_PipeSegmentTypeCommon", Reference=code, **_diameters(item.ports[0]))
            self._give_length(element, part.length)
        elif isinstance(part, Valve):
            self._give(element, "Pset_ValveTypeCommon", Reference=code, Size=_nominal(item.ports[0]))
        else:
            self._give(element, "Pset_PipeFittingTypeCommon", Reference=code)
        if isinstance(part, Bend):
            angle, radius = ("IfcPositivePlaneAngleMeasure", round(part.angle, 9)), (_LENGTH, round(part.radius, 3))
            self._give(element, "Pset_PipeFittingTypeBend", BendAngle=angle, BendRadius=radius)
        flow = line.route.runs[part.run].flow
        self._give(
            element,
            "Pipedesk",
            Service=("IfcLabel", label(line.service.id)),
            System=("IfcLabel", label(line.service.system or "")),
            InsulationThickness=(_LENGTH, part.insulation),
            Flow=("IfcVolumetricFlowRateMeasure", flow and flow / 3600),
        )

    def describe_port(self, entity: Entity, port: Port) -> None:
        self._give(entity, "Pset_DistributionPortTypePipe", **_diameters(port))

    def write(self) -> None:
        new = self._building.new
        for (name, values), owners in self._owners.items():
            members = [new("IfcPropertySingleValue", key, None, new(kind, value)) for key, (kind, value) in values]
            self._attach(self._building.rooted("IfcPropertySet", values, Name=name, HasProperties=members), owners)

    def _give(self, owner: Entity, name: str, **values: _Value) -> None:
        known = tuple((key, value) for key, value in values.items() if value[1])
        self._owners.setdefault((name, known), []).append(owner)

    def _give_length(self, segment: Entity, length: float) -> None:
        quantity = self._building.new("IfcQuantityLength", "Length", LengthValue=round(length, 6))
        quantities = self._building.rooted(
            "IfcElementQuantity", segment.GlobalId, Name="Qto_PipeSegmentBaseQuantities", Quantities=[quantity]
        )
        self._attach(quantities, [segment])

    def _attach(self, definition: Entity, owners: list[Entity]) -> None:
        self._building.rooted(
            "IfcRelDefinesByProperties",
            definition.GlobalId,
            RelatedObjects=owners,
            RelatingPropertyDefinition=definition,
        )


def _diameters(port: Port) -> dict[str, _Value]:
    return {"NominalDiameter": _nominal(port), "OuterDiameter": (_LENGTH, port.diameter)}


def _nominal(port: Port) -> _Value:
    return _LENGTH, float(port.dn) if port.dn else None
