"""A kernel as the rest of the code sees it. numba is slow to import, so that waits until one is called."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from pickle import UnpicklingError
from typing import Any

unregistered: list["Kernel"] = []
"""Those that numba has not been told of yet."""


class Kernel:
    def __init__(self, function: Callable[..., object], makes_arrays: bool, keeps_gil: bool = False) -> None:
        update_wrapper(self, function)
        self.function, self.makes_arrays, self.keeps_gil = function, makes_arrays, keeps_gil
        unregistered.append(self)

    def __call__(self, *arguments: object, **named: object) -> object:
        try:
            return self.entry(*arguments, **named)
        except (UnpicklingError, EOFError):  # its file on disk is damaged
            from pipedesk.compiled.compiler import remove_from_disk

            remove_from_disk(self)
            return self.entry(*arguments, **named)

    @cached_property
    def entry(self) -> Any:
        """The compiled function that Python calls."""
        from pipedesk.compiled.compiler import entry_of

        return entry_of(self)


class Formula(Kernel):
    """Compiled only as a part of the kernels that call it."""

    def __call__(self, *arguments: object, **named: object) -> object:
        return self.function(*arguments, **named)
