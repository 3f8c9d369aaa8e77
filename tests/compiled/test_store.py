"""Each run is a new process, since that is when code comes from disk."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import pipedesk
from pipedesk.compiled.fingerprint import fingerprint

CALLER = """
import numpy as np
from pipedesk.compiled import kernel
from callee import Pair, scaled

@kernel
def answer(pair: Pair):
    return np.full(1, scaled(pair.first) + scaled(1))
"""
CALLEE = """
from pipedesk.compiled import lean_kernel
FACTOR = {factor}
Pair = __import__("collections").namedtuple("Pair", "{fields}")

@lean_kernel
def scaled(value):
    return FACTOR * value
"""
MAIN = """
from pipedesk.compiled.compiler import watching_compiler
from caller import Pair, answer
compiled = []
with watching_compiler(lambda: compiled.append(True)):
    (found,) = answer(Pair(10, 20))
print(not compiled, found)
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)

    def run(factor=2, fields="first second"):
        (tmp_path / "callee.py").write_text(CALLEE.format(factor=factor, fields=fields))
        variables = {"XDG_CACHE_HOME": str(tmp_path / "user"), "NUMBA_CACHE_DIR": ""}
        variables["PYTHONPATH"] = str(Path(pipedesk.__file__).parents[1])
        command = [sys.executable, "-B", "-c", MAIN]
        return subprocess.check_output(command, cwd=tmp_path, env=os.environ | variables, text=True).strip()

    return run


def test_a_kernel_is_compiled_again_only_after_a_change_or_damage(run, tmp_path):
    assert run() == "False 22"
    assert run() == "True 22"
    assert run(factor=3) == "False 33"
    (saved,) = (tmp_path / "__pycache__").glob("*.nbc")
    saved.write_bytes(saved.read_bytes()[:100])
    assert run(factor=3) == "False 33"
    assert run(factor=3, fields="second first") == "False 63"


@pytest.mark.skipif(sys.platform != "linux", reason="the test moves the user's cache folder as Linux does")
def test_an_install_that_cannot_be_written_to_uses_the_users_cache(run, tmp_path):
    (tmp_path / "__pycache__").touch()  # which stops root too
    (tmp_path / "user").touch()
    assert run() == "False 22"
    (tmp_path / "user").unlink()
    assert run() == "False 22"
    assert run() == "True 22"


def fingerprint_of(callee):
    """Of a kernel that reaches the callee through its module."""
    module, scope = type(os)("callee"), {}
    exec(callee, vars(module))
    exec("from pipedesk.compiled import kernel\n@kernel\ndef answer(x): return callee.scaled(x)", scope)
    scope["callee"] = module
    return fingerprint(scope["answer"])


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("FACTOR = 2", "FACTOR = 2.0", True),
        ("FACTOR * value", "FACTOR + value", True),
        ("(value)", "(value=1)", True),
        ("lean_kernel", "kernel", True),
        ("FACTOR = 2", "# moves the lines\nUNUSED = 1\nFACTOR = 2", False),
    ],
)
def test_the_fingerprint_follows_what_the_machine_code_depends_on(old, new, matters):
    callee = CALLEE.format(factor=2, fields="a b")
    assert (fingerprint_of(callee) != fingerprint_of(callee.replace(old, new))) is matters
