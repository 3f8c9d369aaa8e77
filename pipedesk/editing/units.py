"""Lengths as designers type and read them. The project itself always holds millimetres."""

import re
from collections.abc import Iterable

from pipedesk.model import InputError
from pipedesk.model.typography import plainly
from pipedesk.model.unit_names import LENGTHS, unit_spelled
from pipedesk.model.values import FURTHEST, UNITS

_DECIMALS = {"mm": 2, "cm": 3, "m": 5, "in": 3}
_TERM = re.compile(
    r"(?:(?:(?P<whole>\d+)[ -]+)?(?P<over>\d+)/(?P<under>\d+)"
    r"|(?P<decimal>\d{1,3}(?: \d{3})+(?![\d/])(?:[.,]\d+)?|[\d.,]*\d[.,]?(?:e[+-]?\d+)?))"
    r" *(?P<unit>[^\W\d_]+\.?(?: [^\W\d_]+)*|['\"])?(?:[ -]+(?=[\d.,]))?"
)
_LONGEST = 100
_EXAMPLES = "Type it as 1200, 1.2 m or 4 ft 6 in."


def parse_length(text: str, unit: str = "mm") -> float:
    """The millimetres in `1.2 m`, `1,2m`, `4 ft 6 in` or `4' 6 1/2"`. A bare number is in `unit`. Raises InputError."""
    spelled = plainly(text)
    if not spelled:
        raise InputError(f"A length is needed. {_EXAMPLES}")
    refusal = InputError(f'"{text.strip()[:_LONGEST]}" is not a length. {_EXAMPLES}')
    rest = spelled[1:].lstrip() if spelled[0] in "+-" else spelled
    if not rest or len(rest) > _LONGEST:
        raise refusal
    total, previous = 0.0, None
    while rest:
        if not (term := _TERM.match(rest)):
            raise refusal
        rest = rest[term.end() :]
        if term["unit"]:
            own = _length_unit(term["unit"])
        elif not rest and previous in (None, "ft"):
            own = "in" if previous else unit
        else:
            raise refusal
        if previous and LENGTHS[own] >= LENGTHS[previous]:
            raise refusal
        try:
            total += _number(term, own) * LENGTHS[own]
        except InputError:
            raise
        except (ValueError, ZeroDivisionError):
            raise refusal from None
        previous = own
    if total > FURTHEST:
        raise InputError(f"{text.strip()} is too long. The limit is {FURTHEST / 1e6:,.0f} km.")
    return round(-total if spelled[0] == "-" else total, 6) + 0.0


def parse_lengths(text: str, unit: str = "mm", at_least: int = 1) -> list[float]:
    """Lengths parted by `;`, `x` or a comma and a space.

    A comma between digits is a decimal comma, unless only commas make `at_least` lengths, as in SketchUp's `800,600`.
    """
    parts = re.split(r"[;xX×*]|,\s|(?<=[^\d\s;xX×*+-]),", text)
    if len(parts) == 1 < at_least:
        parts = text.split(",")
    return [parse_length(part, unit) for part in parts]


def parse_angle(text: str) -> float:
    """The degrees in `30`, `22,5°` or `-45 deg`. Raises InputError."""
    if match := re.fullmatch(r"([+-]?(?:\d{1,3}(?:[.,]\d*)?|[.,]\d+)) ?(?:°|deg(?:rees?)?)?", plainly(text)):
        return float(match[1].replace(",", "."))
    raise InputError(f'"{text.strip()[:_LONGEST]}" is not an angle. Type it in degrees, as 30 or 22.5.')


def format_length(mm: float, unit: str = "mm") -> str:
    """With its unit, in a form that `parse_length` reads back to within 0.02 mm."""
    if unit != "ft":
        return f"{_trimmed(mm / UNITS[unit], _DECIMALS[unit])} {unit}"
    feet, inches = divmod(round(abs(mm) / UNITS["in"], _DECIMALS["in"]), 12)
    sign = "-" if mm < 0 and (feet or inches) else ""
    shown = f'{_trimmed(inches, _DECIMALS["in"])}"'
    return f"{sign}{feet:.0f}' {shown}" if feet else sign + shown


def format_long_length(mm: float, unit: str = "mm") -> str:
    """A length of pipe, in metres or in feet."""
    long_unit = "ft" if unit in ("in", "ft") else "m"
    return f"{mm / UNITS[long_unit]:,.2f} {long_unit}"


def format_point(at: Iterable[float], unit: str = "mm") -> str:
    return "   ".join(f"{axis} {format_length(value, unit)}" for axis, value in zip("XYZ", at, strict=True))


def _length_unit(word: str) -> str:
    if (unit := unit_spelled(word) or "") in LENGTHS:
        return unit
    raise InputError(f'"{word}" is not a unit of length. Use {", ".join(UNITS)}.')


def _number(term: re.Match[str], unit: str) -> float:
    if term["over"]:
        return int(term["whole"] or 0) + int(term["over"]) / int(term["under"])
    digits = term["decimal"].replace(" ", "")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits) and unit == "mm":
        raise InputError(f"{digits} mm can be read in two ways. Type {digits.replace(',', '')}, or use a point.")
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+\.\d+|[1-9]\d{0,2}(,\d{3}){2,}", digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+,\d+", digits):
        digits = digits.replace(".", "")
    return float(digits.replace(",", "."))


def _trimmed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")
