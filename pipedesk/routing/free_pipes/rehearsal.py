"""Compiles the kernels of this package, without those of a planner."""

from contextlib import suppress

from pipedesk.model import Project, Route
from pipedesk.routing.free_pipes.finder import FreeFinder
from pipedesk.routing.free_pipes.legs import axes_between
from pipedesk.routing.plan.free.plan import FreePlan
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.search.finder import Effort, Unroutable
from pipedesk.routing.world.world import World

_ENDS = {"a": [200, 100, 100], "b": [700, 700, 200]}
_NODES = [{"id": "a", "at": _ENDS["a"], "direction": [1, 0, 0]}, {"id": "b", "at": _ENDS["b"]}]
_WALL = {"id": "wall", "shape": "box", "min": [0, 400, 0], "max": [900, 410, 300]}
_ROOM = {
    "space": {"min": [0, 0, 0], "max": [900, 900, 300]},
    "obstacles": [{"id": "block", "shape": "box", "min": [0, 0, 0], "max": [200, 200, 300]}],
    "services": [{"id": "pipe", "domain": "free", "diameter": 30, "nodes": _NODES}],
}
_RUN = {"from": "a", "to": "b", "diameter": 30, "bend_radius": 45, "points": list(_ENDS.values())}


def warm_up() -> None:
    _lay(Project.from_data(_ROOM))
    with suppress(Unroutable):  # the widest searches are only made for a pipe that is stuck
        _lay(Project.from_data(_ROOM | {"obstacles": [_WALL]}))
    axes_between((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))  # only rectilinear services call it


def _lay(project: Project) -> None:
    plan = Route.from_data({"id": "pipe", "nodes": _ENDS, "runs": [_RUN]})
    service = project.services[0]
    world = World(project, [service.pipe()])
    finder = FreeFinder(SearchContext(world, Effort()), service, FreePlan(plan, 0.0), [service.pipe()])
    world.set_body(finder.owner, finder.alone(world.barrier_penalties(service), may_borrow=False).body)
