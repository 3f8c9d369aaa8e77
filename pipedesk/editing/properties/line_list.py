"""The services as rows of a spreadsheet, and the tab-separated text that spreadsheets exchange."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from pipedesk.editing.flows import sized_by_flow
from pipedesk.editing.items import Item
from pipedesk.editing.lists import updated
from pipedesk.editing.properties import forms, services
from pipedesk.editing.properties.property import Property, with_entries
from pipedesk.editing.properties.surroundings import NAME
from pipedesk.model import InputError, Project, Service

_FORMULA = re.compile("'*[=+@-]")
"""Apostrophes before the sign count, so that a name keeps its own on the way back."""
_BY_FLOW = "By flow"
_Size = str | float | tuple[str, float]


def columns_of(project: Project) -> Mapping[str, Property]:
    """By heading. Emptying a cell brings back the default."""
    return {
        "Service": NAME,
        "System": services.system_property(project),
        "Size": _size(),
        "Runs in": services.DOMAIN,
        "Insulation": replace(services.INSULATION, blank=""),
        "Clearance": replace(services.CLEARANCE, blank=""),
        "Bend radius": services.BEND_RADIUS,
        "Min. straight": replace(services.MIN_STRAIGHT, blank=""),
    }


def with_cells(project: Project, cells: Sequence[tuple[str, str, str]], unit: str) -> Project:
    """Each is a service, a heading and a text. Raises InputError, which names the cell where there are several."""
    columns = columns_of(project)
    entries = [(Item("service", name), columns[heading], text) for name, heading, text in cells]
    try:
        return with_entries(project, entries, unit)
    except InputError:
        for (name, heading, _), entry in zip(cells, entries, strict=True) if len(cells) > 1 else ():
            try:
                with_entries(project, [entry], unit)
            except InputError as error:
                raise InputError(f"{heading} of {name}: {error} Nothing was changed.") from None
        raise


def to_text(rows: Iterable[Iterable[str]]) -> str:
    """A name that a spreadsheet would run as a formula gets the apostrophe that makes it text."""
    text = io.StringIO()
    guarded = ([f"'{cell}" if _FORMULA.match(cell) else cell for cell in row] for row in rows)
    csv.writer(text, dialect="excel-tab", lineterminator="\n").writerows(guarded)
    return text.getvalue()


def from_text(text: str) -> list[list[str]]:
    """Raises InputError."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), dialect="excel-tab"))
    except csv.Error:
        raise InputError("The clipboard does not hold cells.") from None
    return [[cell.removeprefix("'") if _FORMULA.match(cell) else cell for cell in row or [""]] for row in rows]


def _size() -> Property:
    """One cell takes a nominal size, an outside diameter as `Ø70` or `70 mm`, both as `DN65 (76.1)`, or `By flow`."""
    nominal, diameter = services.SIZE.form, services.DIAMETER.form

    def parse(text: str, unit: str) -> _Size:
        plain = text.strip()
        if plain.casefold() == _BY_FLOW.casefold():
            return _BY_FLOW
        if both := re.fullmatch(r"([^()]+)\([Øø⌀]?([^()]+)\)", plain):
            return nominal.parse(both[1], unit), diameter.parse(both[2], "mm")
        if plain.startswith(tuple("Øø⌀")) or plain.casefold().endswith("mm"):
            return float(diameter.parse(plain.lstrip("Øø⌀"), "mm"))
        return str(nominal.parse(plain, unit))

    def put(service: Service, new: _Size | None) -> Service:
        if new == _BY_FLOW:
            return sized_by_flow(service)
        if new is None:
            return updated(service, size=None, diameter=None)
        size, outside = new if isinstance(new, tuple) else (new, None) if isinstance(new, str) else (None, new)
        return updated(service, size=size, diameter=outside, sizing=None)

    def get(service: Service) -> _Size | None:
        if service.size and service.diameter and not service.sizing:
            return service.size, service.diameter
        return _BY_FLOW if service.sizing else service.size or service.diameter

    def spell(size: _Size, _: str) -> str:
        if isinstance(size, tuple):
            return f"{size[0]} ({size[1]:g})"
        return size if isinstance(size, str) else f"Ø{size:g}"

    form = forms.Form(parse, spell, [*nominal.offers, _BY_FLOW], "suggestions")
    return Property("Size", form, get, put, blank="")
