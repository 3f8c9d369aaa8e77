"""The cheapest tree on a lattice: by the tree programme where that is exact, and else by the MILP."""

import math
import time
from dataclasses import replace

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.open_space.discrete_model import MOST_FLOWS, DiscreteModel, Proof, flow_count
from pipedesk.routing.plan.open_space.fixing import fixed
from pipedesk.routing.plan.open_space.graph import LatticeGraph
from pipedesk.routing.plan.trees import Shape, TreeProgramme
from pipedesk.routing.world.vectors import Floats

_LONGEST_PROOF = 60.0
"""Seconds, where no time limit is set."""


def clock_for_proof(clock: Clock, share: float) -> Clock:
    """It stops after a share of the time that is left, since the pipes have yet to be laid."""
    seconds = _LONGEST_PROOF if clock.deadline == math.inf else share * clock.seconds_left
    return replace(clock, deadline=time.monotonic() + seconds)


def cheapest_tree(lattice: LatticeGraph, shape: Shape, costs: Floats, clock: Clock) -> Proof:
    """The bound is 0 where none was found. Raises Stopped, unless the solver has started."""
    programme = TreeProgramme(lattice.network, shape, clock)
    cost, tree = programme.cheapest(costs)
    if programme.exact or tree is None:
        return Proof(tree, cost)
    if shape.grades:
        return Proof(tree, 0.0)
    if lattice.is_plain:
        costs = fixed(lattice.network, shape, costs, (*lattice.nodes.shape, 3))
    if flow_count(shape, costs) > MOST_FLOWS:
        return Proof(tree, 0.0)
    found, bound = DiscreteModel(lattice.network, shape, costs).solve(tree, clock)
    return Proof(found or tree, bound)
