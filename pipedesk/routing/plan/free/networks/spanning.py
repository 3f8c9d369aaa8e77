"""What a minimum spanning tree gives at once: a first network, and a cost that no network is below."""

import numpy as np

from pipedesk.compiled import kernel
from pipedesk.routing.plan.free.networks.field import Field, Pricing, Realization, attach, price
from pipedesk.routing.plan.free.parts import STEINER_RATIO_IN_A_PLANE
from pipedesk.routing.plan.trees import NONE
from pipedesk.routing.world.vectors import Floats, Integers, distance, vector_at

_STEINER_RATIO_IN_SPACE = 3**-0.5
"""No tree is shorter than this share of the spanning tree (Graham and Hwang)."""
_MOST_CONCAVE_EXPONENT = 2.5
"""Within one regime the bore grows as the flow to a power of at most 0.38, so up to here the price is concave."""


@kernel
def _span(points: Floats) -> tuple[Integers, Integers]:
    """Prim's algorithm from the first point: the order in which the points join, and the one that each joins."""
    order, joins, gaps = np.zeros(len(points), np.int64), np.full(len(points), NONE), np.full(len(points), np.inf)
    gaps[0] = -1.0
    for number in range(1, len(points)):
        last, nearest = order[number - 1], NONE
        for point in range(len(points)):
            gap = distance(vector_at(points, point, 0), vector_at(points, last, 0))
            if gap < gaps[point]:
                gaps[point], joins[point] = gap, last
            if gaps[point] >= 0 and (nearest == NONE or gaps[point] < gaps[nearest]):
                nearest = point
        order[number], gaps[nearest] = nearest, -1.0
    return order, joins


def spanning_network(field: Field) -> Realization:
    """A full topology that has the spanning tree among its degeneracies (theorem 3.2). For a field on one link."""
    count, network = field.node_count, Realization.bare(field)
    order, joins = _span(field.points[:count])
    top = order[1]
    network.parents[top] = 0
    for junction, node in enumerate(order[2:], count):
        attach(network, node, joins[node] or top, junction)
        network.points[junction] = field.points[joins[node]]
        if network.parents[junction] == 0:
            top = junction
    return network


def least_slope(pricing: Pricing) -> float:
    """The price rises by at least this for each unit of flow, up to the whole."""
    return pricing.growth * pricing.exponent * pricing.factor if pricing.exponent <= _MOST_CONCAVE_EXPONENT else 0.0


def hauls(field: Field) -> Floats:
    """By vertex, its flow times its distance from the sink."""
    found: Floats = field.flows * np.linalg.norm(field.points - field.points[0], axis=1) * field.pinned[0]
    return found


def spanning_bound(field: Field) -> float:
    """A concave price is above its chord, which is so much for each length and so much for each flow carried."""
    points, pricing = field.points[field.pinned], field.pricing
    if len(points) < 2:
        return 0.0
    spanning = np.linalg.norm(points[1:] - points[_span(points)[1][1:]], axis=1).sum()
    ratio = _STEINER_RATIO_IN_SPACE if np.ptp(points, axis=0).all() else STEINER_RATIO_IN_A_PLANE
    outermost = points[np.linalg.norm(points - points[0], axis=1).argmax()]
    length = max(ratio * spanning, np.linalg.norm(points - outermost, axis=1).max())
    least = float(field.flows[1:][field.pinned[1:]].min())
    has_chord = least_slope(pricing) and least < 0.99
    slope = (price(pricing, 1.0) - price(pricing, least)) / (1 - least) if has_chord else 0.0
    return float((price(pricing, least) - slope * least) * length + slope * hauls(field).sum())
