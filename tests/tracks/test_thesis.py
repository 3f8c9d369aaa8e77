"""The thesis's worked examples. Its figures hold the graphs and fills, so these are rebuilt to fit its text."""

import numpy as np

from pipedesk.routing.control import Clock
from pipedesk.routing.plan.tracks import Limits, TrackGraph
from pipedesk.routing.plan.tracks.board import Board
from pipedesk.routing.plan.tracks.demand import Demand
from pipedesk.routing.plan.tracks.one_service import best_fit
from pipedesk.routing.plan.tracks.thesis import cbs
from pipedesk.routing.plan.tracks.thesis.mtpr import mtpr
from pipedesk.routing.plan.tracks.thesis.ttpa import PathFinder, annotate
from tests.tracks.networks import METRE, lattice, network, pipe, planned, route_of, service, unrouted, ways

ROOMY = np.full(9, 99.0)
NODES = {"m": (0, 0), "l": (1, 0), "h": (1, 1), "e": (1, 2), "b": (1, 3), "g": (0, 1), "i": (2, 1), "j": (3, 1)}
NODES |= {"d": (0, 2), "k": (3, 0), "f": (2, 2)}
EDGES = ["m-l", "l-h", "h-e", "e-b", "h-i", "i-j", "e-d", "i-f", "j-k", "g-h"]
SEQUENCE = [("l1", "b2", 1), ("b2", "b1", 3), ("b1", "l2", 2)]


def test_ttpa_lays_the_sequence_of_figures_6_to_12():
    tree = service("seq", {"l1": "m", "l2": "b", "b1": None, "b2": None}, *SEQUENCE)
    plan = planned(network(NODES, EDGES, tree), method="cbs-mtpr")
    assert ways(plan, "seq") == ["m l h", "h e", "e b"]
    assert plan.cost == (1 + 1 + 3 + 2) * METRE


def test_ttpa_ends_a_pipe_at_once_where_the_next_is_smaller():
    assert annotate(range(7), [5, 1, 4], ROOMY) == [0, 1, 1, 1, 1, 1, 2]
    assert annotate(range(5), [1, 5], ROOMY) == [0, 0, 0, 0, 1]


def test_ttpa_has_three_ways_to_fail():
    graph = TrackGraph.of(network(NODES, EDGES))
    assert PathFinder(graph).find_path(0, 4, removed=set()).stretches == [0, 1, 2, 3]
    assert PathFinder(graph).find_path(0, 4, removed={2}) is None
    assert annotate(range(2), [1, 1, 1], ROOMY) is None
    assert annotate(range(3), [1, 3, 1], np.array([1, 2, 1])) is None
    assert annotate(range(3), [1, 3, 1], np.array([1, 3, 1])) == [0, 1, 2]


def test_a_star_finds_a_long_way_that_is_cheap():
    nodes = {"a": (0, 0), "b": (1, 0), "far": (0, 9)}
    edges = ["a-b", ("a-far", {"cost_factor": 0.01}), ("far-b", {"cost_factor": 0.01})]
    assert ways(planned(network(nodes, edges, pipe("P", "a", "b")), method="cbs-mtpr"), "P") == ["a far b"]


def test_mtpr_routes_the_four_sequences_of_figures_15_to_19():
    nodes = {"l1": "m", "l2": "b", "l3": "d", "l4": "k", "l5": "f", "b1": None, "b2": None, "b3": None}
    links = [*SEQUENCE, ("b1", "l3", 1), ("b2", "b3", 2), ("b3", "l4", 1), ("b3", "l5", 1)]
    project = network(NODES, EDGES, service("r", nodes, *links))
    graph, names = TrackGraph.of(project), list(nodes)
    order = iter(["l1 b2 b1 l2", "l3 b1", "l4 b3 b2", "l5 b3"])

    def as_in_the_thesis(chains, _):
        return {" ".join(names[node] for node in chain.nodes): chain for chain in chains}[next(order)]

    demand = Demand(project, project.services[0], graph, Limits(), Clock())
    tree = mtpr(demand, PathFinder(graph), graph.capacities, (), as_in_the_thesis)
    assert next(order, None) is None
    assert [graph.vertices[tree.node_vertices[node]].id for node in (5, 6, 7)] == ["e", "h", "i"]
    assert demand.option(tree).cost == (7 + 1 + 2 + 2 + 1) * METRE


def test_a_tree_is_split_at_a_terminal_that_it_passes():
    tree = service("r", {"l1": "m", "l3": "h", "l4": "j"}, ("l1", "l3", 5), ("l3", "l4", 1))
    assert ways(planned(network(NODES, EDGES, tree), method="cbs-mtpr"), "r") == ["m l h", "h i j"]


def test_cbs_grows_the_constraint_tree_of_figures_20_to_23():
    at = {"a": (0, 0), "b": (1, 0), "c": (0, 1), "d": (1, 1), "e": (0, 2), "f": (1, 2)}
    weights = {"a-b": 1, "b-d": 1, "d-f": 1, "a-c": 1.5, "c-d": 1, "c-e": 1.25, "e-f": 1.25}
    edges = [(name, {"capacity": 1, "cost_factor": weight}) for name, weight in weights.items()]
    project = network(at, edges, pipe("r1", "b", "f"), pipe("r2", "a", "f"))
    graph = TrackGraph.of(project)
    board = Board(graph, graph.capacities, Clock(), print)
    for each in project.services:
        demand = Demand(project, each, graph, Limits(), Clock())
        board.enter(demand, best_fit(demand, board.room))
    search, names = cbs.ConflictSearch(board), list(weights)
    examined = search.examine({agent: search.low_level(agent, frozenset()) for agent in (0, 1)})
    assert [(x.cost / METRE, sorted((agent, names[edge]) for agent, edge in x.constraints)) for x in examined] == [
        (5, []),
        (5.5, [(1, "b-d")]),
        (6, [(1, "b-d"), (1, "d-f")]),
    ]
    assert ways(planned(project, method="cbs-mtpr"), "r2") == ["a c e f"]


def test_where_mtpr_fails_it_claims_no_proof_and_auto_succeeds():
    project = network(*lattice(3, 2), service("S", {"l1": "0.0", "l2": "1.0", "b1": None, "b2": None}, *SEQUENCE))
    plan = planned(project, method="cbs-mtpr")
    assert (route_of(plan, "S").cause, plan.proved_infeasible) == ("blocked", False)
    assert "no proof" in route_of(plan, "S").reason
    assert planned(project).cost == METRE


def test_where_cbs_fails_it_claims_no_proof_and_keeps_what_fits():
    project = network({"a": (0, 0), "b": (1, 0)}, [("a-b", {"capacity": 2})], *(pipe(x, "a", "b") for x in "PQR"))
    plan = planned(project, method="cbs-mtpr")
    (route,) = unrouted(plan).values()
    assert "no proof" in route.reason
    assert "no proof" in plan.notes[0]
    assert not plan.proved_infeasible


def test_a_service_with_no_given_shape_gets_auto_and_a_note():
    tree = service("S", {"p": "0.0", "q": "2.0", "r": "1.1"}, ("p", ["q", "r"], 1))
    plan = planned(network(*lattice(3, 2), tree), method="cbs-mtpr")
    assert plan.cost == 3 * METRE
    assert '"auto" laid out the service "S"' in plan.notes[0]
