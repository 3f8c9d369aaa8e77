"""`pipedesk route`."""

import signal
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from threading import Event

from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar

from pipedesk.cli.paths import project_path, require_no_input, require_own_copy, service_ids
from pipedesk.cli.summary import print_result
from pipedesk.cli.terminal import Status, Terminal
from pipedesk.exchange.export import FORMATS
from pipedesk.exchange.files import require_writable
from pipedesk.exchange.project_file import load, require_no_project, save_result, save_routes
from pipedesk.exchange.wording import listed, plain
from pipedesk.model import InputError, Project, Result
from pipedesk.routing import Progress, route
from pipedesk.routing.warming import COMPILING

_NOT_TRIED_OUT = ("cancelled", "out_of_time", "unsupported")


def run(
    name: str,
    output: Path | None,
    save: bool,
    services: Sequence[str] | None,
    *,
    method: str,
    plan_only: bool,
    time_limit: float | None,
    seed: int,
    mix: str | None,
) -> Status:
    path = project_path(name)
    project = load(path)
    chosen = None if services is None else service_ids(services, project)
    counts = None if mix is None else _counts_in(mix)
    if output:
        _require_result_file(output, project, path)
    if save:
        if plan_only:
            raise InputError("A plan has no pipes to save. Leave out --save or --plan-only; -o writes the plan.")
        require_own_copy(name, path)
        require_writable(path)

    with _cancelled_by_ctrl_c() as cancel:
        result = _with_progress_bar(
            lambda on_progress: route(
                project,
                services=chosen,
                method=method,
                plan_only=plan_only,
                time_limit=time_limit,
                seed=seed,
                mix=counts,
                on_progress=on_progress,
                cancel=cancel,
            ),
            cancel,
        )
        remarks = ["Stopped by Ctrl+C: this is the best layout so far."] if cancel.is_set() else []
        remarks += _store(project, result, output, path if save else None)

    out = Terminal()
    print_result(out, project, result)
    for remark in remarks:
        out.say(remark)
    return 0 if all(route.routed for route in result.services) else 1


def _counts_in(mix: str) -> list[int]:
    try:
        return [int(count) for count in mix.split(",")]
    except ValueError:
        raise InputError(f'--mix is "{mix}". Give three whole numbers, as in --mix 2,16,2.') from None


def _require_result_file(output: Path, project: Project, path: Path) -> None:
    require_no_input(output, project, path)
    require_writable(output)
    require_no_project(output)
    if output.suffix.lower() in FORMATS.keys() - {".json"}:
        raise InputError(
            f"route writes JSON. Use -o RESULT.json, then: pipedesk export --result RESULT.json -o {output}"
        )


@contextmanager
def _cancelled_by_ctrl_c() -> Iterator[Event]:
    """The first Ctrl+C sets the event, and a second one interrupts as usual."""
    cancel = Event()

    def on_first(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        cancel.set()

    before = signal.signal(signal.SIGINT, on_first)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, before)


def _with_progress_bar(work: Callable[[Callable[[Progress], None]], Result], cancel: Event) -> Result:
    """Works on another thread, since signals are not handled while this one is inside a kernel."""
    errors, reports, has_warned = Terminal(stderr=True), list[Progress](), Event()
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()

    def hear(progress: Progress) -> None:
        reports.append(progress)
        if progress.stage == COMPILING and not has_warned.is_set():
            has_warned.set()
            errors.say("Compiling the router for this computer. It takes up to a minute, and only this once.")

    worker = ThreadPoolExecutor(1)
    future = worker.submit(work, hear)
    worker.shutdown(wait=False)
    with Bar(*columns, console=errors, transient=True, disable=not errors.is_tty) as bar:
        task = bar.add_task("Starting", total=1)
        while wait([future], timeout=0.1).not_done:
            del reports[:-1]
            if cancel.is_set():
                bar.update(task, description="Stopping. Ctrl+C again quits and writes nothing")
            elif reports:
                latest = reports[0]
                stage = f"{plain(latest.stage)}: {latest.routed} of {latest.total} routed"
                bar.update(task, description=stage, completed=latest.fraction)
    return future.result()


def _store(project: Project, result: Result, output: Path | None, save_into: Path | None) -> list[str]:
    """Writes what was asked for, and says so. If that fails after all, the run's work still goes somewhere."""
    remarks = []
    try:
        if output:
            save_result(result, output)
            remarks.append(f"Wrote {output}")
        if save_into:
            remarks += _save(project, result, save_into)
    except InputError as error:
        if not remarks:
            with tempfile.NamedTemporaryFile(prefix="pipedesk-result-", suffix=".json", delete=False) as spare:
                output = Path(spare.name)
            save_result(result, output)
        raise InputError(f"{error}\nThe result of the run is in {output}") from None
    return remarks


def _save(project: Project, result: Result, path: Path) -> list[str]:
    """A saved route is not given up because the router had no time, or no means, to replace it."""
    saved = {route.id for route in project.routes if route.routed}
    spared = [route.id for route in result.services if route.id in saved and route.cause in _NOT_TRIED_OUT]
    save_routes(project, result.replace(services=[x for x in result.services if x.id not in spared]), path)
    kept = [f"The old routes of {listed(spared, 10)} stay in the file."] if spared else []
    return [*kept, f"Saved the routes into {path}"]
