"""Where a valve may be: its regions, less what is outside the space or too near an obstacle."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipedesk.model import Node, Pipe, Project, Service
from pipedesk.routing.diagnose.wording import listed
from pipedesk.routing.rules.clearance import spacings_from
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.world.bodies import boxes_of, run_body
from pipedesk.routing.world.boxes import OUTWARDS
from pipedesk.routing.world.obstacles import bounds_of, overlaps, without_holes
from pipedesk.routing.world.shapes import BOX, KIND, OWNER
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

_PROBES = 7
"""Along each side of a region."""
_MOST_PIECES = 24
"""Of one region. The largest are kept."""
_ROUNDING = 1e-6


class _Clear(NamedTuple):
    boxes: Floats
    """What is left of a region."""
    losses: list[str]
    """Where the rest lies, as in "in Tank"."""


class ValveRoom:
    def __init__(self, project: Project, service: Service, world: World | None) -> None:
        """A project with no obstacles or zones needs no `world`."""
        self._space, self._service, self._world = bounds_of([project.space])[0], service, world

    def boxes_for(self, valve: Node, pipe: Pipe, radii: Sequence[float]) -> Floats:
        """Boxes in which a ball is clear, for the first of the radii that has any. Raises Unroutable if none has."""
        # Cutting out a box takes too much round its edges, so the last try is by probes alone.
        for radius, cuts_boxes in (*((radius, True) for radius in radii), (radii[-1], False)):
            ball = replace(pipe, diameter=2 * radius, insulation=0.0)
            parts = [self._clear_part(region, ball, cuts_boxes) for region in bounds_of(valve.regions or ())]
            if len(boxes := np.concatenate([part.boxes for part in parts])):
                return boxes
        where = listed(list(dict.fromkeys(loss for part in parts for loss in part.losses)))
        raise Unroutable("blocked", f"the valve {valve.id} has no room: its regions lie {where}")

    def _clear_part(self, region: Floats, ball: Pipe, cuts_boxes: bool) -> _Clear:
        # A flat space can only be meant for plans, which have no bodies.
        inside = self._space - OUTWARDS * np.where(np.ptp(self._space, axis=0) < ball.diameter, 0, ball.outer_radius)
        box = inside.clip(*region)
        if (box[0] > inside[1] + _ROUNDING).any() or (box[1] < inside[0] - _ROUNDING).any():
            return _Clear(box[None][:0], ["outside the room"])
        if not (world := self._world):
            return _Clear(box[None], [])
        penalties = world.barrier_penalties(self._service)
        is_far = ~overlaps(world.grown_barriers(ball), box)
        penalties[world.first_barrier :][is_far] = 0
        shapes = world.barrier_shapes(penalties)
        grown = boxes_of(shapes) + OUTWARDS * spacings_from(shapes, ball)[:, None, None]
        is_near = overlaps(grown, box)
        is_cut = is_near & (shapes[:, KIND] == BOX) & cuts_boxes
        pieces, owners = box[None], shapes[is_cut, OWNER].astype(int).tolist()
        if (is_near & ~is_cut).any() or world.enclosing(box[0], penalties):
            penalties[owners] = 0
            pieces, in_the_way = _probed(world, box, ball, penalties)
            owners += in_the_way
        pieces = np.concatenate([pieces[:0], *(without_holes(piece, grown[is_cut]) for piece in pieces)])
        largest_first = np.argsort(-np.ptp(pieces, axis=1).sum(axis=1), kind="stable")
        return _Clear(pieces[largest_first[:_MOST_PIECES]], [f"in {world.names[owner]}" for owner in owners])


def _probed(world: World, box: Floats, ball: Pipe, penalties: Floats) -> tuple[Floats, list[int]]:
    """Boxes of probes that are all clear, and the owners that the other probes met."""
    lines = [np.unique(np.linspace(low, high, _PROBES)) for low, high in box.T]
    clear, owners = np.zeros([len(each) for each in lines], bool), list[int]()
    for index in np.ndindex(clear.shape):
        probe = np.array([each[at] for each, at in zip(lines, index, strict=True)])
        met = world.clashes(run_body([probe, probe], ball), penalties) or world.enclosing(probe, penalties)
        clear[index] = not met
        owners += met[:1]
    pieces, left = [], clear.copy()
    while left.any():
        low = np.argwhere(left)[0]
        high = low + 1
        for step in np.eye(3, dtype=int):
            while (high + step <= clear.shape).all() and clear[tuple(map(slice, low, high + step))].all():
                high += step
        left[tuple(map(slice, low, high))] = False
        pieces.append([[each[at] for each, at in zip(lines, corner, strict=True)] for corner in (low, high - 1)])
    return np.reshape(pieces, (-1, 2, 3)), owners
