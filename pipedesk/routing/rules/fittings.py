"""What the tees, reducers and valves at a node of a tree take of its runs, and which ways those may leave."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from pipedesk.model import Pipe
from pipedesk.model.fittings import Arm, joint_arms, tee_arms, valve_arms
from pipedesk.routing.rules.legs import NARROWEST_FORK, SAME_HEADING
from pipedesk.routing.world.bodies import arm_radius
from pipedesk.routing.world.vectors import Floats

MOST_RUNS = 6
"""At one node."""
THROUGH, BRANCH = 0, 1
"""The roles of a run at a node: in line with another, or not."""


class Fitting(NamedTuple):
    """The tables are by run and role."""

    lengths: Floats
    radii: Floats
    reducers: Floats
    """How many."""


@lru_cache(maxsize=4096)
def fitting_for(pipes: tuple[Pipe, ...], is_valve: bool, at_any_angle: bool) -> Fitting:
    arms = [_arms_of(pipes, run, is_valve) for run in range(len(pipes))]
    lengths = np.array([[arm.length for arm in each] for each in arms])
    radii = np.array([[arm_radius(arm, pipe, pipes) for arm in each] for pipe, each in zip(pipes, arms, strict=True)])
    if at_any_angle:  # which two are in line may change with any move
        lengths[:], radii[:] = lengths.max(axis=1, keepdims=True), radii.max(axis=1, keepdims=True)
    if len(pipes) > 2:  # tees with no length of their own stand a radius apart, or their branches would be one
        lengths = lengths.clip(min=max(pipe.outer_radius for pipe in pipes) / 2)
    return Fitting(lengths, radii, np.array([[len(arm.reducers) for arm in each] for each in arms], float))


def _arms_of(pipes: Sequence[Pipe], run: int, is_valve: bool) -> list[Arm]:
    """By role."""
    if is_valve:
        return [valve_arms(pipes)[run]] * 2
    if len(pipes) == 1:
        return [Arm(0.0, pipes[0].diameter, ())] * 2
    if len(pipes) == 2:
        return [joint_arms(pipes[0], pipes[1])[run]] * 2
    through, branch = tee_arms(pipes, [])[run], tee_arms(pipes, [pipes[run]])[-1]
    return [through, branch if len(pipes) == 3 else max(through, branch, key=lambda arm: arm.length)]


def roles_of(headings: Floats) -> list[int]:
    """For the runs that leave a node on these headings."""
    in_line = np.flatnonzero((headings @ headings.T < -0.99).any(axis=1))[:2]
    return [THROUGH if run in in_line else BRANCH for run in range(len(headings))]


def can_join(headings: Floats, may_turn: bool, at_any_angle: bool) -> bool:
    """Whether a fitting joins runs that leave on these headings. One that `may_turn` needs no two of them in line."""
    cosines = [float(one @ other) for one, other in combinations(headings, 2)]
    pairs_in_line = sum(cosine < -SAME_HEADING for cosine in cosines)
    if at_any_angle:
        return max(cosines) <= NARROWEST_FORK and (may_turn or len(headings) > 2 or pairs_in_line > 0)
    are_square = all(cosine < -SAME_HEADING or abs(cosine) < 1e-6 for cosine in cosines)
    return are_square and (may_turn or 2 * pairs_in_line >= len(headings) - 1)
