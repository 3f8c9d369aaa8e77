"""One service's lattice, and the searches that run on it from either end."""

import math
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from pipedesk.model import Pipe, Terminal
from pipedesk.routing.rules import costs
from pipedesk.routing.rules.clearance import girth_of
from pipedesk.routing.rules.costs import CostModel
from pipedesk.routing.rules.legs import elbow_to_elbow
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.lattice.astar import EXHAUSTED, UNFINISHED, Course, Terms, advance
from pipedesk.routing.search.lattice.focus import narrowed
from pipedesk.routing.search.lattice.heuristic import make_heuristic
from pipedesk.routing.search.lattice.leads import leads_on
from pipedesk.routing.search.lattice.nodes import NO_LINE, Lattice
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

_SLICE = 20_000
"""Steps between looks at the clock: about a hundredth of a second."""
_STEPS_TO_START = 150
"""What a search costs before its first step."""


class Outcome(NamedTuple):
    points: Floats | None
    """From the first terminal to the second."""
    exhausted: bool = False
    """Whether every route under the limit was ruled out."""
    at_least: float = 0.0
    """With an unweighted heuristic, what the routes that are left cost at least."""


def terms_in(
    world: World,
    penalties: Floats,
    limit: float = math.inf,
    heuristic_weight: float = 1.0,
    jitter: float = 0.0,
    seed: int = 0,
) -> Terms:
    pipe_penalties = penalties[: world.first_barrier]
    return Terms(penalties, pipe_penalties, float(limit), heuristic_weight, float(jitter), seed, minds_itself=False)


class Courses:
    def __init__(
        self,
        context: SearchContext,
        pipe: Pipe,
        cost_model: CostModel,
        lattice: Lattice,
        ends: Sequence[tuple[Terminal, Sequence[Outlet]]],
        walls: Floats,
    ) -> None:
        self._context, self._pipe, self._cost_model, self._walls = context, pipe, cost_model, walls
        self.lattice = lattice
        self.leads = [leads_on(lattice, terminal, outlets) for terminal, outlets in ends]
        self._is_shut_in = any((leads.tips[:, 0] == NO_LINE).all() for leads in self.leads)
        self._courses: dict[bool, Course] = {}

    def moved_to(self, context: SearchContext) -> "Courses":
        """The two share their heuristics, which are the same whoever makes them."""
        twin = copy(self)
        twin._context = context
        return twin

    def search(self, terms: Terms, backward: bool, most_steps: float = math.inf, near: Floats | None = None) -> Outcome:
        """With `near`, the bodies of some routes, it keeps to the lines round them and proves nothing."""
        if self._is_shut_in:
            return Outcome(None, exhausted=True)
        course = self.course(backward)
        if near is not None:
            course = narrowed(course, near, self._context.world.clash_spots(near, terms.penalties), terms.seed)
            self._context.effort.spend(3 * _STEPS_TO_START)
        outcome = self._run(course, terms, backward, most_steps)
        return Outcome(None) if outcome.exhausted and near is not None else outcome

    def _run(self, course: Course, terms: Terms, backward: bool, most_steps: float) -> Outcome:
        frontier, effort = self._context.frontier, self._context.effort
        effort.spend(_STEPS_TO_START)
        found, is_new, cells = UNFINISHED, True, self._context.world.cells
        while found == UNFINISHED and most_steps > 0:
            found, steps = advance(frontier, course, terms, cells, math.ceil(min(_SLICE, most_steps)), is_new)
            most_steps, is_new = most_steps - steps, False
            effort.spend(steps)
        if found == EXHAUSTED:
            return Outcome(None, exhausted=True)
        if found < 0:
            return Outcome(None, at_least=float(frontier.queue_priorities[0]))
        points = frontier.corners[:found]
        return Outcome(np.array(points if backward else points[::-1], order="C"))

    def course(self, backward: bool = False) -> Course:
        if backward not in self._courses:
            start, goal = self.leads[::-1] if backward else self.leads
            pipe, cost_model = self._pipe, costs.backward(self._cost_model) if backward else self._cost_model
            heuristic = make_heuristic(self.lattice, cost_model, self._walls, start, goal)
            self._courses[backward] = Course(
                lattice=self.lattice,
                heuristic=heuristic,
                cost_model=cost_model,
                start=start,
                goal=goal,
                girth=girth_of(pipe),
                bend_radius=float(pipe.bend_radius),
                shortest_leg=elbow_to_elbow(pipe),
            )
        return self._courses[backward]
