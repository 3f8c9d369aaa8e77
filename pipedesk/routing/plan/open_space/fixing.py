"""Variable fixing, after section 3.2 of Blanco, González and Puerto: a link stays in the box round its nodes' places.

The paper shows that for a lattice with no obstacles, where pressing a tree into the box makes it no dearer. With
obstacles and zones it may, so each side of the box is moved out to the first layer for which that still holds.
"""

import math
from collections.abc import Sequence

import numpy as np

from pipedesk.routing.plan.trees import Network, Shape, Site
from pipedesk.routing.world.vectors import Floats, Integers


def fixed(network: Network, shape: Shape, edge_costs: Floats, sizes: Sequence[int]) -> Floats:
    """The costs by link and edge, infinite where a cheapest tree with free forks need not go.

    The network's vertices are those of an array of `sizes`, whose first three axes are the lattice's.
    """
    ends = np.stack(np.unravel_index(network.ends, sizes)[:3])
    costs = edge_costs.copy()
    for axis in range(3):
        layers = ends[axis]
        flat = np.flatnonzero(layers[:, 0] == layers[:, 1])
        # Every layer has the same edges in the same order, once they are sorted by their vertices.
        level = flat[np.lexsort((*network.ends[flat].T, layers[flat, 0]))].reshape(sizes[axis], -1)
        for link, nodes in enumerate(shape.links):
            vertices = np.concatenate([vertices_of(shape.sites[node]) for node in nodes])
            places = np.unravel_index(vertices, sizes)[axis]
            by_layer = edge_costs[link][level]
            last = _last_needed(by_layer, int(places.max(initial=0)))
            first = sizes[axis] - 1 - _last_needed(by_layer[::-1], sizes[axis] - 1 - int(places.min(initial=last)))
            costs[link, (layers.min(axis=1) < first) | (layers.max(axis=1) > last)] = math.inf
    return costs


def vertices_of(site: Site) -> Integers:
    """Those that a node may lie at."""
    return np.array([site]) if isinstance(site, int) else np.flatnonzero(np.isfinite(site))


def _last_needed(by_layer: Floats, least: int) -> int:
    """The first layer from `least` on in which no edge is dearer than it is in any layer beyond."""
    outer = by_layer[least:]
    from_here_on = np.minimum.accumulate(outer[::-1], axis=0)[::-1]
    return least + int((outer <= from_here_on * (1 + 1e-12)).all(axis=1).argmax())
