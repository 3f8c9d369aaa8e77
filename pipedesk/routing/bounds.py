"""A cost that no route of a branched service is below, on any lines.

The problem is eased: fittings have no size, and the only obstacles are the nearest boxes, grown by no more than a
corner of the pipe must keep from them. Sliding a leg then changes the cost linearly until it meets a coordinate of a
terminal or a face, so the lattice of those coordinates holds an optimum (Hanan), and the tree programme finds it.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from pipedesk.model import Node, Pipe, Service, Terminal
from pipedesk.routing.control import Clock
from pipedesk.routing.links import link_nodes
from pipedesk.routing.plan.open_space.exact import cheapest_tree
from pipedesk.routing.plan.open_space.graph import LatticeGraph
from pipedesk.routing.plan.trees import Shape, TreeProgramme
from pipedesk.routing.plan.trees.programme import EXACT_UP_TO
from pipedesk.routing.rules.clearance import girth_of, spacings_from
from pipedesk.routing.rules.costs import cost_model_of, relaxed
from pipedesk.routing.search.context import SearchContext
from pipedesk.routing.world.bodies import boxes_of
from pipedesk.routing.world.boxes import OUTWARDS, in_boxes
from pipedesk.routing.world.obstacles import bounds_of, nearest_first
from pipedesk.routing.world.shapes import BOX, KIND
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

_MOST_WORK, _MOST_WORK_FOR_A_PROOF = 1_000_000, 2_700_000
"""Nodes of the lattice, times passes of the programme."""
_MOST_BOXES = 12


def lower_bound(
    context: SearchContext,
    service: Service,
    terminals: Mapping[str, Terminal],
    pipes: Sequence[Pipe],
    proving: Clock | None = None,
) -> float | None:
    """None where the tree is too large for it. With a clock for `proving`, it takes on larger ones.

    The `terminals` may have been brought into line. Taking them back saves no more than the way that they moved.
    """
    world, project = context.world, context.world.project
    moved = sum(np.abs(np.subtract(x.at, terminals[x.id].at)).sum() for x in project.terminals(service).values())
    cost_model, links = relaxed(cost_model_of(project, service), [] if moved else ["preferred"]), link_nodes(service)
    if moved:
        cost_model = cost_model._replace(headroom=0.0)
    space = bounds_of([project.space])[0]
    ends = np.array([terminal.at for terminal in terminals.values()]).reshape(-1, 3)
    regions = bounds_of(region for node in service.nodes for region in node.regions or ())
    needed = np.concatenate([ends, *regions, *cost_model.preferred.clip(*space), space])
    if cost_model.headroom and needed[:, 2].max() > cost_model.ceiling:
        return None
    passes = sum(2.0 ** min(len(nodes) - 1, EXACT_UP_TO if proving else 40) for nodes in links)
    boxes = _boxes(world, service, pipes, np.concatenate([ends, *regions]))
    for count in range(len(boxes), -1, -1):
        points = np.concatenate([needed, *boxes[:count].clip(needed.min(axis=0), needed.max(axis=0))])
        lines = [np.unique(coordinates) for coordinates in points.T]
        if math.prod(map(len, lines)) * passes <= (_MOST_WORK_FOR_A_PROOF if proving else _MOST_WORK):
            break
    else:
        return None
    lattice = LatticeGraph(lines)
    costs = lattice.edge_costs(cost_model, world.cells, girth_of(pipes[0]), np.zeros(0))
    middles = lattice.points[lattice.network.ends // 3].mean(axis=1)
    for low, high in boxes[:count]:
        costs[((middles > low + 1e-6) & (middles < high - 1e-6)).all(axis=1)] = math.inf

    shape = Shape(
        tuple(_site(lattice, node, terminals.get(node.id)) for node in service.nodes),
        links,
        np.zeros(lattice.network.vertex_count),
    )
    costs = np.tile(costs, (len(links), 1))
    if proving:
        cost = cheapest_tree(lattice, shape, costs, proving).bound
    else:
        programme = TreeProgramme(lattice.network, shape, context.effort.clock)
        cost = programme.bound(costs)
        context.effort.spend(programme.work)
    tees = sum(count == 1 for count in Counter(node for nodes in links for node in nodes).values()) - 2
    turns_in_a_tee = 1 if all(pipe.bend_radius for pipe in pipes) else 2  # a schematic one may use all three axes
    cost -= cost_model.elbow * turns_in_a_tee * tees + 2 * moved * (cost_model.length + cost_model.rise)
    return max(0.0, cost) if cost < math.inf else None


def _site(lattice: LatticeGraph, node: Node, terminal: Terminal | None) -> Floats:
    allowed = np.ones((len(lattice.points), 3), bool)
    if terminal:
        allowed &= np.all(lattice.points == terminal.at, axis=1, keepdims=True)
        allowed &= np.abs(terminal.direction or (1, 1, 1)) > 0.5
    elif node.regions:
        allowed &= in_boxes(lattice.points, bounds_of(node.regions))[:, None]
    return np.where(allowed, 0.0, math.inf).ravel()


def _boxes(world: World, service: Service, pipes: Sequence[Pipe], near: Floats) -> Floats:
    """Boxes that no leg enters, the nearest first. A terminal's own equipment is none."""
    penalties = world.barrier_penalties(service)
    for terminal in world.project.terminals(service).values():
        for pipe in set(pipes):
            penalties[world.equipment_at(terminal, pipe, penalties)] = 0
    shapes = world.barrier_shapes(penalties)
    shapes = shapes[shapes[:, KIND] == BOX]
    spacings = spacings_from(shapes, min(pipes, key=lambda pipe: pipe.outer_radius))
    # A corner lies up to 0.42 bend radii off its elbow, and a box grown evenly reaches √3 times as far at its own.
    margins = spacings - 0.42 * max(pipe.bend_radius for pipe in pipes)
    margins = np.where(margins > 0, margins / math.sqrt(3), margins)
    boxes = boxes_of(shapes) + OUTWARDS * margins[:, None, None]
    boxes = boxes[(boxes[:, 0] < boxes[:, 1]).all(axis=1)]
    return np.asarray(boxes[nearest_first(boxes, near)[:_MOST_BOXES]] if len(near) else boxes[:0])
