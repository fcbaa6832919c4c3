"""A shipment may claim stock or room that others hold. Else short routes would sit on what the longest one needs."""

from __future__ import annotations

import math

from ...kernels.jit import kernel
from ...kernels.random_numbers import uniform
from ..state.instance import NONE, World
from ..state.solution import Draft
from ..state.workspace import Workbench
from .ruin import remove


@kernel
def _least_pressed_holder(world: World, draft: Draft, work: Workbench, store: int) -> int:
    """Roughly: the leg at this store, for another node, that has the least work hanging on it."""
    request, chosen, least = work.request[0], NONE, math.inf
    delivery = world.cargo[request.cargo].delivery
    for position in range(draft.tally[0].stop_top):
        stop = draft.stops[position]
        if stop.site != store or stop.vehicle == NONE:
            continue
        index = stop.loads if delivery else stop.unloads
        while index != NONE:
            leg = draft.legs[index]
            if leg.cargo == request.cargo and leg.node != request.node:
                pressure = (stop.arrival + stop.tail) * (1 + uniform(work.stream))
                if pressure < least:
                    chosen, least = index, pressure
            index = leg.next_load if delivery else leg.next_unload
    return chosen


@kernel
def settle_claim(world: World, draft: Draft, work: Workbench) -> bool:
    """If the last shipment overdrew a store, takes others out to be served again. False if that is not enough."""
    cargo = work.request[0].cargo
    for entry in range(world.cargo[cargo].stores):
        store = world.stores[cargo, entry]
        while draft.left[store, cargo] < 0:
            holder = _least_pressed_holder(world, draft, work, store)
            if holder == NONE:
                return False
            work.style[0].claims -= 1
            remove(world, draft, work, holder, max(-draft.left[store, cargo], world.crumb))
    return True
