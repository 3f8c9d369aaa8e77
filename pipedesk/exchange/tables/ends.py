"""The ends that the rows of a line name."""

import math
import re
from collections.abc import Sequence

from pipedesk.editing.lists import updated
from pipedesk.editing.naming import free_id, next_id
from pipedesk.exchange.tables.measures import Measures
from pipedesk.exchange.tables.names import Nozzles, nozzle_name
from pipedesk.exchange.tables.notation import direction_of
from pipedesk.exchange.tables.table import Table
from pipedesk.model import InputError, Node, Point, Project

SAME_PLACE = 1.0
"""mm."""


class Ends:
    """Gathers the nodes of one line, each once."""

    def __init__(self, project: Project, nozzles: Nozzles, measures: Measures, line: str, rows: Sequence[int]) -> None:
        self._measures, table = measures, measures.table
        self._project, self._nozzles, self._table, self._line = project, nozzles, table, line
        self.nodes: dict[str, Node] = {}
        self.places: dict[str, Point] = {}
        """Of the terminals. The other nodes are branch points."""
        starts, ends = ({written_end(table, row, side).casefold() for row in rows} for side in ("from", "to"))
        self._passed_through = starts & ends

    def of(self, row: int, side: str) -> list[str]:
        """None where the cell is empty or names the line itself, as that of a branch may."""
        table = self._table
        key = side if table.has(side) else f"{side} equipment"
        name = nozzle_name(table.text(row, f"{side} equipment"), table.text(row, side))
        at, direction = self._measures.point(row, f"{side} "), table.value(row, f"{side} direction", direction_of)
        if not at and name.casefold() in ("", self._line.casefold()):
            return []
        try:
            nodes = [self._placed(name, at)] if at else self._named(name)
        except InputError as error:
            raise table.fault(row, key, str(error)) from None
        for node in nodes:
            if node.id not in self.nodes or direction:
                self.nodes[node.id] = updated(node, direction=direction) if node.is_terminal else node
            if place := self._project.nozzle_by_id[node.nozzle].at if node.nozzle else node.at:
                self.places[node.id] = place
        return [node.id for node in nodes]

    def _placed(self, name: str, at: Point) -> Node:
        """A name beside coordinates need not be a nozzle. If it is one, they have to agree."""
        if name and (nozzle := self._nozzles.find(name, exactly=True)):
            if (miss := math.dist(self._project.nozzle_by_id[nozzle].at, at)) > SAME_PLACE:
                raise InputError(f"the nozzle {nozzle} is {miss:,.0f} mm from the coordinates in this row")
            return Node(id=nozzle, nozzle=nozzle)
        if same := next((each for each, place in self.places.items() if math.dist(place, at) <= SAME_PLACE), None):
            return self.nodes[same]
        return Node(id=free_id(name, self.nodes) if name else next_id("end", self.nodes), at=at)

    def _named(self, name: str) -> list[Node]:
        if nozzle := self._nozzles.find(name):
            return [Node(id=nozzle, nozzle=nozzle)]
        if name.casefold() in self._passed_through:
            return [next((x for x in self.nodes.values() if x.id.casefold() == name.casefold()), Node(id=name))]
        if len(several := [part for part in re.split(r" *[,;&] *| and | \+ ", name) if part]) > 1:
            return [node for part in several for node in self._named(part)]
        raise InputError(self._nozzles.why_unknown(name))


def written_end(table: Table, row: int, side: str) -> str:
    name = nozzle_name(table.cell(row, f"{side} equipment"), table.cell(row, side))
    return name or " ".join(table.cell(row, f"{side} {axis}") for axis in "xyz").strip()
