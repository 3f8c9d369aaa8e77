"""Measures every speed target, as a Markdown table. It takes about ten minutes, and needs an idle machine.

python benchmarks/speed.py [--only machinery cubes cabin threads hard ready]
"""

import argparse
import json
import multiprocessing
import resource
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from unittest.mock import patch

import readiness
from baseline import baseline_seconds
from hard_rooms import HARD_ROOMS
from table import print_head, print_row

import pipedesk
from pipedesk.routing.negotiation import worker
from pipedesk.routing.warming import warm_up

CASES = Path(__file__).parent / "cases"
ROUNDS = 3
Rows = Iterator[tuple[str, str, str]]
"""The work, what was measured, and the target."""


@dataclass
class Timed:
    result: pipedesk.Result
    all_laid: float
    """Seconds until the checker had passed a layout of all the services that were wanted."""


def timed(
    project: pipedesk.Project, wanted: int = 0, first_only: bool = False, time_limit: float | None = None
) -> Timed:
    began, times, cancel = time.monotonic(), [], Event()

    def watch(progress: pipedesk.Progress) -> None:
        if progress.routed >= (wanted or progress.total):
            times.append(time.monotonic() - began)
            if first_only:
                cancel.set()

    result = pipedesk.route(project, on_progress=watch, cancel=cancel, time_limit=time_limit)
    if not times or pipedesk.check(project, result).findings:
        raise SystemExit(f"{project.name}: not everything was routed soundly")
    return Timed(result, times[0])


def case(name: str) -> tuple[pipedesk.Project, dict[str, float]]:
    (path,) = CASES.glob(f"*/{name}*.pipedesk")
    return pipedesk.load(path), json.loads(path.with_name("expected.json").read_text(encoding="utf-8"))[path.stem]


def machinery() -> Rows:
    first = {size: timed(case(f"machinery-{size}-")[0], first_only=True).all_laid for size in (50, 200, 500)}
    project, expected = case("machinery-200")
    result = timed(project, time_limit=30).result
    under = f"{1 - (result.cost or 0) / expected['one_by_one']:.1%} under, in {result.seconds:.0f} s"
    yield "`machinery-200` within 30 s, against `one_by_one`", under, "3% under"
    growth = f"{first[500]:.1f} s against {first[50]:.2f} s: {first[500] / first[50]:.1f} times"
    yield "First full layout of `machinery-500` against `machinery-50`", growth, "15 times"
    timed(case("machinery-500")[0])
    yield (
        "Peak memory with `machinery-500`",
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB",
        "2 GB",
    )
    baseline = baseline_seconds(project)
    faster = f"{first[200]:.1f} s against {baseline:.0f} s: {baseline / first[200]:.0f} times faster"
    yield "`machinery-200` laid and checked, against the baseline", faster, "100 times; go for 300"


def cubes() -> Rows:
    names = [path.stem for path in sorted((CASES / "cube").glob("*.pipedesk"))]
    results = {name: timed(case(name)[0]).result for name in names}
    overs = [(result.cost or 0) / case(name)[1]["best_known"] - 1 for name, result in results.items()]
    yield "`cube` over `best_known`: mean, worst", f"{statistics.mean(overs):.3%}, {max(overs):.2%}", "0.1%, 1%"
    for density, target in ((17, 2), (33, 5)):
        slowest = max(result.seconds for name, result in results.items() if f"d{density}-s12" in name)
        yield f"Slowest `cube` of 12 services at d = {density}", f"{slowest:.1f} s", f"{target} s"


def cabin() -> Rows:
    project, expected = case("cabin")
    run = timed(project)
    yield "`cabin`: first full layout", f"{run.all_laid:.2f} s", "1 s"
    over = (run.result.cost or 0) / expected["best_known"] - 1
    yield "`cabin` against `best_known`", f"{over:+.2%} in {run.result.seconds:.1f} s", "0% in 15 s"


def threads() -> Rows:
    """Two virtual cores may share one real core. Two processes that share no work show what these can give at most."""
    project, ones, twos, side_by_side = case("machinery-200")[0], [], [], []
    with multiprocessing.get_context("spawn").Pool(2, warm_up, (["plain"],)) as processes:
        for _ in range(ROUNDS):  # in turn, since the host's speed drifts
            side_by_side += processes.map(on_one_thread, [project, project])
            ones.append(on_one_thread(project))
            twos.append(pipedesk.route(project))
    one, two, pair = (statistics.median(run.seconds for run in runs) for runs in (ones, twos, side_by_side))
    same = "the same result" if all(run.services == ones[0].services for run in twos) else "ANOTHER RESULT"
    gain = f"{two:.1f} s against {one:.1f} s: {one / two:.2f} times, {same}"
    yield "Two threads against one on `machinery-200`", gain, "1.6 times"
    yield "Two separate runs at once, against one after the other", f"{2 * one / pair:.2f} times", ""


def on_one_thread(project: pipedesk.Project) -> pipedesk.Result:
    with patch.object(worker, "_cores", return_value=1):
        return pipedesk.route(project)


def hard() -> Rows:
    for name, (make, routable) in HARD_ROOMS.items():
        run = timed(make(), routable)
        yield name, f"laid in {run.all_laid:.1f} s, ends after {run.result.seconds:.1f} s", ""


def ready() -> Rows:
    for measure in readiness.MEASURES:
        for label, seconds, target in measure():
            yield label, f"{seconds:.2f} s", f"{target:g} s" if target else ""


GROUPS: dict[str, Callable[[], Rows]] = {
    each.__name__: each for each in (machinery, cubes, cabin, threads, hard, ready)
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Measures every speed target.")
    parser.add_argument("--only", nargs="+", default=list(GROUPS), choices=list(GROUPS))
    groups = parser.parse_args().only
    warm_up(["plain", "flow"])
    print_head(["Work", "Measured", "Target"], words=3)
    for group in groups:
        for row in GROUPS[group]():
            print_row(*row)


if __name__ == "__main__":
    main()
