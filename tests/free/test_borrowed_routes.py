"""Among obstacles, a free service may start from the route that it would have in open space."""

from pipedesk.routing.free_pipes import finder, rehearsal
from pipedesk.routing.plan.open_space.planner import TreePlanner
from tests.free.trees import tree
from tests.routing.rooms import box, pipe, place, room, routed


def test_a_run_finds_the_hole_in_a_deck_behind_many_nearer_ones_in_a_wall():
    obstacles = [box("wall", [2000, 0, 0], [2010, 3000, 2000]), box("deck", [0, 0, 1000], [4000, 3000, 1010])]
    holes = [
        place(f"W{y}-{z}", [1900, y, z + y / 20], [2100, y + 250, z + y / 20 + 250])
        for y in range(500, 2500, 370)
        for z in (400, 1200)
    ]
    hatch = place("hatch", [130, 2660, 900], [290, 2820, 1100])
    service = pipe("A", [3500, 400, 1700], [600, 2400, 300], domain="free")
    assert routed(room(service, obstacles=obstacles, holes=[*holes, hatch])).services[0].routed


def test_a_tree_that_is_laid_already_asks_only_the_coarsest_lattice_for_another(monkeypatch):
    asked = []
    monkeypatch.setattr(finder.FreeFinder, "_has_long_detours", lambda *_: True)
    monkeypatch.setattr(TreePlanner, "plan", lambda _, penalties, in_the_way, fineness: asked.append(fineness))
    routed(room(tree([500, 500, 500], [3500, 500, 500], [2000, 2500, 500])))
    assert asked == [1]


def test_the_rehearsal_of_free_pipes_needs_no_other_router(monkeypatch):
    monkeypatch.delattr(finder, "OpenSpaceFinder")
    rehearsal.warm_up()
