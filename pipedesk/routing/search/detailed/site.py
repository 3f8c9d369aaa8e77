"""What a service's searches run on: its rails, and for each run its rooms and the ports at its ends."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pipedesk.routing.plan.skeleton import NO_LENGTH, Limb, Skeleton
from pipedesk.routing.rules.clearance import NO_CLEARANCE
from pipedesk.routing.rules.costs import CostModel, backward, cost_model_of, small_detour
from pipedesk.routing.rules.fittings import MOST_RUNS
from pipedesk.routing.rules.outlets import Outlet, lead_of
from pipedesk.routing.search.detailed.junctions import Junction, junction_ports
from pipedesk.routing.search.detailed.rails import IN_LINE, rails_of
from pipedesk.routing.search.detailed.rooms import Rooms
from pipedesk.routing.search.detailed.sweep import Ports
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.world.bodies import NO_BODY, run_body
from pipedesk.routing.world.boxes import OUTWARDS, in_boxes
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.shapes import CLEARANCE, A, B, C
from pipedesk.routing.world.vectors import Floats, Integers


class End(NamedTuple):
    ports: Ports
    fittings: Floats
    """By port, what its reducers cost."""


class Bounds(NamedTuple):
    """Where the parts of a tree may be."""

    all_rooms: Rooms
    by_limb: Mapping[Limb, Rooms]
    by_node: Mapping[str, Floats]
    """A box for each."""


class Site:
    def __init__(
        self,
        skeleton: Skeleton,
        segments: Floats,
        bounds: Bounds,
        outlets: Mapping[str, Sequence[Outlet]],
        marks: Sequence[Floats] | Floats = (),
    ) -> None:
        """`outlets` are by terminal, for those where a pipe ends. Rails get nodes at `marks`. Raises Unroutable."""
        self.skeleton, self.rooms, self._boxes, self._outlets = skeleton, bounds.by_limb, bounds.by_node, outlets
        self.cost_model = cost_model_of(skeleton.project, skeleton.service)
        self.elbow = small_detour(self.cost_model, skeleton.largest)
        self.rails = rails_of(segments, np.vstack([self._marks(), *marks]), bounds.all_rooms)
        self.upper: dict[Limb, End] = {}
        self.lower: dict[Limb, End] = {}
        self.junctions: dict[str, Junction] = {}
        for node, limbs in skeleton.limbs_at.items():
            if len(limbs) > MOST_RUNS:
                raise Unroutable(
                    "unsupported",
                    f"{len(limbs)} pipes meet at {node}, and no fitting joins so many. Add a branch point",
                )
            states = self.rails.states_at(self._places(node))
            if len(limbs) > 1:
                self.junctions[node] = Junction(self.rails, states, skeleton, node, self.cost_model.elbow)
            for run, limb in enumerate(limbs):
                (self.upper if limb.upper == node else self.lower)[limb] = self._end(node, states, run)
        self.leads = {
            node: lead_of(terminal, skeleton.limbs_at[node][0].pipe, outlets.get(node, ()))
            for node, terminal in skeleton.terminals.items()
        }
        self.other_leads = {limb: self._leads_apart_from(limb) for limb in skeleton.limbs}
        self._arms: dict[tuple[Limb, str, int], Floats] = {}

    def arm(self, limb: Limb, node: str, port: int) -> Floats:
        """The body of the straight that belongs to a port, at one end of a run."""
        if (key := (limb, node, port)) not in self._arms:
            ports = (self.upper if node == limb.upper else self.lower)[limb].ports
            at, (along,) = self.rails.point_at(ports.states[port]), self.rails.headings(ports.states[[port]])
            self._arms[key] = run_body([at, at + ports.arm_lengths[port] * along], limb.pipe, ports.arm_radii[port])
        return self._arms[key]

    def keep_clear_of(self, staying: Collection[Limb]) -> None:
        """Has the other runs priced with their ways round these, so that their junctions go where those suit."""
        bodies = {limb: run_body(limb.run.points, limb.pipe) for limb in staying}
        for limb in self.other_leads.keys() - bodies.keys():
            apart = [body for each, body in bodies.items() if not {each.upper, each.lower} & {limb.upper, limb.lower}]
            self.other_leads[limb] = np.concatenate([self.other_leads[limb], *apart])

    def cost_model_up(self, limb: Limb) -> CostModel:
        """For the sweeps, which go from a limb's lower node to its upper one."""
        return backward(self.cost_model) if limb.run.start == limb.upper else self.cost_model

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
        allowed = in_boxes(points, self._boxes[node][None] + OUTWARDS * 1e-6)
        if regions := skeleton.regions.get(node):
            allowed &= in_boxes(points, bounds_of(regions) + OUTWARDS * 1e-6)
        return np.flatnonzero(allowed)

    def _end(self, node: str, states: Integers, run: int) -> End:
        pipes = [limb.pipe for limb in self.skeleton.limbs_at[node]]
        if node not in self._outlets:
            ports, elbows = junction_ports(states, self.skeleton.fitting_at(node), run)
            return End(ports, elbows * self.cost_model.elbow)
        ways = self._outlets[node]
        state, way = np.nonzero(self.rails.headings(states) @ np.array([way.direction for way in ways]).T > IN_LINE)
        lengths = np.array([way.exempt for way in ways], float)[way]
        return End(Ports(states[state], lengths, np.full(len(way), pipes[0].outer_radius), True), np.zeros(len(way)))

    def _least_length(self, limb: Limb, far_end: str, lead: Floats) -> float:
        """How near to the terminal that has the `lead` the other end of its run may come."""
        skeleton, at = self.skeleton, lead[0, A:B]
        if fixed := skeleton.terminals.get(far_end):
            return math.dist(at, fixed.at)
        arm = skeleton.fitting_at(far_end).lengths[skeleton.limbs_at[far_end].index(limb)].min()
        return math.dist(at, lead[0, B:C]) + float(arm)

    def _leads_apart_from(self, limb: Limb) -> Floats:
        """Those that a run has to keep out of. It may overlap one whose fitting it is about to meet."""
        skeleton, leads = self.skeleton, [NO_BODY]
        near = {
            end
            for node in (limb.upper, limb.lower)
            for each in skeleton.limbs_at[node]
            for end in (each.upper, each.lower)
        }
        for node, lead in self.leads.items():
            if node in (limb.upper, limb.lower):
                continue
            own = skeleton.limbs_at[node][0]
            if (far_end := own.upper if own.lower == node else own.lower) in near:
                at, tip = lead[0, A:B], lead[0, B:C]
                reach = self._least_length(own, far_end, lead) - skeleton.largest.outer_radius - NO_LENGTH
                share = np.clip((reach - own.pipe.outer_radius) / max(math.dist(at, tip), NO_LENGTH), 0, 1)
                lead = run_body([at, at + share * (tip - at)], own.pipe, min(reach, own.pipe.outer_radius))
            leads.append(lead)
        pieces = np.concatenate(leads)
        pieces[:, CLEARANCE] = NO_CLEARANCE
        return pieces
