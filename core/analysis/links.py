"""Why nothing joins a site to a store, whatever the hours and the fuel."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..model.problem import Problem
from .causes import Cause, Obstacle
from .one_way import OneWay
from .supply import Supply


def misfit(problem: Problem, kind: int, cargo: int) -> str:
    """Why a type that handles the cargo has no room for one unit of it."""
    one, name = f"One {problem.cargo_ids[cargo]}", problem.type_ids[kind]
    weight, volume = problem.unit_weight[cargo], problem.unit_volume[cargo]
    if weight > problem.max_weight[kind]:
        return f"{one} ({weight:,g} kg) is heavier than the {name} may carry ({problem.max_weight[kind]:,g} kg)."
    return f"{one} ({volume:,g} m3) is larger than the {name} holds ({problem.max_volume[kind]:,g} m3)."


def store_words(problem: Problem, cargo: int) -> str:
    name = problem.cargo_ids[cargo]
    return f"a warehouse that has {name}" if problem.is_delivery[cargo] else f"a relief centre with room for {name}"


class Links:
    def __init__(self, problem: Problem, segment: np.ndarray) -> None:
        self.problem, self.supply = problem, Supply(problem, segment)
        self.one_way = OneWay(problem) if problem.types_with_gaps else None
        self._gaps: dict[tuple[int, int, bytes], Obstacle | None] = {}

    @cached_property
    def roomy(self) -> Supply:
        """As if no unit were too large for a vehicle."""
        return Supply(self.problem, self.supply.segment, self.problem.handling >= 0)

    def gap(self, site: int, cargo: int, vehicles: np.ndarray) -> Obstacle | None:
        """What keeps the cargo from going between a store and the site, in these vehicles that reach it."""
        key = site if self.one_way else -1, cargo, vehicles.tobytes()
        if key not in self._gaps:
            self._gaps[key] = self._gap(site, cargo, vehicles)
        return self._gaps[key]

    def stores(self, site: int, cargo: int, vehicles: np.ndarray, supply: Supply | None = None) -> np.ndarray:
        """[site]: the stores, and ports with stock, that any chain joins to it in the way that the cargo must go."""
        supply = supply or self.supply
        linked = supply.sources(cargo) & supply.reach(cargo, vehicles)
        if self.one_way:
            carries = self.problem.carries if supply is self.supply else self.problem.handling >= 0
            linked[linked] = [self.one_way.linked(store, cargo, carries)[site] for store in np.flatnonzero(linked)]
        return linked

    def _gap(self, site: int, cargo: int, vehicles: np.ndarray) -> Obstacle | None:
        problem, supply, name = self.problem, self.supply, self.problem.cargo_ids[cargo]
        if not vehicles.any():
            return Obstacle(Cause.UNREACHABLE, "No vehicle reaches it.")
        if not (vehicles & supply.carries[:, cargo]).any():
            none = f"No vehicle that reaches it {'can do' if problem.tasks[cargo] else 'takes'} {name}."
            return self._too_small(cargo, vehicles) or Obstacle(Cause.NOT_CARRIED, none)
        sources, store = supply.sources(cargo), store_words(problem, cargo)
        loaded = supply.linked(cargo, vehicles) & (supply.aboard[:, cargo] > 0) & problem.is_delivery[cargo]
        if not sources.any() or loaded.any() or self.stores(site, cargo, vehicles).any():
            return None
        if self.stores(site, cargo, vehicles, self.roomy).any():
            on_the_way = supply.segment[:, self.roomy.reach(cargo, vehicles)].any(axis=1)
            if too_small := self._too_small(cargo, on_the_way):
                return too_small
        if (sources & supply.reach(cargo, vehicles)).any():
            way = f"here from {store}" if problem.is_delivery[cargo] else f"from here to {store}"
            return Obstacle(Cause.UNREACHABLE, f"No way leads {way}. A vehicle cannot pass through a depot.")
        if (sources & supply.reach(None, vehicles)).any():
            kind = "a warehouse that has it" if problem.is_delivery[cargo] else "a relief centre with room"
            return Obstacle(Cause.NOT_CARRIED, f"No chain of vehicles and ports takes {name} between it and {kind}.")
        return Obstacle(Cause.UNREACHABLE, f"No vehicle or port links it to {store}.")

    def _too_small(self, cargo: int, vehicles: np.ndarray) -> Obstacle | None:
        kinds = self.supply.vehicle_type[vehicles & self.roomy.carries[:, cargo] & ~self.supply.carries[:, cargo]]
        reasons = [misfit(self.problem, kind, cargo) for kind in np.unique(kinds).tolist()]
        return Obstacle(Cause.TOO_LARGE, " ".join(reasons[:3])) if reasons else None
