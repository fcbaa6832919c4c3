"""One pass over a vehicle's stops and gaps finds its cheapest ride from any source label to each target label.

A delay is priced by the longest chain of work through the place where it falls, raised to a power, so that time is
dear on routes that end late and on those that they wait for.
"""

from __future__ import annotations

import math

import numpy as np

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import uniform
from ..state.instance import NONE, Instance, VehicleRecord, drive
from ..state.scratch import Carry, Label, Request, Scratch, Style
from ..state.solution import Solution, StopState, is_idle


@inlined
def price(style: Style, length: float) -> float:
    x = length * style.per_time
    square = x * x if x > 0 else 0.0
    fourth = square * square
    eighth = fourth * fourth
    return style.linear * x + style.fourth * fourth + eighth * (style.eighth + style.sixteenth * eighth)


@inlined
def _haste_price(style: Style, time: float) -> float:
    """A port reached late may be cheap for this vehicle and dear for the next."""
    share = time * style.per_time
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
def _offer(
    instance: Instance, work: Scratch, slot: int, carry: Carry, cost: float, arrival: float, unload: int, is_new: bool
) -> None:
    request, target = work.request[0], work.labels[slot]
    quantity = min(carry.quantity, target.limit)
    key = cost if quantity == request.wanted else cost * request.wanted / quantity
    if not key < request.bound or target.site == work.labels[carry.source].site:
        return
    merit, ready_by = key, arrival + quantity * request.unit_time + instance.buffer
    if target.final:
        request.bound, request.best = key, slot
    else:
        merit += _haste_price(work.style[0], ready_by)
        if not merit < target.merit:
            return
    target.quantity, target.cost, target.key, target.merit = quantity, cost, key, merit
    target.ready_from, target.ready_by = (ready_by if instance.cautious else arrival), ready_by
    target.parent, target.vehicle = carry.source, request.vehicle
    target.load, target.load_is_new = carry.load, carry.load_is_new
    target.unload, target.unload_is_new = unload, is_new


@inlined
def _time_to_open(request: Request, stop: StopState, site: int) -> float:
    """What a new stop at this site, after `stop`, takes beyond handling this cargo."""
    if site != request.node:
        return 0.0
    if request.visit != NONE:
        return math.inf
    return stop.whole_time if request.opens_whole else 0.0


@inlined
def _unload_at_stop(instance: Instance, work: Scratch, index: int, stop: StopState) -> None:
    request, style, carry = work.request[0], work.style[0], work.carry[0]
    for entry in range(request.targets):
        slot = work.targets[entry]
        if work.labels[slot].site == stop.site:
            arrival = stop.begins + carry.delay
            chain = arrival + stop.tail
            added = price(style, chain + carry.quantity * request.unit_time) - price(style, chain)
            _offer(instance, work, slot, carry, carry.cost + added * request.jitter, arrival, index, False)


@inlined
def _unload_in_gap(
    instance: Instance, work: Scratch, index: int, stop: StopState, following: StopState,
    carry: Carry, site: int, departure: float, priced: float,
) -> None:
    """From `site`, left at `departure`, to a new stop and on to `following`. `priced` is what `carry` has paid for."""
    request, style = work.request[0], work.style[0]
    hurried = carry.key + _haste_price(style, departure)
    for entry in range(request.targets):
        slot = work.targets[entry]
        target = work.labels[slot]
        if (carry.key if target.final else hurried) >= target.merit:
            continue
        if target.site == site or target.site == following.site:
            continue
        arrival = departure + instance.travel[request.kind, site, target.site]
        stay = carry.quantity * request.unit_time + _time_to_open(request, stop, target.site)
        chain = arrival + stay + drive(instance, request.kind, target.site, following.site) + following.tail
        cost = carry.cost + (price(style, chain) - priced) * request.jitter
        if cost < request.bound and cost < target.merit:
            _offer(instance, work, slot, carry, cost, arrival, index, True)


@inlined
def _take(request: Request, carry: Carry, slot: int, cost: float, quantity: float, load: int, is_new: bool) -> None:
    carry.key = cost if quantity == request.wanted else cost * request.wanted / quantity
    carry.cost, carry.quantity = cost, quantity
    carry.source, carry.load, carry.load_is_new = slot, load, is_new


@inlined
def _loaded_by(request: Request, source: Label, start: float, quantity: float) -> float:
    return max(max(start, source.ready_from) + quantity * request.unit_time, source.ready_by)


@inlined
def _load_at_stop(work: Scratch, index: int, stop: StopState, spare: float) -> None:
    request, style, carry = work.request[0], work.style[0], work.carry[0]
    for entry in range(request.sources):
        slot = work.sources[entry]
        source = work.labels[slot]
        if source.site != stop.site or stop.rank < source.from_rank:
            continue
        quantity = min(source.quantity, spare)
        busy_until = stop.begins + stop.unloading + stop.loading
        handled = busy_until + quantity * request.unit_time
        departure = max(_loaded_by(request, source, busy_until, quantity), stop.departure)
        added = price(style, handled + stop.onward) - price(style, busy_until + stop.onward)
        if departure > handled:  # only waiting beyond what it did anyway is charged
            added += price(style, departure + stop.onward) - price(style, max(handled, stop.departure) + stop.onward)
        cost = source.cost + added * request.jitter
        if cost * request.wanted <= carry.key * quantity:
            _take(request, carry, slot, cost, quantity, index, False)
            carry.delay = departure - stop.departure


@inlined
def _load_in_gap(
    instance: Instance, work: Scratch, index: int, stop: StopState, following: StopState, spare: float
) -> None:
    request, style, carry, fresh = work.request[0], work.style[0], work.carry[0], work.carry[1]
    for entry in range(request.sources):
        slot = work.sources[entry]
        source = work.labels[slot]
        if source.key >= request.bound or source.site == stop.site or stop.rank < source.from_rank:
            continue
        quantity = min(source.quantity, spare)
        arrival = stop.departure + instance.travel[request.kind, stop.site, source.site]
        departure = _loaded_by(request, source, arrival, quantity) + _time_to_open(request, stop, source.site)
        next_arrival = departure + drive(instance, request.kind, source.site, following.site)
        priced = price(style, next_arrival + following.tail)
        cost = source.cost + (priced - request.base) * request.jitter
        if not cost * request.wanted < request.bound * quantity:
            continue
        _take(request, fresh, slot, cost, quantity, index, True)
        _unload_in_gap(instance, work, index, stop, following, fresh, source.site, departure, priced)
        if fresh.key < carry.key and source.site != following.site:
            _take(request, carry, slot, cost, quantity, index, True)
            carry.delay = next_arrival - following.begins


@kernel
def sweep(instance: Instance, solution: Solution, work: Scratch) -> None:
    request, style, carry = work.request[0], work.style[0], work.carry[0]
    limits, idle = instance.vehicles[request.vehicle], is_idle(solution, request.vehicle)
    carry.key, carry.quantity = math.inf, 0.0
    index = request.vehicle
    stop = solution.stops[index]
    while stop.next != NONE:
        following = solution.stops[stop.next]
        if carry.key < request.bound:
            _unload_at_stop(instance, work, index, stop)
            carry.delay = max(carry.delay - (stop.departure - stop.begins - stop.unloading - stop.loading), 0.0)
        spare = _spare_grains(request, limits, stop)
        if spare < request.least:
            carry.key = math.inf
        else:
            if spare < carry.quantity:
                carry.key *= carry.quantity / spare
                carry.quantity = spare
            chance = uniform(work.stream)
            request.jitter = 1.0 + style.noise * chance
            if stop.prev != NONE:
                _load_at_stop(work, index, stop, spare)
            if chance >= style.blink:
                chain = following.begins + following.tail
                request.base = price(style, following.tail if idle else chain)
                if carry.key < request.bound:
                    departure, priced = stop.departure + carry.delay, price(style, chain + carry.delay)
                    _unload_in_gap(instance, work, index, stop, following, carry, stop.site, departure, priced)
                _load_in_gap(instance, work, index, stop, following, spare)
        index, stop = stop.next, following
