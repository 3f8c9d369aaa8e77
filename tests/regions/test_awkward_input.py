"""Regions in obstacles, nodes that coincide, and runs that are cut short."""

import math
from threading import Event

import pytest

import pipedesk
from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.regions import cone_model, plan_regions
from pipedesk.routing.plan.free.regions.cells import Cells
from pipedesk.routing.plan.free.regions.transformation import transformed
from tests.regions.trees import CASES, WATER, box, planned, project_of, search_of, sprinklers

METRICS = pytest.mark.parametrize("metric", ["rectilinear", "euclidean"])
TANK = {"id": "Tank", "shape": "box", **box([500, -500, -500], [1500, 500, 500])}
DRUM = {"id": "Drum", "shape": "cylinder", "from": [1000, 0, -500], "to": [1000, 0, 500], "diameter": 1000}
MIDDLE, BESIDE = box([900, -100, 0], [1100, 100, 0]), box([900, 900, 0], [1100, 1100, 0])


def through_a_valve(*regions, **more):
    nodes = [{"id": "a", "at": [0, 0, 0]}, {"id": "v", "regions": regions}, {"id": "b", "at": [2000, 0, 0]}]
    return project_of(nodes, [("a", "v"), ("v", "b")], **more)


def reason(project):
    return pipedesk.route(project, plan_only=True).services[0].reason


def test_an_empty_list_of_regions_is_refused():
    with pytest.raises(pipedesk.InputError, match="regions"):
        through_a_valve()


@pytest.mark.parametrize("obstacle", [TANK, DRUM, TANK | {"rotation": [0, 0, 30]}])
def test_a_region_inside_an_obstacle_is_passed_over_or_named(obstacle):
    why = reason(through_a_valve(MIDDLE, obstacles=[obstacle]))
    assert why == f"the valve v has no room: its regions lie in {obstacle['id']}"
    result = planned(through_a_valve(MIDDLE, BESIDE, obstacles=[obstacle]))
    assert result.cost == pytest.approx(2 * math.hypot(1000, 900))
    assert 'keeps the valve "v" to the parts' in result.notes[0]


@pytest.mark.parametrize(("obstacle", "most"), [(TANK, 600), (DRUM, 700)])
def test_a_valve_keeps_to_the_clear_part_of_its_region(obstacle, most):
    result = planned(through_a_valve(box([950, 0, 0], [1050, 1000, 0]), obstacles=[obstacle]))
    assert 500 + 25 + 33.4 / 2 < result.services[0].nodes["v"][1] < most


def test_a_region_just_clear_of_an_edge_is_not_taken_to_lie_in_the_obstacle():
    """It is 35 mm from each face of the tank, and so 49.5 mm from their edge. The pipe needs 41.7."""
    result = planned(through_a_valve(box([1535, 535, 0], [1538, 538, 0]), obstacles=[TANK]))
    assert result.services[0].nodes["v"] == pytest.approx((1535, 535, 0))


def test_a_hole_and_another_systems_zone_leave_a_region_free():
    hole = {"id": "H", **box([400, -300, -300], [1600, 300, 300])}
    zone = {"id": "Z", "kind": "forbid", **box([0, -900, -900], [2000, 900, 900])}
    assert planned(through_a_valve(MIDDLE, obstacles=[TANK], holes=[hole])).cost == pytest.approx(2000)
    assert planned(through_a_valve(MIDDLE, zones=[zone | {"systems": ["fuel"]}])).cost == pytest.approx(2000)
    assert reason(through_a_valve(MIDDLE, zones=[zone])).endswith("lie in Z")


def test_a_region_outside_the_space_is_named():
    assert reason(through_a_valve(box([6000, 0, 0], [7000, 9, 9]))).endswith("lie outside the room")


@METRICS
@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(("places", "length"), [([0, 0, 0, 0], 0), ([0, 700, 700, 0], 700), ([300, 900, 0, 600], 900)])
def test_nodes_that_coincide_or_lie_in_a_line(metric, method, places, length):
    ends = [{"id": f"t{number}", "at": [x, 0, 0]} for number, x in enumerate(places)]
    valve = {"id": "v", "regions": [box([0, 0, 0], [0, 0, 0])] * 2}
    result = planned(project_of([valve, *ends], metric=metric), method=method)
    assert result.cost == pytest.approx(length)
    assert result.status == "optimal" or method == "auto"


def test_a_terminal_on_the_way_is_passed_through_unless_it_has_a_direction():
    ends = [{"id": name, "at": [x, 0, 0]} for name, x in zip("abc", (0, 500, 900), strict=True)]
    assert len(planned(project_of(ends, metric="rectilinear")).services[0].runs) == 2
    ends[1]["direction"] = [0, 0, 1]
    runs = planned(project_of(ends, metric="rectilinear")).services[0].runs
    assert [run.start for run in runs if "b" in (run.start, run.end)] == ["J1"]


def test_a_rectilinear_run_leaves_and_arrives_along_its_terminals():
    ends = [{"id": "a", "at": [0, 0, 0], "direction": [0, 0, 1]}, {"id": "b", "at": [5, 6, 7], "direction": [-1, 0, 0]}]
    (run,) = planned(project_of(ends, metric="rectilinear")).services[0].runs
    assert run.points == ((0, 0, 0), (0, 0, 7), (0, 6, 7), (5, 6, 7))


def test_nodes_with_no_place_and_cycles_are_named():
    assert "none of its nodes has a place" in reason(project_of([{"id": "a"}, {"id": "b"}], metric="rectilinear"))
    nodes = [{"id": name, "regions": [MIDDLE]} for name in "abc"]
    assert "form a cycle" in reason(project_of(nodes, [("a", ["b", "c"]), ("b", "c")]))


@METRICS
def test_a_dry_branch_that_costs_nothing_still_gets_a_pipe(metric):
    ends = [{"id": "a", "at": [0, 0, 0]}, {"id": "b", "at": [900, 0, 0], "flow": 9}, {"id": "v", "regions": [BESIDE]}]
    route = planned(project_of(ends, metric=metric, sizing=WATER | {"price_fixed": 0}), method="exact").services[0]
    assert route.cost == pytest.approx(0.9 * max(run.price for run in route.runs))


@METRICS
def test_exact_with_no_time_for_two_hundred_targets_gives_a_plan_and_its_gap(metric):
    project = sprinklers(200, metric)
    plan = plan_regions(project, project.services[0], method="exact", clock=Clock(deadline=0))
    assert pipedesk.check(project, pipedesk.Result(services=(plan.route,), plan_only=True)).ok
    assert 0.4 * plan.route.cost < plan.lower_bound < plan.route.cost
    assert "not proved to be the best: time ran out first" in plan.notes[0]


@METRICS
def test_a_run_that_is_cancelled_at_once_still_has_a_plan(metric):
    project, cancel = sprinklers(5, metric), Event()
    cancel.set()
    plan = plan_regions(project, project.services[0], method="exact", clock=Clock(cancel=cancel))
    assert pipedesk.check(project, pipedesk.Result(services=(plan.route,), plan_only=True)).ok
    assert "cancelled" in plan.notes[0]


def test_the_solver_hears_a_cancel_and_its_bound_holds(monkeypatch):
    project = pipedesk.load(CASES / "regions-n50-b3-g1.pipedesk")
    search, cancel, solve = search_of(project), Event(), cone_model._ConeModel.solve
    monkeypatch.setattr(cone_model._ConeModel, "solve", lambda *given: cancel.set() or solve(*given))
    cone_model.prove(search, transformed(search.problem, Cells(search)), Clock(cancel=cancel))
    assert search.bound < planned(project).cost <= search.cost


def test_progress_never_falls_and_a_seed_gives_one_plan():
    project, shares = sprinklers(8, "euclidean"), []
    plans = [plan_regions(project, project.services[0], seed=3, watch=watch) for watch in (shares.append, id)]
    assert plans[0] == plans[1]
    assert shares == sorted(shares)
    assert shares[-1] == 1
