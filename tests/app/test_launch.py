import os
import subprocess
import sys

import pytest

import pipedesk
from pipedesk.app.desktop.autosaves import homes_for, left_behind
from tests.app.projects import room

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display or xcb")

LAUNCH = "import sys; from pipedesk.app.launch import launch; sys.exit(launch(None))"

QUIT_WHILE_COMPILING = """
import sys, threading
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from pipedesk.app import application, launch

def look_and_quit():
    window = next(each for each in QApplication.topLevelWidgets() if isinstance(each, application.MainWindow))
    if not window.status.compiling.isVisible():
        return QTimer.singleShot(20, look_and_quit)
    print(window.document.name, window.status.compiling.text(), flush=True)
    QTimer.singleShot(0, lambda: 1 / 0)
    window.dialogs.faults.met.connect(lambda: QTimer.singleShot(0, lambda: read_and_quit(window)))

def read_and_quit(window):
    print(QApplication.activeModalWidget().text(), flush=True)
    window.close()

application.warm_up = lambda _, on_compiling: (on_compiling(0.0), threading.Event().wait())
kept = QApplication([])
QTimer.singleShot(0, look_and_quit)
sys.exit(launch.launch(sys.argv[1]))
"""


FAULTS_AND_THEN_AN_END = """
import os, signal, sys, threading
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget
from pipedesk.app import application, launch

class Broken(QWidget):
    def paintEvent(self, event):
        raise KeyError("in painting")

def go_wrong():
    window = next(each for each in QApplication.topLevelWidgets() if isinstance(each, application.MainWindow))
    window.document.edit(window.document.project.replace(name="Before the faults"), "Rename")
    broken = Broken(window)
    broken.show()
    threading.Thread(target=lambda: [][0]).start()
    looking.timeout.connect(lambda: look(window, broken))
    looking.start()

def look(window, broken):
    broken.update()
    boxes = [box for box in window.findChildren(QMessageBox) if box.isVisible()]
    if boxes and all(kind in boxes[0].detailedText() for kind in ("KeyError: 'in painting'", "IndexError")):
        print(len(boxes), "dialog, copies:", len(list(window.settings.folder.rglob("*.pipedesk"))), flush=True)
        boxes[0].reject()
    elif not boxes and "same error again" in window.status.message.text():
        window.document.edit(window.document.project.replace(name="After the faults"), "Rename")
        os.kill(os.getpid(), signal.SIGTERM)

application.warm_up = application.warm_up_the_rest = lambda *_, **__: None
kept = QApplication([])
looking = QTimer(interval=50)
QTimer.singleShot(0, go_wrong)
sys.exit(launch.launch(sys.argv[1]))
"""

WORK_BEFORE_THE_SCENE = """
import sys
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication
from pipedesk.app import application

application.warm_up = application.warm_up_the_rest = lambda *_, **__: None
assert "pyvista" not in sys.modules
kept = QApplication([])
window = application.start(kept, sys.argv[1])
view, first_id = window.view, window.winId()
window.commands.select_services.trigger()
view.fit_selection()
view.scene.pick(QPointF(50, 50))
print(window.isVisible(), view.viewport.plotter)
while window.jobs.busy:
    kept.processEvents()
picture = view.viewport.plotter.grabFramebuffer()
colours = {picture.pixel(x, picture.height() // 2) for x in range(picture.width())}
print(window.winId() == first_id, picture.size() == view.viewport.size(), len(colours) > 3)
"""


def python(program, *arguments, **variables):
    environment = {name: value for name, value in (os.environ | variables).items() if value is not None}
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def test_importing_launch_imports_no_qt():
    loaded = python("import sys, pipedesk.app.launch; print(*sys.modules)").stdout.split()
    assert "pipedesk.app.launch" in loaded
    assert not {"PySide6", "vtkmodules"} & set(loaded)


@pytest.mark.usefixtures("theme")
def test_the_window_works_before_its_scene_is_loaded_and_stays_the_same_window(tmp_path):
    pipedesk.save(room(), tmp_path / "room.pipedesk")
    ended = python(WORK_BEFORE_THE_SCENE, tmp_path / "room.pipedesk")
    assert ended.stdout == "True None\nTrue True True\n", ended.stderr


@linux_only
def test_no_display_is_explained():
    ended = python(LAUNCH, DISPLAY=None, WAYLAND_DISPLAY=None)
    assert ended.returncode == 2
    assert "There is no display" in ended.stderr


@linux_only
@pytest.mark.usefixtures("theme")
def test_every_library_that_will_not_load_is_named_with_its_package(tmp_path):
    for library in ("libxcb-cursor.so.0", "libxcb-icccm.so.4"):
        (tmp_path / library).touch()
    ended = python(LAUNCH, LD_LIBRARY_PATH=str(tmp_path))
    assert ended.returncode == 2
    assert "libxcb-cursor.so.0, libxcb-icccm.so.4" in ended.stderr
    assert "apt install libxcb-cursor0 libxcb-icccm4" in ended.stderr


@linux_only
@pytest.mark.usefixtures("theme")
@pytest.mark.parametrize(
    ("setting", "named"),
    [({"QT_XCB_GL_INTEGRATION": "none"}, "OpenGL 3.2"), ({"QT_QPA_PLATFORM": "offscreen"}, "QT_QPA_PLATFORM")],
)
def test_a_display_that_cannot_show_the_scene_is_explained(setting, named):
    ended = python(LAUNCH, **setting)
    assert ended.returncode == 2
    assert named in ended.stderr


@pytest.mark.usefixtures("theme")
def test_the_first_start_says_that_it_compiles_survives_an_error_and_can_quit(tmp_path):
    pipedesk.save(room(), tmp_path / "room.pipedesk")
    ended = python(QUIT_WHILE_COMPILING, tmp_path / "room.pipedesk")
    assert ended.stdout.startswith("Test room Compiling")
    assert "ZeroDivisionError" in ended.stdout
    assert ended.returncode == 0


@pytest.mark.skipif(os.name != "posix", reason="only POSIX asks a process to end")
@pytest.mark.usefixtures("theme")
def test_faults_share_one_dialog_and_the_work_outlives_them_and_a_shutdown(tmp_path, user_folder):
    pipedesk.save(room(), tmp_path / "room.pipedesk")
    ended = python(FAULTS_AND_THEN_AN_END, tmp_path / "room.pipedesk")
    assert (ended.stdout, ended.returncode) == ("1 dialog, copies: 1\n", 143)
    (autosave,) = left_behind(homes_for(user_folder))
    assert autosave.read()[0] == room(name="After the faults")
    assert pipedesk.load(tmp_path / "room.pipedesk") == room()
