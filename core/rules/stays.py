"""Makes each stay at a port one unloading and then one loading, which is how the cautious rule judges it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from ..model.plan import Route, Stop
from ..model.problem import Kind, Problem
from .timing import schedule


def with_plain_stays(problem: Problem, routes: Sequence[Route]) -> Sequence[Route]:
    """Timed again if any stay had to change."""
    if not problem.rules.cautious:
        return routes
    plain = [replace(route, stops=_plain_stops(problem, route.stops)) for route in routes]
    return routes if plain == list(routes) else schedule(problem, plain, keep_order=True)


def _plain_stops(problem: Problem, stops: Sequence[Stop]) -> tuple[Stop, ...]:
    plain, done = list[Stop](), 0
    working = [position for position, stop in enumerate(stops) if any(stop.load.values())]
    for site, group in groupby(working, lambda position: stops[position].site):
        positions = list(group)
        stay = [stops[position] for position in positions]
        if len(stay) > 1 and problem.kind[problem.site_index[site]] == Kind.PORT and not _is_plain(stay):
            plain += [*stops[done : positions[0]], *_joined(stay)]
            done = positions[-1] + 1
    return (*plain, *stops[done:])


def _is_plain(stay: Sequence[Stop]) -> bool:
    return len(stay) == 2 and max(stay[0].load.values()) <= 0 <= min(stay[1].load.values())


def _joined(stay: Sequence[Stop]) -> list[Stop]:
    """Two stops only if the vehicle lends cargo: it unloads some for others, and later loads the same kind."""
    net: Counter[str] = Counter()
    lowest: dict[str, float] = {}
    for stop in stay:
        net.update(stop.load)
        lowest = {cargo: min(lowest.get(cargo, 0), quantity) for cargo, quantity in net.items()}
    unloaded = {cargo: quantity for cargo, quantity in lowest.items() if quantity < -1e-12}
    loaded = {cargo: net[cargo] - lowest[cargo] for cargo in net if net[cargo] - lowest[cargo] > 1e-12}
    loads = [unloaded, loaded] if unloaded.keys() & loaded.keys() else [{**unloaded, **loaded}]
    site, arrival, departure = stay[0].site, stay[0].arrival, stay[-1].departure
    refuels = any(stop.refuel for stop in stay)
    return [Stop(site, arrival, departure, load, refuels and load is loads[-1]) for load in loads]
