"""The earliest times of tours, with every order of loading at ports."""

import math
from typing import NamedTuple

from relief_routes.core.model.problem import Kind

from .scores import EPS


class Visit(NamedTuple):
    site: int
    load: tuple
    refuel: bool
    arrival: float
    departure: float


def work(facts, kind, load, sign=0):
    return sum(abs(q) * rate for q, rate in zip(load, facts.rates[kind]) if q and q * sign >= 0)


def alone(facts, vehicle, tour):
    """As if all cargo lay ready at the ports."""
    timed = []
    for stop in tour:
        timed.append(_next(facts, vehicle, timed, *stop))
    return timed


def is_in_time(facts, vehicle, visits):
    if any(visit.departure > facts.closes[visit.site] + EPS for visit in visits):
        return False
    if not visits:
        return True
    if vehicle.is_away and all(facts.kind[visit.site] == Kind.RELIEF_CENTRE for visit in visits if any(visit.load)):
        return True
    home = facts.travel[vehicle.type][visits[-1].site][vehicle.depot] if facts.returns[vehicle.type] else 0.0
    return visits[-1].departure + home <= vehicle.end_time + EPS


def timings(facts, tours, timed):
    """Each vehicle's visits, for every order in which those that wait at ports can be let go and are in time."""
    vehicles = facts.problem.vehicles
    driven = [_drive(facts, *each) for each in zip(vehicles, tours, timed)]
    timed = [visits for visits, _ in driven]
    if not all(is_in_time(facts, *each) for each in zip(vehicles, timed)):
        return
    if not any(waiting for _, waiting in driven):
        yield timed
    known = [(vehicle.type, visit) for vehicle, visits in zip(vehicles, timed) for visit in visits]
    for vehicle, (_, waiting) in zip(vehicles, driven):
        if waiting:
            known.append((vehicle.type, waiting._replace(load=tuple(min(q, 0) for q in waiting.load))))
    for index, (visits, waiting) in enumerate(driven):
        if waiting and (departure := _departure(facts, known, vehicles[index].type, waiting)) < math.inf:
            left = *visits, waiting._replace(departure=departure)
            yield from timings(facts, tours, [*timed[:index], left, *timed[index + 1 :]])


def _next(facts, vehicle, timed, site, load, refuel):
    here, now = (timed[-1].site, timed[-1].departure) if timed else (vehicle.start_site, vehicle.start_time)
    kind = vehicle.type
    arrival = now + facts.travel[kind][here][site]
    ends = _begins(facts, kind, site, arrival) + work(facts, kind, load)
    return Visit(site, load, refuel, arrival, ends + refuel * facts.filling[kind])


def _begins(facts, kind, site, arrival):
    return max(arrival, facts.opens[site]) + facts.fixed[kind][site]


def _drive(facts, vehicle, tour, timed):
    """Its visits up to its next loading at a port, and that visit as if it need not wait."""
    for stop in tour[len(timed) :]:
        visit = _next(facts, vehicle, timed, *stop)
        if facts.kind[visit.site] == Kind.PORT and max(visit.load) > 0:
            return timed, visit
        timed = (*timed, visit)
    return timed, None


def _departure(facts, known, kind, visit):
    problem, (site, load, refuel, arrival, earliest) = facts.problem, visit
    begins, filling = _begins(facts, kind, site, arrival), refuel * facts.filling[kind]
    for cargo, quantity in enumerate(load):
        if quantity > 0:
            ramps = [_ramp(facts, cargo, *each) for each in known if each[1].site == site and each[1].load[cargo]]
            ramps += [] if problem.opening_stock is None else [(0.0, 0.0, float(problem.opening_stock[site, cargo]))]
            if problem.rules.cautious:
                loaded = _loaded(ramps, begins, quantity, 0.0) + work(facts, kind, load, 1)
            else:
                loaded = _loaded(ramps, begins, quantity, facts.rates[kind][cargo])
            earliest = max(earliest, loaded + filling)
    return earliest


def _ramp(facts, cargo, kind, visit):
    """(start, length, change of stock)"""
    rules, (site, load, refuel, arrival, departure) = facts.problem.rules, visit
    begins, ends = _begins(facts, kind, site, arrival), departure - refuel * facts.filling[kind]
    length, unloads = abs(load[cargo]) * facts.rates[kind][cargo], load[cargo] < 0
    if not rules.cautious:
        return begins if unloads else ends - length, length, -load[cargo]
    if unloads:
        return begins + work(facts, kind, load, -1) + rules.port_buffer, 0.0, -load[cargo]
    return ends - work(facts, kind, load, 1), 0.0, -load[cargo]


def _loaded(ramps, arrival, quantity, rate):
    """The largest t + rate * (quantity - stock) over all times from the arrival on at which the stock is short."""

    def lack(time, nudge):
        return quantity - sum(
            change * (min(max((time - start) / length, 0), 1) if length else time + nudge > start)
            for start, length, change in ramps
        )

    times = sorted({max(time, arrival) for start, length, _ in ramps for time in (start, start + length)} | {arrival})
    if lack(times[-1], 1e-9) > EPS:
        return math.inf
    latest = arrival
    for begin, end in zip(times, times[1:]):
        first, last = lack(begin, 1e-9), lack(end, -1e-9)
        if first > EPS:
            latest = max(latest, begin + rate * first)
        if last > EPS:
            latest = max(latest, end + rate * last)
        elif first > EPS:
            latest = max(latest, begin + (end - begin) * first / (first - last))
    return latest
