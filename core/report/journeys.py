"""Follows cargo from where it is first loaded, through any ports, to where it stays."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from ..model.plan import Plan, Route, start_of
from ..model.problem import Kind, Problem
from .loads import carried
from .spans import cascade_order
from .transfers import CRUMB, handovers

Call = tuple[str, int]  # a route and one of its stops; 0 is its start
Flows = dict[Call, dict[Call, float]]  # how much of one cargo goes from each call straight to each other


@dataclass(frozen=True)
class Ride:
    """Cargo's time in one vehicle. It covers that vehicle's legs from `from_stop` + 1 to `to_stop`."""

    vehicle: str
    from_site: str
    from_stop: int
    departure: float
    to_site: str
    to_stop: int
    arrival: float


@dataclass(frozen=True)
class Journey:
    cargo: str
    quantity: float
    rides: tuple[Ride, ...]  # from a warehouse to a node, or from a node to a relief centre

    @property
    def sites(self) -> tuple[str, ...]:
        return (self.rides[0].from_site, *(ride.to_site for ride in self.rides))

    @property
    def length(self) -> float:
        """With any waits at ports."""
        return self.rides[-1].arrival - self.rides[0].departure


def trace(problem: Problem, plan: Plan, site: str) -> list[Journey]:
    """The journeys that start, end or change vehicle at a site."""
    return [journey for journey in journeys(problem, plan) if site in journey.sites]


def journeys(problem: Problem, plan: Plan, only: Collection[str] | None = None) -> list[Journey]:
    """By time of arrival, of all cargo or `only` of some. The first unit that is loaded is the first unloaded.

    Cargo that ends at a port or aboard has none.
    """
    routes = {route.label: route for route in cascade_order(plan)}
    flows: dict[str, Flows] = defaultdict(lambda: defaultdict(dict))
    for route in routes.values():
        for cargo, start, end, quantity in _loads_carried(problem, route):
            if only is None or cargo in only:
                flows[cargo][route.label, start][route.label, end] = quantity
    for each in handovers(problem, plan, only):
        flows[each.cargo][each.giver, each.giver_stop][each.taker, each.taker_stop] = each.quantity

    def at_port(call: Call) -> bool:
        stops = routes[call[0]].stops
        return call[1] > 0 and problem.kind[problem.site_index[stops[call[1] - 1].site]] == Kind.PORT

    def sources(flow: Flows) -> list[tuple[Call, float]]:
        """With how much sets out from each. At a port, that is what it takes of the opening stock."""
        handed: dict[Call, float] = defaultdict(float)
        for onward in flow.values():
            for call, quantity in onward.items():
                handed[call] += quantity
        return [
            (call, sum(onward.values()) - handed[call] if at_port(call) else math.inf)
            for call, onward in flow.items() if not at_port(call) or problem.opening_stock is not None
        ]

    found = [
        Journey(cargo, quantity, tuple(_ride(problem, routes[a[0]], a[1], b[1]) for a, b in _pairs(calls)))
        for cargo, flow in flows.items()
        for source, most in sources(flow)
        for calls, quantity in _paths(flow, source, most)
        if not at_port(calls[-1])
    ]
    return sorted(found, key=lambda journey: (journey.rides[-1].arrival, problem.cargo_index[journey.cargo]))


def _pairs(calls: list[Call]) -> Iterator[tuple[Call, Call]]:
    return zip(calls[::2], calls[1::2])


def _loads_carried(problem: Problem, route: Route) -> Iterator[tuple[str, int, int, float]]:
    aboard: dict[str, deque[tuple[int, float]]] = defaultdict(deque)
    for cargo, quantity in start_of(problem, route).load.items():
        aboard[cargo].append((0, quantity))
    for number, stop in enumerate(route.stops, 1):
        for cargo, quantity in carried(problem, stop.load).items():
            if quantity > 0:
                aboard[cargo].append((number, quantity))
            while quantity < -CRUMB and aboard[cargo]:
                loaded_at, held = aboard[cargo].popleft()
                yield cargo, loaded_at, number, min(held, -quantity)
                quantity += held
                if quantity > CRUMB:
                    aboard[cargo].appendleft((loaded_at, quantity))


def _paths(flow: Flows, source: Call, most: float) -> Iterator[tuple[list[Call], float]]:
    """Uses up so much of what flows from `source`. Cargo that comes round to a call again has gone nowhere."""
    while flow[source] and most > CRUMB:
        calls = [source]
        while flow[calls[-1]] and calls[-1] not in calls[:-1]:
            calls.append(next(iter(flow[calls[-1]])))
        if calls[-1] in calls[:-1]:
            _drain(flow, calls[calls.index(calls[-1]):], math.inf)
        else:
            quantity = _drain(flow, calls, most)
            most -= quantity
            yield calls, quantity


def _drain(flow: Flows, calls: list[Call], most: float) -> float:
    steps = list(zip(calls, calls[1:]))
    quantity = min(most, *(flow[start][end] for start, end in steps))
    for start, end in steps:
        flow[start][end] -= quantity
        if flow[start][end] <= CRUMB:
            del flow[start][end]
    return quantity


def _ride(problem: Problem, route: Route, start: int, end: int) -> Ride:
    first, last = route.stops[start - 1], route.stops[end - 1]
    site, time = (first.site, first.departure) if start else start_of(problem, route)[:2]
    return Ride(route.label, site, start, time, last.site, end, last.arrival)
