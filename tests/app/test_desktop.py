from collections import Counter

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QAction, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu, QToolButton

import pipedesk
from pipedesk.app.desktop.key_list import commands_in
from pipedesk.app.desktop.recent import MOST
from pipedesk.app.registry import shortcuts
from pipedesk.app.settings import Settings
from pipedesk.model.bundled import samples
from tests.app.projects import STRAIGHT, room, tracks
from tests.app.user import LEFT, PLAIN, User

RIGHT_SIDE = Qt.DockWidgetArea.RightDockWidgetArea


def card(page, title):
    return next(card for card in page.cards if card.title == title)


def drop(window, *urls):
    """The action that the file manager is told of, or None if the window refuses."""
    data = QMimeData()
    data.setUrls([url if isinstance(url, QUrl) else QUrl.fromLocalFile(url) for url in urls])
    details = QPointF(600, 300), Qt.DropAction.MoveAction | Qt.DropAction.CopyAction, data, LEFT, PLAIN
    for event in (QDragEnterEvent(*details), QDropEvent(*details)):
        QApplication.sendEvent(window.windowHandle(), event)
        if not event.isAccepted():
            return None
    return event.dropAction()


def test_the_start_page_opens_samples_recent_files_and_an_empty_room(user, window):
    page, path = window.desktop.start_page, user.open(room())
    for title, name, file in [
        *((name := pipedesk.load(sample).name, name, None) for sample in list(samples().values())[:1]),
        ("room", "Test room", path),
        ("New project", "Untitled", None),
    ]:
        user.press("Ctrl+W")
        assert (page.isVisible(), window.windowHandle().title()) == (True, "Pipedesk")
        assert len(page.cards) == 4 + len(samples())
        user.click(card(page, title))
        assert (page.isVisible(), window.document.name, window.document.path) == (False, name, file)


def test_the_start_page_works_by_keyboard_and_gives_way_to_a_tool(user, window):
    page = window.desktop.start_page
    user.open(room())
    for keys in ("Ctrl+W", "Tab", "Tab", "Tab", "Space"):
        user.press(keys)
    user.wait_until(lambda: window.document.name == "Test room")
    for keys in ("Ctrl+W", "T"):
        user.press(keys)
    assert page.isHidden()


def test_the_start_page_offers_to_import(user, window, monkeypatch):
    asked = []
    monkeypatch.setattr(window.imports.importer, "choose", lambda title, extensions: asked.extend(extensions))
    user.press("Ctrl+W")
    user.click(card(window.desktop.start_page, "Import…"))
    user.wait_until(lambda: asked)
    assert {".csv", ".dxf", ".stl"} <= set(asked)


def test_two_windows_keep_one_list_of_recent_files_and_a_lost_file_leaves_it(user, window, open_window, tmp_path):
    paths = [tmp_path / f"deck & {number}.pipedesk" for number in range(MOST + 1)]
    windows = window, open_window()
    for number, path in enumerate([*paths, paths[3]]):
        pipedesk.save(room(services=[], obstacles=[], nozzles=[]), path)
        windows[number % 2].files.open(path)
    expected = [paths[3], *(path for path in paths[:0:-1] if path != paths[3])]
    assert window.desktop.recent.paths == expected
    menu = window.desktop.recent_menu
    menu.aboutToShow.emit()
    assert "deck && 3" in menu.actions()[0].text()
    paths[3].unlink()
    menu.actions()[0].trigger()
    assert "deck & 3" in user.message().text()
    assert window.desktop.recent.paths == expected[1:]


def test_a_dropped_project_opens_and_is_never_moved(user, window, tmp_path):
    pipedesk.save(room(), path := tmp_path / "Ø deck #1.pipedesk")
    assert drop(window, QUrl("mailto:someone")) is None
    assert drop(window, tmp_path / "notes.txt", path) == Qt.DropAction.CopyAction
    user.wait_until(lambda: window.document.path == path)
    drop(window, tmp_path)
    assert "cannot be opened" in user.message().text()
    assert drop(window, path) is None, "a question is open"


def test_a_dropped_mesh_is_imported_into_the_open_project(user, window, tmp_path):
    path = user.open(room(routes=[STRAIGHT], services=[room().services[0].to_data()]))
    pipedesk.export(window.document.project, tmp_path / "skid.STL")
    drop(window, tmp_path / "skid.STL")
    user.wait_until(lambda: any("skid" in each.windowTitle() for each in QApplication.topLevelWidgets()))
    assert window.document.path == path


def test_panels_and_settings_come_back_at_the_next_start(user, window, open_window, theme):
    window.addDockWidget(RIGHT_SIDE, window.docks.services)
    user.click(window.docks.problems.closer)
    for keys in ("L", "Ctrl+5"):
        user.press(keys)
    window.view_commands.colour_by["size"].trigger()
    window.desktop.preferences.unit.setCurrentText("Metres")
    window.close()
    again = open_window()
    assert again.size() == window.size()
    assert (again.dockWidgetArea(again.docks.services), again.docks.problems.isVisible()) == (RIGHT_SIDE, False)
    assert (again.view.labels.isVisible(), again.view.camera.parallel) == (True, True)
    assert (again.view.scene.colouring.by, again.settings.unit.value) == ("size", "m")
    again.docks.reset()
    assert (again.dockWidgetArea(again.docks.services), again.docks.problems.isVisible()) != (RIGHT_SIDE, False)


@pytest.mark.parametrize(
    "stored", [b"\0\xff[[[", b'[General]\nunit=7\ntheme="\\"pink\\""\npanels="\\"AAAA\\""\nrecent="[1,null]"\n']
)
def test_damaged_settings_give_the_defaults(open_window, user_folder, stored):
    (user_folder / "settings.ini").write_bytes(stored)
    window = open_window()
    assert (window.settings.unit.value, window.settings.theme.value) == ("mm", "system")
    assert (window.desktop.recent.paths, window.docks.services.isVisible()) == ([], True)


@pytest.mark.usefixtures("theme")
def test_settings_that_cannot_be_stored_still_hold_for_the_window(user_folder):
    (user_folder / "settings.ini").mkdir()
    settings = Settings()
    settings.unit.set("in")
    assert settings.unit.value == "in"


def test_the_theme_changes_the_panels_the_icons_and_the_scene(user, window):
    def lightness():
        icon = window.commands.save.icon().pixmap(32).toImage()
        ink = max((icon.pixelColor(x, 16) for x in range(32)), key=lambda colour: colour.alpha())
        panel = window.docks.problems.grab().toImage()
        scene = window.view.viewport.plotter.grabFramebuffer()
        return [each.lightness() > 128 for each in (panel.pixelColor(5, 60), scene.pixelColor(3, 3), ink)]

    for name, expected in (("Dark", [False, False, True]), ("Light", [True, True, False])):
        window.desktop.preferences.theme.setCurrentText(name)
        assert lightness() == expected


def test_no_two_commands_share_a_key_and_each_is_in_the_menus_and_the_key_list(user, window):
    keyed = [action for action in window.registry.commands if action.shortcuts()]
    keys = Counter(each.toString() for action in keyed for each in action.shortcuts())
    assert [key for key, count in keys.items() if count > 1] == []
    assert set(keyed) <= {action for menu in window.registry.bars.menus for action in commands_in(menu)}
    user.press("F1")
    tree = window.desktop.key_list.tree
    assert tree.findItems("Ctrl+S", Qt.MatchFlag.MatchExactly | Qt.MatchFlag.MatchRecursive, 1)[0].text(0) == "Save"


def test_everything_has_room_on_a_small_laptop(open_window, qtbot, tmp_path):
    window = open_window((1366, 690))
    user = User(window, qtbot, tmp_path)
    user.open(tracks())
    user.click_at((4000, 2000, 2400))
    user.press("X")
    QTest.qWait(20)
    assert (window.width(), window.height()) == (1366, 690)
    assert user.canvas.width() > 600
    for bar in (window.registry.bars.toolbar, window.registry.bars.palette):
        assert not bar.findChild(QToolButton, "qt_toolbar_ext_button").isVisible()
    assert not window.view.section_bar.geometry().intersects(window.view.orientation.geometry())


def test_no_two_commands_of_a_menu_share_a_letter(window):
    menus = [window.menuBar(), *window.findChildren(QMenu)]
    for menu in menus:
        letters = [QKeySequence.mnemonic(action.text()).toString() for action in menu.actions()]
        assert len(set(filter(None, letters))) == len(list(filter(None, letters))), menu.actions()
    assert len(menus) > 6


def test_f9_gives_the_scene_the_window_and_brings_the_same_panels_back(user, window):
    def seen():
        QApplication.processEvents()
        return {dock.objectName() for dock in window.registry.docks if not dock.visibleRegion().isEmpty()}

    window.editors.outline.raise_()
    before, width = seen(), user.canvas.width()
    user.press("F9")
    assert not seen() and user.canvas.width() > window.width() - 100
    user.press("F9")
    assert seen() == before and "Outline" in before and user.canvas.width() == width


def test_the_samples_on_the_start_page_fit_the_width_of_the_window(user, window):
    page = window.desktop.start_page
    page.appear()
    for width, columns in ((1200, 3), (910, 2), (800, 1)):
        window.resize(width, 500)
        user.wait_until(lambda n=columns: len({each.x() for each in page.cards[-len(samples()) :]}) == n)
        user.wait_until(lambda: page.horizontalScrollBar().maximum() == 0)


def test_every_command_with_a_key_has_one_that_macos_leaves_it(user, window):
    keys = [QKeySequence.listToString(x.shortcuts()) for x in window.findChildren(QAction) if x.shortcuts()]
    on_macos = {each: [key.toString() for key in shortcuts(each, "darwin")] for each in keys}
    assert all(on_macos.values())
    assert on_macos["Ctrl+H; Shift+H"] == ["Shift+H"]
    user.open(room())
    user.click_row(window.docks.services.table, 0)
    user.press("Shift+H")
    assert window.view.scene.hidden
