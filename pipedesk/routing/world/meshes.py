"""Reads walls and openings out of triangles, so that an imported wall steers a search as a drawn one does."""

import numpy as np
from numpy.typing import NDArray

from pipedesk.routing.world.vectors import Floats

NO_BOXES = np.zeros((0, 2, 3))
_DIGITS = 5
"""Of a millimetre, to which corners are the same."""
_MOST_TRIANGLES = 5000
_MOST_CELLS = 4000


def boxes_within(triangles: Floats) -> Floats:
    """The boxes that make up a solid. None unless all its faces lie square to the axes."""
    corners = triangles.round(_DIGITS)
    if not 0 < len(corners) <= _MOST_TRIANGLES or not (np.ptp(corners, axis=1) == 0).any(axis=1).all():
        return NO_BOXES
    planes = [np.unique(corners[..., axis]) for axis in range(3)]
    if not 0 < np.prod([len(each) - 1 for each in planes]) <= _MOST_CELLS:
        return NO_BOXES
    filled, boxes = _filled_cells(corners, planes), []
    for first in np.argwhere(filled).tolist():
        if filled[tuple(first)]:
            spans = _largest_from(filled, first)
            filled[spans] = False
            boxes.append([(each[span.start], each[span.stop]) for each, span in zip(planes, spans, strict=True)])
    return np.reshape(boxes, (-1, 3, 2)).transpose(0, 2, 1)


def _filled_cells(corners: Floats, planes: list[Floats]) -> NDArray[np.bool_]:
    """Up each column of cells, a floor leads in and a ceiling out."""
    level = corners[np.ptp(corners[..., 2], axis=1) == 0]
    # Off the middle of a cell, which lies on the diagonal of a face.
    x, y = (each[:-1] + share * np.diff(each) for each, share in zip(planes, (0.4137, 0.5721), strict=False))
    windings = np.zeros((len(x), len(y), len(planes[2])))
    for triangle in level:
        across, along = triangle[:, 0, None, None] - x[:, None], triangle[:, 1, None, None] - y
        sides = np.sign(across * np.roll(along, 1, axis=0) - along * np.roll(across, 1, axis=0))
        windings[..., np.searchsorted(planes[2], triangle[0, 2])] += sides[0] * (sides == sides[0]).all(axis=0)
    filled: NDArray[np.bool_] = windings.cumsum(axis=2)[..., :-1] != 0
    return filled


def _largest_from(filled: NDArray[np.bool_], first: list[int]) -> tuple[slice, ...]:
    spans = [slice(start, start + 1) for start in first]
    for axis, start in enumerate(first):
        spans[axis] = slice(start, None)
        layers = np.moveaxis(filled[tuple(spans)], axis, 0).all(axis=(1, 2))
        spans[axis] = slice(start, start + int(layers.cumprod().sum()))
    return tuple(spans)


def openings_in(triangles: Floats) -> Floats:
    """A box round each opening, of any shape, in a wall or a floor that lies square to the axes."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if not 12 < len(triangles) <= _MOST_TRIANGLES:
        return NO_BOXES
    corners = triangles.round(_DIGITS)
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    through = np.argmin(high - low)
    # Without the two faces of the wall, what is left falls apart into its rim and the linings of its openings.
    linings = corners[np.ptp(corners[..., through], axis=1) > 0]
    if len(linings) in (0, len(corners)):
        return NO_BOXES
    points, numbers = np.unique(linings.reshape(-1, 3), axis=0, return_inverse=True)
    edges = numbers.ravel(), np.roll(numbers.reshape(-1, 3), 1, axis=1).ravel()
    count, pieces = connected_components(coo_array((np.ones(numbers.size), edges), (len(points),) * 2), directed=False)
    boxes = np.array([(points[pieces == x].min(axis=0), points[pieces == x].max(axis=0)) for x in range(count)])
    is_framed = (boxes[:, 0] > low) & (boxes[:, 1] < high)
    return boxes.compress((is_framed == (np.arange(3) != through)).all(axis=1), axis=0)
