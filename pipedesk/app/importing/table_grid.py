"""The rows of a sheet, under a box for the meaning and the unit of each column."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from pipedesk.app.editors.choice_box import ChoiceBox
from pipedesk.app.text import tooltip
from pipedesk.app.theme import Theme
from pipedesk.exchange.tables.headers import Reading
from pipedesk.exchange.tables.meanings import MEANINGS
from pipedesk.exchange.tables.sheet import Sheet, column_letters
from pipedesk.exchange.tables.table import Table

NOT_USED = "Not used"
_MOST_ROWS = 200
"""Shown from the top. As many again of those further down are shown where they have a fault."""
_OUTCOME_WIDTH, _NARROWEST, _WIDEST = 38, 15, 28
"""Characters."""
_UNSEEN = "QComboBox, QComboBox::drop-down { border: none; background: transparent; }"
"""A table shows the widgets in its cells again, however they are hidden."""
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class TableGrid(QWidget):
    """Its first column says what each row comes to."""

    corrected = Signal(object)
    """The new Reading."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._reading: Reading
        self._sheet: Sheet | None = None
        self.meanings: list[QComboBox] = []
        self.units: list[QComboBox] = []
        self.choices, self.cells = QTableWidget(2, 0), QTableWidget()
        self.cells.setAccessibleName("Rows")
        self.choices.setVerticalHeaderLabels(["Means", "Unit"])
        self.choices.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.choices.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.choices.setShowGrid(False)
        self.choices.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.choices.horizontalHeader().sectionResized.connect(lambda x, _, width: self.cells.setColumnWidth(x, width))
        self.choices.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideRight)
        self.cells.horizontalHeader().hide()
        line, column = self.fontMetrics().height(), QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(1)
        for view, other, height in (self.choices, self.cells, line + 14), (self.cells, self.choices, line + 6):
            view.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
            view.setTabKeyNavigation(False)
            view.setWordWrap(False)
            view.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # so that both scroll equally far
            view.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
            view.horizontalScrollBar().valueChanged.connect(other.horizontalScrollBar().setValue)
            view.verticalHeader().setFixedWidth(self.fontMetrics().horizontalAdvance("00000") + 16)
            view.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
            view.verticalHeader().setDefaultSectionSize(height)
            view.verticalHeader().setDefaultAlignment(_RIGHT)
            column.addWidget(view)
        self.choices.setFixedHeight(3 * (line + 14))
        self.choices.horizontalHeader().setFixedHeight(line + 12)

    def show_reading(self, reading: Reading) -> None:
        self._reading = reading
        if reading.sheet is not self._sheet:
            self._sheet = reading.sheet
            self._make_columns(reading.sheet.width)
        meanings, keys = MEANINGS[reading.kind], {column: key for key, column in reading.columns.items()}
        titles = ["Read as"]
        for column, (meaning, unit) in enumerate(zip(self.meanings, self.units, strict=True)):
            heading = reading.headings[column] if column < len(reading.headings) else ""
            titles.append(f"{column_letters(column)}  {heading[:60]}")
            key = keys.get(column)
            unused = "Units" if column in reading.unit_columns.values() else NOT_USED
            _offer(meaning, [(unused, None), *((each.title, name) for name, each in meanings.items())], key)
            own = reading.units.get(column)
            units = dict.fromkeys([*meanings[key].units, *([own] if own else [])]) if key else {}
            source = reading.unit_columns.get(column)
            auto = "Auto" if source is None else f"Column {column_letters(source)}"
            _offer(unit, [(auto, None), *((each, each) for each in units)] if units else [], own)
            unit.setEnabled(bool(units))
            unit.setStyleSheet("" if units else _UNSEEN)
            needed = self.fontMetrics().horizontalAdvance(meaning.currentText()) + 2 * meaning.sizeHint().height()
            self.choices.setColumnWidth(column + 1, max(needed, self.choices.columnWidth(column + 1)))
        self.choices.setHorizontalHeaderLabels(titles)

    def show_rows(self, table: Table | None) -> None:
        """Without a table, the rows have come to nothing."""
        reading, theme = self._reading, self._theme
        faults, used = table.faults if table else {}, {*reading.columns.values(), *reading.unit_columns.values()}
        rows = range(min(len(reading.sheet.rows), reading.header.stop + _MOST_ROWS))
        shown = [*rows, *sorted(row for row in faults if row not in rows)[:_MOST_ROWS]]
        self.cells.setRowCount(len(shown))
        self.cells.setVerticalHeaderLabels([str(row + 1) for row in shown])
        for line, row in enumerate(shown):
            fault, outcome = faults.get(row), table.outcomes.get(row, "") if table else ""
            if fault:
                self._put(line, 0, f"Fault: {fault.cause}", theme.bad)
            elif table and row in table.skipped:
                self._put(line, 0, f"Skipped: {table.skipped[row]}", theme.warning)
            else:
                is_news = outcome and not outcome.startswith("Unchanged")
                self._put(
                    line, 0, "Header" if row in reading.header else outcome, theme.good if is_news else theme.muted
                )
            for column in range(len(self.meanings)):
                colour = theme.text if column in used and row >= reading.header.stop else theme.muted
                item = self._put(line, column + 1, reading.sheet.cell(row, column), colour)
                if fault and fault.column == column:
                    item.setBackground(QColor(theme.bad))
                    item.setForeground(QColor(theme.panel))
                    item.setToolTip(tooltip(fault.cause))
        if faults:
            self.cells.scrollTo(self.cells.model().index(shown.index(min(faults)), self.cells.columnAt(0)))
        for column, unit in table.decisions.items() if table else ():
            self.units[column].setItemText(0, f"Auto: {unit}")

    def _put(self, line: int, column: int, text: str, colour: str) -> QTableWidgetItem:
        item = QTableWidgetItem(text[:300])
        item.setForeground(QColor(colour))
        item.setToolTip(tooltip(text[:1000]) if len(text) > _NARROWEST else "")
        self.cells.setItem(line, column, item)
        return item

    def _make_columns(self, count: int) -> None:
        self.cells.setRowCount(0)
        self.choices.setColumnCount(0)
        for view in self.cells, self.choices:
            view.setColumnCount(count + 1)
        self.meanings, self.units = [ChoiceBox() for _ in range(count)], [ChoiceBox() for _ in range(count)]
        character, sheet = self.fontMetrics().averageCharWidth(), self._reading.sheet
        self.choices.setColumnWidth(0, _OUTCOME_WIDTH * character)
        rows = range(self._reading.header.start, min(len(sheet.rows), _MOST_ROWS))
        for column in range(count):
            for line, (boxes, name) in enumerate([(self.meanings, "Meaning"), (self.units, "Unit")]):
                boxes[column].setAccessibleName(f"{name} of column {column_letters(column)}")
                boxes[column].setMaxVisibleItems(25)
                self.choices.setCellWidget(line, column + 1, boxes[column])
            self.meanings[column].activated.connect(partial(self._take_meaning, column))
            self.units[column].activated.connect(partial(self._take_unit, column))
            longest = max((len(sheet.cell(row, column)) for row in rows), default=0)
            self.choices.setColumnWidth(column + 1, min(max(longest + 5, _NARROWEST), _WIDEST) * character)
        for column in range(count + 1):
            self.cells.setColumnWidth(column, self.choices.columnWidth(column))

    def _take_meaning(self, column: int, index: int) -> None:
        self.corrected.emit(self._reading.with_meaning(column, self.meanings[column].itemData(index)))

    def _take_unit(self, column: int, index: int) -> None:
        self.corrected.emit(self._reading.with_unit(column, self.units[column].itemData(index)))


def _offer(box: QComboBox, offers: Sequence[tuple[str, str | None]], chosen: str | None) -> None:
    box.clear()
    for text, value in offers:
        box.addItem(text, value)
    box.setCurrentIndex(max(0, box.findData(chosen)) if chosen else 0)
