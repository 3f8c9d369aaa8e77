"""Prices one run of a tree for every promising way of ending at its upper node."""

import math
from typing import NamedTuple

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.plan.skeleton import Limb
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.detailed.arrivals import (
    NO_PORT,
    PORTS_A_SLICE,
    Goal,
    price_arrivals,
    price_close_turns,
    price_spools,
)
from pipedesk.routing.search.detailed.heuristic import Heuristic
from pipedesk.routing.search.detailed.rails import Rails
from pipedesk.routing.search.detailed.site import Site
from pipedesk.routing.search.detailed.sweep import Ports, Reached, Way, least_ahead, set_out, sweep
from pipedesk.routing.search.frontier import Frontier
from pipedesk.routing.world.cells import Cells
from pipedesk.routing.world.vectors import Floats, Integers

_WORK_OF_A_STEP = 3
"""In steps of a search for a plain pipe."""
_STEPS_A_SLICE = 30_000
"""Between two looks at the clock."""
_ENOUGH, _BEAM, _BOUND, _STRIDE, _AIM = range(5)
"""Where a sweep may stop, its beam, how far it has got, and the length and the end of its current stride."""


class Arrivals(NamedTuple):
    costs: Floats
    last_corners: Integers
    """Both by port at the upper node. Corners are as in Reached."""
    states: Integers
    corners: Integers
    """Of the states that were reached."""

    def trace(self, port: int) -> tuple[list[int], int]:
        """The states at the corners on the way into a port, from there back; and the port at the lower node."""
        corner, passed = int(self.last_corners[port]), []
        while corner >= 0:
            passed.append(corner)
            corner = int(self.corners[np.searchsorted(self.states, corner)])
        return passed, -1 - corner


class RunSearch:
    def __init__(self, context: SearchContext, site: Site, limb: Limb, way: Way, heuristic: Heuristic) -> None:
        self._context, self._site, self._way, self._heuristic = context, site, way, heuristic
        self._left, self._upper = site.lower[limb].ports, site.upper[limb]

    def run(self, leaving: Floats, beyond: Floats, limit: float, beam: float) -> Arrivals:
        """`leaving` are the costs so far at the lower node's ports, and `beyond` those still to come at the upper's."""
        rails, frontier, cells = self._site.rails, self._context.frontier, self._context.world.cells
        goal, pace = (
            self._goal(beyond + self._upper.fittings),
            np.array([limit, beam, -math.inf, self._site.elbow, -math.inf]),
        )
        reached = Reached(np.full(rails.state_count, math.inf), np.empty(rails.state_count, np.int64))
        way, left, effort = self._way, self._left, self._context.effort
        for first in effort.clock.watching(range(0, len(leaving), PORTS_A_SLICE)):
            price_spools(rails, way, cells, left, leaving, goal, first)
        set_out(frontier, rails, way, left, leaving, reached)
        while pace[_BOUND] < pace[_ENOUGH]:
            effort.spend(_WORK_OF_A_STEP * _price_ports(frontier, rails, way, cells, left, reached, goal, pace))
        for first in effort.clock.watching(range(0, len(goal.costs), PORTS_A_SLICE)):
            price_close_turns(rails, way, cells, left, reached, goal, pace[_ENOUGH], first)
        (states,) = (reached.costs < math.inf).nonzero()
        return Arrivals(goal.costs + self._upper.fittings, goal.corners, states, reached.corners[states])

    def _goal(self, beyond: Floats) -> Goal:
        ports, heuristic, count = self._upper.ports, self._heuristic, len(beyond)
        port_at = np.full(self._site.rails.state_count, NO_PORT)
        port_at[ports.states[::-1]] = np.arange(count)[::-1]
        is_priced, costs, corners = beyond == math.inf, np.full(count, math.inf), np.zeros(count, np.int64)
        return Goal(
            ports, port_at, beyond, heuristic.so_far, heuristic.lasts, heuristic.last_legs, is_priced, costs, corners
        )


@lean_kernel
def _price_ports(
    frontier: Frontier,
    rails: Rails,
    way: Way,
    cells: Cells,
    left: Ports,
    reached: Reached,
    goal: Goal,
    pace: Floats,
) -> int:
    """Sweeps on in growing strides, until no port is left that could be within the beam of the best.

    Returns the steps. It may stop early, and `pace` then holds where the next call goes on.
    """
    steps = 0
    while steps < _STEPS_A_SLICE:
        pace[_ENOUGH] = min(pace[_ENOUGH], _best_in_sight(goal) + pace[_BEAM])
        if pace[_BOUND] >= pace[_ENOUGH]:
            break
        if pace[_BOUND] >= pace[_AIM]:
            pace[_AIM] = min(pace[_ENOUGH], least_ahead(frontier) + pace[_STRIDE])
            pace[_STRIDE] *= 1.5
        swept = sweep(frontier, rails, way, cells, left, reached, pace[_AIM], _STEPS_A_SLICE)
        priced = price_arrivals(rails, way, cells, left, reached, goal, pace[_AIM]) if swept < _STEPS_A_SLICE else 0
        steps += swept + priced + len(goal.costs) // 20
        if swept < _STEPS_A_SLICE and priced < PORTS_A_SLICE:
            pace[_BOUND] = pace[_AIM]
    return steps


@lean_kernel
def _best_in_sight(goal: Goal) -> float:
    """About the least that a whole tree costs, by the ports priced so far."""
    best = math.inf
    for port in range(len(goal.costs)):
        best = min(best, goal.costs[port] + goal.beyond[port])
    return best
