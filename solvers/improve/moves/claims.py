"""A shipment may claim stock or room that others hold. Else short routes would sit on what the longest one needs."""

from __future__ import annotations

import math

from ...kernels.jit import kernel
from ...kernels.random_numbers import uniform
from ..state.instance import NONE, Instance
from ..state.scratch import Scratch
from ..state.solution import Solution
from .ruin import remove


@kernel
def _least_pressed_holder(instance: Instance, solution: Solution, work: Scratch, store: int) -> int:
    """Roughly: the ride at this store, for another node, that has the least work hanging on it."""
    request, chosen, least = work.request[0], NONE, math.inf
    delivery = instance.cargo[request.cargo].delivery
    for position in range(2 * len(solution.routes), solution.tally[0].stop_top):
        stop = solution.stops[position]
        if stop.site != store or stop.vehicle == NONE:
            continue
        index = stop.loads if delivery else stop.unloads
        while index != NONE:
            ride = solution.rides[index]
            if ride.cargo == request.cargo and ride.node != request.node and not (delivery and ride.before != NONE):
                pressure = (stop.begins + stop.tail) * (1 + uniform(work.stream))
                if pressure < least:
                    chosen, least = index, pressure
            index = ride.next_load if delivery else ride.next_unload
    return chosen


@kernel
def settle_claim(instance: Instance, solution: Solution, work: Scratch) -> bool:
    """If the last shipment overdrew a store, takes others out to be served again. False if that is not enough."""
    cargo = work.request[0].cargo
    for entry in range(instance.cargo[cargo].stores):
        store = instance.stores[cargo, entry]
        while solution.left[store, cargo] < 0:
            holder = _least_pressed_holder(instance, solution, work, store)
            if holder == NONE:
                return False
            work.style[0].claims -= 1
            remove(instance, solution, work, holder, max(-solution.left[store, cargo], instance.crumb))
    return True
