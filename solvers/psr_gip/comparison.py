"""Which of two clusters is better, by their route durations."""

from __future__ import annotations

import math

from ..kernels.jit import Array, inlined, kernel
from ..kernels.ranking import TIE, TOTAL, compare_figures, leads_with, sign_of


@kernel
def compare(objective: int, first: Array, second: Array, differing: Array) -> int:
    """Negative if the first is better, and 0 for a tie. Both serve the same need."""
    count, excess, first_head, second_head = 0, 0.0, 0.0, 0.0
    for vehicle in range(len(first)):
        mine, theirs = first[vehicle], second[vehicle]
        first_head, second_head = max(first_head, mine), max(second_head, theirs)
        if mine != theirs:  # what both have in common cannot decide a cascade
            differing[0, count], differing[1, count] = mine, theirs
            excess += mine - theirs
            count += 1
    sign = compare_figures(objective, (0.0, first_head - second_head, excess))
    while count and not sign:
        sign = sign_of(_pop_longest(differing, 0, count) - _pop_longest(differing, 1, count))
        count -= 1
    return sign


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
    if leads_with(objective, TOTAL):
        return math.inf
    longest = 0.0
    for vehicle in range(len(durations)):
        longest = max(longest, durations[vehicle])
    return longest + TIE
