"""A second worker, which routes on its own copy of the layout, on another core if there is one.

The work goes in shifts. Each starts from the layout as it stands, and lasts a set number of search steps. So the
result is the same whether the worker works alongside, or in turn on the one thread.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Self

import numba

from pipedesk.routing.control import usable_cores
from pipedesk.routing.negotiation.layout import Layout
from pipedesk.routing.search.context import Portable

_FEWEST_PIPES = 30
"""With fewer, the two would mostly move the same ones."""
_MOST_SHAPES = 300_000
"""In a world that is worth copying."""


class Worker:
    """Use it in a `with`, which ends its thread."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        is_worthwhile = len(layout.finders) >= _FEWEST_PIPES and len(layout.world.cells.shapes) <= _MOST_SHAPES
        self.layout = layout.copy() if is_worthwhile else None
        """Its copy, or None where it does not work."""
        self._thread = ThreadPoolExecutor(1) if is_worthwhile and _cores() > 1 else None
        self._shift: Callable[[], None] | Future[None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._thread:
            self._thread.shutdown()
        if self.layout:
            self.layout.context.release()

    def start(self, work: Callable[[Layout], None]) -> None:
        if not (copy := self.layout):
            return
        owners, laid = set(self._layout.finders), dict(self._layout.laid)

        def shift() -> None:
            copy.follow(owners, laid)
            copy.effort.steps = 0
            work(copy)

        self._shift = self._thread.submit(shift) if self._thread else shift

    def finish(self) -> None:
        """Waits for the shift to end, and books its work. Raises whatever that did."""
        shift, self._shift = self._shift, None
        if shift and self.layout:
            (shift.result if isinstance(shift, Future) else shift)()
            self._layout.effort.spend(self.layout.effort.steps)


@contextmanager
def preparing(layout: Layout, owners: Iterable[int]) -> Iterator[None]:
    """While one thread has work that cannot be shared, the other core prepares some finders, as far as it gets."""
    thread = ThreadPoolExecutor(1)
    try:
        for owner in owners if len(layout.finders) >= _FEWEST_PIPES and _cores() > 1 else ():
            if isinstance(finder := layout.finders[owner], Portable):
                thread.submit(finder.prepare)
        yield
    finally:
        thread.shutdown(cancel_futures=True)


def _cores() -> int:
    return int(min(usable_cores(), numba.config.NUMBA_NUM_THREADS))
