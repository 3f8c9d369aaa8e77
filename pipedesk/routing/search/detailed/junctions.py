"""Where runs meet: the ports that a tee, a reducer or a valve offers each, and the cheapest way to fill them."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, permutations

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.model import Pipe
from pipedesk.model.fittings import Arm, joint_arms, tee_arms, valve_arms
from pipedesk.routing.search.detailed.rails import Rails, keys_of
from pipedesk.routing.search.detailed.skeleton import Skeleton
from pipedesk.routing.search.detailed.sweep import Ports
from pipedesk.routing.world.bodies import arm_radius
from pipedesk.routing.world.vectors import Floats, Integers

MOST_RUNS = 6
_THROUGH, _BRANCH = 0, 1
_REDUCER = 0.6
"""What a reducer counts as, in elbows. It keeps the largest pipe running straight through its tee."""


def arms_of(skeleton: Skeleton, node: str, run: int) -> list[Arm]:
    """What one of the runs at a node gives up to it: if it is in line with another, and if it is a branch."""
    pipes = [limb.pipe for limb in skeleton.limbs_at[node]]
    if skeleton.has_valve_body(node):
        return [valve_arms(pipes)[run]] * 2
    if len(pipes) == 1:
        return [Arm(0.0, pipes[0].diameter, ())] * 2
    if len(pipes) == 2:
        return [joint_arms(pipes[0], pipes[1])[run]] * 2
    through, branch = tee_arms(pipes, [])[run], tee_arms(pipes, [pipes[run]])[-1]
    return [through, branch if len(pipes) == 3 else through]  # a cross could be read either way round


def arm_lengths(skeleton: Skeleton, node: str, run: int) -> Floats:
    """In line, and as a branch."""
    pipes = [limb.pipe for limb in skeleton.limbs_at[node]]
    # Even where a fitting is shorter, its neighbour has to clear the insulation.
    least = max(pipe.outer_radius + pipe.clearance / 2 for pipe in pipes) if len(pipes) > 2 else 1.0
    return np.array([max(arm.length, least) for arm in arms_of(skeleton, node, run)])


def junction_ports(states: Integers, skeleton: Skeleton, node: str, run: int) -> tuple[Ports, Floats]:
    """Every state twice over, first in line and then as a branch; and what each port's fittings count as in elbows."""
    pipes = [limb.pipe for limb in skeleton.limbs_at[node]]
    arms, lengths = arms_of(skeleton, node, run), arm_lengths(skeleton, node, run)
    radii = [arm_radius(arm, pipes[run], pipes) for arm in arms]
    ports = Ports(np.tile(states, 2), np.repeat(lengths, len(states)), np.repeat(radii, len(states)), False)
    return ports, np.repeat([_REDUCER * len(arm.reducers) for arm in arms], len(states))


class Junction:
    """All the places where one tee, cross or reducer may be."""

    def __init__(self, rails: Rails, states: Integers, pipes: Sequence[Pipe], elbow: float) -> None:
        """`states` are node by node. Schematic pipes need no two runs in line, and pay an `elbow` for a corner."""
        self._groups: list[tuple[Integers, Integers, Floats]] = []
        """For nodes whose rails point the same ways: the first port of each, their fittings, and what those cost."""
        runs, is_schematic = len(pipes), not any(pipe.bend_radius for pipe in pipes)
        firsts = np.flatnonzero(np.diff(rails.node[states >> 1], prepend=-1))
        if not len(firsts):
            return
        headings, ends = rails.headings(states), np.append(firsts[1:], len(states))
        keys = np.add.reduceat(keys_of(headings * 1e8) ** 2, firsts)  # squared, so that opposite ways do not cancel
        _, samples, kinds = np.unique(keys, return_index=True, return_inverse=True)
        for kind, sample in enumerate(samples):
            ways, roles = _fittings(headings[firsts[sample] : ends[sample]].tobytes(), runs, is_schematic)
            prices = np.where((runs == 2) & (ways[:, 0] != ways[:, 1] ^ 1), float(elbow), 0.0)
            self._groups.append((firsts[kinds == kind], ways + len(states) * roles, prices))

    def join(self, arrivals: Sequence[Floats], onward: int) -> tuple[Floats, Integers]:
        """For each port of the run that goes onward, the least that the other runs cost, and the port that each takes.

        `arrivals` are by run and port. That of the onward run is ignored.
        """
        table = np.array(arrivals)
        table[onward] = 0
        costs, taken = np.full(table.shape[1], math.inf), np.zeros(table.shape[::-1], np.int64)
        for firsts, fittings, prices in self._groups:
            _join(firsts, fittings, prices, table, onward, costs, taken)
        return costs, taken


@lru_cache(maxsize=256)
def _fittings(packed_headings: bytes, runs: int, is_schematic: bool) -> tuple[Integers, Integers]:
    """Each fitting that can be bought with its outlets in some of these ways: by run, its way and its role."""
    headings = np.frombuffer(packed_headings).reshape(-1, 3)
    is_square = np.abs(headings @ headings.T) < 1e-6
    found: list[tuple[tuple[int, int], ...]] = []
    for ways in combinations(range(len(headings)), runs):
        in_line = [way for way in ways if way ^ 1 in ways]
        are_square = all(is_square[a, b] or a == b ^ 1 for a, b in combinations(ways, 2))
        if are_square and (is_schematic or len(in_line) >= runs - 1):
            found += permutations((way, _THROUGH if way in in_line[:2] else _BRANCH) for way in ways)
    table = np.array(found, np.int64).reshape(-1, runs, 2)
    return table[..., 0], table[..., 1]


@lean_kernel
def _join(
    firsts: Integers, fittings: Integers, prices: Floats, arrivals: Floats, onward: int, costs: Floats, taken: Integers
) -> None:
    for first in firsts:
        for fitting in range(len(fittings)):
            cost, port = prices[fitting], first + fittings[fitting, onward]
            for run in range(len(arrivals)):
                cost += arrivals[run, first + fittings[fitting, run]]
            if cost < costs[port]:
                costs[port] = cost
                for run in range(len(arrivals)):
                    taken[port, run] = first + fittings[fitting, run]
