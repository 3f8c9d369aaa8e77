"""How a planner takes the parts of a service through its stages."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Protocol, TypeVar

from pipedesk.routing.control import Stopped

Watch = Callable[[float], None]
"""Is told the share of the work that is done."""


class _Provable(Protocol):
    @property
    def proved(self) -> bool: ...


_Search = TypeVar("_Search", bound=_Provable)


def unwatched(share: float) -> None:
    pass


def take_turns(stages: Sequence[Callable[[_Search, Watch], None]], searches: Sequence[_Search], watch: Watch) -> None:
    """Runs each stage on every search that is not proved yet, until the clock says stop. The share told never falls."""
    turns, most = [(stage, search) for stage in stages for search in searches if not search.proved], 0.0

    def watch_turn(number: int, share: float) -> None:
        nonlocal most
        watch(most := max(most, (number + share) / len(turns)))

    with suppress(Stopped):
        for number, (stage, search) in enumerate(turns):
            if not search.proved:
                stage(search, partial(watch_turn, number))
    watch(1.0)
