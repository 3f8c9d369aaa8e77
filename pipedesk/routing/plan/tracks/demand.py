"""A service as the planner sees it: a shape to lay on the graph, and the fill of each of its links."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pipedesk.model import Node, Project, Service
from pipedesk.routing.control import Clock
from pipedesk.routing.links import link_nodes, refuse_passing_an_end
from pipedesk.routing.plan.grades import graded
from pipedesk.routing.plan.tracks.graph import TOLERANCE, TrackGraph
from pipedesk.routing.plan.tracks.plan import Limits
from pipedesk.routing.plan.trees import Shape, Site, Tree, TreeProgramme
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.sizing import refuse_unsizable
from pipedesk.routing.world.vectors import Floats, Integers

SLACK = 2e-7
"""mm² by which rounding may overfill a stretch."""
QUICKLY_EXACT = 5
"""The most targets of one link for which the exact tree programme is still quick."""


def never_free(weights: Floats) -> Floats:
    """Weights with a trace in place of each zero. A tree would otherwise take a free stretch twice for no reason."""
    if weights.all():
        return weights
    charged = weights[weights > 0]
    return np.where(weights > 0, weights, 1e-11 * (np.median(charged) if len(charged) else 1.0))


@dataclass(frozen=True, eq=False)
class Option:
    """One way of running a service."""

    tree: Tree
    cost: float
    stretches: Integers
    """Each once, in rising order."""
    fills: Floats
    """What it takes of each of those."""

    @cached_property
    def key(self) -> bytes:
        """The same for options that take the same room."""
        return self.stretches.tobytes() + self.fills.tobytes()

    def cost_at(self, weights: Floats) -> float:
        return float(self.fills @ weights[self.stretches])

    def overfills(self, room: Floats) -> Integers:
        return self.stretches[self.fills > room[self.stretches] + SLACK]


class Demand:
    def __init__(self, project: Project, service: Service, graph: TrackGraph, limits: Limits, clock: Clock) -> None:
        """Raises Unroutable if the service itself is at fault."""
        self.terminals = project.terminals(service)
        refuse_unsizable(service)
        links = link_nodes(service)
        refuse_passing_an_end(service, self.terminals.values())
        if not graph.stretches:
            raise Unroutable("impossible", "the project has no tracks. Draw some, or route it in open space")
        self.service, self.graph = service, graph
        branch_costs = np.zeros(len(graph.vertices))
        branch_costs[list(limits.barred_branches.get(service.id, ()))] = math.inf
        root = next((number for number, node in enumerate(service.nodes) if node.is_terminal), 0)
        shape = Shape(tuple(self._site(node, branch_costs) for node in service.nodes), links, branch_costs, root)
        self.shape, self.pipes, _ = graded(service, shape)
        self.fills = np.array([pipe.fill for pipe in self.pipes])
        self.diameters = np.array([2 * pipe.outer_radius for pipe in self.pipes])
        self.wide_enough: NDArray[np.bool_] = self.diameters[:, None] <= graph.widest_pipes + 1e-9
        """By pipe and stretch, as `allowed` is."""
        self.allowed = self.wide_enough & graph.is_open
        self.allowed[:, list(limits.barred_stretches.get(service.id, ()))] = False
        self.programme = TreeProgramme(graph.network, self.shape, clock)
        self.quick_programme = self.programme
        """For the many calls of a search: it grows links of many targets, where `programme` may still be exact."""
        if max(map(len, links)) > QUICKLY_EXACT + 1:
            self.quick_programme = TreeProgramme(graph.network, self.shape, clock, QUICKLY_EXACT)
        self._needs = np.where(self.allowed, self.fills[:, None] - SLACK, math.inf)

    @property
    def id(self) -> str:
        return self.service.id

    @property
    def work(self) -> int:
        return sum(programme.work for programme in {self.programme, self.quick_programme})

    def edge_costs(self, weights: Floats, room: Floats) -> Floats:
        """By pipe and stretch: fill times weight, or infinite where that pipe does not fit by itself."""
        return np.where(self._needs <= room, self.fills[:, None] * weights, math.inf)

    def option(self, tree: Tree) -> Option:
        pipes, stretches = self.shape.uses(tree)
        taken = np.bincount(stretches, self.fills[pipes], len(self.graph.stretches))
        used = taken.nonzero()[0]
        fills = taken[used].astype(float, copy=False)
        return Option(tree, float(fills @ self.graph.weights[used]), used, fills)

    def branch_vertices(self, tree: Tree) -> list[int]:
        """Where the tree has its junctions, branch points and valves."""
        placed = (vertex for node, vertex in tree.node_vertices.items() if not self.service.nodes[node].is_terminal)
        return [*tree.forks, *placed]

    def permits(self, tree: Tree) -> bool:
        """Whether a tree of this shape keeps to the stretches and vertices that are allowed."""
        sites = ((self.shape.sites[node], vertex) for node, vertex in tree.node_vertices.items())
        return (
            bool(self.allowed[self.shape.uses(tree)].all())
            and not self.shape.fork_costs[tree.forks].any()
            and all(site == vertex if isinstance(site, int) else site[vertex] == 0 for site, vertex in sites)
        )

    def _site(self, node: Node, branch_costs: Floats) -> Site:
        if node.is_terminal:
            return self.graph.joins[self.service.id, node.id]
        if node.regions is None:
            return branch_costs
        at = self.graph.positions
        inside = np.any(
            [((at + TOLERANCE >= box.min) & (at - TOLERANCE <= box.max)).all(axis=1) for box in node.regions], axis=0
        )
        if not inside.any():
            raise Unroutable(
                "impossible",
                f'no track runs through a region of the valve "{node.id}". Move one onto the centre line of a track',
            )
        return np.where(inside, branch_costs, math.inf)
