"""Finds a sheet's header, and says how its columns are to be read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from pipedesk.exchange.tables.meanings import KINDS, MEANINGS, Kind, is_coordinate, meanings_of, parsed, unit_in
from pipedesk.exchange.tables.sheet import Sheet
from pipedesk.exchange.tables.unit_columns import unit_columns

HEADER_WITHIN = 50
"""Rows."""
_DEEPEST = 3
_OF_ANOTHER_THING = re.compile("wall|pipe|sched|paint|coat|trac|flange|valve|pid|drawing|temp|press", re.IGNORECASE)
"""Over `Thickness` or `Size`, these make it none of ours."""


@dataclass(frozen=True)
class Reading:
    """How a sheet is read. The dialog lets the user change any of it."""

    sheet: Sheet
    kind: Kind
    header: range
    """Its rows. The data starts after them."""
    headings: tuple[str, ...] = ()
    columns: Mapping[str, int] = field(default_factory=dict)
    """By meaning."""
    units: Mapping[int, str] = field(default_factory=dict)
    """By column, where they are known."""
    decimal_mark: str | None = None
    unit_columns: Mapping[int, int] = field(default_factory=dict)
    """By column, the one that has its unit in each row."""

    @property
    def has_ends(self) -> bool:
        return any(key.split()[0] in ("from", "to") and "direction" not in key for key in self.columns)

    @property
    def missing(self) -> list[str]:
        """The titles of the columns that it cannot do without."""
        has = self.columns.keys()
        needed = {"lines": ["id"], "nozzles": ["id", "x", "y", "z"], "wells": ["id", "x", "y", "flow"]}[self.kind]
        if self.kind == "lines" and (self.has_ends or has <= {"id"}):
            for end in ("from", "to"):
                axes = [f"{end} {axis}" for axis in "xyz"]
                needed += axes if has & axes else [] if f"{end} equipment" in has else [end]
        if self.kind == "nozzles" and has & (parts := [f"direction {axis}" for axis in "xyz"]):
            needed += parts
        return [MEANINGS[self.kind][key].title for key in needed if key not in has]

    def with_meaning(self, column: int, key: str | None) -> "Reading":
        """Any other column that had this meaning loses it."""
        columns = {each: number for each, number in self.columns.items() if number != column and each != key}
        units = {number: unit for number, unit in self.units.items() if number in columns.values()}
        if key:
            columns[key] = column
            if column < len(self.headings) and (unit := unit_in(self.headings[column], key, self.kind)):
                units[column] = unit
        stay = set(self.columns.values()) - {column}
        found = replace(self, columns=columns, units=units).with_unit_columns()
        return replace(
            found, unit_columns={x: y for x, y in found.unit_columns.items() if x in self.unit_columns or x not in stay}
        )

    def with_unit(self, column: int, unit: str | None) -> "Reading":
        """The user's choice takes the place of the heading's, and of any column of units."""
        units = {number: own for number, own in self.units.items() if number != column}
        in_rows = {number: own for number, own in self.unit_columns.items() if number != column}
        if unit:
            return replace(self, units=units | {column: unit}, unit_columns=in_rows)
        found = self.with_unit_columns().unit_columns
        return replace(self, units=units, unit_columns=in_rows | ({column: found[column]} if column in found else {}))

    def with_unit_columns(self) -> "Reading":
        found = unit_columns(self.kind, self.headings, self.columns, self.sheet.rows[self.header.stop :])
        return replace(self, unit_columns=found)


def recognised(sheet: Sheet, kind: Kind | None = None, first_row: int | None = None) -> Reading:
    """The likeliest reading, of those that have this kind and whose data starts at this row."""
    ends = range(1, min(len(sheet.rows), HEADER_WITHIN) + 1) if first_row is None else [first_row]
    headers = [range(end - depth, end) for depth in range(1, _DEEPEST + 1) for end in ends if depth <= end]
    headers = [rows for rows in headers if _may_be_header(sheet, rows)]
    readings = [_read_as(sheet, each, rows) for rows in headers for each in ([kind] if kind else KINDS)]
    best = max(readings, key=_merit, default=None)
    if best and best.columns:
        return best.with_unit_columns()
    return Reading(sheet, kind or "lines", range(first_row or 0, first_row or 0))


def _may_be_header(sheet: Sheet, rows: range) -> bool:
    """A heading is no number, and nor is there one below it."""
    cells = [[cell for cell in sheet.rows[row] if cell] for row in rows]
    return all(cells) and not any(re.fullmatch(r"[\d.,+-]*\d", cell) for cell in cells[-1] if len(rows) > 1)


def _merit(reading: Reading) -> tuple[bool, int, int, int]:
    """A nozzle table often has a size and a system too, so columns that only one kind has count first."""
    names = reading.headings[reading.columns["id"]].casefold() if "id" in reading.columns else ""
    if reading.kind == "lines":
        marks = 3 * reading.has_ends
    else:
        marks = {"x", "y"} <= reading.columns.keys() and 1 + bool(re.search("noz|well|bore", names))
    is_whole = not reading.missing
    count = len(reading.columns) + ("flow" in reading.columns)
    return count > 2 or is_whole, marks, count + is_whole, len(reading.units)


def _read_as(sheet: Sheet, kind: Kind, header: range) -> Reading:
    width = max(len(sheet.rows[row]) for row in header)
    stacks = _stacks([[sheet.cell(row, column) for column in range(width)] for row in header])
    claims = []
    for column, (own, whole) in enumerate(stacks):
        wordings = [whole, own] if _OF_ANOTHER_THING.search(" ".join(whole[:-1])) is None else [whole]
        if len(own) > 1 and len(wordings) > 1:
            wordings.append(own[1:])
        for strangeness, words in enumerate(wordings):
            meanings = meanings_of(" ".join(words), kind).items()
            for order, (key, doubt) in enumerate(meanings):
                claims.append((doubt + 10 * strangeness, order, column, key, " ".join(words)))
    columns: dict[str, int] = {}
    headings = [" ".join(own) for own, _ in stacks]
    for _, _, column, key, heading in sorted(claims):
        if key not in columns and column not in columns.values():
            columns[key], headings[column] = column, heading
    if kind == "lines":
        _settle_line_list(columns, headings)
    elif "id" not in columns and "equipment" in columns:  # `Tag` is the equipment only beside a column of nozzles
        columns["id"] = columns.pop("equipment")
    units = {column: unit for key, column in columns.items() if (unit := unit_in(headings[column], key, kind))}
    title = "" if any(sheet.rows[header.start][1:]) else sheet.cell(header.start, 0)
    return Reading(sheet, kind, header, tuple(headings), columns, _with_shared_units(units, columns, stacks, title))


_Stack = tuple[list[str], list[str]]
"""The words over a column: its own, and those with any heading that spans it from the left."""


def _stacks(rows: Sequence[Sequence[str]]) -> list[_Stack]:
    stacks, spanning = [], [""] * len(rows)
    for cells in zip(*rows, strict=True):
        top = next((level for level, cell in enumerate(cells) if cell), len(cells))
        spanning = [*spanning[:top], *cells[top:]]
        own = list(dict.fromkeys(filter(None, cells)))
        stacks.append((own, list(dict.fromkeys(filter(None, spanning))) if own else []))
    return stacks


def _settle_line_list(columns: dict[str, int], headings: Sequence[str]) -> None:
    """The Services panel has the line number under `Service`, beside `System`."""
    names = [parsed(heading).spellings[0] for heading in headings]
    if "id" not in columns and {"service", "system"} <= set(names):
        columns["id"] = names.index("service")


def _with_shared_units(
    units: dict[int, str], columns: Mapping[str, int], stacks: Sequence[_Stack], title: str
) -> dict[int, str]:
    """A unit over a group of coordinates, as in `Position (m)`, holds for each. A title is read as a sentence."""
    for key, column in columns.items():
        above = (parsed(word).unit for word in stacks[column][1][:-1] if word != title)
        if is_coordinate(key) and (unit := next(filter(None, above), None)):
            units.setdefault(column, unit)
    return units
