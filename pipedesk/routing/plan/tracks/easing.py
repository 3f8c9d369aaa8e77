"""Among a service's options of equal cost, picks one that is easy to build.

The tree programme runs on a finer network, with a port at each vertex for each straight line through it.
To change ports is to turn. Turns, pipe length and crowded branches cost so little that they only break ties.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

import numpy as np

from pipedesk.routing.plan.tracks.board import Board
from pipedesk.routing.plan.tracks.demand import QUICKLY_EXACT, Demand, Option
from pipedesk.routing.plan.tracks.graph import TOLERANCE, TrackGraph
from pipedesk.routing.plan.tracks.loading import Loading
from pipedesk.routing.plan.trees import NONE, Network, Tree, TreeProgramme
from pipedesk.routing.world.vectors import Floats

_TURN_SHARE = 1e-10
"""What a turn costs, as a share of the service's cost."""
_DOUBLING_TURNS = 3
"""A stretch that a service follows twice is as awkward as this many turns. Two branches at a vertex are as one."""
_MOST_UNPILED = 4


class _Ports:
    def __init__(self, graph: TrackGraph) -> None:
        self.of: dict[tuple[int, int], int] = {}
        """By vertex and stretch."""
        vertices: list[int] = []
        turns: list[tuple[int, int]] = []
        spans = np.diff(graph.positions[graph.network.ends], axis=1)[:, 0]
        self.lengths = np.linalg.norm(spans, axis=1)
        directions = (spans / np.maximum(self.lengths, TOLERANCE)[:, None]).round(5).tolist()
        lines = [max((x, y, z), (-x, -y, -z)) for x, y, z in directions]
        for vertex in range(len(graph.vertices)):
            ports: dict[tuple[float, ...], int] = {}
            for stretch, _ in graph.network.leaving(vertex):
                self.of[vertex, stretch] = ports.setdefault(lines[stretch], len(vertices) + len(ports))
            vertices += [vertex] * max(1, len(ports))
            turns += combinations(ports.values(), 2)
        ends = [(self.of[each.start, number], self.of[each.end, number]) for number, each in enumerate(graph.stretches)]
        self.vertices, self.turn_count = np.array(vertices), len(turns)
        self.network = Network.of(len(vertices), ends + turns)

    def on_vertices(self, tree: Tree) -> Tree:
        return Tree.of(
            stop._replace(vertex=self.vertices[stop.vertex], edge=stop.edge if stop.edge < len(self.lengths) else NONE)
            for stop in tree.stops
        )

    def turns(self, tree: Tree) -> int:
        count, arrivals = 0, [NONE]  # by stop, the port at which the pipe arrives
        for stop in tree.stops[1:]:
            arrival = arrivals[stop.parent]
            if stop.edge != NONE:
                count += arrival not in (NONE, self.of[tree.stops[stop.parent].vertex, stop.edge])
                arrival = self.of[stop.vertex, stop.edge]
            arrivals.append(arrival)
        return count


def ease(board: Board, services: Iterable[int]) -> None:
    """No cost rises."""
    ports, loading = _Ports(board.graph), Loading(board.room, board.best)
    crowds = np.zeros(len(board.graph.vertices))
    for demand, option in zip(board.demands, board.best, strict=True):
        if option:
            np.add.at(crowds, demand.branch_vertices(option.tree), 1)
    for service in services:
        if option := loading.put(service, None):
            demand = board.demands[service]
            np.subtract.at(crowds, demand.branch_vertices(option.tree), 1)
            board.best[service] = option = _Easer(ports, demand, loading.room, crowds).easiest(option)
            loading.put(service, option)
            np.add.at(crowds, demand.branch_vertices(option.tree), 1)


class _Easer:
    def __init__(self, ports: _Ports, demand: Demand, room: Floats, crowds: Floats) -> None:
        """`crowds` counts the branches of the other services at each vertex."""
        self.ports, self.demand, self.room, self.crowds = ports, demand, room, crowds

    def easiest(self, option: Option) -> Option:
        option = self._retried(option, NONE)
        piles = Counter(self.demand.branch_vertices(option.tree))
        placed = option.tree.node_vertices.items()
        piled = [node for node, vertex in placed if piles[vertex] > 1 and self.demand.shape.pin(node) == NONE]
        for node in piled[:_MOST_UNPILED]:
            option = self._retried(option, node)
        return option

    def _retried(self, option: Option, moving_node: int) -> Option:
        """`moving_node` also avoids the vertex where it is."""
        demand, ports, turn = self.demand, self.ports, _TURN_SHARE * (option.cost or 1e-3)
        crowd_costs, sites = turn * self.crowds[ports.vertices], []
        for node, site in enumerate(demand.shape.sites):
            if isinstance(site, int):
                sites.append(np.where(ports.vertices == site, 0, np.inf))
            else:
                shunned = option.tree.node_vertices[node] if node == moving_node else NONE
                sites.append(site[ports.vertices] + crowd_costs + 2 * turn * (ports.vertices == shunned))
        shape = replace(
            demand.shape, sites=tuple(sites), fork_costs=demand.shape.fork_costs[ports.vertices] + crowd_costs
        )
        costs = demand.edge_costs(demand.graph.weights, self.room)
        costs += turn * (0.01 + ports.lengths / (ports.lengths.mean() or 1))
        costs = np.pad(costs, ((0, 0), (0, ports.turn_count)), constant_values=turn)
        programme = TreeProgramme(ports.network, shape, demand.programme.clock, QUICKLY_EXACT)
        tree = programme.cheapest(costs, effort=0, start=option.tree).tree
        if tree is None or len((other := demand.option(ports.on_vertices(tree))).overfills(self.room)):
            return option
        if abs(other.cost - option.cost) > 1e-12 * option.cost:
            return min(option, other, key=lambda each: each.cost)
        return min(option, other, key=self._awkwardness)

    def _awkwardness(self, option: Option) -> tuple[float, float]:
        branches, (_, stretches) = self.demand.branch_vertices(option.tree), option.tree.uses
        piled = self.crowds[branches].sum() + len(branches) - len(set(branches))
        doubled = len(stretches) - len(set(stretches.tolist()))
        return self.ports.turns(option.tree) + _DOUBLING_TURNS * doubled + piled, self.ports.lengths[stretches].sum()
