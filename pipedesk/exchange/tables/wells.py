"""Well tables. Each network becomes a service that runs at any angle and is sized by flow."""

import re
from collections import defaultdict
from collections.abc import Sequence

from pipedesk.editing.flows import WATER_IN_STEEL, sources_of
from pipedesk.editing.lists import updated
from pipedesk.editing.naming import free_id
from pipedesk.exchange.tables.measures import Measures
from pipedesk.exchange.tables.names import Names
from pipedesk.exchange.tables.revision import Tally
from pipedesk.exchange.tables.table import Table
from pipedesk.exchange.wording import listed
from pipedesk.model import Node, Project, Service

_SINK = re.compile(
    r"\b(sink|plant|works|treatment|outlet|outfall|station|collector|manifold|facility|tank|reservoir)\b", re.IGNORECASE
)
_NETWORK = "Wells"
_LEAST_FLOW, _MOST_FLOW = 0.1, 5000
"""m³/h."""


def with_wells(project: Project, measures: Measures) -> Project:
    networks: dict[str, dict[int, Node]] = defaultdict(dict)
    spellings: dict[str, str] = {}
    table = measures.table
    for row in table.rows:
        with table.attempt(row):
            network = table.name(row, "network") if table.has("network") else ""
            name, at = table.name(row, "id"), measures.point(row)
            if not at:
                raise table.fault(row, "x", f"{name} has no coordinates")
            well = updated(Node(id=name, at=at), flow=measures.flow(row, "flow"))
            if row not in table.faults:
                networks[spellings.setdefault(network.casefold(), network)][row] = well
    _doubt_absurd_flows(measures)
    services, tally = dict(project.service_by_id), Tally(table, "well")
    unread = sorted(table.faults)
    for network, wells in networks.items():
        faulty = [row for row in unread if table.cell(row, "network").casefold() in ("", network.casefold())]
        if sinks := [row for row in faulty if _may_be_sink(table, row)]:
            table.skipped |= dict.fromkeys(wells, f"row {sinks[0] + 1}, which may be its sink, has a fault")
            continue
        if faulty and len(wells) < 2:
            table.skipped |= dict.fromkeys(wells, "the other rows of its network have faults")
            continue
        with table.attempt(next(iter(wells))):
            wells = _without_repeats(table, wells)
            old = _network(project, network, [well.id for well in wells.values()])
            service = _service(table, old, network or free_id(_NETWORK, services), wells, faulty, tally)
            services[service.id] = service
    tally.close()
    return project.replace(services=tuple(services.values()))


def _doubt_absurd_flows(measures: Measures) -> None:
    """Where m³/h is only a guess. A sink's flow, which may be the sum of all, does not count."""
    table = measures.table
    rows = (row for row in table.rows if measures.is_guess(row, "flow") and not _may_be_sink(table, row))
    flows = [measures.flow(row, "flow") or 0.0 for row in rows if row not in table.faults]
    if flows and not _LEAST_FLOW <= max(flows) <= _MOST_FLOW:
        cause = f"no unit is stated, and {max(flows):,g} m³/h is unlikely for the largest well"
        table.doubts.append(f"{table.heading('flow')}: {cause}. Put the unit in the heading, as in Flow (m³/d).")


def _is_marked_as_sink(table: Table, row: int) -> bool:
    role = table.cell(row, "role")
    return bool(_SINK.search(role)) or role.casefold() in ("yes", "x", "true")


def _may_be_sink(table: Table, row: int) -> bool:
    has_flow = re.search("[1-9]", table.cell(row, "flow"))
    return _is_marked_as_sink(table, row) or table.cell(row, "id").casefold() == "sink" or not has_flow


def _without_repeats(table: Table, wells: dict[int, Node]) -> dict[int, Node]:
    firsts: dict[str, int] = {}
    for row, well in wells.items():
        if (first := firsts.setdefault(well.id.casefold(), row)) == row:
            continue
        if (well.at, well.flow) == (wells[first].at, wells[first].flow):
            table.skipped[row] = f"it repeats row {first + 1}"
        else:
            table.faults[row] = table.fault(row, "id", f"{well.id} is in row {first + 1} too, with other values")
    return {row: wells[row] for row in firsts.values()}


def _network(project: Project, name: str, wells: Sequence[str]) -> Service | None:
    """The one that the table names, or else the one of which it has the most wells. A shared sink is not enough."""
    if name:
        return project.service_by_id.get(Names(project.service_by_id).find(name) or "")
    wanted = {well.casefold() for well in wells}
    shared = {x.id: sum(node.id.casefold() in wanted for node in x.nodes[1:]) for x in project.services if x.sizing}
    return project.service_by_id[max(shared, key=shared.__getitem__)] if any(shared.values()) else None


def _sink(table: Table, wells: dict[int, Node], old: Service | None) -> int:
    """The row that is marked as the sink, or else the one without a flow."""
    if len(wells) < 2:
        raise table.fault(next(iter(wells)), "id", "a network needs a sink and at least one well")
    dry = [row for row, well in wells.items() if not well.flow]
    marked = [row for row in wells if _is_marked_as_sink(table, row)]
    for rows in (
        [row for row in marked if table.cell(row, "role").casefold() == "sink"],
        marked,
        [row for row, well in wells.items() if old and well.id.casefold() == old.nodes[0].id.casefold()],
        dry,
        [row for row in dry if _SINK.search(wells[row].id)],
        [row for row in dry if wells[row].flow is None],
        [row for row in wells if wells[row].id.casefold() == "sink"],
    ):
        if len(rows) == 1:
            return rows[0]
    if dry:
        cause = f"{listed(wells[row].id for row in dry)} all have no flow, so the sink cannot be told"
        raise table.fault(dry[1], "flow", f'{cause}. Add a column "Role", with "sink" in its row')
    raise table.fault(next(iter(wells)), "flow", "every row has a flow, so none is the sink. Add it, with no flow")


def _service(
    table: Table, old: Service | None, name: str, wells: dict[int, Node], faulty: Sequence[int], tally: Tally
) -> Service:
    """A well whose row is `faulty` stays as it was."""
    sink = _sink(table, wells, old)
    before = {node.id: node for node in old.nodes} if old else {}
    known, nodes = Names(before), {}
    for row in dict.fromkeys([sink, *wells]):
        well = updated(wells[row], flow=None) if row == sink else wells[row]
        if (was := before.get(known.find(well.id) or "")) and was.at and well.at:
            at = well.at if table.has("z") else (*well.at[:2], was.at[2])
            well = updated(was, at=at, flow=well.flow)
        nodes[well.id] = well
        tally.count([row], was, well, f"{well.id}, {'the sink' if row == sink else f'{well.flow or 0:.4g} m³/h'}")
    for row in faulty:
        if was := before.get(known.find(table.cell(row, "id")) or ""):
            nodes.setdefault(was.id, was)
    system = next(filter(None, (table.text(row, "system") for row in wells)), None)
    keys = {"system": str(system)} if system else {}
    if not old:
        table.notes.append(f"The network {name} drains to {wells[sink].id}, and is sized for water in steel pipe.")
        new = {"id": name, "domain": "free", "sizing": WATER_IN_STEEL, "nodes": tuple(nodes.values())}
        return Service.from_data(new | keys)
    gone = [each for each in sources_of(old) if each not in nodes]
    if gone:
        table.notes.append(f"No longer in the table, so taken out of {old.id}: {listed(gone)}.")
    if not gone and nodes.keys() <= before.keys() and next(iter(nodes)) == old.nodes[0].id:
        return updated(old, nodes=tuple((before | nodes).values()), **keys)
    if old.links:
        table.notes.append(f"{old.id} has other wells now, so the links that were drawn for it have gone.")
    return updated(old, nodes=tuple(nodes.values()), links=None, **keys)
