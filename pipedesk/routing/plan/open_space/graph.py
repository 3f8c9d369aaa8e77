"""A lattice as a graph in which turning costs an elbow: each node is three vertices, one for each axis.

A tee costs an elbow here too. Every tree over the same ends has as many tees, so that changes no choice.
Points off the lattice are joined to it, and to each other, by the edges of the box that two points span.
"""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.plan.trees import Network
from pipedesk.routing.rules.clearance import Girth
from pipedesk.routing.rules.costs import CostModel, corner_cost, leg_cost
from pipedesk.routing.world.bodies import NO_BODY
from pipedesk.routing.world.cells import Cells, penalty_on
from pipedesk.routing.world.shapes import OWNER, RADIUS, shape_in, straight, too_near
from pipedesk.routing.world.vectors import Floats, Integers, vector_at

_NO_POINTS, _NO_PAIRS = np.zeros((0, 3)), np.zeros((0, 2), np.int64)
_CORNERS = np.array(list(product((False, True), repeat=3)))
"""Of a box: by axis, whether each takes its coordinate from the second of two points."""
_ON_LINE = 5e-3
"""mm."""


def points_on(lines: Sequence[Floats]) -> Floats:
    """Where the lines of the three axes cross. Z changes fastest."""
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)


def neighbours_along(lines: Sequence[Floats], axis: int) -> Integers:
    """The pairs of those points, by number, that are next to each other along an axis."""
    sizes = [len(each) for each in lines]
    layers = np.moveaxis(np.arange(math.prod(sizes)).reshape(sizes), axis, 0)
    return np.stack([layers[:-1].ravel(), layers[1:].ravel()], axis=1)


class LatticeGraph:
    def __init__(self, lines: Sequence[Floats], portals: Floats = _NO_POINTS, pairs: Integers = _NO_PAIRS) -> None:
        """Each portal is joined to the corners of its cell, and the `pairs` of them to each other."""
        self.lines, self.points = lines, points_on(lines)
        self.nodes = np.arange(len(self.points)).reshape([len(each) for each in lines])
        steps = [neighbours_along(lines, axis) for axis in range(3)]
        self.portal_nodes = self._add_portals(portals, pairs, steps) if len(portals) else _NO_PAIRS[:, 0]
        ends = []
        for axis in range(3):
            ends.append(3 * steps[axis] + axis)
            ends.append(3 * np.arange(len(self.points))[:, None] + np.array([axis, (axis + 1) % 3], np.int64))
        self.network = Network.of(3 * len(self.points), np.concatenate(ends))

    @property
    def is_plain(self) -> bool:
        return len(self.points) == self.nodes.size

    def _add_portals(self, portals: Floats, pairs: Integers, steps: list[Integers]) -> Integers:
        """Adds to the points and the steps. Points are known by their places among all the coordinates of each axis."""
        coordinates, places, cells, on_lattice = [], [], [], []
        for lines, wanted in zip(self.lines, portals.T, strict=True):
            before = (np.searchsorted(lines, wanted + _ON_LINE) - 1).clip(min=0)
            after = np.searchsorted(lines, wanted - _ON_LINE).clip(max=len(lines) - 1)
            wanted = np.where(np.abs(lines[before] - wanted) <= _ON_LINE, lines[before], wanted.round(4))
            coordinates.append(np.union1d(lines, wanted))
            on_lattice.append(np.searchsorted(coordinates[-1], lines))
            places.append(np.searchsorted(coordinates[-1], wanted))
            cells.append(on_lattice[-1][[before, after]])
        sizes, at = [len(each) for each in coordinates], np.stack(places, axis=1)
        first, last = np.stack(cells, axis=-1)
        cell_corners = np.where(_CORNERS[:, None], last, first)
        one = np.concatenate([np.tile(at, (len(_CORNERS), 1)), at[pairs[:, 0]]])
        other = np.concatenate([cell_corners.reshape(-1, 3), at[pairs[:, 1]]])
        boxes = np.ravel_multi_index(tuple(np.where(_CORNERS[:, None], other, one).T), sizes)
        keys = np.ravel_multi_index(np.ix_(*on_lattice), sizes).ravel()
        keys = np.concatenate([keys, np.setdiff1d(boxes, keys)])
        order = np.argsort(keys)
        boxes = order[np.searchsorted(keys, boxes, sorter=order)]
        for axis in range(3):
            edges = np.sort(np.stack([boxes[:, _CORNERS[:, axis]], boxes[:, ~_CORNERS[:, axis]]], axis=-1)).reshape(
                -1, 2
            )
            edges = np.unique(edges[edges[:, 0] < edges[:, 1]] @ [len(keys), 1])
            steps[axis] = np.concatenate([steps[axis], np.stack(np.divmod(edges, len(keys)), axis=1)])
        self.points = np.stack(
            [each[x] for each, x in zip(coordinates, np.unravel_index(keys, sizes), strict=True)], axis=1
        )
        return np.array(boxes[: len(portals), 0])

    def edge_costs(
        self, cost_model: CostModel, cells: Cells, girth: Girth, penalties: Floats, shunned: Floats = NO_BODY
    ) -> Floats:
        """An edge that enters a `shunned` piece pays what that has in its OWNER column."""
        costs = np.empty(self.network.edge_count)
        _price_edges(self.network.ends, self.points, cost_model, cells, girth, penalties, shunned, costs)
        return costs


@lean_kernel
def _price_edges(
    ends: Integers,
    points: Floats,
    cost_model: CostModel,
    cells: Cells,
    girth: Girth,
    penalties: Floats,
    shunned: Floats,
    costs: Floats,
) -> None:
    for edge in range(len(ends)):
        start, end = vector_at(points, ends[edge, 0] // 3, 0), vector_at(points, ends[edge, 1] // 3, 0)
        if start == end:
            costs[edge] = corner_cost(cost_model, start)
        else:
            piece = straight(start, end)
            costs[edge] = leg_cost(cost_model, start, end, False) + penalty_on(cells, piece, girth, penalties)
            for row in range(len(shunned)):
                if too_near(piece, shape_in(shunned, row), shunned[row, RADIUS]):
                    costs[edge] += shunned[row, OWNER]
