"""Pipeline passes: a few nodes at a time are scored and get their elements, which are queued for integration."""

from __future__ import annotations

from ..kernels.jit import Array, entry, kernel
from ..kernels.random_numbers import below
from .elements import serve_simultaneous_node, serve_split_nodes, serve_through_ports
from .instance import Instance
from .pool import Ledger, Pool, must_stop
from .preferences import score_node
from .prices import update_ways
from .settings import Settings

PRICE_UPDATES = 50  # in a main iteration, at the most


@entry
def generate(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, nodes: Array) -> None:
    """Fills the pool for the nodes in their order, and counts what it serves."""
    tally = pool.tally[0]
    tally.elements = tally.visits = tally.handovers = tally.queued = 0
    tally.work, tally.cramped = 0.0, False
    priced_until = 0.0
    for first in range(0, len(nodes), settings.pass_size):
        end, queued = min(first + settings.pass_size, len(nodes)), tally.queued
        if first >= priced_until:
            update_ways(instance, settings, pool, ledger)
            priced_until = first + len(nodes) / PRICE_UPDATES
        _serve_pass(instance, settings, pool, ledger, nodes, first, end)
        _put_trails_first(pool, queued)
    for tier in range(len(pool.served)):
        pool.served[tier] = 0.0
    for place in range(tally.queued):
        count_served(instance, pool, pool.elements[pool.queue[place]].prime)


@kernel
def _serve_pass(
    instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, nodes: Array, first: int, end: int
) -> None:
    for place in range(first, end):
        if settings.published and not must_stop(pool):
            score_node(instance, settings, pool, ledger, nodes[place])
    for place in range(first, end):
        if instance.sites[nodes[place]].whole and not must_stop(pool):
            count = _list_twigs(instance, settings, pool, ledger, nodes[place], 0)
            _rank(pool, ledger, count)
            serve_simultaneous_node(instance, settings, pool, ledger, count)
    count = 0
    for place in range(first, end):
        if not instance.sites[nodes[place]].whole and not must_stop(pool):
            count = _list_twigs(instance, settings, pool, ledger, nodes[place], count)
    _rank(pool, ledger, count)
    serve_split_nodes(instance, settings, pool, ledger, count)
    for place in range(first, end):
        if settings.published and not instance.sites[nodes[place]].whole and not must_stop(pool):
            count = _list_twigs(instance, settings, pool, ledger, nodes[place], 0)
            _rank(pool, ledger, count)
            serve_through_ports(instance, settings, pool, ledger, count)


@kernel
def count_served(instance: Instance, pool: Pool, visit: int) -> None:
    priority = instance.sites[pool.visits[visit].site].priority
    for cargo in range(len(instance.cargo) if priority else 0):
        pool.served[instance.cargo[cargo].tier] += abs(pool.load[visit, cargo]) * priority


@kernel
def _list_twigs(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, node: int, count: int) -> int:
    if not settings.published:  # the paper keeps the scores from the start of the pass
        score_node(instance, settings, pool, ledger, node)
    for twig in range(instance.sites[node].first_twig, instance.sites[node].end_twig):
        ledger.ranked[count] = twig
        count += 1
    return count


@kernel
def _rank(pool: Pool, ledger: Ledger, count: int) -> None:
    """Shell's sort, highest score first."""
    ranked, scores, gap = ledger.ranked, ledger.scores, count
    while gap > 1:
        gap = max(gap * 4 // 9, 1)
        for first in range(gap, count):
            if pool.halt[0]:
                return
            twig, place = ranked[first], first
            while place >= gap and scores[ranked[place - gap]] < scores[twig]:
                ranked[place] = ranked[place - gap]
                place -= gap
            ranked[place] = twig


@kernel
def _put_trails_first(pool: Pool, first: int) -> None:
    """The elements of a pass that call at ports keep their order, and the others follow in a random one."""
    queue, end = pool.queue, pool.tally[0].queued
    for place in range(first, end):
        if pool.elements[queue[place]].linked:
            queue[first], queue[place] = queue[place], queue[first]
            first += 1
    for place in range(first, end):
        other = place + below(pool.stream, end - place)
        queue[other], queue[place] = queue[place], queue[other]
