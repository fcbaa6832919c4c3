"""A time that no plan can beat, so that a planner knows how much a longer search could still gain."""

from __future__ import annotations

from ...model.objective import margin
from ...model.plan import TOLERANCE, Plan
from ...model.problem import Problem
from ...rules.figures import weighted_unmet
from ..supply import Supply
from .chains import chain_bound
from .ground import Ground
from .workload import workload_bound

__all__ = ["lower_bound"]


def lower_bound(problem: Problem, plan: Plan, supply: Supply | None = None) -> float:
    """On the makespan of any plan that serves as much as this one, by priority, though perhaps at other nodes."""
    if not plan.cascade or problem.start_load is not None or problem.opening_stock is not None:
        return 0.0
    rounding = TOLERANCE if problem.rules.continuous else 1e-9
    slack = weighted_unmet(problem, plan) + rounding * problem.priority[problem.need.any(axis=1)].max(initial=0.0)
    supply = supply or Supply(problem)
    grounds = [Ground(supply, crew) for crew in range(len(supply.leaders))]
    grounds = [ground for ground in grounds if len(ground.sites)]
    bound = max(chain_bound(problem, grounds, slack), workload_bound(problem, grounds, slack, plan.makespan))
    return plan.makespan if abs(bound - plan.makespan) < margin(plan.makespan) else bound
