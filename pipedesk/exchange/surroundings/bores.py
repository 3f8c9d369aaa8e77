"""Fills the bores of existing pipes, which the router would take for ways through."""

import math

import numpy as np
from numpy.typing import NDArray

from pipedesk.exchange.normals import face_normals, of_length_one
from pipedesk.exchange.surroundings.model import SLEEVE, Body
from pipedesk.exchange.surroundings.patches import Indices, Patches, groups_of, shells_of
from pipedesk.geometry.surface import Surface
from pipedesk.model import Mesh

_FEWEST_FACES = 6
_BORES = (10.0, 1500.0)
"""mm. No pipe fits into less, and a wider tube is a tunnel, a tank or a hull."""
_SHORTEST = 1.5
"""In bores. A shorter tube is a ring, a collar or a nut."""
_LEAST_SHARE = 0.2
"""Of the surface. A pipe's bore is nearly half of it, and a hole through a wall next to nothing."""
_LONGEST_HOLE = 3000.0
"""mm. No wall is thicker, so a longer bore is a pipe's, whatever that is fused to."""
_OUT_OF_ROUND = 1.15
"""A rim's length squared over 4π times its area: 1 for a circle, 1.10 for a hexagon and 1.27 for a square."""
_MOST_FLARED = 2.5
"""How many times wider or narrower than the bore a mouth may be, as in a reducer."""
_SHARP = math.cos(math.radians(35))
"""The facets of a curved surface meet at less than this angle."""


def with_bores_filled(body: Body, scale: float) -> Mesh | None:
    """None where there is none to fill. Unless its file calls the body a pipe, that is told by its shape."""
    mesh = body.mesh
    if body.is_sleeve or SLEEVE.search(body.name) or len(mesh.face_array) < _FEWEST_FACES:
        return None
    if not mesh.closed:
        mesh = _with_ends_closed(mesh, body.is_pipe, scale)
    mesh = _without_linings(mesh, body.is_pipe, scale)
    return None if mesh is body.mesh else mesh


def _with_ends_closed(mesh: Mesh, is_pipe: bool, scale: float) -> Mesh:
    """A pipe may be drawn as a bare surface, with no wall."""
    shells = Patches(mesh, shells_of(mesh))
    is_tube = _has_two_ends(shells) & (is_pipe | _is_round_tube(shells, scale))
    return shells.with_lids(is_tube) if is_tube.any() else mesh


def _without_linings(mesh: Mesh, is_pipe: bool, scale: float) -> Mesh:
    """A lining is a patch whose faces look inwards, between two or more mouths."""
    shell_of_face = shells_of(mesh)
    if mesh.closed and len(mesh.vertex_array) - len(mesh.face_array) // 2 == 2 * (shell_of_face.max() + 1):
        return mesh  # by Euler's formula nothing leads through it, as with most things
    shells = Patches(mesh, shell_of_face)
    outwards = np.sign(shells.volumes)[shell_of_face]  # a shell may be inside out
    patch_of_face, is_on_ridge = _between_ridges(mesh, outwards)
    patches = Patches(mesh, patch_of_face)
    a_face = np.unique(patch_of_face, return_index=True)[1]
    is_lining = _has_two_ends(patches) & (np.bincount(patch_of_face, is_on_ridge) > 0)
    is_lining &= (outwards[a_face] * patches.volumes < 0) & (_diameters(patches) * scale >= _BORES[0])
    if not is_pipe:
        is_lining &= _is_round_tube(patches, scale)
        shell = shell_of_face[a_face]
        is_thin = np.bincount(shell, patches.areas * is_lining)[shell] >= _LEAST_SHARE * shells.areas[shell]
        is_lining &= is_thin | (_lengths(patches) * scale > _LONGEST_HOLE)
    return patches.with_lids_instead(is_lining) if is_lining.any() else mesh


def _between_ridges(mesh: Mesh, outwards: NDArray[np.float64]) -> tuple[Indices, NDArray[np.bool_]]:
    """For each face, its patch once the mesh is cut along its sharp outer edges, and whether it has such an edge."""
    faces, vertices = mesh.face_array.astype(np.int64), mesh.vertex_array
    starts, ends = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    keys = np.minimum(starts, ends) * len(vertices) + np.maximum(starts, ends)
    order = keys.argsort()
    _, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    one, other = order[firsts[counts == 2]], order[firsts[counts == 2] + 1]
    normals = of_length_one(face_normals(Surface(vertices, faces)))
    here, there = normals[one // 3], normals[other // 3]
    bulge = np.vecdot(np.cross(here, there), vertices[ends[one]] - vertices[starts[one]]) * outwards[one // 3]
    is_ridge = (np.vecdot(here, there) < _SHARP) & (bulge > 0)
    is_on_ridge = np.isin(np.arange(len(faces)), [one[is_ridge] // 3, other[is_ridge] // 3])
    return groups_of(len(faces), one[~is_ridge] // 3, other[~is_ridge] // 3), is_on_ridge


def _has_two_ends(patches: Patches) -> NDArray[np.bool_]:
    return patches.over_rims(patches.rims.lengths > 0) >= 2


def _diameters(patches: Patches) -> NDArray[np.float64]:
    """Of tubes with the same volumes and areas."""
    return np.asarray(np.maximum(4 * np.abs(patches.volumes) / np.maximum(patches.areas, 1e-30), 1e-30))


def _lengths(patches: Patches) -> NDArray[np.float64]:
    return patches.areas / (math.pi * _diameters(patches))


def _is_round_tube(patches: Patches, scale: float) -> NDArray[np.bool_]:
    rims, bores = patches.rims, _diameters(patches)
    is_round = rims.lengths**2 < _OUT_OF_ROUND * 4 * math.pi * np.linalg.norm(rims.areas, axis=1)
    girths = rims.lengths / (math.pi * bores[rims.patch])  # 1 for the mouth of a plain tube
    is_mouth = is_round & (girths > 1 / _MOST_FLARED)
    is_tube = (patches.over_rims(is_mouth) >= 2) & (patches.over_rims(girths > _MOST_FLARED) == 0)
    fits = (_BORES[0] <= bores * scale) & (bores * scale <= _BORES[1])
    return np.asarray(is_tube & fits & (_lengths(patches) >= _SHORTEST * bores))
