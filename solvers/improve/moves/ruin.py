"""Takes shipments out of the draft, and lists in `wants` what must be served again."""

from __future__ import annotations

import math

import numpy as np

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import below, uniform
from ..state.editing import any_leg, resize_shipment
from ..state.instance import NONE, World
from ..state.solution import Draft
from ..state.workspace import Workbench, habits_of

DISPLACED = -1.0  # the order of a want that came up while rebuilding
MOST_SHIPMENTS = 30
LONGEST_STRING = 10
FOCUS = 0.9
DRAWS_PER_STOP = 0.15
BAN_CHANCE = 0.1


@kernel
def want(work: Workbench, node: int, cargo: int) -> None:
    request = work.request[0]
    for entry in range(request.wants):
        if work.wants[entry].node == node and work.wants[entry].cargo == cargo:
            return
    if request.wants < len(work.wants):
        work.wants[request.wants].node, work.wants[request.wants].cargo = node, cargo
        work.wants[request.wants].order = DISPLACED
        request.wants += 1


@inlined
def _is_live(draft: Draft, index: int) -> bool:
    return index >= 2 * len(draft.routes) and draft.stops[index].vehicle != NONE


@kernel
def pick_stop(draft: Draft, work: Workbench, draws: int) -> int:
    """Of so many stops drawn at random, the one on the longest chain of work. The draft must have a stop."""
    first, best, longest = 2 * len(draft.routes), NONE, 0.0
    while draws:
        index = first + below(work.stream, draft.tally[0].stop_top - first)
        stop = draft.stops[index]
        if stop.vehicle != NONE:
            draws -= 1
            if best == NONE or stop.arrival + stop.tail > longest:
                best, longest = index, stop.arrival + stop.tail
    return best


@kernel
def pick_pressed_stop(draft: Draft, work: Workbench) -> int:
    """Mostly a stop that the finish hangs on. In a large plan those are few, and moves elsewhere gain little."""
    draws = 1
    if work.goal[0].head_weight > 0 and uniform(work.stream) < FOCUS:
        draws += below(work.stream, 3 + int(DRAWS_PER_STOP * draft.tally[0].stops_used))
    return pick_stop(draft, work, draws)


@kernel
def _pick_leg(draft: Draft, work: Workbench, index: int) -> int:
    stop, chosen, seen = draft.stops[index], NONE, 0
    for side in range(2):
        leg = stop.unloads if side else stop.loads
        while leg != NONE:
            seen += 1
            if not below(work.stream, seen):
                chosen = leg
            leg = draft.legs[leg].next_unload if side else draft.legs[leg].next_load
    return chosen


@kernel
def remove(world: World, draft: Draft, work: Workbench, index: int, quantity: float) -> None:
    leg = draft.legs[index]
    want(work, leg.node, leg.cargo)
    resize_shipment(world, draft, index, -min(quantity, leg.quantity))


@kernel
def _clear_stop(world: World, draft: Draft, work: Workbench, index: int, budget: int) -> int:
    """Returns what is left of the budget of shipments. A stop that is begun may overrun it."""
    while _is_live(draft, index) and budget > -MOST_SHIPMENTS:
        remove(world, draft, work, any_leg(draft, index), math.inf)
        budget -= 1
    return budget


@kernel
def _trim(world: World, draft: Draft, work: Workbench, index: int) -> None:
    """Takes part of one shipment, of any size from a crumb up, which is how quantities get balanced."""
    leg = _pick_leg(draft, work, index)
    quantity = draft.legs[leg].quantity
    part = float(np.floor(world.crumb * math.exp(uniform(work.stream) * math.log(quantity / world.crumb + 1))))
    remove(world, draft, work, leg, part if quantity - part >= world.crumb else quantity)


@kernel
def _remove_string(world: World, draft: Draft, work: Workbench, index: int, budget: int, nodes_only: bool) -> int:
    """Clears a run of stops around this one."""
    length = 1 + below(work.stream, min(budget, LONGEST_STRING))
    for _ in range(below(work.stream, length)):
        if _is_live(draft, draft.stops[index].prev):
            index = draft.stops[index].prev
    count = 0
    while count < length and _is_live(draft, index):
        if not nodes_only or world.sites[draft.stops[index].site].is_node:
            draft.pending[count] = index
            count += 1
        index = draft.stops[index].next
    for entry in range(count):
        if budget > 0:
            budget = _clear_stop(world, draft, work, draft.pending[entry], budget)
    return budget


@kernel
def _stop_at(draft: Draft, work: Workbench, site: int) -> int:
    """Any one of the stops at a site, or NONE."""
    index = draft.visit[site]
    if _is_live(draft, index) and draft.stops[index].site == site and uniform(work.stream) < 0.7:
        return index
    first = 2 * len(draft.routes)
    count = draft.tally[0].stop_top - first
    offset = below(work.stream, count)
    for step in range(count):
        index = first + (offset + step if offset + step < count else offset + step - count)
        if draft.stops[index].site == site and draft.stops[index].vehicle != NONE:
            return index
    return NONE


@kernel
def _remove_nearby(world: World, draft: Draft, work: Workbench, site: int, budget: int, strings: bool) -> None:
    """Clears the nodes nearest to a site: all their stops, or a string through one stop of each."""
    for place in range(world.neighbours.shape[1]):
        while budget > 0:
            index = _stop_at(draft, work, world.neighbours[site, place])
            if index == NONE:
                break
            if strings:
                budget = _remove_string(world, draft, work, index, budget, True)
                break
            budget = _clear_stop(world, draft, work, index, budget)


@kernel
def _remove_scattered(world: World, draft: Draft, work: Workbench, index: int, budget: int, trim: bool) -> None:
    """Single shipments, mostly of the first one's cargo, since those can trade stock and places."""
    cargo = draft.legs[any_leg(draft, index)].cargo
    for _ in range(budget):
        if trim and uniform(work.stream) < 0.7:
            _trim(world, draft, work, index)
        else:
            remove(world, draft, work, _pick_leg(draft, work, index), math.inf)
        if not draft.tally[0].stops_used:
            return
        for _ in range(3):
            index = pick_stop(draft, work, 1)
            if draft.legs[any_leg(draft, index)].cargo == cargo:
                break


@kernel
def _clear_route(world: World, draft: Draft, work: Workbench, vehicle: int) -> None:
    budget = MOST_SHIPMENTS
    while budget > 0 and _is_live(draft, draft.stops[vehicle].next):
        budget = _clear_stop(world, draft, work, draft.stops[vehicle].next, budget)


@inlined
def _ban_something(world: World, draft: Draft, work: Workbench, index: int) -> None:
    """Left to itself, the rebuilding mostly puts back what was there."""
    stop = draft.stops[index]
    if uniform(work.stream) < BAN_CHANCE:
        work.style[0].banned_vehicle = stop.vehicle
    elif uniform(work.stream) < BAN_CHANCE and not world.sites[stop.site].is_node:
        work.style[0].banned_site = stop.site


@kernel
def ruin(world: World, draft: Draft, work: Workbench) -> None:
    if not draft.tally[0].stops_used:
        return
    habits, index = habits_of(work), pick_pressed_stop(draft, work)
    site, vehicle = draft.stops[index].site, draft.stops[index].vehicle
    budget = int(habits.least_ruin * math.exp(uniform(work.stream) * math.log(habits.most_ruin / habits.least_ruin)))
    _ban_something(world, draft, work, index)
    nearby, single = habits.nearby_strings + habits.nearby_nodes, habits.scattered + habits.trims
    way = uniform(work.stream) * (nearby + single + habits.strings + habits.route)
    if way < nearby:
        _remove_nearby(world, draft, work, site, budget, way < habits.nearby_strings)
    elif way < nearby + single:
        trim = way < nearby + habits.trims
        _remove_scattered(world, draft, work, index, 1 + budget // (6 if trim else 3), trim)
    elif way < nearby + single + habits.strings:
        budget = _remove_string(world, draft, work, index, budget, False)
        if budget > 0 and draft.tally[0].stops_used:
            _remove_string(world, draft, work, pick_stop(draft, work, 1), budget, False)
    else:
        _clear_route(world, draft, work, vehicle)
        if draft.tally[0].stops_used and uniform(work.stream) < 0.5:
            _remove_nearby(world, draft, work, site, budget, True)
