"""Brings a model in as obstacles, or in place of one."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pipedesk.app.importing.importer import Importer
from pipedesk.app.importing.model_dialog import GROW, KEEP, ModelDialog
from pipedesk.editing.items import Item, items_of
from pipedesk.editing.meshes import with_mesh_replaced
from pipedesk.exchange.imported import Imported, Watch
from pipedesk.exchange.room import remarks_on_room, with_room_fitted, with_room_grown
from pipedesk.exchange.surroundings.model import Model
from pipedesk.exchange.surroundings.placing import Placing, with_bodies
from pipedesk.exchange.surroundings.reading import READERS, missing_for, read_model
from pipedesk.model import MeshObstacle, Project


class ModelImport:
    def __init__(self, importer: Importer) -> None:
        self._importer, self._parts = importer, importer.parts
        self._parts.files.importers |= dict.fromkeys(READERS, self.read)
        add = self._parts.registry.add
        self.replace = add("Replace Mes&h…", self._choose_replacement, when=self._selected, menu="Edit/project")
        if mend := missing_for(".ifc") or missing_for(".step"):
            explain = partial(self._parts.dialogs.inform, "IFC and STEP", mend)
            add('For IFC and STEP: pip install ".[cad]"', explain, menu="File/import")

    def read(self, path: Path, replaced: Item | None = None) -> None:
        self._importer.read(path, partial(_read, path), partial(self._ask, path, replaced))

    def _selected(self) -> Item | None:
        items = self._parts.selection.items
        is_mesh = len(items) == 1 and isinstance(items_of(self._parts.document.project).get(items[0]), MeshObstacle)
        return items[0] if is_mesh else None

    def _choose_replacement(self) -> None:
        if path := self._importer.choose("Replace Mesh", list(READERS)):
            self.read(path, self._selected())

    def _ask(self, path: Path, replaced: Item | None, model: Model) -> None:
        self._parts.toolbox.put_down()
        dialog = ModelDialog(self._parts, path, model, replacing=replaced is not None)
        dialog.accepted.connect(lambda: self._place(dialog.placing, dialog.room.currentText(), replaced))
        dialog.open()

    def _place(self, placing: Placing, room: str, replaced: Item | None) -> None:
        before = self._parts.document.settled

        def work(_: Watch) -> Imported:
            if replaced and isinstance(items_of(before).get(replaced), MeshObstacle):
                return _replaced(before, replaced.id, placing)
            return _added(before, placing, room)

        def take(imported: Imported) -> None:
            if self._parts.document.settled is not before:  # a routing run has ended meanwhile
                self._place(placing, room, replaced)
                return
            self._importer.finish(f"Import {placing.path.name}", imported, warns=len(imported.notes) > 1)
            if not replaced:
                self._point_out(imported.project, len(before.obstacles), placing.bounds_in(before))

        self._importer.read(placing.path, work, take)

    def _point_out(self, project: Project, first_new: int, bounds: NDArray[np.float64]) -> None:
        """A model stays where its file has it, which may be far from the room."""
        added = project.obstacles[first_new:]
        self._parts.selection.set([Item("obstacle", added[0].id)] if len(added) == 1 else [])
        (low, high), room = bounds, project.space
        self._parts.view.camera.fit(np.minimum(low, room.min), np.maximum(high, room.max))


def _read(path: Path, watch: Watch) -> Model:
    model = read_model(path, watch)
    for body in model.bodies:  # the dialog asks, and would keep the window waiting
        _ = body.bounds, body.mesh.closed
    return model


def _added(project: Project, placing: Placing, room: str) -> Imported:
    imported = with_bodies(project, placing)
    after = imported.project
    if room != KEEP:
        after = with_room_grown(after, project) if room == GROW else with_room_fitted(after)
    return replace(imported, project=after, notes=(*imported.notes, *remarks_on_room(after, project)))


def _replaced(project: Project, name: str, placing: Placing) -> Imported:
    placing = placing.readied_for(project)
    mesh, file = placing.as_one_mesh(), placing.path.name
    after = with_mesh_replaced(project, name, mesh, file, placing.scale, placing.rotation)
    return Imported(after, (f"{name} now has the mesh of {file}.", *placing.model.notes), placing.model.skipped)
