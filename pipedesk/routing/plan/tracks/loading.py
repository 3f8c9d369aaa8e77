"""Which option each service has taken, and the room that this leaves."""

from collections.abc import Sequence

from pipedesk.routing.plan.tracks.demand import SLACK, Option
from pipedesk.routing.world.vectors import Floats

Choice = list[Option | None]
"""By service; None where it is left out."""


def merit(choice: Sequence[Option | None]) -> tuple[int, float]:
    """Less is better: first the services left out, then the cost."""
    costs = [option.cost for option in choice if option]
    return len(choice) - len(costs), sum(costs)


class Loading:
    """Services are known by their places in the choice."""

    def __init__(self, capacities: Floats, choice: Sequence[Option | None]) -> None:
        """Takes over a choice, less the services that must leave for the rest to fit."""
        self.capacities, self.room = capacities, capacities.copy()
        self.choice: Choice = [None] * len(choice)
        self.users: list[dict[int, float]] = [{} for _ in capacities]
        """By stretch and service, the fill."""
        for service, option in enumerate(choice):
            self.put(service, option)
        while (excess := -self.room.min(initial=0)) > SLACK:
            users = self.users[self.room.argmin()]
            enough = [service for service, fill in users.items() if fill + SLACK >= excess]
            self.put(min(enough, key=users.__getitem__) if enough else max(users, key=users.__getitem__), None)

    @property
    def left_out(self) -> list[int]:
        return [service for service, option in enumerate(self.choice) if option is None]

    def fits(self, option: Option) -> bool:
        return not len(option.overfills(self.room))

    def put(self, service: int, option: Option | None) -> Option | None:
        """Gives a service an option, or takes it out. Returns the one that it had."""
        before, self.choice[service] = self.choice[service], option
        if before:
            self.room[before.stretches] += before.fills
            for stretch in before.stretches.tolist():
                del self.users[stretch][service]
        if option:
            self.room[option.stretches] -= option.fills
            for stretch, fill in zip(option.stretches.tolist(), option.fills.tolist(), strict=True):
                self.users[stretch][service] = fill
        return before
