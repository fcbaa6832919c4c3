"""Or-opt: a string goes elsewhere in its route, or turns round as in 2-opt. Every shipment is kept."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import uniform
from ..state.editing import link, merge_with_next
from ..state.instance import NONE, Instance, drive
from ..state.scratch import Scratch
from ..state.solution import Solution, end_of
from .picking import pick_pressed_stop
from .strings import before_trip, end_of_trip, insert_string, walk

TRIES = 6


@inlined
def _leg_time(instance: Instance, solution: Solution, vehicle: int, origin: int, destination: int) -> float:
    return drive(
        instance, instance.vehicles[vehicle].type, solution.stops[origin].site, solution.stops[destination].site
    )


@kernel
def _allowed_ranks(solution: Solution, first: int, last: int) -> tuple[int, int, bool]:
    """The ranks of the last stop that a string must follow and the first that it must precede; and if it may turn."""
    low, high = solution.stops[first].rank, solution.stops[last].rank
    after, before, reversible = 0, solution.stops[end_of(solution, solution.stops[first].vehicle)].rank, True
    index = first
    for _ in range(high - low + 1):
        stop = solution.stops[index]
        ride = stop.unloads
        while ride != NONE:
            rank = solution.stops[solution.rides[ride].load].rank
            after = max(after, rank) if rank < low else after
            reversible = reversible and (rank < low or rank == stop.rank)
            ride = solution.rides[ride].next_unload
        ride = stop.loads
        while ride != NONE:
            rank = solution.stops[solution.rides[ride].unload].rank
            before = min(before, rank) if rank > high else before
            ride = solution.rides[ride].next_load
        index = stop.next
    return after, before, reversible


@kernel
def best_gap(instance: Instance, solution: Solution, work: Scratch, first: int, last: int, reverse: bool) -> int:
    """The stop after which the string adds least driving, give or take a good deal; NONE if it cannot move."""
    after, before, reversible = _allowed_ranks(solution, first, last)
    if reverse and not reversible:
        return NONE
    vehicle, origin = solution.stops[first].vehicle, solution.stops[first].prev
    head, foot = (last, first) if reverse else (first, last)
    end = solution.stops[end_of(solution, vehicle)]
    blur = 2 * (end.arrival - solution.stops[vehicle].arrival) / end.rank * uniform(work.stream)
    best, least, index = NONE, 0.0, vehicle
    while solution.stops[index].rank < before:
        following = solution.stops[last if index == origin else index].next
        if solution.stops[index].rank >= after and (reverse or index != origin):
            cost = _leg_time(instance, solution, vehicle, index, head)
            cost += _leg_time(instance, solution, vehicle, foot, following)
            cost += blur * uniform(work.stream) - _leg_time(instance, solution, vehicle, index, following)
            if best == NONE or cost < least:
                best, least = index, cost
        index = following
    return best


@inlined
def move_string(solution: Solution, first: int, last: int, after: int, reverse: bool) -> None:
    """Puts the stops from `first` to `last` behind `after`, and merges those that meet at one site."""
    origin = solution.stops[first].prev
    link(solution, origin, solution.stops[last].next)
    insert_string(solution, first, last, after, reverse)
    merge_with_next(solution, first if reverse else last)
    merge_with_next(solution, origin)
    merge_with_next(solution, after)


@kernel
def or_opt(instance: Instance, solution: Solution, work: Scratch) -> bool:
    """Moves or reverses a few stops, or a whole trip, within their route."""
    for _ in range(TRIES):
        first = pick_pressed_stop(solution, work)
        last = walk(solution, first, int(uniform(work.stream) ** 3 * 12))
        if uniform(work.stream) < 0.2:
            empty = before_trip(solution, solution.stops[first].prev)
            if empty != NONE:
                first, last = solution.stops[empty].next, end_of_trip(solution, empty, 1)
        if instance.vehicles[solution.stops[first].vehicle].locked:
            continue
        reverse = first != last and uniform(work.stream) < 0.5
        after = best_gap(instance, solution, work, first, last, reverse)
        if after != NONE:
            move_string(solution, first, last, after, reverse)
            return True
    return False
