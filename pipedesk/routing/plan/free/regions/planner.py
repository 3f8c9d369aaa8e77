"""`plan_regions`: from a service to its plan."""

import math
import time
from dataclasses import replace
from functools import cached_property

import numpy as np

from pipedesk.model import Project, Service
from pipedesk.routing.control import Clock
from pipedesk.routing.links import refuse_passing_an_end
from pipedesk.routing.plan.free.plan import FreePlan, unproved_note, why_stopped
from pipedesk.routing.plan.free.regions import cone_model
from pipedesk.routing.plan.free.regions.cells import Cells
from pipedesk.routing.plan.free.regions.hanan import HananProgramme
from pipedesk.routing.plan.free.regions.problem import Problem, problems_of
from pipedesk.routing.plan.free.regions.runs import nodes_and_runs
from pipedesk.routing.plan.free.regions.search import Search
from pipedesk.routing.plan.free.regions.transformation import transformed
from pipedesk.routing.plan.free.regions.valves import cut_regions_note, valve_boxes
from pipedesk.routing.plan.free.regions.whole_grid import WholeGrid
from pipedesk.routing.plan.free.turns import Watch, take_turns, unwatched
from pipedesk.routing.search.finder import Unroutable

_QUICK_HANAN, _LONGEST_HANAN = 8e9, 2e11
"""In the units of `HananProgramme.work`."""
_CELL_WORK_A_NODE, _CELL_WORK_FOR_A_PROOF = 2e6, 2e8
_MOST_CELL_WORK = 1.5e10
"""Pairs of cells measured."""
_LONGEST_PROOF = 300.0
"""Seconds after which the solvers stop, where no time limit is set."""
_FEW_CHOICES, _MOST_CHOICES = 20, 300
"""Binaries of the cone model. With few it is quicker than more cells. With too many, its bound stays far below."""


def plan_regions(
    project: Project,
    service: Service,
    *,
    method: str = "auto",
    clock: Clock | None = None,
    seed: int = 0,
    watch: Watch = unwatched,
) -> FreePlan:
    """The cheapest tree that the method finds, and a cost that none is below. Only valves keep clear of obstacles.

    `exact` goes on from `auto` to a proof. Any other method is `auto`. When the clock says stop, the plan is the best
    so far: there always is one.
    """
    clock, terminals = clock or Clock(), project.terminals(service)
    try:
        refuse_passing_an_end(service, terminals.values())
        valves = valve_boxes(project, service)
        if not (valves or terminals):
            raise Unroutable("impossible", "none of its nodes has a place. Give it a terminal or a region")
    except Unroutable as why:
        return FreePlan.refused(service, why)
    pins = {n: np.array([[terminals[x.id].at] * 2], float) for n, x in enumerate(service.nodes) if x.is_terminal}
    problems = sorted(problems_of(service, pins | valves), key=lambda problem: len(problem.boxes))
    parts = [_Part(problem, clock, seed) for problem in problems]
    stages = [_Part.find, _Part.bound, *([_Part.prove] if method == "exact" else [])]
    take_turns(stages, parts, watch)
    nodes, runs = nodes_and_runs(service, terminals, ((part.problem, part.search.tree) for part in parts))
    notes = cut_regions_note(service, valves)
    if all(part.proved for part in parts):
        return FreePlan.of(service, nodes, runs, math.inf, notes)
    if method == "exact":
        notes += (unproved_note(service, _why_unproved(parts, clock)),)
    return FreePlan.of(service, nodes, runs, math.fsum(part.search.bound for part in parts), notes)


class _Part:
    """The stages of planning one problem. Each raises Stopped when the clock says so."""

    def __init__(self, problem: Problem, clock: Clock, seed: int) -> None:
        self.problem, self._clock, self.search = problem, clock, Search(problem, clock, seed)
        self._solver_clock = clock
        if clock.deadline == math.inf:
            self._solver_clock = replace(clock, deadline=time.monotonic() + _LONGEST_PROOF)
        self.too_large = False

    @property
    def proved(self) -> bool:
        return self.search.proved

    @cached_property
    def _cells(self) -> Cells:
        return Cells(self.search)

    @cached_property
    def _grid(self) -> WholeGrid | None:
        return WholeGrid.of(self.search)

    def find(self, watch: Watch) -> None:
        if self._solved_on_hanan_grids(_QUICK_HANAN, watch):
            return
        try:
            self._cells.refine(1, watch)  # so that there is a bound, however soon the clock says stop
            # Where regions overlap, the rectilinear optimum knows which nodes can lie together.
            if (programme := HananProgramme(self.problem)).work <= _QUICK_HANAN / 4:
                self.search.offer(programme.cheapest(self._clock))
            if self._grid:
                self._grid.grow()
            self.search.improve(watch)
        finally:
            self.search.finish()

    def bound(self, watch: Watch) -> None:
        if self._grid:
            self._grid.bound()
        self._refine(_CELL_WORK_A_NODE * len(self.problem.boxes), watch)

    def prove(self, watch: Watch) -> None:
        if self._solved_on_hanan_grids(_LONGEST_HANAN, watch) or (self._grid and self._grid.prove(self._solver_clock)):
            return
        self._refine(min(_MOST_CELL_WORK, _CELL_WORK_FOR_A_PROOF * len(self.problem.boxes)), watch, _FEW_CHOICES)
        if self.proved:
            return
        self.too_large = self._cells.choices + self._cells.open_arcs > _MOST_CHOICES
        if not self.too_large:
            cone_model.prove(self.search, transformed(self.problem, self._cells), self._solver_clock)

    def _solved_on_hanan_grids(self, most_work: float, watch: Watch) -> bool:
        if self.problem.rectilinear and (programme := HananProgramme(self.problem)).work <= most_work:
            self.search.take_proved(programme.cheapest(self._clock, watch))
        return self.proved

    def _refine(self, work: float, watch: Watch, few_choices: int = -1) -> None:
        """The cells may come upon a better tree, which is then settled."""
        before = self.search.tree
        try:
            self._cells.refine(work, watch, few_choices)
        finally:
            if self.search.tree is not before:
                self.search.finish()


def _why_unproved(parts: list[_Part], clock: Clock) -> str:
    if clock.stopped:
        return why_stopped(clock)
    if any(part.too_large for part in parts):
        return "it has too many regions and forks to choose from"
    return "the solver could not close the gap. With a time limit, it may use all of that"


def warm_up() -> None:
    """Compiles the kernels, or loads them from the disk."""
    regions = [{"min": [x, 400, 0], "max": [x + 100, 500, 0]} for x in (100, 700)]
    nodes = [{"id": "v", "regions": regions}, {"id": "a", "at": [0, 0, 0]}, {"id": "b", "at": [900, 0, 0]}]
    for metric in ("euclidean", "rectilinear"):
        service = {"id": "tree", "domain": "free", "metric": metric, "size": "DN25", "nodes": nodes}
        project = Project.from_data({"space": {"min": [0, 0, -99], "max": [900, 900, 99]}, "services": [service]})
        plan_regions(project, project.services[0])
