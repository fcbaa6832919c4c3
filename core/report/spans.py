"""What each vehicle does from minute to minute."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ..model.plan import Plan, Route, Stop
from ..model.problem import Problem, Vehicle
from ..rules.check import EPS
from ..rules.phases import handling_time
from .colours import vehicle_colours

DRIVE, HANDLE, WAIT = "drive", "handle", "wait"


@dataclass(frozen=True)
class Span:
    activity: str  # drive, handle or wait
    start: float
    end: float
    site: str  # where it is, or where it drives to
    stop: int  # that stop, which is also the leg to it; one past the last for the drive home


@dataclass(frozen=True)
class Timeline:
    vehicle: str
    colour: str
    rank: int  # 1 for the longest route
    duration: float
    spans: tuple[Span, ...]  # end to end from the vehicle's start time; none is empty

    def total(self, activity: str) -> float:
        return sum(span.end - span.start for span in self.spans if span.activity == activity)


def cascade_order(plan: Plan) -> list[Route]:
    """The routes that are driven, longest first."""
    return sorted((route for route in plan.routes if route.stops), key=lambda route: (-route.duration, route.vehicle))


def timeline(problem: Problem, plan: Plan) -> list[Timeline]:
    """In cascade order."""
    colours = vehicle_colours(plan)
    return [
        Timeline(
            route.label, colours[route.label], rank, route.duration,
            tuple(span for span in _spans(problem, route) if span.end > span.start),
        )
        for rank, route in enumerate(cascade_order(plan), 1)
    ]


def vehicle_of(problem: Problem, route: Route) -> Vehicle:
    return problem.vehicles[problem.vehicle_index[route.vehicle]]


def waiting(problem: Problem, route: Route, stop: Stop) -> float:
    """The part of a stop that is not handling."""
    idle = stop.departure - stop.arrival - handling_time(problem, vehicle_of(problem, route).type, stop.load)
    return idle if idle > EPS else 0.0


def _spans(problem: Problem, route: Route) -> Iterator[Span]:
    vehicle = vehicle_of(problem, route)
    now = vehicle.start_time
    for number, stop in enumerate(route.stops, 1):
        yield Span(DRIVE, now, stop.arrival, stop.site, number)
        now = stop.arrival
        if waiting(problem, route, stop):  # it unloads on arrival, and its loading ends on departure
            unloaded = stop.arrival + handling_time(problem, vehicle.type, stop.load, -1)
            now = stop.departure - handling_time(problem, vehicle.type, stop.load, 1)
            yield Span(HANDLE, stop.arrival, unloaded, stop.site, number)
            yield Span(WAIT, unloaded, now, stop.site, number)
        yield Span(HANDLE, now, stop.departure, stop.site, number)
        now = stop.departure
    if problem.closed[vehicle.type]:
        yield Span(DRIVE, now, route.duration, route.depot, len(route.stops) + 1)
