"""Edits the shape of the selected service's tree: which nodes it has, and what feeds each."""

from collections.abc import Callable
from functools import partial, reduce

from PySide6.QtCore import QPoint, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QAction, QHideEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QToolBar, QVBoxLayout, QWidget

from pipedesk.app.drawing.node_tools import NodeTool
from pipedesk.app.drawing.preview import Dot, Label, Preview
from pipedesk.app.drawing.sketches import service_tree
from pipedesk.app.drawing.toolset import Toolset
from pipedesk.app.editors.link_view import LinkView
from pipedesk.app.text import PlainLabel, menu_text
from pipedesk.editing.link_tree import branches, rehung, started_at, tree_fault, with_shared_link, without_node
from pipedesk.editing.new_services import node_places, with_branch_point, with_service_changed, with_tees
from pipedesk.model import InputError, Project, Service

_ADVICE = "Drag a node onto its new feeder."


class LinkEditor(QWidget):
    chosen = Signal()
    """`nodes` are others."""

    def __init__(self, tools: Toolset) -> None:
        super().__init__()
        parts = tools.bench.parts
        self._parts, self._tools = parts, tools
        self.service: Service | None = None
        self._project = parts.document.project
        """The one that has `service`. The document may be a step ahead of it."""
        self.tree, self.note = LinkView(parts.theme), PlainLabel("", "muted")
        self.buttons = QToolBar(iconSize=QSize(18, 18))
        self.marks = Preview(tools.bench.canvas, parts.view.camera, parts.theme)
        add = self._add
        add("Add Terminals", "pipe", self._carry_on)
        add("Add a Waypoint", "map-marker-outline", partial(self._take, tools.waypoint))
        add("Add a Valve Region", "valve", partial(self._take, tools.valve))
        self.add_branch_point = add("Feed These from a New Branch Point", "source-branch", self._add_branch_point)
        self.share = add("Let the Router Pick the Tree to These", "family-tree", self._share)
        self.start_here = add("Start the Tree Here", "flag-outline", self._start_here)
        self.remove = add("Remove", "delete-outline", self._remove)
        self.buttons.setStyleSheet("QToolBar { border: none; padding: 0; background: transparent; spacing: 0; }")
        self.note.setWordWrap(True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        for widget in (self.buttons, self.tree, self.note):
            column.addWidget(widget)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.tree.customContextMenuRequested.connect(self._pop_up)
        self.tree.itemSelectionChanged.connect(self._show_choice)
        self.tree.delete_pressed.connect(self.remove.trigger)
        # The drag must end before its rows are thrown away.
        self.tree.dropped.connect(self.feed, Qt.ConnectionType.QueuedConnection)
        parts.toolbox.changed.connect(self._mark)

    @property
    def nodes(self) -> list[str]:
        return self.tree.nodes

    def show_service(self, project: Project, service: Service) -> None:
        """The chosen nodes stay chosen for as long as it is the same service."""
        before, self._project, self.service = self.service, project, service
        is_same = before is not None and before.id == service.id
        if before is None or not is_same or _listed(before) != _listed(service):
            with QSignalBlocker(self.tree):
                self.tree.show_tree(service, self.nodes if is_same else [])
            self._say(tree_fault(service))
        self._show_state()

    def feed(self, nodes: list[str], row: list[str]) -> None:
        """From one node by links of their own, or by the link that feeds the several nodes of `row`."""

        def fed(service: Service) -> Service:
            parent = row[0] if len(row) == 1 else branches(service)[row[0]].parent or row[0]
            moved = [node for node in nodes if node not in row]
            service = reduce(lambda each, node: rehung(each, node, parent), moved, service)
            return with_shared_link(service, [*row, *moved]) if len(row) > 1 else service

        if not set(nodes) <= set(row):
            self._change("Change Links", fed)

    def menu(self) -> QMenu:
        menu, nodes = QMenu(self), self.nodes
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.buttons.actions()[:-1])
        feeders = menu.addMenu("Feed From")
        feeders.setEnabled(self.add_branch_point.isEnabled())
        for name in (name for name in self.tree.rows if name not in nodes):
            feeders.addAction(menu_text(name), partial(self.feed, nodes, [name]))
        menu.addAction(self.remove)
        return menu

    def showEvent(self, event: QShowEvent) -> None:
        self._mark()

    def hideEvent(self, event: QHideEvent) -> None:
        self.marks.clear()

    def _add(self, text: str, icon: str, run: Callable[[], object]) -> QAction:
        action = self.buttons.addAction(self._parts.theme.icon(icon), text)
        action.triggered.connect(lambda: run())
        return action

    def _pop_up(self, at: QPoint) -> None:
        self.menu().popup(self.tree.viewport().mapToGlobal(at))

    def _show_choice(self) -> None:
        self._show_state()
        if self.service:
            self._say(tree_fault(self.service))
        self.chosen.emit()

    def _show_state(self) -> None:
        service, nodes = self.service, self.nodes
        are_fed = service is not None and bool(nodes) and service.nodes[0].id not in nodes
        self.add_branch_point.setEnabled(are_fed)
        self.share.setEnabled(are_fed and len(nodes) > 1)
        self.start_here.setEnabled(are_fed and len(nodes) == 1)
        self.remove.setEnabled(bool(nodes))
        self._mark()

    def _mark(self) -> None:
        """Points the chosen nodes out in the scene."""
        if self.isVisible() and (service := self.service) and (nodes := self.nodes) and not self._tools.in_hand:
            places, colour = node_places(self._project, service), self._parts.theme.accent
            marks = [
                mark for name in nodes for mark in (Dot(places[name], colour, 8), Label(places[name], name, colour))
            ]
            is_laid = service.id in self._parts.review.layout.routes_on_show  # its pipes show the tree
            self.marks.display([*(() if is_laid else service_tree(self._project, service)), *marks])
        else:
            self.marks.clear()

    def _say(self, fault: str) -> None:
        self.note.setText(fault or _ADVICE)
        self.note.setStyleSheet(f"color: {self._parts.theme.bad};" if fault else "")

    def _change(self, label: str, change: Callable[[Service], Service]) -> None:
        if service := self.service:
            document = self._parts.document
            try:
                changed = change(service)
                teed = with_tees(document.project, changed)
                document.change(label, lambda project: with_service_changed(project, teed))
                self.show_service(document.project, teed)
                if teed is not changed:
                    self.note.setText(f"A nozzle takes one pipe, so the pipes part at {teed.nodes[-1].id}.")
            except InputError as error:
                self._say(str(error))

    def _carry_on(self) -> None:
        if service := self.service:
            self._parts.toolbox.take(self._tools.service)
            self._tools.service.carry_on(service)
            self._tools.bench.canvas.setFocus()

    def _take(self, tool: NodeTool) -> None:
        self._parts.toolbox.take(tool)
        tool.before = self.nodes if self.add_branch_point.isEnabled() else ()
        self._tools.bench.canvas.setFocus()

    def _add_branch_point(self) -> None:
        self._change("Add Branch Point", lambda service: with_branch_point(service, self.nodes))

    def _share(self) -> None:
        self._change("Change Links", lambda service: with_shared_link(service, self.nodes))

    def _start_here(self) -> None:
        self._change("Change Links", lambda service: started_at(service, self.nodes[0]))

    def _remove(self) -> None:
        self._change("Remove Node", lambda service: reduce(without_node, self.nodes, service))


def _listed(service: Service) -> object:
    """All that the rows of its tree are made from."""
    return service.nodes, service.links, service.size, service.diameter, service.sizing is None
