"""File › Import, for models."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QPushButton

from pipedesk.app.importing import models
from pipedesk.app.importing.model_dialog import FIT, GROW, KEEP, ModelDialog
from pipedesk.editing.items import Item
from pipedesk.exchange.surroundings import reading
from tests.app.projects import room
from tests.app.user import type_file
from tests.editing.plant import plant, the
from tests.importing.models import FILES, ifc_house, size_of

CORNER = "v 0 0 0\nv 2 0 0\nv 0 1 0\nv 0 0 3\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"


def dialog_of(user):
    user.wait_until(lambda: isinstance(QApplication.activeModalWidget(), ModelDialog))
    return QApplication.activeModalWidget()


def test_the_size_follows_the_unit_and_the_axis_and_a_newer_mesh_replaces_it(user, window, tmp_path):
    user.open(plant())
    before = window.document.project
    (tmp_path / "skid.obj").write_text(CORNER)
    user.press("Ctrl+I", type_file(tmp_path / "skid.obj"))
    dialog = dialog_of(user)
    assert dialog.extent.text() == "2000 mm × 1000 mm × 3000 mm"
    dialog.units.setCurrentText("cm")
    dialog.up.setCurrentText("Y")
    assert dialog.extent.text() == "20 mm × 30 mm × 10 mm"
    dialog.accept()
    user.settle()
    assert size_of(window.document.project, "skid-2") == [20, 30, 10]
    assert user.selected == [("obstacle", "skid-2")]
    window.document.history.undo()
    assert window.document.project == before

    skid = Item("obstacle", "skid")
    window.imports.models.read(tmp_path / "skid.obj", skid)
    dialog_of(user).accept()
    user.settle()
    assert the(window.document.project, skid).bounds.max == (8000, 1500, 3000)


def test_an_ifc_file_is_filtered_and_what_was_skipped_is_listed(user, window, tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "read_apart", reading.read_here)
    (tmp_path / "house.ifc").write_text(ifc_house(origin=(9e9, 0, 0)))
    window.files.importers[".ifc"](tmp_path / "house.ifc")
    dialog = dialog_of(user)
    assert dialog.room.currentText() == FIT
    dialog.storeys.rows["Ground"].setCheckState(Qt.CheckState.Unchecked)
    assert dialog.content.text() == "2 obstacles, 24 triangles"
    dialog.classes.rows["IfcBeam"].setCheckState(Qt.CheckState.Unchecked)
    assert not dialog.ok.isEnabled()
    dialog.classes.rows["IfcBeam"].setCheckState(Qt.CheckState.Checked)
    dialog.accept()
    assert "1 × IfcWallStandardCase: left out by the filter." in user.message().text()
    assert window.document.project.space.min[0] == pytest.approx(9e9 - 1000)
    assert window.document.history.count() == 1


def test_a_revision_is_offered_its_earlier_unit_and_the_room_grows_only_round_it(user, window, tmp_path):
    pile = {"id": "pile", "shape": "box", "min": [100, 100, -9000], "max": [400, 400, 100]}
    user.open(room(obstacles=[pile], nozzles=[]))
    for height, unit in ((30, "cm"), (500, None)):
        (tmp_path / "mast.obj").write_text(CORNER.replace("v 0 0 3", f"v 0 0 {height}"))
        window.imports.models.read(tmp_path / "mast.obj")
        dialog = dialog_of(user)
        if unit:
            dialog.units.setCurrentText(unit)
        dialog.room.setCurrentText(GROW)
        dialog.accept()
        user.settle()
    project = window.document.project
    assert size_of(project, "mast") == [20, 10, 5000]
    assert (project.space.min, project.space.max) == ((0, 0, 0), (6000, 4000, 6000))


def test_a_warning_is_shown_though_nothing_was_skipped(user, window, tmp_path):
    user.open(plant())
    (tmp_path / "tower.obj").write_text(CORNER.replace("v 0 0 3", "v 0 0 90"))
    window.imports.models.read(tmp_path / "tower.obj")
    dialog = dialog_of(user)
    assert dialog.room.currentText() == GROW
    dialog.room.setCurrentText(KEEP)
    dialog.accept()
    assert "outside the room" in user.message().text()


def test_a_doubtful_unit_has_to_be_chosen(user, window):
    window.imports.models.read(FILES / "long-hull-metres.stl")
    dialog = dialog_of(user)
    assert not dialog.ok.isEnabled() and "165 mm or 165 m" in dialog.reason.text()
    dialog.units.setCurrentText("m")
    assert dialog.extent.text() == "165000 mm × 24000 mm × 14000 mm"
    dialog.accept()
    user.settle()
    assert window.document.project.space.size == (165_000, 24_000, 14_000)


def test_a_zipped_building_is_taken_and_a_later_one_is_shown_lined_up(user, window, monkeypatch):
    pytest.importorskip("ifcopenshell")
    monkeypatch.setattr(reading, "read_apart", reading.read_here)
    window.files.importers[".ifczip"](FILES / "zipped.ifczip")
    dialog_of(user).accept()
    message = user.message()
    assert "keeps its map conversion" in message.text()
    message.accept()
    window.files.importers[".ifc"](FILES / "map-b.ifc")
    dialog = dialog_of(user)
    assert dialog.corner.text() == "10000 mm, 0 mm, 0 mm"
    dialog.accept()
    assert "lined up" in user.message().text()
    assert window.document.project.obstacles[1].bounds.min == (10_000, 0, 0)


def test_cancel_leaves_the_project_alone(user, window, tmp_path, monkeypatch):
    def endless(path, watch):
        while not watch.cancel.wait(0.01):
            watch.report("Reading", 0.5)

    monkeypatch.setattr(models, "read_model", endless)
    window.imports.models.read(tmp_path / "plant.stl")
    progress = window.imports.importer.progress
    user.wait_until(lambda: progress.isVisible() and progress.value() == 500)
    progress.findChild(QPushButton).click()
    user.settle()
    assert window.document.history.count() == 0 and not QApplication.activeModalWidget()


def test_a_cut_file_is_refused_by_name(user, window, tmp_path):
    (tmp_path / "plant.stl").write_text("solid plant\nfacet normal 0 0 1\n")
    window.imports.models.read(tmp_path / "plant.stl")
    assert "plant.stl is cut short" in user.message().text()
    assert window.document.history.count() == 0 and window.imports.importer.progress is None
    window.faults.clear()


def test_without_the_cad_extra_the_menu_says_what_to_install(open_window, monkeypatch):
    monkeypatch.setattr(reading, "find_spec", lambda _: None)
    assert any('pip install ".[cad]"' in each.text() for each in open_window().registry.bars.menus[0].actions())
