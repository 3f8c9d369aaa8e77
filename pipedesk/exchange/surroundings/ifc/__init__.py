"""IFC2X3 and IFC4, through ifcopenshell: a body for each element, with its openings cut."""

from pathlib import Path, PurePosixPath

import ifcopenshell
from ifcopenshell.util.unit import get_project_unit, get_unit_scale

from pipedesk.exchange.imported import Watch
from pipedesk.exchange.mesh_file import refusing_damage
from pipedesk.exchange.surroundings.archives import unpacked
from pipedesk.exchange.surroundings.clear_text import clear_text, missing_records, schema_of
from pipedesk.exchange.surroundings.ifc.elements import Entity, body_of, elements_in, name_of, storey_of
from pipedesk.exchange.surroundings.ifc.georeference import map_conversion_of
from pipedesk.exchange.surroundings.ifc.meshing import Meshes
from pipedesk.exchange.surroundings.model import Model
from pipedesk.exchange.surroundings.model_units import with_unit
from pipedesk.exchange.wording import listed
from pipedesk.model import InputError
from pipedesk.model.values import UNITS

_DRAW_IT = "If it stands in the way, draw a box for it."


def read_ifc(raw: bytes, path: Path, watch: Watch) -> Model:
    if path.suffix.lower() == ".ifczip" and raw.startswith(b"PK"):
        raw = _only_file_in(raw)
    text = clear_text(raw, "IFC")
    with refusing_damage("IFC"):
        return _model_of(_opened(text), missing_records(text), watch)


def _only_file_in(archive: bytes) -> bytes:
    files = unpacked(archive, (".ifc",), "ZIP")
    if not files:
        raise InputError("holds no file that ends in .ifc. If it holds ifcXML, export it as plain IFC.")
    if len(files) > 1:
        names = listed(PurePosixPath(name).name for name in files)
        raise InputError(f"holds several models: {names}. Unpack it, and import them one by one.")
    return files.popitem()[1]


def _model_of(file: Entity, missing: tuple[str, ...], watch: Watch) -> Model:
    try:
        unit = get_project_unit(file, "LENGTHUNIT") if file.by_type("IfcProject") else None
        metres = get_unit_scale(unit) if unit else 1.0  # as the mesher takes it
    except Exception as error:  # it raises whatever a missing project or unit leads to
        raise InputError("is damaged: it has no project with a unit of length. Export it again.") from error
    elements, skipped = elements_in(file)
    skipped += missing
    meshes = Meshes(file, elements, metres, watch)
    bodies, levels = [], {}
    for element in elements:
        if mesh := meshes.by_element.get(element.id()):
            storey, level = storey_of(element)
            levels[storey] = level
            bodies.append(body_of(element, mesh, storey))
            if element.id() in meshes.incomplete:
                skipped.append(f"A part of {name_of(element)} ({element.is_a()}): its shape is damaged. {_DRAW_IT}")
        elif not getattr(element, "IsDecomposedBy", ()):
            skipped.append(f"{name_of(element)} ({element.is_a()}): it is damaged, or has no surface. {_DRAW_IT}")
    if not bodies:
        raise InputError("holds no element with a surface. Export it again, with its geometry.")
    conversion, notes = map_conversion_of(file, UNITS["m"] * metres)
    boxed = meshes.boxed & meshes.by_element.keys()
    if names := [name_of(element) for element in elements if element.id() in boxed]:
        notes += (f"The shape of {listed(names)} could not be built, so a box stands round it.",)
    model = Model(
        tuple(bodies),
        UNITS["m"] * metres,
        notes=notes,
        skipped=tuple(skipped),
        storeys=tuple(sorted(levels, key=levels.__getitem__)),
        has_global_ids=True,
        map_conversion=conversion,
    )
    return model if unit else with_unit(model, None)


def _opened(text: str) -> Entity:
    schema = schema_of(text)
    if not schema.startswith("IFC"):
        raise InputError("names no IFC schema. If it is a STEP file, end its name with .step.")
    if not schema.startswith(("IFC2X3", "IFC4")):
        raise InputError(f"has the schema {schema}. Export it as IFC2X3 or IFC4.")
    file = ifcopenshell.file.from_string(text)
    for product in file.by_type("IfcProduct"):  # the mesher waits for ever on one whose id or name is no text
        if not isinstance(product.GlobalId, str):
            product.GlobalId = f"#{product.id()}"
        if not isinstance(product.Name, str | None):
            product.Name = None
    return file
