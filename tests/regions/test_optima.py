"""Plans with valves in regions, against brute force and published optima."""

import json
import math

import numpy as np
import pytest

import pipedesk
from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.regions import cone_model
from pipedesk.routing.plan.free.regions.cells import Cells
from pipedesk.routing.plan.free.regions.hanan import HananProgramme
from pipedesk.routing.plan.free.regions.transformation import transformed
from pipedesk.routing.plan.free.regions.whole_grid import WholeGrid
from pipedesk.routing.plan.free.turns import unwatched
from tests.regions.trees import (
    CASES,
    WATER,
    box,
    brute_force,
    planned,
    project_of,
    random_project,
    search_of,
    sprinklers,
)

OPTIMA = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", OPTIMA)
def test_rectilinear_cases_reach_their_optima(name):
    result = planned(pipedesk.load(CASES / f"{name}.pipedesk"))
    assert (result.status, result.cost, result.notes) == ("optimal", OPTIMA[name]["optimum"], ())
    legs = [np.diff(run.points, axis=0) for run in result.services[0].runs]
    assert np.count_nonzero(np.concatenate(legs), axis=1).max() == 1


@pytest.mark.parametrize("metric", ["rectilinear", "euclidean"])
@pytest.mark.parametrize("seed", [0, 2, 7, 9])
def test_every_method_agrees_with_brute_force(seed, metric):
    project = random_project(seed, metric, axes=2 + seed % 2, sized=seed % 4 > 1)
    least = pytest.approx(brute_force(project), rel=3e-5)
    auto, exact = planned(project), planned(project, method="exact")
    assert auto.cost == least
    assert 0.8 * auto.cost < auto.lower_bound <= auto.cost
    assert (exact.status, exact.cost) == ("optimal", least)

    search = search_of(project)
    assert search.cost > 1.001 * exact.cost
    cone_model.prove(search, transformed(search.problem, Cells(search)), Clock())
    assert (search.cost, search.bound) == (least, least)


def test_the_cells_never_bound_above_the_optimum():
    for seed in range(6):
        search = search_of(random_project(seed, "rectilinear", 2, sized=seed % 2))
        least = search.problem.cost(HananProgramme(search.problem).cheapest(Clock()))
        Cells(search).refine(3e6, unwatched)
        assert 0.9 * least < search.bound <= least * (1 + 1e-9)


def test_the_cone_model_forks_a_link_by_its_degrees(monkeypatch):
    for module in ("cells", "transformation"):
        monkeypatch.setattr(f"pipedesk.routing.plan.free.regions.{module}.WHOLE_UP_TO", 2)
    project = random_project(0, "euclidean", 2)
    search = search_of(project)
    graph = transformed(search.problem, Cells(search))
    assert len(graph.open_arcs) == 8
    cone_model.prove(search, graph, Clock())
    assert search.proved
    assert search.cost == pytest.approx(brute_force(project), rel=3e-5)


def test_twenty_euclidean_nodes_are_proved_and_auto_matches():
    project = pipedesk.load(CASES / "regions-n20-b3-g1.pipedesk")
    project = project.replace(services=(project.services[0].replace(metric="euclidean"),))
    exact = planned(project, method="exact")
    assert exact.status == "optimal"
    assert planned(project).cost == pytest.approx(exact.cost, rel=1e-5)


def test_the_milp_on_the_whole_grid_agrees_with_the_programme():
    project = sprinklers(9, "rectilinear")
    search = search_of(project)
    assert WholeGrid.of(search).prove(Clock())
    assert (search.cost, search.bound) == pytest.approx((planned(project).cost,) * 2)


def test_a_link_too_large_for_the_programme_comes_near_its_optimum(monkeypatch):
    project = sprinklers(11, "rectilinear")
    least = planned(project).cost
    monkeypatch.setattr("pipedesk.routing.plan.free.regions.planner._QUICK_HANAN", 0)
    result = planned(project)
    assert result.lower_bound <= least <= result.cost <= 1.01 * least


@pytest.mark.parametrize("sizing", [None, WATER])
def test_a_large_euclidean_link_is_as_good_as_a_network_from_the_same_valve(sizing):
    project = sprinklers(12, "euclidean", sizing=sizing)
    result, (service,) = planned(project), project.services
    pinned = service.nodes[1].replace(regions=None, at=result.services[0].nodes["v"])
    network = project.replace(services=(service.replace(nodes=(service.nodes[0], pinned, *service.nodes[2:])),))
    assert result.lower_bound < result.cost <= planned(network).cost * (1 + 1e-4)


def test_children_share_a_trunk_from_their_valve():
    ends = [{"id": "a", "at": [3000, 500, 0]}, {"id": "b", "at": [3000, -500, 0]}]
    result = planned(project_of([{"id": "v", "regions": [box([-100, -900, 0], [0, 900, 0])]}, *ends]))
    assert (result.status, result.cost) == ("optimal", pytest.approx(3000 + 500 * math.sqrt(3)))
    assert result.services[0].nodes["v"] == pytest.approx((0, 0, 0), abs=0.1)


@pytest.mark.parametrize("metric", ["rectilinear", "euclidean"])
def test_a_field_far_from_the_origin_gets_the_same_plan(metric):
    near = random_project(4, metric, 3)
    data, shift = near.to_data(), 5e8

    def moved(value):
        if isinstance(value, dict):
            return {k: [x + shift for x in v] if k in ("at", "min", "max") else moved(v) for k, v in value.items()}
        return list(map(moved, value)) if isinstance(value, list) else value

    far = planned(pipedesk.Project.from_data(moved(data)), method="exact")
    assert (far.status, far.cost) == ("optimal", pytest.approx(planned(near).cost, rel=1e-6))
