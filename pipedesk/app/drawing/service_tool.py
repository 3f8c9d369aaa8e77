"""Service: nozzle after nozzle. The second click makes the service, and each one after that adds a branch."""

from collections.abc import Iterator, Mapping, Sequence

from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QCompleter, QWidget

from pipedesk.app.drawing.bench import Bench
from pipedesk.app.drawing.drawing_tool import DrawingTool
from pipedesk.app.drawing.markers import caption, owner_name
from pipedesk.app.drawing.nozzle_tool import ROOM_TO_TURN, surface_aim, with_nozzle_at
from pipedesk.app.drawing.preview import Dot, Lines, Shape
from pipedesk.app.drawing.size_box import SizeBox
from pipedesk.app.drawing.sketches import arrow, measured_line, service_tree
from pipedesk.app.drawing.tool_strip import choices
from pipedesk.app.fields import Field
from pipedesk.app.text import flow
from pipedesk.editing import new_services
from pipedesk.editing.flows import WATER_IN_STEEL, sources_of, with_flows
from pipedesk.editing.items import Item
from pipedesk.editing.new_services import End, service_at, with_service_changed
from pipedesk.editing.new_things import with_room_for
from pipedesk.editing.properties.forms import FLOW
from pipedesk.editing.snapping import Aim, Snap
from pipedesk.model import InputError, Project, Service

_DOMAINS = {"Automatic": "", "In tracks": "tracks", "In open space": "grid", "At any angle": "free"}


class ServiceTool(DrawingTool):
    keeps_selection = True

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._service: str | None = None
        """The id of the one that further clicks add to."""
        self.size = SizeBox()
        self.size.activated.connect(lambda: self._restyle(**self._size_keys(self.service)))
        self._flow: float | None = None
        """The last that was typed. Each new end of a service that is sized by flow gets it."""
        self.size.setCurrentIndex(self.size.findData("DN50"))
        self.domain = choices(_DOMAINS, self._restyle)
        self.domain.setToolTip("Automatic sends it through the tracks wherever they can carry it")
        self.system: Field[str] = Field(
            bench.parts.theme, str.strip, str, lambda name: self._restyle(system=name or None)
        )
        self.system.setPlaceholderText("None")
        self._is_domain_open = False
        """Whether the service in hand was made here, so that an automatic domain may still change."""

    @property
    def service(self) -> Service | None:
        return self.bench.project.service_by_id.get(self._service or "")

    @property
    def is_under_way(self) -> bool:
        return bool(self.clicks or self.service)

    def options(self) -> Mapping[str, QWidget]:
        return {"Size": self.size, "System": self.system, "Runs in": self.domain}

    def begin(self) -> None:
        systems = sorted({service.system for service in self.bench.project.services if service.system})
        self.system.setCompleter(QCompleter(systems, self.system))
        super().begin()

    def carry_on(self, service: Service) -> None:
        """The next click adds a branch to this one."""
        self._service, self._is_domain_open = service.id, False
        if service.sizing:
            self.size.setCurrentIndex(self.size.findData(""))
        elif size := service.nominal_size:
            self.size.setCurrentIndex(self.size.findData(size.name))
        self.system.set_value(service.system)
        self.bench.parts.selection.set([Item("service", service.id)])
        self.refresh()

    def asks(self) -> tuple[str, str]:
        if (service := self.service) and service.sizing:
            return f"Type the flow of the last terminal, or click another  ·  Enter finishes {service.id}", "Flow"
        if service:
            return f"Enter finishes {service.id}, or click another nozzle to branch to it  ·  F5 routes", ""
        if self.clicks:
            return "Click the nozzle that it goes to, or a face to put one there  ·  Esc starts again", ""
        return "Service: click its first nozzle, or a face to put one there  ·  Esc ends the tool", ""

    def example(self) -> str:
        return flow(self._flow) if self._flow else "m³/h, l/s or l/min"

    def enter(self, text: str) -> None:
        if service := self.service:
            typed = FLOW.parse(text, "")
            given = with_flows(service, sources_of(service)[-1:], typed)
            self.bench.edit("Change Flow", lambda old: with_service_changed(old, given))
            self._flow = typed

    def aim(self) -> Aim:
        return surface_aim(self.bench, "node")

    def caption(self, pointer: Snap) -> str:
        if owner := self._owner(pointer):
            return f"{caption(pointer)}, of {owner.id}" if self.is_under_way else f"Add a branch to {owner.id}"
        if _needs_nozzle(pointer) and pointer.owner:
            return f"New nozzle on {owner_name(pointer)}"
        return "Open end" if pointer.kind == "grid" else ""

    def shapes(self, points: Sequence[Snap]) -> Iterator[Shape]:
        bench, service = self.bench, self.service
        used = {node.nozzle for each in bench.project.services for node in each.nodes}
        yield from (Dot(each.at, bench.parts.theme.good, 4.5) for each in bench.project.nozzles if each.id not in used)
        if service:
            yield from service_tree(bench.project, service)
            if points:
                nearest = new_services.nearest_node(bench.project, service, points[-1].at)
                yield Lines([nearest[1], points[-1].at], bench.parts.theme.muted, 1, dashed=True)
        elif len(points) == 2:
            yield from measured_line(bench, points[0].at, points[1].at, 1.5)
        for snap in points:
            if _needs_nozzle(snap) and snap.normal:
                yield from arrow(bench, snap.at, snap.normal)

    def place(self, snap: Snap) -> None:
        owner = self._owner(snap)
        if owner and self.is_under_way:
            raise InputError(f"That terminal belongs to {owner.id} already. Click a free nozzle, or press Enter.")
        if owner:
            self.carry_on(owner)
        elif self.service:
            self.bench.edit("Add Branch", lambda old: self._with_branch(old, snap))
            self._say_how_it_runs()
        elif self.clicks:
            self._service = self.bench.add("Add Service", "service", lambda old: self._with_new(old, snap))
            self.clicks, self._is_domain_open = [], True
            self._say_how_it_runs()
        else:
            self.clicks.append(snap)

    def double_click(self, event: QMouseEvent) -> bool:
        if self.service:
            self.start_over()
            self.refresh()
        return True

    def start_over(self) -> None:
        super().start_over()
        self._service = None

    def follow_project(self) -> None:
        project = self.bench.project
        present = {("nozzle", name) for name in project.nozzle_by_id} | {("obstacle", e.id) for e in project.obstacles}
        owners = [snap.owner for snap in self.clicks if snap.owner and snap.owner[0] in ("nozzle", "obstacle")]
        if (self._service and not self.service) or not present.issuperset(owners):
            self.start_over()

    def _owner(self, snap: Snap) -> Service | None:
        kind, name = snap.owner or ("", "")
        if kind == "service":
            return self.bench.project.service_by_id[name]
        return service_at(self.bench.project, name) if kind == "nozzle" else None

    def _with_new(self, project: Project, snap: Snap) -> Project:
        project, first = _with_end(project, self.clicks[0])
        project, second = _with_end(project, snap)
        keys = {**self._size_keys(None), "system": self.system.value or None}
        project = new_services.with_service(project, first, second, **keys)
        return self._with_domain(project, self._with_flow(project.services[-1]))

    def _size_keys(self, service: Service | None) -> dict[str, object]:
        size = self.size.currentData() or None
        sizing = None if size else (service and service.sizing) or WATER_IN_STEEL
        return {"size": size, "diameter": None, "sizing": sizing}

    def _with_flow(self, service: Service) -> Service:
        return with_flows(service, sources_of(service)[-1:], self._flow) if service.sizing else service

    def _with_branch(self, project: Project, snap: Snap) -> Project:
        project, end = _with_end(project, snap)
        service = self._with_flow(new_services.with_branch_to(project, project.service_by_id[self._service or ""], end))
        return self._with_domain(project, service) if self._is_domain_open else with_service_changed(project, service)

    def _with_domain(self, project: Project, service: Service) -> Project:
        domain = self.domain.currentData() or ("grid" if new_services.why_not_in_tracks(project, service) else "tracks")
        return with_service_changed(project, service if domain == service.domain else service.replace(domain=domain))

    def _restyle(self, **changes: object) -> None:
        """An option that is picked while a service is in hand is for that one too."""
        if service := self.service:
            self._is_domain_open = self._is_domain_open or not changes
            keep = self._with_domain if self._is_domain_open else with_service_changed
            self.bench.parts.document.attempt("Change Service", lambda old: keep(old, service.replace(**changes)))
            self._say_how_it_runs()

    def _say_how_it_runs(self) -> None:
        project, service, strip = self.bench.project, self.service, self.bench.strip
        if service is None or service.domain == "free" or not (project.tracks.edges or service.domain == "tracks"):
            return
        why_not = new_services.why_not_in_tracks(project, service)
        if service.domain == "tracks":
            text = f"{service.id} may find no route: {why_not}." if why_not else f"{service.id} runs in the tracks."
        else:
            text = f"{service.id} runs in open space{f': {why_not}' if why_not else ''}."
        strip.say(text, is_news=not why_not)


def _needs_nozzle(snap: Snap) -> bool:
    return snap.kind in ("face", "centre")


def _with_end(project: Project, snap: Snap) -> tuple[Project, End]:
    if snap.kind == "nozzle" and snap.owner:
        return project, snap.owner[1]
    if _needs_nozzle(snap):
        project = with_nozzle_at(project, snap)
        return project, project.nozzles[-1].id
    return with_room_for(project, [snap.at], ROOM_TO_TURN), snap.at
