"""The service that a line of a list makes, or revises."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pipedesk.editing.lists import updated
from pipedesk.exchange.tables.branching import Make, Stretch, is_tree, teed
from pipedesk.exchange.tables.ends import SAME_PLACE
from pipedesk.exchange.tables.pipe_size import PipeSize
from pipedesk.model import InputError, Link, Node, Point, Project, Service


@dataclass(frozen=True)
class ListedLine:
    id: str
    keys: Mapping[str, object]
    """Of the service, for the columns that the list has. None brings back the default."""
    main: Make
    """Of its first row."""
    gives_size: bool
    gives_insulation: bool
    nodes: Mapping[str, Node]
    places: Mapping[str, Point]
    """Of its ends."""
    stretches: Sequence[Stretch]

    @property
    def is_uniform(self) -> bool:
        return all(each.make == self.main for each in self.stretches)

    @property
    def makes(self) -> dict[str, Make]:
        """Each end is of the largest row that names it."""
        return {x: max((y.make for y in self.stretches if x in y[:2]), key=lambda y: y.diameter) for x in self.places}


def service_of(project: Project, line: ListedLine, old: Service | None) -> tuple[Service, list[str]]:
    """What was added to the old one in the window stays, as far as it can. The notes tell of what could not."""
    keys = dict(line.keys)
    if line.gives_size and not (old and _is_same(PipeSize.of(old), line.main.size)):
        keys |= line.main.size.keys | {"sizing": None}
    if line.gives_insulation:
        keys["insulation"] = line.main.insulation or None
    if not old:
        given = {key: value for key, value in (keys | _tree(line)).items() if value is not None}
        return Service.from_data({"id": line.id, **given}), []
    is_spelled_out = line.nodes.keys() != line.places.keys() and not line.is_uniform
    heirs = None if is_spelled_out and _is_from_a_list(old) else _heirs(project, line, old)
    if heirs is not None:
        kept = updated(old, **keys, nodes=tuple(_revised(node, heirs.get(node.id)) for node in old.nodes))
        if not line.stretches or all(_agrees(line, kept, name, end) for name, end in heirs.items()):
            return old if kept == old else kept, []
        if line.is_uniform and not _is_from_a_list(old):
            return updated(kept, links=tuple(_like_its_service(link, line) for link in old.links) or None), []
    if not line.gives_size and any(link.outside_diameter for link in old.links):
        raise InputError(f"{old.id} has other ends now, and is of several sizes. Give the size of each row")
    lost = [] if _is_from_a_list(old) else [f"{old.id} has other branches now, so its valves and waypoints have gone."]
    return updated(old, **keys, **_tree(_with_settings_of(old, line))), lost


def _with_settings_of(old: Service, line: ListedLine) -> ListedLine:
    """An end that stays where it was keeps its direction, flow and track node."""
    before = {node.nozzle or node.at: node for node in old.nodes if node.is_terminal}
    nodes = dict(line.nodes)
    for name, node in line.nodes.items():
        if was := before.get(node.nozzle or node.at):
            nodes[name] = updated(_revised(was, node), id=name)
    return replace(line, nodes=nodes)


def _tree(line: ListedLine) -> dict[str, object]:
    """Where all is of one make, the router is free to choose the tree."""
    ends = tuple(line.nodes[name] for name in line.places)
    if line.is_uniform:
        return {"nodes": ends, "links": None}
    stretches, makes = list(line.stretches), line.makes
    if not (all(each.start and each.end for each in stretches) and is_tree(stretches, line.places)):
        *_, second, largest = sorted(make.diameter for make in makes.values())
        if second < largest:
            raise InputError(f"{line.id} has a branch that is larger than the line which it leaves")
        stretches = teed(line.places, makes)
    names = dict.fromkeys(name for each in stretches for name in (each.start, each.end))
    tees = (Node(id=name) for name in names if name not in line.places)
    return {"nodes": (*ends, *tees), "links": tuple(_link(each, line.main) for each in stretches)}


def _link(stretch: Stretch, main: Make) -> Link:
    size, insulation = stretch.make
    own = size.keys if size != main.size else {}
    link = Link.from_data({"from": stretch.start, "to": stretch.end})
    return updated(link, **own, insulation=None if insulation == main.insulation else insulation)


def _like_its_service(link: Link, line: ListedLine) -> Link:
    link = updated(link, size=None, diameter=None) if line.gives_size else link
    return updated(link, insulation=None) if line.gives_insulation else link


def _degrees(service: Service) -> Counter[str]:
    """A link to several nodes ends at each of them once."""
    return Counter(name for link in service.all_links for name in (link.start, *link.targets))


def _is_from_a_list(service: Service) -> bool:
    """Whether it has nothing but ends and tees."""
    degrees = _degrees(service)
    return all(not x.regions and (degrees[x.id] == 1 if x.is_terminal else degrees[x.id] > 2) for x in service.nodes)


def _heirs(project: Project, line: ListedLine, old: Service) -> dict[str, Node] | None:
    """The listed end that replaces each old one: the same, or else the nearest. None if they differ in number."""
    if not line.stretches:
        return {}
    terminals, degrees = project.terminals(old), _degrees(old)
    gaps = sorted(
        (0.0 if terminal.nozzle == name else math.dist(terminal.at, place), terminal.id, name)
        for terminal in terminals.values()
        for name, place in line.places.items()
    )
    tips = {name for name, terminal in terminals.items() if terminal.nozzle or degrees[name] == 1}
    heirs: dict[str, Node] = {}
    waiting = set(line.places)
    for gap, terminal, name in gaps:
        if terminal not in heirs and name in waiting and (terminal in tips or gap <= SAME_PLACE):
            heirs[terminal] = line.nodes[name]
            waiting.remove(name)
    # A node that is named after its nozzle would keep a wrong name, so a plain service is made anew instead.
    is_renamed = any(terminals[name].nozzle == name != node.nozzle for name, node in heirs.items())
    return None if waiting or tips - heirs.keys() or (is_renamed and _is_from_a_list(old)) else heirs


def _revised(node: Node, heir: Node | None) -> Node:
    if heir is None:
        return node
    direction = heir.direction or (node.direction if node.nozzle == heir.nozzle else None)
    return updated(node, at=heir.at, nozzle=heir.nozzle, direction=direction)


def _agrees(line: ListedLine, service: Service, node: str, end: Node) -> bool:
    """Whether the pipe at a node is what the list has for that end."""
    links = [link for link in service.all_links if node in (link.start, *link.targets)]
    sizes = (PipeSize.of(link if link.outside_diameter else service) for link in links)
    size = max(sizes, key=lambda each: each.diameter, default=PipeSize(0.0))
    insulations = {service.insulation if link.insulation is None else link.insulation for link in links}
    make = line.makes[end.id]
    is_same_size = not line.gives_size or _is_same(size, make.size)
    return is_same_size and (not line.gives_insulation or make.insulation in insulations)


def _is_same(old: PipeSize, listed: PipeSize) -> bool:
    """A list that gives only the outside diameter does not take a nominal size away."""
    return old.diameter == listed.diameter and listed.nominal in (None, old.nominal)
