"""Why a planned service could not be laid, in a designer's words."""

import numpy as np

from pipedesk.routing.corridors.tracks.corridor import Corridor
from pipedesk.routing.diagnose.wording import at_terminal, covered, listed, mm, needed_mm
from pipedesk.routing.search.detailed.skeleton import NO_LENGTH, Limb
from pipedesk.routing.search.finder import Laid, Unroutable
from pipedesk.routing.world.shapes import A, C
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World


def no_way(world: World, corridor: Corridor, limb: Limb, penalties: Floats, forced: Laid | None) -> Unroutable:
    """`forced` is a way through the things that stand still, if there is even that."""
    passed = (node for node in (limb.upper, limb.lower) if node in corridor.terminals and node not in corridor.ends)
    if why := covered(world, (corridor.terminals[node] for node in passed), limb.pipe, penalties):
        return why
    if forced and len(spots := spots_in_the_way(world, corridor, forced, penalties)):
        owner = int(spots[0, 3])
        terminals = list(corridor.terminals.values())
        place = at_terminal(world, forced.body, owner, terminals, corridor.largest) or _in_track(corridor, spots[0, :3])
        return Unroutable("blocked", f"blocked by {world.names[owner]}{place}")
    ends = [corridor.label_of(node) for node in (limb.upper, limb.lower)]
    tracks = corridor.graph.track_ids(corridor.stretches[limb])
    where = f"in {listed(tracks)}" if tracks else f"at {corridor.graph.vertices[corridor.vertices[limb][0]].id}"
    jog = needed_mm(2 * limb.pipe.bend_radius + limb.pipe.min_straight)
    return Unroutable(
        "blocked",
        f"no room was found for its fittings between {ends[0]} and {ends[1]}, {where}. Its elbows need {jog} mm "
        f"from corner to corner, and the turning room is {mm(corridor.project.tracks.turning_room)} mm",
    )


def spots_in_the_way(world: World, corridor: Corridor, laid: Laid, penalties: Floats) -> Floats:
    """For each thing that a pipe runs into: a point near that, and the owner. A nozzle's straight is exempt."""
    own = {each for end in corridor.terminals.values() for each in world.equipment_at(end, corridor.largest, penalties)}
    inner = _without_nozzles(corridor, laid.body)
    found = [(laid.body, owner) for owner in world.clashes(laid.body, penalties) if owner not in own]
    found = found or [(inner, owner) for owner in world.clashes(inner, penalties)]
    return np.array([[*world.first_contact(body, owner), owner] for body, owner in found]).reshape(-1, 4)


def _without_nozzles(corridor: Corridor, body: Floats) -> Floats:
    """The pieces that do not end at a terminal."""
    terminals = np.reshape([terminal.at for terminal in corridor.terminals.values()], (-1, 3))
    apart = np.linalg.norm(body[:, A:C].reshape(-1, 2, 1, 3) - terminals, axis=3)
    return body.compress((apart > NO_LENGTH).all(axis=(1, 2)), axis=0)


def _in_track(corridor: Corridor, spot: Floats) -> str:
    """Such as " in the track T4"."""
    stretch = corridor.stretch_near(spot)
    return "" if stretch is None else f" in the track {corridor.graph.stretches[stretch].edge.id}"
