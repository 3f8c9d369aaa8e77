"""`plan_network` on fields whose answer is known, and on awkward ones."""

import math
from itertools import product
from threading import Event

import pytest

import pipedesk
from pipedesk.model import InputError
from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.networks import search
from pipedesk.routing.sizing import price_per_mm
from tests.networks.fields import WATER, field, is_proved, planned, scatter

METHODS = ("auto", "exact", "five-opt")
SQUARE = list(product((0, 1000), repeat=2))
every_method = pytest.mark.parametrize("method", METHODS)


@every_method
@pytest.mark.parametrize(
    ("points", "length"),
    [
        ([(0, 0), (300, 400)], 500),
        ([(0, 0), (1000, 0), (500, 500 * 3**0.5)], 1000 * 3**0.5),
        ([(0, 0), (1000, 0), (-800, 600)], 2000),
        (SQUARE, 1000 * (1 + 3**0.5)),
        ([(0, 0, 0), (1000, 1000, 0), (1000, 0, 1000), (0, 1000, 1000)], 1000 * (1 + 6**0.5)),
        ([(3 * x, 4 * x, 12 * x) for x in (200, 0, 700, 100, 1000, 400)], 13_000),
        (SQUARE * 2, 1000 * (1 + 3**0.5)),
        ([(70, 70)] * 5, 0),
    ],
    ids=["pipe", "triangle", "obtuse", "square", "tetrahedron", "collinear", "doubled", "one spot"],
)
def test_known_steiner_trees(points, length, method):
    plan = planned(field(points), method=method)
    assert plan.route.cost == pytest.approx(length, rel=1e-8)
    assert is_proved(plan) or method == "five-opt"


@every_method
def test_wells_in_a_line_need_no_junction(method):
    project = field([(0, 0), (3000, 0), (1000, 0), (2000, 0)], [5, 20, 10])
    route, sizing = planned(project, method=method).route, project.services[0].sizing
    flows = {(run.start, run.end): run.flow for run in route.runs}
    assert flows == {("p0", "p2"): 35, ("p2", "p3"): 15, ("p3", "p1"): 5}
    assert route.cost == pytest.approx(sum(1000 * price_per_mm(sizing, flow) for flow in (35, 15, 5)))


def test_a_run_lists_its_flow_bore_velocity_and_price():
    (run,) = planned(field([(0, 0), (9000, 0)], [36])).route.runs
    fall = 9.80665 * 0.02
    metres = 0.66 * (45e-6**1.25 * (0.01**2 / fall) ** 4.75 + 1e-6 * 0.01**9.4 / fall**5.2) ** 0.04
    assert (run.flow, run.bore) == (36, pytest.approx(1000 * metres))
    assert run.price == pytest.approx(10 + 500 * metres**1.1)
    assert (90.2 < run.bore < 102.2, run.diameter) == (True, 114.3)  # the insides of DN90 and DN100
    assert run.velocity < 0.01 / (math.pi / 4 * metres**2) < 1.3 * run.velocity


def test_a_heavy_well_draws_the_junction_to_its_own_line():
    def junction(flows):
        return planned(field([(0, 0), (9000, 2000), (9000, -2000)], flows)).route.nodes["J1"]

    assert junction([10, 10])[1] == pytest.approx(0, abs=1e-3)
    assert junction([100, 1])[1] > 1000
    assert junction([1, 100])[1] < -1000


@every_method
@pytest.mark.parametrize("sizing", [WATER, WATER | {"price_fixed": 0}, WATER | {"price_fixed": 0, "price_factor": 0}])
def test_a_well_with_no_flow_is_joined_by_the_smallest_pipe(sizing, method):
    points, flows = scatter(1, 6)
    route = planned(field([*points, (300_000, 0)], [*flows, 0], sizing), method=method).route
    (dry,) = (run for run in route.runs if run.end == "p6")
    assert (dry.flow, dry.velocity, dry.diameter) == (0, 0, 10.3)


@pytest.mark.parametrize(("flows", "words"), [([0, 0, 0], "nothing flows"), ([1e11, 1, 1], "units of its flows")])
def test_flows_that_give_no_size_are_named(flows, words):
    (route,) = pipedesk.route(field(SQUARE, flows), plan_only=True).services
    assert route.cause == "impossible"
    assert words in route.reason


@pytest.mark.parametrize("flow", [-1, math.nan, math.inf])
def test_a_flow_that_cannot_be_is_refused(flow):
    with pytest.raises(InputError, match="flow"):
        field(SQUARE, [1, flow, 1])


@every_method
def test_a_field_500_km_off_gets_the_same_plan(method):
    points, flows = scatter(2, 9, dimensions=3)
    near = planned(field(points, flows), method=method).route
    far = planned(field([(x + 5e8, y - 5e8, z) for x, y, z in points], flows), method=method).route
    assert far.cost == pytest.approx(near.cost, rel=1e-9)
    assert sorted(run.flow for run in far.runs) == sorted(run.flow for run in near.runs)


@every_method
def test_links_that_share_a_branch_point_place_it_together(method):
    links = [{"from": "B", "to": ["p0", "p1"]}, {"from": "B", "to": ["p2", "p3"]}]
    route = planned(field(SQUARE, inner=["B"], links=links), method=method).route
    assert route.cost == pytest.approx(1000 * (1 + 3**0.5), rel=1e-7)


def test_a_link_with_a_size_of_its_own_keeps_it():
    links = [{"from": "p0", "to": "p1", "size": "DN200"}, {"from": "p1", "to": ["p2", "p3"]}]
    runs = planned(field(SQUARE, [1, 2, 4], links=links)).route.runs
    assert [(run.flow, run.diameter) for run in runs if run.link == 0] == [(7, 219.1)]
    assert max(run.diameter for run in runs if run.link == 1) < 100


def test_a_seed_gives_the_same_plan_and_progress_never_falls():
    project, shares = field(*scatter(3, 13)), []
    assert planned(project, seed=4, watch=shares.append) == planned(project, seed=4)
    assert shares == sorted(shares)
    assert (len(set(shares)) > 3, shares[-1]) == (True, 1)


def test_exact_on_200_terminals_gives_its_gap_and_says_why(monkeypatch):
    monkeypatch.setattr(search, "_MOST_MOVES", 100_000)
    plan = planned(field(*scatter(4, 200)), method="exact")
    assert 0.3 * plan.route.cost < plan.lower_bound < plan.route.cost
    assert "200 nodes are too many for a proof" in plan.notes[0]


class Countdown(Event):
    """Is set after so many looks."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0


@every_method
@pytest.mark.parametrize("looks", [0, 5, 60])
def test_cancel_ends_the_search_at_its_next_look(method, looks):
    cancel = Countdown(looks)
    plan = planned(field(*scatter(5, 30)), method=method, clock=Clock(cancel=cancel))
    assert -4 <= cancel.looks < 0
    assert not is_proved(plan)
    assert method != "exact" or "cancelled" in plan.notes[0]
