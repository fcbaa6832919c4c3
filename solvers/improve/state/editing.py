"""Adds, removes and moves stops and shipments. Every change goes through the journal."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from .instance import NONE, ORDERS, Instance
from .journal import edit_ride, edit_stop, use_up
from .needs import tier_of, weight_of
from .solution import NOW, Solution, holder_at, is_live


@inlined
def visit_of(solution: Solution, node: int) -> int:
    """The stop at a simultaneous node, or NONE. `visit` is not journaled, so its entry may be out of date."""
    index = solution.visit[node]
    return index if is_live(solution, index) and solution.stops[index].site == node else NONE


@kernel
def link(solution: Solution, first: int, second: int) -> None:
    edit_stop(solution, first).next = second
    edit_stop(solution, second).prev = first


@kernel
def add_stop(solution: Solution, after: int, site: int) -> int:
    tally = solution.tally[0]
    index = tally.free_stop
    stop = edit_stop(solution, index)
    tally.free_stop = stop.next
    tally.stops_used += 1
    tally.stop_top = max(tally.stop_top, index + 1)
    stop.site = site
    stop.vehicle = solution.stops[after].vehicle
    stop.loads = stop.unloads = stop.orders = NONE
    link(solution, index, solution.stops[after].next)
    link(solution, after, index)
    solution.visit[site] = index
    return index


@kernel
def _drop_stop(solution: Solution, index: int) -> None:
    stop, tally = edit_stop(solution, index), solution.tally[0]
    link(solution, stop.prev, stop.next)
    stop.vehicle = NONE
    stop.next = tally.free_stop
    tally.free_stop = index
    tally.stops_used -= 1


@kernel
def hook_load(solution: Solution, ride: int, index: int) -> None:
    stop, record = edit_stop(solution, index), edit_ride(solution, ride)
    record.load = index
    record.next_load = stop.loads
    stop.loads = ride


@kernel
def hook_unload(solution: Solution, ride: int, index: int, first: bool) -> None:
    stop, record = edit_stop(solution, index), edit_ride(solution, ride)
    record.unload = index
    if first or stop.unloads == NONE:
        record.next_unload = stop.unloads
        stop.unloads = ride
        return
    last = stop.unloads
    while solution.rides[last].next_unload != NONE:
        last = solution.rides[last].next_unload
    edit_ride(solution, last).next_unload = ride
    record.next_unload = NONE


@kernel
def _unhook_load(solution: Solution, ride: int) -> None:
    record = solution.rides[ride]
    stop = edit_stop(solution, record.load)
    if stop.loads == ride:
        stop.loads = record.next_load
        return
    other = stop.loads
    while solution.rides[other].next_load != ride:
        other = solution.rides[other].next_load
    edit_ride(solution, other).next_load = record.next_load


@kernel
def unhook_unload(solution: Solution, ride: int) -> None:
    record = solution.rides[ride]
    stop = edit_stop(solution, record.unload)
    if stop.unloads == ride:
        stop.unloads = record.next_unload
        return
    other = stop.unloads
    while solution.rides[other].next_unload != ride:
        other = solution.rides[other].next_unload
    edit_ride(solution, other).next_unload = record.next_unload


@kernel
def merge_with_next(solution: Solution, index: int) -> None:
    """Makes one stop of two in a row at the same site."""
    stop = solution.stops[index]
    if stop.vehicle == NONE or stop.prev == NONE or stop.next == NONE:
        return
    other = solution.stops[stop.next]
    if other.site != stop.site or other.next == NONE:
        return
    while other.loads != NONE:
        ride = other.loads
        _unhook_load(solution, ride)
        hook_load(solution, ride, index)
    while other.unloads != NONE:
        ride = other.unloads
        unhook_unload(solution, ride)
        hook_unload(solution, ride, index, False)
    _drop_stop(solution, stop.next)


@kernel
def _drop_if_empty(solution: Solution, index: int) -> None:
    stop = solution.stops[index]
    if is_live(solution, index) and stop.loads == NONE and stop.unloads == NONE:
        _drop_stop(solution, index)
        merge_with_next(solution, stop.prev)


@kernel
def add_ride(solution: Solution, node: int, cargo: int, after: int) -> int:
    """An empty ride before `after`, for the caller to hook to its stops."""
    tally = solution.tally[0]
    index = tally.free_ride
    ride = edit_ride(solution, index)
    tally.free_ride = ride.next_load
    tally.rides_used += 1
    ride.node = node
    ride.cargo = cargo
    ride.quantity = 0.0
    ride.before = NONE
    ride.after = after
    if after != NONE:
        edit_ride(solution, after).before = index
    return index


@kernel
def _drop_ride(solution: Solution, index: int) -> None:
    _unhook_load(solution, index)
    unhook_unload(solution, index)
    ride, tally = edit_ride(solution, index), solution.tally[0]
    ride.next_load = tally.free_ride
    tally.free_ride = index
    tally.rides_used -= 1
    _drop_if_empty(solution, ride.load)
    _drop_if_empty(solution, ride.unload)


@inlined
def fill_order(solution: Solution, orders: int, cargo: int, change: float) -> None:
    use_up(solution, orders, cargo, change)
    solution.unmet[NOW, ORDERS] -= change


@kernel
def resize_shipment(instance: Instance, solution: Solution, index: int, change: float) -> None:
    """Changes the quantity of this ride's whole shipment. At zero it goes, with the stops that it empties."""
    while solution.rides[index].before != NONE:
        index = solution.rides[index].before
    first = solution.rides[index]
    cargo, node = instance.cargo[first.cargo], first.node
    if not cargo.on_site:
        use_up(solution, holder_at(instance, solution, first.load), first.cargo, change)
    if not cargo.mark:
        solution.unmet[NOW, tier_of(instance, node, first.cargo)] -= change * weight_of(instance, node, first.cargo)
    while index != NONE:
        ride = edit_ride(solution, index)
        ride.quantity += change
        load, unload = edit_stop(solution, ride.load), edit_stop(solution, ride.unload)
        if instance.revised and not cargo.mark and unload.orders != NONE:
            fill_order(solution, unload.orders + 1, ride.cargo, change)
            if load.orders != NONE and not cargo.on_site:
                fill_order(solution, load.orders, ride.cargo, change)
        if ride.after == NONE and not cargo.mark:
            use_up(solution, unload.site, ride.cargo, change)
        if ride.quantity <= 0:
            _drop_ride(solution, index)
        index = ride.after


@kernel
def add_mark(solution: Solution, index: int, mark: int) -> None:
    ride = add_ride(solution, solution.stops[index].site, mark, NONE)
    solution.rides[ride].quantity = 1.0
    hook_load(solution, ride, index)
    hook_unload(solution, ride, index, False)


@inlined
def any_ride(solution: Solution, index: int) -> int:
    stop = solution.stops[index]
    return stop.loads if stop.loads != NONE else stop.unloads


@inlined
def ride_of(solution: Solution, index: int, cargo: int) -> int:
    """A ride of this cargo that starts at a stop, or NONE."""
    ride = solution.stops[index].loads
    while ride != NONE and solution.rides[ride].cargo != cargo:
        ride = solution.rides[ride].next_load
    return ride
