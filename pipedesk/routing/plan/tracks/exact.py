"""The method `exact`: the plan of `auto`, then a MILP that improves it or proves it."""

import math

import numpy as np

from pipedesk.routing.plan.milp import Answer
from pipedesk.routing.plan.tracks.board import Board
from pipedesk.routing.plan.tracks.flow_model import FlowModel, variable_count
from pipedesk.routing.plan.tracks.one_service import Fit
from pipedesk.routing.plan.trees import TreeProgramme
from pipedesk.routing.world.vectors import Floats

_MOST_VARIABLES = 3_000_000
"""The solver needs some gigabytes for this many."""
_SIZED_EXACT_UP_TO = 14
"""Targets of one link. Listing the splits of more would keep cancel waiting."""
_SCALE = 1e6
"""What the plan in hand costs in the model, so that the solver's tolerances are small beside it."""
_SOLVER_TOLERANCE = 1e-6
_SOLVER_OPTIONS = {"mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-8}


def prove(board: Board) -> None:
    """Settles first how many services fit, and then the least cost for that many."""
    for service in board.everyone:
        if board.gap:
            _settle_alone(board, service)
    if not board.gap:
        return
    if (count := variable_count(board.demands)) > _MOST_VARIABLES:
        board.notes.append(f"The plan of the tracks is too large to prove: that would take {count:,} variables.")
        return
    model = FlowModel(board.demands, board.room, board.clock)
    if not board.complete:
        rewards = np.zeros(model.milp.variable_count)
        rewards[model.routed] = -1
        answer = _solve(board, model, rewards)
        most = math.floor(min(len(board.demands), _SOLVER_TOLERANCE - answer.bound))
        board.proved_infeasible |= most < len(board.demands)
        if most == len(board.routed) < len(board.demands):
            board.notes.append(f"It is proved that at most {most} of the {len(board.demands)} competing services fit.")
        board.clock.check()
    if not board.cost:
        return
    model.route_at_least(len(board.routed))
    count, unit = len(board.routed), board.cost / _SCALE
    bound = _solve(board, model, model.costs() / unit).bound * unit
    if len(board.routed) == count and bound <= board.cost * (1 + _SOLVER_TOLERANCE):
        board.raise_bound(board.routed, board.cost if bound >= board.cost * (1 - _SOLVER_TOLERANCE / 10) else bound)
    if board.complete and board.gap and not board.clock.stopped and any(each.shape.grades for each in board.demands):
        board.notes.append(
            "The plan of the tracks is not proved to be the best: the bound lets pipes that are sized by flow "
            "share their flows, where they run side by side."
        )
    board.clock.check()


def _settle_alone(board: Board, service: int) -> None:
    """The MILP is weak for a long list of targets that is sized by flow, so the tree programme goes further there."""
    demand, (known, bound) = board.demands[service], board.alone[service]
    if demand.programme.exact or not demand.shape.grades:
        return
    programme = TreeProgramme(board.graph.network, demand.shape, board.clock, _SIZED_EXACT_UP_TO)
    if programme.exact and (tree := programme.cheapest(demand.edge_costs(board.graph.weights, board.room)).tree):
        option = demand.option(tree)
        board.alone[service] = Fit(known if len(option.overfills(board.room)) else option, max(bound, option.cost))
        board.offer([*board.best[:service], option, *board.best[service + 1 :]])


def _solve(board: Board, model: FlowModel, costs: Floats) -> Answer:
    answer = model.milp.minimise(costs, model.encode(board.best), board.clock, _SOLVER_OPTIONS)
    if answer.chosen is not None:
        board.offer(model.decode(answer.chosen))
    if answer.bound == math.inf:  # the plan in hand is a solution, so this is a numerical fault
        answer.bound = -math.inf
    if not answer.finished:
        whys = {"cancelled": "the run was cancelled", "out_of_time": "time ran out", None: "the solver failed"}
        board.notes.append(f"The plan of the tracks is not proved to be the best: {whys[board.clock.stopped]} first.")
    return answer
