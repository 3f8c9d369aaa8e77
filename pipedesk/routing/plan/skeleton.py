"""A service's plan as a tree of runs that hangs from one end."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from pipedesk.model import Pipe, Point, Project, Route, Run, Service, Terminal
from pipedesk.model.fittings import has_valve_body, valve_radius
from pipedesk.routing.plan.writing import point_of
from pipedesk.routing.rules.costs import CostModel, run_cost
from pipedesk.routing.rules.fittings import Fitting, fitting_for
from pipedesk.routing.rules.legs import SAME_HEADING
from pipedesk.routing.search.finder import Laid
from pipedesk.routing.world.bodies import route_body
from pipedesk.routing.world.vectors import Floats

NO_LENGTH = 1e-3


@dataclass(frozen=True, eq=False)
class Limb:
    """A planned run, seen from the root."""

    run: Run
    pipe: Pipe
    upper: str
    lower: str
    """Node ids. The upper one is nearer the root."""

    @property
    def downward(self) -> slice:
        """Puts the run's points in order from the upper node, and back."""
        return slice(None, None, 1 if self.run.start == self.upper else -1)

    @cached_property
    def planned_length(self) -> float:
        return sum(math.dist(*leg) for leg in pairwise(self.run.points))


Paths = Mapping[Limb, Floats]
"""The points of each limb, from its upper node down."""


class Skeleton:
    def __init__(
        self, project: Project, service: Service, plan: Route, terminals: Mapping[str, Terminal] | None = None
    ) -> None:
        """`terminals` stand in for the service's own, where those have been brought into line."""
        self.project, self.service, self.plan = project, service, plan
        self.terminals = terminals or project.terminals(service)
        self.at_any_angle = service.domain == "free"
        """Whether its junctions need be no tees."""
        self.runs_at_any_angle = service.domain == "free" and service.metric == "euclidean"
        self.regions = {node.id: node.regions for node in service.nodes if node.regions}
        runs_at = defaultdict(list)
        for run in plan.runs:
            runs_at[run.start].append(run)
            runs_at[run.end].append(run)
        self.root = min(runs_at, key=lambda node: (len(runs_at[node]), node not in self.terminals))
        self.limbs: list[Limb] = []
        """Each after the one that it hangs from."""
        self.limbs_at: dict[str, list[Limb]] = defaultdict(list)
        """By node. The limb from above comes first; the root has none."""
        nodes = [self.root]
        for node in nodes:
            for run in runs_at[node]:
                if not self.limbs_at[node] or run is not self.limbs_at[node][0].run:
                    nodes.append(run.end if run.start == node else run.start)
                    self.limbs.append(Limb(run, service.pipe(run.link, run.diameter), node, nodes[-1]))
                    self.limbs_at[node].append(self.limbs[-1])
                    self.limbs_at[nodes[-1]].append(self.limbs[-1])
        self.largest = max((limb.pipe for limb in self.limbs), key=lambda pipe: pipe.outer_radius)

    @property
    def ends(self) -> list[str]:
        """The terminals that are not passed through."""
        return [node for node in self.terminals if len(self.limbs_at[node]) == 1]

    def below(self, limb: Limb) -> list[Limb]:
        return self.limbs_at[limb.lower][1:]

    def way_up_from(self, limb: Limb) -> list[Limb]:
        """The limb, and those between it and the root."""
        way = [limb]
        while way[-1].upper != self.root:
            way.append(self.limbs_at[way[-1].upper][0])
        return way

    def has_valve_body(self, node: str) -> bool:
        return node in self.regions and has_valve_body([limb.pipe for limb in self.limbs_at[node]])

    def fitting_at(self, node: str) -> Fitting:
        return fitting_for(
            tuple(limb.pipe for limb in self.limbs_at[node]), self.has_valve_body(node), self.at_any_angle
        )

    def may_turn_at(self, node: str) -> bool:
        """Whether its runs may meet at a sharp corner, as schematic pipes do."""
        is_schematic = not any(limb.pipe.bend_radius for limb in self.limbs_at[node])
        return is_schematic or (self.at_any_angle and node in self.terminals)

    @property
    def planned_paths(self) -> Paths:
        return {limb: _corners(limb.run.points[limb.downward]) for limb in self.limbs}

    def route_along(self, paths: Paths) -> Route:
        nodes, runs = dict(self.plan.nodes), {}
        for limb, points in paths.items():
            nodes[limb.upper], nodes[limb.lower] = point_of(points[0]), point_of(points[-1])
            runs[id(limb.run)] = limb.run.model_copy(
                update={"points": tuple(map(tuple, points[limb.downward].tolist()))}
            )
        in_order = tuple(runs[id(run)] for run in self.plan.runs)
        return self.plan.model_copy(update={"cost": None, "nodes": nodes, "runs": in_order})

    def laid_along(self, paths: Paths, cost_model: CostModel) -> Laid:
        cost = math.fsum(run_cost(cost_model, points[limb.downward].copy()) for limb, points in paths.items())
        for node, limbs in self.limbs_at.items():
            if len(limbs) == 2:
                one, other = self.headings_at(node, paths)
                cost += cost_model.elbow * bool(one @ other > -SAME_HEADING)
        route = self.route_along(paths)
        return Laid(route_body(self.service, route), cost, lambda: route)

    def headings_at(self, node: str, paths: Paths) -> Floats:
        """By limb, the way that it leaves a node."""
        ends = np.array(
            [paths[limb][:2] if limb.upper == node else paths[limb][:-3:-1] for limb in self.limbs_at[node]]
        )
        spans = ends[:, 1] - ends[:, 0]
        return np.asarray(spans / np.linalg.norm(spans, axis=1, keepdims=True).clip(min=1e-300))

    def crowding_at(self, node: str) -> float:
        """How far from a node the runs that meet there cannot keep their distance."""
        radii = [limb.pipe.outer_radius for limb in self.limbs_at[node]]
        ends = {end for limb in self.limbs_at[node] for end in (limb.upper, limb.lower) if self.has_valve_body(end)}
        radii += [valve_radius(limb.pipe) for end in ends for limb in self.limbs_at[end]]
        return 2 * max(radii) + self.service.clearance + NO_LENGTH

    def label_of(self, node: str) -> str:
        return self.terminals[node].label if node in self.terminals else node


def _corners(points: Sequence[Point]) -> Floats:
    """Without the points that repeat, or that the line goes straight through."""
    kept = [np.array(points[0], float)]
    for point, following in pairwise(np.array(points[1:], float)):
        before, after = point - kept[-1], following - point
        if before @ after < (1 - 1e-10) * np.linalg.norm(before) * np.linalg.norm(after):
            kept.append(point)
    return np.array([*kept, points[-1]], float)
