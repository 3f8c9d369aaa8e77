"""The paper's branch and cut, in SCIP: a binary flow on each arc, with the rules between arcs added as they are broken.

The distance constraints are clique rows. Close elbows need no rows, as the graph has none. What is left of the elbow
constraints is that a pipe must not turn into itself.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Eventhdlr, Model, quicksum

from pipedesk.routing.control import Stopped
from pipedesk.routing.multicommodity.arc_rows import ArcRows, Row
from pipedesk.routing.multicommodity.commodity import Spot
from pipedesk.routing.multicommodity.graph import SINK, SOURCE
from pipedesk.routing.multicommodity.master import SolverFailed
from pipedesk.routing.multicommodity.record import Bar, Record
from pipedesk.routing.multicommodity.relaxation import Relaxation
from pipedesk.routing.world.vectors import Floats

_STEPS_AN_ITERATION = 40


def branch_and_cut(
    relaxation: Relaxation, spots: Sequence[Spot], record: Record, bar: Bar, raise_bound: Callable[[float], None]
) -> None:
    """On the arcs that the pricers have not dropped, starting with the rows of some spots. Raises Stopped."""
    rows, scip = ArcRows(relaxation, bar.enough - relaxation.least), Model()
    scip.hideOutput()
    scip.setPresolve(SCIP_PARAMSETTING.OFF)
    scip.setHeuristics(SCIP_PARAMSETTING.OFF)
    scip.setSeparating(SCIP_PARAMSETTING.OFF)
    # Dual reasoning and symmetries would not know of the rows that are still to come.
    scip.setParams({"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False, "misc/usesymmetry": 0})
    scip.setParam("misc/catchctrlc", False)
    flows = [scip.addVar(vtype="B", obj=excess) for excess in rows.excess.tolist()]
    for service in range(len(relaxation.pricers)):
        for leaving, entering, supply in _balances(rows, service):
            scip.addCons(quicksum(flows[x] for x in leaving) - quicksum(flows[x] for x in entering) == supply)
    rules = _Rules(rows, flows, record)
    for row in map(rows.of_spot, spots):
        if len(row.flows) > 1:
            scip.addCons(rules.constraint(row))
    scip.includeConshdlr(rules, "pipes", "Pipes keep apart", 1, -1, -1, sepafreq=1, needscons=False)
    scip.setObjlimit(bar.enough - relaxation.least)

    def report() -> None:
        raise_bound(bar.proved_by(relaxation.least + scip.getDualbound()))

    watcher = _Watcher(relaxation, report)
    scip.includeEventhdlr(watcher, "watcher", "Reports the bound, and stops when told")
    scip.optimizeNogil()
    status, error = scip.getStatus(), watcher.error or rules.error
    scip.freeProb()
    if error:
        raise error
    if status not in ("optimal", "infeasible"):
        raise SolverFailed(f"SCIP ended with the status {status}")
    raise_bound(record.cost)


def _balances(rows: ArcRows, service: int) -> Iterator[tuple[list[int], list[int], int]]:
    """For each vertex but the sink, the flows that leave and enter it, and what it sends."""
    ends: dict[int, tuple[list[int], list[int]]] = {SOURCE: ([], [])}
    for flow, tail, head in rows.flows_of(service):
        ends.setdefault(tail, ([], []))[0].append(flow)
        ends.setdefault(head, ([], []))[1].append(flow)
    return ((*flows, int(vertex == SOURCE)) for vertex, flows in ends.items() if vertex != SINK)


class _Watcher(Eventhdlr):  # type: ignore[misc]
    def __init__(self, relaxation: Relaxation, report: Callable[[], None]) -> None:
        self._effort, self._report, self._iterations = relaxation.effort, report, 0
        self.error: Exception | None = None

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.LPEVENT | SCIP_EVENTTYPE.NODESOLVED, self)

    def eventexec(self, _event: Any) -> None:
        before, self._iterations = self._iterations, self.model.getNLPIterations()
        try:
            self._report()
            self._effort.spend((self._iterations - before) * _STEPS_AN_ITERATION)
        except Exception as error:  # SCIP would swallow it
            self.error = error
            self.model.interruptSolve()


class _Rules(Conshdlr):  # type: ignore[misc]
    def __init__(self, rows: ArcRows, flows: Sequence[Any], record: Record) -> None:
        self._rows, self._flows, self._record = rows, flows, record
        self.error: Stopped | None = None

    def constraint(self, row: Row) -> Any:
        return quicksum(self._flows[flow] for flow in row.flows.tolist()) <= row.most

    def conscheck(self, _constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.FEASIBLE if self._broken(solution, True) == [] else SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return self._add(self._broken(None, True), SCIP_RESULT.FEASIBLE)

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP}

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        return self._add(self._broken(None, False) or [], SCIP_RESULT.DIDNOTFIND)

    def conslock(self, _constraint: Any, kind: Any, up: int, down: int) -> None:
        for flow in self._flows:
            self.model.addVarLocksType(flow, kind, down, up)

    def _broken(self, solution: Any, is_whole: bool) -> list[Row] | None:
        """None if the flows are no layout, or the run is to stop."""
        values: Floats = np.array([self.model.getSolVal(solution, flow) for flow in self._flows])
        try:
            if not is_whole:
                return self._rows.broken_by_mix(values)
            if (paths := self._rows.paths_of(values)) is None:
                return None
            if not (broken := self._rows.broken_by_layout(paths, values)):
                self._record.offer(paths)
            return broken
        except Stopped as stopped:
            self.error = stopped
            self.model.interruptSolve()
            return None

    def _add(self, rows: list[Row] | None, otherwise: Any) -> dict[str, Any]:
        if rows is None:
            return {"result": SCIP_RESULT.INFEASIBLE}
        for row in rows:
            self.model.addCons(self.constraint(row), removable=True, dynamic=True)
        return {"result": SCIP_RESULT.CONSADDED if rows else otherwise}
