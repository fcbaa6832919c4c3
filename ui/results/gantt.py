"""The Gantt chart's widget: scrolling, zooming, selecting and tooltips."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QEvent, QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtWidgets import QAbstractScrollArea, QFrame, QToolTip

from ...core.report import Clock, Span, Timeline, cargo_text, number_text
from ...core.report.loads import carried, tasks_at
from ...core.report.spans import DRIVE, FIXED, HANDLE, REFUEL, WAIT
from ..common.compat import position
from ..common.i18n import tr
from ..common.wording import span as span_text
from ..run.frozen import Result
from .gantt_layout import Chart
from .gantt_painter import GanttPainter, Inks
from .page import escape, is_dark
from .selection import Selection, whole_route

MOST_ZOOM = 64.0


class Gantt(QAbstractScrollArea):
    picked = pyqtSignal(Selection)
    zoom_asked = pyqtSignal()
    chart_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName(tr("Timeline"))
        self.chart, self.selection = Chart(), Selection()
        self._routes: dict[str, Any] = {}
        self._problem: Any = None
        self._zoom = 1.0
        self._now: float | None = None

    def show_result(self, result: Result | None, clock: Clock) -> None:
        self.chart = Chart() if result is None else Chart.of(result, clock)
        self._routes = {} if result is None else {route.label: route for route in result.plan.routes}
        self._problem = None if result is None else result.operation.problem
        self.selection, self._zoom, self._now = Selection(), 1.0, None
        self._fit()
        self.verticalScrollBar().setValue(0)
        self.chart_changed.emit()

    def show_selection(self, selection: Selection) -> None:
        """Scrolls to it, if none of it is in view."""
        self.selection = selection
        vehicles = selection.vehicles
        tops = [
            self.chart.row_top(number) for number, row in enumerate(self.chart.rows)
            if any(line.vehicle in vehicles for line in row.lines)
        ]
        view = self._view().adjusted(0, self.chart.axis_height - self.chart.row_height, 0, -self.chart.text_height)
        if tops and not any(view.top() <= top <= view.bottom() for top in tops):
            self.verticalScrollBar().setValue(int(tops[0] - self.chart.row_top(0)))
        self.viewport().update()

    def show_time(self, minutes: float | None) -> None:
        self._now = minutes
        self.viewport().update()

    def zoom_by(self, factor: float, about: float | None = None) -> None:
        """`about` is the x in the viewport that stays in place: by default, the middle."""
        about = self.viewport().width() / 2 if about is None else about
        minutes = self.chart.minutes(self._view().left() + about)
        self._zoom = min(max(self._zoom * factor, 1.0), MOST_ZOOM)
        self._fit()
        self.horizontalScrollBar().setValue(round(self.chart.x(minutes) - about))

    def describe(self, point: QPointF) -> list[str]:
        """The lines of the tooltip for a point of the chart."""
        line, span = self.chart.at(point)
        if line is not None:
            return [line.vehicle, *(_totals(line) if span is None else self._describe_span(line, span))]
        if (port := self.chart.port_at(point)) is None:
            return []
        minutes = min(max(self.chart.minutes(point.x()), self.chart.begin), self.chart.finish)
        stocks = ((curve.cargo, np.interp(minutes, curve.times, curve.stock)) for curve in self.chart.stocks[port])
        lines = [f"{number_text(round(float(stock), 1))} {cargo}" for cargo, stock in stocks]
        return [f"{port}, {self.chart.clock.time_text(minutes)}", *lines]

    def paintEvent(self, event: Any) -> None:
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(-self._view().topLeft())
            GanttPainter(painter, self.chart, self._view(), Inks(is_dark(self)), self.selection).draw(self._now)

    def resizeEvent(self, event: Any) -> None:
        self._fit()

    def wheelEvent(self, event: Any) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(1.002 ** event.angleDelta().y(), position(event).x())
        else:
            super().wheelEvent(event)

    def mousePressEvent(self, event: Any) -> None:
        line, span = self.chart.at(self._in_chart(event))
        if line is None:
            self.picked.emit(Selection())
        elif span is None:
            self.picked.emit(whole_route(line.vehicle, len(self._routes[line.vehicle].stops)))
        else:
            call = frozenset([(line.vehicle, span.stop)])
            self.picked.emit(Selection(legs=call) if span.activity == DRIVE else Selection(stops=call))

    def mouseDoubleClickEvent(self, event: Any) -> None:
        self.mousePressEvent(event)
        self.zoom_asked.emit()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.picked.emit(Selection())
        else:
            super().keyPressEvent(event)

    def viewportEvent(self, event: Any) -> bool:
        if event.type() != QEvent.Type.ToolTip:
            return super().viewportEvent(event)
        lines = [f"<nobr>{escape(line)}</nobr>" for line in self.describe(self._in_chart(event))]
        QToolTip.showText(event.globalPos(), f"<b>{lines[0]}</b><br>{'<br>'.join(lines[1:])}" if lines else "", self)
        return True

    def _describe_span(self, line: Timeline, span: Span) -> list[str]:
        clock, call = self.chart.clock, (line.vehicle, span.stop)
        doing = {
            DRIVE: tr("Drives to {0}"), HANDLE: tr("Works at {0}"), WAIT: tr("Waits at {0}"),
            FIXED: tr("Fixed time at {0}"), REFUEL: tr("Refuels at {0}"),
        }[span.activity]
        when = f"{clock.time_text(span.start)} – {clock.time_text(span.end)} ({span_text(span.end - span.start)})"
        if span.activity == DRIVE:
            return [doing.format(span.site), when]
        stop = self._routes[line.vehicle].stops[span.stop - 1]
        load = carried(self._problem, stop.load)
        details = (
            (tr("Unloads {0}"), cargo_text(load, -1)),
            (tr("Loads {0}"), cargo_text(load)),
            (tr("Does {0}"), cargo_text(tasks_at(self._problem, stop))),
            *self._hours(*call),
            *(
                (tr("Hands over to {0}"), link.taker)
                for link in self.chart.links
                if (link.giver, link.giver_stop) == call
            ),
            *(
                (tr("Takes over from {0}"), link.giver)
                for link in self.chart.links
                if (link.taker, link.taker_stop) == call
            ),
        )
        return [doing.format(span.site), when, *dict.fromkeys(text.format(what) for text, what in details if what)]

    def _hours(self, vehicle: str, stop: int) -> list[tuple[str, str]]:
        if (call := self.chart.calls[vehicle].get(stop)) is None:
            return []
        times = ("" if minutes is None else self.chart.clock.time_text(minutes) for minutes in call.window)
        late = tr("Late by {0}"), span_text(call.late) if call.late else ""
        return [*zip((tr("Opens {0}"), tr("Due {0}"), tr("Closes {0}")), times), late]

    def _view(self) -> QRectF:
        return QRectF(self.viewport().rect()).translated(
            self.horizontalScrollBar().value(), self.verticalScrollBar().value()
        )

    def _in_chart(self, event: Any) -> QPointF:
        """The axis hides what has scrolled under it."""
        point = position(event)
        return point + self._view().topLeft() if point.y() > self.chart.axis_height else QPointF()

    def _fit(self) -> None:
        size = self.viewport().size()
        self.chart.text_height, self.chart.width = self.fontMetrics().height(), max(size.width(), 50) * self._zoom
        bars = (self.horizontalScrollBar(), self.verticalScrollBar())
        for bar, whole, seen in zip(bars, (self.chart.width, self.chart.height), (size.width(), size.height())):
            bar.setRange(0, max(int(whole - seen), 0))
            bar.setPageStep(seen)
            bar.setSingleStep(int(self.chart.text_height))
        self.viewport().update()


def _totals(line: Timeline) -> list[str]:
    names = ((DRIVE, tr("Driving")), (HANDLE, tr("Handling")), (WAIT, tr("Waiting")))
    rarer = ((FIXED, tr("Fixed time")), (REFUEL, tr("Refuelling")))
    told = (*names, *(entry for entry in rarer if line.total(entry[0])))
    return [f"{name}: {span_text(line.total(activity))}" for activity, name in told]
