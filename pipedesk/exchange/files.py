"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import glob
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pipedesk.model import InputError

PathLike = str | os.PathLike[str]

MOST_BYTES = 1 << 30
_PIECE = 1 << 16
_ABANDONED_AFTER = 600
"""Seconds. A draft or a lock that nothing has written to for so long was left by a crash."""
_LONGEST_WAIT = 30.0
"""Seconds, for another program to finish its save."""
_PAUSES = (0.02, 0.05, 0.1, 0.3, 0.5, 1.0)
"""Seconds between the attempts to replace a file."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins like UTF-16's mark, so it goes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Where the zero bytes fall among the first four, given that the text begins with ASCII.
_UNMARKED = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            pieces = [file.read(size)] if size <= most else []
            while size <= most and (piece := file.read(_PIECE)):  # a pipe states no size
                pieces.append(piece)
                size += len(piece)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {_cause(error)}.") from None
    if size > most:
        limit = f"{most >> 30} GiB" if most >> 30 else f"{most >> 20} MiB"
        raise InputError(f"{path} is larger than the limit of {limit}.")
    return b"".join(pieces)


def size_of_file(path: Path) -> int:
    """0 if it cannot be told. Reading the file then says why."""
    try:
        return path.stat().st_size
    except (OSError, ValueError):
        return 0


@contextmanager
def within_memory(path: PathLike) -> Iterator[None]:
    """A file within every limit may still be more than a small computer holds."""
    try:
        yield
    except MemoryError:
        raise InputError(f"{os.fspath(path)} is too large for this computer's free memory.") from None


def encoding_of(raw: bytes) -> str:
    zeros = "".join("x" if byte else "0" for byte in raw[:4])
    return next((name for mark, name in _MARKS if raw.startswith(mark)), _UNMARKED.get(zeros, "utf-8"))


def text_of(raw: bytes) -> str:
    """For formats in which letters beyond ASCII do not matter: any that are not Unicode are replaced."""
    return raw.decode(encoding_of(raw), "replace").lstrip("\ufeff")


def read_text(path: Path) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. A legacy code page is ambiguous, and refused."""
    raw = read_bytes(path)
    encoding = encoding_of(raw)
    try:
        return raw.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: the byte 0x{raw[error.start]:02X} is not {encoding.upper()} text. "
            "The file is cut short, is no text file, or uses a legacy code page: save it as UTF-8."
        ) from None


def write_whole(path: PathLike, content: bytes) -> None:
    """Replaces the file in one step, so that a crash or a full disk leaves the old one whole."""
    with _draft_for(path) as (draft, target):
        with draft.open("wb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _replace(target, draft)
    _settle_folder_of(target)


def _replace(target: Path, draft: Path) -> None:
    """Windows refuses for as long as any program is reading the target."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)


@contextmanager
def saving_alone(path: PathLike) -> Iterator[None]:
    """Keeps other savers waiting, so that none comes between a look at the file and a write to it. It may be nested.

    The lock is a file beside the target, so it holds for other users and on network drives. Raises InputError.
    """
    from filelock import SoftFileLock, Timeout  # slow to import

    require_writable(path)
    target = Path(os.path.realpath(path))
    marker = target.with_name(f".{target.name[:40]}.lock")
    with suppress(OSError):  # filelock clears only those of dead processes that it can name, on this computer
        _clear_if_abandoned(marker)
    lock = SoftFileLock(marker, is_singleton=True)
    try:
        lock.acquire(timeout=_LONGEST_WAIT)
    except Timeout:
        raise InputError(
            f"Cannot write {os.fspath(path)}: another program is saving it. Nothing was changed. "
            f"Try again, or if none is, delete {marker}."
        ) from None
    except OSError as error:
        raise _unwritable(path, error) from None
    try:
        yield
    finally:
        lock.release()


def _settle_folder_of(target: Path) -> None:
    """Makes the new name outlast a power cut, and clears away the drafts of saves that were killed."""
    with suppress(OSError):  # Windows and some network drives cannot do this
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
    with suppress(OSError):
        for draft in target.parent.glob(_draft_name(glob.escape(target.name[:40]), "[0-9a-f]" * 8)):
            _clear_if_abandoned(draft)


def _clear_if_abandoned(file: Path) -> None:
    if time.time() - file.stat().st_mtime > _ABANDONED_AFTER:
        file.unlink()


def _draft_name(stem: str, mark: str) -> str:
    return f".{stem}.{mark}.part"


def require_writable(path: PathLike) -> None:
    """Raises now the InputError that `write_whole` would raise after the work is done."""
    with _draft_for(path):
        pass


@contextmanager
def _draft_for(path: PathLike) -> Iterator[tuple[Path, Path]]:
    """A new empty file, and the target beside it. The draft is gone afterwards."""
    try:
        target = Path(os.path.realpath(path))  # a link keeps pointing at the file
        if target.exists() and not target.is_file():
            raise OSError("it is a folder" if target.is_dir() else "it is not a regular file")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError("it is read-only")
        if not target.parent.is_dir():
            raise OSError("its folder does not exist")
        draft = target.with_name(_draft_name(target.name[:40], secrets.token_hex(4)))
        draft.touch(exist_ok=False)
        try:
            yield draft, target
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None


def _unwritable(path: PathLike, error: Exception) -> InputError:
    return InputError(f"Cannot write {os.fspath(path)}: {_cause(error)}. Nothing was changed.")


def _cause(error: Exception) -> str:
    text = getattr(error, "strerror", None) or str(error)
    return text[:1].lower() + text[1:]
