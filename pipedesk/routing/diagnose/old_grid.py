"""Why a service has no route in open space, in a designer's words."""

from collections.abc import Callable, Sequence

import numpy as np

from pipedesk.model import Pipe, Service, Terminal
from pipedesk.routing.diagnose.wording import at_terminal, mm, needed_mm
from pipedesk.routing.search.finder import Unroutable
from pipedesk.routing.search.lattice.courses import Courses, terms_in
from pipedesk.routing.search.lattice.leads import line_through
from pipedesk.routing.search.lattice.nodes import NO_LINE
from pipedesk.routing.world.bodies import run_body, runs_into_itself
from pipedesk.routing.world.obstacles import bounds_of
from pipedesk.routing.world.vectors import Floats
from pipedesk.routing.world.world import World

_MOST_CULPRITS = 8
_STEPS_THROUGH_ALL, _STEPS_ROUND_ONE = 2_000_000, 60_000


def no_way(
    world: World,
    service: Service,
    terminals: Sequence[Terminal],
    courses_for: Callable[[Floats], Courses],
    penalties: Floats,
    proved: bool,
) -> Unroutable:
    """`courses_for` guides a search round the walls that some penalties forbid, and through the rest."""
    pipe, courses = service.pipe(), courses_for(penalties)
    for terminal, leads in zip(terminals, courses.leads, strict=True):
        if (leads.gates[:, 0] == NO_LINE).all():
            return Unroutable("impossible", _no_lead(world, service, terminal, courses))
    found = _fewest_in_the_way(world, pipe, terminals, courses_for, penalties)
    if found is None or not found[1]:
        if found and runs_into_itself(found[0], pipe.bend_radius, pipe.outer_radius):
            return Unroutable(
                "blocked", "every route that was found runs into itself. Its ends are too close for its elbows"
            )
        if not proved:
            return Unroutable("blocked", "no way was found, though there may be one. Try a coarser grid, or more room")
        leg = needed_mm(2 * pipe.bend_radius + pipe.min_straight)
        return Unroutable(
            "impossible", f"the room is too small for its elbows, which need {leg} mm from corner to corner"
        )
    points, culprits = found
    reasons = [in_the_way(world, service, pipe, terminals, points, owner) for owner in culprits[:3]]
    can_move = any(owner < world.first_barrier for owner in culprits)
    return Unroutable("impossible" if proved and not can_move else "blocked", "; ".join(reasons))


def _no_lead(world: World, service: Service, terminal: Terminal, courses: Courses) -> str:
    pipe, space = service.pipe(), bounds_of([world.project.space])[0]
    if (narrowest := (space[1] - space[0]).min()) < 2 * pipe.outer_radius:
        return f"the room is {mm(narrowest)} mm across, {service.id} needs {needed_mm(2 * pipe.outer_radius)}"
    across = [axis for axis in range(3) if not terminal.direction or abs(terminal.direction[axis]) < 0.5]
    margins = np.minimum(terminal.at - space[0], space[1] - terminal.at)[across]
    if margins.min() < 0:
        return f"{terminal.label} is outside the room, and a straight pipe from it does not come in"
    if margins.min() < pipe.outer_radius - 1e-3:
        needs = f"{service.id} needs {needed_mm(pipe.outer_radius)}"
        return f"{terminal.label} is {mm(margins.min())} mm from the edge of the room, {needs}"
    if any(line_through(courses.lattice, axis, terminal.at[axis]) == NO_LINE for axis in across):
        return f"{terminal.label} is not on a line of the uniform grid. Move it, or turn uniform off"
    return f"{terminal.label} points out of the room, too near its edge for an elbow"


def _fewest_in_the_way(
    world: World, pipe: Pipe, terminals: Sequence[Terminal], courses_for: Callable[[Floats], Courses], penalties: Floats
) -> tuple[Floats, list[int]] | None:
    """A route that goes through things, and those of them that it was not found to get round."""
    fine = 4 * (pipe.outer_radius + pipe.bend_radius + world.project.grid.pitch) * world.project.costs.length
    equipment = [world.equipment_at(terminal, pipe, penalties) for terminal in terminals]

    def through(passable: Sequence[int], most_steps: int) -> tuple[Floats, list[int]] | None:
        eased = penalties.copy()
        eased[list(passable)] = fine
        courses, terms = courses_for(eased), terms_in(world, eased, heuristic_weight=3.0)
        for backward in (False, True):
            outcome = courses.search(terms, backward, most_steps)
            if outcome.points is not None:
                body = run_body(outcome.points, pipe)
                hit = set(world.clashes(body[1:-1], penalties))
                for lead, own in zip((body[:1], body[-1:]), equipment, strict=True):
                    hit.update(set(world.clashes(lead, penalties)).difference(own))
                return outcome.points, sorted(hit)
            if outcome.exhausted:
                break
        return None

    found = through(np.flatnonzero(penalties).tolist(), _STEPS_THROUGH_ALL)
    needed: set[int] = set()
    while found and len(found[1]) > 1 and len(needed) < _MOST_CULPRITS and (untried := set(found[1]) - needed):
        owner = max(untried)
        needed.add(owner)
        found = through([other for other in found[1] if other != owner], _STEPS_ROUND_ONE) or found
    return found


def in_the_way(
    world: World, service: Service, pipe: Pipe, terminals: Sequence[Terminal], points: Floats, owner: int
) -> str:
    name = world.names[owner]
    place = at_terminal(world, run_body(points, pipe), owner, terminals, pipe)
    if owner < world.first_barrier:
        state = "is locked" if world.project.route_by_id[name].locked else "is not being routed"
        return f"blocked by {name}{place}, which {state}"
    if owner >= world.first_zone:
        return f"the zone {name} is forbidden to it, and there is no way round"
    barrier = owner - world.first_barrier
    needed = 2 * (pipe.outer_radius + max(pipe.clearance, world.barrier_clearances[barrier]))
    widths = _hole_widths(world, barrier, points)
    widest = max(widths, key=lambda hole: widths[hole], default=None)
    if widest is not None and widths[widest] < needed - 1e-3:
        return f"{widest} is {mm(widths[widest])} mm wide, {service.id} needs {needed_mm(needed)}"
    if place:
        return f"blocked by {name}{place}, with no room for an elbow"
    if widest is None:
        return f"{name} closes the way, and has no hole"
    if world.project.grid.uniform:
        return f"no line of the uniform grid leads through {widest} with the {needed_mm(needed)} mm that it needs"
    return f"{name} closes the way, and it cannot get through {widest}: the hole is too shallow, or too hard to reach"


def _hole_widths(world: World, barrier: int, points: Floats) -> dict[str, float]:
    """The narrow side of each hole in an obstacle, as a pipe that crosses the obstacle sees it."""
    low, high = world.barrier_bounds[barrier]
    size = high - low
    is_wall = np.sort(size)[1] > 2 * size.min()
    crossing = int(np.argmin(size) if is_wall else np.argmax(np.abs(points[-1] - points[0])))
    return {
        hole.id: float(np.delete(hole.size, crossing).min())
        for hole, cuts in zip(world.project.holes, world.barriers_cut_by, strict=True)
        if barrier in cuts
    }
