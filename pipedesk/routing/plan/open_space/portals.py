"""Portals: points in the holes and at their mouths, which join the compartments of a coarse lattice."""

from itertools import product

import numpy as np
import scipy

from pipedesk.compiled import lean_kernel
from pipedesk.model import Pipe
from pipedesk.routing.corridors.landmarks import passages
from pipedesk.routing.rules.clearance import Girth, girth_of
from pipedesk.routing.world.cells import Cells, penalty_on
from pipedesk.routing.world.shapes import straight
from pipedesk.routing.world.vectors import Floats, Integers, vector_at
from pipedesk.routing.world.world import World

_LANES = np.array(sorted(product((0.5, 0.0, 1.0), repeat=3), key=lambda shares: -shares.count(0.5)))
"""Where a pipe is tried in an opening, the middle first."""
_NEIGHBOURS = 4
_ALONG_AN_AXIS = 0.02
"""What a distance counts as where it takes no elbow."""


def portals_near(world: World, pipe: Pipe, penalties: Floats, points: Floats, most: int) -> Floats:
    """Of so many openings near some points. Each has them on its freest lane, if the pipe fits at all."""
    _, sides, leads_through = passages(world, world.openings_near(points, most), pipe)
    lanes = sides[:, :1] + np.where(leads_through, 0.5, _LANES) * (sides[:, 1:] - sides[:, :1])
    prices = _prices_at(world, lanes.reshape(-1, 3), pipe, penalties).reshape(lanes.shape[:2])
    middles = np.take_along_axis(lanes, prices.argmin(axis=1)[:, None, None], axis=1)
    portals = np.concatenate([middles, np.where(leads_through, sides, middles)], axis=1)
    portals = portals[prices.min(axis=1) < np.inf].reshape(-1, 3)
    portals = portals[np.sort(np.unique(portals.round(), axis=0, return_index=True)[1])]
    return np.compress(_prices_at(world, portals, pipe, penalties) < np.inf, portals, axis=0)


def neighbouring(points: Floats) -> Integers:
    """Pairs of points that are near each other, or nearly in line."""
    pairs = [np.zeros((0, 2), np.int64)]
    for scales in (np.ones(3), *np.where(np.eye(3), _ALONG_AN_AXIS, 1.0)) if len(points) > 1 else ():
        ranks = range(2, min(len(points), _NEIGHBOURS + 1) + 1)
        _, others = scipy.spatial.KDTree(points * scales).query(points * scales, list(ranks), p=1)
        pairs.append(np.stack([np.arange(len(points)).repeat(len(ranks)), others.ravel()], axis=1))
    return np.unique(np.sort(np.concatenate(pairs), axis=1), axis=0)


def _prices_at(world: World, points: Floats, pipe: Pipe, penalties: Floats) -> Floats:
    prices = np.empty(len(points))
    _price_points(world.cells, np.ascontiguousarray(points), girth_of(pipe), penalties, prices)
    return prices


@lean_kernel
def _price_points(cells: Cells, points: Floats, girth: Girth, penalties: Floats, prices: Floats) -> None:
    for point in range(len(points)):
        at = vector_at(points, point, 0)
        prices[point] = penalty_on(cells, straight(at, at), girth, penalties)
