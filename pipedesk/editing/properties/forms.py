"""How each sort of value is typed and shown."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from pipedesk.editing.units import format_length, parse_length
from pipedesk.model import InputError, Point
from pipedesk.model.errors import did_you_mean
from pipedesk.model.sizes import size_named, standard_sizes
from pipedesk.model.unit_names import FLOWS, split_unit, unit_spelled
from pipedesk.model.values import unit as of_length_one

_LONGEST_QUOTE = 100
_AXES: dict[str, Point] = {
    "+X": (1, 0, 0),
    "-X": (-1, 0, 0),
    "+Y": (0, 1, 0),
    "-Y": (0, -1, 0),
    "Up": (0, 0, 1),
    "Down": (0, 0, -1),
}


@dataclass(frozen=True)
class Form:
    """`parse` and `spell` also take the display unit. `parse` raises InputError."""

    parse: Callable[[str, str], Any]
    spell: Callable[[Any, str], str]
    offers: Sequence[str] = ()
    control: Literal["field", "choice", "suggestions", "button"] = "field"


def length(*, at_least: float = -math.inf, more_than: float = -math.inf, at_most: float = math.inf) -> Form:
    def parse(text: str, unit: str) -> float:
        value = parse_length(text, unit)
        return _within(value, at_least, more_than, at_most, lambda limit: format_length(limit, unit))

    return Form(parse, format_length)


def number(
    suffix: str = "", *, at_least: float = -math.inf, more_than: float = -math.inf, at_most: float = math.inf
) -> Form:
    """`suffix` is its unit, which may be typed or left out."""

    def spell(value: float, _: str = "") -> str:
        return f"{value + 0.0:.10g}{suffix}"

    def parse(text: str, _: str) -> float:
        plain = text.replace("\N{MINUS SIGN}", "-").strip()
        for spelling in (suffix, suffix.replace("²", "2").replace("³", "3")):
            plain = plain.removesuffix(spelling.strip())
        return _within(_number(plain, text), at_least, more_than, at_most, spell)

    return Form(parse, spell)


def choice(labels: Mapping[Any, str]) -> Form:
    """`labels` has the words for each value."""

    def parse(text: str, _: str) -> Any:
        for fold in (str, str.casefold):
            for value, label in labels.items():
                if fold(label.strip()) == fold(text.strip()):
                    return value
        mend = did_you_mean(text, labels.values()) or " Pick one from the list."
        raise InputError(f'"{text[:_LONGEST_QUOTE]}" is not on offer.{mend}')

    return Form(parse, lambda value, _: labels.get(value, ""), tuple(labels.values()), "choice")


def reference(ids: Sequence[str], noun: str) -> Form:
    """The id of something else in the project."""

    def parse(text: str, _: str) -> str:
        if found := next((each for each in (text, text.strip()) if each in ids), None):
            return found
        raise InputError(f'There is no {noun} "{text[:_LONGEST_QUOTE]}".{did_you_mean(text, ids)}')

    return Form(parse, lambda value, _: str(value), ids, "suggestions")


def words(offers: Sequence[str] = ()) -> Form:
    return Form(lambda text, _: text.strip(), lambda value, _: str(value), offers, "suggestions" if offers else "field")


def names(offers: Sequence[str]) -> Form:
    """Several, parted by commas."""

    def parse(text: str, _: str) -> tuple[str, ...] | None:
        parts = [text] if text in offers else re.split("[,;]", text)
        return tuple(dict.fromkeys(filter(None, map(str.strip, parts)))) or None

    return Form(parse, lambda value, _: ", ".join(value), offers, "suggestions")


def _within(value: float, at_least: float, more_than: float, at_most: float, spell: Callable[[float], str]) -> float:
    if value < at_least:
        raise InputError(f"It must be at least {spell(at_least)}.")
    if value <= more_than:
        raise InputError(f"It must be more than {spell(more_than)}.")
    if value > at_most:
        raise InputError(f"It must be at most {spell(at_most)}.")
    return value


def _number(digits: str, typed: str) -> float:
    digits = "".join(digits.split())
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(f"{digits} can be read in two ways. Type {digits.replace(',', '')}, or use a point.")
    if re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", digits):
        value = float(digits.replace(",", "."))
        if math.isfinite(value):
            return value
    raise InputError(f'"{typed.strip()[:_LONGEST_QUOTE]}" is not a number.')


def _parse_direction(text: str, _: str) -> Point:
    plain = text.strip().replace("\N{MINUS SIGN}", "-").casefold()
    named = {name.casefold().lstrip("+"): way for name, way in _AXES.items()} | {"z": _AXES["Up"], "-z": _AXES["Down"]}
    if plain.lstrip("+") in named:
        return named[plain.lstrip("+")]
    plain = plain.strip("[]()")
    parts = re.split(r"\s*;\s*|,\s+|\s+", plain) if re.search(r"[;\s]", plain) else plain.split(",")
    if len(parts) != 3:
        raise InputError(f"Type {', '.join(_AXES)}, or three numbers such as 1, 1, 0.")
    x, y, z = (_number(part, part) for part in parts)
    if math.hypot(x, y, z) < 1e-12:
        raise InputError("0, 0, 0 points nowhere.")
    return x, y, z


def _spell_direction(direction: Point, _: str) -> str:
    named = (name for name, way in _AXES.items() if math.dist(way, of_length_one(direction)) < 1e-9)
    return next(named, ", ".join(f"{round(part, 6) + 0.0:g}" for part in direction))


def _parse_size(text: str, _: str) -> str:
    text = text.strip()
    try:
        size = size_named(f"DN{text}" if text.isdecimal() else text)
    except InputError as error:
        raise InputError(f"{error}.") from None
    return size.name if text.isdecimal() or text.upper().startswith("DN") else text


def _parse_flow(text: str, unit: str) -> float:
    number, spelling = split_unit(text)
    if spelling and (spelling := unit_spelled(spelling) or "") not in FLOWS:
        raise InputError(f'"{text.strip()[:_LONGEST_QUOTE]}" is not a flow. Type it in m³/h, or as 2.5 l/s or 20 gpm.')
    flow = _M3_H.parse(number, unit) * FLOWS.get(spelling, 1)
    return _number(f"{flow:.10g}", text)


def _parse_count(text: str, _: str) -> int:
    if not re.fullmatch(r"0*[1-9][0-9]{0,8}", text.strip()):
        raise InputError("It must be a whole number, 1 or more.")
    return int(text)


COUNT = Form(_parse_count, lambda value, _: str(value))
_M3_H = number(" m³/h", at_least=0)
FLOW = Form(_parse_flow, _M3_H.spell)
COORDINATE = length()
EXTENT = length(more_than=0)
GAP = length(at_least=0)
ANGLE = number("°")
DIRECTION = Form(_parse_direction, _spell_direction, tuple(_AXES), "suggestions")
BUTTON = Form(lambda text, _: text, lambda value, _: "", control="button")


def pipe_size() -> Form:
    return Form(_parse_size, lambda value, _: str(value), [size.name for size in standard_sizes()], "suggestions")
