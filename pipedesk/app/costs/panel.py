"""The Cost panel: how the last run went, and what each service's cost is made of."""

import time
from collections.abc import Mapping
from typing import NamedTuple

from PySide6.QtWidgets import QVBoxLayout, QWidget

from pipedesk.app.costs.plot import CostPlot, Reading
from pipedesk.app.layout import Layout, ServiceLayout, Standing
from pipedesk.app.panels.lazy_dock import LazyDock
from pipedesk.app.panels.table import Cell, Column, ItemTable
from pipedesk.app.parts import Parts
from pipedesk.app.scene.colouring import Colouring
from pipedesk.app.text import LineLabel, amount
from pipedesk.checking.cost import route_terms
from pipedesk.exchange.wording import COST_TERMS
from pipedesk.model import Project, Result
from pipedesk.model.results import gap_above

_COLUMNS = (
    Column("Service"),
    *(Column(title, is_number=True, on_right=True) for title in ("Total", *COST_TERMS.values())),
)
_NO_RUN = "Route to see how far from the best the layout is."
_PRICED = (Standing.ROUTED, Standing.STALE, Standing.PREVIEW)


class _Row(NamedTuple):
    source: ServiceLayout
    terms: Mapping[str, float]
    cells: tuple[Cell, ...]


class CostPanel(LazyDock):
    def __init__(self, parts: Parts) -> None:
        super().__init__("Cost", content := QWidget())
        self._parts = parts
        self.verdict, self.plot = LineLabel(style="muted"), CostPlot(parts.theme)
        self.table = ItemTable("service", _COLUMNS, parts.selection)
        self.table.setAccessibleName("Cost by term")
        self.verdict.setContentsMargins(8, 4, 8, 4)
        column = QVBoxLayout(content)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self.verdict, self.plot, self.table):
            column.addWidget(widget)
        self._readings: list[Reading] = []
        self._started: float | None = None
        self._plotted: Result | None = None
        """The run that the readings are of, once it has ended."""
        self._rows: Mapping[str, _Row] = {}
        self._colouring = parts.view.scene.colouring
        self._lane = parts.jobs.lane(follows=parts.document)
        parts.router.changed.connect(self._hear)
        for signal in (parts.review.steadied, self.sight_changed):
            signal.connect(self._show)
        for signal in (parts.view.scene.shown, parts.view.scene.recoloured):
            signal.connect(self._follow_colours)

    def _hear(self) -> None:
        progress, result = self._parts.router.progress, self._parts.document.result
        if progress and self._started is None:
            self._started, self._readings, self._plotted = time.monotonic(), [], None
        elif progress and self._started is not None:
            if not progress.fraction:  # it is still being compiled
                self._started = time.monotonic()
            if progress.cost is not None:
                self._readings.append(Reading(time.monotonic() - self._started, progress.cost, progress.lower_bound))
        elif self._started is not None:
            if result and result.cost and result.status in ("optimal", "feasible"):
                self._readings.append(Reading(time.monotonic() - self._started, result.cost, result.lower_bound))
            self._started, self._plotted = None, result
        if self.is_in_sight:
            self._show_run()

    def _follow_colours(self) -> None:
        if self.is_in_sight and self._parts.view.scene.colouring != self._colouring:
            self._show()

    def _show(self) -> None:
        if self.is_in_sight:
            self._show_run()
            layout, known = self._parts.review.layout, self._rows
            self._colouring = colouring = self._parts.view.scene.colouring
            self._lane.start(lambda _: _rows_of(layout, colouring, known), self._show_terms)

    def _show_run(self) -> None:
        router, result = self._parts.router, self._parts.review.layout.result
        is_current = router.busy or (result is not None and result is self._plotted)
        readings = self._readings if is_current else []
        self.plot.setVisible(router.busy or bool(readings))
        self.plot.show_readings(readings)
        if router.busy:
            figures = readings[-1][1:] if readings else (None, None)
            self.verdict.setText(f"{router.method}  ·  {_gap_text(*figures) if readings else 'no whole layout yet'}")
        elif result:
            self.verdict.setText(f"{result.method}  ·  {result.seconds:.1f} s  ·  {_verdict_on(result)}")
        else:
            self.verdict.setText(_NO_RUN)

    def _show_terms(self, rows: Mapping[str, _Row]) -> None:
        self._rows = rows
        self.table.show_rows({name: row.cells for name, row in rows.items()})
        for column, term in enumerate(COST_TERMS, len(_COLUMNS) - len(COST_TERMS)):
            self.table.setColumnHidden(column, not any(row.terms[term] for row in rows.values()))
        self.remark(amount(sum(sum(row.terms.values()) for row in rows.values())) if rows else "")


def _rows_of(layout: Layout, colouring: Colouring, known: Mapping[str, _Row]) -> dict[str, _Row]:
    """In the background, since a change of the weights prices every route again."""
    rows = {}
    for name, each in layout.services.items():
        was, title = known.get(name), Cell(name, swatch=colouring.of(name))
        is_awaited = each.standing is Standing.UNCHECKED  # its row would otherwise go and come back with every check
        if was and (was.source is each or (is_awaited and was.source.route is each.route)):
            rows[name] = was._replace(cells=(title, *was.cells[1:]))
        elif each.pipe and each.standing in _PRICED:
            rows[name] = _row(layout.project, each, title)
    return rows


def _row(project: Project, shown: ServiceLayout, title: Cell) -> _Row:
    assert shown.route is not None
    terms = route_terms(project, shown.service, shown.route)
    values = (sum(terms.values()), *(terms[term] for term in COST_TERMS))
    figures = (Cell(amount(value) if value else "", value) for value in values)
    return _Row(shown, terms, (title, *figures))


def _verdict_on(result: Result) -> str:
    is_whole = all(route.routed for route in result.services)
    return _gap_text(result.cost, result.lower_bound) if is_whole else "not everything is routed"


def _gap_text(cost: float | None, bound: float | None) -> str:
    if not (cost and bound):
        return "no lower bound is known"
    return "proved the best" if cost <= bound else f"at most {gap_above(cost, bound)} above the best"
