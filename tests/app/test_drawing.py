"""Each drawing tool, worked with the mouse and the keys."""

import pytest
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtTest import QTest

from pipedesk.app.drawing.markers import SnapMarker, caption
from pipedesk.app.drawing.preview import Dimension, Easel, Label
from pipedesk.editing.items import Item
from tests.app.hands import Hands
from tests.app.projects import STRAIGHT, room


@pytest.fixture
def hands(window):
    window.drawing.bench.set_step(500)  # so that a pixel more or less gives the same point
    window.setUpdatesEnabled(False)  # frames would take most of the time
    return Hands(window)


def shown(window):
    """The words of the preview."""
    window.drawing.bench.preview.grab()  # it must paint too
    shapes = window.drawing.bench.preview.shapes
    marks = [shape.text or caption(shape.snap) for shape in shapes if isinstance(shape, SnapMarker)]
    return [shape.text for shape in shapes if isinstance(shape, Dimension | Label)] + marks


def note(window):
    return window.drawing.bench.strip.note.text()


def last_box(things):
    return things[-1].min, things[-1].max


def draw_pump(hands):
    hands.press("B")
    hands.enter("7000; 2000; 0")
    hands.enter("3000 x 3000 x 2000")


def test_every_tool_has_an_icon_a_key_and_a_hint_and_esc_ends_it(hands, window):
    selecting, seen = window.toolbox.tool, set()
    for key in "TBCWHZNSYVMP":
        hands.press(key)
        (action,) = (each for each in window.registry.commands if each.shortcut().toString() == key)
        assert action.isChecked() and not action.icon().isNull()
        seen.add(window.status.message.text())
        hands.press("Esc")
        assert window.toolbox.tool is selecting
    assert len(seen) >= 11  # with no service yet, the waypoint and the valve say the same


def test_track(hands, window):
    document = window.document
    hands.press("T")
    hands.click((2000, 4000, 2500))
    hands.point_at((9000, 4400, 2500))
    assert "Along X" in shown(window)
    hands.enter("6 m")
    hands.enter("7 m")
    hands.press("Up")
    hands.point_at((9000, 4000, 1000))
    hands.enter("4 ft 6 in")
    assert list(document.project.tracks.positions.values())[1:] == [(9000, 4000, 2500), (9000, 4000, 1128.4)]

    hands.press("Ctrl+Z")
    hands.double_click((9000, 7000, 2500))
    assert document.project.tracks.edges[-1].start == "J2", "after an undo it carries on from the point before"
    hands.click((4000, 1000, 2500))
    hands.point_at((4000, 7000, 2500))
    assert {"6000 mm", "Junction"} <= set(shown(window))
    hands.click(window.drawing.track.square)
    hands.point_at((8000, 2000, 2500))
    assert "4123.11 mm, 14° off X" in shown(window)
    hands.click((4000, 7000, 2500))
    assert (len(document.project.tracks.edges), document.history.count()) == (5, 3)


def test_a_corner_behind_a_track_does_not_keep_a_branch_from_joining_it(hands, window):
    hands.press("T")
    hands.click((2000, 4000, 2500), (9000, 4000, 2500))
    camera = window.view.camera
    behind = camera.point_at_height(camera.pixel_of((4000, 4000, 2500)), 2000)
    hands.press("B")
    hands.enter("; ".join(f"{each:.0f}" for each in behind))
    hands.enter("1 m x 1 m x -1 m")
    hands.point_at(behind)
    assert shown(window) == ["Corner of Box1"]
    hands.press("T")
    assert shown(window) == ["On track T1"]


def test_box_cylinder_and_zone(hands, window):
    document = window.document
    hands.press("B")
    hands.drag((7000, 2000, 0), (10000, 5000, 0))
    hands.point_at((10000, 5000, 1500))
    assert shown(window) == ["3000 mm", "3000 mm", "1500 mm", "Along Z"]
    assert not document.project.obstacles
    hands.click((10000, 5000, 1500))
    hands.enter("2 m")
    assert last_box(document.project.obstacles) == ((7000, 2000, 0), (10000, 5000, 2000))
    assert document.history.count() == 1

    hands.press("C")
    hands.click((10000, 3000, 1000))
    hands.enter("600 x 900")
    drum = document.project.obstacles[-1]
    assert (drum.start, drum.end, drum.diameter) == ((10000, 3000, 1000), (10900, 3000, 1000), 600)

    hands.press("Z")
    hands.pick(window.drawing.zone.kind, "avoid")
    hands.click((1000, 1000, 0), (4000, 1000, 0))
    assert "needs a length and a width" in note(window)
    hands.click((4000, 3000, 0), (4000, 3000, 2000))
    assert last_box(document.project.zones) == ((1000, 1000, 0), (4000, 3000, 2000))
    assert document.project.zones[0].kind == "avoid"


def test_from_the_front_a_footprint_faces_the_eye(hands, window):
    hands.press("Ctrl+2", "B")
    hands.click((2000, 4000, 1000), (5000, 4000, 2500))
    hands.enter("600")
    assert last_box(window.document.project.obstacles) == ((2000, 3400, 1000), (5000, 4000, 2500))


def test_esc_ends_the_tool_before_it_cancels_a_run(hands, user, window, hold):
    selecting, held = window.toolbox.tool, hold(lambda _: True)
    user.open(room())
    hands.press("F5", "W")
    user.wait_until(held.is_set)
    hands.press("Esc")
    assert window.toolbox.tool is selecting and not window.router.stopping


def test_a_preview_does_not_render_the_scene_again(hands, user, window):
    window.setUpdatesEnabled(True)
    hands.press("B")
    hands.click((2000, 2000, 0))
    user.settle()
    hands.point_at((3000, 3000, 0))
    frames = []
    window.view.viewport.plotter.renderer.AddObserver("StartEvent", lambda *_: frames.append(1))
    for x in (4000, 5000, 6000):
        hands.point_at((x, 4000, 0))
    assert not frames
    hands.press("Ctrl+1")
    user.wait_until(lambda: frames)


def test_a_label_keeps_off_a_legend_where_it_can(window):
    picture, at = QImage(400, 300, QImage.Format.Format_RGB32), QPointF(200, 150)
    ways = QPointF(1.5, 1.5), QPointF(-1.5, 1.5)

    def inked_sides(cards):
        picture.fill(0)
        with QPainter(picture) as painter:
            easel = Easel(painter, window.drawing.bench.sight, window.parts.theme, cards)
            easel.label("Corner of the room", "red", at, *ways)
            easel.finish()
        return [picture.pixelColor(x, 172).value() > 0 for x in (183, 217)]

    assert inked_sides([]) == [False, True]
    assert inked_sides([QRectF(250, 100, 100, 100)]) == [True, False]


def test_wall_and_hole(hands, window):
    document = window.document
    hands.press("W")
    hands.fill(window.drawing.wall.thickness, "0,2 m")
    hands.click((4000, 0, 0), (4300, 8000, 0))
    assert last_box(document.project.obstacles) == ((3900, 0, 0), (4100, 8000, 4000))
    hands.press("H")
    hands.drag((10000, 1000, 0), (11000, 2000, 0))
    assert "needs a wall" in note(window)
    hands.drag((4100, 1500, 1000), (4100, 3000, 2500))
    assert last_box(document.project.holes) == ((3890, 1500, 1000), (4110, 3000, 2500))
    hands.enter("600 x 400")
    assert [(hole.min, hole.max) for hole in document.project.holes] == [((3890, 1500, 1000), (4110, 2100, 1400))]


def test_nozzles_and_services(hands, window):
    document, tool = window.document, window.drawing.service
    draw_pump(hands)
    hands.press("N")
    hands.point_at((10000, 2500, 1500))
    assert shown(window) == ["500 mm from the side, 1500 mm up", "Face of Box1, facing +X"]
    hands.click((10000, 2500, 1500), (7500, 2500, 2000), (7500, 2500, 2000))
    assert "here already" in note(window)
    assert [(each.on, each.direction) for each in document.project.nozzles] == [
        ("Box1", (1, 0, 0)),
        ("Box1", (0, 0, 1)),
    ]

    hands.press("S")
    hands.click((10000, 2500, 1500), (0, 2000, 2000), (7500, 2500, 2000))
    hands.pick(tool.size, "DN65")
    hands.fill(tool.system, "fresh water")
    hands.press("Return")
    (service,) = document.project.services
    assert (service.size, service.system) == ("DN65", "fresh water")
    assert [node.nozzle for node in service.nodes] == ["Box1/N1", "N1", "Box1/N2"]
    assert document.project.nozzle_by_id["N1"].direction == (1, 0, 0)

    hands.press("Y")
    hands.click((3000, 1000, 0))
    hands.enter("3 m")
    hands.press("V")
    hands.click((1000, 3000, 0), (2000, 4000, 0), (2000, 4000, 1500))
    hands.pick(window.drawing.valve.valve, "valve1")
    hands.click((3000, 3000, 0), (4000, 4000, 0), (4000, 4000, 1500))
    waypoint, valve = document.project.services[0].nodes[3:]
    assert waypoint.at == (3000, 1000, 3000)
    assert [region.max for region in valve.regions] == [(2000, 4000, 1500), (4000, 4000, 1500)]


def test_measure_and_coordinates_follow_the_display_unit(hands, window):
    draw_pump(hands)
    before, readout = window.document.project, window.drawing.readout
    hands.pick(readout.unit, "cm")
    hands.press("M")
    hands.click((7000, 2000, 0), (10000, 2000, 2000))
    assert note(window) == "360.555 cm   (X 300 cm   Y 0 cm   Z 200 cm)"
    assert readout.coordinates.text() == "X 1000 cm   Y 200 cm   Z 200 cm"
    assert window.document.project is before
    hands.pick(readout.unit, "ft")
    hands.press("W")
    assert window.drawing.wall.thickness.text() == '3.937"'


def test_the_work_plane_moves_and_turns_and_the_tools_follow(hands, window):
    bench, document = window.drawing.bench, window.document
    draw_pump(hands)
    hands.press("P")
    hands.drag((2000, 2000, 0), (2000, 2000, 1000))
    assert bench.plane.position == 1000
    hands.point_at((10000, 2500, 1500))
    assert shown(window) == ["Move the plane to face of Box1"]
    hands.click((10000, 2500, 1500))
    assert (tuple(bench.plane.forward), bench.plane.position) == ((1, 0, 0), 10000)
    hands.press("Shift+P", "Shift+PgUp")
    hands.fill(window.drawing.plane.turn, "30")
    hands.press("B")
    hands.click((2000, 2000, 500))
    hands.enter("1000 x 500 x 700")
    box = document.project.obstacles[-1]
    assert (box.rotation, box.min[2], box.size) == ((0, 0, 30), 500, pytest.approx((1000, 500, 700)))
    hands.press("Esc")
    assert window.drawing.grid.isVisible(), "a plane that has been moved stays in sight"


def test_ctrl_snaps_to_the_grid_only_and_shift_holds_an_axis(hands, window):
    draw_pump(hands)
    hands.point_at((8000, 4000, 0))
    assert "Box1" in shown(window)[0]
    with hands.holding(Qt.Key.Key_Control):
        assert shown(window) == ["Grid"]
    assert "Box1" in shown(window)[0]
    hands.press("M")
    hands.click((1000, 1000, 0))
    hands.point_at((4000, 1000, 0))
    with hands.holding(Qt.Key.Key_Shift):
        hands.point_at((10000, 5000, 2000), Qt.KeyboardModifier.ShiftModifier)
        assert shown(window) == ["9000 mm", "In line with corner of Box1"]
    assert shown(window)[-1] == "Corner of Box1"


def test_a_bad_value_is_refused_in_its_field_and_the_old_one_stays(hands, window):
    width, entry = window.drawing.track.width, window.drawing.bench.strip.entry
    hands.press("T")
    for text, reason in (("wide", "not a length"), ("-3", "more than 0")):
        hands.fill(width, text)
        assert reason in width.refusal
        hands.press("Esc")
        assert (width.value, width.text(), width.refusal) == (600, "600 mm", "")
    hands.click((2000, 2000, 2500), (6000, 2000, 2500))
    before = window.document.project
    for text, reason in (("3 cubits", "not a unit"), ("0", "no length")):
        hands.enter(text)
        assert reason in entry.refusal
        assert window.document.project is before
        hands.press("Esc")
    hands.click((6000, 6000, 2500))
    assert len(window.document.project.tracks.edges) == 2


@pytest.mark.parametrize(
    ("level", "moves", "low"), [(0, False, 0), (0, True, 0), (2000, False, 2000), (2000, True, 1100)]
)
def test_a_typed_height_goes_down_only_if_the_pointer_was_moved_there_and_never_through_the_floor(
    hands, window, level, moves, low
):
    hands.press("B")
    hands.enter(f"4000; 2000; {level}")
    hands.point_at((4500, 2500, level))
    hands.enter("1000 x 4000")
    if moves:
        hands.point_at((5000, 6000, level - 1500))
    hands.enter("900")
    assert last_box(window.document.project.obstacles) == ((4000, 2000, low), (5000, 6000, low + 900))


def test_in_a_narrow_view_a_tools_options_wrap_and_are_not_squeezed(hands, window, qtbot):
    hands.press("T")
    square, page = window.drawing.track.square, window.drawing.track.page
    qtbot.waitUntil(square.isVisible)
    window.view.viewport.setFixedWidth(360)
    qtbot.waitUntil(lambda: square.mapTo(page, square.rect().topLeft()).y() > square.height())
    qtbot.waitUntil(lambda: page.width() == page.sizeHint().width() < 360 - window.view.orientation.width())


@pytest.mark.parametrize("typed", ["DN80", "80"])
def test_a_typed_size_is_not_taken_for_a_larger_one(window, hands, typed):
    box = window.drawing.service.size
    hands.press("S")
    hands.pick(box, "DN100")
    hands.click(box)
    QTest.keyClicks(box.view(), typed)
    QTest.keyClick(box.view(), Qt.Key.Key_Return)
    assert box.currentData() == "DN80"


@pytest.mark.parametrize("place", [(1000, 3200, 900), (5000, 1500, 1500)])
def test_a_waypoint_is_not_drawn_to_a_nozzle_or_to_another_pipe(user, window, hands, place):
    user.open(room(routes=[STRAIGHT]))
    window.selection.set([Item("service", "FO-02")])
    hands.press("Y")
    hands.point_at(place)
    assert window.drawing.waypoint.pointer.kind == "grid"
