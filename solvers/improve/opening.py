"""The plan that the annealing starts from: PSR-GIP's, unless more need can be served than that serves."""

from __future__ import annotations

import math

import numpy as np

from ...core.plan import Plan
from ...core.problem import Problem
from ...core.supply import Supply
from ..run import Run
from .annealing import keep, serve
from .climber import Climber
from .snapshot import Snapshot, copy_of
from .translate import to_snapshot
from .world import grains_per_unit


def opening(run: Run, supply: Supply, climber: Climber, first: Plan | None) -> Snapshot:
    problem = run.problem
    empty = to_snapshot(problem, ())
    if first is None or not climber.begin(to_snapshot(problem, first.routes)) or _is_flawed(problem, climber):
        climber.begin(empty)
    start = climber.best
    if start.unmet[0] <= climber.goal.unmet_tolerance or run.over:
        return start
    [allotted] = run.in_threads([lambda: _allotted(problem, supply, climber, start)], lambda: None)
    return allotted if allotted.unmet[0] < start.unmet[0] - climber.goal.unmet_tolerance else start


def _is_flawed(problem: Problem, climber: Climber) -> bool:
    """Rounding continuous quantities to grains may leave a node a hair short or over, or overdraw a store."""
    left, amount = np.asarray(climber.draft.left), np.asarray(climber.world.amount)
    hair = 1e-6 * grains_per_unit(problem)
    short = (left > 0) & (left < hair) & (left < amount) & problem.is_node[:, None]
    return bool((left < 0).any() or short.any())


def _allotted(problem: Problem, supply: Supply, climber: Climber, start: Snapshot) -> Snapshot:
    from .allocation import allocate  # SciPy's optimisers take a while to import, and few runs need them

    world = climber.world
    lines = allocate(problem, supply, np.asarray(world.amount))
    served = sum(problem.priority[line.node] * line.quantity for line in lines)
    climber.begin(to_snapshot(problem, ()))
    if climber.best.unmet[0] - served >= start.unmet[0] - climber.goal.unmet_tolerance:
        return start
    climber.goal.frozen, climber.goal.head_weight = 0, 1.0
    climber.goal.scale = max(start.cascade[0], _typical_trip(problem))
    trips = sum(math.ceil(line.quantity / world.cargo[line.cargo].largest_load) for line in lines)
    climber.reserve(2 * (trips + len(lines)))
    while True:
        scale = climber.goal.scale
        climber.begin(to_snapshot(problem, ()))
        climber.goal.scale = scale
        failed: set[int] = set()
        for line in lines:
            if line.node not in failed and not serve(world, climber.draft, climber.work, climber.kept, *line):
                failed.add(line.node)
        if not climber.draft.tally[0].cramped:
            return copy_of(climber.kept) if keep(world, climber.draft, climber.work, climber.kept) else start


def _typical_trip(problem: Problem) -> float:
    times = np.concatenate([problem.travel[vehicle.type, vehicle.depot] for vehicle in problem.vehicles])
    return float(times[np.isfinite(times)].mean()) or 1.0
