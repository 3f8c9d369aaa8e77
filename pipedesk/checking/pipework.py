"""Whether a laid route can be built as its service says: its sizes, its nozzles' directions and its fittings."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise

from pipedesk.checking.report import Finding, Rule, figure, mm, place
from pipedesk.checking.sizing import bore, run_flows
from pipedesk.geometry.centre_line import PARALLEL, SAME_POINT, TOLERANCE, CentreLine, Joint, Leg
from pipedesk.geometry.vectors import cross, dot, moved
from pipedesk.model import Point, Route, Service, Terminal

_ROUNDING = 1e-9
"""Radians."""


def pipework_findings(
    service: Service, route: Route, line: CentreLine, terminals: Mapping[str, Terminal], skew: float
) -> Iterator[Finding]:
    """`skew` is the misalignment that is allowed, in radians."""
    yield from _wrong_sizes(service, route)
    yield from _doubled_points(service, route)
    for leg in line.legs:
        yield from _leg_findings(service, leg, skew)
    for joint in line.joints:
        for terminal in joint.terminals:
            yield from _wrong_direction(service, joint, terminals[terminal], skew)
        yield from _joint_findings(service, joint, skew)
        if joint.has_valve_body:
            yield from _valve_findings(service, joint)


def _wrong_sizes(service: Service, route: Route) -> Iterator[Finding]:
    flows = run_flows(service, route) if service.sizing else []
    for number, run in enumerate(route.runs):
        if run.link >= len(service.all_links):
            continue
        pipe = service.pipe(run.link, run.diameter)
        diameter = pipe.diameter
        if service.sizing and not service.all_links[run.link].outside_diameter:
            diameter = max(diameter, 1000 * bore(service.sizing, flows[number]))
        measures = ("diameter", run.diameter, diameter), ("bend radius", run.bend_radius, pipe.bend_radius)
        for measure, found, needed in measures:
            if abs(found - needed) > TOLERANCE:
                message = (
                    f"{service.id} has a {measure} of {mm(found, needed)} from {run.start} to {run.end}, "
                    f"where the service calls for {mm(needed, found)}."
                )
                yield Finding(Rule.TREE, service.id, None, run.points[0], found, needed, message)
                break


def _doubled_points(service: Service, route: Route) -> Iterator[Finding]:
    for run in route.runs:
        if len(run.points) > 2:  # a run of no length may give both its ends
            for point, following in pairwise(run.points):
                if math.dist(point, following) < SAME_POINT:
                    message = f"{service.id} has the point {place(point)} twice in a row."
                    yield Finding(Rule.TREE, service.id, None, point, None, None, message)


def _leg_findings(service: Service, leg: Leg, skew: float) -> Iterator[Finding]:
    first, second = leg.ends
    middle = moved(first.at, first.heading, leg.length / 2)
    least, middling, _ = sorted(map(abs, first.heading))
    is_skew = middling * leg.length > TOLERANCE and math.hypot(least, middling) > math.sin(skew) + _ROUNDING
    if service.domain == "grid" and is_skew:
        message = f"{service.id} must run along the axes, but is skew from {place(first.at)} to {place(second.at)}."
        yield Finding(Rule.FITTINGS, service.id, None, middle, None, None, message)
    needed = leg.fittings_length + leg.pipe.min_straight
    if leg.length < needed - TOLERANCE and (first.joint.has_fitting or second.joint.has_fitting):
        message = (
            f"{service.id} has a leg of {mm(leg.length, needed)} at {place(middle)} "
            f"that must be {mm(needed, leg.length)}: "
            f"{mm(leg.fittings_length)} for its fittings and {mm(leg.pipe.min_straight)} of straight pipe."
        )
        yield Finding(Rule.FITTINGS, service.id, None, middle, leg.length, needed, message)


def _wrong_direction(service: Service, joint: Joint, terminal: Terminal, skew: float) -> Iterator[Finding]:
    if terminal.direction is None or not joint.spokes:
        return
    named = f"its terminal {terminal.label} at {place(terminal.at)}"
    if len(joint.spokes) > 1:
        message = f"{service.id} passes through {named}, which has a direction and so must be an end."
    elif dot(joint.spokes[0].heading, terminal.direction) < min(PARALLEL, math.cos(skew + _ROUNDING)):
        off = _degrees_between(joint.spokes[0].heading, terminal.direction)
        message = f"{service.id} leaves {named} {figure(off)}° off the terminal's direction."
    else:
        return
    yield Finding(Rule.TERMINALS, service.id, terminal.id, terminal.at, None, None, message)


def _joint_findings(service: Service, joint: Joint, skew: float) -> Iterator[Finding]:
    """Each of a tee's pipes may be skew, so two of them may be out by twice that."""
    spokes, slack = joint.spokes, max(math.acos(PARALLEL), 2 * skew + _ROUNDING)
    if any(dot(first.heading, second.heading) >= PARALLEL for first, second in combinations(spokes, 2)):
        message = f"{service.id} runs back along itself at {place(joint.at)}."
        yield Finding(Rule.PIPES, service.id, service.id, joint.at, None, None, message)
    if len(spokes) > 2 and service.domain != "free" and all(spoke.leg.pipe.bend_radius for spoke in spokes):
        through, opposite, *branches = spokes
        is_kinked = dot(through.heading, opposite.heading) > -math.cos(slack)
        if is_kinked or any(abs(dot(through.heading, each.heading)) > math.sin(slack) for each in branches):
            message = (
                f"{service.id} has a junction at {place(joint.at)} that no tee or cross fits: "
                "two of its pipes must be in line, and the others square to them."
            )
            yield Finding(Rule.FITTINGS, service.id, None, joint.at, None, None, message)


def _valve_findings(service: Service, joint: Joint) -> Iterator[Finding]:
    valve, *others = joint.valves
    if others:
        fault = f"is in the same place as the valve {others[0]}"
    elif joint.angle:
        fault = f"sits on a corner of {figure(math.degrees(joint.angle))}°, and needs a straight"
    else:
        return
    message = f"The valve {valve} of {service.id}, at {place(joint.at)}, {fault}."
    yield Finding(Rule.FITTINGS, service.id, valve, joint.at, None, None, message)


def _degrees_between(first: Point, second: Point) -> float:
    return math.degrees(math.atan2(math.hypot(*cross(first, second)), dot(first, second)))
