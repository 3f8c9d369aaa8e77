"""The units of length and of flow that Pipedesk knows, and the ways in which people spell them."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from pipedesk.model.typography import plainly
from pipedesk.model.values import UNITS

_SURVEY_FOOT = 1_200_000 / 3937
_US_GALLON, _UK_GALLON = 0.003785411784, 0.00454609

LENGTHS: Mapping[str, float] = {
    **UNITS,
    "US ft": _SURVEY_FOOT,
    "dm": 100.0,
    "km": 1e6,
    "yd": 914.4,
    "mi": 1_609_344.0,
    "US in": _SURVEY_FOOT / 12,
    "US yd": 3 * _SURVEY_FOOT,
    "US mi": 5280 * _SURVEY_FOOT,
    "dam": 1e4,
    "hm": 1e5,
    "micron": 1e-3,
    "nm": 1e-6,
    "angstrom": 1e-7,
    "mil": 0.0254,
    "microinch": 0.0000254,
    "gigametre": 1e12,
    "astronomical unit": 1.495978707e14,
    "light year": 9.4607304725808e18,
    "parsec": 3.085677581491367e19,
}
"""The millimetres in each. `US` marks the survey units, which are two parts in a million longer."""

_METRE = "met(re|er|ro)[sn]?"
_SURVEY = "(us(survey)?|survey)"
_LENGTH_SPELLINGS = {
    "mm": f"mm|mill?i{_METRE}|мм|毫米",
    "cm": f"cm|[cz]enti{_METRE}|см|厘米",
    "m": f"m|mtrs?|{_METRE}|м|米",
    "in": 'ins?|inch(es)?|zoll|pouces?|pulg(adas?)?|"',
    "ft": "(int(l|ernational)?|i)?(ft|feet|foot)|'",
    "US ft": f"{_SURVEY}(ft|feet|foot)|(ft|feet|foot){_SURVEY}|u?sft",
    "dm": f"dm|de[cz]i{_METRE}",
    "km": f"km|kilo{_METRE}|км",
    "yd": "yds?|yards?",
    "mi": "mi|miles?",
    "US in": f"{_SURVEY}(in|inch(es)?)",
    "US yd": f"{_SURVEY}(yd|yards?)",
    "US mi": f"{_SURVEY}(mi|miles?)",
    "dam": f"dam|de[ck]a{_METRE}",
    "hm": f"hm|hecto{_METRE}",
    "micron": f"[u\N{GREEK SMALL LETTER MU}]m|microns?|micro{_METRE}",
    "nm": f"nano{_METRE}",
    "mil": "mils?|thou",
}

_VOLUMES = {
    "m³": (1.0, f"m3|cum|cbm|cubic{_METRE}|м3"),
    "l": (0.001, "l|ltr?s?|lit(re|er)s?|dm3|л"),
    "US gal": (_US_GALLON, "(us)?gal(lon)?s?"),
    "UK gal": (_UK_GALLON, "(uk|imp(erial)?)gal(lon)?s?"),
    "bbl": (42 * _US_GALLON, "bbls?|barrels?|stb|b"),
    "ft³": (0.3048**3, "ft3|cuft|cubicf(ee|oo)t"),
}
"""The m³ in each, and its spellings."""
_TIMES = {
    "h": (1.0, "h|hrs?|hour|std|ч"),
    "d": (24.0, "d|day|сут"),
    "s": (1 / 3600, "s|sec(ond)?|\N{CYRILLIC SMALL LETTER ES}"),
    "min": (1 / 60, "min(ute)?|мин"),
}
"""The hours in each, and its spellings."""

FLOWS: Mapping[str, float] = {
    **{f"{volume}/{time}": m3 / hours for volume, (m3, _) in _VOLUMES.items() for time, (hours, _) in _TIMES.items()},
    "US mgd": 1e6 * _US_GALLON / 24,
}
"""The m³/h in each."""

_FLOW_ABBREVIATIONS = {
    "m³/h": "m3hr?|cmh",
    "m³/d": "m3d(ay)?|cmd",
    "m³/s": "m3s|cumecs?",
    "l/s": "lps",
    "l/min": "lpm",
    "l/h": "lph",
    "US gal/min": "(us)?gpm",
    "US gal/h": "(us)?gph",
    "US gal/d": "(us)?gpd",
    "UK gal/min": "(i|uk|imp)gpm",
    "US mgd": "(us)?mgd",
    "bbl/d": "b[wolf]?pd",  # barrels of water, oil, liquid or fluid per day
    "bbl/h": "bph",
    "ft³/s": "cfs|cusecs?",
    "ft³/min": "cfm",
}
_SPELLINGS = [
    *_LENGTH_SPELLINGS.items(),
    *_FLOW_ABBREVIATIONS.items(),
    *(
        (f"{volume}/{time}", f"({amount})((/|per)({period})|({period})-1)")
        for volume, (_, amount) in _VOLUMES.items()
        for time, (_, period) in _TIMES.items()
    ),
]
_LONGEST = 40


@lru_cache(maxsize=4096)
def unit_spelled(text: str) -> str | None:
    """The key of `LENGTHS` or `FLOWS` that all of `text` spells, as `Metres`, `ftUS` and `BWPD` do."""
    if text in LENGTHS or text in FLOWS:
        return text
    if len(text) > _LONGEST:
        return None
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", plainly(text)))
    word = re.sub(r"[\s.^_·()]|-(?!1)", "", unaccented).replace("\N{MINUS SIGN}", "-")
    return next((unit for unit, pattern in _SPELLINGS if re.fullmatch(pattern, word)), None)


def split_unit(text: str) -> tuple[str, str]:
    """The number that begins `text`, and whatever follows it. Either may be empty."""
    number = re.match(r"[-+\N{MINUS SIGN}\d\s.,]*(?:(?<=[\d.])[eE][+-]?\d+)?", text)
    end = number.end() if number else 0
    return text[:end].strip(), text[end:].strip()
