"""The commands that move, turn, repeat and delete the selection."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from pipedesk.app.drawing.bench import Bench
from pipedesk.app.editors.value_dialog import Outcome, Question, ValueDialog
from pipedesk.app.tools.tool import Tool
from pipedesk.editing.copying import arrayed, step_aside
from pipedesk.editing.deleting import deleted
from pipedesk.editing.frames import Motion
from pipedesk.editing.handles import turned
from pipedesk.editing.items import Item, counted, items_of
from pipedesk.editing.moving import moved
from pipedesk.editing.properties import forms
from pipedesk.editing.work_plane import nearest_axis
from pipedesk.model import InputError, Project

_Key = Qt.Key
_NUDGES: dict[int, tuple[int, int]] = {
    _Key.Key_Right: (0, 1),
    _Key.Key_Left: (0, -1),
    _Key.Key_Up: (1, 1),
    _Key.Key_Down: (1, -1),
    _Key.Key_PageUp: (2, 1),
    _Key.Key_PageDown: (2, -1),
}


class Changes(Tool):
    """As a tool, it takes the arrow keys while the scene has the focus."""

    def __init__(self, bench: Bench) -> None:
        self._bench, self._parts = bench, bench.parts
        self._last_nudge: Project | None = None
        add = partial(self._parts.registry.add, menu="Edit/change", when=lambda: self._items)
        self.duplicate = add(
            "Duplicat&e", self._duplicate, icon="content-duplicate", keys="Ctrl+D", menu="Edit/clipboard"
        )
        self.array = add(
            "Arra&y…", self._ask_array, icon="view-week-outline", keys="Ctrl+Shift+D", menu="Edit/clipboard"
        )
        self.delete = add("&Delete", self._delete, icon="delete-outline", keys="Del; Backspace", menu="Edit/clipboard")
        self.move_by = add("&Move By…", self._ask_move, icon="cursor-move", keys="Ctrl+M; Shift+M")
        self.rotate_left = add("Rotate &Left", partial(self._rotate, 90), icon="rotate-left", keys="R")
        self.rotate_right = add("Rotate Ri&ght", partial(self._rotate, -90), icon="rotate-right", keys="Shift+R")
        self.rotate_by = add("Rotate &By…", self._ask_turn)

    def key(self, event: QKeyEvent) -> bool:
        """An arrow key moves one step of the grid, along the axis that goes most nearly that way on the screen."""
        items = self._items
        if event.key() not in _NUDGES or all(item.kind == "service" for item in items):
            return False
        right, up, back = self._parts.view.camera.axes
        across = np.array(nearest_axis(right))
        ahead = np.cross((0, 0, 1), across) * np.sign(back[2])
        ways = across, ahead if abs(ahead @ up) > 0.1 else np.eye(3)[2], np.eye(3)[2]
        number, sign = _NUDGES[event.key()]
        shift = sign * self._bench.step * ways[number]
        is_held_down = event.isAutoRepeat() and self._parts.document.project is self._last_nudge
        self._do("Move", lambda project: _moved(project, items, *shift), amending=is_held_down)
        self._last_nudge = self._parts.document.project
        return True

    @property
    def _items(self) -> list[Item]:
        return list(self._parts.selection.items)

    def _do(self, verb: str, change: Callable[[Project], Outcome], *, amending: bool = False) -> None:
        document, label = self._parts.document, f"{verb} {counted(self._items)}"
        try:
            project, items = change(document.settled)
        except InputError as error:
            document.refused.emit(str(error))
            return
        if amending:
            document.amend(project, label=label)
        else:
            document.change(label, lambda _: project)
        self._parts.selection.set(items)

    def _delete(self) -> None:
        items, document = self._items, self._parts.document
        left, account = deleted(document.settled, items)
        document.change(f"Delete {counted(items)}", lambda _: left)
        self._parts.status.remark(account)

    def _rotate(self, degrees: float) -> None:
        self._do("Rotate", lambda project: _turned(project, self._items, degrees, 2))

    def _duplicate(self) -> None:
        self._do("Duplicate", lambda project: arrayed(project, self._items, 1, step_aside(project, self._items)))

    def _ask(self, verb: str, questions: Mapping[str, Question], change: Callable[..., Outcome]) -> None:
        items, bench = self._items, self._bench
        self._parts.toolbox.put_down()
        label = f"{verb} {counted(items)}"
        ValueDialog(bench.parts, bench.preview, label, questions, lambda old, *given: change(old, items, *given)).open()

    def _ask_move(self) -> None:
        self._ask("Move", {f"Along {axis}": Question(forms.COORDINATE, 0) for axis in "XYZ"}, _moved)

    def _ask_turn(self) -> None:
        axes = forms.choice({2: "Z (upright)", 0: "X", 1: "Y"})
        self._ask("Rotate", {"Angle": Question(forms.ANGLE, 90), "About": Question(axes, 2)}, _turned)

    def _ask_array(self) -> None:
        step = zip("XYZ", step_aside(self._bench.project, self._items).tolist(), strict=True)
        steps = {f"Step along {axis}": Question(forms.COORDINATE, part) for axis, part in step}
        questions = {"Copies": Question(forms.COUNT, 3), **steps}
        self._ask("Array", questions, lambda project, items, copies, *step: arrayed(project, items, copies, step))


def _moved(project: Project, items: list[Item], *shift: float) -> Outcome:
    return _with_survivors(moved(project, items, Motion.by(shift)), items)


def _turned(project: Project, items: list[Item], degrees: float, axis: int) -> Outcome:
    return _with_survivors(turned(project, items, degrees, axis), items)


def _with_survivors(project: Project, items: list[Item]) -> Outcome:
    """A track node that lands on another is no more."""
    present = items_of(project)
    return project, [item for item in items if item in present]
