"""Gives each service its first route."""

from collections.abc import Callable, Iterable
from functools import partial

from pipedesk.routing.negotiation.layout import Layout, Watcher
from pipedesk.routing.negotiation.pathfinder import FIRST_PENALTY, blocked_by
from pipedesk.routing.negotiation.worker import Worker
from pipedesk.routing.search.finder import Laid, SearchRequest, Unroutable

_STEPS_A_SHIFT = 150_000
_STEPS_A_SERVICE = 5_000
"""What a service's guide and the like are counted as, to keep two hands in step."""


def place(layout: Layout, watch: Watcher) -> None:
    """Each that has none gets one that avoids the others where that is cheap."""
    waiting = layout.in_turn(layout.finders.keys() - layout.laid.keys())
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


def route_alone(layout: Layout, owner: int) -> Laid | None:
    """A service's best route with the space to itself. One that has none leaves the layout, with its reason."""
    try:
        layout.alone[owner] = layout.finders[owner].alone(layout.fixed_penalties(owner))
    except Unroutable as why:
        layout.fail(owner, why)
        return None
    return layout.alone[owner] if _keeps_its_leads(layout, owner) else None


def _place_some(layout: Layout, owners: Iterable[int], tell: Callable[[], None]) -> None:
    last_step = layout.effort.steps + _STEPS_A_SHIFT
    for done, owner in enumerate(owners):
        if layout.effort.steps + done * _STEPS_A_SERVICE > last_step:
            return
        tell()
        if laid := route_alone(layout, owner):
            penalties = layout.penalties(owner, FIRST_PENALTY)
            if layout.world.clashes(laid.body, penalties[: layout.world.first_barrier]):
                laid = layout.finders[owner].find(SearchRequest(penalties, near=[laid.body])) or laid
            layout.put(owner, laid)


def _take_over(layout: Layout, copy: Layout, owner: int) -> None:
    """What the worker made of a service, if it got that far."""
    if owner not in copy.finders:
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
