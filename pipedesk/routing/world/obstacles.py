"""Obstacles as tables of shapes, with their holes cut."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipedesk.model import Box, BoxObstacle, CylinderObstacle, MeshObstacle, Obstacle, Project
from pipedesk.model.surroundings import rotation_matrix
from pipedesk.routing.world.meshes import NO_BOXES, boxes_within, openings_in
from pipedesk.routing.world.shapes import BOX, CLUSTER, COLUMNS, CYLINDER, HIGH, KIND, LOW, OWNER, TRIANGLE, A, B, C
from pipedesk.routing.world.vectors import Floats, Integers

_CYLINDER_SIDES = 128
_MOST_IN_A_CLUSTER = 24


@dataclass(frozen=True)
class Barrier:
    """An obstacle or a forbidden zone."""

    id: str
    shapes: Floats
    is_solid_skin: bool = False
    """Its shapes are triangles round a solid, so a point far from them all may yet be inside."""

    @property
    def bounds(self) -> Floats:
        """Low and high. They are infinite and crossed where the holes have left nothing."""
        low, high = self.shapes[:, LOW:HIGH], self.shapes[:, HIGH : HIGH + 3]
        return np.array([low.min(axis=0, initial=np.inf), high.max(axis=0, initial=-np.inf)])

    @cached_property
    def blocks(self) -> Floats:
        """Boxes that fill a solid skin, where a few do."""
        return boxes_within(self._triangles) if self.is_solid_skin else NO_BOXES

    @cached_property
    def openings(self) -> Floats:
        return openings_in(self._triangles) if self.is_solid_skin else NO_BOXES

    @property
    def _triangles(self) -> Floats:
        return self.shapes[:, A : C + 3].reshape(-1, 3, 3)

    def encloses(self, point: Floats) -> bool:
        if not self.is_solid_skin:
            return False
        # Ways out and ways in cancel above a point outside, even where bodies overlap. The ray is shifted off edges.
        foot = np.add(point, (5.377e-5, 3.189e-5, 0))
        over = self.shapes
        for axis in range(2):
            over = over[(over[:, LOW + axis] < foot[axis]) & (foot[axis] < over[:, HIGH + axis])]
        a, b, c = (over[:, corner : corner + 3] - foot for corner in (A, B, C))
        sides = np.sign([np.cross(a, b)[:, 2], np.cross(b, c)[:, 2], np.cross(c, a)[:, 2]])
        ahead = np.sign(np.vecdot(np.cross(a, b), c))
        return bool(ahead[(sides == ahead).all(axis=0)].sum())


def bounds_of(boxes: Iterable[Box]) -> Floats:
    """Indexed by box, then low or high, then axis."""
    return np.array([(box.min, box.max) for box in boxes], float).reshape(-1, 2, 3)


def overlaps(boxes: Floats, box: Floats) -> NDArray[np.bool_]:
    """By box, whether it shares some of its inside with another."""
    return np.asarray(((boxes[:, 0] < box[1]) & (boxes[:, 1] > box[0])).all(axis=1))


def overlapping(boxes: Floats, box: Floats) -> Floats:
    return boxes.compress(overlaps(boxes, box), axis=0)


def detours_to(boxes: Floats, ends: Floats) -> Floats:
    """By box, half the detour that it takes to touch it on the way between two ends."""
    return _steps_to(np.ascontiguousarray(boxes.T), ends.min(axis=0), ends.max(axis=0))


def nearest_first(boxes: Floats, ends: Floats) -> Integers:
    """Orders boxes by their detours, and then by how near they are to an end."""
    faces = np.ascontiguousarray(boxes.T)
    to_end = np.min([_steps_to(faces, end, end) for end in ends], axis=0)
    return np.argsort(_steps_to(faces, ends.min(axis=0), ends.max(axis=0)) + to_end / 10, kind="stable")


def _steps_to(faces: Floats, low: Floats, high: Floats) -> Floats:
    """By box, how far it is from another along the axes. `faces` are by axis, side and box."""
    return np.asarray(np.maximum(np.maximum(faces[:, 0] - high[:, None], low[:, None] - faces[:, 1]), 0).sum(axis=0))


def is_plain_box(obstacle: Obstacle) -> bool:
    return isinstance(obstacle, BoxObstacle) and not any(obstacle.rotation)


def barrier_of(project: Project, obstacle: Obstacle, holes: Floats) -> Barrier:
    if isinstance(obstacle, BoxObstacle) and is_plain_box(obstacle):
        return Barrier(obstacle.id, box_shapes(without_holes(bounds_of([obstacle])[0], holes)))
    if isinstance(obstacle, CylinderObstacle):
        whole = _cylinder_shape(obstacle)
        if not len(overlapping(holes, whole[0, : HIGH + 3].reshape(2, 3))):
            return Barrier(obstacle.id, whole)
    vertices, faces, is_solid = _skin(project, obstacle)
    holes = overlapping(holes, np.array([vertices.min(axis=0), vertices.max(axis=0)]))
    triangles = _solid_without(vertices, faces, holes) if is_solid and len(holes) else None
    if triangles is None:
        triangles = vertices[faces]
        for hole in holes:
            triangles = _skin_without(triangles, hole)
    return Barrier(obstacle.id, _triangle_shapes(triangles), is_solid)


def without_holes(box: Floats, holes: Floats) -> Floats:
    """The boxes that are left of a box."""
    pieces = box[None]
    for hole in overlapping(holes, box):
        hit = overlaps(pieces, hole)
        kept, cores = [pieces[~hit]], pieces[hit]
        for axis, (side, outside) in itertools.product(range(3), enumerate((np.less, np.greater))):
            juts = outside(cores[:, side, axis], hole[side, axis])
            slices = cores[juts]
            slices[:, 1 - side, axis] = cores[juts, side, axis] = hole[side, axis]
            kept.append(slices)
        pieces = np.concatenate(kept)
    return pieces


def box_shapes(boxes: Floats) -> Floats:
    shapes = np.zeros((len(boxes), COLUMNS))
    shapes[:, KIND], shapes[:, LOW : HIGH + 3] = BOX, boxes.reshape(-1, 6)
    return shapes


def _cylinder_shape(cylinder: CylinderObstacle) -> Floats:
    ends, radius = np.array([cylinder.start, cylinder.end]), cylinder.diameter / 2
    axis = (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
    rim = radius * np.sqrt(np.maximum(1 - axis**2, 0))
    shape = box_shapes(np.array([[ends.min(axis=0) - rim, ends.max(axis=0) + rim]]))
    shape[0, KIND], shape[0, A:C], shape[0, C] = CYLINDER, ends.ravel(), radius
    return shape


def _triangle_shapes(triangles: Floats) -> Floats:
    shapes = box_shapes(np.stack([triangles.min(axis=1), triangles.max(axis=1)], axis=1))
    shapes[:, KIND], shapes[:, A : C + 3] = TRIANGLE, triangles.reshape(-1, 9)
    return shapes


def _skin(project: Project, obstacle: Obstacle) -> tuple[Floats, Any, bool]:
    """Vertices, faces, and whether they bound a solid."""
    if isinstance(obstacle, MeshObstacle):
        return obstacle.vertices, obstacle.mesh.face_array, not project.is_hollow(obstacle)
    import manifold3d

    if isinstance(obstacle, BoxObstacle):
        model = manifold3d.Manifold.cube((1, 1, 1), center=True)
        frame, origin = (rotation_matrix(obstacle.rotation) * obstacle.size).T, obstacle.centre
    else:
        model = manifold3d.Manifold.cylinder(1, 1, 1, _CYLINDER_SIDES)
        span = np.subtract(obstacle.end, obstacle.start)
        across = np.linalg.svd(span[None])[2][1]
        radius = obstacle.diameter / 2 / np.cos(np.pi / _CYLINDER_SIDES)  # the facets lie outside the true side
        frame = np.array([radius * across, radius * np.cross(span / np.linalg.norm(span), across), span])
        origin = obstacle.start
    mesh = model.to_mesh64()
    is_solid = not isinstance(obstacle, BoxObstacle) or min(obstacle.size) > 0
    return mesh.vert_properties @ frame + origin, mesh.tri_verts, is_solid


def _solid_without(vertices: Floats, faces: Any, holes: Floats) -> Floats | None:
    """The triangles round what the holes leave of a solid; None where the mesh is too tangled to cut."""
    import manifold3d

    origin = vertices.mean(axis=0)  # booleans fail far from the origin
    local = vertices - origin
    if np.linalg.det(local[faces]).sum() < 0:
        faces = faces[:, ::-1]
    solid = manifold3d.Manifold(manifold3d.Mesh64(local, np.array(faces, np.uint64, order="C")))
    if solid.is_empty():
        return None
    for low, high in holes:
        solid -= manifold3d.Manifold.cube(tuple(high - low)).translate(tuple(low - origin))
    mesh = solid.to_mesh64()
    return np.asarray(mesh.vert_properties[mesh.tri_verts] + origin).reshape(-1, 3, 3)


def _skin_without(triangles: Floats, hole: Floats) -> Floats:
    hit = ((triangles.min(axis=1) < hole[1]) & (triangles.max(axis=1) > hole[0])).all(axis=1)
    kept = []
    for triangle in triangles[hit]:
        core = list(triangle)
        for axis, (side, sign) in itertools.product(range(3), enumerate((-1, 1))):
            outside, core = _split(core, [sign * (corner[axis] - hole[side, axis]) for corner in core])
            kept += [(outside[0], *pair) for pair in itertools.pairwise(outside[1:])]
    return np.concatenate([triangles[~hit], np.reshape(kept, (-1, 3, 3))])


def _split(polygon: Sequence[Floats], heights: Sequence[float]) -> tuple[list[Floats], list[Floats]]:
    """The parts of a convex polygon above and below height 0. What lies in the plane counts as above."""
    if min(heights, default=0) >= 0:
        return list(polygon), []
    above, below = [], []
    for index, (corner, height) in enumerate(zip(polygon, heights, strict=True)):
        previous, previous_height = polygon[index - 1], heights[index - 1]
        if height * previous_height < 0:
            crossing = previous + (corner - previous) * previous_height / (previous_height - height)
            above.append(crossing)
            below.append(crossing)
        if height >= 0:
            above.append(corner)
        if height <= 0:
            below.append(corner)
    return above, below


def clustered(shapes: Floats, size: float, first_row: int) -> tuple[Floats, Floats]:
    """The triangles that are smaller than `size`, to go in the rows from `first_row`; and the rest with their clusters.

    A finely meshed valve would otherwise put thousands of triangles in one cell of the index.
    """
    is_small = (shapes[:, KIND] == TRIANGLE) & ((shapes[:, HIGH : HIGH + 3] - shapes[:, LOW:HIGH]).max(axis=1) < size)
    if not len(small := shapes[is_small]):
        return small, shapes
    places = np.floor((small[:, LOW:HIGH] + small[:, HIGH : HIGH + 3]) * 4 / size).astype(np.int64)
    groups = np.column_stack([places >> 3, small[:, OWNER]])
    order = np.lexsort((*(places & 1).T, *(places & 2).T, *(places & 4).T, *groups.T))
    small, is_first = small[order], np.append(True, np.diff(groups[order], axis=0).any(axis=1))
    turns = np.arange(len(small)) - np.flatnonzero(is_first)[is_first.cumsum() - 1]
    firsts = np.flatnonzero(turns % _MOST_IN_A_CLUSTER == 0)
    clusters = small[firsts]
    clusters[:, LOW:HIGH] = np.minimum.reduceat(small[:, LOW:HIGH], firsts)
    clusters[:, HIGH : HIGH + 3] = np.maximum.reduceat(small[:, HIGH : HIGH + 3], firsts)
    clusters[:, KIND], clusters[:, A], clusters[:, B] = (
        CLUSTER,
        first_row + firsts,
        first_row + np.append(firsts[1:], len(small)),
    )
    return small, np.concatenate([shapes[~is_small], clusters])
