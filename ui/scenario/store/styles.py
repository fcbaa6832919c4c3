"""How a scenario looks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsFillSymbol,
    QgsLinePatternFillSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ....core.base.cells import to_text
from ....core.export.marks import BARRIER, SITES, WATER, WATER_OPACITY
from ...common.compat import LINE, POLYGON, moved
from ...common.i18n import tr

AROUND_POINT = moved(
    "Qgis.LabelPlacement.OrderedPositionsAroundPoint", "QgsPalLayerSettings.OrderedPositionsAroundPoint"
)
BACKDROP = {"land": ("#f5f1e6", "#8fb4cc"), "sea": ("#c9e2f2", "#c9e2f2")}  # top first
VEHICLE = "#6b4c9a"
_WATERWAY_WORDS = ("ferry", "waterway", "boat", "canal", "river")
_MAIN_ROADS = "('main', 'motorway', 'trunk', 'primary', 'secondary')"


def marker(shape: str, colour: str, size: float, outline: str = "white", width: float = 0.35) -> QgsMarkerSymbol:
    look = {"name": shape, "color": colour, "size": size, "outline_color": outline, "outline_width": width}
    return QgsMarkerSymbol.createSimple({key: str(value) for key, value in look.items()})


def line(colour: str, width: float, dashes: str = "solid") -> QgsLineSymbol:
    look = {"color": colour, "width": str(width), "line_style": dashes, "capstyle": "round", "joinstyle": "round"}
    return QgsLineSymbol.createSimple(look)


def site_symbol(table: str) -> QgsMarkerSymbol:
    return marker(*SITES[table])


def style_sites(layer: QgsVectorLayer, table: str) -> None:
    if table == "nodes":
        ringed = site_symbol(table)
        ringed.insertSymbolLayer(0, marker("circle", "white", 4.2, SITES[table].colour, 0.45).takeSymbolLayer(0))
        by_rule(
            layer,
            [
                (site_symbol(table), "ELSE", tr("Any number of visits")),
                (ringed, "lower(service) = 'simultaneous'", tr("One visit only")),
            ],
        )
    else:
        layer.setRenderer(QgsSingleSymbolRenderer(site_symbol(table)))
    label(
        layer,
        "id",
        QColor("#333333") if table == "nodes" else QColor(SITES[table].colour).darker(150),
        table != "nodes",
    )


def vehicle_symbol() -> QgsMarkerSymbol:
    return marker("triangle", VEHICLE, 4.6)


def style_vehicles(layer: QgsVectorLayer) -> None:
    by_rule(
        layer,
        [
            (vehicle_symbol(), "ELSE", tr("Between stops")),
            (marker("cross2", BARRIER, 3.5, BARRIER, 0.8), "available = false", tr("Out of service")),
        ],
    )
    label(layer, "vehicle_type || ' ' || number", QColor(VEHICLE), True)
    settings = layer.labeling().settings()
    settings.isExpression = True
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))


def label(layer: QgsVectorLayer, field: str, colour: QColor, bold: bool = False) -> None:
    text = QgsTextFormat()
    font = text.font()
    font.setBold(bold)
    text.setFont(font)
    text.setSize(8)
    text.setColor(colour)
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.7)
    halo.setOpacity(0.85)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.setFormat(text)
    settings.fieldName, settings.placement, settings.dist = field, AROUND_POINT, 2.0
    settings.priority = 7 if bold else 5
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def style_map(layer: QgsVectorLayer, table: str, row: Mapping[str, Any]) -> None:
    if table == "networks":
        _style_network(layer, row)
    else:
        _style_closure(layer)


def _style_network(layer: QgsVectorLayer, row: Mapping[str, Any]) -> None:
    kind = (to_text(row.get("preset")) or to_text(row.get("id"))).lower()
    classes = to_text(row.get("class_field"))
    if layer.geometryType() == POLYGON:
        style_backdrop(layer, "land" if kind == "sea" else "sea")
    elif any(word in kind for word in _WATERWAY_WORDS):
        layer.setRenderer(QgsSingleSymbolRenderer(line("#5b9bc9", 0.25, "dash")))
    elif "rail" in kind:
        layer.setRenderer(QgsSingleSymbolRenderer(line("#555555", 0.4, "dash dot")))
    elif classes:
        by_rule(
            layer,
            [
                (line("#b9a07a", 0.8), f"{QgsExpression.quotedColumnRef(classes)} IN {_MAIN_ROADS}", tr("Main roads")),
                (line("#bdb5a5", 0.35), "ELSE", tr("Other lines")),
            ],
        )
    else:
        layer.setRenderer(QgsSingleSymbolRenderer(line("#b0a694", 0.35)))


def _style_closure(layer: QgsVectorLayer) -> None:
    symbol: QgsSymbol = marker("cross2", BARRIER, 3.5, BARRIER, 0.8)
    if layer.geometryType() == LINE:
        symbol = line(BARRIER, 0.9, "dot")
    elif layer.geometryType() == POLYGON:
        symbol = _fill(f"#{round(255 * WATER_OPACITY):02x}{WATER[1:]}", "64,130,190,200")
        hatching = QgsLinePatternFillSymbolLayer()
        hatching.setLineAngle(45)
        hatching.setDistance(1.8)
        hatching.setSubSymbol(line("64,130,190,110", 0.2))
        symbol.appendSymbolLayer(hatching)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def style_backdrop(layer: QgsVectorLayer, name: str) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_fill(*BACKDROP[name])))


def _fill(colour: str, outline: str) -> QgsFillSymbol:
    return QgsFillSymbol.createSimple({"color": colour, "outline_color": outline, "outline_width": "0.2"})


def by_rule(layer: QgsVectorLayer, rules: list[tuple[QgsSymbol, str, str]]) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for symbol, condition, title in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, title))
    layer.setRenderer(QgsRuleBasedRenderer(root))
