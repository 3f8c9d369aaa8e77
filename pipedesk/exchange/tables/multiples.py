"""Bend radii and straights that a list gives in diameters of the pipe, as in `3D`."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from pipedesk.editing.lists import updated
from pipedesk.exchange.tables.measures import Measures
from pipedesk.exchange.tables.numbers import number_of
from pipedesk.exchange.tables.stated_units import MULTIPLES, NOMINAL_DIAMETERS, multiple_spelled
from pipedesk.model import InputError, Link, Service
from pipedesk.model.sizes import default_bend_radius
from pipedesk.model.unit_names import split_unit

_Sized = TypeVar("_Sized", Service, Link)
_MOST_DIAMETERS = 100


class Multiple(NamedTuple):
    times: float
    of: str

    def __str__(self) -> str:
        return f"{self.times:g} {self.of}"


_LONG_RADIUS = Multiple(1.5, NOMINAL_DIAMETERS)
_ELBOWS = {"lr": _LONG_RADIUS, "long radius": _LONG_RADIUS} | dict.fromkeys(
    ("sr", "short radius"), Multiple(1, NOMINAL_DIAMETERS)
)


def length_or_multiple(measures: Measures, row: int, key: str) -> float | Multiple | None:
    table = measures.table

    def parse(cell: str) -> Multiple | None:
        if key == "bend_radius" and cell.casefold() in _ELBOWS:
            return _ELBOWS[cell.casefold()]
        number, own = split_unit(cell)
        unit = multiple_spelled(own) if own else measures.in_row(row, key) or measures.stated(key)
        if unit not in MULTIPLES or unit is None:
            return None
        if not 0 <= (times := number_of(table.plain(number, key, ""))) <= _MOST_DIAMETERS:
            raise InputError(f"{number} is not between 0 and {_MOST_DIAMETERS} diameters. Write mm after a length")
        return Multiple(times, unit)

    return table.value(row, key, parse) or measures.thickness(row, key)


def with_multiples(service: Service, multiples: Mapping[str, Multiple]) -> Service:
    """Each link that has a size of its own gets lengths of its own."""
    if not multiples:
        return service
    if service.sizing:
        raise InputError(f"{service.id} is sized by flow, so it has no one diameter. Give its lengths in mm")
    links = tuple(_with_lengths(link, multiples) for link in service.links)
    return updated(_with_lengths(service, multiples), links=links or None)


def _with_lengths(pipe: _Sized, multiples: Mapping[str, Multiple]) -> _Sized:
    if not (diameter := pipe.outside_diameter):
        return pipe
    size = pipe.nominal_size
    lengths = {
        key: round(times * (size.dn if size and of == NOMINAL_DIAMETERS else diameter), 6)
        for key, (times, of) in multiples.items()
    }
    if multiples.get("bend_radius") == _LONG_RADIUS:  # the stock elbow, whose radius is 1.5 times the size in inches
        lengths["bend_radius"] = default_bend_radius(diameter, size)
    return updated(pipe, **lengths)
