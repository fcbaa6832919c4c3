"""Whether a plan could surely serve more of a need that has stock, and if not, what it has run out of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..model.plan import Route
from ..model.problem import Kind
from ..rules.check import EPS
from .causes import Cause, Obstacle, lack_of_stock
from .earliest import TimeLeft
from .endurance import Endurance
from .obstacles import Obstacles
from .supply import Supply

STOPPED = Obstacle(Cause.STOPPED, "The search ended before it served this. Allow more time.")


def _lasting(supply: Supply) -> Supply:
    """Of the vehicles whose day has no end, among the sites that never close, with fuel that is always there."""
    problem, endurance = supply.problem, supply.endurance
    free = np.isinf(endurance.ends) & np.array([not vehicle.locked for vehicle in problem.vehicles], dtype=bool)
    segment = supply.working & free[:, None] & np.isinf(endurance.closes)
    if problem.fuel_range is not None and segment.any():
        always = np.isinf(endurance.closes) & (problem.kind != Kind.SIMULTANEOUS_NODE)
        at_home = tuple(replace(each, start_site=each.depot, range_left=np.inf) for each in problem.vehicles)
        fuel = None if problem.fuel is None else problem.fuel & always
        in_range = Endurance(replace(problem, vehicles=at_home, fuel=fuel)).in_range
        segment &= in_range | np.isinf(endurance.tank)[supply.vehicle_type, None]
    return supply if (segment == supply.working).all() else Supply(problem, segment)


class Leeway:
    def __init__(self, supply: Supply, routes: Sequence[Route], spare: np.ndarray, aboard: np.ndarray) -> None:
        """`spare` is the stock or room that the plan leaves at each site, and `aboard` what it leaves in vehicles."""
        self.supply, self.problem, self.routes = supply, supply.problem, routes
        self.spare, self.aboard, self.links = spare > EPS, aboard > EPS, supply.once(Obstacles).links
        self._time_left = TimeLeft(supply, routes, self.aboard)
        self._in_time: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self._found: dict[tuple[object, ...], Obstacle] = {}

    @cached_property
    def _sure(self) -> Supply:
        """Where vehicles can add any number of trips."""
        lasting, one_way = self.supply.once(_lasting), self.links.one_way
        return Supply(self.problem, lasting.working & one_way.round_trips(self.routes)) if one_way else lasting

    def why_not(self, site: int, cargo: int, vehicles: np.ndarray, may_return: bool = True) -> Obstacle:
        """For these vehicles at the site. Without `may_return`, one more stop there is no answer."""
        endurance = self.supply.endurance
        can_stop = can_serve = False
        if endurance.has_hours:
            can_stop, can_serve = (bool(each[site]) for each in self._has_time(cargo))
        if can_serve and may_return:
            return STOPPED
        lasting, closes = vehicles & self._sure.working[:, site], bool(endurance.closes[site] < np.inf)
        key = site if self.links.one_way else -1, cargo, vehicles.tobytes(), lasting.tobytes(), closes, can_stop
        if key not in self._found:
            sure = self._has_spare(self._sure, cargo, lasting)
            self._found[key] = STOPPED if sure else self._run_out(site, cargo, vehicles, can_stop and may_return)
        return self._found[key]

    def _has_time(self, cargo: int) -> tuple[np.ndarray, np.ndarray]:
        """[site]: some vehicle has the time left to stop there; and to serve it."""
        if cargo not in self._in_time:
            left = self._time_left
            both = left.alone(cargo), left.chained(cargo, self.spare[:, cargo], self.aboard[:, cargo])
            stops, serves = ((left.over(times) <= 0).any(axis=0) for times in both)
            self._in_time[cargo] = stops, serves
        return self._in_time[cargo]

    def _has_spare(self, supply: Supply, cargo: int, vehicles: np.ndarray) -> bool:
        linked = supply.linked(cargo, vehicles)
        if self.problem.tasks[cargo]:
            return bool(linked.any())
        loaded = self.problem.is_delivery[cargo] and self.aboard[linked, cargo].any()
        return bool(loaded or self.spare[supply.reach(cargo, vehicles), cargo].any())

    def _run_out(self, site: int, cargo: int, vehicles: np.ndarray, can_stop: bool) -> Obstacle:
        problem, supply, endurance = self.problem, self.supply, self.supply.endurance
        name, linked = problem.cargo_ids[cargo], supply.linked(cargo, vehicles)
        own = vehicles & linked
        locked = np.array([vehicle.locked for vehicle in problem.vehicles], dtype=bool)
        if locked[linked].any() and not self._has_spare(self._unlocked, cargo, vehicles & ~locked):
            reason = "It needs a vehicle that is locked, and so takes no new orders. Unlock it, or add a vehicle."
            return Obstacle(Cause.UNREACHABLE, reason)
        if self.links.one_way and not problem.tasks[cargo] and not self.aboard[linked, cargo].any():
            to_and_fro = supply.sources(cargo) & self._sure.reach(cargo, vehicles & self._sure.working[:, site])
            if to_and_fro.any() or not self.spare[self.links.stores(site, cargo, vehicles), cargo].any():
                return lack_of_stock(problem, cargo)
        if endurance.closes[site] < np.inf:
            return Obstacle(Cause.TOO_LATE, (
                f"In this plan no {self._types(own)} has time for it before it closes. Add a vehicle, or start sooner."
            ))
        others = linked & ~own & np.isfinite(endurance.ends)
        if (busy := others if can_stop and others.any() else linked & np.isfinite(endurance.ends)).any():
            busy = busy & own if (busy & own).any() else busy
            return Obstacle(Cause.TOO_LATE, (
                f"In this plan no {self._types(busy)} has time for it within its shift. Add a shift or a vehicle."
            ))
        on_the_way = supply.reach(cargo, vehicles) & (self.spare[:, cargo] | (problem.kind == Kind.PORT))
        on_the_way |= problem.refuels_at[linked & np.isfinite(endurance.tank)[supply.vehicle_type]].any(axis=0)
        if (closing := np.flatnonzero(on_the_way & np.isfinite(endurance.closes))).size:
            first = problem.site_ids[closing[endurance.closes[closing].argmin()]]
            return Obstacle(Cause.TOO_LATE, (
                f"In this plan no vehicle has time for its {name} before {first} closes. Add a vehicle, or keep "
                "the sites on the way open longer."
            ))
        if (thirsty := linked & (self.supply.once(_lasting).working != supply.working).any(axis=1) & ~locked).any():
            return Obstacle(Cause.OUT_OF_RANGE, (
                f"The {self._types(thirsty)} lacks the fuel to go to and fro for it. Give it more range, or fuel on "
                "the way."
            ))
        return Obstacle(Cause.ONE_WAY, (
            f"The way for its {name} is one-way, or leads through a simultaneous node, so vehicles cannot go to and "
            "fro. Add a way back, or more vehicles."
        ))

    @cached_property
    def _unlocked(self) -> Supply:
        free = np.array([not vehicle.locked for vehicle in self.problem.vehicles], dtype=bool)
        return Supply(self.problem, self.supply.working & free[:, None])

    def _types(self, vehicles: np.ndarray) -> str:
        return " or ".join(self.problem.type_ids[kind] for kind in np.unique(self.supply.vehicle_type[vehicles])[:3])
