"""A time that no plan can beat, so that a planner knows how much a longer search could still gain."""

from __future__ import annotations

import numpy as np

from ...model.objective import margin
from ...model.plan import TOLERANCE, Plan
from ...model.problem import Kind, Problem
from ..supply import Supply
from .chains import chain_bound, least_served
from .ground import Ground
from .under_way import under_way_bound
from .workload import workload_bound

__all__ = ["lower_bound"]


def lower_bound(problem: Problem, plan: Plan, supply: Supply | None = None) -> float:
    """On the makespan of any plan that serves as much as this one, though perhaps at other nodes.

    As much means for each cargo priority, weighted by the nodes' priorities, and with no more stranded.
    """
    if not plan.cascade:
        return 0.0
    supply, slack = supply or Supply(problem), _slack(problem, plan)
    may_stop = _may_stop(supply, slack)
    grounds = [Ground(supply, crew, may_stop) for crew in range(len(supply.leaders))]
    grounds = [ground for ground in grounds if len(ground.sites)]
    bound = max(
        chain_bound(problem, grounds, slack), workload_bound(problem, grounds, slack, plan.makespan),
        under_way_bound(problem, grounds, any(lack.is_stranded for lack in plan.unserved)),
    )
    return plan.makespan if abs(bound - plan.makespan) < margin(plan.makespan) else bound


def _may_stop(supply: Supply, slack: np.ndarray) -> np.ndarray:
    """[vehicle, site]. A simultaneous node that must get all that it needs is only for those that can bring it."""
    problem, allowed = supply.problem, supply.may_stop.copy()
    whole = (problem.need - least_served(problem, slack) < 10 * TOLERANCE).all(axis=1)
    for site in np.flatnonzero(whole & (problem.kind == Kind.SIMULTANEOUS_NODE)).tolist():
        allowed[:, site] &= supply.servers(site)
    return allowed


def _slack(problem: Problem, plan: Plan) -> np.ndarray:
    """[tier]: the need that may go unmet, weighted by its nodes' priorities."""
    highest = problem.priority[problem.need.any(axis=1)].max(initial=0.0)
    slack = np.full(1 + problem.tier.max(initial=0), (TOLERANCE if problem.rules.continuous else 1e-9) * highest)
    for lack in plan.unserved:
        cargo = problem.cargo_index[lack.cargo]
        if not lack.is_stranded:
            slack[problem.tier[cargo]] += problem.priority[problem.site_index[lack.site]] * lack.quantity
            continue
        # Another plan may strand pickups from nodes in their place, and those need no way to a relief centre.
        for tier, weight in set(zip(problem.tier[~problem.is_delivery], problem.cargo_weight[~problem.is_delivery])):
            slack[tier] += highest * lack.quantity * problem.cargo_weight[cargo] / weight
    return slack
