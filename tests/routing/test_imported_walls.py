import numpy as np
import pytest
from manifold3d import Manifold

import pipedesk
from pipedesk.model import Mesh, Project
from pipedesk.routing.world.meshes import boxes_within

WALL = Manifold.cube((200, 3000, 2500)).translate((1400, 0, 0))


def arrays(solid):
    mesh = solid.to_mesh64()
    return np.array(mesh.vert_properties), np.array(mesh.tri_verts)


def test_boxes_fill_a_wall_with_a_door_and_none_a_turned_one():
    wall = WALL - Manifold.cube((400, 900, 2000)).translate((1300, 500, 0))
    vertices, faces = arrays(wall)
    boxes = [Manifold.cube(tuple(high - low)).translate(tuple(low)) for low, high in boxes_within(vertices[faces])]
    assert sum(box.volume() for box in boxes) == pytest.approx(wall.volume())
    assert all((box - wall).is_empty() for box in boxes)
    vertices, faces = arrays(wall.rotate((0, 0, 1)))
    assert not len(boxes_within(vertices[faces]))


def test_a_pipe_finds_a_round_sleeve_between_the_lines_of_the_grid():
    sleeve = Manifold.cylinder(400, 62, 62, 24).rotate((0, 90, 0)).translate((1300, 2127, 1873))
    wall = {"id": "wall", "shape": "mesh", "mesh": Mesh.of(*arrays(WALL - sleeve))}
    ends = [{"id": "a", "at": [500, 500, 500]}, {"id": "b", "at": [2500, 500, 500]}]
    space = {"min": [0, 0, 0], "max": [3000, 3000, 2500]}
    project = Project.from_data(
        {"space": space, "obstacles": [wall], "services": [{"id": "W", "size": "DN50", "nodes": ends}]}
    )
    assert pipedesk.check(project, pipedesk.route(project)).ok
