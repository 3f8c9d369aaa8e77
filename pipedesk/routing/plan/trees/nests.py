"""Ways of forking a link that has too many children to try them all."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from random import Random

import numpy as np

from pipedesk.routing.plan.trees.network import Network, spread
from pipedesk.routing.plan.trees.shape import NONE, Hanging, Stop, Tree
from pipedesk.routing.plan.trees.steps import Nest
from pipedesk.routing.world.vectors import Floats, Integers


def chain(hanging: Hanging) -> Nest:
    """The children one after another, as listed."""
    first, *others = hanging.children
    return [[first], *([~number, child] for number, child in enumerate(others))]


def grow(
    network: Network, edge_costs: Floats, hanging: Hanging, vertices: Mapping[int, int], seed: int, haul: float
) -> Nest:
    """Starts at the node `seed`, and joins the node nearest to the tree until none is left.

    This is Takahashi and Matsuyama, "An approximate solution for the Steiner problem in graphs". Where a pipe costs
    more for carrying more, a node also pays the share `haul` of its way on along the tree to the seed.
    """
    distances, came_by = np.full(network.vertex_count, np.inf), np.full(network.vertex_count, NONE)
    distances[vertices[seed]] = 0
    neighbours: dict[int, list[int]] = defaultdict(list)
    joined = {vertices[seed]: 0.0}
    waiting = sorted({vertices[node] for node in (hanging.parent, *hanging.children)} - joined.keys())
    while waiting:
        spread(network, edge_costs, distances, came_by)
        way = [waiting.pop(int(distances[waiting].argmin()))]
        while way[-1] not in joined:
            way.append(network.across(came_by[way[-1]], way[-1]))
        for before, vertex in pairwise(reversed(way)):
            distances[vertex] = joined[vertex] = joined[before] + haul * edge_costs[came_by[vertex]]
            neighbours[vertex].append(before)
            neighbours[before].append(vertex)
    stops = [Stop(vertices[hanging.parent])]
    for number, stop in enumerate(stops):
        before = stops[stop.parent].vertex if number else NONE
        stops.extend(Stop(vertex, number, hanging.link) for vertex in neighbours[stop.vertex] if vertex != before)
    stop_at = {stop.vertex: number for number, stop in enumerate(stops)}
    stops += [Stop(vertices[child], stop_at[vertices[child]], hanging.link, node=child) for child in hanging.children]
    return _gather(stops, hanging.link, 2, Random(0))


def shake(edge_costs: Floats, uses: tuple[Integers, Integers], random: Random) -> Floats:
    """Costs under which a grown tree differs from the one with these `uses`, but tends to keep much of it."""
    noise = np.random.default_rng(random.getrandbits(64))
    costs = edge_costs * noise.uniform(1, 1.5, edge_costs.shape)
    costs[uses] *= noise.uniform(random.uniform(0.1, 1), 1, len(uses[0]))
    return costs


def loosen(tree: Tree, link: int, group_size: int, random: Random) -> Nest:
    """A nest that allows the link's present forks, and all others within random groups of neighbouring branches."""
    return _gather(tree.stops, link, group_size, random)


def _gather(stops: Sequence[Stop], link: int, group_size: int, random: Random) -> Nest:
    groups: list[list[int]] = []
    below: dict[int, list[int]] = {}

    def close(members: list[int]) -> list[int]:
        if len(members) == 1:
            return members
        groups.append(members)
        return [~(len(groups) - 1)]

    for number in reversed(range(len(stops))):
        stop = stops[number]
        if stop.link != link:
            continue
        members = below.pop(number) if stop.node == NONE else [stop.node]
        if siblings := below.get(stop.parent):
            small, large = sorted((members, siblings), key=len)
            # Closing a group early moves the borders between groups from one call to the next.
            if len(small) + len(large) > group_size or random.random() < 0.15:
                large = close(large)
            if len(small) + len(large) > group_size:
                small = close(small)
            members = small + large
        below[stop.parent] = members
    (top,) = below.values()
    return [*groups, top]
