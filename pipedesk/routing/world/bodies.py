"""A pipe's body as a table of straights and bends."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from pipedesk.compiled import brief_kernel, lean_kernel
from pipedesk.model import Pipe, Route, Service
from pipedesk.model.fittings import Arm, has_valve_body, joint_arms, tee_arms, valve_arms
from pipedesk.routing.rules.clearance import Girth, spacing
from pipedesk.routing.world.obstacles import nearest_first
from pipedesk.routing.world.shapes import (
    CLEARANCE,
    COLUMNS,
    HIGH,
    KIND,
    LOW,
    RADIUS,
    STRAIGHT,
    A,
    B,
    C,
    Shape,
    bend,
    straight,
    tangent_length,
    write_shape,
)
from pipedesk.routing.world.vectors import Floats, Vector, heading, moved, vector_at

NO_BODY: Floats = np.zeros((0, COLUMNS))


@lean_kernel
def leg_heading(points: Floats, leg: int) -> Vector:
    return heading(vector_at(points, leg, 0), vector_at(points, leg + 1, 0))


@lean_kernel
def piece_of(points: Floats, number: int, bend_radius: float) -> Shape:
    """Straights and bends take turns along a pipe: the even numbers are its straights."""
    leg = number // 2
    start, end, along = vector_at(points, leg, 0), vector_at(points, leg + 1, 0), leg_heading(points, leg)
    if number % 2:
        return bend(end, along, leg_heading(points, leg + 1), bend_radius)
    if leg > 0:
        start = moved(start, along, tangent_length(leg_heading(points, leg - 1), along, bend_radius))
    if leg + 2 < len(points):
        end = moved(end, along, -tangent_length(along, leg_heading(points, leg + 1), bend_radius))
    return straight(start, end)


@brief_kernel
def _write_pieces(table: Floats, points: Floats, bend_radius: float) -> None:
    for number in range(len(table)):
        write_shape(table, number, piece_of(points, number, bend_radius))


def run_body(points: ArrayLike, pipe: Pipe, outer_radius: float | None = None) -> Floats:
    corners = np.array(points, float, order="C")
    table = np.zeros((2 * len(corners) - 3, COLUMNS))
    _write_pieces(table, corners, float(pipe.bend_radius))
    table[:, RADIUS], table[:, CLEARANCE] = outer_radius or pipe.outer_radius, pipe.clearance
    return table if pipe.bend_radius else table[::2].copy()


def boxes_of(body: Floats) -> Floats:
    """Round the centre line of each piece."""
    return body[:, LOW:RADIUS].reshape(-1, 2, 3)


@brief_kernel
def find_overlaps(body: Floats, other: Floats, boxes: Floats) -> int:
    """Writes the boxes in which a body's pieces may be too near another's. Returns how many."""
    count = 0
    for row in range(len(body)):
        for other_row in range(len(other)):
            girth = Girth(body[row, RADIUS], body[row, CLEARANCE])
            reach, narrowest, widest = (
                spacing(girth, other[other_row, RADIUS], other[other_row, CLEARANCE]),
                math.inf,
                0.0,
            )
            for axis in range(3):
                low = boxes[count, 0, axis] = max(body[row, LOW + axis], other[other_row, LOW + axis] - reach)
                high = boxes[count, 1, axis] = min(body[row, HIGH + axis], other[other_row, HIGH + axis] + reach)
                narrowest, widest = min(narrowest, high - low), max(widest, high - low)
            count += narrowest >= 0 and widest > 1e-3
    return count


def nearest_pieces(pieces: Floats, ends: Floats, most: int) -> Floats:
    """To the way between some points."""
    return pieces[nearest_first(boxes_of(pieces), ends)[:most]]


def within_reach(body: Floats, point: Floats, reach: float) -> Floats:
    """The pieces of a body that begin or end near a point, with the straights cut off at that distance."""
    near = []
    for piece in body:
        start, end = sorted((piece[A:B], piece[B:C]), key=lambda end: math.dist(end, point))
        if (left := reach - math.dist(start, point)) >= 0:
            near.append(piece[None].copy())
            if piece[KIND] == STRAIGHT and (length := math.dist(start, end)) > left:
                write_shape(near[-1], 0, straight(tuple(start), tuple(start + (end - start) * left / length)))
    return np.concatenate([NO_BODY, *near])


def arms_at(pipes: Sequence[Pipe], headings: Sequence[Floats]) -> list[Arm]:
    """What the fittings at a node take of each pipe that leaves it."""
    if len(pipes) == 2:
        elbow = max(pipes, key=lambda pipe: pipe.diameter).bend_radius
        return joint_arms(pipes[0], pipes[1], tangent_length(tuple(-headings[0]), tuple(headings[1]), elbow))
    through = min(combinations(range(len(pipes)), 2), key=lambda pair: float(headings[pair[0]] @ headings[pair[1]]))
    order = [*through, *(index for index in range(len(pipes)) if index not in through)]
    arms = tee_arms([pipes[index] for index in order[:2]], [pipes[index] for index in order[2:]])
    return [arms[order.index(index)] for index in range(len(pipes))]


def arm_radius(arm: Arm, pipe: Pipe, pipes: Sequence[Pipe]) -> float:
    """The outer radius of the fittings on one arm of the node where `pipes` meet."""
    return max(arm.outlet, arm.flange, pipe.diameter) / 2 + max(other.insulation for other in pipes)


def route_body(service: Service, route: Route) -> Floats:
    """The body of a route that has passed the checker. Where pipes meet it errs on the large side."""
    tables = [NO_BODY]
    valves = {node.id for node in service.nodes if node.regions}
    seats: set[tuple[float, ...]] = set()
    leaving: dict[tuple[float, ...], list[tuple[Pipe, Floats]]] = defaultdict(list)
    for run in route.runs:
        points = np.array(run.points)
        seats |= {tuple(points[end].round(3)) for end, node in ((0, run.start), (-1, run.end)) if node in valves}
        points = points[np.append(True, np.linalg.norm(np.diff(points, axis=0), axis=1) > 1e-6)]
        if len(points) > 1:
            pipe = service.pipe(run.link, run.diameter)
            tables.append(run_body(points, pipe))
            for end, onward in (points[:2], points[:-3:-1]):
                leaving[tuple(end.round(3))].append((pipe, (onward - end) / np.linalg.norm(onward - end)))
    for node, ends in leaving.items():
        pipes, headings = zip(*ends, strict=True)
        is_valve = node in seats and has_valve_body(pipes)
        if is_valve or len(ends) > 1:
            arms = valve_arms(pipes) if is_valve else arms_at(pipes, headings)
            for pipe, along, arm in zip(pipes, headings, arms, strict=True):
                if (radius := arm_radius(arm, pipe, pipes)) > pipe.outer_radius:
                    tables.append(run_body([node, node + along * arm.length], pipe, radius))
            if len(ends) == 2 and arms[0].tee_length and not is_valve:
                elbow = [node + headings[0] * arms[0].tee_length, node, node + headings[1] * arms[0].tee_length]
                largest = max(pipes, key=lambda pipe: pipe.diameter)
                tables.append(run_body(elbow, largest, arm_radius(arms[0], largest, pipes)))
    return np.concatenate(tables)
