"""Changes to a plan's tree that its fittings call for, wherever they end up."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Mapping

import scipy

from pipedesk.model import Route, Run, Service, Terminal
from pipedesk.routing.plan.writing import junction_ids, rejoined
from pipedesk.routing.sizing import sized
from pipedesk.routing.world.shapes import TOUCH


def has_no_length(run: Run) -> bool:
    return all(abs(a - b) < TOUCH for point in run.points for a, b in zip(point, run.points[0], strict=True))


def untangled(
    service: Service, terminals: Mapping[str, Terminal], plan: Route, most_runs: Callable[[str], int]
) -> Route:
    """A junction that lies on another node is merged with it. A node with too many runs gets a junction beside it."""
    nodes, runs = dict(plan.nodes), list(plan.runs)
    given = {node.id for node in service.nodes}
    for number in range(len(runs)):
        run = runs[number]
        kept, other = sorted((run.start, run.end), key=lambda node: node not in given)
        if has_no_length(run) and (other not in given or {kept, other} <= terminals.keys()):
            for index, each in enumerate(runs):
                if each.link == run.link and (index != number or other not in given):
                    runs[index] = rejoined(each, other, kept)
    runs = [run for run in runs if run.start != run.end]

    runs_at = defaultdict(list)
    for number, run in enumerate(runs):
        if not ({run.start, run.end} <= terminals.keys() and has_no_length(run)):
            runs_at[run.start].append(number)
            runs_at[run.end].append(number)
    new_ids = junction_ids(nodes.keys() | given)
    for node, numbers in list(runs_at.items()):
        while len(numbers) > most_runs(node):
            link, of_link = Counter(runs[number].link for number in numbers).most_common(1)[0]
            if of_link < 2:
                break
            junction = next(new_ids)
            moving = [number for number in numbers if runs[number].link == link][:2]
            nodes[junction] = nodes[node]
            runs.append(runs[moving[0]].replace(start=node, end=junction, points=(nodes[node],) * 2))
            for number in moving:
                runs[number] = rejoined(runs[number], node, junction)
            numbers = [*(number for number in numbers if number not in moving), len(runs) - 1]
    used = {node for run in runs for node in (run.start, run.end)}
    nodes = {node: at for node, at in nodes.items() if node in used}
    return sized(service, Route(id=plan.id, nodes=nodes, runs=tuple(runs)))


def without_stubs(plan: Route, terminals: Container[str], valves: Container[str]) -> tuple[Route, dict[str, str]]:
    """Terminals that coincide are one node, and a branch point that leads nowhere is its neighbour's.

    Returns the runs that are left, and by node the one that stands for it.
    """
    degrees = Counter(node for run in plan.runs for node in (run.start, run.end))
    idle = {node for node, degree in degrees.items() if degree == 1 and node not in terminals and node not in valves}
    together = scipy.cluster.hierarchy.DisjointSet(degrees)
    for run in plan.runs:
        if has_no_length(run) and ((run.start in terminals and run.end in terminals) or idle & {run.start, run.end}):
            together.merge(run.start, run.end)
    stand_in = {node: min(together.subset(node), key=lambda each: (each in idle, each)) for node in degrees}
    runs = [run.model_copy(update={"start": stand_in[run.start], "end": stand_in[run.end]}) for run in plan.runs]
    return plan.model_copy(update={"runs": tuple(run for run in runs if run.start != run.end)}), stand_in


def with_stubs(laid: Route, plan: Route, stand_in: Mapping[str, str]) -> Route:
    """Undoes `without_stubs`, once the runs have been laid."""
    nodes, left = {node: laid.nodes[other] for node, other in stand_in.items()}, iter(laid.runs)
    ways = ((nodes[x.start],) * 2 if stand_in[x.start] == stand_in[x.end] else next(left).points for x in plan.runs)
    runs = tuple(run.model_copy(update={"points": way}) for run, way in zip(plan.runs, ways, strict=True))
    return laid.model_copy(update={"nodes": nodes, "runs": runs})
