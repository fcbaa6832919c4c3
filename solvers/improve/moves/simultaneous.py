"""A simultaneous node's first shipment makes its only stop, so it must look ahead to all the node's other cargo."""

from __future__ import annotations

import math

from ...kernels.jit import inlined, kernel
from ..state.instance import NONE, OVERLOAD, Instance, drive, may_stop
from ..state.scratch import Request
from ..state.solution import Solution, end_of


@kernel
def bundle_size(instance: Instance, node: int, delivery: bool) -> tuple[float, float, float]:
    """The weight, volume and urgency of all the node's deliveries, or of all its pickups."""
    weight = volume = urgency = 0.0
    for index in range(len(instance.cargo)):
        cargo = instance.cargo[index]
        if cargo.delivery == delivery:
            weight += instance.amount[node, index] * cargo.weight
            volume += instance.amount[node, index] * cargo.volume
            urgency += instance.amount[node, index] * cargo.urgency
    return weight, volume, urgency


@kernel
def bundle_time(instance: Instance, node: int, delivery: bool, kind: int) -> float:
    time = 0.0
    for cargo in range(len(instance.cargo)):
        if instance.cargo[cargo].delivery == delivery:
            time += instance.amount[node, cargo] * max(instance.handling[kind, cargo], 0.0)
    return time


@kernel
def _outlets(instance: Instance, solution: Solution, vehicle: int, node: int) -> int:
    """Lists in `pending` where the vehicle could drop the node's largest pickup. Returns how many."""
    largest, quantity = NONE, 0.0
    for cargo in range(len(instance.cargo)):
        if not instance.cargo[cargo].delivery and instance.amount[node, cargo] > quantity:
            largest, quantity = cargo, instance.amount[node, cargo]
    count = 0
    if largest == NONE:
        return count
    for entry in range(instance.cargo[largest].stores):
        site = instance.stores[largest, entry]
        if may_stop(instance, vehicle, site) and solution.left[site, largest] > 0 and count < len(solution.pending):
            solution.pending[count] = site
            count += 1
    if count:
        return count
    for entry in range(len(instance.ports)):
        site = instance.ports[entry]
        if may_stop(instance, vehicle, site) and instance.amount[site, largest] >= 0 and count < len(solution.pending):
            solution.pending[count] = site
            count += 1
    return count


@inlined
def _least_detour(
    instance: Instance, solution: Solution, kind: int, outlets: int, origin: int, destination: int
) -> float:
    least = math.inf
    for entry in range(outlets):
        site = solution.pending[entry]
        least = min(least, instance.travel[kind, origin, site] + drive(instance, kind, site, destination))
    return least - drive(instance, kind, origin, destination)


@kernel
def appraise_gaps(instance: Instance, solution: Solution, request: Request, held: float) -> None:
    """Sets each stop's `whole_time`: infinite where the node does not fit, else a guess at what its pickups add.

    The vehicle has `held` of the cargo aboard already, so that takes no more room.
    """
    node, kind, limits = request.node, request.kind, instance.vehicles[request.vehicle]
    delivering = instance.cargo[request.cargo].delivery
    out_weight, out_volume, _ = bundle_size(instance, node, delivering)
    back_weight, back_volume, _ = bundle_size(instance, node, not delivering)
    max_weight = limits.max_weight + OVERLOAD + held * instance.cargo[request.cargo].weight
    max_volume = limits.max_volume + OVERLOAD + held * instance.cargo[request.cargo].volume
    outlets = _outlets(instance, solution, request.vehicle, node) if delivering else 0
    handling = 2 * bundle_time(instance, node, not delivering, kind)
    later = math.inf  # the least detour to an outlet in the gaps that follow
    following = solution.stops[end_of(solution, request.vehicle)]
    while following.prev != NONE:
        stop = solution.stops[following.prev]
        stop.whole_time = math.inf
        if stop.weight + back_weight > max_weight or stop.volume + back_volume > max_volume:
            later = math.inf
        else:
            if stop.weight + out_weight <= max_weight and stop.volume + out_volume <= max_volume:
                stop.whole_time = handling
                if outlets:
                    detour = min(later, _least_detour(instance, solution, kind, outlets, node, following.site))
                    stop.whole_time += detour if detour < math.inf else 0.0  # with no way to a store, a port may do
            if outlets and later > 0:
                later = min(later, _least_detour(instance, solution, kind, outlets, stop.site, following.site))
        following = stop
