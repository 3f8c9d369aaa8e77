"""Reads any file of surroundings."""

from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name

from pipedesk.exchange.files import read_bytes, size_of_file
from pipedesk.exchange.imported import Watch
from pipedesk.exchange.surroundings.apart import read_apart
from pipedesk.exchange.surroundings.model import Model
from pipedesk.model import InputError

READERS: Mapping[str, str] = {
    **dict.fromkeys((".stl", ".obj", ".ply", ".off"), "meshes:read_plain"),
    **dict.fromkeys((".glb", ".gltf"), "gltf:read_gltf"),
    ".3mf": "three_mf:read_3mf",
    **dict.fromkeys((".step", ".stp"), "step:read_step"),
    **dict.fromkeys((".ifc", ".ifczip"), "ifc:read_ifc"),
}
"""By extension. Each takes the file's bytes, its path and a Watch. Its InputError has a sentence to follow the name."""

_CAD_LIBRARIES = {".step": "cascadio", ".stp": "cascadio", ".ifc": "ifcopenshell", ".ifczip": "ifcopenshell"}
_QUICK_BYTES = 2 << 20
"""A smaller mesh is read in less time than a process takes to start."""


def missing_for(extension: str) -> str:
    """What to install before such a file can be read. Nothing if all is there."""
    library = _CAD_LIBRARIES.get(extension.lower())
    if library is None or find_spec(library):
        return ""
    return f'IFC and STEP need the cad extra, and {library} is missing. In Pipedesk\'s folder: pip install ".[cad]"'


def read_model(path: Path, watch: Watch) -> Model:
    """Raises InputError, or Cancelled."""
    if path.suffix.lower() not in READERS:
        raise InputError(f"{path.name} is not a model that Pipedesk reads. Use one of: {', '.join(READERS)}.")
    if mend := missing_for(path.suffix):
        raise InputError(f"{path.name} cannot be read. {mend}")
    watch.report(f"Reading {path.name}", 0)
    if path.suffix.lower() in _CAD_LIBRARIES or size_of_file(path) > _QUICK_BYTES:
        return read_apart(path, watch)
    return read_here(path, watch)


def read_here(path: Path, watch: Watch) -> Model:
    raw = read_bytes(path)
    try:
        if not raw:
            raise InputError("is empty. Copy or export it again.")
        model: Model = resolve_name(f"{__package__}.{READERS[path.suffix.lower()]}")(raw, path, watch)
    except InputError as error:
        raise InputError(f"{path.name} {error}") from None
    return model
