"""The lines on which a run is searched for: through its ends, beside what is in its way, and through holes."""

import math
from typing import NamedTuple

import numpy as np

from pipedesk.compiled import kernel
from pipedesk.routing.free_pipes.lattice import UNKNOWN, Lattice
from pipedesk.routing.free_pipes.legs import IN_LINE, WIDEST_BEND, End, Task
from pipedesk.routing.world.obstacles import nearest_first
from pipedesk.routing.world.shapes import CLEARANCE, HIGH, LOW, RADIUS, distance_to, shape_in
from pipedesk.routing.world.vectors import Floats, distance, heading, moved, vector_at
from pipedesk.routing.world.world import World


class Reach(NamedTuple):
    """How hard a search looks."""

    jogs: float
    share: float
    """Its window is so many jogs, and this share of the run's length, wider than the run."""
    things: int
    holes: int
    even_lines: int
    most_lines: int
    """On one axis, besides those that the ends need."""
    labels: int
    heuristic_weight: float


REACHES = (
    Reach(3, 0.0, 4, 0, 3, 11, 12_000, 1.0),
    Reach(6, 0.5, 10, 2, 5, 18, 150_000, 1.3),
    Reach(math.inf, 0.0, 30, 6, 9, 34, 1_000_000, 1.6),
)
_PROBES = 24
_ASIDE = 1e-3
"""mm added to a gap, so that rounding never shuts a line."""


def side_step(task: Task) -> float:
    """The least step sideways that two elbows make, and that clears another such pipe."""
    return max(2 * task.bend_radius + task.min_straight, 2.1 * task.girth.radius + task.girth.clearance)


def exempt_straight(end: End) -> float:
    """How far a run must go straight to leave its equipment. One that passes through a terminal need not."""
    return end.exempt if end.exempt < math.inf else 0.0


def lattice_for(world: World, task: Task, guide: Floats, reach: Reach) -> Lattice:
    """`guide` is the way that the run took before, or was planned on."""
    start, goal, jog = np.array(task.start.at), np.array(task.goal.at), side_step(task)
    ends, leads = np.array([start, goal]), [_leads(task, task.start), _leads(task, task.goal)]
    needed = np.concatenate([ends, *leads, guide[1:-1]])
    wanted = np.concatenate(
        [
            ends + jog,
            ends - jog,
            _through_holes(world, task, ends, reach.holes),
            _beside_things(world, task, guide, reach.things),
            np.linspace(task.window[0], task.window[1], reach.even_lines),
            *(
                (end.at + sign * _stub(task, end) * np.ones((1, 3)))
                for end in (task.start, task.goal)
                for sign in (1, -1)
            ),
        ]
    )
    (low, high), most = task.window, reach.most_lines
    lines = [
        _lines(needed[:, axis].copy(), wanted[:, axis].copy(), low[axis], high[axis], jog / 16, most)
        for axis in range(3)
    ]
    x, y, z = map(len, lines)
    points = np.empty((x, y, z, 3))
    points[..., 0], points[..., 1], points[..., 2] = lines[0][:, None, None], lines[1][:, None], lines[2]
    marks = np.concatenate([ends, leads[1]])
    at = [np.searchsorted(lines[axis], marks[:, axis]) for axis in range(3)]
    numbers = (at[0] * y + at[1]) * z + at[2]
    states, detours = np.full(x * y * z, UNKNOWN, np.int8), np.zeros(x * y * z)
    return Lattice(points.reshape(-1, 3), (x, y, z), int(numbers[0]), int(numbers[1]), numbers[2:], states, detours)


def _stub(task: Task, end: End) -> float:
    """From an end to the nearest square corner."""
    return max(end.arm + task.min_straight, exempt_straight(end), task.girth.radius / 2) + task.bend_radius + _ASIDE


def _leads(task: Task, end: End) -> Floats:
    """Corners on the way out of an end that has one. On a skew way, no other lines cross."""
    if not end.turn_price:
        return np.zeros((0, 3))
    at, way, radius = np.array(end.at), np.array(end.way), task.bend_radius
    moving = np.abs(way) > 1e-9
    faces = np.where(way > 0, task.space[0] + task.girth.radius, task.space[1] - task.girth.radius)
    way_in = float(((faces - at)[moving] / way[moving]).max())
    square = max(_stub(task, end), way_in + radius + _ASIDE)
    lengths = [square]
    if np.abs(way).max() < IN_LINE or not task.along_axes:
        lengths.append(square + radius * (math.tan(WIDEST_BEND / 2) - 1))
    if np.abs(way).max() < IN_LINE:
        lengths += [square - 0.55 * radius, square + 2 * side_step(task)]
    return np.asarray(at + np.array(lengths)[:, None] * np.where(moving, way, 0.0))


def _through_holes(world: World, task: Task, ends: Floats, most: int) -> Floats:
    holes = world.holes[nearest_first(world.holes, ends)[:most]] if most else world.holes[:0]
    gap = task.girth.radius + task.girth.clearance + _ASIDE
    low, high, outside = holes[:, 0], holes[:, 1], gap + task.bend_radius
    return np.stack([(low + high) / 2, low - outside, high + outside, low + gap, high - gap], axis=1).reshape(-1, 3)


def _beside_things(world: World, task: Task, guide: Floats, most: int) -> Floats:
    """The faces of what is nearest the guide, moved out by the gap needed. An obstacle counts as one box."""
    barriers = np.flatnonzero(task.penalties[world.first_barrier :])
    boxes = np.zeros((len(barriers) + len(task.cost_model.avoided), task.own.shape[1]))
    boxes[:, LOW:RADIUS] = np.concatenate([world.barrier_bounds[barriers], task.cost_model.avoided]).reshape(-1, 6)
    boxes[: len(barriers), CLEARANCE] = world.barrier_clearances[barriers]
    things = np.concatenate([boxes, world.pipes_within(task.window, task.penalties), task.own])
    return _faces_of_nearest(things, guide, task.girth.radius, task.girth.clearance, most)


@kernel
def _faces_of_nearest(things: Floats, guide: Floats, radius: float, clearance: float, most: int) -> Floats:
    gaps = np.full(len(things), math.inf)
    probes = max(2, _PROBES // (len(guide) - 1))
    for leg in range(len(guide) - 1):
        start, end = vector_at(guide, leg, 0), vector_at(guide, leg + 1, 0)
        for probe in range(probes):
            at = moved(start, heading(start, end), distance(start, end) * (probe + 0.5) / probes)
            for row in range(len(things)):
                gaps[row] = min(gaps[row], distance_to(shape_in(things, row), at))
    faces = np.full((2 * most, 3), math.nan)
    for number in range(min(most, len(things))):
        row = int(np.argmin(gaps))
        gaps[row] = math.inf
        gap = things[row, RADIUS] + radius + max(things[row, CLEARANCE], clearance) + _ASIDE
        for axis in range(3):
            faces[2 * number, axis] = things[row, LOW + axis] - gap
            faces[2 * number + 1, axis] = things[row, HIGH + axis] + gap
    return faces


@kernel
def _lines(needed: Floats, wanted: Floats, low: float, high: float, spacing: float, most: int) -> Floats:
    """All that are needed, then the first few of those wanted that are in the window and not next to another."""
    lines, count = np.empty(len(needed) + most), 0
    for number in range(len(needed) + len(wanted)):
        is_needed = number < len(needed)
        line = needed[number] if is_needed else wanted[number - len(needed)]
        is_taken = is_needed or (low <= line <= high and most > 0)
        place = 0
        for other in range(count):
            is_taken &= abs(lines[other] - line) > (0.0 if is_needed else spacing)
            place += lines[other] < line
        if is_taken:
            for other in range(count, place, -1):
                lines[other] = lines[other - 1]
            lines[place], count, most = line, count + 1, most - (not is_needed)
    return lines[:count].copy()
