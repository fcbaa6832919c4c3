"""Saves each record before a move first changes it, so that undoing costs no more than the move did."""

from __future__ import annotations

from typing import Any

from ...kernels.jit import inlined, kernel
from .instance import NONE
from .solution import Draft, Leg, Stop, Tally


@inlined
def _copy_links(source: Any, target: Any) -> None:
    target.site = source.site
    target.vehicle = source.vehicle
    target.prev = source.prev
    target.next = source.next
    target.loads = source.loads
    target.unloads = source.unloads


@inlined
def _copy_leg(source: Leg, target: Leg) -> None:
    target.node = source.node
    target.cargo = source.cargo
    target.quantity = source.quantity
    target.load = source.load
    target.unload = source.unload
    target.next_load = source.next_load
    target.next_unload = source.next_unload
    target.before = source.before
    target.after = source.after


@inlined
def _copy_tally(source: Tally, target: Tally) -> None:
    target.free_stop = source.free_stop
    target.free_leg = source.free_leg
    target.stops_used = source.stops_used
    target.legs_used = source.legs_used
    target.unmet = source.unmet


@inlined
def _mark_stale(draft: Draft, stop: Stop) -> None:
    stop.stale = True
    if stop.vehicle != NONE:
        draft.routes[stop.vehicle].changed = True


@kernel
def edit_stop(draft: Draft, index: int) -> Stop:
    stop, tally = draft.stops[index], draft.tally[0]
    if not stop.saved:
        saved = draft.saved_stops[tally.saved_stops]
        _copy_links(stop, saved)
        saved.slot = index
        stop.saved = True
        tally.saved_stops += 1
    _mark_stale(draft, stop)
    return stop


@kernel
def edit_leg(draft: Draft, index: int) -> Leg:
    leg, tally = draft.legs[index], draft.tally[0]
    if not leg.saved:
        saved = draft.saved_legs[tally.saved_legs]
        _copy_leg(leg, saved)
        saved.slot = index
        leg.saved = True
        tally.saved_legs += 1
    return leg


@kernel
def use_up(draft: Draft, site: int, cargo: int, quantity: float) -> None:
    if not draft.amount_saved[site, cargo]:
        saved = draft.saved_amounts[draft.tally[0].saved_amounts]
        saved.site = site
        saved.cargo = cargo
        saved.quantity = draft.left[site, cargo]
        draft.amount_saved[site, cargo] = True
        draft.tally[0].saved_amounts += 1
    draft.left[site, cargo] -= quantity


@kernel
def commit(draft: Draft) -> None:
    tally = draft.tally[0]
    for entry in range(tally.saved_stops):
        draft.stops[draft.saved_stops[entry].slot].saved = False
    for entry in range(tally.saved_legs):
        draft.legs[draft.saved_legs[entry].slot].saved = False
    for entry in range(tally.saved_amounts):
        amount = draft.saved_amounts[entry]
        draft.amount_saved[amount.site, amount.cargo] = False
    tally.saved_stops = tally.saved_legs = tally.saved_amounts = 0
    _copy_tally(tally, draft.tally[1])


@kernel
def undo(draft: Draft) -> None:
    """Back to the last commit. Times are left stale, to be renewed together with the next move's."""
    tally = draft.tally[0]
    for entry in range(tally.saved_stops):
        links = draft.saved_stops[entry]
        stop = draft.stops[links.slot]
        _copy_links(links, stop)
        _mark_stale(draft, stop)
        if stop.vehicle != NONE and stop.site != NONE:
            draft.visit[stop.site] = links.slot
    for entry in range(tally.saved_legs):
        leg = draft.saved_legs[entry]
        _copy_leg(leg, draft.legs[leg.slot])
    for entry in range(tally.saved_amounts):
        amount = draft.saved_amounts[entry]
        draft.left[amount.site, amount.cargo] = amount.quantity
    _copy_tally(draft.tally[1], tally)
    commit(draft)
