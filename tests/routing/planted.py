"""Tight rooms that are built round a valid layout, which is then taken out."""

from itertools import pairwise
from random import Random

import numpy as np

import pipedesk
from pipedesk.model.fittings import tee_arms

AXES = np.concatenate([np.eye(3), -np.eye(3)])


def planted(seed, branches=0, walls=0, slack=2.0):
    """A project whose saved route passes the checker, with `slack` mm to spare from the room, its boxes and holes."""
    random = Random(seed)
    while True:
        project = _attempt(random, branches, walls, slack)
        if not pipedesk.check(project).findings:
            return project


def _attempt(random, branches, walls, slack):
    service = {
        "id": "P",
        "size": random.choice(["DN25", "DN50", "DN100"]),
        "insulation": random.choice([0, 0, 30]),
        "min_straight": random.choice([0, 0, 120]),
    }
    ends = [{"id": name, "at": [0, 0, x]} for name, x in zip("ab", (0, 1), strict=True)]
    bare = {"space": {"min": [0, 0, 0], "max": [1, 1, 1]}, "services": [service | {"nodes": ends}]}
    pipe = pipedesk.Project.from_data(bare).services[0].pipe()
    runs, nodes = _tree(random, pipe, branches)
    legs = np.array([leg for _, _, points in runs for leg in pairwise(points)])
    gap = pipe.outer_radius + pipe.clearance + slack
    space = np.array([legs.min(axis=(0, 1)), legs.max(axis=(0, 1))]) + [[-1], [1]] * np.array(
        [[pipe.outer_radius + random.choice([slack, 100, 600]) for _ in "xyz"] for _ in "lh"]
    )
    obstacles, holes = _walls(random, legs, space, gap, walls, pipe.bend_radius)
    obstacles += _boxes(random, legs, gap + pipe.bend_radius * 0.3)
    sizes = {"diameter": pipe.diameter, "bend_radius": pipe.bend_radius}
    route = {
        "id": "P",
        "nodes": {node: points[end].tolist() for a, b, points in runs for node, end in ((a, 0), (b, -1))},
        "runs": [{"from": a, "to": b, "points": np.array(points).tolist()} | sizes for a, b, points in runs],
    }
    return pipedesk.Project.from_data(
        {
            "space": {"min": space[0].tolist(), "max": space[1].tolist()},
            "obstacles": obstacles,
            "holes": holes,
            "services": [service | {"nodes": nodes}],
            "routes": [route],
        }
    )


def _tree(random, pipe, branches):
    """A trunk with a tee after each of its first runs. Half of the legs are as short as they may be."""
    through, _, branch = (arm.length for arm in tee_arms([pipe, pipe], [pipe]))

    def walk(start, heading, first_fitting, corners, last_fitting):
        points = [start]
        for left in range(corners, -1, -1):
            least = first_fitting + pipe.min_straight + (pipe.bend_radius if left else last_fitting)
            points.append(points[-1] + heading * (max(least, 40) + random.choice([0, random.uniform(0, 1500)])))
            first_fitting, heading = pipe.bend_radius, square_to(heading) if left else heading
        return points, heading

    def square_to(heading):
        return random.choice([each for each in AXES if not each @ heading])

    def terminal(name, at, direction):
        return {"id": name, "at": at.tolist(), "direction": direction.tolist()}

    at, heading = np.array([random.uniform(0, 99) for _ in "xyz"]), random.choice(AXES)
    runs, nodes, start, taken = [], [terminal("a", at, heading)], "a", 0.0
    for number in range(branches):
        points, heading = walk(at, heading, taken, random.randint(0, 2), through)
        at, taken = points[-1], through
        stub, arriving = walk(at, square_to(heading), branch, random.randint(0, 2), 0.0)
        runs += [(start, f"tee{number}", points), (f"tee{number}", f"t{number}", stub)]
        nodes.append(terminal(f"t{number}", stub[-1], -arriving))
        start = f"tee{number}"
    points, heading = walk(at, heading, taken, random.randint(0, 2) if branches else random.randint(2, 5), 0.0)
    return [*runs, (start, "b", points)], [*nodes, terminal("b", points[-1], -heading)]


def _walls(random, legs, space, gap, count, bend_radius):
    """Each goes right across the room, with a hole just wide enough wherever the pipe comes to it."""
    walls, holes = [], []
    for number in range(count):
        start, end = max(random.choices(legs, k=3), key=lambda leg: np.abs(leg[1] - leg[0]).sum())
        axis, wall = np.abs(end - start).argmax(), space.copy()
        wall[:, axis] = (start[axis] + end[axis]) / 2 + np.array([-1, 1]) * random.choice([5, 60])
        walls.append({"id": f"wall{number}", "shape": "box", "min": wall[0].tolist(), "max": wall[1].tolist()})
        for low, high in np.sort(legs, axis=1) + np.array([[-gap], [gap]]):
            if low[axis] < wall[1, axis] and high[axis] > wall[0, axis]:
                holes.append({"id": f"H{len(holes)}", "min": low.tolist(), "max": high.tolist()})
    return walls, holes


def _boxes(random, legs, gap):
    """Blocks that stand as near to the pipe as they may."""
    boxes, tubes = [], np.sort(legs, axis=1) + np.array([[-gap], [gap]])
    for _ in range(60):
        tube, axis, side = random.choice(tubes), random.randrange(3), random.randrange(2)
        size = np.array([random.uniform(150, 1200) for _ in "xyz"])
        low = np.array([random.uniform(first - length, last) for first, last, length in zip(*tube, size, strict=True)])
        low[axis] = tube[1, axis] if side else tube[0, axis] - size[axis]
        if not ((tubes[:, 0] < low + size - 1e-6) & (tubes[:, 1] > low + 1e-6)).all(axis=1).any():
            boxes.append({"id": f"B{len(boxes)}", "shape": "box", "min": low.tolist(), "max": (low + size).tolist()})
    return boxes
