"""A solution packed into plain arrays: to keep the best plan, to hand it to another thread, and to start from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.jit import Array, Records, array, column, fill, kernel, table
from .editing import add_stop, hook_load, hook_unload
from .instance import NONE, ORDERS, Instance, pin_of, site_count
from .journal import commit
from .needs import tier_of, weight_of
from .scratch import Scratch
from .solution import NOW, Solution, end_of, holder_at

VEHICLE, SITE = range(2)
ARRIVAL, DEPARTURE = range(2)
NODE, CARGO, LOAD, UNLOAD, BEFORE = range(5)
STOPS, RIDES, VERSION = range(3)
AT_START = -2  # in place of the row of a ride's first stop: it is aboard from the start


class Sums:
    """As in Tally."""

    counted: float
    travel: float
    served: float
    waited: float
    lateness: float
    last_safe: float
    changes: int
    reloads: int


class Snapshot(NamedTuple):
    counts: Array  # STOPS, RIDES, VERSION
    stops: Array  # [n, VEHICLE or SITE] route by route, in order
    times: Array  # [n, ARRIVAL or DEPARTURE]
    rides: Array  # [n, NODE to BEFORE] in the order of unloading
    quantities: Array
    durations: Array  # [vehicle]
    reordered: Array  # [vehicle] against the earlier plan
    cascade: Array
    unmet: Array  # [tier]
    sums: Records


def new_snapshot(vehicles: int, size: int, tiers: int = 1) -> Snapshot:
    return Snapshot(
        counts=array(np.zeros(3, np.int64)),
        stops=array(np.zeros((size, 2), np.int64)),
        times=array(np.zeros((size, 2))),
        rides=array(np.zeros((size, 5), np.int64)),
        quantities=array(np.zeros(size)),
        durations=array(np.zeros(vehicles)),
        reordered=array(np.zeros(vehicles, np.bool_)),
        cascade=array(np.zeros(vehicles)),
        unmet=array(np.zeros(tiers)),
        sums=table(Sums, 1),
    )


def size_of(snapshot: Snapshot) -> int:
    return int(max(snapshot.counts[STOPS], snapshot.counts[RIDES], 1))


def copy_of(snapshot: Snapshot) -> Snapshot:
    """Without the unused rows."""
    copy = new_snapshot(len(snapshot.durations), size_of(snapshot), len(snapshot.unmet))
    for source, target in zip(snapshot[:-1], copy):
        np.asarray(target)[:] = np.asarray(source)[: len(target)]
    fill(copy.sums, **{name: column(snapshot.sums, name) for name in Sums.__annotations__})
    return copy


@kernel
def _pack_stops(solution: Solution, snapshot: Snapshot) -> None:
    """Leaves each stop's row in `pending`, and each ride's in its `slot`."""
    row = rides = 0
    for vehicle in range(len(solution.routes)):
        index, solution.pending[vehicle] = solution.stops[vehicle].next, AT_START
        while index != end_of(solution, vehicle):
            stop = solution.stops[index]
            snapshot.stops[row, VEHICLE], snapshot.stops[row, SITE] = vehicle, stop.site
            snapshot.times[row, ARRIVAL], snapshot.times[row, DEPARTURE] = stop.arrival, stop.departure
            solution.pending[index] = row
            ride = stop.unloads
            while ride != NONE:
                solution.rides[ride].slot = rides
                snapshot.rides[rides, BEFORE] = ride  # until every ride has its row
                rides += 1
                ride = solution.rides[ride].next_unload
            row += 1
            index = stop.next
    snapshot.counts[STOPS], snapshot.counts[RIDES] = row, rides


@kernel
def pack(solution: Solution, work: Scratch, snapshot: Snapshot) -> None:
    _pack_stops(solution, snapshot)
    for row in range(snapshot.counts[RIDES]):
        ride = solution.rides[snapshot.rides[row, BEFORE]]
        snapshot.rides[row, NODE], snapshot.rides[row, CARGO] = ride.node, ride.cargo
        snapshot.rides[row, LOAD], snapshot.rides[row, UNLOAD] = (
            solution.pending[ride.load],
            solution.pending[ride.unload],
        )
        snapshot.rides[row, BEFORE] = NONE if ride.before == NONE else solution.rides[ride.before].slot
        snapshot.quantities[row] = ride.quantity
    for vehicle in range(len(solution.routes)):
        snapshot.durations[vehicle] = solution.routes[vehicle].duration
        snapshot.reordered[vehicle] = solution.routes[vehicle].reordered
        snapshot.cascade[vehicle] = solution.routes[work.by_length[vehicle]].duration
    for tier in range(len(snapshot.unmet)):
        snapshot.unmet[tier] = solution.unmet[NOW, tier]
    tally, sums = solution.tally[0], snapshot.sums[0]
    sums.counted, sums.travel, sums.served, sums.waited = tally.counted, tally.travel, tally.served, tally.waited
    sums.lateness, sums.last_safe = tally.lateness, tally.last_safe
    sums.changes, sums.reloads = tally.changes, tally.reloads
    snapshot.counts[VERSION] += 1


@kernel
def _clear(instance: Instance, solution: Solution) -> None:
    tally, vehicles = solution.tally[0], len(solution.routes)
    for index in range(len(solution.stops)):
        stop = solution.stops[index]
        stop.vehicle = stop.prev = stop.loads = stop.unloads = stop.orders = NONE
        stop.next = index + 1
        stop.stale = True
    for index in range(len(solution.rides)):
        solution.rides[index].next_load = index + 1
    for vehicle in range(vehicles):
        start, end, traits = solution.stops[vehicle], solution.stops[vehicles + vehicle], instance.vehicles[vehicle]
        start.vehicle, start.site, start.next = vehicle, traits.start_site, vehicles + vehicle
        end.vehicle, end.site, end.prev, end.next = vehicle, traits.home, vehicle, NONE
        start.arrival = start.begins = traits.start_time
        solution.routes[vehicle].changed = True
    tally.free_stop = tally.stop_top = 2 * vehicles
    tally.stops_used = 0


@kernel
def _take_stock(instance: Instance, solution: Solution) -> None:
    left, unmet = solution.left, solution.unmet
    for holder in range(len(instance.holders)):
        for cargo in range(len(instance.cargo)):
            left[holder, cargo] = instance.amount[holder, cargo]
    for index in range(solution.tally[0].rides_used):
        ride = solution.rides[index]
        kind, load, unload = instance.cargo[ride.cargo], solution.stops[ride.load], solution.stops[ride.unload]
        if kind.mark:
            continue
        if ride.before == NONE and not kind.on_site:
            left[holder_at(instance, solution, ride.load), ride.cargo] -= ride.quantity
        if ride.after == NONE:
            left[unload.site, ride.cargo] -= ride.quantity
        if load.orders != NONE and not kind.on_site:
            left[load.orders, ride.cargo] -= ride.quantity
        if unload.orders != NONE:
            left[unload.orders + 1, ride.cargo] -= ride.quantity
    for tier in range(unmet.shape[1]):
        unmet[NOW, tier] = 0.0
    for demand in range(len(instance.demands)):
        node, cargo = instance.demands[demand, 0], instance.demands[demand, 1]
        unmet[NOW, tier_of(instance, node, cargo)] += weight_of(instance, node, cargo) * left[node, cargo]
    for holder in range(site_count(instance) + instance.loaded * len(instance.vehicles), len(instance.holders)):
        for cargo in range(len(instance.cargo)):
            unmet[NOW, ORDERS] += left[holder, cargo]


@kernel
def unpack(instance: Instance, solution: Solution, snapshot: Snapshot) -> None:
    """Leaves the solution untimed."""
    _clear(instance, solution)
    tally, first, rides = solution.tally[0], 2 * len(solution.routes), snapshot.counts[RIDES]
    for row in range(snapshot.counts[STOPS]):
        last = solution.stops[end_of(solution, snapshot.stops[row, VEHICLE])].prev
        add_stop(solution, last, snapshot.stops[row, SITE])
    for row in range(rides):
        solution.rides[row].after = NONE
    for row in range(rides - 1, -1, -1):
        ride = solution.rides[row]
        ride.node, ride.cargo = snapshot.rides[row, NODE], snapshot.rides[row, CARGO]
        ride.before, ride.quantity = snapshot.rides[row, BEFORE], snapshot.quantities[row]
        if ride.before != NONE:
            solution.rides[ride.before].after = row
        load, unload = snapshot.rides[row, LOAD], first + snapshot.rides[row, UNLOAD]
        hook_load(solution, row, solution.stops[unload].vehicle if load == AT_START else first + load)
        hook_unload(solution, row, unload, True)
        if ride.cargo == pin_of(instance):
            solution.stops[unload].orders = ride.node
    tally.free_ride = tally.rides_used = rides
    _take_stock(instance, solution)
    commit(solution)
