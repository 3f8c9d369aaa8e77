"""Gives each service its first route: all of them quickly, and only then the hard ones with more effort."""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import partial

from pipedesk.routing.control import Stopped
from pipedesk.routing.negotiation.layout import Layout, Watcher
from pipedesk.routing.negotiation.pathfinder import FIRST_PENALTY, blocked_by
from pipedesk.routing.negotiation.worker import Worker
from pipedesk.routing.search.finder import Finder, Laid, SearchRequest, Unroutable

_STEPS_A_SHIFT = 150_000
_HEAVY = 150
"""Services that weigh more go last, so that they hold nothing up."""
_STEPS_A_SERVICE = 5_000
"""What a service's heuristic and the like are counted as, to keep two workers in step."""


def place(layout: Layout, watch: Watcher) -> None:
    """Each that has none gets one that avoids the others where that is cheap."""
    waiting = layout.in_turn(layout.finders.keys() - layout.laid.keys())
    waiting.sort(key=lambda owner: layout.finders[owner].weight > _HEAVY)
    total = len(waiting)

    def tell() -> None:
        watch("Finding routes", 1 - len(layout.finders.keys() - layout.laid.keys()) / total)

    with Worker(layout) as worker:
        while waiting:
            theirs = [owner for owner in waiting[1::2] if worker.layout and owner not in worker.layout.frozen]
            worker.start(partial(_place_some, owners=theirs, tell=lambda: None))
            _place_some(layout, [owner for owner in waiting if owner not in theirs], tell)
            worker.finish()
            for owner in theirs:
                assert worker.layout
                _take_over(layout, worker.layout, owner)
            waiting = [owner for owner in waiting if owner in layout.finders and owner not in layout.laid]


def place_deferred(layout: Layout, level: int, watch: Watcher, owners: Collection[int]) -> list[int]:
    """Searches harder for some deferred services, the lightest first. Returns those whose share of the time ran out."""
    effort, clock, unfinished = layout.effort, layout.effort.clock, []
    waiting = sorted((layout.deferred[owner] for owner in owners), key=lambda each: (each.weight, each.service.id))
    for done, finder in enumerate(waiting):
        watch("Finding routes", 1.0)
        owner, reason = finder.owner, layout.failures.get(finder.owner)
        layout.add(finder)
        effort.clock = clock.for_share(2 / (len(waiting) - done + 2))
        try:
            _place_one(layout, owner, level)
        except Stopped:
            if owner not in layout.laid:
                layout.defer(owner)
                unfinished.append(owner)
        finally:
            effort.clock = clock
        if reason and owner in layout.deferred:
            layout.failures.setdefault(owner, reason)
        clock.check()
    return unfinished


def take_if_cheaper(layout: Layout, finder: Finder) -> None:
    """Hands a service that has a route to another finder, if that does better alone."""
    owner = finder.owner
    with suppress(Unroutable):
        laid = finder.alone(layout.fixed_penalties(owner))
        if laid and laid.cost < layout.alone[owner].cost * (1 - 1e-6):
            layout.add(finder)
            layout.alone[owner] = laid
            layout.put(owner, laid)


def route_alone(layout: Layout, owner: int, level: int = 0) -> Laid | None:
    """A service's best route with the space to itself. One that has none is deferred, or leaves with its reason."""
    try:
        laid = layout.finders[owner].alone(layout.fixed_penalties(owner), level)
    except Unroutable as why:
        layout.fail(owner, why)
        return None
    if laid is None:
        layout.defer(owner)
        return None
    layout.alone[owner] = laid
    return laid if _keeps_its_leads(layout, owner) else None


def _place_some(layout: Layout, owners: Iterable[int], tell: Callable[[], None]) -> None:
    last_step = layout.effort.steps + _STEPS_A_SHIFT
    for done, owner in enumerate(owners):
        if layout.effort.steps + done * _STEPS_A_SERVICE > last_step:
            return
        tell()
        _place_one(layout, owner, 0)


def _place_one(layout: Layout, owner: int, level: int) -> None:
    if laid := route_alone(layout, owner, level):
        penalties = layout.penalties(owner, FIRST_PENALTY)
        try:
            if layout.world.clashes(laid.body, penalties[: layout.world.first_barrier]):
                laid = layout.finders[owner].find(SearchRequest(penalties, near=[laid.body])) or laid
        finally:
            layout.put(owner, laid)


def _take_over(layout: Layout, copy: Layout, owner: int) -> None:
    """What the worker made of a service, if it got that far."""
    if owner in copy.deferred:
        layout.finders[owner] = layout.borrowed(copy.deferred[owner])
        layout.defer(owner)
    elif owner not in copy.finders:
        failure = copy.failures[owner]
        layout.fail(owner, Unroutable(failure.cause or "blocked", failure.reason or ""))
    elif owner in copy.laid:
        layout.finders[owner], layout.alone[owner] = layout.borrowed(copy.finders[owner]), copy.alone[owner]
        if _keeps_its_leads(layout, owner):
            layout.put(owner, copy.laid[owner])


def _keeps_its_leads(layout: Layout, owner: int) -> bool:
    """No negotiation helps where two services need the very same spot. The later in turn leaves the layout."""
    finder = layout.finders[owner]
    for rival in layout.rivals(owner, finder.leads):
        if laid := layout.laid.get(rival):
            layout.put(rival, None)
            why = blocked_by(layout, owner, [rival], Laid(finder.leads, 0.0, layout.alone[owner].make_route))
            shares_spot = rival in layout.rivals(owner, finder.leads)
            layout.put(rival, laid)
            if shares_spot:
                layout.fail(owner, why)
                return False
    return True
