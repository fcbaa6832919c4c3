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
    def vehicle(leg: dict[str, Any]) -> tuple[str, str]:
        return leg["vehicle"].rpartition(f" ({leg['depot']})")[0], leg["depot"]

    by_vehicle: dict[tuple[str, str], list[tuple[dict[str, Any], Any]]] = {}
    for leg, shape in zip(routes.rows, routes.shapes):
        by_vehicle.setdefault(vehicle(leg), []).append((leg, shape))
    rows, shapes, clock = [], [], Clock(start)
    for (name, _), legs in by_vehicle.items():
        legs.sort(key=lambda entry: entry[0]["depart_min"])  # its shifts come longest first
        moments = [0.0, *(leg["depart_min"] for leg, _ in legs[1:]), finish + 2 * frame_minutes(finish)]
        for (leg, shape), begin, end in zip(legs, moments, moments[1:]):
            times = {"begin_min": begin, "end_min": end, "begin": clock.at(begin - 1), "end": clock.at(end + 1)}
            rows.append({**leg, **times, "name": name})
            shapes.append(shape)
    return ResultLayer(VEHICLES, routes.geometry, _FIELDS, rows, shapes)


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


def play(controller: QgsTemporalNavigationObject, start: datetime, finish: float, now: float = 0.0) -> None:
    """From `now`, since a re-plan does not say what came before."""
    step = frame_minutes(finish)
    controller.setNavigationMode(_ANIMATED)
    first, last = (_as_shown(start + timedelta(minutes=minutes)) for minutes in (now, max(finish, now) + 2 * step))
    controller.setTemporalExtents(QgsDateTimeRange(first, last))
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
