"""A route cluster as timed routes, with neighbouring visits to one site made one stop."""

from __future__ import annotations

from itertools import groupby

import numpy as np

from ...core.model.plan import Route, Stop, new_route
from ...core.model.problem import Kind, Problem
from .instance import fleet_order
from .iteration import Outcome, Setup


def to_routes(setup: Setup, outcome: Outcome) -> list[Route]:
    problem, order = setup.problem, fleet_order(setup.supply)
    number = float if problem.rules.continuous else round
    loads: list[dict[str, float]] = [{} for _ in outcome.load]
    rows, goods = np.nonzero(outcome.load)
    for row, cargo, quantity in zip(rows.tolist(), goods.tolist(), outcome.load[rows, goods].tolist()):
        loads[row][problem.cargo_ids[cargo]] = number(quantity)
    routes = []
    visits = zip(outcome.itinerary.tolist(), outcome.times.tolist(), loads)
    for own, calls in groupby(visits, lambda visit: visit[0][0]):
        vehicle = problem.vehicles[order[own]]
        stops = [Stop(problem.site_ids[site], times[0], times[1], load) for (_, _, site), times, load in calls]
        stops = _compacted(problem, stops)
        routes.append(new_route(problem, vehicle, float(outcome.durations[own]), stops))
    return routes


def _compacted(problem: Problem, visits: list[Stop]) -> list[Stop]:
    stops: list[Stop] = []
    for site, here in groupby(visits, lambda visit: visit.site):
        if problem.kind[problem.site_index[site]] != Kind.PORT:
            stops.append(_joined(list(here)))
            continue
        # The timing takes a port's stop to unload and then load, and a stop has one figure for each cargo.
        unloaded = None
        for loading, run in groupby(here, lambda visit: sum(visit.load.values()) > 0):
            stop = _joined(list(run))
            if loading and unloaded and not unloaded.keys() & stop.load.keys():
                stop = _joined([stops.pop(), stop])
            stops.append(stop)
            unloaded = None if loading else stop.load
    return stops


def _joined(visits: list[Stop]) -> Stop:
    load: dict[str, float] = {}
    for visit in visits:
        for cargo, quantity in visit.load.items():
            load[cargo] = load.get(cargo, 0) + quantity
    return Stop(visits[0].site, visits[0].arrival, visits[-1].departure, load)
