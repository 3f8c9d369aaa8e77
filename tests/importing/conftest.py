import pytest

import pipedesk
from pipedesk.exchange.surroundings import reading
from tests.importing.models import FILES

_LIBRARIES = {"ifc": "ifcopenshell", "ifczip": "ifcopenshell", "stp": "cascadio", "step": "cascadio"}


@pytest.fixture
def bring(tmp_path, monkeypatch):
    """Imports text or bytes as a file. It is read in this process, since each new one takes a second to start."""
    monkeypatch.setattr(reading, "read_apart", reading.read_here)

    def bring_in(name, content, into=None, **options):
        if library := _LIBRARIES.get(name.rpartition(".")[2]):
            pytest.importorskip(library)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return pipedesk.import_file(tmp_path / name, into, **options)

    return bring_in


@pytest.fixture
def kept(bring):
    """Imports one of the kept files, after replacing each key of `changes` in its text by the value."""

    def bring_kept(name, into=None, changes=None, **options):
        content = (FILES / name).read_bytes()
        for old, new in (changes or {}).items():
            assert old.encode() in content
            content = content.replace(old.encode(), new.encode())
        return bring(name, content, into, **options)

    return bring_kept
