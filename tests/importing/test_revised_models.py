"""Revisions of STEP and mesh files, whose parts have no ids of their own."""

import pytest
import trimesh

from tests.importing.models import lowest_x, size_of, step_tank


def stl(*size):
    return trimesh.creation.box(size).export(file_type="stl")


def parts(kind="glb", **lowest):
    """A cube of 1 m for each name, at so many metres along X."""
    scene, metre = trimesh.Scene(), 1 if kind == "glb" else 1000
    for name, x in lowest.items():
        cube = trimesh.creation.box(bounds=[(x * metre, 0, 0), ((x + 1) * metre, metre, metre)])
        scene.add_geometry(cube, node_name=name, geom_name=name)
    return scene.export(file_type=kind)


@pytest.mark.parametrize("name", ["tank.stp", "Tank_revB.stp", "tank (rev 2).stp"])
def test_a_step_part_gets_its_new_shape_and_keeps_what_the_user_gave_it(bring, name):
    project = bring("tank.stp", step_tank(500, 2000)).project
    mine = project.obstacles[0].replace(id="Mine", clearance=80, offset=(100, 0, 0))
    project = project.replace(obstacles=[mine, mine.replace(id="Copy")])
    revised = bring(name, step_tank(500, 3000), project)
    assert [(x.id, x.clearance, x.offset) for x in revised.project.obstacles] == [
        ("Mine", 80, (100, 0, 0)),
        ("Copy", 80, (100, 0, 0)),
    ]
    assert [size_of(revised.project, each)[2] for each in ("Mine", "Copy")] == pytest.approx([3000, 2000])
    assert "Updated 1 obstacle: Mine." in revised.notes


@pytest.mark.parametrize("name", ["tank-2.stp", "tank V2.stp", "tank reverse.stp"])
def test_a_part_of_the_same_name_in_another_file_is_another_part(bring, name):
    project = bring("tank.stp", step_tank(500, 2000)).project
    assert list(lowest_x(bring(name, step_tank(400, 3000), project))) == ["T-1", "T-1-2"]


@pytest.mark.parametrize("kind", ["glb", "3mf"])
def test_parts_are_changed_added_and_missed_in_a_model_that_was_moved(bring, kind):
    project = bring(f"skid.{kind}", parts(kind, pump=0, motor=2, guard=4)).project
    project = project.replace(obstacles=[each.replace(offset=(100, 0, 0)) for each in project.obstacles])
    revised = bring(f"skid.{kind}", parts(kind, pump=0, motor=3, filter=6), project)
    assert lowest_x(revised) == {"pump": 100, "motor": 3100, "guard": 4100, "filter": 6100}
    assert "Not in this revision, and kept until you delete them: guard." in revised.notes


def test_parts_that_are_only_numbered_anew_are_not_changed(bring):
    project = bring("skid.glb", parts(leg1=0, leg2=2, leg3=4)).project
    revised = bring("skid.glb", parts(leg1=0, leg2=4), project)
    assert lowest_x(revised) == {"leg1": 0, "leg2": 2000, "leg3": 4000}
    assert revised.notes[1:] == ("Not in this revision, and kept until you delete them: leg2.",)
    assert bring("skid.glb", parts(leg1=0, leg2=4), revised.project).project == revised.project


def test_a_mesh_keeps_the_unit_and_the_axis_that_it_was_given_until_it_is_given_others(bring):
    project = bring("skid.stl", stl(200, 100, 50), units="cm", up="y").project
    revised = bring("skid.stl", stl(300, 100, 50), project).project
    assert len(revised.obstacles) == 1 and size_of(revised) == pytest.approx([3000, 500, 1000])
    corrected = bring("skid.stl", stl(300, 100, 50), revised, units="mm", up="z").project
    assert size_of(corrected) == pytest.approx([300, 100, 50])


def test_a_revision_that_outgrows_the_room_grows_it(bring):
    project = bring("skid.stl", stl(2000, 1000, 500)).project
    assert bring("skid.stl", stl(9000, 1000, 500), project).project.space.size == (11_000, 3000, 2600)
