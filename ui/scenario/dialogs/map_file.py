"""Asks for the file of a network or a closure, and for the layer in it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProviderRegistry, QgsProviderSublayerDetails, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QWidget

from ....core.base.errors import Finding, InputError
from ....core.formats.maps.raster import is_raster
from ...common.i18n import tr
from ..store import rasters, styles
from ..store.features import require_whole_source
from ..store.layers import ScenarioLayers
from ..store.opening import add_below_sites


def ask_for_file(parent: QWidget, scenario: ScenarioLayers, table: str, shapes: Sequence[Any]) -> Any:
    """The layer, added to the project. None if the planner cancels."""
    forms = f"{QgsProviderRegistry.instance().fileVectorFilters()};;{tr('Flood depth (*.tif *.tiff *.asc *.vrt)')}"
    path, _ = QFileDialog.getOpenFileName(parent, tr("Layer"), str(scenario.path.parent), forms)
    if not path:
        return None
    if is_raster(path):
        if (depths := rasters.depth_layer(Path(path), Path(path).stem)) is None:
            raise InputError(Finding(tr("It cannot be read as a raster."), Path(path).name))
        return add_below_sites(scenario.project, depths)
    require_whole_source(path)
    suited = sublayers(path, shapes)
    name, chosen = next(iter(suited), ""), True
    if len(suited) > 1:
        name, chosen = QInputDialog.getItem(parent, Path(path).name, tr("Layer"), list(suited), 0, False)
    if not chosen:
        return None
    options = QgsProviderSublayerDetails.LayerOptions(scenario.project.transformContext())
    layer = suited[name].toLayer(options) if name else None
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid() or layer.geometryType() not in shapes:
        lacks = tr("It has no layer of lines or areas.") if table == "networks" else tr("It has no layer of shapes.")
        raise InputError(Finding(lacks, Path(path).name))
    layer.setName(name)
    styles.style_map(layer, table, {})
    return add_below_sites(scenario.project, layer)


def sublayers(path: str, shapes: Sequence[Any]) -> dict[str, Any]:
    """By a name of their own, in the order of `shapes`. A layer of mixed geometry gives one for each kind."""
    found = QgsProviderRegistry.instance().querySublayers(path, Qgis.SublayerQueryFlag.ResolveGeometryType)
    parts = [part for part in found if part.providerKey() == "ogr"]
    names = [part.name() for part in parts]
    return {
        part.name() + f" ({QgsWkbTypes.displayString(part.wkbType())})" * (names.count(part.name()) > 1): part
        for shape in shapes
        for part in parts
        if QgsWkbTypes.geometryType(part.wkbType()) == shape
    }
