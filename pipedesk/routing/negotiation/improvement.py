"""Makes a layout cheaper: rips up a few pipes that are in each other's way, and lays them again in another order.

Every step keeps the layout free of clashes. Equal costs are accepted, since most gains need a neighbour
to shift first to another route that is just as good.
"""

import math

import numpy as np

from pipedesk.routing.negotiation.layout import Layout, Pipes, Watcher
from pipedesk.routing.negotiation.worker import Worker
from pipedesk.routing.search.finder import Laid, SearchRequest

_STAGE = "Shortening pipes"
_SAME_COST = 1e-7
"""Relative."""
_MOST_RIPPED = 5
_MOST_SHAKE_UPS = 12
_PATIENCE = 10
"""Fruitless tries for each pipe that costs more than it would alone."""
_STEPS_TO_GAIN = ((1, 12, 500), (200_000, 4_000_000, 8_000_000))
"""For so many pipes, the work in which it must gain `_WORTHWHILE` to go on."""
_WORTHWHILE = 0.001
_MOST_ROUNDS = 5
"""Of that much work."""
_STEPS_A_SHIFT = 100_000


def improve(layout: Layout, watch: Watcher) -> None:
    with Worker(layout) as worker:
        _improve(layout, watch, _Shifts(layout, worker))
    layout.return_to_best()


def _improve(layout: Layout, watch: Watcher, shifts: "_Shifts") -> None:
    effort, patience = layout.effort, float(np.interp(layout.weight, *_STEPS_TO_GAIN))
    first_step = effort.steps

    def spent() -> float:
        return (effort.steps - first_step) / (_MOST_ROUNDS * patience)

    for owner in layout.in_turn(_regrets(layout)):
        watch(_STAGE, spent())
        shifts.keep_up()
        _lay_again(layout, [owner], None)
    fruitless, shake_ups, last_gain, to_beat = 0, 0, effort.steps, layout.cost * (1 - _WORTHWHILE)
    while spent() < 1 and effort.steps - last_gain < patience:
        watch(_STAGE, spent())
        shifts.keep_up()
        if not (regrets := _regrets(layout)):
            break
        owner = _pick(layout, regrets)
        if fruitless < _PATIENCE * len(regrets):
            fruitless = 0 if _try_for(layout, owner) else fruitless + 1
        elif shake_ups < _MOST_SHAKE_UPS:
            _shake_up(layout, owner)
            fruitless, shake_ups = 0, shake_ups + 1
        else:
            break
        if not fruitless and layout.cost < to_beat:
            last_gain, to_beat, shake_ups = effort.steps, layout.cost * (1 - _WORTHWHILE), 0


class _Shifts:
    """Has the worker make tries of its own, and takes over those that still fit when its shift ends."""

    def __init__(self, layout: Layout, worker: Worker) -> None:
        self._layout, self._worker, self._shift_end = layout, worker, 0
        self._moves: list[Pipes] = []

    def keep_up(self) -> None:
        layout = self._layout
        if self._worker.layout and layout.effort.steps >= self._shift_end:
            self._worker.finish()
            for move in self._moves:
                _take(layout, move)
            layout.remember({})
            self._moves, self._shift_end = [], layout.effort.steps + _STEPS_A_SHIFT
            self._worker.start(self._work)

    def _work(self, copy: Layout) -> None:
        regrets = {owner: regret for owner, regret in _regrets(copy).items() if owner not in copy.frozen}
        while regrets and copy.effort.steps < _STEPS_A_SHIFT:
            before = dict(copy.laid)
            _try_for(copy, _pick(copy, regrets))
            copy.effort.spend(1)
            if move := {owner: laid for owner, laid in copy.laid.items() if laid is not before[owner]}:
                self._moves.append(move)


def _take(layout: Layout, move: Pipes) -> None:
    """Unless these pipes have become cheaper meanwhile, or others have come in their way."""
    cost, now = (sum(pipes[owner].cost for owner in move) for pipes in (move, layout.laid))
    if cost <= now * (1 + _SAME_COST) and all(
        set(layout.rivals(x, laid.body)) <= move.keys() for x, laid in move.items()
    ):
        for owner, laid in move.items():
            layout.put(owner, laid)


def _pick(layout: Layout, regrets: dict[int, float]) -> int:
    return layout.random.choices(list(regrets), list(map(math.sqrt, regrets.values())))[0]


def _shake_up(layout: Layout, owner: int) -> None:
    """Leaves a layout that no small step improves: a pipe gets its own way, whatever that costs the others."""
    layout.return_to_best()
    rivals = layout.rivals(owner, layout.alone[owner].body)
    layout.random.shuffle(rivals)
    _lay_again(layout, [owner, *rivals[: 2 * _MOST_RIPPED]], None, at_any_cost=True)


def _regrets(layout: Layout) -> dict[int, float]:
    """How much more than alone each pipe costs, where it does."""
    laid = layout.laid
    return {
        owner: regret
        for owner, alone in layout.alone.items()
        if (now := laid.get(owner)) and (regret := now.cost - alone.cost) > _SAME_COST * now.cost
    }


def _try_for(layout: Layout, owner: int) -> bool:
    """Finds a cheaper route that pushes others aside, and sees whether they can afford that."""
    random, finder, now = layout.random, layout.finders[owner], layout.laid[owner]
    gain = (now.cost - layout.alone[owner].cost) / finder.elbow
    penalties = layout.penalties(owner, max(1e-6, gain * random.choice((0.0, 0.01, 0.03, 0.1))))
    request = SearchRequest(
        penalties,
        now.cost * (1 - _SAME_COST),
        random.getrandbits(30),
        0.02,
        "brief",
        [now.body, layout.alone[owner].body],
    )
    pushy = finder.find(request) or layout.alone[owner]
    rivals = layout.rivals(owner, pushy.body)
    random.shuffle(rivals)
    if len(rivals) < _MOST_RIPPED and random.random() < 0.5:
        return _lay_again(layout, [owner, *rivals], pushy)
    group = [owner, *rivals[: random.randint(1, _MOST_RIPPED - 1)]]
    for member in group[1:]:
        if len(group) < _MOST_RIPPED and random.random() < 0.5:
            further = [each for each in layout.rivals(member, layout.alone[member].body) if each not in group]
            group += random.sample(further, min(1, len(further)))
    random.shuffle(group)
    return _lay_again(layout, group, None)


def _lay_again(layout: Layout, group: list[int], first: Laid | None, at_any_cost: bool = False) -> bool:
    """Lays a group in turn, the first on a given route if there is one. Says whether that was cheaper."""
    if not layout.frozen.isdisjoint(group):
        return False
    before = {owner: layout.laid[owner] for owner in group}
    cost = sum(laid.cost for laid in before.values())
    slack = cost * (1 + _SAME_COST) - sum(min(layout.alone[owner].cost, before[owner].cost) for owner in group)
    slack = math.inf if at_any_cost else slack
    for owner in group:
        layout.put(owner, None)
    for turn, owner in enumerate(group):
        least = min(layout.alone[owner].cost, before[owner].cost)
        penalties = layout.penalties(owner)
        laid = first if turn == 0 else None
        if laid is None or layout.world.clashes(laid.body, penalties[: layout.world.first_barrier]):
            near = [before[owner].body, layout.alone[owner].body]
            request = SearchRequest(
                penalties, least + slack, layout.random.getrandbits(30), 0.02, "firm" if at_any_cost else "brief", near
            )
            laid = layout.finders[owner].find(request)
        if laid is None:
            for member, old in before.items():
                layout.put(member, old)
            return False
        slack -= laid.cost - least
        layout.put(owner, laid)
    now = sum(layout.laid[owner].cost for owner in group)
    layout.remember({})
    return now < cost * (1 - _SAME_COST)
