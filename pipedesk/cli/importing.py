"""`pipedesk import`."""

import os
from pathlib import Path

from pipedesk.cli.paths import project_path, require_own_copy
from pipedesk.cli.terminal import Status, Terminal
from pipedesk.exchange.files import require_writable, saving_alone
from pipedesk.exchange.importing import SOURCES, import_file
from pipedesk.exchange.project_file import load, save
from pipedesk.model import InputError
from pipedesk.model.bundled import samples


def run(
    file: Path,
    into: str,
    units: str | None,
    up: str | None,
    classes: list[str] | None,
    storeys: list[str] | None,
    layers: list[str] | None,
    encoding: str | None,
) -> Status:
    target, project = Path(into), None
    if os.path.lexists(target) or into in samples():
        require_own_copy(into, project_path(into), "An import")
        project = load(target)
    elif target.suffix.lower() in SOURCES:
        raise InputError(f"--into names the project, and {target} is no name for one. End it with .pipedesk.")
    require_writable(target)
    imported = import_file(
        file, project, units=units, up=up, classes=classes, storeys=storeys, layers=layers, encoding=encoding
    )
    with saving_alone(target):
        if (load(target) if project or target.exists() else None) != project:
            raise InputError(f"{target} was changed during the import, so nothing was saved into it. Import again.")
        save(imported.project, target)
    out = Terminal()
    for line in (*imported.notes, *(f"Skipped: {each}" for each in imported.skipped), f"Wrote {target}"):
        out.say(line)
    return 0
