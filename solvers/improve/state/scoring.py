"""The energy that the annealing lowers, and the true ranking by which the best plan is kept."""

from __future__ import annotations

import math

from ...kernels.jit import inlined, kernel
from ...kernels.ranking import compare_figures, sign_of
from .scratch import Scratch
from .snapshot import Snapshot
from .solution import Solution


@inlined
def duration_at(solution: Solution, work: Scratch, place: int) -> float:
    return solution.routes[work.by_length[place]].duration


@inlined
def sort_by_length(solution: Solution, work: Scratch) -> None:
    order = work.by_length  # nearly sorted already
    for place in range(1, len(order)):
        vehicle, slot = order[place], place
        while slot and duration_at(solution, work, slot - 1) < solution.routes[vehicle].duration:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = vehicle


@kernel
def _compare_head(solution: Solution, work: Scratch, kept: Snapshot, count: int) -> int:
    for place in range(count):
        sign = sign_of(duration_at(solution, work, place) - kept.cascade[place])
        if sign:
            return sign
    return 0


@kernel
def energy(solution: Solution, work: Scratch, kept: Snapshot) -> float:
    """Of a timed solution: infinite if a frozen route got longer. The norm rewards what the head does not show."""
    goal = work.goal[0]
    sort_by_length(solution, work)
    if _compare_head(solution, work, kept, goal.frozen) > 0:
        return math.inf
    total = fourths = 0.0
    for place in range(goal.frozen, len(work.by_length)):
        share = duration_at(solution, work, place) / goal.scale
        total += share
        fourths += share * share * share * share
    head = duration_at(solution, work, goal.frozen) / goal.scale
    return goal.head_weight * head + goal.norm_weight * math.sqrt(math.sqrt(fourths)) + goal.sum_weight * total


@kernel
def beats(solution: Solution, work: Scratch, kept: Snapshot) -> bool:
    """Call `energy` first."""
    goal, unmet, total = work.goal[0], solution.tally[0].unmet - kept.unmet[0], 0.0
    for place in range(len(work.by_length)):
        total += duration_at(solution, work, place) - kept.cascade[place]
    makespan = duration_at(solution, work, 0) - kept.cascade[0]
    sign = compare_figures(goal.order, (unmet if abs(unmet) > goal.unmet_tolerance else 0.0, makespan, total))
    return (sign or _compare_head(solution, work, kept, len(work.by_length))) < 0
