"""Says what a plan leaves unserved, and why. Only need that the plan could surely add is blamed on the search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..model.plan import Route, Shortfall
from ..model.problem import Kind, Problem
from ..rules.check import EPS, net_loaded
from .best_visits import BestVisits
from .causes import ONE_VISIT, Cause, Obstacle, fraction_of, lack_of_stock
from .ledger import Accounts
from .leeway import STOPPED, Leeway
from .links import store_words
from .obstacles import Obstacles
from .shares import shares
from .supply import Supply
from .visits import room_for

__all__ = ["Cause", "shortfalls"]
LEAST = EPS / 2


def shortfalls(problem: Problem, routes: Sequence[Route], supply: Supply | None = None) -> tuple[Shortfall, ...]:
    """Stranded pickups first. A node's lack of one cargo is listed once for each of its causes.

    A caller that has the problem's supply can spare the work of making it, and much that follows from it.
    """
    net = net_loaded(problem, routes)
    unmet = (problem.need - np.abs(net)) * problem.is_node[:, None]
    at_ports = (-net if problem.opening_stock is None else problem.opening_stock - net)
    at_ports, aboard = at_ports * (problem.kind == Kind.PORT)[:, None], _left_aboard(problem, routes)
    # Only an operation under way can strand anybody. Otherwise what is left behind is for the check to refuse.
    starts = [each.any(axis=0) for each in (problem.start_load, problem.opening_stock) if each is not None]
    may_strand = np.any(starts, axis=0) & ~problem.is_delivery
    stranded = [np.argwhere(left * may_strand > LEAST).tolist() for left in (aboard, at_ports)]
    if not (unmet > LEAST).any() and not any(stranded):
        return ()
    diagnosis = _Diagnosis(supply or Supply(problem), routes, np.abs(net), at_ports, aboard)
    found = [diagnosis.in_vehicle(vehicle, cargo, float(aboard[vehicle, cargo])) for vehicle, cargo in stranded[0]]
    found += [diagnosis.at_port(port, cargo, float(at_ports[port, cargo])) for port, cargo in stranded[1]]
    return (*found, *diagnosis.at_nodes(unmet))


def _left_aboard(problem: Problem, routes: Sequence[Route]) -> np.ndarray:
    """[vehicle, cargo] at the end."""
    if problem.start_load is None:
        return np.zeros((len(problem.vehicles), len(problem.cargo_ids)))
    aboard = problem.start_load.copy()
    for route in routes:
        own = aboard[problem.vehicle_index[route.key]]
        for stop in route.stops:
            for cargo, quantity in stop.load.items():
                own[problem.cargo_index[cargo]] += quantity
    return aboard


class _Want(NamedTuple):
    """Need that only a lack of stock, or of time, keeps unserved."""

    site: int
    cargo: int
    units: float
    accounts: Accounts
    vehicles: np.ndarray  # that may serve it
    why_not: Obstacle  # if there is the stock


class _Diagnosis:
    def __init__(
        self, supply: Supply, routes: Sequence[Route], moved: np.ndarray, at_ports: np.ndarray, aboard: np.ndarray,
    ) -> None:
        self.problem = problem = supply.problem
        self.supply, self.routes, self.moved, self.obstacles = supply, routes, moved, supply.once(Obstacles)
        cargoes = range(len(problem.cargo_ids))
        stores = np.column_stack([supply.stores(cargo) for cargo in cargoes])
        lying = at_ports * (problem.amount > 0) * problem.is_delivery
        self.spare = supply.in_units(np.maximum((problem.amount - moved) * stores + lying, 0.0))
        self.aboard = aboard = supply.in_units(aboard * problem.is_delivery)
        self.ledgers = [supply.ledger(cargo, self.spare[:, cargo], aboard[:, cargo]) for cargo in cargoes]
        self.leeway = Leeway(supply, routes, self.spare, aboard)
        self.parts: dict[tuple[int, int], dict[Obstacle, float]] = {}
        self.visits = BestVisits(supply, self.ledgers)

    def in_vehicle(self, index: int, cargo: int, units: float) -> Shortfall:
        problem, supply, vehicle = self.problem, self.supply, self.problem.vehicles[index]
        self.ledgers[cargo].draw((int(supply.account[supply.crew[index], cargo]),), units)
        if obstacle := self.obstacles.aboard(index, cargo):
            reason = obstacle.reason
        elif not self.spare[self.obstacles.shelters(index, cargo), cargo].any():
            reason = lack_of_stock(problem, cargo).reason
        else:
            reason = f"This plan does not bring them to {store_words(problem, cargo)}."
            reason += " The vehicle is locked, and so takes no new orders." * vehicle.locked
        who = problem.site_ids[vehicle.depot], problem.type_ids[vehicle.type], vehicle.number
        return Shortfall("", problem.cargo_ids[cargo], units, reason, Cause.STRANDED.value, who)

    def at_port(self, port: int, cargo: int, units: float) -> Shortfall:
        problem, name = self.problem, self.problem.cargo_ids[cargo]
        if not problem.amount[port, cargo]:
            reason = f"The port refuses {name}, so no vehicle may load there."
        elif obstacle := self.obstacles.of(port, cargo):
            reason = obstacle.reason
        elif self.ledgers[cargo].draw(self.supply.accounts_at(cargo)[port], units) <= LEAST:
            reason = lack_of_stock(self.problem, cargo).reason
        else:
            reason = self.leeway.why_not(port, cargo, self.supply.working[:, port]).reason
        return Shortfall(problem.site_ids[port], name, units, reason, Cause.STRANDED.value)

    def at_nodes(self, unmet: np.ndarray) -> Iterator[Shortfall]:
        problem, wants = self.problem, list[_Want]()
        whole = problem.kind == Kind.SIMULTANEOUS_NODE
        visitors = {
            site: problem.vehicle_index[route.key] for route in (self.routes if unmet[whole].any() else ())
            for stop in route.stops if whole[(site := problem.site_index[stop.site])] and any(stop.load.values())
        }
        for site in np.flatnonzero((unmet > LEAST).any(axis=1)).tolist():
            left = {cargo: self._servable(site, cargo, each) for cargo, each in enumerate(unmet[site].tolist())}
            left = {cargo: units for cargo, units in left.items() if units > LEAST}
            if whole[site] and left:
                wants += self._by_one_visit(site, left, visitors.get(site))
            else:
                for cargo, units in left.items():
                    accounts = self.supply.accounts_at(cargo)[site]
                    wants += self._want(site, cargo, units, accounts, self.supply.working[:, site])
        self._hand_out(wants)
        for (site, cargo), parts in self.parts.items():
            total, names = float(unmet[site, cargo]), (problem.site_ids[site], problem.cargo_ids[cargo])
            first, *rest = sorted(parts, key=lambda obstacle: -parts[obstacle])
            parts[first] = total - sum(parts[obstacle] for obstacle in rest)  # with any crumbs
            yield from (Shortfall(*names, parts[each], each.reason, each.cause.value) for each in (first, *rest))

    def _hand_out(self, wants: list[_Want]) -> None:
        """Spare stock counts once, and first for those who could surely have it. Then comes what is cut off."""
        problem, free = self.problem, self.obstacles.links.supply
        wants = sorted(wants, key=lambda want: (want.why_not is not STOPPED, -problem.priority[want.site]))
        had = [
            want.units if problem.tasks[want.cargo] else self.ledgers[want.cargo].draw(want.accounts, want.units)
            for want in wants
        ]
        cut_off = [0.0] * len(wants)
        if (free.working != self.supply.working).any():
            ledgers = [free.ledger(cargo, *held) for cargo, held in enumerate(zip(self.spare.T, self.aboard.T))]
            for want, units in zip(wants, had):
                ledgers[want.cargo].draw(free.accounts_at(want.cargo)[want.site], units)
            cut_off = [
                ledgers[want.cargo].draw(free.accounts_at(want.cargo)[want.site], want.units - units)
                for want, units in zip(wants, had)
            ]
        for (site, cargo, units, accounts, vehicles, why_not), near, far in zip(wants, had, cut_off):
            self._blame(site, cargo, why_not, near)
            if far and (obstacle := self.obstacles.to_more(cargo, vehicles, self.spare[:, cargo] > 0)):
                self._blame(site, cargo, obstacle, far)
                units -= far
            if units > near:
                self._blame(site, cargo, self._lack(site, cargo, accounts), units - near)

    def _blame(self, site: int, cargo: int, obstacle: Obstacle, units: float) -> None:
        parts = self.parts[site, cargo]
        if units > LEAST / 4:
            parts[obstacle] = parts.get(obstacle, 0.0) + float(units)

    def _servable(self, site: int, cargo: int, units: float) -> float:
        """What is left of it after the causes that hold for any plan."""
        if units <= LEAST:
            return 0.0
        self.parts[site, cargo] = {}
        if obstacle := self.obstacles.of(site, cargo):
            self._blame(site, cargo, obstacle, units)
            return 0.0
        if odd := min(self.problem.need[site, cargo] - self.supply.usable[site, cargo], units):
            self._blame(site, cargo, fraction_of(self.problem, cargo), odd)
        return float(units - odd)

    def _want(
        self, site: int, cargo: int, units: float, accounts: Accounts, vehicles: np.ndarray, may_return: bool = True,
    ) -> Iterator[_Want]:
        share = float(self.supply.once(shares)[site, cargo])
        if share < self.problem.need[site, cargo]:
            cut = max(units - max(share - self.moved[site, cargo], 0.0), 0.0)
            name, need = self.problem.cargo_ids[cargo], self.problem.need[site, cargo]
            part = f"{round(share, 2):,.10g} of the {round(need, 2):,.10g} needed"
            reason = f"The stock of {name} within its reach is short, so it is shared: {part}."
            self._blame(site, cargo, Obstacle(Cause.STOCK, reason), cut)
            units -= cut
        if units > 0:
            has_stock = self.problem.tasks[cargo] or self.ledgers[cargo].can_draw(accounts)
            why_not = self.leeway.why_not(site, cargo, vehicles, may_return) if has_stock else STOPPED
            yield _Want(site, cargo, units, accounts, vehicles, why_not)

    def _lack(self, site: int, cargo: int, accounts: Accounts) -> Obstacle:
        lack, everyone = lack_of_stock(self.problem, cargo), self.supply.accounts_at(cargo)[site]
        if accounts != everyone and self.ledgers[cargo].can_draw(everyone):
            stores = "warehouses" if self.problem.is_delivery[cargo] else "relief centres"
            return lack._replace(reason=(
                f"It gets one visit, and the {stores} within reach of that vehicle have too little "
                f"{'stock of' if lack.cause is Cause.STOCK else 'room for'} {self.problem.cargo_ids[cargo]}."
            ))
        return lack

    def _by_one_visit(self, site: int, left: dict[int, float], visitor: int | None) -> Iterator[_Want]:
        """It is judged by the best visit that the spare stock allows, which in a good plan is the one that it gets."""
        problem, supply = self.problem, self.supply
        crew, load = self.visits.best(site, self.moved[site], left, visitor)
        vehicles, kind = supply.crew == crew, int(supply.vehicle_type[supply.leaders[crew]])
        for cargo, units in left.items():
            name, one = problem.cargo_ids[cargo], f"It gets one visit, and the {problem.type_ids[kind]}"
            if gap := self.obstacles.links.gap(site, cargo, vehicles):
                self._blame(site, cargo, gap._replace(reason=f"{one} cannot also serve its {name}. {ONE_VISIT}"), units)
                continue
            fits = min(units, max(load[cargo] - self.moved[site, cargo], 0.0) + room_for(problem, kind, load, cargo))
            full = Obstacle(Cause.TOO_LARGE, f"{one} has no room for more {name}. {ONE_VISIT}")
            self._blame(site, cargo, full, units - fits)
            yield from self._want(site, cargo, fits, (int(supply.account[crew, cargo]),), vehicles, visitor is None)
