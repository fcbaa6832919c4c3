"""Smallest route elements for split and simultaneous nodes, from their twigs in order of preference."""

from __future__ import annotations

import math

from ..kernels.jit import kernel
from ..kernels.random_numbers import uniform
from .instance import CRUMB, NONE, Instance, has_leaf
from .pool import (
    AFTER,
    BEFORE,
    Ledger,
    Pool,
    carry,
    do_task,
    left_at,
    must_stop,
    new_element,
    new_visit,
    room_for,
    use_up,
)
from .preferences import fathom
from .settings import MULTI_TRIP, Settings, leaf_value
from .trails import call_at_port
from .trees import BRANCH, HUB, ROUNDING, TRUNK


@kernel
def serve_split_nodes(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, count: int) -> None:
    """Goes round the first `count` ranked twigs: the stores, and when they give no more, mandatory transhipment.

    As published, that is left to `serve_through_ports`.
    """
    with_ports = settings.free_transhipment
    while not must_stop(pool):
        before = pool.tally[0].elements
        for place in range(count):
            twig = ledger.ranked[place]
            if with_ports or not instance.sites[instance.twigs[twig, HUB]].is_port:
                _make_trips(instance, settings, pool, ledger, twig, NONE)
        if pool.tally[0].elements == before:
            if with_ports or settings.published:
                return
            with_ports = True


@kernel
def serve_through_ports(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, count: int) -> None:
    """The paper's mandatory transhipment: cargo by cargo, round the ports among one node's `count` ranked twigs."""
    for cargo in range(len(instance.cargo)):
        before = NONE
        while pool.tally[0].elements != before:
            before = pool.tally[0].elements
            for place in range(count):
                if instance.sites[instance.twigs[ledger.ranked[place], HUB]].is_port:
                    _make_trips(instance, settings, pool, ledger, ledger.ranked[place], cargo)


@kernel
def _make_trips(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, twig: int, only: int) -> None:
    """Each further trip along the same twig is less likely. At a port each cargo has trips of its own."""
    at_port = instance.sites[instance.twigs[twig, HUB]].is_port
    reluctance = leaf_value(settings, twig, MULTI_TRIP)
    for cargo in range(len(instance.cargo) if at_port else 1):
        if only not in (NONE, cargo):
            continue
        trips = 0
        while not must_stop(pool) and (trips == 0 or math.exp(-trips * reluctance) > uniform(pool.stream)):
            element = _trip(instance, settings, pool, ledger, twig, NONE, cargo if at_port else NONE)
            if element == NONE:
                break
            _queue_family(pool, element)
            if at_port and not settings.port_trips:
                break
            trips += 1


@kernel
def _trip(
    instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, twig: int, element: int, only: int
) -> int:
    """Moves all that it can along a twig, of `only` or else of any cargo.

    A simultaneous node gives its element, which is known to hold everything. For a split node one is made and
    returned, if anything moves.
    """
    node, crew, hub = instance.twigs[twig, TRUNK], instance.twigs[twig, BRANCH], instance.twigs[twig, HUB]
    visit, weight, volume = NONE, 0.0, 0.0
    for cargo in range(0 if only == NONE else only, len(instance.cargo) if only == NONE else only + 1):
        quantity = left_at(ledger, crew, node, cargo)
        if quantity <= CRUMB or not has_leaf(instance, crew, hub, cargo):
            continue
        if not instance.sites[node].whole:
            quantity = min(quantity, room_for(instance, crew, cargo, weight, volume))
        if instance.sites[hub].is_port:
            quantity = fathom(instance, settings, ledger, twig, cargo, quantity)[0]
        else:
            quantity = min(quantity, left_at(ledger, crew, hub, cargo))
        if quantity <= CRUMB or must_stop(pool):
            continue
        if element == NONE:
            element = new_element(pool, crew, node, NONE)
        use_up(ledger, crew, node, cargo, quantity)
        if instance.cargo[cargo].task:
            do_task(instance, pool, ledger, element, cargo, quantity)
            continue
        if instance.sites[hub].is_port:
            call_at_port(instance, settings, pool, ledger, element, hub, cargo, quantity)
            continue
        if visit == NONE:
            visit = new_visit(pool, element, BEFORE if instance.cargo[cargo].delivery else AFTER, hub)
        carry(instance, pool, ledger, visit, cargo, quantity)
        use_up(ledger, crew, hub, cargo, quantity)
        weight, volume = abs(pool.visits[visit].weight), abs(pool.visits[visit].volume)
    return element


@kernel
def serve_simultaneous_node(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, count: int) -> None:
    """From the node's `count` ranked twigs, if one branch can serve it whole."""
    chosen = _choose_branch(instance, settings, ledger, count)
    if chosen == NONE or must_stop(pool):
        return
    crew = instance.twigs[chosen, BRANCH]
    element = new_element(pool, crew, instance.twigs[chosen, TRUNK], NONE)
    for with_ports in (settings.free_transhipment, True):
        for place in range(count):
            twig = ledger.ranked[place]
            usable = with_ports or not instance.sites[instance.twigs[twig, HUB]].is_port
            if usable and instance.twigs[twig, BRANCH] == crew:
                _trip(instance, settings, pool, ledger, twig, element, NONE)
    _queue_family(pool, element)


@kernel
def _choose_branch(instance: Instance, settings: Settings, ledger: Ledger, count: int) -> int:
    """A twig of the best-scored branch that can serve the node. The paper takes the first in the tree.

    Unless it passes the full demand to ports, it also rejects the branches that need them, while any other is left.
    """
    for with_ports in (settings.full_demand or not settings.published, True):
        for place in range(count):
            node = instance.twigs[ledger.ranked[place], TRUNK]
            twig = instance.sites[node].first_twig + place if settings.published else ledger.ranked[place]
            if _can_serve(instance, ledger, instance.twigs[twig, BRANCH], node, with_ports):
                return twig
    return NONE


@kernel
def _can_serve(instance: Instance, ledger: Ledger, crew: int, node: int, with_ports: bool) -> bool:
    for cargo in range(len(instance.cargo)):
        within_reach = math.inf if instance.cargo[cargo].task else 0.0
        for store in range(len(instance.stores)):
            if instance.linked[cargo, crew, store] and (with_ports or instance.at_store[crew, store]):
                within_reach += left_at(ledger, crew, instance.stores[store], cargo)
        if min(within_reach, left_at(ledger, crew, node, cargo)) < instance.amount[node, cargo] - ROUNDING:
            return False
    return True


@kernel
def _queue_family(pool: Pool, root: int) -> None:
    """Queues the newest family so that each element follows all that are causally superior to it."""
    if must_stop(pool):
        return
    tally = pool.tally[0]
    for element in range(tally.elements - 1, root, -1):
        if pool.elements[element].delivery:
            pool.queue[tally.queued] = element
            tally.queued += 1
    for element in range(root, tally.elements):
        if not pool.elements[element].delivery:
            pool.queue[tally.queued] = element
            tally.queued += 1
