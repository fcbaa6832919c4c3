"""Takes shipments out of the solution, and lists in `wants` what must be served again."""

from __future__ import annotations

import math

import numpy as np

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import below, uniform
from ..state.editing import any_ride, resize_shipment
from ..state.instance import NONE, Instance
from ..state.scratch import Scratch, weights_of
from ..state.solution import Solution, is_live
from .picking import pick_pressed_stop, pick_ride, pick_stop, pick_stop_at

DISPLACED = -1.0  # the order of a want that came up while rebuilding
MOST_SHIPMENTS = 30
LONGEST_STRING = 10
BAN_CHANCE = 0.1


@kernel
def want(work: Scratch, node: int, cargo: int) -> None:
    request = work.request[0]
    for entry in range(request.wants):
        if work.wants[entry].node == node and work.wants[entry].cargo == cargo:
            return
    if request.wants < len(work.wants):
        work.wants[request.wants].node, work.wants[request.wants].cargo = node, cargo
        work.wants[request.wants].order = DISPLACED
        request.wants += 1


@kernel
def remove(instance: Instance, solution: Solution, work: Scratch, index: int, quantity: float) -> None:
    ride = solution.rides[index]
    if not instance.cargo[ride.cargo].mark:
        want(work, ride.node, ride.cargo)
    elif solution.stops[ride.load].orders != NONE:  # a locked vehicle keeps its stops and its refuellings
        return
    resize_shipment(instance, solution, index, -min(quantity, ride.quantity))


@kernel
def clear_stop(instance: Instance, solution: Solution, work: Scratch, index: int, budget: int) -> int:
    """Returns what is left of the budget of shipments. A stop that is begun may overrun it."""
    if solution.stops[index].orders != NONE and is_live(solution, index):  # it is never emptied
        remove(instance, solution, work, pick_ride(solution, work, index), math.inf)
        return budget - 1
    while is_live(solution, index) and budget > -MOST_SHIPMENTS:
        remove(instance, solution, work, any_ride(solution, index), math.inf)
        budget -= 1
    return budget


@kernel
def trim(instance: Instance, solution: Solution, work: Scratch, index: int) -> None:
    """Takes part of one shipment, of any size from a crumb up, which is how quantities get balanced."""
    ride = pick_ride(solution, work, index)
    quantity = solution.rides[ride].quantity
    part = float(np.floor(instance.crumb * math.exp(uniform(work.stream) * math.log(quantity / instance.crumb + 1))))
    remove(instance, solution, work, ride, part if quantity - part >= instance.crumb else quantity)


@kernel
def remove_string(
    instance: Instance, solution: Solution, work: Scratch, index: int, budget: int, nodes_only: bool
) -> int:
    """Clears a string of stops around this one."""
    length = 1 + below(work.stream, min(budget, LONGEST_STRING))
    for _ in range(below(work.stream, length)):
        if is_live(solution, solution.stops[index].prev):
            index = solution.stops[index].prev
    count = 0
    while count < length and is_live(solution, index):
        if not nodes_only or instance.holders[solution.stops[index].site].is_node:
            solution.pending[count] = index
            count += 1
        index = solution.stops[index].next
    for entry in range(count):
        if budget > 0:
            budget = clear_stop(instance, solution, work, solution.pending[entry], budget)
    return budget


@kernel
def remove_nearby(
    instance: Instance, solution: Solution, work: Scratch, site: int, budget: int, strings: bool
) -> None:
    """Clears the nodes nearest to a site: all their stops, or a string through one stop of each."""
    for place in range(instance.neighbours.shape[1]):
        while budget > 0:
            index = pick_stop_at(solution, work, instance.neighbours[site, place])
            if index == NONE:
                break
            if strings:
                budget = remove_string(instance, solution, work, index, budget, True)
                break
            budget = clear_stop(instance, solution, work, index, budget)


@kernel
def remove_scattered(
    instance: Instance, solution: Solution, work: Scratch, index: int, budget: int, trims: bool
) -> None:
    """Single shipments, mostly of the first one's cargo, since those can trade stock and places."""
    cargo = solution.rides[any_ride(solution, index)].cargo
    for _ in range(budget):
        if trims and uniform(work.stream) < 0.7:
            trim(instance, solution, work, index)
        else:
            remove(instance, solution, work, pick_ride(solution, work, index), math.inf)
        if not solution.tally[0].stops_used:
            return
        for _ in range(3):
            index = pick_stop(solution, work, 1)
            if solution.rides[any_ride(solution, index)].cargo == cargo:
                break


@kernel
def remove_route(instance: Instance, solution: Solution, work: Scratch, vehicle: int) -> None:
    budget = MOST_SHIPMENTS
    while budget > 0 and is_live(solution, solution.stops[vehicle].next):
        budget = clear_stop(instance, solution, work, solution.stops[vehicle].next, budget)


@inlined
def _ban_something(instance: Instance, solution: Solution, work: Scratch, index: int) -> None:
    """Left to itself, the rebuilding mostly puts back what was there."""
    stop = solution.stops[index]
    if uniform(work.stream) < BAN_CHANCE:
        work.style[0].banned_vehicle = stop.vehicle
    elif uniform(work.stream) < BAN_CHANCE and not instance.holders[stop.site].is_node:
        work.style[0].banned_site = stop.site


@kernel
def ruin(instance: Instance, solution: Solution, work: Scratch, near: int) -> None:
    """Around the site `near`, to make room for it, unless that is NONE."""
    if not solution.tally[0].stops_used:
        return
    weights, index = weights_of(work), pick_pressed_stop(solution, work)
    site, vehicle = solution.stops[index].site, solution.stops[index].vehicle
    budget = int(weights.least_ruin * math.exp(uniform(work.stream) * math.log(weights.most_ruin / weights.least_ruin)))
    _ban_something(instance, solution, work, index)
    nearby, single = weights.nearby_strings + weights.nearby_nodes, weights.scattered + weights.trims
    way = uniform(work.stream) * (nearby + single + weights.strings + weights.route)
    if near != NONE:
        site, way = near, uniform(work.stream) * nearby
    if way < nearby:
        remove_nearby(instance, solution, work, site, budget, way < weights.nearby_strings)
    elif way < nearby + single:
        trims = way < nearby + weights.trims
        remove_scattered(instance, solution, work, index, 1 + budget // (6 if trims else 3), trims)
    elif way < nearby + single + weights.strings:
        budget = remove_string(instance, solution, work, index, budget, False)
        if budget > 0 and solution.tally[0].stops_used:
            remove_string(instance, solution, work, pick_stop(solution, work, 1), budget, False)
    else:
        remove_route(instance, solution, work, vehicle)
        if solution.tally[0].stops_used and uniform(work.stream) < 0.5:
            remove_nearby(instance, solution, work, site, budget, True)
