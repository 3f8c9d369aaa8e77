"""Cuts a laid tree into runs from node to node, with a junction of three runs at each fork."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from pipedesk.routing.plan.trees.shape import NONE, Tree
from pipedesk.routing.plan.writing import junction_ids


class Walk(NamedTuple):
    """A run. One that ends at a new junction places it, at its last vertex."""

    link: int
    start: str
    end: str
    vertices: list[int]


def walks(tree: Tree, links: Sequence[Sequence[int]], ids: Sequence[str], forks: Container[int] = ()) -> Iterator[Walk]:
    """Link by link, each pointing away from its link's first node. `ids` are those of the nodes.

    The nodes in `forks` serve as junctions themselves, if that leaves them at most four runs.
    """
    stops, new_ids = tree.stops, junction_ids(set(ids))
    stop_of = {stop.node: number for number, stop in enumerate(stops)}
    link_counts, neighbours = Counter(chain.from_iterable(links)), defaultdict(list)
    for number, stop in enumerate(stops[1:], 1):
        neighbours[stop.link, stop.parent].append(number)
        neighbours[stop.link, number].append(stop.parent)
    for link, (first, *_) in enumerate(links):
        waiting = [(ids[first], [stops[stop_of[first]].vertex], NONE, stop_of[first])]
        while waiting:
            start, passed, before, here = waiting.pop()
            stop = stops[here]
            if stop.vertex != passed[-1]:
                passed.append(stop.vertex)
            onward = [each for each in neighbours[link, here] if each != before]
            if before != NONE and stop.node != NONE:
                onward.append(NONE)  # to this stop's own node
            if before == NONE and first in forks and len(onward) + link_counts[first] <= 4:
                waiting += [(start, [stop.vertex], here, each) for each in onward]
                continue
            for each in onward:
                if each != onward[-1]:
                    yield Walk(link, start, junction := next(new_ids), passed)
                    start, passed = junction, [stop.vertex]
                if each == NONE:
                    yield Walk(link, start, ids[stop.node], passed)
                else:
                    waiting.append((start, passed.copy() if len(onward) > 1 else passed, here, each))
