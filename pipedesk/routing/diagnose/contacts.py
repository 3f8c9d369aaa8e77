"""Where a route that was forced through things runs into them."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipedesk.model import Service
from pipedesk.routing.rules.clearance import Girth
from pipedesk.routing.search.finder import Laid
from pipedesk.routing.world.bodies import nearest_pieces
from pipedesk.routing.world.cells import shortfall_at
from pipedesk.routing.world.shapes import CLEARANCE, KIND, LOW, RADIUS, STRAIGHT, A, B, C
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World


class Contact(NamedTuple):
    owner: int
    at: Floats
    depth: float
    """About 1 for a pipe that goes right through."""
    shapes: Floats
    """Boxes to get round: that of the whole obstacle, and those of its nearest shapes."""


def contacts_of(world: World, service: Service, laid: Laid, penalties: Floats) -> list[Contact]:
    """With the owners that have a penalty. A terminal's straight is exempt from its equipment."""
    contacts, terminals = [], world.project.terminals(service).values()
    for piece in laid.body:
        minded, pipe = np.sign(penalties), replace(service.pipe(0, 1.0), diameter=2 * piece[RADIUS], insulation=0.0)
        for terminal in terminals if piece[KIND] == STRAIGHT else ():
            if min(math.dist(terminal.at, end) for end in (piece[A:B], piece[B:C])) < 1e-3:
                minded[world.equipment_at(terminal, pipe, penalties)] = 0
        contacts += [_contact(world, piece, owner) for owner in world.clashes(piece[None], minded)]
    return contacts


def _contact(world: World, piece: Floats, owner: int) -> Contact:
    only, girth = world.only([owner]), Girth(piece[RADIUS], piece[CLEARANCE])
    points = np.linspace(piece[A:B], piece[B:C], 2 + int(math.dist(piece[A:B], piece[B:C]) / piece[RADIUS]))
    at = max(points, key=lambda point: shortfall_at(world.cells, tuple(point), girth, only))
    shapes = world.body_of(owner) if owner < world.first_barrier else world.barriers[owner - world.first_barrier].shapes
    shapes = np.concatenate([shapes[:1], nearest_pieces(shapes, at[None], 2)])
    if owner >= world.first_barrier:
        shapes[0, LOW:RADIUS] = world.barrier_bounds[owner - world.first_barrier].ravel()
    return Contact(owner, at, world.penalty_on(piece[None], only), shapes)
