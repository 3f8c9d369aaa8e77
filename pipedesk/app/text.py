"""Words and numbers for the window. Qt guesses at markup in most text, so users' text goes through here."""

import html

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget

from pipedesk.model import Service


def tooltip(text: str) -> str:
    """Markup that shows `text` as it is, since a tooltip has no plain mode."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def one_line(text: str) -> str:
    return " ".join(text.split())


def message_box(parent: QWidget, icon: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    """It shows `text` as it is, and is deleted once it has been answered."""
    box = QMessageBox(icon, title, "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    box.finished.connect(box.deleteLater)
    return box


def menu_text(text: str) -> str:
    """For a menu or a button, which would take & for the mark of a shortcut."""
    return one_line(text)[:100].replace("&", "&&")


def amount(value: float) -> str:
    """A cost or a length, with decimals only where it is small."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def size_name(diameter: float, service: Service) -> str:
    size = service.size_at(diameter)
    return size.name_with(diameter) if size else f"Ø{round(diameter, 1):g}"


def flow(cubic_metres_an_hour: float) -> str:
    return f"{amount(cubic_metres_an_hour)} m³/h"


class PlainLabel(QLabel):
    """A label that never reads its text as markup. `style` is a name in the theme's style sheet."""

    def __init__(self, text: str = "", style: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setObjectName(style)
        self.setText(text)


class LineLabel(PlainLabel):
    """One line that is cut short where there is no room, so that a long name never widens the window."""

    def setText(self, text: str) -> None:
        if (line := " ".join(text.splitlines())) != self.text():
            super().setText(line)
            self.setToolTip(tooltip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        room = self.contentsRect()
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, room.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(room, self.alignment(), shown)


class FillingLabel(LineLabel):
    """A line that fills the room that it is given, and asks for none.

    It keeps its text from QLabel, which would have the whole window laid out and painted again at each change.
    """

    _line = ""

    def text(self) -> str:
        return self._line

    def setText(self, text: str) -> None:
        if (line := " ".join(text.splitlines())) != self._line:
            self._line = line
            self.setAccessibleName(line)
            self.setToolTip(tooltip(text))
            self.update()
