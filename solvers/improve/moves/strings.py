"""Finds and links strings, which are stops in a row, and trips, which are strings from empty to empty."""

from __future__ import annotations

from ...kernels.jit import inlined, kernel
from ..state.editing import link
from ..state.instance import NONE
from ..state.journal import edit_stop
from ..state.solution import Solution


@inlined
def walk(solution: Solution, index: int, steps: int) -> int:
    """So many stops on, but not beyond the last."""
    for _ in range(steps):
        if solution.stops[solution.stops[index].next].next != NONE:
            index = solution.stops[index].next
    return index


@inlined
def before_trip(solution: Solution, index: int) -> int:
    """The last stop, up to this one, that the vehicle leaves empty. NONE if it has had cargo since its start."""
    while index != NONE and solution.stops[index].rides_aboard:
        index = solution.stops[index].prev
    return index


@kernel
def end_of_trip(solution: Solution, index: int, trips: int) -> int:
    """The stop after which the vehicle has been empty so many more times."""
    while trips and solution.stops[solution.stops[index].next].next != NONE:
        index = solution.stops[index].next
        trips -= solution.stops[index].rides_aboard == 0
    return index


@kernel
def insert_string(solution: Solution, first: int, last: int, after: int, reverse: bool) -> None:
    """Links in a string that was cut out, for the vehicle of `after`."""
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
