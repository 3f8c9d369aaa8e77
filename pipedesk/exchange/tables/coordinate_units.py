"""Chooses the unit of coordinates that state none, and tests it against the thing that they lay out."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import median

from pipedesk.exchange.tables.measures import Measures
from pipedesk.exchange.tables.unit_columns import plain_unit_columns
from pipedesk.exchange.units import PLANT, WELL_FIELD, guessed_unit
from pipedesk.model import InputError, Project
from pipedesk.model.unit_names import LENGTHS, unit_spelled

_MEND = "Put the unit in the headings, as in X (m), choose it in the window, or give --units"
_WIDEST_SURVEY = 100_000
"""Surveys are in metres, and seldom say so."""
_CLOSEST_NOZZLES = 20
"""mm. Where most nozzles are closer than this to the next, the unit is a larger one."""
_NEAR_THE_ORIGIN = 1000

_Numbers = Mapping[str, Mapping[int, float]]
"""By meaning and row."""


def settle_coordinates(measures: Measures, project: Project) -> None:
    """What is doubtful or absurd goes to the table's doubts, and is meanwhile read in mm."""
    table = measures.table
    keys = [key for key in measures.coordinates if not (measures.stated(key) or measures.has_unit_column(key))]
    numbers = {key: found for key in keys if (found := dict(measures.bare_numbers(key)))}
    if not numbers:
        return
    try:
        unit = _unit_of(measures, numbers, project)
    except InputError as error:
        table.doubts.append(f"{', '.join(map(table.heading, numbers))}: {error}.")
    else:
        measures.assumed |= dict.fromkeys(numbers, unit)


def _unit_of(measures: Measures, numbers: _Numbers, project: Project) -> str:
    """Raises InputError."""
    table, is_field = measures.table, measures.table.reading.kind == "wells"
    spans = {axis: max(along) - min(along) for axis in "xyz" if (along := _along(numbers, axis))}
    span, is_level_only = max(spans.values()), spans.keys() == {"z"}
    lent = next((unit for key in measures.coordinates if (unit := measures.stated(key)) in LENGTHS), None)
    if lent and lent != "mm":
        if not _suits(measures, numbers, lent, span):
            raise InputError(f"no unit is stated, and the {lent} of the other coordinates is doubtful here. {_MEND}")
        return lent
    if not lent:
        _require_no_stray_unit(measures)
    if is_field:
        is_survey = "easting" in table.heading("x").casefold() and WELL_FIELD.possible[0] <= 1000 * span
        if is_level_only or not span:
            return next(iter(set().union(*map(measures.written, measures.coordinates)) & LENGTHS.keys()), "mm")
        return "m" if is_survey and span < _WIDEST_SURVEY else guessed_unit(span, WELL_FIELD, mend=_MEND)
    if not any(map(measures.written, measures.coordinates)):
        if not (is_level_only or _lies_in(project, numbers)):
            _require_plant_in_mm(numbers, span, has_nozzles=table.reading.kind == "nozzles")
        _require_levels_in_mm(measures, numbers)
    return "mm"


def _along(numbers: _Numbers, axis: str) -> Sequence[float]:
    return [number for key, column in numbers.items() if key.endswith(axis) for number in column.values()]


def _suits(measures: Measures, numbers: _Numbers, lent: str, span: float) -> bool:
    """Whether the unit of some coordinates holds for the others. Plans and levels often differ in theirs."""
    stated = [key for key in measures.coordinates if measures.stated(key) == lent]
    farthest = max(map(abs, _along(numbers, ""))) * LENGTHS[lent]
    if LENGTHS[lent] > LENGTHS["m"] and any(_along(numbers, "z")):
        return False
    if measures.table.reading.kind == "wells":
        return (lent == "m" or stated != ["z"]) and span * LENGTHS[lent] <= WELL_FIELD.possible[1]
    reaches = (abs(number) * LENGTHS[lent] for key in stated for _, number in measures.bare_numbers(key))
    return farthest <= max(PLANT.likely[1], 10 * max(reaches, default=0.0))


def _require_no_stray_unit(measures: Measures) -> None:
    """A column `Unit` that follows the coordinates and a size may be meant for either."""
    table, reading = measures.table, measures.table.reading
    for column in plain_unit_columns(reading.headings):
        units = {unit_spelled(reading.sheet.cell(row, column)) for row in table.rows}
        if column > reading.columns[measures.coordinates[0]] and units & LENGTHS.keys() - {"mm"}:
            raise InputError(f"no unit is stated, unless {table.column_name(column)} is meant for them. {_MEND}")


def _lies_in(project: Project, numbers: _Numbers) -> bool:
    """Whether, in mm, they are a few more points of a plant that is there already."""
    bounds = zip("xyz", project.space.min, project.space.max, strict=True)
    is_inside = all(low <= number <= high for axis, low, high in bounds for number in _along(numbers, axis))
    is_far_out = max(map(abs, _along(numbers, ""))) >= _NEAR_THE_ORIGIN
    return is_inside and is_far_out and bool(project.nozzles or project.obstacles or project.services)


def _require_plant_in_mm(numbers: _Numbers, span: float, *, has_nozzles: bool) -> None:
    """No other unit is guessed, since a plant in metres cannot be told from one in feet."""
    size = span or max(map(abs, _along(numbers, "")))
    if 0 < size < PLANT.likely[0]:
        raise InputError(f"no unit is stated, and {size:,.6g} mm is very small for {PLANT.name}. {_MEND}")
    rows = sorted({row for column in numbers.values() for row in column}) if has_nozzles else []
    points = ([column.get(row, 0.0) for column in numbers.values()] for row in rows)
    gaps = [gap for pair in pairwise(points) if (gap := math.dist(*pair))]
    if len(gaps) > 1 and (gap := median(gaps)) < _CLOSEST_NOZZLES:
        raise InputError(f"no unit is stated, and in mm most nozzles would be {gap:.3g} mm from the next. {_MEND}")


def _require_levels_in_mm(measures: Measures, numbers: _Numbers) -> None:
    """Small levels with decimals, under a plan of whole numbers, are likely to be metres, as in `EL+102.350`."""
    levels = _along(numbers, "z")
    plan = (x for key in measures.coordinates if key[-1] != "z" for _, x in measures.bare_numbers(key))
    if any(x % 1 for x in levels) and max(map(abs, levels)) < PLANT.likely[0] and not any(x % 1 for x in plan):
        raise InputError(f"no unit is stated, and the levels, such as {max(levels):g}, may be in metres. {_MEND}")
