"""Says what a plan leaves unserved, and why."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum

import numpy as np

from .check import EPS, net_loaded
from .plan import Route, Shortfall
from .problem import Kind, Problem
from .supply import Supply, fits_whole


class Cause(str, Enum):
    STOCK = "stock"
    ROOM = "room"
    UNREACHABLE = "unreachable"
    NOT_CARRIED = "not_carried"
    TOO_LARGE = "too_large"
    FRACTION = "fraction"
    STOPPED = "stopped"


def shortfalls(problem: Problem, routes: Sequence[Route]) -> tuple[Shortfall, ...]:
    moved = np.abs(net_loaded(problem, routes))
    unmet = problem.need - moved
    lacking = np.argwhere(unmet > EPS / 2).tolist()
    if not lacking:
        return ()
    doctor = _Doctor(problem, moved)
    found = []
    for site, cargo in lacking:
        cause, reason = doctor.explain(site, cargo)
        names = problem.site_ids[site], problem.cargo_ids[cargo]
        found.append(Shortfall(*names, float(unmet[site, cargo]), reason, cause.value))
    return tuple(found)


class _Doctor:
    def __init__(self, problem: Problem, moved: np.ndarray) -> None:
        self.problem, self.supply = problem, Supply(problem)
        self.left = problem.amount - moved  # stock, room or need

    def explain(self, site: int, cargo: int) -> tuple[Cause, str]:
        problem = self.problem
        if not problem.segment[:, site].any():
            return Cause.UNREACHABLE, "No vehicle reaches it."
        if problem.kind[site] != Kind.SIMULTANEOUS_NODE:
            found = self._obstacle(site, cargo, problem.segment[:, site])
        else:
            found = self._obstacle_to_whole(site, cargo)
        return found or (Cause.STOPPED, "The search ended before it served this. Allow more time.")

    def _obstacle_to_whole(self, site: int, cargo: int) -> tuple[Cause, str] | None:
        problem, needed = self.problem, np.flatnonzero(self.problem.need[site]).tolist()
        near = problem.segment[:, site]
        takes_all = near & self.supply.carries[:, needed].all(axis=1)
        able = takes_all & fits_whole(problem, site)[self.supply.vehicle_type]
        near_takes_all = near & (problem.handling[self.supply.vehicle_type][:, needed] >= 0).all(axis=1)
        if near_takes_all.any() and not able.any():
            return Cause.TOO_LARGE, "Its need is larger than any vehicle that reaches it, and must go in one stop."
        for other in sorted(needed, key=lambda other: other != cargo):
            if found := self._obstacle(site, other, able if able.any() else near):
                return found if other == cargo else (found[0], f"It is served whole or not at all. {found[1]}")
        if not able.any():
            return Cause.NOT_CARRIED, "No one vehicle that reaches it takes all its cargo, which must go in one stop."
        if not self.supply.servers(site).any():
            return Cause.NOT_CARRIED, "No one vehicle that reaches it can get all its cargo, which must go in one stop."
        return None

    def _obstacle(self, site: int, cargo: int, vehicles: np.ndarray) -> tuple[Cause, str] | None:
        problem, name, delivery = self.problem, self.problem.cargo_ids[cargo], self.problem.is_delivery[cargo]
        if not (vehicles & self.supply.carries[:, cargo]).any():
            return Cause.NOT_CARRIED, f"No vehicle that reaches it takes {name}."
        need, left = problem.need[site, cargo], self.left[:, cargo]
        whole = problem.kind[site] == Kind.SIMULTANEOUS_NODE
        if not problem.rules.continuous and need != round(need) and (whole or left[site] < 1):
            return Cause.FRACTION, f"Only whole units of {name} are moved. Round the need, or allow fractions."
        stores = self.supply.stores(cargo)
        linked = stores & self.supply.reach(cargo, vehicles)
        kind = "a warehouse that has it" if delivery else "a relief centre with room"
        if stores.any() and not linked.any():
            if (stores & self.supply.reach(None, vehicles)).any():
                return Cause.NOT_CARRIED, f"No chain of vehicles and ports takes {name} between it and {kind}."
            return Cause.UNREACHABLE, f"No vehicle or port links it to {kind} ({name})."
        spare = (left[linked] if problem.rules.continuous else np.floor(left[linked] + EPS)).sum()
        if spare < (need - EPS if whole else EPS):
            if delivery:
                return Cause.STOCK, f"The warehouses that can supply it have too little stock of {name}."
            return Cause.ROOM, f"The relief centres within its reach have too little room for {name}."
        return None
