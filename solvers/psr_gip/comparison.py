"""Which of two clusters is better, by their route durations."""

from __future__ import annotations

import math

from ..kernels.jit import Array, inlined, kernel
from .settings import CASCADE, MAKESPAN, TOTAL

SAME = 1e-7


@kernel
def compare(objective: int, first: Array, second: Array, differing: Array) -> int:
    """Negative if the first is better, and 0 for a tie. Ties of the other objectives go to the cascade."""
    count, excess, first_head, second_head = 0, 0.0, 0.0, 0.0
    for vehicle in range(len(first)):
        mine, theirs = first[vehicle], second[vehicle]
        first_head, second_head = max(first_head, mine), max(second_head, theirs)
        if mine != theirs:  # what both have in common cannot decide a cascade
            differing[0, count], differing[1, count] = mine, theirs
            excess += mine - theirs
            count += 1
    if objective == MAKESPAN and abs(first_head - second_head) > SAME:
        return -1 if first_head < second_head else 1
    if objective != CASCADE and abs(excess) > SAME:
        return -1 if excess < 0 else 1
    for remaining in range(count, 0, -1):
        gap = _pop_longest(differing, 0, remaining) - _pop_longest(differing, 1, remaining)
        if abs(gap) > SAME:
            return -1 if gap < 0 else 1
    return 0


@inlined
def _pop_longest(differing: Array, side: int, count: int) -> float:
    longest = 0
    for place in range(1, count):
        if differing[side, place] > differing[side, longest]:
            longest = place
    duration = differing[side, longest]
    differing[side, longest] = differing[side, count - 1]
    return duration


@kernel
def cutoff(objective: int, durations: Array) -> float:
    """A cluster with a longer route than this is worse than one with these durations."""
    if objective == TOTAL:
        return math.inf
    longest = 0.0
    for vehicle in range(len(durations)):
        longest = max(longest, durations[vehicle])
    return longest + SAME
