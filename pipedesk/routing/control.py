"""What a caller sees of a run, and how it is stopped."""

import math
import os
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from threading import Event
from typing import Literal, NamedTuple, TypeVar

from pipedesk.model import Route

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Progress:
    """A report from a run that is under way."""

    stage: str
    """In a designer's words, such as "Shortening pipes"."""
    fraction: float
    """From 0 to 1. It never falls."""
    routed: int
    total: int
    """How many services are being routed."""
    routes: tuple[Route, ...] | None = None
    """The layout so far of the services being routed, passed by the checker. None where it has not changed."""
    cost: float | None = None
    """Of the whole layout, saved routes included, once every service is routed."""
    lower_bound: float | None = None
    """For that cost, where one is known."""


class SoFar(NamedTuple):
    """A layout that has not been checked yet."""

    routes: Sequence[Route]
    lower_bound: float | None


@dataclass(frozen=True)
class Clock:
    """Says when a run must stop."""

    deadline: float = math.inf
    cancel: Event | None = None

    @property
    def stopped(self) -> Literal["cancelled", "out_of_time"] | None:
        if self.cancel is not None and self.cancel.is_set():
            return "cancelled"
        return "out_of_time" if time.monotonic() >= self.deadline else None

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def check(self) -> None:
        if self.stopped:
            raise Stopped

    def watching(self, items: Iterable[_Item]) -> Iterator[_Item]:
        """Checks before each."""
        for item in items:
            self.check()
            yield item

    def for_share(self, share: float) -> "Clock":
        """One that stops after a share of the time that is left."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + share * self.seconds_left))


class Stopped(Exception):
    """Unwinds a search when the clock says stop."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
