"""Straight lines and arcs, as a block reference stretches and clips them."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ezdxf.math import Matrix44, Vec2, Vec3, is_point_in_polygon_2d

from pipedesk.model import Point

_FINEST_STEP = math.radians(1)


class Line(NamedTuple):
    start: Vec3
    end: Vec3

    def at(self, share: float) -> Vec3:
        return self.start.lerp(self.end, share)

    def between(self, first: float, last: float) -> "Line":
        return Line(self.at(first), self.at(last))

    def transformed(self, matrix: Matrix44) -> "Line":
        return Line(matrix.transform(self.start), matrix.transform(self.end))

    def crossings(self, point: Vec3, normal: Vec3) -> list[float]:
        """The shares of its length at which it would meet a plane."""
        climb = normal.dot(self.end - self.start)
        return [normal.dot(point - self.start) / climb] if climb else []


class Curve(NamedTuple):
    """An arc of a circle or an ellipse: `centre + spoke × cos t + across × sin t`, with t from 0 to `angle`."""

    centre: Vec3
    spoke: Vec3
    across: Vec3
    angle: float

    def at(self, share: float) -> Vec3:
        return self.centre + self._spoke_at(share * self.angle)

    def between(self, first: float, last: float) -> "Curve":
        start = first * self.angle
        return Curve(self.centre, self._spoke_at(start), self._spoke_at(start + math.pi / 2), last * self.angle - start)

    def transformed(self, matrix: Matrix44) -> "Curve":
        spoke, across = matrix.transform_direction(self.spoke), matrix.transform_direction(self.across)
        return Curve(matrix.transform(self.centre), spoke, across, self.angle)

    def crossings(self, point: Vec3, normal: Vec3) -> list[float]:
        """The shares of its angle at which it would meet a plane."""
        x, y, height = normal.dot(self.spoke), normal.dot(self.across), normal.dot(point - self.centre)
        if not self.angle or abs(height) >= math.hypot(x, y):
            return []
        peak, aside = math.atan2(y, x), math.acos(height / math.hypot(x, y))
        return [(peak + way * aside) % math.tau / self.angle for way in (-1, 1)]

    def corners(self, furthest: float) -> list[Point]:
        """From end to end along its tangents, which stray no further than this from it. A fillet gives its corner."""
        count = max(1, math.ceil(self.angle / (math.pi / 2) - 1e-6))
        while self.angle / count > _FINEST_STEP and self._stray(count) > furthest:
            count += 1
        step = self.angle / count
        corners = (self.centre + self._spoke_at((n + 0.5) * step) / math.cos(step / 2) for n in range(count))
        return [each.xyz for each in (self.at(0), *corners, self.at(1))]

    def _spoke_at(self, angle: float) -> Vec3:
        return self.spoke * math.cos(angle) + self.across * math.sin(angle)

    def _stray(self, count: int) -> float:
        """How far the corners of so many tangents lie from it, measured square to it."""
        step, area = self.angle / count, self.spoke.cross(self.across).magnitude
        slowest = min(self._spoke_at((n + 0.5) * step + math.pi / 2).magnitude for n in range(count))
        return (1 / math.cos(step / 2) - 1) * area / slowest if slowest else 0.0


class Clip(NamedTuple):
    """The boundary outside which a block reference shows nothing, or inside which if it is inverted."""

    polygon: Sequence[Vec2]
    is_inverted: bool

    def shown_of(self, strand: Line | Curve) -> Iterator[Line | Curve]:
        cuts = {0.0, 1.0}
        for start, end in pairwise([*self.polygon, self.polygon[0]]):
            cuts.update(x for x in strand.crossings(Vec3(start), Vec3((end - start).orthogonal())) if 0 < x < 1)
        stretches: list[list[float]] = []
        for first, last in pairwise(sorted(cuts)):
            side = is_point_in_polygon_2d(strand.at((first + last) / 2).vec2, list(self.polygon))  # 0 on the boundary
            if side == (1 if self.is_inverted else -1):
                continue
            if stretches and stretches[-1][1] == first:
                stretches[-1][1] = last
            else:
                stretches.append([first, last])
        return (strand.between(*stretch) for stretch in stretches)
