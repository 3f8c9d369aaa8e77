"""Leads: the straights by which a pipe may leave a terminal."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipedesk.model import Terminal
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.search.lattice.lines import SAME_LINE
from pipedesk.routing.search.lattice.nodes import NO_LINE, Lattice
from pipedesk.routing.world.vectors import HEADINGS, Floats, Integers, Vector


class Leads(NamedTuple):
    """A terminal as the search sees it. The tables are indexed by the heading that leaves it."""

    at: Vector
    tips: Integers
    """The first node that may be a corner; NO_LINE where the pipe cannot leave that way."""
    ways_out: Floats
    """How far the lead is exempt from obstacles. It has been found clear of all but the terminal's own."""


def line_through(lattice: Lattice, axis: int, coordinate: float) -> int:
    lines = lattice.along(axis)
    line = int(np.searchsorted(lines, coordinate - SAME_LINE))
    return line if line < len(lines) and lines[line] <= coordinate + SAME_LINE else NO_LINE


def leads_on(lattice: Lattice, terminal: Terminal, outlets: Sequence[Outlet]) -> Leads:
    tips, ways_out = np.full((6, 3), NO_LINE, np.int64), np.zeros(6)
    home = [line_through(lattice, axis, terminal.at[axis]) for axis in range(3)]
    for outlet in outlets:
        heading = int(np.argmax(HEADINGS @ outlet.direction))
        axis, tip = heading // 2, list(home)
        ahead = (lattice.along(axis) - terminal.at[axis]) * HEADINGS[heading, axis]
        far_enough = np.flatnonzero(ahead >= max(outlet.first_corner - 1e-5, 2 * SAME_LINE))
        tip[axis] = int(far_enough[np.argmin(ahead[far_enough])]) if len(far_enough) else NO_LINE
        if NO_LINE not in tip:
            tips[heading], ways_out[heading] = tip, outlet.way_out
    return Leads(terminal.at, tips, ways_out)
