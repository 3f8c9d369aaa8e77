"""STL, OBJ, PLY and OFF, which hold one mesh each."""

import re
from pathlib import Path

from pipedesk.exchange.files import text_of
from pipedesk.exchange.imported import Watch
from pipedesk.exchange.mesh_cleaning import is_binary_stl
from pipedesk.exchange.mesh_file import mesh_from
from pipedesk.exchange.surroundings.model import Body, Model
from pipedesk.exchange.surroundings.model_units import unit_in_remarks, with_unit

_LOOKED_AT = 4096
_REMARK = re.compile(r"^[ \t]*(?:#|comment|obj_info|solid)(.*)", re.MULTILINE | re.IGNORECASE)


def read_plain(raw: bytes, path: Path, watch: Watch) -> Model:
    """The formats have no place for a unit, but some programs write it in a comment."""
    kind = path.suffix.lower().removeprefix(".")
    model = Model((Body(path.stem, mesh_from(raw, kind)),))
    if kind == "stl" and is_binary_stl(raw):
        remarks = raw[:80].decode("latin-1")
    else:
        head = text_of(raw[:_LOOKED_AT].partition(b"end_header")[0])
        remarks = "\n".join(_REMARK.findall("\n".join(head.splitlines())))
    return with_unit(model, unit_in_remarks(remarks))
