import io
import json
import zipfile

import numpy as np
import pytest
import trimesh

import pipedesk
from pipedesk import InputError
from pipedesk.cli import main
from pipedesk.exchange import mesh_cleaning
from pipedesk.exchange.room import empty_project
from pipedesk.exchange.surroundings import archives
from tests.importing.models import size_of

SKID = trimesh.creation.box((2000, 1000, 500))


def scene(scale):
    """A pump, and the same again 3 m along X. Each is 2 × 1 × 0.5 m."""
    made = trimesh.Scene()
    for name, x in (("P-1", 0), ("P-2", 3)):
        shift = trimesh.transformations.translation_matrix((x * scale, 0, 0))
        made.add_geometry(SKID.copy().apply_scale(scale / 1000), node_name=name, geom_name=name, transform=shift)
    return made


@pytest.mark.parametrize("scale, unit", [(1, "mm"), (0.001, "m")])
@pytest.mark.parametrize("kind", ["stl", "obj", "ply", "off"])
def test_a_file_without_a_unit_gets_a_likely_one_and_says_so(bring, kind, scale, unit):
    imported = bring(f"skid.{kind}", SKID.copy().apply_scale(scale).export(file_type=kind))
    assert size_of(imported.project, "skid") == pytest.approx([2000, 1000, 500])
    assert f"guessed from its size to be {unit}." in imported.notes[1]


@pytest.mark.parametrize("scale", [1, 1000], ids=["m", "mm"])
def test_gltf_stands_up_and_keeps_its_names(bring, scale):
    project = bring("pumps.glb", scene(scale).export(file_type="glb")).project
    assert [each.id for each in project.obstacles] == ["P-1", "P-2"]
    assert size_of(project) == pytest.approx([5000, 500, 1000])


def test_y_up_becomes_z_up_without_a_mirror(bring):
    project = bring("corner.obj", "v 0 0 0\nv 1 0 0\nv 1 2 3\nf 1 2 3\n", units="ft", up="Y").project
    assert project.obstacles[0].vertices[-1] == pytest.approx(np.array([1, -3, 2]) * 304.8)


def test_gltf_finds_its_buffers_beside_it_and_nowhere_else(bring, tmp_path):
    files = scene(1).export(file_type="gltf", merge_buffers=True)
    header = json.loads(files.pop("model.gltf"))
    header["buffers"][0]["uri"] = "pump%20data.bin"
    with pytest.raises(InputError, match=r'"pump%20data\.bin", which is missing'):
        bring("pumps.gltf", json.dumps(header))
    (tmp_path / "pump data.bin").write_bytes(*files.values())
    assert size_of(bring("pumps.gltf", json.dumps(header).encode("utf-16")).project) == pytest.approx([5000, 500, 1000])
    with pytest.raises(InputError, match="uses KHR_draco"):
        bring("pumps.gltf", json.dumps(header | {"extensionsRequired": ["KHR_draco_mesh_compression"]}))
    (tmp_path / "below").mkdir()
    header["buffers"][0]["uri"] = "../pump data.bin"
    with pytest.raises(InputError, match="outside its own folder"):
        bring("below/pumps.gltf", json.dumps(header))


def test_lines_in_a_scene_are_listed_as_skipped(bring):
    pumps = scene(1)
    pumps.add_geometry(trimesh.load_path([[0, 0, 0], [9, 9, 9]]), node_name="axis")
    assert bring("pumps.glb", pumps.export(file_type="glb")).skipped == ("axis: it has only lines or points.",)


def test_3mf_has_the_unit_that_it_states(bring):
    source, changed = zipfile.ZipFile(io.BytesIO(scene(1000).export(file_type="3mf"))), io.BytesIO()
    with zipfile.ZipFile(changed, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(b"millimeter", b"inch"))
    project = bring("pumps.3mf", changed.getvalue()).project
    assert size_of(project) == pytest.approx(np.array([5000, 1000, 500]) * 25.4)


@pytest.mark.parametrize("kind", ["stl", "ply", "glb", "3mf"])
def test_cut_wrong_and_oversized_files_are_refused_by_name(bring, monkeypatch, kind):
    whole = scene(1).export(file_type=kind)
    for content in (whole[: len(whole) * 2 // 3], b"%PDF-1.7 " * 50, b""):
        with pytest.raises(InputError, match=rf"^pumps\.{kind} "):
            bring(f"pumps.{kind}", content)
    monkeypatch.setattr(mesh_cleaning.require_few_enough, "__defaults__", (20,))
    with pytest.raises(InputError, match=rf"pumps\.{kind} has more than the limit of 20 triangles"):
        bring(f"pumps.{kind}", whole)


def test_a_3mf_that_would_unpack_too_large_is_not_unpacked(bring, monkeypatch):
    monkeypatch.setattr(archives, "MOST_BYTES", 500)
    with pytest.raises(InputError, match="unpacks to more"):
        bring("pumps.3mf", scene(1).export(file_type="3mf"))


def test_a_hull_becomes_the_room_and_pipes_run_inside_it(bring):
    hull = trimesh.creation.cylinder(radius=2500, segment=[(0, 0, 0), (9000, 0, 0)])
    imported = bring("hull.stl", hull.export(file_type="stl"))
    assert imported.project.space.size == (9000, 5000, 5000)
    assert "taken as a hull with pipes inside: hull." in imported.notes[-1]
    ends = [{"id": "a", "at": [0, -2000, 0], "direction": [1, 0, 0]}, {"id": "b", "at": [8000, 0, 2000]}]
    project = imported.project.replace(services=[{"id": "W", "size": "DN80", "nodes": ends}])
    result = pipedesk.route(project)
    assert result.services[0].routed and pipedesk.check(project, result).ok
    assert max(np.hypot(y, z) for _, y, z in result.services[0].runs[0].points) < 2500


def test_equipment_gets_room_round_it_and_stays_solid(bring):
    project = bring("skid.stl", SKID.export(file_type="stl")).project
    assert project.space.size == (4000, 3000, 2600)
    assert not project.is_hollow(project.obstacles[0])


def test_a_second_model_grows_the_room_only_where_it_sticks_out(bring):
    imported = bring("skid.stl", SKID.export(file_type="stl"), empty_project())
    assert imported.project.space == empty_project().space.replace(min=(-2000, -1500, -1300))
    assert imported.notes[-1] == "To hold it, the room is now 14,000 × 9,500 × 5,300 mm."
    inside = SKID.copy().apply_translation((5000, 5000, 250)).export(file_type="stl")
    assert bring("other.stl", inside, imported.project).project.space == imported.project.space


def test_a_model_far_off_moves_an_empty_room_but_does_not_stretch_one_in_use(bring):
    far = SKID.copy().apply_translation((5e8, 6e9, 0)).export(file_type="obj")
    assert bring("far.obj", far, empty_project()).project.space.size == (4000, 3000, 2600)
    in_use = bring("skid.stl", SKID.export(file_type="stl")).project
    imported = bring("far.obj", far, in_use)
    assert imported.project.space == in_use.space and "outside the room: 1 obstacle" in imported.notes[-1]


@pytest.mark.parametrize(
    "name, header, millimetres",
    [
        ("skid.obj", "# Alias OBJ Model File\n# File units = inches\n", 25.4),
        ("skid.obj", "# This file uses centimeters as units for non-parametric coordinates.\r\n", 10),
        ("skid.obj", "# Units: US survey feet\n", 304.8006096),
        ("skid.obj", "# units = none\n", 1),
        ("skid.obj", "# pump units for hall 2\n", 1),
        ("skid.ply", "comment units are in cm\n", 10),
        ("skid.stl", "STL UNITS=CM", 10),
    ],
)
def test_a_unit_in_the_header_is_obeyed(bring, name, header, millimetres):
    if name.endswith("stl"):
        content = header.encode().ljust(80) + SKID.export(file_type="stl")[80:]
    elif name.endswith("ply"):
        content = SKID.export(file_type="ply").replace(b"element vertex", header.encode() + b"element vertex")
    else:
        content = header + SKID.export(file_type="obj")
    assert size_of(bring(name, content).project)[0] == pytest.approx(2000 * millimetres)


def test_a_unit_that_is_unknown_is_refused_by_name_unless_another_is_given(bring):
    content = "# File units = cubits\n" + SKID.export(file_type="obj")
    with pytest.raises(InputError, match=r'skid\.obj: its unit "cubits" .* Give the units'):
        bring("skid.obj", content)
    assert size_of(bring("skid.obj", content, units="cm").project)[0] == 20_000


def test_a_hull_that_could_be_a_small_part_asks_for_its_unit_once(kept):
    with pytest.raises(InputError, match=r"long-hull-metres\.stl: .*165 mm or 165 m.* Give the units"):
        kept("long-hull-metres.stl")
    project = kept("long-hull-metres.stl", units="m").project
    assert size_of(project) == [165_000, 24_000, 14_000]
    assert kept("long-hull-metres.stl", project).project == project


@pytest.mark.parametrize(
    "kind, scale, cause",
    [("stl", 1e-6, "absurd"), ("stl", 1e4, "absurd"), ("glb", 0.3, "600 mm is as likely as 600 m")],
)
def test_an_absurd_or_doubtful_size_asks_for_the_unit(bring, kind, scale, cause):
    with pytest.raises(InputError, match=f"{cause}.* Give the units"):
        bring(f"skid.{kind}", SKID.copy().apply_scale(scale).export(file_type=kind))


def test_the_command_creates_a_project_that_holds_its_meshes(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    SKID.export("skid.stl")
    assert main(["import", "skid.stl", "--into", "plant.pipedesk"]) == 0
    assert main(["import", "skid.stl", "--into", "plant.pipedesk", "--units", "cm"]) == 0
    saved = (tmp_path / "plant.pipedesk").read_bytes()
    for flags, cause in (("--units yd", '"yd" is not a unit'), ("--storey 1", "does not apply"), ("--up x", "y or z")):
        assert main(["import", "skid.stl", "--into", "plant.pipedesk", *flags.split()]) == 2
        assert cause in capsys.readouterr().err
    assert main(["import", "skid.stl", "--into", "pump-room"]) == 2
    assert (tmp_path / "plant.pipedesk").read_bytes() == saved
    (tmp_path / "skid.stl").unlink()
    assert size_of(pipedesk.load("plant.pipedesk"), "skid") == [20000, 10000, 5000]
