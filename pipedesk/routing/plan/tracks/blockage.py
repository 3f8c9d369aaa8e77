"""Finds where obstacles shut a track, or the lead to one, before anything is planned."""

import math
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from pipedesk.model import Pipe, Terminal
from pipedesk.routing.diagnose.wording import listed
from pipedesk.routing.plan.skeleton import NO_LENGTH
from pipedesk.routing.plan.tracks import Stretch, TrackGraph
from pipedesk.routing.world.bodies import run_body
from pipedesk.routing.world.boxes import OUTWARDS
from pipedesk.routing.world.obstacles import overlapping, overlaps
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import THREAD, World

_ACROSS = np.linspace(-0.45, 0.45, 7)
"""Where threads are stretched along a duct, as shares of its width and height."""
_SHORT_OF_ENDS = 1.0
"""mm. A track may end on a wall."""
_PROBE = Pipe(2.0, 0.0, 0.0, 0.0, 0.0, 0.0)
"""Finds what a terminal is on. A thread would miss a face that rounding has moved."""


def graph_among_obstacles(world: World) -> TrackGraph:
    return _with_blockages(world, TrackGraph.of(world.project, detour=partial(_detour, world)))


def _detour(world: World, terminal: Terminal, point: Floats) -> float:
    """Infinity if one obstacle cuts every way that a lead could take, as a deck does to the tracks that hang below it.

    The way to a hole counts, so that one which happens to be near does not draw the lead to another deck.
    """
    project, ends, penalties = world.project, np.array([terminal.at, point]), _obstacle_penalties(world)
    penalties[_equipment_of(world, terminal)] = 0

    def hits(start: Floats, end: Floats) -> set[int]:
        return set(world.clashes(run_body([start, end], THREAD), penalties))

    def added_by(middle: Floats) -> float:
        """Along the axes, as a lead runs."""
        return float(np.abs(ends - middle).sum() - math.dist(*ends))

    if not (shutting := hits(*ends)):
        return 0.0
    reach = project.tracks.turning_room * OUTWARDS
    around = (np.sort(ends, axis=0) + reach).clip(np.add(project.space.min, 1), np.subtract(project.space.max, 1))
    holes = np.flatnonzero(overlaps(world.holes, around))
    pierced = {world.first_barrier + int(barrier) for hole in holes for barrier in world.barriers_cut_by[hole]}
    by_way_of = [*product(*np.linspace(around[0], around[1], 3).T), *world.holes[holes].mean(axis=1).clip(*around)]
    detour = 0.0
    for middle in sorted(np.array(by_way_of), key=added_by):
        passed = shutting - hits(ends[0], middle) - hits(middle, ends[1])
        if passed & pierced:
            detour = added_by(middle)
        if not (shutting := shutting - passed):
            return detour
    return math.inf


def _equipment_of(world: World, terminal: Terminal) -> list[int]:
    return world.equipment_at(terminal, _PROBE, _obstacle_penalties(world))


def _with_blockages(world: World, graph: TrackGraph) -> TrackGraph:
    """Closes each stretch that one obstacle shuts from side to side, and notes those that lose only a part."""
    stretches, notes = list(graph.stretches), dict[str, None]()
    for number, stretch in enumerate(graph.stretches):
        hits = _obstacles_by_thread(world, graph, stretch)
        track = f'The track "{stretch.edge.id}"'
        if shutting := set.intersection(*hits):
            why = f'it runs through the obstacle "{world.names[min(shutting)]}"'
            stretches[number] = replace(stretch, closed=why)
            notes[f"{track} is not used where {why}. Cut a hole there, or move the track."] = None
        elif narrowing := set.union(*hits):
            names = listed([f'"{world.names[owner]}"' for owner in sorted(narrowing)])
            notes[f"{track} is partly blocked by {names}, so it holds less than its capacity says."] = None
    return replace(graph, stretches=tuple(stretches), notes=(*graph.notes, *notes))


def _obstacles_by_thread(world: World, graph: TrackGraph, stretch: Stretch) -> list[set[int]]:
    edge, ends = stretch.edge, graph.positions[[stretch.start, stretch.end]]
    reach = np.hypot(edge.width, edge.height) / 2
    around = np.array([ends.min(axis=0) - reach, ends.max(axis=0) + reach])
    if stretch.length < 2 * _SHORT_OF_ENDS + NO_LENGTH or not len(overlapping(world.barrier_bounds, around)):
        return [set()]
    frame, size = world.project.tracks.frame(edge), np.array([edge.width, edge.height])
    through_holes = (overlapping(world.holes, around).mean(axis=1) - ends[0]) @ frame[1:].T
    offsets = np.vstack([np.array(list(product(_ACROSS, _ACROSS))) * size, through_holes.clip(-size / 2, size / 2)])
    penalties, ends = (
        _penalties_along(world, graph, stretch),
        ends + np.outer([_SHORT_OF_ENDS, -_SHORT_OF_ENDS], frame[0]),
    )
    threads = (ends + offset @ frame[1:] for offset in offsets)
    return [
        {*world.clashes(run_body(each, THREAD), penalties), *world.enclosing(each[0], penalties)} for each in threads
    ]


def _obstacle_penalties(world: World) -> Floats:
    penalties = np.zeros(len(world.names))
    penalties[world.first_barrier : world.first_zone] = 1
    return penalties


def _penalties_along(world: World, graph: TrackGraph, stretch: Stretch) -> Floats:
    """A track may be drawn up to a terminal, and so into its equipment."""
    project, penalties = world.project, _obstacle_penalties(world)
    for (name, node), vertex in graph.joins.items():
        if vertex in (stretch.start, stretch.end):
            terminal = project.terminals(project.service_by_id[name])[node]
            if np.linalg.norm(terminal.at - graph.positions[vertex]) < min(stretch.edge.width, stretch.edge.height) / 2:
                penalties[_equipment_of(world, terminal)] = 0
    return penalties
