"""The best layout that a search of the flow model knows, and what it has proved."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pipedesk.routing.multicommodity.commodity import Path
from pipedesk.routing.search.finder import Laid

_SAME_COST = 1e-9
"""Relative."""


@dataclass
class Record:
    on_news: Callable[["Record"], None]
    """Is called often, whether or not anything has changed."""
    pipes: Sequence[Laid] = ()
    """By service, with no clash. Empty while none is known."""
    bound: float = 0.0
    """Infinite where there is proved to be no layout."""

    @property
    def cost(self) -> float:
        return math.fsum(pipe.cost for pipe in self.pipes) if self.pipes else math.inf

    @property
    def is_proved(self) -> bool:
        return self.bound >= self.cost * (1 - _SAME_COST)

    def offer(self, paths: Sequence[Path]) -> None:
        """One sound path for each service, with no clash among them."""
        if math.fsum(path.laid.cost for path in paths) < self.cost * (1 - _SAME_COST):
            self.pipes = [path.laid for path in paths]
            self.on_news(self)

    def raise_bound(self, bound: float) -> None:
        self.bound = min(max(self.bound, bound), self.cost)
        self.on_news(self)


class Bar:
    """What a layout has to cost less than, to be of use."""

    def __init__(self, record: Record, ceiling: float, unit: float = 0.0) -> None:
        """No layout costs as much as `ceiling`. Every cost is a multiple of `unit`, if that is not 0."""
        self._record, self._ceiling, self._unit = record, ceiling, unit

    @property
    def cost(self) -> float:
        return min(self._record.cost, self._ceiling)

    @property
    def enough(self) -> float:
        """A bound this high rules out anything better."""
        below = self.cost * (1 - _SAME_COST)
        if self._unit and self._record.pipes:
            return min(below, self._unit * (math.ceil(below / self._unit) - 0.99))
        return below

    def proved_by(self, bound: float) -> float:
        """The most that a bound shows."""
        if bound >= self.enough:
            return self._record.cost
        return max(bound, self._unit * math.ceil(bound / self._unit - 0.01)) if self._unit else bound
