"""The decision trees: trunk (a node or port), branches (crews), twigs (stores and ports), leaves (cargo)."""

from __future__ import annotations

import numpy as np

from ...core.analysis.supply import Supply
from ...core.model.problem import Kind, Problem

TRUNK, BRANCH, HUB = range(3)  # the columns of a twig; a hub is the store or port at its end


def usable_amounts(problem: Problem) -> np.ndarray:
    """[site, cargo]: the stock, room and need that can be moved, and 1 where a port takes the cargo."""
    amount = problem.amount if problem.rules.continuous else np.floor(problem.amount + 1e-9)
    kind = problem.kind[:, None]
    meant = problem.is_node[:, None] | (kind == np.where(problem.is_delivery, Kind.WAREHOUSE, Kind.RELIEF_CENTRE))
    return np.where(kind == Kind.PORT, problem.amount > 0, np.where(meant, amount, 0.0))


def grow_trees(
    supply: Supply, amount: np.ndarray, ports: np.ndarray, stores: np.ndarray, degrees: np.ndarray
) -> np.ndarray:
    """[twig, 3], sorted. A twig is left out if it has no leaf that its trunk could use."""
    problem = supply.problem
    hubs = np.concatenate([stores, ports])
    is_trunk = problem.is_node | (problem.kind == Kind.PORT)
    found = []
    for crew, leader in enumerate(supply.leaders):
        trunks = np.flatnonzero(is_trunk & supply.may_stop[leader])
        at_stores = (amount[stores] > 0) & supply.carries[leader] & problem.segment[leader, stores, None]
        leaves = np.concatenate([at_stores, degrees[:, crew].any(axis=2).T])
        useful = ((amount[trunks] > 0) @ leaves.T) & (trunks[:, None] != hubs)
        trunk, hub = np.nonzero(useful)
        found.append(np.column_stack([trunks[trunk], np.full(len(trunk), crew), hubs[hub]]).astype(np.int64))
    twigs = np.concatenate(found)
    return twigs[np.argsort(twigs[:, TRUNK], kind="stable")]
