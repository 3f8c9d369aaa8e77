"""The boxes that a plan may place a service's valves in."""

import numpy as np

from pipedesk.model import Project, Service
from pipedesk.model.fittings import has_valve_body, valve_radius
from pipedesk.routing.diagnose.wording import the
from pipedesk.routing.plan.free.parts import shape_of
from pipedesk.routing.plan.valve_room import ValveRoom
from pipedesk.routing.sizing import pipe_for
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World


def valve_boxes(project: Project, service: Service) -> dict[int, Floats]:
    """By node, boxes in which a valve's body is clear, or failing that its pipe. Raises Unroutable if there is none."""
    shape, boxes = shape_of(service), {}
    pipes = [
        pipe_for(service, link, sum(shape.gathered[child] for child in children))
        for link, _, children in sorted(shape.hangings)
    ]
    valves = {number: node for number, node in enumerate(service.nodes) if node.regions}
    world = World(project, pipes) if valves and (project.obstacles or project.zones) else None
    room = ValveRoom(project, service, world)
    for number, valve in valves.items():
        own = [pipes[link] for link in shape.links_at[number]]
        pipe = max(own, key=lambda pipe: pipe.outer_radius)
        radii = [valve_radius(pipe), pipe.outer_radius] if has_valve_body(own) else [pipe.outer_radius]
        boxes[number] = room.boxes_for(valve, pipe, radii)
    return boxes


def cut_regions_note(service: Service, valves: dict[int, Floats]) -> tuple[str, ...]:
    nodes = service.nodes
    cut = [nodes[n].id for n, boxes in valves.items() if not np.array_equal(boxes, bounds_of(nodes[n].regions or ()))]
    where = "to the parts of the regions that are inside the room and clear of obstacles"
    return (f"The plan of {service.id} keeps {the('valve', cut)} {where}.",) if cut else ()
