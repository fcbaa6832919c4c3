"""Who gets what when there is not enough: the most need served, weighted by priority, whatever the time.

Vehicles and ports pass any quantity given time, so for each cargo only the *pools* matter: the groups of crews that
ports link. Stores feed pools and pools feed nodes, a simultaneous node all through one crew or not at all.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from ...core.problem import Kind, Problem
from ...core.supply import Supply
from .world import NONE, grains_per_unit

SECONDS = 0.7  # it cannot be cancelled; the annealing goes on looking for what it leaves

Pool = tuple[int, int]  # a cargo, and the number of one of its pools


class Line(NamedTuple):
    node: int
    cargo: int
    store: int
    crew: int  # of a simultaneous node; NONE for any
    quantity: float  # grains


class _Choice(NamedTuple):
    """A variable: units between a site and a pool, or whether a crew serves a simultaneous node."""

    site: int
    crew: int
    draws: dict[Pool, float]  # units out of each pool when the variable is 1; negative for a store


def allocate(problem: Problem, supply: Supply, amount: np.ndarray) -> list[Line]:
    """Empty if nothing can be served, or SciPy is older than 1.9."""
    grains = grains_per_unit(problem)
    choices = list(_choices(problem, supply))
    if not choices or not hasattr(optimize, "milp"):
        return []
    values = _solve(problem, choices, amount / grains)
    given: dict[Pool, list[list[float]]] = defaultdict(list)
    taken = []
    for choice, value in zip(choices, values):
        for pool, units in choice.draws.items():
            whole = choice.crew != NONE
            quantity = amount[choice.site, pool[0]] * round(value) if whole else float(round(value * grains))
            if units < 0:
                given[pool].append([choice.site, quantity])
            elif quantity >= 1:
                taken.append((choice, pool, quantity))
    left, lines = amount.copy(), []
    for choice, pool, quantity in sorted(taken, key=lambda item: item[0].crew == NONE):
        quantity = min(quantity, left[choice.site, pool[0]])
        for store, share in _draw(given[pool], left[:, pool[0]], quantity):
            left[choice.site, pool[0]] -= share
            lines.append(Line(choice.site, pool[0], store, choice.crew, share))
    return lines


def _choices(problem: Problem, supply: Supply) -> Iterator[_Choice]:
    visits = supply.may_stop[supply.leaders]
    pools = [_pools(supply, cargo) for cargo in range(len(problem.cargo_ids))]
    for site in np.flatnonzero(problem.amount.any(axis=1) & (problem.kind != Kind.PORT)).tolist():
        crews, goods = np.flatnonzero(visits[:, site]).tolist(), np.flatnonzero(problem.amount[site]).tolist()
        if problem.kind[site] == Kind.SIMULTANEOUS_NODE:
            alike = {tuple(pools[cargo][crew] for cargo in goods): crew for crew in crews}
            for own, crew in alike.items():
                yield _Choice(site, crew, {(c, pool): problem.amount[site, c] for c, pool in zip(goods, own)})
        else:
            for cargo in goods:
                for pool in sorted({pools[cargo][crew] for crew in crews} - {NONE}):
                    yield _Choice(site, NONE, {(cargo, pool): 1.0 if problem.is_node[site] else -1.0})


def _pools(supply: Supply, cargo: int) -> list[int]:
    """[crew]: its pool, or NONE if it does not carry the cargo."""
    problem = supply.problem
    ports = (problem.kind == Kind.PORT) & (problem.amount[:, cargo] > 0)
    carries = supply.carries[supply.leaders, cargo]
    hands_over = problem.segment[supply.leaders][:, ports] & carries[:, None]
    _, pool = sparse.csgraph.connected_components(sparse.csr_matrix(hands_over @ hands_over.T))
    return list(np.where(carries, pool, NONE).tolist())


def _solve(problem: Problem, choices: list[_Choice], amount: np.ndarray) -> np.ndarray:
    rows: dict[tuple[object, ...], int] = {}
    limits, entries, worth = [], [], np.zeros(len(choices))

    def add(key: tuple[object, ...], limit: float, variable: int, factor: float) -> None:
        if key not in rows:
            rows[key] = len(limits)
            limits.append(limit)
        entries.append((rows[key], variable, factor))

    for variable, choice in enumerate(choices):
        for pool, units in choice.draws.items():
            add(("pool", pool), 0.0, variable, units)
            worth[variable] += problem.priority[choice.site] * max(units, 0.0)
            if choice.crew == NONE:
                add(("site", choice.site, pool[0]), amount[choice.site, pool[0]], variable, 1.0)
        if choice.crew != NONE:
            add(("once", choice.site), 1.0, variable, 1.0)
    row, column, factor = zip(*entries)
    matrix = sparse.csc_matrix((factor, (row, column)), (len(limits), len(choices)))
    result = optimize.milp(
        -worth, constraints=optimize.LinearConstraint(matrix, -np.inf, np.array(limits)),
        integrality=np.array([choice.crew != NONE or not problem.rules.continuous for choice in choices], int),
        options={"time_limit": SECONDS, "mip_rel_gap": 0.0},
    )
    return np.zeros(len(choices)) if result.x is None else np.asarray(result.x)


def _draw(offers: list[list[float]], left: np.ndarray, quantity: float) -> Iterator[tuple[int, float]]:
    """From a pool's stores: what each was allotted, and then whatever rounding left in them."""
    for allotted_only in (True, False):
        for offer in offers:
            store = int(offer[0])
            share = min(quantity, left[store], offer[1] if allotted_only else quantity)
            if share >= 1:
                offer[1] -= share
                left[store] -= share
                quantity -= share
                yield store, float(share)
