"""The seven logics that choose the vehicles in which a route portion is tried."""

from __future__ import annotations

import math

from ..kernels.jit import inlined, kernel
from ..kernels.random_numbers import below, uniform
from .cluster import Cluster
from .instance import NONE, Instance
from .pool import Pool
from .settings import ALL, MIN_2_TIME, RANDOM, SIMILARITY_1, SIMILARITY_2, Settings

MATCHED_VISIT = 10000  # the paper's weight in its second similarity


@kernel
def allocate(
    instance: Instance,
    settings: Settings,
    pool: Pool,
    cluster: Cluster,
    crew: int,
    portion: int,
    length: int,
    logic: int,
) -> int:
    """Fills the first of the cluster's candidates, and returns how many."""
    first, size = instance.crews[crew].first_vehicle, instance.crews[crew].size
    if logic == RANDOM or size == 1:
        cluster.candidates[0] = first + below(pool.stream, size)
        return 1
    count = 0
    for vehicle in range(first, first + size):
        if _is_candidate(instance, settings, cluster, vehicle, logic):
            cluster.candidates[count] = vehicle
            count += 1
    if count == 0:
        cluster.candidates[0] = first + below(pool.stream, size)
        return 1
    if logic == ALL:
        return count
    kept = min(2 if logic == MIN_2_TIME else 1, count)
    for rank in range(kept):
        best, best_likeness, best_time = rank, -1.0, math.inf
        for place in range(rank, count):
            vehicle = cluster.candidates[place]
            likeness, time = 0.0, max(cluster.durations[vehicle], instance.vehicles[vehicle].start_time)
            if logic >= SIMILARITY_1:
                likeness = _similarity(settings, pool, cluster, vehicle, portion, length, logic)
                time = 0.0 if settings.published else time
            time += 1e-6 * uniform(pool.stream)
            if likeness > best_likeness or (likeness == best_likeness and time < best_time):
                best, best_likeness, best_time = place, likeness, time
        cluster.candidates[rank], cluster.candidates[best] = cluster.candidates[best], cluster.candidates[rank]
    return kept


@inlined
def _is_candidate(instance: Instance, settings: Settings, cluster: Cluster, vehicle: int, logic: int) -> bool:
    """One idle vehicle stands for all that are like it. The paper's logics of time know only those with a route."""
    if cluster.routes[vehicle].length:
        return True
    if settings.published and logic != ALL:
        return logic >= SIMILARITY_1
    return not (instance.vehicles[vehicle].like_previous and cluster.routes[vehicle - 1].length == 0)


@kernel
def _similarity(
    settings: Settings, pool: Pool, cluster: Cluster, vehicle: int, portion: int, length: int, logic: int
) -> float:
    """The first logic counts all matches of sites; the others only those that keep the portion's order."""
    calls, index = cluster.calls, cluster.routes[vehicle].first
    for place in range(length):
        calls[place].ways = 0.0
    while index != NONE:
        for place in range(length - 1, -1, -1):
            if pool.visits[cluster.portions[portion, place]].site == pool.visits[index].site:
                calls[place].ways += calls[place - 1].ways if place and logic != SIMILARITY_1 else 1.0
        index = pool.visits[index].next
    counter, matched = 0.0, 0
    for place in range(length):
        counter += calls[place].ways
        matched += calls[place].ways > 0
    if logic == SIMILARITY_1 or (settings.published and matched == length):
        return counter
    return counter + MATCHED_VISIT * (matched + 1) if logic == SIMILARITY_2 else counter * (matched + 1)
