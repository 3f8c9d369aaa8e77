"""The graph of section 2.1: a link of k children gets k - 1 junctions, and arcs from its parent through them.

Junctions are numbered from the parent outwards, so an arc between two leads to the higher number. Where the cells have
ruled out some ways of forking, only the arcs of the rest are made.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import NamedTuple

from pipedesk.routing.links import WHOLE_UP_TO
from pipedesk.routing.plan.free.regions.cells import Cells
from pipedesk.routing.plan.free.regions.problem import Problem, Vertex, hull_of, joining
from pipedesk.routing.plan.free.regions.programme import Ways
from pipedesk.routing.plan.trees.shape import Hanging
from pipedesk.routing.world.vectors import Floats


class Junction(NamedTuple):
    link: int
    number: int


End = int | Junction


class Arc(NamedTuple):
    tail: End
    head: End
    price: float
    """With sizing it follows the flow, so two ends may have several arcs."""


@dataclass
class Graph:
    boxes: dict[End, Floats] = field(default_factory=dict)
    """The neighbourhood of each vertex."""
    topologies: list[list[list[Arc]]] = field(default_factory=list)
    """For each small link, the sets of arcs that it has to choose from."""
    open_arcs: list[Arc] = field(default_factory=list)
    """Of the large links. With sizing, one between two junctions has the least price that it could have."""


def transformed(problem: Problem, cells: Cells) -> Graph:
    graph = Graph({node: cells.regions(node) for node in problem.boxes})
    for hanging in problem.hangings:
        if len(hanging.children) <= WHOLE_UP_TO:
            _add_small(graph, problem, cells, hanging)
        else:
            _add_large(graph, problem, hanging)
    return graph


def _add_small(graph: Graph, problem: Problem, cells: Cells, hanging: Hanging) -> None:
    stands_for: dict[End, set[Vertex]] = {}
    graph.topologies.append([])
    for edges in _topologies(cells.ways, hanging.parent, joining(hanging.children)):
        junctions = [vertex for _, vertex in edges if not isinstance(vertex, int)]
        ends: dict[Vertex, End] = {node: node for node in (hanging.parent, *hanging.children)}
        for number, junction in enumerate(junctions):
            ends[junction] = Junction(hanging.link, number)
            stands_for.setdefault(ends[junction], set()).add(junction)
        graph.topologies[-1].append([Arc(ends[upper], ends[lower], problem.price(lower)) for upper, lower in edges])
    graph.boxes |= {end: hull_of(cells.boxes[each] for each in vertices)[None] for end, vertices in stands_for.items()}


def _topologies(ways: Ways, parent: Vertex, vertex: Vertex) -> Iterator[list[tuple[Vertex, Vertex]]]:
    """The edges of each way of joining a vertex's children to its parent, outwards."""
    if isinstance(vertex, int):
        yield [(parent, vertex)]
        return
    for way in ways.get(vertex, ()):
        for one, other in product(*(_topologies(ways, vertex, lower) for lower in way)):
            yield [(parent, vertex), *one, *other]


def _add_large(graph: Graph, problem: Problem, hanging: Hanging) -> None:
    link, parent, children = hanging
    junctions = [Junction(link, number) for number in range(len(children) - 1)]
    least = problem.price(joining(sorted(children, key=problem.price)[:2]))
    graph.boxes |= dict.fromkeys(junctions, problem.hull_of_link(hanging)[None])
    graph.open_arcs.append(Arc(parent, junctions[0], problem.price(joining(children))))
    graph.open_arcs += [Arc(one, other, least) for one, other in combinations(junctions, 2)]
    graph.open_arcs += [Arc(junction, child, problem.price(child)) for junction in junctions for child in children]
