"""What a part is called, the same in a PCF, in IFC and in the bill of materials."""

import math
from typing import Literal, NamedTuple

from pipedesk.geometry.centre_line import PARALLEL
from pipedesk.geometry.parts import Bend, Part, Reducer, Straight, Tee, Valve
from pipedesk.geometry.vectors import dot
from pipedesk.model import Service
from pipedesk.model.sizes import default_bend_radius

Kind = Literal["pipe", "elbow", "bend", "mitre", "reducer", "tee", "lateral", "wye", "cross", "junction", "valve"]

_SQUARE = math.sin(math.radians(0.1))
"""The cosine below which two arms are at right angles."""


class PartName(NamedTuple):
    kind: Kind
    code: str
    """Such as `EL90-100`. Parts with one code can stand in for each other, but for a pipe's length."""
    description: str
    """Such as `Elbow 90 deg, long radius, DN100`. Both are ASCII."""


def name_of(part: Part, service: Service) -> PartName:
    if isinstance(part, Straight):
        return _named(service, "pipe", "PIPE", "Pipe", part.diameter)
    if isinstance(part, Reducer):
        return _named(service, "reducer", "RC", "Reducer, concentric", part.diameter, part.small_diameter)
    if isinstance(part, Bend):
        return _bend_name(part, service)
    if not isinstance(part, Valve):
        name = _junction_name(part, service)
    elif (ways := len(part.arms)) > 2:
        name = _named(service, "valve", f"VALVE{ways}", f"Valve, {ways}-way", part.diameter)
    else:
        name = _named(service, "valve", "VALVE", "Valve", part.diameter)
    return (
        name._replace(code=f"{name.code}-S", description=f"{name.description}, schematic") if is_point(part) else name
    )


def is_point(part: Part) -> bool:
    """Whether it takes no length: a sharp corner, or a junction or valve of schematic pipes."""
    if isinstance(part, Tee):
        return all(arm.end == part.centre for arm in part.arms)
    return isinstance(part, Bend) and not part.radius


def _bend_name(bend: Bend, service: Service) -> PartName:
    degrees = _degrees(bend.angle)
    if not bend.radius:
        return _named(service, "mitre", f"MI{degrees}", f"Mitre {degrees} deg", bend.diameter)
    long_radius = default_bend_radius(bend.diameter, service.size_at(bend.diameter))
    if degrees in ("45", "90") and abs(bend.radius - long_radius) < 0.05:
        return _named(service, "elbow", f"EL{degrees}", f"Elbow {degrees} deg, long radius", bend.diameter)
    radius = _tenths(bend.radius)
    return _named(service, "bend", f"BE{degrees}-R{radius}", f"Bend {degrees} deg, radius {radius} mm", bend.diameter)


def _junction_name(tee: Tee, service: Service) -> PartName:
    first, second, *branches = tee.arms
    has_run = dot(first.heading, second.heading) <= -PARALLEL
    is_square = has_run and all(abs(dot(first.heading, arm.heading)) < _SQUARE for arm in branches)
    outlets = sorted((arm.diameter for arm in (branches if has_run else tee.arms)), reverse=True)
    sizes = [tee.diameter, *outlets] if has_run else outlets
    if len({size_label(each, service) for each in sizes}) == 1:
        sizes = sizes[:1]
    if len(branches) == 1 and is_square:
        return _named(service, "tee", "TEE", "Tee, equal" if len(sizes) == 1 else "Tee, reducing", *sizes)
    if len(branches) == 1 and has_run:
        degrees = _degrees(math.acos(min(1.0, abs(dot(first.heading, branches[0].heading)))))
        return _named(service, "lateral", f"LAT{degrees}", f"Lateral {degrees} deg", *sizes)
    if len(branches) == 1:
        pairs = (first, second), (second, branches[0]), (branches[0], first)
        angles = sorted(math.acos(max(-1.0, min(1.0, dot(a.heading, b.heading)))) for a, b in pairs)
        spread = "/".join(map(_degrees, angles))
        return _named(service, "wye", f"WYE{spread}", f"Wye {spread} deg", *sizes)
    if len(branches) == 2 and is_square and dot(branches[0].heading, branches[1].heading) <= -PARALLEL:
        return _named(service, "cross", "CROSS", "Cross", *sizes)
    return _named(service, "junction", f"JN{len(tee.arms)}", f"Fabricated junction, {len(tee.arms)}-way", *sizes)


def _named(service: Service, kind: Kind, code: str, words: str, *diameters: float) -> PartName:
    sizes = [size_label(diameter, service) for diameter in diameters]
    codes = (each.removeprefix("DN").replace(" (", "OD").removesuffix(")") for each in sizes)
    return PartName(kind, f"{code}-{'X'.join(codes)}", f"{words}, {' x '.join(sizes)}")


def size_label(diameter: float, service: Service) -> str:
    size = service.size_at(diameter)
    return size.name_with(diameter) if size else f"OD{round(diameter, 2):g}"


def _degrees(radians: float) -> str:
    return _tenths(math.degrees(radians))


def _tenths(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")
