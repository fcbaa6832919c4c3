"""The figures of a stop, a route and the whole plan that only hours, fuel, priorities or an earlier plan call for."""

from __future__ import annotations

import math

from ...kernels.jit import inlined, kernel
from .instance import HASH_FACTOR, HASH_MODULUS, NONE, OVERRUN, Instance, VehicleRecord, fuel_of, may_refuel
from .solution import Solution, StopState, end_of

RELOAD_PRICE = 0.5  # of that of a new order of sites. It only steers the annealing


@inlined
def _lends(solution: Solution, stop: StopState) -> bool:
    """It unloads a cargo and loads the same, which a plan can only write as two stops."""
    index = stop.loads
    while index != NONE:
        load, other = solution.rides[index], stop.unloads
        while other != NONE and load.load != load.unload:
            if solution.rides[other].cargo == load.cargo:
                return True
            other = solution.rides[other].next_unload
        index = load.next_load
    return False


@kernel
def sum_stop_clock(instance: Instance, solution: Solution, stop: StopState) -> None:
    limits = instance.vehicles[stop.vehicle]
    stop.opens = stop.fixed = stop.refuelling = stop.urgency = stop.lateness = 0.0
    stop.closes, stop.due = limits.end_time if stop.next == NONE else math.inf, math.inf
    stop.refuels = stop.works = stop.shelters = False
    if stop.prev == NONE or stop.next == NONE:
        return
    site, units = instance.holders[stop.site], 0.0
    for side in range(2):
        index = stop.unloads if side else stop.loads
        while index != NONE:
            ride = solution.rides[index]
            cargo = instance.cargo[ride.cargo]
            units += ride.quantity * cargo.urgency if side or not cargo.on_site else 0.0
            stop.works = stop.works or not cargo.mark
            stop.refuels = stop.refuels or ride.cargo == fuel_of(instance)
            index = ride.next_unload if side else ride.next_load
    stop.refuels = stop.refuels and may_refuel(instance, stop.vehicle, stop.site)
    stop.refuelling = limits.refuel_time if stop.refuels else 0.0
    stop.opens, stop.closes, stop.due = site.opens, site.closes, site.due
    stop.fixed = instance.fixed[limits.type, stop.site]
    stop.urgency, stop.lateness = units * site.urgency, units * site.lateness
    stop.shelters = site.shelters and stop.works
    if site.is_port and stop.fixed > 0 and _lends(solution, stop):
        stop.loading += stop.fixed


@kernel
def count_fuel(solution: Solution, limits: VehicleRecord, vehicle: int) -> None:
    route, fuel, index = solution.routes[vehicle], limits.start_fuel, vehicle
    route.dry = 0.0
    while index != NONE:
        stop = solution.stops[index]
        stop.fuel = limits.tank if stop.refuels else fuel
        fuel = stop.fuel - stop.drive if stop.next != NONE else fuel
        index = stop.next
    stop = solution.stops[end_of(solution, vehicle)]
    last_of_tank = True
    while stop.prev != NONE:
        stop = solution.stops[stop.prev]
        if last_of_tank:
            fuel = stop.fuel - stop.drive
            route.dry -= min(fuel, 0.0)
        stop.spare_fuel, last_of_tank = fuel, stop.refuels


@kernel
def sum_route_clock(instance: Instance, solution: Solution, vehicle: int) -> None:
    """Of a route that has just been timed."""
    route, limits, stop = solution.routes[vehicle], instance.vehicles[vehicle], solution.stops[vehicle]
    travel = served = waited = lateness = last_safe = overrun = 0.0
    order, site, homing, loads = 0, NONE, limits.away, 0.0
    while stop.next != NONE:
        ends = stop.departure - stop.refuelling
        travel += stop.drive
        served += stop.urgency
        waited += stop.urgency * ends if stop.urgency > 0 else 0.0
        lateness += stop.lateness * (ends - stop.due) if ends > stop.due else 0.0
        overrun += stop.departure - stop.closes if stop.departure > stop.closes + OVERRUN else 0.0
        last_safe = ends if stop.shelters else last_safe
        homing = homing and (stop.shelters or not stop.works)
        if instance.revised and stop.prev != NONE and stop.site != site:
            order, site = (order * HASH_FACTOR + stop.site + 1) % HASH_MODULUS, stop.site
        if instance.revised:
            loads += (1 + order % 97) * (stop.weight_change + math.pi * stop.volume_change)
        stop = solution.stops[stop.next]
    driven = stop.rank > 1 or limits.away
    route.duration = stop.arrival if driven else 0.0
    route.counted = route.duration - limits.counted_from if driven else 0.0
    overruns = route.duration > stop.closes + OVERRUN and not homing
    route.overrun = overrun + (route.duration - stop.closes if overruns else 0.0)
    route.travel, route.served, route.waited, route.lateness = travel if driven else 0.0, served, waited, lateness
    route.last_safe, route.homing, route.reordered = last_safe, homing, order != limits.order
    route.loads, route.tail_stale = loads, True
    route.reloaded = not route.reordered and abs(loads - route.told_loads) > 1e-7 * (1 + abs(loads))


@kernel
def sum_plan_clock(solution: Solution) -> None:
    counted = travel = served = waited = lateness = last_safe = overrun = dry = change_price = 0.0
    changes = reloads = overloads = 0
    for vehicle in range(len(solution.routes)):
        route = solution.routes[vehicle]
        counted += route.counted
        travel += route.travel
        served += route.served
        waited += route.waited
        lateness += route.lateness
        overrun += route.overrun
        dry += route.dry
        last_safe = max(last_safe, route.last_safe)
        overloads += route.overloaded
        changes += route.reordered
        reloads += route.reloaded
        change_price += route.change_price * (route.reordered + RELOAD_PRICE * route.reloaded)
    sums = solution.tally[0]
    sums.counted, sums.travel, sums.served, sums.waited, sums.lateness = counted, travel, served, waited, lateness
    sums.last_safe, sums.overrun, sums.dry, sums.overloads = last_safe, overrun, dry, overloads
    sums.changes, sums.reloads, sums.change_price = changes, reloads, change_price
