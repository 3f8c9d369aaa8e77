"""The sizes of a line list, however its cells spell them."""

import re
from collections.abc import Collection
from contextlib import suppress

from pipedesk.exchange.tables.measures import Measures
from pipedesk.exchange.tables.pipe_size import (
    DECIMAL,
    PipeSize,
    are_made,
    are_outside_inches,
    are_outside_mm,
    decimal_in,
    in_series,
    marked_as_outside,
    nominal_named,
    of_diameter,
    paired,
    readings_of,
    spelled,
)
from pipedesk.exchange.units import PIPE, guessed_unit, is_possible, millimetres_in
from pipedesk.model import InputError
from pipedesk.model.sizes import (
    diameters_of,
    size_named,
    size_with_diameter,
)
from pipedesk.model.unit_names import LENGTHS, split_unit, unit_spelled

_BARE = r"[\d .,/¼-¾⅛-⅞\N{FRACTION SLASH}-]+"
_IN_MM = re.compile(rf"({DECIMAL}) ?mm")
_INCHES = r"(?:[1-4][ .-])?[1357]/[248]|\d{0,2} ?[¼-¾]|\d{1,2}(?:[.,](?:5|50|25|75))?"
_IN_LINE_NUMBER = re.compile(
    rf'(?<![^\s_-])(?:(?:{_INCHES}) ?(?:"|in(?:ch)?)|(?:dn|nps) ?\d+(?![./])|\d+ ?(?:nb|mm))(?:(?<=")|(?![^\s_-]))'
)
_WORDS = {"DN": "DN", "NPS": "inches (NPS)", "OD": "outside diameters in mm"}
_WIDEST_IN_INCHES = 24
"""Larger numbers with no unit are millimetres."""


class Sizes:
    """Decides once, for the whole column, what a bare number is, and what one in mm is."""

    def __init__(self, measures: Measures) -> None:
        self._measures, self._table = measures, (table := measures.table)
        stated = measures.stated("size") if table.has("size") else None
        self._unit = self._stated = "NPS" if stated == "in" else stated
        self._scale = 1.0
        """The millimetres in the unit of a bare outside diameter."""
        cells = set()
        for row in table.rows:
            with suppress(InputError):  # it is filed when the row is read
                cells.add(self._with_unit(row, table.cell(row, "size")))
        self._settle_bare_numbers(cells - {""})
        in_mm = [match[1] for cell in cells if (match := _IN_MM.fullmatch(cell))]
        is_nominal = self._stated == "DN" or (self._unit != "OD" and all("DN" in readings_of(x) for x in in_mm))
        self._mm_unit = "DN" if is_nominal else "OD"
        if in_mm and self._stated not in _WORDS:
            table.notes.append(
                f"Metric sizes in {table.heading('size')} were read as {_WORDS[self._mm_unit].removesuffix(' in mm')}."
            )
        if table.has("diameter") and not (measures.stated("diameter") or measures.has_unit_column("diameter")):
            self._settle_diameters()

    def of(self, row: int) -> PipeSize | None:
        """Where there is a column for each, some series has to have the size with that outside diameter."""
        table = self._table
        named, outside = self._named(row), self._outside(row)
        if not (named and outside):
            return named or outside
        try:
            return paired(named, outside)
        except InputError as error:
            raise table.fault(row, "diameter", f"{error}. Correct one of the two cells, or empty it") from None

    def in_line_number(self, name: str) -> PipeSize | None:
        """Only where it is marked as a size, as in `4"-CW-1001` or `CW-DN100-12`. Raises InputError."""
        sizes = {self._parse(text) for text in _IN_LINE_NUMBER.findall(spelled(name))}
        if len(sizes) > 1:
            raise InputError(f"{name} names two sizes. Give the line's in a column Size")
        return next(iter(sizes), None)

    def _named(self, row: int) -> PipeSize | None:
        return self._table.value(row, "size", lambda cell: self._parse(self._with_unit(row, cell), cell))

    def _outside(self, row: int) -> PipeSize | None:
        if "x" in (cell := spelled(self._table.cell(row, "diameter"))) or cell.startswith("ø"):
            return self._table.value(row, "diameter", lambda _: self._with_wall(row, cell))
        diameter = self._measures.thickness(row, "diameter")
        return of_diameter(diameter) if diameter else None

    def _with_wall(self, row: int, cell: str) -> PipeSize:
        unit = self._measures.in_row(row, "diameter") or self._measures.stated("diameter") or "mm"
        return marked_as_outside(cell, millimetres_in(unit)) or self._parse(cell)

    def _with_unit(self, row: int, cell: str) -> str:
        """As it is spelled, with any unit that a column has for it. Metres and the like become mm."""
        text = spelled(cell)
        if re.fullmatch(r"\d(\.\d+)?e[+-]?0?\d", text):
            text = f"{float(text):g}"
        if re.fullmatch(_BARE, text):
            if self._stated not in (None, *_WORDS, *LENGTHS):
                raise InputError(f'"{self._stated}" is not a unit of size. Put DN, NPS or (mm) in the heading')
            unit = self._measures.in_row(row, "size") or (
                self._stated if self._stated in LENGTHS.keys() - {"mm"} else ""
            )
            text = spelled(f"{text} {unit}".strip())
        number, unit = split_unit(text)
        if re.fullmatch(DECIMAL, number) and (known := unit_spelled(unit) or "") in LENGTHS.keys() - {"in"}:
            return f"{round(decimal_in(number) * LENGTHS[known], 3):g} mm"
        return text

    def _settle_bare_numbers(self, cells: Collection[str]) -> None:
        table, bare = self._table, [cell for cell in cells if re.fullmatch(_BARE, cell)]
        if not bare or self._stated not in (None, "mm", "NPS"):
            return
        numbers = [decimal_in(cell) for cell in bare if re.fullmatch(DECIMAL, cell)]
        is_all_numbers, words = len(numbers) == len(bare), ""
        if self._stated != "mm" and is_all_numbers and are_outside_inches(numbers, bare):
            self._unit, self._scale, words = "OD", LENGTHS["in"], "outside diameters in inches"
        elif self._stated == "NPS":
            return
        else:
            self._unit = self._decided(bare, cells)
            if self._unit == "NPS" and len(numbers) == len(cells) and are_made(numbers):
                cause = f"{max(numbers):g} may be inches, or a tube's outside diameter in mm"
                table.doubts.append(f"{table.heading('size')}: {cause}. Put NPS or (mm) in the heading.")
            if self._unit == "OD" and not self._stated and numbers:
                unit = self._guessed("size", numbers)
                self._scale, words = LENGTHS[unit], f"outside diameters in {unit}"
        if self._unit:
            table.decide("size", self._unit)
            table.notes.append(f"Bare numbers in {table.heading('size')} were read as {words or _WORDS[self._unit]}.")

    def _decided(self, numbers: list[str], cells: Collection[str]) -> str | None:
        """Numbers that only one reading makes a standard size vote. Failing those, so do sizes that are spelled out."""
        allowed = ["DN", "OD"] if self._stated == "mm" else list(_WORDS)
        bare = [{unit: each[unit] for unit in allowed if unit in each} for each in map(readings_of, numbers)]
        votes = {unit: sum(each.keys() == {unit} for each in bare) for unit in allowed}
        metric = [*numbers, *(match[1] for cell in cells if (match := _IN_MM.fullmatch(cell)))]
        if are_outside_mm(metric, allowed):
            return "OD"
        says_diameter = "dia" in (heading := self._table.heading("size").casefold()) and "nom" not in heading
        if says_diameter and not all(bare) and not votes.get("NPS"):
            return "OD"
        if not (votes["DN"] or votes.get("NPS")) and any(len(each) > 1 for each in bare):
            marks = {"DN": r"^dn|\da$", "NPS": r'^nps|"$|in$'}
            shown = [unit for unit, mark in marks.items() if any(re.search(mark, cell) for cell in cells)]
            return shown[0] if len(shown) == 1 else None
        if votes["DN"] and votes.get("NPS"):
            return "DN" if not any(len(each) > 1 for each in bare) else None
        return "DN" if votes["DN"] else "NPS" if votes.get("NPS") else "OD" if votes["OD"] else None

    def _settle_diameters(self) -> None:
        """A row that also has a size tells the unit of the column."""
        measures = self._measures
        numbers = {row: number for row, number in measures.bare_numbers("diameter") if number > 0}
        for row, number in numbers.items():
            with self._table.attempt(row):
                named = self._named(row)
                if named and (near := [x for x in ("mm", "in", "m") if 0.5 < number * LENGTHS[x] / named.diameter < 2]):
                    measures.assumed["diameter"] = near[0]
                    return
        if numbers:
            measures.assumed["diameter"] = self._guessed("diameter", set(numbers.values()))

    def _guessed(self, key: str, numbers: Collection[float]) -> str:
        """The unit of outside diameters: the one in which pipes are made so, or else in which they could be."""
        largest, general = max(numbers), self._measures.general
        made = [unit for unit in ("mm", "in", "m") if are_made(x * LENGTHS[unit] for x in numbers)]
        if general and (general in made or (not made and is_possible(largest * LENGTHS[general], PIPE))):
            return general
        if largest > _WIDEST_IN_INCHES and (largest > 2 * _WIDEST_IN_INCHES or made != ["in"]):
            return "mm"
        if len(made) == 1 and largest * LENGTHS[made[0]] >= PIPE.likely[0]:
            return made[0]
        mend = "Put (mm), (in) or (m) in the heading"
        try:
            if made or is_possible(largest, PIPE):
                units = made if len(made) > 1 else ("mm", "in")
                raise InputError(f"no unit is stated, and it may be {largest:g} {' or '.join(units)}. {mend}")
            return guessed_unit(largest, PIPE, ("mm", "in", "m"), mend)
        except InputError as error:
            self._table.doubts.append(f"{self._table.heading(key)}: {error}.")
            return "mm"

    def _parse(self, text: str, cell: str = "") -> PipeSize:
        """`cell` is the text as it was written, for a message."""
        cell = cell or text
        if re.fullmatch(_BARE, text):
            return self._bare(text)
        if in_mm := _IN_MM.fullmatch(text):
            number = decimal_in(in_mm[1])
            is_nominal = self._mm_unit == "DN" and number.is_integer() and not size_with_diameter(number)
            return nominal_named(f"DN{number:g}") if is_nominal else of_diameter(number)
        if twice := re.fullmatch(r"(.+?) ?[(\[](.+)[)\]]|(.+[^\d ]|dn ?\d+) ?/ ?(.+)|(dn ?\d+)[ ,]+((?:ø|od).+)", text):
            first, second = (part for part in twice.groups() if part)
            return self._named_twice(first, second, cell)
        if outside := marked_as_outside(text, self._scale if self._stated != "NPS" else LENGTHS["in"]):
            return outside
        if metric := re.fullmatch(r"(?:dn|nw)[ -]?(\d+)(?: ?mm)?|(\d+) ?(?:dn|mm ?nb)", text):
            return nominal_named(f"DN{metric[1] or metric[2]}")
        if japanese := re.fullmatch(rf"(\d+) ?a|({_BARE})b", text):
            size = size_named(f"DN{japanese[1]}" if japanese[1] else f'{japanese[2]}"')
            return in_series(size, next(iter(diameters_of(size, "JIS")), size.diameter))
        if nominal := re.fullmatch(rf"nb ?({_BARE})|({_BARE})nb", text):
            number_text = (nominal[1] or nominal[2]).strip()
            readings = [size for unit, size in readings_of(number_text).items() if unit != "OD"]
            return readings[0] if len(readings) == 1 else self._bare(number_text)
        with suppress(InputError):
            return nominal_named(re.sub(r'(?<=")\s*(nb|nps)$', "", re.sub(rf"^({_BARE})nps$", r'\1"', text)))
        return nominal_named(cell if text == spelled(cell) else text)

    def _named_twice(self, first: str, second: str, cell: str) -> PipeSize:
        """As `6" (DN150)`, `DN65 (76.1)` and `76.1 (DN65)` do."""
        for named, other in (first, second), (second, first):
            number = re.fullmatch(rf"({DECIMAL})(?: ?mm)?", other)
            with suppress(InputError):
                if (size := self._parse(named)).nominal and (number or not re.fullmatch(_BARE, named)):
                    readings = readings_of(number[1]).values() if number else ()
                    if any(each.nominal == size.nominal for each in readings):
                        return size
                    return paired(size, of_diameter(decimal_in(number[1])) if number else self._parse(other))
        if not (re.search(r"\d", first) and re.search(r"\d", second)):
            return nominal_named(cell)
        raise InputError(f"{cell} names two different sizes")

    def _bare(self, text: str) -> PipeSize:
        readings, unit = readings_of(text), self._unit
        number = decimal_in(text) if re.fullmatch(DECIMAL, text) else None
        if unit == "OD" and number:
            return of_diameter(number * self._scale)
        if unit and unit in readings:
            return readings[unit]
        is_whole = number is not None and number.is_integer()
        if len(readings) > 1 and unit not in _WORDS:
            raise InputError(f'{text} may be DN{text} or {text}". Write one of those, or put DN or NPS in the heading')
        # A whole number that its column rules out is more likely a slip than a change of unit.
        if len(readings) == 1 and not (is_whole and (unit or self._stated) and "OD" not in readings):
            return next(iter(readings.values()))
        if number and not is_whole and number > 10 and unit != "NPS":
            return of_diameter(number)
        return nominal_named(f'{text}"' if unit == "NPS" or not is_whole else f"DN{number:.0f}")
