"""A route cluster: for each vehicle a linked list of the pool's visits, with the scratch space that builds it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kernels.jit import Array, Records, array, inlined, kernel, table
from .instance import NONE, Instance, drive
from .pool import Pool, leg_to

MOST_PORTIONS = 24
OVERLOAD = 1e-7  # what rounding may add to a load
ARRIVAL, DEPARTURE = range(2)


class ClusterRoute:
    first: int
    last: int
    length: int
    home: int  # where its duration ends, or NONE for its last departure
    # How far the timing has got.
    first_stale: int  # where it began, or NONE if the route keeps its times
    cursor: int
    clock: float
    loading: float  # the handling of the loadings so far at this stop


class Slot:
    """A visit of the route that is laid out, with the status code after it. Slot 0 is the start."""

    visit: int
    site: int
    weight: float
    volume: float


class Call:
    """A place in a route portion."""

    hub: int
    ways: float  # in which the portion up to here matches a route
    after: int  # the visit that it is to follow, or NONE for the start
    best_visit: int
    best_after: int


class Cluster(NamedTuple):
    routes: Records
    slots: Records
    calls: Records
    portions: Array  # [portion, place] visits
    candidates: Array  # vehicles
    stack: Array  # the drops of one hand-over, or the visits from which routes are yet to be rewound
    durations: Array  # [vehicle]
    waitless: Array  # [vehicle] the durations if nobody waited
    trial: Array  # [vehicle] of the twin or perturbation being tried
    best: Array  # [vehicle] of the best twin
    differing: Array  # [2, vehicle] for comparing cascades
    itinerary: Array  # [n, 3] vehicle, visit and site, route by route
    times: Array  # [visit, ARRIVAL | DEPARTURE]


def new_cluster(instance: Instance, visits: int) -> Cluster:
    vehicles = len(instance.vehicles)
    longest = min(visits, 1 + len(instance.stores) + len(instance.ports) * len(instance.cargo))

    def whole(*shape: int) -> Array:
        return array(np.zeros(shape, np.int64))

    def real(*shape: int) -> Array:
        return array(np.zeros(shape))

    return Cluster(
        table(ClusterRoute, vehicles), table(Slot, visits + 1), table(Call, longest), whole(MOST_PORTIONS, longest),
        whole(vehicles), whole(visits), real(vehicles), real(vehicles), real(vehicles), real(vehicles),
        real(2, vehicles), whole(visits, 3), real(visits, 2),
    )


@inlined
def link(pool: Pool, cluster: Cluster, vehicle: int, index: int, after: int) -> None:
    route, visit = cluster.routes[vehicle], pool.visits[index]
    visit.vehicle, visit.previous = vehicle, after
    if after == NONE:
        visit.next = route.first
        route.first = index
    else:
        visit.next = pool.visits[after].next
        pool.visits[after].next = index
    if visit.next == NONE:
        route.last = index
    else:
        pool.visits[visit.next].previous = index
    route.length += 1


@inlined
def unlink(pool: Pool, cluster: Cluster, index: int) -> None:
    visit = pool.visits[index]
    route = cluster.routes[visit.vehicle]
    if visit.previous == NONE:
        route.first = visit.next
    else:
        pool.visits[visit.previous].next = visit.next
    if visit.next == NONE:
        route.last = visit.previous
    else:
        pool.visits[visit.next].previous = visit.previous
    route.length -= 1
    visit.vehicle = NONE


@kernel
def lay_out(instance: Instance, pool: Pool, cluster: Cluster, vehicle: int) -> None:
    """Fills the slots from a route, with one more for its home."""
    slot = cluster.slots[0]
    slot.visit, slot.site, slot.weight, slot.volume = NONE, instance.vehicles[vehicle].start_site, 0.0, 0.0
    index, place, weight, volume = cluster.routes[vehicle].first, 1, 0.0, 0.0
    while index != NONE:
        visit, slot = pool.visits[index], cluster.slots[place]
        weight += visit.weight
        volume += visit.volume
        slot.visit, slot.site, slot.weight, slot.volume = index, visit.site, weight, volume
        index, place = visit.next, place + 1
    cluster.slots[place].site = cluster.routes[vehicle].home


@kernel
def waitless_duration(instance: Instance, pool: Pool, cluster: Cluster, vehicle: int) -> float:
    driver, index = instance.vehicles[vehicle], cluster.routes[vehicle].first
    if index == NONE:
        return 0.0
    site, clock = driver.start_site, driver.start_time
    while index != NONE:
        visit = pool.visits[index]
        clock += leg_to(instance, pool, driver.matrix, site, index) + visit.handling
        site, index = visit.site, visit.next
    return clock + drive(instance, driver.matrix, site, cluster.routes[vehicle].home)


@inlined
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]
