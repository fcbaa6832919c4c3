"""Integrates one element into a cluster under one logic, by trying its twins and keeping the best."""

from __future__ import annotations

import math

from ..kernels.jit import inlined, kernel
from ..kernels.ranking import TIE
from .allocation import allocate
from .cluster import Cluster, copy, link, unlink, waitless_duration
from .comparison import compare, cutoff
from .instance import NONE, Instance
from .matching import match
from .pool import Pool
from .portions import select_portions
from .rewinding import rewind
from .settings import NO_MATCHING, Settings, parts_of
from .waiting import finish_timing, foresee, own_timing, retime, settle


@kernel
def integrate(instance: Instance, settings: Settings, pool: Pool, cluster: Cluster, element: int, logic: int) -> None:
    """After a deadlock, a persistent search puts the element at the end of a route, where it causes none."""
    selection, allocation, matching, waits = parts_of(logic)
    waits = waits and pool.tally[0].handovers > 0
    foresee(pool, element)
    portions, length = select_portions(instance, pool, cluster, element, selection)
    timed = not waits or settings.delay_price != 0  # otherwise the twins leave their own times behind
    for placing in (matching, NO_MATCHING):
        vehicle = _best_twin(instance, settings, pool, cluster, portions, length, allocation, placing, waits)
        if vehicle != NONE and _adopt(instance, pool, cluster, vehicle, length, timed):
            return
        if not settings.persistent:
            return
        timed = False


@kernel
def _best_twin(
    instance: Instance, settings: Settings, pool: Pool, cluster: Cluster,
    portions: int, length: int, allocation: int, matching: int, waits: bool,
) -> int:
    """Returns its vehicle, and leaves its visits and their places in the calls. NONE if every twin deadlocks."""
    crew = pool.elements[pool.visits[cluster.portions[0, 0]].element].crew
    best, least_added, calls = NONE, math.inf, cluster.calls
    for portion in range(portions):
        count = allocate(instance, settings, pool, cluster, crew, portion, length, allocation)
        for candidate in range(count):
            if pool.halt[0]:
                return NONE
            vehicle = cluster.candidates[candidate]
            match(instance, settings, pool, cluster, vehicle, portion, length, matching)
            added = 0.0
            if portions > 1 or count > 1:
                for place in range(length - 1, -1, -1):  # backwards, so that calls behind one visit keep their order
                    link(pool, cluster, vehicle, cluster.portions[portion, place], calls[place].after)
                added = _try(instance, settings, pool, cluster, vehicle, waits, least_added)
                for place in range(length):
                    unlink(pool, cluster, cluster.portions[portion, place])
            if added < math.inf:
                best, least_added = vehicle, added
                copy(cluster.trial, cluster.best)
                for place in range(length):
                    calls[place].best_visit = cluster.portions[portion, place]
                    calls[place].best_after = calls[place].after
    return best


@kernel
def _try(
    instance: Instance, settings: Settings, pool: Pool, cluster: Cluster, vehicle: int, waits: bool, rival: float
) -> float:
    """The work that a twin adds to its vehicle, if it beats the best twin, which adds `rival`. Else infinite."""
    objective, duration = settings.twin_objective, waitless_duration(instance, pool, cluster, vehicle)
    added = 0.0 if settings.published else duration - cluster.waitless[vehicle]  # it settles ties
    copy(cluster.durations if waits else cluster.waitless, cluster.trial)
    cluster.trial[vehicle] = duration
    if waits:  # its own route alone rules most twins out, which spares timing all the others
        duration, delay = own_timing(instance, pool, cluster, vehicle)
        cluster.trial[vehicle] = duration + settings.delay_price * delay
    if not _beats(cluster, objective, added, rival):
        return math.inf
    if waits and not settings.delay_price:
        limit = math.inf if rival == math.inf else cutoff(objective, cluster.best)
        if not retime(instance, pool, cluster, cluster.trial, limit) or not _beats(cluster, objective, added, rival):
            return math.inf
    return added


@inlined
def _beats(cluster: Cluster, objective: int, added: float, rival: float) -> bool:
    if rival == math.inf:
        return True
    order = compare(objective, cluster.trial, cluster.best, cluster.differing)
    return order < 0 or (order == 0 and added < rival - TIE)


@kernel
def _adopt(instance: Instance, pool: Pool, cluster: Cluster, vehicle: int, length: int, timed: bool) -> bool:
    for place in range(length - 1, -1, -1):
        link(pool, cluster, vehicle, cluster.calls[place].best_visit, cluster.calls[place].best_after)
    if pool.tally[0].handovers and not _time_adopted(instance, pool, cluster, timed):
        for place in range(length):
            unlink(pool, cluster, cluster.calls[place].best_visit)
        return False
    cluster.waitless[vehicle] = waitless_duration(instance, pool, cluster, vehicle)
    copy(cluster.trial if pool.tally[0].handovers else cluster.waitless, cluster.durations)
    if pool.tally[0].handovers:
        settle(pool, cluster)
    return True


@inlined
def _time_adopted(instance: Instance, pool: Pool, cluster: Cluster, timed: bool) -> bool:
    """If the visits still hold the cluster's times, only those that the element can affect are timed again."""
    if not timed:
        return retime(instance, pool, cluster, cluster.trial, math.inf)
    copy(cluster.durations, cluster.trial)
    rewind(instance, pool, cluster, cluster.calls[0].best_visit)
    return finish_timing(instance, pool, cluster, cluster.trial, math.inf)
