"""Numbers in cells, whichever marks they have for decimals and thousands."""

import math
import re
from collections.abc import Iterable

from pipedesk.exchange.tables.sheet import TypedNumber
from pipedesk.model import InputError

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_DIGITS = re.compile(r"\d+(?:[.,]\d+|['\u2019]\d{3}(?![\d\"/]))*")
_EITHER = r"[1-9]\d{0,2}[.,]\d{3}"


def decimal_mark_of(cells: Iterable[str]) -> str | None:
    """The one that these cells show that they use. None if they show neither, or both."""
    marks = set()
    for digits in {x for cell in cells if not isinstance(cell, TypedNumber) for x in _DIGITS.findall(cell)}:
        if (own := re.findall("[.,]", digits)) and not re.fullmatch(_EITHER, digits):
            marks.add(own[-1] if own.count(own[-1]) == 1 else "," if own[-1] == "." else ".")
    return marks.pop() if len(marks) == 1 else None


def with_plain_digits(cell: str, mark: str | None, presumed: str | None = None) -> str:
    """With a decimal point, and no thousands marked. Raises InputError.

    `mark` settles a number such as 1,200. Without it, only the mark that is `presumed` is taken for a decimal one.
    """

    def plain(match: re.Match[str]) -> str:
        digits = re.sub("['\u2019]", "", match[0])
        marks = re.findall("[.,]", digits)
        if not marks:
            return digits
        last = marks[-1]
        if re.fullmatch(_EITHER, digits):
            if not mark and last != presumed:
                whole, decimal = digits.replace(last, ""), float(digits.replace(",", "."))
                raise InputError(f"{digits} may be {whole} or {decimal:g}. Write one of those")
            is_decimal = last == (mark or presumed)
        else:
            is_decimal = marks.count(last) == 1
        whole, _, fraction = digits.rpartition(last) if is_decimal else (digits, "", "")
        if not re.fullmatch(r"\d+|\d{1,3}(\.\d{3})+|\d{1,3}(,\d{2,3})*,\d{3}", whole):
            raise InputError(f"{digits} is no number")
        return re.sub("[.,]", "", whole) + (f".{fraction}" if fraction else "")

    return cell if isinstance(cell, TypedNumber) else _DIGITS.sub(plain, cell)


def number_of(text: str) -> float:
    """Of plain digits. Raises InputError."""
    text = text.replace("\N{MINUS SIGN}", "-")
    if not re.fullmatch(NUMBER, text) or not math.isfinite(float(text)):
        raise InputError(f'"{text}" is no number')
    return float(text)
