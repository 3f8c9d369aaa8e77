"""Columns that give the unit of other columns, row by row."""

import re
from collections.abc import Mapping, Sequence

from pipedesk.exchange.tables.meanings import MEANINGS, Kind, is_coordinate, meanings_of, parsed
from pipedesk.model.unit_names import FLOWS, LENGTHS, unit_spelled

_UNITS = "(?:units?|uom|unitsofmeasure|unitofmeasure(?:ment)?|(?:mass)?einheit(?:en)?)"
_HEADING = re.compile(rf"{_UNITS}|(?P<before>.+?){_UNITS}|{_UNITS}(?:of|for)?(?P<after>.+)")
_OF_COORDINATES = re.compile("[ck]oord(inate[sn]?|s)?|pos(ition)?|location|length|linear|distance|dim(ension)?s?|xyz?")
_OF_ANOTHER_LENGTH = re.compile("size|dia|bore|dn|nps|od|insul|thick|thk|wall|clear|radius|straight|proj")
_OF_A_LONG_LENGTH = re.compile("depth|length|head")


def _subject_of(heading: str) -> str | None:
    """What a heading such as `Flow unit` gives the unit of. Nothing for a plain `Units`, and None for any other."""
    match = _HEADING.fullmatch(parsed(heading).spellings[1]) if len(heading) < 100 else None
    return match and (match["before"] or match["after"] or "")


def plain_unit_columns(headings: Sequence[str]) -> list[int]:
    """Those whose heading does not say what they are of, and that may be of any length which Pipedesk reads."""
    plain = (column for column, heading in enumerate(headings) if _subject_of(heading) == "")
    return [column for column in plain if not _is_after_a_length(headings, column)]


def unit_columns(
    kind: Kind, headings: Sequence[str], columns: Mapping[str, int], rows: Sequence[Sequence[str]]
) -> dict[int, int]:
    """By column of numbers, the column that has its unit. `rows` are those below the header."""
    measured = {key: column for key, column in columns.items() if MEANINGS[kind][key].units}
    coordinates = sorted(column for key, column in measured.items() if is_coordinate(key))
    named: dict[int, int] = {}
    of_coordinates = []
    for column, heading in enumerate(headings):
        if column in columns.values() or (subject := _subject_of(heading)) is None:
            continue
        if _OF_COORDINATES.fullmatch(subject) and not (subject == "length" and _is_after_a_length(headings, column)):
            of_coordinates.append(column)
        elif subject:
            named |= {measured[key]: column for key in meanings_of(subject, kind) if key in measured}
        else:
            units = {unit_spelled(row[column]) for row in rows if column < len(row) and row[column]}
            beside = next((key for key, own in measured.items() if own == column - 1), None)
            if units & FLOWS.keys() or (beside == "flow" and not units & LENGTHS.keys()):
                named |= {measured["flow"]: column} if "flow" in measured else {}
            elif _is_of_coordinates(headings, column, units, coordinates):
                of_coordinates.append(column)
            elif beside and (units - {None} or _is_plural(heading)):
                named[column - 1] = column
    following = {
        x: next((y for y in of_coordinates if y > x), of_coordinates[-1]) for x in coordinates if of_coordinates
    }
    return following | named


def _is_of_coordinates(headings: Sequence[str], column: int, units: set[str | None], coordinates: list[int]) -> bool:
    """A plain `Unit` may also be the part of a plant, or belong to the column before it."""
    if not coordinates or _is_after_a_length(headings, column):
        return False
    if not units & LENGTHS.keys():
        return _is_plural(headings[column]) and (column - 1 in coordinates or column + 1 in coordinates)
    is_after_a_small_length = column and _OF_ANOTHER_LENGTH.search(parsed(headings[column - 1]).spellings[1])
    is_too_large_for_it = all(LENGTHS.get(unit or "", 0) > LENGTHS["in"] for unit in units - {None})
    return column - 1 in coordinates or not is_after_a_small_length or (is_too_large_for_it and column > coordinates[0])


def _is_after_a_length(headings: Sequence[str], column: int) -> bool:
    """One that Pipedesk has no use for, such as a well's depth."""
    return column > 0 and bool(_OF_A_LONG_LENGTH.search(re.sub("wellhead", "", headings[column - 1].casefold())))


def _is_plural(heading: str) -> bool:
    return parsed(heading).spellings[1] not in ("unit", "einheit")
