"""Small random trees with regions, and their optima by trying every choice."""

from itertools import product
from pathlib import Path
from random import Random

import numpy as np
from scipy.optimize import linprog, minimize

import pipedesk
from pipedesk.routing.control import Clock
from pipedesk.routing.plan.free.regions.problem import problems_of
from pipedesk.routing.plan.free.regions.search import Search
from pipedesk.routing.plan.free.regions.valves import valve_boxes
from pipedesk.routing.sizing import price_per_mm

CASES = Path(__file__).parents[2] / "benchmarks" / "cases" / "regions"
WATER = {"roughness": 0.05, "viscosity": 1e-6, "gradient": 0.003, "price_fixed": 3, "price_factor": 900}
WATER["price_exponent"] = 1.4


def box(low, high):
    return {"min": list(low), "max": list(high)}


def project_of(nodes, links=(), metric="euclidean", space=((-5000,) * 3, (5000,) * 3), sizing=None, **more):
    links = [{"from": start, "to": to} for start, to in links]
    service = {"id": "S", "domain": "free", "metric": metric, "nodes": nodes, "links": links}
    service |= {"sizing": sizing} if sizing else {"size": "DN25"}
    return pipedesk.Project.from_data({"space": box(*space), "services": [service], **more})


def random_project(seed, metric, axes, sized=False):
    """A valve with three children, of which one is a valve or a branch point with one more."""
    random, flat = Random(seed), [0] * (3 - axes)

    def point():
        return [random.randint(0, 1000) for _ in range(axes)] + flat

    def valve(name):
        lows = point(), point()
        return {
            "id": name,
            "regions": [box(low, [x + random.randint(0, 400) for x in low[:axes]] + flat) for low in lows],
        }

    ends = [{"id": name, "at": point(), "flow": random.choice([5, 20, 200])} for name in "sabc"]
    inner = [valve("v"), valve("w") if seed % 3 else {"id": "w"}]
    links = [("v", "s"), ("v", ["a", "w", "b"]), ("w", "c")]
    ends[0].pop("flow")
    return project_of([*ends, *inner], links, metric, sizing=WATER if sized else None)


def search_of(project):
    """It holds the first tree, which is seldom the best."""
    (service,) = project.services
    pins = {number: np.array([[node.at] * 2]) for number, node in enumerate(service.nodes) if node.at}
    (problem,) = problems_of(service, pins | valve_boxes(project, service))
    return Search(problem, Clock(), 0)


def sprinklers(count, metric, **more):
    random = Random(count)
    heads = [
        {"id": f"h{n}", "at": [random.randint(0, 3000), random.randint(0, 3000), 0], "flow": 3} for n in range(count)
    ]
    valve = {"id": "v", "regions": [box([4000, y, 0], [4300, y + 300, 0]) for y in (0, 2500)]}
    links = [("main", "v"), ("v", [head["id"] for head in heads])]
    return project_of([{"id": "main", "at": [4900, 2000, 0]}, valve, *heads], links, metric, **more)


def planned(project, **options):
    result = pipedesk.route(project, plan_only=True, **options)
    assert result.services[0].reason is None
    assert [finding.message for finding in pipedesk.check(project, result).findings] == []
    return result


def brute_force(project):
    """For a `random_project`: a general solver on each choice of regions and of the pair that forks last."""
    (service,) = project.services
    flow = {node.id: node.flow for node in service.nodes} | {"w": service.nodes[3].flow}
    anywhere = [((0, 0, 0), (1400, 1400, 1400))]
    places = {"j": anywhere, "k": anywhere}
    for node in service.nodes:
        places[node.id] = [(node.at, node.at)] if node.at else [(x.min, x.max) for x in node.regions or ()] or anywhere
    costs = []
    for alone, one, other in ("abw", "bwa", "wab"):
        edges = [("s", "v", "abw"), ("v", "j", "abw"), ("j", alone, alone), ("j", "k", one + other)]
        edges += [("k", one, one), ("k", other, other), ("w", "c", "c")]
        spans = np.array([[(name == head) - (name == tail) for name in places] for tail, head, _ in edges], float)
        flows = [sum(flow[name] for name in beyond) for _, _, beyond in edges]
        prices = np.array([price_per_mm(service.sizing, each) if service.sizing else 1.0 for each in flows])
        solve = _rectilinear if service.metric == "rectilinear" else _euclidean
        for boxes in product(*places.values()):
            bounds = np.array(boxes, float).transpose(0, 2, 1).reshape(-1, 2)
            costs.append(prices.max() * solve(np.kron(spans, np.eye(3)), prices / prices.max(), bounds))
    return min(costs)


def _rectilinear(spans, prices, bounds):
    lengths = np.eye(len(spans))
    rows = np.block([[spans, -lengths], [-spans, -lengths]])
    costs = np.concatenate([np.zeros(len(bounds)), prices.repeat(3)])
    return linprog(costs, rows, np.zeros(len(rows)), bounds=[*bounds, *[(0, None)] * len(spans)]).fun


def _euclidean(spans, prices, bounds):
    def smoothed(points, smoothing):
        edges = (spans @ points).reshape(-1, 3)
        lengths = np.sqrt((edges**2).sum(axis=1) + smoothing**2)
        return prices @ lengths, spans.T @ (edges * (prices / lengths)[:, None]).ravel()

    points = bounds.mean(axis=1)
    for smoothing in (10, 0.3, 0.01):
        points = minimize(smoothed, points, (smoothing,), jac=True, bounds=bounds, tol=1e-12).x
    return smoothed(points, 1e-9)[0]
