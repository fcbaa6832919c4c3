"""A draft packed into plain arrays: to keep the best plan, to hand it to another thread, and to start from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.jit import Array, array, kernel
from .editing import add_stop, hook_load, hook_unload
from .instance import NONE, World
from .journal import commit
from .solution import Draft, end_of
from .workspace import Workbench

VEHICLE, SITE = range(2)
ARRIVAL, DEPARTURE = range(2)
NODE, CARGO, LOAD, UNLOAD, BEFORE = range(5)
STOPS, LEGS, VERSION = range(3)


class Snapshot(NamedTuple):
    counts: Array  # STOPS, LEGS, VERSION
    stops: Array  # [n, VEHICLE or SITE] route by route, in order
    times: Array  # [n, ARRIVAL or DEPARTURE]
    legs: Array  # [n, NODE to BEFORE] in the order of unloading
    quantities: Array
    durations: Array  # [vehicle]
    cascade: Array
    unmet: Array  # [1]


def new_snapshot(vehicles: int, size: int) -> Snapshot:
    return Snapshot(
        counts=array(np.zeros(3, np.int64)),
        stops=array(np.zeros((size, 2), np.int64)),
        times=array(np.zeros((size, 2))),
        legs=array(np.zeros((size, 5), np.int64)),
        quantities=array(np.zeros(size)),
        durations=array(np.zeros(vehicles)),
        cascade=array(np.zeros(vehicles)),
        unmet=array(np.zeros(1)),
    )


def size_of(snapshot: Snapshot) -> int:
    return int(max(snapshot.counts[STOPS], snapshot.counts[LEGS], 1))


def copy_of(snapshot: Snapshot) -> Snapshot:
    """Without the unused rows."""
    copy = new_snapshot(len(snapshot.durations), size_of(snapshot))
    for source, target in zip(snapshot, copy):
        np.asarray(target)[:] = np.asarray(source)[: len(target)]
    return copy


@kernel
def _pack_stops(draft: Draft, snapshot: Snapshot) -> None:
    """Leaves each stop's row in `pending`, and each leg's in its `slot`."""
    row = legs = 0
    for vehicle in range(len(draft.routes)):
        index = draft.stops[vehicle].next
        while index != end_of(draft, vehicle):
            stop = draft.stops[index]
            snapshot.stops[row, VEHICLE], snapshot.stops[row, SITE] = vehicle, stop.site
            snapshot.times[row, ARRIVAL], snapshot.times[row, DEPARTURE] = stop.arrival, stop.departure
            draft.pending[index] = row
            leg = stop.unloads
            while leg != NONE:
                draft.legs[leg].slot = legs
                snapshot.legs[legs, BEFORE] = leg  # until every leg has its row
                legs += 1
                leg = draft.legs[leg].next_unload
            row += 1
            index = stop.next
    snapshot.counts[STOPS], snapshot.counts[LEGS] = row, legs


@kernel
def pack(draft: Draft, work: Workbench, snapshot: Snapshot) -> None:
    _pack_stops(draft, snapshot)
    for row in range(snapshot.counts[LEGS]):
        leg = draft.legs[snapshot.legs[row, BEFORE]]
        snapshot.legs[row, NODE], snapshot.legs[row, CARGO] = leg.node, leg.cargo
        snapshot.legs[row, LOAD], snapshot.legs[row, UNLOAD] = draft.pending[leg.load], draft.pending[leg.unload]
        snapshot.legs[row, BEFORE] = NONE if leg.before == NONE else draft.legs[leg.before].slot
        snapshot.quantities[row] = leg.quantity
    for vehicle in range(len(draft.routes)):
        snapshot.durations[vehicle] = draft.routes[vehicle].duration
        snapshot.cascade[vehicle] = draft.routes[work.by_length[vehicle]].duration
    snapshot.unmet[0] = draft.tally[0].unmet
    snapshot.counts[VERSION] += 1


@kernel
def _clear(world: World, draft: Draft) -> None:
    tally, vehicles = draft.tally[0], len(draft.routes)
    for index in range(len(draft.stops)):
        stop = draft.stops[index]
        stop.vehicle = stop.prev = stop.loads = stop.unloads = NONE
        stop.next = index + 1
        stop.stale = True
    for index in range(len(draft.legs)):
        draft.legs[index].next_load = index + 1
    for vehicle in range(vehicles):
        start, end, traits = draft.stops[vehicle], draft.stops[vehicles + vehicle], world.vehicles[vehicle]
        start.vehicle, start.site, start.next = vehicle, traits.start_site, vehicles + vehicle
        end.vehicle, end.site, end.prev, end.next = vehicle, traits.home, vehicle, NONE
        start.arrival = traits.start_time
        draft.routes[vehicle].changed = True
    tally.free_stop = tally.stop_top = 2 * vehicles
    tally.stops_used = 0


@kernel
def _take_stock(world: World, draft: Draft) -> None:
    tally = draft.tally[0]
    for site in range(len(world.sites)):
        for cargo in range(len(world.cargo)):
            draft.left[site, cargo] = world.amount[site, cargo]
    for index in range(tally.legs_used):
        leg = draft.legs[index]
        if leg.before == NONE:
            draft.left[draft.stops[leg.load].site, leg.cargo] -= leg.quantity
        if leg.after == NONE:
            draft.left[draft.stops[leg.unload].site, leg.cargo] -= leg.quantity
    tally.unmet = 0.0
    for demand in range(len(world.demands)):
        node = world.demands[demand, 0]
        tally.unmet += world.sites[node].priority * draft.left[node, world.demands[demand, 1]]


@kernel
def unpack(world: World, draft: Draft, snapshot: Snapshot) -> None:
    """Leaves the draft untimed."""
    _clear(world, draft)
    tally, first, legs = draft.tally[0], 2 * len(draft.routes), snapshot.counts[LEGS]
    for row in range(snapshot.counts[STOPS]):
        last = draft.stops[end_of(draft, snapshot.stops[row, VEHICLE])].prev
        add_stop(draft, last, snapshot.stops[row, SITE])
    for row in range(legs):
        draft.legs[row].after = NONE
    for row in range(legs - 1, -1, -1):
        leg = draft.legs[row]
        leg.node, leg.cargo = snapshot.legs[row, NODE], snapshot.legs[row, CARGO]
        leg.before, leg.quantity = snapshot.legs[row, BEFORE], snapshot.quantities[row]
        if leg.before != NONE:
            draft.legs[leg.before].after = row
        hook_load(draft, row, first + snapshot.legs[row, LOAD])
        hook_unload(draft, row, first + snapshot.legs[row, UNLOAD], True)
    tally.free_leg = tally.legs_used = legs
    _take_stock(world, draft)
    commit(draft)
