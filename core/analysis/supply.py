"""Which warehouses and relief centres a node can draw on, through any chain of vehicles and ports."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..model.problem import Kind, Problem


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

    Where ways are one-way, that is the most that could be served. See `core/analysis/one_way.py`.
    """

    def __init__(self, problem: Problem, segment: np.ndarray | None = None, carries: np.ndarray | None = None) -> None:
        """`segment` and `carries` stand in for the problem's own, to ask what would then be linked."""
        self.problem, self.segment = problem, problem.segment if segment is None else segment
        self.vehicle_type = np.array([vehicle.type for vehicle in problem.vehicles], dtype=int)
        self.carries = (problem.carries if carries is None else carries)[self.vehicle_type]  # [vehicle, cargo]
        traits = np.column_stack([self.vehicle_type, np.packbits(self.segment, axis=1)])
        # A crew is the vehicles of one type in one segment, and its leader is the first of them.
        _, self.leaders, crew = np.unique(traits, axis=0, return_index=True, return_inverse=True)
        self.crew = crew.ravel()  # [vehicle]
        self._reach: dict[tuple[int | None, bytes], np.ndarray] = {}

    @cached_property
    def usable(self) -> np.ndarray:
        """[site, cargo]: the stock, room and need that can be moved, and 1 where a port takes the cargo."""
        problem, kind = self.problem, self.problem.kind[:, None]
        amount = problem.amount if problem.rules.continuous else np.floor(problem.amount + 1e-9)
        meant = problem.is_node[:, None] | (kind == np.where(problem.is_delivery, Kind.WAREHOUSE, Kind.RELIEF_CENTRE))
        return np.where(kind == Kind.PORT, problem.amount > 0, np.where(meant, amount, 0.0))

    def stores(self, cargo: int) -> np.ndarray:
        """[site]: it has stock of this delivery, or room for this pickup."""
        kind = Kind.WAREHOUSE if self.problem.is_delivery[cargo] else Kind.RELIEF_CENTRE
        return (self.problem.kind == kind) & (self.problem.amount[:, cargo] > 0)

    def reach(self, cargo: int | None, vehicles: np.ndarray) -> np.ndarray:
        """[site]: where the cargo can go from these vehicles. With None, as if everything took it."""
        key = cargo, vehicles.tobytes()
        if key not in self._reach:
            self._reach[key] = self._spread(cargo, vehicles)
        return self._reach[key]

    def servers(self, site: int) -> np.ndarray:
        """[vehicle]: it could serve this simultaneous node whole, if no other node drew on the same stores."""
        problem = self.problem
        able = self.segment[self.leaders, site] & fits_whole(problem, site)[self.vehicle_type[self.leaders]]
        return (able & (self._within_reach >= problem.need[site] - 1e-7).all(axis=1))[self.crew]

    @cached_property
    def may_stop(self) -> np.ndarray:
        """[vehicle, site]: its segment, less the simultaneous nodes that it cannot serve."""
        problem, allowed = self.problem, self.segment.copy()
        for site in np.flatnonzero(problem.kind == Kind.SIMULTANEOUS_NODE).tolist():
            in_units = problem.rules.continuous or not (problem.need[site] % 1).any()
            allowed[:, site] = self.servers(site) & in_units
        return allowed

    def crew_reach(self, cargo: int, crew: int) -> np.ndarray:
        return self.reach(cargo, self.crew == crew)

    @cached_property
    def _within_reach(self) -> np.ndarray:
        """[crew, cargo]: all the stock or room that it is linked to."""
        within = np.zeros((len(self.leaders), len(self.problem.cargo_ids)))
        for crew, cargo in np.ndindex(*within.shape):
            within[crew, cargo] = self.usable[self.stores(cargo) & self.crew_reach(cargo, crew), cargo].sum()
        return within

    def _spread(self, cargo: int | None, vehicles: np.ndarray) -> np.ndarray:
        problem = self.problem
        takers = np.ones(len(vehicles), dtype=bool) if cargo is None else self.carries[:, cargo]
        ports = (problem.kind == Kind.PORT) & (True if cargo is None else problem.amount[:, cargo] > 0)
        linked = vehicles & takers
        while True:
            sites = self.segment[linked].any(axis=0)
            wider = linked | (takers & self.segment[:, sites & ports].any(axis=1))
            if (wider == linked).all():
                return sites
            linked = wider
