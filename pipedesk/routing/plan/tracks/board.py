"""The services that compete for the tracks, and all that is known so far of how they fit."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.tracks.demand import Demand, Option
from pipedesk.routing.plan.tracks.graph import TrackGraph
from pipedesk.routing.plan.tracks.loading import Choice, Loading, merit
from pipedesk.routing.plan.tracks.one_service import Fit
from pipedesk.routing.world.vectors import Floats

SAME_COST = 1e-9
"""Relative."""


@dataclass
class Board:
    """Every method writes here as it goes, so the clock may stop it at any moment."""

    graph: TrackGraph
    room: Floats
    """By stretch, what these services may fill."""
    clock: Clock
    watch: Callable[[float, int], None]
    """Is told the share of the work that is done, and how many services are routed."""
    demands: list[Demand] = field(default_factory=list)
    alone: list[Fit] = field(default_factory=list)
    """By service, what it would do without the others."""
    best: Choice = field(default_factory=list)
    """It always fits."""
    proved_infeasible: bool = False
    notes: list[str] = field(default_factory=list)
    _bounds: dict[frozenset[int], float] = field(default_factory=dict)

    def enter(self, demand: Demand, alone: Fit) -> None:
        self.demands.append(demand)
        self.alone.append(alone)
        self.best.append(None)

    @property
    def everyone(self) -> range:
        return range(len(self.demands))

    @property
    def routed(self) -> list[int]:
        return [service for service, option in enumerate(self.best) if option]

    @property
    def complete(self) -> bool:
        return all(self.best)

    @property
    def cost(self) -> float:
        return math.fsum(option.cost for option in self.best if option)

    @property
    def work(self) -> int:
        return sum(demand.work for demand in self.demands)

    @property
    def bound(self) -> float:
        """On the cost of the services that `best` routes."""
        apart = math.fsum(self.alone[service].bound for service in self.routed)
        bound, cost = max(apart, self._bounds.get(frozenset(self.routed), 0.0)), self.cost
        return cost if bound >= cost * (1 - SAME_COST) else bound

    @property
    def gap(self) -> float:
        """Infinite while a service is left out."""
        return (1 - self.bound / self.cost if self.cost else 0.0) if self.complete else math.inf

    def raise_bound(self, services: Iterable[int], bound: float) -> None:
        key = frozenset(services)
        self._bounds[key] = max(bound, self._bounds.get(key, 0.0))

    def offer(self, choice: Sequence[Option | None]) -> None:
        """Keeps as much of a choice as fits, if that beats the best."""
        if merit(choice) < merit(self.best):
            self.best = min(self.best, Loading(self.room, choice).choice, key=merit)

    def report(self, share: float) -> None:
        self.watch(share, len(self.routed))
        self.clock.check()
