"""Puts the bodies of a model into a project as obstacles."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pipedesk.editing.lists import updated
from pipedesk.exchange.imported import Imported, Options, Watch
from pipedesk.exchange.mesh_file import welded
from pipedesk.exchange.surroundings.alignment import Alignment, alignment_of
from pipedesk.exchange.surroundings.bores import with_bores_filled
from pipedesk.exchange.surroundings.model import Body, Model, bounds_of, clean_name, triangles_in
from pipedesk.exchange.surroundings.reading import read_model
from pipedesk.exchange.surroundings.revision import Revision, from_same_file
from pipedesk.exchange.units import MODEL, is_possible, unit_name
from pipedesk.exchange.wording import counted, listed
from pipedesk.model import InputError, Mesh, MeshObstacle, Point, Project
from pipedesk.model.mesh import MOST_TRIANGLES
from pipedesk.model.surroundings import rotation_matrix
from pipedesk.model.values import FURTHEST, UNITS


@dataclass(frozen=True)
class Placing:
    """Which bodies of a file come in, and how."""

    path: Path
    model: Model
    bodies: tuple[Body, ...]
    scale: float
    up: str
    hollow: bool | None = None
    is_up_given: bool = False

    @classmethod
    def of(cls, path: Path, model: Model, options: Options) -> Self:
        scale = UNITS[options.units] if options.units else model.scale
        return cls(
            path, model, _chosen(path, model, options), scale, options.up or model.up, is_up_given=bool(options.up)
        )

    @property
    def rotation(self) -> Point:
        return (90.0 if self.up == "y" else 0.0, 0.0, 0.0)

    @property
    def bounds(self) -> NDArray[np.float64]:
        """Before it is lined up."""
        return np.sort(bounds_of(self.bodies) @ self._to_millimetres, axis=0)

    @property
    def _to_millimetres(self) -> NDArray[np.float64]:
        return self.scale * rotation_matrix(self.rotation).T

    def bounds_in(self, project: Project) -> NDArray[np.float64]:
        """Round where it would stand."""
        corners = self._alignment(project).moved(np.array(list(product(*self.bounds.T))))
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def _alignment(self, project: Project) -> Alignment:
        """Of the whole model, so that it is the same for each storey that comes in."""
        middle = bounds_of(self.model.bodies).mean(axis=0) @ self._to_millimetres
        return alignment_of(self.model.map_conversion, middle, project)

    def readied_for(self, project: Project) -> Self:
        """With its bores filled and its triangles lined up. An obstacle's offset is left for the user's own moves."""
        alignment, chosen, there = self._alignment(project), set(self.bodies), self._to_millimetres
        back, readied, filled = np.linalg.inv(there), {}, []
        for body in self.model.bodies:
            mesh = body.mesh
            if body in chosen and not self.hollow and (solid := with_bores_filled(body, self.scale)):
                mesh = solid
                filled.append(body.name)
            if alignment.moves:
                mesh = Mesh.of(alignment.moved(mesh.vertex_array @ there).round(6) @ back + 0.0, mesh.face_array)
            readied[body] = replace(body, mesh=mesh)
        notes = (*self.model.notes, *alignment.notes)
        if names := listed(dict.fromkeys(filled), 4):
            notes += (f"The bores of {names} were filled. If one is a sleeve for new pipes, cut a hole through it.",)
        model = replace(self.model, bodies=tuple(readied.values()), notes=notes, map_conversion=alignment.conversion)
        return replace(self, model=model, bodies=tuple(readied[body] for body in self.bodies))

    def require_fit(self) -> None:
        """Raises InputError if a project cannot hold it."""
        if not self.bodies:
            raise InputError(f"The filter leaves nothing of {self.path.name}. Choose more classes or storeys.")
        if (triangles := triangles_in(self.bodies)) > MOST_TRIANGLES:
            raise InputError(
                f"{self.path.name} has {triangles:,} triangles, and the limit is {MOST_TRIANGLES:,}. "
                "Choose fewer classes or storeys."
            )
        if np.abs(self.bounds).max() > FURTHEST / 2:
            raise InputError(f"{self.path.name} would reach beyond any map grid. Choose a smaller unit.")

    def obstacle(self, name: str, body: Body, place: tuple[Point, Point] | None) -> MeshObstacle:
        """`place` is a rotation and an offset, for a model that has been moved since it came in."""
        rotation, offset = place or (self.rotation, (0, 0, 0))
        hollow = False if body.is_pipe and self.hollow is None else self.hollow
        keys = {"id": name, "mesh": body.mesh, "scale": self.scale, "hollow": hollow if body.mesh.closed else None}
        keys |= {key: value for key, value in (("rotation", rotation), ("offset", offset)) if any(value)}
        return MeshObstacle.from_data(keys | self._origin_of(body))

    def revised(self, old: MeshObstacle, body: Body) -> MeshObstacle:
        """It stays as it was moved and turned. Only an up axis that the user names stands it up anew."""
        is_upright = old.rotation[0] in (0, 90)
        turns = is_upright and (self.is_up_given or self.up != self.model.up) and old.rotation[0] != self.rotation[0]
        rotation = {"rotation": (self.rotation[0], *old.rotation[1:])} if turns else {}
        return updated(old, mesh=body.mesh, scale=self.scale, **rotation, **self._origin_of(body))

    def _origin_of(self, body: Body) -> dict[str, str]:
        return {"file": clean_name(self.path.name)} | ({"element": body.element} if body.element else {})

    def as_one_mesh(self) -> Mesh:
        meshes = [body.mesh for body in self.bodies]
        if len(meshes) == 1:
            return meshes[0]
        firsts = np.cumsum([0] + [len(mesh.vertex_array) for mesh in meshes[:-1]])
        faces = [mesh.face_array + first for mesh, first in zip(meshes, firsts, strict=True)]
        joined = welded(np.vstack([mesh.vertex_array for mesh in meshes]), np.vstack(faces))
        assert joined is not None
        return joined


def import_surroundings(project: Project, path: Path, options: Options, watch: Watch) -> Imported:
    placing = Placing.of(path, read_model(path, watch), options)
    if options.units or not placing.model.is_scale_guessed:
        return with_bodies(project, placing)
    if earlier := from_same_file(project, path):
        return with_bodies(project, replace(placing, scale=earlier[0].scale))
    if placing.model.unit_doubt:
        raise InputError(f"{path.name}: {placing.model.unit_doubt}.")
    imported = with_bodies(project, placing)
    guess = f"Its unit was guessed from its size to be {unit_name(placing.scale)}. If that is wrong, set the units."
    return replace(imported, notes=(*imported.notes, guess))


def with_bodies(project: Project, placing: Placing) -> Imported:
    """Each body keeps its name, numbered if that is taken. One that the project has already is brought up to date."""
    placing.require_fit()
    placing = placing.readied_for(project)
    revision = Revision(project, placing.path, placing.model, placing.scale, placing.rotation)
    obstacles = {each.id: each for each in project.obstacles}
    names, place = _Names(obstacles), revision.shared_place()
    added, changed, known = [], [], []
    for body in placing.bodies:
        if not (old := revision.earlier.get(body)):
            added.append(placing.obstacle(names.free(body.name), body, place))
            continue
        obstacles[old.id] = new = placing.revised(old, body)
        if (old.mesh, old.scale, old.rotation) == (new.mesh, new.scale, new.rotation):
            known.append(body)
        else:
            changed.append(old.id)
    size = " × ".join(f"{side:,.0f}" if side >= 100 else f"{side:.3g}" for side in np.ptp(placing.bounds, axis=0))
    triangles = counted(sum(len(each.mesh.face_array) for each in added), "triangle")
    note = f"Imported {counted(len(added), 'obstacle')} with {triangles} from {placing.path.name}: {size} mm."
    chosen = set(placing.bodies)
    left_out = [body for body in placing.model.bodies if body not in chosen]
    skipped = (
        *placing.model.skipped,
        *_tally((body for body in left_out if body.is_ground), "terrain comes in only if its class is chosen"),
        *_tally((body for body in left_out if not body.is_ground), "left out by the filter"),
        *_tally(known, "already in the project"),
    )
    has_doors = any("IfcDoor" in body.classes for body in placing.bodies)
    notes = [note if added else f"{placing.path.name} adds no obstacle.", *revision.notes(changed)]
    notes += placing.model.notes
    if not is_possible(np.ptp(placing.bounds, axis=0).max(), MODEL):
        notes.append("That is an unlikely size, so check the units.")
    if has_doors:
        notes.append("Its doors are shut: cut holes for pipes, or leave out IfcDoor.")
    if (conversion := placing.model.map_conversion) and not project.map_conversion:
        project = project.replace(map_conversion=conversion)
        notes.append("The project keeps its map conversion, to line later models up by and to export with.")
    after = (*obstacles.values(), *added)
    return Imported(project if after == project.obstacles else project.replace(obstacles=after), tuple(notes), skipped)


def _tally(bodies: Iterable[Body], reason: str) -> list[str]:
    counts = Counter(body.kind or body.name for body in bodies)
    return [f"{number:,} × {kind}: {reason}." for kind, number in sorted(counts.items())]


def _chosen(path: Path, model: Model, options: Options) -> tuple[Body, ...]:
    """A class takes in those that derive from it, as IfcWall does IfcWallStandardCase, and their parts."""
    bodies = [body for body in model.bodies if options.classes is not None or not body.is_ground]
    if options.classes is not None:
        known = {name for body in model.bodies for name in body.classes}
        offered = sorted({body.classes[0] for body in model.bodies})
        classes = {name for wanted in options.classes for name in _matches(wanted, known, offered, "class", path)}
        bodies = [body for body in bodies if classes.intersection(body.classes)]
    if options.storeys is not None:
        storeys = {
            x for wanted in options.storeys for x in _matches(wanted, model.storeys, model.storeys, "storey", path)
        }
        bodies = [body for body in bodies if body.storey in storeys]
    return tuple(bodies)


def _matches(wanted: str, known: Iterable[str], offered: Sequence[str], noun: str, path: Path) -> list[str]:
    if found := [name for name in known if name.casefold() == wanted.strip().casefold()]:
        return found
    raise InputError(f'{path.name} has nothing of the {noun} "{wanted}". It has: {listed(offered, 40)}.')


class _Names:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken, self._last = set(taken), Counter[str]()

    def free(self, wanted: str) -> str:
        stem = name = clean_name(wanted) or "Mesh"
        while name in self._taken:
            self._last[stem] += 1
            name = f"{stem}-{self._last[stem] + 1}"
        self._taken.add(name)
        return name
