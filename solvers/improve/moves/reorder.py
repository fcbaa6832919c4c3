"""Moves that keep every shipment and change only who makes its stops, and in what order."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import below, uniform
from ..state.editing import hook_unload, link, merge_with_next, unhook_unload
from ..state.instance import NONE, Instance, drive
from ..state.journal import edit_stop
from ..state.scratch import Scratch
from ..state.solution import Solution, end_of
from .ruin import pick_pressed_stop, pick_stop

TRIES = 6


@inlined
def _walk(solution: Solution, index: int, steps: int) -> int:
    """So many stops on, but not beyond the last."""
    for _ in range(steps):
        if solution.stops[solution.stops[index].next].next != NONE:
            index = solution.stops[index].next
    return index


@inlined
def _hop(instance: Instance, solution: Solution, vehicle: int, origin: int, destination: int) -> float:
    return drive(
        instance, instance.vehicles[vehicle].type, solution.stops[origin].site, solution.stops[destination].site
    )


@kernel
def _allowed_ranks(solution: Solution, first: int, last: int) -> tuple[int, int, bool]:
    """The ranks of the last stop that a run must follow and the first that it must precede; and if it may turn."""
    low, high = solution.stops[first].rank, solution.stops[last].rank
    after, before, reversible = 0, solution.stops[end_of(solution, solution.stops[first].vehicle)].rank, True
    index = first
    for _ in range(high - low + 1):
        stop = solution.stops[index]
        ride = stop.unloads
        while ride != NONE:
            rank = solution.stops[solution.rides[ride].load].rank
            after = max(after, rank) if rank < low else after
            reversible = reversible and rank < low
            ride = solution.rides[ride].next_unload
        ride = stop.loads
        while ride != NONE:
            rank = solution.stops[solution.rides[ride].unload].rank
            before = min(before, rank) if rank > high else before
            ride = solution.rides[ride].next_load
        index = stop.next
    return after, before, reversible


@kernel
def _insert_run(solution: Solution, first: int, last: int, after: int, reverse: bool) -> None:
    """Links in a run that was cut out, for the vehicle of `after`."""
    following, index = solution.stops[after].next, last if reverse else first
    while True:
        stop = edit_stop(solution, index)
        successor = stop.prev if reverse else stop.next
        stop.vehicle = solution.stops[after].vehicle
        link(solution, after, index)
        after = index
        if index == (first if reverse else last):
            break
        index = successor
    link(solution, after, following)


@kernel
def _best_gap(instance: Instance, solution: Solution, work: Scratch, first: int, last: int, reverse: bool) -> int:
    """The stop after which the run adds least driving, give or take a good deal; NONE if it cannot go elsewhere."""
    after, before, reversible = _allowed_ranks(solution, first, last)
    if reverse and not reversible:
        return NONE
    vehicle, origin = solution.stops[first].vehicle, solution.stops[first].prev
    head, foot = (last, first) if reverse else (first, last)
    blur = 2 * solution.routes[vehicle].duration / solution.stops[end_of(solution, vehicle)].rank * uniform(work.stream)
    best, least, index = NONE, 0.0, vehicle
    while solution.stops[index].rank < before:
        following = solution.stops[last if index == origin else index].next
        if solution.stops[index].rank >= after and (reverse or index != origin):
            cost = _hop(instance, solution, vehicle, index, head) + _hop(instance, solution, vehicle, foot, following)
            cost += blur * uniform(work.stream) - _hop(instance, solution, vehicle, index, following)
            if best == NONE or cost < least:
                best, least = index, cost
        index = following
    return best


@kernel
def _end_of_trip(solution: Solution, index: int, trips: int) -> int:
    """The stop after which the vehicle has been empty so many more times."""
    while trips and solution.stops[solution.stops[index].next].next != NONE:
        index = solution.stops[index].next
        trips -= solution.stops[index].rides_aboard == 0
    return index


@inlined
def _before_trip(solution: Solution, index: int) -> int:
    while solution.stops[index].rides_aboard:
        index = solution.stops[index].prev
    return index


@kernel
def or_opt(instance: Instance, solution: Solution, work: Scratch) -> bool:
    """Moves or reverses a few stops, or a whole trip, within their route."""
    for _ in range(TRIES):
        first = pick_pressed_stop(solution, work)
        last = _walk(solution, first, int(uniform(work.stream) ** 3 * 12))
        if uniform(work.stream) < 0.2:
            empty = _before_trip(solution, solution.stops[first].prev)
            first, last = solution.stops[empty].next, _end_of_trip(solution, empty, 1)
        reverse = first != last and uniform(work.stream) < 0.5
        after = _best_gap(instance, solution, work, first, last, reverse)
        if after != NONE:
            origin = solution.stops[first].prev
            link(solution, origin, solution.stops[last].next)
            _insert_run(solution, first, last, after, reverse)
            merge_with_next(solution, first if reverse else last)
            merge_with_next(solution, origin)
            merge_with_next(solution, after)
            return True
    return False


@kernel
def _can_take(instance: Instance, solution: Solution, vehicle: int, before: int, last: int) -> bool:
    """Whether a vehicle could make the stops after `before`, up to `last`."""
    traits, index = instance.vehicles[vehicle], before
    while index != last:
        index = solution.stops[index].next
        stop = solution.stops[index]
        if not instance.may_stop[vehicle, stop.site]:
            return False
        ride = stop.loads
        while ride != NONE:
            if instance.handling[traits.type, solution.rides[ride].cargo] < 0:
                return False
            ride = solution.rides[ride].next_load
    return True


@kernel
def _exchange(solution: Solution, mine: int, my_last: int, theirs: int, their_last: int) -> None:
    """Swaps the stops after `mine` up to `my_last` with those after `theirs`, which may be none."""
    my_first, their_first = solution.stops[mine].next, solution.stops[theirs].next
    link(solution, mine, solution.stops[my_last].next)
    if their_last != theirs:
        link(solution, theirs, solution.stops[their_last].next)
        _insert_run(solution, their_first, their_last, mine, False)
    _insert_run(solution, my_first, my_last, theirs, False)
    merge_with_next(solution, my_last)
    merge_with_next(solution, their_last)
    merge_with_next(solution, mine)
    merge_with_next(solution, theirs)


@kernel
def cross_exchange(instance: Instance, solution: Solution, work: Scratch) -> bool:
    """Two vehicles swap stretches that start and end empty, up to their whole routes."""
    stream = work.stream
    for _ in range(3 * TRIES):
        index = pick_pressed_stop(solution, work)
        me, other = solution.stops[index].vehicle, below(stream, len(solution.routes))
        if me == other or not instance.may_stop[other, solution.stops[index].site]:
            continue
        mine = _before_trip(solution, solution.stops[index].prev)
        length = solution.stops[end_of(solution, other)].rank
        theirs = _before_trip(solution, _walk(solution, other, below(stream, length)))
        my_trips, their_trips = 1 + below(stream, 2), below(stream, 3)
        way = uniform(stream)
        if way < 0.5:
            my_trips = their_trips = len(solution.stops)
        if way < 0.25:
            mine, theirs = me, other
        my_last, their_last = _end_of_trip(solution, mine, my_trips), _end_of_trip(solution, theirs, their_trips)
        if _can_take(instance, solution, other, mine, my_last) and _can_take(
            instance, solution, me, theirs, their_last
        ):
            _exchange(solution, mine, my_last, theirs, their_last)
            return True
    return False


@kernel
def serve_critical_first(solution: Solution, work: Scratch) -> bool:
    """At a port, unloads first what the loader with the most work ahead is waiting for."""
    for _ in range(3 * TRIES):
        index = pick_stop(solution, work, 1)
        stop = solution.stops[index]
        if not stop.feeds:
            continue
        chosen, most, ride = NONE, 0.0, stop.unloads
        while ride != NONE:
            onward = solution.stops[solution.rides[solution.rides[ride].after].load].onward * (
                1 + 0.3 * uniform(work.stream)
            )
            if solution.rides[ride].ready_from > 0 and onward > most:
                chosen, most = ride, onward
            ride = solution.rides[ride].next_unload
        if chosen != NONE:
            unhook_unload(solution, chosen)
            hook_unload(solution, chosen, index, True)
            return True
    return False
