"""Finds the cheapest chain of rides for one node and cargo: a label-setting search over ports, one ride a round.

Labels lie in one table: the node, the cargo's stores, the swept vehicle's hold, then one row of ports for each round.
"""

from __future__ import annotations

import math

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import below
from ..state.editing import visit_of
from ..state.instance import IN_FULL, NONE, Instance, fuel_of, may_refuel, may_stop, site_count
from ..state.pricing import price
from ..state.scratch import Label, Request, Scratch
from ..state.solution import Solution, is_idle
from .simultaneous import appraise_gaps, bundle_time
from .sweep import sweep, take

NEAREST = 24
SHIPMENT_COST = 1e-6  # so that of two chains that cost nothing, the one that takes more wins


@inlined
def _hold_label(instance: Instance) -> int:
    return 1 + instance.stores.shape[1]


@inlined
def _first_port_label(instance: Instance, ride_number: int) -> int:
    return _hold_label(instance) + 1 + ride_number * len(instance.ports)


@inlined
def _reset(label: Label, site: int, limit: float, final: bool) -> None:
    label.site, label.limit, label.final = site, limit, final
    label.key = label.merit = math.inf
    label.parent = NONE


@inlined
def _make_origin(label: Label) -> None:
    label.quantity = label.limit
    label.cost = label.key = SHIPMENT_COST
    label.ready_from = label.ready_by = -math.inf


@kernel
def _label_ends(instance: Instance, solution: Solution, work: Scratch) -> bool:
    """False if no store has enough left."""
    request, style = work.request[0], work.style[0]
    cargo = instance.cargo[request.cargo]
    _reset(work.labels[0], request.node, request.wanted, cargo.delivery)
    if not cargo.delivery and request.node < site_count(instance):
        _make_origin(work.labels[0])
    _reset(work.labels[_hold_label(instance)], NONE, request.wanted, False)
    found = cargo.on_site or (cargo.delivery and instance.loaded)
    for entry in range(cargo.stores):
        site, label = instance.stores[request.cargo, entry], work.labels[1 + entry]
        limit = min((instance.amount if style.claims > 0 else solution.left)[site, request.cargo], request.wanted)
        usable = limit >= request.least and site != style.banned_site
        _reset(label, site, limit, usable and not cargo.delivery)
        if usable and cargo.delivery:
            _make_origin(label)
        found = found or usable
    return found


@kernel
def _label_ports(instance: Instance, work: Scratch, ride_number: int) -> None:
    """A port that is not worth going to in this round gets a limit of 0."""
    request, first = work.request[0], _first_port_label(instance, ride_number)
    for port in range(len(instance.ports)):
        site, label = instance.ports[port], work.labels[first + port]
        if instance.cargo[request.cargo].delivery:
            to_go = instance.rides_from_port[request.cargo, port, request.node]
        else:
            to_go = instance.rides_from_store[request.cargo, site]
        usable = ride_number + 1 + to_go <= request.most_rides and instance.amount[site, request.cargo] >= 0
        _reset(label, site, request.wanted if usable and site != work.style[0].banned_site else 0.0, False)
        label.merit = work.port_merit[port]


@kernel
def _mark_upstream(solution: Solution, work: Scratch, row: int, index: int) -> None:
    """Raises a row of `upstream` to cover all that this stop's departure waits for."""
    upstream, pending = work.upstream, solution.pending
    stop = solution.stops[index]
    pending[0], pending[1] = stop.last_fed, upstream[row, stop.vehicle]
    upstream[row, stop.vehicle] = max(upstream[row, stop.vehicle], stop.rank + 1)
    height = 2
    while height:
        height -= 2
        fed, covered = pending[height], pending[height + 1]
        while fed != NONE and solution.stops[fed].rank >= covered:
            ride = solution.stops[fed].loads
            while ride != NONE:
                before, ride = solution.rides[ride].before, solution.rides[ride].next_load
                if before == NONE:
                    continue
                feeder = solution.stops[solution.rides[before].unload]
                if feeder.rank > upstream[row, feeder.vehicle]:
                    pending[height] = solution.stops[feeder.prev].last_fed
                    pending[height + 1] = upstream[row, feeder.vehicle]
                    height += 2
                    upstream[row, feeder.vehicle] = feeder.rank
            fed = solution.stops[solution.stops[fed].prev].last_fed


@kernel
def _bar_deadlocks(solution: Solution, work: Scratch, row: int, slot: int) -> None:
    """Nobody may wait for a label's cargo at a stop that the cargo itself waits for."""
    for vehicle in range(len(solution.routes)):
        work.upstream[row, vehicle] = 0
    label = work.labels[slot]
    while label.parent != NONE:
        _mark_upstream(solution, work, row, label.unload if label.unload_is_new else solution.stops[label.unload].prev)
        label = work.labels[label.parent]
    label = work.labels[slot]
    while label.parent != NONE:  # a vehicle may park cargo at a port and come back for it, but only at a later stop
        work.upstream[row, label.vehicle] = max(
            work.upstream[row, label.vehicle], solution.stops[label.unload].rank + 1
        )
        label = work.labels[label.parent]


@inlined
def _may_use(instance: Instance, solution: Solution, work: Scratch, vehicle: int, site: int) -> bool:
    request = work.request[0]
    if site == request.node and request.visit != NONE:
        return solution.stops[request.visit].vehicle == vehicle
    if site == request.node and (request.opens_whole or (request.in_part and work.goal[0].aims_whole)):
        return instance.access[vehicle, site] & IN_FULL != 0
    return may_stop(instance, vehicle, site)


@inlined
def _list_sources(instance: Instance, solution: Solution, work: Scratch, ride_number: int) -> None:
    request = work.request[0]
    first = _first_port_label(instance, ride_number - 1) if ride_number else 0
    request.sources, request.least_key = 0, math.inf
    for entry in range(len(instance.ports) if ride_number else 1 + instance.cargo[request.cargo].stores):
        label = work.labels[first + entry]
        if (
            label.key < request.bound
            and not label.final
            and _may_use(instance, solution, work, request.vehicle, label.site)
        ):
            label.from_rank = work.upstream[entry, request.vehicle] if ride_number else 0
            work.sources[request.sources] = first + entry
            request.sources, request.least_key = request.sources + 1, min(request.least_key, label.key)


@inlined
def _list_targets(instance: Instance, solution: Solution, work: Scratch, ride_number: int) -> None:
    request = work.request[0]
    request.targets = 0
    for slot in range(1 + instance.cargo[request.cargo].stores):
        label = work.labels[slot]
        if label.final and _may_use(instance, solution, work, request.vehicle, label.site):
            work.targets[request.targets] = slot
            request.targets += 1
    if ride_number + 1 < request.most_rides:
        for slot in range(_first_port_label(instance, ride_number), _first_port_label(instance, ride_number + 1)):
            label = work.labels[slot]
            if label.limit > 0 and may_stop(instance, request.vehicle, label.site):
                work.targets[request.targets] = slot
                request.targets += 1


@inlined
def _is_banned(work: Scratch, vehicle: int) -> bool:
    return vehicle == work.style[0].banned_vehicle or vehicle == work.request[0].barred


@inlined
def _is_spare(instance: Instance, solution: Solution, work: Scratch, vehicle: int, ride_number: int) -> bool:
    """It is idle like its twin, which stands for both unless an earlier ride may have taken it."""
    twin = instance.vehicles[vehicle].twin
    for _ in range(ride_number + 1):
        if twin == NONE or _is_banned(work, twin) or not is_idle(solution, twin):
            return False
        twin = instance.vehicles[twin].twin
    return is_idle(solution, vehicle)


@inlined
def _unit_time(instance: Instance, request: Request) -> float:
    if request.hurried:
        return instance.handling[request.kind, request.cargo] * min(instance.crumb / request.wanted, 1.0)
    if not request.bundled:
        return instance.handling[request.kind, request.cargo]
    time = bundle_time(instance, request.node, instance.cargo[request.cargo].delivery, request.kind)
    return time / instance.amount[request.node, request.cargo]


@inlined
def _held(instance: Instance, solution: Solution, request: Request) -> float:
    """How much of the cargo the swept vehicle has without loading it."""
    cargo, hold = instance.cargo[request.cargo], site_count(instance) + request.vehicle
    if cargo.on_site:
        return request.wanted
    if instance.loaded and (cargo.delivery or request.node == hold):
        return min(solution.left[hold, request.cargo], request.wanted)
    return 0.0


@kernel
def _refuel_price(instance: Instance, solution: Solution, work: Scratch) -> float:
    request, style, fuel = work.request[0], work.style[0], fuel_of(instance)
    limits, route = instance.vehicles[request.vehicle], solution.routes[request.vehicle]
    site, detour = request.node if request.node < site_count(instance) else limits.start_site, limits.tank
    for entry in range(instance.cargo[fuel].stores):
        if may_refuel(instance, request.vehicle, instance.stores[fuel, entry]):
            detour = min(detour, instance.travel[request.kind, site, instance.stores[fuel, entry]])
    time = detour + limits.refuel_time
    return price(style, route.duration + time - style.origin) - price(style, route.duration - style.origin) + (
        style.travel * detour + 0.5 * time * solution.stops[solution.stops[request.vehicle].next].slope
    )


@inlined
def _price_vehicle(instance: Instance, solution: Solution, work: Scratch) -> None:
    request, route = work.request[0], solution.routes[work.request[0].vehicle]
    request.change_price = 0.0 if route.reordered else route.change_price * work.style[0].per_time
    has_range = instance.vehicles[request.vehicle].tank < math.inf
    request.refuel_price = _refuel_price(instance, solution, work) if has_range else 0.0


@inlined
def _sweep_hold(instance: Instance, solution: Solution, work: Scratch, quantity: float) -> None:
    request, style = work.request[0], work.style[0]
    take(request, work.carry[0], _hold_label(instance), SHIPMENT_COST, quantity, request.vehicle, False)
    work.carry[0].delay = 0.0
    if solution.routes[request.vehicle].homing and not instance.cargo[request.cargo].delivery:
        style.onward_limit = 0.0  # it may overrun its shift to bring pickups to safety
    sweep(instance, solution, work, True)
    style.onward_limit = style.limit


@kernel
def _sweep_fleet(instance: Instance, solution: Solution, work: Scratch, ride_number: int) -> None:
    request, count = work.request[0], len(solution.routes)
    for place in range(count):
        vehicle = work.by_length[count - 1 - place]  # short routes are cheap, and so set a good bound early
        route = solution.routes[vehicle]
        if request.nearby and route.stamp != request.nearby and route.duration > 0:
            continue
        request.vehicle, request.kind = vehicle, instance.vehicles[vehicle].type
        if instance.handling[request.kind, request.cargo] < 0 or _is_banned(work, vehicle):
            continue
        if _is_spare(instance, solution, work, vehicle, ride_number):
            continue
        _list_targets(instance, solution, work, ride_number)
        if not request.targets:
            continue
        _list_sources(instance, solution, work, ride_number)
        held = 0.0 if ride_number else _held(instance, solution, request)
        if not request.sources and held < 1:
            continue
        request.unit_time = _unit_time(instance, request)
        if request.opens_whole and (work.targets[0] == 0 or work.sources[0] == 0):
            appraise_gaps(instance, solution, request, held)
        if instance.clocked:
            _price_vehicle(instance, solution, work)
        if held >= 1:
            _sweep_hold(instance, solution, work, held)
        if request.sources:
            sweep(instance, solution, work, False)


@kernel
def _close_round(instance: Instance, solution: Solution, work: Scratch, ride_number: int) -> bool:
    """False if no port was reached in a way that could still win."""
    promising = False
    for port in range(len(instance.ports)):
        slot = _first_port_label(instance, ride_number) + port
        work.port_merit[port] = work.labels[slot].merit
        if work.labels[slot].key < work.request[0].bound:
            _bar_deadlocks(solution, work, port, slot)
            promising = True
    return promising


@inlined
def _look_ahead(instance: Instance, work: Scratch) -> None:
    """What the rides before the last must know of the node."""
    request, style, node = work.request[0], work.style[0], instance.holders[work.request[0].node]
    delivery = instance.cargo[request.cargo].delivery
    request.last_chance = node.closes if delivery and math.isinf(style.limit) else math.inf
    direct = delivery and math.isinf(style.limit) and request.most_rides == 1
    request.first_chance = node.opens if direct and instance.clocked else -math.inf
    request.hurry = request.wanted * request.urgency * style.waiting * (node.urgency if delivery else 1.0)
    if delivery and (node.closes < math.inf or node.due < math.inf):
        request.hurry += style.haste * style.per_time


@kernel
def stamp_nearby(instance: Instance, solution: Solution, work: Scratch) -> None:
    """Keeps the next search for a chain to the routes that visit the node's neighbours, and to idle vehicles."""
    request = work.request[0]
    request.nearby = request.stamps = request.stamps + 1
    for place in range(min(NEAREST, instance.neighbours.shape[1])):
        index = visit_of(solution, instance.neighbours[request.node, place])
        if index != NONE:
            solution.routes[solution.stops[index].vehicle].stamp = request.nearby
    solution.routes[below(work.stream, len(solution.routes))].stamp = request.nearby


@kernel
def find_chain(instance: Instance, solution: Solution, work: Scratch) -> bool:
    """On success, `request.best` is the chain's last label."""
    request = work.request[0]
    request.bound, request.best = math.inf, NONE
    request.most_rides = min(request.most_rides, len(instance.ports) + 1, len(solution.routes) + 1)
    if not _label_ends(instance, solution, work):
        return False
    _look_ahead(instance, work)
    for port in range(len(instance.ports)):
        work.port_merit[port] = math.inf
    for ride_number in range(request.most_rides):
        goes_on = ride_number + 1 < request.most_rides
        if goes_on:
            _label_ports(instance, work, ride_number)
        _sweep_fleet(instance, solution, work, ride_number)
        if not (goes_on and _close_round(instance, solution, work, ride_number)):
            break
    return request.best != NONE
