"""A simultaneous node's first shipment makes its only stop, so it must look ahead to all the node's other cargo."""

from __future__ import annotations

import math

from ...kernels.jit import inlined, kernel
from ..state.instance import NONE, OVERLOAD, World, drive
from ..state.solution import Draft, end_of
from ..state.workspace import Request


@kernel
def bundle_size(world: World, node: int, delivery: bool) -> tuple[float, float]:
    """The weight and volume of all the node's deliveries, or of all its pickups."""
    weight = volume = 0.0
    for index in range(len(world.cargo)):
        cargo = world.cargo[index]
        if cargo.delivery == delivery:
            weight += world.amount[node, index] * cargo.weight
            volume += world.amount[node, index] * cargo.volume
    return weight, volume


@kernel
def bundle_time(world: World, node: int, delivery: bool, kind: int) -> float:
    time = 0.0
    for cargo in range(len(world.cargo)):
        if world.cargo[cargo].delivery == delivery:
            time += world.amount[node, cargo] * max(world.handling[kind, cargo], 0.0)
    return time


@kernel
def _outlets(world: World, draft: Draft, vehicle: int, node: int) -> int:
    """Lists in `pending` where the vehicle could drop the node's largest pickup. Returns how many."""
    largest, quantity = NONE, 0.0
    for cargo in range(len(world.cargo)):
        if not world.cargo[cargo].delivery and world.amount[node, cargo] > quantity:
            largest, quantity = cargo, world.amount[node, cargo]
    count = 0
    if largest == NONE:
        return count
    for entry in range(world.cargo[largest].stores):
        site = world.stores[largest, entry]
        if world.may_stop[vehicle, site] and draft.left[site, largest] > 0 and count < len(draft.pending):
            draft.pending[count] = site
            count += 1
    if count:
        return count
    for entry in range(len(world.ports)):
        site = world.ports[entry]
        if world.may_stop[vehicle, site] and world.amount[site, largest] > 0 and count < len(draft.pending):
            draft.pending[count] = site
            count += 1
    return count


@inlined
def _least_detour(world: World, draft: Draft, kind: int, outlets: int, origin: int, destination: int) -> float:
    least = math.inf
    for entry in range(outlets):
        site = draft.pending[entry]
        least = min(least, world.travel[kind, origin, site] + drive(world, kind, site, destination))
    return least - drive(world, kind, origin, destination)


@kernel
def appraise_gaps(world: World, draft: Draft, request: Request) -> None:
    """Sets each stop's `whole_time`: infinite where the node does not fit, else a guess at what its pickups add."""
    node, kind, limits = request.node, request.kind, world.vehicles[request.vehicle]
    delivering = world.cargo[request.cargo].delivery
    out_weight, out_volume = bundle_size(world, node, delivering)
    back_weight, back_volume = bundle_size(world, node, not delivering)
    max_weight, max_volume = limits.max_weight + OVERLOAD, limits.max_volume + OVERLOAD
    outlets = _outlets(world, draft, request.vehicle, node) if delivering else 0
    handling = 2 * bundle_time(world, node, not delivering, kind)
    later = math.inf  # the least detour to an outlet in the gaps that follow
    following = draft.stops[end_of(draft, request.vehicle)]
    while following.prev != NONE:
        stop = draft.stops[following.prev]
        stop.whole_time = math.inf
        if stop.weight + back_weight > max_weight or stop.volume + back_volume > max_volume:
            later = math.inf
        else:
            if stop.weight + out_weight <= max_weight and stop.volume + out_volume <= max_volume:
                stop.whole_time = handling
                if outlets:
                    detour = min(later, _least_detour(world, draft, kind, outlets, node, following.site))
                    stop.whole_time += detour if detour < math.inf else 0.0  # with no way to a store, a port may do
            if outlets and later > 0:
                later = min(later, _least_detour(world, draft, kind, outlets, stop.site, following.site))
        following = stop
