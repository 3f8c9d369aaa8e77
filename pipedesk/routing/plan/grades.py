"""The sizes that a service's links come in, as the rows of edge costs that the tree programme takes."""

from dataclasses import replace
from typing import NamedTuple

from pipedesk.model import Pipe, Service
from pipedesk.routing.plan.trees import Grade, Shape
from pipedesk.routing.sizing import node_flows, pipe_for, price_per_mm, size_limits


class Graded(NamedTuple):
    shape: Shape
    pipes: list[Pipe]
    """By row: each link at its largest, and then the smaller sizes that sizing by flow may give it."""
    prices: list[float]
    """By row, that of the most flow that it carries, as a multiple of the lowest."""


def graded(service: Service, shape: Shape) -> Graded:
    """A service that is not sized by flow keeps its shape, with one row for each link."""
    count = len(shape.links)
    if not (sizing := service.sizing):
        return Graded(shape, [service.pipe(link) for link in range(count)], [1.0] * count)
    shape = replace(shape, root=0, flows=node_flows(service))
    largest, smaller, grades = [], list[tuple[int, float]](), []
    for link, _, children in sorted(shape.hangings):
        flows = [shape.gathered[child] for child in children]
        least = sum(flows) if service.all_links[link].outside_diameter else min(flows)
        *limits, whole = size_limits(sizing, least, sum(flows))
        grades.append(
            [*(Grade(flow, row) for row, flow in enumerate(limits, count + len(smaller))), Grade(whole, link)]
        )
        smaller += [(link, flow) for flow in limits]
        largest.append((link, whole))
    rows = largest + smaller
    prices = [price_per_mm(sizing, flow) for _, flow in rows]
    lowest = min(filter(None, prices), default=1.0)  # a pipe that costs nothing should still be short
    return Graded(
        replace(shape, grades=grades),
        [pipe_for(service, link, flow) for link, flow in rows],
        [max(1.0, price / lowest) for price in prices],
    )
