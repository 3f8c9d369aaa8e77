"""Imports: which reader takes which file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name

import numpy as np

from pipedesk.exchange.files import PathLike, within_memory
from pipedesk.exchange.imported import Imported, Options, Watch
from pipedesk.exchange.room import empty_project, is_within_reach, remarks_on_room, with_room_fitted, with_room_grown
from pipedesk.model import InputError, Project
from pipedesk.model.values import UNITS


@dataclass(frozen=True)
class Source:
    description: str
    reader: str
    """A function `(project, path, options, watch) -> Imported`, by name: its libraries load slowly."""
    options: tuple[str, ...]
    """The fields of `Options` that it heeds."""


_SURROUNDINGS = "pipedesk.exchange.surroundings.placing:import_surroundings"
SOURCES: Mapping[str, Source] = {
    **dict.fromkeys(
        (".stl", ".obj", ".ply", ".off", ".glb", ".gltf", ".3mf"), Source("Meshes", _SURROUNDINGS, ("units", "up"))
    ),
    **dict.fromkeys((".step", ".stp"), Source("STEP models", _SURROUNDINGS, ("units", "up"))),
    **dict.fromkeys((".ifc", ".ifczip"), Source("IFC models", _SURROUNDINGS, ("units", "up", "classes", "storeys"))),
    **dict.fromkeys(
        (".csv", ".xlsx", ".xlsm", ".tsv", ".txt"),
        Source(
            "Line lists, nozzle and well tables",
            "pipedesk.exchange.tables.importing:import_table",
            ("units", "encoding"),
        ),
    ),
    ".dxf": Source("Tracks from DXF", "pipedesk.exchange.dxf_tracks.tracks:import_tracks", ("units", "layers")),
}
"""By extension."""


def import_file(
    path: PathLike,
    into: Project | None = None,
    *,
    units: str | None = None,
    up: str | None = None,
    classes: Sequence[str] | None = None,
    storeys: Sequence[str] | None = None,
    layers: Sequence[str] | None = None,
    encoding: str | None = None,
) -> Imported:
    """Adds what a file holds to a project, or to a new one whose room fits it. The extension names the format.

    Raises InputError.
    """
    options = Options(units, up and up.lower(), _names(classes), _names(storeys), _names(layers), encoding)
    return run_import(Path(path), into, options, Watch())


def run_import(path: Path, into: Project | None, options: Options, watch: Watch) -> Imported:
    source = source_of(path)
    _require_sound(options, source, path)
    with within_memory(path):
        imported: Imported = resolve_name(source.reader)(into or empty_project(path.stem), path, options, watch)
    if into is None:
        imported = replace(imported, project=with_room_fitted(imported.project))
    elif source.reader == _SURROUNDINGS:  # tables and drawings grow the room themselves
        imported = _with_room_for_model(imported, into)
    return replace(imported, notes=(*imported.notes, *remarks_on_room(imported.project, into)))


def source_of(path: Path) -> Source:
    if source := SOURCES.get(path.suffix.lower()):
        return source
    raise InputError(f"{path.name} is not a kind of file that Pipedesk imports. Use one of: {', '.join(SOURCES)}.")


def _with_room_for_model(imported: Imported, before: Project) -> Imported:
    """A model that lies far off is left outside: a room that reached it would be too large to route in."""
    grown = with_room_grown(imported.project, before)
    room, old = grown.space, before.space
    is_moved = (np.greater(room.min, old.min) | np.less(room.max, old.max)).any()  # as it held nothing
    if room == old or not (is_moved or is_within_reach(old, (room.min, room.max))):
        return imported
    size = " × ".join(f"{side:,.0f}" for side in room.size)
    return replace(imported, project=grown, notes=(*imported.notes, f"To hold it, the room is now {size} mm."))


def _names(given: Sequence[str] | None) -> tuple[str, ...] | None:
    return (given,) if isinstance(given, str) else None if given is None else tuple(given)


def _require_sound(options: Options, source: Source, path: Path) -> None:
    for name, value in vars(options).items():
        if value is not None and name not in source.options:
            raise InputError(f'"{name}" does not apply to {path.name}. Leave it out.')
    if options.units not in (None, *UNITS):
        raise InputError(f'units: "{options.units}" is not a unit of length. Use one of: {", ".join(UNITS)}.')
    if options.up not in (None, "y", "z"):
        raise InputError(f'up: "{options.up}" is not an axis that can point up. Use y or z.')
