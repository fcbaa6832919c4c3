"""Solves a program that has no whole numbers, with the HiGHS in SciPy or else with that in highspy."""

from __future__ import annotations

import numpy as np
from scipy import optimize

from ...core.base import packages
from . import highs
from .linear import Program


def minimum(program: Program, tolerance: float, seconds: float) -> np.ndarray | None:
    """None if it has none, or none was found."""
    options = {"primal_feasibility_tolerance": tolerance, "time_limit": seconds}
    rows, limit, exact = program.rows, program.limit, program.exact
    if hasattr(optimize, "quadratic_assignment"):  # from SciPy 1.6, which brought HiGHS too
        bounds = np.column_stack([program.lower, program.upper])
        result = optimize.linprog(
            program.cost, rows[~exact], limit[~exact], rows[exact], limit[exact], bounds, "highs", options=options
        )
        return result.x if result.success else None
    return None if packages.fault(packages.HIGHSPY) else highs.minimum(program, options)
