import math

import ezdxf
import pytest
from ezdxf.xclip import XClip

import pipedesk
from pipedesk import InputError
from tests.importing.models import FILES


@pytest.fixture
def draw(tmp_path):
    """Saves lines, each perhaps with a layer. `more` may add to the model space."""

    def draw(*lines, more=lambda space: None, units=4, version="R2010", **saving):
        document = ezdxf.new(version)
        if version != "R12":
            document.units = units
        for start, end, *layer in lines:
            document.modelspace().add_line(start, end, {"layer": layer[0] if layer else "TRAYS"})
        more(document.modelspace())
        document.saveas(tmp_path / "deck.dxf", **saving)
        return tmp_path / "deck.dxf"

    return draw


def spans(path, into=None, **options):
    tracks = pipedesk.import_file(path, into, **options).project.tracks
    return sorted(tuple(sorted((tracks.positions[x.start], tracks.positions[x.end]))) for x in tracks.edges)


def flat(*lines):
    return sorted(tuple(sorted(((a, b, 0), (c, d, 0)))) for a, b, c, d in lines)


@pytest.mark.parametrize(
    ("drawn", "expected"),
    [
        ([(0, 0, 4990, 0), (5000, 8, 5000, 3000)], [(0, 0, 5000, 0), (5000, 0, 5000, 3000)]),
        ([(0, 0, 4950, 0), (5000, 0, 5000, 3000)], [(0, 0, 4950, 0), (5000, 0, 5000, 3000)]),
        ([(0, 0, 5000, 0), (2000, 12, 2000, 900)], [(0, 0, 2000, 0), (2000, 0, 5000, 0), (2000, 0, 2000, 900)]),
        ([(2000, -12, 2000, 900), (0, 0, 5000, 0)], [(0, 0, 2000, 0), (2000, 0, 5000, 0), (2000, 0, 2000, 900)]),
        (
            [(0, 0, 900, 0), (300, -500, 300, 500)],
            [(0, 0, 300, 0), (300, 0, 900, 0), (300, -500, 300, 0), (300, 0, 300, 500)],
        ),
        (
            [(0, 0, 900, 0), (900, 0, 0, 0), (600, 0, 2000, 0), (50, 500, 50, 500)],
            [(0, 0, 600, 0), (600, 0, 900, 0), (900, 0, 2000, 0)],
        ),
    ],
    ids=["corner", "too far", "short of a line", "past a line", "crossing", "drawn twice"],
)
def test_lines_that_nearly_meet_are_joined_and_stay_square(draw, drawn, expected):
    assert spans(draw(*((line[:2], line[2:]) for line in drawn))) == flat(*expected)


def test_lines_at_different_heights_do_not_meet(draw):
    imported = pipedesk.import_file(draw(((0, 0, 0), (900, 0, 0)), ((300, -500, 400), (300, 500, 400))))
    assert len(imported.project.tracks.edges) == 2
    assert "The tracks are in 2 parts that do not meet." in imported.notes


def test_a_fillet_becomes_its_corner_and_a_wide_arc_is_followed(draw):
    bulge, corner = math.tan(math.pi / 8), flat((0, 0, 3000, 0), (3000, 0, 3000, 2000))
    points = [(0, 0, 0), (2500, 0, bulge), (3000, 500, 0), (3000, 2000, 0)]
    assert spans(draw(more=lambda space: space.add_lwpolyline(points, format="xyb"))) == corner
    mirrored = {"extrusion": (0, 0, -1), "layer": "TRAYS"}
    lines = ((0, 0), (2500, 0)), ((3000, 500), (3000, 2000))
    assert (
        spans(draw(*lines, more=lambda space: space.add_arc((-2500, 500), 500, 180, 270, dxfattribs=mirrored)))
        == corner
    )
    wide = spans(draw(more=lambda space: space.add_arc((0, 0), 20_000, 0, 90)))
    assert all(19_999 < math.hypot(*end) < 20_300 for span in wide for end in span)


def test_polylines_and_blocks_are_read_where_they_lie(draw):
    def more(space):
        space.add_polyline3d([(0, 0, 0), (0, 0, 2000), (900, 0, 2000)], close=True)
        space.add_polyline2d([(0, 5000), (900, 5000)], dxfattribs={"elevation": (0, 0, 700)})
        space.doc.blocks.new("bay").add_line((0, 0), (1000, 0))
        space.add_blockref("bay", (7000, 0), {"rotation": 90, "xscale": 2, "layer": "BAYS"})

    path = draw(more=more)
    assert spans(path, layers=["bays"]) == flat((7000, 0, 7000, 2000))
    assert len(rest := spans(path, layers=["0"])) == 4
    assert ((0, 5000, 700), (900, 5000, 700)) in rest


@pytest.mark.parametrize(
    ("length", "saving", "units", "expected"),
    [
        (12, {"units": 6}, None, 12_000),
        (120, {"units": 1}, None, 3048),
        (12, {"units": 14}, None, 1200),
        (12, {"units": 6}, "ft", 3657.6),
        (12, {"version": "R12"}, None, 12_000),
        (9000, {"units": 0}, None, 9000),
        (9000, {"fmt": "bin"}, None, 9000),
    ],
)
def test_a_drawing_comes_in_at_its_true_size(draw, length, saving, units, expected):
    assert spans(draw(((0, 0), (length, 0)), **saving), units=units) == flat((0, 0, expected, 0))


def test_layers_give_sections_and_what_is_left_out_is_listed(draw):
    def more(space):
        space.doc.layers.add("Walls").off()
        space.add_circle((0, 0), 300, {"layer": "Tray 300x150"})

    path = draw(((0, 0), (900, 0), "Tray 300x150"), ((0, 900), (900, 900), "WALLS"), more=more)
    imported = pipedesk.import_file(path)
    assert [(edge.width, edge.height) for edge in imported.project.tracks.edges] == [(300, 150)]
    assert [line.split(".")[0] for line in imported.skipped] == [
        "Layer Tray 300x150: 1 CIRCLE",
        "Layer Walls: 1 line, as it is off",
    ]
    with pytest.raises(InputError, match=r'no lines on a layer "Pipes".* Tray 300x150, Walls'):
        pipedesk.import_file(path, layers=["Pipes"])


def test_new_tracks_join_the_old_ones_whose_routes_still_hold(draw, read):
    main = ((0, 0, 2000), (6000, 0, 2000)), ((6000, 6, 2000), (6000, 5000, 2000))
    project = pipedesk.import_file(draw(*main)).project
    line = "Tag,DN,Runs in,From X,From Y,From Z,To X,To Y,To Z\nA,50,tracks,0,0,1200,6000,5000,1200"
    project = read(line, project).project
    project = project.with_result(pipedesk.route(project))
    assert pipedesk.import_file(draw(*main), project).project == project
    grown = pipedesk.import_file(draw(*main, ((3000, 10, 2000), (3000, 9000, 2000))), project).project
    assert (len(grown.tracks.nodes), len(grown.tracks.edges)) == (5, 4)
    assert grown.space.max[1] > 9000
    assert pipedesk.check(grown).ok


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda raw: raw[: len(raw) * 3 // 4], "is cut short"),
        (lambda raw: b"", "is not a DXF file"),
        (lambda raw: b"AC1032" + bytes(99), "is a DWG file"),
        (lambda raw: raw.replace(b"\n 11\n4321.0", b"\n 11\n1e300"), "has a point at"),
        (lambda raw: raw.replace(b"\n 11\n4321.0", b"\n 11\nfar"), "is a damaged DXF file"),
        (lambda raw: raw.replace(b"\n 11\n4321.0", b"\n 11\n4.0"), "are only 4 mm"),
    ],
)
def test_a_bad_file_is_refused_by_name(draw, spoil, message):
    path = draw(((0, 0), (4321, 0)))
    path.write_bytes(spoil(path.read_bytes().replace(b"\r", b"")))
    with pytest.raises(InputError, match=f"deck.dxf {message}"):
        pipedesk.import_file(path)


@pytest.mark.parametrize("ending", [b"\r", b"\r\n", b" \n"])
def test_line_ends_do_not_matter(draw, ending):
    path = draw(((0, 0), (900, 0)))
    path.write_bytes(b"\xef\xbb\xbf" + ending.join(path.read_bytes().splitlines()))
    assert spans(path) == flat((0, 0, 900, 0))


def test_a_hatch_of_lines_is_refused(draw):
    across = [((0, 100 * n), (30_000, 100 * n)) for n in range(300)]
    with pytest.raises(InputError, match="limit of 10,000 tracks"):
        pipedesk.import_file(draw(*across, *((start[::-1], end[::-1]) for start, end in across)))


def test_the_layers_that_became_tracks_are_named(draw):
    path = draw(((0, 0), (5000, 0), "RACK"), ((0, 900), (5000, 900), "HULL"))
    assert "from 2 layers (HULL, RACK)" in pipedesk.import_file(path).notes[0]


def reference(space, lines, at=(0, 0), name="bay", **attributes):
    block = space.doc.blocks.new(name)
    for start, end in lines:
        block.add_line(start, end, {"layer": "TRAYS"})
    return space.add_blockref(name, at, attributes)


@pytest.mark.parametrize(
    "name, expected, skipped",
    [
        ("hidden-frozen-insert.dxf", [(0, 0, 6000, 0)], "Layer DEMOLISHED: 1 line, as it is off."),
        ("hidden-clipped.dxf", [(0, 0, 10_000, 0)], "Layer 0: 1 line, clipped out of its block."),
        ("xref.dxf", [(0, 0, 3000, 0)], "The xref racks.dwg: its lines are not in this file."),
        ("stretched-block.dxf", [(0, 0, 7000, 0), (7000, 0, 7000, 3000)], ""),
        ("survey-feet.dxf", [(0, 0, 121_920.244, 0)], ""),
    ],
)
def test_what_a_drawing_shows_comes_in_and_the_rest_is_listed(name, expected, skipped):
    assert spans(FILES / name) == flat(*expected)
    assert [line.startswith(skipped) for line in pipedesk.import_file(FILES / name).skipped] == [True] * bool(skipped)


def test_what_is_invisible_or_within_a_frozen_block_is_left_out_but_a_layer_that_is_off_hides_only_its_own(draw):
    def more(space):
        space.doc.layers.add("Old").freeze()
        space.doc.layers.add("Off").off()
        space.add_line((0, 1000), (900, 1000), {"invisible": 1})
        reference(space, [((0, 0), (900, 0))], (0, 2000), invisible=1)
        space.doc.blocks.new("outer").add_blockref("bay", (0, 0), {"layer": "TRAYS"})
        space.add_blockref("outer", (0, 3000), {"layer": "OLD"})
        space.add_blockref("bay", (0, 4000), {"layer": "Off"})

    path = draw(more=more)
    assert spans(path) == flat((0, 4000, 900, 4000))
    assert spans(path, layers=["Old"]) == flat((0, 3000, 900, 3000))
    assert "Layer 0: 1 line, marked as invisible." in pipedesk.import_file(path).skipped


U_SHAPE = [(500, -99), (3500, -99), (3500, 99), (2500, 99), (2500, -50), (1500, -50), (1500, 99), (500, 99)]


@pytest.mark.parametrize(
    "boundary, change, expected",
    [
        (U_SHAPE, lambda clip: None, [(1000, 3000), (5000, 7000)]),
        ([(1000, -99), (3000, 99)], XClip.disable_clipping, [(0, 8000)]),
        (
            [(1000, -99), (3000, 99)],
            lambda clip: clip.invert_clipping_path(ignore_acad_compatibility=True),
            [(0, 2000), (6000, 8000)],
        ),
    ],
    ids=["concave", "switched off", "inverted"],
)
def test_a_clip_turns_and_stretches_with_its_block(draw, boundary, change, expected):
    def more(space):
        clip = XClip(reference(space, [((0, 0), (4000, 0))], (700, 0), rotation=90, xscale=2))
        clip.set_block_clipping_path(boundary)
        change(clip)

    assert spans(draw(more=more)) == flat(*((700, start, 700, end) for start, end in expected))


def test_a_clip_cuts_an_arc(draw):
    def more(space):
        space.doc.blocks.new("bow").add_arc((0, 0), 20_000, 0, 180)
        XClip(space.add_blockref("bow", (0, 0))).set_block_clipping_path([(0, -1), (30_000, 30_000)])

    ends = [end for span in spans(draw(more=more)) for end in span]
    assert min(ends) == (0, 20_000, 0) and (20_000, 0, 0) in ends


@pytest.mark.parametrize("exploded", [False, True])
def test_a_fillet_in_a_mirrored_and_stretched_block_is_a_corner(draw, exploded):
    def more(space):
        points = [(0, 0, 0), (2700, 0, math.tan(math.pi / 8)), (3000, 300, 0), (3000, 2000, 0)]
        space.doc.blocks.new("bend").add_lwpolyline(points, format="xyb")
        insert = space.add_blockref("bend", (0, 0), {"xscale": -1, "yscale": 2})
        if exploded:
            insert.explode()

    assert spans(draw(more=more)) == flat((0, 0, -3000, 0), (-3000, 0, -3000, 4000))


def test_a_drawing_that_is_only_an_xref_says_so(draw):
    def more(space):
        space.doc.add_xref_def("racks.dwg", "racks")
        space.add_blockref("racks", (0, 0))

    with pytest.raises(InputError, match=r"only refers to racks\.dwg\. Bind it"):
        pipedesk.import_file(draw(more=more))


def test_a_unit_in_a_layers_name_is_obeyed_or_refused(draw):
    (edge,) = pipedesk.import_file(FILES / "layer-size-unit.dxf").project.tracks.edges
    assert (edge.width, edge.height) == (600, 300)
    with pytest.raises(InputError, match=r'deck\.dxf, the name of the layer "RACK 0\.6x0\.3".* Write its unit'):
        pipedesk.import_file(draw(((0, 0), (900, 0), "RACK 0.6x0.3")))


@pytest.mark.parametrize(
    "length, header, cause",
    [
        (700, {}, "700 mm or 700 m"),
        (9e9, {}, "absurd"),
        (400, {"$MEASUREMENT": 0}, "400 in or 400 ft"),
        (9000, {"$INSUNITS": 77}, "INSUNITS is 77"),
    ],
)
def test_a_unit_in_doubt_is_asked_for(draw, length, header, cause):
    def more(space):
        for key, value in header.items():
            space.doc.header[key] = value

    path = draw(((0, 0), (length, 0)), more=more, units=0)
    with pytest.raises(InputError, match=f"deck.dxf: .*{cause}.* Give the units"):
        pipedesk.import_file(path)
    assert spans(path, units="mm") == flat((0, 0, length, 0))


def test_an_architectural_drawing_is_in_inches(draw):
    path = draw(((0, 0), (400, 0)), more=lambda space: space.doc.header.__setitem__("$LUNITS", 4), units=0)
    assert spans(path) == flat((0, 0, 10_160, 0))
