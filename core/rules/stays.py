"""Joins stops that the rules count as one: those in a row at a node or relief centre, and a stay at a port."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from ..model.plan import Route, Stop
from ..model.problem import Kind, Problem
from .homing import bars_repeats
from .timing import schedule, tighten


def with_plain_stays(problem: Problem, routes: Sequence[Route]) -> Sequence[Route]:
    """Timed again if any had to change. The cautious rule judges a stay as one unloading and then one loading."""
    single = [replace(route, stops=without_repeats(problem, route.stops)) for route in routes]
    if single != list(routes):
        routes = single if problem.fixed_time is None and problem.refuel_time is None else tighten(problem, single)
    if not problem.rules.cautious:
        return routes
    plain = [replace(route, stops=_plain_stops(problem, route.stops)) for route in routes]
    return routes if plain == list(routes) else schedule(problem, plain, keep_order=True)


def without_repeats(problem: Problem, stops: Sequence[Stop]) -> tuple[Stop, ...]:
    """Stops in a row at a node or relief centre become one, which lasts as long as all of them."""
    single: list[Stop] = []
    for stop in stops:
        if single and single[-1].site == stop.site and bars_repeats(problem, problem.site_index[stop.site]):
            before = single.pop()
            load = {**before.load, **{cargo: before.load.get(cargo, 0) + more for cargo, more in stop.load.items()}}
            stop = Stop(stop.site, before.arrival, stop.departure, load, before.refuel or stop.refuel)
        single.append(stop)
    return tuple(single)


def _plain_stops(problem: Problem, stops: Sequence[Stop]) -> tuple[Stop, ...]:
    plain, done = list[Stop](), 0
    working = [position for position, stop in enumerate(stops) if any(stop.load.values())]
    for site, group in groupby(working, lambda position: stops[position].site):
        positions = list(group)
        stay = [stops[position] for position in positions]
        if len(stay) > 1 and problem.kind[problem.site_index[site]] == Kind.PORT and not _is_plain(stay):
            plain += [*stops[done : positions[0]], *joined_stay(stops[positions[0] : positions[-1] + 1])]
            done = positions[-1] + 1
    return (*plain, *stops[done:])


def _is_plain(stay: Sequence[Stop]) -> bool:
    return len(stay) == 2 and max(stay[0].load.values()) <= 0 <= min(stay[1].load.values())


def joined_stay(stay: Sequence[Stop]) -> list[Stop]:
    """Two stops only if the vehicle lends cargo: it unloads some for others, and later loads the same kind.

    Or if it leaves to refuel meanwhile. That trip is kept, between the unloading and the loading.
    """
    net: Counter[str] = Counter()
    lowest: dict[str, float] = {}
    for stop in stay:
        net.update(stop.load)
        lowest = {cargo: min(lowest.get(cargo, 0), quantity) for cargo, quantity in net.items()}
    unloaded = {cargo: quantity for cargo, quantity in lowest.items() if quantity < -1e-12}
    loaded = {cargo: net[cargo] - lowest[cargo] for cargo in net if net[cargo] - lowest[cargo] > 1e-12}
    if any(stop.refuel and stop.site != stay[0].site for stop in stay):
        between = (replace(stop, load={}) for stop in stay[1:-1])
        return [replace(stay[0], load=unloaded), *between, replace(stay[-1], load=loaded)]
    loads = [unloaded, loaded] if unloaded.keys() & loaded.keys() else [{**unloaded, **loaded}]
    site, arrival, departure = stay[0].site, stay[0].arrival, stay[-1].departure
    refuels = any(stop.refuel for stop in stay)
    return [Stop(site, arrival, departure, load, refuels and load is loads[-1]) for load in loads]
