"""Line lists. The rows that share a line number are one service."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from pipedesk.exchange.imported import Watch
from pipedesk.exchange.tables.branching import Make, Stretch
from pipedesk.exchange.tables.ends import Ends, written_end
from pipedesk.exchange.tables.line_service import ListedLine, service_of
from pipedesk.exchange.tables.measures import Measures
from pipedesk.exchange.tables.multiples import Multiple, length_or_multiple, with_multiples
from pipedesk.exchange.tables.names import Names, Nozzles
from pipedesk.exchange.tables.pipe_size import PipeSize
from pipedesk.exchange.tables.revision import Tally
from pipedesk.exchange.tables.sizes import Sizes
from pipedesk.exchange.tables.table import Table
from pipedesk.exchange.tables.too_large import too_many_lines
from pipedesk.exchange.wording import listed, size_of
from pipedesk.model import InputError, Project, Service
from pipedesk.model.limits import MOST_SERVICES

_DOMAINS = {"grid": ("grid", "open space"), "tracks": ("tracks", "track"), "free": ("free", "any angle")}
_MOST_ROWS_A_LINE = 500


def with_lines(project: Project, measures: Measures, nozzles: Nozzles, watch: Watch) -> Project:
    """A line with a fault in any of its rows is left as it was."""
    table = measures.table
    services, known, lines = dict(project.service_by_id), Names(project.service_by_id), _rows_by_line(table)
    names = {table.cell(rows[0], "id").casefold() for rows in lines}
    absent = [name for name in project.service_by_id if name.casefold() not in names]
    if (count := len(lines) + len(absent)) > MOST_SERVICES:
        raise too_many_lines(table.reading.sheet.name, count)
    reader, tally = _Reader(project, measures, nozzles), Tally(table, "line")
    for number, rows in enumerate(lines):
        if number % 100 == 0:
            watch.report("Reading the lines", number / len(lines))
        with table.attempt(rows[0]):
            name = table.name(rows[0], "id")
            old = project.service_by_id.get(known.find(name) or "")
            if line := reader.line(old.id if old else name, rows, old):
                multiples = {key: value for key, value in line.keys.items() if isinstance(value, Multiple)}
                keys = {key: value for key, value in line.keys.items() if key not in multiples}
                service, losses = service_of(project, replace(line, keys=keys), old)
                service = with_multiples(service, multiples)
                services[service.id] = service
                table.notes += losses
                tally.count(rows, old, service, _described(service))
        if faulty := [row for row in rows if row in table.faults]:
            table.skipped |= {row: f"row {faulty[0] + 1} of its line has a fault" for row in rows if row not in faulty}
    tally.close()
    if reader.sized_by_name:
        table.notes.append(f"The size was taken from the line number: {listed(reader.sized_by_name)}.")
    if absent:
        table.notes.append(f"Not in the list, and left as they are: {listed(absent)}.")
    table.notes += _shared_nozzles(list(services.values()))
    return project.replace(services=tuple(services.values()))


def _rows_by_line(table: Table) -> list[list[int]]:
    """A row without a number carries on the line above, if it starts from nothing or from an end of that line."""
    lines: dict[str, list[int]] = defaultdict(list)
    last: list[int] = []
    for row in table.rows:
        start, end = (written_end(table, row, side).casefold() for side in ("from", "to"))
        if name := table.cell(row, "id"):
            last = lines[name.casefold()]
            last.append(row)
        elif not (start or end or table.cell(row, "size")):
            table.skipped[row] = "it has no line number, size or ends"
        elif last and (start or end) and (not start or _names_an_end(table, last, {start, end} - {""})):
            last.append(row)
        else:
            table.faults[row] = table.fault(row, "id", "it is empty")
    return list(lines.values())


def _names_an_end(table: Table, rows: Sequence[int], names: set[str]) -> bool:
    above = rows[-_MOST_ROWS_A_LINE:]
    return any(written_end(table, row, side).casefold() in names for row in above for side in ("from", "to"))


class _Reader:
    def __init__(self, project: Project, measures: Measures, nozzles: Nozzles) -> None:
        self._project, self._measures, self._table = project, measures, measures.table
        self._nozzles, self._sizes = nozzles, Sizes(measures)
        self.sized_by_name: list[str] = []

    def line(self, name: str, rows: Sequence[int], old: Service | None) -> ListedLine | None:
        """None if a row has a fault. A branch's empty size or insulation is that of the first row."""
        table = self._table
        if len(rows) > _MOST_ROWS_A_LINE:
            raise table.fault(rows[0], "id", f"{name} has more than the limit of {_MOST_ROWS_A_LINE} rows")
        ends = Ends(self._project, self._nozzles, self._measures, name, rows)
        stretches: list[Stretch] = []
        main = Make(
            PipeSize.of(old) if old else PipeSize(0.0), 0.0 if table.has("insulation") or not old else old.insulation
        )
        for row in rows:
            with table.attempt(row):
                insulation, size = self._measures.thickness(row, "insulation"), self._sizes.of(row)
                if not (size or old) and row == rows[0]:
                    size = self._size_in_name(name, row)
                make = Make(size or main.size, main.insulation if insulation is None else insulation)
                main = make if row == rows[0] else main
                stretches += self._stretches(ends, row, make, stretches, is_first=row == rows[0])
        keys = self._keys(name, rows)
        if any(row in table.faults for row in rows):
            return None
        if not (stretches or old):
            raise table.fault(rows[0], "from", f"{name} is new, and has no ends")
        if stretches and len(ends.places) < 2:
            raise table.fault(rows[0], "to", f"{name} needs two different ends")
        self._require_bendable(rows, keys.get("bend_radius"), main)
        is_sized = not old or any(table.cell(row, key) for row in rows for key in ("size", "diameter"))
        return ListedLine(name, keys, main, is_sized, table.has("insulation"), ends.nodes, ends.places, stretches)

    def _size_in_name(self, name: str, row: int) -> PipeSize:
        table = self._table
        if size := table.value(row, "id", self._sizes.in_line_number):
            self.sized_by_name.append(name)
            return size
        cause = "it is empty" if table.has("size") or table.has("diameter") else "there is no column Size"
        mend = 'Give its size there, or in its line number, as in 4"-CW-1001 or DN100-CW-1001'
        raise table.fault(row, "size" if table.has("size") else "diameter", f"{cause}, and {name} is new. {mend}")

    def _require_bendable(self, rows: Sequence[int], radius: object, main: Make) -> None:
        """A bare radius that is within the pipe itself is in inches or in diameters."""
        if isinstance(radius, float) and 0 < radius < main.diameter / 2:
            row = next(row for row in rows if self._table.cell(row, "bend_radius"))
            if self._measures.is_guess(row, "bend_radius"):
                cause = f"{radius:g} mm is too tight for a pipe of {main.diameter:g} mm"
                raise self._table.fault(row, "bend_radius", f"{cause}. Put (in) or (xD) in the heading")

    def _stretches(self, ends: Ends, row: int, make: Make, so_far: list[Stretch], *, is_first: bool) -> list[Stretch]:
        """The start or end of a branch that leaves the line itself is empty."""
        starts, targets = ends.of(row, "from"), ends.of(row, "to")
        if is_first and bool(starts) != bool(targets):
            side = "to" if starts else "from"
            key = next(each for each in (side, f"{side} equipment", f"{side} x") if self._table.has(each))
            raise self._table.fault(row, key, "it is empty")
        pairs = [(start, end) for start in starts or [""] for end in targets or [""] if start or end]
        for start, end in pairs:
            if start == end:
                raise self._table.fault(row, "to", "the line would end where it starts")
            if any({each.start, each.end} == {start, end} and each.make != make for each in so_far):
                raise self._table.fault(row, "size", "an earlier row has the same ends, and another size or insulation")
        return [Stretch(*pair, make) for pair in pairs if not any({x.start, x.end} == set(pair) for x in so_far)]

    def _keys(self, name: str, rows: Sequence[int]) -> dict[str, object]:
        """What holds for the whole line. None stands for an empty cell."""
        table = self._table
        readers: dict[str, Callable[[int], object]] = {
            "system": lambda row: str(table.text(row, "system")) or None,
            "domain": lambda row: table.value(row, "domain", _domain),
            "clearance": partial(self._measures.thickness, key="clearance"),
            **{key: partial(length_or_multiple, self._measures, key=key) for key in ("bend_radius", "min_straight")},
        }
        keys: dict[str, object] = {}
        for key in filter(table.has, readers):
            keys[key] = None
            for row in rows:
                with table.attempt(row):
                    value = readers[key](row)
                    if keys[key] is None:
                        keys[key] = value
                    elif value is not None and str(value).casefold() != str(keys[key]).casefold():
                        raise table.fault(row, key, f"{name} has {keys[key]} in an earlier row, and can have only one")
        return keys


def _domain(cell: str) -> str:
    if domain := next((key for key, words in _DOMAINS.items() if cell.casefold() in words), None):
        return domain
    raise InputError(f'"{cell}" is nowhere that a line can run. Write open space, tracks or any angle')


def _described(service: Service) -> str:
    ends = sum(node.is_terminal for node in service.nodes)
    return ", ".join(filter(None, [service.id, size_of(service, None), f"{ends} ends" if ends > 2 else ""]))


def _shared_nozzles(services: Sequence[Service]) -> list[str]:
    users = defaultdict(list)
    for service in services:
        for nozzle in dict.fromkeys(node.nozzle for node in service.nodes if node.nozzle):
            users[nozzle].append(service.id)
    shared = [f"{nozzle} ({listed(names)})" for nozzle, names in users.items() if len(names) > 1]
    return [f"A nozzle takes one pipe, but these have several: {listed(shared)}."] if shared else []
