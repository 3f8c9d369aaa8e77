import ezdxf
import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

import pipedesk
from tests.app.user import rows_of, type_file
from tests.lists.plant import LINES, NOZZLES, cells


def dialog_of(user):
    user.settle()
    (dialog,) = (each for each in user.window.findChildren(QDialog) if each.isVisible() and hasattr(each, "ok"))
    return dialog


def paste(user, text):
    QApplication.clipboard().setText(text.replace(",", "\t"))
    user.press("Ctrl+Alt+V")
    return dialog_of(user)


def pick(user, box, text):
    box.setCurrentText(text)
    assert box.currentText() == text
    box.activated.emit(box.currentIndex())
    user.settle()


@pytest.fixture
def plant(user):
    (user.folder / "nozzles.csv").write_text(NOZZLES)
    user.open(pipedesk.import_file(user.folder / "nozzles.csv").project)
    return user.window.document.project


def test_a_mapping_is_corrected_and_the_import_is_one_step(user, plant):
    document = user.window.document
    dialog = paste(user, "Nr,Size,From,To\nA,20,V-3,V-4\nB,20,P-101/N1,nowhere\n")
    assert (dialog.ok.isEnabled(), dialog.reason.text()) == (False, "Choose the column for: Line number.")
    pick(user, dialog.grid.meanings[0], "Line number")
    assert dialog.reason.text().startswith('Row 2, column B "Size": 20 may be DN20 or 20"')
    pick(user, dialog.grid.units[1], "DN")
    assert [row[0][:25] for row in rows_of(dialog.grid.cells)] == [
        "Header",
        "New: A, DN20",
        "Fault: the project has no",
    ]
    assert not dialog.ok.isEnabled()
    assert document.project == plant
    dialog.leave_out.click()
    dialog.ok.click()
    assert [(each.id, each.size) for each in document.project.services] == [("A", "DN20")]
    assert "nowhere" in user.message().text()
    document.history.undo()
    assert document.project == plant


def test_cells_without_a_header_are_given_their_meanings(user):
    dialog = paste(user, "N1,1,2,0.5\nN2,3,2,0.5\n")
    pick(user, dialog.kind, "Nozzle table")
    for box, meaning in zip(dialog.grid.meanings, ["Nozzle", "X", "Y", "Z"], strict=True):
        pick(user, box, meaning)
    pick(user, dialog.grid.units[1], "m")
    assert dialog.grid.units[2].currentText() == "Auto: m"
    dialog.ok.click()
    assert [each.at for each in user.window.document.project.nozzles] == [(1000, 2000, 500), (3000, 2000, 500)]


def test_a_doubtful_unit_is_asked_for_and_cannot_be_left_out(user):
    dialog = paste(user, "Nozzle,X,Y,Z\nN1,1,2,0.5\nN2,3,2,0.5\nN3,far,2,0.5\n")
    dialog.leave_out.click()
    assert (dialog.ok.isEnabled(), "no unit is stated" in dialog.reason.text()) == (False, True)
    pick(user, dialog.grid.units[1], "ft")
    dialog.ok.click()
    assert user.window.document.project.nozzles[0].at == (304.8, 609.6, 152.4)


def test_a_column_of_units_is_shown_and_a_choice_takes_its_place(user):
    dialog = paste(user, "Nozzle,X,Y,Z,Units\nN1,1,2,3,m\n")
    assert (dialog.grid.units[3].currentText(), dialog.grid.meanings[4].currentText()) == ("Column E", "Units")
    pick(user, dialog.grid.units[3], "cm")
    dialog.ok.click()
    assert user.window.document.project.nozzles[0].at == (1000, 2000, 30)


def test_an_encoding_is_chosen_where_it_cannot_be_told(user):
    (path := user.folder / "nozzles.csv").write_bytes("Nozzle,X,Y,Z,הערה\nמקרר,0,0,900,\n".encode("cp1255"))
    user.press("Ctrl+I", type_file(path))
    dialog = dialog_of(user)
    assert (dialog.ok.isEnabled(), "choose its encoding" in dialog.reason.text()) == (False, True)
    dialog.encoding.activated.emit(dialog.encoding.findData("utf-8"))
    assert "is not utf-8 text" in dialog.reason.text()
    pick(user, dialog.encoding, "Hebrew (cp1255)")
    dialog.ok.click()
    assert user.window.document.project.nozzles[0].id == "מקרר"


def test_tracks_come_from_the_layers_that_are_ticked(user):
    drawing = ezdxf.new(units=6)
    drawing.modelspace().add_lwpolyline([(1, 1), (5, 1), (5, 4)], dxfattribs={"layer": "Trays"})
    drawing.modelspace().add_line((0, 0), (9, 0), {"layer": "Walls"})
    drawing.saveas(user.folder / "deck.dxf")
    user.press("Ctrl+I", type_file(user.folder / "deck.dxf"))
    dialog = dialog_of(user)
    dialog.ticks["Walls"].setCheckState(Qt.CheckState.Unchecked)
    user.settle()
    assert "over 4000 mm × 3000 mm" in dialog.notes.toPlainText()
    for field, text in (dialog.lift, "2.5 m"), (dialog.sections["Trays"][0], "800"):
        field.setText(text)
        QTest.keyClick(field, Qt.Key.Key_Return)
    dialog.ok.click()
    user.settle()
    tracks = user.window.document.project.tracks
    assert list(tracks.positions.values()) == [(1000, 1000, 2500), (5000, 1000, 2500), (5000, 4000, 2500)]
    assert [edge.width for edge in tracks.edges] == [800, 800]


def test_a_drawing_waits_for_the_unit_and_the_section_that_are_in_doubt(user):
    drawing = ezdxf.new(units=0)
    drawing.modelspace().add_line((0, 0), (700, 0), {"layer": "RACK 0.6x0.3"})
    drawing.saveas(user.folder / "deck.dxf")
    user.press("Ctrl+I", type_file(user.folder / "deck.dxf"))
    dialog = dialog_of(user)
    assert not dialog.ok.isEnabled() and "700 mm or 700 m" in dialog.reason.text()
    dialog.units.setFocus()
    QTest.keyClicks(dialog.units, "f")
    user.settle()
    assert not dialog.ok.isEnabled() and "type its width and height" in dialog.reason.text()
    for field, text in zip(dialog.sections["RACK 0.6x0.3"], ("600", "300"), strict=True):
        field.setText(text)
        QTest.keyClick(field, Qt.Key.Key_Return)
    user.settle()
    dialog.ok.click()
    user.settle()
    tracks = user.window.document.project.tracks
    assert [(tracks.length(edge), edge.width, edge.height) for edge in tracks.edges] == [(213_360, 600, 300)]


def test_the_materials_panel_follows_the_routes_and_the_selection(user, plant):
    window, panel = user.window, user.window.materials
    paste(user, LINES).ok.click()
    user.press("Ctrl+B")
    assert panel.caveat.text().startswith("3 services not routed.")
    user.press("F5")
    user.settle()
    assert ["Tee, reducing, DN100 x DN50", "1", "", "", "TEE-100X50", "FW-02"] in rows_of(panel.entries)
    user.click_row(window.docks.services.table, 0)
    user.settle()
    assert rows_of(panel.entries) == [["Pipe, DN50", "1", "5.00 m", "27.2 kg", "PIPE-50", "FW-01"]]
    panel.tabs.setCurrentIndex(1)
    panel.cuts.setFocus()
    user.press("Ctrl+C")
    assert (
        QApplication.clipboard().text().splitlines()[1].startswith("FW-01\t1\tDN50\tPIPE-50\t5000.0\t27.19\tP-101/N1\t")
    )
    window.document.history.undo()
    user.settle()
    assert panel.nothing.isVisible()


def test_a_workbook_opens_on_the_sheet_that_has_a_fault(user):
    book = openpyxl.Workbook()
    for sheet, text in (book.active, NOZZLES), (book.create_sheet("Lines"), LINES.replace("V-4/A", "nowhere")):
        for row in cells(text):
            sheet.append(row)
    book.save(user.folder / "both.xlsx")
    user.press("Ctrl+I", type_file(user.folder / "both.xlsx"))
    dialog = dialog_of(user)
    assert dialog.sheet.currentText() == "Lines"
    assert rows_of(dialog.grid.cells)[-1][0].startswith("Fault")
