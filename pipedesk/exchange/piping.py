"""A service's parts as items with ports, each port welded to the next item's.

What joins what is read off the route's tree, never guessed from coordinates, so rounding cannot part two items.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from itertools import pairwise

from pipedesk.exchange.contents import Line
from pipedesk.exchange.part_names import is_point, name_of, size_label
from pipedesk.geometry.centre_line import CentreLine, Joint, Leg, Spoke, centre_line
from pipedesk.geometry.parts import Bend, Part, Reducer, Straight, TeeArm, Valve, fitting_at, reducers_on, straight_of
from pipedesk.geometry.vectors import moved, scaled
from pipedesk.model import Point, Service

_SLIVER = 0.01
"""mm. Less pipe than this between two fittings is the router's rounding: they are welded to each other."""


@dataclass(eq=False)
class Port:
    at: Point
    """Exactly the same as its mate's."""
    heading: Point
    """Out of its item."""
    diameter: float
    is_inlet: bool
    """Flow is taken to run from the service's first terminal, or to it where sizes follow the flow."""
    mate: Port | None = field(default=None, repr=False)
    terminals: tuple[str, ...] = ()
    """The nodes at which the service ends here."""
    dn: int | None = None
    """Its nominal size, if it has one."""


class Item:
    def __init__(self, part: Part, ports: list[Port], service: Service, joint: Joint | None = None) -> None:
        self.part = part
        self.ports = ports
        """In the order of a junction's arms. Otherwise the part's start, then its end."""
        self.joint = joint
        """Where it is the fitting of a corner or a node."""
        self.kind, self.code, self.description = name_of(part, service)
        self.size = size_label(part.diameter, service)
        for port in ports:
            port.dn = size.dn if (size := service.size_at(port.diameter)) else None

    def with_ports(self, ports: list[Port]) -> Item:
        twin = copy(self)
        twin.ports = ports
        return twin


def items_of(line: Line) -> list[Item]:
    """The line's parts in their order, and also the valves of schematic pipes, which have no body to draw."""
    centre = centre_line(line.service, line.route)
    upstream = _upstream_ends(line.service, centre)
    fittings = {joint: _fitting(joint, upstream, line.service) for joint in centre.joints}
    items: list[Item | None] = []
    loose: dict[Joint, list[Port]] = {}
    for leg in centre.legs:
        between, ports = _on_leg(leg, leg.ends[0] in upstream, line.service)
        first, last = (fittings[end.joint] for end in leg.ends)
        items += [first, *between, last]
        chain = [_port_on(first, leg.ends[0]), *ports, _port_on(last, leg.ends[1])]
        for port, following in zip(chain[::2], chain[1::2], strict=True):
            if port and following:
                _weld(port, following)
        for end, own, nearest in zip(leg.ends, (chain[0], chain[-1]), (chain[1], chain[-2]), strict=True):
            if nearest and not own:
                loose.setdefault(end.joint, []).append(nearest)
    for joint, ports in loose.items():
        if len(ports) == 1:
            ports[0].terminals = tuple(joint.terminals)
        for port, following in pairwise(ports):
            _weld(port, following)
    found = [item for item in dict.fromkeys(items) if item]
    for item in found:
        if is_point(item.part):  # a format that leaves it out needs its neighbours to meet
            for port in item.ports:
                port.at = (port.mate or port).at = item.ports[0].at
    return found


def _weld(port: Port, other: Port) -> None:
    port.mate, other.mate, other.at = other, port, port.at


def _port_on(fitting: Item | None, spoke: Spoke) -> Port | None:
    return fitting.ports[spoke.joint.spokes.index(spoke)] if fitting else None


def _upstream_ends(service: Service, centre: CentreLine) -> set[Spoke]:
    """Of each leg, the end by which the flow enters it."""
    joint_of = {node: joint for joint in centre.joints for node in joint.nodes}
    first = service.nodes[:1] if service.sizing else [node for node in service.nodes if node.is_terminal]
    waiting = [*centre.joints[::-1], *(joint_of[node.id] for node in first[:1] if node.id in joint_of)]
    nearer: dict[Leg, Spoke] = {}
    while waiting:
        for spoke in waiting.pop().spokes:
            if spoke.leg not in nearer:
                nearer[spoke.leg] = spoke
                waiting.append(spoke.far_end.joint)
    return {spoke.far_end if service.sizing else spoke for spoke in nearer.values()}


def _fitting(joint: Joint, upstream: set[Spoke], service: Service) -> Item | None:
    part = fitting_at(joint)
    if part is None:
        return None
    if isinstance(part, Bend):
        sizes = [part.diameter if part.radius else spoke.arm.outlet for spoke in joint.spokes]
        faces = list(zip((part.start, part.end), sizes, strict=True))
    else:
        faces = [(arm.end, arm.diameter) for arm in part.arms]
    ports = [Port(at, x.heading, size, x not in upstream) for x, (at, size) in zip(joint.spokes, faces, strict=True)]
    if len(ports) == 1:  # a valve that ends the pipe has its far face on the node
        (near,) = ports
        far = Port(joint.at, scaled(near.heading, -1), near.diameter, not near.is_inlet)
        far.terminals = tuple(joint.terminals)
        ports.append(far)
    return Item(part, ports, service, joint)


def _on_leg(leg: Leg, flows_along: bool, service: Service) -> tuple[list[Item], list[Port]]:
    """What lies between the leg's fittings, and their ports in the order that the leg passes them."""
    first, second = leg.ends
    straight = straight_of(leg)
    if straight and straight.length < _SLIVER and any(end.arm.length for end in leg.ends):
        straight = None
    outward = [*_point_valves(first), *reducers_on(first), *([straight] if straight else [])]
    inward = [*_point_valves(second), *reducers_on(second)]
    forth = [_in_line(part, first, flows_along, service) for part in outward]
    back = [_in_line(part, second, not flows_along, service) for part in reversed(inward)]
    ports = [port for item in forth for port in item.ports] + [port for item in back for port in item.ports[::-1]]
    return forth + back, ports


def _in_line(part: Straight | Reducer | Valve, spoke: Spoke, flows_outward: bool, service: Service) -> Item:
    """A part that starts nearer to the spoke's joint than it ends."""
    start, end = (part.centre, part.centre) if isinstance(part, Valve) else (part.start, part.end)
    at_end = part.small_diameter if isinstance(part, Reducer) else part.diameter
    near = Port(start, scaled(spoke.heading, -1), part.diameter, flows_outward)
    return Item(part, [near, Port(end, spoke.heading, at_end, not flows_outward)], service)


def _point_valves(spoke: Spoke) -> Iterator[Valve]:
    """They go on their joint's first leg, where its fitting ends."""
    joint = spoke.joint
    if spoke is joint.spokes[0] and not joint.has_valve_body:
        at = moved(joint.at, spoke.heading, spoke.arm.tee_length)
        body = spoke.leg.run, spoke.arm.outlet, spoke.leg.pipe.insulation
        arms = tuple(TeeArm(*body, scaled(spoke.heading, way), at) for way in (-1, 1))
        for node in joint.valves:
            yield Valve(*body, node, at, arms, 0.0)
