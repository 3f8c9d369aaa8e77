"""A well field and a network on it, as the arrays that the kernels work on.

The vertices are the given nodes, with the sink first, and then the junctions (the paper's Steiner points). A network
hangs from the sink, so an edge goes by the number of its lower vertex. Everything is scaled: the field fits in a ball
of diameter 1 about the origin, the flows add up to 1, and a unit length of the largest pipe costs 1.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pipedesk.compiled import kernel, lean_kernel
from pipedesk.routing.plan.trees import NONE
from pipedesk.routing.world.vectors import Floats, Integers, Vector


class Pricing(NamedTuple):
    """Formulas (7.1) and (7.2), scaled. The default prices every pipe alike."""

    fixed: float = 1.0
    factor: float = 0.0
    rough: float = 0.0
    """The share of roughness, as against viscosity, in the bracket of (7.1) at the whole flow."""
    exponent: float = 1.0
    laminar: float = 0.0
    critical: float = 0.0
    turbulent: float = 0.0
    """The logarithms of `bores_by_regime` at the whole flow, each as a share of the bore there."""
    growth: float = 0.0
    """The least power of the flow by which the bore grows. 0 where the flows of the field differ in regime."""


class Field(NamedTuple):
    """By vertex, what is given."""

    points: Floats
    """Of those that are pinned. The rest are first guesses."""
    pinned: NDArray[np.bool_]
    flows: Floats
    """What enters there."""
    links: Integers
    """The link that the edge above it belongs to."""
    pricing: Pricing

    @classmethod
    def of(cls, points: Floats, flows: Floats, pricing: Pricing) -> Self:
        """The paper's problem: n fixed points on one link, with room for n - 2 junctions."""
        count = 2 * len(points) - 2
        all_points, all_flows = np.zeros((count, 3)), np.zeros(count)
        all_points[: len(points)], all_flows[1 : len(points)] = points, flows[1:]
        return cls(all_points, np.arange(count) < len(points), all_flows, np.zeros(count, np.int64), pricing)

    @property
    def node_count(self) -> int:
        """Of a field on one link."""
        return len(self.points) // 2 + 1


class Realization(NamedTuple):
    """By vertex, a topology and where it lies (definition 2.1)."""

    parents: Integers
    """NONE for the sink, and for a vertex that has not joined yet."""
    points: Floats
    pulls: Floats
    """The dual of placing, to start from next time: each edge's pull as a share of its price."""

    @classmethod
    def bare(cls, field: Field) -> Self:
        """The sink alone."""
        return cls(np.full(len(field.points), NONE), field.points.copy(), np.zeros_like(field.points))

    def copy(self) -> "Realization":
        return Realization(self.parents.copy(), self.points.copy(), self.pulls.copy())


@lean_kernel
def price(pricing: Pricing, flow: float) -> float:
    """The paper's cost per unit length."""
    if pricing.factor == 0 or flow <= 0:
        return pricing.fixed
    log = np.log(flow)
    bracket = 9.4 * log + np.log(1 + pricing.rough * (np.exp(0.1 * log) - 1))
    bore = max(pricing.laminar + log / 4, min(pricing.critical + log, pricing.turbulent + 0.04 * bracket))
    return float(pricing.fixed + pricing.factor * np.exp(pricing.exponent * bore))


@lean_kernel
def put(table: Floats, row: int, column: int, vector: Vector) -> None:
    table[row, column], table[row, column + 1], table[row, column + 2] = vector


@kernel
def leaves_first(parents: Integers) -> Integers:
    """The edges of a network, each before the one that it drains into."""
    waiting, order = np.zeros(len(parents), np.int64), np.empty(len(parents), np.int64)
    for parent in parents:
        if parent != NONE:
            waiting[parent] += 1
    count = 0
    for start in range(len(parents)):
        vertex = start
        while waiting[vertex] == 0 and parents[vertex] != NONE:
            order[count], waiting[vertex], count = vertex, NONE, count + 1
            vertex = parents[vertex]
            waiting[vertex] -= 1
    return order[:count]


@kernel
def carried(flows: Floats, parents: Integers, edges: Integers) -> Floats:
    """By edge, its flow (section 4.1). `edges` are leaves first."""
    gathered = flows.copy()
    for edge in edges:
        gathered[parents[edge]] += gathered[edge]
    return gathered


@lean_kernel
def attach(network: Realization, node: int, edge: int, junction: int) -> None:
    """Joins a node to an edge at a new junction, as in figure 1."""
    parents, points, pulls = network
    above = parents[edge]
    parents[junction], parents[edge], parents[node] = above, junction, junction
    for axis in range(3):
        points[junction, axis] = (points[node, axis] + points[edge, axis] + points[above, axis]) / 3
        pulls[junction, axis], pulls[edge, axis], pulls[node, axis] = 0.0, 0.0, 0.0


def edge_flows(field: Field, network: Realization) -> Floats:
    return carried(field.flows, network.parents, leaves_first(network.parents))


def edge_prices(field: Field, network: Realization) -> Floats:
    return np.array([price(field.pricing, flow) for flow in edge_flows(field, network)])


def edge_lengths(parents: Integers, points: Floats) -> Floats:
    """The sink has no edge, and gets 0."""
    return np.where(parents == NONE, 0.0, np.linalg.norm(points - points[parents], axis=1))


def ends_of(vertices: Integers) -> Integers:
    """Of a full topology's vertices, which are its n ends and then its n - 2 junctions."""
    return vertices[: len(vertices) // 2 + 1]


def cut_out(field: Field, network: Realization, vertices: Integers) -> tuple[Field, Realization]:
    """A piece of a network as a field of its own, with its ends pinned where they are (definition 6.2).

    `vertices` are the end nearest the sink, the other ends, and the junctions between them.
    """
    ends, flows = ends_of(vertices), edge_flows(field, network)
    numbers = np.full(len(field.points), NONE)
    numbers[vertices] = np.arange(len(vertices))
    parents = np.append(NONE, numbers[network.parents[vertices[1:]]])
    piece = Realization(parents, network.points[vertices], network.pulls[vertices])
    return Field.of(network.points[ends], flows[ends], field.pricing), piece


def put_back(network: Realization, vertices: Integers, piece: Realization) -> Realization:
    """A copy of the network with a new piece in place of the one that was cut out."""
    mended, inner = network.copy(), vertices[1:]
    mended.parents[inner] = vertices[piece.parents[1:]]
    mended.points[inner], mended.pulls[inner] = piece.points[1:], piece.pulls[1:]
    return mended
