"""Where each thing stands in the Gantt chart, in pixels."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from qgis.PyQt.QtCore import QPointF, QRectF

from ...core.model.plan import Route
from ...core.model.problem import Problem
from ...core.report import Clock, Handover, Span, StockCurve, Timeline, handovers, port_stock, timeline
from ...core.report.hours import Window, minutes_late, shifts_by_vehicle, window_of
from ...core.rules.phases import Phase
from ...core.scenario.vehicle_states import vehicle_label
from ..run.frozen import Result
from .time_scale import TimeScale

MARGIN = 8
OPENS, DUE, CLOSES, LATE, NIGHT = "opens", "due", "closes", "late", "night"
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)


class Call(NamedTuple):
    """A stop at a site that has a window."""

    window: Window
    arrival: float
    departure: float
    late: float  # minutes


class Row(NamedTuple):
    """One vehicle, with its shifts along it."""

    name: str
    lines: list[Timeline]  # in time order
    nights: list[Phase]  # when it is off shift
    is_stuck: bool


@dataclass
class Chart:
    """The axis, then a row for each vehicle, then one for each port. A row is a line of text above its drawing."""

    clock: Clock = field(default_factory=Clock)
    finish: float = 0.0
    lines: list[Timeline] = field(default_factory=list)
    links: list[Handover] = field(default_factory=list)  # one for each pair of stops
    stocks: dict[str, list[StockCurve]] = field(default_factory=dict)  # by port
    cargo: tuple[str, ...] = ()
    begin: float = 0.0
    rows: list[Row] = field(default_factory=list)  # the last to finish first
    calls: dict[str, dict[int, Call]] = field(default_factory=dict)  # by route and stop
    width: float = 300.0
    text_height: float = 14.0

    @classmethod
    def of(cls, result: Result, clock: Clock) -> Chart:
        problem, plan = result.operation.problem, result.plan
        pairs = {(h.giver, h.giver_stop, h.taker, h.taker_stop): h for h in handovers(problem, plan)}
        stocks: dict[str, list[StockCurve]] = defaultdict(list)
        for curve in port_stock(problem, plan):
            stocks[curve.port].append(curve)
        lines, routes = timeline(problem, plan), {route.label: route for route in plan.routes}
        by_vehicle, shifts = defaultdict(list), shifts_by_vehicle(problem)
        for line in lines:
            by_vehicle[routes[line.vehicle].vehicle].append(line)
        finish = max(plan.makespan, problem.now)
        rows = [
            Row(
                vehicle_label(vehicle), sorted(own, key=lambda line: routes[line.vehicle].shift),
                _nights(shifts[vehicle], problem.now, finish), any(routes[line.vehicle].stuck for line in own),
            )
            for vehicle, own in by_vehicle.items()
        ]
        calls = {line.vehicle: _calls(problem, routes[line.vehicle]) for line in lines}
        links = list(pairs.values())
        return cls(clock, finish, lines, links, dict(stocks), problem.cargo_ids, problem.now, rows, calls)

    @cached_property
    def scale(self) -> TimeScale:
        worked = (Phase(line.spans[0].start, line.duration) for line in self.lines if line.spans)
        return TimeScale(self.begin, self.finish, worked, [night for row in self.rows for night in row.nights])

    @property
    def axis_height(self) -> float:
        return self.text_height + 6

    @property
    def row_height(self) -> float:
        return 2 * self.text_height + 2

    @property
    def port_height(self) -> float:
        return 4 * self.text_height

    @property
    def height(self) -> float:
        return (self.port_top(len(self.stocks)) if self.stocks else self.row_top(len(self.rows))) + MARGIN

    def x(self, minutes: float) -> float:
        return MARGIN + (self.width - 2 * MARGIN) * self.scale.share(minutes)

    def minutes(self, x: float) -> float:
        return self.scale.minutes((x - MARGIN) / (self.width - 2 * MARGIN))

    def row_top(self, row: int) -> float:
        return self.axis_height + 2 + row * self.row_height

    def port_top(self, number: int) -> float:
        return self.row_top(len(self.rows)) + 1.8 * self.text_height + number * self.port_height

    def bar(self, row: int, start: float, end: float) -> QRectF:
        top = self.row_top(row) + self.text_height + 1
        return QRectF(self.x(start), top, max(self.x(end) - self.x(start), 1.0), self.text_height - 3)

    def at(self, point: QPointF) -> tuple[Timeline | None, Span | None]:
        """No span on the vehicle's name, or beside its bar. The route is then the one that is nearest in time."""
        row = math.floor((point.y() - self.row_top(0)) / self.row_height)
        if not 0 <= row < len(self.rows):
            return None, None
        minutes = self.minutes(point.x())
        line = min(self.rows[row].lines, key=lambda line: _minutes_apart(line, minutes))
        on_bar = point.y() >= self.row_top(row) + self.text_height
        return line, next((span for span in line.spans if on_bar and span.start <= minutes <= span.end), None)

    def hours_in_view(self, call: Call) -> dict[str, float]:
        return {
            hour: minutes for hour, minutes in zip((OPENS, DUE, CLOSES), call.window)
            if minutes is not None and self.begin <= minutes <= self.finish
        }

    def port_at(self, point: QPointF) -> str | None:
        number = math.floor((point.y() - self.port_top(0)) / self.port_height)
        return list(self.stocks)[number] if 0 <= number < len(self.stocks) else None

    def ticks(self, least_gap: float) -> list[float]:
        """Round times on the clock, at least so many pixels apart."""
        wanted = least_gap * self.scale.length / (self.width - 2 * MARGIN)
        step = next((step for step in _TICK_MINUTES if step >= wanted), 1440 * math.ceil(wanted / 1440))
        start = self.clock.start
        first = 0 if start is None else -(60 * start.hour + start.minute) % min(step, 1440)
        numbers = range(math.ceil((self.begin - first) / step), math.floor((self.finish - first) / step) + 1)
        ticks: list[float] = []
        for minutes in (first + number * step for number in numbers):
            has_room = not ticks or self.x(minutes) - self.x(ticks[-1]) > least_gap - 1
            if has_room and not self.scale.is_in_break(minutes):
                ticks.append(minutes)
        return ticks


def _nights(shifts: list[Phase], begin: float, finish: float) -> list[Phase]:
    """From the end of each shift to the start of the next."""
    ends, starts = [shift.end for shift in shifts], [*(shift.start for shift in shifts[1:]), finish]
    gaps = (Phase(max(end, begin), min(start, finish)) for end, start in zip(ends, starts))
    return [gap for gap in gaps if gap.length > 0]


def _calls(problem: Problem, route: Route) -> dict[int, Call]:
    return {
        number: Call(window, stop.arrival, stop.departure, minutes_late(problem, route, stop))
        for number, stop in enumerate(route.stops, 1) if (window := window_of(problem, stop.site)) != (None,) * 3
    }


def _minutes_apart(line: Timeline, minutes: float) -> float:
    start = line.spans[0].start if line.spans else line.duration
    return max(start - minutes, minutes - line.duration, 0.0)
