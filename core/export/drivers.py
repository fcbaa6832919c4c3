"""A driver's sheet: one for each vehicle, with a part for each of its shifts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ..model.plan import Route, Stop, start_of, vehicle_of
from ..report import Clock, cargo_text
from ..report.briefing import Fact
from ..report.hours import shifts_by_vehicle
from ..report.loads import aboard_after
from ..report.overview import last_site
from ..report.reliance import tally
from ..report.wording import degrees
from ..rules.check import EPS
from ..scenario.vehicle_states import vehicle_label
from .cells import Cells
from .orders import Amendments
from .phrases import Row, assumption_text, fixed_text, route_text, window_lines, work_text
from .radio import Radio
from .results import Results
from .sheet import NO_COLOUR, Sheet, Table, lines
from .sheet_maps import SheetMaps

HEADER = ("Stop", "Place", "Arrive", "Leave", "Unload", "Load", "Notes")
WIDTHS = (6, 20, 8, 8, 13, 13, 32)


class DriverSheets:
    def __init__(self, results: Results, cells: Cells, maps: SheetMaps) -> None:
        self.results, self.cells, self.maps, self.problem = results, cells, maps, results.operation.problem
        self.orders, self.radio = results.orders, Radio(results, cells)
        self.stops, self.legs = results.grouped("Stops", "vehicle"), results.grouped("Routes", "vehicle")
        self.assumed = results.grouped("Assumptions", "vehicle")
        self.totals = {row["vehicle"]: row for row in results.vehicles}
        self.shifts = shifts_by_vehicle(self.problem)

    def sheet(self, routes: Sequence[Route]) -> Sheet:
        """Of one vehicle's routes, in time order. One whose stops are all cancelled is not driven."""
        vehicle = routes[0].vehicle
        has_parts = len(self.shifts[vehicle]) > 1 or routes[0].shift > 1
        totals = [self.totals[route.label] for route in routes if route.label in self.totals]
        alarms = [*self._alarms(routes), *self.orders.facts_of(vehicle)]
        facts = [*alarms, self.cells.operation(), *self.orders.edition(), *self._facts(routes, has_parts)]
        return Sheet(
            "driver", vehicle_label(vehicle), totals[0]["colour"] if totals else NO_COLOUR, facts,
            [self._part(route, has_parts) for route in routes],
            self.maps.route(totals[0]) if totals and not has_parts else "", self.radio.message(routes),
            frozenset(name for name, _ in alarms if name not in ("Orders", "Why")),
        )

    def _alarms(self, routes: Sequence[Route]) -> Iterator[Fact]:
        for route in routes:
            if route.stuck:
                yield "Stuck", f"There is no way home from {self._last_place(route)}. Call the coordinator."
        if stranded := self.results.stranded(routes[0].vehicle):
            yield "Stranded", f"The plan has no relief centre for {stranded} aboard. Call the coordinator."

    def _facts(self, routes: Sequence[Route], has_parts: bool) -> Iterator[Fact]:
        clock, labels = self.results.clock, {route.label for route in routes}
        for route in routes:
            total = route_text(self.totals[route.label], clock) if route.label in self.totals else "no stops"
            yield f"Shift {route.shift}" if has_parts else "Route", total
        if fixed := self._usual_fixed(routes):
            yield "Each stop", f"{fixed_text(fixed, clock)}. The times include that."
        if (tank := self._range(routes[0])) < math.inf:
            yield "Fuel", f"A full tank gives {clock.length_text(tank)} of travel. Refuel wherever the notes say so."
        if own := [each for each in self.results.relied_on if labels.intersection(each.vehicles)]:
            yield "Assumptions", f"{tally(own)}. Look before you pass, and report any that is closed."

    def _part(self, route: Route, has_parts: bool) -> Table:
        clock, start = self.results.clock, start_of(self.problem, route)
        caption, heading, drawn = route.label, "", ""
        if has_parts:
            clock = clock.on_day_of(start.time)
            day = f"{route.shift}, {clock.date_text(start.time)}".rstrip(", ")
            caption, heading = f"{vehicle_label(route.vehicle)}, shift {day}", f"Shift {day}"
            drawn = self.maps.route(self.totals[route.label]) if route.label in self.totals else ""
        caption += f", revision {self.orders.revision}" * (self.orders.revision > 1)  # for a page that comes loose
        rows = list(self._calls(route, self.orders.amendments(route), clock))
        marked = frozenset(number for number, (_, is_marked) in enumerate(rows) if is_marked)
        begins_page = bool(drawn) and route != self.orders.routes[route.vehicle][0]  # which keeps a day together
        return Table(caption, HEADER, [row for row, _ in rows], WIDTHS, (), marked, heading, drawn, begins_page)

    def _calls(self, route: Route, changes: Amendments, clock: Clock) -> Iterator[tuple[tuple[str, ...], bool]]:
        """Each row, and whether it has changed."""
        if changes.dropped:
            yield ("X", lines("CANCELLED:", *map(self._cancelled, changes.dropped))), True
        if route.label not in self.totals:
            yield ("!", f"No stops. Stay at {self._last_place(route)}."), False
            return
        yield self._start(route, clock), False
        fixed = self._usual_fixed(self.orders.routes[route.vehicle])
        for row, _ in self.stops[route.label]:
            yield from ((caution, False) for caution in self._cautions(route.label, row["stop"]))
            mark, was = changes.marks.get(row["stop"], ""), changes.was.get(row["stop"])
            change = f"CHANGED. It was: {work_text(self.problem, was)}" if was else mark.upper()
            yield self._stop(row, change, row["fixed_min"] > fixed + EPS, clock), bool(mark)
        yield from ((row, False) for row in self._end(route, clock))

    def _start(self, route: Route, clock: Clock) -> tuple[str, ...]:
        (site, time, load), vehicle = start_of(self.problem, route), vehicle_of(self.problem, route)
        fuel = "With a full tank" if self._range(route) < math.inf else ""
        if vehicle.range_left < self._range(route):
            fuel = f"With fuel for {clock.length_text(vehicle.range_left)}"
        notes = lines(f"Aboard: {cargo_text(load)}" if load else "", fuel, self.cells.note(site))
        leaves = clock.time_text(time) if self.legs[route.label] else ""
        return "Start", self.cells.place(site), "", leaves, "", "", notes

    def _stop(self, row: Row, change: str, is_slow: bool, clock: Clock) -> tuple[str, ...]:
        cells, site = self.cells, row["site"]
        notes = lines(
            change, *window_lines(row, clock), fixed_text(row["fixed_min"], clock) * is_slow,
            cells.instructions(row, clock), cells.note(site),
        )
        return str(row["stop"]), cells.place(site), *cells.doings(row, clock), notes

    def _end(self, route: Route, clock: Clock) -> Iterator[tuple[str, ...]]:
        left, ends = cargo_text(aboard_after(self.problem, route)[-1]), self.totals[route.label]["shift_end_min"]
        aboard = left and f"Still aboard: {left}"
        for leg, _ in self.legs[route.label][len(route.stops):]:
            yield from self._cautions(route.label, leg["leg"])
            shift = "" if ends is None else f"The shift ends at {clock.time_text(ends)}"
            if ends is not None and route.duration > ends + 0.5:
                shift += f": {clock.length_text(route.duration - ends)} OVER"
            home = self.cells.place(leg["to_site"])
            yield "End", home, clock.time_text(leg["arrive_min"]), "", "", "", lines(aboard, shift)
            return
        if route.stuck:
            yield "!", lines(f"STUCK: there is no way home from {self._last_place(route)}.", aboard)
        elif aboard:
            yield "!", aboard

    def _cautions(self, vehicle: str, leg: int) -> Iterator[tuple[str, str]]:
        """One row between the two stops, with a line for each assumption."""
        if met := [(row, point) for row, point in self.assumed[vehicle] if row["leg"] == leg]:
            told = (f"{assumption_text(row)} {degrees(point)}" for row, point in met)
            yield "!", lines(f"On the way to {met[0][0]['to_site']}:", *told)

    def _last_place(self, route: Route) -> str:
        return self.cells.spoken(last_site(self.problem, route))

    def _range(self, route: Route) -> float:
        ranges = self.problem.fuel_range
        return math.inf if ranges is None else float(ranges[vehicle_of(self.problem, route).type])

    def _usual_fixed(self, routes: Sequence[Route]) -> float:
        """The least fixed time, which the sheet tells once. A stop that takes longer says so."""
        return min((row["fixed_min"] for route in routes for row, _ in self.stops[route.label]), default=0.0)

    def _cancelled(self, stop: Stop) -> str:
        return f"{stop.site} ({work_text(self.problem, stop)})"
