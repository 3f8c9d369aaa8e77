"""The heuristic: a lower bound on the cost from any state to the goal, which knows about walls and elbows.

It is the exact cost on a coarse lattice, under easier rules: sharp corners, no shortest leg, no other pipes
and only the boxes that matter most. The coarse lines include both sides of everything that the heuristic knows.
So a route between them can be slid onto them at no extra cost on average, and interpolation never overestimates.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedesk.compiled import brief_kernel, lean_kernel
from pipedesk.model import BoxObstacle, Pipe
from pipedesk.routing.control import Clock
from pipedesk.routing.rules.costs import CostModel, corner_cost, leg_cost, relaxed
from pipedesk.routing.search.lattice.leads import Leads
from pipedesk.routing.search.lattice.nodes import NO_LINE, Lattice, Node, lattice_of, on_line, position
from pipedesk.routing.world.obstacles import bounds_of, detours_to, overlapping, without_holes
from pipedesk.routing.world.shapes import BOX, HIGH, KIND, LOW, OWNER
from pipedesk.routing.world.vectors import Floats, Integers
from pipedesk.routing.world.world import World

NO_WAY = 1e200
"""Stands for infinity, which interpolation would turn into NaN."""
_COARSE_NODES = 10_000
_MOST_COARSE_NODES = 60_000
_MOST_BOXES = 96
_MOST_BARRIERS = 500
"""That are read for boxes."""
_NICK = 1 - math.sqrt(0.5)
"""How far a corner stands off its arc along each of two axes, in bend radii."""


class Heuristic(NamedTuple):
    costs: Floats
    """By coarse node and heading."""
    below: Integers
    """By axis and fine line, the coarse line at or below it."""
    share: Floats
    """By axis and fine line, how far it is towards the next coarse line."""


@lean_kernel
def estimate(heuristic: Heuristic, node: Node, heading: int) -> float:
    x, y, z = heuristic.below[0, node[0]], heuristic.below[1, node[1]], heuristic.below[2, node[2]]
    u, v, w = heuristic.share[0, node[0]], heuristic.share[1, node[1]], heuristic.share[2, node[2]]
    costs, x1, y1, z1 = heuristic.costs, x + (u > 0), y + (v > 0), z + (w > 0)
    low_low = (1 - w) * costs[x, y, z, heading] + w * costs[x, y, z1, heading]
    low_high = (1 - w) * costs[x, y1, z, heading] + w * costs[x, y1, z1, heading]
    high_low = (1 - w) * costs[x1, y, z, heading] + w * costs[x1, y, z1, heading]
    high_high = (1 - w) * costs[x1, y1, z, heading] + w * costs[x1, y1, z1, heading]
    return float((1 - u) * ((1 - v) * low_low + v * low_high) + u * ((1 - v) * high_low + v * high_high))


class Walls:
    """The boxes of a world that a heuristic can know: shrunk so that no corner or leg of a valid pipe is inside one."""

    def __init__(self, world: World, clock: Clock | None = None) -> None:
        self._world, self._clock = world, clock or Clock()
        faces = np.sort(np.ptp(world.barrier_bounds, axis=1).clip(max=1e12), axis=1)[:, 1:].prod(axis=1)
        self._largest = np.sort(np.argsort(-faces, kind="stable")[:_MOST_BARRIERS]).tolist()
        self._by_pipe: dict[tuple[float, float, float], tuple[Floats, Integers]] = {}

    def for_pipe(self, pipe: Pipe, penalties: Floats) -> Floats:
        key = (pipe.outer_radius, pipe.clearance, pipe.bend_radius)
        if key not in self._by_pipe:
            self._by_pipe[key] = self._boxes(pipe)
        boxes, owners = self._by_pipe[key]
        return boxes.compress(penalties[owners] == math.inf, axis=0)

    def _boxes(self, pipe: Pipe) -> tuple[Floats, Integers]:
        boxes, owners, gaps = [np.zeros((0, 2, 3))], [], []
        spacings = self._world.spacings_for(pipe)
        for number in self._clock.watching(self._largest):
            barrier = self._world.barriers[number]
            if len(barrier.blocks) or (len(barrier.shapes) and barrier.shapes[0, KIND] == BOX):
                needed = float(spacings[number])
                if barrier.is_solid_skin:
                    boxes.append(barrier.blocks)
                else:
                    pieces = barrier.shapes[:, LOW : HIGH + 3].reshape(-1, 2, 3)
                    boxes.append(pieces if len(pieces) == 1 else self._with_narrow_holes_shut(number, needed))
                owners += [int(barrier.shapes[0, OWNER])] * len(boxes[-1])
                gaps += [needed - 1e-3] * len(boxes[-1])
        bounds, needs, nick = np.concatenate(boxes), np.array(gaps)[:, None], _NICK * pipe.bend_radius
        all_round = (needs - math.sqrt(2) * nick) / math.sqrt(3)
        is_thinnest = np.argmin(bounds[:, 1] - bounds[:, 0], axis=1)[:, None] == np.arange(3)
        growth = np.where(all_round > 0, all_round, np.where(is_thinnest, needs, 0) - nick)
        grown = np.stack([bounds[:, 0] - growth, bounds[:, 1] + growth], axis=1)
        left = (grown[:, 0] < grown[:, 1]).all(axis=1)
        return grown[left], np.array(owners, np.int64)[left]

    def _with_narrow_holes_shut(self, number: int, needed: float) -> Floats:
        obstacle, holes = self._world.project.obstacles[number], self._world.holes
        assert isinstance(obstacle, BoxObstacle)
        box = bounds_of([obstacle])[0]
        holes = overlapping(holes, box)
        framed = (holes[:, 0] > box[0]) & (holes[:, 1] < box[1])
        narrow = (framed & (holes[:, 1] - holes[:, 0] < 2 * needed - 1e-3)).any(axis=1)
        touching = ((holes[:, None, 0] <= holes[:, 1]) & (holes[:, None, 1] >= holes[:, 0])).all(axis=2).sum(axis=1)
        return without_holes(box, holes[~narrow | (touching > 1)])


def make_heuristic(lattice: Lattice, cost_model: CostModel, walls: Floats, start: Leads, goal: Leads) -> Heuristic:
    chosen = np.zeros(lattice.lines.shape, np.int64)
    _add_lines(chosen, lattice, np.array([[0, 0, 0], lattice.counts - 1]))
    for tip in goal.tips[goal.tips[:, 0] != NO_LINE].tolist():
        _add_lines(chosen, lattice, np.array([tip]) + np.array([[-1], [0], [1]]))
    _add_lines(chosen, lattice, start.tips[start.tips[:, 0] != NO_LINE])
    cost_model = _add_priced_places(chosen, lattice, cost_model, goal)
    spans = _add_walls(chosen, lattice, walls, np.array([start.at, goal.at]))

    kept = [np.flatnonzero(lines) for lines in chosen]
    coarse = lattice_of([lattice.along(axis)[kept[axis]] for axis in range(3)])
    below, share = np.zeros(lattice.lines.shape, np.int64), np.zeros(lattice.lines.shape)
    for axis, count in enumerate(lattice.counts):
        place = np.interp(lattice.along(axis), coarse.along(axis), np.arange(len(kept[axis])))
        share[axis, :count], below[axis, :count] = np.modf(place)

    steps = np.empty((*coarse.counts, 6))
    _price_steps(steps, coarse, cost_model)
    inside = np.clip(spans, 0, lattice.counts - 1)  # a box may reach past the outermost line
    _block_steps(steps, below[np.arange(3), inside] + spans - inside)
    costs = np.full(steps.shape, NO_WAY)
    for heading, tip in enumerate(goal.tips):
        if tip[0] != NO_LINE:
            last_leg = leg_cost(cost_model, position(lattice, tuple(tip)), goal.at, True)
            costs[(*below[np.arange(3), tip], heading ^ 1)] = last_leg
    _spread(costs, steps, coarse, cost_model)
    return Heuristic(costs, below, share)


def _add_lines(chosen: Integers, lattice: Lattice, nodes: Integers, most_nodes: float = math.inf) -> bool:
    """Adds the lines through some nodes, unless the coarse lattice would grow too large."""
    return bool(_add_groups(chosen, lattice, nodes[None], most_nodes)[0])


def _add_groups(chosen: Integers, lattice: Lattice, groups: Integers, most_nodes: float) -> NDArray[np.bool_]:
    """As `_add_lines`, for one group of nodes after another."""
    were_added = np.zeros(len(groups), bool)
    _try_groups(chosen, np.minimum(np.maximum(groups, 0), lattice.counts - 1), float(most_nodes), were_added)
    return were_added


@brief_kernel
def _try_groups(chosen: Integers, groups: Integers, most_nodes: float, were_added: NDArray[np.bool_]) -> None:
    """`chosen` counts, by axis and line, the nodes that want it."""
    nodes = _node_count(chosen)
    for group in range(len(groups)):
        for change in (1, -1):
            for node in range(groups.shape[1]):
                for axis in range(3):
                    chosen[axis, groups[group, node, axis]] += change
            if change > 0 and _node_count(chosen) <= max(most_nodes, nodes):
                were_added[group], nodes = True, _node_count(chosen)
                break


@brief_kernel
def _node_count(chosen: Integers) -> int:
    nodes = 1
    for axis in range(3):
        lines = 0
        for line in range(chosen.shape[1]):
            lines += chosen[axis, line] > 0
        nodes *= lines
    return nodes


def _lines_at(lattice: Lattice, points: Floats) -> Integers:
    """For each point, the first line at or above it on each axis."""
    return np.stack([np.searchsorted(lattice.along(axis), points[..., axis]) for axis in range(3)], axis=-1)


def _add_priced_places(chosen: Integers, lattice: Lattice, cost_model: CostModel, goal: Leads) -> CostModel:
    """Returns the cost_model that the heuristic may use: a place that gets no lines is priced at its cheapest."""

    def add_faces(boxes: Floats) -> bool:
        if not len(boxes):
            return True
        above = _lines_at(lattice, boxes + np.array([[-1e-6], [1e-6]])).reshape(-1, 3)
        return _add_lines(chosen, lattice, np.concatenate([above - 1, above]), _MOST_COARSE_NODES // 3)

    places = [kind for kind in ("preferred", "holes", "avoided") if add_faces(getattr(cost_model, kind))]
    if len(cost_model.terminals):
        low, high = _lines_at(lattice, np.add(goal.at, (cost_model.terminal_distance + 1e-6) * np.array([[-1], [1]])))
        between = np.minimum(low - 1 + np.arange((high - low).max() + 2)[:, None], high)
        if _add_lines(chosen, lattice, between, _MOST_COARSE_NODES // 2):
            return relaxed(cost_model._replace(terminals=np.array([goal.at])), [*places, "terminals"])
    return relaxed(cost_model, places)


def _add_walls(chosen: Integers, lattice: Lattice, walls: Floats, ends: Floats) -> Integers:
    """Adds lines round the boxes that look largest from the route. Returns the free lines on both sides of each."""
    sizes = np.sort(walls[:, 1] - walls[:, 0], axis=1)
    width = np.sqrt(sizes[:, 1] * sizes[:, 2])
    reach = np.abs(ends[1] - ends[0]).sum() / 10 + 1
    walls = walls[np.argsort((detours_to(walls, ends) + reach) / width, kind="stable")[:_MOST_BOXES]]
    spans = _lines_at(lattice, walls + np.array([[1e-9], [0]])) - np.array([[1], [0]])
    most_nodes = min(_MOST_COARSE_NODES, max(_COARSE_NODES, 2 * _node_count(chosen)))
    known: Integers = spans[_add_groups(chosen, lattice, spans, most_nodes)]
    return known


@lean_kernel
def _price_steps(steps: Floats, coarse: Lattice, cost_model: CostModel) -> None:
    has_places = len(cost_model.preferred) + len(cost_model.avoided) + len(cost_model.holes) > 0
    for x in range(coarse.counts[0]):
        for y in range(coarse.counts[1]):
            for z in range(coarse.counts[2]):
                for heading in range(6):
                    node, axis = (x, y, z), heading >> 1
                    line = node[axis] + 1 - 2 * (heading & 1)
                    # With no priced places, a step costs what the one beside it did.
                    if not has_places and axis != 1 and y > 0:
                        steps[x, y, z, heading] = steps[x, 0, z, heading]
                    elif not has_places and axis == 1 and x > 0:
                        steps[x, y, z, heading] = steps[0, y, z, heading]
                    elif 0 <= line < coarse.counts[axis]:
                        ahead = position(coarse, on_line(node, axis, line))
                        steps[x, y, z, heading] = leg_cost(cost_model, position(coarse, node), ahead, True)
                    else:
                        steps[x, y, z, heading] = NO_WAY


@lean_kernel
def _block_steps(steps: Floats, spans: Integers) -> None:
    """Shuts each step that runs through the inside of a span."""
    for span in range(len(spans)):
        for heading in range(6):
            axis, backward = heading >> 1, heading & 1
            low = (spans[span, 0, 0] + 1, spans[span, 0, 1] + 1, spans[span, 0, 2] + 1)
            high = (spans[span, 1, 0], spans[span, 1, 1], spans[span, 1, 2])
            low = on_line(low, axis, max(low[axis] - 1 + backward, 0))
            high = on_line(high, axis, min(high[axis] + backward, steps.shape[axis]))
            for x in range(low[0], high[0]):
                for y in range(low[1], high[1]):
                    for z in range(low[2], high[2]):
                        steps[x, y, z, heading] = NO_WAY


@lean_kernel
def _spread(costs: Floats, steps: Floats, coarse: Lattice, cost_model: CostModel) -> None:
    """Sweeps the lattice up and down until no cost falls. It takes about one sweep for each elbow."""
    nx, ny, nz = coarse.counts[0], coarse.counts[1], coarse.counts[2]
    rising, quiet_sweeps = True, 0
    while quiet_sweeps < 2:
        quiet_sweeps += 1
        rising = not rising
        for i in range(nx):
            for j in range(ny):
                for k in range(nz):
                    x, y, z = (i, j, k) if rising else (nx - 1 - i, ny - 1 - j, nz - 1 - k)
                    # Each heading looks at the neighbour that this sweep has just left.
                    for axis in range(3):
                        heading = 2 * axis + rising
                        if steps[x, y, z, heading] < NO_WAY:
                            ahead = on_line((x, y, z), axis, (x, y, z)[axis] + 1 - 2 * rising)
                            onward = steps[x, y, z, heading] + costs[ahead[0], ahead[1], ahead[2], heading]
                            if onward < costs[x, y, z, heading]:
                                costs[x, y, z, heading], quiet_sweeps = onward, 0
                    elbow = corner_cost(cost_model, position(coarse, (x, y, z)))
                    along_x = min(costs[x, y, z, 0], costs[x, y, z, 1])
                    along_y = min(costs[x, y, z, 2], costs[x, y, z, 3])
                    along_z = min(costs[x, y, z, 4], costs[x, y, z, 5])
                    across = (min(along_y, along_z), min(along_x, along_z), min(along_x, along_y))
                    for heading in range(6):
                        turned = elbow + across[heading >> 1]
                        if turned < costs[x, y, z, heading]:
                            costs[x, y, z, heading], quiet_sweeps = turned, 0
