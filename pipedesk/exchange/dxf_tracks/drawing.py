"""The straight lines of a DXF file, by layer."""

import io
import logging
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path

from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.entities.insert import Insert
from ezdxf.lldxf.tagger import binary_tags_loader

from pipedesk.exchange.dxf_tracks.entities import Hidden, Piece, Pieces, Xref
from pipedesk.exchange.dxf_tracks.strands import Curve, Line
from pipedesk.exchange.files import encoding_of, read_bytes
from pipedesk.exchange.imported import Cancelled, Watch
from pipedesk.exchange.units import dxf_unit
from pipedesk.exchange.wording import listed
from pipedesk.model import InputError, Point
from pipedesk.model.unit_names import LENGTHS

_MOST_BYTES = 200 << 20
_MOST_ENTITIES = 500_000
_DEEPEST_BLOCK = 20
_ENTITY = re.compile(rb"\n {0,2}0\r?\n[A-Z]")
_BINARY = b"AutoCAD Binary DXF"
_FEET_AND_INCHES = (3, 4)
"""The values of $LUNITS for engineering and architectural drawings, whose unit is the inch."""
BIND_XREFS = "Bind it into the drawing, or import it as a DXF file of its own."

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # or it tells the terminal of all that it mends


@dataclass
class Layer:
    is_shown: bool = True
    lines: list[tuple[Point, Point]] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    others: Counter[str] = field(default_factory=Counter)
    """What else it has, by type."""
    hidden: Counter[Hidden] = field(default_factory=Counter)
    xrefs: set[str] = field(default_factory=set)

    def add(self, piece: Piece) -> None:
        match piece:
            case Line():
                self.lines.append((piece.start.xyz, piece.end.xyz))
            case Curve():
                self.curves.append(piece)
            case Hidden():
                self.hidden[piece] += 1
            case Xref():
                self.xrefs.add(piece.path)
            case _:
                self.others[piece] += 1

    @property
    def count(self) -> int:
        return len(self.lines) + len(self.curves)


@dataclass(frozen=True, eq=False)
class Drawing:
    name: str
    layers: dict[str, Layer]
    scale: float | None
    """The mm in one of its units, if it states them."""
    is_imperial: bool
    unit_doubt: str
    """What is wrong with the unit that it states."""

    @property
    def xrefs(self) -> list[str]:
        """The other drawings that it shows, whose lines are not in its file."""
        return sorted({path for layer in self.layers.values() for path in layer.xrefs})


def read_drawing(path: Path, watch: Watch) -> Drawing:
    """Of its model space, with the blocks in it. Raises InputError."""
    raw = _whole(path.name, read_bytes(path, _MOST_BYTES))
    try:
        document = _document(raw, path.name, watch)
        _require_few_enough(path.name, document)
        layers = _layers(document, watch)
        unit = _unit_of(document, raw)
    except (InputError, Cancelled, MemoryError):
        raise
    except Exception as error:  # a damaged file makes ezdxf raise errors of every kind
        raise InputError(f"{path.name} is a damaged DXF file ({str(error)[:200]}).") from None
    drawing = Drawing(path.name, layers, *unit)
    if not any(layer.count for layer in layers.values()):
        xrefs = f" It only refers to {listed(drawing.xrefs)}. {BIND_XREFS}" if drawing.xrefs else ""
        raise InputError(f"{path.name} has no lines or polylines in its model space.{xrefs}")
    return drawing


def _unit_of(document: Document, raw: bytes) -> tuple[float | None, bool, str]:
    """As the last fields of `Drawing`."""
    is_imperial = re.search(rb"\$MEASUREMENT\s+70\s+0\s", raw[:100_000]) is not None  # ezdxf fills in its own
    try:
        stated = dxf_unit(document.units)
    except InputError as error:
        return None, is_imperial, str(error)
    if not stated and document.header.get("$LUNITS") in _FEET_AND_INCHES:
        stated = "in"
    return LENGTHS[stated] if stated else None, is_imperial, ""


def _whole(name: str, raw: bytes) -> bytes:
    """The reader mends what it can, and would take half a file for the whole."""
    if raw.startswith(b"AC10"):
        raise InputError(f"{name} is a DWG file. Save it as DXF.")
    if not raw.startswith(_BINARY):
        if (encoding := encoding_of(raw)) != "utf-8":
            raw = raw.decode(encoding, "replace").encode()
        if next(islice(_ENTITY.finditer(raw), 2 * _MOST_ENTITIES, None), None):  # the tables have their records too
            raise _too_many(name)
        raw = b"\n".join(map(bytes.rstrip, raw.removeprefix(b"\xef\xbb\xbf").lstrip().splitlines()))
        if not re.match(rb"(999 *\n.*\n *)*0+\s+SECTION", raw):
            raise InputError(f"{name} is not a DXF file.")
    if not re.search(rb"[\s\0]EOF[\s\0\x1a]*$", raw[-1000:]):
        raise InputError(f"{name} is cut short: it does not end in EOF.")
    return raw


class _Watched(io.BytesIO):
    """Tells how far the reader has come, and lets Cancel stop it."""

    def __init__(self, raw: bytes, stage: str, watch: Watch) -> None:
        super().__init__(raw)
        self._size, self._stage, self._watch, self._lines = len(raw), stage, watch, 0

    def readline(self, size: int | None = -1, /) -> bytes:
        self._lines += 1
        if self._lines % 20_000 == 0:
            self._watch.report(self._stage, 0.7 * self.tell() / self._size)
        return super().readline(size)


def _document(raw: bytes, name: str, watch: Watch) -> Document:
    if raw.startswith(_BINARY):
        return Document.load(binary_tags_loader(raw))
    return recover.read(_Watched(raw, f"Reading {name}", watch))[0]


def _too_many(name: str) -> InputError:
    return InputError(f"{name} has more than the limit of {_MOST_ENTITIES:,} entities, with its blocks.")


def _require_few_enough(name: str, document: Document) -> None:
    """Counts what the blocks would unfold to, without unfolding them."""

    @cache
    def count_in(block: str, depth: int) -> int:
        if depth > _DEEPEST_BLOCK:
            raise InputError(f"{name} has blocks within blocks more than {_DEEPEST_BLOCK} deep.")
        return sum(
            _copies_of(each) * (1 + count_in(each.dxf.name, depth + 1))
            if isinstance(each, Insert) and each.block() is not None
            else 1
            for each in document.blocks[block]
        )

    if count_in(document.modelspace().block_record_name, 0) > _MOST_ENTITIES:
        raise _too_many(name)


def _copies_of(insert: Insert) -> int:
    """ezdxf goes through every row and column, also where they are no distance apart."""
    return int(max(insert.dxf.row_count, 1) * max(insert.dxf.column_count, 1))


def _layers(document: Document, watch: Watch) -> dict[str, Layer]:
    """Layer names are the same whatever their letter case."""
    styles = {each.dxf.name.casefold(): each for each in document.layers}
    layers: dict[str, Layer] = {}
    spellings = {folded: style.dxf.name for folded, style in styles.items()}
    for written, piece in Pieces(document, watch).of(document.modelspace()):
        if (own := spellings.setdefault(written.casefold(), written)) not in layers:
            style = styles.get(own.casefold())
            layers[own] = Layer(not (style and (style.is_off() or style.is_frozen())))
        layers[own].add(piece)
    return dict(sorted(layers.items(), key=lambda each: each[0].casefold()))
