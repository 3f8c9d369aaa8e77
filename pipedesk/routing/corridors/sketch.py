"""A first try at the pipes of a plan at any angle: a short straight and an elbow wherever a heading is given."""

from collections.abc import Mapping, Sequence

import numpy as np

from pipedesk.model import Pipe
from pipedesk.routing.plan.skeleton import Paths, Skeleton
from pipedesk.routing.plan.writing import point_of
from pipedesk.routing.rules.legs import SAME_HEADING, least_cosine, shortest_leg
from pipedesk.routing.rules.outlets import Outlet
from pipedesk.routing.world.shapes import tangent_length
from pipedesk.routing.world.vectors import Floats


def sketched(skeleton: Skeleton, outlets: Mapping[str, Sequence[Outlet]]) -> Paths:
    """A nozzle gives a heading, and so does the pipe that comes into a valve. The result need not keep the rules."""
    paths, least = dict(skeleton.planned_paths), least_cosine(skeleton.project.allowed_skew)
    nozzles = {node: ways[0] for node, ways in outlets.items() if skeleton.terminals[node].direction}
    for node, outlet in nozzles.items():
        (limb,) = skeleton.limbs_at[node]
        other = limb.lower if node == limb.upper else limb.upper
        if not limb.planned_length and other not in skeleton.terminals and other not in skeleton.regions:
            at = paths[limb][0] + (outlet.straight + skeleton.fitting_at(other).lengths.max()) * outlet.direction
            for each in skeleton.limbs_at[other]:
                paths[each][0 if each.upper == other else -1] = at
    for limb in skeleton.limbs:
        pipe, above = limb.pipe, skeleton.limbs_at[limb.upper][0]
        if limb.upper in nozzles:
            paths[limb] = _leaving(
                paths[limb], nozzles[limb.upper].direction, nozzles[limb.upper].straight, pipe, least
            )
        elif len(skeleton.limbs_at[limb.upper]) == 2 and not skeleton.may_turn_at(limb.upper):
            straight = shortest_leg(pipe.min_straight, float(skeleton.fitting_at(limb.upper).lengths.max()), 0.0)
            paths[limb] = _leaving(
                paths[limb], _unit(paths[above][-1] - paths[above][-2]), straight, pipe, SAME_HEADING
            )
        if outlet_below := nozzles.get(limb.lower):
            paths[limb] = _leaving(paths[limb][::-1], outlet_below.direction, outlet_below.straight, pipe, least)[
                ::-1
            ].copy()
    return paths


def _leaving(points: Floats, direction: Floats, straight: float, pipe: Pipe, least: float) -> Floats:
    """With a corner after the first point, unless the first leg has that direction already."""
    if not direction.any() or _unit(points[1] - points[0]) @ direction >= least:
        return points
    corner = points[0] + straight * direction
    for _ in range(4):  # the elbow's length depends on its angle, and so on its place
        elbow = tangent_length(point_of(direction), point_of(_unit(points[1] - corner)), float(pipe.bend_radius))
        corner = points[0] + (straight + 1.02 * min(elbow, 4 * pipe.bend_radius) + pipe.outer_radius / 8) * direction
    return np.insert(points, 1, corner, axis=0)


def _unit(span: Floats) -> Floats:
    return np.asarray(span / max(float(np.linalg.norm(span)), 1e-300))
