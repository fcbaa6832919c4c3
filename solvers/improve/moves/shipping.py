"""Serves part of a node's need by the cheapest chain."""

from __future__ import annotations

import numpy as np

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import uniform
from ..state.editing import add_ride, add_stop, hook_load, hook_unload, resize_shipment, visit_of
from ..state.instance import FAR, NONE, Instance, site_count
from ..state.scratch import Request, Scratch
from ..state.solution import Solution, has_free_records
from ..state.tails import renew_tails
from .chains import find_chain, stamp_nearby
from .simultaneous import bundle_size

BUNDLE_CHANCE = 0.9
FAR_CHANCE = 0.1  # of trying chains of any length where time is short, which costs much and seldom serves more
NEARBY_CHANCE = 0.98
PART_CHANCE = 0.1  # where need is left unmet: that a chain which can serve only a part competes from the first
LEAST_PORTION = 0.1  # of a need


@inlined
def _follows_chain(solution: Solution, work: Scratch, index: int) -> bool:
    label = work.labels[work.request[0].best]
    while index != NONE and label.parent != NONE:
        ride = solution.rides[index]
        same_load = ride.load == label.load or ride.load == ride.unload
        if label.load_is_new or label.unload_is_new or not same_load or ride.unload != label.unload:
            return False
        index, label = ride.before, work.labels[label.parent]
    return index == NONE and label.parent == NONE


@kernel
def _same_shipment(solution: Solution, work: Scratch) -> int:
    """The last ride of a shipment that already goes the way of the chain found, or NONE."""
    request = work.request[0]
    index = solution.stops[work.labels[request.best].unload].unloads
    while index != NONE:
        ride = solution.rides[index]
        if ride.node == request.node and ride.cargo == request.cargo and _follows_chain(solution, work, index):
            return index
        index = ride.next_unload
    return NONE


@kernel
def _new_shipment(instance: Instance, solution: Solution, work: Scratch) -> int:
    request = work.request[0]
    label, ride = work.labels[request.best], NONE
    while label.parent != NONE:
        source = work.labels[label.parent]
        unload = add_stop(solution, label.unload, label.site) if label.unload_is_new else label.unload
        load = add_stop(solution, label.load, source.site) if label.load_is_new else label.load
        ride = add_ride(solution, request.node, request.cargo, ride)
        hook_load(solution, ride, unload if instance.cargo[request.cargo].on_site else load)
        hook_unload(solution, ride, unload, label.final or uniform(work.stream) < 0.5)
        label = source
    return ride


@kernel
def lay_chain(instance: Instance, solution: Solution, work: Scratch, quantity: float) -> int:
    """Sends a quantity along the chain that ends in the request's best label, and returns one of its rides."""
    ride = _same_shipment(solution, work)
    ride = ride if ride != NONE else _new_shipment(instance, solution, work)
    resize_shipment(instance, solution, ride, quantity)
    return ride


@inlined
def _set_size(instance: Instance, request: Request, bundled: bool) -> None:
    cargo = instance.cargo[request.cargo]
    weight, volume, urgency = cargo.weight, cargo.volume, cargo.urgency
    if bundled:
        weight, volume, urgency = bundle_size(instance, request.node, cargo.delivery)
        need = instance.amount[request.node, request.cargo]
        weight, volume, urgency = weight / need, volume / need, urgency / need
    request.bundled, request.give, request.urgency = bundled, cargo.give, urgency
    request.per_weight = 1 / weight if weight > 0 else 0.0
    request.per_volume = 1 / volume if volume > 0 else 0.0


@inlined
def _ask_in_style(instance: Instance, work: Scratch, quantity: float) -> None:
    request, style = work.request[0], work.style[0]
    request.wanted = quantity
    if style.portion < 1 and not request.opens_whole:
        portion = max(quantity * style.portion, LEAST_PORTION * instance.amount[request.node, request.cargo])
        portion = float(np.ceil(portion))
        if portion >= instance.crumb and quantity - portion >= instance.crumb:
            request.wanted = portion
    least = float(np.floor(min(request.wanted, instance.cargo[request.cargo].largest_load) * style.least_share))
    request.least = min(max(least, instance.crumb), request.wanted)
    request.most_rides = instance.rides_from_store[request.cargo, request.node] + style.spare_rides
    _set_size(instance, request, request.opens_whole and uniform(work.stream) < BUNDLE_CHANCE)


@inlined
def _ask_for_anything(instance: Instance, work: Scratch, quantity: float) -> None:
    request, style = work.request[0], work.style[0]
    request.wanted, request.least, request.most_rides = quantity, 1.0, FAR
    if instance.limited and request.scarce and not work.goal[0].unbuilt and uniform(work.stream) >= FAR_CHANCE:
        request.most_rides = instance.rides_from_store[request.cargo, request.node] + 1
    style.blink, style.banned_site, style.banned_vehicle = 0.0, NONE, NONE
    _set_size(instance, request, False)


@inlined
def _looks_nearby(instance: Instance, work: Scratch) -> bool:
    """Where routes add up, a distant one seldom wins. Where the longest counts, any short one may."""
    request = work.request[0]
    direct = instance.rides_from_store[request.cargo, request.node] == 1 and request.node < site_count(instance)
    return work.goal[0].head_weight == 0 and direct and request.visit == NONE and uniform(work.stream) < NEARBY_CHANCE


@kernel
def ship(instance: Instance, solution: Solution, work: Scratch, node: int, cargo: int, quantity: float) -> float:
    """Adds one shipment of up to `quantity` to a timed solution, and returns its size: 0 if there is no way."""
    request = work.request[0]
    if not has_free_records(solution):
        return 0.0
    renew_tails(instance, solution, work.style[0])
    request.node, request.cargo = node, cargo
    whole = instance.holders[node].whole
    request.visit = visit_of(solution, node) if whole else NONE
    request.hurried = request.in_part = False
    if request.scarce and uniform(work.stream) < PART_CHANCE:
        request.hurried, request.in_part = instance.limited, whole
    for attempt in range(3):
        if attempt == 2:
            hurried, in_part = instance.limited and not work.goal[0].lenient, whole and request.scarce
            if not (hurried and instance.cargo[cargo].takes_time) and not (in_part and request.visit == NONE):
                break
            request.hurried, request.in_part = hurried, in_part
        request.opens_whole = whole and request.visit == NONE and not request.in_part
        request.nearby, request.wary = 0, not attempt and request.opens_whole and uniform(work.stream) < 0.5
        if attempt:
            _ask_for_anything(instance, work, quantity)
        else:
            _ask_in_style(instance, work, quantity)
            if _looks_nearby(instance, work):
                stamp_nearby(instance, solution, work)
        if find_chain(instance, solution, work):
            shipped = work.labels[request.best].quantity
            request.ride = lay_chain(instance, solution, work, shipped)
            return shipped
    return 0.0
