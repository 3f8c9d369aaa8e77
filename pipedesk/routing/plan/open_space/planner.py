"""Chooses a service's tree in open space, and about where its tees and valves go."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from pipedesk.model import Node, Pipe, Route, Service, Terminal
from pipedesk.routing.control import Clock
from pipedesk.routing.corridors.landmarks import beside, choose_lines, spread_out, surroundings_of
from pipedesk.routing.plan.grades import graded
from pipedesk.routing.plan.open_space.exact import cheapest_tree
from pipedesk.routing.plan.open_space.graph import LatticeGraph
from pipedesk.routing.plan.open_space.runs import route_of
from pipedesk.routing.plan.trees import Shape, Site, Tree, TreeProgramme
from pipedesk.routing.plan.trees.programme import EXACT_UP_TO
from pipedesk.routing.rules.costs import cost_model_of, run_cost
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.detailed.skeleton import jog_of
from pipedesk.routing.sizing import sized
from pipedesk.routing.world.bodies import NO_BODY, run_body
from pipedesk.routing.world.boxes import OUTWARDS, in_boxes, inner_space
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import girth_of

_NODES_TIMES_ENDS = 50_000
_FEWEST_NODES = 2_000
"""Of the lattice, before it is made finer."""
_EXACT_UP_TO = 6
"""Targets of one link."""
_MOST_HANAN_WORK = 2_500_000
"""Nodes of the lattice, times passes of the programme."""


class TreePlanner:
    def __init__(
        self,
        context: SearchContext,
        service: Service,
        links: tuple[tuple[int, ...], ...],
        pipes: Sequence[Pipe],
        outlets: Mapping[str, Sequence[Outlet]],
    ) -> None:
        """`links` and `pipes` are by link. `outlets` are by terminal, for those that have a single link."""
        self._context, self._world, self._project = context, context.world, context.world.project
        self._service, self._links, self._pipes, self._outlets = service, links, pipes, outlets
        self._terminals, self._cost_model = self._project.terminals(service), cost_model_of(self._project, service)
        self._cost_model = self._cost_model._replace(
            elbow=self._cost_model.elbow + 1e-3 * self._cost_model.length
        )  # ties go to fewer
        self._largest = max(pipes, key=lambda pipe: pipe.outer_radius)
        self._pipe_at = {
            service.nodes[node].id: pipe for nodes, pipe in zip(links, pipes, strict=True) for node in nodes
        }

    def plan(self, penalties: Floats, in_the_way: Floats, fineness: int = 1) -> Route | None:
        """`in_the_way` are pieces of pipes that want lines beside them. None where the lattice holds no tree."""
        lattice = LatticeGraph(self._lines(in_the_way, fineness))
        if not len(lattice.points):
            return None
        shape, costs = self._priced(lattice, penalties)
        programme = TreeProgramme(lattice.network, shape, self._context.effort.clock, _EXACT_UP_TO)
        tree = programme.cheapest(costs, effort=2).tree
        self._context.effort.spend(programme.work)
        return self._route(lattice, tree) if tree else None

    def exact_plan(self, penalties: Floats, in_the_way: Floats, fineness: int, clock: Clock) -> Route | None:
        """The cheapest on the lattice of `plan`, with the Hanan grid of the terminals and regions if it has room.

        Raises Stopped when `clock` says so, unless the MILP has begun.
        """
        lines = self._lines(in_the_way, fineness)
        starts, regions = self._starts_and_regions()
        on_lines = np.stack([np.resize(each, max(map(len, lines))) for each in lines], axis=1)
        hanan = choose_lines(self._project, self._room(), np.concatenate([on_lines, starts, *regions]), [], 0)
        passes = sum(2 ** min(len(nodes) - 1, EXACT_UP_TO) for nodes in self._links)
        lattice = LatticeGraph(hanan if math.prod(map(len, hanan)) * passes <= _MOST_HANAN_WORK else lines)
        tree = cheapest_tree(lattice, *self._priced(lattice, penalties), clock).tree
        return self._route(lattice, tree) if tree else None

    def _priced(self, lattice: LatticeGraph, penalties: Floats) -> tuple[Shape, Floats]:
        """The service's shape on a lattice, and the costs of the edges."""
        sites = tuple(self._site(lattice, node, penalties) for node in self._service.nodes)
        shape, pipes, prices = graded(self._service, Shape(sites, self._links, self._fork_costs(lattice)))
        girths = [girth_of(pipe) for pipe in pipes]
        cells, shut = self._world.cells, self._nozzles()
        by_girth = {girth: lattice.edge_costs(self._cost_model, cells, girth, penalties, shut) for girth in set(girths)}
        self._context.effort.spend(len(by_girth) * lattice.network.edge_count)
        return shape, np.array([price * by_girth[girth] for price, girth in zip(prices, girths, strict=True)])

    def _route(self, lattice: LatticeGraph, tree: Tree) -> Route:
        return sized(
            self._service, route_of(self._service, self._terminals, self._links, self._pipes, tree, lattice.points)
        )

    def _room(self, pipe: Pipe | None = None) -> Floats:
        """The box that the centre line of a pipe stays in, by default that of the thinnest."""
        radius = pipe.outer_radius if pipe else min(each.outer_radius for each in self._pipes)
        return inner_space(self._project, radius)

    def _starts_and_regions(self) -> tuple[Floats, Floats]:
        starts = [corner for terminal in self._terminals.values() for corner, _ in self._first_corners(terminal)]
        regions = bounds_of(region for node in self._service.nodes for region in node.regions or ())
        return np.reshape(starts, (-1, 3)), regions.clip(*self._room(self._largest))

    def _lines(self, in_the_way: Floats, fineness: int) -> list[Floats]:
        service, pipe = self._service, self._largest
        space = bounds_of([self._project.space])[0]
        starts, regions = self._starts_and_regions()
        ends = np.concatenate([starts, regions.mean(axis=1)])
        ends = ends if len(ends) else space.mean(axis=0)[None]
        evenly = spread_out(ends)
        kinds = [
            evenly[::2],  # the ends get two turns
            evenly[1::2],
            *surroundings_of(self._world, service, pipe, ends),
            spread_out(regions.reshape(-1, 3)),
            beside(in_the_way, pipe),
            self._room(pipe),
        ]
        if fineness > 1:
            kinds += [spread_out(np.concatenate([ends - jog_of(pipe), ends + jog_of(pipe)]))]
            kinds += [spread_out(np.linspace(space[0], space[1], 2 * fineness + 2)[1:-1])]
        most_nodes = fineness * max(_FEWEST_NODES, _NODES_TIMES_ENDS // len(service.nodes))
        return choose_lines(self._project, self._room(), np.zeros((0, 3)), kinds, most_nodes)

    def _nozzles(self) -> Floats:
        """A ball round each terminal with a direction, which the lattice would else meet from behind."""
        balls = [NO_BODY]
        for node, terminal in self._terminals.items():
            if terminal.direction:
                pipe = self._pipe_at[node]
                balls.append(run_body([terminal.at, terminal.at], pipe, 0.99 * pipe.outer_radius))
        return np.concatenate(balls)

    def _fork_costs(self, lattice: LatticeGraph) -> Floats:
        """A fork on a terminal would escape the elbow that each tee costs. Real pipes may need a stub there too."""
        costs = np.zeros((len(lattice.points), 3))
        for terminal in self._terminals.values():
            if len(nodes := lattice.nodes_round(np.array(terminal.at))) == 1:
                costs[nodes] = self._cost_model.elbow * (2 if self._largest.bend_radius else 1)
        return costs.ravel()

    def _first_corners(self, terminal: Terminal) -> list[tuple[Floats, int | None]]:
        """Where the pipe is free to turn, and the axis that it gets there on, if that is given."""
        at, outlets = np.array(terminal.at), self._outlets.get(terminal.id, ())
        if not terminal.direction and not any(outlet.exempt > 0 for outlet in outlets):
            return [(at, None)]
        least = self._pipe_at[terminal.id].outer_radius
        return [
            (at + max(least, each.first_corner) * each.direction, int(np.abs(each.direction).argmax()))
            for each in outlets
        ]

    def _site(self, lattice: LatticeGraph, node: Node, penalties: Floats) -> Site:
        costs = np.full((len(lattice.points), 3), math.inf)
        if node.is_terminal:
            terminal = self._terminals[node.id]
            for corner, axis in self._first_corners(terminal):
                self._join(
                    lattice, costs, corner, axis, math.dist(corner, terminal.at), self._pipe_at[node.id], penalties
                )
        elif node.regions:
            for box in bounds_of(node.regions):
                inside = in_boxes(lattice.points, box[None] + OUTWARDS * 1e-6)
                costs[inside] = 0
                if not np.any(inside):
                    self._join(lattice, costs, box.mean(axis=0), None, 0.0, self._pipe_at[node.id], penalties)
        else:
            costs[:] = 0
        return costs.ravel()

    def _join(
        self,
        lattice: LatticeGraph,
        costs: Floats,
        start: Floats,
        axis: int | None,
        lead: float,
        pipe: Pipe,
        penalties: Floats,
    ) -> None:
        """Prices the ways from a point to the nodes round it, by node and by the axis that they arrive on."""
        for node in lattice.nodes_round(start):
            step = lattice.points[node] - start
            for order in permutations(np.flatnonzero(np.abs(step) > 5e-3).tolist()):
                points = start + np.cumsum([np.zeros(3), *(np.eye(3)[each] * step for each in order)], axis=0)
                cost = self._cost_model.length * lead
                if order:
                    cost += run_cost(self._cost_model, points) + self._cost_model.elbow * (axis not in (None, order[0]))
                    cost += self._world.penalty_on(run_body(points, replace(pipe, bend_radius=0.0)), penalties)
                last = order[-1] if order else axis
                arrivals = slice(None) if last is None else last
                costs[node, arrivals] = np.minimum(costs[node, arrivals], cost)
