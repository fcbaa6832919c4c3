"""The plan under work: each vehicle's stops as a linked list, and the rides that cargo makes between stops.

A shipment is a chain of rides from a store to a node, or the reverse, handed over at ports. Each ride waits for the
ride before it and for nothing else, so who loads first at a port is part of the plan, and the search decides it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.jit import Array, Records, array, inlined, table
from .instance import FAR, NONE, Instance, site_count
from .needs import tier_count

NOW, COMMITTED = range(2)
LONGEST_TRADE = 16  # labels


class StopLinks:
    site: int
    vehicle: int  # NONE while it is free
    prev: int
    next: int  # also links the free stops
    loads: int  # the first of the rides that start here
    unloads: int  # the first of the rides that end here, in the order of unloading
    slot: int  # in the journal: which stop this was


class StopState:
    site: int
    vehicle: int
    prev: int
    next: int
    loads: int
    unloads: int
    # The rest follows from the links.
    rank: int
    arrival: float
    begins: float  # its handling
    departure: float
    loading: float  # time
    unloading: float
    drive: float  # time to the next stop
    tail: float  # the longest chain of work that follows its arrival, across ports
    onward: float  # the same from the end of its handling
    weight: float  # aboard as it leaves
    volume: float
    weight_change: float
    volume_change: float
    rides_aboard: int
    rides_change: int
    last_fed: int  # the last stop up to this one that is fed
    whole_time: float  # what a simultaneous node after this stop would add beyond its first shipment
    fed: bool  # it loads what another ride brings
    feeds: bool
    stale: bool
    saved: bool
    # Only where the instance is clocked.
    refuels: bool
    works: bool  # it handles cargo
    shelters: bool  # it brings pickups to safety
    opens: float
    fixed: float  # time
    refuelling: float
    closes: float  # at a route's end, when the shift ends
    due: float
    urgency: float  # of all that it handles: see HolderRecord
    lateness: float
    orders: int  # the holder of what a locked vehicle is to load here, or NONE. Such a stop never moves
    fuel: float  # as it leaves
    spare_fuel: float  # at the next refuelling, or at the route's end
    # What a later arrival costs, here and onwards.
    slope: float  # for each minute
    slack: float  # the waiting that follows, which takes up so much of a delay before the route gets longer
    latest: float  # after which a site closes or the shift ends too soon
    latest_departure: float
    timely: float  # after which one more node is late
    timely_slope: float
    safe_tail: float  # the longest chain of work up to a pickup's unloading at a relief centre


class Ride:
    node: int  # the holder whose need it serves
    cargo: int
    quantity: float
    load: int  # stop
    unload: int
    next_load: int  # the next ride that starts at the same stop; also links the free rides
    next_unload: int
    before: int  # the shipment's previous ride
    after: int
    ready_from: float  # at a port: when its first and its last unit are ready, counted from `begins`
    ready_by: float
    slot: int
    saved: bool


class RouteState:
    duration: float
    counted: float  # towards the total
    allowance: float  # how much of its duration the search does not try to shorten
    cursor: int  # the last stop whose `begins` is known
    timed: int  # that stop's rank
    blocker: int  # the stop whose `begins` it waits to learn
    done: bool
    changed: bool
    tail_stale: bool
    stamp: int  # see Request.nearby
    # Only where the instance is clocked.
    fuel_stale: bool
    overloaded: bool  # by cargo that it started with, and that a move has yet to place again
    homing: bool  # it only unloads pickups and goes home, so it may overrun its shift
    reordered: bool  # against the earlier plan
    reloaded: bool  # it has the same order, and other loads
    loads: float  # a checksum
    told_loads: float  # the same, when the search began
    change_price: float  # in minutes, of being reordered
    travel: float
    served: float
    waited: float
    lateness: float
    last_safe: float
    overrun: float  # minutes past closing times and the shift's end
    dry: float  # minutes of travel without fuel


class Amount:
    site: int
    cargo: int
    quantity: float


class Tally:
    free_stop: int
    free_ride: int
    stops_used: int
    rides_used: int
    # Not undone:
    stop_top: int  # no stop from here on has been used
    saved_stops: int
    saved_rides: int
    saved_amounts: int
    cramped: bool  # a move was given up for want of free records
    # Over all routes, where the instance is clocked:
    counted: float
    travel: float
    served: float
    waited: float
    lateness: float
    last_safe: float
    overrun: float
    dry: float
    overloads: int
    changes: int
    reloads: int
    change_price: float


class Solution(NamedTuple):
    stops: Records  # the first are the vehicles' starts, then come their ends
    rides: Records
    routes: Records
    left: Array  # [holder, cargo] stock, room or unmet need
    unmet: Array  # [NOW or COMMITTED, tier] weighted by priority
    visit: Array  # [site] the one stop at a simultaneous node; see editing.visit_of
    tally: Records  # NOW and COMMITTED
    saved_stops: Records
    saved_rides: Records
    saved_amounts: Records
    amount_saved: Array  # [holder, cargo]
    by_cargo: Array  # scratch
    pending: Array  # scratch: a stack of stops


@inlined
def end_of(solution: Solution, vehicle: int) -> int:
    return len(solution.routes) + vehicle


@inlined
def is_idle(solution: Solution, vehicle: int) -> bool:
    return solution.stops[vehicle].next == end_of(solution, vehicle)


@inlined
def is_live(solution: Solution, index: int) -> bool:
    """It is in a route, and is neither its start nor its end."""
    return index >= 2 * len(solution.routes) and solution.stops[index].vehicle != NONE


@inlined
def holder_at(instance: Instance, solution: Solution, index: int) -> int:
    """What a stop loads from. A route's start stands for the vehicle's hold."""
    return site_count(instance) + index if index < len(solution.routes) else solution.stops[index].site


@inlined
def has_free_records(solution: Solution) -> bool:
    """Enough for any one shipment."""
    tally, most = solution.tally[0], 2 * min(len(solution.routes) + 1, FAR) + LONGEST_TRADE
    tally.cramped = tally.cramped or max(tally.stops_used, tally.rides_used) + most > len(solution.rides)
    return not tally.cramped


def new_solution(instance: Instance, size: int) -> Solution:
    """With room for `size` rides and as many stops. It is unusable until a snapshot is restored into it."""
    sites, cargo = instance.amount.shape
    stops = size + 2 * len(instance.vehicles)
    return Solution(
        stops=table(StopState, stops),
        rides=table(Ride, size),
        routes=table(RouteState, len(instance.vehicles)),
        left=array(np.zeros((sites, cargo))),
        unmet=array(np.zeros((2, tier_count(instance)))),
        visit=array(np.zeros(sites, np.int64)),
        tally=table(Tally, 2),
        saved_stops=table(StopLinks, stops),
        saved_rides=table(Ride, size),
        saved_amounts=table(Amount, sites * cargo),
        amount_saved=array(np.zeros((sites, cargo), np.bool_)),
        by_cargo=array(np.zeros(cargo)),
        pending=array(np.zeros(2 * stops, np.int64)),
    )
