"""Saves each record before a move first changes it, so that undoing costs no more than the move did."""

from __future__ import annotations

from typing import Any

from ...kernels.jit import inlined, kernel
from .instance import NONE
from .solution import COMMITTED, NOW, Ride, Solution, StopState


@inlined
def _copy_links(source: Any, target: Any) -> None:
    target.site = source.site
    target.vehicle = source.vehicle
    target.prev = source.prev
    target.next = source.next
    target.loads = source.loads
    target.unloads = source.unloads


@inlined
def _copy_ride(source: Ride, target: Ride) -> None:
    target.node = source.node
    target.cargo = source.cargo
    target.quantity = source.quantity
    target.load = source.load
    target.unload = source.unload
    target.next_load = source.next_load
    target.next_unload = source.next_unload
    target.before = source.before
    target.after = source.after


@inlined
def _copy_tally(solution: Solution, origin: int, destination: int) -> None:
    source, target = solution.tally[origin], solution.tally[destination]
    target.free_stop = source.free_stop
    target.free_ride = source.free_ride
    target.stops_used = source.stops_used
    target.rides_used = source.rides_used
    for tier in range(solution.unmet.shape[1]):
        solution.unmet[destination, tier] = solution.unmet[origin, tier]


@inlined
def _mark_stale(solution: Solution, stop: StopState) -> None:
    stop.stale = True
    if stop.vehicle != NONE:
        solution.routes[stop.vehicle].changed = True


@kernel
def edit_stop(solution: Solution, index: int) -> StopState:
    stop, tally = solution.stops[index], solution.tally[0]
    if not stop.saved:
        saved = solution.saved_stops[tally.saved_stops]
        _copy_links(stop, saved)
        saved.slot = index
        stop.saved = True
        tally.saved_stops += 1
    _mark_stale(solution, stop)
    return stop


@kernel
def edit_ride(solution: Solution, index: int) -> Ride:
    ride, tally = solution.rides[index], solution.tally[0]
    if not ride.saved:
        saved = solution.saved_rides[tally.saved_rides]
        _copy_ride(ride, saved)
        saved.slot = index
        ride.saved = True
        tally.saved_rides += 1
    return ride


@kernel
def use_up(solution: Solution, site: int, cargo: int, quantity: float) -> None:
    if not solution.amount_saved[site, cargo]:
        saved = solution.saved_amounts[solution.tally[0].saved_amounts]
        saved.site = site
        saved.cargo = cargo
        saved.quantity = solution.left[site, cargo]
        solution.amount_saved[site, cargo] = True
        solution.tally[0].saved_amounts += 1
    solution.left[site, cargo] -= quantity


@inlined
def left_before(solution: Solution, site: int, cargo: int) -> float:
    """At the last commit."""
    for entry in range(solution.tally[0].saved_amounts):
        saved = solution.saved_amounts[entry]
        if saved.site == site and saved.cargo == cargo:
            return saved.quantity
    return solution.left[site, cargo]


@kernel
def commit(solution: Solution) -> None:
    tally = solution.tally[0]
    for entry in range(tally.saved_stops):
        solution.stops[solution.saved_stops[entry].slot].saved = False
    for entry in range(tally.saved_rides):
        solution.rides[solution.saved_rides[entry].slot].saved = False
    for entry in range(tally.saved_amounts):
        amount = solution.saved_amounts[entry]
        solution.amount_saved[amount.site, amount.cargo] = False
    tally.saved_stops = tally.saved_rides = tally.saved_amounts = 0
    _copy_tally(solution, NOW, COMMITTED)


@kernel
def undo(solution: Solution) -> None:
    """Back to the last commit. Times are left stale, to be renewed together with the next move's."""
    tally = solution.tally[0]
    for entry in range(tally.saved_stops):
        links = solution.saved_stops[entry]
        stop = solution.stops[links.slot]
        _copy_links(links, stop)
        _mark_stale(solution, stop)
        if stop.vehicle != NONE and links.slot >= 2 * len(solution.routes):
            solution.visit[stop.site] = links.slot
    for entry in range(tally.saved_rides):
        ride = solution.saved_rides[entry]
        _copy_ride(ride, solution.rides[ride.slot])
    for entry in range(tally.saved_amounts):
        amount = solution.saved_amounts[entry]
        solution.left[amount.site, amount.cargo] = amount.quantity
    _copy_tally(solution, COMMITTED, NOW)
    commit(solution)
