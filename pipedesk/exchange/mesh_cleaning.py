"""Makes a mesh file as people save it fit for trimesh, and refuses one that was cut short.

Left alone, trimesh skips lines that it does not expect and reads half a file as half a mesh:
an obstacle with a gap in it, that pipes would be routed through.
"""

import io
import re
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from pipedesk.exchange.files import text_of
from pipedesk.model import InputError
from pipedesk.model.mesh import MOST_TRIANGLES

CUT_SHORT = "is cut short. Copy or export it again."
_STL_HEADER = 84
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
_LOOKED_AT = 4096


def require_few_enough(triangles: int, most: int = MOST_TRIANGLES) -> None:
    if triangles > most:
        raise InputError(f"has more than the limit of {most:,} triangles. Export it coarser, or in parts.")


def _ascii(raw: bytes) -> bytes:
    """Other letters only ever stand in names and comments."""
    text = text_of(raw).replace("\N{NO-BREAK SPACE}", " ")
    return text.encode("ascii", "replace").rstrip(b"\x1a\0")


def _lines(raw: bytes) -> list[bytes]:
    """ASCII, with single spaces and no blank lines."""
    lines = (b" ".join(line.split()) for line in _ascii(raw).splitlines())
    return [line for line in lines if line]


def _text(lines: list[bytes]) -> bytes:
    """Spaces part the numbers, so a comma between digits is a decimal comma."""
    return re.sub(rb",(?=\d)(?<=\d,)", b".", b"\n".join(lines)) + b"\n"


def _facets_stated(stl: bytes) -> int:
    return int.from_bytes(stl[_STL_HEADER - 4 : _STL_HEADER], "little")


def is_binary_stl(raw: bytes) -> bool:
    """A binary header may begin with "solid" too, so the length decides. Some writers pad the end."""
    facets = _facets_stated(raw)
    return facets > 0 and 0 <= len(raw) - _STL_HEADER - _STL_FACET.itemsize * facets < _STL_FACET.itemsize


def stl_corners(raw: bytes) -> NDArray[np.float64]:
    """Three for each facet. STL is too plain to need trimesh, which is slow over text."""
    if is_binary_stl(raw):
        require_few_enough(facets := _facets_stated(raw))
        return np.frombuffer(raw, _STL_FACET, facets, _STL_HEADER)["corners"].astype(float).reshape(-1, 3)
    if not _ascii(raw[:_LOOKED_AT]).lstrip().lower().startswith(b"solid"):
        raise InputError("is cut short, or is no STL file. Copy or export it again.")
    text = _ascii(raw).lower().rstrip()
    if not text[-_LOOKED_AT:].splitlines()[-1].lstrip().startswith((b"endsolid", b"end solid")):
        raise InputError(CUT_SHORT)
    text = re.sub(rb"solid[^\r\n]*", b"", text)
    require_few_enough(facets := text.count(b"facet") // 2)
    corners = re.findall(rb"vertex\s([^\r\n]*)", text)
    try:
        numbers = np.loadtxt(io.BytesIO(b"\n".join(corners).replace(b",", b".")), ndmin=2) if corners else np.zeros(0)
        return numbers.reshape(3 * facets, 3)
    except ValueError:
        raise InputError("is damaged: a facet lacks three corners of three numbers. Export it again.") from None


def _obj(raw: bytes) -> bytes:
    """OBJ states no counts, so only a cut inside a record shows."""
    require_few_enough(raw.count(b"\nf "))
    lines = _lines(raw)
    last = lines[-1].split() if lines else []
    if last[:1] in ([b"f"], [b"v"]) and len(last) < 4:
        raise InputError(CUT_SHORT)
    return _text(lines)


def _off(raw: bytes) -> bytes:
    _require_few_stated(rb"OFF\s+\d+\s+(\d{1,12})", raw)
    lines = [data for line in _lines(raw) if (data := line.partition(b"#")[0].strip())]
    if counts := re.match(rb"\w*OFF\s*(\d{1,12}) (\d{1,12})", b"\n".join(lines[:2])):
        _require_rows(lines[1 + counts[0].count(b"\n") :], int(counts[1]), int(counts[2]))
    return _text(lines)


def _ply(raw: bytes) -> bytes:
    _require_few_stated(rb"\selement\s+face\s+(\d{1,12})", raw)
    header, end, body = raw.partition(b"end_header")
    if b"format binary" in header:
        return b"\n".join([*_without_comments(_lines(header)), end + body])
    lines = _without_comments(_lines(raw))
    if b"end_header" in lines:
        rows = lines.index(b"end_header") + 1
        counts = re.findall(rb"^element (\S+) (\d{1,12})$", b"\n".join(lines[:rows]), re.MULTILINE)
        total = sum(int(count) for _, count in counts)
        faces = int(counts[-1][1]) if counts and counts[-1][0] == b"face" else 0
        _require_rows(lines[rows:], total - faces, faces)
    return _text(lines)


def _require_few_stated(faces: bytes, raw: bytes) -> None:
    if stated := re.search(faces, _ascii(raw[:_LOOKED_AT])):
        require_few_enough(int(stated[1]))


def _without_comments(lines: list[bytes]) -> list[bytes]:
    return [line for line in lines if not line.startswith(b"comment")]


def _require_rows(rows: list[bytes], before: int, faces: int) -> None:
    """A face's row begins with its number of corners."""
    if len(rows) < before + faces:
        raise InputError(CUT_SHORT)
    if faces:
        count, *corners = rows[before + faces - 1].split()
        if count.isdigit() and len(corners) < int(count[:9]):
            raise InputError(CUT_SHORT)


CLEANERS: Mapping[str, Callable[[bytes], bytes]] = {"obj": _obj, "ply": _ply, "off": _off, "glb": bytes}
"""By extension. Each raises InputError with a sentence that follows the file's name."""
