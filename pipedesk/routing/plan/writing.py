"""What the planners of trees share when they write a plan as a Route."""

from collections.abc import Container, Iterator, Sequence
from itertools import count

from pipedesk.model import Pipe, Point, Run
from pipedesk.routing.world.vectors import Floats


def junction_ids(taken: Container[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"J{number}") not in taken)


def point_of(row: Floats) -> Point:
    x, y, z = row.tolist()
    return x, y, z


def new_run(link: int, pipe: Pipe, start: str, end: str, points: Sequence[Point], via: Sequence[str] = ()) -> Run:
    sizes = {"diameter": pipe.diameter, "bend_radius": pipe.bend_radius}
    return Run.from_data(
        {"link": link, "from": start, "to": end, "points": points} | sizes | ({"via": via} if via else {})
    )


def rejoined(run: Run, old: str, new: str) -> Run:
    """The run with an end at the node `old` moved to the node `new`, which is at the same place."""
    changes = {end: new for end in ("start", "end") if getattr(run, end) == old}
    return run.model_copy(update=changes) if changes else run
