"""Times a cluster, with the waits that its hand-overs cause."""

from __future__ import annotations

from ..kernels.jit import Array, inlined, kernel
from .cluster import ARRIVAL, DEPARTURE, Cluster
from .instance import NONE, Instance, drive
from .pool import Pool, leg_to

CARGO_BITS = 62  # cargoes that share a bit may be timed for a second stop that they do not need


@kernel
def retime(instance: Instance, pool: Pool, cluster: Cluster, durations: Array, limit: float) -> bool:
    """Times every route from its start. False at a deadlock, or past the limit."""
    for row in range(pool.tally[0].handovers):
        pool.handovers[row].timed = 0
    for vehicle in range(len(instance.vehicles)):
        route = cluster.routes[vehicle]
        route.cursor, route.clock, durations[vehicle] = route.first, instance.vehicles[vehicle].start_time, 0.0
        route.first_stale = route.first
    return finish_timing(instance, pool, cluster, durations, limit)


@kernel
def finish_timing(instance: Instance, pool: Pool, cluster: Cluster, durations: Array, limit: float) -> bool:
    """Drives each vehicle on from its cursor until it lacks a drop, round and round."""
    under_way = 0
    for vehicle in range(len(instance.vehicles)):
        under_way += cluster.routes[vehicle].cursor != NONE
    while under_way:
        stuck = True
        for vehicle in range(len(instance.vehicles)):
            route, driver = cluster.routes[vehicle], instance.vehicles[vehicle]
            before = route.cursor
            if before == NONE:
                continue
            _drive_on(instance, pool, cluster, vehicle)
            stuck = stuck and route.cursor == before
            if route.cursor == NONE:
                route.clock += drive(instance, driver.matrix, pool.visits[route.last].site, route.home)
                durations[vehicle] = route.clock
                under_way -= 1
            if route.clock > limit:
                return False
        if stuck:
            return False
    return True


@kernel
def settle(pool: Pool, cluster: Cluster) -> None:
    """Keeps the times of the last timing as those of the cluster."""
    for vehicle in range(len(cluster.routes)):
        index = cluster.routes[vehicle].first_stale
        while index != NONE:
            visit = pool.visits[index]
            visit.settled_start, visit.settled_ready, visit.stale = visit.start, visit.ready, False
            index = visit.next


@kernel
def own_timing(instance: Instance, pool: Pool, cluster: Cluster, vehicle: int) -> tuple[float, float]:
    """Of a route with visits added, if none starts sooner than is settled: its duration, and its drops' worst delay."""
    driver, index = instance.vehicles[vehicle], cluster.routes[vehicle].first
    site, clock, delay = driver.start_site, driver.start_time, 0.0
    while index != NONE:
        visit = pool.visits[index]
        clock = max(clock + leg_to(instance, pool, driver.matrix, site, index), visit.settled_start)
        if visit.handover != NONE and visit.units < 0 and visit.settled_ready > 0:
            delay = max(delay, clock - visit.settled_start)
        clock += visit.handling
        site, index = visit.site, visit.next
    return clock + drive(instance, driver.matrix, site, cluster.routes[vehicle].home), delay


@kernel
def foresee(pool: Pool, element: int) -> None:
    """Settles the visits of an element that is about to be placed: a loading cannot end before its last drop comes."""
    index = pool.elements[element].prime
    while index != NONE:
        visit = pool.visits[index]
        visit.settled_start = visit.settled_ready = 0.0
        drop = pool.handovers[visit.handover].first_drop if visit.handover != NONE and visit.units > 0 else NONE
        while drop != NONE:
            visit.settled_start = max(visit.settled_start, pool.visits[drop].settled_start - visit.handling)
            visit.settled_ready = max(visit.settled_ready, pool.visits[drop].settled_ready)
            drop = pool.visits[drop].next_drop
        index = visit.sibling


@inlined
def _drive_on(instance: Instance, pool: Pool, cluster: Cluster, vehicle: int) -> None:
    route, driver = cluster.routes[vehicle], instance.vehicles[vehicle]
    index, clock, previous = route.cursor, route.clock, pool.visits[route.cursor].previous
    site = driver.start_site if previous == NONE else pool.visits[previous].site
    while index != NONE:
        visit = pool.visits[index]
        arrival = start = clock + leg_to(instance, pool, driver.matrix, site, index)
        if visit.handover != NONE and instance.stops_cost and _begins_second_stop(pool, index):
            start += instance.fixed[driver.matrix, visit.site]
        if visit.handover != NONE and visit.units > 0:
            if pool.handovers[visit.handover].timed < pool.handovers[visit.handover].drops:
                break
            if not instance.cautious:
                start = max(start, _critical_arrival(pool, cluster, index))
            else:  # the loadings of one stop all begin after the last of their cargo is ready
                if not same_stop(pool, index, visit.previous):
                    route.loading = 0.0
                start = max(start, _all_dropped(pool, visit.handover) + route.loading)
                route.loading += visit.handling
        visit.start = start
        clock = visit.ready = start + visit.handling
        cluster.times[index, ARRIVAL], cluster.times[index, DEPARTURE] = arrival, clock
        if visit.handover != NONE and visit.units < 0:
            if not instance.cautious:
                pool.handovers[visit.handover].timed += 1
            elif not same_stop(pool, index, visit.next):
                _release_stop(pool, index, clock + instance.buffer)
        site, index = visit.site, visit.next
    route.cursor, route.clock = index, clock


@inlined
def _begins_second_stop(pool: Pool, index: int) -> bool:
    """A stay at a port is one stop, or two if it loads a cargo that it has unloaded. Ask of its visits in order."""
    visit = pool.visits[index]
    stays = visit.previous != NONE and pool.visits[visit.previous].site == visit.site
    before = pool.visits[visit.previous].dropped if stays else 0
    bit = 1 << pool.handovers[visit.handover].cargo % CARGO_BITS
    begins = before != NONE and visit.units > 0 and before & bit != 0
    visit.dropped = NONE if begins or before == NONE else before | bit if visit.units < 0 else before
    return begins


@inlined
def same_stop(pool: Pool, index: int, other: int) -> bool:
    """Both load, or both unload, at one port."""
    visit = pool.visits[index]
    return other != NONE and pool.visits[other].site == visit.site and pool.visits[other].units * visit.units > 0


@inlined
def _release_stop(pool: Pool, last: int, ready: float) -> None:
    index = last
    while same_stop(pool, last, index):
        visit = pool.visits[index]
        visit.ready = ready
        pool.handovers[visit.handover].timed += 1
        index = visit.previous


@inlined
def _all_dropped(pool: Pool, row: int) -> float:
    ready, index = 0.0, pool.handovers[row].first_drop
    while index != NONE:
        ready, index = max(ready, pool.visits[index].ready), pool.visits[index].next_drop
    return ready


@inlined
def _critical_arrival(pool: Pool, cluster: Cluster, index: int) -> float:
    """The paper's triangles: the loading slides left until its slope touches that of a drop at the same levels."""
    loading = pool.visits[index]
    pace, level, earliest = loading.handling / loading.units, 0.0, 0.0
    for place in range(_stack_drops(pool, cluster, loading.handover)):
        drop = pool.visits[cluster.stack[place]]
        low, high = max(level, loading.level), min(level - drop.units, loading.level + loading.units)
        if low < high:
            for height in (low, high):
                unloaded = drop.start - drop.handling * (height - level) / drop.units
                earliest = max(earliest, unloaded - pace * (height - loading.level))
        level -= drop.units
    return earliest


@inlined
def _stack_drops(pool: Pool, cluster: Cluster, row: int) -> int:
    """In the order of their arrival."""
    count, index = 0, pool.handovers[row].first_drop
    while index != NONE:
        place = count
        while place and pool.visits[cluster.stack[place - 1]].start > pool.visits[index].start:
            cluster.stack[place] = cluster.stack[place - 1]
            place -= 1
        cluster.stack[place] = index
        count, index = count + 1, pool.visits[index].next_drop
    return count
