"""Bad input and want of room: each is named, and the other services still route."""

from dataclasses import replace

import pytest

from pipedesk.model import InputError
from pipedesk.routing.plan.tracks import METHODS, TrackGraph
from tests.tracks.decks import decks
from tests.tracks.networks import network, pipe, planned, route_of, service, unrouted, ways

NODES = {"a": (0, 0), "b": (2, 0), "c": (4, 0), "d": (2, 2), "x": (9, 9), "y": (9, 8)}
EDGES = ["a-b", ("b-c", {"height": 100, "capacity": 10}), "b-d", "x-y"]
SIZING = {"roughness": 0.1, "viscosity": 1e-6, "gradient": 0.01}
SIZING |= {"price_fixed": 1, "price_factor": 1, "price_exponent": 1}
FAR_BOX = {"min": [7000, 0, 0], "max": [8000, 100, 100]}
THREE = {"p": "a", "q": "b", "r": "d"}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("bad", "cause", "words"),
    [
        (pipe("X", "a", "y"), "impossible", 'disconnected: none join "to" to "from"'),
        (pipe("X", "a", "b", diameter=500), "impossible", "500 mm across, is wider than every track"),
        (pipe("X", "a", "c", insulation=20), "impossible", 'with its insulation, is too wide for the track "b-c"'),
        (pipe("X", "a", "c", fill=14), "impossible", 'the track "b-c" is 4 mm² too small'),
        (
            service("X", {"p": "a", "q": "c", "r": "a"}, ("p", "q", 6), ("q", "r", 7)),
            "impossible",
            'the track "b-c" is 3 mm² too small',
        ),
        (
            service("X", THREE, ("p", "q", 1), ("q", "r", 1), ("r", "p", 1)),
            "impossible",
            'a cycle through the nodes "r", "q" and "p"',
        ),
        (service("X", THREE, ("p", ["q", "r", "p"], 1)), "impossible", 'a cycle through the node "p"'),
        (service("X", THREE, ("p", "q", 1)), "impossible", 'no link joins "r" to "p"'),
        (
            service("X", THREE | {"q": {"track_node": "b", "direction": [0, 0, 1]}}, ("p", "q", 1), ("q", "r", 1)),
            "impossible",
            '"q" has a direction',
        ),
        (
            service("X", {"p": "a", "V": {"regions": [FAR_BOX]}}, ("p", "V", 1)),
            "impossible",
            'no track runs through a region of the valve "V"',
        ),
        (pipe("X", "a", "b", sizing=SIZING), "impossible", "nothing flows"),
    ],
)
def test_a_bad_service_is_named_and_the_rest_route(bad, cause, words, method):
    plan = planned(network(NODES, EDGES, bad, pipe("good", "a", "d")), method=method)
    assert ways(plan, "good") == ["a b d"]
    assert route_of(plan, "X").cause == cause
    assert words in route_of(plan, "X").reason
    assert (plan.proved_optimal, plan.proved_infeasible) == (False, cause == "impossible")


def test_a_project_with_no_tracks_says_so():
    project = network({}, [], service("X", {"p": {"at": [0, 0, 0]}, "q": {"at": [9, 0, 0]}}, ("p", "q", 1)))
    assert "has no tracks" in planned(project).routes[0].reason


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match='no method "best"'):
        planned(network(NODES, EDGES), method="best")


def test_a_closed_track_is_avoided_or_named():
    project = network(NODES, [*EDGES, "a-d"], pipe("round", "a", "b"), pipe("stuck", "a", "c"))
    why = 'it runs through the obstacle "Tank"'
    graph = TrackGraph.of(project)
    stretches = (replace(each, closed=why) if each.edge.id in ("a-b", "b-c") else each for each in graph.stretches)
    plan = planned(project, replace(graph, stretches=tuple(stretches)))
    assert ways(plan, "round") == ["a d b"]
    assert route_of(plan, "stuck").reason == f'it needs the track "b-c", but {why}'
    assert route_of(plan, "stuck").cause == "blocked"


def test_fixed_routes_keep_their_room_and_are_named():
    project = network(NODES, EDGES, pipe("old", "a", "c", 7), pipe("new", "d", "c", 5), pipe("thin", "d", "c", 3))
    fixed = planned(project, services=project.services[:1]).routes
    plan = planned(project, services=project.services[1:], fixed=fixed)
    assert list(unrouted(plan)) == ["new"]
    assert 'the track "b-c" is 2 mm² too small for it beside "old"' in route_of(plan, "new").reason


def two_bridges(*fills):
    nodes = {"a": (0, 0), "b": (1, 0), "c": (0, 1), "d": (1, 1)}
    edges = [("a-b", {"capacity": 10}), ("c-d", {"capacity": 10}), "a-c", "b-d"]
    return network(nodes, edges, pipe("aside", "a", "c"), *(pipe(f"P{n}", "a", "b", f) for n, f in enumerate(fills)))


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_bottleneck_is_named_with_its_shortfall_and_as_many_as_fit_are_routed(method):
    plan = planned(two_bridges(9, 5, 5, 5, 5), method=method)
    assert list(unrouted(plan)) == ["P0"]
    assert plan.proved_infeasible
    assert (
        'Bottleneck at the tracks "a-b" and "c-d": the services "P0", "P1", "P2", "P3" and "P4" cannot go round, and '
        "would fill 29 mm² where there is room for 20 mm². The shortfall is 9 mm²."
    ) in plan.notes
    assert 'the track "a-b" is 9 mm² too small for it beside "P' in route_of(plan, "P0").reason


def test_only_exact_proves_a_shortage_that_lies_in_the_packing():
    project = two_bridges(6, 6, 6)
    auto, exact = planned(project), planned(project, method="exact")
    assert (len(unrouted(auto)), auto.proved_infeasible) == (1, False)
    assert (len(unrouted(exact)), exact.proved_infeasible) == (1, True)
    assert exact.notes == ("It is proved that at most 3 of the 4 competing services fit.",)
    assert "is 2 mm² too small for it beside" in next(iter(unrouted(exact).values())).reason


def test_a_bottleneck_is_found_among_branched_services():
    plan = planned(decks(2, (4, 2, 2), 7, capacity_share=0.1))
    assert plan.proved_infeasible
    assert any(note.startswith("Bottleneck at the track") for note in plan.notes)
