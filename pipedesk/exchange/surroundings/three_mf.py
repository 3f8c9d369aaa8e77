"""3MF: a body for each time that a mesh is placed.

trimesh is not used, since it joins parts by their names and part numbers, and drops assemblies that are repeated.
"""

import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring, iterparse

import numpy as np
from numpy.typing import NDArray

from pipedesk.exchange.imported import Watch
from pipedesk.exchange.mesh_cleaning import require_few_enough
from pipedesk.exchange.mesh_file import refusing_damage
from pipedesk.exchange.surroundings.archives import unpacked
from pipedesk.exchange.surroundings.model import Model
from pipedesk.exchange.surroundings.model_units import with_unit
from pipedesk.exchange.surroundings.parts import Part, bodies_of
from pipedesk.model import InputError
from pipedesk.model.limits import MOST_ITEMS

_Key = tuple[str, str]
"""An object's file in the archive, and its id there."""

_PATH = "{http://schemas.microsoft.com/3dmanufacturing/production/2015/06}path"
_SHAPING = re.compile("beamlattice|booleanoperations|displacement|volumetric|implicit|securecontent")
"""In the addresses of the extensions that make shapes of more than their triangles."""
_NO_NAME = re.compile(r"((body|solid|mesh)[ _-]?\d*)?", re.IGNORECASE)
_DISPLAY_STATE = re.compile(r"\([^()]*\)[^\s()][^()]*$")
"""SOLIDWORKS ends a part's name with `(Default)Display State 1`."""


class _Use(NamedTuple):
    key: _Key
    matrix: NDArray[np.float64]
    part_number: str


@dataclass(frozen=True, eq=False)
class _Object:
    name: str
    vertices: NDArray[np.float64]
    faces: NDArray[np.int64]
    components: list[_Use]
    is_support: bool
    """It only holds up a print."""


def read_3mf(raw: bytes, path: Path, watch: Watch) -> Model:
    files = {_file_name(name): content for name, content in unpacked(raw, (".model", ".rels"), "3MF").items()}
    require_few_enough(sum(content.count(b"<triangle ") for content in files.values()))
    with refusing_damage("3MF"):
        main = _main_file(files)
        objects: dict[_Key, _Object] = {}
        roots = {name: _read(name, files[name], objects) for name in files if name.endswith(".model")}
        build = [_use(item, main) for item in roots[main].iterfind("{*}build/{*}item")]
        _require_whole_and_small(build, objects)
        parts = sorted((part for use in build for part in _parts(use, objects, "")), key=lambda part: part.name)
    bodies, skipped = bodies_of(parts, path, watch)
    skipped += tuple(f"{x.name or key[1]}: it only supports a print." for key, x in objects.items() if x.is_support)
    return with_unit(Model(bodies, skipped=skipped), roots[main].get("unit", "millimeter"))


def _main_file(files: Mapping[str, bytes]) -> str:
    links = fromstring(files.get("_rels/.rels", b"<none/>"))
    targets = (link.attrib["Target"] for link in links if link.get("Type", "").endswith("/3dmodel"))
    return _file_name(next(targets, "3D/3dmodel.model"))


def _file_name(address: str) -> str:
    return unquote(address).lstrip("/").lower()


def _read(file: str, content: bytes, objects: dict[_Key, _Object]) -> Element:
    """Adds a model file's objects, one by one to spare memory, and returns what is left of its XML."""
    addresses = {}
    for event, item in iterparse(io.BytesIO(content), ("start-ns", "end")):
        if event == "start-ns":
            addresses[item[0]] = item[1]
        elif item.tag.rpartition("}")[2] == "object":
            if (key := (file, item.attrib["id"])) in objects:
                raise InputError(f"is damaged: two of its objects have the id {key[1][:40]}. Export it again.")
            objects[key] = _object(item, file)
            item.clear()
    root: Element = item  # it is the last to end
    for prefix in root.get("requiredextensions", "").split():
        if shaping := _SHAPING.search(addresses.get(prefix, "")):
            raise InputError(f"needs the {shaping[0]} extension, which Pipedesk does not read. Export plain triangles.")
    return root


def _object(element: Element, file: str) -> _Object:
    vertices = [float(x.attrib[axis]) for x in element.iterfind("{*}mesh/{*}vertices/{*}vertex") for axis in "xyz"]
    triangles = element.iterfind("{*}mesh/{*}triangles/{*}triangle")
    return _Object(
        _DISPLAY_STATE.sub("", element.get("name", "")).strip(),
        np.reshape(vertices, (-1, 3)),
        np.array([int(x.attrib[corner]) for x in triangles for corner in ("v1", "v2", "v3")], np.int64).reshape(-1, 3),
        [_use(each, file) for each in element.iterfind("{*}components/{*}component")],
        element.get("type") in ("support", "solidsupport"),
    )


def _use(element: Element, file: str) -> _Use:
    matrix = np.eye(4)
    if transform := element.get("transform"):
        matrix[:3] = np.array(transform.split(), float).reshape(4, 3).T
    key = _file_name(element.get(_PATH, file)), element.attrib["objectid"]
    return _Use(key, matrix, element.get("partnumber", ""))


def _require_whole_and_small(build: list[_Use], objects: Mapping[_Key, _Object]) -> None:
    """Counts what the assemblies would unfold to, without unfolding them."""

    @cache
    def counts_of(key: _Key) -> tuple[int, int]:
        if key not in objects:
            raise InputError(f"is damaged: it places the object {key[1][:40]}, which it lacks. Export it again.")
        parts, triangles = counts_in(objects[key].components)
        return 1 + parts, len(objects[key].faces) + triangles

    def counts_in(uses: list[_Use]) -> tuple[int, int]:
        counts = [counts_of(use.key) for use in uses]
        return sum(parts for parts, _ in counts), sum(triangles for _, triangles in counts)

    parts, triangles = counts_in(build)
    require_few_enough(triangles)
    if parts > MOST_ITEMS:
        raise InputError(f"has more than the limit of {MOST_ITEMS:,} parts. Export it in pieces.")


def _parts(use: _Use, objects: Mapping[_Key, _Object], around: str) -> Iterator[Part]:
    """A mesh that is only called `Body1` goes by the name of the part `around` it."""
    own = objects[use.key]
    if own.is_support:
        return
    name = (around or use.part_number or own.name) if _NO_NAME.fullmatch(own.name) else own.name
    if not own.components or len(own.faces):
        yield Part(name or use.key[1], own.vertices, own.faces, use.matrix)
    for inner in own.components:
        yield from _parts(inner._replace(matrix=use.matrix @ inner.matrix), objects, name)
