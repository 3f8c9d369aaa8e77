"""The coordinates that deserve lines, and which of them to keep where there are too many."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pipedesk.model import Pipe, Project, Service
from pipedesk.routing.rules.clearance import spacings_from
from pipedesk.routing.world.boxes import OUTWARDS
from pipedesk.routing.world.obstacles import bounds_of, nearest_first
from pipedesk.routing.world.shapes import HIGH, LOW, RADIUS
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import Openings, World

_SAME_LINE = 4e-3
"""mm."""
_MOST_OF_A_KIND = 60


def surroundings_of(world: World, service: Service, pipe: Pipe, points: Floats) -> list[Floats]:
    """For holes, obstacles and zones in turn: points through and along each, the nearest to some points first."""
    middles, sides, leads_through = passages(world, world.openings_near(points, _MOST_OF_A_KIND), pipe)
    along_barriers = world.grown_barriers(pipe)[nearest_first(world.barrier_bounds, points)[:_MOST_OF_A_KIND]]
    zones = bounds_of(zone for zone in world.project.zones if zone.kind != "forbid" and zone.applies_to(service.system))
    zones = zones[nearest_first(zones, points)[:_MOST_OF_A_KIND]]
    by_zones = np.concatenate([zones, zones + OUTWARDS * pipe.outer_radius], axis=1)
    return [
        np.concatenate([np.where(leads_through, np.nan, middles), sides], axis=1).reshape(-1, 3),
        along_barriers.reshape(-1, 3),
        by_zones.reshape(-1, 3),
    ]


def passages(world: World, openings: Openings, pipe: Pipe) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """By opening: its middle; the box between its sides and the places where a pipe is clear to turn; and its axis."""
    margins = world.spacings_for(pipe)[openings.barriers, None, None]
    leads_through = np.arange(3) == openings.axes[:, None, None]
    clear_to_turn = openings.boxes + OUTWARDS * np.maximum(margins, pipe.bend_radius)
    sides = np.where(leads_through, clear_to_turn, openings.boxes - OUTWARDS * margins)
    return openings.boxes.mean(axis=1, keepdims=True), sides, leads_through


def points_beside(pieces: Floats, pipe: Pipe) -> Floats:
    """Points at which a pipe just clears the pieces of others."""
    apart = spacings_from(pieces, pipe)[:, None]
    return np.stack([pieces[:, LOW:HIGH] - apart, pieces[:, HIGH:RADIUS] + apart], axis=1).reshape(-1, 3)


def choose_lines(
    project: Project, box: Floats, needed: Floats, kinds: Sequence[Floats], most_nodes: int
) -> list[Floats]:
    """By axis, rising coordinates inside a box. All `needed` points get lines, and then each kind in turn its next."""
    ranked = []
    for axis in range(3):
        low, high = box[:, axis]
        first, *others = (_distinct(_allowed(project, each[:, axis], axis), low, high) for each in (needed, *kinds))
        turns = np.concatenate([np.zeros(0), *(np.arange(len(each)) for each in others)])
        wanted = np.concatenate([np.zeros(0), *others])[np.argsort(turns, kind="stable")]
        ranked.append((len(first), _distinct(np.concatenate([first, wanted]), low, high)))
    most = max(len(lines) for _, lines in ranked)
    while most > 1 and np.prod([min(len(lines), max(most, least)) for least, lines in ranked]) > most_nodes:
        most -= 1
    return [np.sort(lines[: max(most, least)]) for least, lines in ranked]


def spread_out(points: Floats) -> Floats:
    """The same coordinates, with those of each axis in an order whose every start covers them evenly."""
    ordered = np.full_like(points, np.nan)
    for axis, coordinates in enumerate(points.T):
        apart = np.where(np.isnan(coordinates), -1, np.inf)
        for turn in range(len(points)):
            if apart[furthest := apart.argmax()] <= 0:
                break
            ordered[turn, axis] = coordinates[furthest]
            apart = np.fmin(apart, np.abs(coordinates - coordinates[furthest]))
    return ordered


def _allowed(project: Project, coordinates: Floats, axis: int) -> Floats:
    """On a uniform grid, the regular lines on both sides of each."""
    grid = project.grid
    if not grid.uniform:
        return coordinates
    origin = project.grid_origin[axis]
    steps = (coordinates - origin) / grid.pitch
    return np.ravel(origin + grid.pitch * np.stack([np.floor(steps + 1e-6), np.ceil(steps - 1e-6)], axis=1))


def _distinct(coordinates: Floats, low: float, high: float) -> Floats:
    """Those between two bounds, in their order, without the ones that are as good as there already."""
    inside = coordinates[(coordinates >= low - 1e-6) & (coordinates <= high + 1e-6)]
    order = np.argsort(inside, kind="stable")
    groups = np.flatnonzero(np.diff(inside[order], prepend=-np.inf) > _SAME_LINE)
    return inside[np.sort(np.minimum.reduceat(order, groups))] if len(inside) else inside
