"""Shows how a table is read, and lets the user correct that."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QSpinBox, QVBoxLayout, QWidget

from pipedesk.app.importing.table_grid import TableGrid
from pipedesk.app.importing.trial_dialog import TrialDialog
from pipedesk.app.jobs import Lane
from pipedesk.app.parts import Parts
from pipedesk.app.text import PlainLabel, one_line
from pipedesk.exchange.code_pages import ENCODINGS
from pipedesk.exchange.imported import Imported, Watch
from pipedesk.exchange.tables.headers import Reading, recognised
from pipedesk.exchange.tables.importing import Outcome, applied, first_reading
from pipedesk.exchange.tables.meanings import KINDS
from pipedesk.exchange.tables.text import require_legible, sheet_of_bytes
from pipedesk.exchange.wording import counted
from pipedesk.model import InputError, Project

LEFT_OUT = "Nothing to import"
_DECIMAL_MARKS = {"Auto": None, "Point": ".", "Comma": ","}


class TableDialog(TrialDialog[Outcome]):
    def __init__(self, parts: Parts, lane: Lane, name: str, readings: Sequence[Reading]) -> None:
        super().__init__(parts, lane, f"Import {name}")
        self._readings = list(readings)
        self._is_first_answer = True
        self._taken = {number for number, reading in enumerate(readings) if not reading.missing}
        self._taken = self._taken or {max(range(len(readings)), key=lambda number: len(readings[number].columns))}
        self.sheet, self.kind, self.decimal_mark, self.first_row = QComboBox(), QComboBox(), QComboBox(), QSpinBox()
        self.sheet.addItems([one_line(reading.sheet.name) for reading in readings])
        self.sheet.setCurrentIndex(min(self._taken))
        for kind, title in [*KINDS.items(), *([(None, LEFT_OUT)] if len(readings) > 1 else [])]:
            self.kind.addItem(title, kind)
        self.decimal_mark.addItems(list(_DECIMAL_MARKS))
        self.encoding, self._encoding_in_use = QComboBox(), 0
        self.encoding.addItem("Auto", None)
        for encoding, title in ENCODINGS.items():
            self.encoding.addItem(title if encoding.startswith("utf") else f"{title} ({encoding})", encoding)
        self.encoding.activated.connect(self._take_encoding)
        self.first_row.setKeyboardTracking(False)
        self.grid = TableGrid(parts.theme)
        self.leave_out = QCheckBox()
        self.leave_out.hide()
        self._lay_out(has_sheets=len(readings) > 1)
        self.sheet.activated.connect(self._show_sheet)
        self.kind.activated.connect(self._take_kind)
        self.first_row.valueChanged.connect(self._take_first_row)
        self.decimal_mark.textActivated.connect(
            lambda text: self._correct(replace(self._reading, decimal_mark=_DECIMAL_MARKS[text]))
        )
        self.grid.corrected.connect(self._correct)
        self.leave_out.toggled.connect(self._offer_import)
        self._show_sheet()
        self.try_again()

    @property
    def imported(self) -> Imported:
        assert self.answer is not None
        others = (each.sheet.name for number, each in enumerate(self._readings) if number not in self._taken)
        skipped = (*self.answer.faults, *self.answer.skipped, *(f'Sheet "{name}": not chosen.' for name in others))
        return Imported(self.answer.project, self.answer.notes, skipped)

    def trial(self) -> Callable[[Project, Watch], Outcome]:
        readings = [self._readings[number] for number in sorted(self._taken)]
        has_sheets = len(self._readings) > 1

        def work(project: Project, watch: Watch) -> Outcome:
            if not readings:
                raise InputError("Say what at least one sheet holds.")
            for reading in readings:
                require_legible(reading)
                if reading.missing:
                    place = f' of the sheet "{reading.sheet.name}"' if has_sheets else ""
                    raise InputError(f"Choose the column{place} for: {', '.join(reading.missing)}.")
            return applied(project, readings, None, watch)

        return work

    def show_answer(self) -> None:
        faults = self.answer.faults if self.answer else ()
        if self.answer:
            self.notes.setPlainText("\n".join(self.answer.notes))
            self._turn_to_fault(self.answer)
            more = f" And {len(faults) - 1:,} more, marked in red." if len(faults) > 1 else ""
            self.reason.setText(" ".join([*self.answer.doubts[:1], *(fault[:400] + more for fault in faults[:1])]))
        self.leave_out.setText(f"&Leave out the {counted(len(faults), 'row')} that cannot be read")
        self.leave_out.setVisible(bool(faults))
        self._show_rows()
        self._offer_import()

    @property
    def _reading(self) -> Reading:
        return self._readings[self.sheet.currentIndex()]

    def _lay_out(self, *, has_sheets: bool) -> None:
        top, bottom, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        fields: dict[str, QWidget] = {"&Sheet": self.sheet} if has_sheets else {}
        fields |= {"&Holds": self.kind, "Data starts in &row": self.first_row, "&Decimal mark": self.decimal_mark}
        if self._reading.sheet.raw is not None:
            fields["&Encoding"] = self.encoding
        for text, field in fields.items():
            top.addWidget(label := PlainLabel(text))
            label.setBuddy(field)
            top.addWidget(field)
            top.addSpacing(12)
        top.addStretch()
        bottom.addWidget(self.leave_out)
        bottom.addWidget(self.buttons, 1)
        column.addLayout(top)
        column.addWidget(self.grid, 1)
        column.addWidget(self.notes)
        column.addWidget(self.reason)
        column.addLayout(bottom)
        room = self.parts.window.size()
        self.resize(min(1150, room.width() - 40), min(680, room.height() - 30))

    def _turn_to_fault(self, answer: Outcome) -> None:
        """Only at first: after that the sheet is the user's choice."""
        faulty = next((table.reading for table in answer.tables if table.faults), None)
        if self._is_first_answer and faulty:
            self.sheet.setCurrentIndex([each is faulty for each in self._readings].index(True))
            self._show_sheet()
        self._is_first_answer = False

    def _offer_import(self) -> None:
        answer = self.answer
        is_sound = answer is not None and not answer.doubts and any(table.outcomes for table in answer.tables)
        self.ok.setEnabled(bool(answer and is_sound and (self.leave_out.isChecked() or not answer.faults)))

    def _show_sheet(self) -> None:
        reading, is_taken = self._reading, self.sheet.currentIndex() in self._taken
        self.kind.setCurrentText(KINDS[reading.kind] if is_taken else LEFT_OUT)
        self.decimal_mark.setCurrentIndex(list(_DECIMAL_MARKS.values()).index(reading.decimal_mark))
        self.first_row.blockSignals(True)
        self.first_row.setRange(1, max(len(reading.sheet.rows), reading.header.stop + 1))
        self.first_row.setValue(reading.header.stop + 1)
        self.first_row.blockSignals(False)
        for field in self.first_row, self.decimal_mark, self.grid.choices:
            field.setEnabled(is_taken)
        self.grid.show_reading(reading)
        self._show_rows()

    def _show_rows(self) -> None:
        tables = self.answer.tables if self.answer else ()
        self.grid.show_rows(next((table for table in tables if table.reading is self._reading), None))

    def _take_kind(self) -> None:
        reading, kind = self._reading, self.kind.currentData()
        self._taken.discard(self.sheet.currentIndex())
        if kind:
            self._taken.add(self.sheet.currentIndex())
        if kind and kind != reading.kind:
            reading = replace(recognised(reading.sheet, kind), decimal_mark=reading.decimal_mark)
        self._correct(reading)

    def _take_encoding(self, index: int) -> None:
        """The columns keep their meanings, unless the headings now read otherwise."""
        old = self._reading
        try:
            new = first_reading(sheet_of_bytes(old.sheet.name, old.sheet.raw or b"", self.encoding.itemData(index)))
        except InputError as error:
            self.encoding.setCurrentIndex(self._encoding_in_use)
            self.reason.setText(str(error))
            return
        self._encoding_in_use = index
        has_same_header = old.sheet.rows[: old.header.stop] == new.sheet.rows[: old.header.stop]
        self._correct(replace(old, sheet=new.sheet) if has_same_header else replace(new, decimal_mark=old.decimal_mark))

    def _take_first_row(self, number: int) -> None:
        """The columns keep their meanings, unless the rows above give more."""
        old = self._reading
        new = replace(recognised(old.sheet, old.kind, number - 1), decimal_mark=old.decimal_mark)
        if len(new.columns) <= len(old.columns):
            new = replace(old, header=range(min(old.header.start, number - 1), number - 1))
        self._correct(new)

    def _correct(self, reading: Reading) -> None:
        self._readings[self.sheet.currentIndex()] = reading
        self.try_again()
        self._show_sheet()
