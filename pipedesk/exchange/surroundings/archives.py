"""ZIP archives, as 3MF and zipped IFC files are."""

import io
import zipfile

from pipedesk.exchange.files import MOST_BYTES
from pipedesk.model import InputError


def unpacked(raw: bytes, endings: tuple[str, ...], kind: str) -> dict[str, bytes]:
    """The files whose names end so, by their paths in lower case. Raises InputError."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
        if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
            raise InputError(f"unpacks to more than the limit of {MOST_BYTES >> 30} GiB.")
        entries = {entry.filename.replace("\\", "/").lower(): entry for entry in archive.infolist()}
        # macOS adds a file of attributes for each file, under the same ending.
        wanted = [name for name in entries if name.endswith(endings) and not name.startswith("__macosx/")]
        if any(entries[name].flag_bits & 1 for name in wanted):
            raise InputError("is locked with a password. Unpack it, or export it again without one.")
        return {name: archive.read(entries[name]) for name in wanted}
    except (InputError, MemoryError):
        raise
    except Exception:  # each way of packing has errors of its own
        raise InputError(f"is cut short, or is no {kind} file. Copy or export it again.") from None
