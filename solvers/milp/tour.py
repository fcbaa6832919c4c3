"""The graph that one vehicle moves in: a copy of each site for each level, and the arcs between the copies."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...core.model.problem import Kind, Problem
from .linear import ZERO, Builder, Sum, total
from .outlook import Outlook


@dataclass(eq=False)
class Visit:
    """A vehicle's first, second or later stop at a site. It arrives when the stop's fixed time is over."""

    vehicle: int
    site: int
    level: int  # from 0
    shortcut: bool
    has_task: bool
    first_arrival: float
    first_departure: float
    time_left: float  # the least from its arrival to the makespan
    way_home: float  # the least from its departure to the end of the route
    most_loaded: dict[int, float]  # by cargo
    most_unloaded: dict[int, float]

    inbound: list[Arc] = field(default_factory=list)
    outbound: list[Arc] = field(default_factory=list)
    made: Sum = ZERO
    arrival: Sum = ZERO
    departure: Sum = ZERO
    loaded: dict[int, Sum] = field(default_factory=dict)
    unloaded: dict[int, Sum] = field(default_factory=dict)

    @property
    def needs_no_cargo(self) -> bool:
        """It can be of use to a vehicle that comes and leaves empty."""
        return self.shortcut or self.has_task

    @property
    def name(self) -> str:
        return f"v{self.vehicle}_{_place(self)}"


@dataclass(eq=False)
class Arc:
    name: str
    origin: Visit | None  # None is the depot
    target: Visit | None
    travel: float  # with the fixed time of its target
    earliest: float  # of its start
    latest: float
    taken: Sum
    start: Sum = ZERO  # 0 unless it is taken
    aboard: dict[int, Sum] = field(default_factory=dict)


class Tour:
    """Holds only the visits and arcs that a plan within `horizon` can use."""

    def __init__(
        self, builder: Builder, problem: Problem, outlook: Outlook, index: int, levels: int, horizon: float
    ) -> None:
        self.problem, self.index, self.vehicle = problem, index, problem.vehicles[index]
        self.rates: list[float] = problem.handling[self.vehicle.type].tolist()
        self.fixed: list[float] = outlook.fixed[self.vehicle.type].tolist()
        self.visits = list(_visits(problem, outlook, index, levels, horizon))
        self.arcs: list[Arc] = []
        self.duration = ZERO
        ends: list[Visit | None] = [None, *self.visits]
        for origin in ends:
            builder.checkpoint()
            for target in ends:
                if self._may_follow(origin, target):
                    self._join(builder, origin, target, horizon)
        self.used = total(arc.taken for arc in self.arcs if arc.origin is None)

    def work(self, moved: dict[int, Sum]) -> Sum:
        """The time that it takes to handle these quantities."""
        return total(quantity * self.rates[cargo] for cargo, quantity in moved.items())

    def repeats(self) -> Iterator[tuple[Visit, Visit]]:
        """Each visit with the next one to the same site."""
        return ((first, then) for first, then in zip(self.visits, self.visits[1:]) if first.site == then.site)

    def _may_follow(self, origin: Visit | None, target: Visit | None) -> bool:
        if origin is None:
            return target is not None and target.level == 0 and (target.needs_no_cargo or bool(target.most_loaded))
        if target is None:
            return origin.needs_no_cargo or bool(origin.most_unloaded)
        if origin.site != target.site:
            return True
        # One stay at a port is two stops when the vehicle unloads a cargo for others, and later loads it again.
        return target.level == origin.level + 1 and not origin.most_unloaded.keys().isdisjoint(target.most_loaded)

    def _join(self, builder: Builder, origin: Visit | None, target: Visit | None, horizon: float) -> None:
        vehicle = self.vehicle
        here, there = origin.site if origin else vehicle.start_site, target.site if target else vehicle.depot
        counts = target is not None or self.problem.closed[vehicle.type]
        travel = float(self.problem.travel[vehicle.type, here, there]) + self.fixed[there] if counts else 0.0
        earliest = origin.first_departure if origin else vehicle.start_time
        latest = horizon - travel - (target.time_left if target else 0.0)
        if origin is None:
            latest = min(latest, earliest)
        if target:
            earliest = max(earliest, target.first_arrival - travel - 1e-9)
        if math.isfinite(travel) and earliest <= latest:
            name = f"v{self.index}_{_place(origin)}_{_place(target)}"
            arc = Arc(name, origin, target, travel, earliest, latest, builder.binary(f"x_{name}"))
            self.arcs.append(arc)
            if origin:
                origin.outbound.append(arc)
            if target:
                target.inbound.append(arc)


def twins(problem: Problem) -> list[list[int]]:
    """The vehicles, grouped with those that could swap routes with them."""
    groups = defaultdict(list)
    for index, vehicle in enumerate(problem.vehicles):
        groups[vehicle.depot, vehicle.type, vehicle.start_site, vehicle.start_time].append(index)
    return list(groups.values())


def _place(visit: Visit | None) -> str:
    return "depot" if visit is None else f"s{visit.site}l{visit.level + 1}"


def _visits(problem: Problem, outlook: Outlook, vehicle: int, levels: int, horizon: float) -> Iterator[Visit]:
    roads = outlook.roads[vehicle]
    columns = (roads.sites, roads.shortcut, roads.round_trip, *outlook.time_bounds(vehicle), roads.home)
    for site, shortcut, round_trip, arrival, departure, left, home in zip(*(column.tolist() for column in columns)):
        loads, unloads = _by_cargo(outlook.moves.load[vehicle, site]), _by_cargo(outlook.moves.unload[vehicle, site])
        stops_in_a_stay = 1 if loads.keys().isdisjoint(unloads) else 2
        for level in range(min(levels, _useful_visits(problem, site, shortcut, levels))):
            returns = level // stops_in_a_stay
            delay = returns * round_trip if returns else 0.0
            if not arrival + delay + left <= horizon or not departure + delay <= horizon:
                break
            times = arrival + delay, departure + delay, left, home
            yield Visit(vehicle, site, level, shortcut, bool(outlook.has_task[vehicle, site]), *times, loads, unloads)


def _useful_visits(problem: Problem, site: int, shortcut: bool, levels: int) -> int:
    if problem.kind[site] == Kind.SIMULTANEOUS_NODE:
        return 1
    if problem.is_node[site] and not problem.rules.continuous and not shortcut:
        return math.ceil(problem.need[site].sum())
    return levels


def _by_cargo(most: np.ndarray) -> dict[int, float]:
    return {cargo: quantity for cargo, quantity in enumerate(most.tolist()) if quantity > 0}
