"""Cuts a service into parts that can be planned apart.

A link's flows are the same however it forks, and a terminal stays where it is. So links depend on each other only
where they share a valve or a branch point.
"""

from collections.abc import Sequence

import numpy as np

from pipedesk.model import Service
from pipedesk.routing.links import link_nodes
from pipedesk.routing.plan.trees.shape import Hanging, Shape
from pipedesk.routing.sizing import node_flows

LEAST_PRICE = 1e-9
"""As a share of the largest pipe's. A pipe that costs nothing would have no reason to be straight."""
STEINER_RATIO_IN_A_PLANE = 0.824
"""No Euclidean tree is shorter than this share of the spanning tree. Chung and Graham proved it."""


def shape_of(service: Service) -> Shape:
    """Its links and flows as they hang from the first node, on no graph. Raises Unroutable unless they form a tree."""
    return Shape(tuple(range(len(service.nodes))), link_nodes(service), np.empty(0), flows=node_flows(service))


def links_by_part(service: Service, shape: Shape) -> list[list[Hanging]]:
    """In a part, each link comes after the one that it hangs from."""
    parts: list[list[Hanging]] = []
    part_at: dict[int, list[Hanging]] = {}
    for hanging in shape.hangings:
        if not (part := part_at.get(hanging.parent, [])):
            parts.append(part)
        part.append(hanging)
        part_at |= {node: part for node in (hanging.parent, *hanging.children) if not service.nodes[node].is_terminal}
    return parts


def nodes_of(part: Sequence[Hanging]) -> list[int]:
    """From the one nearest the sink, outwards."""
    return [part[0].parent, *(child for hanging in part for child in hanging.children)]
