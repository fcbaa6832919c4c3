"""Integrates one element into a cluster under one logic, by trying its twins and keeping the best."""

from __future__ import annotations

import math

from ...core.jit import kernel
from .allocation import allocate
from .cluster import Cluster, copy, link, unlink, waitless_duration
from .comparison import compare, cutoff
from .matching import match
from .pool import Pool
from .portions import select_portions
from .settings import NO_MATCHING, Settings, parts_of
from .waiting import retime
from .world import NONE, World


@kernel
def integrate(world: World, settings: Settings, pool: Pool, cluster: Cluster, element: int, logic: int) -> None:
    """Where the logic leads to a deadlock, the element goes to the end of a route, where it cannot cause one."""
    selection, allocation, matching, waits = parts_of(logic)
    waits = waits and pool.tally[0].handovers > 0
    portions, length = select_portions(world, pool, cluster, element, selection)
    for placing in (matching, NO_MATCHING):
        vehicle = _best_twin(world, settings, pool, cluster, portions, length, allocation, placing, waits)
        if vehicle != NONE and _adopt(world, pool, cluster, vehicle, length):
            return


@kernel
def _best_twin(
    world: World, settings: Settings, pool: Pool, cluster: Cluster,
    portions: int, length: int, allocation: int, matching: int, waits: bool,
) -> int:
    """Returns its vehicle, and leaves its visits and their places in the calls. NONE if every twin deadlocks."""
    crew = pool.elements[pool.visits[cluster.portions[0, 0]].element].crew
    best, limit, calls = NONE, math.inf, cluster.calls
    for portion in range(portions):
        count = allocate(world, pool, cluster, crew, portion, length, allocation)
        for candidate in range(count):
            if pool.halt[0]:
                return NONE
            vehicle = cluster.candidates[candidate]
            match(world, pool, cluster, vehicle, portion, length, matching, settings.punctual)
            if portions == 1 and count == 1:
                best, better = vehicle, True
            else:
                better = _try(world, pool, cluster, vehicle, portion, length, waits, limit) and (
                    best == NONE or compare(settings.twin_objective, cluster.trial, cluster.best, cluster.differing) < 0
                )
            if better:
                best, limit = vehicle, cutoff(settings.twin_objective, cluster.trial)
                copy(cluster.trial, cluster.best)
                for place in range(length):
                    calls[place].best_visit = cluster.portions[portion, place]
                    calls[place].best_after = calls[place].after
    return best


@kernel
def _try(
    world: World, pool: Pool, cluster: Cluster, vehicle: int, portion: int, length: int, waits: bool, limit: float
) -> bool:
    """Leaves a twin's durations in the cluster's trial. False if it deadlocks or passes the limit."""
    for place in range(length - 1, -1, -1):  # backwards, so that calls behind the same visit keep their order
        link(pool, cluster, vehicle, cluster.portions[portion, place], cluster.calls[place].after)
    duration = waitless_duration(world, pool, cluster, vehicle)
    viable = duration <= limit
    if viable and waits:
        viable = retime(world, pool, cluster, cluster.trial, limit)
    elif viable:
        copy(cluster.waitless, cluster.trial)
        cluster.trial[vehicle] = duration
    for place in range(length):
        unlink(pool, cluster, cluster.portions[portion, place])
    return viable


@kernel
def _adopt(world: World, pool: Pool, cluster: Cluster, vehicle: int, length: int) -> bool:
    for place in range(length - 1, -1, -1):
        link(pool, cluster, vehicle, cluster.calls[place].best_visit, cluster.calls[place].best_after)
    if pool.tally[0].handovers and not retime(world, pool, cluster, cluster.trial, math.inf):
        for place in range(length):
            unlink(pool, cluster, cluster.calls[place].best_visit)
        return False
    cluster.waitless[vehicle] = waitless_duration(world, pool, cluster, vehicle)
    copy(cluster.trial if pool.tally[0].handovers else cluster.waitless, cluster.durations)
    return True
