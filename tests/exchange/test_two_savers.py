import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import pipedesk
from pipedesk import InputError
from pipedesk.cli import importing, main
from pipedesk.exchange import files
from tests.app.projects import room
from tests.exchange.savers import saved_slowly_elsewhere
from tests.lists.plant import NOZZLES

SAVER = """
import sys, time
import pipedesk
from pipedesk.exchange import project_file

def slowly(*what, write=project_file.write_json):
    time.sleep(0.3)
    write(*what)

project_file.write_json = slowly
project = pipedesk.load(sys.argv[1])
result = pipedesk.Result.from_data({"status": "partial", "services": [{"id": sys.argv[2]}]})
print("loaded", flush=True)
input()
project_file.save_routes(project, result, sys.argv[1])
"""
HOLDER = """
import sys
from pipedesk.exchange.files import saving_alone

with saving_alone(sys.argv[1]):
    print("locked", flush=True)
    input()
"""


@pytest.fixture
def file(tmp_path):
    pipedesk.save(room(), tmp_path / "room.pipedesk")
    return tmp_path / "room.pipedesk"


def started(script, *arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    process = subprocess.Popen([sys.executable, "-c", script, *arguments], text=True, **pipes)
    assert process.stdout.readline(), process.stderr.read()
    return process


def test_of_two_processes_that_save_routes_at_once_one_is_told(file):
    savers = {service.id: started(SAVER, file, service.id) for service in room().services}
    for saver in savers.values():
        print(file=saver.stdin, flush=True)
    errors = {name: saver.communicate()[1] for name, saver in savers.items()}
    (kept,) = pipedesk.load(file).routes
    assert savers[kept.id].returncode == 0
    assert ["was changed during the run" in error for name, error in errors.items() if name != kept.id] == [True]
    assert list(file.parent.iterdir()) == [file]


def test_a_lock_is_waited_for_and_named_but_does_not_outlive_its_process(file, monkeypatch):
    with started(HOLDER, file) as holder:
        with monkeypatch.context() as patch, pytest.raises(InputError, match=r"is saving it.*\.room\.pipedesk\.lock"):
            patch.setattr(files, "_LONGEST_WAIT", 0.1)
            pipedesk.save(room(name="Mine"), file)
        holder.kill()
    pipedesk.save(room(name="Mine"), file)
    assert pipedesk.load(file).name == "Mine"


def test_an_empty_lock_that_a_power_cut_left_is_cleared(file):
    (lock := file.with_name(".room.pipedesk.lock")).touch()
    os.utime(lock, (0, 0))
    pipedesk.save(room(name="Mine"), file)
    assert list(file.parent.iterdir()) == [file]


@pytest.mark.parametrize("name", ["room.pipedesk", "new.pipedesk"])
def test_an_import_does_not_overwrite_what_is_being_saved(file, name, monkeypatch, capsys):
    def import_while_another_saves(*arguments, **options):
        others.enter_context(saved_slowly_elsewhere(room(name="Theirs"), target))
        return pipedesk.import_file(*arguments, **options)

    monkeypatch.setattr(importing, "import_file", import_while_another_saves)
    (table := file.with_name("nozzles.csv")).write_text(NOZZLES)
    target = file.with_name(name)
    with ExitStack() as others:
        assert main(["import", str(table), "--into", str(target)]) == 2
    assert "was changed during the import" in " ".join(capsys.readouterr().err.split())
    assert pipedesk.load(target).name == "Theirs"


def test_a_save_outlasts_a_reader_that_holds_the_file_as_on_windows(file, monkeypatch):
    def replace(draft, target, real=Path.replace):
        if refusals:
            raise refusals.pop()
        return real(draft, target)

    refusals = [PermissionError(13, "Access is denied")] * 2
    monkeypatch.setattr(Path, "replace", replace)
    pipedesk.save(room(name="Mine"), file)
    assert (pipedesk.load(file).name, refusals) == ("Mine", [])
