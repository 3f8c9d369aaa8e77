"""A MILP over variables from 0 to 1, solved by HiGHS in a process of its own.

HiGHS does not listen for an interrupt while it presolves or solves its first LP, which can take minutes on a large
network. A process can be ended at once, and gives all its memory back.
"""

import contextlib
import math
import os
import pickle
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from threading import Thread
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from pipedesk.routing.control import Clock
from pipedesk.routing.world.vectors import Floats, Integers

_WORKER = Path(__file__).with_name("milp_worker.py")
_SECONDS_BETWEEN_LOOKS = 0.02


@dataclass
class Answer:
    chosen: NDArray[np.bool_] | None = None
    """The best solution found: by variable, whether it is 1."""
    bound: float = -math.inf
    """Infinite where there is proved to be no solution."""
    finished: bool = False
    """False if the clock stopped the solver, or it died or did not start."""


class Milp:
    def __init__(self) -> None:
        self.variable_count = self.row_count = 0
        self._whole: list[NDArray[np.bool_]] = []
        self._limits: list[Floats] = []
        self._terms: list[list[NDArray[Any]]] = []

    def variables(self, count: int, whole: bool = True) -> Integers:
        self._whole.append(np.full(count, whole))
        self.variable_count += count
        return np.arange(self.variable_count - count, self.variable_count)

    def rows(self, count: int, lower: ArrayLike, upper: ArrayLike) -> Integers:
        self._limits.append(np.stack([np.broadcast_to(side, count) for side in (lower, upper)]).astype(float))
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike) -> None:
        """Adds terms to rows. The three are broadcast against each other."""
        self._terms.append([each.ravel() for each in np.broadcast_arrays(rows, variables, factors)])

    def minimise(self, costs: Floats, start: Floats | None, clock: Clock, options: Mapping[str, object]) -> Answer:
        """`start` is a solution, of which only the whole variables are read. `options` are those of HiGHS."""
        rows, columns, values = map(np.concatenate, zip(*self._terms, strict=True))
        clock.check()
        matrix = scipy.sparse.csr_array(
            (values.astype(float), (rows, columns)), shape=(self.row_count, self.variable_count)
        )
        lower, upper = np.concatenate(self._limits, axis=1)
        request = {"costs": costs, "whole": np.concatenate(self._whole), "lower": lower, "upper": upper}
        request |= {"row_starts": matrix.indptr, "columns": matrix.indices, "values": matrix.data}
        return _ask_worker(request | {"start": start, "options": dict(options)}, clock)


def _start_worker() -> subprocess.Popen[bytes]:
    # -P keeps this package's module names from hiding those of libraries.
    return subprocess.Popen(
        [sys.executable, "-P", str(_WORKER)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _ask_worker(request: Mapping[str, Any], clock: Clock) -> Answer:
    answer = Answer()
    try:
        worker = _start_worker()
    except OSError:
        return answer

    def converse() -> None:
        assert worker.stdin and worker.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), worker.stdin, worker.stdout:
            pickle.dump(request, worker.stdin)
            worker.stdin.flush()
            while not answer.finished:
                report = pickle.load(worker.stdout)
                if "ones" in report:
                    answer.chosen = np.bincount(report["ones"], minlength=len(request["costs"])) > 0
                answer.bound = max(answer.bound, report.get("bound", -math.inf))
                answer.finished = "finished" in report

    listener = Thread(target=converse, daemon=True)
    listener.start()
    try:
        while listener.is_alive() and not clock.stopped:
            listener.join(_SECONDS_BETWEEN_LOOKS)
    finally:
        worker.kill()
        worker.wait()
        listener.join()
    return answer
