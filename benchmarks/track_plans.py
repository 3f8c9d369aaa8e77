"""Compares the methods that plan tracks, as a Markdown table. Every plan is checked.

python benchmarks/track_plans.py [--cases 30n 96n] [--methods auto exact] [--time-limit 60] [--seed 0]
"""

import argparse
import json
import os
import time
from pathlib import Path

from table import print_head, print_row

import pipedesk
from pipedesk.checking import Checker
from pipedesk.model import Project
from pipedesk.routing.control import Clock
from pipedesk.routing.plan.tracks import TrackGraph, plan_tracks, warm_up

CASES = Path(__file__).parent / "cases" / "tracks"
METHODS = ("cbs-mtpr", "auto", "exact")
COLUMNS = ("Case", "Method", "Routed", "Cost", "Over best known", "Bound", "Gap", "Wall s", "CPU s")


def cpu_seconds() -> float:
    """The solver's process included."""
    return sum(os.times()[:4])


def measure(project: Project, method: str, best_known: float, time_limit: float, seed: int) -> list[str]:
    wall, cpu = time.monotonic(), cpu_seconds()
    graph = TrackGraph.of(project)
    plan = plan_tracks(project, graph, project.services, method=method, seed=seed, clock=Clock(wall + time_limit))
    wall, cpu = time.monotonic() - wall, cpu_seconds() - cpu
    routed = [route for route in plan.routes if route.routed]
    report = Checker(project).check(routed, plan_only=True)
    if report.findings:
        raise SystemExit(f"{project.name}, {method}: {report.findings[0].message}")
    cost, bound = report.cost, plan.lower_bound
    figures = ["", "", ""]  # a part of the services cannot be compared with the whole
    if len(routed) == len(plan.routes) and bound is not None:
        gap = "proved" if plan.proved_optimal else f"{1 - bound / cost:.2%}"
        figures = [f"{cost / best_known - 1:+.2%}", f"{bound:,.0f}", gap]
    return [f"{len(routed)} of {len(plan.routes)}", f"{cost:,.0f}", *figures, f"{wall:.1f}", f"{cpu:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description="Compares the methods that plan tracks.")
    parser.add_argument("--cases", nargs="+", default=[""], help="parts of the names of the cases to run")
    parser.add_argument("--methods", nargs="+", default=METHODS, choices=METHODS)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    expected = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
    warm_up()
    print_head(COLUMNS, words=2)
    for name in sorted(expected, key=lambda name: expected[name]["best_known"]):
        if any(part in name for part in options.cases):
            project = pipedesk.load(CASES / f"{name}.pipedesk")
            for method in options.methods:
                figures = measure(project, method, expected[name]["best_known"], options.time_limit, options.seed)
                print_row(name, f"`{method}`", *figures)


if __name__ == "__main__":
    main()
