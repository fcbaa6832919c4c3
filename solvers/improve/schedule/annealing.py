"""The kernels that Python calls: start from a snapshot, and anneal."""

from __future__ import annotations

import math

from ...kernels.jit import entry, inlined, kernel
from ...kernels.random_numbers import uniform
from ..moves.cross_exchange import cross_exchange
from ..moves.fitting import keeps_limits, shed
from ..moves.or_opt import or_opt
from ..moves.recreate import draw_style, recreate, set_prices, want_some_unserved
from ..moves.refuelling import settle
from ..moves.ruin import ruin, want
from ..moves.trading import trade_at_port
from ..moves.unloading import serve_critical_first
from ..state.instance import FIRST_TIER, NONE, OVERRUN, Instance
from ..state.journal import commit, undo
from ..state.retiming import recount, retime
from ..state.scoring import beats, changed_tier, duration_at, energy, is_short, is_sound, sort_by_length
from ..state.scratch import Scratch, weights_of
from ..state.snapshot import Snapshot, pack, unpack
from ..state.solution import COMMITTED, NOW, Solution

AT_PORTS = 0.3  # the share of reorderings that change who loads what
RUIN_AFTER_REORDER = 0.1  # as a swap may pay only once its cargo is shared out anew
LOOK_FOR_MORE = 0.2  # the share of tries at unmet need that run on however long the routes get


@kernel
def _rescale(instance: Instance, solution: Solution, work: Scratch, kept: Snapshot) -> None:
    """Frozen routes get an allowance that makes them look as long as the longest free one."""
    goal, sums = work.goal[0], kept.sums[0]
    goal.served = max(sums.served, goal.least_served)
    if goal.head_weight > 0:
        scale = kept.cascade[goal.frozen] - goal.origin
    elif goal.sum_weight > 0:
        scale = 0.0
        for place in range(goal.frozen, len(kept.cascade)):
            scale += max(kept.cascade[place] - goal.origin, 0.0)
    else:
        scale = goal.travel_weight * sums.travel
        scale += goal.wait_weight * (sums.waited - goal.origin * sums.served) / goal.served
    goal.scale = max(scale, 1e-3 * (kept.cascade[0] - goal.origin), 1e-9)
    set_prices(work)
    goal.energy = energy(instance, solution, work, kept)
    for place in range(len(solution.routes)):
        route = solution.routes[work.by_length[place]]
        allowance = duration_at(solution, work, place) - goal.scale if place < goal.frozen else goal.origin
        route.tail_stale = route.tail_stale or allowance != route.allowance or instance.clocked
        route.allowance = allowance


@entry
def start_from(instance: Instance, solution: Solution, work: Scratch, start: Snapshot, kept: Snapshot) -> bool:
    """Makes `start` both the solution and the best so far. False if it cannot be timed."""
    unpack(instance, solution, start)
    if not retime(instance, solution):
        return False
    sort_by_length(solution, work)
    pack(solution, work, kept)
    work.goal[0].unsound = not is_sound(solution) or math.isinf(kept.cascade[0])
    if work.goal[0].unsound:
        kept.unmet[0] = math.inf
    return True


@inlined
def _reorder(instance: Instance, solution: Solution, work: Scratch) -> bool:
    recount(instance, solution)
    if len(instance.ports) and uniform(work.stream) < AT_PORTS:
        return (
            trade_at_port(instance, solution, work)
            if uniform(work.stream) < 0.75
            else serve_critical_first(solution, work)
        )
    return or_opt(instance, solution, work) if uniform(work.stream) < 0.6 else cross_exchange(instance, solution, work)


@inlined
def try_move(instance: Instance, solution: Solution, work: Scratch, kept: Snapshot, limit: float) -> bool:
    """Changes the solution. True leaves it timed."""
    goal = work.goal[0]
    draw_style(work)
    if not goal.unbuilt and solution.tally[0].stops_used and uniform(work.stream) < weights_of(work).reorder:
        if not _reorder(instance, solution, work):
            return False
        if uniform(work.stream) >= RUIN_AFTER_REORDER:
            return settle(instance, solution, work)
    work.request[0].wants, work.request[0].takes_all = 0, goal.unbuilt > 0
    if goal.unbuilt:
        goal.unbuilt -= 1
        demand = work.queue[goal.unbuilt]
        want(work, instance.demands[demand, 0], instance.demands[demand, 1])
        work.style[0].noise, work.style[0].portion, limit = 0.0, 1.0, math.inf
    else:
        near = NONE
        if is_short(solution, work, NOW) and uniform(work.stream) < goal.search_for_more:
            near, work.request[0].takes_all = want_some_unserved(instance, solution, work), True
            limit = math.inf if instance.limited or uniform(work.stream) < LOOK_FOR_MORE else limit
        ruin(instance, solution, work, near if instance.limited and uniform(work.stream) < 0.5 else NONE)
    return recreate(instance, solution, work, kept, limit)


@inlined
def _is_acceptable(instance: Instance, solution: Solution, work: Scratch, kept: Snapshot, limit: float) -> bool:
    """Less unmet need is always welcome, and more only by the chance that its own temperature gives."""
    goal = work.goal[0]
    if not keeps_limits(solution, work) or solution.tally[0].overloads:
        return False
    tier = changed_tier(solution, work)
    if tier == NONE:
        reached = energy(instance, solution, work, kept)
        return reached <= limit and reached < math.inf
    more = solution.unmet[NOW, tier] - solution.unmet[COMMITTED, tier]
    allowed = -goal.unmet_temperature * work.usual_need[tier] * math.log(uniform(work.stream))
    if more > (allowed if tier >= FIRST_TIER else 0.0):
        return False
    sort_by_length(solution, work)
    return duration_at(solution, work, 0) < math.inf


@kernel
def _adopt(instance: Instance, solution: Solution, work: Scratch, kept: Snapshot) -> None:
    goal, sums = work.goal[0], solution.tally[0]
    commit(solution)
    goal.energy = energy(instance, solution, work, kept)
    goal.behind = sums.overrun > OVERRUN or (goal.late_cost == 0 and sums.lateness > OVERRUN)
    if beats(instance, solution, work, kept):
        pack(solution, work, kept)
        _rescale(instance, solution, work, kept)


@entry
def anneal(instance: Instance, solution: Solution, work: Scratch, kept: Snapshot, moves: int) -> None:
    """Makes so many moves at the goal's temperature, and keeps the best plan that it meets.

    The goal's weights may have changed since the last call. The solution is left timed.
    """
    goal = work.goal[0]
    retime(instance, solution)
    _rescale(instance, solution, work, kept)
    if goal.unsound:
        draw_style(work)
        goal.unsound = not shed(instance, solution, work)
        if goal.unsound:
            return
        _adopt(instance, solution, work, kept)
    for _ in range(moves):
        if work.halt[0]:
            break
        limit = goal.energy - goal.temperature * math.log(uniform(work.stream))
        if try_move(instance, solution, work, kept, limit) and _is_acceptable(instance, solution, work, kept, limit):
            _adopt(instance, solution, work, kept)
        else:
            undo(solution)
        goal.moves += 1
    retime(instance, solution)
