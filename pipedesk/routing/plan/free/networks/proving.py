"""Runs the backtracking so that, wherever it is stopped, it has proved something.

Depth first, a search says nothing until it ends. So it is run with a rising cutoff: each run that ends raises the
lower bound to its cutoff, and takes several times the work of the one before. The last is the paper's own, with
the best cost known as its cutoff.
"""

import math

import numpy as np

from pipedesk.routing.plan.free.networks.backtrack import TIE, Backtrack
from pipedesk.routing.plan.free.networks.field import Field
from pipedesk.routing.plan.free.networks.orderings import max_min
from pipedesk.routing.plan.free.networks.search import Search
from pipedesk.routing.plan.free.turns import Watch

MOST_NODES = 60
"""Beyond this, backtracking gives no better bound than the spanning tree does."""
_GROWTH = 8
"""Of the work from one run to the next."""
_WORK_A_SLICE = 300_000
"""Ten million is about a second."""
_WORK_TO_FORECAST = 20_000_000


def prove(search: Search, most_work: float, watch: Watch) -> None:
    """Improves the network and its bound until they meet, or it is plain that `most_work` is too little for that."""
    part = search.part
    if search.proved or len(part.nodes) > MOST_NODES:
        return
    order, spent, last_work, forecast = _joining_order(search), 0, 0, math.inf
    step = (search.cost - search.bound) / 4
    while not search.proved:
        is_last = search.bound + 1.5 * step >= search.cost
        run = Backtrack(part.field, part.links, order, search.cost * (1 - TIE) if is_last else search.bound + step)
        try:
            while not run.finished:
                search.clock.check()
                if spent + run.work > most_work:
                    return
                run.go_on(_WORK_A_SLICE)
                watch((spent + run.work) / (spent + run.work + forecast))
        finally:
            if found := run.found:
                search.offer(found)
        search.bound = max(search.bound, run.bound)
        if is_last or found:
            return
        if last_work:
            step *= max(0.3, math.log(_GROWTH) / math.log(max(run.work / last_work, _GROWTH**0.5)))
        spent, last_work = spent + run.work, run.work
        forecast = run.work * _GROWTH ** min(100, (search.cost - search.bound) / step)
        if spent > _WORK_TO_FORECAST and forecast > 30 * most_work:
            return


def _joining_order(search: Search) -> list[int]:
    """The terminals in max-min order. A branch point costs nothing by itself, so it joins only when one needs it."""
    part, field = search.part, search.part.field
    terminals = part.terminals
    wanted = terminals.tolist()
    if len(terminals) > 1:
        wells = max_min(Field.of(field.points[terminals], field.flows[terminals], field.pricing), search.clock).order
        wanted = terminals[np.array([0, *wells])].tolist()
    joined = [0]
    for node in (*wanted, *range(len(part.nodes))):
        way = [node]
        while way[-1] not in joined:
            way.append(int(part.links[field.links[way[-1]]][0]))
        joined += way[-2::-1]
    return joined[1:]
