"""A route cluster as timed routes, with neighbouring visits to one site made one stop."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby

import numpy as np

from ...core.model.plan import Route, Stop, new_route
from ...core.model.problem import Kind, Problem
from ...core.rules.phases import handling_time
from ...core.rules.stays import joined_stay, with_plain_stays
from ..legs import fixed_times
from .instance import fleet_order
from .iteration import Outcome, Setup


def to_routes(setup: Setup, outcome: Outcome) -> list[Route]:
    problem, order = setup.problem, fleet_order(setup.supply)
    number = float if problem.rules.continuous else round
    loads: list[dict[str, float]] = [{} for _ in outcome.load]
    rows, goods = np.nonzero(outcome.load)
    for row, cargo, quantity in zip(rows.tolist(), goods.tolist(), outcome.load[rows, goods].tolist()):
        loads[row][problem.cargo_ids[cargo]] = number(quantity)
    routes, fixed = [], fixed_times(problem)
    visits = zip(outcome.itinerary.tolist(), outcome.times.tolist(), loads)
    for own, calls in groupby(visits, lambda visit: visit[0][0]):
        vehicle = problem.vehicles[order[own]]
        stops = [Stop(problem.site_ids[site], times[0], times[1], load) for (_, _, site), times, load in calls]
        stops = _compacted(problem, vehicle.type, fixed[vehicle.type].tolist(), stops)
        routes.append(new_route(problem, vehicle, float(outcome.durations[own]), stops))
    return list(with_plain_stays(problem, routes)) if fixed.any() else routes


def _compacted(problem: Problem, kind: int, fixed: list[float], visits: list[Stop]) -> list[Stop]:
    """A visit arrives when its work can begin, and a stop arrives its site's `fixed` time before that."""
    stops: list[Stop] = []
    for name, group in groupby(visits, lambda visit: visit.site):
        site, stay = problem.site_index[name], list(group)
        if fixed[site]:
            stay[0] = replace(stay[0], arrival=max(stay[0].arrival - fixed[site], 0.0))
        if problem.kind[site] != Kind.PORT:
            stops.append(_joined(stay))
        elif fixed[site] and not problem.rules.cautious:  # a cautious stay is joined when it is timed again
            stops += _fewest_stops(problem, kind, fixed[site], stay)
        else:
            stops += _stops_in_turn(stay)
    return stops


def _stops_in_turn(stay: list[Stop]) -> list[Stop]:
    """The timing takes a port's stop to unload and then load, and a stop has one figure for each cargo."""
    stops, unloaded = list[Stop](), None
    for loading, run in groupby(stay, lambda visit: sum(visit.load.values()) > 0):
        stop = _joined(list(run))
        if loading and unloaded and not unloaded.keys() & stop.load.keys():
            stop = _joined([stops.pop(), stop])
        stops.append(stop)
        unloaded = None if loading else stop.load
    return stops


def _fewest_stops(problem: Problem, kind: int, fixed: float, stay: list[Stop]) -> list[Stop]:
    """All its unloading goes first and all its loading last, which leaves the port no less stock at any time."""
    first, *lending = joined_stay(stay)
    if not lending:
        return [first]
    unloaded = first.arrival + fixed + handling_time(problem, kind, first.load)
    return [replace(first, departure=unloaded), replace(lending[0], arrival=unloaded)]


def _joined(visits: list[Stop]) -> Stop:
    load: dict[str, float] = {}
    for visit in visits:
        for cargo, quantity in visit.load.items():
            load[cargo] = load.get(cargo, 0) + quantity
    return Stop(visits[0].site, visits[0].arrival, visits[-1].departure, load)
