"""Draws the stop or the ride that a move starts from."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from ...kernels.random_numbers import below, uniform
from ..state.instance import NONE
from ..state.scratch import Scratch
from ..state.solution import Solution

FOCUS = 0.9
DRAWS_PER_STOP = 0.15


@inlined
def is_live(solution: Solution, index: int) -> bool:
    """It is in a route, and is neither its start nor its end."""
    return index >= 2 * len(solution.routes) and solution.stops[index].vehicle != NONE


@kernel
def pick_stop(solution: Solution, work: Scratch, draws: int) -> int:
    """Of so many stops drawn at random, the one on the longest chain of work. The solution must have a stop."""
    first, best, longest = 2 * len(solution.routes), NONE, 0.0
    while draws:
        index = first + below(work.stream, solution.tally[0].stop_top - first)
        stop = solution.stops[index]
        if stop.vehicle != NONE:
            draws -= 1
            if best == NONE or stop.begins + stop.tail > longest:
                best, longest = index, stop.begins + stop.tail
    return best


@kernel
def pick_pressed_stop(solution: Solution, work: Scratch) -> int:
    """Mostly a stop that the finish hangs on. In a large plan those are few, and moves elsewhere gain little."""
    draws = 1
    if work.goal[0].head_weight > 0 and uniform(work.stream) < FOCUS:
        draws += below(work.stream, 3 + int(DRAWS_PER_STOP * solution.tally[0].stops_used))
    return pick_stop(solution, work, draws)


@kernel
def pick_stop_at(solution: Solution, work: Scratch, site: int) -> int:
    """Any one of the stops at a site, or NONE."""
    index = solution.visit[site]
    if is_live(solution, index) and solution.stops[index].site == site and uniform(work.stream) < 0.7:
        return index
    first = 2 * len(solution.routes)
    count = solution.tally[0].stop_top - first
    offset = below(work.stream, count)
    for step in range(count):
        index = first + (offset + step if offset + step < count else offset + step - count)
        if solution.stops[index].site == site and solution.stops[index].vehicle != NONE:
            return index
    return NONE


@kernel
def pick_ride(solution: Solution, work: Scratch, index: int) -> int:
    """Any one of the rides that start or end at a stop."""
    stop, chosen, seen = solution.stops[index], NONE, 0
    for side in range(2):
        ride = stop.unloads if side else stop.loads
        while ride != NONE:
            seen += 1
            if not below(work.stream, seen):
                chosen = ride
            ride = solution.rides[ride].next_unload if side else solution.rides[ride].next_load
    return chosen
