"""How a pipe can leave a terminal that is on, in or near its equipment."""

from dataclasses import dataclass

import numpy as np

from pipedesk.model import Pipe, Terminal
from pipedesk.routing.world.bodies import run_body
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World


@dataclass(frozen=True)
class Outlet:
    """One direction from a terminal."""

    direction: Floats
    way_out: float
    """How far the pipe goes before it is clear of the terminal's equipment."""
    exempt: float
    """How far it goes before it is inside the space too. From there on every rule holds."""
    first_corner: float
    """How far it goes before it can turn a square corner."""
    blockers: list[int]
    """Other barriers that stand in the way out."""
    burrows: bool
    """Whether it goes into the equipment, or further through it than another direction would."""


def outlets_of(world: World, terminal: Terminal, pipe: Pipe, penalties: Floats, directions: Floats) -> list[Outlet]:
    start = np.array(terminal.at)
    equipment = world.equipment_at(terminal, pipe, penalties)
    others = penalties.copy()
    others[: world.first_barrier] = others[equipment] = 0
    ways_out = [world.way_out(start, direction, pipe, equipment) if equipment else 0.0 for direction in directions]
    exempts = [max(out, _way_in(world, start, way, pipe)) for way, out in zip(directions, ways_out, strict=True)]
    blockers = [
        world.clashes(run_body([start, start + exempt * direction], pipe), others) if exempt else []
        for direction, exempt in zip(directions, exempts, strict=True)
    ]
    shortest = min((way for way, blocked in zip(ways_out, blockers, strict=True) if not blocked), default=0.0)
    return [
        Outlet(
            direction=direction,
            way_out=way_out,
            exempt=exempt,
            first_corner=pipe.bend_radius + max(exempt, pipe.min_straight),
            blockers=blocked,
            burrows=way_out > shortest + 1e-3 and world.pierces(start, start + way_out * direction, equipment),
        )
        for direction, way_out, exempt, blocked in zip(directions, ways_out, exempts, blockers, strict=True)
    ]


def _way_in(world: World, start: Floats, direction: Floats, pipe: Pipe) -> float:
    """How far a straight goes before the pipe is inside the space. Only the straight is exempt, not the elbow."""
    space = world.project.space
    faces = np.where(direction > 0, np.add(space.min, pipe.outer_radius), np.subtract(space.max, pipe.outer_radius))
    moving = np.abs(direction) > 1e-9
    return float(((faces - start)[moving] / direction[moving]).max())
