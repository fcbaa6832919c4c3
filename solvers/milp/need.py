"""How much need no plan can meet, whatever its levels: the rationing's own program, solved to a proof."""

from __future__ import annotations

import numpy as np

from ...core.analysis.rationing import shares_program
from ...core.analysis.supply import Supply
from .backend import End
from .engine import Engine
from .linear import Program
from .solution import polish


def least_unmet(supply: Supply, engine: Engine) -> float | None:
    """Weighted by priority. None if the back end did not find it."""
    problem = supply.problem
    need = float(problem.priority @ problem.need.sum(axis=1))
    if not problem.vehicles or not need or not len((shares := shares_program(supply)).cost):
        return need
    count = len(shares.cost)
    program = Program(
        [f"share{column}" for column in range(count)], shares.cost, np.zeros(count), np.full(count, np.inf),
        shares.whole, shares.rows, shares.limits, np.zeros(len(shares.limits), dtype=bool),
    )
    end, job = engine.solve(program)
    if end is not End.OPTIMAL or job.values is None:
        return None
    values = np.round(job.values) if shares.whole.all() else polish(program, job.values)
    if values is None:
        return None
    return need + float(shares.cost @ (values if problem.rules.continuous else np.round(values)))
