"""Renews loads and times after a change: from the first changed stop of a route, and in whoever waits for it."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from .instance import NONE, OVERLOAD, World, drive
from .solution import Draft, Leg, Stop


@kernel
def _sum_loads(world: World, draft: Draft, kind: int, stop: Stop) -> None:
    index = stop.loads
    while index != NONE:
        leg = draft.legs[index]
        cargo = world.cargo[leg.cargo]
        stop.loading += leg.quantity * world.handling[kind, leg.cargo]
        stop.weight_change += leg.quantity * cargo.weight
        stop.volume_change += leg.quantity * cargo.volume
        stop.legs_change += 1
        stop.fed = stop.fed or leg.before != NONE
        index = leg.next_load


@kernel
def _sum_unloads(world: World, draft: Draft, kind: int, stop: Stop) -> None:
    index = stop.unloads
    while index != NONE:
        leg = draft.legs[index]
        cargo = world.cargo[leg.cargo]
        stop.unloading += leg.quantity * world.handling[kind, leg.cargo]
        stop.weight_change -= leg.quantity * cargo.weight
        stop.volume_change -= leg.quantity * cargo.volume
        stop.legs_change -= 1
        stop.feeds = stop.feeds or leg.after != NONE
        draft.by_cargo[leg.cargo] = 0.0
        index = leg.next_unload


@kernel
def _queue_unloads(world: World, draft: Draft, kind: int, stop: Stop) -> None:
    """Each cargo comes off from the arrival on, one leg after another."""
    index = stop.unloads
    while index != NONE:
        leg = draft.legs[index]
        if world.cautious:
            leg.ready_from = leg.ready_by = stop.unloading + world.buffer
        else:
            leg.ready_from = draft.by_cargo[leg.cargo]
            leg.ready_by = leg.ready_from + leg.quantity * world.handling[kind, leg.cargo]
            draft.by_cargo[leg.cargo] = leg.ready_by
        index = leg.next_unload


@inlined
def _sum_stop(world: World, draft: Draft, kind: int, stop: Stop) -> None:
    stop.loading = stop.unloading = stop.weight_change = stop.volume_change = 0.0
    stop.legs_change = 0
    stop.fed = stop.feeds = stop.stale = False
    _sum_loads(world, draft, kind, stop)
    _sum_unloads(world, draft, kind, stop)
    if stop.feeds:
        _queue_unloads(world, draft, kind, stop)
    if stop.next != NONE:
        stop.drive = drive(world, kind, stop.site, draft.stops[stop.next].site)


@kernel
def _recount_route(world: World, draft: Draft, vehicle: int) -> bool:
    """Renews ranks and loads, and moves the cursor back to before the first change. False if it is overloaded."""
    route, limits = draft.routes[vehicle], world.vehicles[vehicle]
    weight = volume = 0.0
    aboard = rank = 0
    index, last_fed = vehicle, NONE
    cursor, unchanged, fits = vehicle, True, True
    while index != NONE:
        stop = draft.stops[index]
        unchanged = unchanged and not stop.stale and rank <= route.timed
        if unchanged:
            cursor = index
        if stop.stale:
            _sum_stop(world, draft, limits.type, stop)
        aboard += stop.legs_change
        weight = weight + stop.weight_change if aboard else 0.0
        volume = volume + stop.volume_change if aboard else 0.0
        fits = fits and weight <= limits.max_weight + OVERLOAD and volume <= limits.max_volume + OVERLOAD
        last_fed = index if stop.fed else last_fed
        stop.rank, stop.weight, stop.volume, stop.legs_aboard, stop.last_fed = rank, weight, volume, aboard, last_fed
        index = stop.next
        rank += 1
    route.cursor, route.timed, route.blocker = cursor, draft.stops[cursor].rank, NONE
    route.done = False
    route.tail_stale = True
    return fits


@kernel
def _untime_dependants(draft: Draft, vehicle: int) -> None:
    """Moves back the cursor of everyone who waits, however indirectly, for the untimed part of this route."""
    pending = draft.pending
    pending[0], pending[1] = draft.routes[vehicle].cursor, NONE
    height = 2
    while height:
        height -= 2
        index, last = pending[height], pending[height + 1]
        while index != last and draft.stops[index].next != NONE:
            index = draft.stops[index].next
            leg = draft.stops[index].unloads if draft.stops[index].feeds else NONE
            while leg != NONE:
                loader = draft.legs[draft.legs[leg].after].load
                route = draft.routes[draft.stops[loader].vehicle]
                if draft.stops[loader].rank < route.timed:
                    pending[height], pending[height + 1] = loader, route.cursor
                    height += 2
                    route.cursor, route.timed, route.blocker = loader, draft.stops[loader].rank, NONE
                    route.done = False
                leg = draft.legs[leg].next_unload


@inlined
def _is_known(draft: Draft, index: int) -> bool:
    stop = draft.stops[index]
    return stop.rank <= draft.routes[stop.vehicle].timed


@inlined
def _unknown_feeder(draft: Draft, stop: Stop) -> int:
    index = stop.loads
    while index != NONE:
        feeder = draft.legs[draft.legs[index].before].unload
        if not _is_known(draft, feeder):
            return feeder
        index = draft.legs[index].next_load
    return NONE


@inlined
def _still_to_come(draft: Draft, stop: Stop, cargo: int, time: float) -> float:
    quantity = 0.0
    index = stop.loads
    while index != NONE:
        leg: Leg = draft.legs[draft.legs[index].before]
        if leg.cargo == cargo:
            arrival = draft.stops[leg.unload].arrival
            if time <= arrival + leg.ready_from:
                quantity += leg.quantity
            elif time < arrival + leg.ready_by:
                quantity += leg.quantity * (arrival + leg.ready_by - time) / (leg.ready_by - leg.ready_from)
        index = draft.legs[index].next_load
    return quantity


@kernel
def _fed_departure(world: World, draft: Draft, stop: Stop, departure: float) -> float:
    """The port rule of core/rules/port_stock.py, with only the stock that is meant for this stop."""
    kind = world.vehicles[stop.vehicle].type
    index = stop.loads
    while index != NONE:
        leg = draft.legs[draft.legs[index].before]
        arrival = draft.stops[leg.unload].arrival
        first = arrival + leg.ready_from
        departure = max(departure, arrival + leg.ready_by)
        if first + stop.loading > departure:
            if world.cautious:
                departure = first + stop.loading
            else:
                to_load = _still_to_come(draft, stop, leg.cargo, first)
                departure = max(departure, first + to_load * world.handling[kind, leg.cargo])
        index = draft.legs[index].next_load
    return departure


@kernel
def _advance(world: World, draft: Draft, vehicle: int) -> None:
    """Times a route to its end, or to a stop that loads from an arrival that is not known yet."""
    route = draft.routes[vehicle]
    stop = draft.stops[route.cursor]
    while stop.next != NONE:
        departure = stop.arrival + stop.unloading + stop.loading
        if stop.fed:
            route.blocker = _unknown_feeder(draft, stop)
            if route.blocker != NONE:
                return
            departure = _fed_departure(world, draft, stop, departure)
        stop.departure = departure
        arrival = departure + stop.drive
        route.cursor = stop.next
        route.timed += 1
        stop = draft.stops[stop.next]
        stop.arrival = arrival
    route.duration = stop.arrival if stop.rank > 1 else 0.0
    route.done = True


@kernel
def recount(world: World, draft: Draft) -> bool:
    """Renews ranks and loads, but not times. False if a vehicle is overloaded."""
    fits = True
    for vehicle in range(len(draft.routes)):
        if draft.routes[vehicle].changed and not _recount_route(world, draft, vehicle):
            fits = False
    for vehicle in range(len(draft.routes)):
        if draft.routes[vehicle].changed:
            draft.routes[vehicle].changed = False
            _untime_dependants(draft, vehicle)
    return fits


@kernel
def retime(world: World, draft: Draft) -> bool:
    """False if a vehicle is overloaded, or vehicles wait for each other in a ring."""
    if not recount(world, draft):
        return False
    waiting = moved = True
    while waiting and moved:
        waiting = moved = False
        for vehicle in range(len(draft.routes)):
            route = draft.routes[vehicle]
            if not route.done:
                if route.blocker == NONE or _is_known(draft, route.blocker):
                    _advance(world, draft, vehicle)
                    moved = True
                waiting = waiting or not route.done
    return not waiting
