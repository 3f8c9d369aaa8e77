"""Does with the plain pipes of a run what its method asks of the flow model."""

from collections.abc import Callable

from pipedesk.routing.multicommodity.bounds import Bounds
from pipedesk.routing.multicommodity.exploding import TooManyArcs
from pipedesk.routing.multicommodity.heuristics import route_afresh
from pipedesk.routing.multicommodity.pipes import held_owners
from pipedesk.routing.negotiation.layout import Layout, Watcher
from pipedesk.routing.request import FLOW_METHODS, HEURISTICS, Request


class MulticommodityStage:
    def __init__(self, request: Request, layout: Layout, watch: Watcher, prepare: Callable[[], None]) -> None:
        self._request, self._layout, self._watch, self._prepare = request, layout, watch, prepare
        self.bounds = Bounds(layout, watch)
        self._notes: list[str] = []

    @property
    def needs_auto(self) -> bool:
        """The heuristics start from nothing, unless there are other kinds of service to be held."""
        return self._request.method not in HEURISTICS or bool(held_owners(self._layout))

    def run(self, settle: Callable[[], None]) -> None:
        """`settle` negotiates whatever is left clashing or unlaid. Raises Stopped."""
        method = self._request.method
        if method not in FLOW_METHODS:
            self.bounds.tighten(self._prepare)
            return
        try:
            if method == "exact":
                self.bounds.prove()
            elif not route_afresh(self._request, self._layout, self._watch):
                self._notes.append(f"{method} did not get every pipe through, so auto took over from there.")
                settle()
        except TooManyArcs:
            self._notes.append(f"The lines are too many for {method}, so auto was used. Try a coarser grid.")
            settle()

    def notes(self) -> list[str]:
        return [*self._notes, *self.bounds.notes()]
