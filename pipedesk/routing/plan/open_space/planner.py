"""The global route in open space: a service's tree, which holes it takes, and about where its tees and valves go.

It is planned with sharp corners on a coarse lattice, with portals at the terminals and in the holes.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pipedesk.model import Node, Pipe, Route, Service, Terminal
from pipedesk.routing.control import Clock
from pipedesk.routing.corridors.landmarks import choose_lines, points_beside, spread_out, surroundings_of
from pipedesk.routing.corridors.trouble import Trouble
from pipedesk.routing.links import link_nodes
from pipedesk.routing.plan.grades import graded
from pipedesk.routing.plan.open_space.exact import cheapest_tree
from pipedesk.routing.plan.open_space.graph import LatticeGraph
from pipedesk.routing.plan.open_space.portals import neighbouring, portals_near
from pipedesk.routing.plan.open_space.runs import route_of
from pipedesk.routing.plan.trees import Shape, Site, Tree, TreeProgramme
from pipedesk.routing.plan.trees.programme import EXACT_UP_TO
from pipedesk.routing.rules.clearance import Girth, girth_of
from pipedesk.routing.rules.costs import EVERY_PLACE, cost_model_of, relaxed, small_detour
from pipedesk.routing.rules.legs import jog_of
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.sizing import sized
from pipedesk.routing.world.bodies import NO_BODY, run_body
from pipedesk.routing.world.boxes import OUTWARDS, in_boxes, inner_space
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.shapes import OWNER
from pipedesk.routing.world.vectors import Floats

_NODES_TIMES_ENDS = 50_000
_FEWEST_NODES, _MOST_NODES = 2_000, 8_000
"""Of the lattice, before it is made finer."""
_OPENINGS = 500
"""That get portals, before it is made finer."""
_EXACT_UP_TO = 6
"""Targets of one link."""
_MOST_HANAN_WORK = 2_500_000
"""Nodes of the lattice, times passes of the programme."""
_OUT_OF_THE_QUESTION = 1e9
_TO_SHUN = 4
"""In small detours, the price of a spot where the fittings of an earlier plan found no room."""


class _Start(NamedTuple):
    """A place where the plan may take up a node."""

    at: Floats
    axis: int | None
    """That of the straight that leads there."""
    cost: float


class TreePlanner:
    def __init__(
        self,
        context: SearchContext,
        service: Service,
        terminals: Mapping[str, Terminal],
        pipes: Sequence[Pipe],
        outlets: Mapping[str, Sequence[Outlet]],
    ) -> None:
        """`pipes` are by link. `outlets` are by terminal, for those that have a single link."""
        self._effort, self._world, self._project = context.effort, context.world, context.world.project
        self._service, self._links, self._pipes, self._outlets = service, link_nodes(service), pipes, outlets
        self._terminals, model = terminals, relaxed(cost_model_of(self._project, service), EVERY_PLACE)
        self._cost_model = model._replace(elbow=model.elbow + 1e-3 * model.length)  # ties go to fewer
        self._largest = max(pipes, key=lambda pipe: pipe.outer_radius)
        self._pipe_at = {
            service.nodes[node].id: pipe for nodes, pipe in zip(self._links, pipes, strict=True) for node in nodes
        }

    def plan(self, penalties: Floats, trouble: Trouble, fineness: int = 1) -> Route | None:
        """None where the lattice holds no tree."""
        lines = self._lines(trouble.in_the_way, fineness)
        if not all(map(len, lines)):
            return None
        lattice, shape, costs = self._priced(lines, penalties, trouble, fineness)
        programme = TreeProgramme(lattice.network, shape, self._effort.clock, _EXACT_UP_TO)
        tree = programme.cheapest(costs, effort=2).tree
        self._effort.spend(programme.work)
        return self._route(lattice, tree) if tree else None

    def exact_plan(self, penalties: Floats, trouble: Trouble, fineness: int, clock: Clock) -> Route | None:
        """The cheapest on the lattice of `plan`, with the Hanan grid of the terminals and regions if it has room.

        Raises Stopped when `clock` says so, unless the MILP has begun.
        """
        lines = self._lines(trouble.in_the_way, fineness)
        on_lines = np.stack([np.resize(each, max(map(len, lines))) for each in lines], axis=1)
        wanted = np.concatenate([on_lines, self._ends(), *self._regions()])
        hanan = choose_lines(self._project, self._room(), wanted, [], 0)
        passes = sum(2 ** min(len(nodes) - 1, EXACT_UP_TO) for nodes in self._links)
        lines = hanan if math.prod(map(len, hanan)) * passes <= _MOST_HANAN_WORK else lines
        lattice, shape, costs = self._priced(lines, penalties, trouble, fineness)
        tree = cheapest_tree(lattice, shape, costs, clock).tree
        return self._route(lattice, tree) if tree else None

    def _priced(
        self, lines: list[Floats], penalties: Floats, trouble: Trouble, fineness: int
    ) -> tuple[LatticeGraph, Shape, Floats]:
        """The graph, the service's shape on it, and the costs of its edges."""
        starts = [self._starts(node, penalties, fineness > 1) for node in self._service.nodes]
        lattice = self._graph(
            lines, np.reshape([each.at for some in starts for each in some], (-1, 3)), penalties, fineness
        )
        portals = iter(lattice.portal_nodes.tolist())
        sites = tuple(
            self._site(lattice, node, [(next(portals), each) for each in some])
            for node, some in zip(self._service.nodes, starts, strict=True)
        )
        shape, pipes, prices = graded(self._service, Shape(sites, self._links, self._fork_costs(lattice)))
        penalties = penalties if penalties.any() else penalties[:0]  # which is quicker
        by_girth, shunned = (
            dict[Girth, Floats](),
            self._shunned(trouble.dead_ends, float(penalties.max(initial=0)) or _OUT_OF_THE_QUESTION),
        )
        for girth in dict.fromkeys(map(girth_of, pipes)):
            by_girth[girth] = lattice.edge_costs(self._cost_model, self._world.cells, girth, penalties, shunned)
            self._effort.spend(lattice.network.edge_count)
        return lattice, shape, np.array([price * by_girth[girth_of(x)] for price, x in zip(prices, pipes, strict=True)])

    def _graph(self, lines: list[Floats], starts: Floats, penalties: Floats, fineness: int) -> LatticeGraph:
        if self._project.grid.uniform or not penalties.any():
            return LatticeGraph(lines, starts)
        thinnest = min(self._pipes, key=lambda pipe: pipe.outer_radius)
        in_holes = portals_near(self._world, thinnest, penalties, self._ends(), _OPENINGS * fineness)
        portals = np.concatenate([starts, in_holes[in_boxes(in_holes, self._room()[None])]])
        return LatticeGraph(lines, portals, neighbouring(portals if len(in_holes) or fineness > 1 else portals[:0]))

    def _route(self, lattice: LatticeGraph, tree: Tree) -> Route:
        plan = route_of(self._service, self._terminals, self._links, self._pipes, tree, lattice.points)
        return sized(self._service, plan)

    def _room(self, pipe: Pipe | None = None) -> Floats:
        """The box that the centre line of a pipe stays in, by default that of the thinnest."""
        radius = pipe.outer_radius if pipe else min(each.outer_radius for each in self._pipes)
        return inner_space(self._project, radius)

    def _regions(self) -> Floats:
        regions = bounds_of(region for node in self._service.nodes for region in node.regions or ())
        return regions.clip(*self._room(self._largest))

    def _ends(self) -> Floats:
        """Where its pipes are first free to turn, and the middles of its valves' regions."""
        corners = [each.at for node in self._service.nodes if node.is_terminal for each in self._starts(node)]
        ends = np.concatenate([np.reshape(corners, (-1, 3)), self._regions().mean(axis=1)])
        return ends if len(ends) else np.array([self._project.space.centre])

    def _lines(self, in_the_way: Floats, fineness: int) -> list[Floats]:
        service, pipe, ends = self._service, self._largest, self._ends()
        evenly = spread_out(ends)
        kinds = [
            evenly[::2],  # the ends get two turns
            evenly[1::2],
            *surroundings_of(self._world, service, pipe, ends),
            spread_out(self._regions().reshape(-1, 3)),
            points_beside(in_the_way, pipe),
            self._room(pipe),
        ]
        if fineness > 1:
            kinds += [spread_out(np.concatenate([ends - jog_of(pipe), ends + jog_of(pipe)]))]
            kinds += [spread_out(np.linspace(self._project.space.min, self._project.space.max, 2 * fineness + 2)[1:-1])]
        most_nodes = fineness * int(np.clip(_NODES_TIMES_ENDS // len(service.nodes), _FEWEST_NODES, _MOST_NODES))
        return choose_lines(self._project, self._room(), np.zeros((0, 3)), kinds, most_nodes)

    def _shunned(self, dead_ends: Floats, for_nozzles: float) -> Floats:
        """A ball round each dead end, and round each nozzle, which the lattice would else meet from behind."""
        pipe, balls = self._largest, [NO_BODY]
        places = [(at, jog_of(pipe), _TO_SHUN * small_detour(self._cost_model, pipe)) for at in dead_ends]
        nozzles = (each for each in self._terminals.values() if each.direction)
        places += [(each.at, 0.99 * self._pipe_at[each.id].outer_radius, for_nozzles) for each in nozzles]
        for at, radius, price in places:
            balls.append(run_body([at, at], pipe, radius))
            balls[-1][:, OWNER] = price
        return np.concatenate(balls)

    def _fork_costs(self, lattice: LatticeGraph) -> Floats:
        """A fork on a terminal would escape the elbow that each tee costs. Real pipes may need a stub there too."""
        costs = np.zeros((len(lattice.points), 3))
        for terminal in self._terminals.values():
            is_there = (np.abs(lattice.points - terminal.at) < 5e-3).all(axis=1)
            costs[is_there] = self._cost_model.elbow * (2 if self._largest.bend_radius else 1)
        return costs.ravel()

    def _starts(self, node: Node, penalties: Floats | None = None, may_be_short: bool = False) -> list[_Start]:
        """A tee may need less of a nozzle's straight than an elbow does, so that `may_be_short`, at a price."""
        if not node.is_terminal:
            centres = bounds_of(node.regions or ()).clip(*self._room()).mean(axis=1)
            return [_Start(centre, None, 0.0) for centre in centres]
        terminal, pipe, model = self._terminals[node.id], self._pipe_at[node.id], self._cost_model
        at, outlets, starts = np.array(terminal.at), self._outlets.get(node.id, ()), []
        if not terminal.direction and not any(outlet.exempt > 0 for outlet in outlets):
            return [_Start(at, None, 0.0)]
        for outlet in outlets:
            for length, price in [(outlet.first_corner, 0.0), (outlet.straight, 2 * model.elbow)][: 1 + may_be_short]:
                corner = (at + max(pipe.outer_radius, length) * outlet.direction).clip(*self._room())
                price += model.length * math.dist(at, corner)
                if penalties is not None and length > outlet.exempt:
                    price += self._world.penalty_on(
                        run_body([at + outlet.exempt * outlet.direction, corner], pipe), penalties
                    )
                starts.append(_Start(corner, int(np.abs(outlet.direction).argmax()), price))
        return starts

    def _site(self, lattice: LatticeGraph, node: Node, starts: Sequence[tuple[int, _Start]]) -> Site:
        """`starts` come with their nodes of the lattice."""
        costs = np.full((len(lattice.points), 3), math.inf if node.is_terminal or node.regions else 0.0)
        costs[in_boxes(lattice.points, bounds_of(node.regions or ()) + OUTWARDS * 1e-6)] = 0
        for place, start in starts:
            arrivals = slice(None) if start.axis is None else start.axis
            costs[place, arrivals] = np.minimum(costs[place, arrivals], start.cost)
        return costs.ravel()
