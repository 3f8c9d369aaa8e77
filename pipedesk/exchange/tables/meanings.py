"""What a column can mean, and the headings that say so."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from pipedesk.exchange.tables.stated_units import (
    MULTIPLES,
    OUTSIDE_DIAMETERS,
    is_known,
    multiple_spelled,
    surest,
    unit_in_remark,
)
from pipedesk.model.unit_names import unit_spelled
from pipedesk.model.values import UNITS

Kind = Literal["lines", "nozzles", "wells"]
KINDS: Mapping[Kind, str] = {"lines": "Line list", "nozzles": "Nozzle table", "wells": "Well table"}

SIZE_UNITS = ("DN", "NPS", "OD")
_LENGTHS = (*UNITS, "US ft")
_FLOWS = ("m³/h", "m³/d", "m³/s", "l/s", "l/min", "l/h", "US gal/min", "UK gal/min", "bbl/d")
"""Those that the dialog offers. A table may state others."""


@dataclass(frozen=True)
class Meaning:
    title: str
    headings: str
    """Patterns, the surest first, for a heading in lower case with nothing but its letters and digits."""
    units: Collection[str] = ()


_NO = "(no|nr|number|num|id|name|tag|tagno|ref|reference|designation)"
_AXES = {"x": "x|east(ing)?|e", "y": "y|north(ing)?|n", "z": "z|elevation|elev|el|up|u|level"}
_DIRECTION = "(direction|dir|orientation|facing|richtung)"
_EQUIPMENT = f"(equipment|equip|eqpt|item|vessel|apparat){_NO}?"
_FLOW = "(design|peak|max)?(flow(rate)?|rate|yield|discharge|production|q|durchfluss)"
_GROUND = "(ground|surface|wellhead|casing|datum)(level|elevation|elev|height)|altitude|gl|rl"
_SYSTEM = Meaning(
    "System", "(piping)?system(name)? (service|fluid|medium|media|commodity)(name|description)? (service|fluid)code"
)


def _either_side(word: str, of: str) -> str:
    return f"{word}({of})|({of}){word}"


def _place(owner: str) -> dict[str, Meaning]:
    word = f"({owner}|coord(inate)?s?|pos(ition)?|location)?"
    return {axis: Meaning(axis.upper(), f"{word}({names}){word}", _LENGTHS) for axis, names in _AXES.items()}


def _end(key: str, words: str) -> dict[str, Meaning]:
    side, title = f"(line|connect(ed|ion)?|rout(e|ing))?({words})", key.title()
    return {
        key: Meaning(title, f"{_either_side(side, f'nozzle{_NO}?|nozz?')} {side}(point|tag|node|connection)?"),
        f"{key} equipment": Meaning(f"{title} equipment", _either_side(side, _EQUIPMENT) + f" {side}(tag)?"),
        **{
            f"{key} {axis}": Meaning(f"{title} {axis.upper()}", f"{_either_side(side, names)}|{axis}{number}", _LENGTHS)
            for axis, names in _AXES.items()
            for number in ["1" if key == "from" else "2"]
        },
        f"{key} direction": Meaning(f"{title} direction", _either_side(side, _DIRECTION)),
    }


MEANINGS: Mapping[Kind, Mapping[str, Meaning]] = {
    "lines": {
        "id": Meaning(
            "Line number",
            f"(pipe)?line{_NO}|(rohr)?leitungs?{_NO}? kks(code|{_NO})?|pipe{_NO}|service(id|no) "
            f"(pipe)?line|tag{_NO}? id|name ref(erence)?(no)?|designation",
        ),
        "size": Meaning(
            "Size",
            "(line|pipe)?(nominal|nom)?(pipe)?(size|bore|diameter|dia)?(dn|nps|nb|nd)(size)?|nennweite|"
            "(nominal|nom)(line|pipe)?(size|bore|diameter|dia) (line|pipe)?size (line|pipe)?(diameter|dia|bore)",
            SIZE_UNITS,
        ),
        "diameter": Meaning("Outside diameter", "(pipe)?(od|(outside|outer|external)(diameter|dia))", UNITS),
        **_end("from", "from|start|source|origin|von"),
        **_end("to", "to|end|destination|target|nach"),
        "system": _SYSTEM,
        "insulation": Meaning(
            "Insulation",
            "(insulation|insul|ins)(thickness|thick|thk)|(isolier|damm)(dicke|starke) "
            "insulation|insul|isolierung thickness|thk (insulation|insul)(code|type|class|spec)",
            UNITS,
        ),
        "clearance": Meaning("Clearance", "clearance", UNITS),
        "bend_radius": Meaning("Bend radius", "(min(imum)?)?(bend(ing)?|elbow)radius", (*UNITS, *MULTIPLES)),
        "min_straight": Meaning("Min. straight", "min(imum)?straight", (*UNITS, *MULTIPLES)),
        "domain": Meaning("Runs in", "runsin|domain"),
    },
    "nozzles": {
        "id": Meaning("Nozzle", f"(nozzle|nozz?|stutzen|connection)({_NO}|mark)? mark tag{_NO}? id|name"),
        "equipment": Meaning("Equipment", f"{_EQUIPMENT}|on tag{_NO}?"),
        **_place("nozzle"),
        "direction": Meaning("Direction", f"(nozzle)?{_DIRECTION}"),
        **{
            f"direction {axis}": Meaning(f"Direction {axis.upper()}", _either_side(f"(d|n|{_DIRECTION})", axis))
            for axis in _AXES
        },
    },
    "wells": {
        "id": Meaning("Well", f"(well|bore(hole)?|bh|brunnen){_NO}? tag{_NO}?|(point|node|source){_NO}? id|name"),
        **_place("well"),
        "z": Meaning("Z", f"{_place('well')['z'].headings} {_GROUND}", _LENGTHS),
        "flow": Meaning("Flow", _FLOW, _FLOWS),
        "role": Meaning("Role", "role|sink type|kind"),
        "network": Meaning("Network", f"network{_NO}?|(pipe)?line{_NO}?"),
        "system": _SYSTEM,
    },
}

_LONGEST = 100
_BEFORE_A_UNIT = r"(?<=\w)(?: ?[/-] ?|[\s_,:]+(?:(?i:in)[ _](?=\S))?|(?<=[a-z])(?=MM|Mm|In)|(?=\"$))"
"""Where a unit may begin that ends a heading: `X in m`, `flow_m3h`, `X / mm` and `SizeInch`."""


class Heading(NamedTuple):
    spellings: tuple[str, ...]
    """With what it has in brackets, and without."""
    unit: str | None
    """One that is not known is as it was written."""


@lru_cache(maxsize=4096)
def parsed(heading: str) -> Heading:
    def squeezed(text: str) -> str:
        return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", text.replace("#", "no")).casefold())

    heading = unicodedata.normalize("NFKC", re.sub("[”″]", '"', heading[:_LONGEST]))
    brackets = r"[(\[{<]((?:[^()\[\]{}<>]|\([^()]*\))*)[)\]}>]"
    bare = re.sub(brackets, " ", heading).strip()
    units = [unit_in_remark(each) for each in re.findall(brackets, heading)]
    spellings = [squeezed(heading), squeezed(bare)]
    for gap in re.finditer(_BEFORE_A_UNIT, bare):
        tail = bare[gap.end() :]
        multiple = multiple_spelled(tail) if re.search("radius|straight", bare[: gap.start()].casefold()) else None
        if unit := unit_spelled(tail) or multiple or _over_datum(tail):
            units.append(unit)
            spellings.append(squeezed(bare[: gap.start()]))
            break
    return Heading(tuple(spellings), surest(units))


def _over_datum(tail: str) -> str | None:
    """Of `mAOD` or `ft above sea level`."""
    return unit if re.match("m|ft", tail) and (unit := unit_in_remark(tail)) in ("m", "ft") else None


@cache
def is_coordinate(key: str) -> bool:
    return key.split()[-1] in ("x", "y", "z") and "direction" not in key


@lru_cache(maxsize=4096)
def meanings_of(heading: str, kind: Kind) -> Mapping[str, int]:
    """What it may mean, each with how doubtful that is."""
    spellings = parsed(heading).spellings if len(heading) < _LONGEST else ()
    found = {}
    for key, meaning in MEANINGS[kind].items():
        for doubt, pattern in enumerate(meaning.headings.split()):
            if matched := [number for number, text in enumerate(spellings) if re.fullmatch(pattern, text)]:
                found[key] = 2 * doubt + bool(matched[0] and not is_known(parsed(heading).unit))
                break
    return found


def unit_in(heading: str, key: str, kind: Kind) -> str | None:
    """The unit that a heading gives to a column with this meaning."""
    spellings, unit = parsed(heading)
    if key == "diameter" and unit in MULTIPLES:  # as in `Outside diameter (OD)`
        return None
    if key != "size":
        return unit if MEANINGS[kind][key].units else None
    says_dn, says_nps = (re.search(word, spellings[0]) for word in ("dn|nennweite", "nps"))
    if (says_dn and says_nps) or re.search(r"\b(mm|in|inch)( or | ?/ ?)(mm|in|inch)\b", heading.casefold()):
        return None
    if unit == OUTSIDE_DIAMETERS or re.fullmatch("out(side|er)|external", unit or "", re.IGNORECASE):
        return "OD"
    unit = None if unit in MULTIPLES else unit  # `Size (DN)` names no multiple
    return "NPS" if unit == "in" else "DN" if says_dn else unit or ("NPS" if says_nps else None)
