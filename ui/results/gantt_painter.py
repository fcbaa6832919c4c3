"""Draws the Gantt chart. Activities differ in shape, so that colour is free to tell the vehicles apart."""

from __future__ import annotations

from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF

from ...core.export import marks
from ...core.report import Handover, Span, StockCurve, Timeline, number_text
from ...core.report.colours import palette
from ...core.report.spans import DRIVE, FIXED, REFUEL, WAIT
from ..common.i18n import tr
from ..common.wording import span as span_text
from .gantt_layout import DUE, LATE, MARGIN, NIGHT, OPENS, Call, Chart, Row
from .selection import Selection

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine)


class Inks:
    def __init__(self, dark: bool) -> None:
        self.dark = dark
        self.paper = QColor("#2b2d30" if dark else "#ffffff")
        self.text = QColor("#eeeeee" if dark else "#1f1f1f")
        self.quiet = QColor("#b8b8b8" if dark else "#5c5c5c")
        self.grid = QColor("#45484d" if dark else "#e4e7ea")
        self.night = QColor("#151a2b" if dark else "#d9deea")
        self.chosen = QColor("#5a5230" if dark else "#fff3c4")
        self.alarm = QColor("#ff8a7a" if dark else "#b3001b")


def draw_activity(painter: QPainter, box: QRectF, activity: str, colour: QColor, inks: Inks) -> None:
    if activity == DRIVE:
        painter.fillRect(box.adjusted(0, 0.32 * box.height(), 0, -0.32 * box.height()), colour)
        return
    if activity == REFUEL:
        grown = max(7 - box.width(), 0) / 2  # a short one must show too
        painter.setPen(QPen(inks.text, 1.2))
        painter.setBrush(QColor(marks.REFUEL.colour))
        painter.drawRoundedRect(box.adjusted(-grown, 0, grown, 0), 4, 4)
        return
    pale = QColor(colour)
    pale.setAlpha(105)
    painter.setPen(QPen(inks.alarm, 1) if activity == WAIT else QPen(inks.paper, 0.6))
    painter.setBrush({WAIT: QBrush(inks.alarm, Qt.BrushStyle.BDiagPattern), FIXED: pale}.get(activity, colour))
    painter.drawRect(box)


def draw_hour(painter: QPainter, box: QRectF, hour: str, inks: Inks) -> None:
    """The opening is at the box's left edge, and the due and closing times at its right. The others fill it."""
    x, top, bottom = box.left() if hour == OPENS else box.right(), box.top() - 1.5, box.bottom() + 1.5
    if hour == NIGHT:
        painter.fillRect(box, inks.night)
    elif hour == LATE:
        painter.fillRect(QRectF(box.left(), box.bottom() + 0.5, max(box.width(), 3), 3), inks.alarm)
    elif hour == DUE:
        painter.setPen(QPen(inks.paper, 0.8))
        painter.setBrush(inks.text)
        painter.drawPolygon(QPolygonF([QPointF(x, bottom - 6), QPointF(x - 4, bottom + 1), QPointF(x + 4, bottom + 1)]))
    else:
        tip = x + (3 if hour == OPENS else -3)
        painter.setPen(QPen(inks.text, 1.4))
        painter.drawPolyline(QPolygonF([QPointF(tip, top), QPointF(x, top), QPointF(x, bottom), QPointF(tip, bottom)]))


def draw_arrow(painter: QPainter, line: QLineF, colour: QColor, width: float) -> None:
    painter.setPen(QPen(colour, width))
    painter.drawLine(line)
    barbs = [QLineF.fromPolar(5.5, line.angle() + 180 + turn).translated(line.p2()).p2() for turn in (-25, 25)]
    painter.setBrush(colour)
    painter.drawPolygon(QPolygonF([line.p2(), *barbs]))


class GanttPainter:
    """`view` is the part of the chart that is on the screen. Names and the axis stay in it as the rest scrolls."""

    def __init__(self, painter: QPainter, chart: Chart, view: QRectF, inks: Inks, selection: Selection) -> None:
        self.painter, self.chart, self.view, self.inks, self.selection = painter, chart, view, inks, selection
        self.rows = {line.vehicle: number for number, row in enumerate(chart.rows) for line in row.lines}
        self.chosen = {self.rows.get(vehicle) for vehicle in selection.vehicles}

    def draw(self, now: float | None) -> None:
        chart, painter = self.chart, self.painter
        painter.fillRect(self.view, self.inks.paper)
        shown = [
            (number, row) for number, row in enumerate(chart.rows)
            if self._in_view(chart.row_top(number), chart.row_height)
        ]
        for number, row in shown:
            top = chart.row_top(number)
            if number in self.chosen:
                painter.fillRect(QRectF(0, top, chart.width, chart.row_height), self.inks.chosen)
            for start, end in row.nights:
                night = QRectF(chart.x(start), top, chart.x(end) - chart.x(start), chart.row_height)
                draw_hour(painter, night, NIGHT, self.inks)
        ticks = chart.ticks(painter.fontMetrics().horizontalAdvance(self._tick_text(chart.finish)) + 22)
        for minutes in ticks:
            self._upright(minutes, QPen(self.inks.grid, 1))
        for gap in chart.scale.breaks:
            for minutes in gap:
                self._upright(minutes, QPen(self.inks.quiet, 1, Qt.PenStyle.DashLine))
        for link in chart.links:
            self._link(link)
        for number, row in shown:
            self._vehicle(number, row)
        self._ports()
        if now is not None and chart.begin <= now <= chart.finish:
            self._upright(now, QPen(self.inks.text, 1.5))
        self._axis(ticks)

    def _vehicle(self, number: int, row: Row) -> None:
        chart, done = self.chart, row.lines[-1].duration
        figure = chart.clock.time_text(done) if chart.begin or row.nights else span_text(done)
        figure = tr("stuck from {0}").format(chart.clock.time_text(done)) if row.is_stuck else figure
        self._caption(chart.row_top(number), row.name, figure, number == 0 or row.is_stuck, number in self.chosen)
        for line in row.lines:
            self._route(number, line)

    def _route(self, row: int, line: Timeline) -> None:
        for span in sorted(line.spans, key=lambda span: span.activity == REFUEL):  # which may cover its neighbours
            self.painter.setOpacity(0.3 if self.selection and not self._is_selected(line, span) else 1)
            box = self.chart.bar(row, span.start, span.end)
            draw_activity(self.painter, box, span.activity, legible(line.colour, self.inks), self.inks)
        for stop, call in self.chart.calls[line.vehicle].items():
            is_selected = (line.vehicle, stop) in self.selection.stops
            self.painter.setOpacity(0.2 if self.selection and not is_selected else 1)
            self._window(row, call)
        self.painter.setOpacity(1)

    def _window(self, row: int, call: Call) -> None:
        """Its hours, on a thread under the bar that ties them to the stop."""
        chart, painter, due = self.chart, self.painter, call.window.due
        if hours := chart.hours_in_view(call):
            thread = chart.bar(row, min(call.arrival, *hours.values()), max(call.departure, *hours.values()))
            painter.setPen(QPen(self.inks.quiet, 1, Qt.PenStyle.DotLine))
            painter.drawLine(QLineF(thread.bottomLeft(), thread.bottomRight()).translated(0, 1.5))
        if call.late and due is not None:
            draw_hour(painter, chart.bar(row, max(due, chart.begin), due + call.late), LATE, self.inks)
        for hour, minutes in hours.items():
            draw_hour(painter, chart.bar(row, minutes, minutes), hour, self.inks)

    def _is_selected(self, line: Timeline, span: Span) -> bool:
        return (line.vehicle, span.stop) in (self.selection.legs if span.activity == DRIVE else self.selection.stops)

    def _link(self, link: Handover) -> None:
        """From where the cargo is ashore to where it leaves again."""
        giver, taker = self.rows[link.giver], self.rows[link.taker]
        start, end = self.chart.bar(giver, min(link.ready, link.collected), 0), self.chart.bar(taker, link.collected, 0)
        line = QLineF(start.bottomLeft(), end.topLeft()) if giver < taker else QLineF(start.topLeft(), end.bottomLeft())
        if giver == taker:
            line = QLineF(start.bottomLeft(), end.bottomLeft())
        is_selected = bool({(link.giver, link.giver_stop), (link.taker, link.taker_stop)} & self.selection.stops)
        self.painter.setOpacity(1 if is_selected else 0.12 if self.selection else 0.75 if link.awaited else 0.4)
        draw_arrow(
            self.painter, line, self.inks.alarm if link.awaited else self.inks.quiet, 1.2 if is_selected else 0.9
        )
        self.painter.setOpacity(1)

    def _ports(self) -> None:
        chart = self.chart
        if chart.stocks:
            self._caption(chart.port_top(0) - 1.2 * chart.text_height, tr("Stock at ports"), tr("peak"), bold=True)
        for number, (port, curves) in enumerate(chart.stocks.items()):
            if self._in_view(chart.port_top(number), chart.port_height):
                self._port(chart.port_top(number), port, curves)

    def _port(self, top: float, port: str, curves: list[StockCurve]) -> None:
        chart, painter = self.chart, self.painter
        peak, floor = max(float(curve.stock.max()) for curve in curves), top + chart.port_height - 6
        scale = (chart.port_height - chart.text_height - 9) / (peak or 1)
        self._caption(top, port, "")
        self._cargo_key(top, port, curves)
        for curve in curves:
            steps = zip(curve.times.clip(chart.begin).tolist(), curve.stock.tolist())
            corners = [(chart.begin, 0.0), *steps, (chart.finish, float(curve.stock[-1])), (chart.finish, 0.0)]
            shape = QPolygonF([QPointF(chart.x(minutes), floor - scale * stock) for minutes, stock in corners])
            pen = cargo_pen(chart, curve.cargo, self.inks)
            wash = pen.color()
            wash.setAlpha(40)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(wash)
            painter.drawPolygon(shape)
            painter.setPen(pen)
            painter.drawPolyline(shape)
        painter.setPen(QPen(self.inks.quiet, 1.5))
        painter.drawLine(QLineF(chart.x(chart.begin), floor, chart.x(chart.finish), floor))

    def _cargo_key(self, top: float, port: str, curves: list[StockCurve]) -> None:
        """Each cargo with its peak, from the right, as far as they fit. The tooltip has them all."""
        painter, height, right = self.painter, self.chart.text_height, self.view.right() - MARGIN
        least = self.view.left() + 2 * MARGIN + painter.fontMetrics().horizontalAdvance(port)
        for curve in reversed(curves):
            text = f"{number_text(round(float(curve.stock.max())))} {curve.cargo}"
            left = right - painter.fontMetrics().horizontalAdvance(text)
            if left - 16 < least:
                return
            painter.setPen(self.inks.quiet)
            painter.drawText(QRectF(left, top, right - left + 2, height), _LEFT, text)
            painter.setPen(cargo_pen(self.chart, curve.cargo, self.inks))
            painter.drawLine(QLineF(left - 16, top + height / 2, left - 4, top + height / 2))
            right = left - 22

    def _axis(self, ticks: list[float]) -> None:
        strip = QRectF(self.view.left(), self.view.top(), self.view.width(), self.chart.axis_height)
        self.painter.fillRect(strip, self.inks.paper)
        self.painter.setPen(self.inks.grid)
        self.painter.drawLine(QLineF(strip.bottomLeft(), strip.bottomRight()))
        self.painter.setPen(self.inks.quiet)
        taken: list[QRectF] = []
        for minutes, text in self._tick_texts(ticks):
            width = self.painter.fontMetrics().horizontalAdvance(text)
            left = min(max(self.chart.x(minutes) - width / 2, self.view.left() + 2), self.view.right() - width - 2)
            box = QRectF(left, strip.top(), width + 2, strip.height())
            if not any(box.adjusted(-4, 0, 4, 0).intersects(other) for other in taken):
                self.painter.drawText(box, _LEFT, text)
                taken.append(box)

    def _tick_texts(self, ticks: list[float]) -> list[tuple[float, str]]:
        """Of those in view. On a chart of several days, each day's first has its date, and first claim to room."""
        chart, clock = self.chart, self.chart.clock
        seen = [minutes for minutes in ticks if self.view.left() <= chart.x(minutes) <= self.view.right()]
        texts = {minutes: self._tick_text(minutes) for minutes in seen}
        has_days = len({clock.date_text(minutes) for minutes in (0, chart.finish)}) > 1
        firsts = {clock.date_text(minutes): minutes for minutes in reversed(seen)} if has_days else {}
        return [*((minutes, f"{day} {texts.pop(minutes)}") for day, minutes in firsts.items()), *texts.items()]

    def _tick_text(self, minutes: float) -> str:
        return self.chart.clock.on_day_of(minutes).time_text(minutes)

    def _caption(self, top: float, name: str, figure: str, bold: bool = False, is_chosen: bool = False) -> None:
        painter = self.painter
        box = QRectF(self.view.left() + MARGIN, top, self.view.width() - 2 * MARGIN, self.chart.text_height)
        painter.save()
        font = painter.font()
        font.setBold(bold)
        painter.setFont(font)
        room = int(box.width()) - painter.fontMetrics().horizontalAdvance(figure) - MARGIN
        name = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, room)
        veil = QColor(self.inks.chosen if is_chosen else self.inks.paper)
        veil.setAlpha(190)  # the links pass behind the words
        for side, text in ((_LEFT, name), (_RIGHT, figure)):
            painter.fillRect(painter.boundingRect(box, side, text).adjusted(0, 3, 0, -2), veil)
        painter.setPen(self.inks.text)
        painter.drawText(box, _LEFT, name)
        painter.setPen(self.inks.text if bold else self.inks.quiet)
        painter.drawText(box, _RIGHT, figure)
        painter.restore()

    def _upright(self, minutes: float, pen: QPen) -> None:
        x = round(self.chart.x(minutes)) + 0.5
        self.painter.setPen(pen)
        self.painter.drawLine(QLineF(x, self.view.top(), x, min(self.view.bottom(), self.chart.height)))

    def _in_view(self, top: float, height: float) -> bool:
        return top < self.view.bottom() and top + height > self.view.top()


def legible(colour: str, inks: Inks) -> QColor:
    """The darkest colours are lifted off a dark page."""
    ink = QColor(colour)
    if inks.dark:
        ink.setHsl(ink.hslHue(), ink.hslSaturation(), max(ink.lightness(), 115))
    return ink


def cargo_pen(chart: Chart, cargo: str, inks: Inks) -> QPen:
    number = chart.cargo.index(cargo)
    colours = palette(min(len(chart.cargo), 12))
    return QPen(legible(colours[number % len(colours)], inks), 1.5, _DASHES[number % len(_DASHES)])
