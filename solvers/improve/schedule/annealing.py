"""The kernels that Python calls: start from a snapshot, and anneal."""

from __future__ import annotations

import math

from ...kernels.jit import entry, inlined, kernel
from ...kernels.random_numbers import uniform
from ..moves.recreate import draw_style, recreate, want_some_unserved
from ..moves.reorder import serve_critical_first, shift_run, swap_trips
from ..moves.ruin import ruin
from ..moves.trading import trade_at_port
from ..state.instance import World
from ..state.journal import commit, undo
from ..state.retiming import recount, retime
from ..state.scoring import beats, duration_at, energy, sort_by_length
from ..state.snapshot import Snapshot, pack, unpack
from ..state.solution import Draft
from ..state.workspace import Workbench, habits_of

AT_PORTS = 0.3  # the share of reorderings that change who loads what
RUIN_AFTER_REORDER = 0.1  # as a swap may pay only once its cargo is shared out anew
LOOK_FOR_MORE = 0.2  # the share of tries at unmet need that run on however long the routes get


@kernel
def _rescale(draft: Draft, work: Workbench, kept: Snapshot) -> None:
    """Frozen routes get an allowance that makes them look as long as the longest free one."""
    goal = work.goal[0]
    scale = kept.cascade[goal.frozen]
    if goal.head_weight == 0:
        for place in range(goal.frozen + 1, len(kept.cascade)):
            scale += kept.cascade[place]
    goal.scale = max(scale, 1e-3 * kept.cascade[0], 1e-9)
    goal.energy = energy(draft, work, kept)
    for place in range(len(draft.routes)):
        route = draft.routes[work.by_length[place]]
        allowance = duration_at(draft, work, place) - goal.scale if place < goal.frozen else 0.0
        route.tail_stale = route.tail_stale or allowance != route.allowance
        route.allowance = allowance


@entry
def start_from(world: World, draft: Draft, work: Workbench, start: Snapshot, kept: Snapshot) -> bool:
    """Makes `start` both the draft and the best so far. False if it cannot be timed."""
    unpack(world, draft, start)
    if not retime(world, draft):
        return False
    sort_by_length(draft, work)
    pack(draft, work, kept)
    _rescale(draft, work, kept)
    return True


@inlined
def _reorder(world: World, draft: Draft, work: Workbench) -> bool:
    recount(world, draft)
    if len(world.ports) and uniform(work.stream) < AT_PORTS:
        return trade_at_port(world, draft, work) if uniform(work.stream) < 0.75 else serve_critical_first(draft, work)
    return shift_run(world, draft, work) if uniform(work.stream) < 0.6 else swap_trips(world, draft, work)


@inlined
def _attempt(world: World, draft: Draft, work: Workbench, kept: Snapshot, limit: float) -> bool:
    """Changes the draft. True leaves it timed."""
    if draft.tally[0].stops_used and uniform(work.stream) < habits_of(work).reorder:
        if not _reorder(world, draft, work):
            return False
        if uniform(work.stream) >= RUIN_AFTER_REORDER:
            return retime(world, draft)
    work.request[0].wants = 0
    draw_style(work)
    if draft.tally[0].unmet > work.goal[0].unmet_tolerance and uniform(work.stream) < 0.5:
        want_some_unserved(world, draft, work)
        limit = math.inf if uniform(work.stream) < LOOK_FOR_MORE else limit
    ruin(world, draft, work)
    return recreate(world, draft, work, kept, limit)


@inlined
def _accept(draft: Draft, work: Workbench, kept: Snapshot, limit: float) -> bool:
    goal, tally = work.goal[0], draft.tally[0]
    more_unmet = tally.unmet - draft.tally[1].unmet
    if more_unmet > goal.unmet_tolerance:
        return False
    reached = energy(draft, work, kept)
    if more_unmet >= -goal.unmet_tolerance:
        tally.unmet = draft.tally[1].unmet  # or rounding would add up
        if not reached <= limit or math.isinf(reached):
            return False
    elif math.isinf(duration_at(draft, work, 0)):
        return False
    goal.energy = reached
    if beats(draft, work, kept):
        pack(draft, work, kept)
        _rescale(draft, work, kept)
    return True


@entry
def anneal(world: World, draft: Draft, work: Workbench, kept: Snapshot, moves: int) -> None:
    """Makes so many moves at the goal's temperature, and keeps the best plan that it meets."""
    goal = work.goal[0]
    for _ in range(moves):
        if work.halt[0]:
            return
        limit = goal.energy - goal.temperature * math.log(uniform(work.stream))
        if _attempt(world, draft, work, kept, limit) and _accept(draft, work, kept, limit):
            commit(draft)
        else:
            undo(draft)
        goal.moves += 1
