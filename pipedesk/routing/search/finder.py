"""What negotiation asks of one service, whatever its domain."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, Protocol

from pipedesk.model import Cause, Route, Service
from pipedesk.routing.control import Clock
from pipedesk.routing.world.vectors import Floats

LEVELS = 4
Persistence = Literal["local", "brief", "quick", "firm", "long", "dogged"]


@dataclass(frozen=True, eq=False)
class Laid:
    """One way to lay a service. Most are thrown away, so the route is only made when it is wanted."""

    body: Floats
    cost: float
    make_route: Callable[[], Route]

    @cached_property
    def route(self) -> Route:
        return self.make_route()


@dataclass(frozen=True)
class SearchRequest:
    """What is wanted of one search."""

    penalties: Floats
    """By owner, what a clash with it costs."""
    limit: float = math.inf
    """Routes that cost this much or more are of no use."""
    seed: int = 0
    """Picks among equally good routes."""
    shake: float = 0.0
    """How much worse than the best a random pick may be, in elbows."""
    persistence: Persistence = "firm"
    near: Sequence[Floats] = ()
    """Bodies to look round, where the whole room takes too long. A local search looks nowhere else."""


@dataclass
class Effort:
    """Counts search steps. Routers stop by this count rather than by the clock, so a seed always gives one result."""

    clock: Clock = field(default_factory=Clock)
    steps: int = 0
    _last_step: float = math.inf

    def spend(self, steps: int) -> None:
        """Raises Stopped when the clock says so."""
        self.steps += steps
        self.clock.check()
        if self.steps > self._last_step:
            raise _Spent

    @contextmanager
    def at_most(self, steps: float) -> Iterator[None]:
        """Abandons the work in it after so many steps."""
        outer, self._last_step = self._last_step, self.steps + steps
        try:
            with suppress(_Spent):
                yield
        finally:
            self._last_step = outer


class _Spent(Exception):
    pass


class Unroutable(Exception):
    """A service has no route even with the other pipes out of the way."""

    def __init__(self, cause: Cause, reason: str, is_final: bool = True) -> None:
        """Unless it `is_final`, a harder search may yet find one."""
        super().__init__(reason)
        self.cause, self.reason, self.is_final = cause, reason, is_final


class Finder(Protocol):
    """Finds routes for one service."""

    service: Service
    owner: int
    width: float
    """Of its largest pipe, with insulation."""
    weight: int
    """About how many plain pipes its searches are as much work as."""
    elbow: float
    """About what a small detour costs it. Penalties are measured in these."""
    leads: Floats
    """The body that all its routes share, which is kept free for it."""
    lower_bound: float | None
    """No route of it costs less. Known after `alone`."""

    def alone(self, penalties: Floats, level: int = 0) -> Laid | None:
        """Its best route among what cannot move. Raises Unroutable, or returns None where it is too soon to say why.

        Level 0 is quick. Each of the other LEVELS searches harder, and is tried only after the one before.
        """

    def find(self, request: SearchRequest) -> Laid | None: ...

    def widen(self, beside: Sequence[Floats], along: Sequence[Floats] = ()) -> None:
        """Gives it more lines to run on, if it may: beside the bodies that are in its way, and along some lanes."""
