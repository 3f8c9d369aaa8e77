"""Why a planned service could not be laid, in a designer's words."""

from pipedesk.routing.corridors.tracks.corridor import Corridor
from pipedesk.routing.diagnose.contacts import contacts_of
from pipedesk.routing.diagnose.wording import at_terminal, covered, listed, mm, needed_mm
from pipedesk.routing.plan.skeleton import Limb
from pipedesk.routing.rules.legs import elbow_to_elbow
from pipedesk.routing.search.finder import Laid, Unroutable
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World


def no_way_in_tracks(
    world: World, corridor: Corridor, limb: Limb, penalties: Floats, forced: Laid | None
) -> Unroutable:
    """`forced` is a way through the things that stand still, if there is even that."""
    passed = (node for node in (limb.upper, limb.lower) if node in corridor.terminals and node not in corridor.ends)
    if why := covered(world, (corridor.terminals[node] for node in passed), limb.pipe, penalties):
        return why
    if contacts := contacts_of(world, corridor.service, forced, penalties) if forced else []:
        terminals, owners = list(corridor.terminals.values()), list(dict.fromkeys(each.owner for each in contacts))
        assert forced
        place = at_terminal(world, forced.body, owners[0], terminals, corridor.largest) or _in_track(
            corridor, contacts[0].at
        )
        others = f", and by {listed([world.names[owner] for owner in owners[1:]], 12)}" if owners[1:] else ""
        return Unroutable("blocked", f"blocked by {world.names[owners[0]]}{place}{others}")
    ends = [corridor.label_of(node) for node in (limb.upper, limb.lower)]
    tracks = corridor.graph.track_ids(corridor.stretches[limb])
    where = f"in {listed(tracks)}" if tracks else f"at {corridor.graph.vertices[corridor.vertices[limb][0]].id}"
    jog = needed_mm(elbow_to_elbow(limb.pipe))
    return Unroutable(
        "blocked",
        f"no room was found for its fittings between {ends[0]} and {ends[1]}, {where}. Its elbows need {jog} mm "
        f"from corner to corner, and the turning room is {mm(corridor.project.tracks.turning_room)} mm",
    )


def _in_track(corridor: Corridor, spot: Floats) -> str:
    """Such as " in the track T4"."""
    stretch = corridor.stretch_near(spot)
    return "" if stretch is None else f" in the track {corridor.graph.stretches[stretch].edge.id}"
