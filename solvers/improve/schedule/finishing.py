"""Turns the search's best into the plan that a planner sees, timed by the pooled port rule."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from ....core.model.plan import Route, Stop
from ....core.rules.timing import Deadlock, is_quick_to_time, schedule, tighten
from ...run import Run


def finish(run: Run, routes: Sequence[Route]) -> None:
    """In the search a loader waits for its own shipments. A port's stock is pooled, which may let it go sooner."""
    if run.monitor.cancelled() or not is_quick_to_time(run.problem, routes):
        run.offer(routes)
        return
    run.offer(tighten(run.problem, routes), wins_ties=True)
    with suppress(Deadlock):
        run.offer(schedule(run.problem, [_merged(route) for route in routes]), wins_ties=True)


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
