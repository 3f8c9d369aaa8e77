"""How a run treats its arguments, the clock and the saved routes."""

from threading import Event

import pytest

import pipedesk
from pipedesk.routing.solve import Solution
from tests.routing.rooms import DOWN, EAST, UP, WEST, box, pipe, points, room, routed

ACROSS = pipe("across", [0, 1000, 1000], [4000, 1000, 1000], EAST, WEST)
RISER = pipe("riser", [2000, 1000, 0], [2000, 1000, 2000], UP, DOWN)


def _crowd():
    spots = [(y, z) for y in (500, 1400) for z in (500, 1100)]
    return room(*(pipe(f"P{y}-{z}", [0, y, z], [4000, 1900 - y, 1600 - z], EAST, WEST) for y, z in spots))


def _saved(project, *, locked=False, **options):
    project = project.with_result(routed(project, **options))
    return project.replace(routes=tuple(route.replace(locked=locked) for route in project.routes))


def test_the_same_seed_gives_the_same_layout_watched_or_not():
    assert routed(_crowd(), seed=3).services == routed(_crowd(), seed=3, on_progress=lambda _: None).services


def test_progress_rises_and_ends_with_the_result():
    reports = []
    result = routed(_crowd(), on_progress=reports.append)
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert (fractions[-1], set(map(repr, reports[-1].routes))) == (1, set(map(repr, result.services)))


@pytest.mark.parametrize(("stage", "all_routed"), [("Finding routes", False), ("Shortening pipes", True)])
def test_cancel_returns_the_best_checked_layout_so_far(stage, all_routed):
    cancel, project = Event(), _crowd()
    result = pipedesk.route(project, cancel=cancel, on_progress=lambda report: report.stage == stage and cancel.set())
    assert pipedesk.check(project, result).findings == pipedesk.check(room()).findings
    assert {route.cause for route in result.services if not route.routed} == (set() if all_routed else {"cancelled"})
    assert "cancelled" in result.notes[0]


def test_saved_routes_of_other_services_stay_and_are_avoided():
    project = _saved(room(ACROSS, RISER), services=["across"])
    result = routed(project, services=["riser"])
    assert result.route_by_id["across"].runs == project.routes[0].runs
    assert len(points(result, "riser")) > 2


def test_a_locked_route_stays_even_when_it_is_asked_for():
    result = routed(_saved(room(ACROSS, RISER), services=["riser"], locked=True))
    assert result.route_by_id["riser"].locked
    assert len(points(result, "riser")) == 2


def test_the_nozzles_of_services_left_for_later_stay_free():
    later = pipe("later", [2000, 1000, 950], [2000, 2500, 2000], UP, DOWN)
    project = _saved(room(ACROSS, later), services=["across"])
    routed(project, services=["later"])


def test_a_saved_route_that_an_edit_broke_is_not_shown_as_routed_nor_lost():
    project = _saved(room(ACROSS, RISER), services=["across"])
    project = project.replace(obstacles=[box("crate", [900, 900, 900], [1100, 1100, 1100])])
    result = pipedesk.route(project, services=["riser"])
    assert (result.status, result.route_by_id["across"].cause) == ("partial", "stale")
    assert project.with_result(result).route_by_id["across"] == project.route_by_id["across"]


def test_a_cancelled_run_does_not_lose_the_saved_layout():
    project, cancel = _saved(room(ACROSS, RISER)), Event()
    cancel.set()
    assert routed(project, cancel=cancel).services == project.routes


def test_a_clash_from_a_faulty_router_never_comes_out_as_routed(monkeypatch):
    clashing = [routed(room(service)).services[0] for service in (ACROSS, RISER)]
    monkeypatch.setattr("pipedesk.routing.solve.solve", lambda *_: Solution(routes=clashing))
    result = pipedesk.route(room(ACROSS, RISER))
    assert [route.routed for route in result.services] == [True, False]
    assert "the checker refused" in result.services[1].reason


def test_optimal_needs_the_bound_to_be_met(monkeypatch):
    assert routed(room(ACROSS, RISER)).status == "optimal"
    monkeypatch.setattr("pipedesk.routing.multicommodity.bounds._MOST_STEPS", 0)
    result = routed(room(ACROSS, RISER))
    assert (result.status, result.lower_bound) == ("feasible", 6000)


def test_a_method_that_does_not_apply_says_so():
    assert "auto was used" in routed(room(ACROSS), method="cbs-mtpr").notes[0]


def test_a_project_with_no_services_gives_an_empty_result():
    result = pipedesk.route(room())
    assert (result.services, result.cost) == ((), 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"services": ["acros"]}, 'Did you mean "across"'),
        ({"method": "exakt"}, 'Did you mean "exact"'),
        ({"time_limit": 0}, "above 0"),
        ({"time_limit": float("nan")}, "above 0"),
        ({"seed": 1.5}, "whole number"),
    ],
)
def test_bad_arguments_are_named(options, words):
    with pytest.raises(pipedesk.InputError, match=words):
        pipedesk.route(room(ACROSS), **options)


def test_the_note_on_saved_routes_names_them_when_others_are_new():
    project = _saved(room(ACROSS, pipe("apart", [0, 300, 300], [4000, 300, 300], EAST, WEST)), services=["across"])
    result = routed(project)
    assert result.notes == ("across keeps its saved route, as nothing better was found.",)
    assert routed(project.with_result(result)).notes == ("No better layout was found, so the saved routes stay.",)
