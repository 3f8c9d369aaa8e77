"""A service's plan as a tree of runs that hangs from one end."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from pipedesk.model import Pipe, Project, Route, Run, Service
from pipedesk.model.fittings import has_valve_body, valve_radius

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


class Skeleton:
    def __init__(self, project: Project, service: Service, plan: Route) -> None:
        self.project, self.service, self.plan = project, service, plan
        self.terminals = project.terminals(service)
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

    def crowding_at(self, node: str) -> float:
        """How far from a node the runs that meet there cannot keep their distance."""
        radii = [limb.pipe.outer_radius for limb in self.limbs_at[node]]
        ends = {end for limb in self.limbs_at[node] for end in (limb.upper, limb.lower) if self.has_valve_body(end)}
        radii += [valve_radius(limb.pipe) for end in ends for limb in self.limbs_at[end]]
        return 2 * max(radii) + self.service.clearance + NO_LENGTH

    def label_of(self, node: str) -> str:
        return self.terminals[node].label if node in self.terminals else node


def jog_of(pipe: Pipe) -> float:
    """The least step sideways that two elbows make."""
    return max(2 * pipe.bend_radius + pipe.min_straight, 2 * pipe.outer_radius + pipe.clearance)
