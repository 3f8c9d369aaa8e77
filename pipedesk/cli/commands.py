"""The commands and their flags. Each command imports what it needs when it runs, so that `--help` is quick."""

import atexit
import gc
import os
import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from cyclopts import App, CycloptsError, Parameter

from pipedesk import __version__
from pipedesk.cli.terminal import Status, Terminal

_Project = Annotated[str, Parameter(help="A project file, or the name of a sample such as pump-room.")]
_Result = Annotated[Path | None, Parameter(help="A result file to use in place of the project's saved routes.")]
_OBJECTS_BETWEEN_COLLECTIONS = 100_000

app = App(
    name="pipedesk",
    version=__version__,
    default_parameter=Parameter(negative=()),
    result_action="return_value",
    suppress_keyboard_interrupt=False,
)


@app.default
def window(project: Annotated[str | None, Parameter(help="A project file or a sample to open.")] = None, /) -> Status:
    """Routes all the pipes of a ship or plant together. With no command, it opens the window.

    Exit status: 0 all is well; 1 something is unrouted or breaks a rule; 2 bad input.
    """
    from pipedesk.app.launch import launch
    from pipedesk.cli.paths import project_path

    return launch(None if project is None else project_path(project, commands=("route", "check", "export", "import")))


@app.command(sort_key=1)
def route(
    project: _Project,
    /,
    *,
    output: Annotated[Path | None, Parameter(alias="-o")] = None,
    save: bool = False,
    services: list[str] | None = None,
    method: str = "auto",
    plan_only: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    mix: str | None = None,
) -> Status:
    """Route the services and print a summary. Ctrl+C stops early and keeps the best layout so far.

    Parameters
    ----------
    output
        Write the result to this JSON file.
    save
        Save the routes into the project file.
    services
        Route only these, as in A,B. The saved routes of the others stay put.
    method
        auto, exact, cbs-mtpr, flow-corridor, flow-decomposition or five-opt.
    plan_only
        Stop at the plan, before pipes get bodies.
    time_limit
        Stop after this many seconds, with the best layout so far.
    seed
        The same seed gives the same result.
    mix
        For flow-decomposition, its most parallel, cluster and sequential iterations. The default is 2,16,2.
    """
    from pipedesk.cli.route import run

    return run(
        project, output, save, services, method=method, plan_only=plan_only, time_limit=time_limit, seed=seed, mix=mix
    )


@app.command(sort_key=2)
def check(project: _Project, /, *, result: _Result = None) -> Status:
    """Check the routes against every rule, and print their cost."""
    from pipedesk.cli.check import run

    return run(project, result)


@app.command(sort_key=3)
def export(
    project: _Project,
    /,
    *,
    output: Annotated[Path, Parameter(alias="-o", help="The file to write. Its extension picks the format.")],
    result: _Result = None,
    services: Annotated[list[str] | None, Parameter(help="Export only these, as in A,B.")] = None,
    split: Annotated[
        bool, Parameter(help="Write an STL or PCF file for each service, named after the output.")
    ] = False,
) -> Status:
    """Check the routes, then write them as STL, PCF, IFC, DXF, GLB, lists, a report, a picture or a result."""
    from pipedesk.cli.export import run

    return run(project, result, output, services, split)


@app.command(name="import", sort_key=4)
def import_(
    file: Annotated[Path, Parameter(help="A model, a list or a drawing. The extension names the format.")],
    /,
    *,
    into: str,
    units: str | None = None,
    up: str | None = None,
    classes: Annotated[list[str] | None, Parameter(name="--class")] = None,
    storeys: Annotated[list[str] | None, Parameter(name="--storey")] = None,
    layers: Annotated[list[str] | None, Parameter(name="--layer")] = None,
    encoding: str | None = None,
) -> Status:
    """Bring a model, a line list or tracks into a project, and list what was skipped.

    Parameters
    ----------
    into
        The project file. It is created if it is missing.
    units
        What the file is drawn in: mm, cm, m, in or ft. By default the file's own unit, or else a guess.
    up
        The axis of a model that points up: y or z.
    classes
        Only this IFC class, such as IfcWall. May be repeated.
    storeys
        Only this IFC storey. May be repeated.
    layers
        Only this DXF layer. May be repeated.
    encoding
        That of a CSV or text table, such as cp1252 or shift_jis. By default it is told from the file.
    """
    from pipedesk.cli.importing import run

    return run(file, into, units, up, classes, storeys, layers, encoding)


@contextmanager
def _seldom_collecting_garbage() -> Iterator[None]:
    """Nearly all that a command imports or loads lives until it ends. Searching it took a quarter of a short run."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_seldom_collecting_garbage()
def main(arguments: Sequence[str] | None = None) -> Status:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and the router needs the cores
    out, errors = Terminal(), Terminal(stderr=True)
    try:
        return app(arguments, console=out, error_console=errors, print_error=False, exit_on_error=False) or 0
    except CycloptsError as error:
        errors.complain(f"{error}\nFor the commands and their flags, see: pipedesk --help")
    except ValueError as error:
        from pipedesk.model import InputError

        if not isinstance(error, InputError):
            raise
        errors.complain(str(error))
    except KeyboardInterrupt:
        errors.say("Interrupted.")
        # Dying by the signal does not wait for the routing thread, and stops a shell's loop too.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
    return 2
