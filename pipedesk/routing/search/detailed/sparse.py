"""A run reaches few of a large tree's states, so what is kept for it holds just those."""

from typing import NamedTuple, Self

import numpy as np

from pipedesk.routing.world.vectors import Floats, Integers


class Sparse(NamedTuple):
    """Costs by state, without the infinite ones."""

    length: int
    states: Integers
    costs: Floats

    @classmethod
    def of(cls, costs: Floats) -> Self:
        states = np.flatnonzero(costs < np.inf)
        return cls(len(costs), states, costs[states])

    def whole(self) -> Floats:
        costs = np.full(self.length, np.inf)
        costs[self.states] = self.costs
        return costs
