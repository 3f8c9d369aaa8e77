"""Turns a tree in the tracks into a plan."""

import math
from collections.abc import Sequence

import numpy as np

from pipedesk.model import Point, Route
from pipedesk.routing.plan.tracks.demand import Demand, Option
from pipedesk.routing.plan.trees.walk import walks
from pipedesk.routing.plan.writing import new_run
from pipedesk.routing.sizing import sized


def route_of(demand: Demand, option: Option) -> Route:
    service, terminals, vertices = demand.service, demand.terminals, demand.graph.vertices
    placed = option.tree.node_vertices
    nodes = {
        node.id: terminals[node.id].at if node.id in terminals else vertices[placed[number]].at
        for number, node in enumerate(service.nodes)
    }
    branch_points = {number for number, node in enumerate(service.nodes) if not (node.is_terminal or node.regions)}
    runs = []
    for link, start, end, passed in walks(option.tree, demand.shape.links, list(nodes), branch_points):
        via = [vertices[vertex] for vertex in passed]
        nodes.setdefault(end, via[-1].at)
        points = _corners([nodes[start], *(vertex.at for vertex in via), nodes[end]])
        runs.append(new_run(link, demand.pipes[link], start, end, points, [vertex.id for vertex in via]))
    return sized(service, Route(id=demand.id, cost=option.cost, nodes=nodes, runs=tuple(runs)))


def _corners(points: Sequence[Point]) -> list[Point]:
    kept = [points[0]]
    for point in points[1:]:
        if point == kept[-1]:
            continue
        if len(kept) > 1:
            before = np.subtract(kept[-1], kept[-2]) / math.dist(kept[-1], kept[-2])
            after = np.subtract(point, kept[-1]) / math.dist(point, kept[-1])
            if math.dist(before, after) < 1e-9:
                kept.pop()
        kept.append(point)
    return kept if len(kept) > 1 else kept * 2
