"""Proofs that no pipe gets from one terminal to another, however it turns."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from pipedesk.compiled import lean_kernel
from pipedesk.model import Pipe, Terminal
from pipedesk.routing.plan.writing import point_of
from pipedesk.routing.rules.clearance import Girth, girth_of
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.frontier import LABELS, QUEUED, STATE, Frontier, add_label, is_settled, pop, reset, settle
from pipedesk.routing.world.bodies import boxes_of
from pipedesk.routing.world.boxes import inner_space
from pipedesk.routing.world.cells import Cells, shortfall_at
from pipedesk.routing.world.meshes import NO_BOXES
from pipedesk.routing.world.obstacles import nearest_first
from pipedesk.routing.world.shapes import BOX, KIND
from pipedesk.routing.world.vectors import Floats, Integers, Vector, moved
from pipedesk.routing.world.world import World

_MOST_CELLS = 4_000_000
_MOST_VOXELS = 400_000
_VOXELS_A_SLICE = 20_000
_SHORT = 2e-3
"""mm by which a pipe may be too near and still pass the checker, and a little more."""
_BITS = 20
_OPEN, _SEALED, _UNFINISHED = range(3)


def are_separated(
    context: SearchContext, pipe: Pipe, terminals: Sequence[Terminal], penalties: Floats, near: Floats
) -> bool:
    """Whether what has a penalty cuts some of the terminals off from others. `near` is about where that would be."""
    world, room = context.world, inner_space(context.world.project, pipe.outer_radius - _SHORT)
    terminals = [x for x in terminals if (np.abs(x.at - np.clip(x.at, *room)) <= pipe.outer_radius).all()]
    if len(terminals) < 2:
        return False
    places = np.clip([terminal.at for terminal in terminals], *room)
    equipment = [world.equipment_at(terminal, pipe, penalties) for terminal in terminals]
    passed = [
        owner for terminal, own in zip(terminals, equipment, strict=True) if not terminal.direction for owner in own
    ]
    nearest = int(np.abs(places[:, None] - near).sum(axis=2).min(axis=1).argmin())
    minded = penalties.copy()
    minded[[owner for own in equipment for owner in own]] = 0
    if _boxes_separate(world, pipe, places, minded, room, near):
        return True
    furthest, minded = int(np.abs(places - places[nearest]).sum(axis=1).argmax()), penalties.copy()
    minded[[*passed, *equipment[nearest], *equipment[furthest]]] = 0
    ends = places[[nearest, furthest]]
    return any(_is_sealed_in(context, pipe, start, goal, minded, room) for start, goal in (ends, ends[::-1]))


def _boxes_separate(world: World, pipe: Pipe, places: Floats, penalties: Floats, room: Floats, near: Floats) -> bool:
    """No centre line enters a box that is grown along one axis. The faces of such boxes cut the room into cells."""
    blocks, margins = [NO_BOXES], [np.zeros(0)]
    for number in nearest_first(world.barrier_bounds, near)[:40].tolist():
        if penalties[world.first_barrier + number]:
            barrier = world.barriers[number]
            blocks.append(
                barrier.blocks if barrier.is_solid_skin else boxes_of(barrier.shapes[barrier.shapes[:, KIND] == BOX])
            )
            margins.append(np.full(len(blocks[-1]), world.spacings_for(pipe)[number] - _SHORT))
    growth = np.concatenate(margins)[:, None, None] * np.maximum(np.eye(3), 1e-6)
    grown = np.stack([np.concatenate(blocks)[:, :1] - growth, np.concatenate(blocks)[:, 1:] + growth], axis=2).clip(
        *room
    )
    while (
        math.prod(map(len, lines := [np.union1d(grown[..., axis], room[:, axis]) for axis in range(3)])) > _MOST_CELLS
    ):
        grown = grown[: 3 * len(grown) // 4]
    is_free = np.ones([len(each) - 1 for each in lines], bool)
    for box in grown.reshape(-1, 2, 3):
        is_free[tuple(slice(*np.searchsorted(each, sides)) for each, sides in zip(lines, box.T, strict=True))] = False
    cells = tuple(np.searchsorted(each[1:-1], at) for each, at in zip(lines, places.T, strict=True))
    return is_free.size > 0 and len(set(scipy.ndimage.label(is_free)[0][cells].tolist()) - {0}) > 1


def _is_sealed_in(
    context: SearchContext, pipe: Pipe, start: Floats, goal: Floats, penalties: Floats, room: Floats
) -> bool:
    """For any shapes, by a flood of voxels. One is shut if all of it is too near something, so walls leave no gaps."""
    world, girth = context.world, girth_of(pipe)
    size = (
        float(
            world.spacings_for(pipe)[penalties[world.first_barrier :] > 0].min(
                initial=pipe.outer_radius + pipe.clearance
            )
        )
        / 1.8
    )
    if np.ptp(room, axis=0).max() / size >= 1 << (_BITS - 1):
        return False
    box, target = (np.floor((x - start) / size + 0.5).astype(np.int64) + (1 << (_BITS - 1)) for x in (room, goal))
    origin = point_of(start - size * (1 << (_BITS - 1)))
    for done in range(0, _MOST_VOXELS, _VOXELS_A_SLICE):
        verdict = _flood(context.frontier, world.cells, girth, penalties, origin, size, box, target, done == 0)
        context.effort.spend(_VOXELS_A_SLICE)
        if verdict != _UNFINISHED:
            return verdict == _SEALED
    return False


@lean_kernel
def _flood(
    frontier: Frontier,
    cells: Cells,
    girth: Girth,
    penalties: Floats,
    origin: Vector,
    size: float,
    box: Integers,
    target: Integers,
    is_new: bool,
) -> int:
    """From the middle voxel, those nearest the target first."""
    mask, middle = (1 << _BITS) - 1, 1 << (_BITS - 1)
    if is_new:
        reset(frontier)
        add_label(frontier, (middle << _BITS | middle) << _BITS | middle, 0, 0, 0.0, 0.0)
    for _ in range(_VOXELS_A_SLICE):
        if frontier.counts[QUEUED] == 0:
            return _SEALED
        voxel = frontier.labels[pop(frontier)[0], STATE]
        x, y, z = voxel >> 2 * _BITS, voxel >> _BITS & mask, voxel & mask
        if (
            shortfall_at(cells, moved(origin, (1.0 * x, 1.0 * y, 1.0 * z), size), girth, penalties)
            > 0.87 * size + _SHORT
        ):
            continue
        away = abs(x - target[0]) + abs(y - target[1]) + abs(z - target[2])
        if away == 0:
            return _OPEN
        for axis in range(3):
            for step in (-1, 1):
                onward = voxel + (step << _BITS * (2 - axis))
                if box[0, axis] <= (x, y, z)[axis] + step <= box[1, axis] and not is_settled(frontier, onward):
                    add_label(frontier, onward, 0, 0, 0.0, 1.0 * away)
                    settle(frontier, frontier.counts[LABELS] - 1, onward)
    return _UNFINISHED
