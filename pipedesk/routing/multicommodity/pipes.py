"""The plain pipes of a layout, as the flow model takes them from it and puts them back."""

import math
from collections.abc import Callable, Sequence

from pipedesk.routing.multicommodity.model import Demand
from pipedesk.routing.negotiation.layout import Layout
from pipedesk.routing.search.finder import Laid
from pipedesk.routing.search.lattice.finder import LatticeFinder
from pipedesk.routing.world.vectors import Floats


def plain_finders(layout: Layout) -> list[LatticeFinder]:
    finders = (layout.finders[owner] for owner in layout.in_turn(layout.finders))
    return [finder for finder in finders if isinstance(finder, LatticeFinder)]


def held_owners(layout: Layout) -> list[int]:
    """The other kinds of service, which the flow model cannot move."""
    return sorted(owner for owner, finder in layout.finders.items() if not isinstance(finder, LatticeFinder))


def demands_of(finders: Sequence[LatticeFinder], penalties: Callable[[int], Floats]) -> list[Demand]:
    return [Demand(finder, penalties(finder.owner), finder.lower_bound or 0.0) for finder in finders]


def penalties_round_held(layout: Layout, owner: int) -> Floats:
    penalties = layout.fixed_penalties(owner)
    penalties[held_owners(layout)] = math.inf
    return penalties


def penalties_sparing(layout: Layout, owner: int) -> Floats:
    """As `penalties_round_held`, and they keep off the nozzles of the services that are not being routed."""
    penalties = layout.penalties(owner)
    penalties[[finder.owner for finder in plain_finders(layout)]] = 0
    return penalties


def is_moved(layout: Layout, finders: Sequence[LatticeFinder], pipes: Sequence[Laid | None]) -> bool:
    """Whether there are pipes, and some are not those of the layout."""
    return any(layout.laid.get(finder.owner) is not pipe for finder, pipe in zip(finders, pipes, strict=False))
