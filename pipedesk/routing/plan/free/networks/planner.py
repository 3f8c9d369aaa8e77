"""`plan_network`: from a service to its plan, by one of three methods."""

import math
from collections.abc import Callable

from pipedesk.model import Project, Service
from pipedesk.routing.control import Clock
from pipedesk.routing.links import refuse_passing_an_end
from pipedesk.routing.plan.free.networks.parts import parts_of
from pipedesk.routing.plan.free.networks.proving import MOST_NODES, prove
from pipedesk.routing.plan.free.networks.runs import nodes_and_runs
from pipedesk.routing.plan.free.networks.search import Search
from pipedesk.routing.plan.free.plan import FreePlan, unproved_note, why_stopped
from pipedesk.routing.plan.free.turns import Watch, take_turns, unwatched
from pipedesk.routing.search.finder import Unroutable

_QUICK_PROOF = 3_000_000
_LONGEST_PROOF = 6_000_000_000
"""Work, where no time limit is set: about ten minutes."""


def plan_network(
    project: Project,
    service: Service,
    *,
    method: str = "auto",
    clock: Clock | None = None,
    seed: int = 0,
    watch: Watch = unwatched,
) -> FreePlan:
    """The cheapest network that the method finds, and a cost that none is below. Obstacles are not looked at.

    `auto` anneals, and proves small networks. `exact` goes on to backtrack. `five-opt` is the paper's heuristic. Any
    other method is `auto`. When the clock says stop, the plan is the best so far: there always is one.
    """
    clock, terminals = clock or Clock(), project.terminals(service)
    try:
        if not terminals:
            raise Unroutable("impossible", "none of its nodes has a place. Give it a terminal")
        parts = parts_of(service, terminals)
        refuse_passing_an_end(service, terminals.values())
    except Unroutable as why:
        return FreePlan.refused(service, why)
    searches = sorted((Search(part, clock, seed) for part in parts), key=lambda search: len(search.part.nodes))
    take_turns(_STAGES.get(method, _STAGES["auto"]), searches, watch)
    nodes, runs = nodes_and_runs(service, terminals, ((search.part, search.network) for search in searches))
    if all(search.proved for search in searches):
        return FreePlan.of(service, nodes, runs, math.inf, ())
    notes = (unproved_note(service, _why_unproved(searches, clock)),) if method == "exact" else ()
    return FreePlan.of(service, nodes, runs, math.fsum(search.bound * search.part.unit for search in searches), notes)


def _start(search: Search, watch: Watch) -> None:
    search.anneal_briefly()
    prove(search, _QUICK_PROOF, watch)


def _finish_proof(search: Search, watch: Watch) -> None:
    prove(search, _LONGEST_PROOF if search.clock.deadline == math.inf else math.inf, watch)


_STAGES: dict[str, tuple[Callable[[Search, Watch], None], ...]] = {
    "auto": (_start, Search.anneal),
    "exact": (_start, Search.anneal, _finish_proof),
    "five-opt": (Search.five_opt,),
}


def _why_unproved(searches: list[Search], clock: Clock) -> str:
    nodes = max(len(search.part.nodes) for search in searches if not search.proved)
    if nodes > MOST_NODES:
        return f"{nodes:,} nodes are too many for a proof, which is out of reach above about 20"
    if clock.stopped:
        return why_stopped(clock)
    return "a proof would take too long. With a time limit, the search goes on for all of it"


def warm_up() -> None:
    """Compiles the kernels, or loads them from the disk."""
    corners = [[0, 0, 0], [0, 900, 0], [900, 0, 0], [900, 900, 0]]
    nodes = [{"id": f"n{number}", "at": at} for number, at in enumerate(corners)]
    service = {"id": "square", "domain": "free", "size": "DN25", "nodes": nodes}
    project = Project.from_data({"space": {"min": [0, 0, -99], "max": [900, 900, 99]}, "services": [service]})
    plan_network(project, project.services[0])
