"""Conflict-based search (CBS) over MTPR, section 4.3. It is neither optimal nor complete, because MTPR is neither."""

import heapq
from collections.abc import Iterator, Mapping
from itertools import count
from typing import NamedTuple

import numpy as np

from pipedesk.routing.diagnose.wording import the
from pipedesk.routing.plan.tracks.board import Board
from pipedesk.routing.plan.tracks.demand import SLACK, Option
from pipedesk.routing.plan.tracks.one_service import best_fit
from pipedesk.routing.plan.tracks.thesis.mtpr import applies_to, route_in_any_order
from pipedesk.routing.plan.tracks.thesis.ttpa import PathFinder

NO_PROOF = 'This is no proof that there is none: try the method "auto"'
MOST_EXPANSIONS = 5000
_MOST_WORK = 3_000_000
"""Vertices explored by A*."""

Constraints = frozenset[tuple[int, int]]
"""Each removes a stretch from one service's copy of the graph: (service, stretch)."""


class Candidate(NamedTuple):
    """A node of the constraint tree."""

    constraints: Constraints
    solution: Mapping[int, Option]

    @property
    def cost(self) -> float:
        return sum(option.cost for option in self.solution.values())


class ConflictSearch:
    def __init__(self, board: Board) -> None:
        self.board, self.finder = board, PathFinder(board.graph)
        self._routings: dict[tuple[int, frozenset[int]], Option | None] = {}

    def low_level(self, service: int, constraints: Constraints) -> Option | None:
        key = service, frozenset(stretch for owner, stretch in constraints if owner == service)
        if key not in self._routings:
            demand, room = self.board.demands[service], self.board.room.copy()
            if applies_to(demand):
                tree = route_in_any_order(demand, self.finder, room, key[1])
                self._routings[key] = demand.option(tree) if tree else None
            else:
                room[list(key[1])] = 0
                self._routings[key] = best_fit(demand, room, effort=2).option
        return self._routings[key]

    def first_conflict(self, candidate: Candidate) -> int | None:
        """The first stretch whose fill rate exceeds its capacity."""
        options = candidate.solution.values()
        stretches = np.concatenate([np.zeros(0, np.int64), *(option.stretches for option in options)])
        fills = np.concatenate([np.zeros(0), *(option.fills for option in options)])
        overfilled = np.flatnonzero(np.bincount(stretches, fills, len(self.board.room)) > self.board.room + SLACK)
        return int(overfilled[0]) if len(overfilled) else None

    def examine(self, root: Mapping[int, Option]) -> Iterator[Candidate]:
        """Algorithm 5. Yields candidates as they are examined. It ends with a solution, or when none is open."""
        order, seen = count(), set()
        opened = [(0.0, next(order), Candidate(frozenset(), root))]
        while opened:
            *_, parent = heapq.heappop(opened)
            yield parent
            if (conflict := self.first_conflict(parent)) is None:
                return
            for service in [each for each, option in parent.solution.items() if conflict in option.stretches]:
                constraints = parent.constraints | {(service, conflict)}
                if constraints not in seen and (option := self.low_level(service, constraints)):
                    seen.add(constraints)
                    child = Candidate(constraints, {**parent.solution, service: option})
                    heapq.heappush(opened, (child.cost, next(order), child))


def solve(board: Board, reasons: dict[int, str]) -> None:
    """Where it finds no solution, the board gets the part of some candidate that fits, and `reasons` the rest."""
    search, root = ConflictSearch(board), {}
    if others := [demand.id for demand in board.demands if not applies_to(demand)]:
        board.notes.append(f'MTPR needs a given shape without valves, so "auto" laid out {the("service", others)}.')
    for service in board.everyone:
        if option := search.low_level(service, frozenset()):
            root[service] = option
        else:
            reasons[service] = (
                "MTPR found no routing: it only tries the shortest paths, and needs a track with room for each link "
                f"along them. {NO_PROOF}"
            )
    first_work, deepest = board.work, -1
    for number, candidate in enumerate(search.examine(root)):
        work = search.finder.work + (board.work - first_work) // 10
        done = max(number / MOST_EXPANSIONS, work / _MOST_WORK)
        solved = search.first_conflict(candidate) is None
        if solved or len(candidate.constraints) > deepest:
            deepest = len(candidate.constraints)
            board.offer([candidate.solution.get(service) for service in board.everyone])
        if solved:
            return
        if done >= 1:
            break
        board.report(done)
    board.notes.append(f"Conflict-based search found no plan that is free of conflicts. {NO_PROOF}.")
    for service in root:
        reasons[service] = f"conflict-based search found no room for it beside the others. {NO_PROOF}"
