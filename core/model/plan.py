"""Who goes where and when. Plans name things by id, so they outlive the problem that they came from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .problem import Problem, Rules

OBJECTIVES = ("cascade", "makespan", "total")
TOLERANCE = 1e-6
FAR_BELOW = 0.5  # a lower bound under this share of the makespan leaves room for a far better plan


@dataclass(frozen=True)
class Stop:
    site: str
    arrival: float
    departure: float
    load: Mapping[str, float]  # by cargo, positive into the vehicle; empty when it only passes through


@dataclass(frozen=True)
class Route:
    depot: str
    vehicle_type: str
    number: int
    duration: float  # from the start of the operation, with the drive home if the type is closed
    stops: tuple[Stop, ...]

    @property
    def vehicle(self) -> tuple[str, str, int]:
        return self.depot, self.vehicle_type, self.number

    @property
    def label(self) -> str:
        return f"{self.vehicle_type} {self.number} ({self.depot})"


@dataclass(frozen=True)
class Shortfall:
    site: str
    cargo: str
    quantity: float
    reason: str  # a sentence for the planner
    cause: str = ""  # a code for programs: see diagnosis.Cause


@dataclass(frozen=True)
class Exact:
    """What the MILP proved. It holds for this many visits to a site, and is no bound on the problem itself."""

    proven: bool
    bound: float
    levels: int


@dataclass(frozen=True)
class Plan:
    routes: tuple[Route, ...]  # of the vehicles that are used
    unserved: tuple[Shortfall, ...] = ()
    rules: Rules = field(default_factory=Rules)
    objective: str = "cascade"
    lower_bound: float | None = None  # on the makespan of any plan that serves as much
    bottleneck: str = ""  # what holds the plan back, in a planner's words
    exact: Exact | None = None
    search: Mapping[str, Any] = field(default_factory=dict)  # solver, seed, seconds, moves and the like
    made_for: str = ""  # a fingerprint of what the bound and the proof rest on

    @property
    def cascade(self) -> tuple[float, ...]:
        """Route durations, longest first."""
        return tuple(sorted((route.duration for route in self.routes if route.stops), reverse=True))

    @property
    def makespan(self) -> float:
        return max(self.cascade, default=0.0)

    @property
    def total_time(self) -> float:
        return sum(self.cascade)

    @property
    def complete(self) -> bool:
        return not self.unserved

    @property
    def more_levels_may_help(self) -> bool:
        """It is proven for its levels, yet lies so far above the lower bound that the proof should not reassure."""
        proven = self.exact is not None and self.exact.proven and self.objective != "total"
        return proven and self.lower_bound is not None and self.lower_bound < FAR_BELOW * self.makespan


def margin(value: float) -> float:
    """A bound this close to a figure proves it."""
    return 1e-4 + 1e-7 * value


def weighted_unmet(problem: Problem, plan: Plan) -> float:
    return float(sum(problem.priority[problem.site_index[lack.site]] * lack.quantity for lack in plan.unserved))


def time_rank(objective: str, cascade: Sequence[float]) -> tuple[float, ...]:
    """Orders cascades under `precedes`: by the objective, with ties left to the cascade itself."""
    makespan, total = max(cascade, default=0.0), sum(cascade)
    return (*{"cascade": (), "makespan": (makespan, total), "total": (total,)}[objective], *cascade)


def precedes(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether `first` is lexicographically smaller beyond the tolerance. Missing entries count 0."""
    for index in range(max(len(first), len(second))):
        mine = first[index] if index < len(first) else 0.0
        theirs = second[index] if index < len(second) else 0.0
        if abs(mine - theirs) > TOLERANCE:
            return mine < theirs
    return False
