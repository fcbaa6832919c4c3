"""Perturbations: single visits move within their routes, as far as their elements and the load allow."""

from __future__ import annotations

from ..kernels.jit import kernel
from ..kernels.random_numbers import below
from ..kernels.ranking import TIE
from .cluster import OVERLOAD, Cluster, copy, lay_out, link, unlink, waitless_duration
from .comparison import compare, cutoff
from .instance import NONE, Instance, drive
from .pool import Pool
from .settings import Settings
from .waiting import retime


@kernel
def perturb(instance: Instance, settings: Settings, pool: Pool, cluster: Cluster, perturbations: int) -> None:
    """Each route gets a share of the perturbations in proportion to its length."""
    visits = 0
    for vehicle in range(len(instance.vehicles)):
        visits += cluster.routes[vehicle].length
    for vehicle in range(len(instance.vehicles)):
        length = cluster.routes[vehicle].length
        if length < 3:
            continue
        lay_out(instance, pool, cluster, vehicle)
        for _ in range(int(perturbations * (length / visits) + 0.5)):
            if pool.halt[0]:
                return
            slot = 1 + below(pool.stream, length)
            after = _draw_place(instance, settings, pool, cluster, vehicle, slot)
            if after != NONE:
                _relocate(instance, settings, pool, cluster, vehicle, slot, after)


@kernel
def _draw_place(instance: Instance, settings: Settings, pool: Pool, cluster: Cluster, vehicle: int, slot: int) -> int:
    """The slot that a visit is to follow, or NONE. The paper draws first, and only then checks the load."""
    left = _reach(instance, pool, cluster, vehicle, slot, -1, not settings.published)
    right = _reach(instance, pool, cluster, vehicle, slot, 1, not settings.published)
    if left == right:
        return NONE
    target = left + below(pool.stream, right - left)
    if target < slot:
        fits = not settings.published or target >= _reach(instance, pool, cluster, vehicle, slot, -1, True)
        return target - 1 if fits else NONE
    fits = not settings.published or target < _reach(instance, pool, cluster, vehicle, slot, 1, True)
    return target + 1 if fits else NONE


@kernel
def _reach(instance: Instance, pool: Pool, cluster: Cluster, vehicle: int, slot: int, step: int, by_load: bool) -> int:
    """The farthest slot in one direction that a visit can pass within its set and, if `by_load`, the capacity."""
    crew, visit = instance.crews[instance.vehicles[vehicle].crew], pool.visits[cluster.slots[slot].visit]
    while 1 <= slot + step <= cluster.routes[vehicle].length:
        passed = pool.visits[cluster.slots[slot + step].visit]
        status = cluster.slots[slot + 1 if step > 0 else slot - 2]
        if passed.element == visit.element and passed.part != visit.part:
            break
        if by_load and (
            status.weight - step * visit.weight > crew.max_weight + OVERLOAD
            or status.volume - step * visit.volume > crew.max_volume + OVERLOAD
        ):
            break
        slot += step
    return slot


@kernel
def _relocate(
    instance: Instance, settings: Settings, pool: Pool, cluster: Cluster, vehicle: int, slot: int, after: int
) -> None:
    """Moves a visit behind the one in slot `after`, and keeps that if the cluster improves. We keep a tie too."""
    slots, matrix, index = cluster.slots, instance.vehicles[vehicle].matrix, cluster.slots[slot].visit
    site, objective = slots[slot].site, settings.objective
    longer = _detour(instance, matrix, slots[after].site, site, slots[after + 1].site)
    longer -= _detour(instance, matrix, slots[slot - 1].site, site, slots[slot + 1].site)
    never_waits = cluster.durations[vehicle] < cluster.waitless[vehicle] + TIE
    if longer > TIE and never_waits and pool.visits[index].handover == NONE and not settings.published:
        return  # a route that never waits has nothing to make up a detour with
    unlink(pool, cluster, index)
    link(pool, cluster, vehicle, index, slots[after].visit)
    duration, limit = waitless_duration(instance, pool, cluster, vehicle), cutoff(objective, cluster.durations)
    viable = duration <= limit
    if viable and pool.tally[0].handovers:
        viable = retime(instance, pool, cluster, cluster.trial, limit)
    elif viable:
        copy(cluster.durations, cluster.trial)
        cluster.trial[vehicle] = duration
    order = compare(objective, cluster.trial, cluster.durations, cluster.differing) if viable else 1
    if order < 0 or (order == 0 and not settings.published):
        copy(cluster.trial, cluster.durations)
        cluster.waitless[vehicle] = duration
        lay_out(instance, pool, cluster, vehicle)
    else:
        unlink(pool, cluster, index)
        link(pool, cluster, vehicle, index, slots[slot - 1].visit)


@kernel
def _detour(instance: Instance, matrix: int, origin: int, site: int, destination: int) -> float:
    direct = drive(instance, matrix, origin, destination)
    return drive(instance, matrix, origin, site) + drive(instance, matrix, site, destination) - direct
