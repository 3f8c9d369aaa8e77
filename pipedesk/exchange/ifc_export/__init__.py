"""IFC4: segments, fittings and valves, joined by ports, in a distribution system for each service."""

import re
from collections import Counter

from pipedesk.exchange.contents import Contents, Line, Written
from pipedesk.exchange.ifc_export.bodies import Bodies, Frame, frame_of
from pipedesk.exchange.ifc_export.building import Building, Entity, label
from pipedesk.exchange.ifc_export.properties import Properties
from pipedesk.exchange.piping import Item, Port, items_of
from pipedesk.geometry.parts import Bend, Reducer, Straight, Valve
from pipedesk.geometry.vectors import scaled

_SYSTEMS = {
    "CHEMICAL": "chemical",
    "CHILLEDWATER": "chilled water",
    "COMPRESSEDAIR": "(compressed|instrument|service|starting|control) air",
    "CONDENSERWATER": "condenser water",
    "DOMESTICCOLDWATER": "(domestic )?cold water",
    "DOMESTICHOTWATER": "(domestic )?hot water",
    "DRAINAGE": "drain(s|age)?",
    "EXHAUST": "exhaust( gas)?",
    "FIREPROTECTION": "fire( main| water| protection| fighting)?|sprinklers?",
    "FUEL": "fuel( oil)?|diesel( oil)?",
    "GAS": "(natural )?gas",
    "HEATING": "heating",
    "OIL": "((lube|lubricating|hydraulic) )?oil",
    "RAINWATER": "rain ?water",
    "REFRIGERATION": "refrigera(nt|tion)",
    "SEWAGE": "sewage|black water",
    "STORMWATER": "storm ?water",
    "VACUUM": "vacuum",
    "VENT": "vents?",
    "WASTEWATER": "waste ?water|gr[ae]y water",
    "WATERSUPPLY": "(fresh|potable|drinking) water|water supply",
}
"""IFC's own kinds of system, and the names that mean each. It has none for steam, bilge or ballast."""


def write(contents: Contents) -> Written:
    model = _Model(contents)
    for line in contents.lines:
        model.add(line)
    return Written(model.finished())


class _Model:
    def __init__(self, contents: Contents) -> None:
        self._project = contents.project
        self._building = building = Building(contents.project, contents.origin)
        self._bodies, self._properties = Bodies(building), Properties(building)
        self._by_type: dict[str, tuple[Item, list[Entity]]] = {}

    def add(self, line: Line) -> None:
        building, name = self._building, line.service.id
        kind = _system_kind(line.service.system)
        labels = {node: each.label for node, each in self._project.terminals(line.service).items()}
        elements: list[Entity] = []
        ports: dict[Port, Entity] = {}
        numbers: Counter[str] = Counter()
        for item in items_of(line):
            numbers[item.kind] += 1
            own_name = item.part.node if isinstance(item.part, Valve) else f"{item.kind} {numbers[item.kind]}"
            frame = frame_of(item)
            element = self._element(line, item, frame, own_name)
            for number, port in enumerate(item.ports, start=1):
                port_name = ", ".join(labels[node] for node in port.terminals) or f"Port {number}"
                ports[port] = self._port(element, frame, port, port_name, kind)
            nested = [ports[port] for port in item.ports]
            building.rooted("IfcRelNests", element.GlobalId, RelatingObject=element, RelatedObjects=nested)
            elements.append(element)
        order = {port: number for number, port in enumerate(ports)}
        for port, source in ports.items():
            if (mate := port.mate) and (port.is_inlet, order[port]) < (mate.is_inlet, order[mate]):
                building.rooted("IfcRelConnectsPorts", source.GlobalId, RelatingPort=source, RelatedPort=ports[mate])
        system_name = label(line.service.system or "") or None
        system = building.rooted(
            "IfcDistributionSystem",
            name,
            Name=label(name),
            LongName=system_name,
            ObjectType=system_name if kind == "USERDEFINED" else None,
            PredefinedType=kind,
        )
        building.add_system(system, elements)

    def finished(self) -> bytes:
        for code, (item, elements) in self._by_type.items():
            entity, kind = _class_of(item)
            of_type = self._building.rooted(
                f"{entity}Type", code, Name=label(code), Description=item.description, PredefinedType=kind
            )
            self._building.rooted("IfcRelDefinesByType", code, RelatedObjects=elements, RelatingType=of_type)
        self._properties.write()
        return self._building.finished()

    def _element(self, line: Line, item: Item, frame: Frame, name: str) -> Entity:
        """Its identity is its service, code and place, so it keeps its GlobalId for as long as it stays put.

        Only its type has a PredefinedType, as buildingSMART's rule OJT001 asks.
        """
        entity, _ = _class_of(item)
        element = self._building.rooted(
            entity,
            (line.service.id, item.code, [f"{x:z.1f}" for port in item.ports for x in port.at]),
            Name=label(f"{line.service.id[:200]} {name}"),
            Description=item.description,
            Tag=label(name) if item.kind == "valve" else None,
            ObjectPlacement=self._building.placement(frame.origin, frame.axis, frame.across),
            Representation=self._bodies.body(item, frame, line.colour),
        )
        self._by_type.setdefault(item.code, (item, []))[1].append(element)
        self._properties.describe(element, line, item)
        return element

    def _port(self, element: Entity, frame: Frame, port: Port, name: str, system: str) -> Entity:
        """Its axis points the way of the flow. Where that starts or ends between two pipes, it goes either way."""
        either = port.mate is not None and port.mate.is_inlet == port.is_inlet
        direction = "SOURCEANDSINK" if either else "SINK" if port.is_inlet else "SOURCE"
        axis = scaled(port.heading, -1 if direction == "SINK" else 1)
        entity = self._building.rooted(
            "IfcDistributionPort",
            element.GlobalId,
            Name=label(name),
            ObjectPlacement=self._building.placement(frame.place(port.at), frame.way(axis), within=element),
            FlowDirection=direction,
            PredefinedType="PIPE",
            SystemType=system,
        )
        self._properties.describe_port(entity, port)
        return entity


def _class_of(item: Item) -> tuple[str, str]:
    if isinstance(item.part, Straight):
        return "IfcPipeSegment", "RIGIDSEGMENT"
    if isinstance(item.part, Valve):
        return "IfcValve", "NOTDEFINED"
    return "IfcPipeFitting", {Bend: "BEND", Reducer: "TRANSITION"}.get(type(item.part), "JUNCTION")


def _system_kind(system: str | None) -> str:
    words = " ".join(re.split(r"[\s_-]+", (system or "").casefold())).strip()
    known = (kind for kind, names in _SYSTEMS.items() if re.fullmatch(names, words))
    return next(known, "USERDEFINED") if words else "NOTDEFINED"
