"""Chooses the lines of a service's lattice.

Each service has its own, so a thousand nozzles off the grid add a few lines to each search rather than a thousand.
"""

from collections.abc import Sequence

import numpy as np

from pipedesk.model import Pipe, Service, Terminal
from pipedesk.routing.corridors.landmarks import points_beside
from pipedesk.routing.rules.clearance import spacing_between
from pipedesk.routing.rules.legs import elbow_to_elbow
from pipedesk.routing.search.lattice.nodes import Lattice, lattice_of
from pipedesk.routing.world.obstacles import bounds_of, nearest_first
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

SAME_LINE = 5e-4
"""mm. A terminal this near a line is on it."""
_NEAREST_BARRIERS = (10, 150)
_NEAREST_HOLES = (24, 150)
"""How many get lines along them: at first, and in a fine lattice."""
_MOST_LANES = 8
_MOST_NODES_TO_HALVE = 300_000


def choose_lattice(
    world: World,
    service: Service,
    terminals: Sequence[Terminal],
    wanted_points: Floats,
    beside: Floats | None = None,
) -> Lattice:
    """With `beside`, the pipe pieces that are in the way, it is a fine lattice: a last resort."""
    project, pipe = world.project, service.pipe()
    grid, space = project.grid, bounds_of([project.space])[0]
    low, high = space[0] + pipe.outer_radius, space[1] - pipe.outer_radius
    ends = np.array([terminal.at for terminal in terminals])
    pitch = grid.pitch
    if beside is not None and not grid.uniform and np.prod((space[1] - space[0]) / pitch) <= _MOST_NODES_TO_HALVE:
        pitch /= 2
    own = np.zeros((0, 3))
    if not grid.uniform:
        jog = elbow_to_elbow(pipe) or 2 * pipe.outer_radius
        own = np.concatenate([ends + jog, ends - jog, [low, high], *_along_surroundings(world, service, ends, beside)])
    lines_by_axis = []
    for axis, origin in enumerate(grid.origin or project.space.min):
        steps = np.arange(np.floor((low[axis] - origin) / pitch), np.ceil((high[axis] - origin) / pitch) + 1)
        lines = np.zeros(0)
        if not grid.uniform:
            lines = _merged(_merged(lines, ends[:, axis], SAME_LINE), wanted_points[:, axis].round(6), 2 * SAME_LINE)
        lines = _merged(lines, (origin + pitch * steps).round(6), SAME_LINE if grid.uniform else 10 * SAME_LINE)
        lines = _merged(lines, own[:, axis].round(6), 10 * SAME_LINE)
        lines_by_axis.append(lines[(lines >= low[axis] - SAME_LINE) & (lines <= high[axis] + SAME_LINE)])
    return lattice_of(lines_by_axis)


def has_lines_for_every_hole(world: World) -> bool:
    return len(world.holes) <= _NEAREST_HOLES[0]


def _merged(lines: Floats, extra: Floats, apart: float) -> Floats:
    """`lines`, and those of `extra` that are not as good as there already."""
    extra = np.sort(extra[np.isfinite(extra)])
    extra = np.concatenate([extra[:1], extra[1:][extra[1:] - extra[:-1] > apart]])
    is_new = lines.searchsorted(extra - apart) == lines.searchsorted(extra + apart, side="right")
    return np.sort(np.concatenate([lines, extra[is_new]]))


def _along_surroundings(world: World, service: Service, ends: Floats, beside: Floats | None) -> list[Floats]:
    """Points whose coordinates deserve lines."""
    pipe, fine = service.pipe(), beside is not None
    radius, needed = pipe.outer_radius, world.spacings_for(pipe)[:, None]
    near = nearest_first(world.barrier_bounds, ends)[: _NEAREST_BARRIERS[fine]]
    points = [world.barrier_bounds[near, 0] - needed[near], world.barrier_bounds[near, 1] + needed[near]]
    holes = nearest_first(world.holes, ends)[: _NEAREST_HOLES[fine]]
    margins = [needed[world.barriers_cut_by[hole]].max(initial=radius) for hole in holes.tolist()]
    points.append(_lanes_through(world.holes[holes], np.array(margins)[:, None], pipe))
    for barrier in near.tolist():
        if len(openings := world.barriers[barrier].openings[: _NEAREST_HOLES[fine]]):
            widths = np.median(openings[:, 1] - openings[:, 0], axis=1)
            is_narrow = widths < 2 * (needed[barrier, 0] + world.project.grid.pitch)
            points.append(_lanes_through(openings[is_narrow], needed[barrier], pipe))
    zones = bounds_of(zone for zone in world.project.zones if zone.kind != "forbid" and zone.applies_to(service.system))
    zones = zones[nearest_first(zones, ends)[: _NEAREST_HOLES[fine]]]
    points.append(np.where(zones[:, 1] - zones[:, 0] < 2 * world.project.grid.pitch, zones.mean(axis=1), np.nan))
    if beside is not None:
        points.append(points_beside(beside, pipe))
    return points


def _lanes_through(holes: Floats, margins: Floats, pipe: Pipe) -> Floats:
    """The middle and the edges of each hole, and in a small one the lanes that pack it with pipes of this size."""
    first, last = holes[:, 0] + margins, holes[:, 1] - margins
    apart = spacing_between(pipe, pipe)
    is_small = last - first < _MOST_LANES * apart
    lanes = np.where(is_small, first + apart * np.arange(1, _MOST_LANES)[:, None, None], np.nan)
    lanes = np.concatenate([[first, last, np.where(is_small, holes.mean(axis=1), np.nan)], lanes])
    return np.where((lanes >= first - 1e-6) & (lanes <= last + 1e-6), lanes, np.nan).reshape(-1, 3)
