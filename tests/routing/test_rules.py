"""The routers agree with the checker at the limit of each rule, in every domain."""

import math

import numpy as np
import pytest

import pipedesk
from pipedesk.routing import run
from pipedesk.routing.rules import costs
from pipedesk.routing.search.detailed import site
from pipedesk.routing.search.lattice import finder
from tests.routing.rooms import DOWN, EAST, UP, WEST, box, pipe, place, points, room, routed

RADIUS, GAP, BEND, TEE = 60.3 / 2, 60.3 / 2 + 25, 76, 64
DOMAINS = {"grid": {}, "rectilinear": {"domain": "free", "metric": "rectilinear"}, "any angle": {"domain": "free"}}


def slot(short):
    walls = [
        box("left", [1000, 0, 0], [1500, 1500 - GAP + short, 2000]),
        box("right", [1000, 1500 + GAP, 0], [1500, 3000, 2000]),
    ]
    return [[[500, 1500, 700], [2500, 1500, 700]]], {}, {"obstacles": walls}


def hole(short):
    opening = place("H", [900, 1500 - GAP, 700 - GAP], [1100, 1500 + GAP - short, 700 + GAP])
    return (
        [[[500, 1500, 700], [2500, 1500, 700]]],
        {},
        {"obstacles": [box("wall", [1000, 0, 0], [1010, 3000, 2000])], "holes": [opening]},
    )


def edge_of_the_room(short):
    top = 2000 - RADIUS + short
    return [[[500, 500, top - BEND], [500, 500, top], [2500, 500, top], [2500, 500, top - BEND]]], {}, {}


def elbow_to_elbow(short):
    step = 500 + 2 * BEND + 120 - short
    return [[[500, 500, 500], [500, 500, 696], [step, 500, 696], [step, 500, 500]]], {"min_straight": 120}, {}


def nozzle_to_elbow(min_straight):
    def case(short):
        top = 700 + max(GAP, min_straight) + BEND - short
        skid = box("skid", [0, 0, 0], [4000, 3000, 700])
        return (
            [[[500, 500, 700], [500, 500, top], [2500, 500, top]]],
            {"min_straight": min_straight},
            {"obstacles": [skid]},
        )

    return case


def tee_to_tee(short):
    first, second = [1000, 500, 900], [1000 + 2 * TEE + 120 - short, 500, 900]
    stubs = [[first, [*first[:2], 900 - TEE - 120]], [second, [*second[:2], 900 + TEE + 120]]]
    return [[[500, 500, 900], first], [first, second], [second, [2500, 500, 900]], *stubs], {"min_straight": 120}, {}


def nozzle_to_tee(short):
    tee = [1000, 500, 900]
    return (
        [[[500, 500, 900], tee], [tee, [2500, 500, 900]], [tee, [1000, 500, 900 - TEE - 120 + short]]],
        {"min_straight": 120},
        {},
    )


def skew_straight(short):
    return [[[500, 500, 500], [2500, 500 + 2000 * math.tan(math.radians(0.3)) + short - 0.005, 500]]], {}, {}


CASES = [
    slot,
    hole,
    edge_of_the_room,
    elbow_to_elbow,
    nozzle_to_elbow(0),
    nozzle_to_elbow(120),
    tee_to_tee,
    nozzle_to_tee,
    skew_straight,
]


def drawn(case, short, domain):
    """A project with a route as drawn. Each end that no other run shares is a nozzle, square to the axes."""
    runs, keys, surroundings = case(short)
    ends = [tuple(run[end]) for run in runs for end in (0, -1)]
    names = {at: f"n{ends.index(at)}" for at in ends}
    nodes = [
        {
            "id": names[tuple(at)],
            "at": at,
            "direction": np.round(np.subtract(onward, at) / math.dist(at, onward)).tolist(),
        }
        for run in runs
        for at, onward in (run[:2], run[:-3:-1])
        if ends.count(tuple(at)) == 1
    ]
    sizes = {"diameter": 60.3, "bend_radius": BEND}
    laid = [{"from": names[tuple(run[0])], "to": names[tuple(run[-1])], "points": run} | sizes for run in runs]
    route = {"id": "A", "nodes": {name: at for at, name in names.items()}, "runs": laid}
    return room({"id": "A", "size": "DN50", "nodes": nodes} | keys | DOMAINS[domain], routes=[route], **surroundings)


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("case", CASES)
def test_what_just_passes_the_checker_is_routed_as_cheaply(case, domain):
    project = drawn(case, 0.0, domain)
    report = pipedesk.check(project)
    assert not report.findings
    if case is not skew_straight or domain != "rectilinear":  # whose metric has no skew legs
        assert routed(project.replace(routes=())).cost <= report.cost * (1.001 if domain == "any angle" else 1) + 0.01


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("case", CASES)
def test_what_just_fails_it_is_never_offered(case, domain, monkeypatch):
    monkeypatch.setattr("pipedesk.routing.solve.LEVELS", 2)  # some have no route, and the harder levels are slow
    project = drawn(case, 0.05, domain)
    assert pipedesk.check(project).findings
    (route,) = pipedesk.route(project.replace(routes=())).services
    assert "the checker refused" not in (route.reason or "")


@pytest.mark.parametrize("waypoints", [0, 1], ids=["fast path", "detailed router"])
@pytest.mark.parametrize("is_reversed", [False, True])
def test_a_cost_may_depend_on_the_direction_of_the_run(waypoints, is_reversed, monkeypatch):
    """Going over the wall is shorter than going round it. But rising is dear, and one way it has to rise anyway."""

    def dear_to_rise(project, service):
        return costs.cost_model_of(project, service)._replace(rise=100.0, fall=0.0)

    for module in (finder, site):
        monkeypatch.setattr(module, "cost_model_of", dear_to_rise)
    monkeypatch.setattr(run, "_true_bound", lambda *_: None)  # the checker knows nothing of this cost
    ends = [[500, 500, 1500], [3500, 500, 500]][:: -1 if is_reversed else 1]
    service = pipe("A", *ends)
    if waypoints:
        service["nodes"].append({"id": "m"})
        service["links"] = [{"from": "a", "to": "m"}, {"from": "m", "to": "b"}]
    (route,) = routed(room(service, obstacles=[box("wall", [2000, 0, 0], [2010, 700, 1550])])).services
    rises = [np.diff(each.points, axis=0)[:, 2].clip(min=0).sum() for each in route.runs]
    assert sum(rises) == pytest.approx(1000 if is_reversed else 0)


def test_a_bound_knows_no_term_that_states_no_lower_bound():
    zone = place("Z", [0, 0, 0], [900, 900, 900], kind="avoid")
    project = room(pipe("A", [500, 500, 500], [3500, 500, 500]), zones=[zone], costs={"vertical": 2, "hole": 9})
    model = costs.cost_model_of(project, project.services[0])
    least = costs.relaxed(model._replace(rise=5.0))
    assert (least.rise, least.fall, least.avoid, least.hole, len(least.avoided)) == (2, 2, 0, 0, 0)


def test_a_bound_above_the_cost_is_a_fault(monkeypatch):
    monkeypatch.setattr("pipedesk.routing.multicommodity.bounds.Bounds.of", lambda *_: 1e9)
    with pytest.warns(run.FalseBound):
        assert pipedesk.route(room(pipe("A", [500, 500, 500], [3500, 500, 500]))).lower_bound is None


def test_a_finished_route_slides_off_its_lines_to_the_clearance():
    """The tank is round, so no line lies where the pipe just clears it."""
    tank = {"id": "tank", "shape": "cylinder", "from": [1500, 0, 300], "to": [1500, 3000, 900], "diameter": 600}
    result = routed(
        room(pipe("A", [500, 500, 100], [2500, 500, 100], UP, UP), size=(4000, 700, 2000), obstacles=[tank])
    )
    top = 400 + (300 + GAP) * math.hypot(1, 0.2)
    assert points(result, "A")[1][2] == pytest.approx(top, abs=0.11)


@pytest.mark.parametrize("offset", [0.001, 0.2, 5])
@pytest.mark.parametrize(("ways", "elbows"), [((EAST, WEST), 0), ((UP, UP), 2), ((EAST, DOWN), 1)])
def test_ends_that_are_slightly_out_of_line_take_no_jog(ways, elbows, offset):
    rise = 400 * (ways == (EAST, DOWN))
    result = routed(room(pipe("A", [500, 500, 500], [2500, 500 + offset, 500 + rise], *ways)))
    assert len(points(result, "A")) == elbows + 2


@pytest.mark.parametrize("keys", [{"misalignment": 0}, {"misalignment": 0.1}])
def test_they_take_one_where_the_project_allows_less(keys):
    service = pipe("A", [500, 500, 500], [2500, 505, 500], EAST, WEST)
    assert len(points(routed(room(service, **keys)), "A")) == 6
    assert pipedesk.check(room(service, **keys), routed(room(service))).findings


def test_a_uniform_grid_allows_no_misalignment():
    service = pipe("A", [500, 500, 500], [2500, 505, 500], EAST, WEST)
    assert pipedesk.check(room(service, grid={"uniform": True}), routed(room(service))).findings


def test_a_nozzle_that_is_slightly_askew_is_left_along_its_axis():
    assert len(points(routed(room(pipe("A", [500, 500, 500], [2500, 500, 900], [1, 0.004, 0], DOWN))), "A")) == 3


def test_a_header_takes_up_pumps_that_are_out_of_line():
    def header(offsets):
        nodes = [{"id": f"p{n}", "at": [1000 + 600 * n, 1000 + x, 700], "direction": UP} for n, x in enumerate(offsets)]
        return room(
            {"id": "H", "size": "DN50", "nodes": [{"id": "out", "at": [4000, 1000, 1000], "direction": WEST}, *nodes]}
        )

    assert routed(header([0.001, -0.8, 1.1])).cost == pytest.approx(routed(header([0, 0, 0])).cost, abs=0.1)


def test_a_track_service_takes_up_ends_that_are_out_of_line():
    tracks = {
        "nodes": [{"id": "m", "at": [500, 500, 1000]}, {"id": "n", "at": [3500, 500, 1000]}],
        "edges": [{"id": "track", "from": "m", "to": "n", "width": 300, "height": 300}],
    }
    service = pipe("A", [500, 500, 500], [3500, 502, 500], UP, UP, domain="tracks")
    assert len(points(routed(room(service, tracks=tracks)), "A")) == 4


def test_no_elbow_escapes_its_surcharge_by_a_rounding_error():
    project = room(
        pipe("A", [0, 11, 177], [100, 1100, 200], EAST, WEST, size="DN15", clearance=25),
        space={"min": [0, 0, 0], "max": [1500, 1200, 900]},
        grid={"pitch": 150},
        costs={"vertical": 1.5, "terminal_elbow": 400, "terminal_distance": 150},
        obstacles=[box("foot", [10, 10, 10], [30, 30, 70])],
    )
    result = routed(project)
    assert result.lower_bound <= result.cost
    assert abs(points(result, "A")[1][0] - 150) > 1e-3
