"""Refines every route of a finished layout that has room to be shorter."""

import math

from pipedesk.routing.negotiation.layout import Layout, Watcher
from pipedesk.routing.plan.skeleton import Skeleton
from pipedesk.routing.refine.joints import Joints
from pipedesk.routing.refine.tightening import slide_legs
from pipedesk.routing.rules.costs import wary

_WORTHWHILE = 1.0
"""In millimetres of pipe."""


def refine(layout: Layout, watch: Watcher) -> None:
    """A uniform grid keeps its pipes on its lines, and a track keeps them in its lanes."""
    world = layout.world
    for done, owner in enumerate(owners := [] if world.project.grid.uniform else layout.in_turn(layout.laid)):
        watch("Shortening pipes", 0.9 + 0.1 * done / len(owners))
        finder, laid = layout.finders[owner], layout.laid[owner]
        if finder.service.domain != "grid" or all(len(run.points) < 3 for run in laid.route.runs):
            continue
        skeleton = Skeleton(world.project, finder.service, laid.route)
        joints = Joints(world, skeleton, skeleton.planned_paths, layout.penalties(owner))
        cost_model = joints.terms.cost_model
        joints.terms = joints.terms._replace(cost_model=wary(cost_model))
        if joints.price() == math.inf:
            continue
        slide_legs(joints, layout.effort)
        refined = skeleton.laid_along(joints.paths(), cost_model)
        if refined.cost < laid.cost - _WORTHWHILE * cost_model.length:
            finder.widen([], [refined.body])  # its bound has to hold on these lines too
            layout.put(owner, refined)
            layout.remember({})
