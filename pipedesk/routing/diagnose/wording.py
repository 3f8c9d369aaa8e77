"""Phrases that the reasons of unrouted services share."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from pipedesk.model import Pipe, Terminal
from pipedesk.model.results import gap_above
from pipedesk.routing.rules.legs import elbow_to_elbow
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.world.bodies import within_reach
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World


def mm(length: float) -> str:
    """A length that is there: rounded down, so that it never reads as enough when it is not."""
    return f"{math.floor(length * 10 + 1e-6) / 10:.10g}"


def needed_mm(length: float) -> str:
    return f"{math.ceil(length * 10 - 1e-6) / 10:.10g}"


def at_most_above(cost: float, bound: float) -> str:
    return f"at most {gap_above(cost, bound)} above the best"


def listed(names: Sequence[str], most: int = 4) -> str:
    shown = [*names[: most - 1], f"{len(names) - most + 1} others"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def named(names: Iterable[str]) -> str:
    """Such as `"A", "B" and "C"`. A long list ends with how many more there are."""
    return listed([f'"{name}"' for name in dict.fromkeys(names)], 12)


def the(noun: str, names: Iterable[str]) -> str:
    """Such as `the track "T1"` or `the tracks "T1" and "T2"`."""
    distinct = list(dict.fromkeys(names))
    return f"the {noun}{'s' if len(distinct) > 1 else ''} {named(distinct)}"


def area(square_mm: float) -> str:
    return f"{square_mm:,.0f} mm²" if square_mm >= 100 else f"{square_mm:.3g} mm²"


def at_terminal(world: World, body: Floats, owner: int, terminals: Sequence[Terminal], pipe: Pipe) -> str:
    """Such as " at the nozzle P-101/N2", if the body meets the owner within an elbow of a terminal."""
    only = world.only([owner])
    reach = elbow_to_elbow(pipe) + 2 * pipe.outer_radius
    for terminal in terminals:
        if world.clashes(within_reach(body, np.array(terminal.at), reach), only):
            return f" at the nozzle {terminal.label}"
    return ""


def covered(world: World, waypoints: Iterable[Terminal], pipe: Pipe, penalties: Floats) -> Unroutable | None:
    """Why a service found no way, if something stands where it has to pass."""
    for waypoint in waypoints:
        if owners := world.equipment_at(waypoint, pipe, penalties):
            names = listed([world.names[owner] for owner in owners])
            return Unroutable("blocked", f"its waypoint {waypoint.label} is in or too near {names}. Move it clear")
    return None
