"""Names everything that goes into a kernel's machine code, so that stale code is never loaded."""

import dis
import hashlib
from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType

import numpy as np

from pipedesk.compiled.kernels import Kernel


def fingerprint(kernel: Kernel) -> str:
    """It changes with the kernel, and with the kernels and constants that it uses, in whichever file."""
    return digest(*_facts(kernel, (), set()))


def digest(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _facts(value: object, names: tuple[str, ...], seen: set[object]) -> Iterator[object]:
    """`names` are those in the code that uses the value. Of a module, only they matter."""
    if isinstance(value, Kernel):
        yield value.makes_arrays, value.keeps_gil
        yield from _facts(value.function, names, seen)
    elif isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if value not in seen:
            seen.add(value)
            yield from _function_facts(value, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if value.__name__.partition(".")[0] not in ("numpy", "math") and (value, names) not in seen:
            seen.add((value, names))
            yield from _facts(tuple(vars(value).get(name) for name in names), names, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names
        yield from _facts(value.co_consts, names, seen)
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for each in value:
            yield from _facts(each, names, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, type):
        yield value, getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
        if hasattr(value, "_fields") and value not in seen:  # a named tuple, which may hold others
            seen.add(value)
            yield from _facts(_classes_in(value), names, seen)
    else:
        yield value


def _function_facts(function: FunctionType, seen: set[object]) -> Iterator[object]:
    codes = list(_with_inner(function.__code__))
    names = tuple(name for code in codes for name in code.co_names)
    used = tuple(function.__globals__.get(name) for code in codes for name in _globals_in(code))
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    return _facts((function.__code__, function.__defaults__, used, enclosed, _classes_in(function)), names, seen)


def _classes_in(annotated: FunctionType | type) -> tuple[type, ...]:
    """numba does not tell two named tuples apart by the order of their fields."""
    return tuple(each for each in getattr(annotated, "__annotations__", {}).values() if hasattr(each, "_fields"))


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


@cache
def _globals_in(code: CodeType) -> list[str]:
    return sorted({step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"})
