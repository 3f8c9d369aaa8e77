"""What is to be laid on a graph, and how it lies there."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pipedesk.routing.world.vectors import Floats, Integers

NONE = -1
Site = int | Floats
"""Where a node may lie: at one vertex, or else at any, for the cost given by vertex (infinite where it may not)."""


class Hanging(NamedTuple):
    """A link as seen from the root."""

    link: int
    parent: int
    children: tuple[int, ...]


class Grade(NamedTuple):
    """One of the sizes that a link comes in."""

    most_flow: float
    row: int
    """Of the edge costs."""


@dataclass(frozen=True, eq=False)
class Shape:
    """Nodes, and links that join them all without a cycle. A link of more than two nodes may fork as it likes."""

    sites: tuple[Site, ...]
    """By node."""
    links: tuple[tuple[int, ...], ...]
    """By link, its nodes."""
    fork_costs: Floats
    """By vertex, the cost of a fork within a link."""
    root: int = 0
    """The node that trees hang from. Any will do, but one that is fixed at a vertex is quicker."""
    flows: Sequence[float] = ()
    """By node, what it sends to the root. Only grades need them."""
    grades: Sequence[Sequence[Grade]] = ()
    """By link, smallest first. Each piece of a link pays as the first that carries its flow, or else the last.
    Without them, link n pays by row n."""

    def rows(self, link: int) -> list[int]:
        """Of the edge costs, for a link."""
        return [grade.row for grade in self.grades[link]] if self.grades else [link]

    def row(self, link: int, flow: float) -> int:
        """Of the edge costs, for a piece of a link."""
        if not self.grades:
            return link
        grades = self.grades[link]
        return grades[bisect_left(grades, flow, hi=len(grades) - 1, key=lambda grade: grade.most_flow)].row

    def uses(self, tree: "Tree") -> tuple[Integers, Integers]:
        """For each time that a tree follows an edge: the rows of the edge costs that it pays by, and the edges."""
        if not self.grades:
            return tree.uses
        carried = [0.0 if stop.node == NONE else self.flows[stop.node] for stop in tree.stops]
        for number in range(len(carried) - 1, 0, -1):
            carried[tree.stops[number].parent] += carried[number]
        rows = [self.row(stop.link, flow) for stop, flow in zip(tree.stops, carried, strict=True) if stop.edge != NONE]
        return np.array(rows, np.int64), tree.uses[1]

    @cached_property
    def gathered(self) -> list[float]:
        """By node, its flow and that of all that hangs from it."""
        found = list(self.flows) or [0.0] * len(self.sites)
        for hanging in reversed(self.hangings):
            found[hanging.parent] += sum(found[child] for child in hanging.children)
        return found

    def pin(self, node: int) -> int:
        """The vertex that a node is fixed at, or NONE."""
        site = self.sites[node]
        return site if isinstance(site, int) else NONE

    @cached_property
    def links_at(self) -> tuple[tuple[int, ...], ...]:
        """By node, the links that it belongs to."""
        found: list[list[int]] = [[] for _ in self.sites]
        for link, nodes in enumerate(self.links):
            for node in nodes:
                found[node].append(link)
        return tuple(map(tuple, found))

    @cached_property
    def hangings(self) -> tuple[Hanging, ...]:
        """Every link, each after the one that it hangs from."""
        found, reached = [], [(self.root, NONE)]
        for parent, arrived_by in reached:
            for link in self.links_at[parent]:
                if link != arrived_by:
                    found.append(Hanging(link, parent, tuple(node for node in self.links[link] if node != parent)))
                    reached += [(child, link) for child in found[-1].children]
        return tuple(found)


class Stop(NamedTuple):
    """A place on a laid tree: a vertex that a link reaches by an edge, or a node."""

    vertex: int
    parent: int = NONE
    """The stop before this one."""
    link: int = NONE
    """The link that leads here from the parent."""
    edge: int = NONE
    """NONE where the parent is at the same vertex."""
    node: int = NONE


VERTEX, PARENT, LINK, EDGE, NODE = range(5)


@dataclass(frozen=True, eq=False)
class Tree:
    """A shape laid on a graph. Its links may cross and share edges: it is a tree of stops, not of vertices."""

    table: Integers
    """A row for each Stop, after that of its parent."""

    @classmethod
    def of(cls, stops: Iterable[Stop]) -> Self:
        return cls(np.array(list(stops), np.int64))

    @cached_property
    def stops(self) -> list[Stop]:
        return [Stop(*row) for row in self.table.tolist()]

    @cached_property
    def uses(self) -> tuple[Integers, Integers]:
        """For each time that a link follows an edge: the links, and the edges."""
        rows = self.table[self.table[:, EDGE] != NONE]
        return rows[:, LINK], rows[:, EDGE]

    @cached_property
    def node_vertices(self) -> dict[int, int]:
        return {stop.node: stop.vertex for stop in self.stops if stop.node != NONE}

    @cached_property
    def forks(self) -> list[int]:
        """The vertex of each fork within a link; twice where it forks three ways."""
        seen, found = set(), []
        for stop in self.stops[1:]:
            if (stop.parent, stop.link) in seen:
                found.append(self.stops[stop.parent].vertex)
            seen.add((stop.parent, stop.link))
        return found
