"""A drop-down of the project's layers, without those that the plugin made itself."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsIconUtils, QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtWidgets import QComboBox

from ..store import rasters
from ..store.layers import BACKDROP, RESULT, SKETCH, TABLE

_NOT_INPUT = (TABLE, SKETCH, BACKDROP, RESULT)


class LayerChoice(QComboBox):
    def __init__(self, project: QgsProject, shapes: Sequence[Any], nothing: str, with_rasters: bool = False) -> None:
        super().__init__()
        self._project = project
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(24)
        self.addItem(nothing, "")
        for layer in sorted(project.mapLayers().values(), key=lambda layer: layer.name().lower()):
            suited = isinstance(layer, QgsVectorLayer) and layer.isValid() and layer.geometryType() in shapes
            suited = suited or (with_rasters and isinstance(layer, QgsRasterLayer) and _holds_depths(layer))
            if suited and not any(map(layer.customProperty, _NOT_INPUT)):
                self._list(layer)

    def layer(self) -> QgsVectorLayer | None:
        layer = self._project.mapLayer(self.currentData())
        return layer if isinstance(layer, QgsVectorLayer) else None

    def raster(self) -> QgsRasterLayer | None:
        layer = self._project.mapLayer(self.currentData())
        return layer if isinstance(layer, QgsRasterLayer) else None

    def choose(self, layer: QgsMapLayer) -> None:
        if self.findData(layer.id()) < 0:
            self._list(layer)
        self.setCurrentIndex(self.findData(layer.id()))

    def _list(self, layer: QgsMapLayer) -> None:
        self.addItem(QgsIconUtils.iconForLayer(layer), layer.name(), layer.id())


def _holds_depths(layer: QgsRasterLayer) -> bool:
    """A photograph or a scanned map has three bands or more."""
    return rasters.file_of(layer) is not None and layer.bandCount() < 3
