"""Turns the trees of a service's problems into runs."""

from collections.abc import Iterable, Mapping

import numpy as np

from pipedesk.model import Point, Run, Service, Terminal
from pipedesk.routing.plan.free.regions.problem import Embedding, Problem, Vertex, joining
from pipedesk.routing.plan.trees.shape import Hanging
from pipedesk.routing.plan.writing import junction_ids, new_run, point_of
from pipedesk.routing.sizing import pipe_for


def nodes_and_runs(
    service: Service, terminals: Mapping[str, Terminal], trees: Iterable[tuple[Problem, Embedding]]
) -> tuple[dict[str, Point], list[Run]]:
    writer = _RunWriter(service, terminals)
    for problem, tree in trees:
        for hanging in problem.hangings:
            writer.write_link(tree, hanging)
    return writer.nodes, writer.runs


class _RunWriter:
    def __init__(self, service: Service, terminals: Mapping[str, Terminal]) -> None:
        self._service, self._terminals = service, terminals
        self.nodes: dict[str, Point] = {}
        self.runs: list[Run] = []
        self._new_ids = junction_ids({node.id for node in service.nodes})

    def write_link(self, tree: Embedding, hanging: Hanging) -> None:
        """Its runs point away from its `from`."""
        lowers = [joining(hanging.children)]
        for vertex in lowers:
            lowers += () if isinstance(vertex, int) else tree.children[vertex]
        names = self._names(tree, hanging, lowers)
        self.nodes |= {name: point_of(tree.points[vertex]) for vertex, name in names.items()}
        start = self._service.all_links[hanging.link].start
        vertex = next(x for x in (hanging.parent, *lowers) if isinstance(x, int) and names[x] == start)
        upstream = set[Vertex]()
        while vertex != hanging.parent:
            upstream.add(vertex)
            vertex = tree.parents[vertex]
        pipe = pipe_for(self._service, hanging.link, 0.0)
        for lower in lowers:
            start, end = (names[tree.parents[lower]], names[lower])[:: -1 if lower in upstream else 1]
            if start != end:
                self.runs.append(new_run(hanging.link, pipe, start, end, self._points(start, end)))

    def _names(self, tree: Embedding, hanging: Hanging, lowers: list[Vertex]) -> dict[Vertex, str]:
        """A junction that falls on a neighbour merges with it, unless that is a valve or a terminal that is an end."""
        own = {node: self._service.nodes[node] for node in (hanging.parent, *hanging.children)}
        names: dict[Vertex, str] = {node: each.id for node, each in own.items()}
        ends = {name for name, terminal in self._terminals.items() if terminal.direction}
        apart = ends | {each.id for each in own.values() if each.regions}
        has_no_length = {x: bool((tree.points[x] == tree.points[tree.parents[x]]).all()) for x in lowers}
        for lower in reversed(lowers):
            if has_no_length[lower] and lower in names and names[lower] not in apart:
                names.setdefault(tree.parents[lower], names[lower])
        for lower in lowers:
            if lower not in names:
                above = names[tree.parents[lower]]
                names[lower] = above if has_no_length[lower] and above not in apart else next(self._new_ids)
        return names

    def _points(self, start: str, end: str) -> list[Point]:
        """A rectilinear run goes along one axis after another: that of a terminal's direction first, or last."""
        first, last = self.nodes[start], self.nodes[end]
        if self._service.metric != "rectilinear" or first == last:
            return [first, last]
        leaves, arrives = (self._direction(name) for name in (start, end))
        points, at = [first], list(first)
        for axis in np.argsort(np.abs(arrives) - np.abs(leaves), kind="stable").tolist():
            if at[axis] != last[axis]:
                at[axis] = last[axis]
                points.append((at[0], at[1], at[2]))
        return points

    def _direction(self, name: str) -> Point:
        terminal = self._terminals.get(name)
        return (terminal.direction if terminal else None) or (0.0, 0.0, 0.0)
