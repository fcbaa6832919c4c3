"""The kernels that Python calls: start from a snapshot, and anneal."""

from __future__ import annotations

import math

from ...kernels.jit import entry, inlined, kernel
from ...kernels.random_numbers import uniform
from ..moves.cross_exchange import cross_exchange
from ..moves.or_opt import or_opt
from ..moves.recreate import draw_style, recreate, want_some_unserved
from ..moves.ruin import ruin, want
from ..moves.trading import trade_at_port
from ..moves.unloading import serve_critical_first
from ..state.instance import Instance
from ..state.journal import commit, undo
from ..state.retiming import recount, retime
from ..state.scoring import beats, duration_at, energy, sort_by_length
from ..state.scratch import Scratch, weights_of
from ..state.snapshot import Snapshot, pack, unpack
from ..state.solution import Solution

AT_PORTS = 0.3  # the share of reorderings that change who loads what
RUIN_AFTER_REORDER = 0.1  # as a swap may pay only once its cargo is shared out anew
LOOK_FOR_MORE = 0.2  # the share of tries at unmet need that run on however long the routes get


@kernel
def _rescale(solution: Solution, work: Scratch, kept: Snapshot) -> None:
    """Frozen routes get an allowance that makes them look as long as the longest free one."""
    goal = work.goal[0]
    scale = kept.cascade[goal.frozen]
    if goal.head_weight == 0:
        for place in range(goal.frozen + 1, len(kept.cascade)):
            scale += kept.cascade[place]
    goal.scale = max(scale, 1e-3 * kept.cascade[0], 1e-9)
    goal.energy = energy(solution, work, kept)
    for place in range(len(solution.routes)):
        route = solution.routes[work.by_length[place]]
        allowance = duration_at(solution, work, place) - goal.scale if place < goal.frozen else 0.0
        route.tail_stale = route.tail_stale or allowance != route.allowance
        route.allowance = allowance


@entry
def start_from(instance: Instance, solution: Solution, work: Scratch, start: Snapshot, kept: Snapshot) -> bool:
    """Makes `start` both the solution and the best so far. False if it cannot be timed."""
    unpack(instance, solution, start)
    if not retime(instance, solution):
        return False
    sort_by_length(solution, work)
    pack(solution, work, kept)
    _rescale(solution, work, kept)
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
    if not goal.unbuilt and solution.tally[0].stops_used and uniform(work.stream) < weights_of(work).reorder:
        if not _reorder(instance, solution, work):
            return False
        if uniform(work.stream) >= RUIN_AFTER_REORDER:
            return retime(instance, solution)
    work.request[0].wants = 0
    draw_style(work)
    if goal.unbuilt:
        goal.unbuilt -= 1
        demand = work.queue[goal.unbuilt]
        want(work, instance.demands[demand, 0], instance.demands[demand, 1])
        work.style[0].noise, work.style[0].portion, limit = 0.0, 1.0, math.inf
    else:
        if solution.tally[0].unmet > goal.unmet_tolerance and uniform(work.stream) < 0.5:
            want_some_unserved(instance, solution, work)
            limit = math.inf if uniform(work.stream) < LOOK_FOR_MORE else limit
        ruin(instance, solution, work)
    return recreate(instance, solution, work, kept, limit)


@inlined
def _accept(solution: Solution, work: Scratch, kept: Snapshot, limit: float) -> bool:
    goal, tally = work.goal[0], solution.tally[0]
    more_unmet = tally.unmet - solution.tally[1].unmet
    if more_unmet > goal.unmet_tolerance:
        return False
    reached = energy(solution, work, kept)
    if more_unmet >= -goal.unmet_tolerance:
        tally.unmet = solution.tally[1].unmet  # or rounding would add up
        if not reached <= limit or math.isinf(reached):
            return False
    elif math.isinf(duration_at(solution, work, 0)):
        return False
    goal.energy = reached
    if beats(solution, work, kept):
        pack(solution, work, kept)
        _rescale(solution, work, kept)
    return True


@entry
def anneal(instance: Instance, solution: Solution, work: Scratch, kept: Snapshot, moves: int) -> None:
    """Makes so many moves at the goal's temperature, and keeps the best plan that it meets."""
    goal = work.goal[0]
    for _ in range(moves):
        if work.halt[0]:
            return
        limit = goal.energy - goal.temperature * math.log(uniform(work.stream))
        if try_move(instance, solution, work, kept, limit) and _accept(solution, work, kept, limit):
            commit(solution)
        else:
            undo(solution)
        goal.moves += 1
