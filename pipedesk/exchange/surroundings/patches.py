"""Patches of a mesh, the rims that they end in, and lids to close those with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pipedesk.exchange.mesh_file import welded
from pipedesk.model import Mesh

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


def groups_of(count: int, firsts: Indices, seconds: Indices) -> Indices:
    """For each of so many things, the number of its group once these pairs are joined."""
    links = coo_array((np.ones(len(firsts), bool), (firsts, seconds)), (count, count))
    return np.asarray(connected_components(links, directed=False)[1], np.int64)


def shells_of(mesh: Mesh) -> Indices:
    """For each face, the number of the connected piece that it is in."""
    faces = mesh.face_array.astype(np.int64)
    return groups_of(len(mesh.vertex_array), faces[:, :2].ravel(), faces[:, 1:].ravel())[faces[:, 0]]


@dataclass(frozen=True, eq=False)
class Rims:
    """Closed loops of edges, each walked the way that its patch walks it."""

    edges: Indices
    """(n, 2) vertices."""
    rim_of_edge: Indices
    patch: Indices
    """Of each rim, as are the rest."""
    centres: Floats
    lengths: Floats
    areas: Floats
    """As vectors, square to the rim."""


class Patches:
    """A mesh whose faces are sorted into patches. Each array has a value for each patch."""

    def __init__(self, mesh: Mesh, patch_of_face: Indices) -> None:
        self._mesh, self._patch_of_face, self._count = mesh, patch_of_face, int(patch_of_face.max()) + 1
        self._faces = mesh.face_array.astype(np.int64)
        self._origin = mesh.bounds.mean(axis=0)  # volumes lose their precision far from zero
        self._vertices = mesh.vertex_array - self._origin

    @cached_property
    def rims(self) -> Rims:
        # A vertex counts anew in each patch, so that the rims of two patches do not run together.
        stride = len(self._vertices)
        nodes, corners = np.unique(self._patch_of_face[:, None] * stride + self._faces, return_inverse=True)
        starts, ends = corners.ravel(), np.roll(corners.reshape(-1, 3), -1, axis=1).ravel()
        walks = coo_array((np.ones(len(starts), int), (starts, ends)), (len(nodes),) * 2).tocsr()
        unmatched = (walks - walks.T).tocoo()
        starts, ends = (np.repeat(each, np.maximum(unmatched.data, 0)) for each in unmatched.coords)
        _, firsts, rim = np.unique(groups_of(len(nodes), starts, ends)[starts], return_index=True, return_inverse=True)
        edges = np.column_stack([nodes[starts], nodes[ends]]) % stride
        start, end = self._vertices[edges.T]
        lengths = np.linalg.norm(end - start, axis=1)
        centres, areas = np.zeros((2, len(firsts), 3))
        np.add.at(centres, rim, (start + end) / 2 * lengths[:, None])
        np.add.at(areas, rim, np.cross(start, end) / 2)
        totals = np.bincount(rim, lengths).astype(float)
        return Rims(edges, rim, nodes[starts[firsts]] // stride, centres / totals[:, None], totals, areas)

    @cached_property
    def areas(self) -> Floats:
        first, second, third = self._vertices[self._faces.T]
        return self._sums(self._patch_of_face, np.linalg.norm(np.cross(second - first, third - first), axis=1) / 2)

    @cached_property
    def volumes(self) -> Floats:
        """With a lid on each rim. Negative where the faces look inwards."""
        first, second, third = self._vertices[self._faces.T]
        own = self._sums(self._patch_of_face, np.vecdot(first, np.cross(second, third)) / 6)
        return own - self.over_rims(np.vecdot(self.rims.centres, self.rims.areas) / 3)

    def over_rims(self, values: Floats | NDArray[np.bool_]) -> Floats:
        """The sums of values that the rims have."""
        return self._sums(self.rims.patch, values)

    def with_lids(self, is_chosen: NDArray[np.bool_]) -> Mesh:
        """The mesh, with the rims of the chosen patches closed."""
        return self._mesh_of(self._faces, self._fans(is_chosen)[:, ::-1])

    def with_lids_instead(self, is_chosen: NDArray[np.bool_]) -> Mesh:
        """The mesh without the chosen patches, and with the gaps closed that they leave."""
        return self._mesh_of(self._faces[~is_chosen[self._patch_of_face]], self._fans(is_chosen))

    def _fans(self, is_chosen: NDArray[np.bool_]) -> Indices:
        """A triangle from each edge of their rims to the rim's centre."""
        rims = self.rims
        fans = np.column_stack([rims.edges, len(self._vertices) + rims.rim_of_edge])
        return np.asarray(fans[is_chosen[rims.patch[rims.rim_of_edge]]])

    def _mesh_of(self, faces: Indices, fans: Indices) -> Mesh:
        vertices = np.vstack([self._mesh.vertex_array, self.rims.centres + self._origin])
        return welded(vertices, np.vstack([faces, fans])) or self._mesh

    def _sums(self, patches: Indices, values: Floats | NDArray[np.bool_]) -> Floats:
        return np.bincount(patches, values, self._count).astype(float)
