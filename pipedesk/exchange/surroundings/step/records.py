"""The records of a STEP file, for what cascadio does not tell or gets wrong."""

import math
import re
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pipedesk.exchange.surroundings.clear_text import COMMENT
from pipedesk.model import InputError
from pipedesk.model.unit_names import LENGTHS, unit_spelled

_TEXT = "'[^']*+'"
_REAL = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_RECORD = re.compile(rf"#(\d{{1,18}})\s*=((?:[^;'/]++|{_TEXT}|{COMMENT}|/)*+);|{_TEXT}|{COMMENT}", re.DOTALL)
_POINT = re.compile(rf"\s*CARTESIAN_POINT\s*\([^(]*\({_REAL},{_REAL},{_REAL}\)\s*\)\s*")
_SHELLS = ("CLOSED_SHELL", "OPEN_SHELL", "CONNECTED_FACE_SET")
_CORNERS = ("VERTEX_POINT", "POLY_LOOP")
_NEVER_BUILT = re.compile(r"#(\d+)\s*=\s*((?:CSG|SWEPT_DISK|(?:EXTRUDED|REVOLVED|SURFACE_CURVE_SWEPT)_AREA)_SOLID)\b")
_DEEPEST_UNIT = 5


class Records:
    def __init__(self, text: str) -> None:
        self._text = text

    @cached_property
    def _bodies(self) -> dict[int, str]:
        """By number, with their texts emptied and without comments."""
        found = (match for match in _RECORD.finditer(self._text) if match[1])
        return {int(x[1]): re.sub(f"{_TEXT}|{COMMENT}", "", x[2], flags=re.DOTALL).strip() for x in found}

    def unit(self) -> float | None:
        """The millimetres in the unit of length that the first shape has."""
        for context in re.finditer(r"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\(\s*\(([^)]*)\)", self._text):
            for number in _named_in(context[1]):
                if "LENGTH_UNIT" in self._find(number):
                    return self._length_of(number)
        return None

    def _length_of(self, unit: int) -> float:
        """One that is not metric counts by its size in another, since its name is free text. Raises InputError."""
        number, factor = unit, 1.0
        for _ in range(_DEEPEST_UNIT):
            record = self._find(number)
            if metric := re.search(r"SI_UNIT\s*\(\s*(?:\.(\w+)\.|\$)", record):
                if (name := unit_spelled(f"{metric[1] or ''}metre") or "") in LENGTHS and 0 < factor < math.inf:
                    return factor * LENGTHS[name]
                break
            based = re.search(rf"CONVERSION_BASED_UNIT\s*\(\s*(?:{_TEXT})+\s*,\s*#(\d{{1,18}})", record)
            measure = based and re.search(rf"\({_REAL}\)?\s*,\s*#(\d{{1,18}})", self._find(int(based[1])))
            if not measure:
                break
            number, factor = int(measure[2]), factor * float(measure[1])
        raise InputError(f"has a unit of length that cannot be read, in record #{unit}. Export it again, in mm.")

    def _find(self, number: int) -> str:
        """Quicker than reading them all."""
        found = re.search(rf"#{number}\s*=([^;]*);", self._text)
        return found[1] if found else ""

    def never_built(self) -> list[str]:
        """The solids of the kinds that cascadio passes over without a word."""
        return [f"#{number} ({kind})" for number, kind in _NEVER_BUILT.findall(self._text)]

    def moved_towards_zero(self, shift: NDArray[np.float64]) -> str:
        """The text, with `shift` taken off each shell and each placement that is nearer to it than to zero.

        A shell moves whole, since the points that fix its planes and lines may lie anywhere.
        """
        points = {n: np.array(x.groups(), float) for n, body in self._bodies.items() if (x := _POINT.fullmatch(body))}
        far = {number for number, point in points.items() if point @ shift > shift @ shift / 2}
        in_shells, moved = set[int](), set[int]()
        for shell in (number for number, body in self._bodies.items() if body.startswith(_SHELLS)):
            held = self._reached_from([shell])
            corners = (x for n in held if self._bodies[n].startswith(_CORNERS) for x in _named_in(self._bodies[n]))
            in_shells |= held
            if next(corners, None) in far or held & points.keys() <= far:
                moved |= held & points.keys()
        moved |= far - in_shells

        def written(record: re.Match[str]) -> str:
            if not record[1] or (number := int(record[1])) not in moved:
                return record[0]
            return "#{}=CARTESIAN_POINT('',({:.9f},{:.9f},{:.9f}));".format(number, *(points[number] - shift))

        return _RECORD.sub(written, self._text)

    def _reached_from(self, numbers: Iterable[int]) -> set[int]:
        reached, waiting = set(), list(numbers)
        while waiting:
            if (number := waiting.pop()) not in reached and number in self._bodies:
                reached.add(number)
                waiting += _named_in(self._bodies[number])
        return reached


def _named_in(text: str) -> Iterator[int]:
    return map(int, re.findall(r"#(\d{1,18})", text))
