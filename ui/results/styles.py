"""How the result layers look. Styles depend only on the layers' own fields."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsProperty,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

from ..compat import moved
from ..i18n import tr
from ..scenario.styles import by_rule, line, marker
from .symbols import by_expression, labels, set_labels, set_map_tip, time_of

LANE_MM = 0.85
ALL_LANES_MM = 6.0  # many vehicles on one road get narrower lanes
STOP_LABELS_SCALE = 20_000
ALARM = "#b3001b"
_OPACITY = moved("QgsSymbol.Property.Opacity", "QgsSymbol.Property.PropertyOpacity")
_quoted = QgsExpression.quotedString


def style_layer(layer: QgsVectorLayer, name: str) -> None:
    """`name` is one of report.result_layers, whose fields the layer has."""
    styles = {"Routes": _routes, "Stops": _stops, "Ports": _ports, "Cascade": _cascade, "Unserved": _unserved}
    styles[name](layer)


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
    symbol = line(colour, max(0.8 * lane_mm, 0.25))
    arrows = QgsMarkerLineSymbolLayer(True, 22)
    arrows.setOffsetAlongLine(7 + 3 * offset)  # staggered, so that neighbours' arrows do not hide each other
    head = marker("filled_arrowhead", colour, 3.0, "white", 0.15)
    arrows.setSubSymbol(head)
    symbol.appendSymbolLayer(arrows)
    for part in symbol.symbolLayers():
        part.setOffset(offset)
    symbol.setDataDefinedProperty(
        _OPACITY, QgsProperty.fromExpression("if(num_selected() AND NOT is_selected(), 22, 100)")
    )
    by_expression(symbol.symbolLayer(0), StrokeWidth=f"if(is_selected(), 0.9, {symbol.symbolLayer(0).width()})")
    return symbol


def _stops(layer: QgsVectorLayer) -> None:
    """A ring round the site. Order, time and cargo show for selected stops, and for all when close."""
    symbol = marker("circle", "white", 3.9, "#555555", 0.45)
    by_expression(symbol.symbolLayer(0), StrokeColor="colour", Size="if(is_selected(), 6.5, 3.9)")
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    short = f"""stop || '. ' || {time_of("arrive")}"""
    cargo = """if(unload, ' ↓ ' || unload, '') || if(load, ' ↑ ' || load, '')"""
    close = f"@map_scale < {STOP_LABELS_SCALE}"
    text = f"CASE WHEN {close} AND (is_selected() OR NOT num_selected()) THEN {short} || {cargo} WHEN is_selected() THEN {short} END"
    set_labels(layer, labels(text, "#000000", 3.2, 8))
    set_map_tip(layer, f"vehicle || ': ' || {short} || ' ' || site || {cargo}")


def _ports(layer: QgsVectorLayer) -> None:
    by_rule(layer, [
        (marker("diamond", "white", 7.2, "#0060a8", 0.4), "wait_min = 0", tr("Hand-over")),
        (marker("diamond", "#ffd9a0", 8.6, "#b35900", 0.5), "wait_min > 0", tr("Hand-over with a wait")),
    ])
    wait = f"""if(wait_min > 0, ', ' || replace({_quoted(tr("waits {0} min"))}, '{{0}}', ceil(wait_min)), '')"""
    text = f"giver || ' → ' || taker || ': ' || round(quantity, 2) || ' ' || cargo || {wait}"
    set_labels(layer, labels(f"CASE WHEN is_selected() THEN {text} END", "#003d6b", 4.5, 8))
    set_map_tip(layer, f"port || ': ' || {text}")


def _cascade(layer: QgsVectorLayer) -> None:
    glow, rest = line("#ffc933", 3.6), line("#8a8a8a", 0.5)
    longest = max((route["duration_min"] for route in layer.getFeatures()), default=0) or 1
    by_expression(rest.symbolLayer(0), StrokeWidth=f"0.1 + 0.4 * duration_min / {longest!r}")
    glow.setOpacity(0.5)
    by_rule(layer, [(glow, "rank = 1", tr("Longest route")), (rest, "rank > 1", tr("Others, by duration"))])
    set_map_tip(layer, "rank || '. ' || vehicle || ': ' || round(duration_min) || ' min'")


def _unserved(layer: QgsVectorLayer) -> None:
    symbol = marker("equilateral_triangle", "#ffe14d", 10.5, ALARM, 0.7)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    lacks = "concatenate(round(quantity, 2) || ' ' || cargo, group_by := site, concatenator := ', ')"
    text = f"""replace({_quoted(tr("Unserved: {0}"))}, '{{0}}', {lacks})"""
    set_labels(layer, labels(f"CASE WHEN $id = minimum($id, group_by := site) THEN {text} END", ALARM, 4.5, 10))
    set_map_tip(layer, "site || ': ' || round(quantity, 2) || ' ' || cargo || '. ' || reason")
