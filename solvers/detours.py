"""Lets a heuristic take a leg that a table of travel times lacks, by passing through other sites.

Passing is a stop. So a bridged leg has the fixed times of the sites on the way, and the longest wait that they could
cause. It leads through a site that closes only if every valid plan takes that leg in time.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.model.plan import Route, Stop, vehicle_of
from ..core.model.problem import Kind, Problem, Vehicle
from ..core.model.ways import leads_to, quickest, reached
from ..core.rules.homing import is_on_the_road
from ..core.rules.timing import tighten

NEVER = 1e9  # minutes
ROUNDING = 1e-6


class _Ways(NamedTuple):
    """The quickest from some origins, through some of the sites, if nobody waits."""

    origins: np.ndarray
    times: np.ndarray  # [origin, site] from leaving to arriving
    before: np.ndarray  # [origin, site] the site before it on the way. Out of range if that is the origin


class Detours:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._opens, self._closes, self._fixed = problem.hours
        # By type and origin: [site] whether this is the way there, and the site before it. The last that is counts.
        self._before: dict[tuple[int, int], list[tuple[np.ndarray, np.ndarray]]] = {}
        self._pads = False  # some leg allows for a wait
        self.bridged = problem
        gaps = {kind: found for kind in self._types_to_look_at() if (found := self._gaps(kind)).any()}
        if gaps:
            travel, latest = problem.travel.copy(), self._latest_departures(set(gaps))
            for kind, own in gaps.items():
                self._bridge(kind, travel[kind], own, latest)
            self.bridged = replace(problem, travel=travel, closes=None if problem.closes is None else latest)

    def spelt_out(self, routes: Sequence[Route]) -> tuple[Route, ...]:
        """Routes of the bridged problem, with a stop that handles nothing wherever they pass through a site."""
        routes = tuple(map(self._with_passing, routes) if self._before else routes)
        return tighten(self.problem, routes) if self._pads else routes

    def _with_passing(self, route: Route) -> Route:
        problem, stops = self.problem, list[Stop]()
        vehicle = vehicle_of(problem, route)
        here, now = vehicle.start_site, vehicle.start_time
        for stop in route.stops:
            stops += [*self._passing(vehicle.type, here, problem.site_index[stop.site], now), stop]
            here, now = problem.site_index[stop.site], stop.departure
        if problem.closed[vehicle.type] and not route.stuck and is_on_the_road(problem, route):
            stops += self._passing(vehicle.type, here, vehicle.depot, now)
            if stops:
                here, now = problem.site_index[stops[-1].site], stops[-1].departure
            route = replace(route, duration=now + float(problem.travel[vehicle.type, here, vehicle.depot]))
        return replace(route, stops=tuple(stops))

    def _passing(self, kind: int, origin: int, destination: int, now: float) -> Iterator[Stop]:
        travel, way = self.problem.travel[kind], [destination]
        if chosen := [before for used, before in self._before.get((kind, origin), ()) if used[destination]]:
            while 0 <= chosen[-1][way[-1]] < len(travel):
                way.append(int(chosen[-1][way[-1]]))
        for site in way[:0:-1]:
            arrival, origin = now + float(travel[origin, site]), site
            now = max(arrival, float(self._opens[site])) + float(self._fixed[kind, site])
            yield Stop(self.problem.site_ids[site], arrival, now, {})

    def _types_to_look_at(self) -> set[int]:
        """A vehicle that is away may need a detour though it has no segment, and so may one that goes for fuel."""
        problem = self.problem
        others = (each for each in problem.vehicles if each.is_away or problem.fuel_range is not None)
        return {*problem.types_with_gaps, *(vehicle.type for vehicle in others)}

    def _fleet(self, kind: int) -> list[Vehicle]:
        return [vehicle for vehicle in self.problem.vehicles if vehicle.type == kind]

    def _inside(self, kind: int) -> np.ndarray:
        problem = self.problem
        inside = problem.segment[[vehicle.type == kind for vehicle in problem.vehicles]].any(axis=0)
        for start in {vehicle.start_site for vehicle in self._fleet(kind) if vehicle.is_away}:
            inside = inside | reached(problem.travel[kind], start, problem.kind != Kind.DEPOT)
        return np.asarray(inside)

    def _gaps(self, kind: int) -> np.ndarray:
        direct = np.isfinite(self.problem.travel[kind])
        gaps = leads_to(direct, self._inside(kind) & self.problem.is_passable) & ~direct
        if self.problem.fuel_range is None:  # only one that is away then drives from a depot, or a position, to a depot
            depots = self.problem.kind == Kind.DEPOT
            origins = depots.copy()
            origins[[vehicle.start_site for vehicle in self._fleet(kind) if vehicle.is_away]] = False
            gaps[np.ix_(origins, depots)] = False
        return np.asarray(gaps)

    def _latest_departures(self, with_gaps: set[int]) -> np.ndarray:
        """[site]: its closing time, or sooner where every way home leads through a site that closes."""
        problem = self.problem
        if problem.closes is None:
            return self._closes
        latest = np.full(len(self._closes), -np.inf)
        for kind in {vehicle.type for vehicle in problem.vehicles}:
            own, fleet = self._closes, self._fleet(kind)
            if kind in with_gaps and problem.closed[kind]:
                # Backwards from home, with times negated.
                home = np.full(len(own), np.inf)
                home[[vehicle.depot for vehicle in fleet]] = -2 * NEVER
                own = -quickest((problem.travel[kind] + self._fixed[kind]).T, home, floor=-own)
                own = np.where(own > NEVER, np.inf, own)
                if any(vehicle.is_away for vehicle in fleet):  # it may unload its pickups, and be stuck after that
                    own = np.where(problem.kind == Kind.RELIEF_CENTRE, self._closes, own)
            latest = np.maximum(latest, np.where(self._inside(kind), own, -np.inf))
        return np.asarray(np.where(latest > -np.inf, np.maximum(latest, 0.0), self._closes))

    def _bridge(self, kind: int, travel: np.ndarray, gaps: np.ndarray, latest: np.ndarray) -> None:
        """Through any site; then, where that is no good, through those that never close, or are always open."""
        passable, tried = self.problem.is_passable, set[bytes]()
        lasting = passable & np.isinf(self._closes)
        for through in (passable, lasting, lasting & (self._opens <= 0)):
            if through.tobytes() in tried:
                continue
            tried.add(through.tobytes())
            ways = self._quickest_ways(kind, through, np.flatnonzero(gaps.any(axis=1)))
            times = np.where(gaps[ways.origins], ways.times, np.inf)
            if (through & ~(lasting & (self._opens <= 0))).any():
                times = self._within_hours(kind, ways, times, latest)
            used = times < travel[ways.origins]
            travel[ways.origins] = np.minimum(times, travel[ways.origins])
            self._pads |= bool((times[used] > ways.times[used]).any())
            for origin, own, before in zip(ways.origins.tolist(), used, ways.before):
                self._before.setdefault((kind, origin), []).append((own, before))

    def _quickest_ways(self, kind: int, through: np.ndarray, origins: np.ndarray) -> _Ways:
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        # Ways start from a second copy of each origin, since not every origin may be passed through.
        travel, count = self.problem.travel[kind], len(through)
        onward = np.where(through[:, None], travel + self._fixed[kind, :, None], np.inf)
        legs = np.concatenate([onward, travel[origins]])
        edges = np.nonzero(np.isfinite(legs))
        graph = csr_matrix((legs[edges], edges), (len(legs), len(legs)))
        times, before = dijkstra(graph, indices=count + np.arange(len(origins)), return_predecessors=True)
        return _Ways(origins, times[:, :count], before[:, :count])

    def _within_hours(self, kind: int, ways: _Ways, times: np.ndarray, latest: np.ndarray) -> np.ndarray:
        """The times with the longest wait on the way, and infinite where a site on the way might have closed."""
        rows, ends = np.nonzero(np.isfinite(times))
        # For each way, the departures between which nobody waits and nothing has closed.
        first, last = np.full(len(rows), -np.inf), np.full(len(rows), np.inf)
        active, site = np.arange(len(rows)), ways.before[rows, ends]
        while (passed := (site >= 0) & (site < times.shape[1])).any():
            active, site = active[passed], site[passed]
            arrives = ways.times[rows[active], site]
            last[active] = np.minimum(last[active], self._closes[site] - arrives - self._fixed[kind, site])
            opened = self._opens[site] - arrives
            first[active] = np.maximum(first[active], opened)
            last[active[(self._opens[site] > 0) & (opened > last[active])]] = -np.inf
            site = ways.before[rows[active], site]

        origins, fleet = ways.origins[rows], self._fleet(kind)
        length = times[rows, ends] + np.maximum(first - self._earliest_departures(kind)[origins], 0.0)
        end = max(np.inf if vehicle.is_away else vehicle.end_time for vehicle in fleet)
        leaves = latest.copy()
        for vehicle in fleet:  # it may start later than its site closes
            leaves[vehicle.start_site] = max(leaves[vehicle.start_site], vehicle.start_time)
        arrives = np.minimum(latest[ends] - self._fixed[kind, ends], end)
        in_time = np.minimum(leaves[origins], arrives - length) <= last + ROUNDING
        times = times.copy()
        times[rows, ends] = np.where(in_time, length, np.inf)
        return times

    def _earliest_departures(self, kind: int) -> np.ndarray:
        starts = np.full(len(self._opens), np.inf)
        for vehicle in self._fleet(kind):
            starts[vehicle.start_site] = min(starts[vehicle.start_site], vehicle.start_time)
        fixed = self._fixed[kind]
        return quickest(self.problem.travel[kind] + fixed, starts, floor=self._opens + fixed)
