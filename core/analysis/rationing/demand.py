"""Stock and need, as the rationing sees them."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...model.problem import Kind
from ..ledger import Accounts, Ledger
from ..supply import Supply
from ..visits import Visit, visits_to

NOWHERE = -1  # in place of a site, as for the stock of a task


class Group(NamedTuple):
    """Sites that are alike to the rationing of one cargo."""

    cargo: int
    accounts: Accounts
    priority: float
    is_stock: bool


class Demand:
    """A simultaneous node is like any other once its visit is settled, which often leaves no choice."""

    def __init__(self, supply: Supply) -> None:
        self.supply, self.problem = supply, supply.problem
        self.groups: dict[Group, dict[int, float]] = defaultdict(dict)  # with the units of each site
        self.open: dict[int, list[Visit]] = {}  # the nodes whose crew or load is yet to be chosen
        problem, amount = supply.problem, supply.usable
        for site in np.flatnonzero(amount.any(axis=1) & (problem.kind != Kind.PORT)).tolist():
            if problem.kind[site] != Kind.SIMULTANEOUS_NODE:
                for cargo in np.flatnonzero(amount[site]).tolist():
                    self._add(site, cargo, supply.accounts_at(cargo)[site], amount[site, cargo])
            elif len(visits := visits_to(supply, site)) == 1 and visits[0].fits:
                self.settle(site, visits[0], visits[0].most)
            elif visits:
                self.open[site] = visits
        for task in np.flatnonzero(problem.tasks).tolist():
            for account in np.unique(supply.account[:, task]).tolist():
                self.groups[Group(task, (account,), 0.0, True)][NOWHERE] = problem.need[:, task].sum()

    def settle(self, site: int, visit: Visit, load: np.ndarray) -> None:
        """The node gets at most this load, which the visit holds."""
        self.open.pop(site, None)
        for cargo in np.flatnonzero(load).tolist():
            self._add(site, cargo, (int(self.supply.account[visit.crew, cargo]),), load[cargo])

    def totals(self) -> dict[Group, float]:
        return {group: float(sum(members.values())) for group, members in self.groups.items()}

    def ledgers(self) -> list[Ledger]:
        """By cargo, with all the stock and no draw."""
        stock = [(group, units) for group, units in self.totals().items() if group.is_stock]
        return [
            Ledger((group.accounts, units) for group, units in stock if group.cargo == cargo)
            for cargo in range(len(self.problem.cargo_ids))
        ]

    def _add(self, site: int, cargo: int, accounts: Accounts, units: float) -> None:
        is_stock = not self.problem.is_node[site]
        if accounts and not (is_stock and self.problem.tasks[cargo]):
            priority = 0.0 if is_stock else float(self.problem.priority[site])
            self.groups[Group(cargo, accounts, priority, is_stock)][site] = float(units)
