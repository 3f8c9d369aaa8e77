"""A service's tree of links as rows that can be dragged onto each other."""

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QRect, Qt, Signal
from PySide6.QtGui import QDrag, QDropEvent, QKeyEvent, QPainter
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from pipedesk.app.text import flow, one_line, size_name, tooltip
from pipedesk.app.theme import Theme
from pipedesk.app.tools.keys import DELETE_KEYS
from pipedesk.editing.flows import sources_of, total_flow
from pipedesk.editing.link_tree import branches, hanging_links, waypoints_of
from pipedesk.model import Link, Node, Service

_NODES = Qt.ItemDataRole.UserRole
_FEWEST_ROWS, _MOST_ROWS = 3, 9


class LinkView(QTreeWidget):
    """A row is a node, or else a link to several nodes, whose tree the router picks."""

    dropped = Signal(list, list)
    """The ids of the dragged nodes, and those of the row that they were dropped on."""
    delete_pressed = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.rows: dict[str, QTreeWidgetItem] = {}
        self.setAccessibleName("Tree of links")
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setIndentation(14)
        self.setRootIsDecorated(False)
        self.setItemsExpandable(False)
        self.setSelectionMode(self.SelectionMode.ExtendedSelection)
        self.setDragDropMode(self.DragDropMode.DragDrop)
        self.setDragDropOverwriteMode(True)  # a drop is always onto a row, and never between two
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)

    @property
    def nodes(self) -> list[str]:
        """The selected ones. A link's row stands for all that it feeds."""
        return list(dict.fromkeys(node for row in self.selectedItems() for node in row.data(0, _NODES)))

    def show_tree(self, service: Service, selected: list[str]) -> None:
        scrolled = self.verticalScrollBar().value() if selected else 0
        self.clear()
        self.rows = {}
        tree, links = branches(service), hanging_links(service)
        sources, waypoints = set(sources_of(service)), {node.id for node in waypoints_of(service)}
        for name, (node, parent, link) in tree.items():
            size = _size(service, link) if link and len(link.targets) == 1 else ""
            size = _flow(service, node, name in sources) or size
            is_loose = parent is None and node is not service.nodes[0]
            icon, role = (
                ("link-variant-off", "Not joined to the first node") if is_loose else _role(node, name in waypoints)
            )
            self.rows[name] = self._row(name, size, icon, f"{name}\n{role}", [name])
        for link in links:
            above = self.rows[link.start]
            if len(link.targets) > 1:
                why = "One link to several nodes. The router picks where it branches."
                shared = self._row("Best tree to", _size(service, link), "family-tree", why, list(link.targets))
                above.addChild(shared)
                above = shared
            above.addChildren([self.rows[target] for target in link.targets])
        self.addTopLevelItems([self.rows[name] for name, branch in tree.items() if branch.parent is None])
        self.expandAll()
        for name in set(selected) & set(self.rows):
            self.rows[name].setSelected(True)
        count = len(tree) + sum(len(link.targets) > 1 for link in links)
        self.setFixedHeight(min(max(count, _FEWEST_ROWS), _MOST_ROWS) * self.sizeHintForRow(0) + 6)
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)

    def drawBranches(self, painter: QPainter, rect: QRect, index: QModelIndex | QPersistentModelIndex) -> None:
        """Nothing folds, so there are no arrows."""

    def startDrag(self, actions: Qt.DropAction) -> None:
        """With no picture of the dragged rows, which would hide the row that they are over."""
        drag = QDrag(self)
        drag.setMimeData(self.mimeData(self.selectedItems()))
        drag.exec(Qt.DropAction.CopyAction)

    def dropEvent(self, event: QDropEvent) -> None:
        """The rows stay as they are: they are made again from the changed service."""
        event.ignore()
        self.setState(self.State.NoState)
        if event.source() is self and (row := self.itemAt(event.position().toPoint())):
            self.dropped.emit(self.nodes, row.data(0, _NODES))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and _is_delete(event):
            event.accept()  # or the window would delete the whole service
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if _is_delete(event):
            self.delete_pressed.emit()
        else:
            super().keyPressEvent(event)

    def _row(self, text: str, size: str, icon: str, explained: str, nodes: list[str]) -> QTreeWidgetItem:
        row = QTreeWidgetItem([one_line(text), size])
        row.setIcon(0, self._theme.icon(icon))
        row.setToolTip(0, tooltip(explained))
        row.setData(0, _NODES, nodes)
        return row


def _is_delete(event: QKeyEvent) -> bool:
    return event.key() in DELETE_KEYS


def _role(node: Node, is_waypoint: bool) -> tuple[str, str]:
    """Its icon, and what it is."""
    if node.nozzle:
        return "ray-start-arrow", f"At the nozzle {node.nozzle}"
    if is_waypoint:
        return "map-marker-outline", "A waypoint, which the pipe passes through"
    if node.at:
        return "circle-medium", "A terminal at a fixed point, with no nozzle"
    if node.regions:
        return "valve", "A valve, which the router places in one of its regions"
    return "source-branch", "A branch point, which the router places"


def _flow(service: Service, node: Node, is_source: bool) -> str:
    if service.sizing and node is service.nodes[0]:
        return flow(total_flow(service))
    return "" if not (service.sizing and is_source) else flow(node.flow) if node.flow else "no flow"


def _size(service: Service, link: Link) -> str:
    if (diameter := link.outside_diameter or (None if service.sizing else service.outside_diameter)) is None:
        return "by flow"
    return size_name(diameter, service)
