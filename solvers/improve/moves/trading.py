"""Changes who takes what at a port. Every vehicle carries what it did before; only the waiting changes."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import below
from ..state.editing import resize_shipment
from ..state.instance import NONE, World
from ..state.solution import Draft, Stop
from ..state.workspace import LONGEST_TRADE, Workbench
from .ruin import pick_stop
from .shipping import has_free_records, lay_chain

TRIES = 20


@inlined
def _ready_at(draft: Draft, index: int) -> float:
    leg = draft.legs[index]
    return draft.stops[leg.unload].arrival + leg.ready_by


@kernel
def _last_to_come(draft: Draft, stop: Stop) -> int:
    last, index = NONE, stop.loads
    while index != NONE:
        feeder = draft.legs[index].before
        if last == NONE or _ready_at(draft, feeder) > _ready_at(draft, last):
            last = feeder
        index = draft.legs[index].next_load
    return last


@kernel
def _earlier_rival(draft: Draft, work: Workbench, late: int) -> int:
    """Any leg that brings the same cargo to the same port sooner, for another loader."""
    leg, chosen, seen = draft.legs[late], NONE, 0
    site, loader = draft.stops[leg.unload].site, draft.legs[leg.after].load
    for position in range(draft.tally[0].stop_top):
        stop = draft.stops[position]
        index = stop.unloads if stop.site == site and stop.vehicle != NONE else NONE
        while index != NONE:
            rival = draft.legs[index]
            sooner = rival.cargo == leg.cargo and _ready_at(draft, index) < _ready_at(draft, late)
            if sooner and draft.legs[rival.after].load != loader:
                seen += 1
                chosen = chosen if below(work.stream, seen) else index
            index = rival.next_unload
    return chosen


@kernel
def _label_splice(draft: Draft, work: Workbench, upper: int, lower: int) -> bool:
    """Labels the chain that runs up to leg `upper` and goes on from leg `lower`. False if it is too long."""
    index = upper
    while draft.legs[index].before != NONE:
        index = draft.legs[index].before
    work.labels[0].parent = NONE
    for slot in range(1, LONGEST_TRADE):
        leg, label = draft.legs[index], work.labels[slot]
        label.parent, label.load, label.unload = slot - 1, leg.load, leg.unload
        label.load_is_new = label.unload_is_new = False
        index = lower if index == upper else leg.after
        label.final = index == NONE
        if label.final:
            work.request[0].best = slot
            return True
    return False


@kernel
def _splice(world: World, draft: Draft, work: Workbench, upper: int, lower: int, quantity: float) -> bool:
    request, cargo = work.request[0], draft.legs[upper].cargo
    if not has_free_records(draft) or not _label_splice(draft, work, upper, lower):
        return False
    request.cargo, request.node = cargo, draft.legs[lower if world.cargo[cargo].delivery else upper].node
    lay_chain(world, draft, work, quantity)
    return True


@kernel
def trade_at_port(world: World, draft: Draft, work: Workbench) -> bool:
    """A loader that waits takes cargo that came sooner, and leaves its own to the one that this was meant for."""
    for _ in range(TRIES):
        stop = draft.stops[pick_stop(draft, work, 1)]
        if not stop.fed or stop.departure <= stop.arrival + stop.unloading + stop.loading:
            continue
        late = _last_to_come(draft, stop)
        early = _earlier_rival(draft, work, late)
        if early == NONE:
            continue
        quantity = min(draft.legs[late].quantity, draft.legs[early].quantity)
        for upper, lower in ((early, late), (late, early)):
            if not _splice(world, draft, work, upper, draft.legs[lower].after, quantity):
                return False
        resize_shipment(world, draft, late, -quantity)
        resize_shipment(world, draft, early, -quantity)
        return True
    return False
