"""Serves part of a node's need by the cheapest chain."""

from __future__ import annotations

import numpy as np

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import uniform
from ..state.editing import add_leg, add_stop, any_leg, hook_load, hook_unload, resize_shipment, visit_of
from ..state.instance import FAR, NONE, World
from ..state.solution import Draft
from ..state.tails import renew_tails
from ..state.workspace import LONGEST_TRADE, Request, Workbench
from .chains import find_chain
from .whole_nodes import bundle_size

BUNDLE_CHANCE = 0.9
LEAST_PORTION = 0.1  # of a need


@inlined
def _follows_chain(draft: Draft, work: Workbench, index: int) -> bool:
    label = work.labels[work.request[0].best]
    while index != NONE and label.parent != NONE:
        leg = draft.legs[index]
        if label.load_is_new or label.unload_is_new or leg.load != label.load or leg.unload != label.unload:
            return False
        index, label = leg.before, work.labels[label.parent]
    return index == NONE and label.parent == NONE


@kernel
def _same_shipment(draft: Draft, work: Workbench) -> int:
    """The last leg of a shipment that already goes the way of the chain found, or NONE."""
    request = work.request[0]
    index = draft.stops[work.labels[request.best].unload].unloads
    while index != NONE:
        leg = draft.legs[index]
        if leg.node == request.node and leg.cargo == request.cargo and _follows_chain(draft, work, index):
            return index
        index = leg.next_unload
    return NONE


@kernel
def _new_shipment(draft: Draft, work: Workbench) -> int:
    request = work.request[0]
    label, leg = work.labels[request.best], NONE
    while label.parent != NONE:
        source = work.labels[label.parent]
        unload = add_stop(draft, label.unload, label.site) if label.unload_is_new else label.unload
        load = add_stop(draft, label.load, source.site) if label.load_is_new else label.load
        leg = add_leg(draft, request.node, request.cargo, leg)
        hook_load(draft, leg, load)
        hook_unload(draft, leg, unload, label.final or uniform(work.stream) < 0.5)
        label = source
    return leg


@kernel
def lay_chain(world: World, draft: Draft, work: Workbench, quantity: float) -> None:
    """Sends a quantity along the chain that ends in the request's best label."""
    leg = _same_shipment(draft, work)
    resize_shipment(world, draft, leg if leg != NONE else _new_shipment(draft, work), quantity)


@inlined
def _set_size(world: World, request: Request, bundled: bool) -> None:
    cargo = world.cargo[request.cargo]
    weight, volume = cargo.weight, cargo.volume
    if bundled:
        weight, volume = bundle_size(world, request.node, cargo.delivery)
        weight /= world.amount[request.node, request.cargo]
        volume /= world.amount[request.node, request.cargo]
    request.bundled, request.give = bundled, cargo.give
    request.per_weight = 1 / weight if weight > 0 else 0.0
    request.per_volume = 1 / volume if volume > 0 else 0.0


@inlined
def _ask_in_style(world: World, work: Workbench, quantity: float) -> None:
    request, style = work.request[0], work.style[0]
    request.wanted = quantity
    if style.portion < 1 and not request.opens_whole:
        portion = max(quantity * style.portion, LEAST_PORTION * world.amount[request.node, request.cargo])
        portion = float(np.ceil(portion))
        if portion >= world.crumb and quantity - portion >= world.crumb:
            request.wanted = portion
    least = float(np.floor(min(request.wanted, world.cargo[request.cargo].largest_load) * style.least_share))
    request.least = min(max(least, world.crumb), request.wanted)
    request.most_legs = world.legs_from_store[request.cargo, request.node] + style.spare_legs
    _set_size(world, request, request.opens_whole and uniform(work.stream) < BUNDLE_CHANCE)


@inlined
def _ask_for_anything(world: World, work: Workbench, quantity: float) -> None:
    request, style = work.request[0], work.style[0]
    request.wanted, request.least, request.most_legs = quantity, 1.0, FAR
    style.blink, style.banned_site, style.banned_vehicle = 0.0, NONE, NONE
    _set_size(world, request, False)


@inlined
def has_free_records(draft: Draft) -> bool:
    tally = draft.tally[0]
    if max(tally.stops_used, tally.legs_used) + 2 * min(len(draft.routes) + 1, FAR) + LONGEST_TRADE > len(draft.legs):
        tally.cramped = True
        return False
    return True


@kernel
def ship(world: World, draft: Draft, work: Workbench, node: int, cargo: int, quantity: float) -> float:
    """Adds one shipment of up to `quantity` to a timed draft, and returns its size: 0 if there is no way."""
    request = work.request[0]
    if not has_free_records(draft):
        return 0.0
    renew_tails(draft)
    request.node, request.cargo = node, cargo
    request.visit = visit_of(draft, node) if world.sites[node].whole else NONE
    request.opens_whole = world.sites[node].whole and request.visit == NONE
    for attempt in range(2):
        if attempt:
            _ask_for_anything(world, work, quantity)
        else:
            _ask_in_style(world, work, quantity)
        if find_chain(world, draft, work):
            shipped = work.labels[request.best].quantity
            lay_chain(world, draft, work, shipped)
            return shipped
    return 0.0


@kernel
def abandon(world: World, draft: Draft, node: int) -> None:
    """Takes away all that a simultaneous node was given."""
    while visit_of(draft, node) != NONE:
        leg = any_leg(draft, visit_of(draft, node))
        resize_shipment(world, draft, leg, -draft.legs[leg].quantity)
