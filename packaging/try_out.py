"""Tries an installed Pipedesk as a user would, and ends with an error at the first thing that fails.

python -P packaging/try_out.py [TRIAL ...]                   tries what that Python has installed
dist/pipedesk/pipedesk -P packaging/try_out.py [TRIAL ...]   tries the standalone app
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

import pipedesk
from pipedesk.model.bundled import resource, samples

SAMPLE = "pump-room"
PATIENCE = 600
"""Seconds, with time for the first compilation."""


def window() -> None:
    """Opens the sample, and routes it."""
    from pipedesk.app.launch import display_problem

    require(not display_problem(), str(display_problem()))
    os.environ["QT_API"] = "pyside6"
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtGui import QIcon
    from PySide6.QtWidgets import QApplication

    from pipedesk.app.theme import Theme
    from pipedesk.app.window import MainWindow

    def wait_until(is_done: Callable[[], object]) -> None:
        end = time.monotonic() + PATIENCE
        while not (is_done() or faults) and time.monotonic() < end:
            pause = QEventLoop()
            QTimer.singleShot(20, pause.quit)
            pause.exec()
        require(is_done() and not faults, f"The window failed, or never finished: {faults}")

    application, theme, faults = QApplication(["pipedesk"]), Theme(), list[object]()
    theme.apply(application)
    shown = MainWindow(theme)
    shown.jobs.failed.connect(faults.append)
    sys.excepthook = lambda kind, error, trace: (faults.append(error), sys.__excepthook__(kind, error, trace))
    shown.show()
    wait_until(shown.windowHandle().isExposed)
    for icon in (shown.windowIcon(), QIcon(str(resource("tick-dark.svg"))), theme.icon("play")):
        require(not icon.pixmap(32).isNull(), "An icon is missing.")
    require(shown.files.open(samples()[SAMPLE]), f"{SAMPLE} does not open.")
    shown.router.route()
    wait_until(lambda: not shown.jobs.busy and not shown.router.busy and shown.review.layout.report)
    require(shown.review.layout.report and shown.review.layout.report.ok, f"{SAMPLE} was not routed.")
    shown.document.history.setClean()
    shown.close()
    shown.jobs.wait(PATIENCE)


def routers() -> None:
    """Between them, the samples need every router."""
    for name in samples():
        command("route", name, "--time-limit", "20", "-o", f"{name}.json")
        command("check", name, "--result", f"{name}.json")


def solvers() -> None:
    """Routing goes on without a solver or a helper that will not start, so that would not show above."""
    import numpy as np
    import pyscipopt

    from pipedesk.routing.control import Clock
    from pipedesk.routing.plan.milp import Milp

    choice = Milp()
    choice.add(choice.rows(1, 1, 1), choice.variables(2), 1)
    answer = choice.minimise(np.array([3.0, 2.0]), None, Clock(), {})
    require(answer.finished and answer.bound == 2, "HiGHS gave no answer.")
    model = pyscipopt.Model()
    model.hideOutput()
    model.addVar(lb=2, obj=1)
    model.optimize()
    require(model.getObjVal() == 2, "SCIP gave no answer.")


def formats() -> None:
    """Writes every format, and reads back those that Pipedesk imports."""
    from pipedesk.exchange.export import FORMATS

    command("route", "two-decks", "-o", "result.json")
    for extension in FORMATS:
        command("export", "two-decks", "--result", "result.json", "-o", f"pipes{extension}")
    for extension in (".stl", ".glb", ".ifc", ".dxf"):
        command("import", f"pipes{extension}", "--into", f"from{extension}.pipedesk")


def command(*arguments: str) -> None:
    ended = subprocess.run([sys.executable, "-P", "-m", "pipedesk", *arguments], capture_output=True, timeout=PATIENCE)
    said = (ended.stdout + ended.stderr).decode(errors="replace")
    require(ended.returncode == 0, f"pipedesk {' '.join(arguments)} ended with {ended.returncode}:\n{said}")


def require(holds: object, complaint: str) -> None:
    if not holds:
        sys.exit(complaint)


def main(names: list[str]) -> None:
    trials = {trial.__name__: trial for trial in (solvers, routers, formats, window)}
    require(set(names) <= set(trials), f"The trials are: {', '.join(trials)}.")
    print(f"Pipedesk {pipedesk.__version__} in {Path(pipedesk.__file__).parent}", flush=True)
    require(SAMPLE in samples(), "The samples are missing.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, chdir(folder):
        os.environ["PIPEDESK_HOME"] = folder  # the user's settings stay as they are
        for name in names or trials:
            trials[name]()
            print(f"{name}: passed", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
