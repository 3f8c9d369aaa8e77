"""What is wrong at a terminal, which no search can mend."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import scipy

from pipedesk.model import Pipe, Project, Service, Terminal
from pipedesk.model.fittings import valve_radius
from pipedesk.routing.diagnose.wording import listed, mm, needed_mm
from pipedesk.routing.links import is_plain, link_nodes
from pipedesk.routing.plan.valve_room import ValveRoom
from pipedesk.routing.plan.writing import point_of
from pipedesk.routing.rules.clearance import girth_of
from pipedesk.routing.rules.legs import shortest_leg
from pipedesk.routing.rules.outlets import Outlet, headings_from, outlets_of
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.world.boxes import OUTWARDS, inner_space
from pipedesk.routing.world.cells import shortfall_at
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.shapes import straight, too_near
from pipedesk.routing.world.vectors import HEADINGS, Floats, moved
from pipedesk.routing.world.world import World

_FAR_WAY_OUT = 1000.0
"""mm. What blocks a longer straight may be nowhere near the nozzle."""
_SAME_PLACE = 1e-3
"""mm."""
_LEAST_STRIDE = 0.05
"""mm. An elbow that misses fitting by less is not proved not to fit."""


def open_outlets(
    world: World, service: Service, terminal: Terminal, pipe: Pipe, axes: Floats = HEADINGS
) -> list[Outlet]:
    """`axes` are tried at a terminal with no direction. Raises Unroutable where there is none."""
    project, directions = world.project, axes
    if terminal.direction:
        directions = np.array([terminal.direction])
        if service.domain == "grid" and not len(directions := headings_from(terminal, project.allowed_skew)):
            raise Unroutable(
                "unsupported", f"{terminal.label} points off the axes, and pipes in open space run along them"
            )
    others = (
        [each for each in project.terminals(service).values() if each.id != terminal.id] if is_plain(service) else []
    )
    outlets = outlets_of(world, terminal, pipe, world.barrier_penalties(service), directions, *others)
    if usable := [outlet for outlet in outlets if not outlet.blockers]:
        return usable
    outlet = min(outlets, key=lambda outlet: len(outlet.blockers))
    reason = f"blocked by {listed([world.names[owner] for owner in outlet.blockers])} at the nozzle {terminal.label}"
    if min(each.way_out for each in outlets) > _FAR_WAY_OUT:
        reason += f", which points into or along an obstacle, so that it cannot turn for {needed_mm(outlet.way_out)} mm"
    raise Unroutable("impossible" if terminal.direction or service.domain == "grid" else "blocked", reason)


def refuse_misplaced(world: World, service: Service, pipes: Sequence[Pipe]) -> None:
    """Raises Unroutable for terminals that coincide or are off a uniform grid, and for a valve with nowhere to be."""
    project, thinnest = world.project, min(pipes, key=lambda pipe: pipe.outer_radius)
    grid, terminals = project.grid, list(project.terminals(service).values())
    places = np.reshape([terminal.at for terminal in terminals], (-1, 3))
    for pair in sorted(scipy.spatial.KDTree(places).query_pairs(_SAME_PLACE, p=np.inf)):
        one, other = (terminals[number] for number in pair)
        if service.domain == "grid" or one.direction or other.direction:
            raise Unroutable("impossible", f"{one.label} and {other.label} are at the same place")
    for terminal in terminals if grid.uniform and service.domain == "grid" else ():
        is_off = (
            np.abs((terminal.at - np.array(project.grid_origin) + grid.pitch / 2) % grid.pitch - grid.pitch / 2)
            > _SAME_PLACE
        )
        if np.count_nonzero(is_off) > 1 or (terminal.direction and is_off[np.abs(terminal.direction) < 0.5].any()):
            raise Unroutable(
                "impossible", f"{terminal.label} is not on a line of the uniform grid. Move it, or turn uniform off"
            )
    room = ValveRoom(project, service, world)
    for node in service.nodes:
        if node.regions:
            room.boxes_for(node, thinnest, [thinnest.outer_radius])


def valves_without_room(world: World, service: Service, pipes: Sequence[Pipe]) -> Iterator[str]:
    """Where a pipe would fit into a valve's regions, but not the valve's body."""
    room = ValveRoom(world.project, service, world)
    for number, node in enumerate(service.nodes):
        own = [pipe for pipe, nodes in zip(pipes, link_nodes(service), strict=True) if number in nodes]
        if node.regions and own and (pipe := max(own, key=lambda each: each.diameter)).bend_radius:
            radius = valve_radius(pipe)
            try:
                room.boxes_for(node, pipe, [radius])
            except Unroutable:
                width = mm(2 * radius)
                yield f"the valve {node.id} is {width} mm across, and has no room in its regions. Give it a larger one"


def faults_with_the_room(project: Project, service: Service, pipe: Pipe) -> Iterator[str]:
    """Each rules out a plain pipe along the axes that has a corner."""
    space, terminals = bounds_of([project.space])[0], list(project.terminals(service).values())
    if (narrowest := np.ptp(space, axis=0).min()) < 2 * pipe.outer_radius:
        yield f"the room is {mm(narrowest)} mm across, {service.id} needs {needed_mm(2 * pipe.outer_radius)}"
    for terminal in terminals:
        margins, direction = np.minimum(terminal.at - space[0], space[1] - terminal.at), terminal.direction
        margin = margins[np.abs(direction) < 0.01].min(initial=math.inf) if direction else np.sort(margins)[1]
        if margin < 0:
            yield f"{terminal.label} is outside the room, and a straight pipe from it does not come in"
        elif margin < pipe.outer_radius - 1e-3:
            needs = f"{service.id} needs {needed_mm(pipe.outer_radius)}"
            yield f"{terminal.label} is {mm(margin)} mm from the edge of the room, {needs}"
        elif direction:
            corner = terminal.at + shortest_leg(pipe.min_straight, 0.0, pipe.bend_radius) * np.array(direction)
            if (
                (OUTWARDS * (corner - inner_space(project, pipe.outer_radius)))[OUTWARDS * direction > 0.01] > 1e-3
            ).any():
                yield f"{terminal.label} points out of the room, too near its edge for an elbow"
    if len(terminals) == 2 and all(terminal.direction for terminal in terminals):
        leads = [straight(x.at, moved(x.at, x.direction or x.at, max(pipe.min_straight - 0.1, 0.0))) for x in terminals]
        if too_near(leads[0], leads[1], 0.0):
            yield f"the straights that leave {listed([terminal.label for terminal in terminals])} cross"


def has_no_room_to_turn(world: World, terminal: Terminal, pipe: Pipe, outlet: Outlet, penalties: Floats) -> bool:
    """Whether it is proved that no square elbow fits anywhere on the straight that leaves a terminal.

    An elbow that is too near something by some length still is when it has slid that far along the straight.
    """
    start, girth, room = np.array(terminal.at), girth_of(pipe), inner_space(world.project, pipe.outer_radius)
    others = penalties.copy()
    others[world.equipment_at(terminal, pipe, penalties)] = 0

    def shortfall(point: Floats, minded: Floats) -> float:
        return max(shortfall_at(world.cells, point_of(point), girth, minded), float((OUTWARDS * (point - room)).max()))

    angles = np.linspace(0, math.pi / 2, 7)[:, None]
    for aside in HEADINGS[np.abs(HEADINGS @ outlet.direction) < 0.5]:
        arc, along = (
            pipe.bend_radius * (np.sin(angles) * outlet.direction + (1 - np.cos(angles)) * aside),
            outlet.straight,
        )
        while (
            shortfall(at := start + along * outlet.direction, others) < _LEAST_STRIDE
        ):  # until the straight is stopped
            slack = world.project.allowed_skew * (along + 2 * pipe.bend_radius)
            if (stride := max(shortfall(point, penalties) for point in at + arc) - slack) < _LEAST_STRIDE:
                return False
            along += stride
    return True
