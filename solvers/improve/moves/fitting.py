"""Keeps a solution within its hours and fuel. Prices foresee most breaches, and timing finds the rest."""

from __future__ import annotations

import math

import numpy as np

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import below, uniform
from ..state.editing import resize_shipment
from ..state.instance import NONE, OVERLOAD, OVERRUN, Instance, fuel_of
from ..state.needs import tier_of, weight_of
from ..state.scratch import Scratch
from ..state.solution import Solution, end_of
from .claims import settle_claim
from .refuelling import settle
from .shipping import ship

SERVED, NO_WAY, BROKEN = range(3)
TRIES = 3


@inlined
def keeps_limits(solution: Solution, work: Scratch) -> bool:
    sums = solution.tally[0]
    return sums.dry <= OVERRUN and (sums.overrun <= OVERRUN or (work.goal[0].lenient and sums.overrun < math.inf))


@inlined
def _any_carrier(solution: Solution, work: Scratch, index: int) -> int:
    """One of the vehicles of a shipment, from its first or last ride."""
    chosen, seen = NONE, 0
    while solution.rides[index].before != NONE:
        index = solution.rides[index].before
    while index != NONE:
        seen += 1
        chosen = chosen if below(work.stream, seen) else solution.stops[solution.rides[index].unload].vehicle
        index = solution.rides[index].after
    return chosen


@kernel
def cut_to_fit(instance: Instance, solution: Solution, work: Scratch, ride: int, added: float) -> float:
    """Of what was just added to a shipment, keeps the most that the hours allow, and returns that. It may be 0."""
    fits, too_much, present = 0.0, added, added
    trial = instance.crumb
    while fits < trial < too_much and (fits == 0 or too_much - fits > instance.crumb):
        resize_shipment(instance, solution, ride, trial - present)
        present = trial
        if settle(instance, solution, work) and keeps_limits(solution, work):
            fits = trial
        else:
            too_much = trial
        trial = float(np.floor((fits + too_much) / 2)) if fits else 0.0
    resize_shipment(instance, solution, ride, fits - present)
    return fits


@kernel
def serve(instance: Instance, solution: Solution, work: Scratch, node: int, cargo: int) -> int:
    """Adds one shipment that keeps all limits. Unless the outcome is BROKEN, the solution is left timed."""
    request, style = work.request[0], work.style[0]
    request.barred = NONE
    for _ in range(TRIES):
        shipped = ship(instance, solution, work, node, cargo, solution.left[node, cargo])
        if not shipped:
            break
        if not settle_claim(instance, solution, work) or not settle(instance, solution, work):
            return BROKEN
        if not instance.limited or keeps_limits(solution, work):
            return SERVED
        carrier = _any_carrier(solution, work, request.ride)
        if solution.tally[0].dry <= OVERRUN and (request.scarce or not instance.holders[node].whole):
            shipped = cut_to_fit(instance, solution, work, request.ride, shipped)
        else:
            resize_shipment(instance, solution, request.ride, -shipped)
            shipped = 0.0
        if not settle(instance, solution, work) or not keeps_limits(solution, work):
            return BROKEN
        if shipped:
            return SERVED
        request.barred = carrier if uniform(work.stream) < 0.5 else NONE
        style.noise = max(style.noise, 1.0)
    return NO_WAY


@kernel
def _stop_at_fault(instance: Instance, solution: Solution, vehicle: int) -> int:
    """The first that breaks a limit, or else the route's last."""
    limits, index = instance.vehicles[vehicle], solution.stops[vehicle].next
    while solution.stops[index].next != NONE:
        stop = solution.stops[index]
        overloaded = stop.weight > limits.max_weight + OVERLOAD or stop.volume > limits.max_volume + OVERLOAD
        dry = limits.tank < math.inf and solution.stops[stop.prev].fuel - solution.stops[stop.prev].drive < -OVERRUN
        if overloaded or dry or stop.departure > stop.closes + OVERRUN or math.isinf(stop.arrival):
            return index
        index = stop.next
    return solution.stops[end_of(solution, vehicle)].prev


@kernel
def _least_needed(instance: Instance, solution: Solution, index: int) -> int:
    """The ride that matters least at a stop, or else at the nearest before it that is not for fuel alone."""
    chosen, least = NONE, (0, 0.0)
    while chosen == NONE and solution.stops[index].prev != NONE:
        stop = solution.stops[index]
        for side in range(2):
            entry = stop.unloads if side else stop.loads
            while entry != NONE:
                ride = solution.rides[entry]
                worth = (-tier_of(instance, ride.node, ride.cargo), weight_of(instance, ride.node, ride.cargo))
                worth = (1, 0.0) if instance.cargo[ride.cargo].mark else worth
                if ride.cargo != fuel_of(instance) and (chosen == NONE or worth < least):
                    chosen, least = entry, worth
                entry = ride.next_unload if side else ride.next_load
        index = stop.prev
    return chosen


@kernel
def shed(instance: Instance, solution: Solution, work: Scratch) -> bool:
    """Takes out shipments until no limit is broken. False if a route breaks one even without them."""
    vehicle = 0
    if not settle(instance, solution, work):
        return False
    while vehicle < len(solution.routes):
        route = solution.routes[vehicle]
        if route.overrun <= 0 and route.dry <= OVERRUN and not route.overloaded and route.duration < math.inf:
            vehicle += 1
            continue
        index = _stop_at_fault(instance, solution, vehicle)
        ride = _least_needed(instance, solution, index)
        if ride == NONE:
            ride = _least_needed(instance, solution, solution.stops[end_of(solution, vehicle)].prev)
        if ride == NONE:
            return False
        resize_shipment(instance, solution, ride, -solution.rides[ride].quantity)
        if not settle(instance, solution, work):
            return False
        vehicle = 0
    return True
