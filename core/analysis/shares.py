"""Each node's share of a delivery whose stock is short.

Nodes get the same fraction of their need, times their priority. Where they do not all draw on the same stores, the
least fraction is as high as it can be, then the next, and so on.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.problem import Kind, Problem
from .ledger import Accounts, Ledger
from .obstacles import Obstacles
from .supply import Supply
from .visits import Visit, room_for, visits_to

CLOSE = 1e-7


class _Claims(NamedTuple):
    """On one cargo. Each part is by node."""

    accounts: list[Accounts]
    most: np.ndarray
    weight: np.ndarray  # its priority times its whole need
    received: np.ndarray


def with_shares(supply: Supply) -> Problem:
    """The problem with each need cut down to its share. The same object where nothing is cut."""
    problem, share = supply.problem, supply.once(shares)
    if (share == problem.need).all():
        return problem
    return replace(problem, amount=np.where(problem.is_node[:, None], share, problem.amount))


def shares(supply: Supply) -> np.ndarray:
    """[site, cargo]: the need, or the node's share where that is less."""
    problem, share = supply.problem, supply.problem.need.copy()
    shared = problem.is_delivery & ~problem.tasks
    if problem.shortage != "share" or all(_is_plentiful(supply, cargo) for cargo in np.flatnonzero(shared).tolist()):
        return share
    obstacles, loads = supply.once(Obstacles), np.zeros(share.shape)
    whole = np.flatnonzero((problem.kind == Kind.SIMULTANEOUS_NODE) & supply.usable.any(axis=1)).tolist()
    visits = {site: visits_to(supply, site) for site in whole}
    # In the order in which a visit is loaded, since each cargo has only the vehicles and room that earlier ones leave.
    for cargo in np.lexsort((-problem.max_units.max(axis=0), problem.tier)).tolist():
        nodes = np.flatnonzero(problem.is_node & (supply.usable[:, cargo] > 0))
        nodes = nodes[np.array([obstacles.of(site, cargo) is None for site in nodes.tolist()], dtype=bool)]
        loads[nodes, cargo] = supply.usable[nodes, cargo]
        holds = {site: _holds(problem, visits[site], loads[site], cargo) for site in nodes.tolist() if site in visits}
        for site, each in holds.items():
            loads[site, cargo] = max(each, default=0.0)
        if shared[cargo]:
            ways = {site: _by_account(supply, visits[site], each, cargo) for site, each in holds.items()}
            loads[nodes, cargo], is_short, through = _share_out(supply, cargo, nodes, ways)
            cut = nodes[is_short & (loads[nodes, cargo] < supply.usable[nodes, cargo] - CLOSE)]
            share[cut, cargo] = loads[cut, cargo]
        for site, each in holds.items():
            if loads[site, cargo] > 0:
                visits[site] = [
                    visit for visit, units in zip(visits[site], each) if units >= loads[site, cargo] - CLOSE
                    and (not shared[cargo] or supply.account[visit.crew, cargo] in through[site])
                ]
    return share


def _stock(supply: Supply, cargo: int) -> Ledger:
    return supply.ledger(cargo, supply.held(cargo), supply.aboard[:, cargo])


def _is_plentiful(supply: Supply, cargo: int) -> bool:
    """Each account's own stock would do, whichever of them the nodes draw on."""
    wanted: dict[int, float] = defaultdict(float)
    for site in np.flatnonzero(supply.problem.need[:, cargo]).tolist():
        accounts = supply.accounts_at(cargo)[site]
        for account in accounts:
            wanted[account] += supply.usable[site, cargo]
    ledger = _stock(supply, cargo)
    return all(ledger.draw((account,), units) >= units - CLOSE for account, units in wanted.items())


def _holds(problem: Problem, visits: list[Visit], load: np.ndarray, cargo: int) -> list[float]:
    """How much of the cargo each visit could move, beside the rest of the load."""
    rest = load * (np.arange(len(load)) != cargo)
    return [min(visit.most[cargo], room_for(problem, visit.type, rest, cargo)) for visit in visits]


def _by_account(supply: Supply, visits: list[Visit], holds: list[float], cargo: int) -> dict[int, float]:
    """The most that one vehicle could bring from each account, the greatest first."""
    most: dict[int, float] = {}
    brings = [min(units, supply.within_reach[visit.crew, cargo]) for visit, units in zip(visits, holds)]
    for units, visit in sorted(zip(brings, visits), key=lambda pair: -pair[0]):
        if units > 0:
            most.setdefault(int(supply.account[visit.crew, cargo]), units)
    return most


def _share_out(
    supply: Supply, cargo: int, nodes: np.ndarray, ways: dict[int, dict[int, float]],
) -> tuple[np.ndarray, np.ndarray, dict[int, Accounts]]:
    """By node: what it gets, whether its stock runs out, and the accounts that it draws on.

    `ways` has the accounts of each simultaneous node, which must do with one of them.
    """
    problem, stock, sites = supply.problem, _stock(supply, cargo), nodes.tolist()
    received = np.zeros(len(nodes)) if problem.received is None else problem.received[nodes, cargo]
    most = [max(ways[site].values(), default=0.0) if site in ways else supply.usable[site, cargo] for site in sites]
    claims = _Claims(
        [tuple(sorted(ways[site])) if site in ways else supply.accounts_at(cargo)[site] for site in sites],
        np.array(most, dtype=float), problem.priority[nodes] * (problem.need[nodes, cargo] + received), received,
    )
    gets = _fair(claims, np.arange(len(nodes)), stock)
    if torn := [node for node, site in enumerate(sites) if len(ways.get(site, ())) > 1]:
        _choose_accounts(claims, {node: ways[sites[node]] for node in torn}, gets, stock)
        gets = _fair(claims, np.arange(len(nodes)), stock)
    if not problem.rules.continuous:
        gets = _rounded(claims, gets, problem.priority[nodes], stock)
    after = _drawn(claims, np.arange(len(nodes)), gets, stock)[0]
    is_short = np.array([not after.can_draw(accounts) for accounts in claims.accounts], dtype=bool)
    return gets, is_short, dict(zip(sites, claims.accounts))


def _choose_accounts(claims: _Claims, torn: dict[int, dict[int, float]], gets: np.ndarray, stock: Ledger) -> None:
    """Each simultaneous node, the largest first, keeps the account that has most for it after the others' shares."""
    others = np.setdiff1d(np.arange(len(gets)), list(torn))
    ledger = _drawn(claims, others, gets[others], stock)[0]
    for node in sorted(torn, key=lambda node: -gets[node]):
        offers = {account: ledger.copy().draw((account,), most) for account, most in torn[node].items()}
        account = max(offers, key=offers.__getitem__)
        ledger.draw((account,), gets[node])
        claims.accounts[node], claims.most[node] = (account,), torn[node][account]


def _fair(claims: _Claims, nodes: np.ndarray, ledger: Ledger) -> np.ndarray:
    """All get one level if the stock allows. If not, those whose stores run out share alone, and then the rest."""
    gets = _at_one_level(claims, nodes, _drawn(claims, nodes, claims.most[nodes], ledger)[1])
    after, drawn = _drawn(claims, nodes, gets, ledger)
    dry = np.array([not after.can_draw(claims.accounts[node]) for node in nodes.tolist()], dtype=bool)
    if drawn < gets.sum() - CLOSE and dry.any() and not dry.all():
        gets[dry] = _fair(claims, nodes[dry], ledger)
        gets[~dry] = _fair(claims, nodes[~dry], _drawn(claims, nodes[dry], gets[dry], ledger)[0])
    return gets


def _at_one_level(claims: _Claims, nodes: np.ndarray, total: float) -> np.ndarray:
    """The total, shared so that each node has had the same multiple of its weight, as far as its limits allow."""
    most, weight, received = claims.most[nodes].astype(float), claims.weight[nodes], claims.received[nodes]
    if total >= most.sum() - CLOSE:
        return most

    def gets(level: float) -> np.ndarray:
        return np.asarray(np.clip(level * weight - received, 0.0, most))

    bends = np.unique(np.concatenate([received / weight, (received + most) / weight]))
    low, high = 0, len(bends) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if gets(bends[middle]).sum() <= total else (low, middle)
    return gets(float(np.interp(total, [gets(bends[end]).sum() for end in (low, high)], bends[[low, high]])))


def _rounded(claims: _Claims, gets: np.ndarray, priority: np.ndarray, stock: Ledger) -> np.ndarray:
    """Down, and then up by largest remainder for as long as the node's stores have a unit."""
    units = np.floor(gets + CLOSE)
    ledger = _drawn(claims, np.arange(len(units)), units, stock)[0]
    for node in np.lexsort((-priority, -(gets - units).round(7))).tolist():
        if gets[node] - units[node] > CLOSE:
            units[node] += ledger.draw(claims.accounts[node], 1.0)
    return np.asarray(units)


def _drawn(claims: _Claims, nodes: np.ndarray, units: np.ndarray, ledger: Ledger) -> tuple[Ledger, float]:
    """A copy of the ledger after these draws, and their sum."""
    wanted: dict[Accounts, float] = defaultdict(float)
    for node, each in zip(nodes.tolist(), units.tolist()):
        wanted[claims.accounts[node]] += each
    after = ledger.copy()
    return after, sum(after.draw(accounts, each) for accounts, each in wanted.items())
