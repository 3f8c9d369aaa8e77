"""Small hand-drawn track projects, and planning that the checker has passed."""

from collections import Counter

import pytest

from pipedesk.checking import Checker
from pipedesk.model import Project
from pipedesk.routing.plan.tracks import TrackGraph, plan_tracks

METRE = 1000


def network(nodes, edges, *services, **more):
    """`nodes` gives metres by id. An edge is "a-b", which is also its id, or that and a dict of further keys."""
    at = {name: [METRE * value for value in (*point, 0)[:3]] for name, point in nodes.items()}
    listed = []
    for name, keys in (edge if isinstance(edge, tuple) else (edge, {}) for edge in edges):
        start, end = name.split("-")
        listed.append({"id": name, "from": start, "to": end, "width": 400, "height": 400} | keys)
    for each in services:
        for node in each["nodes"]:
            if "track_node" in node:
                node.setdefault("at", at[node["track_node"]])
    return Project.from_data(
        {
            "format": "pipedesk-project",
            "version": 1,
            "space": {"min": [-50 * METRE] * 3, "max": [50 * METRE] * 3},
            "tracks": {"nodes": [{"id": name, "at": point} for name, point in at.items()], "edges": listed},
            "services": list(services),
        }
        | more
    )


def lattice(columns, rows):
    """Nodes a metre apart, named like "2.1", and all the edges between them."""
    nodes = {f"{x}.{y}": (x, y) for x in range(columns) for y in range(rows)}
    ends = [(name, f"{x + dx}.{y + 1 - dx}") for name, (x, y) in nodes.items() for dx in (1, 0)]
    return nodes, [f"{start}-{end}" for start, end in ends if end in nodes]


def service(name, nodes, *links, **more):
    """`nodes` gives by id a track node, None for a branch point, or a dict of keys. A link is (from, to, fill)."""
    listed = [
        {"id": id} | ({"track_node": home} if isinstance(home, str) else home or {}) for id, home in nodes.items()
    ]
    links = [{"from": start, "to": end, "fill": fill} for start, end, fill in links]
    return {"id": name, "domain": "tracks", "diameter": 60.3, "nodes": listed, "links": links} | more


def pipe(name, start, end, fill=1, **more):
    return service(name, {"from": start, "to": end}, ("from", "to", fill), **more)


def planned(project, graph=None, services=None, **options):
    """A plan that the checker passes at the cost that it claims, and whose junctions can be built."""
    plan = plan_tracks(project, graph or TrackGraph.of(project), services or project.services, **options)
    routed = [route for route in plan.routes if route.routed]
    report = Checker(project).check([*routed, *options.get("fixed", ())], plan_only=True)
    assert [finding.message for finding in report.findings] == []
    assert [route.cost for route in routed] == pytest.approx([report.costs[route.id] for route in routed])
    assert plan.cost == pytest.approx(sum(route.cost for route in routed))
    assert plan.lower_bound is None or plan.lower_bound <= plan.cost
    for route in routed:
        own = {node.id: node for node in project.service_by_id[route.id].nodes}
        ends = Counter((end, run.link) for run in route.runs for end in (run.start, run.end))
        assert all(count == 3 for (end, _), count in ends.items() if end not in own)
        assert all(count == 1 for (end, _), count in ends.items() if end in own and own[end].is_terminal)
    assert all(route.reason and route.cause for route in plan.routes if not route.routed)
    return plan


def route_of(plan, name):
    return next(route for route in plan.routes if route.id == name)


def ways(plan, name):
    """The track nodes of each run, as in "a b c"."""
    return [" ".join(run.via) for run in route_of(plan, name).runs]


def unrouted(plan):
    return {route.id: route for route in plan.routes if not route.routed}
