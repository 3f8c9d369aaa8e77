"""Sheets from XLSX files."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any
from xml.etree import ElementTree

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from pipedesk.exchange.imported import Cancelled, Watch
from pipedesk.exchange.tables.headers import HEADER_WITHIN
from pipedesk.exchange.tables.sheet import MOST_COLUMNS, MOST_ROWS, Sheet, Spoiled, TypedNumber, column_letters, tidied
from pipedesk.exchange.tables.too_large import require_few_lines, too_long
from pipedesk.model import InputError
from pipedesk.model.limits import MOST_SERVICES

_MOST_UNPACKED = 128 << 20
_LAST_ROW = 1 << 20
"""Of any spreadsheet. Every row up to a damaged number would be gone through."""
_SHORTEST_ROW = 10
"""Bytes of XML."""
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^>]*ref=\"([A-Z]+\d+:[A-Z]+\d+)\"")
_DATE = "is a date, which is what a spreadsheet makes of 1/2 or 1-1/2. Format the column as text, and type it again"


def sheets_of_workbook(name: str, raw: bytes, watch: Watch) -> list[Sheet]:
    """Those that are not hidden. A formula gives the value that was saved with it."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of features that it would not write back
            if sum(each.file_size for each in archive.infolist() if "/media/" not in each.filename) > _MOST_UNPACKED:
                raise InputError(f"{name} unpacks to more than the limit of {_MOST_UNPACKED >> 20} MiB.")
            if any(_last_row(archive.read(part)) > MOST_ROWS for part in _large_sheets(archive)):
                raise too_long(name)
            book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
            pages: list[Any] = [page for page in book.worksheets if page.sheet_state == "visible"]
            return [_sheet(name, page, archive, watch) for page in pages]
    except (InputError, Cancelled, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{name} is cut short, damaged or no XLSX workbook ({str(error)[:100]}).") from None


def _large_sheets(archive: zipfile.ZipFile) -> Iterator[str]:
    """The parts of the visible sheets that may be too long. Opening the workbook would already read much of them."""
    with suppress(KeyError):  # laid out in another way: openpyxl finds its parts, and the rows are counted as read
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = targets[next((value for key, value in sheet.items() if key.endswith("}id")), None)]
            part = target[1:] if target.startswith("/") else f"xl/{target}"
            if (
                sheet.get("state", "visible") == "visible"
                and archive.getinfo(part).file_size > _SHORTEST_ROW * MOST_ROWS
            ):
                yield part


def _last_row(xml: bytes) -> int:
    """The number of the last that has a value. 0 if it cannot be told."""
    end = xml.rfind(b"</v>")
    while end > 0 and xml[end - 1 : end] == b">":  # a formula that gives nothing
        end = xml.rfind(b"</v>", 0, end)
    end = max(end, xml.rfind(b"</is>"), 0)
    numbered = re.compile(rb'<row [^>]*?\br="(\d+)"').match(xml, max(xml.rfind(b"<row", 0, end), 0))
    return int(numbered[1]) if numbered else xml.count(b"<row", 0, end)


def _cells_below(xml: bytes, column: int, row: int) -> Iterator[bytes]:
    """As they are stored. Text is mostly the number of a shared string, which tells it apart as well."""
    cell = rb'<c r="%s(\d+)"[^>]*(?<!/)>(.*?)</c>' % column_letters(column).encode()
    return (value for number, value in re.findall(cell, xml) if int(number) > row)


def _sheet(name: str, page: Any, archive: zipfile.ZipFile, watch: Watch) -> Sheet:
    expected = page.max_row or MOST_ROWS
    page.reset_dimensions()  # many writers state the wrong ones
    rows: list[list[str]] = []
    struck = set()
    xml = archive.read(page._worksheet_path)
    may_be_too_many = _last_row(xml) > MOST_SERVICES
    for number, cells in enumerate(page.iter_rows()):
        if number >= _LAST_ROW:
            raise too_long(name)
        if number == HEADER_WITHIN and may_be_too_many:
            require_few_lines(name, Sheet(page.title, tuple(map(tuple, rows))), partial(_cells_below, xml))
        if not cells:
            continue
        if number % 200 == 0:
            watch.report(f"Reading {page.title}", min(number / expected, 1))
        filled = {column: cell for column, cell in enumerate(cells[:MOST_COLUMNS]) if cell.value is not None}
        if not filled:
            continue
        if number >= MOST_ROWS:
            raise too_long(name)
        rows += [[] for _ in range(number - len(rows))]
        rows.append([_text(filled[column]) if column in filled else "" for column in range(max(filled) + 1)])
        struck |= {(number, column) for column, cell in filled.items() if cell.has_style and cell.font.strike}
    # A workbook that is read as a stream does not tell of its merged cells.
    _fill_down(rows, (match.decode() for match in _MERGED.findall(xml)))
    return Sheet(page.title, tuple(map(tuple, rows)), struck=frozenset(struck))


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e":
        return Spoiled(str(value), "is the error of a formula. Mend that first")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Spoiled(str(value).removesuffix(" 00:00:00"), _DATE)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidied(str(value))
    digits = len(cell.number_format) if re.fullmatch("0+", cell.number_format or "") else 1
    return TypedNumber(f"{value:.15g}".zfill(digits))


def _fill_down(rows: list[list[str]], merged: Iterable[str]) -> None:
    """A cell that is merged over several rows, as a branched line's number is, counts in each."""
    for area in merged:
        left, top, _, bottom = (int(each or 0) for each in range_boundaries(area))
        if top <= len(rows) and left <= len(rows[top - 1]):
            for row in rows[top:bottom]:
                row += [""] * (left - len(row))
                row[left - 1] = rows[top - 1][left - 1]
