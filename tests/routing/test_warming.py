from unittest.mock import Mock, call

import numba
import pytest
from numba.core.event import trigger_event

import pipedesk
from pipedesk.cli import main
from pipedesk.compiled.kernels import Kernel
from pipedesk.routing import warming
from pipedesk.routing.warm_up_jobs import JOBS
from tests.routing.rooms import UP, box, pipe, place, room

PIPES = [pipe(f"P{n}", [200, 90 * n + 100, 200], [800, 90 * n + 100, 200], size="DN15") for n in range(31)]
CROSSING = [pipe("X", [0, 2000, 500], [900, 2000, 500]), pipe("Y", [500, 1600, 500], [500, 2500, 500])]
TREE = {"id": "tree", "size": "DN25", "nodes": [{"id": f"n{n}", "at": [1000 * n, 700, 900]} for n in (1, 2, 3)]}


@pytest.fixture
def rehearsed(monkeypatch):
    """The routers that this process compiles, on a machine where nothing is compiled."""
    here = []

    def compile_for(router):
        with trigger_event("numba:compile"):
            here.append(router)

    monkeypatch.setattr(warming, "_warm", set())
    monkeypatch.setattr(warming, "_job", lambda router: lambda: compile_for(router))
    monkeypatch.setattr(warming, "usable_cores", lambda: 2)
    return here


@pytest.fixture
def helper(monkeypatch):
    monkeypatch.setattr(warming, "_helper", Mock())
    return warming._helper


def test_the_helper_starts_from_the_other_end_and_is_stopped_when_all_is_compiled(rehearsed, helper):
    shares = []
    warming.warm_up({"tracks", "plain", "regions"}, shares.append)
    assert shares == [0, 0.25, 0.5, 0.75]
    assert rehearsed == ["checker", "plain", "tracks", "regions"]
    assert helper.mock_calls == [call.start(["regions", "tracks", "plain"]), call.stop()]


@pytest.mark.parametrize(
    ("services", "options", "before", "after"),
    [
        (PIPES[:1], {}, ["plain"], []),
        (PIPES[:1], {"method": "cbs-mtpr"}, ["plain"], []),
        (PIPES[:1], {"method": "exact"}, ["plain", "flow"], []),
        (PIPES[:2], {}, ["plain", "flow"], []),
        (PIPES, {}, ["plain"], []),
        ([*PIPES[:2], TREE], {}, ["plain", "branches"], []),
        ([*CROSSING, TREE], {}, ["plain", "branches"], ["flow"]),
        ([*PIPES[:2], TREE], {"time_limit": 600}, ["plain", "flow", "branches"], []),
    ],
)
def test_a_run_waits_only_for_the_routers_that_it_needs(rehearsed, helper, services, options, before, after):
    at_first_route = []

    def watch(progress):
        if progress.stage == "Finding routes" and not at_first_route:
            at_first_route.extend(rehearsed)

    pipedesk.route(room(*services), on_progress=watch, **options)
    assert at_first_route == ["checker", *before]
    assert rehearsed == ["checker", *before, *after]


@pytest.mark.parametrize("domain", ["grid", "free"])
@pytest.mark.parametrize("hole", [[], [place("H", [1900, 200, 200], [2100, 400, 400])]])
def test_a_run_among_walls_calls_no_kernel_that_its_routers_have_not_warmed_up(domain, hole, monkeypatch):
    wall = box("wall", [2000, -99, -99], [2010, 3099, 2099], rotation=[0, 0, 1])
    askew = pipe("A", [500, 500, 500], [1500, 502, 500], UP, UP, domain=domain)
    across = pipe("B", [900, 900, 900], [3500, 900, 1500], UP, domain=domain)
    project = room(askew, across, TREE | {"domain": domain}, obstacles=[wall], holes=hole)
    assert kernels_not_rehearsed(project, False, monkeypatch) == set()


@pytest.mark.parametrize("metric", ["euclidean", "rectilinear"])
@pytest.mark.parametrize("targets", [2, 8])
def test_a_plan_with_valves_calls_no_kernel_that_its_routers_have_not_warmed_up(metric, targets, monkeypatch):
    ends = [{"id": f"n{n}", "at": [300 * n + 200, 2000 + 70 * n * n % 500, 900]} for n in range(targets + 1)]
    valve = {"id": "v", "regions": [{"min": [500, 500, 500], "max": [1500, 1000, 1000]}]}
    links = [{"from": "n0", "to": "v"}, {"from": "v", "to": [end["id"] for end in ends[1:]]}]
    service = {"id": "S", "domain": "free", "metric": metric, "size": "DN25", "nodes": [*ends, valve], "links": links}
    tank = {"id": "tank", "shape": "cylinder", "from": [900, 700, 0], "to": [900, 700, 2000], "diameter": 300}
    assert kernels_not_rehearsed(room(service, obstacles=[tank]), True, monkeypatch) == set()


def kernels_not_rehearsed(project, plan_only, monkeypatch):
    def note(kernel, *arguments):
        called.add((kernel.function.__qualname__, tuple(map(numba.typeof, arguments))))
        return run(kernel, *arguments)

    routers = {"checker", *warming.routers_for(project.services, plan_only, has_obstacles=True)}
    warming.warm_up(routers)
    called, run = set(), Kernel.__call__
    monkeypatch.setattr(Kernel, "__call__", note)
    for router in routers:
        JOBS[router]()
    rehearsed, called = called, set()
    assert pipedesk.route(project, plan_only=plan_only).services[0].routed
    return {name for name, _ in called - rehearsed}


def test_everything_is_compiled_though_no_helper_starts(rehearsed, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", str(tmp_path / "missing"))
    warming.warm_up_the_rest()
    assert sorted(rehearsed) == sorted(JOBS)


def test_the_helper_compiles_to_disk(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    helper = warming._Helper()
    helper.start(["checker"])
    assert helper.wait() == 0
    helper.stop()
    assert list(tmp_path.rglob("distances.*.nbc"))


def test_only_the_first_route_says_that_it_compiles(rehearsed, helper, capsys, tmp_path):
    nodes = [{"id": "a", "at": [200, 200, 200]}, {"id": "b", "at": [800, 200, 200]}]
    space, services = {"min": [0, 0, 0], "max": [999, 999, 999]}, [{"id": "A", "size": "DN25", "nodes": nodes}]
    pipedesk.save(pipedesk.Project.from_data({"space": space, "services": services}), path := tmp_path / "a.pipedesk")
    for is_first in (True, False):
        assert main(["route", str(path)]) == 0
        assert ("Compiling the router" in capsys.readouterr().err) is is_first
