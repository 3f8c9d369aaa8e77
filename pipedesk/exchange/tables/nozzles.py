"""Nozzle tables."""

from collections.abc import Mapping
from contextlib import suppress

from pipedesk.editing.lists import updated
from pipedesk.exchange.tables.measures import Measures
from pipedesk.exchange.tables.names import Tags, UnreadNozzle, nozzle_name
from pipedesk.exchange.tables.notation import direction_of
from pipedesk.exchange.tables.revision import Tally
from pipedesk.exchange.tables.table import Table
from pipedesk.model import InputError, Nozzle, Point, Project

_PARTS = [f"direction {axis}" for axis in "xyz"]


def with_nozzles(project: Project, measures: Measures) -> tuple[Project, dict[str, UnreadNozzle]]:
    """Also those that it names and does not give. A nozzle is put on the obstacle that its equipment names, if any."""
    table = measures.table
    known, obstacles = Tags(project.nozzle_by_id), Tags(each.id for each in project.obstacles)
    nozzles, tally = dict(project.nozzle_by_id), Tally(table, "nozzle")
    seen: dict[str, tuple[int, Nozzle]] = {}
    equipment_in = _equipment_by_row(table)
    for row in table.rows:
        with table.attempt(row):
            equipment = table.text(row, "equipment") or equipment_in[row]
            name = nozzle_name(equipment, table.name(row, "id"))
            name = known.find(name) or name
            if not (at := measures.point(row)):
                raise table.fault(row, "x", f"{name} has no coordinates")
            old = project.nozzle_by_id.get(name)
            nozzle = updated(old or Nozzle(id=name, at=at), at=at)
            if on := obstacles.find(equipment or name.rpartition("/")[0]):
                nozzle = updated(nozzle, on=on)
            if table.has("direction") or table.has(_PARTS[0]):
                nozzle = updated(nozzle, direction=_direction(measures, row))
            first, same = seen.setdefault(name.casefold(), (row, nozzle))
            if (same.at, same.direction) != (nozzle.at, nozzle.direction):
                raise table.fault(row, "id", f"{name} is in row {first + 1} too, with another place or direction")
            if first != row:
                table.skipped[row] = f"it repeats row {first + 1}"
            elif row not in table.faults:
                nozzles[name] = nozzle
                tally.count([row], old, nozzle, name)
    tally.close()
    return project.replace(nozzles=tuple(nozzles.values())), _unread(table, equipment_in, known)


def _equipment_by_row(table: Table) -> dict[int, str]:
    """Equipment is often named on the first of its rows only. Where it is repeated, an empty cell means none."""
    named = [name for row in table.rows if (name := table.cell(row, "equipment"))]
    carries_down, equipment = len(named) == len(set(named)), ""
    by_row = {}
    for row in table.rows:
        above = equipment if carries_down and "/" not in table.cell(row, "id") else ""
        by_row[row] = equipment = table.cell(row, "equipment") or above
    return by_row


def _unread(table: Table, equipment_in: Mapping[int, str], known: Tags) -> dict[str, UnreadNozzle]:
    unread = {}
    for row in *table.skipped, *table.faults:
        equipment = equipment_in.get(row) or table.cell(row, "equipment")
        name = nozzle_name(equipment, table.cell(row, "id"))
        with suppress(InputError):
            name = known.find(name) or name
        fault = table.faults.get(row)
        why = table.explained(fault) if fault else f"row {row + 1} is skipped: {table.skipped[row]}"
        if table.cell(row, "id"):
            unread[name] = UnreadNozzle(f'Sheet "{table.reading.sheet.name}", {why}', fault is not None)
    return unread


def _direction(measures: Measures, row: int) -> Point | None:
    x, y, z = (measures.number(row, key) for key in _PARTS)
    return (x, y, z) if x or y or z else measures.table.value(row, "direction", direction_of)
