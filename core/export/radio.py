"""A driver's orders in a few words, to read over the radio or send by SMS."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from ..model.plan import Route, Stop, start_of
from ..model.problem import Kind
from ..report import Clock
from ..report.hours import window_of
from ..report.overview import last_site
from ..report.spans import goes_home, waiting
from ..scenario.vehicle_states import vehicle_label
from .cells import Cells
from .orders import NEW
from .phrases import work_text
from .results import Results

MOST_STOPS = 5  # of a first plan, whose sheet the driver holds. A change is never cut short
MOST_NAMED = 3  # of the stops in a row that are as before
LONG_WAIT = 10  # minutes


class Radio:
    def __init__(self, results: Results, cells: Cells) -> None:
        self.results, self.cells, self.problem, self.orders = results, cells, results.operation.problem, results.orders

    def message(self, routes: Sequence[Route]) -> str:
        """Of one vehicle. It gives the first of its shifts, and says which later ones have changed."""
        first, clock, now = routes[0], self.results.clock, self.problem.now
        holds = f", from {clock.time_text(now)}" if now else ""
        parts = [f"{vehicle_label(first.vehicle)}, revision {self.orders.revision}{holds}."]
        clock = clock.on_day_of(now)
        changed = [route for route in routes if self.orders.has_changed(route)]
        if self.orders.changes is None:
            parts += self._in_full(first, clock)
        elif first in changed:
            parts += ["New orders.", *self._changes(first, clock)]
        else:
            parts += ["No change in this shift." if changed else "No change.", *self._next(first, clock)]
        parts += [f"Shift {route.shift} has new orders: ask before you set out." for route in changed if route != first]
        if stranded := self.results.stranded(first.vehicle):
            parts.append(f"No relief centre for {stranded} aboard: call in.")
        return " ".join(parts)

    def _in_full(self, route: Route, clock: Clock) -> Iterator[str]:
        yield from self._departure(route, clock)
        more = len(route.stops) - MOST_STOPS if self.orders.revision == 1 else 0
        yield from (self._stop(route, stop, clock) for stop in route.stops[: MOST_STOPS if more > 1 else None])
        yield f"Then {more} more stops, as on your sheet." if more > 1 else self._end(route, clock)

    def _changes(self, route: Route, clock: Clock) -> Iterator[str]:
        changes = self.orders.amendments(route)
        still = {stop.site for stop in route.stops}
        dropped = [
            f"the call at {stop.site} to {work_text(self.problem, stop)}" if stop.site in still else stop.site
            for stop in changes.dropped
        ]
        if dropped:
            yield f"Cancel {', '.join(dict.fromkeys(dropped))}."
        if not changes.dropped and not changes.marks and not route.stuck:
            yield from self.orders.reasons(route)  # the way has changed, and not the stops
        if start_of(self.problem, route).time > self.problem.now + 1:
            yield from self._departure(route, clock)
        for is_marked, group in groupby(enumerate(route.stops, 1), lambda entry: entry[0] in changes.marks):
            if is_marked:
                yield from (self._stop(route, stop, clock, changes.marks[number] == NEW) for number, stop in group)
            else:
                yield _as_before([stop for _, stop in group])
        yield self._end(route, clock)

    def _next(self, route: Route, clock: Clock) -> Iterator[str]:
        if route.stops:
            yield f"Next is {route.stops[0].site} at {clock.time_text(route.stops[0].arrival)}."
        if route.stuck or not route.stops:
            yield self._end(route, clock)

    def _departure(self, route: Route, clock: Clock) -> Iterator[str]:
        site, time, _ = start_of(self.problem, route)
        if route.stops:
            verb = "Go on" if site in self.results.positions else f"Leave {site}"
            yield f"{verb} at {clock.time_text(time)}."

    def _stop(self, route: Route, stop: Stop, clock: Clock, is_new: bool = False) -> str:
        """Drivers know where the stores are. A node or a port may be news to them."""
        problem, time = self.problem, clock.time_text
        is_store = problem.kind[problem.site_index[stop.site]] in (Kind.DEPOT, Kind.WAREHOUSE, Kind.RELIEF_CENTRE)
        position = self.cells.position(stop.site) if is_new and not is_store else ""
        where, closes = f"{stop.site} ({position})" if position else stop.site, window_of(problem, stop.site).closes
        wait = f"; you wait there, and leave at {time(stop.departure)}" * (waiting(problem, route, stop) >= LONG_WAIT)
        limit = "" if closes is None else f"; be gone by {time(closes)}"
        return f"At {time(stop.arrival)}, {where}: {work_text(problem, stop)}{wait}{limit}."

    def _end(self, route: Route, clock: Clock) -> str:
        place = self.cells.spoken(last_site(self.problem, route))
        if route.stuck:
            return f"No way home from {place}: call in."
        if route.is_driven and goes_home(self.problem, route):
            return f"Back at {route.depot} at {clock.time_text(route.duration)}."
        return f"Stay at {place}."


def _as_before(stops: Sequence[Stop]) -> str:
    if len(stops) > MOST_NAMED:
        return f"{len(stops)} stops as before, from {stops[0].site} to {stops[-1].site}."
    return f"{', '.join(stop.site + ' (refuel)' * stop.refuel for stop in stops)} as before."
