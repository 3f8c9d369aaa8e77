import pytest

from pipedesk.routing.plan.tracks import TrackGraph
from tests.tracks.networks import network, pipe, planned, service, ways

LINE = {"a": (0, 0), "b": (4, 0), "c": (4, 3)}


def hanging(name, x, end="c", fill=1):
    return service(name, {"from": {"at": [x, -500, 0]}, "to": end}, ("from", "to", fill))


def test_a_stretch_has_a_capacity_and_a_weight():
    graph = TrackGraph.of(network(LINE, ["a-b", ("b-c", {"capacity": 5, "cost_factor": 2})]))
    assert (graph.capacities.tolist(), graph.weights.tolist()) == ([0.4 * 400 * 400, 5], [4000, 2 * 3000])


def test_terminals_split_an_edge_at_their_nearest_points():
    project = network(LINE, ["a-b", "b-c"], hanging("P", 2500.25), hanging("Q", 1000), hanging("R", 1000))
    graph = TrackGraph.of(project)
    assert [(x.id, x.at) for x in graph.vertices[3:]] == [("a-b@1000", (1000, 0, 0)), ("a-b@2500.25", (2500.25, 0, 0))]
    assert [(x.offset, x.length) for x in graph.stretches[:3]] == [(0, 1000), (1000, 1500.25), (2500.25, 1499.75)]
    plan = planned(project)
    assert ways(plan, "Q") == ["a-b@1000 a-b@2500.25 b c"]
    assert plan.routes[1].runs[0].points == ((1000, -500, 0), (1000, 0, 0), (4000, 0, 0), (4000, 3000, 0))
    assert [route.cost for route in plan.routes] == [4499.75, 6000, 6000]


@pytest.mark.parametrize("x", [-700, 0, 0.3])
def test_a_terminal_by_a_track_node_splits_nothing(x):
    assert ways(planned(network(LINE, ["a-b", "b-c"], hanging("P", x))), "P") == ["a b c"]


def test_each_part_of_a_split_edge_has_the_whole_capacity():
    edges = [("a-b", {"capacity": 5}), "b-c"]
    assert planned(network(LINE, edges, hanging("P", 1000, "a", 5), hanging("Q", 3000, "c", 5))).proved_optimal


def test_of_doubled_edges_the_first_counts():
    project = network(LINE, [("a-b", {"capacity": 1}), "b-a", "b-c"], pipe("P", "a", "c"), pipe("Q", "a", "c"))
    plan = planned(project)
    assert plan.notes[0] == 'The track "b-a" doubles the track "a-b", and is left out.'
    assert sum(route.routed for route in plan.routes) == 1


@pytest.mark.parametrize("method", ["auto", "exact", "cbs-mtpr"])
def test_edges_of_no_length_are_named_and_cut_nothing(method):
    plan = planned(network(LINE | {"d": (4, 0)}, ["a-b", "a-a", "b-d", "d-c"], pipe("P", "a", "c")), method=method)
    assert [note.split(" has no length")[0] for note in plan.notes] == ['The track "a-a"', 'The track "b-d"']
    assert (ways(plan, "P"), plan.cost) == (["a b d c"], 7000)


def test_tracks_that_lie_on_each_other_between_other_nodes_are_named():
    graph = TrackGraph.of(network(LINE | {"d": (0, 0), "e": (4, 0)}, ["a-b", "e-d"]))
    assert '"e-d" doubles the track "a-b"' in graph.notes[0]


@pytest.mark.parametrize(
    ("via", "stretches"),
    [
        (["c", "b", "a"], [3, 2, 1, 0]),
        (["a-b@1000", "a-b@3000"], [1]),
        (["a-b@2000", "b"], [1, 2]),
        (["a"], []),
        (["a", "c", "gone", "x@1", "a-b@far"], []),
    ],
)
def test_a_saved_run_is_found_on_a_graph_that_is_split_elsewhere(via, stretches):
    graph = TrackGraph.of(network(LINE, ["a-b", "b-c"], hanging("P", 1000), hanging("Q", 3000)))
    assert graph.stretches_along(via) == stretches
