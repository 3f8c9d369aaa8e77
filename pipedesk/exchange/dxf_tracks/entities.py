"""What a drawing shows: its entities as lines and arcs, with the blocks unfolded and what is hidden told apart."""

import math
from collections.abc import Iterable, Iterator
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

from ezdxf.document import Drawing as Document
from ezdxf.entities.arc import Arc
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.entities.ellipse import Ellipse
from ezdxf.entities.insert import Insert
from ezdxf.entities.line import Line as DXFLine
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.entities.polyline import Polyline
from ezdxf.layouts.blocklayout import BlockLayout
from ezdxf.math import arc_angle_span_deg
from ezdxf.xclip import XClip

from pipedesk.exchange.dxf_tracks.strands import Clip, Curve, Line
from pipedesk.exchange.imported import Watch


class Hidden(Enum):
    """In place of a line that the drawing does not show."""

    INVISIBLE = "marked as invisible"
    CLIPPED = "clipped out of its block"


class Xref(NamedTuple):
    path: str


Piece = Line | Curve | Hidden | Xref | str
"""Text is the type of an entity that is no line."""


class Pieces:
    def __init__(self, document: Document, watch: Watch) -> None:
        self._frozen = {each.dxf.name.casefold() for each in document.layers if each.is_frozen()}
        self._blocks: dict[str, list[tuple[str, Piece]]] = {}
        self._watch, self._count = watch, 0

    def of(self, entities: Iterable[DXFGraphic]) -> Iterator[tuple[str, Piece]]:
        """Each with its layer."""
        for entity in entities:
            layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
            is_invisible = entity.dxf.is_supported("invisible") and entity.dxf.invisible
            if isinstance(entity, Insert) and (block := entity.block()) is not None:
                pieces = self._inserted(entity, block, layer)
            else:
                pieces = ((layer, piece) for piece in _pieces_of(entity))
            for own, piece in pieces:
                if self._count % 2000 == 0:
                    self._watch.report("Gathering the lines", 0.8)
                self._count += 1
                yield own, Hidden.INVISIBLE if is_invisible and isinstance(piece, Line | Curve) else piece

    def _inserted(self, insert: Insert, block: BlockLayout, layer: str) -> Iterator[tuple[str, Piece]]:
        """What a block has on layer 0 is on the layer that it is inserted on. So is all of it, if that is frozen."""
        if block.block is not None and (block.block.is_xref or block.block.is_xref_overlay) and not len(block):
            yield layer, Xref(block.block.dxf.get("xref_path") or block.name)
        if block.name not in self._blocks:
            self._blocks[block.name] = list(self.of(block))
        clip, is_frozen = _clip_of(insert), layer.casefold() in self._frozen
        shown = [
            (layer if own == "0" or is_frozen else own, piece)
            for own, whole in self._blocks[block.name]
            for piece in _clipped(whole, clip)
        ]
        for each in insert.multi_insert() if insert.mcount > 1 else [insert]:
            matrix = each.matrix44()
            for own, piece in shown:
                yield own, piece.transformed(matrix) if isinstance(piece, Line | Curve) else piece


def _clip_of(insert: Insert) -> Clip | None:
    """In the block's coordinates."""
    if not (clip := XClip(insert)).is_clipping_enabled:
        return None
    path = clip.get_block_clipping_path()
    return Clip(polygon, path.is_inverted_clip) if len(polygon := path.inner_polygon()) > 2 else None


def _clipped(piece: Piece, clip: Clip | None) -> list[Piece]:
    if clip and isinstance(piece, Line | Curve):
        return [*clip.shown_of(piece)] or [Hidden.CLIPPED]
    return [piece]


def _pieces_of(entity: DXFGraphic) -> Iterator[Piece]:
    if isinstance(entity, DXFLine):
        yield Line(entity.dxf.start, entity.dxf.end)
    elif isinstance(entity, Arc) and entity.dxf.radius:
        span = math.radians(arc_angle_span_deg(entity.dxf.start_angle, entity.dxf.end_angle))
        frame = entity.ocs()
        spoke = entity.start_point - (centre := frame.to_wcs(entity.dxf.center))
        yield Curve(centre, spoke, frame.uz.cross(spoke), span)
    elif isinstance(entity, Ellipse) and 0 < (span := entity.construction_tool().param_span) < math.tau - 1e-6:
        start = entity.dxf.start_param  # a fillet is one of these once its stretched block has been exploded
        yield Curve(entity.dxf.center, entity.dxf.major_axis, entity.minor_axis, 1).between(start, start + span)
    elif isinstance(entity, Polyline) and entity.is_3d_polyline:
        points = [each.dxf.location for each in entity.vertices if not each.dxf.flags & each.SPLINE_FRAME_CONTROL_POINT]
        yield from (Line(*ends) for ends in pairwise(points + points[:1] * entity.is_closed))
    elif isinstance(entity, LWPolyline) or (isinstance(entity, Polyline) and entity.is_2d_polyline):
        for stretch in entity.virtual_entities():
            yield from _pieces_of(stretch)
    elif entity.dxftype() != "ATTDEF":  # which is only a block's template for a text
        yield "POLYMESH" if isinstance(entity, Polyline) else entity.dxftype()
