"""Why no route was found for a service that needs no tracks.

An obstacle is blamed only where a route was found that runs into nothing but what is blamed. The cause is `impossible`
only where there is a proof as well.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import product

import numpy as np

from pipedesk.model import Pipe, Service, Terminal
from pipedesk.routing.diagnose.contacts import Contact, contacts_of
from pipedesk.routing.diagnose.separation import are_separated
from pipedesk.routing.diagnose.terminals import (
    faults_with_the_room,
    has_no_room_to_turn,
    open_outlets,
    valves_without_room,
)
from pipedesk.routing.diagnose.wording import at_terminal, covered, listed, mm, needed_mm
from pipedesk.routing.links import is_plain
from pipedesk.routing.plan.skeleton import Limb, Skeleton
from pipedesk.routing.rules.legs import elbow_to_elbow, jog_of
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.finder import Laid, Unroutable
from pipedesk.routing.world.bodies import boxes_of, run_body
from pipedesk.routing.world.obstacles import detours_to
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import THREAD, World

_MOST_TOLD = 3
"""The others that are to blame are only named."""


def why_no_way(
    context: SearchContext,
    service: Service,
    pipes: Sequence[Pipe],
    penalties: Floats,
    forced: Laid | None,
    stuck: tuple[Skeleton, Limb] | None,
    must_say: bool,
) -> Unroutable | None:
    """`forced` goes through what stands still. `stuck` is a run that found no room even so."""
    world, thinnest = context.world, min(pipes, key=lambda pipe: pipe.outer_radius)
    terminals, is_provable = world.project.terminals(service), service.domain == "grid" and is_plain(service)
    fault = next(faults_with_the_room(world.project, service, thinnest), None)
    if fault and is_provable:
        return Unroutable("impossible", fault)
    if not must_say:
        return None
    ends = Counter(node for link in service.all_links for node in {link.start, *link.targets})
    if why := covered(world, (each for node, each in terminals.items() if ends[node] > 1), thinnest, penalties):
        return why
    if forced:
        barriers = np.where(np.arange(len(penalties)) < world.first_barrier, 0.0, penalties)
        if is_provable and _is_cramped(world, service, list(terminals.values()), barriers):
            return Unroutable("impossible", blame(world, service, forced, penalties).reason)
        spots = np.array([each.at for each in contacts_of(world, service, forced, penalties)])
        is_cut_off = are_separated(context, thinnest, list(terminals.values()), barriers, spots)
        return blame(world, service, forced, penalties, is_cut_off)
    fault = fault or next(valves_without_room(world, service, pipes), None)
    reason = fault or (_no_room(*stuck) if stuck else "no way was found, though there may be one. Give it more room")
    return Unroutable("blocked", reason, is_final=False)


def _no_room(skeleton: Skeleton, limb: Limb) -> str:
    ends = [skeleton.terminals[node] for node in (limb.upper, limb.lower) if node in skeleton.terminals]
    needs = f"Its elbows need {needed_mm(elbow_to_elbow(limb.pipe))} mm from corner to corner"
    place = f"{skeleton.label_of(limb.upper)} and {skeleton.label_of(limb.lower)}"
    for one, other in product(ends, skeleton.terminals.values()):
        if one is not other and (apart := math.dist(one.at, other.at)) < jog_of(limb.pipe):
            place = f"{one.label} and {other.label}, which are {mm(apart)} mm apart"
    return f"no room was found for its fittings between {place}. {needs}"


def blame(world: World, service: Service, forced: Laid, penalties: Floats, is_cut_off: bool = False) -> Unroutable:
    """Names all that a forced route runs into. Its terminals may be proved to be cut off from each other."""
    contacts = sorted(contacts_of(world, service, forced, penalties), key=lambda contact: -contact.depth)
    worst = list({contact.owner: contact for contact in reversed(contacts)}.values())
    worst.sort(key=lambda contact: -contact.depth)
    reasons = [_in_the_way(world, service, forced, each, is_cut_off) for each in worst[:_MOST_TOLD]]
    if more := [world.names[contact.owner] for contact in worst[_MOST_TOLD:]]:
        reasons.append(f"{listed(more, 12)} {'are' if more[1:] else 'is'} in the way too")
    return Unroutable("impossible" if is_cut_off else "blocked", "; ".join(reasons), is_final=is_cut_off)


def _is_cramped(world: World, service: Service, terminals: Sequence[Terminal], barriers: Floats) -> bool:
    pipe = service.pipe()
    return any(
        all(
            has_no_room_to_turn(world, terminal, pipe, x, barriers)
            for x in open_outlets(world, service, terminal, pipe)
        )
        for terminal in terminals
    )


def _in_the_way(world: World, service: Service, forced: Laid, contact: Contact, is_cut_off: bool) -> str:
    owner, name, terminals = contact.owner, world.names[contact.owner], list(world.project.terminals(service).values())
    run = min(
        forced.route.runs, key=lambda run: detours_to(boxes_of(run_body(run.points, THREAD)), contact.at[None]).min()
    )
    pipe = service.pipe(run.link, run.diameter)
    place = at_terminal(world, forced.body, owner, terminals, pipe)
    if owner < world.first_barrier:
        state = "is locked" if world.project.route_by_id[name].locked else "is not being routed"
        return f"blocked by {name}{place}, which {state}"
    if owner >= world.first_zone:
        return (
            f"the zone {name} is forbidden to it, and {'there is no way' if is_cut_off else 'no way was found'} round"
        )
    needed, widths = 2 * world.spacings_for(pipe)[owner - world.first_barrier], _hole_widths(world, owner)
    widest = max(widths, key=lambda hole: widths[hole], default=None)
    if widest is not None and widths[widest] < needed - 1e-3:
        return f"{widest} is {mm(widths[widest])} mm wide, {service.id} needs {needed_mm(needed)}"
    if place:
        return f"blocked by {name}{place}, with no room for an elbow"
    if is_cut_off:
        return f"{name} closes the way, and " + (f"it cannot get through {widest}" if widest else "has no hole")
    if widest and world.project.grid.uniform:
        return f"no line of the uniform grid leads through {widest} with the {needed_mm(needed)} mm that it needs"
    return f"no way was found past {name} at ({', '.join(f'{each:.0f}' for each in contact.at)})"


def _hole_widths(world: World, owner: int) -> dict[str, float]:
    """The narrow side of each hole in an obstacle, as a pipe that crosses the obstacle sees it."""
    return {
        world.project.holes[hole].id: float(np.delete(np.ptp(world.holes[hole], axis=0), axis).min())
        for _, axis, barrier, hole in zip(*world.openings, strict=True)
        if world.first_barrier + barrier == owner
    }
