"""Gives a model its unit: the one that its file states, or else a guess from its size."""

import re
from dataclasses import replace

from pipedesk.exchange.surroundings.model import Model, longest_side
from pipedesk.exchange.units import MODEL, guessed_unit
from pipedesk.model import InputError
from pipedesk.model.unit_names import LENGTHS, unit_spelled

_WORDS = r"(?:(?:US|survey|international|int|intl)[ _-]+)*[^\W\d_]+"
_DECLARED = re.compile(rf"\bunits?\s*[:=]\s*[\"']?({_WORDS})|\buses ({_WORDS}) as units?\b", re.IGNORECASE)
"""As SketchUp's `File units = inches`, and Maya's `This file uses centimeters as units`."""
_MENTIONED = re.compile(
    rf"\b(?:units(?: are)?(?: in)?|(?:coordinates|dimensions|lengths)(?: are)? in|Pipedesk pipes,) ({_WORDS})",
    re.IGNORECASE,
)
_NO_UNIT = {"none", "unitless", "unknown", "unspecified", "undefined"}


def unit_in_remarks(remarks: str) -> str | None:
    """What the comments at the head of a mesh file give as its unit, as they spell it."""
    if declared := _DECLARED.search(remarks):
        word = declared[1] or declared[2]
        return None if word.casefold() in _NO_UNIT else word
    return next((word for word in _MENTIONED.findall(remarks) if unit_spelled(word) in LENGTHS), None)


def with_unit(model: Model, stated: str | None) -> Model:
    """A unit that cannot be used is no refusal yet, since the user may give another."""
    if stated:
        if (known := unit_spelled(stated) or "") in LENGTHS:
            return replace(model, scale=LENGTHS[known])
        return in_doubt(model, f'its unit "{stated[:40]}" is no length that Pipedesk knows. Give the units')
    try:
        unit = guessed_unit(longest_side(model.bodies), MODEL)
    except InputError as error:
        return in_doubt(model, str(error))
    return replace(model, scale=LENGTHS[unit], is_scale_guessed=True)


def in_doubt(model: Model, why: str) -> Model:
    return replace(model, is_scale_guessed=True, unit_doubt=why)
