"""Lets a heuristic take a leg that a table of travel times lacks, by passing through other sites."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.model.plan import Route, Stop, vehicle_of
from ..core.model.problem import Problem
from ..core.model.ways import leads_to


class Detours:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._before: dict[tuple[int, int], np.ndarray] = {}  # by type and origin: [site] the one before it on the way
        travel = problem.travel
        for kind in problem.types_with_gaps:
            direct = np.isfinite(problem.travel[kind])
            inside = problem.segment[[vehicle.type == kind for vehicle in problem.vehicles]].any(axis=0)
            gaps = leads_to(direct, inside & problem.is_passable) & ~direct
            if gaps.any():
                travel = travel if travel.flags.writeable else travel.copy()
                self._bridge(kind, travel[kind], gaps)
        self.bridged = replace(problem, travel=travel) if self._before else problem

    def spelt_out(self, route: Route) -> Route:
        """A route of the bridged problem, with a stop that handles nothing wherever it passes through a site."""
        if not self._before:
            return route
        problem, stops = self.problem, list[Stop]()
        vehicle = vehicle_of(problem, route)
        here, now = vehicle.start_site, vehicle.start_time
        for stop in route.stops:
            stops += [*self._passing(vehicle.type, here, problem.site_index[stop.site], now), stop]
            here, now = problem.site_index[stop.site], stop.departure
        if problem.closed[vehicle.type]:
            stops += self._passing(vehicle.type, here, vehicle.depot, now)
        return replace(route, stops=tuple(stops))

    def _passing(self, kind: int, origin: int, destination: int, now: float) -> Iterator[Stop]:
        travel, before = self.problem.travel[kind], self._before.get((kind, origin))
        if before is None or np.isfinite(travel[origin, destination]):
            return
        way = [destination]
        while 0 <= before[way[-1]] < len(travel):
            way.append(int(before[way[-1]]))
        for site in way[:0:-1]:
            now, origin = now + float(travel[origin, site]), site
            yield Stop(self.problem.site_ids[site], now, now, {})

    def _bridge(self, kind: int, travel: np.ndarray, gaps: np.ndarray) -> None:
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        # Ways start from a second copy of each origin, since not every origin may be passed through.
        count, origins = len(travel), np.flatnonzero(gaps.any(axis=1))
        legs = np.concatenate([np.where(self.problem.is_passable[:, None], travel, np.inf), travel[origins]])
        edges = np.nonzero(np.isfinite(legs))
        graph = csr_matrix((legs[edges], edges), (len(legs), len(legs)))
        times, before = dijkstra(graph, indices=count + np.arange(len(origins)), return_predecessors=True)
        travel[gaps] = times[:, :count][gaps[origins]]
        self._before.update({(kind, origin): row for origin, row in zip(origins.tolist(), before)})
