"""Where vehicles cannot go to and fro across their whole segment, as a raft that only drifts downstream."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..model.plan import TOLERANCE, Route
from ..model.problem import Kind, Problem
from ..model.ways import circuits, leads_to, reached


def is_one_way(problem: Problem) -> bool:
    """Some vehicle cannot repeat its trips at will, so not all that is linked can be served."""
    return bool(problem.types_with_gaps) and bool((OneWay(problem).round_trips(()) != problem.segment).any())


class OneWay:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._direct = {kind: np.isfinite(problem.travel[kind]) for kind in problem.types_with_gaps}
        self._used = {
            kind: problem.segment[[vehicle.type == kind for vehicle in problem.vehicles]].any(axis=0)
            for kind in self._direct
        }
        self._linked: dict[tuple[int, int, bytes], np.ndarray] = {}

    def round_trips(self, routes: Sequence[Route]) -> np.ndarray:
        """[vehicle, site]: the sites among which it could surely add any number of trips to its route."""
        problem, free = self.problem, self.problem.segment.copy()
        driven = {problem.vehicle_index[route.key]: route for route in routes if route.stops}
        for index, vehicle in enumerate(problem.vehicles):
            if vehicle.type in self._direct:
                direct, number = self._direct[vehicle.type], self._circuits[vehicle.type]
                choices = number[self._empty_at(driven[index]) if index in driven else self._passable_for(index)]
                sizes = np.bincount(number[np.isin(number, choices[choices >= 0])], minlength=1)
                core = (number == sizes.argmax()) & sizes.any()
                beside = direct[core].any(axis=0) & direct[:, core].any(axis=1)
                beside &= self._passable_for(index)[core].any()  # or its one visit may be the only way home
                free[index] &= core | (beside & (problem.kind == Kind.SIMULTANEOUS_NODE))
        return free

    def linked(self, store: int, cargo: int, carries: np.ndarray) -> np.ndarray:
        """[site]: where ways lead the cargo from this warehouse, or from where they lead it to this relief centre.

        `carries` is by type and cargo.
        """
        problem, key = self.problem, (store, cargo, carries[:, cargo].tobytes())
        if key not in self._linked:
            takers = {
                (vehicle.type, inside.tobytes()): inside
                for vehicle, inside in zip(problem.vehicles, problem.segment) if carries[vehicle.type, cargo]
            }
            ports = (problem.kind == Kind.PORT) & (problem.amount[:, cargo] > 0)
            newest, found = np.arange(len(ports)) == store, np.zeros(len(ports), dtype=bool)
            while newest.any():
                before = found.copy()
                for (kind, _), inside in takers.items():
                    found |= inside & self._onward(kind, newest & inside, bool(problem.is_delivery[cargo]))
                newest = found & ports & ~before
            self._linked[key] = found
        return self._linked[key]

    def _onward(self, kind: int, sites: np.ndarray, forwards: bool) -> np.ndarray:
        if kind not in self._direct:
            return np.full(len(sites), sites.any())
        return np.asarray((self._leads_to[kind] if forwards else self._leads_to[kind].T)[sites].any(axis=0))

    @cached_property
    def _circuits(self) -> dict[int, np.ndarray]:
        passable = self.problem.is_passable
        return {kind: circuits(direct, self._used[kind] & passable) for kind, direct in self._direct.items()}

    @cached_property
    def _leads_to(self) -> dict[int, np.ndarray]:
        return {kind: leads_to(direct, self._used[kind]) for kind, direct in self._direct.items()}

    def _passable_for(self, index: int) -> np.ndarray:
        """[site]: its segment without the ways through simultaneous nodes."""
        problem, vehicle = self.problem, self.problem.vehicles[index]
        travel = problem.travel[vehicle.type]
        inside = reached(travel, vehicle.start_site, problem.is_passable)
        return reached(travel.T, vehicle.depot, inside) if problem.closed[vehicle.type] else inside

    def _empty_at(self, route: Route) -> np.ndarray:
        """[site]: the route comes there empty, or leaves it so."""
        empty, aboard = np.zeros(len(self.problem.site_ids), dtype=bool), 0.0
        for stop in route.stops:
            before, aboard = aboard, aboard + sum(stop.load.values())
            empty[self.problem.site_index[stop.site]] |= min(before, aboard) < TOLERANCE
        return empty
