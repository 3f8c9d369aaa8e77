"""The status bar: what was just done or else the tool's hint, what is selected, and whether the router is ready."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStatusBar

from pipedesk.app.jobs import Lane
from pipedesk.app.selection import Selection
from pipedesk.app.text import FillingLabel, LineLabel
from pipedesk.app.tools.tool import Toolbox
from pipedesk.editing.items import NOUNS

_REMARK_LASTS = 8000
"""Milliseconds."""


class StatusBar(QStatusBar):
    def __init__(self, toolbox: Toolbox, selection: Selection, warming: Lane) -> None:
        """`warming` reports the share that is done, if it finds that it has to compile."""
        super().__init__()
        self._toolbox, self._selection = toolbox, selection
        self.setSizeGripEnabled(False)
        self.setContentsMargins(6, 0, 6, 0)
        self.message, self.selected = FillingLabel(toolbox.hint, "muted"), LineLabel()
        self.compiling = LineLabel("", "busy")
        self.addWidget(self.message, 1)
        self.addPermanentWidget(self.selected)
        self.addPermanentWidget(self.compiling)
        self.selected.setMaximumWidth(360)
        self._expiry = QTimer(self, interval=_REMARK_LASTS, singleShot=True)
        self._expiry.timeout.connect(self._show_hint)
        toolbox.changed.connect(self._show_hint)
        selection.changed.connect(self._show_selection)
        self.compiling.hide()
        warming.reported.connect(self._show_compiling)
        warming.busy_changed.connect(self.compiling.hide)

    def _show_compiling(self, share: float) -> None:
        self.compiling.setText(f"Compiling the router (only this once)… {share:.0%}")
        self.compiling.show()

    def remark(self, text: str) -> None:
        self.message.setText(text)
        self._expiry.start()

    def _show_hint(self) -> None:
        self.message.setText(self._toolbox.hint)

    def _show_selection(self) -> None:
        match self._selection.items:
            case ():
                self.selected.setText("")
            case (item,):
                self.selected.setText(f"{NOUNS.get(item.kind, item.kind).capitalize()} {item.id}")
            case items:
                self.selected.setText(f"{len(items)} selected")
