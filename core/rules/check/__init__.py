"""Judges a plan against its problem, and lists every violation by cause.

It states the rules a second time, and shares no timing with the solvers or the reports, so that it catches their slips.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

from ...model.plan import Plan, Route
from ...model.problem import Problem
from .cargo import check_cargo
from .driving import check_driving, check_repeats
from .ports import check_ports
from .sites import check_sites, net_loaded, read_unserved
from .violations import EPS, Breach, Violation, at_stop

__all__ = ["EPS", "Breach", "Violation", "check_plan", "net_loaded"]


def check_plan(problem: Problem, plan: Plan, stops_apart: bool = False) -> list[Violation]:
    """Empty for a valid plan. A partial plan is valid if it lists exactly what it leaves unserved.

    `stops_apart` judges each stop of a stay at a port on its own, as runs that release 1.0 saved may need.
    """
    listed, found = read_unserved(problem, plan)
    readable, from_1_0 = [], _is_from_1_0(problem, plan)
    for route in plan.routes:
        if faults := list(_unreadable(problem, route)):
            found += faults
            continue
        readable.append(route)
        found += check_driving(problem, route)
        found += () if from_1_0 else check_repeats(problem, route)
        found += check_cargo(problem, route, listed.aboard[problem.vehicle_index[route.key]], from_1_0)
    found += _check_fleet(problem, plan)
    found += check_sites(problem, readable, listed)
    found += check_ports(problem, readable, stops_apart)
    return found


def _is_from_1_0(problem: Problem, plan: Plan) -> bool:
    """That release let a route stop twice in a row, and carried tasks to and from stores. It wrote no fingerprint."""
    later = problem.due, problem.opens, problem.closes, problem.fixed_time, problem.fuel_range, problem.cargo_priority
    return "solver" in plan.search and not plan.made_for and all(rule is None for rule in later)


def _unreadable(problem: Problem, route: Route) -> Iterator[Violation]:
    if route.key not in problem.vehicle_index:
        yield Violation(Breach.UNKNOWN_NAME, route.label, _why_absent(problem, route))
    for position, stop in enumerate(route.stops):
        if stop.site not in problem.site_index:
            yield Violation(Breach.UNKNOWN_NAME, at_stop(route, position), "there is no such site")
        for cargo in stop.load:
            if cargo not in problem.cargo_index:
                yield Violation(Breach.UNKNOWN_NAME, at_stop(route, position), f"there is no cargo {cargo}")
        if not all(map(math.isfinite, (stop.arrival, stop.departure, *stop.load.values()))):
            yield Violation(Breach.NOT_A_NUMBER, at_stop(route, position), "a time or quantity is not finite")


def _why_absent(problem: Problem, route: Route) -> str:
    if any(key[:3] == route.vehicle for key in problem.vehicle_index):
        return f"it has no shift {route.shift}, or that shift is over"
    return "there is no such vehicle in service"


def _check_fleet(problem: Problem, plan: Plan) -> Iterator[Violation]:
    for label, count in Counter(route.label for route in plan.routes).items():
        if count > 1:
            yield Violation(Breach.VEHICLE_TWICE, label, f"has {count} routes")
    routed = {route.key for route in plan.routes}
    for key, index in problem.vehicle_index.items():
        vehicle = problem.vehicles[index]
        away = vehicle.is_away and problem.closed[vehicle.type]
        carrying = problem.start_load is not None and problem.start_load[index, ~problem.is_delivery].any()
        if (away or carrying) and key not in routed:
            detail = f"it is at {problem.site_ids[vehicle.start_site]}" if away else "it has pickups aboard"
            yield Violation(Breach.NO_ROUTE, Route(*key[:3], 0.0, (), key[3]).label, detail)
