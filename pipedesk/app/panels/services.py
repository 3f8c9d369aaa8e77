"""The services table. `editors.sheet` makes it editable."""

from collections.abc import Mapping
from functools import lru_cache

from pipedesk.app.layout import ServiceLayout, Standing
from pipedesk.app.panels.dock import Dock
from pipedesk.app.panels.filtered import Filtered
from pipedesk.app.panels.sheet_view import SheetView
from pipedesk.app.panels.table import Cell, Column
from pipedesk.app.review import Review
from pipedesk.app.selection import Selection
from pipedesk.app.text import amount, size_name
from pipedesk.app.theme import Theme
from pipedesk.editing.properties.services import DOMAIN
from pipedesk.editing.units import format_length
from pipedesk.model import Service

_LENGTHS = {
    "Insulation": "insulation",
    "Clearance": "clearance",
    "Bend radius": "bend_radius",
    "Min. straight": "min_straight",
}
_Row = tuple[ServiceLayout, tuple[Cell, ...]]
_INKS = {Standing.ROUTED: "good", Standing.BROKEN: "bad", Standing.UNROUTED: "warning", Standing.STALE: "warning"}
COLUMNS = (
    Column("Service", is_editable=True),
    Column("System", is_editable=True),
    Column("Size", is_number=True, is_editable=True),
    Column("Status", shrinks=True),
    Column("Cost", is_number=True, on_right=True),
    Column("Runs in", is_editable=True),
    *(Column(title, is_number=True, on_right=True, is_editable=True) for title in _LENGTHS),
    Column("From"),
    Column("To"),
)


class ServicesPanel(Dock):
    def __init__(self, review: Review, selection: Selection, theme: Theme) -> None:
        self.table = SheetView("service", COLUMNS, selection)
        self.frame = Filtered(self.table, "Filter by any words", theme)
        super().__init__("Services", self.frame)
        self._review, self._theme, self._unit = review, theme, "mm"
        self._rows: dict[str, _Row] = {}
        self._colours: Mapping[str, str] = {}
        self._sound = 0
        review.steadied.connect(self._show)
        review.changed.connect(self._show_edits)
        theme.changed.connect(lambda: self.show_in(self._unit))
        self.frame.filter.textChanged.connect(self._filter)
        self._show()

    def show_in(self, unit: str) -> None:
        self._unit, self._rows = unit, {}
        self._show()

    def colour_as(self, colours: Mapping[str, str]) -> None:
        """By service, in place of their own."""
        if colours != self._colours:
            self._colours = colours
            self._show()

    def _filter(self, text: str) -> None:
        self.table.filter(text)
        self._count()

    def _show(self) -> None:
        self._sound = self._review.layout.sound
        self._show_rows({name: (each, self._row(each)) for name, each in self._review.layout.services.items()})

    def _show_edits(self) -> None:
        """What was typed into a cell shows at once. Only the statuses wait for the checker."""
        rows, is_edited = dict(self._rows), False
        for name, each in self._review.layout.services.items():
            if name in rows and rows[name][0].service is not each.service:
                rows[name], is_edited = (each, self._row(each)), True
        if is_edited:
            self._show_rows(rows)

    def _show_rows(self, rows: dict[str, _Row]) -> None:
        self._rows = rows
        self.table.show_rows({name: cells for name, (_, cells) in rows.items()})
        self._count()

    def _count(self) -> None:
        total, shown = len(self._rows), self.table.model().rowCount()
        routed = f"{self._sound} of {total} routed"
        self.remark("" if not total else routed if shown == total else f"{routed}  ·  {shown} shown")
        empty = "No service has those words." if total else "No services yet.\nPress S, and click two nozzles."
        self.frame.show_empty("" if shown else empty)

    def _row(self, each: ServiceLayout) -> tuple[Cell, ...]:
        service = each.service
        was, cells = self._rows.get(service.id, (None, ()))
        colour = self._colours.get(service.id) or self._theme.pipe(each.colour)
        if was is each and cells[0].swatch == colour:
            return cells
        if was is None or was.service is not service:
            cells = self._given(service)
        return Cell(service.id, swatch=colour, tip=service.id), *cells[1:3], *self._found(each), *cells[5:]

    def _given(self, service: Service) -> tuple[Cell, ...]:
        """A row that has only what the service itself says."""
        muted, blank = self._theme.muted, Cell("")
        own = None if service.sizing else service.outside_diameter
        first, *others = [node.nozzle or node.id for node in service.nodes if node.is_terminal] or [""]
        return (
            blank,
            Cell(service.system or "", tip=service.system or ""),
            _size(service, [link.outside_diameter or own for link in service.links] or [own]),
            *(blank, blank),
            Cell(DOMAIN.text(service, self._unit)),
            *(_length(getattr(service, key), self._unit, muted) for key in _LENGTHS.values()),
            *(Cell(ends, colour=muted, tip=ends) for ends in (first, ", ".join(others))),
        )

    def _found(self, each: ServiceLayout) -> tuple[Cell, Cell]:
        status, cost = each.status, "" if each.cost is None else amount(each.cost)
        colour = getattr(self._theme, _INKS.get(each.standing, "muted"))
        return Cell(status, colour=colour, tip=each.remark or status), Cell(cost, each.cost, tip=cost)


@lru_cache(maxsize=1024)
def _length(length: float | None, unit: str, muted: str) -> Cell:
    return Cell("Standard", colour=muted) if length is None else Cell(format_length(length, unit), length)


def _size(service: Service, diameters: list[float | None]) -> Cell:
    """The largest, where its links differ."""
    given = sorted({diameter for diameter in diameters if diameter}, reverse=True)
    names = [size_name(each, service) for each in given]
    if None in diameters:
        return Cell("By flow", tip=", ".join(["By flow", *names]))
    return Cell("≤" * (len(names) > 1) + names[0], given[0], tip=", ".join(names))
