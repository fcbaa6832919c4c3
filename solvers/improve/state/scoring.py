"""The energy that the annealing lowers, and the true ranking by which the best plan is kept."""

from __future__ import annotations

import math

from ...kernels.jit import Array, inlined, kernel
from ...kernels.ranking import TIE, compare_figures, sign_of
from .instance import NONE, OVERRUN, Instance
from .scratch import Scratch
from .snapshot import STOPS, Snapshot
from .solution import COMMITTED, NOW, Solution

FIGURES = ("lateness", "makespan", "total", "travel", "soonest", "balanced")  # as `_gaps` gives them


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


@inlined
def is_short(solution: Solution, work: Scratch, when: int) -> bool:
    """Whether any need is unmet, NOW or as COMMITTED."""
    short = False
    for tier in range(solution.unmet.shape[1]):
        short = short or solution.unmet[when, tier] > work.goal[0].unmet_tolerance
    return short


@inlined
def changed_tier(solution: Solution, work: Scratch) -> int:
    """The first whose unmet need the move has changed, or NONE. It clears those before of rounding, which adds up."""
    for tier in range(solution.unmet.shape[1]):
        if abs(solution.unmet[NOW, tier] - solution.unmet[COMMITTED, tier]) > work.goal[0].unmet_tolerance:
            return tier
        solution.unmet[NOW, tier] = solution.unmet[COMMITTED, tier]
    return NONE


@inlined
def _compare_unmet(solution: Solution, work: Scratch, unmet: Array) -> int:
    for tier in range(len(unmet)):
        gap = solution.unmet[NOW, tier] - unmet[tier]
        if abs(gap) > work.goal[0].unmet_tolerance:
            return -1 if gap < 0 else 1
    return 0


@inlined
def is_sound(solution: Solution) -> bool:
    """Of a timed solution: it keeps all hours, fuel and loads."""
    sums = solution.tally[0]
    return sums.overrun <= OVERRUN and sums.dry <= OVERRUN and not sums.overloads


@inlined
def _compare_head(solution: Solution, work: Scratch, kept: Snapshot, count: int) -> int:
    for place in range(count):
        sign = sign_of(duration_at(solution, work, place) - kept.cascade[place])
        if sign:
            return sign
    return 0


@kernel
def _gaps(
    instance: Instance, solution: Solution, work: Scratch, kept: Snapshot, served: float
) -> tuple[float, float, float, float, float, float]:
    """Each of FIGURES less the kept plan's. The objective's first figure bears the cost of a re-plan's changes."""
    goal, sums, old = work.goal[0], solution.tally[0], kept.sums[0]
    makespan, total = duration_at(solution, work, 0) - kept.cascade[0], 0.0
    if not instance.clocked:
        for place in range(len(work.by_length)):
            total += duration_at(solution, work, place) - kept.cascade[place]
        return 0.0, makespan, total, 0.0, 0.0, 0.0
    lateness = sums.lateness - old.lateness
    changes = goal.change_cost * (sums.changes - old.changes) + goal.reload_cost * (sums.reloads - old.reloads)
    soonest = sums.waited / max(served, 1e-300) - old.waited / max(old.served, 1e-300) + goal.late_cost * lateness
    return (
        lateness, makespan + changes, sums.counted - old.counted + (0.0 if goal.ranks_makespan else changes),
        sums.travel - old.travel + changes, soonest + changes,
        soonest + makespan + sums.last_safe - old.last_safe + changes,
    )


@kernel
def energy(instance: Instance, solution: Solution, work: Scratch, kept: Snapshot) -> float:
    """Of a timed solution: infinite if what is held got worse. The norm rewards what the head does not show."""
    goal = work.goal[0]
    sort_by_length(solution, work)
    if _compare_head(solution, work, kept, goal.frozen) > 0:
        return math.inf
    total = fourths = 0.0
    per_time = 1 / goal.scale
    for place in range(goal.frozen, len(work.by_length)):
        route = solution.routes[work.by_length[place]]
        share = max(route.duration - goal.origin, 0.0) * per_time
        total += route.counted
        fourths += share * share * share * share
    head = max(duration_at(solution, work, goal.frozen) - goal.origin, 0.0)
    minutes = goal.head_weight * head + goal.sum_weight * total
    if instance.clocked:
        sums = solution.tally[0]
        if goal.held != NONE and _gaps(instance, solution, work, kept, kept.sums[0].served)[goal.held] > TIE:
            return math.inf
        minutes += goal.travel_weight * sums.travel + goal.call_weight * sums.stops_used + sums.change_price
        minutes += goal.wait_weight * (sums.waited - goal.origin * sums.served) / goal.served
        minutes += goal.safe_weight * max(sums.last_safe - goal.origin, 0.0)
        minutes += goal.late_weight * sums.lateness + goal.overrun_weight * sums.overrun
    return minutes * per_time + goal.norm_weight * math.sqrt(math.sqrt(fourths))


@kernel
def beats(instance: Instance, solution: Solution, work: Scratch, kept: Snapshot) -> bool:
    """Call `energy` first. Of two plans that tie, the one with fewer stops is the better."""
    if not is_sound(solution):
        return False
    sign = _compare_unmet(solution, work, kept.unmet)
    if not sign:
        sign = compare_figures(work.goal[0].order, _gaps(instance, solution, work, kept, solution.tally[0].served))
    if not sign:
        sign = _compare_head(solution, work, kept, len(work.by_length))
    return sign < 0 or (not sign and solution.tally[0].stops_used < kept.counts[STOPS])
