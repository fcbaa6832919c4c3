"""What each vehicle has any reason to load and unload at each site."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.analysis.supply import fits_whole
from ...core.model.problem import Kind, Problem


class Moves(NamedTuple):
    """[vehicle, site, cargo]: the most that one stop can move."""

    load: np.ndarray
    unload: np.ndarray

    @property
    def busy(self) -> np.ndarray:
        """[vehicle, site]"""
        return np.asarray((self.load + self.unload).any(axis=2))


def possible_moves(problem: Problem, partial: bool = False) -> Moves:
    """Unless the plan may be `partial`, a simultaneous node is left to the vehicles that hold all its need."""
    kind, types = problem.kind[:, None], [vehicle.type for vehicle in problem.vehicles]
    port, node, delivery = kind == Kind.PORT, problem.is_node[:, None], problem.is_delivery
    at_site = np.minimum(np.where(port & (problem.amount > 0), np.inf, problem.amount), problem.need.sum(axis=0))
    most = np.minimum(at_site, problem.max_units[types][:, None, :]) * problem.segment[:, :, None]
    if not problem.rules.continuous:
        most = np.floor(most + 1e-9)
    most[:, ~node & problem.tasks] = 0
    for site in () if partial else np.flatnonzero(problem.kind == Kind.SIMULTANEOUS_NODE).tolist():
        most[~fits_whole(problem, site)[types], site] = 0

    load = (most > 0) & (port | ((kind == Kind.WAREHOUSE) & delivery) | (node & ~delivery))
    unload = (most > 0) & (port | ((kind == Kind.RELIEF_CENTRE) & ~delivery) | (node & delivery))
    while True:
        # Cargo that a vehicle takes must have another site to go to, and what a port gets must be able to leave.
        takes = load & ((unload.sum(axis=1, keepdims=True) > unload) | problem.tasks) & (~port | unload.any(axis=0))
        gives = unload & ((load.sum(axis=1, keepdims=True) > load) | problem.tasks) & (~port | load.any(axis=0))
        if (takes == load).all() and (gives == unload).all():
            return Moves(most * load, most * unload)
        load, unload = takes, gives
