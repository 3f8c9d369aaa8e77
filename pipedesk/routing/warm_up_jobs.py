"""For each router, a tiny job that calls all its kernels."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pipedesk import checking
from pipedesk.model import Project
from pipedesk.routing.control import Clock
from pipedesk.routing.plan import tracks
from pipedesk.routing.plan.free import networks, regions
from pipedesk.routing.request import Request
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.finder import Effort, SearchRequest
from pipedesk.routing.search.lattice.finder import LatticeFinder
from pipedesk.routing.search.lattice.heuristic import Walls
from pipedesk.routing.solve import solve
from pipedesk.routing.world.bodies import NO_BODY
from pipedesk.routing.world.world import World

_ROOM = {
    "space": {"min": [0, 0, 0], "max": [900, 900, 300]},
    "obstacles": [{"id": "block", "shape": "box", "min": [0, 0, 0], "max": [200, 200, 300]}],
}
_NODES = [{"id": "a", "at": [200, 100, 100], "direction": [1, 0, 0]}, {"id": "b", "at": [700, 700, 200]}]
_TRACKS = {
    "nodes": [{"id": "m", "at": [400, 100, 150]}, {"id": "n", "at": [400, 800, 150]}],
    "edges": [{"id": "track", "from": "m", "to": "n", "width": 200, "height": 200}],
}
_BRANCHED = {"id": "tree", "domain": "tracks", "size": "DN25", "nodes": [*_NODES, {"id": "c", "at": [100, 500, 150]}]}
_UP, _DOWN = {"direction": [0, 0, 1]}, {"direction": [0, 0, -1]}
_CROSSING = [
    {"id": name, "size": "DN25", "nodes": [{"id": "a", "at": start} | _UP, {"id": "b", "at": end} | _UP]}
    for name, start, end in (("x", [300, 500, 50], [800, 500, 50]), ("y", [500, 200, 50], [500, 800, 50]))
]
_PLAIN = {"id": "pipe", "size": "DN25", "nodes": [_NODES[0], _NODES[1] | _DOWN]}
_WALL = {"id": "wall", "shape": "box", "min": [-99, 400, -99], "max": [999, 410, 399], "rotation": [0, 0, 1]}
_PROJECTS = {
    "plain": _ROOM | {"services": [_PLAIN | {"nodes": [_NODES[0], _NODES[1] | {"direction": [1, 0, 0]}]}]},
    "flow": _ROOM | {"grid": {"origin": [0, 0, 50], "uniform": True}, "services": _CROSSING},
    "branches": _ROOM | {"services": [_BRANCHED | {"domain": "grid"}]},
    "hard pipes": _ROOM | {"obstacles": [_WALL], "services": [_PLAIN]},
    "free pipes": _ROOM | {"services": [_PLAIN | {"domain": "free"}]},
    "tracks": _ROOM | {"tracks": _TRACKS, "services": [_BRANCHED]},
}
_VALVE = {"id": "valve", "regions": [{"min": [300, 300, 100], "max": [700, 500, 200]}]}
_VALVE_BY_A_TANK = _ROOM | {
    "obstacles": [{"id": "tank", "shape": "cylinder", "from": [500, 400, 0], "to": [500, 400, 300], "diameter": 100}],
    "services": [
        {
            "id": "pipe",
            "domain": "free",
            "size": "DN25",
            "nodes": [*_NODES, _VALVE],
            "links": [{"from": "a", "to": "valve"}, {"from": "valve", "to": "b"}],
        }
    ],
}


def _route(router: str) -> None:
    if router in ("tracks", "branches", "hard pipes"):
        tracks.warm_up()
    request = Request.of(Project.from_data(_PROJECTS[router]), None, "auto", False, None, 0)
    solve(request, Clock(), lambda *_: None)
    World(request.project, [request.project.services[0].pipe()]).clash_spots(NO_BODY, np.zeros(0))  # as in a clash
    if router == "plain":
        _search_nearby(request.project)
    if router == "flow":
        solve(replace(request, method="flow-decomposition"), Clock(), lambda *_: None)


def _search_nearby(project: Project) -> None:
    """A pipe that is alone never needs to."""
    (service,) = project.services
    world = World(project, [service.pipe()])
    finder, penalties = (
        LatticeFinder(SearchContext(world, Effort()), Walls(world), service),
        world.barrier_penalties(service),
    )
    finder.find(SearchRequest(penalties, persistence="local", near=[finder.leads]))


def _plan_valves() -> None:
    """Among obstacles, even a plan asks how much room a valve has."""
    regions.warm_up()
    solve(Request.of(Project.from_data(_VALVE_BY_A_TANK), None, "auto", True, None, 0), Clock(), lambda *_: None)


JOBS: dict[str, Callable[[], None]] = {
    "checker": checking.warm_up,
    **{router: partial(_route, router) for router in _PROJECTS},
    "networks": networks.warm_up,
    "regions": _plan_valves,
}
