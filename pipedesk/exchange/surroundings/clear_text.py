"""The text form that STEP and IFC share (ISO 10303-21)."""

import re

import numpy as np

from pipedesk.exchange.code_pages import decoded
from pipedesk.exchange.mesh_cleaning import CUT_SHORT
from pipedesk.model import InputError

COMMENT = r"/\*(?:(?!\*/).)*+\*/"
_BEGINNING = re.compile(rf"(?:\s|{COMMENT})*+(?=ISO-10303-21\s*;)", re.DOTALL | re.IGNORECASE)
_END = re.compile(r"END-ISO-10303-21\s*;", re.IGNORECASE)
_NUMBER = r"#(\d{1,18})"
_LOOKED_AT = 1 << 16


def clear_text(raw: bytes, kind: str) -> str:
    """The file in ASCII, with other letters escaped as the standard asks. Raises InputError unless it is whole."""
    text = decoded(raw)[0].lstrip("\ufeff")
    if not (beginning := _BEGINNING.match(text, endpos=_LOOKED_AT)):
        raise InputError(f"is no {kind} file, which begins with ISO-10303-21. If it is zipped, unpack it first.")
    if not (end := _END.search(text, max(len(text) - _LOOKED_AT, 0))):
        raise InputError(CUT_SHORT)
    text = text[beginning.end() : end.end()] + "\n"
    if text.isascii():
        return text
    return re.sub(r"[^\0-\x7f]+", _escaped, text.replace("\N{NO-BREAK SPACE}", " "))


def _escaped(letters: re.Match[str]) -> str:
    if max(letters[0]) > "\uffff":
        return f"\\X4\\{letters[0].encode('utf-32-be').hex().upper()}\\X0\\"
    return f"\\X2\\{letters[0].encode('utf-16-be').hex().upper()}\\X0\\"


def missing_records(text: str) -> tuple[str, ...]:
    """Words for the user where records are named and not there: the libraries leave out what needs them, unasked."""
    records = re.sub(rf"'[^']*+'|{COMMENT}", "", text, flags=re.DOTALL)
    named, given = (np.array(re.findall(pattern, records), np.int64) for pattern in (_NUMBER, rf"{_NUMBER}\s*="))
    if not len(missing := named[~np.isin(named, given)]):
        return ()
    return (f"Whatever needs record #{missing[0]}, or another that the file has lost. Check the model for gaps.",)


def schema_of(text: str) -> str:
    found = re.search(r"FILE_SCHEMA\s*\(\s*\(\s*'([^']{0,200})'", text[:_LOOKED_AT], re.IGNORECASE)
    return found[1].strip().upper() if found else ""
