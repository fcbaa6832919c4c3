"""Serves the wants again, one cheapest chain at a time, and gives up as soon as the move cannot be accepted."""

from __future__ import annotations

import math

from ...core.chance import below, uniform
from ...core.jit import inlined, kernel
from .draft import Draft
from .retiming import retime
from .ruin import want
from .scoring import energy
from .shipping import abandon, ship
from .snapshot import Snapshot
from .workbench import Workbench
from .world import NONE, World

FRESH_WANTS = 3


@kernel
def draw_style(work: Workbench) -> None:
    style, goal, stream, k = work.style[0], work.goal[0], work.stream, work.knobs
    style.per_time = 1 / goal.scale
    style.linear, style.square, style.fourth, style.eighth = k[0], 0.0, 0.0, 0.0
    power = uniform(stream)
    if goal.head_weight == 0:
        style.linear = 1.0
    elif power < k[1]:
        style.square = 1 / 2
    elif power < k[2]:
        style.fourth = 1 / 4
    else:
        style.eighth = 1 / 8
    style.noise = k[3] * uniform(stream) if uniform(stream) < k[4] else 0.0
    style.blink = k[5]
    style.haste = k[6] * math.exp(-5 * uniform(stream))
    style.least_share = 1.0 if uniform(stream) < k[7] else 0.5 * uniform(stream)
    style.portion = 0.15 + 0.5 * uniform(stream) if uniform(stream) < k[8] else 1.0
    style.spare_legs = 0 if uniform(stream) < k[9] else 1 if uniform(stream) < 0.6 else 3
    style.banned_vehicle = style.banned_site = NONE


@kernel
def want_some_unserved(world: World, draft: Draft, work: Workbench) -> None:
    """So that stock which a move frees can go to someone else."""
    count, missing = len(world.demands), 1 + below(work.stream, FRESH_WANTS)
    for _ in range(min(4 * count, 200)):
        demand = below(work.stream, count)
        node, cargo = world.demands[demand, 0], world.demands[demand, 1]
        if missing and draft.left[node, cargo] >= 1:
            want(work, node, cargo)
            missing -= 1


@inlined
def _bulk(world: World, draft: Draft, node: int, cargo: int) -> float:
    return draft.left[node, cargo] / max(world.cargo[cargo].largest_load, 1.0)


@kernel
def _order_wants(world: World, draft: Draft, work: Workbench) -> None:
    way, salt = uniform(work.stream), 1000 * uniform(work.stream)
    for entry in range(work.request[0].wants):
        item = work.wants[entry]
        if way < work.knobs[21]:
            item.order = uniform(work.stream)
        elif way < work.knobs[22]:
            item.order = (item.node * salt) % 1 + 1e-6 * uniform(work.stream)  # node by node
        else:
            item.order = _bulk(world, draft, item.node, item.cargo) * (1 + uniform(work.stream))
            item.order += world.sites[item.node].whole


@inlined
def _next_want(world: World, work: Workbench, by_priority: bool) -> int:
    best = 0
    for entry in range(1, work.request[0].wants):
        item, leader = work.wants[entry], work.wants[best]
        lead = world.sites[item.node].priority - world.sites[leader.node].priority if by_priority else 0.0
        if lead > 0 or (lead == 0 and item.order > leader.order):
            best = entry
    return best


@inlined
def _next_cargo(world: World, draft: Draft, node: int, cargo: int) -> int:
    """At a simultaneous node: whatever it still lacks, deliveries first, as they decide most about its stop."""
    if not world.sites[node].whole:
        return cargo if draft.left[node, cargo] >= 1 else NONE
    chosen = NONE
    for step in range(len(world.cargo)):
        other = (cargo + step) % len(world.cargo)
        if draft.left[node, other] >= 1:
            if world.cargo[other].delivery:
                return other
            chosen = other if chosen == NONE else chosen
    return chosen


@inlined
def _pop_want(work: Workbench, entry: int) -> None:
    work.request[0].wants -= 1
    item, last = work.wants[entry], work.wants[work.request[0].wants]
    item.node, item.cargo, item.order = last.node, last.cargo, last.order


@kernel
def recreate(world: World, draft: Draft, work: Workbench, kept: Snapshot, limit: float) -> bool:
    """Adding cargo only lengthens routes, so a draft whose energy passes `limit` is given up. True leaves it timed."""
    scarce = draft.tally[1].unmet > work.goal[0].unmet_tolerance
    by_priority = scarce and uniform(work.stream) < 0.8
    _order_wants(world, draft, work)
    if not retime(world, draft):
        return False
    while work.request[0].wants:
        entry = _next_want(world, work, by_priority)
        node, first_cargo = work.wants[entry].node, work.wants[entry].cargo
        cargo = _next_cargo(world, draft, node, first_cargo)
        while cargo != NONE:
            if ship(world, draft, work, node, cargo, draft.left[node, cargo]):
                cargo = _next_cargo(world, draft, node, first_cargo)
            elif scarce:
                cargo = NONE
                if world.sites[node].whole:
                    abandon(world, draft, node)
            else:
                return False
            if work.halt[0] or not retime(world, draft) or not energy(draft, work, kept) <= limit:
                return False
        _pop_want(work, entry)
    return True
