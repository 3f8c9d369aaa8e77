"""IFC and STEP."""

import re
import subprocess
import sys

import numpy as np
import pytest

import pipedesk
from pipedesk import InputError
from pipedesk.exchange.imported import Cancelled, Watch
from pipedesk.exchange.surroundings import apart, reading
from tests.importing.models import ifc_house, lowest_x, names, size_of, step_tank


@pytest.mark.parametrize("schema, mm", [("IFC4", 1), ("IFC2X3", 1000)])
def test_each_element_is_a_named_obstacle_at_its_true_size(bring, schema, mm):
    imported = bring("house.ifc", ifc_house(schema, mm))
    assert names(imported) == ["Wand Süd", "Beam", "Beam-2"]
    assert size_of(imported.project, "Wand Süd") == pytest.approx([4000, 200, 3000])
    assert all(each.mesh.closed for each in imported.project.obstacles)
    assert [line.split(":")[0] for line in imported.skipped] == ["1 × IfcOpeningElement", "1 × IfcSpace", "1 × IfcSite"]


def test_a_pipe_finds_the_opening_in_a_turned_wall_far_from_the_origin(bring):
    origin = np.array([9e9, 5e9, 0])
    project = bring("house.ifc", ifc_house(origin=origin.tolist(), degrees=90)).project
    assert project.obstacles[0].vertices.min(axis=0) - origin == pytest.approx([-200, 0, 0], abs=0.01)
    ends = [
        {"id": name, "at": (origin + at).tolist()} for name, at in (("a", (-1500, 500, 500)), ("b", (1500, 500, 500)))
    ]
    space = {
        "min": (origin + np.array([-2000, 0, 0])).tolist(),
        "max": (origin + np.array([2000, 4000, 3000])).tolist(),
    }
    project = project.replace(space=space, services=[{"id": "W", "size": "DN50", "nodes": ends}])
    result = pipedesk.route(project)
    assert pipedesk.check(project, result).ok
    _, y, z = (np.array(result.services[0].runs[0].points) - origin).max(axis=0)
    assert 2500 < y < 3500 and 1500 < z < 2500


@pytest.mark.parametrize(
    "options, expected",
    [
        ({"classes": ["ifcwall"]}, ["Wand Süd"]),
        ({"classes": "IfcSite"}, ["Ground"]),
        ({"storeys": ["upper"]}, ["Beam", "Beam-2"]),
        ({"classes": ["IfcWall", "IfcBeam"], "storeys": ["Ground"]}, ["Wand Süd"]),
    ],
)
def test_filters(bring, options, expected):
    assert names(bring("house.ifc", ifc_house(), **options)) == expected


def test_a_second_import_adds_only_what_is_new(bring):
    text = ifc_house()
    first = bring("house.ifc", text, storeys=["Upper"])
    second = bring("house.ifc", text, first.project)
    assert names(second) == ["Beam", "Beam-2", "Wand Süd"]
    assert "2 × IfcBeam: already in the project." in second.skipped
    assert "1 × IfcOpeningElement: cut out of its wall or slab, so pipes may pass." in second.skipped


def test_a_revision_updates_an_element_in_place_and_leaves_its_copy(bring):
    project = bring("a.ifc", ifc_house()).project
    wall, first, second = project.obstacles
    obstacles = wall, first, second.replace(id="Mine", clearance=80), second.replace(id="Copy", offset=(50, 0, 0))
    project = project.replace(obstacles=obstacles, nozzles=[{"id": "N", "on": "Mine", "at": [3900, 0, 3100]}])
    revised = bring("b.ifc", ifc_house(beams_at=(0, 2000)), project)
    assert lowest_x(revised) == {"Wand Süd": 0, "Beam": 0, "Mine": 2000, "Copy": 3950}
    assert revised.project.obstacles[2].clearance == 80
    assert revised.notes[1:3] == ("Updated 1 obstacle: Mine.", "The nozzles on them have not moved, so check them: N.")


def test_a_revision_follows_a_building_that_was_moved(bring):
    project = bring("a.ifc", ifc_house()).project
    project = project.replace(obstacles=[each.replace(offset=(100, 0, 0)) for each in project.obstacles])
    revised = bring("a.ifc", ifc_house(beams_at=(0, 2000, 3000)), project)
    assert lowest_x(revised) == {"Wand Süd": 100, "Beam": 100, "Beam-2": 2100, "Beam-3": 3100}


@pytest.mark.parametrize("first_id", [1, 100], ids=["the same ids", "new ids"])
def test_what_a_revision_lacks_is_named_but_not_what_the_filter_or_another_file_leaves(bring, first_id):
    project = bring("a.ifc", ifc_house()).project
    other = bring("annex.ifc", ifc_house(origin=(0, 9000, 0), first_id=500), project)
    assert len(names(other)) == 6 and not any("revision" in note for note in other.notes)
    revised = bring("b.ifc", ifc_house(beams_at=(0,), first_id=first_id), other.project, storeys=["Upper"])
    assert names(revised) == names(other)
    assert "Not in this revision, and kept until you delete them: Beam-2." in revised.notes


@pytest.mark.parametrize(
    "encoding, name",
    [*((each, "Wand Süd") for each in ("utf-8", "utf-8-sig", "utf-16", "cp1252")), ("cp1250", "Vnější stěna")],
)
def test_names_that_were_not_escaped(bring, encoding, name):
    text = re.sub(r"'Wand S.*?d'", f"'{name}'", ifc_house())
    assert names(bring("house.ifc", text.encode(encoding)))[0] == name


def test_an_element_whose_shape_is_damaged_is_listed(bring):
    text = re.sub(r"#\d+=IFCRECTANGLEPROFILEDEF.*\n", "", ifc_house(), count=1)
    imported = bring("house.ifc", text)
    assert names(imported) == ["Beam", "Beam-2"]
    assert any(line.startswith("Wand Süd") for line in imported.skipped)


@pytest.mark.parametrize(
    "change, options, cause",
    [
        (lambda text: text[:-200], {}, "house.ifc is cut short"),
        (lambda text: "PK\3\4", {}, "house.ifc is no IFC file"),
        (lambda text: step_tank(1, 1), {}, "end its name with .step"),
        (lambda text: text.replace("'IFC4'", "'IFC2X2_FINAL'"), {}, "Export it as IFC2X3 or IFC4"),
        (str, {"storeys": ["Cellar"]}, 'storey "Cellar". It has: Ground, Upper'),
        (str, {"classes": ["IfcBeam"], "storeys": ["Ground"]}, "leaves nothing"),
    ],
)
def test_refusals(bring, change, options, cause):
    with pytest.raises(InputError, match=cause):
        bring("house.ifc", change(ifc_house()), **options)


@pytest.mark.parametrize("text", [step_tank(1500, 4000), step_tank(1.5, 4, "SI_UNIT($,.METRE.)")], ids=["mm", "m"])
def test_step_facets_lie_within_a_millimetre_of_the_surface(bring, text):
    (tank,) = bring("tank.stp", text).project.obstacles
    assert tank.id == "T-1" and tank.mesh.closed and len(tank.mesh.face_array) < 2000
    assert np.ptp(tank.vertices, axis=0) == pytest.approx([3000, 3000, 4000], abs=1)
    sides = [each for each in tank.vertices[tank.mesh.face_array] if np.ptp(each[:, 2]) > 1]
    assert min(np.hypot(*each.mean(axis=0)[:2]) for each in sides) > 1499


def test_a_step_file_that_has_lost_a_record_says_so(bring):
    assert bring("tank.stp", step_tank(100, 400).replace("'tank'", "'tank #999'")).skipped == ()
    assert "record #52" in bring("tank.stp", re.sub(r"#52=.*\n", "", step_tank(100, 400))).skipped[0]


def test_units_overrule_those_that_a_file_states(bring):
    tank = bring("tank.stp", step_tank(10, 40, "SI_UNIT($,.METRE.)"), units="in", up="y").project
    assert size_of(tank) == pytest.approx([508, 1016, 508], abs=1)
    assert size_of(bring("house.ifc", ifc_house(), units="cm").project, "Beam") == pytest.approx([1000, 42000, 3000])


def test_without_the_libraries_it_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r'house.ifc cannot be read.*pip install "\.\[cad\]"'):
        pipedesk.import_file(tmp_path / "house.ifc")


@pytest.fixture
def processes(monkeypatch):
    started, popen = [], apart.subprocess.Popen

    def start(*arguments, **keys):
        started.append(popen(*arguments, **keys))
        return started[-1]

    monkeypatch.setattr(apart.subprocess, "Popen", start)
    return started


def test_a_process_of_its_own_reads_and_reports(tmp_path):
    (tmp_path / "house.ifc").write_text(ifc_house())
    fractions = []
    model = reading.read_model(tmp_path / "house.ifc", Watch(lambda _, fraction: fractions.append(fraction)))
    assert len(model.bodies) == 4 and model.storeys[:2] == ("Ground", "Upper")
    assert fractions == sorted(fractions) and fractions[-1] == pytest.approx(1)


def test_cancel_ends_the_process(tmp_path, processes):
    watch = Watch(lambda *_: watch.cancel.set())
    with pytest.raises(Cancelled):
        apart.read_apart(tmp_path / "house.ifc", watch)
    assert processes[0].returncode not in (None, 0)


def test_a_reader_that_dies_is_a_refusal(tmp_path, processes):
    with pytest.raises(InputError, match=r"house\.ifc stopped the program that reads it"):
        apart.read_apart(tmp_path / "house.ifc", Watch(lambda *_: processes[0].kill()))


def test_the_reader_leaves_stdin_idle_for_its_libraries_and_still_ends_with_its_parent():
    program = """
import os, time
from pipedesk.exchange.surroundings import worker

def look_at_stdin(_, outbox):
    outbox.write(b"idle" if os.read(0, 1) == b"" else b"busy")
    outbox.flush()
    time.sleep(60)

worker.read_and_tell = look_at_stdin
worker.main(None)
"""
    with subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.read(4) == b"idle"
        process.stdin.close()
        assert process.wait(30) == 1
