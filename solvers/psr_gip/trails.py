"""Transhipment trails: the elements that bring cargo to a port or take it away, and their hand-overs."""

from __future__ import annotations

import math

from ..kernels.jit import kernel
from .instance import CRUMB, NONE, Instance, has_leaf
from .pool import AFTER, BEFORE, Ledger, Pool, carry, left_at, must_stop, new_element, new_visit, room_for, use_up
from .preferences import fathom
from .prices import onward_cost, twig_cost
from .settings import EXPONENT, MULTIPLIER, Settings, leaf_value
from .trees import BRANCH, HUB


@kernel
def call_at_port(
    instance: Instance,
    settings: Settings,
    pool: Pool,
    ledger: Ledger,
    element: int,
    port: int,
    cargo: int,
    quantity: float,
) -> None:
    """Lets a node's element hand cargo over at a port, and follows the trail depth first to the stores."""
    row = _open_handover(instance, pool, ledger, element, port, cargo, quantity, NONE)
    while row != NONE and not must_stop(pool):
        if pool.handovers[row].open <= CRUMB:
            row = pool.handovers[row].parent
        else:
            row = _extend(instance, settings, pool, ledger, row)


@kernel
def _open_handover(
    instance: Instance, pool: Pool, ledger: Ledger, element: int, port: int, cargo: int, quantity: float, parent: int
) -> int:
    row = pool.tally[0].handovers
    pool.tally[0].handovers += 1
    handover = pool.handovers[row]
    handover.port, handover.cargo, handover.element, handover.parent = port, cargo, element, parent
    handover.open, handover.stacked, handover.drops = quantity, 0.0, 0
    handover.first_drop = handover.first_loading = NONE
    visit = new_visit(pool, element, BEFORE if instance.cargo[cargo].delivery else AFTER, port)
    carry(instance, pool, ledger, visit, cargo, quantity)
    _enter(pool, row, visit)
    return row


@kernel
def _enter(pool: Pool, row: int, index: int) -> None:
    """A drop goes in the superior column, a loading in the inferior one."""
    handover, visit = pool.handovers[row], pool.visits[index]
    visit.handover = row
    pool.elements[visit.element].linked = True
    if visit.units < 0:
        visit.next_drop = handover.first_drop
        handover.first_drop = index
        handover.drops += 1
    else:
        visit.next_loading = handover.first_loading
        handover.first_loading = index
        visit.level = handover.stacked
        handover.stacked += visit.units


@kernel
def _extend(instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, row: int) -> int:
    """Adds one element to the open side of a hand-over. Returns the hand-over to go on with."""
    handover = pool.handovers[row]
    twig, quantity = _best_twig(instance, settings, pool, ledger, row, True)
    if twig == NONE:  # the trail has used up the stores ahead of it, so it must turn back to others
        twig, quantity = _best_twig(instance, settings, pool, ledger, row, False)
    if twig == NONE:  # only crumbs are missing, since no more is promised than the linked stores hold
        return handover.parent
    crew, hub, cargo = instance.twigs[twig, BRANCH], instance.twigs[twig, HUB], handover.cargo
    element = new_element(pool, crew, handover.port, pool.elements[handover.element].family)
    delivery = pool.elements[element].delivery = instance.cargo[cargo].delivery
    handover.open -= quantity
    following = row
    if instance.sites[hub].is_port:
        following = _open_handover(instance, pool, ledger, element, hub, cargo, quantity, row)
    else:
        carry(instance, pool, ledger, new_visit(pool, element, BEFORE if delivery else AFTER, hub), cargo, quantity)
        use_up(ledger, crew, hub, cargo, quantity)
    _enter(pool, row, pool.elements[element].prime)
    return following


@kernel
def _best_twig(
    instance: Instance, settings: Settings, pool: Pool, ledger: Ledger, row: int, tabu: bool
) -> tuple[int, float]:
    """Stores come before deep transhipment. Without the tabu the least degree always wins, so every trail ends."""
    handover = pool.handovers[row]
    trunk, cargo = instance.sites[handover.port], handover.cargo
    best, best_quantity, best_tier, best_score = NONE, 0.0, 0, -math.inf
    for twig in range(trunk.first_twig, trunk.end_twig):
        crew, hub = instance.twigs[twig, BRANCH], instance.twigs[twig, HUB]
        if not has_leaf(instance, crew, hub, cargo) or (tabu and _is_tabu(instance, settings, pool, row, crew, hub)):
            continue
        quantity = min(handover.open, room_for(instance, crew, cargo, 0.0, 0.0))
        tier, degree, onward = 0, 0.0, 0.0
        if instance.sites[hub].is_port:
            quantity, least, degree = fathom(instance, settings, ledger, twig, cargo, quantity)
            tier = (0 if settings.free_transhipment else 1) if tabu else least
            onward = onward_cost(instance, settings, ledger, twig, cargo)
        else:
            quantity = min(quantity, left_at(ledger, crew, hub, cargo))
        if quantity <= CRUMB or (best != NONE and tier > best_tier):
            continue
        leaf = twig * len(instance.cargo) + cargo
        share = (quantity / handover.open) ** leaf_value(settings, leaf, EXPONENT)
        score = (
            leaf_value(settings, leaf, MULTIPLIER) * share / twig_cost(instance, settings, pool, ledger, twig, onward)
        )
        score -= degree * settings.degree_reduction
        if best == NONE or tier < best_tier or score > best_score:
            best, best_quantity, best_tier, best_score = twig, quantity, tier, score
    return best, best_quantity


@kernel
def _is_tabu(instance: Instance, settings: Settings, pool: Pool, row: int, crew: int, hub: int) -> bool:
    """The trail has used the port or the crew. The paper bars the other crews of that crew's segment too."""
    while row != NONE:
        handover = pool.handovers[row]
        used = pool.elements[handover.element].crew
        if handover.port == hub or used == crew:
            return True
        if settings.published and instance.crews[used].segment == instance.crews[crew].segment:
            return True
        row = handover.parent
    return False
