import json

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

import pipedesk
from pipedesk.model.bundled import samples
from tests.app.projects import STRAIGHT, line, room
from tests.app.user import choose, rename, rows_of, type_file
from tests.exchange.savers import saved_slowly_elsewhere

GOOD = json.dumps(room().to_data())
MARKUP = "<b>A</b> & [*] <img src=x>"


def test_a_bad_file_is_explained_and_the_open_work_stays(user, window, tmp_path):
    path = user.open(room())
    rename(window)
    for text, named in [
        (GOOD[:200], "line 1"),
        (GOOD.replace('"version": 1', '"version": 7'), "newer Pipedesk"),
        (GOOD.replace('"holes"', '"hole"'), 'Did you mean "holes"?'),
        (GOOD.replace('"on": "tank"', '"on": "<i>tank</i>"'), "<i>tank</i>"),
        (None, "bad.pipedesk"),
    ]:
        bad = tmp_path / "bad.pipedesk"
        bad.write_text(text) if text else bad.unlink()
        window.files.open(bad)
        box = user.message()
        assert named in box.text()
        assert box.textFormat() == Qt.TextFormat.PlainText
        box.accept()
        assert (window.document.name, window.document.path, window.isWindowModified()) == ("Changed", path, True)


def test_unsaved_work_is_asked_about(user, window):
    path = user.open(room())
    rename(window)
    user.press("Ctrl+Q", choose("Cancel"))
    assert window.isVisible()
    user.press("Ctrl+N", choose("Discard"))
    assert (window.document.name, pipedesk.load(path).name) == ("Untitled", "Test room")
    rename(window)
    user.press("Ctrl+Q", choose("Save"), lambda dialog: dialog.reject())
    assert window.isVisible(), "a save that was called off keeps the window open"


def test_opening_the_open_file_shows_what_the_prompt_has_just_saved(user, window):
    path = user.open(room())
    rename(window)
    user.press("Ctrl+O", type_file(path), choose("Save"))
    assert window.document.name == "Changed"


def test_a_sample_is_saved_under_a_new_name(user, window, tmp_path):
    sample = next(iter(samples().values()))
    before = sample.read_bytes()
    window.commands.samples[0].trigger()
    rename(window)
    user.press("Ctrl+S", type_file(tmp_path / "mine"))
    assert sample.read_bytes() == before
    assert pipedesk.load(tmp_path / "mine.pipedesk") == window.document.project
    assert not window.isWindowModified()


def test_a_new_project_is_offered_a_file_of_its_own_name(user, window, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rename(window, "../Deck 2.1: port/aft?")
    user.press("Ctrl+S", lambda dialog: dialog.accept())
    assert window.document.path == tmp_path / "Deck 2.1 port aft.pipedesk"


def test_what_is_still_being_typed_is_saved_or_asked_about(user, window):
    def type_system(text):
        table.setFocus()
        table.setCurrentIndex(cell := table.model().index(0, 1))
        table.edit(cell)
        QTest.keyClicks(window.focusWidget(), text)

    path, table = user.open(room()), window.docks.services.table
    user.press("Home")
    type_system("brine")
    user.press("Ctrl+S")
    assert pipedesk.load(path).services[0].system == "brine"
    type_system("steam")
    user.press("Ctrl+Q", choose("Save"))
    assert pipedesk.load(path).services[0].system == "steam"


def test_a_failed_save_says_so_and_offers_another_place(user, window, tmp_path):
    def read_and_cancel(box):
        said.append(box.text())
        box.reject()

    path, said = user.open(room()), []
    rename(window)
    path.unlink()
    path.mkdir()
    user.press("Ctrl+Q", choose("Save"), read_and_cancel)
    assert "Cannot write" in said[0]
    assert window.isVisible()
    assert window.isWindowModified()
    user.press("Ctrl+S", choose("Save"), type_file(tmp_path / "elsewhere"))
    assert pipedesk.load(tmp_path / "elsewhere.pipedesk").name == "Changed"
    assert window.windowHandle().title() == "Changed (elsewhere.pipedesk) — Pipedesk"


def test_what_another_window_saved_is_never_overwritten_unasked(user, window, tmp_path):
    path = user.open(room())
    rename(window)
    pipedesk.save(room(name="Theirs"), path)
    user.press("Ctrl+S", choose("Cancel"))
    user.press("Ctrl+S", choose("Save"), type_file(tmp_path / "mine"))
    assert [pipedesk.load(file).name for file in (path, tmp_path / "mine.pipedesk")] == ["Theirs", "Changed"]
    pipedesk.save(room(name="Theirs"), window.document.path)
    user.press("Ctrl+S", choose("Discard"))
    rename(window, "Again")
    user.press("Ctrl+S")
    assert pipedesk.load(window.document.path).name == "Again"


def test_what_is_saved_while_the_question_is_open_is_asked_about_again(user, window):
    def save_again_and_overwrite(box):
        pipedesk.save(room(name="Their second"), path)
        choose("Discard")(box)

    path = user.open(room())
    rename(window)
    pipedesk.save(room(name="Their first"), path)
    user.press("Ctrl+S", save_again_and_overwrite, choose("Cancel"))
    assert pipedesk.load(path).name == "Their second"


def test_the_window_waits_for_a_command_that_is_saving_and_then_asks(user, window):
    path = user.open(room())
    rename(window)
    with saved_slowly_elsewhere(room(name="Theirs"), path):
        user.press("Ctrl+S", choose("Cancel"))
    assert pipedesk.load(path).name == "Theirs"
    assert window.isWindowModified()


def test_an_unexpected_error_has_details_to_copy_and_the_work_stays(user, window, monkeypatch):
    def fail(*_, **__):
        raise ZeroDivisionError("planted")

    user.open(room(routes=[STRAIGHT]))
    monkeypatch.setattr("pipedesk.app.router.route", fail)
    user.press("F5")
    box = user.message()
    next(button for button in box.buttons() if "Copy" in button.text()).click()
    assert "ZeroDivisionError: planted" in QApplication.clipboard().text()
    assert "in fail" in QApplication.clipboard().text()
    assert box.isVisible()
    assert user.statuses == {"FW-01": "Routed", "FO-02": "Not routed"}
    assert window.commands.route_all.isEnabled()
    window.faults.clear()


@pytest.mark.parametrize("name", [MARKUP, "W" * 900], ids=["markup", "long"])
def test_names_stay_text_and_never_widen_the_window(user, window, name):
    width = window.minimumSizeHint().width()
    user.open(room(name=name, services=[line(name, [0, 1500, 1500], [6000, 1500, 1500])]))
    table = window.docks.services.table
    user.click_row(table, 0)
    assert window.windowHandle().title().replace("\N{WORD JOINER}", "").startswith(name[:200])
    assert rows_of(table)[0][0] == name
    for tip in (table.model().index(0, 0).data(Qt.ItemDataRole.ToolTipRole), window.status.selected.toolTip()):
        assert name in QTextDocumentFragment.fromHtml(tip).toPlainText()
    labels = [label for label in window.findChildren(QLabel) if name in label.text()]
    assert labels
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)
    assert window.minimumSizeHint().width() <= width + 20
