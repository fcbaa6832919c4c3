"""The Gantt chart with its key and its buttons."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QLineF, QRectF, Qt
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ...core.report.spans import DRIVE, FIXED, HANDLE, REFUEL, WAIT
from ..common.i18n import tr
from ..common.icons import tool_button
from .gantt import Gantt
from .gantt_layout import CLOSES, DUE, LATE, NIGHT, OPENS, Chart
from .gantt_painter import Inks, draw_activity, draw_arrow, draw_hour
from .page import is_dark


class TimelineView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.gantt = Gantt()
        self.play = tool_button("temporal_navigation/forward", tr("Play on the map"))
        self.play.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.unselect = tool_button("mActionDeselectActiveLayer", tr("Select nothing (Esc)"))
        closer, farther = (
            tool_button("mActionZoomIn", tr("Zoom in (Ctrl+wheel)")),
            tool_button("mActionZoomOut", tr("Zoom out")),
        )
        closer.clicked.connect(self._zoom_in)
        farther.clicked.connect(self._zoom_out)
        buttons = QHBoxLayout()
        buttons.addWidget(self.play)
        buttons.addStretch()
        for button in (self.unselect, farther, closer):
            buttons.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 2, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(buttons)
        layout.addWidget(self.gantt, 1)
        layout.addWidget(_Key(self.gantt))

    def _zoom_in(self) -> None:
        self.gantt.zoom_by(2)

    def _zoom_out(self) -> None:
        self.gantt.zoom_by(0.5)


class _Key(QWidget):
    """Of the marks that the chart has, in as many lines as they need."""

    def __init__(self, gantt: Gantt) -> None:
        super().__init__()
        self._gantt = gantt
        gantt.chart_changed.connect(self._fit)
        self._fit()

    def resizeEvent(self, event: Any) -> None:
        self._fit()

    def paintEvent(self, event: Any) -> None:
        inks = Inks(is_dark(self._gantt))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), inks.paper)
            for mark, name, place in self._placed():
                box = QRectF(place.left(), place.center().y() - 5, 14, 10)
                if mark in (OPENS, DUE, CLOSES):
                    draw_hour(painter, box.adjusted(7, 0, -4, 0), mark, inks)
                elif mark in (LATE, NIGHT):
                    draw_hour(painter, box.translated(0, -6 * (mark == LATE)), mark, inks)
                elif mark:
                    draw_activity(painter, box, mark, inks.quiet, inks)
                else:
                    draw_arrow(painter, QLineF(box.topLeft(), box.bottomRight()), inks.quiet, 1)
                painter.setPen(inks.quiet)
                painter.drawText(place.adjusted(18, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)

    def _fit(self) -> None:
        self.setFixedHeight(int(self._placed()[-1][2].bottom()) + 3)
        self.update()

    def _placed(self) -> list[tuple[str, str, QRectF]]:
        found: list[tuple[str, str, QRectF]] = []
        left, top, height = 8.0, 3.0, self.fontMetrics().height() + 2
        for mark, name in key_of(self._gantt.chart).items():
            width = 28 + self.fontMetrics().horizontalAdvance(name)
            if found and left + width > self.width() + 8:
                left, top = 8.0, top + height
            found.append((mark, name, QRectF(left, top, width, height)))
            left += width
        return found


def key_of(chart: Chart) -> dict[str, str]:
    """The name of each mark. A hand-over's arrow is ""."""
    calls = [call for own in chart.calls.values() for call in own.values()]
    used = {span.activity for line in chart.lines for span in line.spans}
    used |= {hour for call in calls for hour in chart.hours_in_view(call)}
    used |= {LATE for call in calls if call.late} | {NIGHT for row in chart.rows if row.nights}
    rarer = {
        FIXED: tr("Fixed time"), REFUEL: tr("Refuelling"), NIGHT: tr("Off shift"), OPENS: tr("Opens"), DUE: tr("Due"),
        CLOSES: tr("Closes"), LATE: tr("Late"),
    }
    usual = {DRIVE: tr("Driving"), HANDLE: tr("Handling"), WAIT: tr("Waiting"), "": tr("Hand-over")}
    return {**usual, **{mark: name for mark, name in rarer.items() if mark in used}}
