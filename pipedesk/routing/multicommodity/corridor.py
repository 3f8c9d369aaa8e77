"""`flow-corridor`, the paper's algorithm 1: the flow model inside a corridor round each service's own best route."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pipedesk.routing.multicommodity.allowance import Spent, allowing
from pipedesk.routing.multicommodity.model import Demand, Model
from pipedesk.routing.multicommodity.record import Record
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.finder import Laid
from pipedesk.routing.world.bodies import boxes_of
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.vectors import Floats

_STEPS_TO_FIND, _STEPS_TO_IMPROVE = 1_500_000, 500_000
"""For each service and width. Corridors in which no layout turns up are widened, as if they held none."""
_GROWTH = 1.5


def route_in_corridors(
    context: SearchContext,
    demands: Sequence[Demand],
    alone: Sequence[Laid],
    most_arcs: int,
    on_news: Callable[[Record], None],
) -> None:
    """Widens the corridors until they hold a layout, or fill the room. The bounds in the news hold for them alone."""
    project = context.world.project
    widths = np.array([each.finder.pipe.outer_radius + each.finder.pipe.clearance for each in demands])
    widest = np.subtract(project.space.max, project.space.min).max()
    while True:
        corridors = [
            replace(demand, corridor=np.concatenate([_round(laid, width), _candidate_zones(context, demand)]))
            for demand, laid, width in zip(demands, alone, widths, strict=True)
        ]
        if _solve(context, corridors, most_arcs, on_news) or widths.min() >= widest:
            return
        widths = np.maximum(widths + project.grid.pitch, _GROWTH * widths)


def _solve(
    context: SearchContext, demands: Sequence[Demand], most_arcs: int, on_news: Callable[[Record], None]
) -> bool:
    context, allowance = allowing(context, _STEPS_TO_FIND * len(demands))

    def hear(record: Record) -> None:
        on_news(record)
        if record.pipes and allowance.steps > _STEPS_TO_IMPROVE * len(demands):
            raise Spent

    record = Record(hear)
    with suppress(Spent):
        Model(context, demands, record, most_arcs).solve()
    return bool(record.pipes)


def _round(laid: Laid, width: float) -> Floats:
    return boxes_of(laid.body) + np.array([[-1.0], [1.0]], np.float64) * width


def _candidate_zones(context: SearchContext, demand: Demand) -> Floats:
    zones, system = context.world.project.zones, demand.finder.service.system
    return bounds_of(zone for zone in zones if zone.kind == "prefer" and zone.applies_to(system))
