"""Turns the search's best into the plan that a planner sees, timed by the pooled port rule."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from ....core.model.plan import Route, Stop, vehicle_of
from ....core.rules.timing import Deadlock, is_quick_to_time, schedule, tighten
from ...run import Run


def finish(run: Run, routes: Sequence[Route]) -> None:
    """In the search a loader waits for its own shipments. A port's stock is pooled, which may let it go sooner."""
    run.offer(routes, wins_ties=True)
    if not run.monitor.cancelled() and is_quick_to_time(run.problem, routes):
        run.offer_if_valid(tighten(run.problem, routes))
        with suppress(Deadlock):
            merged = [route if vehicle_of(run.problem, route).locked else _merged(route) for route in routes]
            run.offer_if_valid(schedule(run.problem, merged))


def offer_retimed(run: Run, earlier: Sequence[Route]) -> None:
    """An earlier plan that still works whole is the one to beat."""
    problem = run.given.problem
    names = all(
        stop.site in problem.site_index and problem.cargo_index.keys() >= stop.load.keys()
        for route in earlier for stop in route.stops
    )
    if names and all(route.key in problem.vehicle_index for route in earlier):
        run.offer_if_valid(earlier)
        with suppress(Deadlock):
            if is_quick_to_time(problem, earlier):
                run.offer_if_valid(schedule(problem, earlier, keep_order=True))


def _merged(route: Route) -> Route:
    """Stops in a row at one site become one, so that nobody unloads a cargo only to load it again."""
    stops = []
    for _, run_of_stops in groupby(route.stops, lambda stop: stop.site):
        group = list(run_of_stops)
        load: Counter[str] = Counter()
        for stop in group:
            load.update(stop.load)
        net = {cargo: round(quantity, 9) for cargo, quantity in load.items() if round(quantity, 9)}
        if (refuel := any(stop.refuel for stop in group)) or net:
            stops.append(Stop(group[0].site, group[0].arrival, group[-1].departure, net, refuel))
    return replace(route, stops=tuple(stops))
