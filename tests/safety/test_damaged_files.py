"""For a longer search: PIPEDESK_DAMAGE_ROUNDS=5000 pytest tests/safety -k damaged"""

import re

import pytest

import pipedesk
from tests.lists.plant import NOZZLES
from tests.safety.caps import capped, linux_only
from tests.safety.damage import archive_of, parts_of, require_read_or_refused
from tests.safety.sound_files import MAKERS


def reader_of(file):
    if file.suffix in (".pipedesk", ".json"):
        return pipedesk.load if file.suffix == ".pipedesk" else pipedesk.load_result
    (nozzles := file.with_name("plant.csv")).write_text(NOZZLES)
    plant = pipedesk.import_file(nozzles).project if file.name == "lines.csv" else None
    return lambda file: pipedesk.import_file(file, plant).project


@linux_only
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", MAKERS)
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, name):
    def read(file):
        with capped():
            return uncapped(file)

    file, sound = tmp_path / name, MAKERS[name]()
    file.write_bytes(sound)
    uncapped = reader_of(file)
    uncapped(file)  # the libraries load before the cap
    require_read_or_refused(read, file, sound)


@pytest.mark.parametrize("copies, lost, told", [(2, False, None), (2, True, "places the object 99"), (30, False, None)])
def test_no_part_of_a_3mf_assembly_is_left_out_unsaid(tmp_path, copies, lost, told):
    parts = parts_of(MAKERS["pumps.3mf"]())
    model = parts["3D/3dmodel.model"].decode()
    pump = "99" if lost else re.search(r'<object id="(\d+)"', model)[1]
    for name, member in (("50", pump), ("51", "50")):
        members = f'<component objectid="{member}"/>' * copies
        assembly = f'<object id="{name}"><components>{members}</components></object>'
        model = model.replace("</resources>", f"{assembly}</resources>")
    model = model.replace("</build>", '<item objectid="51"/></build>')
    (file := tmp_path / "racks.3mf").write_bytes(archive_of(parts | {"3D/3dmodel.model": model.encode()}))
    if told:
        with pytest.raises(pipedesk.InputError, match=told):
            pipedesk.import_file(file)
    else:
        assert len(pipedesk.import_file(file).project.obstacles) == 2 + copies**2
