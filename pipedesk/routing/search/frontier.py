"""The working memory of a best-first search. It is allocated once, and a search touches only what it uses."""

from typing import NamedTuple

import numpy as np

from pipedesk.compiled import lean_kernel
from pipedesk.routing.world.vectors import Floats, Integers

MOST_LABELS = 1 << 23
LABELS, QUEUED, SETTLED, SLOTS, EPOCH = range(5)
STATE, PARENT, MOVE, KEY = range(4)
UNSETTLED = -1
_FIRST_SLOTS = 1 << 12


class Frontier(NamedTuple):
    counts: Integers
    labels: Integers
    """One way of reaching a state: the STATE, the PARENT label, the MOVE, and its KEY once it is settled."""
    costs: Floats
    """By label, the cost so far."""
    queue_labels: Integers
    queue_priorities: Floats
    """A binary heap, with `queue_labels` beside it."""
    slots: Integers
    """A hash set of settled keys. A slot counts only if it bears the current epoch, so it is never cleared."""
    corners: Floats
    """Room to trace one route in."""


def new_frontier() -> Frontier:
    return Frontier(
        counts=np.zeros(5, np.int64),
        labels=np.empty((MOST_LABELS, 4), np.int64),
        costs=np.empty(MOST_LABELS),
        queue_labels=np.empty(MOST_LABELS, np.int64),
        queue_priorities=np.empty(MOST_LABELS),
        slots=np.zeros((2 * MOST_LABELS, 2), np.int64),
        corners=np.empty((4096, 3)),
    )


@lean_kernel
def reset(frontier: Frontier) -> None:
    counts = frontier.counts
    counts[LABELS] = counts[QUEUED] = counts[SETTLED] = 0
    counts[SLOTS] = _FIRST_SLOTS
    counts[EPOCH] += 1


@lean_kernel
def add_label(frontier: Frontier, state: int, parent: int, move: int, cost: float, priority: float) -> None:
    label, labels = frontier.counts[LABELS], frontier.labels
    frontier.counts[LABELS] += 1
    labels[label, STATE], labels[label, PARENT], labels[label, MOVE], labels[label, KEY] = (
        state,
        parent,
        move,
        UNSETTLED,
    )
    frontier.costs[label] = cost
    push(frontier, label, priority)


@lean_kernel
def push(frontier: Frontier, label: int, priority: float) -> None:
    labels, priorities, place = frontier.queue_labels, frontier.queue_priorities, frontier.counts[QUEUED]
    frontier.counts[QUEUED] += 1
    while place > 0 and priorities[(place - 1) >> 1] > priority:
        above = (place - 1) >> 1
        labels[place], priorities[place] = labels[above], priorities[above]
        place = above
    labels[place], priorities[place] = label, priority


@lean_kernel
def pop(frontier: Frontier) -> tuple[int, float]:
    labels, priorities = frontier.queue_labels, frontier.queue_priorities
    best = labels[0], priorities[0]
    frontier.counts[QUEUED] -= 1
    last, place, below = frontier.counts[QUEUED], 0, 1
    while below < last:
        below += below + 1 < last and priorities[below + 1] < priorities[below]
        if priorities[below] >= priorities[last]:
            break
        labels[place], priorities[place] = labels[below], priorities[below]
        place, below = below, 2 * below + 1
    labels[place], priorities[place] = labels[last], priorities[last]
    return best


@lean_kernel
def scramble(number: int) -> int:
    """A well-mixed, non-negative 62-bit number."""
    number = (number ^ (number >> 31)) * 0x2545F4914F6CDD1D
    number = (number ^ (number >> 29)) * 0x2545F4914F6CDD1D
    return (number ^ (number >> 32)) & 0x3FFFFFFFFFFFFFFF


@lean_kernel
def _slot_for(frontier: Frontier, key: int) -> int:
    slots, mask, epoch = frontier.slots, frontier.counts[SLOTS] - 1, frontier.counts[EPOCH]
    slot = scramble(key) & mask
    while slots[slot, 0] == epoch and slots[slot, 1] != key:
        slot = (slot + 1) & mask
    return int(slot)


@lean_kernel
def is_settled(frontier: Frontier, key: int) -> bool:
    return bool(frontier.slots[_slot_for(frontier, key), 0] == frontier.counts[EPOCH])


@lean_kernel
def settle(frontier: Frontier, label: int, key: int) -> None:
    counts, labels = frontier.counts, frontier.labels
    labels[label, KEY] = key
    counts[SETTLED] += 1
    first, last = label, label
    if 2 * counts[SETTLED] > counts[SLOTS]:  # the set grows with the search, to stay in the processor's cache
        counts[SLOTS] = min(4 * counts[SLOTS], len(frontier.slots))
        counts[EPOCH] += 1
        first, last = 0, counts[LABELS] - 1
    for each in range(first, last + 1):
        if labels[each, KEY] != UNSETTLED:
            slot = _slot_for(frontier, labels[each, KEY])
            frontier.slots[slot, 0], frontier.slots[slot, 1] = counts[EPOCH], labels[each, KEY]
