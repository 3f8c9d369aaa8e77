"""Well fields as projects, and plans of them that the checker has passed."""

import math
from pathlib import Path
from random import Random

import pytest

from pipedesk.checking import Checker
from pipedesk.model import Project
from pipedesk.routing.plan.free.networks import plan_network
from pipedesk.routing.plan.free.networks.parts import parts_of

CASES = Path(__file__).parents[2] / "benchmarks" / "cases" / "wells"
WATER = {"roughness": 0.045, "viscosity": 1e-6, "gradient": 0.02}
WATER |= {"price_fixed": 10, "price_factor": 500, "price_exponent": 1.1}


def field(points, flows=None, sizing=WATER, inner=(), **more):
    """The points are p0, the sink, p1 and so on. `flows` are those of the wells. Without them, pipes have one size."""
    nodes = [{"id": f"p{n}", "at": [*point, 0][:3]} for n, point in enumerate(points)]
    for node, flow in zip(nodes[1:], flows or (), strict=False):
        node["flow"] = flow
    axes = list(zip(*(node["at"] for node in nodes), strict=True))
    space = {"min": [min(axis) - 5000 for axis in axes], "max": [max(axis) + 5000 for axis in axes]}
    service = {"id": "F", "domain": "free", "nodes": [*nodes, *({"id": name} for name in inner)]}
    service |= {"sizing": sizing} if flows else {"size": "DN50"}
    return Project.from_data({"space": space, "services": [service | more]})


def scatter(seed, count, dimensions=2):
    """Points and flows."""
    random = Random(seed)
    points = [[random.randrange(100_000) for _ in range(dimensions)] for _ in range(count)]
    return points, [random.choice((1, 3, 10, 40, 150)) for _ in points[1:]]


def part_of(project):
    service = project.services[0]
    (part,) = parts_of(service, project.terminals(service))
    return part


def planned(project, **options):
    plan = plan_network(project, project.services[0], **options)
    report = Checker(project).check([plan.route], plan_only=True)
    assert plan.route.routed
    assert [finding.message for finding in report.findings] == []
    assert plan.route.cost == pytest.approx(report.cost, rel=1e-9)
    assert 0 <= plan.lower_bound <= plan.route.cost < math.inf
    return plan


def is_proved(plan):
    return plan.lower_bound == plan.route.cost
