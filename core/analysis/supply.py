"""Which warehouses and relief centres a node can draw on, through any chain of vehicles and ports."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from ..model.problem import Kind, Problem
from .endurance import Endurance
from .ledger import Ledger

Made = TypeVar("Made")


def fits_whole(problem: Problem, site: int) -> np.ndarray:
    """[type]: it takes each cargo that the node needs, and holds all its deliveries, and then all its pickups."""
    need = problem.need[site]
    fits = problem.carries[:, need > 0].all(axis=1)
    for part in (need * problem.is_delivery, need * ~problem.is_delivery):
        fits &= part @ problem.unit_weight <= problem.max_weight + 1e-7
        fits &= part @ problem.unit_volume <= problem.max_volume + 1e-7
    return fits


class Supply:
    """Given time, vehicles and ports pass any quantity, so what can be served depends only on what is linked.

    Where ways are one-way, or hours are limited, that is the most that could be served. See `one_way.py`.
    """

    def __init__(self, problem: Problem, segment: np.ndarray | None = None, carries: np.ndarray | None = None) -> None:
        """`segment` and `carries` stand in for the problem's own, to ask what would then be linked."""
        self.problem, self.endurance = problem, Endurance(problem)
        # Both are [vehicle, site]. Only `working` links sites, since a vehicle may go nowhere after a refuge.
        self.working = self.endurance.in_range & self.endurance.in_time if segment is None else segment
        self.segment = self.working | self.endurance.refuges if segment is None else segment
        self.vehicle_type = np.array([vehicle.type for vehicle in problem.vehicles], dtype=int)
        self.carries = (problem.carries if carries is None else carries)[self.vehicle_type]  # [vehicle, cargo]
        traits = np.column_stack([self.vehicle_type, np.packbits(np.hstack([self.segment, self.working]), axis=1)])
        # A crew is the vehicles of one type in one segment, and its leader is the first of them.
        _, self.leaders, crew = np.unique(traits, axis=0, return_index=True, return_inverse=True)
        self.crew = crew.ravel()  # [vehicle]
        self._reach: dict[tuple[int | None, bytes], np.ndarray] = {}
        self._accounts_at: dict[int, list[tuple[int, ...]]] = {}
        self._made: dict[Callable[[Supply], Any], Any] = {}

    def once(self, make: Callable[[Supply], Made]) -> Made:
        """Keeps what follows from the supply alone, for all the plans of a search."""
        if make not in self._made:
            self._made[make] = make(self)
        return cast(Made, self._made[make])

    @cached_property
    def usable(self) -> np.ndarray:
        """[site, cargo]: the stock, room and need that can be moved, and 1 where a port takes the cargo."""
        problem, kind = self.problem, self.problem.kind[:, None]
        amount = self.in_units(problem.amount)
        meant = problem.is_node[:, None] | (kind == np.where(problem.is_delivery, Kind.WAREHOUSE, Kind.RELIEF_CENTRE))
        return np.where(kind == Kind.PORT, problem.amount > 0, np.where(meant, amount, 0.0))

    @cached_property
    def aboard(self) -> np.ndarray:
        """[vehicle, cargo] at its start."""
        load = self.problem.start_load
        return np.zeros(self.carries.shape) if load is None else self.in_units(load)

    @cached_property
    def at_ports(self) -> np.ndarray:
        """[site, cargo]: what lies at a port from the start, and may be loaded there."""
        problem, stock = self.problem, self.problem.opening_stock
        return np.zeros(problem.amount.shape) if stock is None else self.in_units(stock) * (problem.amount > 0)

    def in_units(self, amount: np.ndarray) -> np.ndarray:
        return amount if self.problem.rules.continuous else np.floor(amount + 1e-9)

    def stores(self, cargo: int) -> np.ndarray:
        """[site]: it has stock of this delivery, or room for this pickup."""
        kind = Kind.WAREHOUSE if self.problem.is_delivery[cargo] else Kind.RELIEF_CENTRE
        return (self.problem.kind == kind) & (self.problem.amount[:, cargo] > 0)

    def held(self, cargo: int) -> np.ndarray:
        """[site]: the room for a pickup, or the stock of a delivery, with what lies at ports."""
        at_ports = self.at_ports[:, cargo] * self.problem.is_delivery[cargo]
        return np.asarray(self.usable[:, cargo] * self.stores(cargo) + at_ports)

    def sources(self, cargo: int) -> np.ndarray:
        """[site]: its stores, and the ports where a delivery lies."""
        return np.asarray(self.stores(cargo) | (self.held(cargo) > 0))

    def ledger(self, cargo: int, held: np.ndarray, aboard: np.ndarray) -> Ledger:
        """With this stock or room at each site, and this stock in each vehicle."""
        stock = [(self.accounts_at(cargo)[site], float(held[site])) for site in np.flatnonzero(held > 0).tolist()]
        for vehicle in np.flatnonzero(aboard > 0).tolist():
            stock.append(((int(self.account[self.crew[vehicle], cargo]),), float(aboard[vehicle])))
        return Ledger(stock)

    def reach(self, cargo: int | None, vehicles: np.ndarray) -> np.ndarray:
        """[site]: where the cargo can go from these vehicles. With None, as if everything took it."""
        key = cargo, vehicles.tobytes()
        if key not in self._reach:
            self._reach[key] = self.working[self.linked(cargo, vehicles)].any(axis=0)
        return self._reach[key]

    def linked(self, cargo: int | None, vehicles: np.ndarray) -> np.ndarray:
        """[vehicle]: those of these that take the cargo, and all that ports join to them."""
        problem = self.problem
        takers = np.ones(len(vehicles), dtype=bool) if cargo is None else self.carries[:, cargo]
        ports = (problem.kind == Kind.PORT) & (True if cargo is None else problem.amount[:, cargo] > 0)
        calls, linked = self.working[:, ports], vehicles & takers
        while True:
            wider = linked | (takers & calls[:, calls[linked].any(axis=0)].any(axis=1))
            if (wider == linked).all():
                return np.asarray(linked)
            linked = wider

    def servers(self, site: int) -> np.ndarray:
        """[vehicle]: it could serve this simultaneous node whole, if no other node drew on the same stores."""
        problem = self.problem
        able = self.working[self.leaders, site] & fits_whole(problem, site)[self.vehicle_type[self.leaders]]
        return (able & (self.within_reach >= problem.need[site] - 1e-7).all(axis=1))[self.crew]

    @cached_property
    def may_stop(self) -> np.ndarray:
        """[vehicle, site]: its segment, less the simultaneous nodes that it can do nothing for."""
        whole, allowed = self.problem.kind == Kind.SIMULTANEOUS_NODE, self.segment.copy()
        needed = self.usable[whole] > 0
        allowed[:, whole] &= ((self.within_reach > 0) @ needed.T | ~self.problem.need[whole].any(axis=1))[self.crew]
        return allowed

    def crew_reach(self, cargo: int, crew: int) -> np.ndarray:
        return self.reach(cargo, self.crew == crew)

    @cached_property
    def account(self) -> np.ndarray:
        """[crew, cargo]: a number shared by the crews that ports link. Stores pay into accounts, and nodes draw."""
        first = np.full((len(self.problem.cargo_ids), len(self.leaders)), -1)
        for cargo, crew in np.ndindex(*first.shape):
            if first[cargo, crew] < 0:
                first[cargo, self.linked(cargo, self.crew == crew)[self.leaders]] = first[cargo, crew] = crew
        return np.array([np.unique(row, return_inverse=True)[1] for row in first], dtype=int).reshape(first.shape).T

    def accounts_at(self, cargo: int) -> list[tuple[int, ...]]:
        """By site: those of the crews that can move the cargo there."""
        if cargo not in self._accounts_at:
            calls = self.working[self.leaders] & self.carries[self.leaders, cargo, None]
            rows = np.where(calls, self.account[:, cargo, None], -1).T.tolist()
            self._accounts_at[cargo] = [tuple(sorted(set(row) - {-1})) for row in rows]
        return self._accounts_at[cargo]

    @cached_property
    def within_reach(self) -> np.ndarray:
        """[crew, cargo]: all the stock or room that it is linked to. Infinite for a task that it can do."""
        problem, carries = self.problem, self.carries[self.leaders]
        within = np.where(carries & problem.tasks, np.inf, 0.0)
        for cargo in np.flatnonzero(~problem.tasks).tolist():
            held, aboard = self.held(cargo), self.aboard[:, cargo] * problem.is_delivery[cargo]
            for account in np.unique(self.account[carries[:, cargo], cargo]).tolist():
                crews = self.account[:, cargo] == account
                sites = self.working[self.leaders[crews]].any(axis=0)
                within[crews, cargo] = held[sites].sum() + aboard[crews[self.crew]].sum()
        return within
