"""The size of a pipe, and what a number or a pair of them can stand for."""

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from pipedesk.exchange.units import PIPE, is_possible, millimetres_in
from pipedesk.model import InputError, Link, Service
from pipedesk.model.sizes import (
    Size,
    diameters_of,
    is_made_in,
    size_named,
    size_with_diameter,
    standard_sizes,
    why_not_made,
)
from pipedesk.model.unit_names import LENGTHS
from pipedesk.model.values import THICKEST

DECIMAL = r"\d{1,5}(?:[.,]\d+)?"
_RATING = re.compile(r"[ ,/-]*(?:\b(?:sch(?:edule)?\.? ?\w+|std|xx?s)|(?<![a-z])(?:pn|sdr) ?\d+)$")
_ROUNDING = 0.01
"""The share by which a list may round an outside diameter, as in 114 for 114.3."""
_ROUNDING_OF_INCHES = 0.2
"""mm."""


class PipeSize(NamedTuple):
    diameter: float
    """Outside. 0 where it is not known."""
    nominal: Size | None = None

    @classmethod
    def of(cls, pipe: Service | Link) -> "PipeSize":
        diameter, size = pipe.outside_diameter or 0.0, pipe.nominal_size
        return cls(size.diameter if size and size == size_with_diameter(diameter) else diameter, size)

    @property
    def keys(self) -> dict[str, str | float | None]:
        """As a service or a link has them."""
        size = self.nominal
        return {
            "size": size.name if size else None,
            "diameter": None if size and size.diameter == self.diameter else self.diameter,
        }


def spelled(cell: str) -> str:
    text = re.sub("[”“″]|''|\u2019\u2019", '"', cell.casefold())
    return _RATING.sub("", re.sub("[⌀∅φ]", "ø", re.sub("[×*]", "x", text)).replace("\N{EN DASH}", "-"))


def decimal_in(decimal: str) -> float:
    return float(decimal.replace(",", "."))


@lru_cache(maxsize=1024)
def readings_of(bare: str) -> Mapping[str, PipeSize]:
    """The standard sizes that a bare number can be, by unit."""
    number = decimal_in(bare) if re.fullmatch(DECIMAL, bare) else 0.0
    found = {}
    dn = re.sub(r"\D", "", bare) if re.fullmatch("1[., ][02]00", bare) else f"{number:g}"  # with its thousands marked
    for unit, name in ("DN", f"DN{dn}"), ("NPS", f'{bare}"'):
        with suppress(InputError):
            found[unit] = nominal_named(name)
    if size_with_diameter(number):
        found["OD"] = of_diameter(number)
    return found


def are_made(diameters: Iterable[float]) -> bool:
    """Whether each is the outside diameter of a pipe of some series."""
    return all(any(is_made_in(size, diameter) for size in standard_sizes()) for diameter in diameters)


def are_outside_mm(bare: Collection[str], allowed: Collection[str]) -> bool:
    """As 15, 22, 28 and 50, 63, 110 are: pipes are made so, and no nominal reading takes in all of them."""
    is_nominal = any(all(unit in readings_of(each) for each in bare) for unit in allowed if unit != "OD")
    return not is_nominal and all(re.fullmatch(DECIMAL, x) for x in bare) and are_made(map(decimal_in, bare))


def are_outside_inches(numbers: Collection[float], bare: Collection[str]) -> bool:
    """As 2.375 and 4.5 are. Whole numbers alone do not tell."""
    is_no_size = any(number % 1 and not readings_of(text) for number, text in zip(numbers, bare, strict=True))
    return is_no_size and all(size_with_diameter(number * LENGTHS["in"]) for number in numbers)


def marked_as_outside(text: str, scale: float) -> PipeSize | None:
    """Of `Ø88.9`, `4.5" OD` or `114.3x3.6`. `scale` is the millimetres in the unit, if the text has none."""
    unit = '(mm|"|in)?'
    match = re.fullmatch(rf"(ø|od|da?|de)? ?({DECIMAL}) ?{unit}(?: ?x ?({DECIMAL}) ?{unit})?( ?od)?", text)
    if not match or not (match[1] or match[4] or match[6]):
        return None
    number, own = decimal_in(match[2]), match[3] or match[5]
    if match[4] and decimal_in(match[4]) > 0.3 * number:
        raise InputError(f"{text} names two sizes. Give each a row of its own")
    scale = millimetres_in(own) if own else scale
    if scale == LENGTHS["in"] and not (match[6] or match[1] == "od") and "NPS" in readings_of(match[2]):
        return readings_of(match[2])["NPS"]
    if not (own or is_possible(number * scale, PIPE)) or (
        not own and scale == 1 and number < PIPE.likely[0] and number % 1
    ):
        raise InputError(f"{text} is very small for a pipe in mm. Write its unit after it")
    return of_diameter(number * scale)


def nominal_named(name: str) -> PipeSize:
    size = size_named(name)
    return PipeSize(size.diameter, size)


def of_diameter(diameter: float) -> PipeSize:
    if not 0 < diameter <= THICKEST:
        raise InputError(f"{diameter:g} mm is no diameter")
    size = size_with_diameter(diameter)
    if not size and round(diameter / LENGTHS["in"], 6) == round(diameter / LENGTHS["in"], 2):  # as in 2.38 for 2.375
        size = next((each for each in standard_sizes() if abs(each.diameter - diameter) < _ROUNDING_OF_INCHES), None)
    return PipeSize(size.diameter, size) if size else PipeSize(round(diameter, 6))


def paired(named: PipeSize, outside: PipeSize) -> PipeSize:
    """Raises InputError unless they are one pipe."""
    if size := named.nominal:
        return named if outside.diameter == named.diameter else in_series(size, outside.diameter)
    if abs(outside.diameter / named.diameter - 1) > _ROUNDING:
        raise InputError(f"{named.diameter:g} mm and {outside.diameter:g} mm are different sizes")
    return outside


def in_series(size: Size, diameter: float) -> PipeSize:
    """With the nearest outside diameter that a series gives it. Raises InputError if none is near."""
    nearest = min(diameters_of(size), key=lambda each: abs(each - diameter))
    if abs(diameter / nearest - 1) > _ROUNDING:
        raise InputError(why_not_made(size, diameter))
    return PipeSize(size.diameter if size_with_diameter(nearest) == size else nearest, size)
