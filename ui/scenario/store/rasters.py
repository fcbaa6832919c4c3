"""A raster of flood depth as a layer of the project. Its cells are always read from its file."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsColorRampShader,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from ....core.base.cells import to_text
from ....core.base.errors import Finding, InputError
from ....core.formats.maps.raster import is_raster
from ....core.network.closures.depth import METRES
from ...common.compat import moved
from ...common.i18n import tr
from . import sources
from .layers import ScenarioLayers

_STEPS = ((0.01, "#00ffffff"), (0.3, "#88c6e2f5"), (1.0, "#996aaed6"), (float("inf"), "#aa1f5fa8"))  # up to, in metres
_DISCRETE = moved("Qgis.ShaderInterpolationMethod.Discrete", "QgsColorRampShader.Type.Discrete")


def file_of(layer: Any) -> Path | None:
    """None for anything but one whole raster file, such as a web map."""
    if not isinstance(layer, QgsRasterLayer) or layer.providerType() != "gdal" or not layer.isValid():
        return None
    parts = QgsProviderRegistry.instance().decodeUri("gdal", layer.source())
    path = Path(parts.get("path") or "")
    return path if path.is_file() and not (parts.get("vsiPrefix") or parts.get("layerName")) else None


def named_by(row: Mapping[str, Any], scenario: ScenarioLayers) -> Path | None:
    """The raster file of a network or a closure, if that is what it has."""
    if not to_text(row.get("source")) or sources.names_project_layer(row):
        return None
    path, _ = sources.location(row, scenario)
    return path if is_raster(path) else None


def layers_showing(path: Path, scenario: ScenarioLayers) -> list[QgsRasterLayer]:
    layers: list[Any] = list(scenario.project.mapLayers().values())
    return [layer for layer in layers if (file := file_of(layer)) and sources.same_file(file, path)]


def describe(layer: QgsRasterLayer, scenario: ScenarioLayers) -> dict[str, str]:
    """The source, layer and filter columns for it."""
    file = file_of(layer)
    if file is None or not is_raster(file):
        raise InputError(Finding(tr("Export it as a GeoTIFF, and pick that file."), layer.name()))
    if fault := misplaced(layer):
        raise InputError(fault)
    return {"source": sources.stored_path(file, scenario), "layer": "", "filter": ""}


def misplaced(layer: QgsRasterLayer) -> Finding | None:
    """The map would show the water in one place, and the plan avoid it in another."""
    if layer.crs().isValid() and layer.crs() == layer.dataProvider().crs():
        return None
    message = tr("Its file has no CRS, or another than the layer. Store the right one with Raster > Assign Projection.")
    return Finding(message, layer.name())


def depth_layer(path: Path, name: str, unit: str = "m") -> QgsRasterLayer | None:
    """In steps of blue, and clear where it is dry. None if QGIS cannot read it."""
    options = QgsRasterLayer.LayerOptions()
    options.skipCrsValidation = True
    layer = QgsRasterLayer(str(path), name, "gdal", options)
    if not layer.isValid():
        return None
    labels = tr("Dry"), tr("To 0.3 m"), tr("To 1 m"), tr("Deeper")
    ramp, shader = QgsColorRampShader(), QgsRasterShader()
    ramp.setColorRampType(_DISCRETE)
    ramp.setColorRampItemList([
        QgsColorRampShader.ColorRampItem(metres / METRES.get(unit, 1.0), QColor(colour), label)
        for (metres, colour), label in zip(_STEPS, labels)
    ])
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))
    return layer
