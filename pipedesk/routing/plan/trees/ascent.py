"""A lower bound on the cost of joining vertices: Wong, "A dual ascent approach for Steiner tree problems"."""

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.plan.trees.network import Network, spread
from pipedesk.routing.plan.trees.shape import NONE, Hanging, Shape
from pipedesk.routing.world.vectors import Floats, Integers

_MOST_VISITS = 20_000_000
"""The bound is true at every step, so a huge graph may settle for a weaker one."""

_LENGTH_SHARES = (0.3, 0.6, 0.8, 1.0)


def link_bound(network: Network, shape: Shape, hanging: Hanging, grade_costs: Floats) -> float:
    """For the fixed nodes of one link. `grade_costs` are by its grade and edge.

    With several grades, each edge's costs lie above a line: so much for being used, which the ascent bounds, and so
    much for each unit of flow, which no child pays less of than on its shortest way.
    """
    pins = [pin for node in shape.links[hanging.link] if (pin := shape.pin(node)) != NONE]
    if len(pins) < 2:
        return 0.0
    least, root = grade_costs.min(axis=0), shape.pin(hanging.parent)
    joining, usable = _joining_bound(network, least, pins[0], np.array(pins[1:])), np.isfinite(least)
    if len(grade_costs) == 1 or root == NONE:
        return joining
    most_flows = np.array([[grade.most_flow] for grade in shape.grades[hanging.link]])
    fixed = [child for child in hanging.children if shape.pin(child) != NONE and shape.gathered[child]]
    best = joining
    for share in _LENGTH_SHARES:
        by_flow = ((grade_costs - share * np.where(usable, least, 0)) / most_flows).min(axis=0)
        ways = np.where(np.arange(network.vertex_count) == root, 0, np.inf)
        spread(network, by_flow, ways)
        best = max(best, share * joining + sum(shape.gathered[child] * ways[shape.pin(child)] for child in fixed))
    return float(best)


def _joining_bound(network: Network, edge_costs: Floats, root: int, targets: Integers) -> float:
    unpaid, entering = edge_costs[network.arc_edges], np.empty_like(network.arc_edges)
    members, marks = np.zeros((2, network.vertex_count), np.int64)
    return _ascend(network, root, targets, unpaid, np.zeros(len(targets)), members, marks, entering)


@lean_kernel
def _ascend(
    network: Network,
    root: int,
    targets: Integers,
    unpaid: Floats,
    cut_sizes: Floats,
    members: Integers,
    marks: Integers,
    entering: Integers,
) -> float:
    """Every tree enters each set of vertices that holds a target but not the root, so each such set is charged for.

    Arcs are taken backwards: `unpaid[arc]` is for coming from its head to its tail. The rest is working memory.
    """
    bound, visits, mark = 0.0, 0, 0
    while visits < _MOST_VISITS:
        turn = 0
        for target in range(len(targets)):
            if cut_sizes[target] < cut_sizes[turn]:
                turn = target
        if cut_sizes[turn] == np.inf:
            break
        mark += 1
        members[0], marks[targets[turn]] = targets[turn], mark
        size, done, count = 1, 0, 0
        while done < size:
            for arc in range(network.first_arc[members[done]], network.first_arc[members[done] + 1]):
                head = network.arc_heads[arc]
                if unpaid[arc] > 0:
                    entering[count], count = arc, count + 1
                elif marks[head] != mark:
                    members[size], marks[head], size = head, mark, size + 1
            done += 1
        visits += size + count
        if marks[root] == mark:
            cut_sizes[turn] = np.inf
            continue
        charge, cut_size = np.inf, 0
        for place in range(count):
            if marks[network.arc_heads[entering[place]]] != mark:
                charge = min(charge, unpaid[entering[place]])
                entering[cut_size], cut_size = entering[place], cut_size + 1
        if charge == np.inf:
            return np.inf
        for place in range(cut_size):
            unpaid[entering[place]] -= charge
        bound, cut_sizes[turn] = bound + charge, cut_size
    return bound
