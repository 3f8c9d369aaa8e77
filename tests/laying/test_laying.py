"""Planned services become pipes that the checker passes, and that a router would build."""

from threading import Event

import numpy as np
import pytest
import trimesh

import pipedesk
from pipedesk.routing import track_assignment as stage
from pipedesk.routing.control import Stopped
from tests.laying.tracked import bend_angles, legs, longest_leg, main, tracked
from tests.routing.rooms import DOWN, EAST, UP, WEST, box, pipe, place, routed

LINE = {"a": [0, 0, 2500], "b": [8000, 0, 2500]}, ["a-b"]
CORNER = {"a": [0, 0, 2500], "b": [6000, 0, 2500], "c": [6000, 6000, 2500]}, ["a-b", "b-c"]
RING = CORNER[0] | {"d": [-900, 6000, 2500]}, [*CORNER[1], "c-d", "d-a"]
WALL = box("wall", [3000, -3000, 0], [3020, 3000, 9000])


def reason(result, name):
    return result.route_by_id[name].reason


def test_a_pipe_between_the_ends_of_a_track_is_straight():
    result = routed(tracked(*LINE, main("A", [0, 0, 2500], [8000, 0, 2500])))
    assert result.route_by_id["A"].runs[0].points == ((0, 0, 2500), (8000, 0, 2500))
    assert result.cost == 8000


def test_leads_rise_from_the_nozzles_to_the_track():
    ends = [{"at": [x, 0, 800], "direction": UP} for x in (1000, 7000)]
    route = routed(tracked(*LINE, main("A", *ends))).route_by_id["A"]
    assert bend_angles(route) == [90, 90]
    assert longest_leg(route)[:, 2] == pytest.approx([2300 + 60.3 / 2] * 2)  # on the floor of the duct


def test_pipes_turn_a_crowded_corner_side_by_side_with_one_elbow_each():
    lanes = [(across, up) for across in (-180, 0, 180) for up in (-100, 100)]
    services = [
        main(f"P{n}", {"at": [0, y, 2500 + z], "direction": EAST}, {"at": [6000 - y, 6000, 2500 + z]}, size="DN80")
        for n, (y, z) in enumerate(lanes)
    ]
    result = routed(tracked(*CORNER, *services))
    assert [bend_angles(route) for route in result.services] == [[90]] * 6


def test_pipes_whose_order_is_reversed_cross_without_a_clash():
    services = [main(f"P{n}", [0, y, 2500], [6000 + y, 6000, 2500]) for n, y in enumerate((-180, -60, 60, 180))]
    result = routed(tracked(*CORNER, *services))
    assert sum(len(bend_angles(route)) for route in result.services) <= 4 * 4


def test_a_branch_leaves_the_main_square_through_a_tee_and_a_reducer(tmp_path):
    links = [{"from": "t0", "to": "tee"}, {"from": "tee", "to": "t1"}, {"from": "tee", "to": "t2", "size": "DN25"}]
    ends = [0, 0, 2500], [8000, 0, 2500], {"at": [4000, 0, 500], "direction": UP}
    project = tracked(*LINE, main("A", *ends, size="DN150", inner=[{"id": "tee"}], links=links))
    result = routed(project)
    route = result.route_by_id["A"]
    assert route.nodes["tee"] == pytest.approx((4000, 0, 2500))
    assert bend_angles(route) == []
    pipedesk.export(project, tmp_path / "tee.stl", result)
    solid = trimesh.load(tmp_path / "tee.stl")
    assert solid.is_watertight
    assert solid.body_count == 1


def test_a_size_changes_on_a_straight():
    links = [{"from": "t0", "to": "step"}, {"from": "step", "to": "t1", "size": "DN50"}]
    project = tracked(
        *CORNER, main("A", [0, 0, 2500], [6000, 6000, 2500], size="DN100", inner=[{"id": "step"}], links=links)
    )
    first, second = routed(project).route_by_id["A"].runs
    arriving, leaving = np.subtract(first.points[-1], first.points[-2]), np.subtract(second.points[1], second.points[0])
    assert np.cross(arriving, leaving) == pytest.approx([0, 0, 0], abs=1e-3)


@pytest.mark.parametrize("middle, angle", [([6000, 0, 2500 + 3000 / 3**0.5], 30), ([6000, 3000, 2500], 45)])
def test_sloped_and_skew_tracks_get_bends_at_their_own_angle(middle, angle):
    nodes = {"a": [0, 0, 2500], "b": [3000, 0, 2500], "c": middle, "d": [9000, *middle[1:]]}
    services = [
        main(f"P{y}", np.add(nodes["a"], [0, y, 0]).tolist(), np.add(nodes["d"], [0, y, 0]).tolist())
        for y in (-120, 0, 120)
    ]
    result = routed(tracked(nodes, ["a-b", "b-c", "c-d"], *services))
    assert [bend_angles(route) for route in result.services] == [[angle, angle]] * 3


def test_a_riser_carries_pipes_between_decks():
    nodes = {"a": [0, 0, 2500], "b": [4000, 0, 2500], "c": [4000, 0, 6000], "d": [4000, 5000, 6000]}
    services = [main(f"P{n}", [300 * n, 0, 1500], [4000, 5000 - 300 * n, 5000]) for n in range(3)]
    for route in routed(tracked(nodes, ["a-b", "b-c", "c-d"], *services)).services:
        (riser,) = [leg for leg in legs(route) if leg[:, 2].min() < 4000 < leg[:, 2].max()]
        assert (np.abs(riser[:, :2] - [4000, 0]) <= np.array([250, 200]) - 60.3 / 2 + 1e-3).all()


def test_a_track_passes_a_wall_through_a_hole_smaller_than_itself():
    hole = place("H1", [2900, 60, 2520], [3100, 240, 2690])
    route = routed(tracked(*LINE, main("A", [0, 0, 1500], [8000, 0, 1500]), obstacles=[WALL], holes=[hole])).services[0]
    assert longest_leg(route)[0, 1] > 60


def test_a_track_through_an_obstacle_is_named_and_the_pipe_goes_round():
    result = routed(tracked(*RING, main("A", [0, 0, 2500], [6000, 0, 2500]), obstacles=[WALL]))
    assert result.services[0].runs[0].via == ("a", "d", "c", "b")
    assert any('"a-b"' in note and '"wall"' in note for note in result.notes)


def test_a_terminal_joins_the_nearest_track_on_its_own_side_of_a_deck():
    nodes = LINE[0] | {"c": [8000, 0, 6000], "d": [0, 0, 6000]}
    parts = nodes, ["a-b", "b-c", "c-d"], main("A", [0, 0, 1500], [2000, 0, 3500])
    deck, trunk = (
        box("deck", [-3000, -3000, 3000], [15000, 12000, 3010]),
        place("H", [7600, -400, 0], [8400, 400, 4000]),
    )
    result = routed(tracked(*parts, obstacles=[deck], holes=[trunk]))
    assert result.services[0].runs[0].via[-1] == "c-d@6000"
    (finding,) = pipedesk.check(tracked(*parts), result).findings
    assert "not at their nearest point" in finding.message


def test_a_lead_goes_round_a_beam_to_the_nearest_track():
    beam = box("beam", [0, -100, 1900], [8000, 100, 2100])
    project = tracked(*CORNER, main("A", [2000, 0, 1200], [6000, 6000, 2500]), obstacles=[beam])
    assert routed(project).services[0].runs[0].via[0] == "a-b@2000"


def test_the_others_still_route_when_a_track_is_shut():
    services = main("A", [0, 0, 2500], [8000, 0, 2500]), main("B", [4000, 0, 1500], [7000, 0, 1500])
    result = pipedesk.route(tracked(*LINE, *services, obstacles=[WALL]))
    assert "wall" in reason(result, "A")
    assert result.route_by_id["B"].routed


def test_a_plan_that_cannot_be_laid_is_made_again():
    hole = place("H1", [2900, -60, 2440], [3100, 60, 2560])  # for one pipe, while the capacity allows many
    services = [main(f"P{n}", [500 * n, 0, 1500], [6000 - 500 * n, 0, 1500]) for n in range(2)]
    result = routed(tracked(*RING, *services, obstacles=[WALL], holes=[hole]))
    assert sorted("d" in route.runs[0].via for route in result.services) == [False, True]


def test_track_and_open_space_services_keep_clear_of_each_other():
    across = pipe("open", [4000, -2000, 2500], [4000, 2000, 2500], size="DN150")
    result = routed(
        tracked(
            *LINE,
            main("A", {"at": [0, 0, 2500], "direction": EAST}, {"at": [8000, 0, 2500], "direction": WEST}),
            across,
        )
    )
    assert 0 < sum(len(bend_angles(route)) for route in result.services) <= 4


def test_a_saved_route_in_the_track_stays_put():
    project = tracked(*LINE, main("A", [0, 0, 2500], [8000, 0, 2500]), main("B", [1000, 0, 3500], [7000, 0, 1500]))
    first = routed(project, services=["A"])
    both = routed(project.with_result(first), services=["B"])
    assert both.route_by_id["A"].runs == first.route_by_id["A"].runs


def test_a_valve_lies_in_its_region():
    valve = {"id": "valve", "regions": [{"min": [5500, -500, 2000], "max": [6500, 500, 3000]}]}
    links = [{"from": "t0", "to": "valve"}, {"from": "valve", "to": "t1"}]
    route = routed(tracked(*CORNER, main("A", [0, 0, 2500], [6000, 6000, 2500], inner=[valve], links=links))).services[
        0
    ]
    assert np.abs(np.subtract(route.nodes["valve"], [6000, 0, 2500])).max() <= 500


def test_a_terminal_with_two_links_is_passed_through():
    links = [{"from": "t0", "to": "t1"}, {"from": "t1", "to": "t2"}]
    assert routed(tracked(*LINE, main("A", [0, 0, 2500], [3000, 0, 2500], [8000, 0, 2500], links=links))).cost == 8000


@pytest.mark.parametrize("more", [{"bend_radius": 0}, {"min_straight": 200}, {"insulation": 50}])
def test_a_tree_of_many_terminals_is_laid(more):
    drops = [{"at": [x, 0, 900], "direction": UP} for x in (500, 2000, 3500)]
    above = [{"at": [6000, y, 4000], "direction": DOWN} for y in (2000, 5000)]
    assert len(routed(tracked(*CORNER, main("A", *drops, *above, **more))).services[0].runs) == 7


def test_insulation_wider_than_the_elbow_gets_a_wider_u_turn():
    ends = {"at": [1000, 284, 2669], "direction": UP}, [7000, 0, 2500]
    assert routed(tracked(*LINE, main("A", *ends, size="DN20", insulation=30), section=(600, 500))).status == "feasible"


def test_an_elbow_that_has_no_room_to_turn_is_explained():
    service = main("A", [0, 0, 2500], [6000, 6000, 2500], size="DN200", bend_radius=3000)
    result = pipedesk.route(tracked(*CORNER, service, turning_room=0))
    assert "turning room is 0 mm" in reason(result, "A")
    assert result.status == "partial"


def test_a_service_with_no_plan_keeps_its_reason_when_time_runs_out(monkeypatch):
    def out_of_time(*_):
        raise Stopped

    monkeypatch.setattr(stage, "TrackFinder", out_of_time)
    ends = [0, 0, 2500], [8000, 0, 2500]
    result = pipedesk.route(tracked(*LINE, main("A", *ends), main("B", *ends, size="DN600")))
    assert [route.cause for route in result.services] == ["out_of_time", "impossible"]


def test_a_cancelled_run_returns_only_checked_pipes():
    services = [main(f"P{n}", [0, y, 2500], [6000 + y, 6000, 2500]) for n, y in enumerate((-180, -60, 60, 180))]
    project, cancel = tracked(*CORNER, *services), Event()
    result = pipedesk.route(
        project, cancel=cancel, on_progress=lambda now: now.stage == "Settling clashes" and cancel.set()
    )
    assert {route.cause for route in result.services if not route.routed} <= {"cancelled"}
    assert any(route.routed for route in result.services)
    assert not pipedesk.check(project, result).findings


def valve_between(name, low, high, *terminals, **more):
    valve = {"id": "v", "regions": [{"min": low, "max": high}]}
    links = [{"from": "t0", "to": "v"}, {"from": "v", "to": [f"t{n}" for n in range(1, len(terminals))]}]
    return main(name, *terminals, inner=[valve], links=links, **more)


def test_a_valve_has_turning_room_where_its_pipe_must_turn_back():
    ends = {"at": [1000, 500, 1000], "direction": UP}, {"at": [2000, -500, 1000], "direction": UP}
    service = valve_between("A", [5000, -400, 2100], [5600, 400, 2900], *ends, size="DN80", bend_radius=300)
    (route,) = routed(tracked(*LINE, service)).services
    assert 5000 <= route.nodes["v"][0] <= 5600


def test_a_lead_takes_no_more_elbows_than_it_needs_though_they_are_cheap():
    ends = [0, 0, 2500], {"at": [9500, 1200, 1200], "direction": WEST}
    (route,) = routed(tracked(*LINE, main("A", *ends, size="DN100"), costs={"elbow": 50})).services
    assert bend_angles(route) == [90, 90, 90]
