"""Vehicles that move on the map under QGIS's Temporal Controller."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone
from typing import Any

from qgis.core import (
    QgsDateTimeRange,
    QgsGeometryGeneratorSymbolLayer,
    QgsInterval,
    QgsLineSymbol,
    QgsRuleBasedRenderer,
    QgsTemporalNavigationObject,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QDateTime, Qt
from qgis.PyQt.QtWidgets import QDockWidget

from ...core.report import Clock, ResultLayer
from ..common.compat import POINT, moved
from ..common.i18n import tr
from ..scenario.store.styles import marker
from .symbols import by_expression, labels, set_labels

VEHICLES = "Vehicles"
FRAMES = 300
FRAMES_PER_SECOND = 10
_FIELDS = {
    "vehicle": "text", "name": "text", "colour": "text", "aboard": "text", "begin": "datetime", "end": "datetime",
    "begin_min": "number", "depart_min": "number", "arrive_min": "number", "end_min": "number",
}
_FROM_FIELDS = moved(
    "Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromFields",
    "QgsVectorLayerTemporalProperties.TemporalMode.ModeFeatureDateTimeStartAndEndFromFields",
)
_ANIMATED = moved("Qgis.TemporalNavigationMode.Animated", "QgsTemporalNavigationObject.NavigationMode.Animated")
_MINUTES = moved("Qgis.TemporalUnit.Minutes", "QgsUnitTypes.TemporalUnit.TemporalMinutes")
_MARKER = moved("Qgis.SymbolType.Marker", "QgsSymbol.SymbolType.Marker")


def vehicle_features(routes: ResultLayer, start: datetime, finish: float) -> ResultLayer:
    """Each leg, lasting until the next begins. So a vehicle has exactly one feature at any time."""
    rows, clock = [], Clock(start)
    for leg, following in zip(routes.rows, [*routes.rows[1:], None]):
        begin = 0.0 if leg["leg"] == 1 else leg["depart_min"]
        is_last = following is None or following["leg"] == 1
        end = finish + 2 * frame_minutes(finish) if is_last or following is None else following["depart_min"]
        name = leg["vehicle"].removesuffix(f" ({leg['depot']})")
        times = {"begin_min": begin, "end_min": end, "begin": clock.at(begin - 1), "end": clock.at(end + 1)}
        rows.append({**leg, **times, "name": name})
    return ResultLayer(VEHICLES, routes.geometry, _FIELDS, rows, routes.shapes)


def style_vehicles(layer: QgsVectorLayer, start: datetime) -> None:
    """Draws nothing while the Temporal Controller is off."""
    now = _minutes_since(start)
    share = f"clamp(0, ({now} - depart_min) / max(arrive_min - depart_min, 1e-9), 1)"
    place = (
        f"coalesce(line_interpolate_point($geometry, 0.999999 * {share} * length($geometry)), start_point($geometry))"
    )
    dot = marker("circle", "#0072b2", 5.6, "#1a1a1a", 0.5)
    by_expression(dot.symbolLayer(0), FillColor="colour")
    generator: Any = QgsGeometryGeneratorSymbolLayer.create({"geometryModifier": place})
    generator.setSymbolType(_MARKER)
    generator.setSubSymbol(dot)
    symbol = QgsLineSymbol()
    symbol.changeSymbolLayer(0, generator)  # the constructor would not take ownership of it
    symbol.setClipFeaturesToExtent(False)
    root = QgsRuleBasedRenderer.Rule(None)
    condition = f"with_variable('minutes', {now}, @minutes >= begin_min AND @minutes < end_min)"
    root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, tr("Where each is")))
    layer.setRenderer(QgsRuleBasedRenderer(root))

    names = labels("name", "#000000", 3.0, 10)
    names.geometryGenerator, names.geometryGeneratorType, names.geometryGeneratorEnabled = place, POINT, True
    set_labels(layer, names)
    timing: Any = layer.temporalProperties()
    timing.setMode(_FROM_FIELDS)
    timing.setStartField("begin")
    timing.setEndField("end")
    timing.setIsActive(True)


def frame_minutes(finish: float) -> int:
    return max(1, round(finish / FRAMES))


def navigator(canvas: Any) -> QgsTemporalNavigationObject | None:
    controller = canvas.temporalController()
    if controller is None or not controller.inherits("QgsTemporalNavigationObject"):
        return None
    return sip.cast(controller, QgsTemporalNavigationObject)


def show_controls(window: Any) -> None:
    for panel in window.findChildren(QDockWidget, "Temporal Controller"):
        if panel.isHidden():
            panel.show()
            window.resizeDocks([panel], [panel.minimumSizeHint().height()], Qt.Orientation.Vertical)


def play(controller: QgsTemporalNavigationObject, start: datetime, finish: float) -> None:
    step = frame_minutes(finish)
    controller.setNavigationMode(_ANIMATED)
    controller.setTemporalExtents(
        QgsDateTimeRange(_as_shown(start), _as_shown(start + timedelta(minutes=finish + 2 * step)))
    )
    controller.setFrameDuration(QgsInterval(step, _MINUTES))
    controller.setTemporalRangeCumulative(False)
    controller.setFramesPerSecond(FRAMES_PER_SECOND)
    controller.rewindToStart()
    controller.playForward()


def minutes_shown(canvas: Any, start: datetime) -> float | None:
    """How far into the operation the map is. None while the Temporal Controller is off."""
    moment = canvas.temporalRange().begin()
    return (moment.toPyDateTime().replace(tzinfo=None) - start).total_seconds() / 60 if moment.isValid() else None


def _as_shown(moment: datetime) -> QDateTime:
    """The Temporal Controller shows and filters by the face of the clock, and calls it UTC."""
    return QDateTime.fromString(f"{moment.isoformat(timespec='seconds')}Z", Qt.DateFormat.ISODate)


def _minutes_since(start: datetime) -> str:
    face = "format_date(@map_start_time, 'yyyy-MM-ddTHH:mm:ss', 'en') || 'Z'"
    return f"(epoch(to_datetime({face})) / 60000 - {start.replace(tzinfo=timezone.utc).timestamp() / 60!r})"
