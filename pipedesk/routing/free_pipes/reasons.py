"""Why a free service's plan does not become pipes, in a designer's words."""

import math
from collections.abc import Sequence
from itertools import combinations, islice

import numpy as np

from pipedesk.routing.diagnose.old_grid import in_the_way
from pipedesk.routing.diagnose.wording import listed, mm, needed_mm
from pipedesk.routing.free_pipes.draft import Draft, Stretch
from pipedesk.routing.free_pipes.laying import LimbLayer
from pipedesk.routing.free_pipes.lines import REACHES
from pipedesk.routing.free_pipes.tree import PipeTree
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.detailed.junctions import MOST_RUNS
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.world.bodies import run_body
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.world import World

_MOST_SUSPECTS = 5


def refuse_crowded(tree: PipeTree) -> None:
    for place in tree.places:
        if tree.along_axes and len(place.ports) > MOST_RUNS:
            raise Unroutable(
                "blocked",
                f"{len(place.ports)} links meet at {place.label}, and only six pipes can leave a point along the axes. "
                "Add a branch point",
            )


def no_spot(world: World, tree: PipeTree, number: int) -> Unroutable:
    """For a valve or a junction."""
    place, space = tree.places[number], bounds_of([world.project.space])[0]
    width = f"{needed_mm(2 * place.radius)} mm"
    if (narrowest := (space[1] - space[0]).min()) < 2 * place.radius:
        return Unroutable(
            "blocked", f"the room is {mm(narrowest)} mm across, and the fittings at {place.label} need {width}"
        )
    if place.regions is None:
        return Unroutable("blocked", f"no room was found for the junction {place.label}, which is {width} across")
    pipe, penalties, causes = tree.limbs[min(place.ports)].pipe, world.barrier_penalties(tree.service), []
    for centre in place.regions.mean(axis=1):
        owners = world.clashes(run_body([centre, centre], pipe, place.radius), penalties) or world.enclosing(
            centre, penalties
        )
        is_inside = min((centre - space[0]).min(), (space[1] - centre).min()) >= place.radius
        causes += [world.names[owner] for owner in owners] or [
            "other fittings" if is_inside else "the edge of the room"
        ]
    return Unroutable(
        "blocked",
        f"the valve {place.label} is {width} across, and {listed(list(dict.fromkeys(causes)))} "
        "left it no room in its regions. Give it a larger one",
    )


def no_way(context: SearchContext, layer: LimbLayer, draft: Draft) -> Unroutable:
    """Lays a limb that found no way as if some of what stands still were gone, to see which of that is to blame."""
    world, tree = context.world, draft.tree
    # A limb between junctions may only have failed because a nozzle's held them in the wrong place.
    limb = min(draft.unlaid, key=lambda each: not any(tree.places[end].terminal for end in tree.limbs[each].ends))
    pipe, places = tree.limbs[limb].pipe, [tree.places[end] for end in tree.limbs[limb].ends]

    def without(owners: Sequence[int]) -> Stretch | None:
        trial, penalties = draft.copy(), layer.penalties.copy()
        penalties[list(owners)] = 0
        return trial.stretches[limb] if LimbLayer(context, tree, penalties, 0).find(trial, limb, len(REACHES)) else None

    if forced := without(range(len(layer.penalties))):
        own = {owner for place in places for owner in place.ports[limb].equipment}
        suspects = sorted(world.clashes(forced.pieces, layer.penalties), key=own.__contains__)[:_MOST_SUSPECTS]
        ways = ((owner, way) for owner in suspects if (way := without([owner])))
        culprits = list(islice(ways, 1)) or [(owner, forced) for owner in suspects[:3]]
        terminals = [place.terminal for place in places if place.terminal]
        causes = [in_the_way(world, tree.service, pipe, terminals, way.points, owner) for owner, way in culprits]
        if causes:
            return Unroutable("blocked", "; ".join(causes))
    return _no_room(layer, draft, limb)


def _no_room(layer: LimbLayer, draft: Draft, limb: int) -> Unroutable:
    world, tree = layer.world, draft.tree
    pipe, places = tree.limbs[limb].pipe, [tree.places[end] for end in tree.limbs[limb].ends]
    if (narrowest := (layer.space[1] - layer.space[0]).min()) < 2 * pipe.outer_radius:
        needs = f"{tree.service.id} needs {needed_mm(2 * pipe.outer_radius)}"
        return Unroutable("blocked", f"the room is {mm(narrowest)} mm across, {needs}")
    for place in places:
        if place.terminal and place.terminal.direction:
            corner = place.terminal.at + (pipe.min_straight + pipe.bend_radius) * np.array(place.terminal.direction)
            if min((corner - layer.space[0]).min(), (layer.space[1] - corner).min()) < pipe.outer_radius:
                return Unroutable("blocked", f"{place.label} is too near the edge of the room for an elbow")
    ends = world.project.terminals(tree.service).values()
    for one, other in combinations(ends, 2):
        if 0 < (apart := math.dist(one.at, other.at)) < 2 * pipe.outer_radius:
            close = f"{one.label} and {other.label} are {mm(apart)} mm apart"
            return Unroutable("blocked", f"{close}, and the pipe is {needed_mm(2 * pipe.outer_radius)} mm across")
    apart = math.dist(*draft.at[list(tree.limbs[limb].ends)])
    needed = sum(place.ports[limb].arm for place in places) + pipe.min_straight
    between = f"no room was found for its fittings between {places[0].label} and {places[1].label}"
    if apart < needed:
        return Unroutable("blocked", f"{between}, which are {mm(apart)} mm apart and need {needed_mm(needed)}")
    leg = needed_mm(2 * pipe.bend_radius + pipe.min_straight)
    return Unroutable("blocked", f"{between}. Two square elbows need {leg} mm from corner to corner")
