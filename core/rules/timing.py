"""Gives routes their earliest times."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ..base.errors import SolverError
from ..model.plan import Route, Stop, vehicle_of
from ..model.problem import Kind, Problem
from .homing import is_homing, is_on_the_road
from .phases import handling_time, phases
from .port_stock import Ramp, loaded_by, opening_ramps, ramps_of

LOOK_OVERHEAD = 200  # timing a loader costs as much as looking at so many moves
MOST_LOOKS = 1_000_000  # about half a second

Ledger = dict[tuple[str, str], dict[tuple[int, int], Ramp]]  # by port and cargo, then by route and stop


class Deadlock(SolverError):
    """The routes cannot be timed: vehicles wait for cargo that none can bring, or one has no way on."""


def is_quick_to_time(problem: Problem, routes: Sequence[Route]) -> bool:
    """Each loader looks at every move of its cargo at its port, so a very busy port would hold up a search."""
    moves = Counter(
        (stop.site, cargo) for route in routes for stop in route.stops for cargo in stop.load
        if problem.kind[problem.site_index[stop.site]] == Kind.PORT
    )
    return sum(count * (count + LOOK_OVERHEAD) for count in moves.values()) <= MOST_LOOKS


def schedule(
    problem: Problem, routes: Sequence[Route], keep_order: bool = False, no_sooner: bool = False
) -> tuple[Route, ...]:
    """Times routes afresh. At a port, who can leave first loads first; with `keep_order`, who left first before.

    With `no_sooner`, no loading at a port ends before it did: stock that counts as there may still be coming off.
    The times may break a closing time or the end of a shift. The check tells.
    """
    ledger = _new_ledger(problem)
    runs = [_Run(problem, route, index, ledger) for index, route in enumerate(routes)]
    departures: dict[int, float] = {}
    while waiting := [run for run in runs if not run.done]:
        for run in waiting:
            if run.index not in departures:
                departures[run.index] = max(run.earliest_departure(), run.stated_departure if no_sooner else 0.0)
        able = [run for run in waiting if departures[run.index] < math.inf]
        if not able:
            raise Deadlock("; ".join(f"{run.route.label} waits at {run.stop.site}" for run in waiting))
        first = min(able, key=lambda run: run.stated_departure if keep_order else departures[run.index])
        position = len(first.timed)
        first.leave(departures.pop(first.index))
        passed = first.route.stops[position : len(first.timed) + 1]
        touched = {(stop.site, cargo) for stop in passed for cargo in stop.load}
        for run in waiting:
            if any((run.stop.site, cargo) in touched for cargo in run.stop.load):
                departures.pop(run.index, None)
    return tuple(run.timed_route() for run in runs)


def tighten(problem: Problem, routes: Sequence[Route]) -> tuple[Route, ...]:
    """Removes needless waiting from validly timed routes, if that is quick. Nobody leaves later than before."""
    if not is_quick_to_time(problem, routes):
        return tuple(routes)
    ledger = _new_ledger(problem)
    for index, route in enumerate(routes):
        for position, stop in enumerate(route.stops):
            _record(problem, ledger, vehicle_of(problem, route).type, stop, (index, position))
    runs = [_Run(problem, route, index, ledger) for index, route in enumerate(routes)]
    while waiting := [run for run in runs if not run.done]:
        run = min(waiting, key=lambda run: run.stated_departure)
        run.leave(max(min(run.earliest_departure(), run.stated_departure), run.stop.departure))
    return tuple(run.timed_route() for run in runs)


def _new_ledger(problem: Problem) -> Ledger:
    ledger: Ledger = defaultdict(dict)
    for key, opening in opening_ramps(problem):
        ledger[key][-1, -1] = opening
    return ledger


def _record(problem: Problem, ledger: Ledger, kind: int, stop: Stop, who: tuple[int, int], sign: int = 0) -> None:
    for cargo, ramp in ramps_of(problem, kind, stop).items():
        if ramp.quantity * sign <= 0:
            ledger[stop.site, cargo][who] = ramp


class _Run:
    """One vehicle, driven on until it must load at a port."""

    def __init__(self, problem: Problem, route: Route, index: int, ledger: Ledger) -> None:
        self.problem, self.route, self.index, self.ledger = problem, route, index, ledger
        self.vehicle = vehicle_of(problem, route)
        self.site, self.now = self.vehicle.start_site, self.vehicle.start_time
        self.timed: list[Stop] = []
        self.stop: Stop  # the one it is at, leaving as soon as its handling allows
        self._drive_on()

    @property
    def done(self) -> bool:
        return len(self.timed) == len(self.route.stops)

    @property
    def stated_departure(self) -> float:
        return self.route.stops[len(self.timed)].departure

    def earliest_departure(self) -> float:
        stop, kind, me = self.stop, self.vehicle.type, (self.index, len(self.timed))
        at = phases(self.problem, kind, stop)
        begins, loaded = at.unload.start, at.load.end
        for cargo, quantity in stop.load.items():
            if quantity > 0:
                others = [other for who, other in self.ledger[stop.site, cargo].items() if who != me]
                if self.problem.rules.cautious:
                    ready = loaded_by(others, begins, quantity, 0.0)
                    loaded = max(loaded, ready + handling_time(self.problem, kind, stop.load, 1))
                else:
                    unit_time = handling_time(self.problem, kind, {cargo: 1.0})
                    loaded = max(loaded, loaded_by(others, begins, quantity, unit_time))
        return loaded + at.refuel.length

    def leave(self, departure: float) -> None:
        self.stop = replace(self.stop, departure=departure)
        _record(self.problem, self.ledger, self.vehicle.type, self.stop, (self.index, len(self.timed)), 1)
        self.timed.append(self.stop)
        self.now = departure
        self._drive_on()

    def timed_route(self) -> Route:
        if not is_on_the_road(self.problem, self.route):
            return replace(self.route, duration=0.0)
        stuck = self.route.stuck and is_homing(self.problem, self.route)
        drives_home = self.problem.closed[self.vehicle.type] and not stuck
        home = float(self.problem.travel[self.vehicle.type, self.site, self.vehicle.depot]) if drives_home else 0.0
        return replace(self.route, stops=tuple(self.timed), duration=self.now + home)

    def _drive_on(self) -> None:
        problem, kind = self.problem, self.vehicle.type
        while not self.done:
            planned = self.route.stops[len(self.timed)]
            site = problem.site_index[planned.site]
            arrival = self.now + float(problem.travel[kind, self.site, site])
            if math.isinf(arrival):
                raise Deadlock(f"{self.route.label} has no way to {planned.site}")
            self.site = site
            at = phases(problem, kind, Stop(planned.site, arrival, arrival, {}, planned.refuel))
            departure = at.unload.start + handling_time(problem, kind, planned.load) + at.refuel.length
            self.stop = Stop(planned.site, arrival, departure, planned.load, planned.refuel)
            _record(problem, self.ledger, kind, self.stop, (self.index, len(self.timed)), -1)
            if problem.kind[site] == Kind.PORT and any(quantity > 0 for quantity in planned.load.values()):
                return
            self.timed.append(self.stop)
            self.now = self.stop.departure
