"""The decision trees: trunk (a node or port), branches (crews), twigs (stores and ports), leaves (cargo)."""

from __future__ import annotations

import numpy as np

from ...core.analysis.supply import Supply
from ...core.model.problem import Kind

TRUNK, BRANCH, HUB = range(3)  # the columns of a twig; a hub is the store or port at its end


def grow_trees(
    supply: Supply, amount: np.ndarray, ports: np.ndarray, stores: np.ndarray, degrees: np.ndarray
) -> np.ndarray:
    """[twig, 3], sorted. A twig is left out if it has no leaf that its trunk could use."""
    problem = supply.problem
    hubs = np.concatenate([stores, ports])
    is_trunk = problem.is_node | (problem.kind == Kind.PORT)
    found = []
    for crew, leader in enumerate(supply.leaders):
        trunks = np.flatnonzero(is_trunk & supply.may_serve_whole[leader])
        at_stores = (amount[stores] > 0) & supply.carries[leader] & problem.segment[leader, stores, None]
        leaves = np.concatenate([at_stores, degrees[:, crew].any(axis=2).T])
        useful = ((amount[trunks] > 0) @ leaves.T) & (trunks[:, None] != hubs)
        trunk, hub = np.nonzero(useful)
        found.append(np.column_stack([trunks[trunk], np.full(len(trunk), crew), hubs[hub]]).astype(np.int64))
    twigs = np.concatenate(found)
    return twigs[np.argsort(twigs[:, TRUNK], kind="stable")]
