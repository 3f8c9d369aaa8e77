"""What the planner is given beyond the project, and what it returns."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from pipedesk.model import Route
from pipedesk.routing.plan.trees import Tree


@dataclass(frozen=True)
class Limits:
    """What laying has found that it cannot build. Stretches and vertices are indices into the TrackGraph."""

    barred_stretches: Mapping[str, Collection[int]] = field(default_factory=dict)
    """By service id, the stretches that it may not use."""
    barred_branches: Mapping[str, Collection[int]] = field(default_factory=dict)
    """By service id, the vertices where it may have no junction, branch point or valve."""

    def __bool__(self) -> bool:
        return any(map(len, (*self.barred_stretches.values(), *self.barred_branches.values())))


@dataclass(frozen=True)
class TrackPlan:
    """The bound and the proofs take the fixed routes and closed tracks as given, and never rest on Limits."""

    routes: tuple[Route, ...]
    """One for each service asked for, in that order."""
    cost: float
    """Of the routed services."""
    lower_bound: float | None
    """No plan of the routed services costs less."""
    proved_optimal: bool
    """Every service is routed, and no plan costs less."""
    proved_infeasible: bool
    """No plan routes every service."""
    notes: tuple[str, ...]
    trees: Mapping[str, Tree] = field(repr=False, compare=False)
    """By service id, for mending the plan."""
