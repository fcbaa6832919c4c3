"""One pass over a vehicle's stops and gaps finds its cheapest ride from any source label to each target label."""

from __future__ import annotations

import math

import numpy as np

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import uniform
from ..state.instance import NONE, Instance, VehicleRecord, begins_at, drive
from ..state.pricing import arrival_price, closing_price, lingering_price, price, waiting_price
from ..state.scratch import Carry, Label, Request, Scratch, Style
from ..state.solution import Solution, StopState, is_idle


@inlined
def _haste_price(style: Style, time: float) -> float:
    """A port reached late may be cheap for this vehicle and dear for the next."""
    share = (time - style.origin) * style.per_time
    return style.haste * share * share


@inlined
def _spare_grains(request: Request, limits: VehicleRecord, stop: StopState) -> float:
    spare = request.wanted
    if request.per_weight > 0:
        spare = min(spare, (limits.max_weight - stop.weight) * request.per_weight + request.give)
    if request.per_volume > 0:
        spare = min(spare, (limits.max_volume - stop.volume) * request.per_volume + request.give)
    return float(np.floor(spare)) if spare < request.wanted else spare


@inlined
def _site_of(stop: StopState) -> int:
    """A new stop may follow a route's start at the same site."""
    return NONE if stop.prev == NONE else stop.site


@inlined
def _offer(
    instance: Instance, work: Scratch, slot: int, carry: Carry, quantity: float, cost: float, begins: float,
    unload: int, is_new: bool,
) -> None:
    request, target = work.request[0], work.labels[slot]
    key = cost if quantity == request.wanted else cost * request.wanted / quantity
    if not key < request.bound or target.site == work.labels[carry.source].site:
        return
    merit, ready_by = key, begins + quantity * request.unit_time + instance.buffer
    if target.final:
        request.bound, request.best = key, slot
    else:
        merit += _haste_price(work.style[0], ready_by)
        if instance.clocked:
            merit += request.hurry * (ready_by - work.style[0].origin)
        if not merit < target.merit:
            return
    target.quantity, target.cost, target.key, target.merit = quantity, cost, key, merit
    target.ready_from, target.ready_by = (ready_by if instance.cautious else begins), ready_by
    target.parent, target.vehicle = carry.source, request.vehicle
    target.load, target.load_is_new = carry.load, carry.load_is_new
    target.unload, target.unload_is_new = unload, is_new


@inlined
def _time_to_open(request: Request, stop: StopState, site: int) -> float:
    """A guess at what a new stop at this site, after `stop`, takes beyond handling this cargo."""
    if site != request.node:
        return 0.0
    if request.visit != NONE:
        return math.inf
    return stop.whole_time if request.opens_whole else 0.0


@inlined
def _new_stop_price(
    instance: Instance, work: Scratch, stop: StopState, site: int, quantity: float, ends: float, detour: float
) -> float:
    """What the clock charges for a new stop itself. `detour` is the travel that it adds to the gap after `stop`."""
    request, style, record = work.request[0], work.style[0], instance.holders[site]
    cost = style.call + style.travel * detour + closing_price(style, record.closes, ends)
    if instance.fuelled and detour > stop.spare_fuel:
        cost += request.refuel_price
    return cost + waiting_price(style, record, quantity * request.urgency, ends)


@inlined
def _unload_at_stop(instance: Instance, solution: Solution, work: Scratch, index: int, stop: StopState) -> None:
    request, style, carry = work.request[0], work.style[0], work.carry[0]
    for entry in range(request.targets):
        slot = work.targets[entry]
        if work.labels[slot].site != stop.site:
            continue
        quantity, arrival = min(carry.quantity, work.labels[slot].limit), stop.arrival + carry.delay
        handling, begins, added = carry.quantity * request.unit_time, arrival, 0.0
        if instance.clocked:
            if stop.orders != NONE:
                quantity = min(quantity, solution.left[stop.orders + 1, request.cargo])
            arrival = max(arrival, stop.opens)
            begins = arrival + stop.fixed
            ends = max(begins + stop.unloading + stop.loading + handling, stop.departure - stop.refuelling)
            added = arrival_price(style, stop, arrival + handling) - arrival_price(style, stop, arrival)
            added += waiting_price(style, instance.holders[stop.site], quantity * request.urgency, ends)
        added += price(style, arrival + stop.tail + handling) - price(style, arrival + stop.tail)
        if quantity > 0:
            _offer(instance, work, slot, carry, quantity, carry.cost + added * request.jitter, begins, index, False)


@inlined
def _unload_in_gap(
    instance: Instance, work: Scratch, index: int, stop: StopState, following: StopState,
    carry: Carry, site: int, departure: float, direct: float, priced: float,
) -> None:
    """From `site`, left at `departure`, to a new stop and on to `following`, in place of the `direct` leg.

    `priced` is what `carry` has paid for.
    """
    request, style, kind = work.request[0], work.style[0], work.request[0].kind
    hurried, here = carry.key + _haste_price(style, departure), site if site != stop.site else _site_of(stop)
    for entry in range(request.targets):
        slot = work.targets[entry]
        target = work.labels[slot]
        if (carry.key if target.final else hurried) >= target.merit:
            continue
        if target.site == here or target.site == following.site:
            continue
        there, onward = instance.travel[kind, site, target.site], drive(instance, kind, target.site, following.site)
        quantity, begins = min(carry.quantity, target.limit), begins_at(instance, kind, target.site, departure + there)
        ends, added = begins + carry.quantity * request.unit_time, -priced
        guess = _time_to_open(request, stop, target.site)
        if instance.clocked:
            added += arrival_price(style, following, ends + onward + (guess if request.wary else 0.0))
            if math.isinf(added):
                continue
            added += _new_stop_price(instance, work, stop, target.site, quantity, ends, there + onward - direct)
            added += 0.0 if carry.load_is_new else request.change_price
        added += price(style, ends + guess + onward + following.tail)
        cost = carry.cost + added * request.jitter
        if cost < request.bound and cost < target.merit:
            _offer(instance, work, slot, carry, quantity, cost, begins, index, True)


@inlined
def take(request: Request, carry: Carry, slot: int, cost: float, quantity: float, load: int, is_new: bool) -> None:
    carry.key = cost if quantity == request.wanted else cost * request.wanted / quantity
    carry.cost, carry.quantity = cost, quantity
    carry.source, carry.load, carry.load_is_new = slot, load, is_new


@inlined
def _loaded_by(request: Request, source: Label, start: float, quantity: float) -> float:
    return max(max(start, source.ready_from) + quantity * request.unit_time, source.ready_by)


@inlined
def _load_at_stop(
    instance: Instance, solution: Solution, work: Scratch, index: int, stop: StopState, spare: float
) -> None:
    request, style, carry = work.request[0], work.style[0], work.carry[0]
    for entry in range(request.sources):
        slot = work.sources[entry]
        source = work.labels[slot]
        if source.site != stop.site or stop.rank < source.from_rank:
            continue
        quantity, ended = min(source.quantity, spare), stop.departure - stop.refuelling
        if stop.orders != NONE:
            quantity = min(quantity, solution.left[stop.orders, request.cargo])
        busy_until = stop.begins + stop.unloading + stop.loading
        handled = busy_until + quantity * request.unit_time
        ends = max(_loaded_by(request, source, busy_until, quantity), ended)
        added = price(style, handled + stop.onward) - price(style, busy_until + stop.onward)
        if ends > handled:  # only waiting beyond what it did anyway is charged
            added += price(style, ends + stop.onward) - price(style, max(handled, ended) + stop.onward)
        if instance.clocked:
            added += lingering_price(style, stop, solution.stops[stop.next], ends - ended)
            added += style.waiting * stop.urgency * (ends - ended)
            added += style.lateness * stop.lateness * max(ends - max(ended, stop.due), 0.0)
            added += waiting_price(style, instance.holders[stop.site], quantity * request.urgency, ends)
        cost = source.cost + added * request.jitter
        if quantity > 0 and cost * request.wanted <= carry.key * quantity and cost < math.inf:
            take(request, carry, slot, cost, quantity, index, False)
            carry.delay = ends - ended


@inlined
def _load_in_gap(
    instance: Instance, work: Scratch, index: int, stop: StopState, following: StopState, spare: float
) -> None:
    request, style, carry, fresh = work.request[0], work.style[0], work.carry[0], work.carry[1]
    for entry in range(request.sources):
        slot = work.sources[entry]
        source = work.labels[slot]
        if source.key >= min(request.bound, carry.key) or source.site == _site_of(stop) or stop.rank < source.from_rank:
            continue
        quantity, there = min(source.quantity, spare), instance.travel[request.kind, stop.site, source.site]
        begins = begins_at(instance, request.kind, source.site, stop.departure + there)
        departure = _loaded_by(request, source, begins, quantity) + _time_to_open(request, stop, source.site)
        onward = drive(instance, request.kind, source.site, following.site)
        dead_end = math.isinf(onward)  # the only way on may lead through the stop where it unloads
        onward = 0.0 if dead_end else onward
        priced, own = price(style, departure + onward + following.tail), 0.0
        if instance.clocked:
            priced += arrival_price(style, following, departure + onward)
            detour = there + onward - stop.drive
            own = request.change_price + _new_stop_price(instance, work, stop, source.site, quantity, departure, detour)
        cost = source.cost + (priced + own - request.base) * request.jitter
        if not cost * request.wanted < request.bound * quantity:
            continue
        take(request, fresh, slot, cost, quantity, index, True)
        _unload_in_gap(instance, work, index, stop, following, fresh, source.site, departure, onward, priced)
        if fresh.key < carry.key and source.site != following.site and not dead_end:
            take(request, carry, slot, cost, quantity, index, True)
            carry.delay = departure + onward - following.arrival


@kernel
def sweep(instance: Instance, solution: Solution, work: Scratch, holding: bool) -> None:
    """If `holding`, the caller has put the cargo in `carry`: it needs no room, and nothing is loaded."""
    request, style, carry = work.request[0], work.style[0], work.carry[0]
    limits = instance.vehicles[request.vehicle]
    idle = is_idle(solution, request.vehicle) and not limits.away
    if not holding:
        carry.key, carry.quantity = math.inf, 0.0
    index = request.vehicle
    stop = solution.stops[index]
    while stop.next != NONE and stop.departure <= request.last_chance:
        following = solution.stops[stop.next]
        if carry.key < request.bound and stop.prev != NONE:
            _unload_at_stop(instance, solution, work, index, stop)
            work_time = stop.fixed + stop.unloading + stop.loading + stop.refuelling
            carry.delay = max(carry.delay - (stop.departure - stop.arrival - work_time), 0.0)
        spare = request.wanted if holding else _spare_grains(request, limits, stop)
        if spare < request.least:
            carry.key = math.inf
        else:
            if spare < carry.quantity:
                carry.key *= carry.quantity / spare
                carry.quantity = spare
            chance = uniform(work.stream)
            request.jitter = 0.0 if limits.locked else 1.0 + style.noise * chance
            if stop.prev != NONE and not holding:
                _load_at_stop(instance, solution, work, index, stop, spare)
            unloads = carry.key < request.bound and following.latest >= request.first_chance
            loads = not holding and request.least_key < min(request.bound, carry.key)
            if (unloads or loads) and chance >= style.blink and not limits.locked:
                chain = following.arrival + following.tail
                request.base = price(style, following.tail + style.counts * limits.counted_from if idle else chain)
                if unloads:
                    leaves, priced = stop.departure + carry.delay, request.base
                    if carry.delay:
                        priced = price(style, chain + carry.delay)
                        if instance.clocked:
                            priced += arrival_price(style, following, following.arrival + carry.delay)
                    _unload_in_gap(instance, work, index, stop, following, carry, stop.site, leaves, stop.drive, priced)
                if loads:
                    _load_in_gap(instance, work, index, stop, following, spare)
        index, stop = stop.next, following
