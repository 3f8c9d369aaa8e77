"""Counts and measures the parts of routed services."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, get_args

from pipedesk.exchange.contents import Line
from pipedesk.exchange.part_names import Kind
from pipedesk.exchange.piping import Item, Port, items_of
from pipedesk.geometry.parts import Bend, Straight
from pipedesk.model import Point
from pipedesk.model.sizes import inside_diameter

_STEEL = 7.85e-6
"""kg/mm³."""

BASIS = "Masses are of empty carbon steel pipe of standard weight (STD). Lengths leave no allowance for welds or waste."


class Entry(NamedTuple):
    """All the parts that have one code."""

    kind: Kind
    code: str
    description: str
    diameter: float
    quantity: int
    length: float | None
    """mm of pipe in all: for a bend that is no stock elbow, of the pipe that it is bent from."""
    services: tuple[str, ...]
    size: str

    @property
    def mass(self) -> float | None:
        return None if self.length is None else mass_of(self.diameter, self.length)


class Cut(NamedTuple):
    """One straight piece of pipe."""

    service: str
    number: int
    """From 1 in each service."""
    code: str
    diameter: float
    start: Point
    end: Point
    joins: tuple[str, str]
    """What is at its start and its end: a fitting's code, or a terminal."""
    size: str

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def mass(self) -> float:
        return mass_of(self.diameter, self.length)


@dataclass(frozen=True)
class Bill:
    entries: Sequence[Entry]
    """Pipe first and valves last, each from the largest down."""
    cuts: Sequence[Cut]

    @property
    def length(self) -> float:
        return math.fsum(entry.length or 0.0 for entry in self.entries)

    @property
    def mass(self) -> float:
        return math.fsum(entry.mass or 0.0 for entry in self.entries)


def bill_of(lines: Iterable[Line]) -> Bill:
    by_code: dict[str, list[tuple[str, Item]]] = defaultdict(list)
    cuts = []
    for line in lines:
        items = items_of(line)
        cuts += _cuts(line, items)
        for item in items:
            by_code[item.code].append((line.service.id, item))
    kinds = get_args(Kind)
    entries = sorted(map(_entry, by_code.values()), key=lambda x: (kinds.index(x.kind), -x.diameter, x.code))
    return Bill(entries, cuts)


def mass_of(diameter: float, length: float) -> float:
    """kg."""
    return _STEEL * length * math.pi / 4 * (diameter**2 - inside_diameter(diameter) ** 2)


def _entry(alike: Sequence[tuple[str, Item]]) -> Entry:
    first = alike[0][1]
    lengths = (item.part.length for _, item in alike if isinstance(item.part, Straight | Bend))
    length = math.fsum(lengths) if first.kind in ("pipe", "bend") else None
    services = tuple(dict.fromkeys(service for service, _ in alike))
    return Entry(
        first.kind, first.code, first.description, first.part.diameter, len(alike), length, services, first.size
    )


def _cuts(line: Line, items: Sequence[Item]) -> list[Cut]:
    owners = {port: item for item in items for port in item.ports}
    labels = {node.id: node.nozzle or node.id for node in line.service.nodes}

    def beyond(port: Port) -> str:
        return owners[port.mate].code if port.mate else ", ".join(labels.get(x, x) for x in port.terminals)

    pipes = [(item, item.part) for item in items if isinstance(item.part, Straight)]
    return [
        Cut(
            line.service.id,
            number,
            item.code,
            part.diameter,
            part.start,
            part.end,
            (beyond(first), beyond(last)),
            item.size,
        )
        for number, (item, part) in enumerate(pipes, 1)
        for first, last in [item.ports]
    ]
