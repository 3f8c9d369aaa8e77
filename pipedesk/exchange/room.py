"""A room for what was imported."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pipedesk.editing.reach import outermost
from pipedesk.exchange.units import MODEL
from pipedesk.exchange.wording import counted, listed
from pipedesk.model import Costs, MeshObstacle, Obstacle, Point, Project, Volume
from pipedesk.model.project import MOST_GRID_LINES, MOST_GRID_NODES

_MARGIN = 1000.0
"""mm. Room for pipes to pass round what is there."""
_BUILDING = (4000.0, 4000.0, 2000.0)
"""mm. Obstacles that span this much are a building or a hull, with the pipes inside. They get no margin."""
_ROUNDING = 100.0
_PITCHES = [digit * 10.0**power for power in range(2, 11) for digit in (1, 2, 5)]


class _Mark(NamedTuple):
    """An outermost point of a thing."""

    kind: str
    name: str
    at: Point


def empty_project(name: str = "") -> Project:
    """A bare room, with weights under which zones have an effect."""
    project = Project(space=Volume(min=(0, 0, 0), max=(12000, 8000, 4000)), costs=Costs(preference=-0.3))
    return project.replace(name=name) if name else project


def with_room_fitted(project: Project) -> Project:
    """The room goes round all that the project holds."""
    marks = _marks_of(project)
    return _with_room(project, *_with_margin(marks)) if marks else project


def with_room_grown(project: Project, before: Project) -> Project:
    """The room grows to hold what has come in or moved since `before`. What stuck out of it then still does.

    A room that holds nothing of the project is moved instead: grown, it might stretch across a whole map grid.
    """
    marks, room = _marks_of(project), project.space
    if not (new := marks - _marks_of(before)):
        return project
    low, high = _with_margin(marks)
    if (low > room.max).any() or (high < room.min).any():
        return _with_room(project, low, high)
    places, (low, high) = np.array([mark.at for mark in new]), _with_margin(new)
    low = np.where(places.min(axis=0) < room.min, low, room.min)
    high = np.where(places.max(axis=0) > room.max, high, room.max)
    return project if (tuple(low), tuple(high)) == (room.min, room.max) else _with_room(project, low, high)


def with_grid_for_room(project: Project) -> Project:
    """A grid too fine for so large a room is made coarser."""
    return _with_room(project, project.space.min, project.space.max)


def remarks_on_room(project: Project, before: Project | None) -> list[str]:
    """What the user would not expect of the meshes that have come in or changed since `before`."""
    old = {each.id: each for each in before.obstacles} if before else {}
    meshes = (each for each in project.obstacles if isinstance(each, MeshObstacle))
    new = [each for each in meshes if not _is_same_shape(each, old.get(each.id))]
    remarks = []
    if hulls := [each.id for each in new if each.hollow is None and each.mesh.closed and project.is_hollow(each)]:
        remarks.append(f"Closed, but taken as a hull with pipes inside: {listed(hulls, 5)}.")
    if outside := sum(not holds(project.space, outermost(each)) for each in new):
        remarks.append(f"Partly or wholly outside the room: {counted(outside, 'obstacle')}. Pipes stay inside it.")
    return remarks


def holds(room: Volume, points: ArrayLike) -> bool:
    """To within a millimetre."""
    return bool((np.subtract(points, room.min) > -1).all() and (np.subtract(points, room.max) < 1).all())


def is_within_reach(room: Volume, points: ArrayLike) -> bool:
    """Whether the room could grow to hold them, and still be of a size to route in."""
    span = np.ptp(np.vstack([room.min, room.max, np.reshape(points, (-1, 3))]), axis=0).max()
    return bool(span <= max(MODEL.possible[1], 2 * max(room.size)))


def _is_same_shape(mesh: MeshObstacle, other: Obstacle | None) -> bool:
    shape = mesh.mesh, mesh.scale, mesh.rotation
    return isinstance(other, MeshObstacle) and shape == (other.mesh, other.scale, other.rotation)


def _with_room(project: Project, low: ArrayLike, high: ArrayLike) -> Project:
    space = Volume.from_data({"min": np.asarray(low).tolist(), "max": np.asarray(high).tolist()})
    finest = max(
        math.cbrt(math.prod(space.size)) / math.cbrt(MOST_GRID_NODES / 4), 2 * max(space.size) / MOST_GRID_LINES
    )
    if project.grid.pitch >= finest:
        return project.replace(space=space)
    return project.replace(space=space, grid=project.grid.replace(pitch=next(x for x in _PITCHES if x >= finest)))


def _with_margin(marks: Collection[_Mark]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The lowest and the highest corner of a room round them."""
    places = np.array([mark.at for mark in marks])
    corners = [mark.at for mark in marks if mark.kind == "obstacle"]
    is_building = corners and (np.ptp(corners, axis=0) >= np.maximum(_BUILDING, np.ptp(places, axis=0) - 1)).all()
    margin = 0.0 if is_building else _MARGIN
    low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
    return np.floor(low / _ROUNDING) * _ROUNDING, np.ceil(high / _ROUNDING) * _ROUNDING


def _marks_of(project: Project) -> set[_Mark]:
    return {
        _Mark(kind, name, (round(x, 1), round(y, 1), round(z, 1)))
        for kind, name, points in _extents(project)
        for x, y, z in np.reshape(points, (-1, 3)).tolist()
    }


def _extents(project: Project) -> Iterator[tuple[str, str, ArrayLike]]:
    """The kind and id of each thing, with points that a room has to hold to hold it."""
    tracks = project.tracks
    yield from (("obstacle", each.id, outermost(each)) for each in project.obstacles)
    yield from (("nozzle", each.id, each.at) for each in project.nozzles)
    yield from (("hole", each.id, (each.min, each.max)) for each in project.holes)
    yield from (("zone", each.id, (each.min, each.max)) for each in project.zones)
    yield from (("track node", name, at) for name, at in tracks.positions.items())
    for edge in filter(tracks.length, tracks.edges):
        reach = np.abs(tracks.frame(edge).T) @ (0, edge.width / 2, edge.height / 2)
        for end in edge.start, edge.end:  # by its nodes, since a track that is split gets other ids
            yield "track", end, np.add(tracks.positions[end], [-reach, reach])
    for service in project.services:
        yield "service", service.id, [terminal.at for terminal in project.terminals(service).values()]
        yield "service", service.id, [(box.min, box.max) for node in service.nodes for box in node.regions or ()]
    yield from (("route", route.id, run.points) for route in project.routes for run in route.runs)
