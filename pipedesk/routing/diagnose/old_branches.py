"""Why a branched service has no route in open space, in a designer's words."""

from collections.abc import Sequence

import numpy as np
import scipy

from pipedesk.model import Pipe, Route, Service, Terminal
from pipedesk.routing.diagnose.old_grid import in_the_way
from pipedesk.routing.diagnose.wording import needed_mm
from pipedesk.routing.plan.valve_room import ValveRoom
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.search.detailed.skeleton import Limb, Skeleton, jog_of
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.world.bodies import run_body
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

_SAME_PLACE = 1e-3
"""mm."""


def refuse_misplaced(world: World, service: Service, pipes: Sequence[Pipe]) -> None:
    """Raises Unroutable for terminals that coincide or are off a uniform grid, and for a valve with nowhere to be."""
    project, thinnest = world.project, min(pipes, key=lambda pipe: pipe.outer_radius)
    grid, terminals = project.grid, list(project.terminals(service).values())
    places = np.reshape([terminal.at for terminal in terminals], (-1, 3))
    if pairs := scipy.spatial.KDTree(places).query_pairs(_SAME_PLACE, p=np.inf):
        one, other = (terminals[number].label for number in min(pairs))
        raise Unroutable("impossible", f"{one} and {other} are at the same place")
    for terminal in terminals if grid.uniform else ():
        steps = np.subtract(terminal.at, project.grid_origin) / grid.pitch
        if np.count_nonzero(np.abs(steps - steps.round()) * grid.pitch > _SAME_PLACE) > 1:
            raise Unroutable(
                "impossible", f"{terminal.label} is not on a line of the uniform grid. Move it, or turn uniform off"
            )
    room = ValveRoom(project, service, world)
    for node in service.nodes:
        if node.regions:
            room.boxes_for(node, thinnest, [thinnest.outer_radius])


def refuse_cramped(world: World, terminal: Terminal, pipe: Pipe, outlets: Sequence[Outlet], penalties: Floats) -> None:
    """Raises Unroutable if something stands before the first corner on every way out of a terminal."""
    at, own, causes = np.array(terminal.at), world.equipment_at(terminal, pipe, penalties), []
    for outlet in outlets:
        lead = np.array([at, at + outlet.first_corner * outlet.direction])
        if not (owners := set(world.clashes(run_body(lead, pipe), penalties)).difference(own)):
            return
        causes.append(min(owners))
    if causes and causes[0] >= world.first_barrier:
        name = world.names[causes[0]]
        raise Unroutable("blocked", f"blocked by {name} at the nozzle {terminal.label}, with no room for an elbow")


def no_way(world: World, service: Service, forced: Route | None, penalties: Floats) -> Unroutable:
    """`forced` is a plan through the things that stand still, if there is even that."""
    terminals = list(world.project.terminals(service).values())
    for run in forced.runs if forced else ():
        pipe, points = service.pipe(run.link, run.diameter), np.array(run.points)
        own = {owner for terminal in terminals for owner in world.equipment_at(terminal, pipe, penalties)}
        if run.points[0] != run.points[-1] and (owners := set(world.clashes(run_body(points, pipe), penalties)) - own):
            return Unroutable("blocked", in_the_way(world, service, pipe, terminals, points, min(owners)))
    return Unroutable("blocked", "no way was found, though there may be one. Give it more room, or fewer branches")


def no_room(skeleton: Skeleton, limb: Limb) -> Unroutable:
    return Unroutable(
        "blocked",
        f"no room was found for its fittings between {skeleton.label_of(limb.upper)} and "
        f"{skeleton.label_of(limb.lower)}. Its elbows need {needed_mm(jog_of(limb.pipe))} mm from corner to corner",
    )
