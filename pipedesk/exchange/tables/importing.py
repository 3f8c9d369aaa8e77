"""From a file to its sheets, and from the readings of those to a project."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pipedesk.exchange.files import read_bytes
from pipedesk.exchange.imported import Imported, Options, Watch
from pipedesk.exchange.room import with_grid_for_room, with_room_grown
from pipedesk.exchange.tables.coordinate_units import settle_coordinates
from pipedesk.exchange.tables.headers import Reading, recognised
from pipedesk.exchange.tables.lines import with_lines
from pipedesk.exchange.tables.meanings import KINDS, meanings_of
from pipedesk.exchange.tables.measures import Measures
from pipedesk.exchange.tables.names import Nozzles, UnreadNozzle
from pipedesk.exchange.tables.nozzles import with_nozzles
from pipedesk.exchange.tables.revision import with_routes_that_hold
from pipedesk.exchange.tables.sheet import Sheet
from pipedesk.exchange.tables.table import Table
from pipedesk.exchange.tables.text import require_legible, sheet_of_bytes
from pipedesk.exchange.tables.wells import with_wells
from pipedesk.exchange.wording import counted, first_few, listed
from pipedesk.model import InputError, Project

_MOST_BYTES = 32 << 20
_MOST_FAULTS_SHOWN = 12


@dataclass(frozen=True)
class Outcome:
    """The project with every row that could be read."""

    project: Project
    tables: Sequence[Table]
    notes: tuple[str, ...]
    faults: tuple[str, ...]
    skipped: tuple[str, ...]
    doubts: tuple[str, ...]
    """Of units. While there are any, the project is not to be taken."""


def import_table(project: Project, path: Path, options: Options, watch: Watch) -> Imported:
    """Takes every sheet that is recognised. One fault in any of them refuses the file."""
    readings = [first_reading(sheet) for sheet in read_sheets(path, watch, options.encoding)]
    for reading in readings:
        require_legible(reading)
    if all(reading.missing for reading in readings):
        raise InputError(f"{path.name}: {why_unreadable(max(readings, key=lambda reading: len(reading.columns)))}")
    outcome = applied(project, [reading for reading in readings if not reading.missing], options.units, watch)
    unread = {f'Sheet "{x.sheet.name}": {why_unreadable(x)}': x for x in readings if x.missing}
    if faults := outcome.faults:
        heading = f"{path.name} has {counted(len(faults), 'row')} that cannot be read, so nothing was imported."
        nozzles = [why for why, reading in unread.items() if reading.kind == "nozzles"]  # the lines may need them
        raise InputError("\n".join([heading, *nozzles[:3], *outcome.doubts, *first_few(faults, _MOST_FAULTS_SHOWN)]))
    if outcome.doubts:
        raise InputError("\n".join([f"{path.name} leaves a unit in doubt, so nothing was imported.", *outcome.doubts]))
    if not any(table.outcomes for table in outcome.tables):
        raise InputError(f"{path.name} has a header, but no rows below it.")
    return Imported(outcome.project, outcome.notes, (*unread, *outcome.skipped))


def read_sheets(path: Path, watch: Watch, encoding: str | None = None) -> list[Sheet]:
    """Those that hold anything. What the file is counts, and not what its name ends in."""
    raw = read_bytes(path, _MOST_BYTES)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path.name} is an old XLS workbook, or has a password. Save it as XLSX, without one.")
    if raw.startswith(b"PK\x03\x04"):
        if encoding:
            raise InputError(f"{path.name} is a workbook, which states its own encoding. Leave that out.")
        from pipedesk.exchange.tables.workbook import sheets_of_workbook

        sheets = sheets_of_workbook(path.name, raw, watch)
    else:
        sheets = [sheet_of_bytes(path.name, raw, encoding)]
    if sheets := [sheet for sheet in sheets if any(map(any, sheet.rows))]:
        return sheets
    raise InputError(f"{path.name} is empty.")


def first_reading(sheet: Sheet) -> Reading:
    """A column `Insulation` that has only codes, such as H or PP2, is no thickness. One beside it may be."""
    reading = recognised(sheet)
    if (column := reading.columns.get("insulation")) is None or not _has_only_codes(reading, column):
        return reading
    for beside in column + 1, column - 1:
        heading = reading.headings[beside] if 0 <= beside < len(reading.headings) else ""
        if "insulation" in meanings_of(heading, "lines") and not _has_only_codes(reading, beside):
            return reading.with_meaning(beside, "insulation")
    return reading.with_meaning(column, None)


def _has_only_codes(reading: Reading, column: int) -> bool:
    sheet, heading = reading.sheet, reading.headings[column]
    cells = {sheet.cell(row, column) for row in range(reading.header.stop, len(sheet.rows))} - {heading}
    with_unit = any(re.search(r'\d ?(mm|cm|in\b|inch|["”″])', cell, re.IGNORECASE) for cell in cells)
    if re.search("code|type|class|spec", heading, re.IGNORECASE):
        return not with_unit
    is_coded = any(re.match(r"(?!no?$|none$|n/?a$)[a-z]", cell, re.IGNORECASE) for cell in cells)
    return is_coded and not (with_unit or any(re.match(r"\d|\D+[1-9]\d", cell) for cell in cells))


def why_unreadable(reading: Reading) -> str:
    if len(reading.columns) < 2:
        return (
            "no header was recognised. A line list has headings such as Line No, DN, From and To; "
            "a nozzle table has Nozzle, X, Y and Z; and a well table has Well, X, Y and Flow."
        )
    return (
        f"row {reading.header.stop} looks like the header of a {KINDS[reading.kind].lower()}, "
        f"but has no column for {', '.join(reading.missing)}. Give the column that heading, or pick it in the window."
    )


def applied(project: Project, readings: Sequence[Reading], unit: str | None, watch: Watch) -> Outcome:
    """Nozzles go in first, so that the lines of the same workbook find them."""
    before = project
    tables = [Table(reading) for reading in sorted(readings, key=lambda reading: reading.kind != "nozzles")]
    if any(x.kind == "lines" for x in readings) and not any(x.domain == "grid" for x in project.services):
        project = with_grid_for_room(project)  # a well field's may be too fine for lines along the axes
    unread: dict[str, UnreadNozzle] = {}
    for table in tables:
        watch.report(f"Reading {table.reading.sheet.name}", 0)
        measures = Measures(table, unit)
        settle_coordinates(measures, project)
        if table.reading.kind == "nozzles":
            project, left_out = with_nozzles(project, measures)
            unread |= left_out
        elif table.reading.kind == "lines":
            project = with_lines(project, measures, Nozzles(project.nozzles, unread), watch)
        else:
            project = with_wells(project, measures)
    _refuse_rival_sheets(tables)
    notes, faults, skipped, doubts = [], [], [], []
    for table in tables:
        sheet = f'Sheet "{table.reading.sheet.name}", ' if len(tables) > 1 else ""
        notes += [*table.notes, *_how_read(table)]
        faults += [_sentence(sheet + table.explained(fault)) for _, fault in sorted(table.faults.items())]
        doubts += [_sentence(sheet + doubt) for doubt in table.doubts]
        skipped += [_sentence(f"{sheet}row {row + 1}: {why}.") for row, why in sorted(table.skipped.items())]
    notes += _beside_the_tracks(project, before, tables)
    project = with_room_grown(project, before)
    watch.report("Checking the routes", 0.9)
    project, kept = with_routes_that_hold(project, before)
    return Outcome(project, tables, (*notes, *kept), tuple(faults), tuple(skipped), tuple(doubts))


def _beside_the_tracks(project: Project, before: Project, tables: Sequence[Table]) -> list[str]:
    new = [each.id for each in project.services if each.domain == "grid" and each.id not in before.service_by_id]
    if not (new and project.tracks.edges) or any(table.has("domain") for table in tables):
        return []
    return [f'In open space, not in the tracks: {listed(new)}. Set "Runs in", as a column or in the Services panel.']


def _refuse_rival_sheets(tables: Sequence[Table]) -> None:
    """Of two revisions in one workbook, neither is plainly the one that counts."""
    homes: dict[str, Table] = {}
    for table in (table for table in tables if table.reading.kind == "lines"):
        for row, outcome in table.outcomes.items():
            name = table.cell(row, "id")
            home = homes.setdefault(name.casefold(), table)
            if name and home is not table and not outcome.startswith("Unchanged"):
                raise InputError(
                    f'Sheet "{table.reading.sheet.name}", row {row + 1}, {table.heading("id")}: {name} is in the '
                    f'sheet "{home.reading.sheet.name}" too, and differs. Leave out or hide one of the sheets.'
                )


def _how_read(table: Table) -> list[str]:
    reading = table.reading
    size = reading.columns.get("size")
    notes = []
    for unit in dict.fromkeys(unit for column, unit in table.decisions.items() if column != size):
        columns = (table.column_name(x) for x, own in sorted(table.decisions.items()) if own == unit and x != size)
        spelled = "inches" if unit == "in" else unit
        notes.append(f"Read in {spelled}: {listed(name.removeprefix('column ') for name in columns)}.")
    if reading.kind == "wells" and not table.has("z"):
        notes.append("No column gives the level, so new wells are at Z = 0.")
    for column in sorted(set(reading.unit_columns.values())):
        columns = (
            table.column_name(x).removeprefix("column ") for x, own in reading.unit_columns.items() if own == column
        )
        notes.append(_sentence(f"{table.column_name(column)} gives the unit of {listed(columns)}."))
    used = {*reading.columns.values(), *reading.unit_columns.values()}
    if unused := [heading[:40] for column, heading in enumerate(reading.headings) if heading and column not in used]:
        notes.append(f"Columns not used: {listed(unused)}.")
    return notes


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]
