"""The lengths, points and flows of a table. Each is read in the unit that is stated for it, or else in its column's."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from pipedesk.editing.units import parse_length
from pipedesk.exchange.tables.meanings import is_coordinate
from pipedesk.exchange.tables.notation import without_code, without_label
from pipedesk.exchange.tables.numbers import number_of
from pipedesk.exchange.tables.stated_units import is_known, multiple_spelled, unit_in_remark, units_in_titles
from pipedesk.exchange.tables.table import Table
from pipedesk.exchange.units import cubic_metres_an_hour_in, millimetres_in, unit_name
from pipedesk.model import InputError, Point
from pipedesk.model.typography import plainly
from pipedesk.model.unit_names import LENGTHS, split_unit, unit_spelled
from pipedesk.model.values import FURTHEST, THICKEST

_NO_THICKNESS = ("no", "n", "ni", "bare", "uninsulated")
_THINNEST_LIKELY = {"insulation": 5, "clearance": 5, "bend_radius": 5, "min_straight": 21}
"""mm. A column that is all thinner than this may well be in another unit."""
_THICKEST_LIKELY = {"insulation": 500, "clearance": 1000, "bend_radius": 10_000, "min_straight": 10_000}
"""mm. A unit that is stated for the whole table is not meant for a column that it would make thicker."""
_WHOLE = re.compile("-?[0-9]{1,9}")
"""Most cells are such, and are read the quick way."""
_NUMBER = re.compile(r"""(?:[\d.]e[+-]?\d|'\d{3}(?![\d"/])|[^\w'"]|\d)*""", re.IGNORECASE)


class Measures:
    """`given` is the user's unit for coordinates whose column states none."""

    def __init__(self, table: Table, given: str | None = None) -> None:
        self.table, self._given = table, given
        self.assumed: dict[str, str] = {}
        """By meaning: the unit of bare numbers, where none is stated for the column. By default mm."""
        self._written: dict[str, set[str]] = {}
        self._beside: dict[str, set[str]] = {}
        self._largest: dict[str, float] = {}

    @cached_property
    def in_titles(self) -> dict[str, str]:
        return units_in_titles(self.table.titles)

    @cached_property
    def coordinates(self) -> list[str]:
        return [key for key in self.table.reading.columns if is_coordinate(key)]

    @cached_property
    def general(self) -> str | None:
        """The unit of length that the table states as a whole."""
        in_rows = {unit for key in self.coordinates for unit in self._in_unit_column(key)}
        unit = self.in_titles.get("all") or (in_rows.pop() if len(in_rows) == 1 else None)
        return unit if unit in LENGTHS else None

    def stated(self, key: str) -> str | None:
        """For a whole column: by its heading, by the user or by a title."""
        heading = self.table.unit(key)
        if not is_coordinate(key):
            is_only_diameter = key == "size" and not self.table.has("diameter")
            return heading or self.in_titles.get(key) or (self.in_titles.get("diameter") if is_only_diameter else None)
        if heading and (is_known(heading) or not self._given):
            return heading
        return self._given or next(filter(None, map(self.in_titles.get, (key[-1], "coordinates", "all"))), None)

    def has_unit_column(self, key: str) -> bool:
        return bool(self._in_unit_column(key))

    def in_row(self, row: int, key: str) -> str | None:
        """What a column of units has for this cell. Where it is empty, its one unit holds. Raises InputError."""
        if not (units := self._in_unit_column(key)):
            return None
        reading = self.table.reading
        name = self.table.column_name(column := reading.unit_columns[reading.columns[key]])
        if not (unit := _unit_of(reading.sheet.cell(row, column))) and len(units) > 1:
            raise InputError(f"its unit is missing from {name}")
        unit = unit or next(iter(units))
        if key != "size" and is_known(heading := self.table.unit(key)) and heading != unit:
            raise InputError(f"its heading gives the unit {heading}, and {name} gives {unit}. Keep one of them")
        return unit

    def written(self, key: str) -> set[str]:
        """The units that the cells of a column have after their numbers."""
        if key not in self._written:
            units = (_unit_after(text) for text in self._texts(key) if text[:1] in "+-.0123456789")
            self._written[key] = {unit_spelled(unit) or multiple_spelled(unit) or unit for unit in units if unit}
        return self._written[key]

    def bare_numbers(self, key: str) -> Iterator[tuple[int, float]]:
        """The rows of a column that have a number with no unit, for a guess. Faults are filed when they are read."""
        for row in self.table.rows:
            if _WHOLE.fullmatch(cell := self.table.cell(row, key)):
                yield row, float(cell)
            elif cell:
                with suppress(InputError):
                    text, sign = _measure_in(cell, key)
                    if not _unit_after(text):
                        yield row, sign * parse_length(self.table.plain(text, key, "mm"))

    def length(self, row: int, key: str) -> float | None:
        def parse(cell: str) -> float:
            if _WHOLE.fullmatch(cell) and self._unit_for(row, key, cell, "mm") == "mm":
                return float(cell) + 0.0
            text, sign = _measure_in(cell, key)
            if own := _unit_after(text):
                return sign * parse_length(self.table.plain(text, key, unit_spelled(own) or "")) + 0.0
            unit = self._unit_for(row, key, text, "mm")
            return sign * parse_length(self.table.plain(text, key, unit), unit_name(millimetres_in(unit))) + 0.0

        return self.table.value(row, key, parse)

    def thickness(self, row: int, key: str) -> float | None:
        """A length across a pipe or about it."""
        table = self.table
        if not (cell := table.cell(row, key)) or cell.casefold() in _NO_THICKNESS:
            return None
        if key in _THICKEST_LIKELY and key not in self._largest:
            self._assume_for_thickness(key)
        length = self.length(row, key)
        if length is not None and not 0 <= length <= THICKEST:
            raise table.fault(row, key, f"{length:g} mm is not between 0 and {THICKEST:,} mm")
        if length and self.is_guess(row, key) and key in self._largest and self._largest[key] < _THINNEST_LIKELY[key]:
            other = (
                "diameters. Put (mm) or (xD)" if key in ("bend_radius", "min_straight") else "inches. Put (mm) or (in)"
            )
            raise table.fault(row, key, f"{cell} may be {other} in the heading")
        return length

    def is_guess(self, row: int, key: str) -> bool:
        """Whether nothing states the unit of a cell."""
        has_own = _unit_after(_measure_in(self.table.cell(row, key), key)[0])
        return not (has_own or self.stated(key) or self.has_unit_column(key) or key in self.assumed)

    def point(self, row: int, prefix: str = "") -> Point | None:
        """None where all its cells are empty. Without a column for Z, that is 0."""
        table, keys = self.table, [prefix + axis for axis in "xyz"]
        if not any(table.cell(row, key) for key in keys):
            return None
        for key in filter(table.has, keys):
            table.name(row, key)
        x, y, z = (self.length(row, key) or 0.0 for key in keys)
        for key, length in zip(keys, (x, y, z), strict=True):
            if abs(length) > FURTHEST / 2:  # the room has to go round it
                raise table.fault(row, key, f"{length:g} mm is too far from the origin")
        return x, y, z

    def number(self, row: int, key: str) -> float:
        return self.table.value(row, key, lambda cell: number_of(self.table.plain(cell, key, ""))) or 0.0

    def flow(self, row: int, key: str) -> float | None:
        def parse(cell: str) -> float:
            number, own = split_unit(self.table.plain(_measure_in(cell, key)[0], key, ""))
            if not re.match(r"\+?[\d.]", number):
                raise InputError(f'"{cell}" is not a flow. Give a number of 0 or more')
            scale = cubic_metres_an_hour_in(own or self._unit_for(row, key, cell, "m³/h"))
            return round(number_of(number.replace(" ", "")) * scale, 10)

        return self.table.value(row, key, parse)

    def _unit_for(self, row: int, key: str, text: str, usual: str) -> str:
        """Of a number that has none of its own. Raises InputError."""
        if unit := self.in_row(row, key):
            return unit
        if not (unit := self.stated(key)):
            unit = self.assumed.get(key, usual)
            if key not in self._beside:
                self._beside[key] = self._written_beside(key)
            if (others := self._beside[key] - {unit}) and re.search("[1-9]", text):
                raise InputError(f"{text} has no unit, and other cells have {min(others)}. Give it its unit too")
        elif not is_known(unit):
            source = "the heading" if unit == self.table.unit(key) else "a title"
            raise InputError(f"in {source}, {unit[:40]} is not a unit {_known_and_mend(key)}")
        if unit != self.table.unit(key):
            self.table.decide(key, unit)
        return unit

    def _written_beside(self, key: str) -> set[str]:
        """In its column. For a coordinate, also in the others, if they are all of one unit."""
        if key not in self.coordinates:
            return {unit for unit in self.written(key) if is_known(unit)}
        in_all = set().union(*map(self.written, self.coordinates))
        return {
            unit for unit in (in_all if len(in_all) == 1 else self.written(key)) if is_known(unit) or unit[0] in "'\""
        }

    def _assume_for_thickness(self, key: str) -> None:
        largest = self._largest[key] = max((number for _, number in self.bare_numbers(key)), default=0.0)
        if self.general and largest * LENGTHS[self.general] <= _THICKEST_LIKELY[key]:
            self.assumed[key] = self.general

    def _texts(self, key: str) -> Iterator[str]:
        for cell in set(self.table.cells(key)):
            with suppress(InputError):
                yield _measure_in(cell, key)[0]

    @cached_property
    def _units_by_column(self) -> dict[int, set[str]]:
        reading, rows = self.table.reading, self.table.rows
        columns = set(reading.unit_columns.values())
        return {x: set(filter(None, (_unit_of(reading.sheet.cell(row, x)) for row in rows))) for x in columns}

    def _in_unit_column(self, key: str) -> set[str]:
        reading = self.table.reading
        column = reading.unit_columns.get(reading.columns.get(key, -1))
        return set() if column is None else self._units_by_column[column]


def _measure_in(cell: str, key: str) -> tuple[str, float]:
    """Without a label or a code, and the sign that those give it."""
    text = cell if cell.isascii() else plainly(cell)
    if is_coordinate(key):
        return without_label(text, key[-1])
    return without_code(text) if key == "insulation" else text, 1.0


def _unit_after(text: str) -> str:
    """All from the first letter or mark of a unit. Those in `2'500` and `1e3` are part of the number."""
    number = _NUMBER.match(text)
    return text[number.end() :] if number else text


def _unit_of(cell: str) -> str | None:
    """In a column of units, whatever is written is meant as one."""
    text = cell.strip("()[]-\N{EN DASH}")
    unit = unit_in_remark(text)
    return text if text.upper() in ("DN", "NPS", "NB", "OD") else unit or text or None


def _known_and_mend(key: str) -> str:
    if key == "flow":
        return "of flow that Pipedesk knows. Give the flows in a unit such as m³/h, m³/d, l/s, gpm or bbl/d"
    option = ", or give --units" if is_coordinate(key) else ""
    return f"of length that Pipedesk knows. Put (mm), (m), (in) or (ft) in the heading{option}"
