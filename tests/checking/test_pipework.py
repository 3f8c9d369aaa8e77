"""Rules 1 to 3."""

import math

import pytest

from tests.checking.rooms import JUST_OVER, faults, only_finding, pipe, run, tree

ORIGIN, EAST, WEST, NORTH = (0, 0, 0), (2000, 0, 0), (-2000, 0, 0), (0, 2000, 0)
BROKEN, NO_FIT = [(1, None)], [(3, None)]
DN100 = {"diameter": 114.3, "bend_radius": 152}
DN50 = {"diameter": 60.3, "bend_radius": 76}


def tee(branch=NORTH, onward=EAST, **keys):
    ends = {"a": WEST, "b": onward, "c": branch}
    bend_radius = keys.pop("bend_radius", 150)
    return tree(*(run("T", end, ORIGIN, at, bend_radius=bend_radius) for end, at in ends.items()), **keys)


def test_a_sound_tree_passes():
    assert faults(tee()) == []


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda route: route["runs"].pop(), "do not join a to c"),
        (lambda route: route["runs"].clear(), "do not join a to b"),
        (lambda route: route["nodes"].pop("T"), "no position for its node T"),
        (lambda route: route["nodes"].pop("b"), "no position for its node b"),
        (lambda route: route["runs"][1].update(link=7), "a run for link 7"),
        (lambda route: route["runs"][1].update(diameter=99), "a diameter of 99 mm"),
        (lambda route: route["runs"][1].update(bend_radius=100), "a bend radius of 100 mm"),
        (lambda route: route["runs"][1].update(points=[ORIGIN, ORIGIN, EAST]), "twice in a row"),
        (lambda route: route["runs"].append(run("b", "c", EAST, (2000, 2000, 0), NORTH)), "forms a loop"),
    ],
)
def test_a_damaged_route_breaks_rule_1(damage, words):
    service, route = tee()
    damage(route)
    finding = only_finding((service, route))
    assert finding.rule == 1
    assert words in finding.message


@pytest.mark.parametrize(("start", "words"), [("T", "none of its links asks for"), ("X", "is in pieces")])
def test_pipe_that_serves_nothing_is_found(start, words):
    service, route = tee()
    at = ORIGIN if start == "T" else (0, -500, 0)
    route["runs"].append(run(start, "Y", at, (0, -2000, 0)))
    route["nodes"] |= {start: at, "Y": (0, -2000, 0)}
    assert words in only_finding((service, route)).message


def test_each_link_is_joined_by_its_own_runs():
    links = [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}]

    def chain(first, second):
        return tree(run("a", "b", WEST, ORIGIN, link=first), run("b", "c", ORIGIN, EAST, link=second), links=links)

    assert faults(chain(0, 1)) == []
    assert faults(chain(1, 0)) == faults(chain(0, 0)) == BROKEN


def test_a_run_reaches_its_node():
    service, route = tee()
    route["runs"][2]["points"] = [(0, JUST_OVER, 0), NORTH]
    assert faults((service, route)) == [(1, "T")]


@pytest.mark.parametrize("plan_only", [False, True])
@pytest.mark.parametrize(("miss", "expected"), [(0.0009, []), (JUST_OVER, [(2, "b")])])
def test_a_pipe_meets_its_terminal(miss, expected, plan_only):
    assert faults(pipe(ORIGIN, EAST, end={"at": (2000, miss, 0)}), plan_only=plan_only) == expected


def test_a_pipe_leaves_its_terminals_in_their_directions():
    assert faults(pipe(ORIGIN, EAST, start={"direction": (5, 0, 0)}, end={"direction": (-1, 0, 0)})) == []
    assert faults(pipe(ORIGIN, EAST, end={"direction": (1, 0, 0)})) == [(2, "b")]
    assert "90° off" in only_finding(pipe(ORIGIN, EAST, start={"direction": (0, 0, 1)})).message


def test_only_a_terminal_without_a_direction_is_passed_through():
    service, route = tree(run("a", "b", WEST, ORIGIN), run("b", "c", ORIGIN, NORTH))
    assert faults((service, route)) == []
    service["nodes"][1]["direction"] = (0, 1, 0)
    assert faults((service, route)) == [(2, "b")]


@pytest.mark.parametrize(("x", "expected"), [(100, []), (550, []), (100 + JUST_OVER, [(2, "V")])])
def test_a_valve_lies_in_one_of_its_regions(x, expected):
    links = [{"from": "a", "to": "V"}, {"from": "V", "to": "b"}]
    service, route = tree(run("a", "V", WEST, (x, 0, 0)), run("V", "b", (x, 0, 0), EAST, link=1), links=links)
    service["nodes"][1]["regions"] = [{"min": (low, 0, 0), "max": (low + 100, 0, 0)} for low in (0, 500)]
    assert faults((service, route)) == expected


def reducing_tee(branch):
    links = [{"from": "a", "to": "T"}, {"from": "T", "to": "b"}, {"from": "T", "to": "c", **DN50}]
    runs = run("a", "T", WEST, ORIGIN, **DN100), run("T", "b", ORIGIN, EAST, link=1, **DN100)
    return tree(*runs, run("T", "c", ORIGIN, (0, branch, 0), link=2, **DN50), links=links, min_straight=40)


def reducing_to(end):
    links = [{"from": "a", "to": "R"}, {"from": "R", "to": "b", **DN50}]
    runs = run("a", "R", WEST, ORIGIN, **DN100), run("R", "b", ORIGIN, end, link=1, **DN50)
    return tree(*runs, links=links, min_straight=40)


def kinked(length):
    return pipe((-length, 0, 0), ORIGIN, (1000, 1000 * math.sqrt(3), 0), domain="free")


SHORTEST_LEGS = {
    "terminal to elbow": (190, lambda mm: pipe((-mm, 0, 0), ORIGIN, NORTH, min_straight=40)),
    "elbow to elbow": (340, lambda mm: pipe(WEST, ORIGIN, (0, mm, 0), (2000, mm, 0), min_straight=40)),
    "sharp corners": (40, lambda mm: pipe(WEST, ORIGIN, (0, mm, 0), (2000, mm, 0), min_straight=40, bend_radius=0)),
    "60° bend": (150 * math.tan(math.radians(30)), kinked),
    "tee of no standard size": (100, lambda mm: tee(branch=(0, mm, 0))),
    "reducing tee": (89 + 40, reducing_tee),
    "reducer": (102 + 40, lambda mm: reducing_to((mm, 0, 0))),
    "elbow of the larger pipe, then a reducer": (152 + 40 + 102 + 40, lambda mm: reducing_to((0, mm, 0))),
}


@pytest.mark.parametrize("kind", SHORTEST_LEGS)
def test_a_leg_holds_its_fittings_and_its_straight(kind):
    needed, with_leg = SHORTEST_LEGS[kind]
    assert faults(with_leg(needed)) == []
    finding = only_finding(with_leg(needed - JUST_OVER))
    assert (finding.rule, finding.found, finding.needed) == pytest.approx((3, needed - JUST_OVER, needed), abs=1e-9)


def test_a_straight_between_terminals_has_no_minimum():
    assert faults(pipe(ORIGIN, (10, 0, 0), min_straight=500)) == []


def test_a_point_that_the_pipe_goes_straight_through_is_no_fitting():
    assert faults(pipe(WEST, (-10, 0, 0), ORIGIN, NORTH, min_straight=500)) == []


def test_only_grid_services_keep_to_the_axes():
    assert faults(pipe(ORIGIN, (2000, 10.48, 0))) == NO_FIT
    assert faults(pipe(ORIGIN, (2000, 10.47, 0))) == []  # within 0.3°
    assert faults(pipe(ORIGIN, (2000, 900, 0), domain="free")) == []


def test_a_junction_of_real_pipes_is_a_tee():
    corner = {"onward": (0, 0, 2000)}
    assert faults(tee(**corner)) == NO_FIT
    assert faults(tee(**corner, bend_radius=0)) == faults(tee(**corner, domain="free")) == []
    lateral = tee(branch=(900, 900, 0), domain="tracks")
    assert NO_FIT[0] in faults(lateral)
    assert NO_FIT[0] not in faults(tee(domain="tracks"))
