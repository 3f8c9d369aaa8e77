"""Nominal pipe sizes, their butt-welding fittings and their valves (ASME B36.10, B16.9 and B16.10).

Other series, such as EN, JIS, copper and plastic, give a nominal size another outside diameter.
"""

import csv
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

from pipedesk.model.bundled import resource
from pipedesk.model.errors import InputError
from pipedesk.model.typography import plainly


@dataclass(frozen=True)
class Size:
    """One nominal size. A fitting length is None where the tables do not cover the size."""

    dn: int
    nps: str
    diameter: float
    wall: float
    """Of standard weight (STD)."""
    elbow_radius: float | None
    tee_run: float | None
    """Centre to end, along the run."""
    tee_branch: Mapping[int, float] = field(hash=False)
    """Centre to end of the branch, by the branch's DN."""
    reducer_length: float | None
    """Of a reducer from this size down to any size that one is made for."""
    smallest_reducer_dn: int | None
    valve_length: float | None
    """Face to face, of a flanged gate valve of class 150."""

    @property
    def name(self) -> str:
        return f"DN{self.dn}"

    def name_with(self, diameter: float) -> str:
        """`DN65`, or with the outside diameter of another series, `DN65 (76.1)`."""
        return self.name if size_with_diameter(diameter) == self else f"{self.name} ({round(diameter, 2):g})"


@cache
def standard_sizes() -> tuple[Size, ...]:
    """Smallest first."""

    def length(cell: str) -> float | None:
        return float(cell) if cell else None

    return tuple(
        Size(
            dn=int(row["dn"]),
            nps=row["nps"],
            diameter=float(row["outside_diameter"]),
            wall=float(row["standard_wall"]),
            elbow_radius=length(row["elbow_radius"]),
            tee_run=length(row["tee_run"]),
            tee_branch={int(dn): float(mm) for dn, mm in re.findall(r"(\d+):(\d+)", row["tee_branch_by_dn"])},
            reducer_length=length(row["reducer_length"]),
            smallest_reducer_dn=int(row["smallest_reducer_dn"]) if row["smallest_reducer_dn"] else None,
            valve_length=length(row["valve_length"]),
        )
        for row in _rows_of("pipe_sizes.csv")
    )


def _rows_of(table: str) -> Iterable[dict[str, str]]:
    return csv.DictReader(resource(table).read_text(encoding="utf-8").splitlines())


@cache
def diameters_of(size: Size, series: str = "") -> tuple[float, ...]:
    """Its outside diameters in the series whose names begin so, smallest first. ASME's is one of all of them."""
    rows = (row["outside_diameter_by_dn"] for row in _rows_of("pipe_series.csv") if row["series"].startswith(series))
    found = {float(mm) for row in rows for mm in re.findall(rf"(?<!\S){size.dn}:(\S+)", row)}
    return tuple(sorted(found if series else {size.diameter, *found}))


def is_made_in(size: Size, diameter: float) -> bool:
    """Whether any series gives the size this outside diameter."""
    return any(_is_rounding_of(each, diameter) for each in diameters_of(size))


def why_not_made(size: Size, diameter: float) -> str:
    made = ", ".join(f"{each:g}" for each in diameters_of(size))
    return f"no series of pipe has {size.name} with an outside diameter of {diameter:g} mm, only with {made} mm"


def _is_rounding_of(diameter: float, other: float) -> bool:
    """Tables round inches differently, as in 323.8 and 323.85."""
    return abs(diameter - other) <= 0.06 + other / 1000


@cache
def size_named(text: str) -> Size:
    """The size that `DN50`, `2"`, `NPS 1-1/2`, `2½ in` or the like names. Raises InputError."""
    spelled = plainly(text).upper()
    if match := re.fullmatch(r"DN[ -]*(\d{1,5})", spelled):
        dn = int(match[1])
        nearest = min(standard_sizes(), key=lambda size: abs(size.dn - dn))
        if nearest.dn == dn:
            return nearest
        offer = nearest.name
    elif (match := re.fullmatch(r'(NPS)?\s*([\d\s.,/-]+?)\s*("|IN\.?|INCH|INCHES)?', spelled)) and (
        (match[1] or match[3]) and (inches := _inches(match[2]))
    ):
        nearest = min(standard_sizes(), key=lambda size: abs(_inches(size.nps) - inches))
        if _inches(nearest.nps) == inches:
            return nearest
        offer = f'{nearest.nps}"'
    else:
        raise InputError(f'"{text}" is no nominal size. Write it as DN50 or 2", or give a diameter instead')
    raise InputError(f"{text} is no standard size. The nearest is {offer}; or give a diameter instead")


def _inches(text: str) -> Fraction:
    """Zero where `text` is no number."""
    if match := re.fullmatch(r"(?:(\d{1,3})[\s.-]+)?(\d)/([1-9])", text):
        return int(match[1] or 0) + Fraction(int(match[2]), int(match[3]))
    return Fraction(text.replace(",", ".")) if re.fullmatch(r"\d{1,3}([.,]\d{1,4})?", text) else Fraction(0)


@cache
def size_with_diameter(diameter: float) -> Size | None:
    """The size that has this outside diameter in ASME's series."""
    return next((size for size in standard_sizes() if _is_rounding_of(size.diameter, diameter)), None)


def inside_diameter(diameter: float) -> float:
    """Of a pipe of standard weight. One of no standard size has the wall of the nearest, or a quarter of its width."""
    nearest = min(standard_sizes(), key=lambda size: abs(size.diameter - diameter))
    return max(diameter - 2 * nearest.wall, diameter / 2)


def default_bend_radius(diameter: float, size: Size | None = None) -> float:
    """The long-radius elbow of the size, by default the one with this diameter. Otherwise 1.5 diameters."""
    size = size or size_with_diameter(diameter)
    return size.elbow_radius if size and size.elbow_radius else 1.5 * diameter
