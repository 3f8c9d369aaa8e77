"""Pipe sizes and prices from flows.

The formulas are (7.1) and (7.2) of Xue, Lillys and Dougherty, "Computing the minimum cost pipe network
interconnecting one sink and many sources", with the law of Hagen and Poiseuille where the flow is laminar. The first
node of a service is its sink.
"""

import math
from collections import defaultdict

from pipedesk.model import InputError, Pipe, Route, Run, Service, Sizing
from pipedesk.model.sizes import inside_diameter, standard_sizes
from pipedesk.model.values import THICKEST
from pipedesk.routing.diagnose.wording import named, the
from pipedesk.routing.search.finder import Unroutable

_GRAVITY = 9.80665
_SECONDS_AN_HOUR = 3600
_CRITICAL_REYNOLDS = 2000
_BESPOKE_STEP = 100.0
"""mm. Diameters beyond the table of sizes are multiples of this."""


def bore_terms(sizing: Sizing) -> tuple[float, float]:
    """A and B such that (7.1) reads: the bore in metres is (A q^9.5 + B q^9.4)^0.04, at q m³/s."""
    fall, scale = _GRAVITY * sizing.gradient, 0.66**25
    return scale * (sizing.roughness / 1000) ** 1.25 * fall**-4.75, scale * sizing.viscosity * fall**-5.2


def bores_by_regime(sizing: Sizing, flow: float) -> tuple[float, float, float]:
    """In mm: what laminar flow needs, that from which the flow is laminar, and what turbulent flow needs (7.1)."""
    rough, smooth = bore_terms(sizing)
    discharge = flow / _SECONDS_AN_HOUR
    return (
        1000 * (128 * sizing.viscosity * discharge / (math.pi * _GRAVITY * sizing.gradient)) ** 0.25,
        1000 * 4 * discharge / (math.pi * sizing.viscosity * _CRITICAL_REYNOLDS),
        1000 * discharge**0.376 * (rough * discharge**0.1 + smooth) ** 0.04,
    )


def bore(sizing: Sizing, flow: float) -> float:
    """The least inside diameter, in mm, that carries `flow` m³/h within the allowed loss of head.

    The loss drops as the flow turns laminar, so for a range of flows the answer is the bore at which it does.
    """
    laminar, critical, turbulent = bores_by_regime(sizing, flow)
    return max(laminar, min(critical, turbulent))


def price_per_mm(sizing: Sizing, flow: float) -> float:
    return float(sizing.price_fixed + sizing.price_factor * (bore(sizing, flow) / 1000) ** sizing.price_exponent) / 1000


def diameter_for(sizing: Sizing, flow: float) -> float:
    """The outside diameter of the smallest standard size whose inside holds the bore, or else of a pipe made to fit."""
    needed, sizes = bore(sizing, flow), standard_sizes()
    holding = (size.diameter for size in sizes if size.diameter - 2 * size.wall >= needed)
    return next(holding, _BESPOKE_STEP * math.ceil((needed + 2 * sizes[-1].wall) / _BESPOKE_STEP))


def size_limits(sizing: Sizing, least: float, most: float) -> list[float]:
    """For each size that the flows from `least` to `most` call for, the largest of those flows that it carries."""
    limits = []
    while (diameter := diameter_for(sizing, least)) < diameter_for(sizing, most):
        too_much = most
        while least < (middle := (least + too_much) / 2) < too_much:
            least, too_much = (middle, too_much) if diameter_for(sizing, middle) == diameter else (least, middle)
        limits.append(least)
        least = too_much
    return [*limits, most]


def pipe_for(service: Service, link: int, flow: float) -> Pipe:
    """What a link is made of where it carries `flow`. A link with a size of its own keeps that."""
    return service.pipe(link, diameter_for(service.sizing, flow) if service.sizing else None)


def node_flows(service: Service) -> list[float]:
    """By node, what it sends to the sink."""
    return [0.0, *(node.flow or 0.0 for node in service.nodes[1:])]


def at_full_size(service: Service) -> Service:
    """One that is sized by flow gets the size of its whole flow, for wherever a run's own is not known yet."""
    if not service.sizing:
        return service
    return service.replace(size=None, diameter=diameter_for(service.sizing, sum(node_flows(service))))


def refuse_unsizable(service: Service) -> None:
    """Raises Unroutable if the service is sized by flow, and its flows give no size."""
    if not service.sizing:
        return
    total = sum(node_flows(service))
    if not total and not all(link.outside_diameter for link in service.all_links):
        raise Unroutable(
            "impossible",
            f'it is sized by flow, but nothing flows to or from its first node, "{service.nodes[0].id}". '
            "Give the other terminals a flow above zero, or give it a size instead",
        )
    try:
        too_wide = not bore(service.sizing, total) < 0.99 * THICKEST
    except OverflowError:
        too_wide = True
    if too_wide:
        raise Unroutable(
            "impossible",
            f"its flow of {total:g} m³/h needs a pipe {THICKEST // 1000} m across or more. "
            "Look at the units of its flows, its viscosity and its gradient",
        )


def sizing_notes(service: Service) -> tuple[str, ...]:
    """What a designer should know of a service's flows, though they give it sizes."""
    if not service.sizing:
        return ()
    notes = []
    if dry := [node.id for node in service.nodes[1:] if node.is_terminal and not node.flow]:
        notes.append(
            f"{service.id} has no flow at {the('terminal', dry)}. A branch that carries none gets the smallest size."
        )
    first, total = service.nodes[0], sum(node_flows(service))
    if first.flow and first.flow < total * (1 - 1e-9):
        notes.append(
            f"{service.id} gives its first node, {named([first.id])}, a flow of {first.flow:g} m³/h, "
            f"but the others add up to {total:g} m³/h. Its pipes are sized for that."
        )
    return tuple(notes)


def run_flows(service: Service, route: Route) -> list[float]:
    """By run, the m³/h of all the nodes beyond it. Leaves are taken off the tree until only the sink is left."""
    runs_at = defaultdict(set)
    for number, run in enumerate(route.runs):
        runs_at[run.start].add(number)
        runs_at[run.end].add(number)
    held = defaultdict(float, zip((node.id for node in service.nodes), node_flows(service), strict=True))
    flows, leaves = [0.0] * len(route.runs), list(runs_at)
    for leaf in leaves:
        if leaf != service.nodes[0].id and len(runs_at[leaf]) == 1:
            number = runs_at[leaf].pop()
            run, flows[number] = route.runs[number], held[leaf]
            onward = run.end if leaf == run.start else run.start
            held[onward] += held[leaf]
            runs_at[onward].discard(number)
            leaves.append(onward)
    return flows


def sized(service: Service, route: Route) -> Route:
    """The route with each run's diameter, bend radius, flow, bore, velocity and price. Without sizing, as it is."""
    if not (sizing := service.sizing) or not route.runs:
        return route

    def sized_run(run: Run, flow: float) -> Run:
        pipe = pipe_for(service, run.link, flow)
        square_metres = math.pi / 4 * (inside_diameter(pipe.diameter) / 1000) ** 2
        figures = {
            "flow": flow,
            "bore": bore(sizing, flow),
            "velocity": flow / _SECONDS_AN_HOUR / square_metres,
            "price": 1000 * price_per_mm(sizing, flow),
        }
        rounded = {name: float(f"{figure:.10g}") for name, figure in figures.items()}
        return run.replace(diameter=pipe.diameter, bend_radius=pipe.bend_radius, **rounded)

    return route.replace(runs=tuple(map(sized_run, route.runs, run_flows(service, route))))


def is_outdated(service: Service, route: Route) -> bool:
    """Whether the route was sized for other flows, another fluid or other prices than the service has now."""
    if not service.sizing:
        return any(run.flow is not None for run in route.runs)
    try:
        pairs = zip(route.runs, sized(service, route).runs, strict=True)
    except (IndexError, OverflowError, InputError):  # a link has gone, or no pipe is large enough
        return True
    figures = ((getattr(was, key), getattr(now, key)) for was, now in pairs for key in ("flow", "bore", "price"))
    return any(was is not None and not math.isclose(was, now, rel_tol=1e-6) for was, now in figures)
