"""The process round the window: its start, its errors and its end."""

import gc
import os
import signal
import sys
import threading
from types import TracebackType

from PySide6.QtCore import QDeadlineTimer, QTimer
from PySide6.QtWidgets import QApplication

from pipedesk.app.dialogs import Dialogs
from pipedesk.app.theme import Theme
from pipedesk.app.window import MainWindow
from pipedesk.exchange.files import PathLike
from pipedesk.routing.warming import routers_for, warm_up, warm_up_the_rest

_SWITCH_INTERVAL = 0.0003
"""Seconds. The window waits this long for a busy thread each time that Qt calls Python, which is often."""
_SETTLING = 200
"""Milliseconds for the desktop to place the window, before a dialog is centred on it."""
_LIKELY_ROUTERS = {"plain", "flow", "tracks"}
"""These are made ready first where no project says otherwise."""
_LAST_WAIT = 2.0
"""Seconds that closing waits for background work."""


def run(path: PathLike | None) -> int:
    application = QApplication.instance() or QApplication(["pipedesk"])
    assert isinstance(application, QApplication)
    window = start(application, path)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    for name in {"SIGTERM", "SIGHUP"} & set(signal.Signals.__members__):
        if signal.getsignal(ending := signal.Signals[name]) is not signal.SIG_IGN:
            signal.signal(ending, lambda number, _: _end_at_once(window, number))
    pulse = QTimer(window, interval=250)  # Python hears of Ctrl+C only while it runs
    pulse.timeout.connect(lambda: None)
    pulse.start()
    status = application.exec()
    window.jobs.close()
    window.exporting.lane.wait(QDeadlineTimer(QDeadlineTimer.ForeverConstant.Forever))
    if not window.jobs.wait(_LAST_WAIT):
        os._exit(status)  # nothing stops the compiler, and nothing that it holds is worth a wait
    return status


def start(application: QApplication, path: PathLike | None) -> MainWindow:
    """Shows a window. Behind it the 3D view is loaded, and then the kernels."""
    application.setApplicationName("Pipedesk")
    theme = Theme()
    theme.apply(application)
    window = MainWindow(theme)
    _show_errors_in(window.dialogs)
    sys.setswitchinterval(_SWITCH_INTERVAL)
    application.styleHints().colorSchemeChanged.connect(lambda: theme.follow(window.settings.theme.value))
    application.commitDataRequest.connect(window.desktop.autosaver.flush)  # the user is logging out
    window.desktop.arrangement.show()
    if path is None or not window.files.open(path):
        window.desktop.start_page.appear()
    QTimer.singleShot(_SETTLING, window, window.desktop.recovery.offer)
    window.view.viewport.loaded.connect(lambda: _warm_up_behind(window))
    return window


def _warm_up_behind(window: MainWindow) -> None:
    """The status bar speaks only of the routers that the open project needs."""

    def go_on(_: object) -> None:
        # What the libraries hold lives as long as the process, and each full collection of it would stall the window.
        gc.freeze()
        gc.set_threshold(700, 10, 0)  # the checker leaves cycles behind: many short full collections, and no long one
        window.jobs.lane().start(lambda _: warm_up_the_rest(), lambda _: gc.freeze())

    gc.freeze()
    gc.enable()
    first = routers_for(window.document.project.services) or _LIKELY_ROUTERS
    window.warming.start(lambda job: warm_up(first, on_compiling=job.report), go_on)


def _end_at_once(window: MainWindow, number: int) -> None:
    """Nobody is there to ask, so unsaved work is left for the next start to recover."""
    try:
        window.desktop.autosaver.flush()
    finally:
        os._exit(128 + number)


def _show_errors_in(dialogs: Dialogs) -> None:
    def show(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        sys.__excepthook__(kind, error, trace)
        dialogs.show_error(error)

    sys.excepthook = show
    threading.excepthook = lambda fault: dialogs.faults.report(fault.exc_value or fault.exc_type())
