"""How far a vehicle's fuel and hours let it go. What these rule out, no plan can do; the rest it may."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..model.plan import new_route
from ..model.problem import Kind, Problem
from ..model.ways import quickest
from ..rules.check import EPS
from ..rules.homing import way_home


class Fuel(NamedTuple):
    """In minutes of travel, by site, with refuelling wherever the vehicle can get to."""

    spent: np.ndarray  # the least that is gone from the tank on leaving the site
    needed: np.ndarray  # the least that takes it on from there, to fuel from which it can get home


class Endurance:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.opens, self.closes, self.fixed = problem.hours
        self.tank = np.full(len(problem.type_ids), np.inf) if problem.fuel_range is None else problem.fuel_range
        self.ends = np.array([vehicle.end_time for vehicle in problem.vehicles])
        self.has_hours = bool(np.isfinite(self.closes).any() or np.isfinite(self.ends).any())
        self._minutes: dict[tuple[int, int, bool], np.ndarray] = {}
        self._fuel: dict[tuple[int, int, int, float, bool], np.ndarray] = {}

    @cached_property
    def segment(self) -> np.ndarray:
        """[vehicle, site]: the problem's, and none in the later shifts of a vehicle that cannot get home."""
        problem, found, stuck = self.problem, self.problem.segment.copy(), {}
        several = {key[:3] for key in problem.vehicle_index if key[3] > 1}
        for vehicle in problem.vehicles:
            route = new_route(problem, vehicle, 0.0, ())
            if vehicle.is_away and route.vehicle in several and way_home(problem, route) is None:
                stuck[route.vehicle] = route.shift
        for key, index in problem.vehicle_index.items():
            found[index] &= key[3] <= stuck.get(key[:3], key[3])
        return found

    @cached_property
    def in_range(self) -> np.ndarray:
        """[vehicle, site]: its segment, less what it lacks the fuel to reach and come home from."""
        found = self.segment.copy()
        for index, vehicle in enumerate(self.problem.vehicles):
            tank, travel = self.tank[vehicle.type], self.problem.travel[vehicle.type]
            direct = travel[vehicle.start_site] + travel[:, vehicle.depot]
            if (direct[found[index]] > min(tank, vehicle.range_left)).any():
                found[index] &= np.add(*self.fuel(index)) <= tank + EPS
        return found

    @cached_property
    def in_time(self) -> np.ndarray:
        """[vehicle, site]: its segment, less where it cannot stop before the site closes, and end within its shift."""
        problem, found = self.problem, self.segment.copy()
        for index, vehicle in enumerate(problem.vehicles):
            if problem.closes is not None or vehicle.end_time < np.inf:
                travel = problem.travel[vehicle.type]
                home = travel[:, vehicle.depot] if problem.closed[vehicle.type] else 0.0
                # The direct legs often settle it, and cost far less than the quickest ways.
                if not self._fits(index, travel[vehicle.start_site], home)[found[index]].all():
                    found[index] &= self._fits(index, self.out(index), self.home(index))
        return found

    @cached_property
    def refuges(self) -> np.ndarray:
        """[vehicle, site]: where one that is away can unload its pickups, though it be late or stuck after that."""
        problem, found = self.problem, np.zeros(self.problem.segment.shape, dtype=bool)
        loads = () if problem.start_load is None else problem.start_load[:, ~problem.is_delivery].any(axis=1)
        for index in np.flatnonzero(loads).tolist():
            if (vehicle := problem.vehicles[index]).is_away:
                done = self.stop_ends(index, self.out(index))
                found[index] = (problem.kind == Kind.RELIEF_CENTRE) & np.isfinite(done) & (done <= self.closes + EPS)
                if self.tank[vehicle.type] < np.inf:
                    found[index] &= self.fuel(index).spent <= self.tank[vehicle.type] + EPS
        return found

    def out(self, index: int) -> np.ndarray:
        """[site]: the least travel from the vehicle's start."""
        vehicle = self.problem.vehicles[index]
        return self.least(vehicle.type, vehicle.start_site, True)

    def home(self, index: int) -> np.ndarray:
        """[site]: the least travel that is left before the vehicle's route can end."""
        vehicle = self.problem.vehicles[index]
        closed = self.problem.closed[vehicle.type]
        return self.least(vehicle.type, vehicle.depot, False) if closed else np.zeros(len(self.opens))

    def stop_ends(self, index: int, out: np.ndarray) -> np.ndarray:
        """[site]: when a first stop that handles nothing would end, after so much travel."""
        vehicle = self.problem.vehicles[index]
        return np.asarray(np.maximum(vehicle.start_time + out, self.opens) + self.fixed[vehicle.type])

    def fuel(self, index: int) -> Fuel:
        """For a type that has a range."""
        vehicle = self.problem.vehicles[index]
        gone = max(float(self.tank[vehicle.type]) - vehicle.range_left, 0.0)
        spent = self._since_fuel(index, vehicle.start_site, gone, True)
        closed = self.problem.closed[vehicle.type]
        return Fuel(spent, self._since_fuel(index, vehicle.depot, 0.0, False) if closed else np.zeros(len(spent)))

    def _fits(self, index: int, out: np.ndarray, home: np.ndarray | float) -> np.ndarray:
        done = self.stop_ends(index, out)
        end = done + home
        return np.asarray((done <= self.closes + EPS) & (end <= self.ends[index] + EPS) & np.isfinite(end))

    def least(self, kind: int, site: int, forwards: bool) -> np.ndarray:
        """[site]: the least travel from this site, or to it."""
        key = kind, site, forwards
        if key not in self._minutes:
            self._minutes[key] = quickest(self._travel(kind, forwards), self._only(site, 0.0))
        return self._minutes[key]

    def _since_fuel(self, index: int, origin: int, gone: float, forwards: bool) -> np.ndarray:
        vehicle, stations = self.problem.vehicles[index], self.problem.refuels_at[index]
        key = vehicle.type, vehicle.depot, origin, gone, forwards
        if key not in self._fuel:
            used = gone + self.least(vehicle.type, origin, forwards)
            while (filled := stations & (used > 0) & (used <= self.tank[vehicle.type] + EPS)).any():
                used = quickest(self._travel(vehicle.type, forwards), np.where(filled, 0.0, used), filled)
            self._fuel[key] = used
        return self._fuel[key]

    def _travel(self, kind: int, forwards: bool) -> np.ndarray:
        return np.asarray(self.problem.travel[kind] if forwards else self.problem.travel[kind].T)

    def _only(self, site: int, value: float) -> np.ndarray:
        return np.where(np.arange(len(self.opens)) == site, value, np.inf)
