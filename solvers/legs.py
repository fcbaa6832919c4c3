"""Counts a stop's fixed time into the leg that leads to it, so that a solver times and prices the two as one."""

from __future__ import annotations

import numpy as np

from ..core.model.problem import Kind, Problem


def fixed_times(problem: Problem) -> np.ndarray:
    """[type, site]. The drive home ends in no stop."""
    if problem.fixed_time is None:
        return np.zeros(problem.travel.shape[:2])
    return np.where(problem.kind == Kind.DEPOT, 0.0, problem.fixed_time)


def time_to_work(problem: Problem) -> np.ndarray:
    """[type, from site, to site]: from leaving one until work can begin at the other. Staying on costs nothing."""
    if problem.fixed_time is None:
        return problem.travel
    times, sites = problem.travel + fixed_times(problem)[:, None, :], np.arange(len(problem.site_ids))
    times[:, sites, sites] = problem.travel[:, sites, sites]
    return times
