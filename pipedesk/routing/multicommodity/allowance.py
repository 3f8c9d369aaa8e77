"""How much work and memory the flow model may take."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pipedesk.model import InputError, Project, Service
from pipedesk.routing.control import Stopped
from pipedesk.routing.multicommodity.exploding import MOST_ARCS
from pipedesk.routing.request import FLOW_METHODS, Request, router_of
from pipedesk.routing.rules.legs import elbow_to_elbow
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.finder import Effort
from pipedesk.routing.sizing import at_full_size

MOST_SERVICES_TO_BOUND = 30
_MOST_ARCS_TO_BOUND = 20_000_000
"""In a larger model, the work that `auto` can spare for a bound gains next to nothing."""
_ARCS_A_NODE = 30
"""Six headings, each of which goes on or turns in four ways."""
_BYTES_AN_ARC = 80
"""With its prices, and the copy that is held while a graph is built again."""
_SHARE_OF_MEMORY = 0.5
_USUAL_MEMORY = 8 << 30
"""For where the system does not tell."""


class Spent(Stopped):
    """The work that was allowed has been done."""


@dataclass
class Allowance(Effort):
    most_steps: float = 0

    def spend(self, steps: int) -> None:
        super().spend(steps)
        if self.steps > self.most_steps:
            raise Spent


def allowing(context: SearchContext, steps: float) -> tuple[SearchContext, Allowance]:
    """The same context, but it raises Spent after so many steps; and what counts them."""
    allowance = Allowance(context.effort.clock, most_steps=steps)
    return replace(context, effort=allowance), allowance


def model_arcs(project: Project, services: Sequence[Service]) -> int:
    """About how many there are: each service's share of the grid is the box round its terminals, and a margin."""
    space, pitch, nodes = np.subtract(project.space.max, project.space.min), project.grid.pitch, 0.0
    for service in services:
        pipe, ends = at_full_size(service).pipe(), [terminal.at for terminal in project.terminals(service).values()]
        margin = elbow_to_elbow(pipe) + 2 * pipe.outer_radius
        nodes += np.prod(np.minimum(np.ptp(ends, axis=0) + 2 * margin, space) / pitch + 1)
    return int(nodes * _ARCS_A_NODE)


def is_worth_bounding(project: Project, services: Sequence[Service]) -> bool:
    """Whether `auto` looks for a bound for some plain pipes together."""
    return len(services) <= MOST_SERVICES_TO_BOUND and model_arcs(project, services) <= _MOST_ARCS_TO_BOUND


def uses_flow_model(request: Request) -> bool:
    """Under `auto`, a pipe that is alone nearly always meets its own bound."""
    services = _plain_services(request)
    if request.method in FLOW_METHODS:
        return bool(services)
    return len(services) > 1 and is_worth_bounding(request.project, services)


def most_arcs_each(service_count: int) -> int:
    return min(MOST_ARCS, int(_memory_for_model() / _BYTES_AN_ARC / service_count))


def refuse_too_large(request: Request) -> None:
    """Raises InputError."""
    project, method = request.project, request.method
    services = _plain_services(request) if method in FLOW_METHODS else []
    arcs, memory = model_arcs(project, services), _memory_for_model()
    if (needed := arcs * _BYTES_AN_ARC) > memory:
        pitch = float(f"{1.2 * project.grid.pitch * (needed / memory) ** (1 / 3):.2g}")
        raise InputError(
            f"This is too large for {method}: its model would have about {arcs / 1e6:,.0f} million arcs and take "
            f"{needed / 1e9:,.1f} GB, where {memory / 1e9:,.1f} GB can be spared. Use auto, which gives a lower bound "
            f"too, or route a few services at a time, or set a grid pitch of {pitch:g} mm or more."
        )


def _plain_services(request: Request) -> list[Service]:
    return [service for service in request.services if router_of(service) == "plain"]


def _memory_for_model() -> float:
    memory = _USUAL_MEMORY
    with suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    with suppress(ValueError, OSError):  # a container may have less
        memory = min(memory, int(Path("/sys/fs/cgroup/memory.max").read_text(encoding="ascii")))
    return _SHARE_OF_MEMORY * memory
