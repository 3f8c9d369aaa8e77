"""Boxes to stand in for the items that the mesher cannot build."""

import math
from collections.abc import Iterator
from itertools import pairwise, product

import ifcopenshell
import numpy as np
from ifcopenshell.util.placement import get_axis2placement

from pipedesk.exchange.surroundings.ifc.elements import Entity
from pipedesk.exchange.surroundings.ifc.shapes import DAMAGE, Floats, in_space, new_axes, vertices_of

_THINNEST = 0.001
"""Metres."""
_CUBE = np.array(list(product((-1.0, 1.0), repeat=3)))
_NO_POINTS = np.zeros((0, 3))
_MOST_BOXES = 50
"""Along one sweep."""
_ANYWHERE = ("IfcElementarySurface", "IfcLine", "IfcPlacement", "IfcPcurve")
"""The points that fix these need not be near the shape."""
_SIDES = ("Dim", "Width", "Depth")
_HALF_SIDES = ("Radius", "SemiAxis1", "SemiAxis2")


def stand_ins(file: Entity, item: Entity, metres: float) -> list[Entity]:
    """Solids that hold all of the item. None where even its extent is lost."""
    try:
        return list(_stand_ins(file, item, metres))
    except DAMAGE:
        return []


def _stand_ins(file: Entity, item: Entity, metres: float) -> Iterator[Entity]:
    if len(vertices_of(item, metres)) and not item.is_a("IfcBoundingBox"):
        yield item
    elif item.is_a("IfcCsgSolid"):
        yield from _stand_ins(file, item.TreeRootExpression, metres)
    elif item.is_a("IfcBooleanResult"):  # cutting takes away, so the first operand holds the result
        for operand in item.FirstOperand, *[item.SecondOperand] * (item.Operator == "UNION"):
            yield from _stand_ins(file, operand, metres)
    else:
        frame = get_axis2placement(position) if (position := getattr(item, "Position", None)) else np.eye(4)
        for points in _point_sets(item, metres):
            yield _box(file, points, frame, _THINNEST / metres)


def _point_sets(item: Entity, metres: float) -> list[Floats]:
    """A box round each holds the item, in the axes of its position. A long sweep has one for each stretch."""
    if item.is_a("IfcBoundingBox"):
        return [in_space(item.Corner.Coordinates) + np.array([(0, 0, 0), (item.XDim, item.YDim, item.ZDim)])]
    profiles = [getattr(item, key, None) for key in ("SweptArea", "EndSweptArea")] + [
        *getattr(item, "CrossSections", ())
    ]
    outline = np.vstack([_NO_POINTS, *(_outline(profile, metres) for profile in profiles if profile)])
    if item.is_a("IfcExtrudedAreaSolid"):
        way = in_space(item.ExtrudedDirection.DirectionRatios)
        return [np.vstack([outline, outline + way * item.Depth / np.linalg.norm(way)])]
    if item.is_a("IfcRevolvedAreaSolid"):
        return [_turned_about(outline, item.Axis)]
    if path := getattr(item, "Directrix", None) or getattr(item, "SpineCurve", None):
        reach = item.Radius if item.is_a("IfcSweptDiskSolid") else np.linalg.norm(outline, axis=1).max()
        if len(points := vertices_of(path, metres)) < 2:
            return [_widened(_points_in(path), reach)]
        marks = np.linspace(0, len(points) - 1, min(len(points), _MOST_BOXES + 1)).round().astype(int)
        return [_widened(points[first : last + 1], reach) for first, last in pairwise(marks)]
    return [_points_in(item)]


def _outline(profile: Entity, metres: float) -> Floats:
    if len(points := vertices_of(profile, metres)):
        return points
    if not profile.is_a("IfcParameterizedProfileDef"):
        return _widened(_points_in(profile), getattr(profile, "Thickness", 0)) * (1, 1, 0)
    sizes = {key: abs(size) for key, size in profile.get_info().items() if isinstance(size, float)}
    halves = [size / 2 for key, size in sizes.items() if key.endswith(_SIDES)]
    halves += [size for key, size in sizes.items() if key in _HALF_SIDES]
    half = (sizes["XDim"] / 2, sizes["YDim"] / 2) if sizes.keys() >= {"XDim", "YDim"} else (max(halves),) * 2
    frame = get_axis2placement(profile.Position) if profile.Position else np.eye(4)
    return np.asarray((_CUBE * (*half, 0)) @ frame[:3, :3].T + frame[:3, 3])


def _turned_about(outline: Floats, axis: Entity) -> Floats:
    """The corners of squares round the circles that the points go along."""
    origin, way = in_space(axis.Location.Coordinates), in_space(axis.Axis.DirectionRatios if axis.Axis else (0, 0, 1))
    way /= np.linalg.norm(way)
    feet = origin + np.outer((outline - origin) @ way, way)
    spokes, across = outline - feet, np.cross(way, outline - feet)
    return np.vstack([feet + first * spokes + second * across for first, second in product((-1, 1), repeat=2)])


def _points_in(entity: Entity) -> Floats:
    """All that its records name, with the full extent of each circle and ellipse."""
    found, seen, waiting = [_NO_POINTS], set(), [entity]
    while waiting:
        if isinstance(each := waiting.pop(), tuple):
            waiting += each
        elif isinstance(each, ifcopenshell.entity_instance) and each.id() and each.id() not in seen:
            seen.add(each.id())
            if each.is_a("IfcCartesianPoint"):
                found.append(in_space(each.Coordinates)[None])
            elif hasattr(each, "CoordList"):
                found.append(np.array([in_space(point) for point in each.CoordList]))
            elif each.is_a("IfcConic"):
                frame, reach = get_axis2placement(each.Position), max(getattr(each, x, 0) for x in _HALF_SIDES)
                found.append((_CUBE * (reach, reach, 0)) @ frame[:3, :3].T + frame[:3, 3])
            elif not any(map(each.is_a, _ANYWHERE)):
                waiting += tuple(each)
    return np.vstack(found)


def _widened(points: Floats, reach: float) -> Floats:
    return np.array([points.min(axis=0) - abs(reach), points.max(axis=0) + abs(reach)])


def _box(file: Entity, points: Floats, frame: Floats, thinnest: float) -> Entity:
    low, high = points.min(axis=0), points.max(axis=0)
    width, depth, height = np.maximum(high - low, thinnest).tolist()
    if not math.isfinite(width + depth + height):
        raise ValueError("the extent is no number")
    foot = frame[:3, :3] @ (*(low + high)[:2] / 2, low[2]) + frame[:3, 3]
    new = file.create_entity
    middle = new("IfcAxis2Placement2D", new("IfcCartesianPoint", (0.0, 0.0)))
    profile = new("IfcRectangleProfileDef", "AREA", None, middle, width, depth)
    axes = new_axes(file, foot, frame[:3, 2], frame[:3, 0])
    return new("IfcExtrudedAreaSolid", profile, axes, new("IfcDirection", (0.0, 0.0, 1.0)), height)
