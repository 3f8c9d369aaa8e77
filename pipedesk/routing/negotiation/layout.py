"""Where the services of a run lie at the moment."""

import math
from collections.abc import Callable, Container, Iterable, Mapping
from operator import attrgetter
from random import Random
from typing import NamedTuple

import numpy as np

from pipedesk.model import Route
from pipedesk.routing.search.context import Portable, SearchContext
from pipedesk.routing.search.finder import Effort, Finder, Laid, Unroutable
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

Pipes = dict[int, Laid]
"""By owner."""
Watcher = Callable[[str, float], None]
"""Is told the stage, and how much of it is done."""


class Snapshot(NamedTuple):
    finders: dict[int, Finder]
    best: Pipes
    alone: Pipes
    failures: dict[int, Route]


class Layout:
    """Keeps the world in step with the pipes. A service that is not laid holds its leads, so nobody walls it in."""

    def __init__(self, world: World, kept: Iterable[int], effort: Effort, seed: int) -> None:
        self.world, self.effort, self.random = world, effort, Random(seed)
        self.context = SearchContext(world, effort)
        self.finders: dict[int, Finder] = {}
        self.frozen: set[int] = set()
        """In a copy, the services whose finders cannot work in it."""
        self.laid: Pipes = {}
        self.alone: Pipes = {}
        """Each service's route when it has the space to itself."""
        self.deferred: dict[int, Finder] = {}
        """The services that have no route even alone, as yet, and wait for a harder search."""
        self.failures: dict[int, Route] = {}
        self.best: Pipes = {}
        """The best layout so far that has no clash."""
        self.kept = list(kept)
        self._has_finder = np.zeros(len(world.names), bool)
        """By owner."""
        self._not_sparing: set[int] = set()
        self._barriers: dict[int, Floats] = {}
        self._waiting: list[int] = []
        self._lanes: dict[int, list[Floats]] = {}

    @property
    def cost(self) -> float:
        return _cost_of(self.laid)

    @property
    def weight(self) -> int:
        return sum(self.finders[owner].weight for owner in self.laid)

    def copy(self) -> "Layout":
        """With a world, a context and random numbers of its own, so that another thread can work on it."""
        copy = Layout(self.world.copy(), self.kept, Effort(self.effort.clock), self.random.getrandbits(30))
        copy.finders = {owner: copy.borrowed(finder) for owner, finder in self.finders.items()}
        copy.frozen = {owner for owner, finder in self.finders.items() if not isinstance(finder, Portable)}
        copy.laid, copy.alone, copy._has_finder = dict(self.laid), dict(self.alone), self._has_finder.copy()
        copy._not_sparing, copy._barriers, copy._waiting = set(self._not_sparing), self._barriers, self._waiting
        return copy

    def borrowed(self, finder: Finder) -> Finder:
        """From a copy of this layout, or from its original."""
        return finder.moved_to(self.context) if isinstance(finder, Portable) else finder

    def follow(self, owners: Container[int], laid: Pipes) -> None:
        """Gives a copy the services and the pipes that its original has."""
        for owner in list(self.finders):
            if owner not in owners:
                self._remove(owner)
            elif self.laid.get(owner) is not laid.get(owner):
                self.put(owner, laid.get(owner))

    def add(self, finder: Finder) -> None:
        self.finders[finder.owner], self._has_finder[finder.owner] = finder, True
        self.failures.pop(finder.owner, None)
        self.alone.pop(finder.owner, None)
        self.deferred.pop(finder.owner, None)
        self._barriers[finder.owner] = self.world.barrier_penalties(finder.service)
        self._barriers[finder.owner][self.kept] = math.inf
        self.put(finder.owner, None)

    def spare(self, owner: int, leads: Floats) -> None:
        """Keeps the nozzles free of a service that is left for another day."""
        self._waiting.append(owner)
        self.world.set_body(owner, leads)

    def stop_sparing_for(self, owner: int) -> bool:
        """Lets one service that is stuck pass the nozzles that are kept free. False if that changes nothing."""
        changes = bool(self._waiting) and owner not in self._not_sparing
        self._not_sparing.add(owner)
        return changes

    def explain(self, owner: int, why: Unroutable) -> None:
        self.failures[owner] = Route.unrouted(self.world.names[owner], why.cause, why.reason)

    def fail(self, owner: int, why: Unroutable) -> None:
        self.explain(owner, why)
        self.deferred.pop(owner, None)
        if not why.is_final:
            self.deferred[owner] = self.finders[owner]
        self._remove(owner)

    def defer(self, owner: int) -> None:
        self.deferred[owner] = self.finders[owner]
        self._remove(owner)

    def _remove(self, owner: int) -> None:
        self.finders.pop(owner, None)
        self._has_finder[owner] = False
        self.set_aside(owner)

    def put(self, owner: int, laid: Laid | None) -> None:
        self.laid.pop(owner, None)
        if laid:
            self.laid[owner] = laid
        body = laid.body if laid else self.finders[owner].leads
        self.world.set_body(owner, np.concatenate([body, *self._lanes[owner]]) if owner in self._lanes else body)

    def lanes_of(self, owner: int) -> list[Floats]:
        return self._lanes.get(owner, [])

    def keep_free(self, lanes: dict[int, list[Floats]]) -> None:
        """From now on these lanes, and no others, count as parts of their pipes."""
        changed, self._lanes = lanes.keys() | self._lanes.keys(), lanes
        for owner in sorted(changed & self.laid.keys()):
            self.put(owner, self.laid[owner])

    def set_aside(self, owner: int) -> None:
        """Takes a service out, leads and all."""
        self.laid.pop(owner, None)
        self.world.set_body(owner, None)

    def in_turn(self, owners: Iterable[int]) -> list[int]:
        """Widest first, as a thin pipe gets round a thick one more easily. The order in the file plays no part."""
        return sorted(owners, key=lambda owner: (-self.finders[owner].width, self.world.names[owner]))

    def fixed_penalties(self, owner: int) -> Floats:
        return self._barriers[owner].copy()

    def penalties(self, owner: int, elbows: float = math.inf, by_rival: Mapping[int, float] | None = None) -> Floats:
        """A clash with another pipe of this run costs so many elbows."""
        penalties, elbow = self.fixed_penalties(owner), self.finders[owner].elbow
        penalties[self._has_finder] = elbows * elbow
        if self._waiting and owner not in self._not_sparing:
            penalties[self._waiting] = math.inf
        for rival, its_elbows in (by_rival or {}).items():
            penalties[rival] = its_elbows * elbow
        penalties[owner] = 0
        return penalties

    def rivals(self, owner: int, body: Floats) -> list[int]:
        """The other services of this run that a body clashes with, laid or not."""
        others = self._has_finder[: self.world.first_barrier].astype(float)
        others[owner] = 0
        return sorted(self.world.clashes(body, others), key=self.world.names.__getitem__)

    def clashes(self) -> dict[int, list[int]]:
        """Each laid pipe that clashes, and those that it clashes with."""
        found = {
            owner: [rival for rival in self.rivals(owner, self.laid[owner].body) if rival in self.laid]
            for owner in self.in_turn(self.laid)
        }
        return {owner: rivals for owner, rivals in found.items() if rivals}

    def remember(self, clashes: Mapping[int, list[int]]) -> None:
        """Keeps as many of the pipes as get along, if that beats the best so far."""
        self.best = self._better_with(clashes)

    def presentable(self) -> Pipes:
        """The best layout with no clash, were the run to stop now."""
        is_complete = self.best.keys() == self.finders.keys()
        return self.best if is_complete else self._better_with(self.clashes())

    def _better_with(self, clashes: Mapping[int, list[int]]) -> Pipes:
        left_out: set[int] = set()
        for owner in sorted(clashes, key=lambda owner: len(clashes[owner])):
            if owner not in left_out:
                left_out.update(clashes[owner])
        pipes = dict(self.laid)
        for owner in left_out:
            del pipes[owner]
        return pipes if _merit(pipes) >= _merit(self.best) else self.best

    def return_to_best(self) -> None:
        for owner in self.finders:
            if owner not in self.best:
                self.set_aside(owner)
            elif self.laid.get(owner) is not self.best[owner]:
                self.put(owner, self.best[owner])

    def snapshot(self) -> Snapshot:
        return Snapshot(dict(self.finders), dict(self.best), dict(self.alone), dict(self.failures))

    def restore(self, snapshot: Snapshot) -> None:
        for owner in self.finders.keys() - snapshot.finders.keys():
            self._remove(owner)
        self.finders, self.best, self.alone, self.failures = snapshot
        self._has_finder[list(self.finders)] = True
        self.return_to_best()

    def forget(self, owners: Iterable[int]) -> None:
        """Drops the routes of some services from the best layout, as they no longer go with the others."""
        gone = set(owners)
        self.best = {owner: laid for owner, laid in self.best.items() if owner not in gone}


def _cost_of(pipes: Pipes) -> float:
    return math.fsum(map(attrgetter("cost"), pipes.values()))


def _merit(pipes: Pipes) -> tuple[int, float]:
    return len(pipes), -_cost_of(pipes)
