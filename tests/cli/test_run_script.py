"""`run.py`, with a stand-in for the commands that would install things."""

import importlib.util
import shutil
import sys
from pathlib import Path

import pytest

from pipedesk.model.bundled import samples


@pytest.fixture
def script(tmp_path, monkeypatch):
    """The module, in a checkout of its own. `commands` logs what it runs, and `status` is what they return."""
    copy = shutil.copy(Path(__file__).parents[2] / "run.py", tmp_path)
    (tmp_path / "pyproject.toml").write_text("first")
    spec = importlib.util.spec_from_file_location("run_script", copy)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.commands, module.status = [], 0

    def make_venv():
        module.commands.append("venv")
        shutil.rmtree(module.VENV, ignore_errors=True)
        module.PYTHON.parent.mkdir(parents=True)
        module.PYTHON.touch()

    def call(command, **_):
        module.commands.append("compile" if command[-1] == module.COMPILE else command[-1])
        return module.status

    monkeypatch.setattr(module, "make_venv", make_venv)
    monkeypatch.setattr(module, "succeeds", lambda _: True)
    monkeypatch.setattr(module.subprocess, "call", call)
    return module


def test_it_installs_once_and_again_when_the_dependencies_change(script):
    for for_tests in (False, False, True, True, False):
        script.set_up(for_tests)
    assert script.commands == ["venv", ".[cad]", "compile", ".[cad,dev]", "compile"]
    (script.ROOT / "pyproject.toml").write_text("second")
    script.set_up(for_tests=False)
    script.set_up(for_tests=True)
    assert script.commands[5:] == [".[cad]", "compile", ".[cad,dev]", "compile"]


def test_an_install_that_was_cut_short_starts_afresh(script):
    script.status = 1
    with pytest.raises(SystemExit, match="run this again"):
        script.set_up(for_tests=False)
    script.status = 0
    script.set_up(for_tests=False)
    assert script.commands == ["venv", ".[cad]", ".", "venv", ".[cad]", "compile"]


def test_it_installs_without_the_cad_libraries_where_they_are_not_to_be_had(script, monkeypatch, capsys):
    monkeypatch.setattr(script, "installs", lambda target: "cad" not in target)
    script.set_up(for_tests=False)
    assert "without IFC and STEP" in capsys.readouterr().err
    assert not script.UNFINISHED.exists()


@pytest.mark.skipif(sys.platform != "linux", reason="apt-get")
@pytest.mark.parametrize("user, agrees, installs", [(0, False, True), (1000, True, True), (1000, False, False)])
def test_system_packages_need_root_or_a_yes(script, monkeypatch, capsys, user, agrees, installs):
    monkeypatch.setattr(script.os, "geteuid", lambda: user)
    monkeypatch.setattr(script.shutil, "which", lambda name: name)
    monkeypatch.setattr(script, "agrees", lambda _: agrees)
    script.install_system_packages(["xvfb"])
    assert script.commands == (["update", "xvfb"] if installs else [])
    assert ("run as root: apt-get install xvfb" in capsys.readouterr().err) is not installs


def test_its_sample_exists(script):
    assert script.SAMPLE in samples()
