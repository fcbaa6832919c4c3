"""The pieces that the result layers' styles are made of."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsPalLayerSettings, QgsProperty, QgsTextFormat, QgsVectorLayer, QgsVectorLayerSimpleLabeling
from qgis.PyQt.QtGui import QColor

from ..common.compat import moved
from ..scenario.store.styles import AROUND_POINT


def by_expression(target: Any, **expressions: str) -> Any:
    """Lets expressions set properties of a symbol layer, named as in QgsSymbolLayer.Property."""
    for name, expression in expressions.items():
        key = moved(f"QgsSymbolLayer.Property.{name}", f"QgsSymbolLayer.Property.Property{name}")
        target.setDataDefinedProperty(key, QgsProperty.fromExpression(expression))
    return target


def labels(expression: str, colour: str, distance: float, priority: int) -> QgsPalLayerSettings:
    text = QgsTextFormat()
    text.setSize(8)
    text.setColor(QColor(colour))
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.9)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.setFormat(text)
    settings.fieldName, settings.isExpression = expression, True
    settings.placement, settings.dist, settings.priority = AROUND_POINT, distance, priority
    return settings


def set_labels(layer: QgsVectorLayer, settings: QgsPalLayerSettings) -> None:
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def set_map_tip(layer: QgsVectorLayer, expression: str) -> None:
    """A map tip is HTML, and the planner's names must stay text in it."""
    layer.setDisplayExpression(expression)
    layer.setMapTipTemplate(f"[% replace({expression}, array('&', '<'), array('&amp;', '&lt;')) %]")


def time_of(field: str) -> str:
    """An expression for a time as Clock.time_text tells it."""
    minutes = f'round("{field}_min")'
    since_start = f"'+' || floor({minutes} / 60) || ':' || lpad({minutes} % 60, 2, '0')"
    return f"""coalesce(format_date("{field}" + to_interval('30 seconds'), 'HH:mm'), {since_start})"""
