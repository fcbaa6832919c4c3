"""Draws the stop or the ride that a move starts from."""

from __future__ import annotations

from ...kernels.jit import kernel
from ...kernels.random_numbers import below, uniform
from ..state.instance import NONE
from ..state.scratch import Scratch
from ..state.solution import Solution, is_live

LATE_FOCUS = 0.6
SETTLED_REDRAWS = 4  # in a re-plan, so that moves mostly start from a route that may change
DRAWS_PER_STOP = 0.15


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
def _pick_late_stop(solution: Solution, work: Scratch) -> int:
    """Mostly one that is late, or that holds up one that is."""
    best, most = NONE, 0.0
    for _ in range(1 + below(work.stream, 3 + int(DRAWS_PER_STOP * solution.tally[0].stops_used))):
        index = pick_stop(solution, work, 1)
        pressure = min(solution.stops[index].slope, work.style[0].overrun) * uniform(work.stream)
        if best == NONE or pressure > most:
            best, most = index, pressure
    return best


@kernel
def pick_pressed_stop(solution: Solution, work: Scratch) -> int:
    """Mostly a stop that the finish hangs on. In a large plan those are few, and moves elsewhere gain little."""
    goal, draws, chance = work.goal[0], 1, uniform(work.stream)
    if goal.behind and uniform(work.stream) < LATE_FOCUS:
        return _pick_late_stop(solution, work)
    if chance < goal.focus:
        draws += below(work.stream, 3 + int(DRAWS_PER_STOP * solution.tally[0].stops_used))
    index = pick_stop(solution, work, draws)
    for _ in range(SETTLED_REDRAWS if goal.change_cost > 0 else 0):
        if solution.routes[solution.stops[index].vehicle].change_price > goal.change_cost:
            index = pick_stop(solution, work, 1)
    return index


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
