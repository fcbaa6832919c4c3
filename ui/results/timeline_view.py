"""The Gantt chart with its key and its buttons."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QLineF, QRectF, Qt
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ...core.report.spans import DRIVE, HANDLE, WAIT
from ..common.i18n import tr
from ..common.icons import tool_button
from .gantt import Gantt
from .gantt_painter import Inks, draw_activity, draw_arrow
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
    def __init__(self, gantt: Gantt) -> None:
        super().__init__()
        self._gantt = gantt
        self.setFixedHeight(self.fontMetrics().height() + 8)

    def paintEvent(self, event: Any) -> None:
        inks, left = Inks(is_dark(self._gantt)), 8.0
        names = {DRIVE: tr("Driving"), HANDLE: tr("Handling"), WAIT: tr("Waiting"), "": tr("Hand-over")}
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), inks.paper)
            for activity, name in names.items():
                box = QRectF(left, self.height() / 2 - 5, 14, 10)
                if activity:
                    draw_activity(painter, box, activity, inks.quiet, inks)
                else:
                    draw_arrow(painter, QLineF(box.topLeft(), box.bottomRight()), inks.quiet, 1)
                painter.setPen(inks.quiet)
                painter.drawText(QRectF(left + 18, 0, self.width(), self.height()), Qt.AlignmentFlag.AlignVCenter, name)
                left += 28 + self.fontMetrics().horizontalAdvance(name)
