"""Follows cargo from where it is first loaded, through any ports, to where it stays."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass

from ..model.plan import Plan, Route
from ..model.problem import Kind, Problem
from .spans import cascade_order
from .transfers import CRUMB, handovers

Call = tuple[str, int]  # a vehicle and one of its stops
Flows = dict[Call, dict[Call, float]]  # how much of one cargo goes from each call straight to each other


@dataclass(frozen=True)
class Carry:
    """A ride in one vehicle. It covers that vehicle's legs from `from_stop` + 1 to `to_stop`."""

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
    carries: tuple[Carry, ...]  # from a warehouse to a node, or from a node to a relief centre

    @property
    def sites(self) -> tuple[str, ...]:
        return (self.carries[0].from_site, *(carry.to_site for carry in self.carries))


def trace(problem: Problem, plan: Plan, site: str) -> list[Journey]:
    """The journeys that start, end or change vehicle at a site."""
    return [journey for journey in journeys(problem, plan) if site in journey.sites]


def journeys(problem: Problem, plan: Plan) -> list[Journey]:
    """All of them, by time of arrival. Units of one cargo are alike, so the first loaded is the first unloaded."""
    routes = {route.label: route for route in cascade_order(plan)}
    flows: dict[str, Flows] = defaultdict(lambda: defaultdict(dict))
    for route in routes.values():
        for cargo, start, end, quantity in _rides(route):
            flows[cargo][route.label, start][route.label, end] = quantity
    for each in handovers(problem, plan):
        flows[each.cargo][each.giver, each.giver_stop][each.taker, each.taker_stop] = each.quantity

    def away_from_ports(call: Call) -> bool:
        return problem.kind[problem.site_index[routes[call[0]].stops[call[1] - 1].site]] != Kind.PORT

    found = [
        Journey(cargo, quantity, tuple(_carry(routes[start[0]], start[1], end[1]) for start, end in _pairs(calls)))
        for cargo, flow in flows.items()
        for source in list(filter(away_from_ports, flow))
        for calls, quantity in _paths(flow, source)
        if away_from_ports(calls[-1])
    ]
    return sorted(found, key=lambda journey: (journey.carries[-1].arrival, problem.cargo_index[journey.cargo]))


def _pairs(calls: list[Call]) -> Iterator[tuple[Call, Call]]:
    return zip(calls[::2], calls[1::2])


def _rides(route: Route) -> Iterator[tuple[str, int, int, float]]:
    aboard: dict[str, deque[tuple[int, float]]] = defaultdict(deque)
    for number, stop in enumerate(route.stops, 1):
        for cargo, quantity in stop.load.items():
            if quantity > 0:
                aboard[cargo].append((number, quantity))
            while quantity < -CRUMB and aboard[cargo]:
                loaded_at, held = aboard[cargo].popleft()
                yield cargo, loaded_at, number, min(held, -quantity)
                quantity += held
                if quantity > CRUMB:
                    aboard[cargo].appendleft((loaded_at, quantity))


def _paths(flow: Flows, source: Call) -> Iterator[tuple[list[Call], float]]:
    """Uses up all that flows from `source`. Cargo that comes round to a call again has gone nowhere."""
    while flow[source]:
        calls = [source]
        while flow[calls[-1]] and calls[-1] not in calls[:-1]:
            calls.append(next(iter(flow[calls[-1]])))
        if calls[-1] in calls[:-1]:
            _drain(flow, calls[calls.index(calls[-1]):])
        else:
            yield calls, _drain(flow, calls)


def _drain(flow: Flows, calls: list[Call]) -> float:
    steps = list(zip(calls, calls[1:]))
    quantity = min(flow[start][end] for start, end in steps)
    for start, end in steps:
        flow[start][end] -= quantity
        if flow[start][end] <= CRUMB:
            del flow[start][end]
    return quantity


def _carry(route: Route, start: int, end: int) -> Carry:
    first, last = route.stops[start - 1], route.stops[end - 1]
    return Carry(route.label, first.site, start, first.departure, last.site, end, last.arrival)
