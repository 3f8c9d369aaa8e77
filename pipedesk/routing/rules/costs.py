"""What a leg and a corner cost one service."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from pipedesk.compiled import brief_kernel, lean_kernel
from pipedesk.model import Pipe, Project, Service
from pipedesk.routing.rules.clearance import spacing_between
from pipedesk.routing.world.boxes import OUTWARDS
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.vectors import Floats, Vector, distance, vector_at

_ON_FACE = 1e-6
_MARGIN = 0.01


class CostModel(NamedTuple):
    """The weights, and the places where they apply. Places whose weight is 0 are left out."""

    length: float
    elbow: float
    headroom: float
    rise: float
    fall: float
    """For each mm, in the direction of the run."""
    preference: float
    avoid: float
    hole: float
    terminal_elbow: float
    terminal_distance: float
    ceiling: float
    preferred: Floats
    avoided: Floats
    holes: Floats
    terminals: Floats


EVERY_PLACE = "preferred", "avoided", "holes", "terminals"
_NO_BOXES = np.zeros((0, 2, 3))
_NOTHING = CostModel._make([0.0] * (len(CostModel._fields) - 4) + [_NO_BOXES, _NO_BOXES, _NO_BOXES, np.zeros((0, 3))])


def cost_model_of(project: Project, service: Service) -> CostModel:
    costs = project.costs_of(service)
    zones = [zone for zone in project.zones if zone.applies_to(service.system)]
    terminals = [terminal.at for terminal in project.terminals(service).values() if costs.terminal_elbow]
    return CostModel(
        length=costs.length,
        elbow=costs.elbow,
        headroom=costs.headroom,
        rise=costs.vertical,
        fall=costs.vertical,
        preference=costs.preference,
        avoid=costs.avoid,
        hole=costs.hole,
        terminal_elbow=costs.terminal_elbow,
        terminal_distance=costs.terminal_distance,
        ceiling=project.space.max[2],
        preferred=bounds_of(zone for zone in zones if zone.kind == "prefer" and costs.preference),
        avoided=bounds_of(zone for zone in zones if zone.kind == "avoid" and costs.avoid),
        holes=bounds_of(project.holes if costs.hole else ()),
        terminals=np.array(terminals, float).reshape(-1, 3),
    )


def backward(model: CostModel) -> CostModel:
    """For a search that goes against the direction of its run."""
    return model._replace(rise=model.fall, fall=model.rise)


def relaxed(model: CostModel, places: Collection[str] = ()) -> CostModel:
    """A model under which nothing costs more, and a way costs the same in both directions, but for its holes.

    Every bound and heuristic prices by it. A term counts as 0 until it is given a lower bound here. Of the kinds of
    place it knows those that the caller has lines for.
    """
    least = _NOTHING._replace(length=model.length, elbow=model.elbow, headroom=model.headroom, ceiling=model.ceiling)
    least = least._replace(rise=min(model.rise, model.fall), fall=min(model.rise, model.fall))
    if "preferred" in places:
        least = least._replace(preferred=model.preferred, preference=model.preference)
    else:
        least = least._replace(length=least_per_mm(model))
    if "avoided" in places:
        least = least._replace(avoided=model.avoided, avoid=model.avoid)
    if "holes" in places:
        least = least._replace(holes=model.holes, hole=model.hole)
    if "terminals" in places:
        least = least._replace(
            terminals=model.terminals, terminal_elbow=model.terminal_elbow, terminal_distance=model.terminal_distance
        )
    return least


def wary(model: CostModel) -> CostModel:
    """With the places that cost extra a little larger, so that no saving rests on a rounding error."""
    return model._replace(
        terminal_distance=model.terminal_distance + _MARGIN, avoided=model.avoided + _MARGIN * OUTWARDS
    )


def least_per_mm(model: CostModel) -> float:
    return model.length + (model.preference if len(model.preferred) else 0.0)


def small_detour(model: CostModel, pipe: Pipe) -> float:
    """About what an elbow and a step aside cost a pipe. Penalties are measured in these."""
    return model.elbow + model.length * spacing_between(pipe, pipe)


@lean_kernel
def _shares_inside(boxes: Floats, box: int, start: Vector, end: Vector) -> tuple[float, float]:
    """Where the line through a leg enters and leaves a box, with the leg running from 0 to 1."""
    enters, leaves = -math.inf, math.inf
    for axis in range(3):
        low, high, span = boxes[box, 0, axis] - start[axis], boxes[box, 1, axis] - start[axis], end[axis] - start[axis]
        if abs(span) > 1e-9:
            enters, leaves = max(enters, min(low / span, high / span)), min(leaves, max(low / span, high / span))
        elif low > _ON_FACE or high < -_ON_FACE:
            return math.inf, -math.inf
    return enters, leaves


@lean_kernel
def _share_covered(boxes: Floats, start: Vector, end: Vector) -> float:
    """Overlapping boxes count once."""
    covered, reached = 0.0, 0.0
    while reached < 1:
        first_entry, its_exit = 1.0, 1.0
        for box in range(len(boxes)):
            enters, leaves = _shares_inside(boxes, box, start, end)
            if leaves > max(enters, reached) and enters < first_entry:
                first_entry, its_exit = enters, min(leaves, 1.0)
        covered += its_exit - max(first_entry, reached)
        reached = its_exit
    return covered


@brief_kernel
def leg_cost(cost_model: CostModel, start: Vector, end: Vector, from_corner: bool) -> float:
    """The cost of a leg or a part of one. A leg that starts on a hole's face is in the hole already."""
    length, rise = distance(start, end), end[2] - start[2]
    cost = cost_model.length * length
    if abs(rise) > _ON_FACE:
        cost += cost_model.rise * rise if rise > 0 else -cost_model.fall * rise
    if cost_model.headroom:
        level = math.sqrt(max(length * length - rise * rise, 0.0))
        cost += cost_model.headroom * level * (cost_model.ceiling - (start[2] + end[2]) / 2) / 1000
    if len(cost_model.preferred):
        cost += cost_model.preference * length * _share_covered(cost_model.preferred, start, end)
    if len(cost_model.avoided):
        cost += cost_model.avoid * length * _share_covered(cost_model.avoided, start, end)
    for hole in range(len(cost_model.holes)):
        enters, leaves = _shares_inside(cost_model.holes, hole, start, end)
        if (1e-9 if from_corner else -1e-9) < enters < min(leaves, 1.0) - 1e-9:
            cost += cost_model.hole
    return cost


@lean_kernel
def corner_cost(cost_model: CostModel, corner: Vector) -> float:
    for terminal in range(len(cost_model.terminals)):
        if distance(corner, vector_at(cost_model.terminals, terminal, 0)) <= cost_model.terminal_distance:
            return cost_model.elbow + cost_model.terminal_elbow
    return cost_model.elbow


@brief_kernel
def run_cost(cost_model: CostModel, points: Floats) -> float:
    cost = 0.0
    for leg in range(len(points) - 1):
        start = vector_at(points, leg, 0)
        cost += leg_cost(cost_model, start, vector_at(points, leg + 1, 0), True)
        if leg > 0:
            cost += corner_cost(cost_model, start)
    return cost
