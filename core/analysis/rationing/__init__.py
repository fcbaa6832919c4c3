"""Who gets what when taking the nearest stock would strand a node, or when there is not enough for all.

Given time, vehicles and ports pass any quantity. So for each cargo only the *accounts* matter: the groups of crews
that ports link. Stores pay into accounts and nodes draw on them, a simultaneous node through one vehicle. It is for
the solvers that know no hours and no operation under way.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import optimize

from ..supply import Supply
from ..visits import worth
from .demand import NOWHERE, Demand
from .program import Loads, Program, Shares
from .trials import Trials

__all__ = ["Rations", "Shares", "ration", "shares_program"]


class Rations(NamedTuple):
    left: np.ndarray  # [account, site, cargo] what may be moved at the site through that account
    account: np.ndarray  # [crew, cargo]
    served: tuple[float, ...]  # by tier, weighted by the node's priority


def shares_program(supply: Supply) -> Shares:
    """For a solver that must prove its answer, which `ration` does not."""
    return Program(Demand(supply)).shares


def ration(supply: Supply) -> Rations:
    """The most need that can be served, one tier after another, whatever the time that it takes."""
    problem, demand = supply.problem, Demand(supply)
    for site, (visit, load) in _loads(demand).items():
        demand.settle(site, visit, load)
    left = np.zeros((supply.account.max(initial=0) + 1, *supply.usable.shape))
    values = iter(_flows(demand) if demand.groups else ())
    for group, members in demand.groups.items():
        shares = [next(values) for _ in group.accounts]
        if group.is_stock:  # stock that nobody needs still gives a choice of stores
            shares[int(np.argmax(shares))] += max(sum(members.values()) - sum(shares), 0.0)
        for account, share in zip(group.accounts, shares):
            for site in () if NOWHERE in members else members:
                taken = min(share, members[site])
                members[site] -= taken
                share -= taken
                left[account, site, group.cargo] += taken
    return Rations(left, supply.account, worth(problem, (problem.priority * problem.is_node) @ left.sum(axis=0)))


def _has_solvers() -> bool:
    """Those of a SciPy before 1.9 are absent, too slow or blind to whole numbers."""
    return hasattr(optimize, "milp")


def _loads(demand: Demand) -> Loads:
    if not demand.open:
        return {}
    trials = Trials(demand)
    served, loads = trials.serve(trials.first())
    if served >= (bound := trials.bound()):
        return loads
    found = Program(demand).loads() if _has_solvers() else None
    if found is None:
        return trials.serve(trials.best(bound))[1]
    # The solver may have been cut short, and keeps a vehicle's limits only within its tolerance.
    chosen = [found.get(site, first) for site, first in zip(demand.open, trials.first())]
    tried = [trials.serve(chosen), trials.serve(chosen, top_up=False), (served, loads)]
    return max(tried, key=lambda trial: trial[0])[1]


def _flows(demand: Demand) -> np.ndarray:
    """The units of each account of each group."""
    values = Program(demand).flows() if _has_solvers() else None
    if values is None:
        values = _flows_by_ledger(demand)
    return values if demand.problem.rules.continuous else np.round(values)


def _flows_by_ledger(demand: Demand) -> np.ndarray:
    ledgers, units = demand.ledgers(), demand.totals()
    for group in sorted((group for group in units if not group.is_stock), key=lambda group: -group.priority):
        units[group] = ledgers[group.cargo].draw(group.accounts, units[group])
    values = []
    for group, left in units.items():
        placed = ledgers[group.cargo].placed(group.accounts, group.is_stock)
        for account in group.accounts:
            values.append(min(left, placed[account]))
            placed[account] -= values[-1]
            left -= values[-1]
    return np.array(values)
