"""The tree of a line that has several rows."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pipedesk.editing.naming import next_id
from pipedesk.exchange.tables.pipe_size import PipeSize
from pipedesk.geometry.groups import Groups
from pipedesk.model import Point


class Make(NamedTuple):
    """What may differ from one stretch of a line to the next."""

    size: PipeSize
    insulation: float

    @property
    def diameter(self) -> float:
        return self.size.diameter


class Stretch(NamedTuple):
    start: str
    end: str
    make: Make


def is_tree(stretches: Sequence[Stretch], tips: Mapping[str, Point]) -> bool:
    """Whether the rows spell out the tree, with one pipe at each end."""
    groups: Groups[str] = Groups()
    degrees = Counter(name for each in stretches for name in (each.start, each.end))
    joins = all(groups.join(each.start, each.end) for each in stretches)
    return joins and len(degrees) == len(stretches) + 1 and all(degrees[name] == 1 for name in tips)


def teed(tips: Mapping[str, Point], makes: Mapping[str, Make]) -> list[Stretch]:
    """The largest ends are joined first. Each other gets a tee on the nearest stretch so far, which is no smaller.

    Only the order of the tees is settled here. The router places them.
    """
    first, second, *others = sorted(tips, key=lambda name: -makes[name].diameter)
    stretches, places = [Stretch(first, second, makes[second])], dict(tips)
    for name in others:
        feet = [_foot(places[each.start], places[each.end], tips[name]) for each in stretches]
        nearest = min(range(len(feet)), key=lambda number: math.dist(feet[number], tips[name]))
        tee, main = next_id("branch", places), stretches[nearest]
        places[tee] = feet[nearest]
        stretches[nearest : nearest + 1] = [main._replace(end=tee), main._replace(start=tee)]
        stretches.append(Stretch(tee, name, makes[name]))
    return stretches


def _foot(start: Point, end: Point, at: Point) -> Point:
    span = np.subtract(end, start)
    x, y, z = start + span * np.clip(np.subtract(at, start) @ span / max(span @ span, 1e-9), 0, 1)
    return x, y, z
