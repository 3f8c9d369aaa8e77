"""Hands out lanes in a crowded hole.

Pipes that settle one by one leave gaps that nobody fits, and closing those takes several moves at once.
So the hole is packed as a whole, and each pipe's lane is kept free for it while they sort out their approaches.
"""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from pipedesk.model import Pipe
from pipedesk.routing.negotiation.layout import Layout
from pipedesk.routing.rules.clearance import girth_of, spacing, spacing_between
from pipedesk.routing.world.bodies import boxes_of, run_body
from pipedesk.routing.world.obstacles import overlapping
from pipedesk.routing.world.vectors import Floats

_CROWDED = 0.25
"""The share of a hole that its pipes fill."""


class HoleLanes:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._packed: set[int] = set()
        self._lanes: dict[int, list[Floats]] = {}

    def pack(self, clashing: Collection[int]) -> bool:
        """Packs each crowded hole that has a clash, once. False if there is none."""
        layout, packed_before = self._layout, len(self._packed)
        if layout.world.project.grid.uniform:
            return False
        for opening, axis, barrier, hole in zip(*layout.world.openings, strict=True):
            users = [
                owner
                for owner, laid in layout.laid.items()
                if layout.finders[owner].service.domain == "grid" and len(overlapping(boxes_of(laid.body), opening))
            ]
            if hole not in self._packed and sum(owner in clashing for owner in users) > 1:
                users = layout.in_turn(users)
                pipes = [layout.finders[owner].service.pipe() for owner in users]
                for user, lane in _lanes(opening, axis, pipes, layout.world.barrier_clearances[barrier]):
                    self._packed.add(hole)
                    self._lanes.setdefault(users[user], []).append(lane)
                    layout.finders[users[user]].widen([], [lane])
        layout.keep_free(dict(self._lanes))
        return len(self._packed) > packed_before


def _lanes(opening: Floats, axis: int, pipes: Sequence[Pipe], wall_clearance: float) -> Iterator[tuple[int, Floats]]:
    """Packs from one corner, in rows."""
    low, high = np.delete(opening, axis, axis=1)
    if sum(pipe.fill for pipe in pipes) < _CROWDED * np.prod(high - low):
        return
    placed: list[tuple[Floats, Pipe]] = []
    for number, pipe in enumerate(pipes):
        margin = spacing(girth_of(pipe), 0.0, wall_clearance)
        centres = np.array([centre for centre, _ in placed]).reshape(-1, 2)
        gaps = np.array([spacing_between(pipe, other) for _, other in placed])
        columns, rows = np.sort(np.vstack([low + margin, centres + gaps[:, None]]), axis=0).T
        spots = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2)
        is_free = (np.linalg.norm(spots[:, None] - centres, axis=2) >= gaps - 1e-6).all(axis=1)
        is_free &= (spots <= high - margin + 1e-6).all(axis=1)
        if is_free.any():
            placed.append((spots[is_free][0], pipe))
            reach = margin + pipe.bend_radius
            ends = (opening[0, axis] - reach, opening[1, axis] + reach)
            yield number, run_body([np.insert(placed[-1][0], axis, end) for end in ends], pipe)
