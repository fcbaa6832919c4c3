"""Winds a cluster's timing back just far enough for a new element: to the visits that come after it or wait for it."""

from __future__ import annotations

from ..kernels.jit import inlined, kernel
from .cluster import Cluster
from .instance import NONE, Instance
from .pool import Pool
from .waiting import same_stop


@kernel
def rewind(instance: Instance, pool: Pool, cluster: Cluster, first: int) -> None:
    """Sets the cursors for `finish_timing`. All was timed before the element that begins at `first` was linked."""
    for vehicle in range(len(instance.vehicles)):
        route = cluster.routes[vehicle]
        route.cursor = route.first_stale = NONE
    _count_drops(pool, pool.visits[first].element)
    previous = pool.visits[first].previous
    cluster.stack[0] = previous if instance.cautious and previous != NONE else first  # it may lengthen or split a stop
    pending = 1
    while pending:
        pending -= 1
        index = cluster.stack[pending]
        if not pool.visits[index].stale:
            while instance.cautious and same_stop(pool, index, pool.visits[index].previous):
                index = pool.visits[index].previous
            _set_cursor(instance, pool, cluster, index)
            pending = _mark_stale(pool, cluster, index, pending)


@inlined
def _count_drops(pool: Pool, element: int) -> None:
    """As if they had been timed, so that they are taken back like any other."""
    index = pool.elements[element].prime
    while index != NONE:
        visit = pool.visits[index]
        if visit.handover != NONE and visit.units < 0:
            pool.handovers[visit.handover].timed += 1
        index = visit.sibling


@inlined
def _set_cursor(instance: Instance, pool: Pool, cluster: Cluster, index: int) -> None:
    visit = pool.visits[index]
    route = cluster.routes[visit.vehicle]
    route.cursor = route.first_stale = index
    if visit.previous == NONE:
        route.clock = instance.vehicles[visit.vehicle].start_time
    else:
        route.clock = pool.visits[visit.previous].start + pool.visits[visit.previous].handling


@inlined
def _mark_stale(pool: Pool, cluster: Cluster, index: int, pending: int) -> int:
    """The rest of a route. Stacks the loadings that wait for its drops, and returns the new height."""
    while index != NONE and not pool.visits[index].stale:
        visit = pool.visits[index]
        visit.stale = True
        if visit.handover != NONE and visit.units < 0:
            handover = pool.handovers[visit.handover]
            loading = handover.first_loading if handover.timed == handover.drops else NONE
            handover.timed -= 1
            while loading != NONE:
                if pool.visits[loading].vehicle != NONE:
                    cluster.stack[pending] = loading
                    pending += 1
                loading = pool.visits[loading].next_loading
        index = visit.next
    return pending
