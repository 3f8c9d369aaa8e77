"""Where the lead between a terminal and its track can get past obstacles."""

import numpy as np

from pipedesk.routing.corridors.tracks.corridor import Corridor
from pipedesk.routing.world.boxes import OUTWARDS
from pipedesk.routing.world.obstacles import nearest_first, overlapping, overlaps
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

_MOST_BARRIERS, _MOST_HOLES = 3, 2


def points_round_lead(world: World, corridor: Corridor, node: str, penalties: Floats) -> Floats:
    """Corners that just clear the nearest barriers, and the middles of the nearest holes, within the turning room."""
    pipe, ends = corridor.limbs_at[node][0].pipe, np.array([corridor.terminals[node].at, corridor.point_of(node)])
    around = np.sort(ends, axis=0) + OUTWARDS * corridor.project.tracks.turning_room
    boxes = world.grown_barriers(pipe)
    boxes = boxes[overlaps(boxes, around) & (penalties[world.first_barrier :] > 0)]
    holes = overlapping(world.holes, around)
    corners = boxes[nearest_first(boxes, ends)[:_MOST_BARRIERS]].reshape(-1, 3)
    points = np.concatenate([corners, holes[nearest_first(holes, ends)[:_MOST_HOLES]].clip(*around).mean(axis=1)])
    return np.where((around[0] <= points) & (points <= around[1]), points, ends[0])
