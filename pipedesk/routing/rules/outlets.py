"""How a pipe can leave a terminal that is on, in or near its equipment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipedesk.model import Pipe, Terminal
from pipedesk.routing.rules.legs import least_cosine, shortest_leg
from pipedesk.routing.world.bodies import run_body
from pipedesk.routing.world.vectors import HEADINGS, Floats
from pipedesk.routing.world.world import World


@dataclass(frozen=True)
class Outlet:
    """One direction from a terminal."""

    direction: Floats
    way_out: float
    """How far the pipe goes before it is clear of the terminal's equipment."""
    exempt: float
    """How far it goes before it is inside the space too. From there on every rule holds."""
    straight: float
    """How far it goes before a fitting may begin."""
    first_corner: float
    """How far it goes before it can turn a square corner."""
    blockers: list[int]
    """Other barriers that stand in the way out."""
    burrows: bool
    """Whether it goes into the equipment, or further through it than another direction would."""


def headings_from(terminal: Terminal, skew: float) -> Floats:
    """The axes along which a pipe may leave a terminal. There are none if it is more than `skew` radians off them."""
    if not terminal.direction:
        return HEADINGS
    return HEADINGS.compress(HEADINGS @ terminal.direction >= least_cosine(skew), axis=0)


def outlets_of(
    world: World, terminal: Terminal, pipe: Pipe, penalties: Floats, directions: Floats, far_end: Terminal | None = None
) -> list[Outlet]:
    """`far_end` is that of a plain pipe, whose straight may end there before it is clear of its equipment."""
    start, found = np.array(terminal.at), []
    equipment = world.equipment_at(terminal, pipe, penalties)
    others = np.where(np.isinf(penalties), penalties, 0.0)
    others[: world.first_barrier] = others[equipment] = 0
    for direction in directions:
        way_out = world.way_out(start, direction, pipe, equipment) if equipment else 0.0
        exempt, in_the_way = max(way_out, _way_in(world, start, direction, pipe)), others
        ahead = float(direction @ (far_end.at - start)) if far_end else 0.0
        if (
            far_end
            and ahead < exempt
            and ahead > least_cosine(world.project.allowed_skew) * math.dist(far_end.at, start)
        ):
            way_out, exempt, in_the_way = min(way_out, ahead), ahead, others.copy()
            in_the_way[world.equipment_at(far_end, pipe, penalties)] = 0
        blockers = world.clashes(run_body([start, start + exempt * direction], pipe), in_the_way) if exempt > 0 else []
        found.append((direction, way_out, max(exempt, 0.0), blockers))
    shortest = min((way_out for _, way_out, _, blockers in found if not blockers), default=0.0)
    return [
        Outlet(
            direction=direction,
            way_out=way_out,
            exempt=exempt,
            straight=shortest_leg(pipe.min_straight, 0.0, 0.0, exempt),
            first_corner=shortest_leg(pipe.min_straight, 0.0, pipe.bend_radius, exempt),
            blockers=blockers,
            burrows=way_out > shortest + 1e-3 and world.pierces(start, start + way_out * direction, equipment),
        )
        for direction, way_out, exempt, blockers in found
    ]


def lead_of(terminal: Terminal, pipe: Pipe, outlets: Sequence[Outlet]) -> Floats:
    """The body that every route has at a terminal."""
    at = np.array(terminal.at)
    return run_body([at, at + outlets[0].straight * outlets[0].direction if len(outlets) == 1 else at], pipe)


def _way_in(world: World, start: Floats, direction: Floats, pipe: Pipe) -> float:
    """How far a straight goes before the pipe is inside the space. Only the straight is exempt, not the elbow."""
    space = world.project.space
    faces = np.where(direction > 0, np.add(space.min, pipe.outer_radius), np.subtract(space.max, pipe.outer_radius))
    moving = np.abs(direction) > 1e-9
    return float(((faces - start)[moving] / direction[moving]).max())
