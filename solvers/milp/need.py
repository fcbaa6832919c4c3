"""Unmet need, tier by tier: how much a plan leaves, and how much no plan can meet, whatever its levels."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ...core.analysis.diagnosis import Cause, shortfalls
from ...core.analysis.rationing import shares_program
from ...core.analysis.supply import Supply
from ...core.model.plan import TOLERANCE, Plan, Shortfall
from ...core.model.problem import Problem
from ...core.rules.check import EPS, net_loaded
from ..run import Run
from .backend import End
from .engine import Engine
from .linear import Program
from .solution import CLEAN, polish

Unmet = tuple[float, ...]  # for each tier, weighted by the nodes' priorities


def left_unmet(run: Run, plan: Plan) -> Unmet:
    """Of the nodes' shares, which are all the need that the model knows. `plan.unserved` is of their whole need."""
    lacking = run.problem.need - np.abs(net_loaded(run.problem, plan.routes))
    return tuple(_by_tier(run.problem, np.where(lacking > EPS / 2, lacking, 0.0)).tolist())


def could_serve_more(run: Run, plan: Plan) -> bool:
    """Surely, and within the nodes' shares."""
    def is_stopped(unserved: Sequence[Shortfall]) -> bool:
        return any(lack.cause == Cause.STOPPED for lack in unserved)

    return is_stopped(plan.unserved) and is_stopped(shortfalls(run.problem, plan.routes, run.supply))


def unless_nothing(unmet: Unmet) -> Unmet | None:
    """As `Brief.unmet`."""
    return unmet if max(unmet, default=0.0) > TOLERANCE else None


def least_unmet(supply: Supply, engine: Engine) -> Unmet | None:
    """The rationing's own program, solved to a proof for one tier after another. None if the back end gave none."""
    problem = supply.problem
    need = _by_tier(problem, problem.need)
    if not problem.vehicles or not need.any() or not (shares := shares_program(supply)).cost.size:
        return tuple(need.tolist())
    count, rows, limits = len(shares.whole), shares.rows, shares.limits
    for tier, cost in enumerate(shares.cost):
        if not cost.any():
            continue
        program = Program(
            [f"share{column}" for column in range(count)], cost, np.zeros(count), np.full(count, np.inf),
            shares.whole, rows, limits, np.zeros(len(limits), dtype=bool),
        )
        if (values := _optimum(program, engine)) is None:
            return None
        won = float(cost @ (values if problem.rules.continuous else np.round(values)))
        need[tier] += won
        rows = sparse.vstack([rows, sparse.csr_matrix(cost)], "csr")
        limits = np.append(limits, won + CLEAN + 1e-13 * abs(won))  # a later tier gives up none of it, but to rounding
    return tuple(need.tolist())


def _by_tier(problem: Problem, amount: np.ndarray) -> np.ndarray:
    return np.bincount(problem.tier, problem.priority @ amount)


def _optimum(program: Program, engine: Engine) -> np.ndarray | None:
    end, job = engine.solve(program)
    if end is not End.OPTIMAL or job.values is None:
        return None
    return np.round(job.values) if program.whole.all() else polish(program, job.values)
