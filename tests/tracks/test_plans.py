import json
import sys
from itertools import count
from pathlib import Path
from threading import Event

import pytest

import pipedesk
from pipedesk.routing.control import Clock
from pipedesk.routing.plan import milp
from pipedesk.routing.plan.tracks import METHODS, Limits, TrackGraph
from tests.tracks.decks import decks
from tests.tracks.networks import METRE, lattice, network, pipe, planned, service, unrouted, ways

CASES = Path(__file__).parents[2] / "benchmarks" / "cases" / "tracks"


@pytest.fixture(scope="module")
def crowded():
    project = pipedesk.load(CASES / "tracks-30n-16s-g1.pipedesk")
    graph = TrackGraph.of(project)
    return project, graph, planned(project, graph)


def moved(plan, other):
    return {route.id for route, before in zip(plan.routes, other.routes, strict=True) if route != before}


def test_auto_is_near_the_optimum_and_exact_proves_it(crowded):
    project, graph, plan = crowded
    optimum = json.loads((CASES / "expected.json").read_text())["tracks-30n-16s-g1"]["best_known"]
    assert 0.995 * optimum < plan.lower_bound < optimum <= plan.cost < 1.005 * optimum
    assert not plan.proved_optimal
    exact = planned(project, graph, method="exact")
    assert (exact.cost, exact.lower_bound, exact.proved_optimal) == (optimum, optimum, True)


def test_the_order_of_the_services_changes_nothing():
    project = decks(2, (4, 2, 2), 7, capacity_share=0.1, lists=0.3)
    plan, backwards = planned(project), planned(project.replace(services=project.services[::-1]))
    assert unrouted(plan)
    assert plan.routes == backwards.routes[::-1]


def test_no_services_make_an_empty_plan():
    plan = planned(network(*lattice(2, 2)))
    assert (plan.routes, plan.cost) == ((), 0)


def test_a_tree_passes_terminals_by_junctions_of_three_runs():
    nodes = {"hub": "1.1", "n": "1.2", "s": "1.0", "e": "2.1", "J1": "3.1", "w": "0.1", "twin": "1.1"}
    plan = planned(network(*lattice(4, 3), service("S", nodes, ("hub", list(nodes)[1:], 1))))
    runs = plan.routes[0].runs
    assert (plan.cost, len(runs)) == (5 * METRE, 11)
    assert [run.via for run in runs if run.start == "hub" or run.end in ("e", "twin")].count(("1.1",)) == 2
    assert [run.via for run in runs if run.end == "e"] == [("2.1",)]


def test_runs_point_the_way_of_their_links():
    tree = service("S", {"p": "0.0", "q": "2.0", "B": None, "r": "1.1"}, ("q", "B", 1), ("B", "p", 1), ("r", "B", 1))
    runs = planned(network(*lattice(3, 2), tree)).routes[0].runs
    assert [(run.start, run.end) for run in runs] == [("q", "B"), ("B", "p"), ("r", "B")]


def test_a_valve_lies_at_the_best_vertex_of_its_regions():
    regions = [{"min": [x - 10, y - 10, -10], "max": [x + 10, y + 10, 10]} for x, y in ((0, 2000), (2000, 1000))]
    nodes = {"p": "0.0", "V": {"regions": regions}, "q": "3.0", "r": "3.2"}
    plan = planned(network(*lattice(4, 3), service("S", nodes, ("p", "V", 1), ("V", ["q", "r"], 1))))
    assert (plan.routes[0].nodes["V"], plan.cost) == (pytest.approx((2000, 1000, 0), abs=10), 6 * METRE)


def test_a_long_list_of_targets_gets_a_true_bound_and_exact_a_proof():
    project = decks(5, (6, 5, 1), 1, terminals=(14, 14), lists=1)
    plan, exact = planned(project), planned(project, method="exact")
    assert exact.proved_optimal
    assert 0.9 * exact.cost < plan.lower_bound <= exact.cost <= plan.cost < 1.01 * exact.cost


@pytest.mark.parametrize("fill", [1, 0])
def test_of_equal_ways_it_takes_one_with_fewest_turns(fill):
    nodes, edges = lattice(6, 6)
    kept = [edge for edge in edges if edge not in ("4.0-5.0", "0.4-0.5")]
    (run,) = planned(network(nodes, kept, pipe("P", "0.0", "5.5", fill))).routes[0].runs
    assert (len(run.via), len(run.points)) == (11, 4)


def test_at_equal_cost_links_do_not_run_side_by_side():
    tree = service("S", {"p": "0.0", "B": None, "q": "3.0", "r": "3.0"}, ("p", "B", 2), ("B", "q", 1), ("B", "r", 1))
    assert ways(planned(network(*lattice(4, 1), tree)), "S") == ["0.0 1.0 2.0 3.0", "3.0", "3.0"]


def test_at_equal_cost_branch_points_are_not_piled_up():
    nodes = {"p": "0.0", "A": None, "B": None, "q": "4.0"}
    trees = [service(name, nodes, ("p", "A", 1), ("A", "B", 1), ("B", "q", 1)) for name in "ST"]
    plan = planned(network(*lattice(5, 1), *trees))
    assert len({route.nodes[node] for route in plan.routes for node in "AB"}) == 4


def test_a_barred_stretch_moves_that_service_alone_and_voids_the_proof():
    project = network(*lattice(3, 2), pipe("P", "0.0", "2.0"), pipe("Q", "0.0", "2.0"))
    graph = TrackGraph.of(project)
    first = planned(project, graph)
    limits = Limits(barred_stretches={"P": graph.stretches_along(["0.0", "1.0"])})
    plan = planned(project, graph, start=first, limits=limits)
    assert (moved(plan, first), plan.cost) == ({"P"}, 6 * METRE)
    assert (first.proved_optimal, plan.proved_optimal, plan.lower_bound) == (True, False, None)


@pytest.mark.parametrize(
    ("nodes", "links"),
    [({}, [("p", ["q", "r"], 1)]), ({"B": None}, [("p", "B", 1), ("B", "q", 1), ("B", "r", 1)])],
)
def test_a_service_does_not_branch_at_a_barred_vertex(nodes, links):
    project = network(*lattice(3, 2), service("S", {"p": "0.0", "q": "2.0", "r": "1.1"} | nodes, *links))
    graph = TrackGraph.of(project)
    first = planned(project, graph)
    plan = planned(project, graph, start=first, limits=Limits(barred_branches={"S": {graph.vertex_by_id["1.0"]}}))
    branches = [[at for name, at in x.routes[0].nodes.items() if name not in "pqr"] for x in (first, plan)]
    assert branches[0] == [(METRE, 0, 0)] != branches[1]
    assert plan.cost == 4 * METRE


def test_a_bar_from_a_full_stretch_disturbs_few(crowded):
    project, graph, first = crowded
    fills = graph.fills(project, first.routes)
    for stretch in sum(fills.values()).argsort()[-8:]:
        name = min((name for name in fills if fills[name][stretch]), key=lambda name: fills[name][stretch])
        plan = planned(project, graph, start=first, limits=Limits(barred_stretches={name: {stretch}}))
        assert not unrouted(plan)
        assert not graph.fills(project, plan.routes)[name][stretch]
        assert 1 <= len(moved(plan, first)) <= 3


def test_mending_moves_another_service_aside_where_it_must():
    nodes = {"a": (0, 0), "b": (2, 0), "c": (1, 1), "d": (1, 3)}
    edges = [(edge, {"capacity": 1}) for edge in ("a-b", "a-c", "c-b", "c-d", "d-b")]
    project = network(nodes, edges, pipe("P", "a", "b"), pipe("Q", "c", "b"))
    plan = planned(project, start=planned(project), limits=Limits(barred_stretches={"P": {0, 3}}))
    assert (ways(plan, "P"), ways(plan, "Q")) == (["a c b"], ["c d b"])


def test_a_failure_under_limits_proves_nothing():
    project = network(*lattice(2, 1), pipe("P", "0.0", "1.0"))
    plan = planned(project, start=planned(project), limits=Limits(barred_stretches={"P": {0}}))
    assert [route.cause for route in unrouted(plan).values()] == ["blocked"]
    assert (plan.proved_infeasible, plan.notes) == (False, ())


@pytest.mark.parametrize("method", METHODS)
def test_with_no_time_nothing_is_claimed(crowded, method):
    plan = planned(*crowded[:2], method=method, clock=Clock(deadline=0))
    assert {route.cause for route in plan.routes} == {"out_of_time"}
    assert (plan.proved_optimal, plan.proved_infeasible) == (False, False)


class CancelAfter(Event):
    def __init__(self, looks):
        super().__init__()
        self.looks, self.most = count(), looks

    def is_set(self):
        return next(self.looks) >= self.most


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("looks", [5, 20, 30, 45, 70, 120, 400])
def test_cancel_at_any_moment_leaves_a_sound_plan(method, looks):
    project = decks(2, (4, 2, 2), 7, capacity_share=0.1, lists=0.3)
    plan = planned(project, method=method, clock=Clock(cancel=CancelAfter(looks)))
    assert not plan.proved_optimal
    assert {route.cause for route in unrouted(plan).values()} <= {"cancelled", "blocked", "impossible"}


def test_cancel_keeps_the_plan_so_far_and_progress_never_falls(crowded):
    cancel, reports = Event(), []

    def watch(progress):
        reports.append(progress.fraction)
        if progress.routed == progress.total and len(reports) > 30:
            cancel.set()

    assert not unrouted(planned(*crowded[:2], clock=Clock(cancel=cancel), on_progress=watch))
    assert (reports, len(reports), reports[-1]) == (sorted(reports), 32, 1)


@pytest.mark.parametrize("starts", [True, False])
def test_a_solver_that_dies_or_never_starts_costs_only_the_proof(monkeypatch, tmp_path, starts):
    (tmp_path / "worker.py").write_text("raise SystemExit(1)")
    monkeypatch.setattr(milp, "_WORKER", tmp_path / "worker.py")
    if not starts:
        monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    nodes, edges = lattice(2, 2)
    edges = [(edge, {"capacity": 3}) for edge in edges]
    plan = planned(network(nodes, edges, pipe("P", "0.0", "1.0", 2), pipe("Q", "0.0", "1.0", 2)), method="exact")
    assert (plan.cost, plan.proved_optimal) == (8 * METRE, False)
    assert "the solver failed" in plan.notes[0]
