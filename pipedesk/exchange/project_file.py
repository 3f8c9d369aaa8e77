"""Project and result files."""

from pathlib import Path
from typing import Any, TypeVar

from pipedesk.exchange.files import PathLike, saving_alone, within_memory
from pipedesk.exchange.json_text import read_json, write_json
from pipedesk.model import InputError, Mesh, Project, Result
from pipedesk.model.limits import MOST_ITEMS, MOST_UNPACKED, TOO_MANY_MESHES
from pipedesk.model.messages import shown

VERSION = 1
_Stored = TypeVar("_Stored", Project, Result)


def load(path: PathLike) -> Project:
    """Opens a project, and reads in the meshes that it names. Raises InputError."""
    file = Path(path)
    with within_memory(file):
        data = _read(file, "project")
        _read_meshes(data, file)
        return _validated(Project, data, file)


def save(project: Project, path: PathLike) -> None:
    """Writes a project with its meshes inside. The old file stays whole until the new one is. Raises InputError."""
    with saving_alone(path):
        write_json(path, project.to_data())


def save_routes(project: Project, result: Result, path: PathLike) -> None:
    """Puts a result's routes into the file that the project came from, and changes no other key. Raises InputError."""
    file = Path(path)
    routes = [route.to_data() for route in project.with_result(result).routes]
    with saving_alone(file):
        if load(file) != project:
            raise InputError(f"{file} was changed during the run, so the routes were not saved into it. Route again.")
        write_json(file, _read(file, "project") | {"routes": routes})


def require_no_project(path: Path) -> None:
    """Raises InputError if writing a result here would overwrite a project, whatever its name."""
    if path.suffix.lower() != ".pipedesk":
        try:
            _read(path, "project")
        except InputError:
            return
    raise InputError(f"{path} is a project's file, and an output never goes there. Choose another name.")


def mesh_path(project_file: Path, mesh_file: str) -> Path:
    return project_file.parent / mesh_file.replace("\\", "/")


def load_result(path: PathLike) -> Result:
    """Opens a result file. Raises InputError."""
    file = Path(path)
    with within_memory(file):
        return _validated(Result, _read(file, "result"), file)


def save_result(result: Result, path: PathLike) -> None:
    write_json(path, result.to_data())


def _read(file: Path, kind: str) -> dict[str, Any]:
    data = read_json(file)
    found = data.get("format") if isinstance(data, dict) else None
    if not isinstance(data, dict) or found != f"pipedesk-{kind}":
        if found in ("pipedesk-project", "pipedesk-result"):
            raise InputError(f"{file} is a {found.removeprefix('pipedesk-')} file, and a {kind} is needed here.")
        raise InputError(f'{file} is not a Pipedesk {kind}: it must have "format": "pipedesk-{kind}".')
    version = data.get("version")
    if isinstance(version, bool) or not isinstance(version, int | float) or version % 1 or version < VERSION:
        raise InputError(f'{file}: version must be a whole number. Write "version": {VERSION}.')
    if version > VERSION:
        raise InputError(
            f"{file} has format version {version}, and this Pipedesk reads up to version {VERSION}. "
            "Open it with a newer Pipedesk."
        )
    return data | {"version": VERSION}


def _read_meshes(data: dict[str, Any], file: Path) -> None:
    """One by one, since a small file may unpack to more than memory holds."""
    obstacles, unpacked = data.get("obstacles"), 0
    if not isinstance(obstacles, list) or len(obstacles) > MOST_ITEMS:
        return  # the model says what is wrong with it
    for number, obstacle in enumerate(obstacles):
        if isinstance(obstacle, dict) and obstacle.get("shape") == "mesh":
            try:
                obstacle["mesh"] = mesh = _mesh_of(obstacle, file)
            except InputError as error:
                key = "file" if obstacle.get("mesh") is None else "mesh"
                name = shown(obstacle.get("id", ""))
                raise InputError(f"{file}: obstacles[{number}] {name} › {key}: {error}") from None
            if (unpacked := unpacked + mesh.unpacked_size) > MOST_UNPACKED:
                raise InputError(f"{file}: {TOO_MANY_MESHES}.")


def _mesh_of(obstacle: dict[str, Any], file: Path) -> Mesh:
    if obstacle.get("mesh") is not None:
        return Mesh.from_data(obstacle["mesh"], from_file=True)
    if not isinstance(obstacle.get("file"), str):
        raise InputError("must be the path of a mesh file, from the project's folder.")
    from pipedesk.exchange.mesh_file import read_mesh  # trimesh is slow to import

    return read_mesh(mesh_path(file, obstacle["file"]))


def _validated(kind: type[_Stored], data: dict[str, Any], file: Path) -> _Stored:
    try:
        return kind.from_data(data, from_file=True)
    except InputError as error:
        separator = "\n" if "\n" in str(error) else " "
        raise InputError(f"{file}:{separator}{error}") from None
