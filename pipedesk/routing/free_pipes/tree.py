"""A plan as places and the limbs between them, with what the fittings at each place take."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from pipedesk.model import Pipe, Route, Service, Terminal
from pipedesk.model.fittings import Arm, has_valve_body, joint_arms, tee_arms, valve_arms
from pipedesk.routing.diagnose.wording import shut_in
from pipedesk.routing.free_pipes.untangling import has_no_length
from pipedesk.routing.rules.outlets import outlets_of
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.world.bodies import arm_radius
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

AXES = np.concatenate([np.eye(3), -np.eye(3)]) + 0.0
_LEAST_WEIGHT = 0.05
_SLANT = 1.5
"""How much longer than the shortest way out of its equipment a pipe may take, where its terminal has no direction."""


class Port(NamedTuple):
    """What a place asks of one limb."""

    arm: float
    radius: float
    has_fitting: bool
    exempt: float = 0.0
    equipment: Sequence[int] = ()
    is_outside: bool = False


@dataclass
class Place:
    label: str
    terminal: Terminal | None
    regions: Floats | None
    """A valve's."""
    ports: dict[int, Port] = field(default_factory=dict)
    """By limb."""
    needs_straight: bool = False
    """Its two limbs must be in line."""

    @property
    def radius(self) -> float:
        return max(port.radius for port in self.ports.values())


class Limb(NamedTuple):
    """A run that has a length."""

    run: int
    ends: tuple[int, int]
    pipe: Pipe
    weight: float
    """Its price for a metre, as a share of the dearest."""
    planned: Floats

    def other_end(self, place: int) -> int:
        return self.ends[self.ends[0] == place]


class PipeTree:
    def __init__(self, world: World, service: Service, plan: Route) -> None:
        """Raises Unroutable where a terminal is at fault."""
        self.service, self.plan, self._world = service, plan, world
        self.along_axes = service.metric == "rectilinear"
        self._terminals = world.project.terminals(service)
        self.places: list[Place] = []
        self.place_of: dict[str, int] = {}
        self._find_places()
        self.planned = np.zeros((len(self.places), 3))
        for node, place in self.place_of.items():
            terminal = self.places[place].terminal
            self.planned[place] = terminal.at if terminal else plan.nodes[node]
        self.limbs = list(self._limbs())
        limbs_at: list[list[int]] = [[] for _ in self.places]
        for number, limb in enumerate(self.limbs):
            for end in limb.ends:
                limbs_at[end].append(number)
        for each, limbs in zip(self.places, limbs_at, strict=True):
            self._fit(each, limbs)
        self.clusters = self._straighten_close_terminals()
        """By place, its number, or that of another which is so close on the same straight that they count as one."""

    def limbs_round(self, limbs: Sequence[int]) -> list[int]:
        """Some limbs, and those that meet them."""
        return sorted({other for limb in limbs for end in self.limbs[limb].ends for other in self.places[end].ports})

    def _find_places(self) -> None:
        """Terminals that coincide are one place, and a branch point that leads nowhere is its neighbour's."""
        plan, terminals = self.plan, self._terminals
        regions = {node.id: bounds_of(node.regions) for node in self.service.nodes if node.regions}
        degrees = Counter(node for run in plan.runs for node in (run.start, run.end))
        idle = {
            node for node, degree in degrees.items() if degree == 1 and node not in terminals and node not in regions
        }
        together = scipy.cluster.hierarchy.DisjointSet(degrees)
        for run in plan.runs:
            if has_no_length(run) and ({run.start, run.end} <= terminals.keys() or idle & {run.start, run.end}):
                together.merge(run.start, run.end)
        for node in degrees:
            if node not in self.place_of:
                nodes = sorted(together.subset(node), key=lambda each: (each in idle, each))
                here = [terminals[each] for each in nodes if each in terminals]
                if len(here) > 1 and any(terminal.direction for terminal in here):
                    raise Unroutable("impossible", f"{here[0].label} and {here[1].label} are at the same place")
                self.place_of |= dict.fromkeys(nodes, len(self.places))
                self.places.append(
                    Place(here[0].label if here else nodes[0], terminals.get(nodes[0]), regions.get(nodes[0]))
                )

    def _limbs(self) -> Iterator[Limb]:
        dearest = max(run.price or 0.0 for run in self.plan.runs)
        for number, run in enumerate(self.plan.runs):
            ends = self.place_of[run.start], self.place_of[run.end]
            if ends[0] != ends[1]:
                weight = max((run.price or 0.0) / dearest, _LEAST_WEIGHT) if dearest else 1.0
                pipe = self.service.pipe(run.link, run.diameter)
                yield Limb(number, ends, pipe, weight, _corners(np.array(run.points)))

    def _fit(self, place: Place, limbs: list[int]) -> None:
        pipes = tuple(self.limbs[limb].pipe for limb in limbs)
        is_valve = place.regions is not None and has_valve_body(pipes)
        place.needs_straight = len(pipes) == 2 and not place.terminal and any(pipe.bend_radius for pipe in pipes)
        for limb, pipe, port in zip(limbs, pipes, _ports(pipes, is_valve), strict=True):
            place.ports[limb] = self._at_terminal(place.terminal, pipe, port, len(pipes)) if place.terminal else port

    def _straighten_close_terminals(self) -> list[int]:
        """Terminals that are too close together for a corner are passed straight through."""
        clusters = scipy.cluster.hierarchy.DisjointSet(range(len(self.places)))
        for limb in self.limbs:
            places, length = [self.places[end] for end in limb.ends], math.dist(*limb.planned[[0, -1]])
            port_counts = {len(place.ports) for place in places}
            is_close = length < limb.pipe.min_straight or (length < 2.1 * limb.pipe.outer_radius and port_counts == {2})
            if is_close and len(limb.planned) == 2 and max(port_counts) <= 2 and all(each.terminal for each in places):
                clusters.merge(*limb.ends)
                for place in places:
                    place.needs_straight = len(place.ports) == 2
                    has_reducer = any(port.arm for port in place.ports.values())
                    place.ports = {key: port._replace(has_fitting=has_reducer) for key, port in place.ports.items()}
        return [int(clusters[place]) for place in range(len(self.places))]

    def _at_terminal(self, terminal: Terminal, pipe: Pipe, port: Port, limbs: int) -> Port:
        world, penalties = self._world, self._world.barrier_penalties(self.service)
        if not (equipment := world.equipment_at(terminal, pipe, penalties)):
            return port
        outlets = outlets_of(
            world, terminal, pipe, penalties, np.array([terminal.direction]) if terminal.direction else AXES
        )
        best = min(outlets, key=lambda outlet: (bool(outlet.blockers), outlet.way_out))
        if terminal.direction:
            if best.blockers:
                raise shut_in(world, terminal, outlets)
            return port._replace(exempt=best.way_out + 1e-3, equipment=equipment)
        at = np.array(terminal.at)
        is_outside = not world.pierces(at, at + best.way_out * best.direction, equipment)
        exempt = math.inf if limbs > 1 else _SLANT * best.way_out + 1e-3
        return port._replace(exempt=exempt, equipment=equipment, is_outside=is_outside)


@cache
def _ports(pipes: tuple[Pipe, ...], is_valve: bool) -> list[Port]:
    """At a junction, each is enough whichever two of the pipes end up in line."""
    choices: list[list[Arm]]
    if len(pipes) > 2 and not is_valve:
        choices = [[branch] for branch in tee_arms([], pipes)]
        for each, through in zip(choices, tee_arms(pipes, []), strict=True):
            each.append(through)
    elif is_valve or len(pipes) == 2:
        choices = [[arm] for arm in (valve_arms(pipes) if is_valve else joint_arms(pipes[0], pipes[1]))]
    else:
        return [Port(0.0, pipe.outer_radius, False) for pipe in pipes]
    return [
        Port(max(arm.length for arm in arms), max(arm_radius(arm, pipe, pipes) for arm in arms), True)
        for pipe, arms in zip(pipes, choices, strict=True)
    ]


def _corners(points: Floats) -> Floats:
    """Without the points that repeat, or that the line goes straight through."""
    kept = [points[0]]
    for point, following in pairwise(points[1:]):
        before, after = point - kept[-1], following - point
        if before @ after < (1 - 1e-10) * np.linalg.norm(before) * np.linalg.norm(after):
            kept.append(point)
    return np.array([*kept, points[-1]], float)
