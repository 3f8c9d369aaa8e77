"""The Runs panel. It lists the selected services, or with none selected those that are sized by flow."""

import math
from itertools import pairwise

from PySide6.QtCore import QEvent, QModelIndex, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QStackedWidget

from pipedesk.app.drawing.preview import Dot, Label, Lines, Preview, Shape
from pipedesk.app.layout import Standing
from pipedesk.app.networks.run_rows import COLUMNS, cells_of
from pipedesk.app.panels.lazy_dock import LazyDock
from pipedesk.app.panels.table import CellTable
from pipedesk.app.parts import Parts
from pipedesk.app.text import PlainLabel, amount
from pipedesk.editing.properties.line_list import to_text
from pipedesk.editing.units import format_long_length
from pipedesk.exchange.runs import outward
from pipedesk.exchange.wording import counted
from pipedesk.model import Run
from pipedesk.routing.sizing import is_outdated

_Keys = QKeySequence.StandardKey
_MOST_NAMED = 3
"""With more runs than this marked in the scene, their ends are not named."""
_CLOSE_UP = 6
"""Diameters that are shown above and below a node."""


class RunsPanel(LazyDock):
    def __init__(self, parts: Parts) -> None:
        self._pages = QStackedWidget()
        super().__init__("Runs", self._pages)
        self._parts = parts
        self._runs: dict[str, tuple[str, str, Run]] = {}
        self._listed: object = None
        self._is_outdated = False
        self.table, self.nothing = CellTable(COLUMNS), PlainLabel(style="empty")
        self.table.setAccessibleName("Runs")
        self.nothing.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages.addWidget(self.nothing)
        self._pages.addWidget(self.table)
        self.marks = Preview(parts.view.viewport.canvas, parts.view.camera, parts.theme)
        self.table.selectionModel().selectionChanged.connect(self._mark)
        self.table.doubleClicked.connect(self._zoom)
        self.table.installEventFilter(self)
        for signal in (parts.review.steadied, parts.selection.changed, parts.settings.unit.changed):
            signal.connect(self._show)
        for signal in (self.sight_changed, parts.view.scene.shown, parts.view.scene.recoloured):
            signal.connect(self._show)

    def copy(self) -> None:
        """The selected rows, or else all, under their headings and with plain numbers, as a spreadsheet wants them."""
        rows = self.table.texts(self.table.selected_ids() or None)
        plain = ([x.replace(",", "") if c.is_number else x for c, x in zip(COLUMNS, row, strict=True)] for row in rows)
        QApplication.clipboard().setText(to_text([[column.title for column in COLUMNS], *plain]))
        self._parts.status.remark(f"Copied {counted(len(rows), 'run')}.")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Ctrl+C and Ctrl+A mean the rows here, and not the services."""
        if isinstance(event, QKeyEvent) and (event.matches(_Keys.Copy) or event.matches(_Keys.SelectAll)):
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                (self.copy if event.matches(_Keys.Copy) else self.table.selectAll)()
            return True
        return False

    def _show(self) -> None:
        if not self.is_in_sight:
            self.table.clearSelection()
            return
        layout, unit = self._parts.review.layout, self._parts.settings.unit.value
        chosen = self._parts.selection.ids("service") or [x.id for x in layout.project.services if x.sizing]
        shown = [
            (layout.services[name], layout.routes_on_show[name]) for name in chosen if name in layout.routes_on_show
        ]
        colouring = self._parts.view.scene.colouring
        if (listed := (unit, colouring, [(each.service, route) for each, route in shown])) != self._listed:
            self._listed, self._runs, rows = listed, {}, {}
            for each, route in shown:
                for number, (near, far, run) in enumerate(outward(each.service, route)):
                    self._runs[name := f"{number} {route.id}"] = near, far, run
                    rows[name] = cells_of(each.service, colouring.of(route.id, run.diameter), near, far, run, unit)
            self._is_outdated = any(is_outdated(each.service, route) for each, route in shown)
            self.table.show_rows(rows)
            self._mark()
        self._pages.setCurrentWidget(self.table if shown else self.nothing)
        waiting = "Routing…" if layout.under_way else "" if layout.plan else "Press F5 to route, or F7 to plan."
        self.nothing.setText(waiting if chosen else "Select a service to list its runs.")
        is_broken = layout.plan is None and any(each.standing is Standing.BROKEN for each, _ in shown)
        state = "out of date: route again" if is_broken or self._is_outdated else "the plan" if layout.plan else ""
        self.remark("  ·  ".join(filter(None, [*self._totals(unit), state])))

    def _totals(self, unit: str) -> list[str]:
        runs = [run for _, _, run in self._runs.values()]
        price = math.fsum(run.whole_price or 0.0 for run in runs)
        length = format_long_length(math.fsum(run.length for run in runs), unit)
        return [f"{len(runs):,}", length, f"price {amount(price)}" if price else ""] if runs else []

    def _selected(self) -> list[tuple[str, str, Run]]:
        return [self._runs[name] for name in self.table.selected_ids() if name in self._runs]

    def _mark(self) -> None:
        selected, ink = self._selected(), self._parts.theme.text
        named = {text for _, text, _, _ in self._parts.view.labels.placed()} if selected else set()
        shapes: list[Shape] = [Lines(list(pairwise(run.points)), ink, 3) for _, _, run in selected]
        for _, _, run in selected if len(selected) <= _MOST_NAMED else ():
            for name, at in (run.start, run.points[0]), (run.end, run.points[-1]):
                shapes += [Dot(at, ink, 5)] if name in named else [Dot(at, ink, 5), Label(at, name, ink)]
        self.marks.display(shapes)

    def _zoom(self, cell: QModelIndex) -> None:
        """To the node that the cell names, or else to the whole run."""
        near, far, run = self._runs[self.table.id_at(cell.row())]
        if node := {"From": near, "To": far}.get(COLUMNS[cell.column()].title):
            self._parts.view.camera.close_in(run.points[0 if node == run.start else -1], _CLOSE_UP * run.diameter)
        else:
            self._parts.view.fit_points(run.points)
