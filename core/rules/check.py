"""Judges a plan against its problem, and lists every violation by cause.

It states the rules a second time, and shares no timing with the solvers or the reports, so that it catches their slips.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import groupby

import numpy as np

from ..model.plan import Plan, Route, Stop, vehicle_of
from ..model.problem import Kind, Problem
from .port_stock import Ramp, stock_curve

EPS = 1e-5
DURATION_EPS = 1e-3  # a stated duration may be rounded


class Breach(str, Enum):
    UNKNOWN_NAME = "unknown name"
    VEHICLE_TWICE = "vehicle used twice"
    NOT_A_NUMBER = "not a number"
    NO_WAY = "no way"
    DEPOT_STOP = "stop at a depot"
    TOO_EARLY = "arrives too early"
    HANDLING = "handling cut short"
    CANNOT_CARRY = "cargo not carried"
    FRACTION = "fraction of a unit"
    WRONG_SITE = "cargo not allowed at site"
    NOT_ABOARD = "cargo not aboard"
    OVERWEIGHT = "overweight"
    OVER_VOLUME = "over volume"
    LEFT_ABOARD = "cargo left aboard"
    DURATION = "wrong duration"
    SIMULTANEOUS = "simultaneous node split"
    NEED = "need not accounted for"
    STOCK = "stock exceeded"
    ROOM = "room exceeded"
    LEFT_AT_PORT = "port does not balance"
    BEFORE_IT_CAME = "leaves before it came"


@dataclass(frozen=True)
class Violation:
    cause: Breach
    place: str
    detail: str

    def __str__(self) -> str:
        return f"{self.cause.value}: {self.place}: {self.detail}"


def check_plan(problem: Problem, plan: Plan, stops_apart: bool = False) -> list[Violation]:
    """Empty for a valid plan. A partial plan is valid if it lists exactly what it leaves unserved.

    `stops_apart` judges each stop of a stay at a port on its own, as runs that release 1.0 saved may need.
    """
    found: list[Violation] = []
    readable = []
    for route in plan.routes:
        if faults := list(_unreadable(problem, route)):
            found += faults
        elif route.stops:
            readable.append(route)
            found += _check_times(problem, route)
            found += _check_cargo(problem, route)
    for label, count in Counter(route.label for route in plan.routes).items():
        if count > 1:
            found.append(Violation(Breach.VEHICLE_TWICE, label, f"has {count} routes"))
    found += _check_sites(problem, plan, readable)
    found += _check_ports(problem, readable, stops_apart)
    return found


def net_loaded(problem: Problem, routes: Sequence[Route]) -> np.ndarray:
    """[site, cargo]: all that is loaded there less all that is unloaded."""
    moved = np.zeros(problem.amount.shape)
    for route in routes:
        for stop in route.stops:
            for cargo, quantity in stop.load.items():
                moved[problem.site_index[stop.site], problem.cargo_index[cargo]] += quantity
    return moved


def _at(route: Route, position: int) -> str:
    return f"{route.label}, stop {position + 1} at {route.stops[position].site}"


def _unreadable(problem: Problem, route: Route) -> Iterator[Violation]:
    if route.key not in problem.vehicle_index:
        yield Violation(Breach.UNKNOWN_NAME, route.label, "there is no such vehicle")
    for position, stop in enumerate(route.stops):
        if stop.site not in problem.site_index:
            yield Violation(Breach.UNKNOWN_NAME, _at(route, position), "there is no such site")
        for cargo in stop.load:
            if cargo not in problem.cargo_index:
                yield Violation(Breach.UNKNOWN_NAME, _at(route, position), f"there is no cargo {cargo}")
        if not all(map(math.isfinite, (stop.arrival, stop.departure, *stop.load.values()))):
            yield Violation(Breach.NOT_A_NUMBER, _at(route, position), "a time or quantity is not finite")


def _check_times(problem: Problem, route: Route) -> Iterator[Violation]:
    vehicle = vehicle_of(problem, route)
    travel = problem.travel[vehicle.type]
    here, now = vehicle.start_site, vehicle.start_time
    for position, stop in enumerate(route.stops):
        site = problem.site_index[stop.site]
        earliest = now + travel[here, site]
        if problem.kind[site] == Kind.DEPOT:
            yield Violation(Breach.DEPOT_STOP, _at(route, position), "a depot is not a stop")
        elif math.isinf(earliest):
            yield Violation(Breach.NO_WAY, _at(route, position), f"no way from {problem.site_ids[here]}")
        elif stop.arrival < earliest - EPS:
            yield Violation(Breach.TOO_EARLY, _at(route, position), f"{stop.arrival:.3f}, not {earliest:.3f}")
        begins, ends = _working_time(problem, vehicle.type, stop)
        handled = begins + _handling(problem, vehicle.type, stop.load) + (stop.departure - ends)
        if stop.departure < handled - EPS:
            yield Violation(Breach.HANDLING, _at(route, position), f"leaves at {stop.departure:.3f}, not {handled:.3f}")
        here, now = site, stop.departure
    if problem.closed[vehicle.type]:
        now += travel[here, vehicle.depot]
    if math.isinf(now):
        yield Violation(Breach.NO_WAY, route.label, f"no way home from {problem.site_ids[here]}")
    elif not abs(route.duration - now) <= DURATION_EPS:
        yield Violation(Breach.DURATION, route.label, f"states {route.duration:.3f}, takes {now:.3f}")


def _working_time(problem: Problem, kind: int, stop: Stop) -> tuple[float, float]:
    """From when to when the stop may handle cargo."""
    site, begins, ends = problem.site_index[stop.site], stop.arrival, stop.departure
    if problem.opens is not None:
        begins = max(begins, problem.opens[site])
    if problem.fixed_time is not None:
        begins += problem.fixed_time[kind, site]
    if problem.refuel_time is not None and stop.refuel:
        ends -= problem.refuel_time[kind]
    return begins, ends


def _handling(problem: Problem, kind: int, load: Mapping[str, float], sign: int = 0) -> float:
    rates = {cargo: max(problem.handling[kind, problem.cargo_index[cargo]], 0.0) for cargo in load}
    return sum(abs(quantity) * rates[cargo] for cargo, quantity in load.items() if quantity * sign >= 0)


def _check_cargo(problem: Problem, route: Route) -> Iterator[Violation]:
    index = problem.vehicle_index[route.key]
    kind = problem.vehicles[index].type
    aboard = np.zeros(len(problem.cargo_ids)) if problem.start_load is None else problem.start_load[index].copy()
    limits = (
        (Breach.OVERWEIGHT, problem.unit_weight, problem.max_weight[kind]),
        (Breach.OVER_VOLUME, problem.unit_volume, problem.max_volume[kind]),
    )
    for position, stop in enumerate(route.stops):
        for name in filter(stop.load.get, stop.load):
            cargo = problem.cargo_index[name]
            aboard[cargo] += stop.load[name]
            for cause, detail in _check_move(problem, kind, stop, name, aboard[cargo]):
                yield Violation(cause, _at(route, position), detail)
        for cause, size, limit in limits:
            if (carried := aboard @ size) > limit + EPS:
                yield Violation(cause, _at(route, position), f"carries {carried:g}, the limit is {limit:g}")
    for cargo in np.flatnonzero(aboard > EPS).tolist():
        yield Violation(Breach.LEFT_ABOARD, route.label, f"ends with {aboard[cargo]:g} {problem.cargo_ids[cargo]}")


def _check_move(problem: Problem, kind: int, stop: Stop, name: str, aboard: float) -> Iterator[tuple[Breach, str]]:
    site, cargo, quantity = problem.site_index[stop.site], problem.cargo_index[name], stop.load[name]
    if problem.handling[kind, cargo] < 0:
        yield Breach.CANNOT_CARRY, f"this type does not take {name}"
    if not problem.rules.continuous and quantity != round(quantity):
        yield Breach.FRACTION, f"{quantity} {name}"
    if not _may_move(problem, site, cargo, quantity):
        yield Breach.WRONG_SITE, f"{name} may not be {'loaded' if quantity > 0 else 'unloaded'} here"
    if quantity < 0 and aboard < -EPS:
        yield Breach.NOT_ABOARD, f"unloads {-aboard:g} {name} more than it has"


def _may_move(problem: Problem, site: int, cargo: int, quantity: float) -> bool:
    kind, delivery = problem.kind[site], bool(problem.is_delivery[cargo])
    if kind == Kind.PORT:
        return bool(problem.amount[site, cargo] > 0)
    if kind == Kind.WAREHOUSE:
        return delivery and quantity > 0
    if kind == Kind.RELIEF_CENTRE:
        return not delivery and quantity < 0
    return bool(problem.is_node[site]) and (quantity < 0) == delivery


def _check_sites(problem: Problem, plan: Plan, routes: Sequence[Route]) -> Iterator[Violation]:
    net = net_loaded(problem, routes)
    moved = np.abs(net)
    listed = np.zeros(moved.shape)
    for shortfall in plan.unserved:
        if shortfall.site not in problem.site_index or shortfall.cargo not in problem.cargo_index:
            yield Violation(Breach.UNKNOWN_NAME, f"unserved at {shortfall.site}", f"no such need of {shortfall.cargo}")
        elif not 0 < shortfall.quantity < math.inf or not problem.is_node[problem.site_index[shortfall.site]]:
            yield Violation(Breach.NEED, shortfall.site, f"{shortfall.quantity:g} {shortfall.cargo} cannot be unserved")
        else:
            listed[problem.site_index[shortfall.site], problem.cargo_index[shortfall.cargo]] += shortfall.quantity

    kind, amount = problem.kind[:, None], problem.amount
    left = -net if problem.opening_stock is None else problem.opening_stock - net
    for cause, wrong, wording in (
        (Breach.NEED, problem.is_node[:, None] & (np.abs(moved + listed - amount) > EPS),
         "needs {amount:g} {cargo}; {moved:g} served and {listed:g} listed as unserved"),
        (Breach.STOCK, (kind == Kind.WAREHOUSE) & (moved > amount + EPS), "{moved:g} {cargo} taken of {amount:g}"),
        (Breach.ROOM, (kind == Kind.RELIEF_CENTRE) & (moved > amount + EPS), "{moved:g} {cargo}, room for {amount:g}"),
        (Breach.LEFT_AT_PORT, (kind == Kind.PORT) & (np.abs(left) > EPS), "ends with {left:g} {cargo}"),
    ):
        for at in map(tuple, np.argwhere(wrong)):
            figures = {"amount": amount[at], "moved": moved[at], "listed": listed[at], "left": left[at]}
            yield Violation(cause, problem.site_ids[at[0]], wording.format(cargo=problem.cargo_ids[at[1]], **figures))

    visits = Counter(stop.site for route in routes for stop in route.stops)
    for site in np.flatnonzero(problem.kind == Kind.SIMULTANEOUS_NODE):
        name = problem.site_ids[site]
        if visits[name] > 1:
            yield Violation(Breach.SIMULTANEOUS, name, f"visited {visits[name]} times")
        elif moved[site].max(initial=0) > EPS and listed[site].any():
            yield Violation(Breach.SIMULTANEOUS, name, "served in part")


def _check_ports(problem: Problem, routes: Sequence[Route], stops_apart: bool) -> Iterator[Violation]:
    changes: dict[tuple[str, str], list[Ramp]] = defaultdict(list)
    if problem.opening_stock is not None:
        for port, kind in np.argwhere(problem.opening_stock > 0).tolist():
            opening = Ramp(0.0, 0.0, float(problem.opening_stock[port, kind]))
            changes[problem.site_ids[port], problem.cargo_ids[kind]].append(opening)
    for route in routes:
        kind = vehicle_of(problem, route).type
        for site, group in groupby((stop for stop in route.stops if any(stop.load.values())), lambda stop: stop.site):
            if problem.kind[problem.site_index[site]] == Kind.PORT:
                for stay in [[stop] for stop in group] if stops_apart else [list(group)]:
                    for cargo, change in _stock_changes(problem, kind, stay):
                        changes[site, cargo].append(change)
    for (port, cargo), ramps in changes.items():
        lenient = [Ramp(r.start - EPS, r.end - EPS, r.quantity) if r.quantity > 0 else r for r in ramps]
        times, stock = stock_curve(lenient)
        if stock.min() < -EPS:
            detail = f"{-stock.min():g} {cargo} at {times[stock.argmin()]:.3f}"
            yield Violation(Breach.BEFORE_IT_CAME, port, detail)


def _stock_changes(problem: Problem, kind: int, stay: Sequence[Stop]) -> Iterator[tuple[str, Ramp]]:
    """A stay is a vehicle's stops at one port with no handling elsewhere between them."""
    unloaded, loading = -math.inf, math.inf
    for stop in stay:
        begins, ends = _working_time(problem, kind, stop)
        for cargo in filter(stop.load.get, stop.load):
            quantity, length = stop.load[cargo], _handling(problem, kind, {cargo: stop.load[cargo]})
            if not problem.rules.cautious:
                yield cargo, Ramp(*((begins, begins + length) if quantity < 0 else (ends - length, ends)), -quantity)
            elif quantity < 0:
                unloaded = max(unloaded, begins + _handling(problem, kind, stop.load, -1))
            else:
                loading = min(loading, ends - _handling(problem, kind, stop.load, 1))
    for stop in stay if problem.rules.cautious else ():
        for cargo in filter(stop.load.get, stop.load):
            moment = unloaded + problem.rules.port_buffer if stop.load[cargo] < 0 else loading
            yield cargo, Ramp(moment, moment, -stop.load[cargo])
