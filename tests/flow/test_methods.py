"""What a designer sees of the network-flow methods."""

from threading import Event

import pytest

import pipedesk
from pipedesk.routing.multicommodity import allowance
from tests.flow.tiny import tiny_room
from tests.routing.rooms import DOWN, EAST, NORTH, SOUTH, WEST, box, pipe, place, points, room, routed

METHODS = ("exact", "flow-corridor", "flow-decomposition")
TREE = {
    "id": "tree",
    "size": "DN25",
    "nodes": [{"id": f"n{n}", "at": [200 + 300 * n, 700, 600], "direction": DOWN} for n in range(3)],
}


def plant(*more):
    """Real elbows, mixed sizes and clearances, a nozzle off the grid, a hole and zones."""
    return room(
        pipe("A", [0, 200, 300], [1200, 600, 300], EAST, WEST, size="DN50"),
        pipe("B", [0, 610, 300], [1200, 200, 300], EAST, WEST, size="DN25", clearance=40),
        pipe("C", [300, 0, 300], [900, 800, 300], NORTH, SOUTH, size="DN15", insulation=10),
        *more,
        size=(1200, 800, 600),
        grid={"pitch": 200},
        obstacles=[box("wall", [595, 0, 0], [605, 800, 600])],
        holes=[place("H1", [580, 150, 100], [620, 780, 500])],
        zones=[place("high", [0, 0, 380], [1200, 800, 600]), place("post", [850, 0, 0], [950, 90, 600], kind="forbid")],
        costs={"preference": -0.2, "hole": 100},
    )


@pytest.mark.parametrize("method", METHODS)
def test_real_pipes_are_routed_round_a_locked_one(method):
    first = routed(plant(), services=["A"])
    project = plant().with_result(first.replace(services=[first.route_by_id["A"].replace(locked=True)]))
    result = routed(project, method=method)
    assert points(result, "A") == points(first, "A")
    assert result.notes == ("Locked, and left in place: A.",)
    assert (result.status == "optimal") or method != "exact"
    assert result.cost >= routed(project, method="exact").cost - 1e-6


def test_a_branched_service_is_held_and_the_proof_does_not_cover_it():
    project = plant(TREE).replace(services=plant(TREE).services[1:])
    result = routed(project, method="exact")
    assert result.status == "feasible"
    assert result.lower_bound < result.cost
    verdict = "Round that, the other pipes are proved the cheapest."
    assert f"The proof does not cover tree, which stayed as first routed. {verdict}" in result.notes


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_heuristic_leaves_a_branched_service_to_auto(method):
    result = routed(plant(TREE).replace(services=plant(TREE).services[1:]), method=method)
    assert result.notes == (f"{method} is not available for tree, so auto was used there.",)


@pytest.mark.parametrize(
    ("method", "stage"),
    [("exact", "Proving"), ("flow-corridor", "Settling clashes"), ("flow-decomposition", "Settling clashes")],
)
def test_cancel_keeps_the_best_layout_so_far(method, stage):
    cancel, project = Event(), tiny_room(18)
    result = pipedesk.route(
        project, method=method, cancel=cancel, on_progress=lambda news: news.stage == stage and cancel.set()
    )
    assert "The run was cancelled. This is the best layout found until then." in result.notes
    assert sum(route.routed for route in result.services) >= (len(project.services) if method == "exact" else 1)
    assert not pipedesk.check(project, result).findings


def test_progress_ends_with_the_cost_and_the_bound():
    news = []
    result = routed(tiny_room(18), method="exact", on_progress=news.append)
    assert (news[-1].cost, news[-1].lower_bound) == (result.cost, result.lower_bound)
    assert all(each.lower_bound <= result.cost <= each.cost for each in news if each.lower_bound)


def test_the_mix_decides_how_clashes_are_settled():
    took_over = "flow-decomposition did not get every pipe through, so auto took over from there."
    assert routed(plant(), method="flow-decomposition", mix=(1, 0, 0)).notes == (took_over,)
    assert routed(plant(), method="flow-decomposition", mix=(0, 0, 1)).notes == ()


@pytest.mark.parametrize("mix", [(0, 0, 0), (1, 2), (1, -1, 1), (1.5, 1, 1), "2,16,2", (500, 0, 0), 3])
def test_a_bad_mix_is_refused(mix):
    with pytest.raises(pipedesk.InputError, match="parallel, cluster and sequential"):
        pipedesk.route(plant(), method="flow-decomposition", mix=mix)


@pytest.mark.parametrize("method", METHODS)
def test_a_model_too_large_for_memory_is_refused_with_a_pitch_that_fits(method, monkeypatch):
    monkeypatch.setattr(allowance, "_memory_for_model", lambda: 4e9)
    hall = room(pipe("S", [500, 500, 500], [39000, 29000, 9000]), size=(40000, 30000, 10000))
    with pytest.raises(pipedesk.InputError, match=r"30\d million arcs and take 24\.\d GB.*pitch of 220 mm"):
        pipedesk.route(hall, method=method)
    assert allowance.model_arcs(hall.replace(grid={"pitch": 220}), hall.services) * allowance._BYTES_AN_ARC < 4e9


@pytest.mark.parametrize("method", ["cbs-mtpr", "five-opt"])
def test_a_graph_too_large_for_a_bound_is_not_blamed_on_a_method_that_has_none(method, monkeypatch):
    monkeypatch.setattr(allowance, "MOST_ARCS", 17)
    assert routed(plant(), method=method).notes == (
        f"{method} is not available for A, B and C, so auto was used there.",
    )
    assert "The lines are too many for exact" in routed(plant(), method="exact").notes[0]


def test_graphs_that_cannot_grow_give_a_true_bound_and_no_proof(monkeypatch):
    best = routed(tiny_room(18), method="exact").cost
    monkeypatch.setattr(allowance, "MOST_ARCS", 60)
    result = routed(tiny_room(18), method="exact")
    assert result.status == "feasible"
    assert result.lower_bound < best <= result.cost
    assert "Try a coarser grid" in result.notes[0]
