"""The rationing as an integer program."""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from ..visits import Visit, limits
from .demand import Demand

MOST_BRANCHINGS = 300  # a limit that, unlike one on time, gives the same answer on every run
MOST_SECONDS = 0.9  # it cannot be cancelled
SLACK = 1e-5  # on a tier that is settled, which the solver meets only within its tolerance

Loads = dict[int, tuple[Visit, np.ndarray]]  # by simultaneous node


class Shares(NamedTuple):
    """Its optimum serves the most: the least cost @ x for one tier after another, with rows @ x <= limits, x >= 0."""

    cost: np.ndarray  # [tier, column] less the need that is served, weighted by the node's priority
    rows: sparse.csr_matrix
    limits: np.ndarray
    whole: np.ndarray  # [column] it must be a whole number. With those settled, the rest is a flow


class Program:
    """A column for each account of each group. Then, for each visit that is open, one to choose it, and its load."""

    def __init__(self, demand: Demand) -> None:
        self.problem, self.account = demand.problem, demand.supply.account
        totals = demand.totals()
        self._balances = len(totals)  # the first of the rows, by account and cargo, that keep draws within the stock
        self._limits = [*totals.values(), *[0.0] * (self.account.max(initial=-1) + 1) * self.account.shape[1]]
        self._entries: list[tuple[int, int, float]] = []
        self._columns: list[tuple[int, float, bool]] = []  # the tier, the cost, and whether it is whole
        self._visits: list[tuple[int, Visit, int]] = []  # with its node and its first column
        for row, group in enumerate(totals):
            for account in group.accounts:
                self._flow(group.cargo, account, group.priority, {row: 1.0}, sign=-1.0 if group.is_stock else 1.0)
        for site, visits in demand.open.items():
            once = self._row(1.0)
            for visit in visits:
                self._visit(site, visit, once)
        self.shares = self._assembled()

    def flows(self) -> np.ndarray | None:
        """[column], where no visit is open. The cargoes do not compete then, so one sum serves for all the tiers."""
        cost, rows, bounds, _ = self.shares
        values = optimize.linprog(cost.sum(axis=0), A_ub=rows, b_ub=bounds, method="highs-ds").x
        return None if values is None else np.maximum(values, 0.0)

    def loads(self) -> Loads | None:
        """None if it finds nothing in time."""
        cost, rows, bounds, whole = self.shares
        values, deadline = None, time.monotonic() + MOST_SECONDS
        for tier in cost[cost.any(axis=1)] / self.problem.least_weight:
            left = max(deadline - time.monotonic(), 0.0)
            # The presolve of some SciPy releases calls a later tier infeasible when it is not.
            found = optimize.milp(
                tier, constraints=optimize.LinearConstraint(rows.tocsc(), -np.inf, bounds), integrality=whole * 1,
                options={"node_limit": MOST_BRANCHINGS, "time_limit": left, "mip_rel_gap": 0.0, "presolve": False},
            )
            if found.x is None:
                break
            values, rows = found.x, sparse.vstack([rows, sparse.csr_matrix(tier)])
            bounds = np.append(bounds, found.fun + SLACK - 1e-12 * found.fun)
        if values is None:
            return None
        loads: Loads = {}
        for site, visit, column in self._visits:
            if values[column] > 0.5:
                load, goods = np.zeros(len(visit.most)), np.flatnonzero(visit.most)
                load[goods] = np.maximum(values[column + 1 : column + 1 + len(goods)], 0.0)
                loads[site] = visit, load if self.problem.rules.continuous else load.round()
        return loads

    def _visit(self, site: int, visit: Visit, once: int) -> None:
        problem, goods = self.problem, np.flatnonzero(visit.most).tolist()
        most = {cargo: self._row(0.0) for cargo in goods}
        sizes = [(size, limit[visit.type]) for size, limit in limits(problem) if visit.most @ size > limit[visit.type]]
        held = [(self._row(0.0), size, limit) for size, limit in sizes]
        self._visits.append((site, visit, len(self._columns)))
        chosen = {row: -visit.most[cargo] for cargo, row in most.items()}
        self._column(0, 0.0, True, {once: 1.0, **chosen, **{row: -limit for row, _, limit in held}})
        for cargo in goods:
            taken = {row: size[cargo] for row, size, _ in held if size[cargo]}
            whole = bool(taken) and not problem.rules.continuous
            account = self.account[visit.crew, cargo]
            self._flow(cargo, account, problem.priority[site], {most[cargo]: 1.0, **taken}, whole)

    def _flow(
        self, cargo: int, account: int, priority: float, rows: dict[int, float], whole: bool = False, sign: float = 1.0,
    ) -> None:
        balance = self._balances + account * self.account.shape[1] + cargo
        self._column(self.problem.tier[cargo], -priority, whole, {**rows, balance: sign})

    def _column(self, tier: int, cost: float, whole: bool, rows: dict[int, float]) -> None:
        self._entries += [(row, len(self._columns), value) for row, value in rows.items()]
        self._columns.append((tier, cost, whole))

    def _row(self, limit: float) -> int:
        self._limits.append(limit)
        return len(self._limits) - 1

    def _assembled(self) -> Shares:
        count = len(self._columns)
        tier, own, whole = np.array(self._columns, dtype=float).reshape(count, 3).T
        row, column, value = np.array(self._entries, dtype=float).reshape(-1, 3).T
        cost = (np.arange(self.problem.tier.max(initial=0) + 1)[:, None] == tier) * own
        rows = sparse.csr_matrix((value, (row.astype(int), column.astype(int))), (len(self._limits), count))
        return Shares(cost, rows, np.array(self._limits, dtype=float), whole > 0)
