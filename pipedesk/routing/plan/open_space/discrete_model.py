"""The discrete problem as a MILP, after Blanco, González and Puerto, "Fixed topology minimum-length trees with
neighborhoods", (21) to (28).

Each node is placed at one vertex. A unit flows from a link's parent to each of its children, along arcs that the link
has taken and pays for once. Forks are free. An edge of infinite cost gets no variables, which is how they are fixed.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.milp import Milp
from pipedesk.routing.plan.open_space.fixing import vertices_of
from pipedesk.routing.plan.trees import NONE, Network, Shape, Tree, TreeProgramme
from pipedesk.routing.world.vectors import Floats, Integers

MOST_FLOWS = 600_000
"""Variables. HiGHS would not get through the first LP of a larger model."""


class Proof(NamedTuple):
    tree: Tree | None
    """The best that the solver found."""
    bound: float
    """No tree costs less."""


def flow_count(shape: Shape, edge_costs: Floats) -> int:
    return sum(2 * len(each.children) * int(np.isfinite(edge_costs[each.link]).sum()) for each in shape.hangings)


class DiscreteModel:
    def __init__(self, network: Network, shape: Shape, edge_costs: Floats) -> None:
        """`edge_costs` are by link and edge."""
        self._network, self._shape, self._edge_costs, self._milp = network, shape, edge_costs, Milp()
        self._charges: list[tuple[Integers, Floats]] = []
        self._places = [self._place(node) for node in range(len(shape.sites))]
        """By node, its variables and their vertices."""
        self._arcs = {link: self._link(link, parent, children) for link, parent, children in shape.hangings}
        """By link, its variables and their arcs. Arc 2e runs along edge e, and 2e + 1 against it."""

    def solve(self, start: Tree | None, clock: Clock) -> Proof:
        """It returns what it has when the clock says stop. Raises Stopped if that is before it starts."""
        costs = np.zeros(self._milp.variable_count)
        for variables, charges in self._charges:
            costs[variables] = charges
        unit = float(costs.max()) / 1000 or 1.0
        options = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-7}
        answer = self._milp.minimise(costs / unit, self._encoded(start) if start else None, clock, options)
        return Proof(None if answer.chosen is None else self._decoded(answer.chosen), max(0.0, answer.bound * unit))

    def _place(self, node: int) -> tuple[Integers, Integers]:
        site = self._shape.sites[node]
        vertices = vertices_of(site)
        variables = self._milp.variables(len(vertices))
        self._milp.add(self._milp.rows(1, 1, 1), variables, 1)
        if not isinstance(site, int):
            self._charges.append((variables, site[vertices]))
        return variables, vertices

    def _link(self, link: int, parent: int, children: tuple[int, ...]) -> tuple[Integers, Integers]:
        milp, ends = self._milp, self._network.ends.ravel()
        arcs = np.flatnonzero(np.isfinite(self._edge_costs[link]).repeat(2))
        taken = milp.variables(len(arcs))
        self._charges.append((taken, self._edge_costs[link, arcs // 2]))
        for child in children:
            flow, within = milp.variables(len(arcs), whole=False), milp.rows(len(arcs), -math.inf, 0)
            milp.add(within, [flow, taken], [[1], [-1]])
            balance = milp.rows(self._network.vertex_count, 0, 0)
            milp.add(balance[ends[[arcs, arcs ^ 1]]], flow, [[1], [-1]])
            for (variables, vertices), sign in ((self._places[parent], -1), (self._places[child], 1)):
                milp.add(balance[vertices], variables, sign)
        return taken, arcs

    def _encoded(self, tree: Tree) -> Floats:
        values = np.zeros(self._milp.variable_count)
        for stop in tree.stops:
            if stop.node != NONE:
                variables, vertices = self._places[stop.node]
                values[variables[vertices == stop.vertex]] = 1
            if stop.edge != NONE:
                variables, arcs = self._arcs[stop.link]
                values[variables[arcs == 2 * stop.edge + (self._network.ends[stop.edge, 0] == stop.vertex)]] = 1
        return values

    def _decoded(self, chosen: NDArray[np.bool_]) -> Tree | None:
        """The tree within the arcs taken, which may also hold idle ones."""
        costs = np.full_like(self._edge_costs, math.inf)
        for link, (variables, arcs) in self._arcs.items():
            edges = arcs[chosen[variables]] // 2
            costs[link, edges] = self._edge_costs[link, edges]
        pins = tuple(int(vertices[chosen[variables].argmax()]) for variables, vertices in self._places)
        shape = replace(self._shape, sites=pins, fork_costs=np.zeros(self._network.vertex_count))
        return TreeProgramme(self._network, shape, exact_up_to=2).cheapest(costs, effort=1).tree
