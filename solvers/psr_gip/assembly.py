"""Builds one route cluster from the pool: integration under shuffled logics, then perturbation."""

from __future__ import annotations

import math

from ..kernels.jit import Array, entry, kernel
from .cluster import Cluster, unlink, waitless_duration
from .instance import FORBIDDEN, NONE, Instance, drive
from .integration import integrate
from .perturbation import perturb
from .pipeline import count_served
from .pool import Pool
from .settings import Settings
from .waiting import retime


@entry
def assemble(
    instance: Instance, settings: Settings, pool: Pool, cluster: Cluster, logics: Array, perturbations: int
) -> int:
    """`logics` has one for each queued element. Returns the itinerary's length, and counts what it serves.

    After a halt the cluster is still sound: it holds the families that were integrated whole. After a deadlock
    that the tally names, it is void.
    """
    for index in range(pool.tally[0].visits):
        pool.visits[index].vehicle, pool.visits[index].stale = NONE, False
    for row in range(pool.tally[0].handovers):
        pool.handovers[row].timed = 0
    for vehicle in range(len(instance.vehicles)):
        route = cluster.routes[vehicle]
        route.first, route.last, route.length = NONE, NONE, 0
        route.home = NONE if settings.published else instance.vehicles[vehicle].home
        cluster.durations[vehicle] = cluster.waitless[vehicle] = 0.0
    pool.tally[0].deadlock = NONE
    for place in range(pool.tally[0].queued):
        element = pool.queue[place]
        integrate(instance, settings, pool, cluster, element, logics[place])
        if pool.visits[pool.elements[element].prime].vehicle == NONE:
            if not settings.persistent and not pool.halt[0]:
                pool.tally[0].deadlock = place
                return 0
            _withdraw(pool, cluster, pool.elements[element].family)
            break
    if settings.published:
        _add_drives_home(instance, pool, cluster)
    perturb(instance, settings, pool, cluster, perturbations)
    stranded = _at_forbidden_leg(instance, pool, cluster)
    while stranded != NONE:
        _withdraw(pool, cluster, pool.elements[pool.visits[stranded].element].family)
        stranded = _at_forbidden_leg(instance, pool, cluster)
    retime(instance, pool, cluster, cluster.durations, math.inf)
    return _write_itinerary(instance, pool, cluster)


@kernel
def _add_drives_home(instance: Instance, pool: Pool, cluster: Cluster) -> None:
    for vehicle in range(len(instance.vehicles)):
        cluster.routes[vehicle].home = instance.vehicles[vehicle].home
        cluster.waitless[vehicle] = waitless_duration(instance, pool, cluster, vehicle)
    retime(instance, pool, cluster, cluster.durations, math.inf)


@kernel
def _withdraw(pool: Pool, cluster: Cluster, family: int) -> None:
    """Takes an element at a node out with all its trails, which are the elements made right after it."""
    for element in range(family, pool.tally[0].elements):
        if pool.elements[element].family != family:
            return
        index = pool.elements[element].prime
        while index != NONE:
            if pool.visits[index].vehicle != NONE:
                unlink(pool, cluster, index)
            index = pool.visits[index].sibling


@kernel
def _at_forbidden_leg(instance: Instance, pool: Pool, cluster: Cluster) -> int:
    """A visit at either end of a leg that cannot be driven, or NONE."""
    for vehicle in range(len(instance.vehicles)):
        driver, index = instance.vehicles[vehicle], cluster.routes[vehicle].first
        site = driver.start_site
        while index != NONE:
            visit = pool.visits[index]
            if drive(instance, driver.matrix, site, visit.site) >= FORBIDDEN:
                return index
            site, index = visit.site, visit.next
        if cluster.routes[vehicle].length and drive(instance, driver.matrix, site, driver.home) >= FORBIDDEN:
            return cluster.routes[vehicle].last
    return NONE


@kernel
def _write_itinerary(instance: Instance, pool: Pool, cluster: Cluster) -> int:
    count = 0
    for tier in range(len(pool.served)):
        pool.served[tier] = 0.0
    for vehicle in range(len(instance.vehicles)):
        index = cluster.routes[vehicle].first
        while index != NONE:
            cluster.itinerary[count, 0], cluster.itinerary[count, 1] = vehicle, index
            cluster.itinerary[count, 2] = pool.visits[index].site
            count_served(instance, pool, index)
            count, index = count + 1, pool.visits[index].next
    return count
