"""Where runs meet: the ports that a tee, a reducer or a valve offers each, and the cheapest way to fill them."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, permutations

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.plan.skeleton import Skeleton
from pipedesk.routing.rules.fittings import Fitting, can_join, roles_of
from pipedesk.routing.search.detailed.rails import Rails, keys_of
from pipedesk.routing.search.detailed.sweep import Ports
from pipedesk.routing.world.vectors import Floats, Integers

_REDUCER = 0.6
"""What a reducer counts as, in elbows. It keeps the largest pipe running straight through its tee."""


def junction_ports(states: Integers, fitting: Fitting, run: int) -> tuple[Ports, Floats]:
    """Every state twice over, first in line and then as a branch; and what each port's fittings count as in elbows."""
    lengths, radii, reducers = (np.repeat(table[run], len(states)) for table in fitting)
    return Ports(np.tile(states, 2), lengths, radii, False), _REDUCER * reducers


class Junction:
    """All the places where one tee, cross or reducer may be."""

    def __init__(self, rails: Rails, states: Integers, skeleton: Skeleton, node: str, elbow: float) -> None:
        """`states` are node by node. Two runs that meet at an angle pay an `elbow`."""
        self._groups: list[tuple[Integers, Integers, Floats]] = []
        """For nodes whose rails point the same ways: the first port of each, their fittings, and what those cost."""
        runs, freedom = len(skeleton.limbs_at[node]), (skeleton.may_turn_at(node), skeleton.at_any_angle)
        firsts = np.flatnonzero(np.diff(rails.node[states >> 1], prepend=-1))
        if not len(firsts):
            return
        headings, ends = rails.headings(states), np.append(firsts[1:], len(states))
        keys = np.add.reduceat(keys_of(headings * 1e8) ** 2, firsts)  # squared, so that opposite ways do not cancel
        _, samples, kinds = np.unique(keys, return_index=True, return_inverse=True)
        for kind, sample in enumerate(samples):
            ways, roles = _fittings(headings[firsts[sample] : ends[sample]].tobytes(), runs, *freedom)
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
def _fittings(packed_headings: bytes, runs: int, may_turn: bool, at_any_angle: bool) -> tuple[Integers, Integers]:
    """Each fitting that has its outlets in some of these ways: by run, its way and its role."""
    headings = np.frombuffer(packed_headings).reshape(-1, 3)
    found: list[tuple[tuple[int, int], ...]] = []
    for ways in combinations(range(len(headings)), runs):
        if can_join(chosen := headings[list(ways)], may_turn, at_any_angle):
            found += permutations(zip(ways, roles_of(chosen), strict=True))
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
