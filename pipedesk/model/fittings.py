"""How long the tees, reducers and valves at a node are.

Lengths come from ASME B16.9 and B16.10. Outside the tables a tee reaches one diameter from its centre and a
reducer is one large diameter long, which is about what the tables give.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pipedesk.model.services import Pipe
from pipedesk.model.sizes import Size, size_with_diameter, standard_sizes

_FLANGE = 2.0
"""How wide a valve is, handwheel included, in diameters of its pipe."""
_LONGEST_VALVE = 6.0
"""In diameters. It holds only below the tables."""


@dataclass(frozen=True)
class Reduction:
    """One concentric reducer, which begins `start` mm from the node."""

    start: float
    length: float
    large: float
    small: float


@dataclass(frozen=True)
class Arm:
    """What a node's fittings take of one run that leaves it: a part of the tee or valve, then any reducers."""

    tee_length: float
    outlet: float
    """The diameter at which the arm leaves the node."""
    reducers: tuple[Reduction, ...]
    flange: float = 0.0
    """The diameter of the valve that it is part of, if any."""

    @property
    def length(self) -> float:
        return self.reducers[-1].start + self.reducers[-1].length if self.reducers else self.tee_length


def tee_arms(through: Sequence[Pipe], branches: Sequence[Pipe]) -> list[Arm]:
    """The arms of a tee or cross, those in line first. Its body has the size of the largest pipe."""
    body, size = _largest([*through, *branches])
    run_length = size.tee_run if size and size.tee_run else body
    arms = [_arm(pipe, run_length, body, size) for pipe in through]
    for pipe in branches:
        if size and size.tee_branch:
            outlets = [each for each in standard_sizes() if each.dn in size.tee_branch]
            wider = (each for each in outlets if each.diameter > pipe.diameter)
            outlet = pipe.size if pipe.size and pipe.size in outlets else next(wider, size)
            width = pipe.diameter if outlet == pipe.size else body if outlet == size else min(outlet.diameter, body)
            arms.append(_arm(pipe, size.tee_branch[outlet.dn], width, outlet))
        else:
            arms.append(_arm(pipe, run_length, pipe.diameter, pipe.size))
    return arms


def joint_arms(first: Pipe, second: Pipe, elbow_length: float = 0.0) -> list[Arm]:
    """The arms of a node where just two runs meet. Reducers lie on the smaller run.

    `elbow_length` is the centre-to-end of the larger pipe's elbow, where they meet at an angle.
    """
    return [_arm(pipe, elbow_length, *_largest([first, second])) for pipe in (first, second)]


def valve_length(diameter: float) -> float:
    """Face to face. A diameter that the table lacks gets the next size up, and beyond the table one diameter."""
    own = size_with_diameter(diameter)
    lengths = (size.valve_length for size in standard_sizes() if size == own or size.diameter > diameter)
    return min(next(filter(None, lengths), diameter), _LONGEST_VALVE * diameter)


def valve_radius(pipe: Pipe) -> float:
    """The outer radius of a valve of this pipe's size."""
    return _FLANGE * pipe.diameter / 2 + pipe.insulation


def has_valve_body(pipes: Sequence[Pipe]) -> bool:
    """A valve on a schematic pipe is only a point."""
    return bool(pipes) and all(pipe.bend_radius for pipe in pipes)


def valve_arms(pipes: Sequence[Pipe]) -> list[Arm]:
    """The arms of a valve that has a body, with a port for each pipe. It has the size of the largest.

    Its middle is on the node. Only a valve that ends a pipe has its far face there instead.
    """
    body, size = _largest(pipes)
    length = valve_length(body) / min(2, len(pipes))
    return [replace(_arm(pipe, length, body, size), flange=_FLANGE * body) for pipe in pipes]


def _largest(pipes: Sequence[Pipe]) -> tuple[float, Size | None]:
    pipe = max(pipes, key=lambda each: each.diameter)
    return pipe.diameter, pipe.size


def _same_size(diameter: float, pipe: Pipe) -> bool:
    size = size_with_diameter(diameter)
    return abs(diameter - pipe.diameter) < 1e-6 or (size is not None and size == size_with_diameter(pipe.diameter))


def _arm(pipe: Pipe, tee_length: float, outlet: float, size: Size | None) -> Arm:
    """`size` is that of the outlet."""
    if pipe.bend_radius == 0:  # schematic: fittings take no length
        return Arm(0.0, pipe.diameter, ())
    if _same_size(outlet, pipe):
        return Arm(tee_length, pipe.diameter, ())
    reducers: list[Reduction] = []
    start, large = tee_length + (pipe.min_straight if tee_length else 0.0), outlet
    while large != pipe.diameter:
        length, small = large, pipe.diameter
        if size and size.reducer_length:
            length = size.reducer_length
            size = next(each for each in standard_sizes() if each.dn == size.smallest_reducer_dn)
            if large > size.diameter > pipe.diameter and size != pipe.size:
                small = size.diameter
        reducers.append(Reduction(start, length, large, small))
        start, large = start + length + pipe.min_straight, small
    return Arm(tee_length, outlet, tuple(reducers))
