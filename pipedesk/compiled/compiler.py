"""Hands kernels to numba, through its decorator's options and its extension and event APIs alone."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from types import FunctionType
from typing import Any

import numba
from numba.core import event
from numba.extending import overload

from pipedesk.compiled.fingerprint import digest, fingerprint
from pipedesk.compiled.kernels import Kernel, unregistered

_lock = Lock()


def entry_of(kernel: Kernel) -> Any:
    """numba names its files after the function, and misses changes in other modules. So the name has a fingerprint."""
    with _lock:
        while unregistered:
            _register(unregistered.pop())
    original = kernel.function
    function = FunctionType(original.__code__, original.__globals__, None, original.__defaults__, original.__closure__)
    options = _options(kernel) | {"nogil": not kernel.keeps_gil}
    function.__qualname__ = f"{original.__name__}.{digest(fingerprint(kernel), options)}"
    try:
        entry = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written to
        return numba.njit(**options)(function)
    _remove_files(kernel, entry, but_for=function.__qualname__)
    return entry


def remove_from_disk(kernel: Kernel) -> None:
    _remove_files(kernel, kernel.entry)


@contextmanager
def watching_compiler(on_compiling: Callable[[], None]) -> Iterator[None]:
    """Tells whenever a kernel has to be compiled, rather than loaded from disk."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            on_compiling()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def _remove_files(kernel: Kernel, entry: Any, but_for: str | None = None) -> None:
    module = Path(kernel.function.__code__.co_filename).stem
    with suppress(OSError):
        for file in Path(entry.stats.cache_path).glob(f"{module}.{kernel.function.__name__}.*.nb[ic]"):
            if not (but_for and but_for in file.name):
                file.unlink(missing_ok=True)


def _options(kernel: Kernel) -> dict[str, object]:
    # numba documents `_nrt` with `register_jitable`: without its runtime, a function counts no references.
    # A call passes a named tuple of arrays as a hundred numbers, so inlining halves the time of a search.
    return {"error_model": "numpy", "_nrt": kernel.makes_arrays, "forceinline": not kernel.makes_arrays}


def _register(kernel: Kernel) -> None:
    """Lets other kernels call it."""
    overload(kernel, jit_options=_options(kernel), strict=False)(lambda *_, **__: kernel.function)
