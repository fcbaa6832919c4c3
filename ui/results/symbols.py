"""The pieces of the moving vehicles' style, which only QGIS has."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsPalLayerSettings, QgsProperty, QgsTextFormat, QgsVectorLayer, QgsVectorLayerSimpleLabeling
from qgis.PyQt.QtGui import QColor

from ...core.export.marks import LABEL_HALO_MM, LABEL_POINTS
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
    text.setSize(LABEL_POINTS)
    text.setColor(QColor(colour))
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(LABEL_HALO_MM)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.setFormat(text)
    settings.fieldName, settings.isExpression = expression, True
    settings.placement, settings.dist, settings.priority = AROUND_POINT, distance, priority
    return settings


def set_labels(layer: QgsVectorLayer, settings: QgsPalLayerSettings) -> None:
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
