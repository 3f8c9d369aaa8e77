"""Forks for links that have too many children to try them all."""

from collections.abc import Sequence
from contextlib import suppress
from random import Random

import numpy as np
import scipy

from pipedesk.model import Service, Terminal
from pipedesk.routing.control import Clock, Stopped
from pipedesk.routing.plan.free.networks.field import leaves_first
from pipedesk.routing.plan.free.networks.parts import parts_of
from pipedesk.routing.plan.free.networks.search import Search
from pipedesk.routing.plan.free.regions.problem import Embedding, Problem, Vertex, joining
from pipedesk.routing.plan.free.turns import unwatched
from pipedesk.routing.plan.trees.shape import Hanging
from pipedesk.routing.world.vectors import Floats


def first_tree(problem: Problem) -> Embedding:
    """Made at once: each node as near its parent as it may be, and the nearest branches joined first."""
    points: dict[Vertex, Floats] = {problem.root: problem.boxes[problem.root][0].mean(axis=0)}
    parents: dict[Vertex, Vertex] = {}
    for _, parent, children in problem.hangings:
        points |= {child: points[parent].clip(*problem.nearest_box(child, points[parent])) for child in children}
        joined: list[Vertex] = list(children)
        spans = np.array([points[child] - points[parent] for child in children])
        for one, other in _pairings(spans):
            joined.append(junction := joining((joined[one], joined[other])))
            parents[joined[one]] = parents[joined[other]] = junction
            points[junction] = (points[joined[one]] + points[joined[other]]) / 2
        parents[joined[-1]] = parent
    return Embedding.of(problem.root, parents, points)


def _pairings(spans: Floats) -> list[tuple[int, int]]:
    """Which two to join in turn, the nearest first. Each join takes the next number."""
    if len(spans) < 2:
        return []
    joins = scipy.cluster.hierarchy.linkage(scipy.spatial.distance.pdist(spans), "average")
    return [(int(one), int(other)) for one, other in joins[:, :2]]


def annealed(problem: Problem, tree: Embedding, hanging: Hanging, clock: Clock, seed: int, briefly: bool) -> Embedding:
    """The tree with one link planned anew as a Euclidean network, between its nodes where they are."""
    nodes = [hanging.parent, *hanging.children]
    ends = [{"id": str(node), "at": tree.points[node].tolist(), "flow": problem.flows[node] or None} for node in nodes]
    service = Service.from_data({"id": "link", "diameter": 1, "nodes": ends}).replace(sizing=problem.sizing)
    terminals = {x.id: Terminal(x.id, x.at, None, None, None, x.flow, None) for x in service.nodes if x.at}
    (part,) = parts_of(service, terminals)
    search = Search(part, clock, seed)
    with suppress(Stopped):
        search.anneal_briefly()
        if not briefly:
            search.anneal(unwatched)
    above, placed = search.network.parents, part.centre + part.size * search.network.points
    order = leaves_first(above).tolist()
    below: dict[int, list[Vertex]] = {number: [node] for number, node in enumerate(nodes)}
    for number in order:
        if above[number]:
            below.setdefault(above[number], []).append(joining(below[number]))
    named = {number: joining(vertices) for number, vertices in below.items()}
    own = set(hanging.children)
    parents = {x: parent for x, parent in tree.parents.items() if isinstance(x, int) or x.isdisjoint(own)}
    parents |= {named[number]: named[above[number]] for number in order}
    junctions = {named[number]: placed[number] for number in order if number >= len(nodes)}
    return Embedding.of(problem.root, parents, {**tree.points, **junctions})


def loosened(tree: Embedding, hanging: Hanging, size: int, random: Random) -> list[Sequence[Vertex]]:
    """Cuts a link into random groups of neighbouring branches. Joining each in any order allows its present forks."""
    groups: list[Sequence[Vertex]] = []
    tops = [joining(hanging.children)]
    for top in tops:
        members, wanted = [top], size if groups else random.randint(2, size)
        while len(members) < wanted and (junctions := [each for each in members if not isinstance(each, int)]):
            members.remove(opened := random.choice(junctions))
            members += tree.children[opened]
        groups.append(members)
        tops += [member for member in members if not isinstance(member, int)]
    return groups[::-1]
