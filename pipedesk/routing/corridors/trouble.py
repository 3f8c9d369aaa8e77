"""Where a service's earlier searches stuck or clashed. Its next plan and its next lines take that into account."""

from dataclasses import dataclass, field

import numpy as np

from pipedesk.routing.world.bodies import NO_BODY
from pipedesk.routing.world.vectors import Floats

_MOST_SPOTS, MOST_IN_THE_WAY = 30, 40


@dataclass
class Trouble:
    """Each table has the latest first."""

    spots: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """The runs there get more lines."""
    in_the_way: Floats = field(default_factory=lambda: NO_BODY)
    """Shapes that want lines beside them."""
    dead_ends: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """Where more lines did not help, so that a plan should go another way if there is one."""
    most_detail: int = 2
    """How many of the spots near one run count."""
    lanes: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """Points that want lines through them."""

    def note(self, spots: Floats, in_the_way: Floats) -> None:
        self.spots = np.concatenate([spots, self.spots])[:_MOST_SPOTS]
        self.in_the_way = np.concatenate([in_the_way, self.in_the_way])[:MOST_IN_THE_WAY]
