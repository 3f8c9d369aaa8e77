"""The lines that one service may run on. Nodes are where three lines cross, and are never stored."""

from typing import NamedTuple

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.world.vectors import Floats, Integers, Vector

Node = tuple[int, int, int]
"""A line's number on each axis."""

NO_LINE = -1
_BITS = 19
_MASK = (1 << _BITS) - 1


class Lattice(NamedTuple):
    lines: Floats
    """By axis, the rising coordinates of its lines, padded at the end."""
    counts: Integers

    def along(self, axis: int) -> Floats:
        return self.lines[axis, : self.counts[axis]]


def lattice_of(lines_by_axis: list[Floats]) -> Lattice:
    counts = np.array([len(lines) for lines in lines_by_axis], np.int64)
    table = np.zeros((3, max(1, counts.max())))
    for axis, lines in enumerate(lines_by_axis):
        table[axis, : len(lines)] = lines
    return Lattice(table, counts)


@lean_kernel
def direction(heading: int) -> Vector:
    sign, axis = 1.0 - 2 * (heading & 1), heading >> 1
    return sign * (axis == 0), sign * (axis == 1), sign * (axis == 2)


@lean_kernel
def position(lattice: Lattice, node: Node) -> Vector:
    return lattice.lines[0, node[0]], lattice.lines[1, node[1]], lattice.lines[2, node[2]]


@lean_kernel
def on_line(node: Node, axis: int, line: int) -> Node:
    return line if axis == 0 else node[0], line if axis == 1 else node[1], line if axis == 2 else node[2]


@lean_kernel
def next_line(lattice: Lattice, node: Node, heading: int, at_least: float) -> int:
    """The first line ahead that is far enough from the node, or NO_LINE."""
    axis, step = heading >> 1, 1 - 2 * (heading & 1)
    line = node[axis] + step
    while 0 <= line < lattice.counts[axis]:
        if abs(lattice.lines[axis, line] - lattice.lines[axis, node[axis]]) >= at_least - 1e-5:
            return line
        line += step
    return NO_LINE


@lean_kernel
def state_of(node: Node, heading: int) -> int:
    return (((node[0] << _BITS | node[1]) << _BITS | node[2]) << 3) | heading


@lean_kernel
def node_of(state: int) -> Node:
    return state >> (3 + 2 * _BITS), state >> (3 + _BITS) & _MASK, state >> 3 & _MASK


@lean_kernel
def heading_of(state: int) -> int:
    return state & 7
