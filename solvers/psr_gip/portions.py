"""Route portions: the orders in which an element's visits may be made, and the four logics that select them."""

from __future__ import annotations

import math

from ..kernels.jit import kernel
from ..kernels.random_numbers import below
from .cluster import MOST_PORTIONS, Cluster
from .instance import NONE, Instance, drive
from .pool import AFTER, BEFORE, Pool
from .settings import ALL, MIN_TIME, RANDOM

MOST_ORDERS = 2**30


@kernel
def select_portions(instance: Instance, pool: Pool, cluster: Cluster, element: int, logic: int) -> tuple[int, int]:
    """Fills the first of the cluster's portions. Returns how many, and their length."""
    orders = 1
    for part in (BEFORE, AFTER):
        for factor in range(2, _list_hubs(pool, cluster, element, part) + 1):
            orders = min(orders * factor, MOST_ORDERS)
    count = 1 if logic == RANDOM else min(orders, MOST_PORTIONS)
    length = 0
    for portion in range(count):
        length = _mould(pool, cluster, element, portion, portion if count == orders else below(pool.stream, orders))
    if logic == ALL or count == 1:
        return count, length
    kept = 1 if logic == MIN_TIME else 2
    for first in range(kept):
        _bring_quickest(
            instance, pool, cluster, instance.crews[pool.elements[element].crew].matrix, first, count, length
        )
    return kept, length


@kernel
def _list_hubs(pool: Pool, cluster: Cluster, element: int, part: int) -> int:
    """The sites of one set, each once: visits to one port for several cargoes stay together."""
    count, index = 0, pool.elements[element].prime
    while index != NONE:
        visit, place = pool.visits[index], 0
        if visit.part == part:
            while place < count and cluster.calls[place].hub != visit.site:
                place += 1
            cluster.calls[place].hub = visit.site
            count = max(count, place + 1)
        index = visit.sibling
    return count


@kernel
def _mould(pool: Pool, cluster: Cluster, element: int, portion: int, order: int) -> int:
    """Writes the portion whose permutations have the number `order`, and returns its length."""
    length = 0
    for part in range(BEFORE, AFTER + 1):
        for remaining in range(_list_hubs(pool, cluster, element, part), 0, -1):
            chosen = cluster.calls[order % remaining]
            order //= remaining
            index = pool.elements[element].prime
            while index != NONE:
                if pool.visits[index].part == part and pool.visits[index].site == chosen.hub:
                    cluster.portions[portion, length] = index
                    length += 1
                index = pool.visits[index].sibling
            chosen.hub = cluster.calls[remaining - 1].hub
    return length


@kernel
def _bring_quickest(
    instance: Instance, pool: Pool, cluster: Cluster, matrix: int, first: int, end: int, length: int
) -> None:
    portions, quickest, least = cluster.portions, first, math.inf
    for portion in range(first, end):
        time = 0.0
        for place in range(1, length):
            origin, destination = pool.visits[portions[portion, place - 1]], pool.visits[portions[portion, place]]
            time += drive(instance, matrix, origin.site, destination.site)
        if time < least:
            quickest, least = portion, time
    for place in range(length):
        portions[first, place], portions[quickest, place] = portions[quickest, place], portions[first, place]
