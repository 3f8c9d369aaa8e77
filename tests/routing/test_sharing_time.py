"""Easy services are never kept waiting by hard ones."""

from threading import Event

import pipedesk
from pipedesk.routing.negotiation import placing
from pipedesk.routing.search.open_space import OpenSpaceFinder
from pipedesk.routing.world import world
from tests.routing.rooms import EAST, WEST, box, pipe, place, room

WALL = box("wall", [2000, 0, 0], [2010, 3000, 2000])
HARD = pipe("hard", [0, 1000, 1000], [4000, 1000, 1000], EAST, WEST, size="DN150")


def test_a_thin_short_pipe_is_routed_before_a_wide_one_is_searched_for_harder(monkeypatch):
    cancel, alone = Event(), OpenSpaceFinder.alone

    def cancelling(finder, penalties, level=0):
        cancel.set()
        return alone(finder, penalties, level)

    monkeypatch.setattr(OpenSpaceFinder, "alone", cancelling)
    project = room(HARD, pipe("easy", [100, 100, 100], [500, 300, 100], size="DN15"), obstacles=[WALL])
    pipedesk.route(project.replace(services=project.services[1:]))  # so that the warm-up is over
    cancel.clear()
    assert [route.cause for route in pipedesk.route(project, cancel=cancel).services] == ["cancelled", None]


def test_a_hard_service_gets_only_a_share_of_the_time_that_is_left(monkeypatch):
    left, place_one = [], placing._place_one

    def spy(layout, owner, level):
        left.append((level, layout.effort.clock.seconds_left))
        place_one(layout, owner, level)

    others = [pipe(name, [500, y, 500], [3500, y, 500]) for name, y in (("A", 500), ("B", 2500))]
    project = room(HARD, *others, obstacles=[WALL])
    pipedesk.route(project)
    monkeypatch.setattr(placing, "_place_one", spy)
    pipedesk.route(project, time_limit=1000)
    assert next(seconds for level, seconds in left if level) < 500


def test_a_negotiation_that_leaves_a_pipe_out_starts_again_while_there_is_time(monkeypatch):
    restarts = []
    monkeypatch.setattr("pipedesk.routing.solve.negotiate_afresh", lambda *_: restarts.append(1))
    monkeypatch.setattr("pipedesk.routing.solve.why_left_out", lambda *_: placing.Unroutable("blocked", "full"))
    monkeypatch.setattr("pipedesk.routing.multicommodity.bounds.Bounds.find_layout", lambda *_: None)
    rivals = [pipe(name, [500, y, 500], [3500, y, 500]) for name, y in (("A", 500), ("B", 900))]
    hole = place("H", [1990, 640, 440], [2020, 760, 560])
    project = room(*rivals, obstacles=[WALL], holes=[hole], grid={"pitch": 500})
    pipedesk.route(project)
    with_no_limit = len(restarts)
    pipedesk.route(project, time_limit=1000)
    assert 0 < 10 * with_no_limit < len(restarts)


def test_cancel_holds_while_the_obstacles_are_made_ready(monkeypatch):
    cancel, made, barrier_of = Event(), [], world.barrier_of

    def cancelling(*arguments):
        cancel.set()
        made.append(1)
        return barrier_of(*arguments)

    project = room(HARD, obstacles=[box(f"B{n}", [100 * n, 0, 0], [100 * n + 50, 50, 50]) for n in range(30)])
    pipedesk.route(project)
    monkeypatch.setattr(world, "barrier_of", cancelling)
    assert (pipedesk.route(project, cancel=cancel).services[0].cause, len(made)) == ("cancelled", 1)
