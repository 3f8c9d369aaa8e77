"""What the reader of an import is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event

from pipedesk.model import Project


@dataclass(frozen=True)
class Options:
    """What the user says about a file. Whatever is left out comes from the file, or is guessed."""

    units: str | None = None
    """A key of `UNITS`."""
    up: str | None = None
    """The file's axis that points up: "y" or "z"."""
    classes: tuple[str, ...] | None = None
    storeys: tuple[str, ...] | None = None
    layers: tuple[str, ...] | None = None
    encoding: str | None = None
    """Of a table in a text file, by any name that Python knows."""


@dataclass(frozen=True)
class Imported:
    project: Project
    notes: tuple[str, ...] = ()
    """Sentences to show to the user: what came in, and what was guessed."""
    skipped: tuple[str, ...] = ()
    """What was left out of the file, each with the reason."""


class Cancelled(Exception):
    """Unwinds an import that the user has stopped."""


@dataclass(frozen=True)
class Watch:
    """How a long import shows its progress, and is stopped."""

    show: Callable[[str, float], None] = lambda stage, fraction: None
    cancel: Event = field(default_factory=Event)

    def report(self, stage: str, fraction: float) -> None:
        """`fraction` runs from 0 to 1. Raises Cancelled."""
        if self.cancel.is_set():
            raise Cancelled
        self.show(stage, fraction)
