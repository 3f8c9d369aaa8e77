"""The whole planning problem as a MILP.

Each node is placed at one vertex. For each child of each link, a unit flows from the parent's vertex to the
child's, along arcs that the link has taken. The links that take an arc fill its stretch.

A link that is sized by flow takes an arc with any of its sizes, or several, which must carry its flows there between
them. They may share those as they like, where real pipes may not, so for such a link the model is a relaxation.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.milp import Milp
from pipedesk.routing.plan.tracks.demand import QUICKLY_EXACT, SLACK, Demand, Option, never_free
from pipedesk.routing.plan.tracks.loading import Choice
from pipedesk.routing.plan.trees import NONE, Grade, Shape, TreeProgramme
from pipedesk.routing.plan.trees.shape import Hanging
from pipedesk.routing.world.vectors import Floats, Integers


class _Block(NamedTuple):
    """Variables, and the vertex or arc that each stands for, in rising order. Arc 2s runs along stretch s."""

    variables: Integers
    subjects: Integers

    def variable(self, subject: int) -> int:
        return int(self.variables[np.searchsorted(self.subjects, subject)])


def variable_count(demands: Sequence[Demand]) -> int:
    """Of flows and of pipes sized by flow, which are nearly all."""

    def on_an_arc(shape: Shape) -> int:
        sized = (hanging for hanging in shape.hangings if len(shape.rows(hanging.link)) > 1)
        return len(shape.sites) - 1 + sum(len(_side_by_side(shape, hanging)) for hanging in sized)

    return sum(2 * len(demand.graph.stretches) * on_an_arc(demand.shape) for demand in demands)


def _side_by_side(shape: Shape, hanging: Hanging) -> list[Grade]:
    """Each size of a link, as often as its flows could call for it in one stretch."""
    flows, found, too_little = [shape.gathered[child] for child in hanging.children], [], 0.0
    for grade in shape.grades[hanging.link]:
        found += [grade] * (min(len(flows), math.ceil(sum(flows) / too_little)) if too_little else len(flows))
        too_little = grade.most_flow
    return found


class FlowModel:
    def __init__(self, demands: Sequence[Demand], room: Floats, clock: Clock) -> None:
        self.demands, self.graph, self.milp = demands, demands[0].graph, Milp()
        self.routed = self.milp.variables(len(demands))
        """By service."""
        room_rows = self.milp.rows(len(room), -math.inf, room + SLACK)
        self._places: list[list[_Block]] = []
        self._arcs: list[list[tuple[int, _Block]]] = []
        """By service, the arcs that each of its pipes may take. A pipe is listed as often as it may take one."""
        for service, demand in enumerate(demands):
            clock.check()
            self._places.append([self._place(service, node) for node in range(len(demand.shape.sites))])
            usable = np.isfinite(demand.edge_costs(self.graph.weights, room)).repeat(2, axis=1)
            self._arcs.append([each for x in demand.shape.hangings for each in self._link(service, x, usable)])
            for pipe, block in self._arcs[-1]:
                self.milp.add(room_rows[block.subjects // 2], block.variables, demand.fills[pipe])

    def route_at_least(self, count: int) -> None:
        self.milp.add(self.milp.rows(1, count, math.inf), self.routed, 1)

    def costs(self) -> Floats:
        """By variable."""
        costs = np.zeros(self.milp.variable_count)
        for demand, arcs in zip(self.demands, self._arcs, strict=True):
            for pipe, block in arcs:
                costs[block.variables] = demand.fills[pipe] * self.graph.weights[block.subjects // 2]
        return costs

    def encode(self, choice: Choice) -> Floats:
        values = np.zeros(self.milp.variable_count)
        for service, option in enumerate(choice):
            if not option:
                continue
            values[self.routed[service]] = 1
            pipes = iter(self.demands[service].shape.uses(option.tree)[0])
            for stop in option.tree.stops:
                if stop.node != NONE:
                    values[self._places[service][stop.node].variable(stop.vertex)] = 1
                if stop.edge != NONE:
                    arc = 2 * stop.edge + (self.graph.stretches[stop.edge].start == stop.vertex)
                    pipe = next(pipes)
                    copies = [block.variable(arc) for each, block in self._arcs[service] if each == pipe]
                    values[copies[values[copies].argmin()]] = 1
        return values

    def decode(self, chosen: NDArray[np.bool_]) -> Choice:
        return [self._option(service, chosen) if chosen[flag] else None for service, flag in enumerate(self.routed)]

    def _option(self, service: int, chosen: NDArray[np.bool_]) -> Option | None:
        """The tree within the arcs taken, which may also hold idle loops."""
        demand, weights = self.demands[service], never_free(self.graph.weights)
        pins = tuple(int(block.subjects[chosen[block.variables].argmax()]) for block in self._places[service])
        costs = np.full(demand.allowed.shape, math.inf)
        for pipe, block in self._arcs[service]:
            stretches = block.subjects[chosen[block.variables]] // 2
            costs[pipe, stretches] = weights[stretches] * (demand.fills[pipe] or 1.0)
        shape = replace(demand.shape, sites=pins)
        tree = TreeProgramme(self.graph.network, shape, exact_up_to=QUICKLY_EXACT).cheapest(costs).tree
        return demand.option(tree) if tree else None

    def _place(self, service: int, node: int) -> _Block:
        site = self.demands[service].shape.sites[node]
        if isinstance(site, int):
            return _Block(self.routed[service : service + 1], np.array([site]))
        vertices = np.flatnonzero(np.isfinite(site))
        variables, once = self.milp.variables(len(vertices)), self.milp.rows(1, 0, 0)
        self.milp.add(once, variables, 1)
        self.milp.add(once, self.routed[service], -1)
        return _Block(variables, vertices)

    def _link(self, service: int, hanging: Hanging, usable: NDArray[np.bool_]) -> list[tuple[int, _Block]]:
        milp, (link, parent, children) = self.milp, hanging
        if len(self.demands[service].shape.rows(link)) > 1:
            return self._sized_link(service, hanging, usable)
        arcs = np.flatnonzero(usable[link])
        taken = flow = milp.variables(len(arcs))
        for child in children:
            if len(children) > 1:
                flow, within = milp.variables(len(arcs), whole=False), milp.rows(len(arcs), -math.inf, 0)
                milp.add(within, flow, 1)
                milp.add(within, taken, -1)
            self._conserve(service, parent, child, _Block(flow, arcs))
        return [(link, _Block(taken, arcs))]

    def _sized_link(self, service: int, hanging: Hanging, usable: NDArray[np.bool_]) -> list[tuple[int, _Block]]:
        milp, shape, every_arc = self.milp, self.demands[service].shape, np.arange(usable.shape[1])
        flows = [shape.gathered[child] for child in hanging.children]
        blocks, carrying = [], milp.rows(len(every_arc), -math.inf, 0)
        for grade in _side_by_side(shape, hanging):
            arcs = np.flatnonzero(usable[grade.row])
            blocks.append((grade, _Block(milp.variables(len(arcs)), arcs)))
            milp.add(carrying[arcs], blocks[-1][1].variables, -grade.most_flow / sum(flows))
        for child, own_flow in zip(hanging.children, flows, strict=True):
            share, within = milp.variables(len(every_arc), whole=False), milp.rows(len(every_arc), -math.inf, 0)
            milp.add(within, share, 1)
            milp.add(carrying, share, own_flow / sum(flows))
            for grade, block in blocks:
                if grade.most_flow >= own_flow:
                    milp.add(within[block.subjects], block.variables, -1)
            self._conserve(service, hanging.parent, child, _Block(share, every_arc))
        return [(grade.row, block) for grade, block in blocks]

    def _conserve(self, service: int, parent: int, child: int, flow: _Block) -> None:
        milp, places, ends = self.milp, self._places[service], self.graph.network.ends.ravel()
        balance = milp.rows(len(self.graph.vertices), 0, 0)
        milp.add(balance[ends[flow.subjects]], flow.variables, 1)
        milp.add(balance[ends[flow.subjects ^ 1]], flow.variables, -1)
        milp.add(balance[places[parent].subjects], places[parent].variables, -1)
        milp.add(balance[places[child].subjects], places[child].variables, 1)
