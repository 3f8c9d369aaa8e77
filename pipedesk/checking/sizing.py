"""Flows, bores and prices of a service that is sized by flow, after Xue, Lillys and Dougherty (7.1 and 7.2)."""

import math
from collections import defaultdict

from pipedesk.model import Route, Service, Sizing

_GRAVITY = 9.80665
_LAMINAR_BELOW = 2000
"""Reynolds number."""


def run_flows(service: Service, route: Route) -> list[float]:
    """m³/h in each run, on the way to the first node. A run that is no part of that tree carries nothing."""
    neighbours = defaultdict(list)
    for number, run in enumerate(route.runs):
        neighbours[run.start].append((run.end, number))
        neighbours[run.end].append((run.start, number))
    outward = [service.nodes[0].id]
    reached, drains = set(outward), []
    for node in outward:
        for upstream, number in neighbours[node]:
            if upstream not in reached:
                reached.add(upstream)
                outward.append(upstream)
                drains.append((upstream, number, node))
    gathered = defaultdict(float, {node.id: node.flow or 0.0 for node in service.nodes})
    flows = [0.0] * len(route.runs)
    for upstream, number, node in reversed(drains):
        flows[number] = gathered[upstream]
        gathered[node] += gathered[upstream]
    return flows


def bore(sizing: Sizing, flow: float) -> float:
    """In metres."""
    discharge, fall = flow / 3600, _GRAVITY * sizing.gradient
    if discharge == 0:
        return 0.0
    # The paper's formula, with the high powers taken out of the bracket so that they cannot overflow.
    friction = (sizing.roughness / 1000) ** 1.25 + sizing.viscosity / discharge**0.1 / fall**0.45
    turbulent = float(0.66 * discharge**0.38 / fall**0.19 * friction**0.04)
    laminar_from = discharge / (math.pi / 4 * _LAMINAR_BELOW * sizing.viscosity)
    poiseuille = math.sqrt(math.sqrt(128 / math.pi * sizing.viscosity * discharge / fall))
    return max(poiseuille, min(turbulent, laminar_from))


def price_per_mm(sizing: Sizing, flow: float) -> float:
    try:
        return (sizing.price_fixed + sizing.price_factor * math.pow(bore(sizing, flow), sizing.price_exponent)) / 1000
    except OverflowError:
        return math.inf
