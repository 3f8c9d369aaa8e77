"""Decorators for numba kernels. Compiled code is kept on disk and, unless it is brief, runs without the GIL."""

from collections.abc import Callable
from typing import TypeVar, cast

from pipedesk.compiled.kernels import Formula, Kernel

__all__ = ["brief_kernel", "formula", "kernel", "lean_kernel"]

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    return cast(_Function, Kernel(function, makes_arrays=True))


def lean_kernel(function: _Function) -> _Function:
    """A kernel that makes no arrays. It skips reference counting, which otherwise dominates small calls."""
    return cast(_Function, Kernel(function, makes_arrays=False))


def brief_kernel(function: _Function) -> _Function:
    """A lean kernel that is over in microseconds. It keeps the GIL, as handing that to and fro would take longer."""
    return cast(_Function, Kernel(function, makes_arrays=False, keeps_gil=True))


def formula(function: _Function) -> _Function:
    """A line or two of arithmetic that kernels and Python share. Python runs it as it is written."""
    return cast(_Function, Formula(function, makes_arrays=False))
