"""Adds a drawing's lines to a project as tracks."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, pairwise
from pathlib import Path

import numpy as np

from pipedesk.editing.naming import next_id
from pipedesk.editing.new_tracks import JOINING, USUAL_SECTION, nearest_on_tracks, with_junction
from pipedesk.editing.units import format_length
from pipedesk.exchange.dxf_tracks.drawing import BIND_XREFS, Drawing, read_drawing
from pipedesk.exchange.dxf_tracks.joining import MOST_TRACKS, Network, Stroke, too_many
from pipedesk.exchange.imported import Imported, Options, Watch
from pipedesk.exchange.room import with_room_grown
from pipedesk.exchange.units import TRACKS, guessed_unit, is_possible, section_in, unit_name
from pipedesk.exchange.wording import counted, listed
from pipedesk.geometry.groups import Groups
from pipedesk.model import InputError, Point, Project, TrackEdge, TrackNode
from pipedesk.model.unit_names import LENGTHS
from pipedesk.model.values import FURTHEST, UNITS

Section = tuple[float, float]
"""Width and height."""

USUAL_GAP = 25.0
_OFF_AN_ARC = 300.0
"""mm that a track may stray from an arc. A fillet up to a radius of 700 mm becomes a plain corner."""


@dataclass(frozen=True)
class Choices:
    sections: Mapping[str, Section]
    """By layer, for those that are taken."""
    scale: float
    gap: float = USUAL_GAP
    """Ends this near to each other, or to a line, are joined."""
    lift: float = 0.0


def import_tracks(project: Project, path: Path, options: Options, watch: Watch) -> Imported:
    drawing = read_drawing(path, watch)
    layers = _named(drawing, options.layers) if options.layers is not None else shown_layers(drawing)
    scale = UNITS[options.units] if options.units else likely_scale(drawing, layers)
    imported = with_drawing(project, drawing, Choices({x: likely_section(drawing, x) for x in layers}, scale), watch)
    if options.units or drawing.scale:
        return imported
    guess = f"{path.name} states no unit, and was read in {unit_name(scale)}. If that is wrong, give the units."
    return Imported(imported.project, (*imported.notes, guess), imported.skipped)


def shown_layers(drawing: Drawing) -> list[str]:
    """Those with lines, unless they are switched off or frozen."""
    return [name for name, layer in drawing.layers.items() if layer.count and layer.is_shown]


def likely_scale(drawing: Drawing, layers: Sequence[str]) -> float:
    """What the file states, or else the unit in which its lines could be tracks. Raises InputError."""
    if drawing.scale:
        return drawing.scale
    if drawing.unit_doubt:
        raise InputError(f"{drawing.name}: {drawing.unit_doubt}.")
    chosen = [drawing.layers[name] for name in layers] or drawing.layers.values()
    points = [point for layer in chosen for line in layer.lines for point in line]
    points += [point for layer in chosen for curve in layer.curves for point in curve.corners(math.inf)]
    among = ("in", "ft", "mm") if drawing.is_imperial else ("mm", "m")
    try:
        return LENGTHS[guessed_unit(float(np.ptp(points, axis=0).max()), TRACKS, among)]
    except InputError as error:
        raise InputError(f"{drawing.name}: {error}.") from None


def likely_section(drawing: Drawing, layer: str) -> Section:
    """A name such as `TRAY 600x300` or `RACK 60x30cm` gives it. Raises InputError."""
    try:
        return section_in(layer) or USUAL_SECTION
    except InputError as error:
        raise InputError(f'{drawing.name}, the name of the layer "{layer}": {error}.') from None


def with_drawing(project: Project, drawing: Drawing, choices: Choices, watch: Watch) -> Imported:
    """Where the project has a track already, that one stays. Raises InputError."""
    if not choices.sections:
        raise InputError(f"No layer of {drawing.name} is chosen. Those with lines are: {_with_lines(drawing)}.")
    strokes, old = _strokes(drawing, choices), project.tracks
    size = np.ptp([point for stroke in strokes for point in stroke[:2]], axis=0)
    across = " × ".join(format_length(round(side)) for side in size)
    there = [Stroke(*old.ends(edge), None) for edge in old.edges]
    network = Network(there + strokes, max(choices.gap, 2 * JOINING), watch)
    if not network.edges or size.max() <= choices.gap:
        raise InputError(f"The lines of {drawing.name} are only {across} in all. Give other units.")
    added = {ends: layer for ends, layer in network.edges.items() if layer is not None}
    if len(added) > MOST_TRACKS:
        raise too_many()
    layers = f"{counted(len(choices.sections), 'layer')} ({listed(choices.sections)})"
    notes = [f"{counted(len(added), 'new track')} from {layers}, over {across}."]
    if not is_possible(size.max(), TRACKS):
        notes.append("That is an unlikely size for tracks, so check the units.")
    if network.gaps:
        notes.append(f"{counted(network.gaps, 'gap')} of up to {choices.gap:g} mm closed.")
    if (parts := _separate_parts(network)) > 1:
        notes.append(f"The tracks are in {parts:,} parts that do not meet.")
    if added:
        sections = dict.fromkeys("{:g} × {:g}".format(*choices.sections[layer]) for layer in added.values())
        notes.append(f"Width × height: {listed(sections, 5)} mm.")
        project = with_room_grown(_with_edges(project, network, added, choices), project)
    return Imported(project, tuple(notes), tuple(_left_out(drawing, choices, strokes)))


def _with_lines(drawing: Drawing) -> str:
    return listed([name for name, layer in drawing.layers.items() if layer.count], 30)


def _named(drawing: Drawing, names: Sequence[str]) -> list[str]:
    known = {name.casefold(): name for name, layer in drawing.layers.items() if layer.count}
    for name in names:
        if name.casefold() not in known:
            raise InputError(f'{drawing.name} has no lines on a layer "{name}". It has on: {_with_lines(drawing)}.')
    return [known[name.casefold()] for name in names]


def _strokes(drawing: Drawing, choices: Choices) -> list[Stroke]:
    def placed(point: Point) -> Point:
        x, y, z = (round(each * choices.scale, 6) for each in point)
        if not all(abs(each) < FURTHEST / 2 for each in (x, y, z)):
            raise InputError(f"{drawing.name} has a point at ({x:g}, {y:g}, {z:g}) mm, which is out of all bounds.")
        return x, y, z + choices.lift

    if sum(drawing.layers[name].count for name in choices.sections) > MOST_TRACKS:
        raise too_many()
    strokes = []
    for name in choices.sections:
        strokes += [Stroke(placed(start), placed(end), name) for start, end in drawing.layers[name].lines]
        for curve in drawing.layers[name].curves:
            corners = [placed(corner) for corner in curve.corners(_OFF_AN_ARC / choices.scale)]
            strokes += [Stroke(*ends, name, (corners[0], corners[-1])) for ends in pairwise(corners)]
    if len(strokes) > 2 * MOST_TRACKS:
        raise too_many()
    return strokes


def _with_edges(project: Project, network: Network, added: Mapping[tuple[int, int], str], choices: Choices) -> Project:
    on_old = {node for ends, layer in network.edges.items() if layer is None for node in ends}
    places = {node: _rounded(network.places[node].tolist()) for ends in added for node in ends}
    names = {}
    for node in sorted(on_old & places.keys()):
        nearest = nearest_on_tracks(project.tracks, places[node])
        project, names[node] = with_junction(project, nearest[1] if nearest else places[node])
    tracks = project.tracks
    node_ids, edge_ids = _series("J", list(tracks.positions)), _series("T", [edge.id for edge in tracks.edges])
    nodes = {node: TrackNode(id=next(node_ids), at=at) for node, at in places.items() if node not in names}
    names |= {node: each.id for node, each in nodes.items()}
    edges = [
        TrackEdge.from_data({"id": next(edge_ids), "from": names[start], "to": names[end], "width": w, "height": h})
        for (start, end), layer in added.items()
        for w, h in [choices.sections[layer]]
        if names[start] != names[end]
    ]
    return project.replace(tracks=tracks.replace(nodes=(*tracks.nodes, *nodes.values()), edges=(*tracks.edges, *edges)))


def _rounded(place: Sequence[float]) -> Point:
    x, y, z = (round(each, 3) + 0.0 for each in place)
    return x, y, z


def _series(stem: str, taken: Sequence[str]) -> Iterator[str]:
    return (f"{stem}{number}" for number in count(int(next_id(stem, taken).removeprefix(stem))))


def _separate_parts(network: Network) -> int:
    groups: Groups[int] = Groups()
    for start, end in network.edges:
        groups.join(start, end)
    return len({groups.leader(start) for start, _ in network.edges})


def _left_out(drawing: Drawing, choices: Choices, strokes: Sequence[Stroke]) -> Iterator[str]:
    if short := sum(math.dist(*stroke[:2]) <= choices.gap and not stroke.loose for stroke in strokes):
        yield f"{counted(short, 'line')} of {choices.gap:g} mm or less: the lines on either side are joined."
    for path in drawing.xrefs:
        yield f"The xref {path}: its lines are not in this file. {BIND_XREFS}"
    for name, layer in drawing.layers.items():
        for hidden, number in layer.hidden.items():
            yield f"Layer {name}: {counted(number, 'line')}, {hidden.value}."
        if layer.count and name not in choices.sections:
            yield f"Layer {name}: {counted(layer.count, 'line')}, as it is {'not chosen' if layer.is_shown else 'off'}."
        elif layer.others:
            kinds = ", ".join(f"{number:,} {kind}" for kind, number in layer.others.most_common())
            yield f"Layer {name}: {kinds}. Only lines, polylines and arcs become tracks."
