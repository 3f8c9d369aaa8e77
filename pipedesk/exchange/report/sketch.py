"""The isometric sketch of one spool: its dimensions, point numbers, sizes and ends."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise, product

import numpy as np

from pipedesk.exchange.part_names import size_label
from pipedesk.exchange.report.layout import Floats, Layout
from pipedesk.exchange.report.markup import Markup, whole
from pipedesk.exchange.report.paper import FONT, THIN, WORDS, Paper, Words, extent_of, fitted, points_on
from pipedesk.exchange.report.spools import Spool, Spools
from pipedesk.exchange.report.symbols import STUB, across, draw_pipe
from pipedesk.geometry.centre_line import Joint, Spoke
from pipedesk.model import Service

_COMPASS = [np.array([math.cos(angle), math.sin(angle)]) for angle in np.arange(16) * math.tau / 16]
_OFFSETS = (30.0, 48.0, 66.0)
"""Pixels from a leg to its dimension line."""
_BALLOON = 10.0
_ARROW = 8.0
_LONGEST_PLACE = 30
"""Characters. Longer coordinates, as on a map grid, are left to the table."""
_SQUARE = 0.5
"""mm. A leg that strays less than this from an axis lies along it."""


def steps_of(spoke: Spoke) -> Floats:
    steps = np.subtract(spoke.far_end.at, spoke.at)
    return np.where(np.abs(steps) < _SQUARE, 0.0, steps)


class Sketch:
    def __init__(
        self, spools: Spools, spool: Spool, layout: Layout, names: Mapping[str, str], service: Service
    ) -> None:
        """`names` are what to call the nodes that are terminals or valves."""
        self._spools, self._spool, self._layout, self._service = spools, spool, layout, service
        self._places = self._layout.places
        self._paper = Paper(np.array(list(self._places.values())))
        for spoke in spool.spokes:
            self._hatch(spoke)
        draw_pipe(self._paper, self._layout, spool)
        # Short legs have the least choice of place.
        for spoke in sorted(spool.spokes, key=lambda each: math.dist(*self._ends(each))):
            self._dimension(spoke)
        for joint in spool.joints:
            self._balloon(joint)
        self._sizes()
        for joint in spool.joints:
            self._name(joint, [names[node] for node in joint.nodes if node in names])
            self._continuations(joint)
        self._axes()

    def svg(self, title: str) -> Markup:
        return self._paper.svg(title)

    def _ends(self, spoke: Spoke) -> tuple[Floats, Floats]:
        return self._places[spoke.joint], self._places[spoke.far_end.joint]

    def _hatch(self, spoke: Spoke) -> None:
        """Shaded triangles show the planes in which a skew leg runs. The table has their sides."""
        steps, (start, end) = steps_of(spoke), self._ends(spoke)
        seen = float(np.linalg.norm(steps @ self._layout.axes))
        if np.count_nonzero(steps) < 2 or seen < 0.3 * spoke.leg.length:
            return
        sides = (math.dist(start, end) / seen * steps[:, None] * self._layout.axes)[steps != 0]
        corners = list(accumulate(sides, initial=start))
        for first, second in pairwise(corners[1:]):
            self._paper.path("offset", "M", start, first, second, "Z")
        for first, second in pairwise(corners):
            self._paper.take(points_on(first, second), THIN / 4)

    def _dimension(self, spoke: Spoke) -> None:
        """Centre to centre, on the side where it covers least."""
        paper, (start, end), way = self._paper, self._ends(spoke), self._layout.way(spoke.heading)
        text = [whole(spoke.leg.length)]
        is_skew = np.count_nonzero(steps_of(spoke)) > 1
        asides = [across(way)] if is_skew else [x for x in self._layout.axes if abs(x @ across(way)) > 0.5]

        def choices() -> Iterator[tuple[float, int, Floats, Words]]:
            for number, (aside, sign, offset, share) in enumerate(product(asides, (1, -1), _OFFSETS, (0.5, 0.3, 0.7))):
                shift = sign * offset * aside
                above = across(way) * np.sign(across(way) @ shift)
                words = Words(text, start + share * (end - start) + shift + 0.7 * FONT * above, way)
                lines = [
                    points_on(start + shift, end + shift),
                    *(points_on(x + shift / 2, x + shift) for x in (start, end)),
                ]
                ink = (
                    2 * paper.ink_under(words.points)
                    + 2 * paper.ink_under(lines[0])
                    + paper.ink_under(np.vstack(lines[1:])) / 2
                )
                inward = (centre - (start + end) / 2) @ shift > 0
                yield ink + offset / 2 + 40 * abs(share - 0.5) + 6 * inward, number, shift, words
                if not ink and offset == _OFFSETS[0] and not inward:
                    return

        centre = np.mean(list(self._places.values()), axis=0)
        _, _, shift, words = min(choices())
        aside = shift / np.linalg.norm(shift)
        paper.line("thin", start + shift, end + shift)
        for point, inward in ((start, way), (end, -way)):
            paper.line("thin", point + 7 * aside, point + shift + 5 * aside)
            tip, wing = point + shift, 0.3 * _ARROW * across(way)
            paper.path("arrow", "M", tip, tip + _ARROW * inward + wing, tip + _ARROW * inward - wing, "Z")
        paper.write("dimension", words)

    def _balloon(self, joint: Joint) -> None:
        words = self._call_out(self._places[joint], [str(self._spools.number_of[joint])], np.full(2, 2 * _BALLOON), 12)
        self._paper.circle("balloon", words.centre, _BALLOON)
        self._paper.take(words.centre[None], WORDS, spread=_BALLOON)
        self._paper.write("point", words)

    def _sizes(self) -> None:
        """On the first leg, and wherever the size changes."""
        arriving: dict[Joint, float] = {}
        for spoke in self._spool.spokes:
            arriving[spoke.far_end.joint] = diameter = spoke.leg.pipe.diameter
            if arriving.get(spoke.joint) != diameter:
                start, end = self._ends(spoke)
                self._note(
                    "size",
                    [start + share * (end - start) for share in (0.55, 0.7, 0.4)],
                    [size_label(diameter, self._service)],
                )

    def _name(self, joint: Joint, names: Sequence[str]) -> None:
        if names:
            where = "  ".join(f"{axis} {whole(each)}" for axis, each in zip("XYZ", joint.at, strict=True))
            is_roomy = len(joint.spokes) == 1 and len(where) <= _LONGEST_PLACE
            self._note("name", [self._places[joint]], [fitted(", ".join(names)), *([where] if is_roomy else [])])

    def _continuations(self, joint: Joint) -> None:
        for spoke in joint.spokes:
            if (sheet := self._spools.sheet_of[spoke.leg]) != self._spool.number:
                self._note("onward", [self._places[joint] + STUB * self._layout.way(spoke.heading)], [f"Sheet {sheet}"])

    def _note(self, style: str, anchors: Sequence[Floats], lines: Sequence[str]) -> None:
        anchor = min(anchors, key=lambda each: self._best_place(each, extent_of(lines), 10)[0])
        self._paper.write(style, self._call_out(anchor, lines, extent_of(lines), 10))

    def _call_out(self, anchor: Floats, lines: Sequence[str], size: Floats, nearest: float) -> Words:
        """Finds a free place for some words, and draws a leader to it."""
        _, centre, edge = self._best_place(anchor, size, nearest)
        self._paper.line("leader", anchor, edge)
        return Words(lines, centre)

    def _best_place(self, anchor: Floats, size: Floats, nearest: float) -> tuple[float, Floats, Floats]:
        """How bad it is, its centre, and where the leader meets it."""
        x, y = (np.linspace(-side / 2 - 2, side / 2 + 2, int(side / 4) + 2) for side in size)
        box = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
        best = math.inf, anchor, anchor
        for distance in nearest + np.array([0, 10, 24, 45, 70, 100, 140]):
            if distance >= best[0]:
                break
            for way in _COMPASS:
                edge = anchor + distance * way
                centre = edge + size / 2 * (way if size[0] == size[1] else way / np.abs(way).max())
                ink = 2 * self._paper.ink_under(centre + box)
                if distance + ink < best[0]:
                    ink += self._paper.ink_under(points_on(anchor + nearest * way, edge))
                    best = min(best, (distance + ink, centre, edge), key=lambda each: each[0])
        return best

    def _axes(self) -> None:
        """In a free corner, or else beside the drawing."""
        paper, reach = self._paper, 44.0
        (left, top), (right, bottom) = paper.bounds
        square = np.stack(np.meshgrid(*[np.arange(-reach - 12, reach + 12, 4)] * 2), axis=-1).reshape(-1, 2)
        corners = (np.array(each) for each in product((left + reach, right - reach), (top + reach, bottom - reach)))
        origin = next(
            (x for x in corners if not paper.ink_under(x + square)), np.array([left - reach - 12, top + reach])
        )
        for name, way in zip("XYZ", self._layout.axes, strict=True):
            tip, wing = origin + 0.7 * reach * way, 0.3 * _ARROW * across(way)
            paper.line("thin", origin, tip)
            paper.path("arrow", "M", tip, tip - _ARROW * way + wing, tip - _ARROW * way - wing, "Z")
            paper.write("axis", Words([name], origin + 0.95 * reach * way))
