"""Why a service has no plan, in a designer's words."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pipedesk.model import Project, Service
from pipedesk.routing.control import Clock, Stopped
from pipedesk.routing.diagnose.wording import area, named, the
from pipedesk.routing.plan.tracks.demand import SLACK, Demand, Option, never_free
from pipedesk.routing.plan.tracks.graph import TrackGraph
from pipedesk.routing.plan.tracks.one_service import best_fit
from pipedesk.routing.plan.tracks.plan import Limits
from pipedesk.routing.plan.trees import Tree
from pipedesk.routing.plan.trees.network import spread
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.world.vectors import Floats

Mask = NDArray[np.bool_]
_MOST_TRACKS = 3


def why_not_alone(
    project: Project, service: Service, graph: TrackGraph, fixed_fills: Mapping[str, Floats], clock: Clock
) -> Unroutable:
    """For a service that has no way even without the others. Each hindrance is added in turn, until one stops it."""
    all_open = replace(graph, stretches=tuple(replace(stretch, closed=None) for stretch in graph.stretches))
    unhindered = Demand(project, service, all_open, Limits(), clock)
    anywhere = np.ones_like(unhindered.allowed)
    if (tree := _least_trespass(unhindered, anywhere, ~unhindered.wide_enough)) is None:
        return Unroutable("impossible", _disconnected(unhindered))
    if not unhindered.wide_enough[unhindered.shape.uses(tree)].all():
        return Unroutable("impossible", _too_wide(unhindered, tree))
    if best_fit(unhindered, graph.capacities).bound == math.inf:
        return Unroutable("impossible", f"even alone it does not fit: {lack_of_room(unhindered, graph.capacities, {})}")
    demand = Demand(project, service, graph, Limits(), clock)
    if best_fit(demand, graph.capacities).bound == math.inf:
        return Unroutable("blocked", _closed(unhindered, graph))
    room = (graph.capacities - sum(fixed_fills.values())).clip(0)
    if best_fit(demand, room).bound == math.inf:
        return Unroutable("blocked", f"routes that stay put are in its way: {lack_of_room(demand, room, fixed_fills)}")
    return Unroutable("blocked", "its pipes could not be laid along any of the ways that are open to it")


def lack_of_room(demand: Demand, room: Floats, fills: Mapping[str, Floats], wanted: Option | None = None) -> str:
    """Names the tracks that are too full on the service's least crowded way, or if time is up, on `wanted`."""
    try:
        lacks = (demand.fills[:, None] - room).clip(0)
        tree = _least_trespass(demand, demand.allowed, lacks / (lacks.max() or 1))
        wanted = demand.option(tree) if tree else wanted
    except Stopped:
        if wanted is None:
            raise
    lacking = (
        {}
        if wanted is None
        else dict(zip(wanted.stretches.tolist(), wanted.fills - room[wanted.stretches], strict=True))
    )
    by_track: dict[str, str] = {}
    for stretch in sorted((each for each in lacking if lacking[each] > SLACK), key=lambda each: -lacking[each]):
        users = [service for service, taken in fills.items() if taken[stretch]]
        beside = f" beside {named(users)}" if users else ""
        track = demand.graph.stretches[stretch].edge.id
        by_track.setdefault(track, f'the track "{track}" is {area(lacking[stretch])} too small for it{beside}')
    phrases = list(by_track.values())
    if len(phrases) > _MOST_TRACKS:
        phrases[_MOST_TRACKS:] = [f"it also overfills {the('track', list(by_track)[_MOST_TRACKS:])}"]
    return "; ".join(phrases) or "the search ended before it found the room"


def _least_trespass(demand: Demand, usable: Mask, offences: Mask | Floats) -> Tree | None:
    """The tree that offends least, and among those is short. Both arrays are by pipe and stretch."""
    weights = never_free(demand.graph.weights)
    costs = np.where(usable, offences + 1e-6 * weights / weights.sum(), math.inf)
    return demand.quick_programme.cheapest(costs).tree


def _disconnected(demand: Demand) -> str:
    shape, network, nodes = demand.shape, demand.graph.network, demand.service.nodes

    def sites(node: int) -> Floats:
        site = shape.sites[node]
        return np.where(np.arange(network.vertex_count) == site, 0, math.inf) if isinstance(site, int) else site.copy()

    reach = sites(shape.root)
    spread(network, np.zeros(network.edge_count), reach)
    apart = [node.id for number, node in enumerate(nodes) if not np.isfinite(reach + sites(number)).any()]
    between = f'{named(apart)} to "{nodes[shape.root].id}"' if apart else "its valves"
    return f"the tracks are disconnected: none join {between}. Draw a track across the gap"


def _too_wide(demand: Demand, tree: Tree) -> str:
    rows, stretches = demand.shape.uses(tree)
    narrow = ~demand.wide_enough[rows, stretches]
    row, widest = rows[narrow][demand.diameters[rows[narrow]].argmax()], demand.graph.widest_pipes
    insulated = " with its insulation" if demand.pipes[row].insulation else ""
    pipe = f"its {demand.pipes[row].size_name} pipe, {demand.diameters[row]:g} mm across{insulated},"
    if not demand.wide_enough[row].any():
        return f"{pipe} is wider than every track. The largest takes {widest.max():g} mm"
    return f"{pipe} is too wide for {_tracks(demand.graph, stretches[narrow & (rows == row)])}, and has no way round"


def _closed(unhindered: Demand, graph: TrackGraph) -> str:
    option = best_fit(unhindered, graph.capacities).option
    fitting = np.isfinite(unhindered.edge_costs(graph.weights, graph.capacities))
    trees = (_least_trespass(unhindered, fitting, fitting & ~graph.is_open), option.tree if option else None)
    for tree in filter(None, trees):
        if closed := [graph.stretches[each] for each in tree.uses[1] if not graph.is_open[each]]:
            whys = {each.edge.id: each.closed for each in closed}
            return "it needs " + ", and ".join(f'the track "{track}", but {why}' for track, why in whys.items())
    return f"it needs one of {_tracks(graph, np.flatnonzero(~graph.is_open))}, which may not be used"


def _tracks(graph: TrackGraph, stretches: Iterable[int]) -> str:
    return the("track", graph.track_ids(stretches))
