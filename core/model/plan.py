"""Who goes where and when. Plans name things by id, so they outlive the problem that they came from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from .rules import Rules

if TYPE_CHECKING:
    from .problem import Problem, Vehicle

TOLERANCE = 1e-6
STRANDED = "stranded"
FAR_BELOW = 0.5  # a lower bound under this share of the makespan leaves room for a far better plan


@dataclass(frozen=True)
class Stop:
    site: str
    arrival: float
    departure: float
    load: Mapping[str, float]  # by cargo, positive into the vehicle; empty when it only passes through
    refuel: bool = False


class Start(NamedTuple):
    """Where and when a route begins, and with what aboard."""

    site: str
    time: float
    load: Mapping[str, float]


@dataclass(frozen=True)
class Route:
    depot: str
    vehicle_type: str
    number: int
    duration: float  # from the start of the operation, with the drive home if the type is closed
    stops: tuple[Stop, ...]
    shift: int = 1
    stuck: bool = False  # it is away and cannot get home, so it ends at its last departure

    @property
    def is_driven(self) -> bool:
        """A vehicle that is away has a route home, even one with no stops."""
        return bool(self.stops) or self.duration > 0

    @property
    def sites(self) -> tuple[str, ...]:
        """The order of its sites, which is what a driver's orders change with."""
        return tuple(site for site, _ in groupby(stop.site for stop in self.stops))

    @property
    def key(self) -> tuple[str, str, int, int]:
        """No two routes of a plan share it. A vehicle has one route in each of its shifts."""
        return *self.vehicle, self.shift

    @property
    def vehicle(self) -> tuple[str, str, int]:
        return self.depot, self.vehicle_type, self.number

    @property
    def label(self) -> str:
        """The key as a planner reads it. Reports and layers know a route by this."""
        return f"{self.vehicle_type} {self.number} ({self.depot})" + (f", shift {self.shift}" * (self.shift != 1))


@dataclass(frozen=True)
class Shortfall:
    site: str
    cargo: str
    quantity: float
    reason: str  # a sentence for the planner
    cause: str = ""  # a code for programs: see diagnosis.Cause
    vehicle: tuple[str, str, int] | None = None  # that holds stranded pickups; `site` is then empty

    @property
    def is_stranded(self) -> bool:
        """Pickups that were aboard or at a port, and reach no relief centre."""
        return self.cause == STRANDED


@dataclass(frozen=True)
class SmallerFleet:
    """A checked plan with fewer vehicles serves as much, and finishes nearly as soon."""

    vehicles: tuple[tuple[str, str, int], ...]  # each depot and type that it uses, and how many
    makespan: float
    total_time: float


@dataclass(frozen=True)
class Exact:
    """What the MILP proved. It holds for this many visits to a site, and is no bound on the problem itself."""

    proven: bool
    bound: float
    levels: int


@dataclass(frozen=True)
class Plan:
    routes: tuple[Route, ...]  # those that are driven
    unserved: tuple[Shortfall, ...] = ()
    rules: Rules = field(default_factory=Rules)
    objective: str = "cascade"
    lower_bound: float | None = None  # on the makespan of any plan that serves as much
    bottleneck: str = ""  # what holds the plan back, in a planner's words
    exact: Exact | None = None
    search: Mapping[str, Any] = field(default_factory=dict)  # solver, seed, seconds, moves and the like
    made_for: str = ""  # a fingerprint of what the bound and the proof rest on
    smaller_fleet: SmallerFleet | None = None

    @property
    def cascade(self) -> tuple[float, ...]:
        """Route durations, longest first."""
        return tuple(sorted((route.duration for route in self.routes if route.is_driven), reverse=True))

    @property
    def makespan(self) -> float:
        return max(self.cascade, default=0.0)

    @property
    def total_time(self) -> float:
        return sum(self.cascade)

    @property
    def vehicles_used(self) -> int:
        return len({route.vehicle for route in self.routes if route.is_driven})

    @property
    def complete(self) -> bool:
        return not self.unserved

    @property
    def more_levels_may_help(self) -> bool:
        """It is proven for its levels, yet lies so far above the lower bound that the proof should not reassure."""
        proven = self.exact is not None and self.exact.proven and self.objective != "total"
        return proven and self.lower_bound is not None and self.lower_bound < FAR_BELOW * self.makespan


def vehicle_of(problem: Problem, route: Route) -> Vehicle:
    return problem.vehicles[problem.vehicle_index[route.key]]


def start_of(problem: Problem, route: Route) -> Start:
    index = problem.vehicle_index[route.key]
    vehicle, load = problem.vehicles[index], () if problem.start_load is None else problem.start_load[index].tolist()
    aboard = {cargo: quantity for cargo, quantity in zip(problem.cargo_ids, load) if quantity}
    return Start(problem.site_ids[vehicle.start_site], vehicle.start_time, aboard)


def new_route(problem: Problem, vehicle: Vehicle, duration: float, stops: Sequence[Stop]) -> Route:
    depot, vehicle_type = problem.site_ids[vehicle.depot], problem.type_ids[vehicle.type]
    return Route(depot, vehicle_type, vehicle.number, duration, tuple(stops), vehicle.shift)
