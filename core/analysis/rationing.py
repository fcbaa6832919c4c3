"""Who gets what when taking the nearest stock would strand a node, or when there is not enough for all.

Given time, vehicles and ports pass any quantity. So for each cargo only the *accounts* matter: the groups of crews
that ports link. Stores pay into accounts and nodes draw on them, a simultaneous node through one crew or not at all.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.csgraph import connected_components

from ..model.problem import Kind
from .ledger import Group, share_out
from .supply import Supply

MOST_BRANCHINGS = 300  # a limit that, unlike one on time, gives the same answer on every run
MOST_SECONDS = 0.9  # it cannot be cancelled


class Rations(NamedTuple):
    left: np.ndarray  # [account, site, cargo] what may be moved at the site through that account
    account: np.ndarray  # [crew, cargo]
    served: float  # weighted by priority


class Shares(NamedTuple):
    """The program whose optimum serves the most: the least cost @ x, with rows @ x <= limits and x >= 0."""

    cost: np.ndarray  # less the need that a share serves, weighted by priority
    rows: sparse.csr_matrix
    limits: np.ndarray
    whole: np.ndarray  # the share is a simultaneous node. With those settled, the rest is a flow


def shares_program(supply: Supply) -> Shares:
    """For a solver that must prove its answer, which `ration` does not."""
    account = _all_accounts(supply)
    return _program(_totals(_groups(supply, supply.usable, account)), account)


def ration(supply: Supply) -> Rations:
    """The most need that can be served, weighted by priority, whatever the time that it takes."""
    account = _all_accounts(supply)
    left = np.zeros((account.max() + 1, *supply.usable.shape))
    groups = _groups(supply, supply.usable, account)
    values = iter(_solve(_totals(groups), account, supply.problem.rules.continuous) if groups else ())
    served = 0.0
    for group, members in groups.items():
        shares = [next(values) for _ in group.ways]
        if group.is_stock:  # stock that nobody needs still gives a choice of stores
            shares[int(np.argmax(shares))] += max(sum(members.values()) - sum(shares), 0.0)
        for way, share in zip(group.ways, shares):
            for site in members:
                taken = min(share, members[site])
                members[site] -= taken
                share -= taken
                for own, cargo, units in way:
                    left[own, site, cargo] += abs(units) * taken
                    served += group.priority * units * taken
    return Rations(left, account, served)


def _all_accounts(supply: Supply) -> np.ndarray:
    """[crew, cargo]"""
    return np.column_stack([_accounts(supply, supply.usable, cargo) for cargo in range(supply.usable.shape[1])])


def _accounts(supply: Supply, amount: np.ndarray, cargo: int) -> np.ndarray:
    problem = supply.problem
    ports = (problem.kind == Kind.PORT) & (amount[:, cargo] > 0)
    calls = problem.segment[supply.leaders][:, ports] & supply.carries[supply.leaders, cargo, None]
    return np.asarray(connected_components(sparse.csr_matrix(calls @ calls.T))[1])


def _groups(supply: Supply, amount: np.ndarray, account: np.ndarray) -> dict[Group, dict[int, float]]:
    """With the shares of each of their sites."""
    problem, carries = supply.problem, supply.carries[supply.leaders]
    calls = supply.may_serve_whole[supply.leaders]
    groups: dict[Group, dict[int, float]] = defaultdict(dict)
    for site in np.flatnonzero(amount.any(axis=1) & (problem.kind != Kind.PORT) & calls.any(axis=0)).tolist():
        goods, is_node = np.flatnonzero(amount[site]).tolist(), problem.is_node[site]
        priority = float(problem.priority[site]) if is_node else 0.0
        if problem.kind[site] == Kind.SIMULTANEOUS_NODE:
            ways = {tuple((own[c], c, amount[site, c]) for c in goods) for own in account[calls[:, site]].tolist()}
            groups[Group(tuple(sorted(ways)), priority, True)][site] = 1.0
            continue
        for cargo in goods:
            if owns := sorted(set(account[calls[:, site] & carries[:, cargo], cargo].tolist())):
                group = Group(tuple(((own, cargo, 1.0 if is_node else -1.0),) for own in owns), priority, False)
                groups[group][site] = amount[site, cargo]
    return groups


def _totals(groups: dict[Group, dict[int, float]]) -> dict[Group, float]:
    return {group: float(sum(members.values())) for group, members in groups.items()}


def _program(groups: dict[Group, float], account: np.ndarray) -> Shares:
    """A column for each way of each group."""
    accounts, cargoes = account.max(initial=-1) + 1, account.shape[1]
    columns = [(row, group, way) for row, group in enumerate(groups) for way in group.ways]
    matrix = sparse.lil_matrix((len(groups) + accounts * cargoes, len(columns)))
    for column, (row, _, way) in enumerate(columns):
        matrix[row, column] = 1.0
        for own, cargo, units in way:
            matrix[len(groups) + own * cargoes + cargo, column] = units
    limits = np.concatenate([list(groups.values()), np.zeros(accounts * cargoes)])
    cost = np.array([-group.priority * sum(units for _, _, units in way) for _, group, way in columns])
    return Shares(cost, matrix.tocsr(), limits, np.array([group.whole for _, group, _ in columns], dtype=bool))


def _solve(groups: dict[Group, float], account: np.ndarray, continuous: bool) -> np.ndarray:
    """The shares of each group's ways."""
    values = _by_scipy(*_program(groups, account)) if hasattr(optimize, "milp") else None  # from SciPy 1.9
    if values is None:
        values = np.array(share_out(groups), dtype=float)
    return values if continuous else np.round(values)


def _by_scipy(cost: np.ndarray, rows: sparse.csr_matrix, limits: np.ndarray, whole: np.ndarray) -> np.ndarray | None:
    """None if it finds nothing in time."""
    bounds = np.tile([0.0, np.inf], (len(cost), 1))
    if whole.any():
        settled = optimize.milp(
            cost, constraints=optimize.LinearConstraint(rows.tocsc(), -np.inf, limits), integrality=whole.astype(int),
            options={"node_limit": MOST_BRANCHINGS, "time_limit": MOST_SECONDS, "mip_rel_gap": 0.0},
        ).x
        if settled is None:
            return None
        bounds[whole] = np.floor(settled[whole, None] + 1e-5)
    values = optimize.linprog(cost, A_ub=rows, b_ub=limits, bounds=bounds, method="highs-ds").x
    return None if values is None else np.where(whole, bounds[:, 0], np.maximum(values, 0.0))
