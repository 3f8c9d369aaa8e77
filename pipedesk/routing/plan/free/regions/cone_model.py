"""The model of section 2.3.1, solved by SCIP: a point for each vertex, and a binary for each arc and each region.

An arc's length is a second-order cone, or linear in the rectilinear metric. Its product with the arc's binary is a
McCormick envelope, whose constants come from the boxes that the cells have left.
"""

import math
from collections import defaultdict
from threading import Thread
from typing import Any

import numpy as np

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.regions.problem import Embedding, Problem, Vertex, hull_of, joining
from pipedesk.routing.plan.free.regions.search import Search
from pipedesk.routing.plan.free.regions.settling import FULLY
from pipedesk.routing.plan.free.regions.transformation import Arc, End, Graph, Junction
from pipedesk.routing.world.vectors import Floats

TOLERANCE = 1e-6
"""Relative. A tree is proved when none is cheaper by this much."""
_SIZE = 1000.0
"""Of the problem as SCIP sees it, whose tolerances are absolute."""
_SECONDS_BETWEEN_LOOKS = 0.02
_SETTINGS = {
    "limits/gap": TOLERANCE / 10,
    "misc/catchctrlc": False,
    # Ipopt hears no interrupt.
    "nlp/disable": True,
    # With their variables substituted, SCIP may not know the cones for convex, and branch on the points without end.
    "presolving/donotaggr": True,
    "presolving/donotmultaggr": True,
    # These take most of the time, and gain nothing here.
    "propagating/obbt/freq": -1,
    **{f"separating/{cuts}/freq": -1 for cuts in ("aggregation", "gomory", "minor", "mixing", "rlt", "zerohalf")},
}


def prove(search: Search, graph: Graph, clock: Clock) -> None:
    """Looks for a tree that beats the search's, until there is none or the clock says stop. Raises Stopped."""
    model = _ConeModel(search.problem, graph, clock)
    limit = search.cost * (1 - TOLERANCE / 2)
    tree, bound = model.solve(limit, clock)
    if tree:
        search.offer(tree, FULLY)
    search.bound = max(search.bound, search.cost if bound >= search.cost * (1 - TOLERANCE) else bound)


class _ConeModel:
    def __init__(self, problem: Problem, graph: Graph, clock: Clock) -> None:
        import pyscipopt  # it takes a while, and few runs need it

        self._problem, self._scip, self._model = problem, pyscipopt, pyscipopt.Model()
        self._origin, self._scale = problem.hull[0], _SIZE / float(np.ptp(problem.hull, axis=0).max())
        self._boxes = {end: (boxes - self._origin) * self._scale for end, boxes in graph.boxes.items()}
        self._points = {end: self._point(boxes) for end, boxes in self._boxes.items()}
        self._taken: dict[Arc, Any] = defaultdict(int)
        certain = set()
        for topologies in graph.topologies:
            certain |= set.intersection(*map(set, topologies))
            for arcs, chosen in zip(topologies, self._one_of(len(topologies)), strict=True):
                for arc in arcs:
                    self._taken[arc] = 1 if arc in certain else self._taken[arc] + chosen
        self._add_degrees(graph.open_arcs)
        dearest, charges = max(arc.price for arc in self._taken), []
        for arc in self._taken:
            clock.check()
            charges.append(arc.price / dearest * self._charged_length(arc, arc in certain))
        self._model.setObjective(pyscipopt.quicksum(charges))
        self._worth = dearest / self._scale

    def solve(self, limit: float, clock: Clock) -> tuple[Embedding | None, float]:
        """The best tree found below a limit, and a cost that no tree is below."""
        model = self._model
        model.hideOutput()
        model.setHeuristics(self._scip.SCIP_PARAMSETTING.OFF)
        model.setParams(_SETTINGS)
        model.setObjlimit(limit / self._worth)
        solver = Thread(target=model.optimizeNogil, daemon=True)
        solver.start()
        try:
            while solver.is_alive() and not clock.stopped:
                solver.join(_SECONDS_BETWEEN_LOOKS)
        finally:
            while solver.is_alive():  # SCIP forgets an interrupt that comes before it has started
                model.interruptSolve()
                solver.join(_SECONDS_BETWEEN_LOOKS)
        bound = math.inf if model.getStatus() == "infeasible" else model.getDualbound() * self._worth
        return self._tree(model.getBestSol()) if model.getNSols() else None, min(limit, bound)

    def _one_of(self, count: int) -> list[Any]:
        if count == 1:
            return [1]
        chosen = [self._model.addVar(vtype="B") for _ in range(count)]
        self._model.addCons(self._scip.quicksum(chosen) == 1)
        return chosen

    def _point(self, boxes: Floats) -> list[Any]:
        """In one of some boxes: (12) and (13)."""
        point = [self._model.addVar(lb=low, ub=high) for low, high in hull_of([boxes]).T.tolist()]
        if len(boxes) > 1:
            chosen = self._one_of(len(boxes))
            for coordinate, faces in zip(point, boxes.T.tolist(), strict=True):
                low, high = (self._scip.quicksum(x * at for x, at in zip(chosen, each, strict=True)) for each in faces)
                self._model.addCons(coordinate >= low)
                self._model.addCons(coordinate <= high)
        return point

    def _add_degrees(self, arcs: list[Arc]) -> None:
        """(16) to (19). A junction of four arcs, which (20) allows, is two with no length between them."""
        arriving, leaving = defaultdict(list), defaultdict(list)
        for arc in arcs:
            self._taken[arc] = self._model.addVar(vtype="B")
            arriving[arc.head].append(self._taken[arc])
            leaving[arc.tail].append(self._taken[arc])
        for taken in arriving.values():
            self._model.addCons(self._scip.quicksum(taken) == 1)
        for end, taken in leaving.items():
            if isinstance(end, Junction):
                self._model.addCons(self._scip.quicksum(taken) == 2)

    def _charged_length(self, arc: Arc, is_certain: bool) -> Any:
        model, scip, problem = self._model, self._scip, self._problem
        tails, heads = self._boxes[arc.tail], self._boxes[arc.head]
        spans = hull_of([heads]) - hull_of([tails])[::-1]
        shortest = float(problem.gaps(tails[:, None], heads).min())
        longest = float(problem.lengths(np.abs(spans).max(axis=0)))
        length, steps = model.addVar(lb=shortest, ub=longest), []
        for tail, head, (low, high) in zip(self._points[arc.tail], self._points[arc.head], spans.T, strict=True):
            if problem.rectilinear:
                steps.append(model.addVar())
                model.addCons(steps[-1] >= head - tail)
                model.addCons(steps[-1] >= tail - head)
            elif low or high:
                steps.append(model.addVar(lb=low, ub=high))
                model.addCons(steps[-1] == head - tail)
        if problem.rectilinear:
            model.addCons(scip.quicksum(steps) <= length)
        elif steps:
            model.addCons(scip.quicksum(step**2 for step in steps) <= length**2)
        if is_certain:
            return length
        charged = model.addVar()
        model.addCons(charged >= length - longest * (1 - self._taken[arc]))
        model.addCons(charged >= shortest * self._taken[arc])
        return charged

    def _tree(self, solution: Any) -> Embedding:
        arcs = [arc for arc, taken in self._taken.items() if isinstance(taken, int) or solution[taken] > 0.5]
        named: dict[End, Vertex] = {node: node for node in self._problem.boxes}
        for junction in sorted((end for end in self._points if isinstance(end, Junction)), reverse=True):
            named[junction] = joining(named[arc.head] for arc in arcs if arc.tail == junction)
        points = {
            named[end]: self._origin + np.array([solution[each] for each in point]) / self._scale
            for end, point in self._points.items()
        }
        return Embedding.of(self._problem.root, {named[arc.head]: named[arc.tail] for arc in arcs}, points)
