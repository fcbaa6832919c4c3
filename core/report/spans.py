"""What each vehicle does from minute to minute."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ..model.plan import Plan, Route, Stop, vehicle_of
from ..model.problem import Problem
from ..rules.check import EPS
from ..rules.phases import Phase, phases
from .colours import vehicle_colours

DRIVE, HANDLE, WAIT, FIXED, REFUEL = "drive", "handle", "wait", "fixed", "refuel"
ACTIVITIES = {"wait": WAIT, "fixed": FIXED, "unload": HANDLE, "wait_for_cargo": WAIT, "load": HANDLE, "refuel": REFUEL}


@dataclass(frozen=True)
class Span:
    activity: str  # drive, or one of ACTIVITIES
    start: float
    end: float
    site: str  # where it is, or where it drives to
    stop: int  # that stop, which is also the leg to it; one past the last for the drive home


@dataclass(frozen=True)
class Timeline:
    vehicle: str  # the route's label
    colour: str
    rank: int  # 1 for the longest route
    duration: float
    spans: tuple[Span, ...]  # end to end from the vehicle's start time; none is empty

    def total(self, activity: str) -> float:
        return sum((span.end - span.start for span in self.spans if span.activity == activity), 0.0)


def cascade_order(plan: Plan) -> list[Route]:
    """The routes that are driven, longest first."""
    driven = (route for route in plan.routes if route.is_driven or route.stuck)
    return sorted(driven, key=lambda route: (-route.duration, route.key))


def goes_home(problem: Problem, route: Route) -> bool:
    return bool(problem.closed[vehicle_of(problem, route).type]) and not route.stuck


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


def waiting(problem: Problem, route: Route, stop: Stop) -> float:
    """For the site to open, and for cargo."""
    at = phases(problem, vehicle_of(problem, route).type, stop)
    return sum(phase.length for name, phase in zip(at._fields, at) if ACTIVITIES[name] == WAIT and phase.length > EPS)


def _spans(problem: Problem, route: Route) -> Iterator[Span]:
    vehicle = vehicle_of(problem, route)
    now = vehicle.start_time
    for number, stop in enumerate(route.stops, 1):
        yield Span(DRIVE, now, stop.arrival, stop.site, number)
        now, at = stop.arrival, phases(problem, vehicle.type, stop)
        lasting = [
            (ACTIVITIES[name], phase) for name, phase in zip(at._fields, at)
            if phase.length > (EPS if ACTIVITIES[name] == WAIT else 0)
        ]
        for (activity, _), (following, phase) in zip(lasting, [*lasting[1:], ("", Phase(stop.departure, 0.0))]):
            if activity != following:
                yield Span(activity, now, phase.start, stop.site, number)
                now = phase.start
        now = stop.departure
    if goes_home(problem, route):
        yield Span(DRIVE, now, route.duration, route.depot, len(route.stops) + 1)
