"""The parts of a service, each scaled to a field of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pipedesk.model import Service, Sizing, Terminal
from pipedesk.routing.plan.free.networks.field import Field, Pricing, ends_of
from pipedesk.routing.plan.free.parts import LEAST_PRICE, links_by_part, nodes_of, shape_of
from pipedesk.routing.plan.trees.shape import Hanging
from pipedesk.routing.sizing import bore, bore_terms, bores_by_regime, price_per_mm
from pipedesk.routing.world.vectors import Floats, Integers


@dataclass(frozen=True, eq=False)
class Part:
    field: Field
    nodes: Sequence[int]
    """The service's node for each of the first vertices."""
    links: Mapping[int, Integers]
    """By link, from the sink outwards: its node nearest the sink, its other nodes, and its junctions."""
    centre: Floats
    size: float
    """mm for a length of 1."""
    unit: float
    """What a cost of 1 is worth."""

    @property
    def terminals(self) -> Integers:
        return np.flatnonzero(self.field.pinned)

    @property
    def has_choices(self) -> bool:
        return any(map(has_choices, self.links.values()))


def has_choices(vertices: Integers) -> bool:
    """Whether a link, as in `Part.links`, has more than one full topology."""
    return len(ends_of(vertices)) > 3


def parts_of(service: Service, terminals: Mapping[str, Terminal]) -> list[Part]:
    """Raises Unroutable unless the links form a tree."""
    shape = shape_of(service)
    places = {number: terminals[node.id].at for number, node in enumerate(service.nodes) if node.is_terminal}
    return [_part(links, places, shape.gathered, service.sizing) for links in links_by_part(service, shape)]


def _part(
    hangings: Sequence[Hanging], places: Mapping[int, Sequence[float]], beyond: Sequence[float], sizing: Sizing | None
) -> Part:
    nodes = nodes_of(hangings)
    vertex_of, count, links = {node: vertex for vertex, node in enumerate(nodes)}, len(nodes), {}
    for link, parent, children in hangings:
        junctions = range(count, count + len(children) - 1)
        links[link] = np.array([vertex_of[parent], *(vertex_of[child] for child in children), *junctions])
        count += len(junctions)
    points, flows, link_of = np.zeros((count, 3)), np.zeros(count), np.zeros(count, np.int64)
    pinned = np.isin(np.arange(count), [vertex_of[node] for node in nodes if node in places])
    given = np.array([places[node] for node in nodes if node in places])
    centre, size = (given.min(axis=0) + given.max(axis=0)) / 2, float(np.linalg.norm(np.ptp(given, axis=0))) or 1.0
    points[pinned], flows[pinned] = (given - centre) / size, [beyond[node] for node in nodes if node in places]
    flows[0] = 0
    for link, vertices in links.items():
        link_of[vertices[1:]] = link
        guessed = vertices[~pinned[vertices]]
        points[guessed] = points[vertices[0]]
    total = float(flows.sum())
    field = Field(points, pinned, flows / (total or 1.0), link_of, _pricing(sizing, flows))
    return Part(field, nodes, links, centre, size, size * (price_per_mm(sizing, total) if sizing else 1.0))


def _pricing(sizing: Sizing | None, flows: Floats) -> Pricing:
    total_flow = float(flows.sum())
    if not (sizing and total_flow and (dearest := price_per_mm(sizing, total_flow))):
        return Pricing()
    rough, smooth = bore_terms(sizing)
    rough *= (total_flow / 3600) ** 0.1
    fixed = price_per_mm(sizing, 0) / dearest
    laminar, critical, turbulent = np.log(np.divide(bores_by_regime(sizing, total_flow), bore(sizing, total_flow)))
    least = float(flows[flows > 0].min())
    is_turbulent = bore(sizing, least) == bores_by_regime(sizing, least)[2]
    return Pricing(
        max(fixed, LEAST_PRICE),
        1 - fixed,
        rough / (rough + smooth),
        float(sizing.price_exponent),
        float(laminar),
        float(critical),
        float(turbulent),
        growth=0.376 if is_turbulent else 0.25 if laminar == 0 else 0.0,
    )
