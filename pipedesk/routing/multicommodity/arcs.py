"""Where the arcs of an exploded graph lie."""

from typing import NamedTuple

import numpy as np

from pipedesk.compiled import kernel, lean_kernel
from pipedesk.routing.multicommodity.graph import SINK, SOURCE, Graph, Numbers
from pipedesk.routing.search.lattice.nodes import Lattice, direction, heading_of, node_of, position, state_of
from pipedesk.routing.world.shapes import COLUMNS, Shape, bend, shape_in, straight, too_near, write_shape
from pipedesk.routing.world.vectors import Floats, Vector, dot, heading, moved


class Frame(NamedTuple):
    """What gives a graph's arcs their shapes."""

    lattice: Lattice
    start: Vector
    goal: Vector
    bend_radius: float
    min_straight: float
    longest_arc: float
    """Of those that touch neither terminal."""


@lean_kernel
def place_of(frame: Frame, graph: Graph, vertex: int) -> Vector:
    if vertex == SOURCE:
        return frame.start
    return frame.goal if vertex == SINK else position(frame.lattice, node_of(graph.states[vertex]))


@lean_kernel
def _pieces(frame: Frame, graph: Graph, arc: int) -> tuple[bool, Shape, Shape]:
    """Whether an arc turns, its bend if so, and its straight. An arc ends one bend radius short of its head."""
    tail, head, radius = graph.tails[arc], graph.heads[arc], frame.bend_radius
    start, end = place_of(frame, graph, tail), place_of(frame, graph, head)
    if head == SINK:
        leaving = heading(start, end)
    else:
        leaving = direction(heading_of(graph.states[head]))
        end = moved(end, leaving, -radius)
    if tail == SOURCE:
        return False, straight(start, start), straight(start, end)
    arriving = direction(heading_of(graph.states[tail]))
    if dot(arriving, leaving) > 0.5:
        return False, straight(start, start), straight(moved(start, arriving, -radius), end)
    return True, bend(start, arriving, leaving, radius), straight(moved(start, leaving, radius), end)


@lean_kernel
def _is_near(frame: Frame, graph: Graph, arc: int, shape: Shape, needed: float) -> bool:
    turns, elbow, run = _pieces(frame, graph, arc)
    return too_near(run, shape, needed) or (turns and frame.bend_radius > 0 and too_near(elbow, shape, needed))


@lean_kernel
def _was_near(frame: Frame, graph: Graph, arc: int, shape: Shape, needed: float) -> bool:
    """Whether every path that takes an arc has come near a shape before it."""
    tail = graph.tails[arc]
    if tail == SOURCE:
        return False
    arriving = direction(heading_of(graph.states[tail]))
    end = moved(place_of(frame, graph, tail), arriving, -frame.bend_radius)
    return too_near(straight(moved(end, arriving, -frame.min_straight), end), shape, needed)


@kernel
def arcs_near(frame: Frame, graph: Graph, pieces: Floats, needed: float, first_touch: bool) -> Numbers:
    """The arcs that come within `needed` of some pieces; with `first_touch`, those by which a path may first do so.

    An arc is listed once for each piece that it is near.
    """
    found, fans = [np.int32(0) for _ in range(0)], graph.leaving
    for row in range(len(pieces)):
        shape = shape_in(pieces, row)
        arcs = [arc for arc in range(fans.first[SOURCE], fans.first[SOURCE + 1])]  # noqa: C416
        for place in range(graph.entering.first[SINK], graph.entering.first[SINK + 1]):
            if graph.tails[graph.entering.arcs[place]] != SOURCE:
                arcs.append(graph.entering.arcs[place])
        for vertex in _vertices_round(frame, graph, shape, needed):
            for arc in range(fans.first[vertex], fans.first[vertex + 1]):
                if graph.heads[arc] != SINK:
                    arcs.append(arc)
        for arc in arcs:
            is_near = _is_near(frame, graph, arc, shape, needed)
            if is_near and not (first_touch and _was_near(frame, graph, arc, shape, needed)):
                found.append(np.int32(arc))
    return np.array(found, np.int32)


@lean_kernel
def _lines_within(lattice: Lattice, axis: int, shape: Shape, reach: float) -> tuple[int, int]:
    first, stop = 0, lattice.counts[axis]
    while first < stop and lattice.lines[axis, first] < shape.low[axis] - reach:
        first += 1
    while stop > first and lattice.lines[axis, stop - 1] > shape.high[axis] + reach:
        stop -= 1
    return first, stop


@kernel
def _vertices_round(frame: Frame, graph: Graph, shape: Shape, needed: float) -> list[int]:
    """Those that an arc near a shape may start from. It goes far along one axis only."""
    lattice, near, far = frame.lattice, needed + frame.bend_radius, needed + frame.longest_arc
    near_x, near_y = _lines_within(lattice, 0, shape, near), _lines_within(lattice, 1, shape, near)
    near_z, far_z = _lines_within(lattice, 2, shape, near), _lines_within(lattice, 2, shape, far)
    far_x, far_y = _lines_within(lattice, 0, shape, far), _lines_within(lattice, 1, shape, far)
    found = [0 for _ in range(0)]
    for x in range(far_x[0], far_x[1]):
        for y in range(far_y[0], far_y[1]):
            axes_off = (not near_x[0] <= x < near_x[1]) + (not near_y[0] <= y < near_y[1])
            if axes_off < 2:
                low, high = near_z if axes_off else far_z
                vertex = int(np.searchsorted(graph.states, state_of((x, y, low), 0)))
                while vertex < len(graph.states) and graph.states[vertex] < state_of((x, y, high), 0):
                    found.append(vertex)
                    vertex += 1
    return found


@kernel
def body_along(frame: Frame, graph: Graph, arcs: Numbers) -> Floats:
    """The straights and bends of some arcs, with each straight as long as it can be."""
    table, count = np.zeros((2 * len(arcs), COLUMNS)), 0
    for place in range(len(arcs)):
        turns, elbow, run = _pieces(frame, graph, arcs[place])
        if turns and frame.bend_radius > 0:
            write_shape(table, count, elbow)
            count += 1
        if place and not turns and graph.heads[arcs[place - 1]] == graph.tails[arcs[place]]:
            write_shape(table, count - 1, straight(shape_in(table, count - 1).a, run.b))
        else:
            write_shape(table, count, run)
            count += 1
    return table[:count].copy()


@kernel
def turns_along(frame: Frame, graph: Graph, arcs: Numbers) -> Numbers:
    """The places in a path of the arcs that turn."""
    return np.array([place for place in range(len(arcs)) if _pieces(frame, graph, arcs[place])[0]], np.int32)


@kernel
def places_of(frame: Frame, graph: Graph, vertices: Numbers) -> Floats:
    places = np.empty((len(vertices), 3))
    for row in range(len(vertices)):
        places[row, 0], places[row, 1], places[row, 2] = place_of(frame, graph, vertices[row])
    return places


@kernel
def marks_along(frame: Frame, graph: Graph, arcs: Numbers) -> Floats:
    """Points on the true centre line of some arcs: where each ends, and the middle of each bend."""
    marks, count = np.empty((2 * len(arcs), 3)), 0
    for arc in arcs:
        turns, elbow, run = _pieces(frame, graph, arc)
        if turns and frame.bend_radius > 0:
            corner = place_of(frame, graph, graph.tails[arc])
            marks[count, 0], marks[count, 1], marks[count, 2] = moved(
                elbow.c, heading(elbow.c, corner), frame.bend_radius
            )
            count += 1
        marks[count, 0], marks[count, 1], marks[count, 2] = run.b
        count += 1
    return marks[:count].copy()


@lean_kernel
def bodies_clash(body: Floats, other: Floats, needed: float) -> bool:
    for row in range(len(body)):
        for other_row in range(len(other)):
            if too_near(shape_in(body, row), shape_in(other, other_row), needed):
                return True
    return False
