"""Lays one limb of a draft between its places, among the others."""

import math
from random import Random

import numpy as np

from pipedesk.routing.free_pipes.draft import NO_PLACES, Draft
from pipedesk.routing.free_pipes.lattice import Lattice, find_detours
from pipedesk.routing.free_pipes.legs import End, Task, axes_between, price_of, turn_price
from pipedesk.routing.free_pipes.lines import REACHES, Reach, exempt_straight, lattice_for, side_step
from pipedesk.routing.free_pipes.search import Limits, search
from pipedesk.routing.free_pipes.tightening import tightened, without_spare_corners
from pipedesk.routing.free_pipes.tree import PipeTree
from pipedesk.routing.plan.writing import point_of
from pipedesk.routing.rules.costs import cost_model_of, run_cost
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.frontier import LABELS, SETTLED
from pipedesk.routing.world.bodies import NO_BODY
from pipedesk.routing.world.boxes import OUTWARDS, reach_into
from pipedesk.routing.world.obstacles import bounds_of, nearest_first
from pipedesk.routing.world.shapes import RADIUS
from pipedesk.routing.world.vectors import Floats, Integers, heading
from pipedesk.routing.world.world import girth_of

_NARROWEST_FORK = math.cos(math.radians(30))
_NARROWEST_PLANNED_FORK = math.cos(math.radians(10))
_LEAST_GAP = 0.05
"""In radii, the least gap between two limbs, so that their solids never just touch."""
_WEIGHT_FOR_ANY_WAY = 4.0
"""Where the search for a cheap way ran out of labels."""
_STEPS_A_TASK, _STEPS_A_SEARCH, _STEPS_A_POINT, _STEPS_A_CORNER = 200, 600, 4, 2000
"""What each kind of work counts as, besides a step for each label."""


class LimbLayer:
    def __init__(self, context: SearchContext, tree: PipeTree, penalties: Floats, seed: int) -> None:
        self.world, self.effort, self._frontier = context.world, context.effort, context.frontier
        self.tree, self.penalties, self.random = tree, penalties, Random(seed)
        self.cost_model = cost_model_of(self.world.project, tree.service)
        self.space = bounds_of([self.world.project.space])[0]

    def keep(self, draft: Draft, limb: int) -> bool:
        """Lays a limb on the way that it has, if that keeps the rules. It is held to no more than those."""
        points = draft.stretches[limb].points
        task = self._task(draft, limb, REACHES[0], is_new=False)
        return self._lay(draft, limb, task, points, price_of(task, points, math.inf))

    def reuse(self, draft: Draft, limb: int, limit: float) -> bool:
        """Lays a limb on the corners that it has, or on fewer, after one of its places has moved."""
        points, task = draft.stretches[limb].points, self._task(draft, limb, REACHES[0])
        return self._lay(draft, limb, task, *without_spare_corners(task, points, price_of(task, points, limit)))

    def find(self, draft: Draft, limb: int, reaches: int, limit: float = math.inf) -> bool:
        """Looks further afield until a way is found that pays no penalty, up to so many times."""
        guide, best = draft.stretches[limb].points, None
        for reach in REACHES[:reaches]:
            task = self._task(draft, limb, reach, hinted=limit < math.inf and best is None)
            points, price = self._search(task, guide, reach, limit)
            if price < limit:
                best, limit = (task, points, price), price
                if price <= self._cost_with_turns(task, points) * (1 + 1e-9):
                    break
        return best is not None and self._lay(draft, limb, *best)

    def tighten(self, draft: Draft, limb: int) -> None:
        points = draft.stretches[limb].points
        if len(points) > 2 and not self.tree.along_axes:
            self.effort.spend(_STEPS_A_CORNER * (len(points) - 2))
            task = self._task(draft, limb, REACHES[1])
            if (price := price_of(task, points, math.inf)) < math.inf:
                points = tightened(task, points, price)
                self._lay(draft, limb, task, points, price_of(task, points, math.inf))

    def least_cost(self, draft: Draft, limb: int) -> float:
        """About the least that a limb can cost between its places."""
        start, goal = (point_of(draft.at[end]) for end in self.tree.limbs[limb].ends)
        if not self.tree.along_axes:
            return self.cost_model.length * math.dist(start, goal)
        length = sum(abs(one - other) for one, other in zip(start, goal, strict=True))
        return self.cost_model.length * length + self.cost_model.elbow * max(axes_between(start, goal) - 1, 0)

    def is_avoided(self, draft: Draft, limb: int) -> bool:
        """Whether a limb passes through a zone that it should avoid."""
        cost_model, stretch = self.cost_model, draft.stretches[limb]
        return bool(len(cost_model.avoided)) and run_cost(cost_model._replace(avoid=0.0), stretch.points) < stretch.cost

    def _search(self, task: Task, guide: Floats, reach: Reach, limit: float) -> tuple[Floats, float]:
        direct = guide[[0, -1]]
        if (price := price_of(task, direct, limit)) <= self.cost_model.length * math.dist(
            *direct
        ) + self.cost_model.elbow:
            return direct, price
        limit = min(limit, price)
        lattice, labels = lattice_for(self.world, task, guide, reach), reach.labels
        if reach is not REACHES[0]:
            self.effort.spend(len(lattice.points))
            if not find_detours(task, lattice, self._frontier):
                labels //= 20  # only a skew leg may yet get through
        limits = Limits(limit, labels, reach.heuristic_weight, self.random.getrandbits(30))
        count = self._run(task, lattice, limits)
        if not count and limit == math.inf and reach is not REACHES[0] and self._frontier.counts[LABELS] >= labels:
            count = self._run(task, lattice, limits._replace(labels=labels // 2, heuristic_weight=_WEIGHT_FOR_ANY_WAY))
        points = self._frontier.corners[:count].copy() if count > 1 else guide
        found = price_of(task, points, limit)
        if not self.tree.along_axes and found < math.inf:
            points, found = without_spare_corners(task, points, found)
        return (points, found) if found < price else (direct, price)

    def _run(self, task: Task, lattice: Lattice, limits: Limits) -> int:
        count, counts = search(task, lattice, self._frontier, limits), self._frontier.counts
        self.effort.spend(_STEPS_A_SEARCH + int(counts[LABELS] + _STEPS_A_POINT * counts[SETTLED]))
        return count

    @staticmethod
    def _cost_with_turns(task: Task, points: Floats) -> float:
        ends = ((task.start, points[1]), (task.goal, points[-2]))
        return run_cost(task.cost_model, points) + sum(turn_price(end, heading(end.at, tuple(to))) for end, to in ends)

    def _lay(self, draft: Draft, limb: int, task: Task, points: Floats, price: float) -> bool:
        if price < math.inf:
            penalty = price - self._cost_with_turns(task, points)
            draft.lay(limb, points, run_cost(task.cost_model, points), penalty if penalty > 1e-9 * price else 0.0)
        return price < math.inf

    def _task(self, draft: Draft, limb: int, reach: Reach, is_new: bool = True, hinted: bool = False) -> Task:
        """A new way is held to wider forks and gaps than a planned one. A hinted one allows for the limb laid next."""
        self.effort.steps += _STEPS_A_TASK
        (start, goal), pipe = self.tree.limbs[limb].ends, self.tree.limbs[limb].pipe
        task = Task(
            cells=self.world.cells,
            cost_model=self.cost_model,
            penalties=self.penalties,
            start=self._end(draft, limb, start, hinted),
            goal=self._end(draft, limb, goal, hinted),
            girth=girth_of(pipe),
            bend_radius=float(pipe.bend_radius),
            min_straight=float(pipe.min_straight),
            along_axes=self.tree.along_axes,
            fork_cosine=_NARROWEST_FORK if is_new else _NARROWEST_PLANNED_FORK,
            space=self.space,
            window=self.space,
            own=NO_BODY,
            own_places=NO_PLACES,
        )
        box = self._box_round(task, draft.stretches[limb].points, reach)
        inside = self.space - OUTWARDS * pipe.outer_radius
        window = np.array([np.maximum(box[0], inside[0]), np.minimum(box[1], inside[1])])
        beyond = pipe.clearance + 2 * max(task.start.arm_radius, task.goal.arm_radius)
        own, own_places = self._own_pieces(draft, limb, box + OUTWARDS * beyond, is_new)
        return task._replace(window=window, own=own, own_places=own_places)

    def _box_round(self, task: Task, guide: Floats, reach: Reach) -> Floats:
        """What a search of this reach looks through, whether inside the space or not."""
        margin = reach.jogs * side_step(task) + reach.share * math.dist(guide[0], guide[-1])
        margin += max(end.arm + exempt_straight(end) for end in (task.start, task.goal))
        if reach.holes:
            holes = self.world.holes
            guide = np.concatenate([guide, *holes[nearest_first(holes, guide[[0, -1]])[: reach.holes]]])
        return np.array([guide.min(axis=0) - margin, guide.max(axis=0) + margin])

    def _own_pieces(self, draft: Draft, limb: int, box: Floats, is_new: bool) -> tuple[Floats, Integers]:
        """Of the other limbs that reach into a box, as `Task.own` and `Task.own_places`."""
        pipe, is_near = self.tree.limbs[limb].pipe, reach_into(draft.bounds, box)
        is_near[limb] = False
        near = np.flatnonzero(is_near).tolist()
        own = np.concatenate([NO_BODY, *(draft.stretches[other].pieces for other in near)])
        if is_new and near:
            # Limbs keep their clearance from each other, but for those that fittings hold close together.
            close, least = set(self.tree.limbs_round(self.tree.limbs_round([limb]))), _LEAST_GAP * pipe.outer_radius
            gaps = [least if other in close else max(least, pipe.clearance) for other in near]
            own[:, RADIUS] += np.repeat(gaps, [len(draft.stretches[other].pieces) for other in near])
        return own, np.concatenate([NO_PLACES, *(draft.stretches[other].places for other in near)])

    def _end(self, draft: Draft, limb: int, number: int, hinted: bool) -> End:
        place, taken = self.tree.places[number], draft.headings_at(number, but=limb)
        port, penalties = place.ports[limb], self.penalties
        way, turn = np.zeros(3), 0.0
        if place.terminal and place.terminal.direction:
            way, turn = np.array(place.terminal.direction), math.inf
        elif len(place.ports) == 2 and len(taken):
            way, turn = -taken[0], math.inf if place.needs_straight else self.cost_model.elbow
        elif len(place.ports) == 2 and hinted and self.tree.along_axes:
            # The other limb is laid next, and saves an elbow if it can set off towards its own far end.
            (other,) = place.ports.keys() - {limb}
            span = draft.at[number] - draft.at[self.tree.limbs[other].other_end(number)]
            if axes := np.flatnonzero(span).tolist():
                axis = self.random.choice(axes)
                way[axis], turn = np.sign(span[axis]), self.cost_model.elbow
        if port.equipment:
            penalties = penalties.copy()
            penalties[list(port.equipment)] = 0
        return End(
            place=self.tree.clusters[number],
            at=point_of(draft.at[number]),
            way=point_of(way),
            turn_price=float(turn),
            taken=taken,
            arm=float(port.arm),
            arm_radius=float(port.radius),
            has_fitting=port.has_fitting,
            is_terminal=place.terminal is not None,
            exempt=float(port.exempt),
            exempt_penalties=penalties,
            is_outside=port.is_outside,
        )
