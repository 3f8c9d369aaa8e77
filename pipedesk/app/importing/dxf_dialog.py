"""Asks which layers of a drawing are tracks, and shows the tracks that would result."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from pipedesk.app.fields import LengthField
from pipedesk.app.importing.trial_dialog import TrialDialog
from pipedesk.app.jobs import Lane
from pipedesk.app.parts import Parts
from pipedesk.app.text import PlainLabel, one_line
from pipedesk.app.theme import Theme
from pipedesk.exchange.dxf_tracks.drawing import Drawing
from pipedesk.exchange.dxf_tracks.tracks import (
    USUAL_GAP,
    Choices,
    likely_scale,
    likely_section,
    shown_layers,
    with_drawing,
)
from pipedesk.exchange.imported import Imported, Watch
from pipedesk.exchange.units import unit_name
from pipedesk.model import InputError, Project, Tracks
from pipedesk.model.values import UNITS

_State = Qt.CheckState
_SEEN_FROM_ABOVE = np.array([[1.0, 0, 0], [0, -1, 0]])
_SEEN_ASLANT = np.array([[0.87, 0.5, 0], [0.25, -0.43, -0.87]])


class TrackSketch(QWidget):
    """The tracks as lines, with a ring on each end that joins nothing."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme, self._tracks, self._old = theme, Tracks(), Tracks()
        self.setMinimumSize(360, 260)
        self.setToolTip("New tracks are blue. A ring marks an end that joins nothing.")

    def show_tracks(self, tracks: Tracks, old: Tracks) -> None:
        self._tracks, self._old = tracks, old
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        tracks, theme = self._tracks, self._theme
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.panel))
            if not tracks.edges:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            pixels = dict(zip(tracks.positions, self._pixels(), strict=True))
            old = {edge.id for edge in self._old.edges}
            for edge in tracks.edges:
                painter.setPen(QPen(QColor(theme.faded if edge.id in old else theme.accent), 1.5))
                painter.drawLine(QLineF(pixels[edge.start], pixels[edge.end]))
            painter.setPen(QPen(QColor(theme.warning), 1.5))
            for node, count in Counter(end for edge in tracks.edges for end in (edge.start, edge.end)).items():
                if count == 1:
                    painter.drawEllipse(pixels[node], 3, 3)

    def _pixels(self) -> list[QPointF]:
        places = np.array(list(self._tracks.positions.values()))
        flat = places @ (_SEEN_ASLANT if np.ptp(places[:, 2]) > 1 else _SEEN_FROM_ABOVE).T
        room = np.array([self.width(), self.height()])
        scale = ((room - 24) / np.maximum(np.ptp(flat, axis=0), 1)).min()
        return [QPointF(*each) for each in (flat - (flat.min(axis=0) + flat.max(axis=0)) / 2) * scale + room / 2]


class DxfDialog(TrialDialog[Imported]):
    def __init__(self, parts: Parts, lane: Lane, drawing: Drawing) -> None:
        super().__init__(parts, lane, f"Import tracks from {drawing.name}")
        self._drawing = drawing
        self._names = [name for name, layer in drawing.layers.items() if layer.count]
        shown = shown_layers(drawing)
        self._unit_doubt = ""
        self.units = self._unit_box(shown)
        self.gap, self.lift = self._field(USUAL_GAP, at_least=0), self._field(0.0)
        self._section_doubts: dict[str, str] = {}
        self.sections = {name: self._section_fields(name) for name in self._names}
        self.ticks = {name: QTableWidgetItem(one_line(name)) for name in self._names}
        self.layers = self._layer_table()
        self.sketch = TrackSketch(parts.theme)
        self._lay_out()
        self.units.activated.connect(self.try_again)
        self.layers.itemChanged.connect(self.try_again)
        self._tick(shown)

    def trial(self) -> Callable[[Project, Watch], Imported]:
        sections = {
            name: (width.value or 0.0, height.value or 0.0)
            for name, (width, height) in self.sections.items()
            if self.ticks[name].checkState() == _State.Checked
        }
        choices = Choices(sections, self.units.currentData(), self.gap.value or 0.0, self.lift.value or 0.0)
        doubts = [self._unit_doubt] * (self.units.currentIndex() < 0)
        doubts += [self._section_doubts[name] for name, sides in sections.items() if not all(sides)]
        drawing = self._drawing

        def work(project: Project, watch: Watch) -> Imported:
            if doubts:
                raise InputError(doubts[0])
            return with_drawing(project, drawing, choices, watch)

        return work

    def show_answer(self) -> None:
        old = self.parts.document.settled.tracks
        self.sketch.show_tracks(self.answer.project.tracks if self.answer else Tracks(), old)
        self.notes.setPlainText("\n".join(self.answer.notes) if self.answer else "")

    def _unit_box(self, layers: list[str]) -> QComboBox:
        """It is left empty where the user has to choose."""
        box = QComboBox(placeholderText="Choose the unit")
        for name, millimetres in UNITS.items():
            box.addItem(name, millimetres)
        try:
            scale = likely_scale(self._drawing, layers)
        except InputError as error:
            self._unit_doubt = str(error)
            return box
        if scale not in UNITS.values():
            box.addItem(unit_name(scale), scale)
        box.setCurrentIndex(box.findData(scale))
        return box

    def _section_fields(self, layer: str) -> list[LengthField]:
        """They too are left empty where the layer's name leaves a doubt."""
        try:
            return [self._field(side, more_than=0) for side in likely_section(self._drawing, layer)]
        except InputError as error:
            self._section_doubts[layer] = f"{error} Or type its width and height here."
            return [self._field(None, more_than=0) for _ in range(2)]

    def _field(self, value: float | None, **limits: float) -> LengthField:
        def apply(length: float) -> None:
            field.value = length  # the field would take it only afterwards
            self.try_again()

        field = LengthField(self.parts.theme, lambda: self.parts.settings.unit.value, apply, **limits)
        field.set_value(value)
        return field

    def _tick(self, names: list[str]) -> None:
        self.layers.blockSignals(True)
        for name, item in self.ticks.items():
            item.setCheckState(_State.Checked if name in names else _State.Unchecked)
        self.layers.blockSignals(False)
        self.try_again()

    def _layer_table(self) -> QTableWidget:
        table = QTableWidget(len(self._names), 4)
        table.setAccessibleName("Layers")
        table.setHorizontalHeaderLabels(["Layer", "Lines", "Width", "Height"])
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        table.setTabKeyNavigation(False)
        table.setWordWrap(False)
        table.verticalHeader().hide()
        table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        table.horizontalHeader().setDefaultSectionSize(11 * self.fontMetrics().averageCharWidth())
        table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        table.setMinimumWidth(60 * self.fontMetrics().averageCharWidth())
        for row, name in enumerate(self._names):
            table.setItem(row, 0, self.ticks[name])
            table.setItem(row, 1, QTableWidgetItem(f"{self._drawing.layers[name].count:,}"))
            for column, (field, side) in enumerate(zip(self.sections[name], ("Width", "Height"), strict=True), 2):
                field.setAccessibleName(f"{side} of {name}")
                table.setCellWidget(row, column, field)
        return table

    def _lay_out(self) -> None:
        column, row, form, buttons = QVBoxLayout(self), QHBoxLayout(), QFormLayout(), QHBoxLayout()
        for text, names in ("&All", self._names), ("&None", []):
            buttons.addWidget(button := QPushButton(text, autoDefault=False))
            button.clicked.connect(lambda _=False, names=names: self._tick(names))
        buttons.addStretch()
        form.addRow(self.layers)
        form.addRow(buttons)
        form.addRow("&Drawn in", self.units)
        if not self._drawing.scale and not self._unit_doubt:
            form.addRow("", PlainLabel("The file states no unit. Check the size below.", "muted"))
        form.addRow("&Join ends within", self.gap)
        form.addRow("&Raise by", self.lift)
        row.addLayout(form)
        row.addWidget(self.sketch, 1)
        column.addLayout(row, 1)
        for widget in self.notes, self.reason, self.buttons:
            column.addWidget(widget)
        self.resize(900, 560)
