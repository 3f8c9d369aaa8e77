"""Turns the bodies of IFC elements into triangles, with boxes for what cannot be built."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import ifcopenshell.geom
import numpy as np

from pipedesk.exchange.imported import Watch
from pipedesk.exchange.mesh_cleaning import require_few_enough
from pipedesk.exchange.mesh_file import welded
from pipedesk.exchange.surroundings.ifc.boxes import stand_ins
from pipedesk.exchange.surroundings.ifc.elements import Entity
from pipedesk.exchange.surroundings.ifc.fillets import replace_filleted_sweeps
from pipedesk.exchange.surroundings.ifc.grids import replace_grid_placements
from pipedesk.exchange.surroundings.ifc.shapes import DAMAGE, items_in, mesher_settings, swap
from pipedesk.model import Mesh
from pipedesk.model.mesh import MOST_TRIANGLES

_MOST_READ = 4 * MOST_TRIANGLES
"""More than a project takes, since the filter may leave most of them out."""
_BOX = 4
_RANKS = {"body": 0, "body-fallback": 1, "facetation": 1, "reference": 3, "surface": 3, "box": _BOX}
"""Of an element's representations, by their identifiers. The lowest counts, and one of another name ranks 2."""
_NO_BODY = {"annotation", "axis", "clearance", "cog", "footprint", "lighting", "plan", "profile", "surveypoints"}
_NO_SURFACE = ("IfcCurve", "IfcPoint", "IfcGeometricSet", "IfcTextLiteral", "IfcAnnotationFillArea", "IfcPlacement")


class _Built(NamedTuple):
    mesh: Mesh | None
    items: set[int]
    """The numbers of those that gave it faces."""


class Meshes:
    """Of these elements, each known by its number. The file is changed on the way."""

    def __init__(self, file: Entity, elements: Sequence[Entity], metres: float, watch: Watch) -> None:
        self._file, self._metres = file, metres
        self._stand_ins: dict[int, list[Entity]] = {}
        self.boxed: set[int] = set()
        """Those that are a box, wholly or in part."""
        self.incomplete: set[int] = set()
        """Those with an item of which even the extent is lost."""
        replace_grid_placements(file, metres)
        replace_filleted_sweeps(file, metres)
        bounding_boxes = [_keep_only_body(file, element) for element in elements]
        built = dict(_built(file, elements, metres, watch))
        # The mesher drops an item without a word, also one of many. All are found before any is replaced.
        failed = [_items_not_in(element, built.get(element.id())) for element in elements]
        for element, items, boxes in zip(elements, failed, bounding_boxes, strict=True):
            if items:
                watch.report("Turning elements into triangles", 1)
                self._mend(element, items, boxes)
        again = _built(file, [each for each in elements if each.id() in self.boxed], metres, Watch(cancel=watch.cancel))
        self.by_element = {number: each.mesh for number, each in (*built.items(), *again) if each.mesh}
        """In the file's unit."""

    def _mend(self, element: Entity, failed: list[Entity], bounding_boxes: list[Entity]) -> None:
        """An item that builds on its own was only cut away by an opening, and stands in for itself."""
        found = [self._replaced(item) for item in failed]
        if any(new and new != [item] for item, new in zip(failed, found, strict=True)):
            self.boxed.add(element.id())
        if all(found):
            return
        if whole := [box for each in bounding_boxes for box in self._replaced(each)]:
            _give_body(self._file, element, element.Representation.Representations[0].ContextOfItems, whole)
            self.boxed.add(element.id())
        else:
            self.incomplete.add(element.id())

    def _replaced(self, item: Entity) -> list[Entity]:
        """Once, since elements of one type share their items."""
        if item.id() not in self._stand_ins:
            self._stand_ins[item.id()] = found = stand_ins(self._file, item, self._metres)
            if found:
                swap(self._file, item, found)
        return self._stand_ins[item.id()]


def _give_body(file: Entity, element: Entity, context: Entity, items: list[Entity]) -> None:
    shape = file.create_entity("IfcShapeRepresentation", context, "Body", None, items)
    element.Representation = file.create_entity("IfcProductDefinitionShape", None, None, [shape])


def _keep_only_body(file: Entity, element: Entity) -> list[Entity]:
    """The mesher would build a clearance zone as readily as the body. Returns the bounding boxes that it had."""
    with suppress(*DAMAGE):
        shapes = [each for each in element.Representation.Representations if each.is_a("IfcShapeRepresentation")]
        ranks = {each.id(): rank for each in shapes if (rank := _rank_of(each))}
        best = [each for each in shapes if each.id() in ranks and ranks[each.id()] == min(ranks.values())]
        if not best:
            element.Representation = None
        elif len(element.Representation.Representations) > 1:
            _give_body(file, element, best[0].ContextOfItems, [item for each in best for item in each.Items])
        return [item for each in shapes for item in each.Items if item.is_a("IfcBoundingBox")]
    return []


def _rank_of(shape: Entity) -> tuple[int, bool] | None:
    """None if it is no body. One that is meant for a plan or a section ranks after its like."""
    context = shape.ContextOfItems
    name = str(shape.RepresentationIdentifier or getattr(context, "ContextIdentifier", "")).casefold()
    if name in _NO_BODY or not any(map(_has_surface, items_in(shape.Items))):
        return None
    view = getattr(context, "TargetView", None) or "MODEL_VIEW"
    is_drawing = view != "MODEL_VIEW" or getattr(context, "ContextType", None) == "Plan"
    return _BOX if shape.RepresentationType == "BoundingBox" else _RANKS.get(name, 2), is_drawing


def _has_surface(item: Entity) -> bool:
    return not any(map(item.is_a, _NO_SURFACE))


def _built(file: Entity, elements: Sequence[Entity], metres: float, watch: Watch) -> Iterator[tuple[int, _Built]]:
    if not (elements := [element for element in elements if element.Representation]):
        return
    shapes = ifcopenshell.geom.iterator(mesher_settings(), file, os.cpu_count() or 1, include=elements)
    watch.report("Turning elements into triangles", 0.1)
    done = triangles = 0
    more = shapes.initialize()
    while more:
        shape = shapes.get()
        faces = np.frombuffer(shape.geometry.faces_buffer, np.int32).reshape(-1, 3)
        triangles += len(faces)
        require_few_enough(triangles, _MOST_READ)
        # Placed here, so that elements of one type are meshed once, and near the origin.
        matrix = np.reshape(shape.transformation.matrix, (4, 4))
        vertices = (
            np.frombuffer(shape.geometry.verts_buffer, np.float64).reshape(-1, 3) @ matrix[:3, :3] + matrix[3, :3]
        )
        yield shape.id, _Built(welded(vertices.round(8) / metres, faces), set(shape.geometry.item_ids))
        done += 1
        watch.report("Turning elements into triangles", 0.1 + 0.9 * min(done / len(elements), 1))
        more = shapes.next()


def _items_not_in(element: Entity, built: _Built | None) -> list[Entity]:
    def is_built(item: Entity) -> bool:
        shells = getattr(item, "FbsmFaces", None) or getattr(item, "SbsmBoundary", None) or ()
        return built is not None and any(each.id() in built.items for each in (item, *shells))

    with suppress(*DAMAGE):
        items = items_in(item for shape in element.Representation.Representations for item in shape.Items)
        return [item for item in items if _has_surface(item) and not is_built(item)]
    return []
