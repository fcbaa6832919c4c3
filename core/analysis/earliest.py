"""How soon one unit of a cargo can be handled at each site, over any chain of vehicles and ports."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..model.plan import Route
from ..model.problem import Kind
from ..rules.check import EPS
from .supply import Supply

NEVER = 1e13  # later than any time of a scenario. Unlike infinity, it can be added to a missing way
MOST_SITES = 400  # beyond which a full table of travel times is taken to hold the quickest ways from a store or port


class Span(NamedTuple):
    """The time that one vehicle has, or any of several that are alike."""

    vehicle: int
    first: np.ndarray  # [site] the earliest that it can arrive; infinite where it cannot go
    last: np.ndarray  # [site] the latest that it can leave, and still end within its shift


class Times(NamedTuple):
    """Each part is [span, site], for the spans that take the cargo."""

    vehicles: np.ndarray  # [span]
    ends: np.ndarray  # the earliest that the unit is handled there
    latest: np.ndarray  # and the latest, for all that must follow


class Earliest:
    """No plan is sooner. It counts no refuelling, and no other work."""

    sure = False

    def __init__(self, supply: Supply) -> None:
        self.supply, self.problem, self.endurance = supply, supply.problem, supply.endurance
        self.closes = np.minimum(self.endurance.closes, NEVER)

    @cached_property
    def spans(self) -> list[Span]:
        endurance, alike = self.endurance, {}
        for index, each in enumerate(self.problem.vehicles):
            traits = each.type, each.depot, each.start_site, each.start_time, each.end_time, each.range_left
            alike[traits, self.supply.aboard[index].tobytes()] = index
        return [
            self._span(index, self.problem.vehicles[index].start_time + endurance.out(index),
                       min(endurance.ends[index], NEVER) - endurance.home(index))
            for index in sorted(alike.values())
        ]

    def alone(self, cargo: int) -> Times:
        """As if the cargo came from nowhere and went nowhere, as a task does."""
        spans = self._takers(cargo)
        ends = [np.maximum(span.first, self.endurance.opens) + self._work(span, cargo) for span in spans]
        return self._times(spans, ends, [span.last for span in spans])

    def chained(self, cargo: int, held: np.ndarray, aboard: np.ndarray) -> Times:
        """From the sites that hold the stock and the vehicles that have it aboard, or to the sites with room."""
        spans, alone, opens = self._takers(cargo), self.alone(cargo), self.endurance.opens
        if self.problem.tasks[cargo]:
            return alone
        if self.problem.is_delivery[cargo]:
            arrivals = self._spread(cargo, spans, held, aboard, True)
            ends = [np.maximum(at, opens) + self._work(span, cargo) for span, at in zip(spans, arrivals)]
            return self._times(spans, ends, list(alone.latest))
        departures = [-at for at in self._spread(cargo, spans, held, aboard, False)]
        return self._times(spans, list(alone.ends), departures)

    def over(self, times: Times) -> np.ndarray:
        """[span, site]: by how much it is too late. At most EPS where it is in time."""
        return np.asarray(times.ends - np.minimum(times.latest, self.closes))

    def _spread(
        self, cargo: int, spans: Sequence[Span], held: np.ndarray, aboard: np.ndarray, forwards: bool,
    ) -> list[np.ndarray]:
        """By span and site, the earliest arrival with the cargo. Backwards in time, a pickup is like a delivery."""
        problem, hours = self.problem, (self.endurance.opens, self.closes)
        opens, closes = hours if forwards else (-hours[1], -hours[0])
        ports = (problem.kind == Kind.PORT) & (problem.amount[:, cargo] > 0)
        windows = [(span.first, span.last) if forwards else (-span.last, -span.first) for span in spans]
        arrivals = [np.where(forwards and aboard[span.vehicle], span.first, np.inf) for span in spans]
        ready, fresh = np.where(held, -np.inf, np.inf), held
        while True:
            before = ready.copy()
            for span, (first, last), at in zip(spans, windows, arrivals):
                work, limit = self._work(span, cargo), np.minimum(last, closes) + EPS
                # Loading may overlap unloading, so a unit need only be unloaded by the time that its loader leaves.
                begins = np.maximum(first, opens)
                leaves = np.maximum(begins + work, ready + work * (self.sure or not forwards))
                if len(origins := np.flatnonzero(fresh & (leaves <= limit))):
                    legs = self._legs(self.supply.vehicle_type[span.vehicle], origins, forwards)
                    np.minimum(at, np.maximum((legs + leaves[origins, None]).min(axis=0), first), out=at)
                begins = np.maximum(at, opens)
                left = begins + work * (self.sure or forwards) + problem.rules.port_buffer * self.sure
                np.minimum(ready, left, out=ready, where=ports & (begins + work <= limit))
            if not (fresh := ready + EPS < before).any():
                return arrivals

    def _legs(self, kind: int, origins: np.ndarray, forwards: bool) -> np.ndarray:
        """[origin, site]"""
        problem = self.problem
        if self.sure or (len(problem.site_ids) > MOST_SITES and kind not in problem.types_with_gaps):
            return np.asarray((problem.travel[kind] if forwards else problem.travel[kind].T)[origins])
        return np.array([self.endurance.least(kind, origin, forwards) for origin in origins.tolist()])

    def _span(self, index: int, first: np.ndarray, last: np.ndarray) -> Span:
        inside = self.endurance.in_range[index]
        return Span(index, np.where(inside, first, np.inf), np.where(inside, last, -np.inf))

    def _takers(self, cargo: int) -> list[Span]:
        return [span for span in self.spans if self.supply.carries[span.vehicle, cargo]]

    def _work(self, span: Span, cargo: int) -> np.ndarray:
        """[site]: the length of a stop for one unit, or for the least fraction of one."""
        kind = self.supply.vehicle_type[span.vehicle]
        units = 1e-3 * self.sure if self.problem.rules.continuous else 1.0
        return np.asarray(self.endurance.fixed[kind] + units * self.problem.handling[kind, cargo])

    def _times(self, spans: Sequence[Span], ends: list[np.ndarray], latest: list[np.ndarray]) -> Times:
        shape = len(spans), len(self.closes)
        vehicles = np.array([span.vehicle for span in spans], dtype=int)
        return Times(vehicles, np.reshape(ends, shape), np.reshape(latest, shape))


class TimeLeft(Earliest):
    """What a plan could surely add after the end of its routes, by direct legs and on one tank."""

    sure = True

    def __init__(self, supply: Supply, routes: Sequence[Route], aboard: np.ndarray) -> None:
        """`aboard` is by vehicle and cargo, at the end."""
        super().__init__(supply)
        self.aboard = aboard
        self.routes = {supply.problem.vehicle_index[route.key]: route for route in routes}

    @cached_property
    def spans(self) -> list[Span]:
        problem, found = self.problem, {}
        late = {  # and so not at the depot for a later shift
            route.vehicle for index, route in self.routes.items()
            if route.stuck or route.duration > problem.vehicles[index].end_time + EPS
        }
        names = {index: key[:3] for key, index in problem.vehicle_index.items()}
        for index, vehicle in enumerate(problem.vehicles):
            route, travel = self.routes.get(index), problem.travel[vehicle.type]
            site, time, end = vehicle.start_site, vehicle.start_time, min(vehicle.end_time, NEVER)
            if route and route.stops:
                site, time = problem.site_index[route.stops[-1].site], route.stops[-1].departure
            if (tank := self.endurance.tank[vehicle.type]) < np.inf:
                if route and route.is_driven:
                    refuelling = 0.0 if problem.refuel_time is None else problem.refuel_time[vehicle.type]
                    site = vehicle.depot
                    time = route.duration + self.endurance.fixed[vehicle.type, site] + refuelling
                else:
                    tank = min(tank, vehicle.range_left)
                end = min(end, time + tank)
            key = vehicle.type, vehicle.depot, site, time, end, self.aboard[index].tobytes()
            if key not in found and not vehicle.locked and names[index] not in late:
                home = travel[:, vehicle.depot] if problem.closed[vehicle.type] else np.zeros(len(travel))
                found[key] = self._span(index, time + travel[site], end - home)
        return [span for span in found.values() if (span.first <= span.last + EPS).any()]
