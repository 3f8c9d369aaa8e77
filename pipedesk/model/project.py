"""The project: everything that a designer has drawn, and the routes saved with it."""

import math
import operator
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, ValidationInfo, model_validator

from pipedesk.model.costs import Costs
from pipedesk.model.errors import InputError
from pipedesk.model.hollow import Rooms
from pipedesk.model.ids import require_known, unique_ids
from pipedesk.model.limits import MOST_ITEMS, MOST_SERVICES, MOST_UNPACKED, TOO_MANY_MESHES, at_most
from pipedesk.model.map_conversion import MapConversion
from pipedesk.model.results import Result, Route
from pipedesk.model.services import Service, Terminal
from pipedesk.model.surroundings import Hole, MeshObstacle, Nozzle, Obstacle, Tracks, Zone
from pipedesk.model.values import Flag, NonNegative, Point, Position, Positive, Text, Value, Volume, unit

MOST_GRID_NODES = 10**9
MOST_GRID_LINES = 10**5
"""Along one axis."""
_PARTS_ONLY = object()
"""As a context of validation: each part is checked, but not whether the parts agree."""

MOST_MISALIGNMENT = 3
"""Degrees. A larger kink is a mitre, and no longer a tolerance."""


class Grid(Value):
    pitch: Positive = 100.0
    origin: Position | None = None
    uniform: Flag = False


class Project(Value):
    """An immutable project. `replace` makes a changed copy."""

    always_written = frozenset({"format", "version"})

    format: Literal["pipedesk-project"] = "pipedesk-project"
    version: Literal[1] = 1
    name: Text = ""
    space: Volume
    map_conversion: MapConversion | None = None
    grid: Grid = Grid()
    misalignment: Annotated[NonNegative, Field(le=MOST_MISALIGNMENT)] = 0.3
    """Degrees by which a straight may miss its heading, or its terminal's direction."""
    costs: Costs = Costs()
    obstacles: Annotated[tuple[Obstacle, ...], at_most(MOST_ITEMS)] = ()
    holes: Annotated[tuple[Hole, ...], at_most(MOST_ITEMS)] = ()
    zones: Annotated[tuple[Zone, ...], at_most(MOST_ITEMS)] = ()
    nozzles: Annotated[tuple[Nozzle, ...], at_most(MOST_ITEMS)] = ()
    tracks: Tracks = Tracks()
    services: Annotated[tuple[Service, ...], at_most(MOST_SERVICES)] = ()
    routes: Annotated[tuple[Route, ...], at_most(MOST_SERVICES)] = ()

    @cached_property
    def service_by_id(self) -> Mapping[str, Service]:
        return {service.id: service for service in self.services}

    @cached_property
    def nozzle_by_id(self) -> Mapping[str, Nozzle]:
        return {nozzle.id: nozzle for nozzle in self.nozzles}

    @cached_property
    def route_by_id(self) -> Mapping[str, Route]:
        return {route.id: route for route in self.routes}

    @property
    def grid_origin(self) -> Point:
        return self.grid.origin or self.space.min

    def replace(self, **changes: object) -> Self:
        """A validated copy with some fields changed. All that stays is the very same object. Raises InputError."""
        changes = {name: tuple(new) if isinstance(new, Iterator) else new for name, new in changes.items()}
        try:
            parts = self._validated(changes)
        except ValidationError:
            return super().replace(**changes)  # refuses too, and names the place in the whole list
        project = self.from_data(self.model_copy(update=parts))
        is_same = all(getattr(project, key) is getattr(self, key) for key in ("space", "services", "nozzles"))
        if is_same and "_rooms" in vars(self):
            vars(project)["_rooms"] = self._rooms
        return project

    def _validated(self, changes: Mapping[str, Any]) -> dict[str, object]:
        """Of a list, only the items that this project lacks are looked at, unless it may be too long."""
        known = {
            name: set(map(id, old))
            for name, new in changes.items()
            if isinstance(old := vars(self).get(name), tuple) and isinstance(new, list | tuple)
            if len(new) <= max(len(old), min(MOST_SERVICES, MOST_ITEMS))
        }
        additions = {name: [each for each in changes[name] if id(each) not in ids] for name, ids in known.items()}
        checked = self.model_validate({"space": self.space, **changes, **additions}, context=_PARTS_ONLY)
        parts = {name: getattr(checked, name) for name in changes}
        for name, ids in known.items():
            old, added = getattr(self, name), iter(parts[name])
            new = tuple(each if id(each) in ids else next(added) for each in changes[name])
            parts[name] = old if len(new) == len(old) and all(map(operator.is_, new, old)) else new
        return parts

    def costs_of(self, service: Service) -> Costs:
        return service.costs.over(self.costs)

    @property
    def allowed_skew(self) -> float:
        """The misalignment that holds, in radians. A uniform grid allows none."""
        return 0.0 if self.grid.uniform else math.radians(self.misalignment)

    def terminals(self, service: Service) -> dict[str, Terminal]:
        """The service's fixed nodes by id. A node's own direction overrides its nozzle's."""
        found = {}
        for node in service.nodes:
            nozzle = self.nozzle_by_id[node.nozzle] if node.nozzle else None
            if at := nozzle.at if nozzle else node.at:
                direction = node.direction or (nozzle.direction if nozzle else None)
                found[node.id] = Terminal(
                    id=node.id,
                    at=at,
                    direction=unit(direction) if direction else None,
                    nozzle=node.nozzle,
                    on=nozzle.on if nozzle else None,
                    flow=node.flow,
                    track_node=node.track_node,
                )
        return found

    def is_hollow(self, obstacle: MeshObstacle) -> bool:
        """Whether a mesh is only a skin, as a hull is, rather than a solid.

        An open mesh always is. A closed one is if it says so, or else if it is plainly the room:
        it encloses half of the space, or a pipe has to run in it.
        """
        if not obstacle.mesh.closed:
            return True
        if obstacle.hollow is not None:
            return obstacle.hollow
        return obstacle in self._rooms

    @cached_property
    def _rooms(self) -> Rooms:
        return Rooms(self.space, (self.terminals(service).values() for service in self.services))

    def with_result(self, result: Result) -> Self:
        """This project with the result's routes saved in it. A saved route that the result left out stays."""
        if result.plan_only:
            raise InputError("A plan has no pipes to save. Route without --plan-only first.")
        self.require_services(result)
        routes = dict(self.route_by_id)
        for route in result.services:
            if route.cause != "stale":  # the designer may still mend it, so it is not thrown away
                routes[route.id] = route
        return self.replace(routes=tuple(routes[service.id] for service in self.services if service.id in routes))

    def require_services(self, result: Result) -> None:
        """Raises InputError if the result belongs to another project."""
        for route in result.services:
            require_known(route.id, self.service_by_id, "The result", "service")

    @model_validator(mode="after")
    def _refuse_parts_that_disagree(self, info: ValidationInfo) -> Self:
        if info.context is not _PARTS_ONLY:
            self._refuse_dangling_ids()
            self._refuse_too_many_meshes()
            self._refuse_pipe_that_pays()
            self._refuse_endless_grid()
        return self

    def _refuse_dangling_ids(self) -> None:
        obstacles = unique_ids(self.obstacles, "obstacles")
        nozzles = unique_ids(self.nozzles, "nozzles")
        services = unique_ids(self.services, "services")
        track_nodes = unique_ids(self.tracks.nodes, "tracks › nodes")
        unique_ids(self.tracks.edges, "tracks › edges")
        unique_ids(self.holes, "holes")
        unique_ids(self.zones, "zones")
        unique_ids(self.routes, "routes")
        for nozzle in self.nozzles:
            require_known(nozzle.on, obstacles, f'The nozzle "{nozzle.id}"', "obstacle")
        for edge in self.tracks.edges:
            for end in (edge.start, edge.end):
                require_known(end, track_nodes, f'The track "{edge.id}"', "track node")
        for service in self.services:
            for node in (node for node in service.nodes if node.nozzle or node.track_node):
                place = f'The node "{node.id}" of the service "{service.id}"'
                require_known(node.nozzle, nozzles, place, "nozzle")
                require_known(node.track_node, track_nodes, place, "track node")
        for number, route in enumerate(self.routes):
            require_known(route.id, services, f"routes[{number}]", "service")

    def _refuse_too_many_meshes(self) -> None:
        if sum(each.mesh.unpacked_size for each in self.obstacles if each.shape == "mesh") > MOST_UNPACKED:
            raise ValueError(f"obstacles: {TOO_MANY_MESHES}")

    def _refuse_pipe_that_pays(self) -> None:
        for service in (None, *self.services):  # without `costs_of`, whose copies would be most of an edit's time
            own = service.costs if service else self.costs
            length = (own if "length" in own.model_fields_set else self.costs).length
            preference = (own if "preference" in own.model_fields_set else self.costs).preference
            if preference > 0 or length + preference <= 0:
                place = f'The costs of "{service.id}"' if service else "costs"
                raise ValueError(
                    f"{place}: preference is {preference:g}. It is a discount on length: "
                    f"make it 0 or less, and more than {-length:g}"
                )

    def _refuse_endless_grid(self) -> None:
        def lines(pitch: float) -> list[float]:
            return [size / pitch + 1 for size in self.space.size]

        def too_fine(pitch: float) -> bool:
            return math.prod(lines(pitch)) > MOST_GRID_NODES or max(lines(pitch)) > MOST_GRID_LINES

        pitch = self.grid.pitch
        if too_fine(pitch) and any(service.domain == "grid" for service in self.services):
            round_pitches = (digit * 10.0**power for power in range(-9, 12) for digit in (1, 2, 5))
            raise ValueError(
                f"grid › pitch: {pitch:g} mm makes a grid of {' × '.join(f'{n:.6g}' for n in lines(pitch))} lines. "
                f"The limits are a billion nodes, and {MOST_GRID_LINES:,} lines along one axis. "
                f"Use a pitch of {next(p for p in round_pitches if not too_fine(p)):g} or more, or a smaller space"
            )
