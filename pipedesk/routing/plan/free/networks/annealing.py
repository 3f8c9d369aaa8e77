"""Annealed pruning and regrafting, for a field on one link. Unlike 5-opt it can move a branch far, and uphill."""

from collections.abc import Iterator
from random import Random

import numpy as np
import scipy

from pipedesk.compiled import kernel, lean_kernel
from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.networks.field import Field, Realization
from pipedesk.routing.plan.free.networks.placing import Priced, place
from pipedesk.routing.plan.free.networks.regrafting import COST, LEFT, NOW, PARENT, RIGHT, Linkage, regraft
from pipedesk.routing.plan.trees import NONE
from pipedesk.routing.world.vectors import Floats, Integers

HOT, WARM, _COLD = 0.2, 0.06, 0.004
"""Temperatures, as shares of the cost for each node."""
_NEAREST, _SHARE_NEAR = 10, 0.9
"""This share of the moves joins a node to one of so many that are nearest it."""
_STAGES = 24
_MOVES_A_SLICE = 20_000


def anneal(
    field: Field, network: Realization, heat: float, moves: int, random: Random, clock: Clock
) -> Iterator[Priced]:
    """Cools once, and yields the network, well placed, after each stage. It may get dearer. Raises Stopped."""
    points = field.points[: field.node_count]
    near = scipy.spatial.KDTree(points).query(points, range(2, 2 + min(_NEAREST, len(points) - 1)))[1].astype(np.int64)
    a_node = place(field, network.copy()).cost / len(points)
    for temperature in (*np.geomspace(heat, _COLD, _STAGES - 1), 0.0):
        linkage = Linkage.of(field, network)
        for left in range(moves // _STAGES, 0, -_MOVES_A_SLICE):
            clock.check()
            _try_moves(linkage, near, temperature * a_node, min(left, _MOVES_A_SLICE), random.getrandbits(31))
        network = linkage.network()
        yield Priced(place(field, network).cost, network)


@kernel
def _try_moves(linkage: Linkage, near: Integers, temperature: float, moves: int, seed: int) -> None:
    """Each joins two edges that are likely to be close, and cuts an edge of the loop that this makes."""
    np.random.seed(seed)
    neighbours, figures = linkage.neighbours[NOW], linkage.figures[NOW]
    above_host = np.full(len(neighbours), NONE)
    for move in range(moves):
        node = _random_below(len(near))
        if np.random.random() < _SHARE_NEAR:
            other = near[node, _random_below(1 + _random_below(near.shape[1]))]  # the nearest most often
        else:
            other = _random_below(len(near))
        branch, host = _edge_near(neighbours, node), _edge_near(neighbours, other)
        vertex = host
        while vertex != NONE:
            above_host[vertex], vertex = move, neighbours[vertex, PARENT]
        if above_host[branch] == move:
            continue
        cut, meeting = _edge_to_cut(neighbours, figures, branch, above_host, move)
        if host == 0 and neighbours[cut, PARENT] != 0:
            host = neighbours[0, LEFT]
        regraft(linkage, cut, branch, host, neighbours[meeting, PARENT], -temperature * np.log(1 - np.random.random()))


@lean_kernel
def _random_below(count: int) -> int:
    return int(np.random.random() * count)


@lean_kernel
def _edge_near(neighbours: Integers, node: int) -> int:
    """The node's own edge, or one a few steps off. 0 stands for the sink itself."""
    vertex = node
    while np.random.random() < 0.55:
        side = LEFT if vertex == 0 else PARENT if neighbours[vertex, RIGHT] == NONE else _random_below(3)
        vertex = neighbours[vertex, side]
    return vertex


@lean_kernel
def _edge_to_cut(
    neighbours: Integers, figures: Floats, branch: int, above_host: Integers, move: int
) -> tuple[int, int]:
    """An edge from the branch up to where its way meets the host's, most likely a dear one; and that meeting."""
    cut, vertex, total, further = branch, branch, 0.0, np.random.random() < 0.6
    while above_host[vertex] != move:
        if further:
            weight = figures[vertex, COST] ** 2
            total += weight
            if np.random.random() * total < weight:
                cut = vertex
        vertex = neighbours[vertex, PARENT]
    return cut, vertex
