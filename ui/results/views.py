"""The dock's four views of a plan, and their ties to the map."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QObject

from ...core.report import Clock, Reliance
from ..run.frozen import Result
from ..run.history import History
from ..scenario.store.features import wgs84
from ..scenario.store.places import zoom_to_point
from . import motion
from .compare_view import CompareView
from .layers import find_layers
from .selection import MapSelection, Selection
from .summary_view import SummaryView
from .timeline_view import TimelineView
from .trace_view import TraceView


class PlanViews(QObject):
    def __init__(self, canvas: Any, project: QgsProject, history: History, parent: QObject) -> None:
        super().__init__(parent)
        self._canvas, self._project = canvas, project
        self._result: Result | None = None
        self.clock = Clock()
        self.summary, self.timeline = SummaryView(), TimelineView()
        self.trace, self.compare = TraceView(), CompareView(history)
        self.selection = MapSelection(project, self)

        gantt = self.timeline.gantt
        gantt.picked.connect(self.selection.select)
        gantt.zoom_asked.connect(self._zoom_to_selection)
        self.trace.picked.connect(self.selection.select)
        self.timeline.unselect.clicked.connect(self._select_nothing)
        self.selection.changed.connect(gantt.show_selection)
        self.selection.site_picked.connect(self.trace.trace_site)
        self.summary.site_clicked.connect(self._go_to_site)
        self.summary.assumption_clicked.connect(self._go_to_assumption)
        canvas.temporalRangeChanged.connect(self._follow_time)

    def show_result(self, result: Result | None, clock: Clock) -> None:
        self._result, self.clock = result, clock
        if result is not None:
            self.summary.show_result(result, clock)
        self.timeline.gantt.show_result(result, clock)
        self.trace.show_result(result, clock)
        self.compare.show_result(result, clock)
        self.selection.follow()
        self._select_nothing()

    def unload(self) -> None:
        self._canvas.temporalRangeChanged.disconnect(self._follow_time)
        self.selection.unload()

    def _select_nothing(self) -> None:
        self.selection.select(Selection())

    def _follow_time(self) -> None:
        start = self.clock.start
        self.timeline.gantt.show_time(None if start is None else motion.minutes_shown(self._canvas, start))

    def _zoom_to_selection(self) -> None:
        layers = find_layers(self._project)
        for name, move in (("Routes", self._canvas.zoomToSelected), ("Stops", self._canvas.panToSelected)):
            if name in layers and layers[name].selectedFeatureCount():
                move(layers[name])
                return

    def _go_to_site(self, site: str) -> None:
        if self._result is not None:
            zoom_to_point(self._canvas, QgsPointXY(*self._result.operation.point(site)), wgs84())
            self.trace.trace_site(site)

    def _go_to_assumption(self, place: Reliance) -> None:
        """And picks out the legs that pass it."""
        self.selection.select(Selection(legs=frozenset((use.route.label, use.leg) for use in place.uses)))
        zoom_to_point(self._canvas, QgsPointXY(*place.longest.point), wgs84())
