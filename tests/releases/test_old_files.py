import hashlib
import json

import pytest

import pipedesk
from pipedesk.exchange.project_file import save_result
from pipedesk.model.values import Value
from schemas.make import schema_of
from tests.releases.kept import EVERY_KEY, EVERY_RESULT_KEY, PROJECTS, RESULTS, VERSION_1

FINGERPRINTS = {
    "every_key.json": "02e3c131e6939847",
    "every_key.pipedesk": "0db80b6744c0e2ad",
    "out_of_line.pipedesk": "c56bfb63758b7b89",
    "own_diameter.pipedesk": "e0add207d2cfd48f",
    "routed.pipedesk": "4e317cd936e5ac98",
    "tank.off": "159585b7e6cbbdc4",
}


def values_in(item):
    if isinstance(item, Value):
        yield item
        item = tuple(getattr(item, name) for name in item.model_fields_set)
    if isinstance(item, tuple):
        for part in item:
            yield from values_in(part)


def test_the_files_are_not_edited_to_suit_a_release():
    assert {x: hashlib.sha256((VERSION_1 / x).read_bytes()).hexdigest()[:16] for x in FINGERPRINTS} == FINGERPRINTS


def test_the_files_use_every_key_of_the_model():
    unused = {}
    for value in values_in((*map(pipedesk.load, PROJECTS), *map(pipedesk.load_result, RESULTS))):
        name = type(value).__name__
        unused[name] = unused.get(name, type(value).model_fields.keys()) - value.model_fields_set
    shared_with_boxes = {"clearance"}
    assert {name: keys for name, keys in unused.items() if keys - shared_with_boxes} == {}
    assert unused.keys() == {"Project", "Result", *schema_of("project")["$defs"], *schema_of("result")["$defs"]}


@pytest.mark.parametrize(
    "file, load, save",
    [(EVERY_KEY, pipedesk.load, pipedesk.save), (EVERY_RESULT_KEY, pipedesk.load_result, save_result)],
    ids=["project", "result"],
)
def test_load_then_save_loses_nothing_and_adds_nothing(tmp_path, file, load, save):
    save(load(file), tmp_path / "copy")
    assert json.loads((tmp_path / "copy").read_bytes()) == json.loads(file.read_bytes())
    assert load(tmp_path / "copy") == load(file)


def test_a_stored_mesh_lies_where_it_did():
    bracket = pipedesk.load(EVERY_KEY).obstacles[2]
    assert bracket.vertices[bracket.mesh.face_array].tolist() == [[[1, 2, 3], [11, 2, 3], [1, 2, 13]]]


def test_a_project_that_leans_on_the_defaults_means_what_it_did():
    project = pipedesk.load(VERSION_1 / "routed.pipedesk")
    tank, report = project.obstacles[0].bounds, pipedesk.check(project)
    assert (tank.min, tank.max) == ((1000, 500, 0), (2000, 1500, 1500))
    assert report.ok
    length, elbows, avoided = 8200, 5, 500
    assert report.cost == pytest.approx(length + 500 * elbows + 2 * avoided)
