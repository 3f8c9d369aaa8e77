"""Piping component files, from which Isogen and its like draw isometrics. Each holds one service.

A keyword in the first column opens a record, and its attributes are indented. Parts join where their points are equal.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from pipedesk.exchange.contents import Contents, Written
from pipedesk.exchange.file_names import distinct
from pipedesk.exchange.part_names import is_point
from pipedesk.exchange.piping import Item, Port, items_of
from pipedesk.geometry.centre_line import PARALLEL
from pipedesk.geometry.groups import Groups
from pipedesk.geometry.parts import Bend, Straight, Tee, Valve
from pipedesk.geometry.vectors import dot, minus, moved
from pipedesk.model import Point, Terminal

_HEADER = (
    "ISOGEN-FILES ISOGEN.FLS",
    "UNITS-BORE MM",
    "UNITS-CO-ORDS MM",
    "UNITS-WEIGHT KGS",
    "UNITS-BOLT-DIA MM",
    "UNITS-BOLT-LENGTH MM",
)
_ENDS = ("END-POINT", "END-POINT", "BRANCH1-POINT", "BRANCH2-POINT")
_RECORDS = {
    "pipe": ("PIPE", None),
    "elbow": ("ELBOW", "ELBW"),
    "bend": ("BEND", "BEBW"),
    "mitre": ("WELD", "WM"),
    "reducer": ("REDUCER-CONCENTRIC", "RCBW"),
    "tee": ("TEE", "TEBW"),
    "lateral": ("TEE", "TEBW"),
    "wye": ("Y-PIECE-FITTING", "TYBW"),
    "cross": ("CROSS", "CRBW"),
    "junction": ("CROSS", "CRBW"),
}
"""The keyword and the symbol key of each kind of item."""
_VALVES = {2: ("VALVE", "VVBW"), 3: ("VALVE-3WAY", "V3BW"), 4: ("VALVE-4WAY", "V4BW")}
_LONGEST_TEXT = 200
_IN_ASCII = str.maketrans(
    {"ß": "ss", "Ø": "O", "ø": "o", "Æ": "AE", "æ": "ae", "Ł": "L", "ł": "l", "\N{FRACTION SLASH}": "/"}
    | dict.fromkeys("”“″", '"')
    | dict.fromkeys("\N{EN DASH}\N{EM DASH}\N{NON-BREAKING HYPHEN}−", "-")
)


def write(contents: Contents) -> Written:
    (line,) = contents.lines
    service, items = line.service, items_of(line)
    reference = distinct(contents.project.service_by_id, _text)[service.id]
    lagging = max((item.part.insulation for item in items), default=0)
    rows = [*_HEADER, *_record(f"PIPELINE-REFERENCE {reference}", _heading(contents, service.system, lagging))]
    for item in _with_whole_runs(items):
        rows += _component(item)
    rows += _terminals(items, contents.project.terminals(service))
    rows.append("MATERIALS")
    for code, description in sorted({item.code: item.description for item in items}.items()):
        rows += _record(f"ITEM-CODE {code}", [f"DESCRIPTION {description}"])
    notes = [f'A PCF holds one line of ASCII for a name, so "{service.id}" is {reference}.'] * (reference != service.id)
    if any(port.dn is None for item in items for port in item.ports):
        notes.append("A pipe of no nominal size has its outside diameter as its bore.")
    if any(is_point(item.part) for item in items):
        notes.append("Sharp corners are written as mitre welds, and junctions that take no length as stub-in tees.")
    return Written("".join(f"{row}\r\n" for row in rows).encode("ascii"), tuple(notes))


def _heading(contents: Contents, system: str | None, insulation: float) -> Iterator[str]:
    if contents.project.name.strip():
        yield f"PROJECT-IDENTIFIER {_text(contents.project.name)}"
    if system and system.strip():
        yield f"ATTRIBUTE1 {_text(system)}"
    if insulation:
        yield f"INSULATION-THICKNESS {insulation:g}"


def _with_whole_runs(items: Sequence[Item]) -> Iterator[Item]:
    """A stub sits on a pipe that is not split, so the like pipes on either side of one are written as one."""
    pipes = {port: item for item in items if isinstance(item.part, Straight) for port in item.ports}
    runs: Groups[Item] = Groups()
    inner: set[Port] = set()
    for tee in filter(_is_stubbed_in, items):
        before, after = (port.mate for port in tee.ports[:2])
        if before in pipes and after in pipes and dot(before.heading, after.heading) <= -PARALLEL:
            first, second = pipes[before], pipes[after]
            if (first.code, first.part.insulation) == (second.code, second.part.insulation):
                runs.join(first, second)
                inner |= {before, after}
    ends: dict[Item, list[Port]] = {}
    for port, pipe in pipes.items():
        if port not in inner:
            ends.setdefault(runs.leader(pipe), []).append(port)
    for item in items:
        if runs.leader(item) is item:
            yield item.with_ports(ends[item]) if item in ends else item


def _is_stubbed_in(item: Item) -> bool:
    return isinstance(item.part, Tee) and not isinstance(item.part, Valve) and is_point(item.part)


def _component(item: Item) -> Iterator[str]:
    """No record has more than four ports. Further branches are stubbed in, as are those that have no fitting."""
    part, ports = item.part, item.ports
    marks = [f"ITEM-CODE {item.code}", *["INSULATION ON"] * bool(part.insulation)]
    stubs = ports[len(_ENDS) :]
    if _is_stubbed_in(item):
        stubs = ports[2:]
    else:
        keyword, symbol = _VALVES[min(len(ports), 4)] if item.kind == "valve" else _RECORDS[item.kind]
        yield from _record(keyword, [*_shape(item), *[f"SKEY {symbol}"] * bool(symbol), *marks])
        marks = []
    for port in stubs:
        assert isinstance(part, Tee)
        centre, branch = f"CENTRE-POINT {_place(part.centre)}", f"BRANCH1-POINT {_end(port)}"
        yield from _record("TEE-STUB", [centre, branch, "SKEY TSSO", *marks])
        marks = []


def _shape(item: Item) -> Iterator[str]:
    part, ports, keywords = item.part, item.ports, list(_ENDS)
    if item.kind == "wye":
        ports, keywords = sorted(ports, key=lambda port: -port.diameter), keywords[1:]
    for keyword, port in zip(keywords, ports, strict=False):
        yield f"{keyword} {_end(port)}"
    if isinstance(part, Bend) and part.radius:
        yield f"CENTRE-POINT {_place(part.corner)}"
        yield f"ANGLE {round(100 * math.degrees(part.angle))}"
        if item.kind == "bend":
            yield f"BEND-RADIUS {part.radius:.3f}"
    elif isinstance(part, Tee):
        halfway = moved(ports[0].at, minus(ports[1].at, ports[0].at), 0.5)
        yield f"CENTRE-POINT {_place(part.centre if len(part.arms) > 1 else halfway)}"
        if isinstance(part, Valve):
            yield f"TAG {_text(part.node)}"


def _terminals(items: Sequence[Item], terminals: Mapping[str, Terminal]) -> Iterator[str]:
    """Each end of the pipe, and then a message for each terminal that has not been named."""
    unnamed = dict(terminals)
    for port in (port for item in items for port in item.ports if not port.mate):
        place = f"CO-ORDS {_place(port.at)}"
        if on_nozzle := next((terminals[name] for name in port.terminals if terminals[name].nozzle), None):
            yield from _record("END-CONNECTION-EQUIPMENT", [place, f"CONNECTION-REFERENCE {_text(on_nozzle.label)}"])
            del unnamed[on_nozzle.id]
        else:
            yield from _record("END-POSITION-OPEN", [place])
    for terminal in unnamed.values():
        yield from _record("MESSAGE-SQUARE", [f"CO-ORDS {_place(terminal.at)}", f"TEXT {_text(terminal.label)}"])


def _record(keyword: str, attributes: Iterable[str]) -> list[str]:
    return [keyword, *(f"    {attribute}" for attribute in attributes)]


def _end(port: Port) -> str:
    return f"{_place(port.at)} {port.dn or round(port.diameter, 2):g}"


def _place(point: Point) -> str:
    return " ".join(f"{coordinate:z.3f}" for coordinate in point)


@lru_cache(maxsize=4096)  # each file spells every id, to keep the references distinct
def _text(text: str) -> str:
    """One line of ASCII. Accents are dropped, and other letters are spelled by their numbers, as in `U+51B7`."""
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞])", " ", text).translate(_IN_ASCII))
    words = "".join(x for x in plain.translate(_IN_ASCII) if not unicodedata.combining(x)).split()
    return re.sub(r"[^ -~]", lambda x: f"U+{ord(x[0]):04X}", " ".join(words))[:_LONGEST_TEXT].strip() or "_"
