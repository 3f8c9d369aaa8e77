"""Lays a layout's plain pipes afresh by one of the paper's two heuristics."""

from collections.abc import Sequence
from functools import partial

from pipedesk.routing.multicommodity.allowance import most_arcs_each
from pipedesk.routing.multicommodity.corridor import route_in_corridors
from pipedesk.routing.multicommodity.decomposition import Decomposition
from pipedesk.routing.multicommodity.pipes import demands_of, is_moved, penalties_sparing, plain_finders
from pipedesk.routing.negotiation.layout import Layout, Watcher
from pipedesk.routing.negotiation.placing import route_alone
from pipedesk.routing.request import Request
from pipedesk.routing.search.finder import Laid, SearchRequest
from pipedesk.routing.search.lattice.finder import LatticeFinder

_ROUNDS_TO_SPREAD = 3
_SLIGHT_PENALTY = 0.05
"""In small detours."""


def route_afresh(request: Request, layout: Layout, watch: Watcher) -> bool:
    """Says whether every pipe got through. Raises TooManyArcs."""
    waiting = [finder for finder in plain_finders(layout) if finder.owner not in layout.alone]
    for done, finder in enumerate(waiting):
        watch("Finding routes", done / len(waiting))
        if laid := route_alone(layout, finder.owner):
            layout.put(finder.owner, laid)
    if not (finders := plain_finders(layout)):
        return True
    demands, most_arcs = demands_of(finders, partial(penalties_sparing, layout)), most_arcs_each(len(finders))
    got_through = False

    def hear(share: float, pipes: Sequence[Laid | None]) -> None:
        nonlocal got_through
        if is_moved(layout, finders, pipes):
            for finder, pipe in zip(finders, pipes, strict=True):
                layout.put(finder.owner, pipe)
            clashes = layout.clashes()
            if got_through := all(pipes) and not clashes:
                layout.forget(finder.owner for finder in finders)
            layout.remember(clashes)
        watch("Settling clashes", share)

    if request.method == "flow-corridor":
        alone = _best_routes_apart(layout, finders)
        route_in_corridors(layout.context, demands, alone, most_arcs, lambda record: hear(0.5, record.pipes))
    else:
        Decomposition(layout.context, demands, most_arcs).solve(request.mix, hear)
    return got_through


def _best_routes_apart(layout: Layout, finders: Sequence[LatticeFinder]) -> list[Laid]:
    """Each service's own best route. Of equal ones it takes that which clashes least, or all would turn alike."""
    routes = {finder.owner: layout.alone[finder.owner] for finder in finders}
    for finder in [*finders] * _ROUNDS_TO_SPREAD:
        least, seed = routes[finder.owner].cost, layout.random.getrandbits(30)
        request = SearchRequest(
            layout.penalties(finder.owner, _SLIGHT_PENALTY), least + finder.elbow, seed, _SLIGHT_PENALTY / 10
        )
        if (laid := finder.find(request)) and laid.cost <= least * (1 + 1e-9):
            routes[finder.owner] = laid
        layout.put(finder.owner, routes[finder.owner])
    return list(routes.values())
