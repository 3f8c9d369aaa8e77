"""Two-Terminal Pipe A* (TTPA*), section 4.2.1: a sequence of pipes along the shortest path between its ends."""

import heapq
import math
from collections import deque
from collections.abc import Collection, Sequence
from typing import NamedTuple

from pipedesk.routing.plan.tracks.demand import SLACK
from pipedesk.routing.plan.tracks.graph import TrackGraph
from pipedesk.routing.world.vectors import Floats


class Path(NamedTuple):
    vertices: list[int]
    stretches: list[int]


class PathFinder:
    """A* with the Euclidean distance as its heuristic (algorithm 2). It sees no fill rates."""

    def __init__(self, graph: TrackGraph) -> None:
        self.work = 0
        """Vertices explored."""
        self._at = [vertex.at for vertex in graph.vertices]
        self._leaving = [graph.network.leaving(vertex) for vertex in range(len(graph.vertices))]
        self._weights = graph.weights.tolist()
        # Keeps the heuristic admissible where a track costs less than its length.
        self._least_factor = min(stretch.edge.cost_factor for stretch in graph.stretches)

    def find_path(self, start: int, goal: int, removed: Collection[int]) -> Path | None:
        distances, opened, closed = {start: 0.0}, [(0.0, start)], set()
        came_from: dict[int, tuple[int, int]] = {}
        while opened:
            _, vertex = heapq.heappop(opened)
            if vertex == goal:
                return _backtrack(came_from, goal)
            if vertex in closed:
                continue
            closed.add(vertex)
            self.work += 1
            for stretch, neighbour in self._leaving[vertex]:
                tentative = distances[vertex] + self._weights[stretch]
                if stretch not in removed and tentative < distances.get(neighbour, math.inf):
                    distances[neighbour], came_from[neighbour] = tentative, (vertex, stretch)
                    estimate = self._least_factor * math.dist(self._at[neighbour], self._at[goal])
                    heapq.heappush(opened, (tentative + estimate, neighbour))
        return None


def _backtrack(came_from: dict[int, tuple[int, int]], goal: int) -> Path:
    vertices, stretches = [goal], []
    while vertices[-1] in came_from:
        before, stretch = came_from[vertices[-1]]
        vertices.append(before)
        stretches.append(stretch)
    return Path(vertices[::-1], stretches[::-1])


def annotate(path: Sequence[int], fill_degrees: Sequence[float], room: Floats) -> list[int] | None:
    """Algorithm 3: for each stretch of the path, which pipe of the sequence runs in it.

    `room` is the fill capacity less the fill rate. There is no solution if the path has fewer stretches than the
    sequence has pipes, or if a pipe does not fit where it falls.
    """
    if len(path) < len(fill_degrees):
        return None
    sequence, unannotated = deque(range(len(fill_degrees))), deque(range(len(path)))
    pipes = [0] * len(path)
    # The two ends take turns. Turning both queues round lets one step serve for either half of the thesis's loop.
    while unannotated:
        pipe, place = sequence[0], unannotated.popleft()
        if fill_degrees[pipe] > room[path[place]] + SLACK:
            return None
        pipes[place] = pipe
        if len(sequence) > 1 and (fill_degrees[sequence[1]] < fill_degrees[pipe] or len(sequence) > len(unannotated)):
            sequence.popleft()
        sequence.reverse()
        unannotated.reverse()
    return pipes
