"""Among obstacles, a free service may start from the route that it would have in open space."""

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
