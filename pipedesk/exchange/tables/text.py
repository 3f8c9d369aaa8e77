"""Sheets from CSV files and from the clipboard."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from pipedesk.exchange.code_pages import LOST, decoded, decoded_as
from pipedesk.exchange.files import text_of
from pipedesk.exchange.tables.headers import HEADER_WITHIN, Reading, recognised
from pipedesk.exchange.tables.sheet import MOST_COLUMNS, MOST_ROWS, Sheet, Spoiled, tidied
from pipedesk.exchange.tables.too_large import require_few_lines, too_long
from pipedesk.model import InputError
from pipedesk.model.limits import MOST_SERVICES

_SEPARATORS = "\t;,|"
_UNKNOWN_PAGE = (
    "has letters in a code page that cannot be told. Save the list as CSV UTF-8, or choose its encoding (--encoding)"
)
_LARGE = 1 << 20
"""Bytes. Enough for any header. Telling the code page of more takes long, so the limits come first."""


def sheet_of_bytes(name: str, raw: bytes, encoding: str | None = None) -> Sheet:
    """By default the encoding is told from the file."""
    if not encoding and re.search("[\x01-\x08]", text_of(raw[:4096])):
        raise InputError(f"{name} is no text file. Save the list as CSV or XLSX.")
    if not encoding and len(raw) > _LARGE and not raw.isascii():
        _separated(name, text_of(raw))
    text, page = (decoded_as(name, raw, encoding), None) if encoding else decoded(raw)
    sheet = replace(sheet_of_text(name, text), raw=raw)
    if page and (example := next((cell for row in sheet.rows for cell in row if not cell.isascii()), None)):
        note = f'The file was read as {page}, which gives "{example[:60]}". If that is wrong, choose its encoding.'
        return replace(sheet, notes=(note,))
    return sheet


def require_legible(reading: Reading) -> None:
    """A heading that has lost a letter may have lost its meaning, or its unit. Raises InputError."""
    sheet = reading.sheet
    for row in reading.header:
        if heading := next((cell for cell in sheet.rows[row] if isinstance(cell, Spoiled) and LOST in cell), None):
            raise InputError(f'{sheet.name}, row {row + 1}: the heading "{heading[:60]}" {_UNKNOWN_PAGE}.')


def sheet_of_text(name: str, text: str) -> Sheet:
    text, separator = _separated(name, text)
    rows = _rows(name, text, separator, MOST_ROWS)
    _require_whole(name, text, separator, rows)
    return Sheet(name, rows, separator)


def _separated(name: str, text: str) -> tuple[str, str]:
    """The table's own text and its separator. Raises InputError if it is past a limit.

    The separator is the one under which the most headings are recognised, or else the most cells appear.
    """
    text = text.lstrip("\ufeff")
    if (breaks := max(text.count("\n"), text.count("\r"))) > 2 * MOST_ROWS:
        raise too_long(name)
    separators = _SEPARATORS
    if declared := re.match(r'"?sep=(.)"?[\t;,]*(?:\r\n|\r|\n)', text, re.IGNORECASE):
        separators, text = declared[1], text[declared.end() :]
    start = text[:_LARGE]
    tops = {each: Sheet(name, _rows(name, start, each, HEADER_WITHIN)) for each in separators}

    def merit(separator: str) -> tuple[int, int]:
        top = tops[separator]
        return len(recognised(top).columns), sum(bool(cell) for row in top.rows for cell in row)

    def cells_below(column: int, row: int) -> Iterator[str]:
        return (cells[column] for cells in islice(_reader(text, separator), row, None) if column < len(cells))

    separator = max(separators, key=merit)
    with suppress(csv.Error):  # which `_rows` explains. Counting is far quicker than tidying each cell.
        if breaks >= MOST_ROWS and next(islice(_reader(text, separator), MOST_ROWS, None), None) is not None:
            raise too_long(name)
        if breaks > MOST_SERVICES:
            require_few_lines(name, tops[separator], cells_below)
    return text, separator


def _reader(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(name: str, text: str, separator: str, most: int) -> tuple[tuple[str, ...], ...]:
    try:
        return tuple(tuple(map(_cell, row[:MOST_COLUMNS])) for row in islice(_reader(text, separator), most))
    except csv.Error:
        raise InputError(
            f"{name} has a cell too long for a table. See whether a quotation mark is left open."
        ) from None


def _cell(text: str) -> str:
    return Spoiled(tidied(text), _UNKNOWN_PAGE) if LOST in text else tidied(text) if text else ""


def _require_whole(name: str, text: str, separator: str, rows: tuple[tuple[str, ...], ...]) -> None:
    number = 0
    try:
        for _ in _reader(text, separator, strict=True):
            number += 1
    except csv.Error as error:
        # A stray quotation mark within one line, as in "4"", does no harm. One that swallows rows does.
        if "end of data" in str(error) or _swallows_rows(text, separator, number):
            cause = "a quotation mark is never closed. Close it, or see whether the file is cut short"
            raise InputError(f"{name}, row {number + 1}: {cause}.") from None
    widths = [len(row) for row in rows if len(row) > 1][-4:]
    is_short = len(widths) > 1 and len(rows[-1]) == widths[-1] and len(set(widths[:-1])) == 1 and widths[-1] < widths[0]
    if is_short and not text.endswith(("\n", "\r")):
        raise InputError(
            f"{name}, row {len(rows)}: it has {widths[-1]} of {widths[0]} cells and no end, so the file is cut short."
        )


def _swallows_rows(text: str, separator: str, row: int) -> bool:
    cells: list[str] = next(islice(_reader(text, separator), row, None), [])
    return any("\n" in cell or "\r" in cell for cell in cells)
