"""Finds the units in a table's words: the brackets of a heading, and titles such as `All dimensions in metres`.

What stands where a unit would, and is not known, is given back as it is. So it is refused by name, and not passed over.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from pipedesk.model.typography import plainly
from pipedesk.model.unit_names import FLOWS, LENGTHS, unit_spelled

NOMINAL_DIAMETERS, OUTSIDE_DIAMETERS = "× DN", "× OD"
MULTIPLES = (NOMINAL_DIAMETERS, OUTSIDE_DIAMETERS)
"""Units of a length that is given in diameters of its pipe."""

_DATUM = "aod|a?m?sl|a?gl|bgl|n?nhn|nn|ahd|ngf|nap|abl|navd|ngvd"
_NO_UNIT = re.compile(
    rf"(?:{_DATUM}|utm|epsg|wgs|etrs|nad|osgb|bng|gk|gda|mga|itm|rd|lv|zone|datum|grid|system|state|plane)\d*[ns]?"
    r"|\d{1,2}[ns]?|\d{4,5}(?<!000)|si|metric|plant|site|ship|local|global|world|model|project|coord(inate)?s?"
    r"|abs(olute)?|approx|avg|average|mean|max(imum)?|min(imum)?|peak|design|normal|rated|actual|total|test(ed)?"
    r"|nom(inal)?|opt(ional)?|req(uired|d)?|default|new|hot|cold|water|oil|liquid|pipe|thk|thick(ness)?|code|type|class"
    r"|[enswuxyz]|east(ing)?|north(ing)?|west|south|up|down|el|elev(ation)?|level|height|ground|cl|cent(re|er)(line)?"
    r"|fwd|forward|aft|port|ps|stbd?|sb|starboard|long(itudinal)?|trans(verse)?|vert(ical)?|decimal|the|sch(edule)?|"
)
"""Words that a heading has in brackets for other reasons."""
_AFTERTHOUGHT = re.compile(r"\b(?:above|below|over|from|to|at|rel(?:ative)?|see|note|if|unless|u\.?n\.?o|only)\b.*")

_SUBJECTS = {
    "z": "elevations?|levels?|heights?|z",
    "coordinates": "[ck]oord(inate[sn]?|s)?|positions?|locations?|eastings?|northings?|x|xyz?",
    "insulation": "insulation",
    "clearance": "clearances?",
    "bend_radius": "radi(us|i)",
    "size": "sizes?|bores?",
    "diameter": "diameters?|ods?",
    "flow": "flows?|(flow)?rates?|yields?",
    "all": "dim(ension)?s?|lengths?|distances?|measure(ment)?s|values|units?|uom|masse|einheit(en)?",
}
_TITLE = re.compile(r"(list|table|schedule|register)\W*$")
_OF_THE_TABLE = re.compile(r"^\W*(all )?$|list|table|schedule|register|nozzle|well|lines?\b|survey|data")
"""Before a unit, but not as a label: `Well: M` names a well."""
_OF_SOMETHING_ELSE = re.compile(r"\b(depth|head|wall|pressure|temperature|spacing|span|weight|drawdown)")
_STATEMENT = re.compile(
    r"(?P<before>.*?)(?P<mark>(?<![\w-])in |[:=(\[]| - )[ :=(\[]*+(?![^:=(\[,;]* in \w)"
    r"(?P<unit>[^:=,;()\[\]]+?)(?:[,;)\]]| and | except |\. |\.?$|(?=[:=(\[]| - ))"
)
_USUAL = ("mm", "cm", "m", "km", "in", "ft", "US ft")
"""Where a title does not say what it measures, any other is more likely a name, as in `Wells in MI`."""
_LONGEST_TITLE = 300


def is_known(unit: str | None) -> bool:
    return unit in LENGTHS or unit in FLOWS or unit in MULTIPLES


def multiple_spelled(text: str) -> str | None:
    """Of `xD`, `× OD` or `R/D`."""
    spelled = re.fullmatch(
        r"(?:[x×*]|r ?/|(?:multiples? |no\.? |number )?of|times)? ?(?:(od|da)|d|dn|nd|nb|nps|dia\.?|diameters?)",
        plainly(text),
    )
    return None if not spelled else OUTSIDE_DIAMETERS if spelled[1] else NOMINAL_DIAMETERS


@lru_cache(maxsize=4096)
def unit_in_remark(remark: str) -> str | None:
    """Of `in m`, `ft above datum` or `m, UTM 32N`. None if it says nothing of a unit, as `design` does."""
    return surest(map(_unit_in_phrase, re.split(r"[,;](?!\d{3})", remark[:100])))


def surest(units: Iterable[str | None]) -> str | None:
    """Several that are known gainsay each other, and a factor such as `x1000` is part of the unit."""
    found = list(dict.fromkeys(filter(None, units)))
    found = [unit for unit in found if unit not in MULTIPLES] or found  # `Size (DN) (mm)` is in mm
    telling = [unit for unit in found if is_known(unit) or re.search("000|^[x×]? ?10|thousand|million", unit)]
    return " or ".join(telling or found[:1]) or None


def _unit_in_phrase(phrase: str) -> str | None:
    text = re.sub(r"^(?:in|units?:?) (?=\S)", "", plainly(phrase))
    if unit := unit_spelled(text) or multiple_spelled(text):
        return unit
    words = re.sub(rf"\b(m|ft)(?:{_DATUM}|od)\b", r"\1", _AFTERTHOUGHT.sub("", text)).split()
    rest = " ".join(x for x in words if not all(map(_NO_UNIT.fullmatch, re.split(r"[-+/*.:]", x))))
    return unit_spelled(rest) or (phrase.strip() if rest else None)


def units_in_titles(rows: Iterable[Sequence[str]]) -> dict[str, str]:
    """By what they are stated of: a column's meaning, `coordinates`, or `all` lengths."""
    found: dict[str, list[str]] = {}
    for row in rows:
        cells = [cell for cell in row if cell]
        labelled = (f"{label}: {value}" for label, value in pairwise(cells) if len(label) < 30)
        for text in *cells, *labelled:
            for subject, unit in _statements(plainly(text[:_LONGEST_TITLE])):
                found.setdefault(subject, []).append(unit)
    return {subject: surest(units) or "" for subject, units in found.items()}


def _statements(text: str) -> Iterator[tuple[str, str]]:
    for match in _STATEMENT.finditer(text):
        before, mark, unit = match["before"], match["mark"], unit_in_remark(match["unit"])
        if not unit or unit in MULTIPLES or _OF_SOMETHING_ELSE.search(before):
            continue
        subjects = [key for key, words in _SUBJECTS.items() if re.search(rf"\b({words})\b", before)]
        subjects = subjects[:-1] if re.search(r"\b(units?|values)\b", before) and subjects[:-1] else subjects
        if unit in FLOWS:
            subjects = ["flow"]
        elif unit in LENGTHS:
            names_table = _TITLE.search(before) or (mark in ("in ", "(", "[") and _OF_THE_TABLE.search(before))
            is_of_all = names_table and unit in _USUAL and not (unit == "in" and "well" in before)
            is_a_place = mark in (":", " - ") and re.search(r"\blocation\W*$", before)  # such as the state MI
            subjects = [x for x in subjects if x != "flow" and not is_a_place] or (["all"] if is_of_all else [])
        elif not _is_plainly_a_unit(before, mark, unit):
            subjects = []
        yield from ((subject, unit) for subject in subjects)


def _is_plainly_a_unit(before: str, mark: str, unknown: str) -> bool:
    """As in `Coordinates in chains` and `Units: cubits`, but not in `Unit: CDU-1` or `Flows in bold are estimates`."""
    lead = r"(dimensions|coordinates|elevations|flows?|rates?)( are| is)?( given)? $" if mark == "in " else "units ?$"
    return bool(re.search(lead, before)) and len(unknown.split()) <= 2
