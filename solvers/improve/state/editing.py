"""Adds, removes and moves stops and shipments. Every change goes through the journal."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from .instance import NONE, World
from .journal import edit_leg, edit_stop, use_up
from .solution import Draft


@inlined
def visit_of(draft: Draft, node: int) -> int:
    """The stop at a simultaneous node, or NONE. `visit` is not journaled, so its entry may be out of date."""
    index = draft.visit[node]
    return index if draft.stops[index].site == node and draft.stops[index].vehicle != NONE else NONE


@kernel
def link(draft: Draft, first: int, second: int) -> None:
    edit_stop(draft, first).next = second
    edit_stop(draft, second).prev = first


@kernel
def add_stop(draft: Draft, after: int, site: int) -> int:
    tally = draft.tally[0]
    index = tally.free_stop
    stop = edit_stop(draft, index)
    tally.free_stop = stop.next
    tally.stops_used += 1
    tally.stop_top = max(tally.stop_top, index + 1)
    stop.site = site
    stop.vehicle = draft.stops[after].vehicle
    stop.loads = stop.unloads = NONE
    link(draft, index, draft.stops[after].next)
    link(draft, after, index)
    draft.visit[site] = index
    return index


@kernel
def _drop_stop(draft: Draft, index: int) -> None:
    stop, tally = edit_stop(draft, index), draft.tally[0]
    link(draft, stop.prev, stop.next)
    stop.vehicle = NONE
    stop.next = tally.free_stop
    tally.free_stop = index
    tally.stops_used -= 1


@kernel
def hook_load(draft: Draft, leg: int, index: int) -> None:
    stop, record = edit_stop(draft, index), edit_leg(draft, leg)
    record.load = index
    record.next_load = stop.loads
    stop.loads = leg


@kernel
def hook_unload(draft: Draft, leg: int, index: int, first: bool) -> None:
    stop, record = edit_stop(draft, index), edit_leg(draft, leg)
    record.unload = index
    if first or stop.unloads == NONE:
        record.next_unload = stop.unloads
        stop.unloads = leg
        return
    last = stop.unloads
    while draft.legs[last].next_unload != NONE:
        last = draft.legs[last].next_unload
    edit_leg(draft, last).next_unload = leg
    record.next_unload = NONE


@kernel
def _unhook_load(draft: Draft, leg: int) -> None:
    record = draft.legs[leg]
    stop = edit_stop(draft, record.load)
    if stop.loads == leg:
        stop.loads = record.next_load
        return
    other = stop.loads
    while draft.legs[other].next_load != leg:
        other = draft.legs[other].next_load
    edit_leg(draft, other).next_load = record.next_load


@kernel
def unhook_unload(draft: Draft, leg: int) -> None:
    record = draft.legs[leg]
    stop = edit_stop(draft, record.unload)
    if stop.unloads == leg:
        stop.unloads = record.next_unload
        return
    other = stop.unloads
    while draft.legs[other].next_unload != leg:
        other = draft.legs[other].next_unload
    edit_leg(draft, other).next_unload = record.next_unload


@kernel
def merge_with_next(draft: Draft, index: int) -> None:
    """Makes one stop of two in a row at the same site."""
    stop = draft.stops[index]
    if stop.vehicle == NONE or stop.prev == NONE or stop.next == NONE:
        return
    other = draft.stops[stop.next]
    if other.site != stop.site or other.next == NONE:
        return
    while other.loads != NONE:
        leg = other.loads
        _unhook_load(draft, leg)
        hook_load(draft, leg, index)
    while other.unloads != NONE:
        leg = other.unloads
        unhook_unload(draft, leg)
        hook_unload(draft, leg, index, False)
    _drop_stop(draft, stop.next)


@kernel
def _drop_if_empty(draft: Draft, index: int) -> None:
    stop = draft.stops[index]
    if stop.vehicle != NONE and stop.loads == NONE and stop.unloads == NONE:
        _drop_stop(draft, index)
        merge_with_next(draft, stop.prev)


@kernel
def add_leg(draft: Draft, node: int, cargo: int, after: int) -> int:
    """An empty leg before `after`, for the caller to hook to its stops."""
    tally = draft.tally[0]
    index = tally.free_leg
    leg = edit_leg(draft, index)
    tally.free_leg = leg.next_load
    tally.legs_used += 1
    leg.node = node
    leg.cargo = cargo
    leg.quantity = 0.0
    leg.before = NONE
    leg.after = after
    if after != NONE:
        edit_leg(draft, after).before = index
    return index


@kernel
def _drop_leg(draft: Draft, index: int) -> None:
    _unhook_load(draft, index)
    unhook_unload(draft, index)
    leg, tally = edit_leg(draft, index), draft.tally[0]
    leg.next_load = tally.free_leg
    tally.free_leg = index
    tally.legs_used -= 1
    _drop_if_empty(draft, leg.load)
    _drop_if_empty(draft, leg.unload)


@kernel
def resize_shipment(world: World, draft: Draft, index: int, change: float) -> None:
    """Changes the quantity of this leg's whole shipment. At zero it goes, with the stops that it empties."""
    while draft.legs[index].before != NONE:
        index = draft.legs[index].before
    first = draft.legs[index]
    use_up(draft, draft.stops[first.load].site, first.cargo, change)
    draft.tally[0].unmet -= change * world.sites[first.node].priority
    while index != NONE:
        leg = edit_leg(draft, index)
        leg.quantity += change
        edit_stop(draft, leg.load)
        site = edit_stop(draft, leg.unload).site
        if leg.after == NONE:
            use_up(draft, site, leg.cargo, change)
        if leg.quantity <= 0:
            _drop_leg(draft, index)
        index = leg.after


@inlined
def any_leg(draft: Draft, index: int) -> int:
    stop = draft.stops[index]
    return stop.loads if stop.loads != NONE else stop.unloads
