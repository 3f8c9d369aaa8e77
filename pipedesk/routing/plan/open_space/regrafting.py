"""Other trees near a planned one. A plan knows nothing of fittings, so its order of tees may have no room."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence

import numpy as np

from pipedesk.model import Route, Run, Service
from pipedesk.routing.plan.writing import junction_ids
from pipedesk.routing.sizing import sized
from pipedesk.routing.world.vectors import Floats


def rearranged(service: Service, plan: Route, spots: Floats) -> Iterator[Route]:
    """By ever more nearest-neighbour interchanges, first where they are nearest to some spots.

    Two junctions that are joined, or one of four runs, pair their four outer runs anew. All of those then span the
    ground of all, so that the detailed router may put both junctions anywhere on it.
    """
    waiting, seen = deque([plan]), set[frozenset[frozenset[str]]]()
    while waiting:
        plan = waiting.popleft()
        for junctions, outer in _quartets(service, plan, spots):
            for partner in (1, 2, 3):
                paired = _paired(plan, junctions, [outer[0], outer[partner], *outer[1:partner], *outer[partner + 1 :]])
                if (splits := _splits(service, paired)) not in seen:
                    seen.add(splits)
                    waiting.append(paired)
                    yield sized(service, paired)


def _quartets(service: Service, plan: Route, spots: Floats) -> list[tuple[tuple[str, str], list[Run]]]:
    own, runs_at = {node.id for node in service.nodes}, _runs_at(plan)
    forks = {node: runs for node, runs in runs_at.items() if node not in own}
    found = [((node, next(junction_ids(plan.nodes))), runs) for node, runs in forks.items() if len(runs) == 4]
    for run in plan.runs:
        if len(forks.get(run.start, ())) == len(forks.get(run.end, ())) == 3:
            found.append(((run.start, run.end), [x for x in (*forks[run.start], *forks[run.end]) if x is not run]))
    return sorted(found, key=lambda each: np.abs(spots - plan.nodes[each[0][0]]).sum(axis=1).min(initial=np.inf))


def _paired(plan: Route, junctions: tuple[str, str], outer: Sequence[Run]) -> Route:
    """The first two of the outer runs meet at the first junction, and the others at the second."""
    near = [run for run in plan.runs if run.start in junctions or run.end in junctions]
    ground = tuple(dict.fromkeys(point for run in near for point in run.points))
    nodes = {junctions[1]: plan.nodes[junctions[0]], **plan.nodes}
    ends = [(junctions[turn // 2], run.end if run.start in junctions else run.start) for turn, run in enumerate(outer)]
    runs = [
        run.model_copy(update={"start": start, "end": end, "points": (nodes[start], *ground, nodes[end])})
        for run, (start, end) in zip([*outer, outer[0]], [*ends, junctions], strict=True)
    ]
    return plan.model_copy(update={"nodes": nodes, "runs": (*(x for x in plan.runs if x not in near), *runs)})


def _splits(service: Service, plan: Route) -> frozenset[frozenset[str]]:
    """What names a tree, whatever its junctions are called: for each run, the service's nodes that lie beyond it."""
    runs_at, own, found = _runs_at(plan), {node.id for node in service.nodes}, set[frozenset[str]]()

    def beyond(node: str, came_by: Run | None) -> frozenset[str]:
        onward = (
            beyond(run.end if run.start == node else run.start, run) for run in runs_at[node] if run is not came_by
        )
        found.add(nodes := frozenset(own & {node}).union(*onward))
        return nodes

    beyond(service.nodes[0].id, None)
    return frozenset(found)


def _runs_at(plan: Route) -> dict[str, list[Run]]:
    found = defaultdict(list)
    for run in plan.runs:
        found[run.start].append(run)
        found[run.end].append(run)
    return found
