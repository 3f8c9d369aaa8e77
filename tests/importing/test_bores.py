"""The bores of pipes in files that do not say what is a pipe."""

import pytest
import trimesh
from manifold3d import Manifold

from pipedesk.geometry.obstacles import obstacle_surface
from tests.importing.models import volume_of


def rod(radius, length):
    return Manifold.cylinder(length, radius, radius, 24)


def tube(radius, length, wall=8):
    return rod(radius, length) - rod(radius - wall, length)


def branch(radius):
    return rod(radius, 600).rotate((0, 90, 0)).translate((0, 0, 1000))


def as_mesh(solid):
    mesh = solid.to_mesh64()
    return trimesh.Trimesh(mesh.vert_properties, mesh.tri_verts)


def volume_after(bring, mesh, name="plant"):
    (obstacle,) = bring(f"{name}.obj", mesh.export(file_type="obj"), units="mm").project.obstacles
    assert obstacle.mesh.closed
    return volume_of(obstacle)


def block(*size):
    return Manifold.cube(size, center=True).translate((0, 0, size[2] / 2))


PIPES = {
    "straight": lambda: (rod(100, 2000), rod(92, 2000)),
    "short": lambda: (rod(30, 400), rod(26, 400)),
    "flanged": lambda: (rod(100, 2000) + rod(170, 25) + rod(170, 25).translate((0, 0, 1975)), rod(92, 2000)),
    "a tee": lambda: (rod(100, 2000) + branch(50), rod(92, 2000) + branch(45)),
    "fused to a wall": lambda: (rod(100, 5000) + block(9000, 9000, 400), rod(92, 5000)),
}
"""The outside and the bore of each."""
PASSAGES = {
    "wall": lambda: block(3000, 3000, 400) - rod(50, 400),
    "ring": lambda: tube(100, 150),
    "tunnel": lambda: tube(1500, 20_000),
    "DN200_sleeve": lambda: tube(100, 600),
    "trunk": lambda: block(800, 800, 6000) - block(780, 780, 6000),
    "shaft": lambda: block(1200, 1200, 4000) - block(1100, 1100, 3900).translate((0, 0, 50)) - rod(50, 4000),
}


@pytest.mark.parametrize("name", PIPES)
@pytest.mark.parametrize("is_inside_out", [False, True])
def test_a_tube_is_filled(bring, name, is_inside_out):
    outside, bore = PIPES[name]()
    mesh = as_mesh(outside - bore)
    if is_inside_out:
        mesh.invert()
    assert volume_after(bring, mesh) == pytest.approx(outside.volume(), rel=0.002)


def test_a_tube_with_no_wall_gets_ends(bring):
    mesh = as_mesh(rod(100, 2000))
    mesh.update_faces(abs(mesh.face_normals[:, 2]) < 0.5)
    assert volume_after(bring, mesh) == pytest.approx(rod(100, 2000).volume())


@pytest.mark.parametrize("name", PASSAGES)
def test_what_is_there_for_pipes_to_pass_through_stays_open(bring, name):
    solid = PASSAGES[name]()
    assert volume_after(bring, as_mesh(solid), name) == pytest.approx(solid.volume())


def test_a_hole_can_be_cut_through_a_filled_pipe(bring):
    project = bring("pipe.obj", as_mesh(tube(100, 2000)).export(file_type="obj")).project
    project = project.replace(holes=[{"id": "H", "min": [-50, -50, -10], "max": [50, 50, 2010]}])
    cut = obstacle_surface(project, project.obstacles[0])
    assert trimesh.Trimesh(cut.vertices, cut.faces).volume == pytest.approx(rod(100, 2000).volume() - 100 * 100 * 2000)
