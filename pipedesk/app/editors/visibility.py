"""Hide, isolate and show. They change what is seen, and are neither saved nor undone."""

from collections.abc import Collection
from functools import partial

from PySide6.QtWidgets import QToolButton

from pipedesk.app.parts import Parts
from pipedesk.editing.attachments import with_attached
from pipedesk.editing.items import Item, ids_of, items_of, renames


class Visibility:
    def __init__(self, parts: Parts) -> None:
        self._document, self._selection, self._scene = parts.document, parts.selection, parts.view.scene
        self._project = parts.document.project
        add = partial(parts.registry.add, menu="View/hide", when=lambda: parts.selection.items)
        self.hide = add(
            "&Hide",
            lambda: self.set_shown(parts.selection.items, False),
            icon="eye-off-outline",
            keys="Ctrl+H; Shift+H",
        )
        self.isolate = add("Is&olate", self._isolate, icon="select-search", keys="I")
        self.show_all = add(
            "Show A&ll",
            lambda: self._scene.set_hidden(()),
            icon="eye-outline",
            keys="Ctrl+Shift+H",
            when=lambda: self._scene.hidden,
        )
        self.reminder = QToolButton()
        self.reminder.setStyleSheet("padding: 1px 6px; text-decoration: underline;")
        self.reminder.clicked.connect(self.show_all.trigger)
        parts.registry.add_status(self.reminder)
        parts.registry.watch(self._scene.hidden_changed)
        self._scene.hidden_changed.connect(self._remind)
        parts.document.changed.connect(self._follow)
        self._remind()

    def set_shown(self, items: Collection[Item], shown: bool) -> None:
        """What is hidden leaves the selection, so that no key changes it unseen."""
        project = self._document.project
        if shown:
            self._scene.set_hidden(self._scene.hidden.difference(with_attached(project, items)))
            return
        hidden = {*self._scene.hidden, *with_attached(project, items)}
        left = (edge for edge in project.tracks.edges if Item("track", edge.id) not in hidden)
        hidden -= {Item("track_node", end) for edge in left for end in (edge.start, edge.end)} - set(items)
        self._selection.set(item for item in self._selection.items if item not in hidden)
        self._scene.set_hidden(hidden)

    def _isolate(self) -> None:
        """A service keeps the equipment that it joins. Asked again, it shows all."""
        project, items = self._document.project, self._selection.items
        services = [project.service_by_id[name] for name in ids_of(items, "service")]
        ends = [end for service in services for end in project.terminals(service).values()]
        kept = {*with_attached(project, items, shared_holes=True)}
        kept |= {Item("nozzle", end.nozzle) for end in ends if end.nozzle}
        kept |= {Item("obstacle", end.on) for end in ends if end.on}
        others = items_of(project).keys() - kept
        self._scene.set_hidden(() if others == self._scene.hidden else others)

    def _follow(self) -> None:
        """A hidden thing stays so under a new name, and a new thing is never hidden for the name that it has."""
        before, self._project = self._project, self._document.project
        if hidden := self._scene.hidden:
            heirs = renames(before, self._project)
            self._scene.set_hidden({heirs.get(item, item) for item in hidden} & items_of(self._project).keys())

    def _remind(self) -> None:
        self.reminder.setText(f"Show {len(self._scene.hidden):,} hidden")
        self.reminder.setVisible(bool(self._scene.hidden))
