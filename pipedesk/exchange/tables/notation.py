"""Directions, coordinates and insulation as the drawings of plants and ships have them."""

import re

from pipedesk.exchange.tables.numbers import NUMBER, number_of
from pipedesk.model import InputError, Point
from pipedesk.model.typography import plainly
from pipedesk.model.unit_names import split_unit, unit_spelled

_COMPASS = {
    "x": ("e|east|fwd|fore|forward", "w|west|aft"),
    "y": ("n|north|port|ps", "s|south|starboard|stbd?|sb"),
    "z": ("u|up|top", "d|down|bottom"),
}
_LABELS = {"x": "x|easting", "y": "y|northing", "z": "z|(?:cl ?)?el(?:ev(?:ation)?)?|rl|cl|abl"}
_WORD = "|".join(f"{ahead}|{back}|{_LABELS[axis]}" for axis, (ahead, back) in _COMPASS.items())
_LABELLED = re.compile(rf"(?P<before>{_WORD})(?![a-z])[.:= ]*(.+)|(.*?[\d'\" ])(?P<after>{_WORD})")
_LETTERS = r"[^\W\d_]+(?:[ ./-]+[^\W\d_]+)*"
_CODED = (
    rf"{_LETTERS} ?\d{{1,2}}[,;:]? (\d+ ?[mc]m)",  # H2 40 mm
    rf"{_LETTERS}\.?[ :=/(_-]*(\d[^()]*)\)?",  # H 40 MM, PP-25
    rf'(\d[\d.,/ -]*(?:[mc]m|"|in)),? \(?{_LETTERS}\)?',  # 50 mm mineral wool
    r"(\d[\d.,]*)[ /(_-]+[a-z]{1,3}\)?",  # 40 H
)


def without_code(cell: str) -> str:
    """The thickness in a cell that also has the code or the material of its insulation."""
    if not unit_spelled(split_unit(cell)[1]):
        for pattern in _CODED:
            if coded := re.fullmatch(pattern, cell, re.IGNORECASE):
                return coded[1].strip()
    return cell


def without_label(cell: str, axis: str) -> tuple[str, float]:
    """The length in `EL+1500`, `W 300` or `2.5 m N`, and the sign that its label gives it. Raises InputError."""
    if cell[-1].isdigit() and cell[0] in "-0123456789":
        return cell, 1.0
    text = plainly(cell).replace("±", "").replace("+/-", "")
    if not (match := _LABELLED.fullmatch(text)):
        return text if "±" in cell else cell, 1.0
    label, length = match["before"] or match["after"], (match[2] or match[3]).strip()
    ahead, back = _COMPASS[axis]
    if re.fullmatch(f"{ahead}|{_LABELS[axis]}", label):
        return length, 1.0
    if not re.fullmatch(back, label):
        raise InputError(f'"{cell}" is not along {axis.upper()}. See whether the columns are swapped')
    if length.startswith("-"):
        raise InputError(f'"{cell}" may lie on either side. Leave out the minus sign, or the letters')
    return length, -1.0


def direction_of(cell: str) -> Point:
    """Of `+X`, `Z-`, `up`, `N` or `0, 0, 1`. North and port are +Y. Raises InputError."""
    text = cell.casefold().replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    for number, (axis, (ahead, back)) in enumerate(_COMPASS.items()):
        for sign, spellings in (1.0, rf"\+? ?{axis}|{axis} ?\+|{ahead}"), (-1.0, f"- ?{axis}|{axis} ?-|{back}"):
            if re.fullmatch(spellings, text):
                x, y, z = (sign if each == number else 0.0 for each in range(3))
                return x, y, z
    parts = re.split(r",? *[;/] *|,? +", text.strip("()[] "))
    parts = parts[0].split(",") if len(parts) == 1 else [part.replace(",", ".") for part in parts]
    if len(parts) == 3 and all(re.fullmatch(NUMBER, part) for part in parts) and any(map(number_of, parts)):
        x, y, z = map(number_of, parts)
        return x, y, z
    raise InputError(f'"{cell}" is not a direction. Write it as +X, -Y, up, north, aft or 0 0 1')
