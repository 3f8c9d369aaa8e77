"""Does with the plain pipes of a run what its method asks of the flow model."""

from collections.abc import Callable

from pipedesk.routing.multicommodity.bounds import Bounds
from pipedesk.routing.multicommodity.exploding import TooManyArcs
from pipedesk.routing.multicommodity.heuristics import route_afresh
from pipedesk.routing.multicommodity.master import SolverFailed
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

    @property
    def may_yet_fit(self) -> bool:
        return not self.bounds.none_fits and self._request.method not in FLOW_METHODS

    def find_layout(self) -> None:
        """For a few plain pipes that negotiation could not all get through. Raises Stopped."""
        if self._request.method not in FLOW_METHODS:
            self.bounds.find_layout(self._prepare)

    def run(self, settle: Callable[[], None]) -> None:
        """`settle` negotiates whatever is left clashing or unlaid. Raises Stopped."""
        method = self._request.method
        try:
            if method not in FLOW_METHODS:
                self.bounds.tighten(self._prepare)
            elif method == "exact":
                self.bounds.prove()
            elif not route_afresh(self._request, self._layout, self._watch):
                self._notes.append(f"{method} did not get every pipe through, so auto took over from there.")
                settle()
            elif self._layout.deferred:
                settle()
        except TooManyArcs:
            self._notes.append(f"The lines are too many for {method}, so auto was used. Try a coarser grid.")
            settle()
        except SolverFailed as error:
            self._notes.append(f"The flow model was given up, as {error}.")
            if not self.needs_auto:
                settle()

    def notes(self) -> list[str]:
        return [*self._notes, *self.bounds.notes()]
