"""A route's way, clock and fuel."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from ...model.plan import Route, Stop, vehicle_of
from ...model.problem import Kind, Problem
from ..homing import is_homing, way_home
from .violations import DURATION_EPS, EPS, Breach, Violation, at_stop


def check_driving(problem: Problem, route: Route) -> Iterator[Violation]:
    vehicle = vehicle_of(problem, route)
    travel, returns = problem.travel[vehicle.type], problem.closed[vehicle.type]
    tank = math.inf if problem.fuel_range is None else problem.fuel_range[vehicle.type]
    here, now = vehicle.start_site, vehicle.start_time
    fuel = vehicle.range_left if vehicle.range_left < math.inf else tank
    for position, stop in enumerate(route.stops):
        site = problem.site_index[stop.site]
        faults = list(_check_leg(problem, here, site, travel[here, site], fuel))
        if stop.arrival + EPS < (earliest := now + travel[here, site]) < math.inf:
            faults.append((Breach.TOO_EARLY, f"{stop.arrival:.3f}, not {earliest:.3f}"))
        for cause, detail in (*faults, *_check_stop(problem, route, stop)):
            yield Violation(cause, at_stop(route, position), detail)
        here, now, fuel = site, stop.departure, tank if stop.refuel else _burnt(fuel, travel[here, site])

    if route.stuck and way_home(problem, route) is not None:
        yield Violation(Breach.NOT_STUCK, route.label, f"it can get home from {problem.site_ids[here]}")
    if not route.stops and not (returns and vehicle.is_away):
        return
    homing = is_homing(problem, route)
    if returns and not (homing and route.stuck):
        for cause, detail in _check_leg(problem, here, vehicle.depot, travel[here, vehicle.depot], fuel):
            yield Violation(cause, route.label, detail + route.stuck * ". One that is stuck may only unload pickups")
        now += travel[here, vehicle.depot]
    if math.isinf(now):
        return
    if now > vehicle.end_time + EPS and not homing:
        yield Violation(Breach.AFTER_SHIFT, route.label, f"ends at {now:.3f}, and its shift at {vehicle.end_time:.3f}")
    if not abs(route.duration - now) <= DURATION_EPS:
        yield Violation(Breach.DURATION, route.label, f"states {route.duration:.3f}, takes {now:.3f}")


def check_repeats(problem: Problem, route: Route) -> Iterator[Violation]:
    """Cutting a stop in two would count its first units as handled sooner."""
    for position, (before, stop) in enumerate(zip(route.stops, route.stops[1:]), 1):
        site = problem.site_index[stop.site]
        if stop.site == before.site and (problem.is_node[site] or problem.kind[site] == Kind.RELIEF_CENTRE):
            yield Violation(Breach.TWICE_IN_A_ROW, at_stop(route, position), "make one stop of the two")


def _burnt(fuel: float, minutes: float) -> float:
    """A leg that is at fault already burns nothing more, so that one fault is listed once."""
    return fuel - minutes if minutes <= fuel + EPS and minutes < math.inf else math.inf


def _check_leg(problem: Problem, here: int, site: int, minutes: float, fuel: float) -> Iterator[tuple[Breach, str]]:
    leg = f"from {problem.site_ids[here]} to {problem.site_ids[site]}"
    if math.isinf(minutes):
        yield Breach.NO_WAY, f"no way {leg}"
    elif minutes > fuel + EPS:
        yield Breach.OUT_OF_FUEL, f"{minutes:.3f} minutes {leg}, with fuel for {max(fuel, 0):.3f}"


def _check_stop(problem: Problem, route: Route, stop: Stop) -> Iterator[tuple[Breach, str]]:
    index, site = problem.vehicle_index[route.key], problem.site_index[stop.site]
    kind = problem.vehicles[index].type
    if problem.kind[site] == Kind.DEPOT and not stop.refuel:
        yield Breach.DEPOT_STOP, "a depot is a stop only to refuel"
    if stop.refuel and not problem.refuels_at[index, site]:
        yield Breach.NO_FUEL_HERE, f"a {route.vehicle_type} cannot refuel here"
    if problem.closes is not None and stop.departure > problem.closes[site] + EPS:
        yield Breach.CLOSED, f"leaves at {stop.departure:.3f}, and it closes at {problem.closes[site]:.3f}"
    begins, ends = working_time(problem, kind, stop)
    handled = begins + handling(problem, kind, stop.load) + (stop.departure - ends)
    if stop.departure < handled - EPS:
        yield Breach.HANDLING, f"leaves at {stop.departure:.3f}, not {handled:.3f}"


def working_time(problem: Problem, kind: int, stop: Stop) -> tuple[float, float]:
    """From when to when the stop may handle cargo."""
    site, begins, ends = problem.site_index[stop.site], stop.arrival, stop.departure
    if problem.opens is not None:
        begins = max(begins, problem.opens[site])
    if problem.fixed_time is not None:
        begins += problem.fixed_time[kind, site]
    if problem.refuel_time is not None and stop.refuel:
        ends -= problem.refuel_time[kind]
    return begins, ends


def handling(problem: Problem, kind: int, load: Mapping[str, float], sign: int = 0) -> float:
    rates = {cargo: max(problem.handling[kind, problem.cargo_index[cargo]], 0.0) for cargo in load}
    return sum(abs(quantity) * rates[cargo] for cargo, quantity in load.items() if quantity * sign >= 0)
