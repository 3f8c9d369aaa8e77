"""A table as it was saved: rows of text, with no meaning yet."""

import re
import unicodedata
from dataclasses import dataclass

MOST_ROWS = 50_000
MOST_COLUMNS = 500
"""Cells further to the right are not read."""

_INVISIBLE = dict.fromkeys(map(ord, "\0\ufeff\u200b\u200e\u200f\u2060\xad\x1a"))


class TypedNumber(str):
    """A cell that a workbook holds as a number, so its point is a decimal point."""


class Spoiled(str):
    """A cell whose meaning is lost. Its text is what the spreadsheet shows."""

    cause: str

    def __new__(cls, text: str, cause: str) -> "Spoiled":
        cell = super().__new__(cls, text)
        cell.cause = cause
        return cell


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    rows: tuple[tuple[str, ...], ...]
    """Empty ones too, so that they are numbered as in the spreadsheet."""
    separator: str = ""
    """Nothing for a workbook."""
    struck: frozenset[tuple[int, int]] = frozenset()
    """The rows and columns of cells that are struck through."""
    notes: tuple[str, ...] = ()
    raw: bytes | None = None
    """Of a text file, to be read again in another encoding."""

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    @property
    def width(self) -> int:
        return max((number + 1 for row in self.rows for number, cell in enumerate(row) if cell), default=0)


def tidied(cell: str) -> str:
    """Without stray spaces, and without the marks that keep a spreadsheet from taking text for something else."""
    text = " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())
    if guarded := re.fullmatch(r"""'([=+@-].*)|="([^"]*)\"""", text):
        return guarded[1] or guarded[2]
    return text


def column_letters(column: int) -> str:
    """A for 0, and AA for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
