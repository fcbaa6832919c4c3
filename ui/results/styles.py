"""How the result layers look. Styles depend only on the layers' own fields and variables."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsDropShadowEffect,
    QgsExpression,
    QgsExpressionContextUtils,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerLineSymbolLayer,
    QgsProperty,
    QgsReadWriteContext,
    QgsRendererCategory,
    QgsSimpleLineSymbolLayer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor, QPainter
from qgis.PyQt.QtXml import QDomDocument

from ..common.compat import moved
from ..common.i18n import tr
from ..scenario.store.styles import by_rule, line, marker
from .symbols import by_expression, labels, set_labels, set_map_tip, time_of

LANE_MM = 0.62
ALL_LANES_MM = 5.0  # many vehicles on one road get narrower lanes
STOP_LABELS_SCALE = 20_000
FADED = "relief_routes_faded"  # a variable of Cascade, whose halo would distract from a selection
# From QGIS 3.30, is_selected() and num_selected() wait for the main thread, which hangs if that is waiting for the map.
_SELECTED = "relief_routes_selected"  # a variable of each layer: its selected ids, with commas around each
_IS_SELECTED = f"(coalesce(strpos(@{_SELECTED}, ',' || $id || ','), 0) > 0)"
_ANY_SELECTED = f"(coalesce(@{_SELECTED}, '') <> '')"
ALARM = "#b3001b"
_OPACITY = moved("QgsSymbol.Property.Opacity", "QgsSymbol.Property.PropertyOpacity")
_quoted = QgsExpression.quotedString


def style_layer(layer: QgsVectorLayer, name: str) -> None:
    """`name` is one of report.result_layers, whose fields the layer has."""
    styles = {"Routes": _routes, "Stops": _stops, "Ports": _ports, "Cascade": _cascade, "Unserved": _unserved}
    styles[name](layer)


def show_selection(layer: QgsVectorLayer) -> None:
    """Tells its style which features are selected."""
    ids = "".join(f",{number}," for number in sorted(layer.selectedFeatureIds()))
    if ids != (QgsExpressionContextUtils.layerScope(layer).variable(_SELECTED) or ""):
        QgsExpressionContextUtils.setLayerVariable(layer, _SELECTED, ids)
        layer.triggerRepaint()


def mend_style(layer: QgsVectorLayer) -> None:
    """Replaces the calls that hang in a style that release 1.0 saved, and keeps what the planner changed."""
    style = QDomDocument()
    parts: Any = QgsMapLayer.StyleCategory.Symbology | QgsMapLayer.StyleCategory.Labeling
    layer.exportNamedStyle(style, QgsReadWriteContext(), parts)
    saved = style.toString()
    mended = saved.replace("is_selected()", escape(_IS_SELECTED)).replace("num_selected()", escape(_ANY_SELECTED))
    if mended != saved:
        style.setContent(mended)
        layer.importNamedStyle(style, parts)


def _routes(layer: QgsVectorLayer) -> None:
    """Each vehicle keeps right, in a lane of its own, so that routes along one road all show."""
    vehicles = sorted({(leg["rank"], leg["vehicle"], leg["colour"], leg["lane"]) for leg in layer.getFeatures()})
    lanes = 1 + max((lane for *_, lane in vehicles), default=0)
    lane_mm = min(LANE_MM, ALL_LANES_MM / lanes)
    categories = [
        QgsRendererCategory(vehicle, _route_symbol(colour, lane_mm * (lane + 0.55), lane_mm), vehicle)
        for _, vehicle, colour, lane in vehicles
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("vehicle", categories))
    set_map_tip(layer, f"""vehicle || ': ' || from_site || ' ' || {time_of("depart")} || ' → ' || to_site || ' '
        || {time_of("arrive")} || if(aboard, ', ' || aboard, '')""")


def _route_symbol(colour: str, offset: float, lane_mm: float) -> QgsLineSymbol:
    """A selected leg is wide, and the others fade."""
    width = max(0.8 * lane_mm, 0.25)
    symbol = line(colour, width)
    by_expression(symbol.symbolLayer(0), StrokeWidth=f"if({_IS_SELECTED}, 2.2, {width})")
    symbol.appendSymbolLayer(_core_when_selected(colour))
    arrows = QgsMarkerLineSymbolLayer(True, 24)
    arrows.setOffsetAlongLine(7 + 4 * offset)  # staggered, so that neighbours' arrows do not hide each other
    head = marker("filled_arrowhead", colour, 2.6, colour, 0.1)
    by_expression(head.symbolLayer(0), Size=f"if({_IS_SELECTED}, 4, 2.6)")
    arrows.setSubSymbol(head)
    symbol.appendSymbolLayer(arrows)
    parts: list[Any] = symbol.symbolLayers()
    for part in parts:
        part.setOffset(offset)
    fading = QgsProperty.fromExpression(f"if({_ANY_SELECTED} AND NOT {_IS_SELECTED}, 15, 100)")
    symbol.setDataDefinedProperty(_OPACITY, fading)
    return symbol


def _core_when_selected(colour: str) -> QgsSimpleLineSymbolLayer:
    """QGIS paints all of a selected feature yellow, but for its shadow. So a shadow keeps the vehicle's colour."""
    core, shadow = QgsSimpleLineSymbolLayer(QColor(colour), 0.9), QgsDropShadowEffect()
    shadow.setColor(QColor(colour))
    shadow.setOffsetDistance(0)
    shadow.setBlurLevel(0)
    shadow.setBlendMode(QPainter.CompositionMode.CompositionMode_SourceOver)
    core.setPaintEffect(shadow)
    return by_expression(core, LayerEnabled=_IS_SELECTED)


def _stops(layer: QgsVectorLayer) -> None:
    """A ring round the site. Order and time show for selected stops, and from close by, with the cargo, for all."""
    symbol = marker("circle", "white", 3.9, "#555555", 0.45)
    by_expression(symbol.symbolLayer(0), StrokeColor="colour", Size=f"if({_IS_SELECTED}, 6, 3.9)")
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    short = f"""'#' || stop || ' ' || {time_of("arrive")}"""
    cargo = "if(unload, ' ↓ ' || unload, '') || if(load, ' ↑ ' || load, '')"
    close = f"@map_scale < {STOP_LABELS_SCALE} AND ({_IS_SELECTED} OR NOT {_ANY_SELECTED})"
    text = f"CASE WHEN {close} THEN {short} || {cargo} WHEN {_IS_SELECTED} THEN {short} END"
    set_labels(layer, labels(text, "#000000", 3.2, 6))
    set_map_tip(layer, f"vehicle || ': ' || {short} || ' ' || site || {cargo}")


def _ports(layer: QgsVectorLayer) -> None:
    by_rule(layer, [
        (marker("diamond", "white", 6.6, "#0060a8", 0.4), "wait_min = 0", tr("Hand-over")),
        (marker("diamond", "#ffd9a0", 7.8, "#b35900", 0.5), "wait_min > 0", tr("Hand-over with a wait")),
    ])
    wait = f"""if(wait_min > 0, ', ' || replace({_quoted(tr("waits {0} min"))}, '{{0}}', ceil(wait_min)), '')"""
    text = f"giver || ' → ' || taker || ': ' || round(quantity, 2) || ' ' || cargo || {wait}"
    set_labels(layer, labels(f"CASE WHEN {_IS_SELECTED} THEN {text} END", "#003d6b", 4.5, 8))
    set_map_tip(layer, f"port || ': ' || {text}")


def _cascade(layer: QgsVectorLayer) -> None:
    halo, rest = line("#1f2933", 4.4), line("#1f2933", 0.3)
    longest = max((route["duration_min"] for route in layer.getFeatures()), default=0) or 1
    by_expression(rest.symbolLayer(0), StrokeWidth=f"0.05 + 0.25 * duration_min / {longest!r}")
    halo.setDataDefinedProperty(_OPACITY, QgsProperty.fromExpression(f"if(@{FADED}, 0, 100)"))
    layer.setOpacity(0.25)
    by_rule(layer, [(halo, "rank = 1", tr("Longest route")), (rest, "rank > 1", tr("Others, by duration"))])
    set_map_tip(layer, "rank || '. ' || vehicle || ': ' || round(duration_min) || ' min'")


def _unserved(layer: QgsVectorLayer) -> None:
    symbol = marker("equilateral_triangle", "#ffe14d", 9.5, ALARM, 0.7)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    lacks = "concatenate(round(quantity, 2) || ' ' || cargo, group_by := site, concatenator := ', ')"
    text = f"""replace({_quoted(tr("Unserved: {0}"))}, '{{0}}', {lacks})"""
    set_labels(layer, labels(f"CASE WHEN $id = minimum($id, group_by := site) THEN {text} END", ALARM, 4.5, 10))
    set_map_tip(layer, "site || ': ' || round(quantity, 2) || ' ' || cargo || '. ' || reason")
