"""A script that solves one MILP with HiGHS. It imports nothing of Pipedesk, so that it starts quickly.

It reads a pickled request from its input, and writes pickled reports until the last, which has `finished` set.
"""

import os
import pickle
import sys
import threading
import time
from typing import Any

import highspy
import numpy as np


def _quit_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _report(**report: object) -> None:
    pickle.dump(report, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _load(request: dict[str, Any]) -> Any:
    solver = highspy.Highs()
    for name, value in ({"output_flag": False, "threads": 1} | request["options"]).items():
        solver.setOptionValue(name, value)
    costs, starts, columns, values = (request[key] for key in ("costs", "row_starts", "columns", "values"))
    each = np.arange(len(costs), dtype=np.int32)
    solver.addVars(len(costs), np.zeros(len(costs)), np.ones(len(costs)))
    solver.changeColsCost(len(costs), each, costs)
    solver.changeColsIntegrality(len(costs), each, request["whole"].astype(np.uint8))
    solver.addRows(len(starts) - 1, request["lower"], request["upper"], len(values), starts[:-1], columns, values)
    if request["start"] is not None:
        whole = each[request["whole"]]
        solver.setSolution(len(whole), whole, request["start"][whole])
    return solver


def main() -> None:
    solver = _load(pickle.load(sys.stdin.buffer))
    threading.Thread(target=_quit_with_parent, daemon=True).start()
    last_report = 0.0

    def on_tick(event: Any) -> None:
        nonlocal last_report
        if time.monotonic() > last_report + 0.2:
            last_report = time.monotonic()
            _report(bound=event.data_out.mip_dual_bound)

    solver.cbMipInterrupt += on_tick
    solver.cbMipImprovingSolution += lambda event: _report(ones=np.flatnonzero(event.data_out.mip_solution > 0.5))
    solver.run()
    status, info = solver.getModelStatus(), solver.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        _report(ones=np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5))
    if status == highspy.HighsModelStatus.kInfeasible:
        _report(bound=np.inf)
    elif status == highspy.HighsModelStatus.kOptimal:
        _report(bound=info.mip_dual_bound)
    _report(finished=True)
    os._exit(0)


if __name__ == "__main__":
    main()
