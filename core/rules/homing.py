"""The end of a route: who must drive home, who may overrun a shift to do so, and whether there is a way."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator

import numpy as np

from ..model.plan import Route, Stop, vehicle_of
from ..model.problem import Kind, Problem


def is_on_the_road(problem: Problem, route: Route) -> bool:
    """It has stops, or is away and must return. Only such a route has a duration."""
    vehicle = vehicle_of(problem, route)
    return bool(route.stops or (vehicle.is_away and problem.closed[vehicle.type]))


def is_homing(problem: Problem, route: Route) -> bool:
    """It starts away, and at most unloads pickups. Only such a route may overrun its shift, or be stuck."""
    working = (problem.site_index[stop.site] for stop in route.stops if any(stop.load.values()))
    return vehicle_of(problem, route).is_away and all(problem.kind[site] == Kind.RELIEF_CENTRE for site in working)


def bars_repeats(problem: Problem, site: int) -> bool:
    """No route stops there twice in a row."""
    return bool(problem.is_node[site] or problem.kind[site] == Kind.RELIEF_CENTRE)


def way_home(problem: Problem, route: Route) -> tuple[Stop, ...] | None:
    """The timed stops, to pass or to refuel, by which it can go on to its depot. Empty if it can drive straight there.

    None if it is stuck. It uses no simultaneous node, whose one visit another route may need.
    """
    index = problem.vehicle_index[route.key]
    vehicle = problem.vehicles[index]
    travel = problem.travel[vehicle.type]
    tank = math.inf if problem.fuel_range is None else float(problem.fuel_range[vehicle.type])
    here, now = vehicle.start_site, vehicle.start_time
    fuel = vehicle.range_left if vehicle.range_left < math.inf else tank
    for stop in route.stops:
        site = problem.site_index[stop.site]
        here, now, fuel = site, stop.departure, tank if stop.refuel else fuel - float(travel[here, site])

    # Ways are taken up in the order of their times, so a later one to a site counts only if it has more fuel.
    most_fuel = np.full(len(travel), -math.inf)
    soonest = np.full(len(travel), math.inf), np.full(len(travel), -math.inf)  # [site] the time and its fuel
    waiting: list[tuple[float, float, int, int, tuple[Stop, ...]]] = [(now, -fuel, here, 0, ())]
    count = 0
    while waiting:
        now, lack, here, _, way = heapq.heappop(waiting)
        if not -lack > most_fuel[here]:
            continue
        most_fuel[here] = -lack
        if travel[here, vehicle.depot] <= -lack and travel[here, vehicle.depot] < math.inf:
            return way
        may_stay = not ((way or route.stops) and bars_repeats(problem, here))
        for refuel, arrivals, departures, fuels in _onward(problem, index, here, now, -lack, tank):
            better = (departures < soonest[0]) | (fuels > soonest[1])
            better[here] &= may_stay
            for site in np.flatnonzero(better & (departures < math.inf) & (fuels > most_fuel)).tolist():
                stop = Stop(problem.site_ids[site], float(arrivals[site]), float(departures[site]), {}, refuel)
                if stop.departure <= soonest[0][site]:
                    soonest[0][site], soonest[1][site] = stop.departure, fuels[site]
                count += 1
                heapq.heappush(waiting, (stop.departure, -float(fuels[site]), site, count, (*way, stop)))
    return None


def _onward(
    problem: Problem, index: int, here: int, now: float, fuel: float, tank: float
) -> Iterator[tuple[bool, np.ndarray, np.ndarray, np.ndarray]]:
    """Passing, and then refuelling: [site] the arrival, the departure or infinity, and the fuel that it leaves with."""
    kind = problem.vehicles[index].type
    legs = problem.travel[kind, here]
    arrivals = np.where(legs <= fuel, now + legs, math.inf)
    opens, closes, fixed = problem.hours
    ready = np.maximum(arrivals, opens) + fixed[kind]
    filled = ready if problem.refuel_time is None else ready + problem.refuel_time[kind]
    stations = problem.refuels_at[index] & (problem.kind != Kind.SIMULTANEOUS_NODE) & (fuel < math.inf)
    left = fuel - np.where(legs < math.inf, legs, 0.0)
    yield False, arrivals, np.where(problem.is_passable & (ready <= closes), ready, math.inf), left
    yield True, arrivals, np.where(stations & (filled <= closes), filled, math.inf), np.full(len(legs), tank)
