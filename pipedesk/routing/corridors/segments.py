"""Segments to make rails of, as pairs of points."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pipedesk.routing.plan.skeleton import Skeleton
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.world.vectors import Floats


def lattice_segments(
    origin: Floats, axes: Floats, coordinates: Sequence[Floats], along_too: bool = True
) -> Iterator[Floats]:
    """`coordinates` rise along each of the axes. Without `along_too`, the first axis gets no lines."""
    for axis in range(0 if along_too else 1, 3):
        if len(coordinates[axis]) > 1:
            ends = [each[[0, -1]] if number == axis else each for number, each in enumerate(coordinates)]
            points = np.stack(np.meshgrid(*ends, indexing="ij"), axis=-1)
            yield origin + np.moveaxis(points, axis, 2).reshape(-1, 2, 3) @ axes


def lead_segments(
    skeleton: Skeleton, outlets: Mapping[str, Sequence[Outlet]], reaches: Mapping[str, float]
) -> Iterator[Floats]:
    """The straights out of each terminal, which go on so far beyond its equipment."""
    for node, ways in outlets.items():
        at, pipe = np.array(skeleton.terminals[node].at), skeleton.limbs_at[node][0].pipe
        for way in ways:
            yield at + np.outer([-pipe.bend_radius, way.exempt + reaches[node]], way.direction)[None]
