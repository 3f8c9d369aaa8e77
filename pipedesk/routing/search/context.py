"""What all the searches of a run share."""

from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from pipedesk.routing.search.finder import Effort, Finder
from pipedesk.routing.search.frontier import Frontier, new_frontier
from pipedesk.routing.world.world import World


@dataclass(frozen=True)
class SearchContext:
    world: World
    effort: Effort
    _memory: list[Frontier] = field(default_factory=list)
    """Shared with the copies that `replace` makes."""

    @property
    def frontier(self) -> Frontier:
        if not self._memory:
            self._memory.append(new_frontier())
        return self._memory[0]

    def release(self) -> None:
        """Gives back the frontier's address space at once. Finders are in cycles, and wait for a collection."""
        self._memory.clear()


@runtime_checkable
class Portable(Protocol):
    """A finder that can also work in another context, on a copy of the world."""

    def moved_to(self, context: SearchContext) -> Finder:
        """A second finder, which starts with what this one knows."""

    def prepare(self) -> None:
        """Works out what later searches may need. Another thread may do this while the finder is in use."""
