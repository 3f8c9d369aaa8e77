"""STEP, through cascadio."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import cascadio
import numpy as np
import trimesh
from numpy.typing import NDArray

from pipedesk.exchange.imported import Watch
from pipedesk.exchange.mesh_file import refusing_damage, scene_from
from pipedesk.exchange.surroundings.clear_text import clear_text, missing_records, schema_of
from pipedesk.exchange.surroundings.gltf import binary_header, with_binary_header
from pipedesk.exchange.surroundings.model import Body, Model
from pipedesk.exchange.surroundings.model_units import with_unit
from pipedesk.exchange.surroundings.parts import Part, bodies_of, parts_in
from pipedesk.exchange.surroundings.patches import Patches, shells_of
from pipedesk.exchange.surroundings.step.records import Records
from pipedesk.exchange.wording import listed
from pipedesk.model import InputError, Mesh
from pipedesk.model.values import UNITS

_DEFLECTION = 0.5
"""mm. How far a facet may lie from the true surface."""
_FINE, _COARSE = 0.00005, 0.001
"""Metres between two neighbours in single precision, which is all that cascadio answers in."""
_MOST_PLACES = 4
"""That are far from zero and from each other. The file is meshed once more for each."""
_NO_NAME = re.compile(r"\s*(NAUO[\s_-]?\d*|\d*|=>.*|next assembly.*|none|unknown)\s*", re.IGNORECASE)
"""What exporters call the place of a part in its assembly."""
_SURFACES = re.compile("SURFACE_MODEL|OPEN_SHELL|SURFACE_SHAPE_REPRESENTATION|TESSELLATED_SHELL")
"""In a file with any of these, a part may be meant to be open, as a hull is."""
_MOST_PATCHED = 0.25
"""The share of a surface that may be missing for its gaps to be closed with flat lids."""


def read_step(raw: bytes, path: Path, watch: Watch) -> Model:
    text = clear_text(raw, "STEP")
    if schema_of(text).startswith("IFC"):
        raise InputError("is an IFC file. End its name with .ifc.")
    records = Records(text)
    stated = records.unit()
    scale = stated or UNITS["mm"]  # as cascadio takes it
    watch.report("Turning surfaces into triangles", 0.1)
    if not (parts := _parts_in(text)):
        raise InputError("is damaged, or holds no surfaces. Export it again.")
    parts, notes = _in_double_precision(parts, records, scale, watch)
    bodies, skipped = bodies_of(parts, path, watch, UNITS["m"] / scale)
    if unbuilt := records.never_built():
        skipped += (f"Solids with no faces, which cannot be built: {listed(unbuilt, 4)}. Export them as B-reps.",)
    if "CLOSED_SHELL" in text and not _SURFACES.search(text):
        bodies, mends = _closed(bodies)
        notes += mends
    model = Model(bodies, scale, skipped=(*skipped, *missing_records(text)), notes=notes)
    return model if stated else with_unit(model, None)


def _parts_in(text: str) -> list[Part]:
    """In metres. Each has the name of its place in the assembly, or else that of its product."""
    if not (glb := cascadio.load(text.encode("ascii"), tol_linear=_DEFLECTION)):
        return []
    with refusing_damage("STEP"):
        header = binary_header(glb)
        for node in header.get("nodes", ()):
            if "mesh" in node and _NO_NAME.fullmatch(node.get("name", "")):
                node["name"] = header["meshes"][node["mesh"]].get("name", "")
    return parts_in(scene_from(with_binary_header(glb, header), "glb"), "STEP")


def _spacing(part: Part) -> float:
    """How coarse single precision is where the part lies, or where it was drawn."""
    return float(np.abs([part.vertices, part.placed]).max(initial=0)) * float(np.finfo(np.float32).eps)


def _in_double_precision(
    parts: list[Part], records: Records, scale: float, watch: Watch
) -> tuple[list[Part], tuple[str, ...]]:
    """Parts that lie far from zero, as on a map grid, are meshed again near it and then moved back."""
    spacings = [_spacing(part) for part in parts]
    waiting, parts = {number for number, spacing in enumerate(spacings) if spacing > _FINE}, list(parts)
    for _ in range(_MOST_PLACES):
        if not waiting:
            break
        watch.report("Turning surfaces into triangles", 0.3)
        furthest = parts[chosen := max(waiting, key=spacings.__getitem__)]
        shift = max(furthest.placed[0], furthest.vertices[0], key=np.linalg.norm).round()
        again = _parts_in(records.moved_towards_zero(shift * UNITS["m"] / scale))
        if [part.name for part in again] != [part.name for part in parts]:
            break
        for number in waiting:
            if _spacing(again[number]) < spacings[number] and (
                finer := _moved_onto(parts[number], again[number], shift)
            ):
                parts[number], spacings[number] = finer, _spacing(again[number])
        waiting = {number for number in waiting - {chosen} if spacings[number] > _COARSE}
    if not (rough := [part.name for part, spacing in zip(parts, spacings, strict=True) if spacing > _COARSE]):
        return parts, ()
    error = max(spacings) * UNITS["m"]
    return parts, (f"So far from the origin, {listed(rough, 4)} may be {error:,.0f} mm out. Export it nearer to zero.",)


def _moved_onto(coarse: Part, fine: Part, shift: NDArray[np.float64]) -> Part | None:
    """None if it does not come to lie where the coarse one does, as when its assembly turns it about a far point."""
    for back in (shift, np.zeros(3)) if len(fine.faces) else ():
        placed = fine.placed + back
        gaps = placed.min(axis=0) - coarse.placed.min(axis=0), placed.max(axis=0) - coarse.placed.max(axis=0)
        if np.abs(gaps).max() < 4 * _spacing(coarse) + 2 * _DEFLECTION / UNITS["m"]:
            return fine._replace(vertices=placed, matrix=np.eye(4))
    return None


def _closed(bodies: Sequence[Body]) -> tuple[tuple[Body, ...], tuple[str, ...]]:
    """cascadio leaves out a face that it cannot make. In a file of solids, that shows as a part that is not closed."""
    mended, patched, boxed = [], [], []
    for body in bodies:
        mesh = body.mesh
        if not mesh.closed:
            shells = Patches(mesh, shells_of(mesh))
            areas = shells.over_rims(np.linalg.norm(shells.rims.areas, axis=1))
            if areas.sum() > _MOST_PATCHED * shells.areas.sum():
                mesh = _box_round(mesh)
                boxed.append(body.name)
            else:
                mesh = shells.with_lids(np.ones(len(areas), bool))
                patched.append(body.name)
        mended.append(replace(body, mesh=mesh))
    notes = [f"Faces or seams of {listed(patched)} could not be built, and the gaps were closed."] * bool(patched)
    notes += [f"The shape of {listed(boxed)} could not be built, so a box stands round what there is."] * bool(boxed)
    return tuple(mended), tuple(notes)


def _box_round(mesh: Mesh) -> Mesh:
    cube = trimesh.creation.box()
    return Mesh.of(np.where(cube.vertices < 0, *mesh.bounds), cube.faces)
