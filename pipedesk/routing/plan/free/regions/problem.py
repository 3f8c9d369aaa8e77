"""The problem in boxes and prices, and a solution to it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pipedesk.model import Service, Sizing
from pipedesk.routing.plan.free.parts import LEAST_PRICE, links_by_part, nodes_of, shape_of
from pipedesk.routing.plan.trees.shape import Hanging
from pipedesk.routing.sizing import price_per_mm
from pipedesk.routing.world.vectors import Floats

Vertex = int | frozenset[int]
"""A node, or a junction within a link. That is known by the link's children beyond it, which also give its flow."""


def beyond(vertex: Vertex) -> frozenset[int]:
    return frozenset((vertex,)) if isinstance(vertex, int) else vertex


def joining(vertices: Iterable[Vertex]) -> Vertex:
    """The junction at which some vertices of a link meet, or the only one."""
    children = frozenset[int]().union(*map(beyond, vertices))
    return children if len(children) > 1 else min(children)


def joining_subset(members: Sequence[Vertex], subset: int) -> Vertex:
    """Of the members whose bits are set."""
    return joining(member for bit, member in enumerate(members) if subset >> bit & 1)


def splits_of(subset: int) -> list[int]:
    """For each way of parting a set of bits in two, the smaller part."""
    return [part for part in range(1, (subset + 1) // 2) if part & subset == part]


def hull_of(boxes: Iterable[Floats]) -> Floats:
    """The box round some arrays of boxes."""
    corners = np.concatenate(list(boxes)).reshape(-1, 3)
    return np.array([corners.min(axis=0), corners.max(axis=0)])


@dataclass(frozen=True, eq=False)
class Embedding:
    """A tree in space. Each junction has two vertices below it; an edge may have no length."""

    parents: Mapping[Vertex, Vertex]
    """Each vertex comes after its parent. The root has none."""
    points: Mapping[Vertex, Floats]

    @cached_property
    def children(self) -> Mapping[Vertex, Sequence[Vertex]]:
        found: dict[Vertex, list[Vertex]] = {vertex: [] for vertex in self.points}
        for vertex, parent in self.parents.items():
            found[parent].append(vertex)
        return found

    @classmethod
    def of(cls, root: int, parents: Mapping[Vertex, Vertex], points: Mapping[Vertex, Floats]) -> "Embedding":
        """`parents` may be in any order. Vertices that do not hang from the root are left out."""
        children: dict[Vertex, list[Vertex]] = {}
        for vertex, parent in parents.items():
            children.setdefault(parent, []).append(vertex)
        order: list[Vertex] = [root]
        for vertex in order:
            order += children.get(vertex, ())
        return cls({vertex: parents[vertex] for vertex in order[1:]}, {vertex: points[vertex] for vertex in order})


@dataclass(frozen=True, eq=False)
class Problem:
    """One part of a service: links that share valves or branch points."""

    hangings: Sequence[Hanging]
    """Each after the one that it hangs from."""
    boxes: Mapping[int, Floats]
    """By node, where it may be: indexed by box, then low or high, then axis. A terminal's box has no size."""
    rectilinear: bool
    sizing: Sizing | None
    flows: Sequence[float]
    """By node, its flow and that of all that hangs from it."""
    _prices: dict[Vertex, float] = field(default_factory=dict)

    @property
    def root(self) -> int:
        return self.hangings[0].parent

    @cached_property
    def hull(self) -> Floats:
        return hull_of(self.boxes.values())

    def hull_of_link(self, hanging: Hanging) -> Floats:
        """No junction gains by leaving it (section 3.2)."""
        return hull_of(self.boxes[node] for node in (hanging.parent, *hanging.children))

    def price(self, vertex: Vertex) -> float:
        """Of a mm of the edge above a vertex."""
        if not self.sizing:
            return 1.0
        if vertex not in self._prices:
            least = LEAST_PRICE * (price_per_mm(self.sizing, self.flows[0]) or 1.0)
            flow = math.fsum(self.flows[child] for child in beyond(vertex))
            self._prices[vertex] = max(least, price_per_mm(self.sizing, flow))
        return self._prices[vertex]

    def lengths(self, spans: Floats) -> Floats:
        found: Floats = np.linalg.norm(spans, 1 if self.rectilinear else 2, axis=-1)
        return found

    def gaps(self, boxes: Floats, others: Floats) -> Floats:
        """The distances between boxes, which are broadcast against each other."""
        apart = np.maximum(boxes[..., 0, :] - others[..., 1, :], others[..., 0, :] - boxes[..., 1, :])
        return self.lengths(np.maximum(apart, 0))

    def nearest_box(self, node: int, point: Floats) -> Floats:
        box: Floats = self.boxes[node][self.gaps(self.boxes[node], np.array([point, point])).argmin()]
        return box

    def cost(self, tree: Embedding) -> float:
        spans = np.array([tree.points[vertex] - tree.points[parent] for vertex, parent in tree.parents.items()])
        return float(self.lengths(spans) @ [self.price(vertex) for vertex in tree.parents])


def problems_of(service: Service, boxes: Mapping[int, Floats]) -> list[Problem]:
    """`boxes` are those of the terminals and valves. Raises Unroutable unless the links form a tree."""
    shape, problems = shape_of(service), []
    for hangings in links_by_part(service, shape):
        nodes = nodes_of(hangings)
        anywhere = hull_of(boxes[node] for node in nodes if node in boxes)[None]
        own = {node: boxes.get(node, anywhere) for node in nodes}
        problems.append(Problem(hangings, own, service.metric == "rectilinear", service.sizing, shape.gathered))
    return problems
