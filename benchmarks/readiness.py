"""How long a user waits: for the first route, for a start, for a check, and for one service to be routed again.

python benchmarks/readiness.py [first_route] [commands] [window] [check_and_stl] [rerouting]

Each function returns rows of (label, measured, target), in seconds on the clock, so run it on an idle machine.
"""

import ast
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from threading import Event

import numpy as np

import pipedesk
from pipedesk.model import BoxObstacle, Node, Project, Service

Row = tuple[str, float, float]

MACHINERY = Path(__file__).parent / "cases" / "machinery"
PIPEDESK = [sys.executable, "-m", "pipedesk"]
AS_INSTALLED = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
"""pip leaves bytecode behind."""
REPEATS = 5
SHIFT = np.array([200.0, 0.0, 0.0])
"""mm that a piece of equipment is moved."""

WATCHED_WINDOW = """
import os, time
from pipedesk.app import launch
from pipedesk.cli import main

def note(what):
    print(what, time.time(), flush=True)

def watch(window):
    from PySide6.QtCore import QEvent, QObject, QTimer

    class FirstPaint(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint:
                watched.removeEventFilter(self)
                QTimer.singleShot(0, lambda: note("window"))  # once it is on the screen
            return False

    window.status.installEventFilter(FirstPaint(window))
    viewport, frames, looking = window.view.viewport, [], QTimer(window, interval=10)
    viewport.loaded.connect(lambda: viewport.plotter.frameSwapped.connect(lambda: frames.append(note("scene"))))
    looking.timeout.connect(lambda: frames and not window.warming.busy and (note("ready"), os._exit(0)))
    looking.start()
    return window

def hold_and_watch(hold=launch.hold_display):
    from pipedesk.app import application
    start = application.start
    application.start = lambda *arguments: watch(start(*arguments))
    hold()

launch.hold_display = hold_and_watch
main(["pump-room"])
"""


def first_route() -> list[Row]:
    """The second route must find every kernel on disk."""
    rows = []
    for sample in ("pump-room", "two-decks"):
        with tempfile.TemporaryDirectory() as folder:
            route = partial(_command, "route", sample, NUMBA_CACHE_DIR=folder)
            began, said = time.perf_counter(), route()
            rows.append((f"First route of {sample}, with compiling", time.perf_counter() - began, 60.0))
            compiled = _files_in(folder)
            assert "Compiling" in said and compiled, "it compiled nothing, or did not say so"
            assert not route() and _files_in(folder) == compiled, "it compiled again"
    return rows


def commands() -> list[Row]:
    _command("route", "pump-room")
    return [
        ("pipedesk --help", _median_seconds(partial(_command, "--help")), 0.5),
        ("pipedesk route pump-room, whole process", _median_seconds(partial(_command, "route", "pump-room")), 2.0),
    ]


def window() -> list[Row]:
    """It is ready once the sample is drawn and its routers are loaded. With no display or Xvfb, there are no rows."""
    has_display = sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if not (has_display or shutil.which("xvfb-run")):
        return []
    if not has_display:
        ask = "import readiness; print(readiness.window())"
        paths = os.pathsep.join([str(Path(__file__).parent), str(Path(pipedesk.__file__).parents[1])])
        command = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", sys.executable, "-c", ask]
        return ast.literal_eval(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": paths}, text=True))
    _, *starts = (_start_window() for _ in range(1 + REPEATS))  # the first may compile
    stages = ("window", "The window showing", 1.5), ("scene", "Its scene drawn", 4.0), ("ready", "Ready", 4.0)
    return [(label, statistics.median(each[stage] for each in starts), target) for stage, label, target in stages]


def check_and_stl() -> list[Row]:
    project = _routed("machinery-500-g1")
    assert pipedesk.check(project).ok
    with tempfile.TemporaryDirectory() as folder:
        export = partial(pipedesk.export, project, Path(folder, "pipes.stl"))
        return [
            ("Full check of machinery-500", _median_seconds(partial(pipedesk.check, project)), 1.0),
            ("Its STL, check included", _median_seconds(export), 5.0),
        ]


def rerouting() -> list[Row]:
    """The mean over every twentieth service."""
    project, in_place, after_moves = _routed("machinery-200-g1"), [], []
    for service in project.services[::20]:
        in_place.append(_seconds(partial(_reroute, project, service.id)))
        moved = _with_equipment_moved(project, service)
        assert service.id in {finding.service for finding in pipedesk.check(moved).findings}
        after_moves.append(_seconds(partial(_reroute, moved, service.id)))
    return [
        ("Re-route one service of machinery-200, check included", statistics.mean(in_place), 0.3),
        ("The same after moving its equipment", statistics.mean(after_moves), 1.0),
    ]


def _reroute(project: Project, service: str) -> None:
    assert pipedesk.route(project, services=[service]).route_by_id[service].routed


def _with_equipment_moved(project: Project, service: Service) -> Project:
    """The box that the service starts on moves, with every terminal on it."""

    def distance(box: BoxObstacle, node: Node) -> float:
        return math.dist(node.at, np.clip(node.at, box.min, box.max))

    def moved(node: Node) -> Node:
        return node.replace(at=(node.at + SHIFT).tolist()) if distance(box, node) < 1 else node

    box = min(project.obstacles, key=lambda each: distance(each, service.nodes[0]))
    shifted = box.replace(min=(box.min + SHIFT).tolist(), max=(box.max + SHIFT).tolist())
    return project.replace(
        obstacles=[shifted if each is box else each for each in project.obstacles],
        services=[each.replace(nodes=[*map(moved, each.nodes)]) for each in project.services],
    )


@cache
def _routed(case: str) -> Project:
    """Stops at the first full layout."""
    project, enough = pipedesk.load(MACHINERY / f"{case}.pipedesk"), Event()
    result = pipedesk.route(project, cancel=enough, on_progress=lambda now: now.routed == now.total and enough.set())
    assert all(route.routed for route in result.services)
    return project.with_result(result)


def _start_window() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as home:
        began, variables = time.time(), AS_INSTALLED | {"PIPEDESK_HOME": home}
        notes = subprocess.check_output([sys.executable, "-c", WATCHED_WINDOW], env=variables, text=True, timeout=600)
    return {stage: float(at) - began for stage, at in map(str.split, reversed(notes.splitlines()))}


def _command(*arguments: str, **variables: str) -> str:
    """Returns what it wrote to stderr."""
    done = subprocess.run([*PIPEDESK, *arguments], env=AS_INSTALLED | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def _files_in(folder: str) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("*") if path.is_file()}


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _median_seconds(work: Callable[[], object]) -> float:
    return statistics.median(_seconds(work) for _ in range(REPEATS))


MEASURES = first_route, commands, window, check_and_stl, rerouting

if __name__ == "__main__":
    by_name = {measure.__name__: measure for measure in MEASURES}
    if unknown := set(sys.argv[1:]) - by_name.keys():
        sys.exit(f"There is no measure {min(unknown)}. Choose from: {', '.join(by_name)}")
    print("| Work | Seconds | Target |\n|---|--:|--:|")
    for name in sys.argv[1:] or by_name:
        for label, measured, target in by_name[name]():
            print(f"| {label} | {measured:.2f} | {target:g} |", flush=True)
