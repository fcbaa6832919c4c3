"""Follows one vehicle along its routes to some minute."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..model.plan import TOLERANCE, Route, Stop, new_route
from ..model.problem import Kind, Vehicle
from ..prepare.operation import Operation
from ..rules.check import EPS
from ..rules.homing import is_on_the_road
from ..rules.phases import phases
from ..scenario.vehicle_states import VehicleKey
from .tables import Point


@dataclass(frozen=True)
class Done:
    """A stop that counts as finished."""

    key: tuple[str, str, int, int]  # of its route
    stop: Stop  # as planned, less a loading at a port that has not ended
    load: Mapping[str, float]  # what counts as handled there, after corrections
    unloading_from: float
    loaded_at: float
    fuel: float = 0.0  # minutes of range that the vehicle owes to it now
    said: Mapping[str, float] | None = None  # what the radio says was handled. Empty: the stop did not happen

    @property
    def vehicle(self) -> VehicleKey:
        return self.key[:3]

    @property
    def is_missed(self) -> bool:
        return self.said is not None and not self.said


@dataclass
class Standing:
    """Of one vehicle, in one shift."""

    route: Route
    site: str  # of the problem: where it is, or the last that it left
    ready: float  # 0 while it has not set out
    fuel: float
    point: Point | None = None  # between stops
    done: list[Done] = field(default_factory=list)
    left: Sequence[Stop] = ()


def follow(operation: Operation, vehicle: Vehicle, route: Route | None, now: float) -> Standing:
    return _Follower(operation, vehicle, route or new_route(operation.problem, vehicle, 0.0, ()), now).follow()


class _Follower:
    def __init__(self, operation: Operation, vehicle: Vehicle, route: Route, now: float) -> None:
        self.operation, self.problem, self.vehicle, self.now = operation, operation.problem, vehicle, now
        ranges = self.problem.fuel_range
        self.tank = math.inf if ranges is None else float(ranges[vehicle.type])
        fuel = vehicle.range_left if vehicle.range_left < math.inf else self.tank
        self.at = Standing(route, self.problem.site_ids[vehicle.start_site], 0.0, fuel)
        self.leaves = vehicle.start_time

    def follow(self) -> Standing:
        at, route = self.at, self.at.route
        for position, stop in enumerate(route.stops):
            at.left = route.stops[position:]
            if not (self._drive(stop.site, stop.arrival) and self._work(stop)):
                return at
        at.left = ()
        if self.problem.closed[self.vehicle.type] and not route.stuck and is_on_the_road(self.problem, route):
            self._drive(route.depot, route.duration)
        return at

    def _drive(self, site: str, arrival: float) -> bool:
        """Whether it is there by now."""
        at, index = self.at, self.problem.site_index
        minutes = float(self.problem.travel[self.vehicle.type, index[at.site], index[site]])
        is_there = arrival <= self.now + TOLERANCE
        if not is_there and self.leaves >= self.now - TOLERANCE:
            return False
        if not is_there and minutes and not self.operation.travels_by_matrix(at.route.vehicle_type):
            share = (self.now - self.leaves) / (arrival - self.leaves)
            at.point = self.operation.place_on_way(at.route.vehicle_type, at.site, site, share)
            at.ready, at.fuel = self.now, at.fuel - share * minutes
            return False
        at.site, at.ready, at.fuel = site, arrival, at.fuel - minutes
        return is_there

    def _work(self, stop: Stop) -> bool:
        """Whether all of it counts as finished. Waiting for a site to open is no work, so it begins nothing."""
        at, times = self.at, phases(self.problem, self.vehicle.type, stop)
        at_port = self.problem.kind[self.problem.site_index[stop.site]] == Kind.PORT
        unloading = {cargo: quantity for cargo, quantity in stop.load.items() if quantity < 0}
        loading = {cargo: quantity for cargo, quantity in stop.load.items() if quantity > 0}
        # Work that takes no time is done at its minute, since another vehicle may have left with its cargo by then.
        first_done = times.unload.end - EPS if at_port and unloading else stop.departure
        if times.wait.end >= self.now - TOLERANCE and first_done > self.now + TOLERANCE:
            return False
        if at_port and loading and times.load.end > self.now + TOLERANCE:
            if unloading:
                unloaded = Stop(stop.site, stop.arrival, times.unload.end, unloading)
                at.done.append(Done(at.route.key, unloaded, unloading, times.unload.start, times.unload.end))
                at.ready = times.unload.end
            at.left = (replace(stop, arrival=max(at.ready, self.now), load=loading), *at.left[1:])
            return False
        filled = self.tank - at.fuel if stop.refuel and self.tank < math.inf else 0.0
        if stop.refuel:
            at.done, at.fuel = [replace(done, fuel=0.0) for done in at.done], self.tank
        at.done.append(Done(at.route.key, stop, stop.load, times.unload.start, times.load.end, filled))
        at.ready = self.leaves = stop.departure
        return True
