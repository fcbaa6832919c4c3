"""The decision trees: trunk (a node or port), branches (crews), twigs (stores and ports), leaves (cargo)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.analysis.supply import Supply, fits_whole
from ...core.model.problem import Kind

TRUNK, BRANCH, HUB = range(3)  # the columns of a twig; a hub is the store or port at its end, or for tasks the depot
ROUNDING = 1e-7  # by which stores may fall short of a simultaneous node's need


def grow_trees(
    supply: Supply, amount: np.ndarray, ports: np.ndarray, stores: np.ndarray, degrees: np.ndarray, linked: np.ndarray
) -> np.ndarray:
    """[twig, 3], sorted. A twig is left out if it has no leaf that its trunk could use."""
    problem = supply.problem
    is_trunk = problem.is_node | (problem.kind == Kind.PORT)
    branches = _branches(supply, amount, np.einsum("cks,sc->kc", linked, amount[stores]))
    found = []
    for crew, leader in enumerate(supply.leaders):
        trunks = np.flatnonzero(is_trunk & branches[crew])
        hubs = np.concatenate([stores, ports, [problem.vehicles[leader].depot]])
        at_stores = (amount[stores] > 0) & supply.carries[leader] & problem.segment[leader, stores, None]
        leaves = np.vstack([at_stores, degrees[:, crew].any(axis=2).T, supply.carries[leader] & problem.tasks])
        useful = ((amount[trunks] > 0) @ leaves.T) & (trunks[:, None] != hubs)
        trunk, hub = np.nonzero(useful)
        found.append(np.column_stack([trunks[trunk], np.full(len(trunk), crew), hubs[hub]]).astype(np.int64))
    twigs = np.concatenate(found)
    return twigs[np.argsort(twigs[:, TRUNK], kind="stable")]


def _branches(supply: Supply, amount: np.ndarray, within_reach: np.ndarray) -> np.ndarray:
    """[crew, site]: its segment, less the simultaneous nodes whose `amount` is too much for one visit of it."""
    problem, types = replace(supply.problem, amount=amount), supply.vehicle_type[supply.leaders]
    allowed = supply.problem.segment[supply.leaders]
    for site in np.flatnonzero(problem.kind == Kind.SIMULTANEOUS_NODE).tolist():
        stocked = problem.tasks | (within_reach >= amount[site] - ROUNDING)
        allowed[:, site] &= fits_whole(problem, site)[types] & stocked.all(axis=1)
    return allowed
