"""Asks how a model comes in, and shows the size that would result."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from pipedesk.app.importing.trial_dialog import import_buttons
from pipedesk.app.parts import Parts
from pipedesk.app.text import PlainLabel, one_line
from pipedesk.editing.items import items_of
from pipedesk.editing.units import format_length
from pipedesk.exchange.imported import Options
from pipedesk.exchange.room import holds, is_within_reach
from pipedesk.exchange.surroundings.model import Model, triangles_in
from pipedesk.exchange.surroundings.placing import Placing
from pipedesk.exchange.surroundings.revision import from_same_file
from pipedesk.exchange.units import unit_name
from pipedesk.exchange.wording import counted
from pipedesk.model import InputError, Project
from pipedesk.model.values import UNITS

KEEP, GROW, FIT = "Keep it as it is", "Grow it to hold the model", "Fit it to the model"
_HOLLOW = {"Hollow if pipes belong inside": None, "Solid": False, "Hollow, as a hull": True}


class Ticks(QWidget):
    """Names to choose from, each with a count."""

    def __init__(self, counts: Mapping[str, int], ticked: set[str], changed: Callable[[], None]) -> None:
        super().__init__()
        self.list = QListWidget()
        self.rows = {name: QListWidgetItem(f"{one_line(name)[:80]} ({n:,})", self.list) for name, n in counts.items()}
        self.tick(ticked)
        self.list.itemChanged.connect(changed)
        self.list.setSpacing(2)
        self.list.setFixedHeight((self.list.sizeHintForRow(0) + 4) * min(max(len(counts), 3), 8) + 10)
        row, buttons = QHBoxLayout(self), QVBoxLayout()
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.list, 1)
        row.addLayout(buttons)
        for text, names in (("All", set(counts)), ("None", set())):
            buttons.addWidget(button := QPushButton(text, autoDefault=False))
            button.clicked.connect(lambda _=False, names=names: self.tick(names))
            button.clicked.connect(changed)
        buttons.addStretch()

    @property
    def ticked(self) -> set[str]:
        return {name for name, row in self.rows.items() if row.checkState() == Qt.CheckState.Checked}

    def tick(self, names: set[str]) -> None:
        self.list.blockSignals(True)
        for name, row in self.rows.items():
            row.setCheckState(Qt.CheckState.Checked if name in names else Qt.CheckState.Unchecked)
        self.list.blockSignals(False)


class ModelDialog(QDialog):
    def __init__(self, parts: Parts, path: Path, model: Model, *, replacing: bool = False) -> None:
        super().__init__(parts.window)
        self.setWindowTitle(f"Import {path.name}"[:80])
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        self._parts, self._model = parts, model
        self._as_read = Placing.of(path, model, Options())
        earlier = from_same_file(parts.document.project, path) if model.is_scale_guessed else []
        scale = earlier[0].scale if earlier else model.scale
        self._scales = UNITS | {unit_name(scale): scale}
        self._form = form = QFormLayout(self)
        self.units = self._choice("Drawn in", list(self._scales), unit_name(scale))
        if model.unit_doubt and not earlier:
            self.units.setPlaceholderText("Choose the unit")
            with QSignalBlocker(self.units):
                self.units.setCurrentIndex(-1)
        elif model.is_scale_guessed:
            source = "As the last time that it was imported" if earlier else "Guessed from the size"
            form.addRow("", PlainLabel(f"{source}. Check it below.", "muted"))
        self.up = self._choice("Up axis", ["Z", "Y"], model.up.upper())
        self.classes = self.storeys = None
        if model.storeys:
            classes = Counter(sorted(body.kind for body in model.bodies))
            storeys = Counter(body.storey for body in model.bodies)
            self.classes = Ticks(classes, {body.kind for body in self._as_read.bodies}, self._show)
            self.storeys = Ticks({name: storeys[name] for name in model.storeys}, set(storeys), self._show)
            form.addRow("Classes", self.classes)
            form.addRow("Storeys", self.storeys)
        self.hollow = self._choice("Closed shapes", list(_HOLLOW), next(iter(_HOLLOW)))
        form.setRowVisible(self.hollow, not replacing and any(body.mesh.closed for body in model.bodies))
        self.room = self._choice("Room", [KEEP, GROW, FIT], KEEP, self._leave_room_to_user)
        form.setRowVisible(self.room, not replacing)
        self._proposes_room = not replacing
        self.extent, self.corner, self.content = PlainLabel(), PlainLabel(), PlainLabel()
        self.reason = PlainLabel("", "bad")
        self.reason.setWordWrap(True)
        self.reason.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        for name, label in (("Size", self.extent), ("Lowest corner", self.corner), ("Chosen", self.content)):
            form.addRow(name, label)
        form.setRowVisible(self.content, not replacing)
        form.addRow(self.reason)
        buttons, self.ok = import_buttons(self)
        form.addRow(buttons)
        self._replacing = replacing
        self._show()

    @property
    def placing(self) -> Placing:
        bodies = self._model.bodies
        if self.classes and self.storeys:
            classes, storeys = self.classes.ticked, self.storeys.ticked
            bodies = tuple(body for body in bodies if body.kind in classes and body.storey in storeys)
        return replace(
            self._as_read,
            bodies=bodies,
            scale=self._scales.get(self.units.currentText(), self._model.scale),
            up=self.up.currentText().lower(),
            hollow=_HOLLOW[self.hollow.currentText()],
        )

    def _choice(self, name: str, offers: list[str], start: str, changed: Callable[[], None] | None = None) -> QComboBox:
        box = QComboBox()
        box.addItems(offers)
        box.setCurrentText(start)
        box.currentTextChanged.connect(changed or self._show)
        self._form.addRow(name, box)
        return box

    def _leave_room_to_user(self) -> None:
        self._proposes_room = False
        self._show()

    def _show(self) -> None:
        placing, unit = self.placing, self._parts.settings.unit.value
        triangles = counted(triangles_in(placing.bodies), "triangle")
        self.content.setText(f"{counted(len(placing.bodies), 'obstacle')}, {triangles}")
        try:
            if self.units.currentIndex() < 0:
                raise InputError(f"{placing.path.name}: {self._model.unit_doubt}.")
            placing.require_fit()
        except InputError as error:
            self.extent.clear()
            self.corner.clear()
            self.reason.setText(str(error))
            self.ok.setEnabled(False)
            return
        project = self._parts.document.project
        bounds = placing.bounds_in(project)
        self.extent.setText(" × ".join(format_length(round(side), unit) for side in np.ptp(bounds, axis=0).tolist()))
        self.corner.setText(", ".join(format_length(round(each), unit) for each in bounds[0].tolist()))
        fits = self._replacing or holds(project.space, bounds)
        if self._proposes_room:
            with QSignalBlocker(self.room):
                self.room.setCurrentText(KEEP if fits else _room_for(bounds, project))
        sticks_out = not fits and self.room.currentText() == KEEP
        self.reason.setText("It reaches outside the room, and pipes stay inside that." if sticks_out else "")
        self.ok.setEnabled(True)


def _room_for(bounds: NDArray[np.float64], project: Project) -> str:
    if not items_of(project):  # an empty project has no room worth keeping
        return FIT
    return GROW if is_within_reach(project.space, bounds) else KEEP
