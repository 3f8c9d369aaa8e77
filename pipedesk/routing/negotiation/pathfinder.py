"""Gets every pipe through.

Pipes may clash at a penalty, and the penalty between two pipes rises for as long as they do, until the one with the
cheaper way round takes it. This is McMurchie and Ebeling's PathFinder, with prices on pairs rather than on places:
pipes of mixed sizes on lines of their own share no nodes that could be priced.
"""

from collections import defaultdict

from pipedesk.routing.diagnose.wording import at_terminal, listed
from pipedesk.routing.negotiation.hole_lanes import HoleLanes
from pipedesk.routing.negotiation.layout import Layout, Watcher
from pipedesk.routing.negotiation.worker import preparing
from pipedesk.routing.search.finder import Laid, SearchRequest, Unroutable

FIRST_PENALTY = 4.0
_PENALTY_GROWTH = 1.6
_HIGHEST_PENALTY = 2000.0
"""In elbows."""
_PATIENCE = 24
"""Rounds without fewer clashes before the rest are given up."""
_ROUNDS_TO_PACK = 3
_ROUNDS_TO_ROAM = 4
_ROUNDS_TO_WIDEN = 10
_STEPS_WITHOUT_GAIN, _STEPS_A_PIPE, _MOST_PIPES = 1_500_000, 100_000, 100
"""The work after which it gives up too, and more for each of so many pipes."""


def negotiate(layout: Layout, watch: Watcher) -> None:
    """Leaves the layout with no clash. Services that did not get through are set aside."""
    clashes = layout.clashes()
    with preparing(layout, [*reversed(clashes), *(layout.laid.keys() - clashes.keys())]):
        _settle(layout, clashes, watch)
    layout.keep_free({})
    layout.remember(layout.clashes())
    layout.return_to_best()
    squeeze_in(layout)


def _settle(layout: Layout, clashes: dict[int, list[int]], watch: Watcher) -> None:
    penalties: dict[int, dict[int, float]] = defaultdict(dict)
    lanes = HoleLanes(layout)
    at_first = fewest = len(clashes)
    stalled, last_gain = 0, layout.effort.steps
    most_steps = _STEPS_WITHOUT_GAIN + _STEPS_A_PIPE * layout.weight * min(1, _MOST_PIPES / max(1, len(layout.laid)))
    layout.remember(clashes)
    while clashes and stalled < _PATIENCE and layout.effort.steps - last_gain < most_steps:
        if stalled == _ROUNDS_TO_PACK and lanes.pack(clashes):
            penalties.clear()
            clashes = layout.clashes()
            fewest, stalled = len(clashes) + 1, 0
        turns = list(clashes)[::-1]  # the thinnest gives way first
        if stalled:
            layout.random.shuffle(turns)
        for owner in turns:
            watch("Settling clashes", max(0, 1 - fewest / at_first))
            if rivals := layout.rivals(owner, layout.laid[owner].body):
                for rival in rivals:
                    penalties[owner][rival] = min(
                        _HIGHEST_PENALTY, _PENALTY_GROWTH * penalties[owner].get(rival, FIRST_PENALTY)
                    )
                if stalled and stalled % _ROUNDS_TO_WIDEN == 0:
                    layout.stop_sparing_for(owner)
                    layout.finders[owner].widen([layout.laid[rival].body for rival in rivals if rival in layout.laid])
                layout.put(owner, _give_way(layout, owner, penalties[owner], stalled))
        clashes = layout.clashes()
        layout.remember(clashes)
        stalled += 1
        if len(clashes) < fewest:
            fewest, stalled, last_gain = len(clashes), 0, layout.effort.steps


def _give_way(layout: Layout, owner: int, by_rival: dict[int, float], stalled: int) -> Laid:
    """Most clashes are settled close by. Now and then the whole room is searched, for another way altogether."""
    now, roams = layout.laid[owner], stalled % _ROUNDS_TO_ROAM == 0
    request = SearchRequest(
        penalties=layout.penalties(owner, FIRST_PENALTY, by_rival),
        seed=layout.random.getrandbits(30),
        shake=min(1.0, stalled / 8),
        persistence="firm" if roams else "local",
        near=[now.body, *layout.lanes_of(owner)],
    )
    return layout.finders[owner].find(request) or now


def negotiate_afresh(layout: Layout, watch: Watcher) -> None:
    """Gives the services that were set aside, and those in their way, their own best routes, and starts again."""
    left_out = layout.in_turn(layout.finders.keys() - layout.laid.keys())
    for owner in [*left_out, *(rival for each in left_out for rival in layout.rivals(each, layout.alone[each].body))]:
        layout.put(owner, layout.alone[owner])
    negotiate(layout, watch)


def squeeze_in(layout: Layout) -> None:
    """Lays what was set aside, wherever the others have left a way."""
    for owner in layout.in_turn(layout.finders.keys() - layout.laid.keys()):
        layout.stop_sparing_for(owner)
        if laid := layout.finders[owner].find(SearchRequest(layout.penalties(owner), persistence="long")):
            layout.put(owner, laid)
            layout.remember({})


def why_left_out(layout: Layout, owner: int) -> Unroutable:
    """Names the pipes that stand in the way of a service that was set aside."""
    nearest = (
        layout.finders[owner].find(SearchRequest(layout.penalties(owner, 8 * FIRST_PENALTY))) or layout.alone[owner]
    )
    return blocked_by(layout, owner, layout.rivals(owner, nearest.body), nearest)


def blocked_by(layout: Layout, owner: int, rivals: list[int], laid: Laid) -> Unroutable:
    world, service = layout.world, layout.finders[owner].service
    if not rivals:
        return Unroutable("blocked", "no way was found among the other pipes, though there may be one")
    terminals = list(world.project.terminals(service).values())
    place = at_terminal(world, laid.body, rivals[0], terminals, service.pipe())
    if not place and (hole := world.hole_shared(laid.body, rivals)):
        place = f" in {hole}, which has no room left"
    return Unroutable("blocked", f"blocked by {listed([world.names[rival] for rival in rivals])}{place}")
