"""Gives the result layers the styles of core/export/styles.py, and tells those what is selected."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import QgsExpressionContextUtils, QgsMapLayer, QgsReadWriteContext, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from ...core.base.errors import ReliefError
from ...core.export.styles import ANY_SELECTED, IS_SELECTED, SELECTED, Styles
from ..common.i18n import tr


def style_layer(layer: QgsVectorLayer, name: str) -> None:
    """`name` is one of report.shown_layers, whose fields the layer has."""
    style = QDomDocument()
    style.setContent(Styles(tr).of(name, layer.getFeatures()))
    part = style.documentElement().firstChildElement
    categories: Any = QgsMapLayer.StyleCategory.Symbology | QgsMapLayer.StyleCategory.MapTips
    if not part("labeling").isNull():
        categories |= QgsMapLayer.StyleCategory.Labeling
    is_loaded, reason = layer.importNamedStyle(style, categories)
    if not is_loaded:
        raise ReliefError(tr("The layer {0} could not be styled. {1}").format(layer.name(), reason))
    # The categories that hold these two would also reset whether the layer is read-only, and its range of scales.
    layer.setDisplayExpression(part("previewExpression").text())
    if (opacity := float(part("layerOpacity").text())) < 1:
        layer.setOpacity(opacity)


def show_selection(layer: QgsVectorLayer) -> None:
    """Tells its style which features are selected."""
    ids = "".join(f",{number}," for number in sorted(layer.selectedFeatureIds()))
    if ids != (QgsExpressionContextUtils.layerScope(layer).variable(SELECTED) or ""):
        QgsExpressionContextUtils.setLayerVariable(layer, SELECTED, ids)
        layer.triggerRepaint()


def mend_style(layer: QgsVectorLayer) -> None:
    """Replaces the calls that hang in a style that release 1.0 saved, and keeps what the planner changed."""
    style = QDomDocument()
    parts: Any = QgsMapLayer.StyleCategory.Symbology | QgsMapLayer.StyleCategory.Labeling
    layer.exportNamedStyle(style, QgsReadWriteContext(), parts)
    saved = style.toString()
    mended = saved.replace("is_selected()", escape(IS_SELECTED)).replace("num_selected()", escape(ANY_SELECTED))
    if mended != saved:
        style.setContent(mended)
        layer.importNamedStyle(style, parts)
