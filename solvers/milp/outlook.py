"""Times that no plan can beat. They shrink the model and stand in for much of the paper's big M."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...core.model.problem import Kind, Problem, Vehicle
from ..legs import fixed_times, time_to_work
from .moves import Moves


class Roads:
    """One vehicle's sites and least travel times. Its arrays are indexed by position in `sites`."""

    def __init__(
        self, problem: Problem, times: np.ndarray, vehicle: Vehicle, inside: np.ndarray, busy: np.ndarray,
        checkpoint: Callable[[], None],
    ) -> None:
        """`times` are those of `time_to_work`, so passing through a site pays its fixed time."""
        travel = times[vehicle.type]
        home = travel[:, vehicle.depot] if problem.closed[vehicle.type] else np.zeros(len(travel))
        near = np.flatnonzero(inside & busy.any())
        # The start is the last row and the end the last column.
        direct = np.zeros((len(near) + 1, len(near) + 1))
        direct[:-1, :-1] = travel[np.ix_(near, near)]
        direct[-1, :-1], direct[:-1, -1] = travel[vehicle.start_site, near], home[near]
        least, shortcut = direct.copy(), np.zeros(len(near), dtype=bool)
        for via in range(len(near)):
            checkpoint()
            shortcut[via] = (direct[:, via, None] + direct[via] < direct - 1e-9).any()
            np.minimum(least, least[:, via, None] + least[via], out=least)

        kept = np.flatnonzero(busy[near] | shortcut)
        self.sites = near[kept]
        self.shortcut = shortcut[kept]  # where the triangle inequality fails, a stop that moves nothing can pay
        self.out, self.home = vehicle.start_time + least[-1, kept], least[kept, -1]
        self.between = least[np.ix_(kept, kept)]
        np.fill_diagonal(self.between, np.inf)
        self.round_trip = (self.between + self.between.T).min(axis=1, initial=np.inf)


class Outlook:
    def __init__(self, problem: Problem, moves: Moves, checkpoint: Callable[[], None]) -> None:
        self.moves, self.fixed, self._is_carried = moves, fixed_times(problem), ~problem.tasks
        self.has_task = (moves.load + moves.unload)[:, :, problem.tasks].any(axis=2)  # [vehicle, site]
        times, fleet = time_to_work(problem), zip(problem.vehicles, problem.segment, moves.busy)
        self.roads = [Roads(problem, times, *each, checkpoint) for each in fleet]
        # [site, cargo]: when it can first be taken from there, and the least time from there to the end of all work
        self.ready = np.where(problem.kind[:, None] == Kind.PORT, np.inf, np.zeros(problem.amount.shape))
        self.tail = self.ready.copy()
        while self._relax():
            checkpoint()

    def time_bounds(self, vehicle: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For a stop of any use at each of its sites: the first arrival and departure, and the least time left."""
        roads = self.roads[vehicle]
        loads, unloads = self._allowed(vehicle)
        brought, onward = self._carried(vehicle)
        needs_no_cargo = roads.shortcut | self.has_task[vehicle, roads.sites]

        def soonest(loading: np.ndarray, unloading: np.ndarray, passing: np.ndarray) -> np.ndarray:
            either = np.minimum(np.where(loads, loading, np.inf), np.where(unloads, unloading, np.inf))
            return np.where(needs_no_cargo, passing, either.min(axis=1, initial=np.inf))

        return (
            soonest(roads.out[:, None], brought, roads.out),
            soonest(np.maximum(roads.out[:, None], self.ready[roads.sites]), brought, roads.out),
            soonest(onward, np.maximum(roads.home[:, None], self.tail[roads.sites]), roads.home),
        )

    def quickest_service(self) -> np.ndarray:
        """[site]: the least makespan of a plan that stops there."""
        least = np.full(len(self.ready), np.inf)
        for vehicle, roads in enumerate(self.roads):
            arrival, _, time_left = self.time_bounds(vehicle)
            least[roads.sites] = np.minimum(least[roads.sites], arrival + time_left)
        return least

    def _allowed(self, vehicle: int) -> tuple[np.ndarray, np.ndarray]:
        sites = self.roads[vehicle].sites
        loads, unloads = self.moves.load[vehicle, sites] > 0, self.moves.unload[vehicle, sites] > 0
        return loads & self._is_carried, unloads & self._is_carried

    def _carried(self, vehicle: int) -> tuple[np.ndarray, np.ndarray]:
        """[its site, cargo]: when it can first bring the cargo there, and the least time left if it takes it on."""
        roads = self.roads[vehicle]
        loads, unloads = self._allowed(vehicle)
        taken = np.where(loads, np.maximum(roads.out[:, None], self.ready[roads.sites]), np.inf)
        left = np.where(unloads, np.maximum(roads.home[:, None], self.tail[roads.sites]), np.inf)
        brought = (taken[:, None, :] + roads.between[:, :, None]).min(axis=0, initial=np.inf)
        onward = (roads.between[:, :, None] + left[None]).min(axis=1, initial=np.inf)
        return np.where(unloads, brought, np.inf), np.where(loads, onward, np.inf)

    def _relax(self) -> bool:
        ready, tail = self.ready.copy(), self.tail.copy()
        for vehicle, roads in enumerate(self.roads):
            brought, onward = self._carried(vehicle)
            self.ready[roads.sites] = np.minimum(self.ready[roads.sites], brought)
            self.tail[roads.sites] = np.minimum(self.tail[roads.sites], onward)
        return bool((self.ready < ready).any() or (self.tail < tail).any())
