"""The rows of a sheet, and what there is to say of each row."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import TypeVar

from pipedesk.exchange.tables.headers import Reading
from pipedesk.exchange.tables.meanings import MEANINGS
from pipedesk.exchange.tables.numbers import decimal_mark_of, with_plain_digits
from pipedesk.exchange.tables.sheet import Spoiled, column_letters
from pipedesk.model import InputError
from pipedesk.model.unit_names import unit_spelled

_Value = TypeVar("_Value")

_NOTHING = {"", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", "n/a", "n.a.", "na", "none", "nil", "null", "nan"}
_LONGEST = 200
_MOST_TITLES = 200


@dataclass
class Fault(Exception):
    """Why a row cannot be read."""

    row: int
    column: int | None
    cause: str


class Table:
    def __init__(self, reading: Reading) -> None:
        self.reading, self._sheet, self._columns = reading, reading.sheet, reading.columns
        self.notes = list(reading.sheet.notes)
        self.faults: dict[int, Fault] = {}
        self.doubts: list[str] = []
        """What the user has to settle before any row is taken."""
        self.skipped: dict[int, str] = {}
        self.outcomes: dict[int, str] = {}
        """What each row that was read has come to."""
        self.decisions: dict[int, str] = {}
        """By column: the unit that was chosen where its heading gives none."""
        self._marks: dict[str, str | None] = {}

    @cached_property
    def rows(self) -> list[int]:
        """Those that hold data. A header that is repeated on each page does not, and nor does a remark."""
        sheet, header, rows = self._sheet, self.reading.header, []
        headers = {tuple(filter(None, sheet.rows[row])) for row in range(header.stop)}
        for row in range(header.stop, len(sheet.rows)):
            if not (cells := tuple(filter(None, sheet.rows[row]))) or cells in headers:
                continue
            if (row, self._columns["id"]) in sheet.struck:
                self.skipped[row] = f"{self.cell(row, 'id')[:60]} is struck through"
            elif re.fullmatch("((sub|grand) ?)?totals?:?|sum(me)?:?", cells[0], re.IGNORECASE):
                self.skipped[row] = "it is a total"
            elif row == header.stop and not self.cell(row, "id") and any(unit_spelled(x.strip("()[]")) for x in cells):
                self._take_for_units(row)
            elif not any(self.cell(row, key) for key in self._columns if key != "id") or cells[0].startswith("# "):
                self.skipped[row] = f'it has only the remark "{cells[0][:60]}"'
            elif len(cells) == 1 and not self.cell(row, "id") and not any(map(str.isdigit, cells[0])):
                self.skipped[row] = f'it has only "{cells[0][:60]}"'
            else:
                rows.append(row)
        return rows

    @property
    def titles(self) -> list[tuple[str, ...]]:
        """The rows that speak of the table: those above its header, and remarks among or below its rows."""
        sheet, header, data = self._sheet, self.reading.header, set(self.rows)
        headers = {sheet.rows[row] for row in header if sum(map(bool, sheet.rows[row])) > 1}
        others = (cells for row, cells in enumerate(sheet.rows) if row not in data and cells not in headers)
        return [*islice(dict.fromkeys(others), _MOST_TITLES), *([] if sheet.separator else [(sheet.name,)])]

    @contextmanager
    def attempt(self, row: int) -> Iterator[None]:
        """Files a fault, so that one reading finds those of all rows."""
        try:
            self._require_in_step(row)
        except Fault as fault:
            self.faults[row] = fault
        try:
            yield
        except Fault as fault:
            self.faults.setdefault(fault.row, fault)
        except InputError as error:
            self.faults.setdefault(row, Fault(row, None, str(error)))

    def fault(self, row: int, key: str, cause: str) -> Fault:
        return Fault(row, self._columns.get(key), cause)

    def has(self, key: str) -> bool:
        return key in self._columns

    def unit(self, key: str) -> str | None:
        return self.reading.units.get(self._columns[key])

    def heading(self, key: str) -> str:
        return self.column_name(self._columns[key])

    def column_name(self, column: int) -> str:
        headings = self.reading.headings
        heading = f' "{headings[column][:60]}"' if column < len(headings) and headings[column] else ""
        return f"column {column_letters(column)}{heading}"

    def explained(self, fault: Fault) -> str:
        column = "" if fault.column is None else f", {self.column_name(fault.column)}"
        return f"row {fault.row + 1}{column}: {fault.cause}{'' if fault.cause.endswith(('.', '?')) else '.'}"

    def decide(self, key: str, unit: str) -> None:
        self.decisions[self._columns[key]] = unit

    def cell(self, row: int, key: str) -> str:
        """As it stands. Nothing where it has a dash or the like, or there is no such column."""
        cell = self._sheet.cell(row, self._columns[key]) if key in self._columns else ""
        return "" if cell.casefold() in _NOTHING else cell

    def cells(self, key: str) -> Iterator[str]:
        """Those of a column that are not empty."""
        return filter(None, (self.cell(row, key) for row in self.rows))

    def text(self, row: int, key: str) -> str:
        cell = self.cell(row, key)
        if isinstance(cell, Spoiled):
            raise self.fault(row, key, f'"{cell[:60]}" {cell.cause}')
        if len(cell) > _LONGEST:
            raise self.fault(row, key, f"it is longer than {_LONGEST} characters")
        return cell

    def name(self, row: int, key: str) -> str:
        if not (cell := self.text(row, key)):
            written = self._sheet.cell(row, self._columns[key])
            raise self.fault(row, key, f'it needs a value, not "{written}"' if written else "it is empty")
        return str(cell)

    def value(self, row: int, key: str, parse: Callable[[str], _Value]) -> _Value | None:
        """None for an empty cell. `parse` may raise InputError."""
        try:
            return parse(cell) if (cell := self.text(row, key)) else None
        except InputError as error:
            raise self.fault(row, key, str(error)) from None

    def decimal_mark(self, key: str) -> str | None:
        """What the column shows, or else what all the numbers of the sheet do."""
        if key not in self._marks:
            numeric = [each for each in self._columns if MEANINGS[self.reading.kind][each].units]
            own, others = (decimal_mark_of(self._cells(keys)) for keys in ([key], numeric))
            self._marks[key] = self.reading.decimal_mark or own or others
        return self._marks[key]

    def _take_for_units(self, row: int) -> None:
        """A row of units that the header does not take in must not gainsay it."""
        for key, column in self._columns.items():
            unit = unit_spelled(self._sheet.cell(row, column).strip("()[]"))
            if unit and key != "size" and MEANINGS[self.reading.kind][key].units and unit != self.unit(key):
                self.faults[row] = Fault(row, column, f"it gives the unit {unit}, which the heading does not")

    def _cells(self, keys: Iterable[str]) -> Iterator[str]:
        """A size such as 1.1/2 says nothing of the decimal mark."""
        return (cell for key in keys for cell in self.cells(key) if not re.search(r"\d/\d", cell))

    def plain(self, cell: str, key: str, unit: str) -> str:
        """With a decimal point. Three decimals are usual in metres and in flows, but not in millimetres."""
        separator = self._sheet.separator
        presumed = "." if separator == "," else None if unit == "mm" else "," if separator == ";" else "."
        return with_plain_digits(cell, self.decimal_mark(key), presumed)

    def _require_in_step(self, row: int) -> None:
        """A decimal comma without quotation marks pushes the rest of its row to the right."""
        sheet, width = self._sheet, len(self.reading.headings)
        if sheet.separator == "," and width and any(sheet.rows[row][width:]):
            cause = "it lies beyond the header. Put quotation marks round any cell that holds a comma"
            raise Fault(row, max(number for number, cell in enumerate(sheet.rows[row]) if cell), cause)
