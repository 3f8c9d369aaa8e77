"""What a service's searches run on: its rails, and for each run its rooms and the ports at its ends."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedesk.model import Pipe, Terminal
from pipedesk.routing.diagnose.wording import shut_in
from pipedesk.routing.rules.costs import cost_model_of
from pipedesk.routing.rules.outlets import Outlet, outlets_of
from pipedesk.routing.search.detailed.junctions import MOST_RUNS, Junction, junction_ports
from pipedesk.routing.search.detailed.rails import IN_LINE, rails_of
from pipedesk.routing.search.detailed.rooms import Rooms
from pipedesk.routing.search.detailed.skeleton import Limb, Skeleton
from pipedesk.routing.search.detailed.sweep import Ports
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.world.bodies import NO_BODY, run_body
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.vectors import Floats, Integers
from pipedesk.routing.world.world import World


class End(NamedTuple):
    ports: Ports
    fittings: Floats
    """By port, what its reducers cost."""


def open_outlets(world: World, terminal: Terminal, pipe: Pipe, penalties: Floats, directions: Floats) -> list[Outlet]:
    """Raises Unroutable where there is none."""
    outlets = outlets_of(world, terminal, pipe, penalties, directions)
    if all(outlet.blockers for outlet in outlets):
        raise shut_in(world, terminal, outlets)
    return [outlet for outlet in outlets if not outlet.blockers and not outlet.burrows]


class Bounds(NamedTuple):
    """Where the parts of a tree may be."""

    all_rooms: Rooms
    by_limb: Mapping[Limb, Rooms]
    by_node: Mapping[str, Floats]
    """A box for each."""


class Site:
    def __init__(
        self, skeleton: Skeleton, segments: Floats, bounds: Bounds, outlets: Mapping[str, Sequence[Outlet]]
    ) -> None:
        """`outlets` are by terminal, for those where a pipe ends. Raises Unroutable."""
        self.skeleton, self.rooms, self._boxes, self._outlets = skeleton, bounds.by_limb, bounds.by_node, outlets
        self.cost_model = cost_model_of(skeleton.project, skeleton.service)
        widest = skeleton.largest
        self.elbow = self.cost_model.elbow + self.cost_model.length * (2 * widest.outer_radius + widest.clearance)
        self.rails = rails_of(segments, self._marks(), bounds.all_rooms)
        self.upper: dict[Limb, End] = {}
        self.lower: dict[Limb, End] = {}
        self.junctions: dict[str, Junction] = {}
        for node, limbs in skeleton.limbs_at.items():
            if len(limbs) > MOST_RUNS:
                raise Unroutable(
                    "blocked", f"{len(limbs)} pipes meet at {node}, and no fitting joins so many. Add a branch point"
                )
            states = self.rails.states_at(self._places(node))
            if len(limbs) > 1:
                self.junctions[node] = Junction(
                    self.rails, states, [limb.pipe for limb in limbs], self.cost_model.elbow
                )
            for run, limb in enumerate(limbs):
                (self.upper if limb.upper == node else self.lower)[limb] = self._end(node, states, run)
        self.leads = {node: self._lead(node) for node in skeleton.terminals}
        self.other_leads = {limb: self._leads_apart_from(limb) for limb in skeleton.limbs}
        self._arms: dict[tuple[Limb, str, int], Floats] = {}

    def arm(self, limb: Limb, node: str, port: int) -> Floats:
        """The body of the straight that belongs to a port, at one end of a run."""
        if (key := (limb, node, port)) not in self._arms:
            ports = (self.upper if node == limb.upper else self.lower)[limb].ports
            at, (along,) = self.rails.point_at(ports.states[port]), self.rails.headings(ports.states[[port]])
            self._arms[key] = run_body([at, at + ports.arm_lengths[port] * along], limb.pipe, ports.arm_radii[port])
        return self._arms[key]

    def _marks(self) -> Floats:
        """Each terminal, and the points at which a search for it ends."""
        marks = [np.array(terminal.at) for terminal in self.skeleton.terminals.values()]
        for node, ways in self._outlets.items():
            at, pipe = self.skeleton.terminals[node].at, self.skeleton.limbs_at[node][0].pipe
            marks += [at + (way.exempt - pipe.bend_radius) * way.direction for way in ways]
        return np.array(marks).reshape(-1, 3)

    def _places(self, node: str) -> Integers:
        """The nodes of the rails where a node of the service may be."""
        skeleton, points = self.skeleton, self.rails.points
        if terminal := skeleton.terminals.get(node):
            return np.array([self.rails.nearest_node(np.array(terminal.at))])
        allowed = _inside(points, self._boxes[node][None])
        if regions := skeleton.regions.get(node):
            allowed &= _inside(points, bounds_of(regions))
        return np.flatnonzero(allowed)

    def _end(self, node: str, states: Integers, run: int) -> End:
        pipes = [limb.pipe for limb in self.skeleton.limbs_at[node]]
        if node not in self._outlets:
            ports, elbows = junction_ports(states, self.skeleton, node, run)
            return End(ports, elbows * self.cost_model.elbow)
        ways = self._outlets[node]
        state, way = np.nonzero(self.rails.headings(states) @ np.array([way.direction for way in ways]).T > IN_LINE)
        lengths = np.array([way.exempt for way in ways], float)[way]
        return End(Ports(states[state], lengths, np.full(len(way), pipes[0].outer_radius), True), np.zeros(len(way)))

    def _lead(self, node: str) -> Floats:
        """What every route has at a terminal."""
        at, pipe = np.array(self.skeleton.terminals[node].at), self.skeleton.limbs_at[node][0].pipe
        ways = self._outlets.get(node, ())
        straight = (ways[0].exempt + pipe.min_straight) * ways[0].direction if len(ways) == 1 else 0
        return run_body([at, at + straight], pipe)

    def _leads_apart_from(self, limb: Limb) -> Floats:
        return np.concatenate(
            [NO_BODY, *(lead for node, lead in self.leads.items() if node not in (limb.upper, limb.lower))]
        )


def _inside(points: Floats, boxes: Floats) -> NDArray[np.bool_]:
    within = (points[:, None] >= boxes[:, 0] - 1e-6) & (points[:, None] <= boxes[:, 1] + 1e-6)
    return np.asarray(np.any(np.all(within, axis=2), axis=1))
