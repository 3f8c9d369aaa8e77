"""Makes bodies of the parts of an assembly, as glTF, 3MF and STEP hold them."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedesk.exchange.imported import Watch
from pipedesk.exchange.mesh_cleaning import require_few_enough
from pipedesk.exchange.mesh_file import damaged, refusing_damage, welded
from pipedesk.exchange.surroundings.model import Body, clean_name
from pipedesk.model import InputError

if TYPE_CHECKING:
    import trimesh


class Part(NamedTuple):
    """A mesh, for one of the times that it is placed."""

    name: str
    vertices: NDArray[np.float64]
    faces: NDArray[np.int64]
    matrix: NDArray[np.float64]

    @property
    def placed(self) -> NDArray[np.float64]:
        return np.asarray(self.vertices @ self.matrix[:3, :3].T + self.matrix[:3, 3])


def parts_in(scene: "trimesh.Scene", kind: str) -> list[Part]:
    """In the order of their names. One that has only lines or points has no faces."""
    with refusing_damage(kind):  # such as nodes that hold each other
        placed = [(str(node), *scene.graph[node]) for node in sorted(scene.graph.nodes_geometry, key=str)]
    parts = []
    for name, matrix, key in placed:
        shape = scene.geometry.get(key)
        if shape is None or not hasattr(shape, "faces"):
            parts.append(Part(name, np.zeros((0, 3)), np.zeros((0, 3), np.int64), matrix))
        elif shape.vertices.shape[1:] != (3,) or shape.faces.size % 3:
            raise damaged(kind)
        else:
            parts.append(Part(name, np.asarray(shape.vertices), np.asarray(shape.faces), matrix))
    require_few_enough(sum(len(part.faces) for part in parts))
    return parts


@np.errstate(all="ignore")  # numbers that are not finite are refused later
def bodies_of(
    parts: Sequence[Part], path: Path, watch: Watch, scale: float = 1.0
) -> tuple[tuple[Body, ...], tuple[str, ...]]:
    """One for each part, and what was skipped."""
    bodies, skipped, uses = [], [], Counter[str]()
    for number, part in enumerate(parts):
        watch.report("Joining triangles", 0.5 + 0.5 * number / len(parts))
        uses[own := clean_name(name := part.name)] += 1
        element = own if own and uses[own] == 1 else f"{own}#{uses[own]}"
        if name.isdigit():  # it had none
            name = f"{path.stem} {name}" if len(parts) > 1 else path.stem
        if mesh := welded(scale * part.placed, part.faces):
            bodies.append(Body(name, mesh, element=element))
        else:
            skipped.append(f"{name}: it has only lines or points.")
    if not bodies:
        raise InputError("holds no surfaces. Export it again, with its solids or triangles.")
    return tuple(bodies), tuple(skipped)
