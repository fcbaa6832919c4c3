"""The nine logics that place a route portion in a route, beside visits to the same sites where the load allows."""

from __future__ import annotations

import math

from ..kernels.jit import inlined, kernel
from .cluster import OVERLOAD, Cluster, lay_out
from .instance import NONE, Instance, drive
from .pool import Pool
from .settings import BREACH, MOBILITY, NO_MATCHING, PORT_MATCHING, Settings


@kernel
def match(
    instance: Instance,
    settings: Settings,
    pool: Pool,
    cluster: Cluster,
    vehicle: int,
    portion: int,
    length: int,
    logic: int,
) -> None:
    """Sets the visit that each call is to follow. The end of the route, where the vehicle is empty, always fits."""
    if logic != NO_MATCHING and cluster.routes[vehicle].length:
        lay_out(instance, pool, cluster, vehicle)
        if settings.published:
            _weave_as_published(instance, pool, cluster, vehicle, portion, length, logic)
            return
        first = _first_in_time(pool, cluster, vehicle, portion, length) if settings.punctual else 0
        if _weave(instance, pool, cluster, vehicle, portion, length, logic, first):
            return
    for place in range(length):
        cluster.calls[place].after = cluster.routes[vehicle].last


@kernel
def _first_in_time(pool: Pool, cluster: Cluster, vehicle: int, portion: int, length: int) -> int:
    """The last slot that the vehicle leaves before all that the portion loads at ports is there."""
    ready, slot = 0.0, 0
    for place in range(length):
        ready = max(ready, pool.visits[cluster.portions[portion, place]].settled_ready)
    while slot < cluster.routes[vehicle].length and pool.visits[cluster.slots[slot + 1].visit].settled_ready < ready:
        slot += 1
    return slot


@kernel
def _weave(
    instance: Instance, pool: Pool, cluster: Cluster, vehicle: int, portion: int, length: int, logic: int, cursor: int
) -> bool:
    """Matches visits from the left until one has no match, then places the leftover together."""
    crew, end = instance.crews[instance.vehicles[vehicle].crew], cluster.routes[vehicle].length
    weight, volume = crew.max_weight + OVERLOAD, crew.max_volume + OVERLOAD  # less what the portion has aboard
    bound, matched = end, 0
    while matched < length:
        visit = pool.visits[cluster.portions[portion, matched]]
        if visit.handover != NONE and not logic & PORT_MATCHING:
            break
        slot, breach = _find_match(
            cluster, visit.site, cursor, bound, end, weight - visit.weight, volume - visit.volume, logic & BREACH != 0
        )
        if slot == NONE:
            break
        cluster.calls[matched].after = cluster.slots[slot].visit
        weight, volume = weight - visit.weight, volume - visit.volume
        cursor, bound, matched = slot, breach - 1, matched + 1
    if matched == length:
        return True
    spare_weight, spare_volume = _least_room(pool, cluster, portion, matched, length, weight, volume)
    head, tail = pool.visits[cluster.portions[portion, matched]], pool.visits[cluster.portions[portion, length - 1]]
    origin = pool.visits[cluster.portions[portion, matched - 1]].site if matched else cluster.slots[cursor].site
    best, least = NONE, math.inf
    for slot in range(bound, cursor - 1, -1):
        if _fits(cluster, slot, spare_weight, spare_volume):
            here, there = origin if slot == cursor else cluster.slots[slot].site, cluster.slots[slot + 1].site
            detour = drive(instance, crew.matrix, here, head.site) + drive(instance, crew.matrix, tail.site, there)
            detour -= drive(instance, crew.matrix, here, there)
            if detour < least:
                best, least = slot, detour
            if not logic & MOBILITY:
                break
    for place in range(matched, length):
        cluster.calls[place].after = cluster.slots[max(best, 0)].visit
    return best != NONE


@kernel
def _weave_as_published(
    instance: Instance, pool: Pool, cluster: Cluster, vehicle: int, portion: int, length: int, logic: int
) -> None:
    """Only a visit's first match is tried, and a breach anywhere after it rejects it and ends the matching."""
    crew, end = instance.crews[instance.vehicles[vehicle].crew], cluster.routes[vehicle].length
    weight, volume = crew.max_weight + OVERLOAD, crew.max_volume + OVERLOAD
    cursor, bound, matched = 0, end, 0
    while matched < length:
        visit, slot = pool.visits[cluster.portions[portion, matched]], max(cursor, 1)
        while slot <= end and cluster.slots[slot].site != visit.site:
            slot += 1
        if slot > end or (visit.handover != NONE and not logic & PORT_MATCHING):
            break
        breach = _first_breach(cluster, slot, end, weight - visit.weight, volume - visit.volume)
        if breach <= end:
            bound = max(breach - 1, slot) if logic & BREACH else end
            break
        cluster.calls[matched].after = cluster.slots[slot].visit
        weight, volume = weight - visit.weight, volume - visit.volume
        cursor, matched = slot, matched + 1
    weight, volume = _least_room(pool, cluster, portion, matched, length, weight, volume)
    slot = cursor if logic & MOBILITY else bound
    while slot <= bound and not _fits(cluster, slot, weight, volume):
        slot += 1
    for place in range(matched, length):
        cluster.calls[place].after = cluster.slots[slot if slot <= bound else end].visit


@inlined
def _least_room(
    pool: Pool, cluster: Cluster, portion: int, first: int, length: int, weight: float, volume: float
) -> tuple[float, float]:
    """What remains of that weight and volume where the portion's leftover, from `first` on, has most aboard."""
    least_weight, least_volume = weight, volume
    for place in range(first, length):
        visit = pool.visits[cluster.portions[portion, place]]
        weight, volume = weight - visit.weight, volume - visit.volume
        least_weight, least_volume = min(least_weight, weight), min(least_volume, volume)
    return least_weight, least_volume


@inlined
def _first_breach(cluster: Cluster, slot: int, end: int, weight: float, volume: float) -> int:
    """The first slot from this one on without that much room, or else end + 1."""
    while slot <= end and _fits(cluster, slot, weight, volume):
        slot += 1
    return slot


@inlined
def _fits(cluster: Cluster, slot: int, weight: float, volume: float) -> bool:
    return cluster.slots[slot].weight <= weight and cluster.slots[slot].volume <= volume


@kernel
def _find_match(
    cluster: Cluster, site: int, first: int, bound: int, end: int, weight: float, volume: float, may_breach: bool
) -> tuple[int, int]:
    """The first stop at the site with that much room, and the first slot after it without, or else end + 1."""
    slot = first
    while slot <= bound:
        if cluster.slots[slot].site != site or not _fits(cluster, slot, weight, volume):
            slot += 1
            continue
        breach = _first_breach(cluster, slot + 1, end, weight, volume)
        if breach > end or (may_breach and not _within(cluster, slot, breach)):
            return slot, breach
        slot = breach + 1
    return NONE, NONE


@inlined
def _within(cluster: Cluster, slot: int, breach: int) -> bool:
    """The breach comes before the vehicle leaves the site."""
    while slot < breach and cluster.slots[slot + 1].site == cluster.slots[slot].site:
        slot += 1
    return slot == breach
