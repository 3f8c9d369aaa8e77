"""Open and save, with the questions that they ask."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QLineEdit

from pipedesk.app.dialogs import Dialogs
from pipedesk.app.document import Document
from pipedesk.app.settings import Settings
from pipedesk.app.text import one_line
from pipedesk.exchange.files import MOST_BYTES, PathLike, saving_alone
from pipedesk.exchange.project_file import load, mesh_path, save
from pipedesk.exchange.room import empty_project
from pipedesk.model import InputError, MeshObstacle, Project
from pipedesk.model.bundled import samples

_NO_FILE = "none"
_NOT_IN_FILE_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*]')


class Files(QObject):
    remarked = Signal(str)
    """What was done, for the status bar."""
    used = Signal(Path)
    """A project file was opened or saved."""
    opened = Signal(Path)
    missed = Signal(Path)
    """There was no such file to open."""

    def __init__(self, document: Document, dialogs: Dialogs, settings: Settings) -> None:
        super().__init__(document)
        self._document, self._dialogs = document, dialogs
        self._last_folder = settings.add("folder", "")
        self._source: Path | None = None
        """The file that was opened. Its meshes are named from there."""
        self.digest = ""
        """Of the project's file, as it was when it was last opened or saved."""
        self.importers: dict[str, Callable[[Path], None]] = {}
        """What to do with a dropped file that is no project, by its extension, such as ".stl"."""

    def new(self) -> bool:
        if may := self.may_discard():
            self._source, self.digest = None, ""
            self._document.open(empty_project())
        return may

    def choose_and_open(self) -> None:
        if path := self._dialogs.file_to_open(self._folder):
            self.open(path)

    def open(self, path: PathLike) -> bool:
        """Whether it opened. A sample opens as a copy. A file that cannot be read leaves the open project alone."""
        file = Path(path).absolute()
        try:
            with _waiting():
                digest, project = _digest(file), load(file)
            if not self.may_discard():
                return False
            if (newer := _digest(file)) != digest:  # what was just saved may be this very file
                digest, project = newer, load(file)
        except InputError as error:
            self._dialogs.refuse("Cannot open", f"{file.name} cannot be opened.\n\n{error}")
            if not os.path.lexists(file):
                self.missed.emit(file)
            return False
        is_sample = any(_is_same(file, sample) for sample in samples().values())
        self._source, self.digest = file, digest
        self._document.open(project, file, as_copy=is_sample)
        if not is_sample:
            self._use(file)
            self.opened.emit(file)
        return True

    def resume(self, project: Project, path: Path | None, stem: str, digest: str) -> None:
        """Opens recovered work as unsaved changes to the file that it came from."""
        self._source, self.digest = path, digest
        self._document.open(project, path)
        self._document.stem = Path(stem).name or self._document.stem
        self._document.history.resetClean()

    def save(self) -> bool:
        """Whether the project was saved. What someone else has put in the file meanwhile is never lost unasked."""
        _finish_typing()
        if (path := self._document.path) is None:
            return self.save_as()
        return self._save_to(path, self.digest)

    def is_changed_on_disk(self) -> bool:
        """Whether someone else has written to the project's file since it was opened or saved."""
        path = self._document.path
        return path is not None and _digest(path) not in (self.digest, _NO_FILE)

    def save_as(self) -> bool:
        chosen = self.choose("Save Project As", {"Pipedesk project": ".pipedesk"})
        if chosen is None:
            return False
        is_own = self._document.path is not None and _is_same(chosen[0], self._document.path)
        return self._save_to(chosen[0], self.digest if is_own else _digest(chosen[0]))

    def may_discard(self) -> bool:
        """Whether the open project may go. Unsaved work is asked about."""
        _finish_typing()
        if not self._document.modified:
            return True
        answer = self._dialogs.ask_to_save(self._document.name)
        return self.save() if answer == "save" else answer == "discard"

    def choose(self, title: str, kinds: Mapping[str, str], first: str = "") -> tuple[Path, str] | None:
        """Asks for a file to write and its kind, beginning with the project's name and folder."""
        _finish_typing()
        if chosen := self._dialogs.file_to_write(title, self._folder / self._stem, kinds, first):
            self._last_folder.set(str(chosen[0].parent))
        return chosen

    @property
    def _stem(self) -> str:
        """A project that never had a file is offered one of its own name."""
        if self._document.path or self._document.stem != "Untitled":
            return self._document.stem
        return one_line(_NOT_IN_FILE_NAMES.sub(" ", self._document.name))[:60].strip(". ") or self._document.stem

    @property
    def _folder(self) -> Path:
        """Where a file dialog begins."""
        folders = (self._document.path and self._document.path.parent, self._last_folder.value)
        return next((Path(each) for each in folders if each and os.path.lexists(each)), Path.cwd())

    def is_mesh(self, path: Path) -> bool:
        meshes = [x.file for x in self._document.settled.obstacles if isinstance(x, MeshObstacle) and x.file]
        homes = filter(None, (self._source, self._document.path))
        return any(_is_same(path, mesh_path(home, mesh)) for home in homes for mesh in meshes)

    def _use(self, path: Path) -> None:
        self._last_folder.set(str(path.parent))
        self.used.emit(path)

    def _save_to(self, path: Path, known: str) -> bool:
        """`known` is the digest of what the user means to replace. Anything else in the file is asked about."""
        try:
            with _waiting(), saving_alone(path):
                if is_as_known := (found := _digest(path)) in (known, _NO_FILE):
                    save(self._document.settled, path)
                    self.digest = _digest(path)
        except InputError as error:
            return self._dialogs.ask_to_save_elsewhere(str(error)) and self.save_as()
        if not is_as_known:
            answer = self._dialogs.ask_to_overwrite(path)
            return self.save_as() if answer == "elsewhere" else answer == "overwrite" and self._save_to(path, found)
        self._document.mark_saved(path)
        self._use(path)
        self.remarked.emit(f"Saved {path}")
        return True


def _digest(path: Path) -> str:
    try:
        if not path.is_file():
            return _NO_FILE
        if path.stat().st_size > MOST_BYTES:
            return "too large"
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return "unreadable"


def _is_same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False


def _finish_typing() -> None:
    """A field takes its text when it is left, and a shortcut does not leave it."""
    if isinstance(field := QApplication.focusWidget(), QLineEdit):
        field.clearFocus()
        field.setFocus()


@contextmanager
def _waiting() -> Iterator[None]:
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()
