"""How a feature puts its commands, tools, panels and status widgets into the window."""

import sys
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TypedDict, Unpack

from PySide6.QtCore import QObject, Qt, SignalInstance
from PySide6.QtGui import QAction, QActionGroup, QIcon, QKeySequence
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu, QToolButton, QWidget, QWidgetAction

from pipedesk.app.menus import Bars
from pipedesk.app.settings import Setting
from pipedesk.app.theme import Theme
from pipedesk.app.tools.tool import Tool, Toolbox

_KEPT_BY_MACOS = ("Ctrl+H", "Ctrl+Alt+H", "Ctrl+M", "Ctrl+Space", "Ctrl+Tab")
"""Qt's Ctrl is the Command key there, with which these hide, minimise, search and switch applications."""


def shortcuts(keys: str, platform: str = sys.platform) -> list[QKeySequence]:
    """Those of `keys` that reach the application on this system."""
    taken = _KEPT_BY_MACOS if platform == "darwin" else ()
    return [each for each in QKeySequence.listFromString(keys) if each.toString() not in taken]


class Options(TypedDict, total=False):
    icon: str | QIcon
    """A Material Design icon's name will do."""
    keys: str
    """Such as "Ctrl+Shift+Z; Ctrl+Y"."""
    when: Callable[[], object]
    """Whether it can be used. Asked again after each signal given to `watch`."""
    menu: str
    """A menu and a group of `menus.MENUS`, such as "Edit/clipboard"."""
    bar: str
    """A bar and a group of `menus.BARS`, such as "toolbar/route" or "palette/draw"."""


class Registry(QObject):
    def __init__(self, window: QMainWindow, toolbox: Toolbox, theme: Theme) -> None:
        super().__init__(window)
        self._window, self._toolbox, self._theme = window, toolbox, theme
        self.bars = Bars(window, theme)
        self.commands: list[QAction] = []
        self.docks: list[QDockWidget] = []
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._tools: dict[QAction, Tool] = {}
        toolbox.changed.connect(self._show_tool)

    def add(self, text: str, run: Callable[[], object], **options: Unpack[Options]) -> QAction:
        action = self.place(QAction(text, self), **options)
        action.triggered.connect(lambda: run())
        return action

    def switch(self, text: str, turn: Callable[[bool], object], **options: Unpack[Options]) -> QAction:
        """A command with a tick."""
        action = self.place(QAction(text, self, checkable=True), **options)
        action.setIconVisibleInMenu(False)  # the tick says more
        action.toggled.connect(lambda on: turn(on))
        return action

    def remembered(
        self,
        text: str,
        setting: Setting[bool],
        turn: Callable[[bool], object] = lambda _: None,
        **options: Unpack[Options],
    ) -> QAction:
        """A tick that follows a setting. `turn` is called now, and after each change."""
        action = self.switch(text, setting.set, **options)

        def follow() -> None:
            action.setChecked(setting.value)
            turn(setting.value)

        setting.changed.connect(follow)
        follow()
        return action

    def choice(self, setting: Setting[str], texts: Mapping[str, str]) -> dict[str, QAction]:
        """A command for each value of a setting, with a dot at the present one. They are for a `submenu`."""
        group = QActionGroup(self)
        actions = {value: self.add(text, partial(setting.set, value)) for value, text in texts.items()}
        for action in actions.values():
            group.addAction(action).setCheckable(True)
        setting.changed.connect(lambda: actions[setting.value].setChecked(True))
        actions[setting.value].setChecked(True)
        return actions

    def tool(self, text: str, tool: Tool, **options: Unpack[Options]) -> QAction:
        """Takes a tool in hand, and stays pressed for as long as it is."""

        def take() -> None:
            self._toolbox.take(tool)
            self._show_tool()
            if canvas := self._toolbox.parent():
                assert isinstance(canvas, QWidget)
                canvas.setFocus()

        action = self.add(text, take, **options)
        action.setCheckable(True)
        self._tools[action] = tool
        self._show_tool()
        return action

    def place(self, action: QAction, **options: Unpack[Options]) -> QAction:
        """For an action that is made elsewhere."""
        if icon := options.get("icon"):
            action.setIcon(self._theme.icon(icon) if isinstance(icon, str) else icon)
        if keys := options.get("keys"):
            action.setShortcuts(shortcuts(keys))
            spelled = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(f"{action.iconText()} ({spelled})")
            self._window.addAction(action)
        if when := options.get("when"):
            self._conditions[action] = when
            action.setEnabled(bool(when()))
        for group in filter(None, (options.get("menu"), options.get("bar"))):
            self.bars.put(action, group)
        self.commands.append(action)
        return action

    def submenu(self, title: str, menu: str, actions: Iterable[QAction] = ()) -> QMenu:
        made = QMenu(title, self._window)
        made.addActions(list(actions))
        self.bars.put(made.menuAction(), menu)
        return made

    def add_widget(self, widget: QWidget, bar: str) -> QAction:
        """The widget is hidden and shown through the action that comes back."""
        action = QWidgetAction(self)
        action.setDefaultWidget(widget)
        self.bars.put(action, bar)
        return action

    def add_labelled(self, action: QAction, bar: str) -> QToolButton:
        """A button with the command's text beside its icon."""
        button = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setIconSize(self.bars.toolbar.iconSize())
        button.setDefaultAction(action)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.add_widget(button, bar)
        return button

    def add_dock(self, dock: QDockWidget, area: Qt.DockWidgetArea, *, behind: QDockWidget | None = None) -> None:
        """It gets a tick in View › Panels, and its place is remembered by its `objectName`. `behind` makes it a tab."""
        self._window.addDockWidget(area, dock)
        if behind:
            self._window.tabifyDockWidget(behind, dock)
            behind.raise_()
        self.docks.append(dock)
        self.bars.put(dock.toggleViewAction(), "panels/docks")

    def add_status(self, widget: QWidget) -> None:
        """At the right of the status bar."""
        self._window.statusBar().addPermanentWidget(widget)

    def watch(self, *signals: SignalInstance) -> None:
        """The document's, the selection's, the review's and the router's `changed` are watched already."""
        for signal in signals:
            signal.connect(self.refresh)

    def refresh(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))

    def _show_tool(self) -> None:
        for action, tool in self._tools.items():
            action.setChecked(tool is self._toolbox.tool)
