"""Turns the networks of a service's parts into runs, with each edge of no length shrunk (definition 3.4)."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import scipy

from pipedesk.model import Point, Run, Service, Terminal
from pipedesk.routing.plan.free.networks.field import Realization, edge_lengths, edge_prices, leaves_first
from pipedesk.routing.plan.free.networks.parts import Part
from pipedesk.routing.plan.writing import junction_ids, new_run, point_of
from pipedesk.routing.sizing import pipe_for
from pipedesk.routing.world.vectors import Floats

_NO_LENGTHS = (1e-5, 1e-7, 1e-9)
"""A junction that belongs on its neighbour ends up about so near it. The largest that adds no cost is taken."""
_NO_COST = 1e-9


def nodes_and_runs(
    service: Service, terminals: Mapping[str, Terminal], planned: Iterable[tuple[Part, Realization]]
) -> tuple[dict[str, Point], list[Run]]:
    nodes = {name: terminal.at for name, terminal in terminals.items()}
    new_ids = junction_ids({node.id for node in service.nodes})
    return nodes, [run for part, network in planned for run in _runs(service, terminals, part, network, nodes, new_ids)]


def _runs(
    service: Service,
    terminals: Mapping[str, Terminal],
    part: Part,
    network: Realization,
    nodes: dict[str, Point],
    new_ids: Iterator[str],
) -> Iterator[Run]:
    """Each points away from its link's `from`. The part's branch points and junctions are added to `nodes`."""
    parents, names = network.parents, {vertex: service.nodes[node].id for vertex, node in enumerate(part.nodes)}
    points, outwards = _snapped(part, network), leaves_first(parents)[::-1].tolist()
    # A terminal with a direction is an end, so a junction that falls on it stays a node of its own.
    ends = {vertex for vertex, name in names.items() if name in terminals and terminals[name].direction}
    shrunk = scipy.cluster.hierarchy.DisjointSet(range(len(parents)))
    has_no_length = (points == points[parents]).all(axis=1)
    for edge in filter(has_no_length.__getitem__, outwards):
        joined = shrunk.subset(edge) | shrunk.subset(parents[edge])
        if sum(vertex in names for vertex in joined) < 2 and not joined & ends:
            shrunk.merge(edge, parents[edge])
    ids = {shrunk[vertex]: name for vertex, name in names.items()}
    # In a map grid's coordinates, scaling back can miss a terminal in the last digit.
    terminal_on = {points[vertex].tobytes(): terminals[names[vertex]].at for vertex in part.terminals}
    for vertex in (0, *outwards):
        if shrunk[vertex] not in ids:
            ids[shrunk[vertex]] = next(new_ids)
        if ids[shrunk[vertex]] not in nodes:
            scaled_back = point_of(part.centre + part.size * points[vertex])
            nodes[ids[shrunk[vertex]]] = terminal_on.get(points[vertex].tobytes(), scaled_back)
    pipes = {link: pipe_for(service, link, 0.0) for link in part.links}
    upstream, vertex_of = set(), {name: vertex for vertex, name in names.items()}
    for link, vertices in part.links.items():
        vertex = vertex_of[service.all_links[link].start]
        while vertex != vertices[0]:
            upstream.add(vertex)
            vertex = parents[vertex]
    for edge in outwards:
        start, end = (ids[shrunk[parents[edge]]], ids[shrunk[edge]])[:: -1 if edge in upstream else 1]
        if start != end:
            link = int(part.field.links[edge])
            yield new_run(link, pipes[link], start, end, (nodes[start], nodes[end]))


def _snapped(part: Part, network: Realization) -> Floats:
    """The points, with those that are joined by next to no pipe put at one place: a terminal's, if they have one."""
    field, parents = part.field, network.parents
    given, prices = field.points[field.pinned], edge_prices(field, network)
    points: Floats = network.points.clip(given.min(axis=0), given.max(axis=0))
    lengths = edge_lengths(parents, points)
    for no_length in _NO_LENGTHS:
        clusters, snapped = scipy.cluster.hierarchy.DisjointSet(range(len(parents))), points.copy()
        for edge in 1 + np.flatnonzero(lengths[1:] <= no_length):
            clusters.merge(edge, parents[edge])
        for cluster in clusters.subsets():
            anchor = min(cluster, key=lambda vertex: (not field.pinned[vertex], vertex))
            snapped[[vertex for vertex in cluster if not field.pinned[vertex]]] = points[anchor]
        if prices @ edge_lengths(parents, snapped) <= prices @ lengths * (1 + _NO_COST):
            return snapped
    return points
