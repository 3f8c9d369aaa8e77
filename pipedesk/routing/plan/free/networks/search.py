"""The search for one part's network: the heuristics, link by link, and the best that they have found."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from random import Random

import numpy as np

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.networks.annealing import HOT, WARM, anneal
from pipedesk.routing.plan.free.networks.backtrack import TIE
from pipedesk.routing.plan.free.networks.field import Field, Realization, cut_out, ends_of, put_back
from pipedesk.routing.plan.free.networks.five_opt import five_opt
from pipedesk.routing.plan.free.networks.orderings import Grown, max_min, min_min
from pipedesk.routing.plan.free.networks.parts import Part, has_choices
from pipedesk.routing.plan.free.networks.placing import Priced, place
from pipedesk.routing.plan.free.networks.spanning import spanning_bound, spanning_network
from pipedesk.routing.plan.free.turns import Watch
from pipedesk.routing.world.vectors import Floats

Improver = Callable[[Field, Realization], Iterable[Priced]]
"""Yields other networks for a field on one link."""

_QUICK_MOVES_A_NODE, _MOVES_A_NODE = 300, 2500
_MOST_ROUNDS, _MOST_MOVES = 8, 6_000_000
"""A million moves take about a second."""
_MOST_SWEEPS = 20


class Search:
    """It has a network from the start, so the clock may stop any of its methods, which then raise Stopped."""

    def __init__(self, part: Part, clock: Clock, seed: int) -> None:
        self.part, self.clock, self._random = part, clock, Random(seed)
        self._first = self.network = self._spanning(part.field.points)
        self.cost, bound, _ = place(part.field, self.network)
        self.bound = spanning_bound(part.field) if part.has_choices else bound
        """No network costs less."""

    @property
    def proved(self) -> bool:
        return self.bound >= self.cost * (1 - 2 * TIE) - 1e-14

    def offer(self, network: Realization) -> float:
        """Places a network, and keeps it if it is the best. Returns its cost."""
        cost = place(self.part.field, network).cost
        if cost < self.cost:
            self.cost, self.network = cost, network
        return cost

    def anneal_briefly(self) -> None:
        self._sweep(self.network, self._annealer(WARM, _QUICK_MOVES_A_NODE))

    def anneal(self, watch: Watch) -> None:
        """Hot rounds forget the best network and warm ones mend it. There are fewer of them for a large part."""
        field, nodes = self.part.field, len(self.part.nodes)
        rounds = max(1, min(_MOST_ROUNDS, _MOST_MOVES // (_MOVES_A_NODE * nodes)))
        moves = min(_MOVES_A_NODE, _MOST_MOVES // nodes)
        for number in range(rounds):
            watch(number / rounds)
            if number % 2 or rounds == 1:
                self._sweep(self.network, self._annealer(WARM, moves))
            elif len(self.part.links) == 1 and field.pinned[:nodes].all():
                self._sweep(self.network, self._annealer(HOT, moves))
            else:  # the links fork to suit their branch points, so those start from new places
                guesses = field.points[self._random.choices(self.part.terminals, k=len(field.points))]
                network = self._spanning(np.where(field.pinned[:, None], field.points, guesses))
                network = self._sweep(network, self._annealer(HOT, moves)).network
                self._settle(network, self._annealer(WARM, _QUICK_MOVES_A_NODE))

    def five_opt(self, watch: Watch) -> None:
        """Algorithm 4, from each of its two starts."""

        def grown(grow: Callable[[Field, Clock], Grown], field: Field, _: Realization) -> Iterator[Priced]:
            return five_opt(field, grow(field, self.clock).network, self.clock)

        for number, grow in enumerate((min_min, max_min)):
            watch(number / 2)
            network = self._sweep(self._first, partial(grown, grow)).network
            self._settle(network, partial(five_opt, clock=self.clock))

    def _annealer(self, heat: float, moves_a_node: int) -> Improver:
        def improve(field: Field, network: Realization) -> Iterator[Priced]:
            return anneal(field, network, heat, moves_a_node * field.node_count, self._random, self.clock)

        return improve

    def _spanning(self, points: Floats) -> Realization:
        field = self.part.field
        network = Realization.bare(field._replace(points=points))
        for vertices in self.part.links.values():
            ends = points[ends_of(vertices)]
            network = put_back(network, vertices, spanning_network(Field.of(ends, np.zeros(len(ends)), field.pricing)))
        return network

    def _sweep(self, network: Realization, improve: Improver) -> Priced:
        """Each link that has a choice takes the best that `improve` yields, with its nodes held where they are."""
        cost = np.inf
        for vertices in self.part.links.values():
            if has_choices(vertices):
                best = None
                try:
                    for found in improve(*cut_out(self.part.field, network, vertices)):
                        best = found if best is None or found.cost < best.cost else best
                finally:
                    if best:
                        network = put_back(network, vertices, best.network)
                        cost = self.offer(network)
        return Priced(cost, network)

    def _settle(self, network: Realization, improve: Improver) -> None:
        """Sweeps until the branch points have stopped moving."""
        before = np.inf
        for _ in range(_MOST_SWEEPS):
            cost, network = self._sweep(network, improve)
            if cost >= before * (1 - TIE):
                return
            before = cost
