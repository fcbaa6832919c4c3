"""Serves the wants again, one cheapest chain at a time, and gives up as soon as the move cannot be accepted."""

from __future__ import annotations

import math

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import below, uniform
from ..state.instance import NONE, Instance
from ..state.retiming import retime
from ..state.scoring import energy
from ..state.scratch import Scratch, weights_of
from ..state.snapshot import Snapshot
from ..state.solution import Solution
from .claims import settle_claim
from .ruin import DISPLACED, want
from .shipping import ship
from .simultaneous import abandon

FRESH_WANTS = 3


@inlined
def _draw_price(work: Scratch) -> None:
    """Each power has a slope of 1 at the longest route. The linear part orders the routes that are far from it."""
    style, goal, power = work.style[0], work.goal[0], uniform(work.stream)
    style.per_time = 1 / goal.scale
    style.linear, style.fourth, style.eighth, style.sixteenth = 0.0005, 0.0, 0.0, 0.0
    if goal.head_weight == 0:
        style.linear = 1.0
    elif power < 0.25:
        style.fourth = 1 / 4
    elif power < 0.6:
        style.eighth = 1 / 8
    else:
        style.sixteenth = 1 / 16


@kernel
def draw_style(work: Scratch) -> None:
    style, weights, stream = work.style[0], weights_of(work), work.stream
    _draw_price(work)
    style.noise = 1.2 * uniform(stream) if uniform(stream) < 0.4 else 0.0
    style.blink = 0.01
    style.haste = 0.3 * math.exp(-5 * uniform(stream))
    style.least_share = 1.0 if uniform(stream) < weights.full_loads else 0.5 * uniform(stream)
    style.portion = 0.15 + 0.5 * uniform(stream) if uniform(stream) < 0.08 else 1.0
    style.spare_rides = 0 if uniform(stream) < 0.75 else 1 if uniform(stream) < 0.6 else 3
    style.claims = 1 + below(stream, 3) if uniform(stream) < weights.claim else 0
    style.banned_vehicle = style.banned_site = NONE


@kernel
def want_some_unserved(instance: Instance, solution: Solution, work: Scratch) -> None:
    """So that stock which a move frees can go to someone else."""
    count, missing = len(instance.demands), 1 + below(work.stream, FRESH_WANTS)
    for _ in range(min(4 * count, 200)):
        demand = below(work.stream, count)
        node, cargo = instance.demands[demand, 0], instance.demands[demand, 1]
        if missing and solution.left[node, cargo] >= 1:
            want(work, node, cargo)
            missing -= 1


@inlined
def _bulk(instance: Instance, solution: Solution, node: int, cargo: int) -> float:
    return solution.left[node, cargo] / max(instance.cargo[cargo].largest_load, 1.0)


@inlined
def _remoteness(instance: Instance, node: int, cargo: int) -> float:
    """Infinite behind a port."""
    least = math.inf
    for kind in range(len(instance.travel)):
        for entry in range(instance.cargo[cargo].stores):
            least = min(least, instance.travel[kind, instance.stores[cargo, entry], node])
    return least


@kernel
def _order_wants(instance: Instance, solution: Solution, work: Scratch) -> None:
    way, salt = uniform(work.stream), 1000 * uniform(work.stream)
    for entry in range(work.request[0].wants):
        item = work.wants[entry]
        if way < 0.35:
            item.order = uniform(work.stream)
        elif way < 0.6:
            item.order = (item.node * salt) % 1 + 1e-6 * uniform(work.stream)  # node by node
        elif way < 0.75:
            item.order = _remoteness(instance, item.node, item.cargo)
        else:
            item.order = _bulk(instance, solution, item.node, item.cargo) * (1 + uniform(work.stream))
            item.order += instance.sites[item.node].whole


@inlined
def _next_want(instance: Instance, work: Scratch, by_priority: bool) -> int:
    best = 0
    for entry in range(1, work.request[0].wants):
        item, leader = work.wants[entry], work.wants[best]
        lead = instance.sites[item.node].priority - instance.sites[leader.node].priority if by_priority else 0.0
        if lead > 0 or (lead == 0 and item.order > leader.order):
            best = entry
    return best


@inlined
def _next_cargo(instance: Instance, solution: Solution, node: int, cargo: int) -> int:
    """At a simultaneous node: whatever it still lacks, deliveries first, as they decide most about its stop."""
    if not instance.sites[node].whole:
        return cargo if solution.left[node, cargo] >= 1 else NONE
    chosen = NONE
    for step in range(len(instance.cargo)):
        other = (cargo + step) % len(instance.cargo)
        if solution.left[node, other] >= 1:
            if instance.cargo[other].delivery:
                return other
            chosen = other if chosen == NONE else chosen
    return chosen


@inlined
def _pop_want(work: Scratch, entry: int) -> None:
    work.request[0].wants -= 1
    item, last = work.wants[entry], work.wants[work.request[0].wants]
    item.node, item.cargo, item.order = last.node, last.cargo, last.order


@kernel
def recreate(instance: Instance, solution: Solution, work: Scratch, kept: Snapshot, limit: float) -> bool:
    """Adding cargo only lengthens routes, so it gives up once the energy passes `limit`. True leaves it timed."""
    scarce = solution.tally[1].unmet > work.goal[0].unmet_tolerance
    by_priority = scarce and uniform(work.stream) < 0.8
    _order_wants(instance, solution, work)
    if not retime(instance, solution):
        return False
    while work.request[0].wants:
        entry = _next_want(instance, work, by_priority)
        node, first_cargo = work.wants[entry].node, work.wants[entry].cargo
        if work.wants[entry].order == DISPLACED:
            work.style[0].claims = 0
        cargo = _next_cargo(instance, solution, node, first_cargo)
        while cargo != NONE:
            if ship(instance, solution, work, node, cargo, solution.left[node, cargo]):
                if not settle_claim(instance, solution, work):
                    return False
                cargo = _next_cargo(instance, solution, node, first_cargo)
            elif scarce:
                cargo = NONE
                if instance.sites[node].whole:
                    abandon(instance, solution, node)
            else:
                return False
            if work.halt[0] or not retime(instance, solution) or not energy(solution, work, kept) <= limit:
                return False
        _pop_want(work, entry)
    return True
