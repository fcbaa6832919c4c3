"""Renews loads and times after a change: from the first changed stop of a route, and in whoever waits for it."""

from __future__ import annotations

import math

from ...kernels.jit import inlined, kernel
from .clock import count_fuel, sum_plan_clock, sum_route_clock, sum_stop_clock
from .instance import NONE, OVERLOAD, Instance, drive
from .solution import Ride, Solution, StopState


@kernel
def _sum_loads(instance: Instance, solution: Solution, kind: int, stop: StopState) -> None:
    index = stop.loads
    while index != NONE:
        ride = solution.rides[index]
        cargo = instance.cargo[ride.cargo]
        stop.loading += 0.0 if cargo.on_site else ride.quantity * instance.handling[kind, ride.cargo]
        stop.weight_change += ride.quantity * cargo.weight
        stop.volume_change += ride.quantity * cargo.volume
        stop.rides_change += 1
        stop.fed = stop.fed or ride.before != NONE
        index = ride.next_load


@kernel
def _sum_unloads(instance: Instance, solution: Solution, kind: int, stop: StopState) -> None:
    index = stop.unloads
    while index != NONE:
        ride = solution.rides[index]
        cargo = instance.cargo[ride.cargo]
        stop.unloading += ride.quantity * instance.handling[kind, ride.cargo]
        stop.weight_change -= ride.quantity * cargo.weight
        stop.volume_change -= ride.quantity * cargo.volume
        stop.rides_change -= 1
        stop.feeds = stop.feeds or ride.after != NONE
        solution.by_cargo[ride.cargo] = 0.0
        index = ride.next_unload


@kernel
def _queue_unloads(instance: Instance, solution: Solution, kind: int, stop: StopState) -> None:
    """Each cargo comes off from when work begins, one ride after another."""
    index = stop.unloads
    while index != NONE:
        ride = solution.rides[index]
        if instance.cautious:
            ride.ready_from = ride.ready_by = stop.unloading + instance.buffer
        else:
            ride.ready_from = solution.by_cargo[ride.cargo]
            ride.ready_by = ride.ready_from + ride.quantity * instance.handling[kind, ride.cargo]
            solution.by_cargo[ride.cargo] = ride.ready_by
        index = ride.next_unload


@inlined
def _sum_stop(instance: Instance, solution: Solution, kind: int, stop: StopState) -> None:
    stop.loading = stop.unloading = stop.weight_change = stop.volume_change = 0.0
    stop.rides_change = 0
    stop.fed = stop.feeds = stop.stale = False
    _sum_loads(instance, solution, kind, stop)
    _sum_unloads(instance, solution, kind, stop)
    if stop.feeds:
        _queue_unloads(instance, solution, kind, stop)
    if instance.clocked:
        sum_stop_clock(instance, solution, stop)
        if stop.prev == NONE:  # all that it starts with is aboard, whether or not a ride takes it anywhere
            limits = instance.vehicles[stop.vehicle]
            stop.loading, stop.weight_change, stop.volume_change = 0.0, limits.start_weight, limits.start_volume
    if stop.next != NONE:
        stop.drive = drive(instance, kind, stop.site, solution.stops[stop.next].site)


@kernel
def _recount_route(instance: Instance, solution: Solution, vehicle: int) -> bool:
    """Renews ranks and loads, and moves the cursor back to before the first change. False if it is overloaded."""
    route, limits = solution.routes[vehicle], instance.vehicles[vehicle]
    weight = volume = 0.0
    aboard = rank = 0
    index, last_fed = vehicle, NONE
    cursor, unchanged, fits = vehicle, True, True
    while index != NONE:
        stop = solution.stops[index]
        unchanged = unchanged and not stop.stale and rank <= route.timed
        if unchanged:
            cursor = index
        if stop.stale:
            _sum_stop(instance, solution, limits.type, stop)
        aboard += stop.rides_change
        weight = weight + stop.weight_change if aboard or limits.loaded else 0.0
        volume = volume + stop.volume_change if aboard or limits.loaded else 0.0
        fits = fits and weight <= limits.max_weight + OVERLOAD and volume <= limits.max_volume + OVERLOAD
        last_fed = index if stop.fed else last_fed
        stop.rank, stop.weight, stop.volume, stop.rides_aboard, stop.last_fed = rank, weight, volume, aboard, last_fed
        index = stop.next
        rank += 1
    route.cursor, route.timed, route.blocker = cursor, solution.stops[cursor].rank, NONE
    route.done = False
    route.tail_stale, route.overloaded = True, not fits
    route.fuel_stale = True
    if instance.fuelled and limits.tank < math.inf:
        count_fuel(solution, limits, vehicle)
    return fits or limits.loaded


@kernel
def _untime_dependants(solution: Solution, vehicle: int) -> None:
    """Moves back the cursor of everyone who waits, however indirectly, for the untimed part of this route."""
    pending = solution.pending
    pending[0], pending[1] = solution.routes[vehicle].cursor, NONE
    height = 2
    while height:
        height -= 2
        index, last = pending[height], pending[height + 1]
        while index != last and solution.stops[index].next != NONE:
            index = solution.stops[index].next
            ride = solution.stops[index].unloads if solution.stops[index].feeds else NONE
            while ride != NONE:
                if solution.rides[ride].after != NONE:
                    loader = solution.rides[solution.rides[ride].after].load
                    route = solution.routes[solution.stops[loader].vehicle]
                    if solution.stops[loader].rank < route.timed:
                        pending[height], pending[height + 1] = loader, route.cursor
                        height += 2
                        route.cursor, route.timed, route.blocker = loader, solution.stops[loader].rank, NONE
                        route.done = False
                ride = solution.rides[ride].next_unload


@inlined
def _is_known(solution: Solution, index: int) -> bool:
    stop = solution.stops[index]
    return stop.rank <= solution.routes[stop.vehicle].timed


@inlined
def _unknown_feeder(solution: Solution, stop: StopState) -> int:
    index = stop.loads
    while index != NONE:
        before = solution.rides[index].before
        if before != NONE and not _is_known(solution, solution.rides[before].unload):
            return solution.rides[before].unload
        index = solution.rides[index].next_load
    return NONE


@inlined
def _still_to_come(solution: Solution, stop: StopState, cargo: int, time: float) -> float:
    quantity = 0.0
    index = stop.loads
    while index != NONE:
        if solution.rides[index].cargo == cargo and solution.rides[index].before != NONE:
            ride: Ride = solution.rides[solution.rides[index].before]
            begun = solution.stops[ride.unload].begins
            if time <= begun + ride.ready_from:
                quantity += ride.quantity
            elif time < begun + ride.ready_by:
                quantity += ride.quantity * (begun + ride.ready_by - time) / (ride.ready_by - ride.ready_from)
        index = solution.rides[index].next_load
    return quantity


@kernel
def _fed_departure(instance: Instance, solution: Solution, stop: StopState, departure: float) -> float:
    """The port rule of core/rules/port_stock.py, with only the stock that is meant for this stop."""
    kind = instance.vehicles[stop.vehicle].type
    index = stop.loads
    while index != NONE:
        before, index = solution.rides[index].before, solution.rides[index].next_load
        if before == NONE:
            continue
        ride = solution.rides[before]
        begun = solution.stops[ride.unload].begins
        first = begun + ride.ready_from
        departure = max(departure, begun + ride.ready_by)
        if first + stop.loading > departure:
            if instance.cautious:
                departure = first + stop.loading
            else:
                to_load = _still_to_come(solution, stop, ride.cargo, first)
                departure = max(departure, first + to_load * instance.handling[kind, ride.cargo])
    return departure


@kernel
def _advance(instance: Instance, solution: Solution, vehicle: int) -> None:
    """Times a route to its end, or to a stop that loads from a stop that is not timed yet."""
    route = solution.routes[vehicle]
    stop = solution.stops[route.cursor]
    while stop.next != NONE:
        departure = stop.begins + stop.unloading + stop.loading
        if stop.fed:
            route.blocker = _unknown_feeder(solution, stop)
            if route.blocker != NONE:
                return
            departure = _fed_departure(instance, solution, stop, departure)
        if instance.clocked:  # one that waits for cargo may refuel meanwhile, in a stop of its own
            meanwhile = stop.begins + stop.unloading + stop.refuelling + stop.fixed + stop.loading
            departure = min(departure + stop.refuelling, max(departure, meanwhile))
        stop.departure = departure
        arrival = departure + stop.drive
        route.cursor = stop.next
        route.timed += 1
        stop = solution.stops[stop.next]
        stop.arrival = arrival
        stop.begins = max(arrival, stop.opens) + stop.fixed if instance.clocked else arrival
    route.duration = route.counted = stop.arrival if stop.rank > 1 else 0.0
    route.done = True
    if instance.clocked:
        sum_route_clock(instance, solution, vehicle)


@kernel
def recount(instance: Instance, solution: Solution) -> bool:
    """Renews ranks and loads, but not times. False if a vehicle is overloaded."""
    fits = True
    for vehicle in range(len(solution.routes)):
        if solution.routes[vehicle].changed and not _recount_route(instance, solution, vehicle):
            fits = False
    for vehicle in range(len(solution.routes)):
        if solution.routes[vehicle].changed:
            solution.routes[vehicle].changed = False
            _untime_dependants(solution, vehicle)
    return fits


@kernel
def retime(instance: Instance, solution: Solution) -> bool:
    """False if a vehicle is overloaded, or vehicles wait for each other in a ring."""
    if not recount(instance, solution):
        return False
    waiting = moved = True
    while waiting and moved:
        waiting = moved = False
        for vehicle in range(len(solution.routes)):
            route = solution.routes[vehicle]
            if not route.done:
                if route.blocker == NONE or _is_known(solution, route.blocker):
                    _advance(instance, solution, vehicle)
                    moved = True
                waiting = waiting or not route.done
    if instance.clocked:
        sum_plan_clock(solution)
    return not waiting
