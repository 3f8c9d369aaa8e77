"""Places what stands on the axes of a design grid, which the mesher cannot."""

from contextlib import suppress

import numpy as np
from ifcopenshell.util.element import replace_attribute

from pipedesk.exchange.surroundings.ifc.elements import Entity
from pipedesk.exchange.surroundings.ifc.shapes import DAMAGE, Floats, in_space, new_axes, vertices_of

_DEFLECTION = 1e-5
"""Metres, for the circles of a radial grid."""
_MOST_PAIRS = 10**7


def replace_grid_placements(file: Entity, metres: float) -> None:
    """By local ones. One that is damaged stays, and its element is then listed as skipped."""
    for placement in file.by_type("IfcGridPlacement"):
        with suppress(*DAMAGE):
            local = _as_local(file, placement, metres)
            for user in file.get_inverse(placement):
                replace_attribute(user, placement, local)


def _as_local(file: Entity, placement: Entity, metres: float) -> Entity:
    at, along = _crossing(placement.PlacementLocation, metres)
    if (towards := placement.PlacementRefDirection) and towards.is_a("IfcDirection"):
        along = in_space(towards.DirectionRatios)
    elif towards:
        along = _crossing(towards, metres)[0] - at
    axis = placement.PlacementLocation.IntersectingAxes[0]
    grid = (*axis.PartOfU, *axis.PartOfV, *axis.PartOfW)[0]
    axes = new_axes(file, at, np.array([0.0, 0.0, 1.0]), in_space(along[:2]))
    return file.create_entity("IfcLocalPlacement", grid.ObjectPlacement, axes)


@np.errstate(all="ignore")  # parallel pieces meet nowhere
def _crossing(intersection: Entity, metres: float) -> tuple[Floats, Floats]:
    """Where two axes meet, and the way of the first one there. They are taken to run on beyond their ends."""
    *offsets, height = (*(intersection.OffsetDistances or ()), 0.0, 0.0, 0.0)[:3]
    axes = zip(intersection.IntersectingAxes, offsets, strict=True)
    (starts, spans), (other_starts, other_spans) = (_pieces(axis, offset, metres) for axis, offset in axes)
    if len(spans) * len(other_spans) > _MOST_PAIRS:
        raise ValueError("the axes are too intricate")
    between, turns = other_starts - starts[:, None], _cross(spans[:, None], other_spans)
    shares, other_shares = _cross(between, other_spans) / turns, _cross(between, spans[:, None]) / turns
    beyond = np.maximum(np.abs(shares - 0.5) - 0.5, 0) * np.linalg.norm(spans, axis=1)[:, None]
    beyond += np.maximum(np.abs(other_shares - 0.5) - 0.5, 0) * np.linalg.norm(other_spans, axis=1)
    own, other = np.unravel_index(np.nanargmin(beyond), beyond.shape)
    if not np.isfinite(at := starts[own] + shares[own, other] * spans[own]).all():
        raise ValueError("the axes do not meet")
    return np.append(at, height), spans[own]


def _pieces(axis: Entity, offset: float, metres: float) -> tuple[Floats, Floats]:
    """The starts and the spans of its straight pieces, moved by `offset` to their left."""
    curve = axis.AxisCurve
    if curve.is_a("IfcLine"):
        start = in_space(curve.Pnt.Coordinates)
        points = np.array([start, start + in_space(curve.Dir.Orientation.DirectionRatios)])
    else:
        points = vertices_of(curve, metres, _DEFLECTION)
        points = np.vstack([points, points[:1]]) if curve.is_a("IfcConic") else points
    points = points[:: -1 if axis.SameSense is False else 1, :2]
    spans = np.diff(points, axis=0)
    return points[:-1] + offset * spans[:, ::-1] * (-1, 1) / np.linalg.norm(spans, axis=1, keepdims=True), spans


def _cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
