"""Where each thing stands in the Gantt chart, in pixels."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field

from qgis.PyQt.QtCore import QPointF, QRectF

from ...core.report import Clock, Handover, Span, StockCurve, Timeline, handovers, port_stock, timeline
from ..run.frozen import Result

MARGIN = 8
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)


@dataclass
class Chart:
    """The axis, then a row for each vehicle, then one for each port. A row is a line of text above its drawing."""

    clock: Clock = field(default_factory=Clock)
    finish: float = 0.0
    lines: list[Timeline] = field(default_factory=list)
    links: list[Handover] = field(default_factory=list)  # one for each pair of stops
    stocks: dict[str, list[StockCurve]] = field(default_factory=dict)  # by port
    cargo: tuple[str, ...] = ()
    width: float = 300.0
    text_height: float = 14.0

    @classmethod
    def of(cls, result: Result, clock: Clock) -> Chart:
        problem, plan = result.operation.problem, result.plan
        pairs = {(h.giver, h.giver_stop, h.taker, h.taker_stop): h for h in handovers(problem, plan)}
        stocks: dict[str, list[StockCurve]] = defaultdict(list)
        for curve in port_stock(problem, plan):
            stocks[curve.port].append(curve)
        return cls(clock, plan.makespan, timeline(problem, plan), list(pairs.values()), dict(stocks), problem.cargo_ids)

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
        return (self.port_top(len(self.stocks)) if self.stocks else self.row_top(len(self.lines))) + MARGIN

    def x(self, minutes: float) -> float:
        return MARGIN + (self.width - 2 * MARGIN) * minutes / (self.finish or 1)

    def minutes(self, x: float) -> float:
        return (x - MARGIN) * (self.finish or 1) / (self.width - 2 * MARGIN)

    def row_top(self, row: int) -> float:
        return self.axis_height + 2 + row * self.row_height

    def port_top(self, number: int) -> float:
        return self.row_top(len(self.lines)) + 1.8 * self.text_height + number * self.port_height

    def bar(self, row: int, start: float, end: float) -> QRectF:
        top = self.row_top(row) + self.text_height + 1
        return QRectF(self.x(start), top, max(self.x(end) - self.x(start), 1.0), self.text_height - 3)

    def at(self, point: QPointF) -> tuple[Timeline | None, Span | None]:
        """No span on the vehicle's name, or beside its bar."""
        row = math.floor((point.y() - self.row_top(0)) / self.row_height)
        if not 0 <= row < len(self.lines):
            return None, None
        line, minutes = self.lines[row], self.minutes(point.x())
        on_bar = point.y() >= self.row_top(row) + self.text_height
        return line, next((span for span in line.spans if on_bar and span.start <= minutes <= span.end), None)

    def port_at(self, point: QPointF) -> str | None:
        number = math.floor((point.y() - self.port_top(0)) / self.port_height)
        return list(self.stocks)[number] if 0 <= number < len(self.stocks) else None

    def ticks(self, least_gap: float) -> list[float]:
        """Round times on the clock, at least so many pixels apart."""
        wanted = self.minutes(MARGIN + least_gap)
        step = next((step for step in _TICK_MINUTES if step >= wanted), 1440 * math.ceil(wanted / 1440))
        start = self.clock.start
        first = 0 if start is None else -(60 * start.hour + start.minute) % min(step, 1440)
        return [first + number * step for number in range(math.floor((self.finish - first) / step) + 1)]
