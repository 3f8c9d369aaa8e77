"""The properties of the project itself: its room, its grid and its costs."""

import numpy as np

from pipedesk.editing.items import items_of
from pipedesk.editing.new_things import with_room_for
from pipedesk.editing.outlines import bounds_of_items
from pipedesk.editing.properties import forms
from pipedesk.editing.properties.costs import cost_properties
from pipedesk.editing.properties.property import Property, Section, inside, key, per_axis
from pipedesk.editing.properties.surroundings import box_properties
from pipedesk.editing.work_plane import point
from pipedesk.model import InputError, Point, Project
from pipedesk.model.project import MOST_MISALIGNMENT

_ROOMS: dict[Point | str, str] = {
    (6000, 4000, 3000): "Pump room",
    (12000, 8000, 4000): "Plant room",
    (24000, 16000, 8000): "Engine room",
    (60000, 30000, 12000): "Process deck",
    "": "Custom",
}
_PITCHES: dict[float | str, str] = {50: "Fine", 100: "Normal", 250: "Coarse", "": "Custom"}


def project_sections(project: Project) -> list[Section]:
    name = key("Name", "name", forms.words(), blank="The file's name")
    boxed = box_properties(may_be_flat=False)
    rooms = Property(
        "Preset",
        forms.choice(_ROOMS),
        lambda room: point(room.size) if point(room.size) in _ROOMS else "",
        lambda room, size: room.replace(max=point(np.add(room.min, size))) if size else room,
    )
    enclose = Property("Grow to hold everything", forms.BUTTON, lambda _: None, lambda each, _: _enclosing(each))
    spacings = Property(
        "Preset",
        forms.choice(_PITCHES),
        lambda grid: grid.pitch if grid.pitch in _PITCHES else "",
        lambda grid, pitch: grid.replace(pitch=pitch) if pitch else grid,
    )
    lines = forms.choice({False: "Where useful", True: "None"})
    grid = [
        spacings,
        key("Pitch", "pitch", forms.EXTENT, "Pipes run on lines this far apart. Finer packs tighter, and is slower."),
        key("Extra lines", "uniform", lines, "The router can add lines through nozzles and holes, and along walls."),
        *per_axis(key("Origin", "origin", forms.COORDINATE, "A point of the grid.", project.space.min)),
    ]
    skew = forms.number("°", at_least=0, at_most=MOST_MISALIGNMENT)
    misalignment = key("Misalignment", "misalignment", skew, "How far a straight may be skewed, to save a jog.")
    turning = key("Turning room", "turning_room", forms.GAP, "How far round a junction a pipe may leave its track.")
    return [
        Section("Project", lambda: [name]),
        Section("Room", lambda: [*inside("space", [rooms, *boxed[3:], *boxed[:3]]), enclose]),
        Section("Costs, in pipe", lambda: inside("costs", cost_properties())),
        Section("Routing grid", lambda: [*inside("grid", grid), misalignment]),
        Section("Tracks", lambda: inside("tracks", [turning]), folded=True),
    ]


def _enclosing(project: Project) -> Project:
    if not (items := items_of(project)):
        raise InputError("Nothing has been drawn yet.")
    return with_room_for(project, map(point, bounds_of_items(project, items)), 0.0)
