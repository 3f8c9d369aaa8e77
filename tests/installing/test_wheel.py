import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from pipedesk.routing import warm_up

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    ended = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder, cwd=ROOT)
    (built,) = folder.glob("*.whl")
    return built


def test_the_wheel_holds_the_code_the_icons_and_the_samples_and_nothing_else(wheel):
    homes = {"pipedesk": "", "resources": "pipedesk/", "sample_projects": "pipedesk/"}
    wanted = {
        prefix + path.relative_to(ROOT).as_posix()
        for home, prefix in homes.items()
        for path in (ROOT / home).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == wanted


def test_the_installed_wheel_opens_the_window_and_routes_a_sample(wheel, tmp_path):
    site = tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-compile", "--target", site, wheel)
    warm_up()
    for kernel in ROOT.glob("pipedesk/**/__pycache__/*.nb[ic]"):  # saves compiling them again
        (copy := site / kernel.relative_to(ROOT)).parent.mkdir(exist_ok=True, parents=True)
        shutil.copy(kernel, copy)
    for source in ROOT.glob("pipedesk/**/*.py"):  # numba goes by their times
        shutil.copystat(source, site / source.relative_to(ROOT))
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert "route" in run(shutil.which("pipedesk", path=site / "bin"), "--help", **elsewhere)
    said = run(sys.executable, "-P", ROOT / "packaging" / "try_out.py", "solvers", "window", **elsewhere)
    assert str(site / "pipedesk") in said
    assert "window: passed" in said
