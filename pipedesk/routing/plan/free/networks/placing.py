"""The cheapest network under a given topology (section 4), with a duality gap that certifies it.

Once the flows are known, the cost is a sum of norms, (4.2). Its dual gives each edge a pull no stronger than its
price, so that the pulls balance at each vertex that may move. Any such pulls, times the edges, add up to a cost
that no placement is below.

Like the paper's, the method is primal-dual and takes linear time a step. It differs so as to start well from
a neighbouring topology: each length is smoothed to sqrt(length² + μ²), Newton's method moves points and pulls
together, and μ falls with the gap. The symmetric form of the step is from Andersen and Christiansen, "A symmetric
primal-dual Newton method for minimizing sum of norms".
"""

import math
from typing import NamedTuple

import numpy as np

from pipedesk.compiled import kernel, lean_kernel
from pipedesk.routing.plan.free.networks.field import Field, Realization, carried, leaves_first, price, put
from pipedesk.routing.plan.free.networks.stiffness import in_series, inverse, matrix_at, plus, softened, times
from pipedesk.routing.world.vectors import Floats, Integers, Vector, dot, minus, moved, vector_at

GAP = 1e-10
"""Relative. A placement this near its bound is finished."""
_MOST_STEPS = 120
_FIRST_SMOOTHING, _LEAST_SMOOTHING = 1e-3, 1e-14
_SMOOTHING_A_GAP = 0.1
_LONGEST_PULL = 1 - 1e-9
"""Points in a line could otherwise slide along it with nothing to hold them."""
_ORIGIN = (0.0, 0.0, 0.0)

# Columns of the worksheet. An edge is a spring, and all that hangs below a vertex is one too.
_PULL, _STIFFNESS, _PULL_BELOW, _STIFFNESS_BELOW, _COMPLIANCE, _MOVE, _BALANCED, _COLUMNS = 0, 3, 9, 12, 18, 24, 27, 30


class Placed(NamedTuple):
    cost: float
    bound: float
    """No placement under this topology costs less."""
    work: int
    """Edges times steps."""


class Priced(NamedTuple):
    cost: float
    network: Realization


def place(field: Field, network: Realization, cutoff: float = math.inf) -> Placed:
    """Moves the network's junctions to their best places, or until the bound shows that it costs `cutoff` or more."""
    return Placed(*place_between(field, network, 0.0, cutoff))


@kernel
def place_between(field: Field, network: Realization, enough: float, cutoff: float) -> tuple[float, float, int]:
    """As `place`, but it also stops at a cost below `enough`."""
    edges = leaves_first(network.parents)
    prices = carried(field.flows, network.parents, edges)
    total_price = 0.0
    for edge in edges:
        prices[edge] = price(field.pricing, prices[edge])
        total_price += prices[edge]
    sheet = np.zeros((len(prices), _COLUMNS))
    cost, bound, smoothing, steps = _cost(network, edges, prices, sheet, 0.0, 0.0), 0.0, _FIRST_SMOOTHING, 0
    while steps < _MOST_STEPS and cost >= enough and bound < cutoff and cost - bound > GAP * cost + 1e-15:
        smoothed = _gather_springs(field, network, edges, prices, sheet, smoothing)
        _spread_moves(field, network, edges, prices, sheet)
        bound = max(bound, _dual_bound(field, network, edges, prices, sheet))
        stride = 1.0
        while stride > 1e-12 and not _cost(network, edges, prices, sheet, stride, smoothing) <= smoothed * (1 + 1e-14):
            stride /= 3
        if stride > 1e-12:
            for vertex in range(len(prices)):
                put(network.points, vertex, 0, _moved_point(network, sheet, vertex, stride))
        cost, steps = _cost(network, edges, prices, sheet, 0.0, 0.0), steps + 1
        smoothing = max(_LEAST_SMOOTHING, min(smoothing, _SMOOTHING_A_GAP * (cost - bound) / total_price))
    return cost, min(bound, cost), (steps + 1) * len(edges)


@lean_kernel
def _span(network: Realization, edge: int) -> Vector:
    return minus(vector_at(network.points, edge, 0), vector_at(network.points, network.parents[edge], 0))


@lean_kernel
def _moved_point(network: Realization, sheet: Floats, vertex: int, stride: float) -> Vector:
    """It is kept in the cube that holds the field, which makes no edge longer."""
    point = vector_at(network.points, vertex, 0)
    if stride == 0:
        return point
    x, y, z = moved(point, vector_at(sheet, vertex, _MOVE), stride)
    return min(max(x, -0.5), 0.5), min(max(y, -0.5), 0.5), min(max(z, -0.5), 0.5)


@lean_kernel
def _cost(
    network: Realization, edges: Integers, prices: Floats, sheet: Floats, stride: float, smoothing: float
) -> float:
    """After a share of the moves."""
    total = 0.0
    for edge in edges:
        above = _moved_point(network, sheet, network.parents[edge], stride)
        span = minus(_moved_point(network, sheet, edge, stride), above)
        total += prices[edge] * math.sqrt(dot(span, span) + smoothing * smoothing)
    return total


@lean_kernel
def _gather_springs(
    field: Field, network: Realization, edges: Integers, prices: Floats, sheet: Floats, smoothing: float
) -> float:
    """Eliminates Newton's equations from the leaves to the sink. Returns the smoothed cost."""
    for vertex in range(len(sheet)):
        for column in range(_PULL_BELOW, _COMPLIANCE):
            sheet[vertex, column] = 0.0
    total = 0.0
    for edge in edges:
        span, above = _span(network, edge), network.parents[edge]
        length = math.sqrt(dot(span, span) + smoothing * smoothing)
        total += prices[edge] * length
        along = moved(_ORIGIN, span, 1 / length)
        pull = moved(_ORIGIN, along, prices[edge])
        stiffness = softened(prices[edge] / length, vector_at(network.pulls, edge, 0), along)
        put(sheet, edge, _PULL, pull)
        for entry in range(6):
            sheet[edge, _STIFFNESS + entry] = stiffness[entry]
        if not field.pinned[edge]:
            pull_below, below = vector_at(sheet, edge, _PULL_BELOW), matrix_at(sheet, edge, _STIFFNESS_BELOW)
            compliance = inverse(plus(stiffness, below))
            move = times(compliance, minus(pull_below, pull))
            put(sheet, edge, _MOVE, move)
            for entry in range(6):
                sheet[edge, _COMPLIANCE + entry] = compliance[entry]
            pull, stiffness = minus(pull_below, times(below, move)), in_series(below, compliance, stiffness)
        for entry in range(3):
            sheet[above, _PULL_BELOW + entry] += pull[entry]
        for entry in range(6):
            sheet[above, _STIFFNESS_BELOW + entry] += stiffness[entry]
    return total


@lean_kernel
def _spread_moves(field: Field, network: Realization, edges: Integers, prices: Floats, sheet: Floats) -> None:
    """Substitutes back from the sink, for each vertex's move and each edge's new pull."""
    if not field.pinned[0]:
        put(sheet, 0, _MOVE, times(inverse(matrix_at(sheet, 0, _STIFFNESS_BELOW)), vector_at(sheet, 0, _PULL_BELOW)))
    for number in range(len(edges) - 1, -1, -1):
        edge = edges[number]
        stiffness, move_above = matrix_at(sheet, edge, _STIFFNESS), vector_at(sheet, network.parents[edge], _MOVE)
        if not field.pinned[edge]:
            dragged = times(matrix_at(sheet, edge, _COMPLIANCE), times(stiffness, move_above))
            put(sheet, edge, _MOVE, moved(vector_at(sheet, edge, _MOVE), dragged, 1.0))
        stretch = minus(vector_at(sheet, edge, _MOVE), move_above)
        pull = moved(vector_at(sheet, edge, _PULL), times(stiffness, stretch), 1.0)
        put(sheet, edge, _PULL, pull)
        strength = math.sqrt(dot(pull, pull))
        if strength < math.inf:
            put(network.pulls, edge, 0, moved(_ORIGIN, pull, _LONGEST_PULL / max(prices[edge], strength)))


@lean_kernel
def _dual_bound(field: Field, network: Realization, edges: Integers, prices: Floats, sheet: Floats) -> float:
    """The bound from the pulls on the pinned vertices. The others are their sums, so they balance by construction.

    Pulls that are too strong are paid for in the cheaper of two ways: all are scaled down, or each excess is taken
    off over the longest that an edge can be, which is 1.
    """
    for vertex in range(len(sheet)):
        put(sheet, vertex, _BALANCED, _ORIGIN)
    value, overload, excess = 0.0, 1.0, 0.0
    for edge in edges:
        pull, above = vector_at(sheet, edge, _PULL if field.pinned[edge] else _BALANCED), network.parents[edge]
        put(sheet, above, _BALANCED, moved(vector_at(sheet, above, _BALANCED), pull, 1.0))
        strength = math.sqrt(dot(pull, pull))
        value += dot(pull, _span(network, edge))
        overload, excess = max(overload, strength / prices[edge]), excess + max(0.0, strength - prices[edge])
    if not field.pinned[0]:
        unbalanced = vector_at(sheet, 0, _BALANCED)
        value -= 2 * math.sqrt(dot(unbalanced, unbalanced))
    return max(value / overload, value - excess) if value < math.inf else 0.0
