"""Balls: the spots that lie round a point."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.multicommodity.arcs import Frame, place_of
from pipedesk.routing.multicommodity.commodity import Commodity, piece_between
from pipedesk.routing.multicommodity.graph import HOPS_A_STEP, SINK, Graph, Numbers
from pipedesk.routing.multicommodity.paths import Labels, reach
from pipedesk.routing.multicommodity.pricing import Pricer
from pipedesk.routing.search.frontier import QUEUED, Frontier, pop, reset
from pipedesk.routing.world.vectors import Floats, Vector

_FIRST_STEPS = 400


@dataclass(frozen=True, eq=False)
class Ball:
    centre: Vector
    reaches: tuple[float, ...]
    """By service. Any two pipes that come within reach of the centre clash."""

    @property
    def key(self) -> Hashable:
        return self.centre, self.reaches

    def ways_in(self, commodity: Commodity, service: int) -> Numbers:
        return commodity.arcs_near(piece_between(self.centre, self.centre), self.reaches[service], first_touch=True)

    def loops(self, pricer: Pricer, care: int) -> Floats:
        commodity, arcs, context = pricer.commodity, pricer.ways_in(self), pricer.context
        loops, search = np.empty(len(arcs)), (context.frontier, pricer.labels, _FIRST_STEPS * 8**care)
        steps = _measure_loops(*search, commodity.frame, commodity.graph, arcs, self.centre, commodity.rate, loops)
        context.effort.spend(2 * steps // HOPS_A_STEP)
        return loops


@lean_kernel
def _measure_loops(
    frontier: Frontier,
    labels: Labels,
    most_steps: int,
    frame: Frame,
    graph: Graph,
    entries: Numbers,
    centre: Vector,
    rate: float,
    loops: Floats,
) -> int:
    """Searches back in true costs, of at least `rate` a millimetre, and so stays near the ball. Returns its steps."""
    reset(frontier)
    labels.search[0] += 1
    spread = 0.0
    for arc in entries:
        spread = max(spread, _blocks_apart(place_of(frame, graph, graph.heads[arc]), centre))
    for arc in entries:
        tail = graph.tails[arc]
        still = rate * max(0.0, _blocks_apart(place_of(frame, graph, tail), centre) - spread)
        reach(frontier, labels, tail, tail, arc, graph.excess[arc] + graph.to_goal[tail], still, math.inf)
    at_least, steps = 0.0, 0
    while steps < most_steps:
        steps += 1
        if frontier.counts[QUEUED] == 0:
            at_least = math.inf
            break
        vertex, at_least = pop(frontier)
        for place in range(graph.entering.first[vertex], graph.entering.first[vertex + 1]):
            arc = graph.entering.arcs[place]
            tail = graph.tails[arc]
            cost = labels.costs[vertex] + graph.excess[arc] + graph.to_goal[tail] - graph.to_goal[vertex]
            still = rate * max(0.0, _blocks_apart(place_of(frame, graph, tail), centre) - spread)
            reach(frontier, labels, tail, vertex, arc, cost, still, math.inf)
    for entry in range(len(entries)):
        head = graph.heads[entries[entry]]
        found = labels.costs[head] if labels.seen_in[head] == labels.search[0] else math.inf
        loops[entry] = math.inf if head == SINK else max(0.0, min(found, at_least) - graph.to_goal[head])
    return steps


@lean_kernel
def _blocks_apart(a: Vector, b: Vector) -> float:
    return abs(a[0] - b[0]) + abs(a[1] - b[1]) + abs(a[2] - b[2])
