"""Reads the units that files state, and tests a guess where they state none.

A stated unit is obeyed or refused by name, and never replaced. A unit is a key of `LENGTHS` or `FLOWS`. The messages
do not name the file or the place, which the caller puts before them.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from pipedesk.model import InputError
from pipedesk.model.typography import plainly
from pipedesk.model.unit_names import FLOWS, LENGTHS, unit_spelled
from pipedesk.model.values import UNITS

_DXF_UNITS = (
    *(None, "in", "ft", "mi", "mm", "cm", "m", "km", "microinch", "mil", "yd", "angstrom", "nm", "micron", "dm"),
    *("dam", "hm", "gigametre", "astronomical unit", "light year", "parsec", "US ft", "US in", "US yd", "US mi"),
)
"""By the value of $INSUNITS."""
_NARROWEST, _WIDEST = 50, 5000
"""mm. The sides of any likely track."""
_SIDE = r"(\d+(?:[.,]\d+)?)"
_SECTION = re.compile(
    rf"(?<![\d.,]){_SIDE} ?(?:(?![xwb])([a-z]+?|[\"']) ?)?[wb]? ?[x×*] ?h?{_SIDE}(?!\d)([ _(\[-]*)([^\W\d_]+|[\"'])?"
)


@dataclass(frozen=True)
class Thing:
    """What a guessed unit is tested against. The ranges are of its longest side, in mm."""

    name: str
    likely: tuple[float, float]
    possible: tuple[float, float]


MODEL = Thing("a piece of equipment, a building or a hull", likely=(500, 150e3), possible=(10, 2e6))
BUILDING = Thing("a building or a hull", likely=(2e3, 500e3), possible=(1e3, 2e6))
TRACKS = Thing("a network of tracks", likely=(1e3, 500e3), possible=(500, 2e6))
PLANT = Thing("the pipes of a plant", likely=(300, 150e3), possible=(100, 5e6))
PIPE = Thing("a pipe's diameter", likely=(10, 250), possible=(3, 4000))
WELL_FIELD = Thing("a well field", likely=(100e3, 20e6), possible=(2e3, 200e6))


def millimetres_in(unit: str) -> float:
    """Of a unit of length, however it is spelled. Raises InputError."""
    if (known := unit_spelled(unit) or "") in LENGTHS:
        return LENGTHS[known]
    raise InputError(f'"{unit[:40]}" is not a unit of length that Pipedesk knows. Use {", ".join(UNITS)} or US ft')


def cubic_metres_an_hour_in(unit: str) -> float:
    """Of a unit of flow, however it is spelled. Raises InputError."""
    if (known := unit_spelled(unit) or "") in FLOWS:
        return FLOWS[known]
    raise InputError(f'"{unit[:40]}" is not a unit of flow that Pipedesk knows. Use m³/h, m³/d, l/s, gpm or bbl/d')


def unit_name(millimetres: float) -> str:
    """Of the unit that is this long, or else the length itself."""
    known = (name for name, length in LENGTHS.items() if math.isclose(length, millimetres, rel_tol=1e-8))
    return next(known, f"{millimetres:g} mm")


def dxf_unit(insunits: int) -> str | None:
    """The unit that a drawing's $INSUNITS states. None where it states that it has none. Raises InputError."""
    if insunits not in range(len(_DXF_UNITS)):
        raise InputError(f"$INSUNITS is {insunits}, which is no unit that DXF has. Give the units")
    return _DXF_UNITS[insunits]


def section_in(name: str) -> tuple[float, float] | None:
    """The width and height, in mm, that a name such as `TRAY 600x300`, `RACK 60x30cm` or `24"x6"` gives.

    Without a unit they are millimetres, and numbers too small for that, as in `2x4`, are no section. Raises InputError.
    """
    if not (match := _SECTION.search(plainly(name))):
        return None
    width, first, height, gap, last = match.groups(default="")
    sides = [float(side.replace(",", ".")) for side in (width, height)]
    if last in ("w", "h", "d") or _is_next_word(last, bool(gap), sides):
        last = ""
    if not (first or last) and min(sides) < 10:
        if not (width.isdigit() and height.isdigit()):
            raise InputError(f"{width} × {height} is too small to be in mm. Write its unit after it, as in 0.6x0.3m")
        return None
    across, up = millimetres_in(first or last or "mm"), millimetres_in(last or first or "mm")
    return (round(sides[0] * across, 6), round(sides[1] * up, 6)) if all(sides) else None


def _is_next_word(word: str, stands_apart: bool, sides: Sequence[float]) -> bool:
    """Whether what follows a section is more of the name, as in `600x300FW` and `600x300 M DECK`, and no unit."""
    if (unit := unit_spelled(word) or "") in LENGTHS:
        return stands_apart and unit != "mm" and min(sides) >= _NARROWEST and max(sides) * LENGTHS[unit] > _WIDEST
    return stands_apart or min(sides) >= _NARROWEST


def guessed_unit(size: float, thing: Thing, among: Sequence[str] = ("mm", "m"), mend: str = "Give the units") -> str:
    """The one unit in which `size`, the longest side as the file has it, suits the thing.

    Raises InputError where it suits in none of them, or in several equally well.
    """
    for least, most in thing.likely, thing.possible:
        if len(fitting := [unit for unit in among if least <= size * LENGTHS[unit] <= most]) == 1:
            return fitting[0]
        if fitting:
            break
    sizes = " or ".join(f"{size:,.6g} {unit}" for unit in fitting or among)
    verdict = "either of which may be right" if fitting else "which is absurd"
    raise InputError(f"no unit is stated, and it measures {sizes}, {verdict} for {thing.name}. {mend}")


def is_possible(millimetres: float, thing: Thing) -> bool:
    return thing.possible[0] <= millimetres <= thing.possible[1]
