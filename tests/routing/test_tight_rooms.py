"""Where a valid layout is known to exist, one is found."""

import gc
from pathlib import Path

import pytest

import pipedesk
from pipedesk.routing.multicommodity import bounds, master
from pipedesk.routing.search.frontier import Frontier
from tests.routing.planted import planted
from tests.routing.rooms import UP, WEST, box, pipe, place, room, routed


def fault(name):
    return pipedesk.load(Path(__file__).with_name("faults") / f"{name}.pipedesk")


@pytest.mark.parametrize(("branches", "walls"), [(0, 0), (0, 2), (2, 0), (2, 2)])
@pytest.mark.parametrize("seed", range(6))
def test_a_planted_layout_is_found_again(seed, branches, walls):
    assert routed(planted(seed, branches, walls).replace(routes=())).services[0].routed


@pytest.mark.parametrize(("name", "cost"), [("low-spool", 2000), ("rounding-offset", 5000)])
def test_nozzles_that_face_each_other_get_one_straight(name, cost):
    result = routed(fault(name))
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost))
    assert len(result.services[0].runs[0].points) == 2


@pytest.mark.parametrize(("name", "cost"), [("header-blocked", 4201), ("header-5-pumps", 5290)])
def test_a_header_under_a_low_deck_is_the_plain_one(name, cost):
    assert routed(fault(name)).cost == pytest.approx(cost)


@pytest.mark.parametrize("insulation", [0, 40])
@pytest.mark.parametrize("min_straight", [0, 150])
@pytest.mark.parametrize("pumps", [2, 4, 8])
def test_a_header_with_nothing_to_spare_is_the_plain_one(pumps, min_straight, insulation):
    radius, pitch = 60.3 / 2 + insulation, max(76 + 64 + min_straight, 60.3 + 2 * insulation)
    level = 700 + max(radius + 25, min_straight) + 76
    nodes = [{"id": f"p{n}", "at": [1000 + n * pitch, 1000, 700], "direction": UP} for n in range(pumps)]
    nodes.append({"id": "out", "at": [5000, 1000, level], "direction": WEST})
    service = {"id": "H", "size": "DN50", "insulation": insulation, "min_straight": min_straight, "nodes": nodes}
    project = room(
        service, size=(5000, 2000, level + radius), obstacles=[box("skid", [600, 500, 0], [4000, 1500, 700])]
    )
    assert routed(project).cost == pytest.approx(4000 + pumps * (level - 700) + 500)


def test_a_layer_that_negotiation_cannot_sort_out_is_routed():
    assert len(routed(fault("tight-layer")).services) == 7


def test_a_pipe_finds_its_holes_through_a_whole_ship():
    result = routed(fault("ship-one-pipe"))
    assert result.cost < 1.1 * result.lower_bound


def test_a_tight_hole_is_found_behind_many_that_are_nearer_and_too_small():
    small = [
        place(f"S{y}-{z}", [1990, y, z], [2020, y + 80, z + 80])
        for y in range(300, 1500, 150)
        for z in range(300, 1200, 150)
    ]
    fitting = place("H", [1990, 2733.3, 1777.7], [2020, 2843.7, 1888.1])
    wall = box("wall", [2000, 0, 0], [2010, 3000, 2000])
    project = room(pipe("A", [500, 700, 700], [3500, 700, 700]), obstacles=[wall], holes=[*small, fitting])
    assert any(point[1] > 2700 for point in routed(project).services[0].runs[0].points)


@pytest.mark.parametrize("name", ["mixed", "cabin-with-tracks"])
def test_the_flow_model_bounds_plain_pipes_beside_services_in_tracks(name, monkeypatch):
    raised, note = [], bounds.Bounds._note_bound

    def spy(self, finders, record):
        raised.append(record.bound - sum(finder.lower_bound for finder in finders))
        note(self, finders, record)

    monkeypatch.setattr(bounds.Bounds, "_note_bound", spy)
    result = routed(fault(name))
    assert max(raised) > 0
    assert not any("given up" in note or "memory" in note for note in result.notes)


def test_a_solver_that_fails_is_not_taken_to_have_solved_anything(monkeypatch):
    monkeypatch.setattr(master.highspy.Highs, "run", lambda _: None)
    crossing = pipe("X", [0, 2000, 500], [900, 2000, 500]), pipe("Y", [500, 1600, 500], [500, 2500, 500])
    result = routed(room(*crossing), method="exact")
    assert result.status == "feasible"
    assert result.notes == ("The flow model was given up, as HiGHS ended with the status Not Set.",)


def test_a_run_gives_its_working_memory_back_without_a_collection():
    gc.collect()
    gc.disable()
    try:
        before = sum(isinstance(each, Frontier) for each in gc.get_objects())
        routed(fault("repeat-route"))
        assert sum(isinstance(each, Frontier) for each in gc.get_objects()) == before
    finally:
        gc.enable()
