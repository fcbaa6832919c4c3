"""The plan under work: each vehicle's stops as a linked list, and the rides that cargo makes between stops.

A shipment is a chain of rides from a store to a node, or the reverse, handed over at ports. Each ride waits for the
ride before it and for nothing else, so who loads first at a port is part of the plan, and the search decides it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...kernels.jit import Array, Records, array, inlined, table
from .instance import Instance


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
    begins: float  # its work. All that follows counts from this, which need not be the arrival
    departure: float
    loading: float  # time
    unloading: float
    drive: float  # time to the next stop
    tail: float  # the longest chain of work that follows `begins`, across ports
    onward: float  # the same from its departure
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


class Ride:
    node: int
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
    allowance: float  # how much of its duration the search has stopped trying to shorten
    cursor: int  # the last stop whose `begins` is known
    timed: int  # that stop's rank
    blocker: int  # the stop whose `begins` it waits to learn
    done: bool
    changed: bool
    tail_stale: bool


class Amount:
    site: int
    cargo: int
    quantity: float


class Tally:
    free_stop: int
    free_ride: int
    stops_used: int
    rides_used: int
    unmet: float  # weighted by priority
    # Not undone:
    stop_top: int  # no stop from here on has been used
    saved_stops: int
    saved_rides: int
    saved_amounts: int
    cramped: bool  # a move was given up for want of free records


class Solution(NamedTuple):
    stops: Records  # the first are the vehicles' starts, then come their ends
    rides: Records
    routes: Records
    left: Array  # [site, cargo] stock, room or unmet need
    visit: Array  # [site] the one stop at a simultaneous node; see editing.visit_of
    tally: Records  # now, and when the move began
    saved_stops: Records
    saved_rides: Records
    saved_amounts: Records
    amount_saved: Array  # [site, cargo]
    by_cargo: Array  # scratch
    pending: Array  # scratch: a stack of stops


@inlined
def end_of(solution: Solution, vehicle: int) -> int:
    return len(solution.routes) + vehicle


@inlined
def is_idle(solution: Solution, vehicle: int) -> bool:
    return solution.stops[vehicle].next == end_of(solution, vehicle)


def new_solution(instance: Instance, size: int) -> Solution:
    """With room for `size` rides and as many stops. It is unusable until a snapshot is restored into it."""
    sites, cargo = instance.amount.shape
    stops = size + 2 * len(instance.vehicles)
    return Solution(
        stops=table(StopState, stops),
        rides=table(Ride, size),
        routes=table(RouteState, len(instance.vehicles)),
        left=array(np.zeros((sites, cargo))),
        visit=array(np.zeros(sites, np.int64)),
        tally=table(Tally, 2),
        saved_stops=table(StopLinks, stops),
        saved_rides=table(Ride, size),
        saved_amounts=table(Amount, sites * cargo),
        amount_saved=array(np.zeros((sites, cargo), np.bool_)),
        by_cargo=array(np.zeros(cargo)),
        pending=array(np.zeros(2 * stops, np.int64)),
    )
