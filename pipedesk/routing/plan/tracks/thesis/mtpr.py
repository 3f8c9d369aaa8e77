"""Multi-Terminal Pipe Router (MTPR), section 4.2.2: a branched service, one sequence at a time."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from pipedesk.routing.plan.tracks.demand import Demand
from pipedesk.routing.plan.tracks.thesis.ttpa import Path, PathFinder, annotate
from pipedesk.routing.plan.trees import NONE, Shape, Stop, Tree
from pipedesk.routing.world.vectors import Floats

_MOST_ORDERS = 8


class Chain(NamedTuple):
    """A routable sequence: links from one associated node to another, with none between."""

    nodes: tuple[int, ...]
    links: tuple[int, ...]


Chooser = Callable[[Sequence[Chain], Mapping[int, int]], Chain]
"""Picks the sequence to route next, given the vertex of each associated node."""


def applies_to(demand: Demand) -> bool:
    """Whether the service is a routable tree (3.2): a given shape, with no valves, and a terminal at every leaf."""
    shape, nodes = demand.shape, zip(demand.service.nodes, demand.shape.links_at, strict=True)
    return all(len(link) == 2 for link in shape.links) and all(
        node.is_terminal or (node.regions is None and len(links) > 1) for node, links in nodes
    )


def route_in_any_order(demand: Demand, finder: PathFinder, room: Floats, removed: Collection[int]) -> Tree | None:
    """The thesis leaves the order open. The longest sequence goes first; then, as chapter 5 suggests, a few others."""
    at, random = demand.graph.vertices, Random(0)

    def longest(chains: Sequence[Chain], vertices: Mapping[int, int]) -> Chain:
        return max(chains, key=lambda each: math.dist(at[vertices[each.nodes[0]]].at, at[vertices[each.nodes[-1]]].at))

    def any_one(chains: Sequence[Chain], _: Mapping[int, int]) -> Chain:
        return random.choice(chains)

    for order in range(min(_MOST_ORDERS, len(demand.shape.links))):
        if tree := mtpr(demand, finder, room, removed, any_one if order else longest):
            return tree
    return None


def mtpr(demand: Demand, finder: PathFinder, room: Floats, removed: Collection[int], choose: Chooser) -> Tree | None:
    """Algorithm 4, as a loop over the forest of links that are still to be routed. None is no proof.

    A sequence ends at the first associated node, which also splits a tree at a terminal that it passes (3.2).
    """
    shape, room = demand.shape, room.copy()
    vertices = {node: pin for node in range(len(shape.sites)) if (pin := shape.pin(node)) != NONE}
    paths: dict[int, Path] = {}
    while len(paths) < len(shape.links):
        demand.programme.clock.check()
        nodes, links = choose(list(_chains(shape, vertices, paths)), vertices)
        barred = np.flatnonzero(~demand.allowed[list(links)].all(axis=0)).tolist()
        path = finder.find_path(vertices[nodes[0]], vertices[nodes[-1]], {*removed, *barred})
        pipes = path and annotate(path.stretches, demand.fills[list(links)].tolist(), room)
        if not path or not pipes:
            return None
        for pipe, link in enumerate(links):
            first = pipes.index(pipe)
            last = first + pipes.count(pipe)
            paths[link] = Path(path.vertices[first : last + 1], path.stretches[first:last])
            vertices[nodes[pipe + 1]] = path.vertices[last]
            room[paths[link].stretches] -= demand.fills[link]
    tree = _merged(shape, vertices, paths)
    return tree if demand.permits(tree) else None


def _chains(shape: Shape, associated: Collection[int], routed: Collection[int]) -> Iterator[Chain]:
    growing = [Chain((node,), ()) for node in sorted(associated)]
    for nodes, links in growing:
        for link in shape.links_at[nodes[-1]]:
            if link not in routed and link not in links[-1:]:
                chain = Chain((*nodes, sum(shape.links[link]) - nodes[-1]), (*links, link))
                if chain.nodes[-1] not in associated:
                    growing.append(chain)
                elif nodes[0] < chain.nodes[-1]:
                    yield chain


def _merged(shape: Shape, vertices: Mapping[int, int], paths: Mapping[int, Path]) -> Tree:
    stops, stop_of = [Stop(vertices[shape.root], node=shape.root)], {shape.root: 0}
    for link, parent, (child,) in shape.hangings:
        way = 1 if paths[link].vertices[0] == vertices[parent] else -1
        before = stop_of[parent]
        for vertex, stretch in zip(paths[link].vertices[::way][1:], paths[link].stretches[::way], strict=True):
            stops.append(Stop(vertex, before, link, stretch))
            before = len(stops) - 1
        stop_of[child] = len(stops)
        stops.append(Stop(vertices[child], before, link, node=child))
    return Tree.of(stops)
