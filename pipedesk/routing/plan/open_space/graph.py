"""A lattice as a graph in which turning costs an elbow: each node is three vertices, one for each axis.

A tee costs an elbow here too. Every tree over the same ends has as many tees, so that changes no choice.
"""

import math
from collections.abc import Sequence

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.plan.trees import Network
from pipedesk.routing.rules.costs import CostModel, corner_cost, leg_cost
from pipedesk.routing.search.detailed.sweep import touches
from pipedesk.routing.world.bodies import NO_BODY
from pipedesk.routing.world.cells import Cells, Girth, penalty_on
from pipedesk.routing.world.shapes import straight
from pipedesk.routing.world.vectors import Floats, Integers, vector_at


def points_on(lines: Sequence[Floats]) -> Floats:
    """Where the lines of the three axes cross. Z changes fastest."""
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)


def neighbours_along(lines: Sequence[Floats], axis: int) -> Integers:
    """The pairs of those points, by number, that are next to each other along an axis."""
    sizes = [len(each) for each in lines]
    layers = np.moveaxis(np.arange(math.prod(sizes)).reshape(sizes), axis, 0)
    return np.stack([layers[:-1].ravel(), layers[1:].ravel()], axis=1)


class LatticeGraph:
    def __init__(self, lines: Sequence[Floats]) -> None:
        self.lines, self.points = lines, points_on(lines)
        self.nodes = np.arange(len(self.points)).reshape([len(each) for each in lines])
        ends = []
        for axis in range(3):
            ends.append(3 * neighbours_along(lines, axis) + axis)
            ends.append(3 * self.nodes.reshape(-1, 1) + np.array([axis, (axis + 1) % 3], np.int64))
        self.network = Network.of(3 * len(self.points), np.concatenate(ends))

    def nodes_round(self, point: Floats) -> Integers:
        """The node at a point, or else the corners of the cell that holds it."""
        spans = []
        for lines, at in zip(self.lines, point, strict=True):
            last_before, first_after = np.searchsorted(lines, at + 5e-3) - 1, np.searchsorted(lines, at - 5e-3)
            spans.append(np.unique(np.clip([last_before, first_after], 0, len(lines) - 1)))
        return np.ravel(self.nodes[np.ix_(*spans)])

    def edge_costs(
        self, cost_model: CostModel, cells: Cells, girth: Girth, penalties: Floats, shut: Floats = NO_BODY
    ) -> Floats:
        """`shut` are pieces that no centre line may enter."""
        costs = np.empty(self.network.edge_count)
        _price_edges(self.network.ends, self.points, cost_model, cells, girth, penalties, shut, costs)
        return costs


@lean_kernel
def _price_edges(
    ends: Integers,
    points: Floats,
    cost_model: CostModel,
    cells: Cells,
    girth: Girth,
    penalties: Floats,
    shut: Floats,
    costs: Floats,
) -> None:
    for edge in range(len(ends)):
        start, end = vector_at(points, ends[edge, 0] // 3, 0), vector_at(points, ends[edge, 1] // 3, 0)
        if start == end:
            costs[edge] = corner_cost(cost_model, start)
        elif touches(straight(start, end), Girth(0.0, 0.0), shut):
            costs[edge] = np.inf
        else:
            costs[edge] = leg_cost(cost_model, start, end, False) + penalty_on(
                cells, straight(start, end), girth, penalties
            )
