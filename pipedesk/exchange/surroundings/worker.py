"""The process that `apart` starts. It reads the file that is its argument, and pickles its news to stdout."""

import os
import pickle
import sys
import traceback
from pathlib import Path
from threading import Thread
from typing import IO

from pipedesk.exchange.files import within_memory
from pipedesk.exchange.imported import Watch
from pipedesk.exchange.surroundings.reading import read_here
from pipedesk.model import InputError


def main(path: Path) -> None:
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # the libraries print
    Thread(target=_end_with_parent, args=(_taken_from_stdin(),), daemon=True).start()
    read_and_tell(path, outbox)


def read_and_tell(path: Path, outbox: IO[bytes]) -> None:
    def send(news: object) -> None:
        pickle.dump(news, outbox)
        outbox.flush()

    try:
        with within_memory(path):
            send(read_here(path, Watch(lambda stage, fraction: send((stage, fraction)))))
    except InputError as error:
        send(error)
    except ImportError as error:
        send(InputError(f"{path.name} cannot be read, since a library does not load: {error}. Install it again."))
    except Exception:
        send(RuntimeError(traceback.format_exc()))


def _taken_from_stdin() -> int:
    """The pipe from the parent, with nothing left in its place.

    On Windows, NumPy and SciPy look at stdin as they load, and wait for ever if a thread is reading it.
    """
    pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return pipe


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    os._exit(1)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
