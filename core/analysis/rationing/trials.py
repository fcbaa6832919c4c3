"""Settles the open visits by trial, with no solver: each choice of crews is served in order of priority."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..ledger import Accounts
from ..visits import Visit, filled, loading_order, room_for, worth
from .demand import NOWHERE, Demand
from .program import Loads

MOST_DRAWS = 30_000  # a limit that, unlike one on time, gives the same answer on every run

Choice = tuple[Visit, np.ndarray]  # with the load that it has room kept for
Served = tuple[float, ...]  # by tier, weighted by the node's priority


class _Want(NamedTuple):
    priority: float
    site: int  # NOWHERE for a group
    cargo: int
    accounts: Accounts
    units: float
    turn: int  # among its equals


class Trials:
    def __init__(self, demand: Demand) -> None:
        self.problem, self.account, self.open = demand.problem, demand.supply.account, demand.open
        self.ledgers, self.draws = demand.ledgers(), 0
        # Of equal priority, these draw after an open visit's load, and before that is topped up.
        self.needs = [
            _Want(group.priority, NOWHERE, group.cargo, group.accounts, units, 1)
            for group, units in demand.totals().items() if not group.is_stock
        ]
        self.choices = [self._choices(visits) for visits in self.open.values()]

    def first(self) -> list[Choice]:
        """The visit that could do most, at each node."""
        return [choices[0] for choices in self.choices]

    def bound(self) -> Served:
        """No choice serves more than if the nodes could be split."""
        wants = []
        for site, visits in self.open.items():
            most = np.max([visit.most for visit in visits], axis=0)
            for cargo in np.flatnonzero(most).tolist():
                accounts = {int(self.account[visit.crew, cargo]) for visit in visits if visit.most[cargo]}
                wants.append(_Want(self.problem.priority[site], site, cargo, tuple(sorted(accounts)), most[cargo], 0))
        return self._draw(wants, {})

    def serve(self, chosen: Sequence[Choice], top_up: bool = True) -> tuple[Served, Loads]:
        """With `top_up`, room that a lack of stock leaves free goes to other cargo."""
        loads = {site: (visit, np.zeros(len(kept))) for site, (visit, kept) in zip(self.open, chosen)}
        wants = [
            _Want(self.problem.priority[site], site, cargo, (int(self.account[visit.crew, cargo]),), units, turn)
            for site, (visit, kept) in zip(self.open, chosen) for cargo in np.flatnonzero(visit.most).tolist()
            for turn, units in ((0, kept[cargo]), (2, (visit.most[cargo] - kept[cargo]) * top_up)) if units > 0
        ]
        return self._draw(wants, loads), loads

    def best(self, bound: Served) -> list[Choice]:
        """Of all choices where they are few. Otherwise one node is changed at a time, for as long as that gains."""
        best, before = self.first(), self.draws
        most = self.serve(best)[0]
        if math.prod(map(len, self.choices)) <= MOST_DRAWS // (self.draws - before):
            return list(max(product(*self.choices), key=lambda chosen: self.serve(chosen)[0]))
        gained = True
        while gained:
            gained = False
            for node, choices in enumerate(self.choices):
                for choice in choices:
                    if self.draws > MOST_DRAWS or most >= bound:
                        return best
                    trial = [*best[:node], choice, *best[node + 1 :]]
                    if choice is not best[node] and (served := self.serve(trial)[0]) > most:
                        best, most, gained = trial, served, True
        return best

    def _choices(self, visits: Sequence[Visit]) -> list[Choice]:
        """Where not all fits, each cargo in turn is loaded first of its tier."""
        problem, found = self.problem, {}
        for visit in visits:
            if visit.fits:
                found[visit.crew, b""] = visit, visit.most
            for first in () if visit.fits else np.flatnonzero(visit.most).tolist():
                order = sorted(loading_order(problem, visit.type), key=lambda c: (problem.tier[c], c != first))
                load = filled(problem, visit.type, np.zeros(len(order)), visit.most, order)
                found[visit.crew, load.tobytes()] = visit, load
        return sorted(found.values(), key=lambda choice: worth(problem, choice[1]), reverse=True)

    def _draw(self, wants: list[_Want], loads: Loads) -> Served:
        """With all other need. What the open visits get is added to `loads`."""
        problem, ledgers = self.problem, [ledger.copy() for ledger in self.ledgers]
        queue = sorted([*wants, *self.needs], key=lambda want: (problem.tier[want.cargo], -want.priority, want.turn))
        served = np.zeros(len(ledgers))
        for priority, site, cargo, accounts, units, _ in queue:
            if site in loads and not loads[site][0].fits:
                units = min(units, room_for(problem, loads[site][0].type, loads[site][1], cargo))
            drawn = ledgers[cargo].draw(accounts, units)
            served[cargo] += priority * drawn
            if site in loads:
                loads[site][1][cargo] += drawn
        self.draws += len(queue)
        return worth(problem, served / problem.least_weight)
