"""Draws the Gantt chart. Activities differ in shape, so that colour is free to tell the vehicles apart."""

from __future__ import annotations

from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF

from ...core.report import Handover, Span, StockCurve, Timeline, number_text
from ...core.report.colours import palette
from ...core.report.spans import DRIVE, HANDLE
from ..common.i18n import tr
from ..common.wording import span as span_text
from .gantt_layout import MARGIN, Chart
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
        self.chosen = QColor("#5a5230" if dark else "#fff3c4")
        self.alarm = QColor("#ff8a7a" if dark else "#b3001b")


def draw_activity(painter: QPainter, box: QRectF, activity: str, colour: QColor, inks: Inks) -> None:
    if activity == DRIVE:
        painter.fillRect(box.adjusted(0, 0.32 * box.height(), 0, -0.32 * box.height()), colour)
        return
    painter.setPen(QPen(inks.paper if activity == HANDLE else inks.alarm, 0.6 if activity == HANDLE else 1))
    painter.setBrush(colour if activity == HANDLE else QBrush(inks.alarm, Qt.BrushStyle.BDiagPattern))
    painter.drawRect(box)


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
        self.rows = {line.vehicle: row for row, line in enumerate(chart.lines)}
        self.chosen = selection.vehicles

    def draw(self, now: float | None) -> None:
        chart, painter = self.chart, self.painter
        painter.fillRect(self.view, self.inks.paper)
        shown = [
            (row, line) for row, line in enumerate(chart.lines) if self._in_view(chart.row_top(row), chart.row_height)
        ]
        for row in (row for row, line in shown if line.vehicle in self.chosen):
            painter.fillRect(QRectF(0, chart.row_top(row), chart.width, chart.row_height), self.inks.chosen)
        ticks = chart.ticks(painter.fontMetrics().horizontalAdvance(self._tick_text(chart.finish)) + 26)
        for minutes in ticks:
            self._upright(minutes, QPen(self.inks.grid, 1))
        for link in chart.links:
            self._link(link)
        for row, line in shown:
            self._vehicle(row, line)
        self._ports()
        if now is not None and 0 <= now <= chart.finish:
            self._upright(now, QPen(self.inks.text, 1.5))
        self._axis(ticks)

    def _vehicle(self, row: int, line: Timeline) -> None:
        self._caption(
            self.chart.row_top(row), line.vehicle, span_text(line.duration), line.rank == 1, line.vehicle in self.chosen
        )
        for span in line.spans:
            self.painter.setOpacity(0.3 if self.selection and not self._is_selected(line, span) else 1)
            box = self.chart.bar(row, span.start, span.end)
            draw_activity(self.painter, box, span.activity, legible(line.colour, self.inks), self.inks)
        self.painter.setOpacity(1)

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
            corners = [(0.0, 0.0), *zip(curve.times.tolist(), curve.stock.tolist()), (chart.finish, 0.0)]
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
        painter.drawLine(QLineF(chart.x(0), floor, chart.x(chart.finish), floor))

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
        for minutes in ticks:
            text = self._tick_text(minutes)
            width = self.painter.fontMetrics().horizontalAdvance(text)
            left = min(max(self.chart.x(minutes) - width / 2, 2), self.chart.width - width - 2)
            self.painter.drawText(QRectF(left, strip.top(), width + 2, strip.height()), _LEFT, text)

    def _tick_text(self, minutes: float) -> str:
        moment = self.chart.clock.at(minutes)
        if moment is None:
            return self.chart.clock.time_text(minutes)
        return f"{moment:%m-%d %H:%M}" if self.chart.finish > 1440 else f"{moment:%H:%M}"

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
        painter.fillRect(painter.boundingRect(box, _LEFT, name).adjusted(0, 3, 0, -2), veil)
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
