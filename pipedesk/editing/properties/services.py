"""The properties of a service, and of each of its nodes and links."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from pipedesk.editing.frames import extent
from pipedesk.editing.lists import updated
from pipedesk.editing.new_services import node_places
from pipedesk.editing.properties import forms
from pipedesk.editing.properties.costs import cost_properties
from pipedesk.editing.properties.forms import DIRECTION, GAP
from pipedesk.editing.properties.property import Property, Section, inside, key
from pipedesk.editing.properties.sizing import FLOW, sizing_section
from pipedesk.editing.properties.surroundings import AREA, NAME, POSITION, THICKNESS, box_properties, systems_of
from pipedesk.editing.renaming import with_node_renamed
from pipedesk.model import Box, InputError, Link, Node, Point, Project, Service
from pipedesk.model.sizes import Size, default_bend_radius, is_made_in, size_named, size_with_diameter
from pipedesk.model.values import THICKEST

_NEW_REGION = 500.0
"""mm from its middle to each face."""

DOMAIN = key(
    "Runs in",
    "domain",
    forms.choice({"grid": "Open space", "tracks": "Tracks", "free": "Any angle"}),
    "In open space along the axes, inside the tracks, or at any angle.",
)
INSULATION = key("Insulation", "insulation", THICKNESS, "Its thickness round the pipe.")
CLEARANCE = key("Clearance", "clearance", THICKNESS, "The free gap round the insulation.")
BEND_RADIUS = key("Bend radius", "bend_radius", GAP, "0 draws sharp corners, and fittings of no length.", "Standard")
MIN_STRAIGHT = key("Min. straight", "min_straight", GAP, "Between two fittings, and from a terminal to the first.")
SIZE = Property(
    "Size",
    forms.pipe_size(),
    lambda pipe: pipe.size,
    lambda pipe, size: _given(pipe, size=size, diameter=pipe.diameter if _keeps_diameter(pipe, size) else None),
    'A nominal size, such as DN50 or 2".',
    "",
)
DIAMETER = Property(
    "Diameter",
    forms.length(more_than=0, at_most=THICKEST),
    lambda pipe: pipe.diameter,
    lambda pipe, diameter: _given(
        pipe, diameter=diameter, size=pipe.size if not diameter or _is_own(pipe.size, diameter) else None
    ),
    "The outside diameter, for a pipe of no nominal size, or of another series: 76.1 mm for DN65 in EN.",
    "",
)


def _keeps_diameter(pipe: Service | Link, size: str | None) -> bool:
    """A diameter that goes with one size does not go with the next, although some series may have that pair too."""
    return not size or (_is_own(size, pipe.diameter) and pipe.nominal_size in (None, size_named(size)))


def _is_own(size: str | None, diameter: float | None) -> bool:
    """Whether another series than ASME's has the pair. Of any other, what was typed last takes the place of both."""
    if not (size and diameter):
        return False
    return is_made_in(nominal := size_named(size), diameter) and size_with_diameter(diameter) != nominal


def _given(pipe: Service | Link, size: str | None, diameter: float | None) -> Service | Link:
    """A service that is given a size is no longer sized by flow, or the size would have no effect."""
    ends_sizing = {"sizing": None} if isinstance(pipe, Service) and (size or diameter) else {}
    return updated(pipe, size=size, diameter=diameter, **ends_sizing)


def system_property(project: Project) -> Property:
    return key("System", "system", replace(forms.words(systems_of(project)), control="suggestions"), blank="")


def service_sections(project: Project, service: Service, system: Property) -> list[Section]:
    made_of = service.outside_diameter, service.nominal_size, service.sizing is not None, service.domain == "free"
    return [
        Section("Service", lambda: [NAME, system, *_pipe_properties(*made_of)]),
        sizing_section(service),
        Section("Its own costs, in pipe", lambda: inside("costs", cost_properties(project.costs)), folded=True),
    ]


@lru_cache(maxsize=256)
def _pipe_properties(
    diameter: float | None, size: Size | None, follows_flow: bool, is_free: bool
) -> Sequence[Property]:
    metrics = forms.choice({"euclidean": "Straight lines", "rectilinear": "Along the axes"})
    pipe = [
        replace(SIZE, blank="By flow" if follows_flow else size.name if size else "" if diameter else "By link"),
        replace(DIAMETER, blank=diameter or ""),
        INSULATION,
        CLEARANCE,
        replace(BEND_RADIUS, blank=default_bend_radius(diameter, size) if diameter else "Standard"),
        MIN_STRAIGHT,
        DOMAIN,
    ]
    if is_free:
        pipe.append(key("Measured in", "metric", metrics, "How the length of its tree is reckoned."))
    return pipe


def link_properties(number: int) -> list[Property]:
    """Setting one spells out the link that a service has by default."""
    fill = key("Fill", "fill", AREA, "What it takes of a track's capacity.")
    own = [replace(each, blank="As the service") for each in (SIZE, DIAMETER, INSULATION, BEND_RADIUS, MIN_STRAIGHT)]

    def spelled_out(inner: Property) -> Property:
        return replace(
            inner,
            get=lambda service: inner.get(service) if service.links else None,
            put=lambda service, new: inner.put(service.replace(links=service.all_links), new),
        )

    return [spelled_out(each) for each in inside("links", [*own, replace(fill, blank="From its size")], number)]


def link_label(link: Link) -> str:
    return f"{link.start} → {', '.join(link.targets)}"


def node_properties(project: Project, service: Service, number: int) -> list[Property]:
    node = service.nodes[number]
    name = replace(
        NAME,
        get=lambda each: each.nodes[number].id,
        put=lambda each, new: with_node_renamed(each, each.nodes[number].id, new),
    )
    place = node_places(project, service)[node.id]
    kinds = forms.choice({"terminal": "Terminal", "valve": "Valve", "branch": "Branch point"})
    tip = "A terminal is fixed. The router puts a valve in one of its regions, and a branch point anywhere."
    own = [Property("Kind", kinds, _kind_of, lambda each, kind: _as_kind(each, kind, place), tip)]
    if node.is_terminal:
        own += _terminal_properties(project, node, place)
    elif node.regions:
        own += _region_properties(node.regions)
    return [name, *inside("nodes", own, number)]


def _terminal_properties(project: Project, node: Node, place: Point) -> list[Property]:
    nozzle = project.nozzle_by_id.get(node.nozzle or "")

    def joined(each: Node, name: str | None) -> Node:
        if name == each.nozzle:
            return each
        kept = None if name or not nozzle else each.direction or nozzle.direction
        return updated(each, nozzle=name, at=None if name else place, direction=kept)

    nozzles = forms.reference(list(project.nozzle_by_id), "nozzle")
    track_nodes = forms.reference(list(project.tracks.positions), "track node")
    return [
        Property("Nozzle", nozzles, lambda each: each.nozzle, joined, blank="None: a fixed point"),
        *(() if nozzle else POSITION),
        key(
            "Direction", "direction", DIRECTION, "The way that the pipe leaves.", (nozzle and nozzle.direction) or "Any"
        ),
        FLOW,
        key("Track node", "track_node", track_nodes, "Where it joins the tracks.", "Nearest point"),
    ]


def _region_properties(regions: tuple[Box, ...]) -> list[Property]:
    def added(node: Node, _: object) -> Node:
        last = regions[-1]
        beside = extent(np.add(last.centre, (last.size[0] + _NEW_REGION, 0, 0)), np.divide(last.size, 2))
        return node.replace(regions=[*regions, beside])

    def remover(number: int) -> Property:
        def removed(node: Node, _: object) -> Node:
            if len(regions) == 1:
                raise InputError("A valve needs a region. Make it a branch point to let it go anywhere.")
            return node.replace(regions=regions[:number] + regions[number + 1 :])

        return Property(f"Remove region {number + 1}", forms.BUTTON, lambda _: None, removed)

    found = []
    for number in range(len(regions)):
        box = [replace(p, label=f"Region {number + 1} {p.label.lower()}") for p in box_properties(may_be_flat=True)]
        found += [*inside("regions", box, number), remover(number)]
    return [*found, Property("Add a region", forms.BUTTON, lambda _: None, added)]


def _kind_of(node: Node) -> str:
    return "terminal" if node.is_terminal else "valve" if node.regions else "branch"


def _as_kind(node: Node, kind: str, place: Point) -> Node:
    given: dict[str, Any] = {"terminal": {"at": place}, "valve": {"regions": [extent(place, _NEW_REGION)]}}
    return node if kind == _kind_of(node) else Node.from_data({"id": node.id} | given.get(kind, {}))
