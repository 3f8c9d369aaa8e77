"""Turns a tree on the lattice into a plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from pipedesk.model import Pipe, Point, Route, Run, Service, Terminal
from pipedesk.routing.plan.trees import Tree
from pipedesk.routing.plan.trees.walk import walks
from pipedesk.routing.plan.writing import new_run, point_of, rejoined
from pipedesk.routing.rules.fittings import MOST_RUNS
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.vectors import Floats


def route_of(
    service: Service,
    terminals: Mapping[str, Terminal],
    links: Sequence[Sequence[int]],
    pipes: Sequence[Pipe],
    tree: Tree,
    points: Floats,
) -> Route:
    """`points` are those of the lattice's nodes, each of which is three vertices."""
    placed = tree.node_vertices
    nodes = {node.id: point_of(points[placed[number] // 3]) for number, node in enumerate(service.nodes)}
    nodes |= {name: terminal.at for name, terminal in terminals.items()}
    for node in service.nodes:
        if node.regions:
            nearest = (np.clip(nodes[node.id], *box) for box in bounds_of(node.regions))
            nodes[node.id] = point_of(min(nearest, key=lambda point: float(np.abs(point - nodes[node.id]).sum())))
    runs = []
    for link, start, end, passed in walks(tree, links, list(nodes)):
        way = [point_of(points[vertex // 3]) for vertex in passed]
        nodes.setdefault(end, way[-1])
        runs.append(new_run(link, pipes[link], start, end, _corners([nodes[start], *way, nodes[end]])))
    return _with_tees_merged(service, terminals, nodes, runs)


def _with_tees_merged(
    service: Service, terminals: Mapping[str, Terminal], nodes: dict[str, Point], runs: list[Run]
) -> Route:
    """A tee that lies on another node merges with it, where one fitting can serve for both."""
    own = {node.id: node for node in service.nodes}
    apart = {name for name, node in own.items() if node.regions or (name in terminals and terminals[name].direction)}
    kept, runs_at = dict(enumerate(runs)), defaultdict[str, set[int]](set)
    for number, run in kept.items():
        runs_at[run.start].add(number)
        runs_at[run.end].add(number)
    stubs = [number for number, run in kept.items() if len(set(run.points)) == 1]

    def next_merge() -> tuple[int, str, str] | None:
        for number in stubs:
            stub = kept[number]
            others = [kept[other] for other in runs_at[stub.start] ^ runs_at[stub.end]]
            for node, tee in ((stub.start, stub.end), (stub.end, stub.start)):
                may_merge = tee not in own and node not in apart and len(others) <= MOST_RUNS
                if may_merge and (not stub.bend_radius or _in_line(others, nodes[node])):
                    return number, node, tee
        return None

    while merge := next_merge():
        number, node, tee = merge
        stubs.remove(number)
        del kept[number], nodes[tee]
        runs_at[node] ^= runs_at.pop(tee)
        kept |= {other: rejoined(kept[other], tee, node) for other in runs_at[node]}
    return Route(id=service.id, nodes=nodes, runs=tuple(kept.values()))


def _in_line(runs: Sequence[Run], at: Point) -> bool:
    """Whether they make a straight, a tee or a flat cross."""
    ways = [np.sign(np.subtract(run.points[1] if run.points[0] == at else run.points[-2], at)) for run in runs]
    return sum(bool(one @ other < 0) for one in ways for other in ways) >= len(ways) - 1 and len(ways) <= 4


def _corners(points: Sequence[Point]) -> list[Point]:
    """Without the points that repeat, or that lie on one axis with both their neighbours."""
    kept = [points[0]]
    for point in points[1:]:
        if point != kept[-1]:
            if len(kept) > 1 and sum(a == b == c for a, b, c in zip(kept[-2], kept[-1], point, strict=True)) == 2:
                kept.pop()
            kept.append(point)
    return kept if len(kept) > 1 else kept * 2
