"""Says what a plan leaves unserved, and why. Only need that the plan could surely add is blamed on the search."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from functools import cached_property

import numpy as np

from ..model.plan import Route, Shortfall
from ..model.problem import Kind, Problem
from ..rules.check import EPS, net_loaded
from .one_way import OneWay
from .supply import Supply, fits_whole


class Cause(str, Enum):
    STOCK = "stock"
    ROOM = "room"
    UNREACHABLE = "unreachable"
    ONE_WAY = "one_way"
    NOT_CARRIED = "not_carried"
    TOO_LARGE = "too_large"
    FRACTION = "fraction"
    STOPPED = "stopped"


Obstacle = tuple[Cause, str]


def shortfalls(problem: Problem, routes: Sequence[Route], supply: Supply | None = None) -> tuple[Shortfall, ...]:
    """A caller that has the problem's supply can spare the work of making it."""
    moved = np.abs(net_loaded(problem, routes))
    unmet = problem.need - moved
    lacking = np.argwhere(unmet > EPS / 2).tolist()
    if not lacking:
        return ()
    diagnosis = _Diagnosis(supply or Supply(problem), routes, moved)
    found = []
    for site, cargo in lacking:
        cause, reason = diagnosis.explain(site, cargo)
        names = problem.site_ids[site], problem.cargo_ids[cargo]
        found.append(Shortfall(*names, float(unmet[site, cargo]), reason, cause.value))
    return tuple(found)


def misfit(problem: Problem, kind: int, cargo: int) -> str:
    """Why a type that handles the cargo has no room for one unit of it."""
    one, name = f"One {problem.cargo_ids[cargo]}", problem.type_ids[kind]
    weight, volume = problem.unit_weight[cargo], problem.unit_volume[cargo]
    if weight > problem.max_weight[kind]:
        return f"{one} ({weight:,g} kg) is heavier than the {name} may carry ({problem.max_weight[kind]:,g} kg)."
    return f"{one} ({volume:,g} m3) is larger than the {name} holds ({problem.max_volume[kind]:,g} m3)."


class _Diagnosis:
    def __init__(self, supply: Supply, routes: Sequence[Route], moved: np.ndarray) -> None:
        self.problem = problem = supply.problem
        self.supply = supply
        self.left = problem.amount - moved  # stock, room or need
        self.one_way = OneWay(problem) if problem.types_with_gaps else None
        self.sure = Supply(problem, self.one_way.round_trips(routes)) if self.one_way else self.supply

    @cached_property
    def roomy(self) -> Supply:
        """As if no unit were too large for a vehicle."""
        return Supply(self.problem, carries=self.problem.handling >= 0)

    def explain(self, site: int, cargo: int) -> Obstacle:
        problem = self.problem
        if not problem.segment[:, site].any():
            return Cause.UNREACHABLE, "No vehicle reaches it."
        if problem.kind[site] != Kind.SIMULTANEOUS_NODE:
            found = self._obstacle(site, cargo, problem.segment[:, site])
        else:
            found = self._obstacle_to_whole(site, cargo)
        return found or (Cause.STOPPED, "The search ended before it served this. Allow more time.")

    def _obstacle_to_whole(self, site: int, cargo: int) -> Obstacle | None:
        """One vehicle must get all of it, so each crew is judged alone, and the one that comes nearest is told of."""
        problem, supply = self.problem, self.supply
        needed = sorted(np.flatnonzero(problem.need[site]).tolist(), key=lambda other: other != cargo)
        near = problem.segment[:, site]
        able = near & fits_whole(problem, site)[supply.vehicle_type]
        if not able.any() and (near & self.roomy.carries[:, needed].all(axis=1)).any():
            return Cause.TOO_LARGE, "Its need is larger than any vehicle that reaches it, and must go in one stop."

        def obstacles(vehicles: np.ndarray) -> list[Obstacle]:
            return [
                found if other == cargo else (found[0], f"It is served whole or not at all. {found[1]}")
                for other in needed if (found := self._obstacle(site, other, vehicles))
            ]

        if not able.any():
            alone = Cause.NOT_CARRIED, "No one vehicle that reaches it takes all its cargo, which must go in one stop."
            return next((found for found in obstacles(near) if found[0] is Cause.NOT_CARRIED), alone)
        by_crew = [obstacles(able & (self.sure.crew == crew)) for crew in np.unique(self.sure.crew[able])]
        nearest = min(by_crew, key=len)
        if nearest and len(by_crew) > 1 and not obstacles(able):
            return nearest[0][0], f"One vehicle must do all of it in one stop, and none can. {nearest[0][1]}"
        return nearest[0] if nearest else None

    def _obstacle(self, site: int, cargo: int, vehicles: np.ndarray) -> Obstacle | None:
        """What keeps these vehicles from serving any more of a split node, or all of a simultaneous one."""
        problem, name = self.problem, self.problem.cargo_ids[cargo]
        if not (vehicles & self.supply.carries[:, cargo]).any():
            too_small = self._too_small(cargo, vehicles)
            return too_small or (Cause.NOT_CARRIED, f"No vehicle that reaches it takes {name}.")
        need, whole = problem.need[site, cargo], problem.kind[site] == Kind.SIMULTANEOUS_NODE
        if not problem.rules.continuous and need != round(need) and (whole or self.left[site, cargo] < 1):
            return Cause.FRACTION, f"Only whole units of {name} are moved. Round the need, or allow fractions."
        stores = self.supply.stores(cargo)
        linked = self._linked(self.supply, site, cargo, vehicles)
        if stores.any() and not linked.any():
            return self._missing_link(site, cargo, vehicles)
        sure = stores & self.sure.reach(cargo, vehicles & self.sure.segment[:, site])
        least = need - EPS if whole else EPS
        if self._spare(sure, cargo) >= least:
            return None
        if sure.any() or self._spare(linked, cargo) < least:
            if problem.is_delivery[cargo]:
                return Cause.STOCK, f"The warehouses that can supply it have too little stock of {name}."
            return Cause.ROOM, f"The relief centres within its reach have too little room for {name}."
        return Cause.ONE_WAY, (
            f"The way for its {name} is one-way, or leads through a simultaneous node, so vehicles cannot go to and "
            "fro. Add a way back, or more vehicles."
        )

    def _missing_link(self, site: int, cargo: int, vehicles: np.ndarray) -> Obstacle:
        problem, name = self.problem, self.problem.cargo_ids[cargo]
        kind = "a warehouse that has it" if problem.is_delivery[cargo] else "a relief centre with room"
        if self._linked(self.roomy, site, cargo, vehicles).any():
            on_the_way = problem.segment[:, self.roomy.reach(cargo, vehicles)].any(axis=1)
            if too_small := self._too_small(cargo, on_the_way):
                return too_small
        stores = self.supply.stores(cargo)
        if (stores & self.supply.reach(cargo, vehicles)).any():
            way = f"here from a warehouse that has {name}" if problem.is_delivery[cargo] else f"from here to {kind}"
            return Cause.UNREACHABLE, f"No way leads {way}. A vehicle cannot pass through a depot."
        if (stores & self.supply.reach(None, vehicles)).any():
            return Cause.NOT_CARRIED, f"No chain of vehicles and ports takes {name} between it and {kind}."
        return Cause.UNREACHABLE, f"No vehicle or port links it to {kind} ({name})."

    def _too_small(self, cargo: int, vehicles: np.ndarray) -> Obstacle | None:
        kinds = self.supply.vehicle_type[vehicles & self.roomy.carries[:, cargo] & ~self.supply.carries[:, cargo]]
        reasons = [misfit(self.problem, kind, cargo) for kind in np.unique(kinds).tolist()]
        return (Cause.TOO_LARGE, " ".join(reasons[:3])) if reasons else None

    def _linked(self, supply: Supply, site: int, cargo: int, vehicles: np.ndarray) -> np.ndarray:
        """[site]: the stores that any chain joins to the node, in the direction that the cargo must go."""
        linked = supply.stores(cargo) & supply.reach(cargo, vehicles)
        if self.one_way:
            carries = self.problem.handling >= 0 if supply is self.roomy else self.problem.carries
            linked[linked] = [self.one_way.linked(store, cargo, carries)[site] for store in np.flatnonzero(linked)]
        return linked

    def _spare(self, stores: np.ndarray, cargo: int) -> float:
        left = self.left[stores, cargo]
        return float((left if self.problem.rules.continuous else np.floor(left + EPS)).sum())
