"""CROSS exchange: two vehicles swap trips, or one hands trips to the other. Every shipment is kept."""

from __future__ import annotations

from ...kernels.jit import kernel
from ...kernels.random_numbers import below, uniform
from ..state.editing import link, merge_with_next
from ..state.instance import NONE, Instance, may_stop
from ..state.scratch import Scratch
from ..state.solution import Solution, end_of
from .picking import pick_pressed_stop
from .strings import before_trip, end_of_trip, insert_string, walk

TRIES = 18


@kernel
def _can_take(instance: Instance, solution: Solution, vehicle: int, before: int, last: int) -> bool:
    """Whether a vehicle could make the stops after `before`, up to `last`."""
    traits, index = instance.vehicles[vehicle], before
    while index != last:
        index = solution.stops[index].next
        stop = solution.stops[index]
        if not may_stop(instance, vehicle, stop.site) and (stop.works or not instance.fuelled):
            return False
        ride = stop.loads
        while ride != NONE:
            if instance.handling[traits.type, solution.rides[ride].cargo] < 0:
                return False
            ride = solution.rides[ride].next_load
    return True


@kernel
def exchange_strings(solution: Solution, mine: int, my_last: int, theirs: int, their_last: int) -> None:
    """Swaps the stops after `mine` up to `my_last` with those after `theirs`, which may be none."""
    my_first, their_first = solution.stops[mine].next, solution.stops[theirs].next
    link(solution, mine, solution.stops[my_last].next)
    if their_last != theirs:
        link(solution, theirs, solution.stops[their_last].next)
        insert_string(solution, their_first, their_last, mine, False)
    insert_string(solution, my_first, my_last, theirs, False)
    merge_with_next(solution, my_last)
    merge_with_next(solution, their_last)
    merge_with_next(solution, mine)
    merge_with_next(solution, theirs)


@kernel
def cross_exchange(instance: Instance, solution: Solution, work: Scratch) -> bool:
    """Two vehicles swap strings that start and end empty, up to their whole routes."""
    stream = work.stream
    for _ in range(TRIES):
        index = pick_pressed_stop(solution, work)
        me, other = solution.stops[index].vehicle, below(stream, len(solution.routes))
        if me == other or not may_stop(instance, other, solution.stops[index].site):
            continue
        if instance.vehicles[me].locked or instance.vehicles[other].locked:
            continue
        mine = before_trip(solution, solution.stops[index].prev)
        length = solution.stops[end_of(solution, other)].rank
        theirs = before_trip(solution, walk(solution, other, below(stream, length)))
        my_trips, their_trips = 1 + below(stream, 2), below(stream, 3)
        way = uniform(stream)
        if way < 0.5:
            my_trips = their_trips = len(solution.stops)
        if way < 0.25:
            mine, theirs = me, other
        if min(mine, theirs) == NONE or solution.stops[mine].rides_aboard or solution.stops[theirs].rides_aboard:
            continue
        my_last, their_last = end_of_trip(solution, mine, my_trips), end_of_trip(solution, theirs, their_trips)
        if _can_take(instance, solution, other, mine, my_last) and _can_take(
            instance, solution, me, theirs, their_last
        ):
            exchange_strings(solution, mine, my_last, theirs, their_last)
            return True
    return False
