"""Keeps fuel in the tanks: adds the cheapest refuellings to a route that would run dry, and drops needless ones.

A refuelling is a ride of the fuel mark that starts and ends in one stop. So any move may remove it or take it along.
"""

from __future__ import annotations

import math

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import uniform
from ..state.editing import add_mark, add_stop, resize_shipment, ride_of
from ..state.instance import NONE, OVERRUN, Instance, begins_at, drive, fuel_of, may_refuel
from ..state.pricing import arrival_price, closing_price, lingering_price, price
from ..state.retiming import recount, retime
from ..state.scratch import Scratch
from ..state.solution import Solution, StopState, has_free_records
from ..state.tails import renew_tails

MOST_ADDED = 30  # to one route at once


@inlined
def _splits_a_stay(solution: Solution, stop: StopState) -> bool:
    """Under the cautious rule, stops at one port with only fuel between them would count as one."""
    before, after = stop, stop
    while before.prev != NONE and not before.works:
        before = solution.stops[before.prev]
    while after.next != NONE and not after.works:
        after = solution.stops[after.next]
    return before.works and after.works and before.site == after.site and (before.feeds or before.fed or after.fed)


@inlined
def _is_needless(instance: Instance, solution: Solution, stop: StopState) -> bool:
    limits, before = instance.vehicles[stop.vehicle], solution.stops[stop.prev]
    if not stop.refuels or stop.orders != NONE:
        return not stop.refuels
    if instance.cautious and not stop.works and _splits_a_stay(solution, stop):
        return True
    way = before.drive + stop.drive
    if not stop.works:
        way = drive(instance, limits.type, before.site, solution.stops[stop.next].site)
    return before.fuel - way - (limits.tank - stop.drive - stop.spare_fuel) >= -OVERRUN


@kernel
def _needless_refuelling(instance: Instance, solution: Solution, vehicle: int) -> int:
    """Its ride, or NONE."""
    limits, index, any_ride = instance.vehicles[vehicle], solution.stops[vehicle].next, NONE
    has_work = limits.away or limits.locked
    while solution.stops[index].next != NONE:
        stop, ride = solution.stops[index], ride_of(solution, index, fuel_of(instance))
        if ride != NONE and _is_needless(instance, solution, stop):
            return ride
        has_work, any_ride, index = has_work or stop.works, max(any_ride, ride), stop.next
    return NONE if has_work else any_ride


@kernel
def add_refuelling(instance: Instance, solution: Solution, work: Scratch, vehicle: int) -> bool:
    """To the first tank that runs dry. One that leaves it less dry will do, at a price. False if there is none."""
    limits, style, index = instance.vehicles[vehicle], work.style[0], vehicle
    while solution.stops[index].spare_fuel >= -OVERRUN:
        index = solution.stops[index].next
    stop, kind, fuel = solution.stops[index], limits.type, fuel_of(instance)
    lack, dryness = -stop.spare_fuel, style.per_time * math.exp(8 * uniform(work.stream) - 4)
    least, best, best_site = math.inf, NONE, NONE
    while stop.fuel >= -OVERRUN:
        following = solution.stops[stop.next]
        beyond = stop.fuel - stop.drive + lack  # the travel from `following` to the next fuel
        chain = following.arrival + following.tail
        for entry in range(instance.cargo[fuel].stores):
            site = instance.stores[fuel, entry]
            here = site == stop.site and stop.prev != NONE
            there, onward = instance.travel[kind, stop.site, site], drive(instance, kind, site, following.site)
            left = onward + beyond - limits.tank
            if not may_refuel(instance, vehicle, site) or there > stop.fuel + OVERRUN or not left < lack - OVERRUN:
                continue
            if here:
                delay = limits.refuel_time
                cost = lingering_price(style, stop, following, delay)
            elif site == following.site or instance.holders[site].whole:
                continue
            else:
                departure = begins_at(instance, kind, site, stop.departure + there) + limits.refuel_time
                delay = departure + onward - following.arrival
                cost = style.call + style.travel * (there + onward - stop.drive)
                cost += closing_price(style, instance.holders[site].closes, departure)
                cost += arrival_price(style, following, departure + onward)
            cost += price(style, chain + delay) - price(style, chain) + 1e-9 * uniform(work.stream)
            cost *= 1 + 2 * style.noise * uniform(work.stream)
            cost += dryness * (left + limits.refuel_time) if left > OVERRUN else 0.0
            if cost < least:
                least, best, best_site = cost, index, NONE if here else site
        if following.next == NONE or following.refuels:
            break
        index, stop = stop.next, following
    if best != NONE:
        add_mark(solution, best if best_site == NONE else add_stop(solution, best, best_site), fuel)
    return best != NONE


@kernel
def refuel(instance: Instance, solution: Solution, work: Scratch) -> bool:
    """Of a timed solution, which True leaves timed. A route for which no fuel is found stays dry."""
    for vehicle in range(len(solution.routes)):
        route = solution.routes[vehicle]
        for _ in range(MOST_ADDED if route.fuel_stale else 0):
            ride = _needless_refuelling(instance, solution, vehicle)
            while ride != NONE:
                resize_shipment(instance, solution, ride, -1.0)
                recount(instance, solution)
                ride = _needless_refuelling(instance, solution, vehicle)
            if route.dry <= OVERRUN:
                break
            if not has_free_records(solution) or not retime(instance, solution):
                return False
            renew_tails(instance, solution, work.style[0])
            if not add_refuelling(instance, solution, work, vehicle):
                break
            recount(instance, solution)
        route.fuel_stale = False
    return retime(instance, solution)


@kernel
def settle(instance: Instance, solution: Solution, work: Scratch) -> bool:
    """Times the solution and fuels it. False if it cannot be timed."""
    return retime(instance, solution) and (not instance.fuelled or refuel(instance, solution, work))
