"""glTF and GLB."""

import json
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from trimesh.resolvers import ZipResolver

from pipedesk.exchange.files import read_bytes, text_of
from pipedesk.exchange.imported import Watch
from pipedesk.exchange.mesh_cleaning import CUT_SHORT, require_few_enough
from pipedesk.exchange.mesh_file import refusing_damage, scene_from
from pipedesk.exchange.surroundings.model import Model, longest_side
from pipedesk.exchange.surroundings.model_units import in_doubt, with_unit
from pipedesk.exchange.surroundings.parts import bodies_of, parts_in
from pipedesk.exchange.units import MODEL, is_possible
from pipedesk.model import InputError
from pipedesk.model.values import UNITS

_LARGEST_LIKELY = 500.0
"""Metres. glTF should be in metres, but a model that would be longer than any ship may be in millimetres."""
_GLB_HEADER = 20
_FAN = 6
_SHAPING = ("KHR_draco_mesh_compression", "KHR_meshopt_compression", "EXT_meshopt_compression", "KHR_mesh_quantization")
_INSTANCING = "EXT_mesh_gpu_instancing"


def read_gltf(raw: bytes, path: Path, watch: Watch) -> Model:
    is_binary = raw.startswith(b"glTF")
    with refusing_damage("glTF"):
        header = binary_header(raw) if is_binary else json.loads(text_of(raw))
        _require_readable(header)
        uris = [buffer["uri"] for buffer in header.get("buffers", ()) if "uri" in buffer]
        beside = ZipResolver({uri: _beside(path, uri) for uri in uris if not uri.startswith("data:")})
    content = raw if is_binary else json.dumps(header).encode()
    scene = scene_from(content, "glb" if is_binary else "gltf", resolver=beside)
    bodies, skipped = bodies_of(parts_in(scene, "glTF"), path, watch)
    model, size = Model(bodies, UNITS["m"], up="y", skipped=skipped), longest_side(bodies)
    if size < _LARGEST_LIKELY:
        return model
    if is_possible(size * UNITS["m"], MODEL):
        return in_doubt(model, f"glTF is in metres, but {size:,.6g} mm is as likely as {size:,.6g} m. Give the units")
    return with_unit(model, None)


def binary_header(raw: bytes) -> Any:
    if len(raw) < max(int.from_bytes(raw[8:12], "little"), _GLB_HEADER):
        raise InputError(CUT_SHORT)
    return json.loads(raw[_GLB_HEADER : _GLB_HEADER + int.from_bytes(raw[12:16], "little")])


def with_binary_header(raw: bytes, header: Any) -> bytes:
    text = json.dumps(header).encode()
    text += b" " * (-len(text) % 4)
    buffers = raw[_GLB_HEADER + int.from_bytes(raw[12:16], "little") :]
    chunks = len(text).to_bytes(4, "little") + b"JSON" + text + buffers
    return raw[:8] + (12 + len(chunks)).to_bytes(4, "little") + chunks


def _require_readable(header: dict[str, Any]) -> None:
    """Refuses what trimesh would leave out or misplace without a word."""
    used = [name for name in header.get("extensionsRequired", ()) if name in _SHAPING]
    used += [_INSTANCING] if _INSTANCING in header.get("extensionsUsed", ()) else []
    accessors = header.get("accessors", ())
    for primitive in (each for mesh in header.get("meshes", ()) for each in mesh["primitives"]):
        used += ["triangle fans"] if primitive.get("mode") == _FAN else []
        place = primitive["attributes"]["POSITION"]
        used += ["sparse positions"] if any("sparse" in each for each in accessors[place : place + 1]) else []
    if used:
        raise InputError(f"uses {used[0]}, which Pipedesk does not read. Export it as plain, uncompressed triangles.")
    require_few_enough(max((accessor["count"] for accessor in accessors), default=0) // 3)


def _beside(path: Path, uri: str) -> bytes:
    """A model may name files in its own folder and below, and nothing else."""
    file = (path.parent / unquote(uri).replace("\\", "/")).resolve()
    if "://" in uri or not file.is_relative_to(path.parent.resolve()):
        raise InputError(f'keeps its triangles in "{uri[:200]}", outside its own folder. Export it as one GLB file.')
    if not file.is_file():
        raise InputError(f'keeps its triangles in "{uri[:200]}", which is missing. Put that file beside it.')
    return read_bytes(file)
