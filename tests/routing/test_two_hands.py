"""Runs that are large enough for a second thread."""

from random import Random

import pytest

import pipedesk
from pipedesk.routing.negotiation import improvement, placing, worker
from tests.routing.rooms import DOWN, EAST, WEST, box, pipe, room, routed

TREE = {"id": "tree", "size": "DN25", "nodes": [{"id": f"n{n}", "at": [500 * n, 700, 1200]} for n in (1, 2, 3)]}


def crossing_pipes(*more):
    ports = [(200 * y, 200 * z) for y in range(1, 7) for z in range(1, 4)]
    others = Random(0).sample(ports, len(ports))
    services = [
        pipe(f"S{number}", [0, *start], [2000, *end], EAST, WEST, size="DN25")
        for number, (start, end) in enumerate(zip(ports[:10], others, strict=False))
    ]
    return room(*services, *more, size=(2000, 1400, 1200), obstacles=[box("tank", [900, 500, 0], [1100, 900, 500])])


@pytest.fixture(autouse=True)
def short_shifts(monkeypatch):
    monkeypatch.setattr(worker, "_FEWEST_PIPES", 2)
    monkeypatch.setattr(placing, "_STEPS_A_SHIFT", 8_000)
    monkeypatch.setattr(improvement, "_STEPS_A_SHIFT", 10_000)
    monkeypatch.setattr(improvement, "_STEPS_TO_GAIN", ((1,), (60_000,)))


def test_two_threads_give_what_one_does(monkeypatch):
    taken, take, results = [], improvement._take, []
    monkeypatch.setattr(improvement, "_take", lambda layout, move: taken.append(move) or take(layout, move))
    for cores in (1, 2):
        monkeypatch.setattr(worker, "_cores", lambda cores=cores: cores)
        results.append(routed(crossing_pipes(TREE)).services)
    assert results[0] == results[1]
    assert taken


def test_either_hand_gives_the_reason_for_a_service_that_has_no_route():
    shut_in = [pipe(f"X{n}", [1000, 600 + 200 * n, 0], [300, 300 + 200 * n, 1200], DOWN, DOWN) for n in range(2)]
    twins = [pipe(f"Y{n}", [1700, 700, 1200], [1500, 300 + 700 * n, 1200], DOWN, DOWN, size="DN40") for n in range(2)]
    result = pipedesk.route(crossing_pipes(*shut_in, *twins))
    reasons = {route.id: route.reason for route in result.services if not route.routed}
    assert reasons.keys() == {"X0", "X1", "Y1"}
    assert reasons["Y1"].startswith("blocked by Y0 at the nozzle")
