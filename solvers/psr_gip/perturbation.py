"""Perturbations: single visits shift within their routes, as far as their elements and the load allow."""

from __future__ import annotations

from ...core.chance import below
from ...core.jit import kernel
from .cluster import OVERLOAD, Cluster, copy, lay_out, link, unlink, waitless_duration
from .comparison import SAME, compare, cutoff
from .pool import Pool
from .waiting import retime
from .world import NONE, World, drive


@kernel
def perturb(world: World, pool: Pool, cluster: Cluster, objective: int, perturbations: int) -> None:
    """Each route gets a share of the perturbations in proportion to its length."""
    visits = 0
    for vehicle in range(len(world.vehicles)):
        visits += cluster.routes[vehicle].length
    for vehicle in range(len(world.vehicles)):
        length = cluster.routes[vehicle].length
        if length < 3:
            continue
        lay_out(world, pool, cluster, vehicle)
        for _ in range(int(perturbations * (length / visits) + 0.5)):
            if pool.halt[0]:
                return
            slot = 1 + below(pool.stream, length)
            left = _reach(world, pool, cluster, vehicle, slot, -1)
            right = _reach(world, pool, cluster, vehicle, slot, 1)
            if left < right:
                target = left + below(pool.stream, right - left)
                _shift(world, pool, cluster, objective, vehicle, slot, target - 1 if target < slot else target + 1)


@kernel
def _reach(world: World, pool: Pool, cluster: Cluster, vehicle: int, slot: int, step: int) -> int:
    """The farthest slot in one direction that a visit can pass without leaving its set or overloading the vehicle."""
    crew, visit = world.crews[world.vehicles[vehicle].crew], pool.visits[cluster.slots[slot].visit]
    while 1 <= slot + step <= cluster.routes[vehicle].length:
        passed = pool.visits[cluster.slots[slot + step].visit]
        status = cluster.slots[slot + 1 if step > 0 else slot - 2]
        if (
            (passed.element == visit.element and passed.part != visit.part)
            or status.weight - step * visit.weight > crew.max_weight + OVERLOAD
            or status.volume - step * visit.volume > crew.max_volume + OVERLOAD
        ):
            break
        slot += step
    return slot


@kernel
def _shift(world: World, pool: Pool, cluster: Cluster, objective: int, vehicle: int, slot: int, after: int) -> None:
    """Moves a visit behind the one in slot `after`, and keeps that unless the cluster gets worse."""
    slots, matrix, index = cluster.slots, world.vehicles[vehicle].matrix, cluster.slots[slot].visit
    site = slots[slot].site
    longer = _detour(world, matrix, slots[after].site, site, slots[after + 1].site)
    longer -= _detour(world, matrix, slots[slot - 1].site, site, slots[slot + 1].site)
    never_waits = cluster.durations[vehicle] < cluster.waitless[vehicle] + SAME
    if longer > SAME and never_waits and pool.visits[index].handover == NONE:
        return  # a route that never waits has nothing to make up a detour with
    unlink(pool, cluster, index)
    link(pool, cluster, vehicle, index, slots[after].visit)
    duration, limit = waitless_duration(world, pool, cluster, vehicle), cutoff(objective, cluster.durations)
    viable = duration <= limit
    if viable and pool.tally[0].handovers:
        viable = retime(world, pool, cluster, cluster.trial, limit)
    elif viable:
        copy(cluster.durations, cluster.trial)
        cluster.trial[vehicle] = duration
    if viable and compare(objective, cluster.trial, cluster.durations, cluster.differing) <= 0:
        copy(cluster.trial, cluster.durations)
        cluster.waitless[vehicle] = duration
        lay_out(world, pool, cluster, vehicle)
    else:
        unlink(pool, cluster, index)
        link(pool, cluster, vehicle, index, slots[slot - 1].visit)


@kernel
def _detour(world: World, matrix: int, origin: int, site: int, destination: int) -> float:
    direct = drive(world, matrix, origin, destination)
    return drive(world, matrix, origin, site) + drive(world, matrix, site, destination) - direct
