"""How a row of networks or closures names its layer, and which layer of the project that is."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from ....core.base.cells import to_text
from ....core.base.errors import InputError
from ....core.formats.maps.sublayer import Sublayer
from ....core.formats.scenarios.scenario_file import source_path
from .layers import MAP, ScenarioLayers, source_parts

MAP_TABLES = ("networks", "closures")
IN_PROJECT = "project:"  # and a layer id: for a database, a web service or anything else that is no file
_PICKED = "relief_routes/picked"  # on a layer: the rows that it was picked for


def describe(layer: QgsVectorLayer, scenario: ScenarioLayers) -> dict[str, str]:
    """The source and layer columns for it. A file is named so that the command line finds the same features."""
    file = file_of(layer)
    if file is None or not _same_outside_qgis(layer):
        return {"source": IN_PROJECT + layer.id(), "layer": layer.name()}
    name = str(shown_part(layer)._replace(name=name_in_file(layer)))
    if same_file(file, scenario.path):
        return {"source": "", "layer": name}
    return {"source": stored_path(file, scenario), "layer": name}


def stored_path(file: Path, scenario: ScenarioLayers) -> str:
    source, folder = file.resolve(), scenario.path.resolve().parent
    if source.is_relative_to(folder.parent):  # near enough to be moved along with the scenario
        source = Path(os.path.relpath(source, folder))
    return source.as_posix()


def mark_picked(layer: QgsVectorLayer, row: Mapping[str, Any], scenario: ScenarioLayers) -> None:
    """So that the row follows this layer when its filter is changed, and no other layer of the same file."""
    for other in layers_showing(row, scenario):
        marks = [mark for mark in _marks(other) if mark != _mark(other, row)]
        if marks := [*marks, _mark(other, row)] if other is layer else marks:
            other.setCustomProperty(_PICKED, json.dumps(marks))
        else:
            other.removeCustomProperty(_PICKED)


def location(row: Mapping[str, Any], scenario: ScenarioLayers) -> tuple[Path, str]:
    """The file that a row names, and the layer in it as the text of a Sublayer."""
    source, name = to_text(row.get("source")), to_text(row.get("layer"))
    if not source:
        return scenario.path, name or to_text(row.get("id"))
    return Path(os.path.normpath(source_path(source, scenario.path.resolve()))), name


def names_project_layer(row: Mapping[str, Any]) -> bool:
    return to_text(row.get("source")).startswith(IN_PROJECT)


def project_layer(row: Mapping[str, Any], scenario: ScenarioLayers) -> QgsVectorLayer | None:
    """One file may be in the project several times, as roads and as rail, or as points and as polygons."""
    if names_project_layer(row):
        named = scenario.project.mapLayer(to_text(row["source"]).removeprefix(IN_PROJECT))
        return named if isinstance(named, QgsVectorLayer) else None
    showing = layers_showing(row, scenario)
    picked = [layer for layer in showing if _mark(layer, row) in _marks(layer)]
    same = [layer for layer in showing if shows_as_stored(layer, row)]
    added = [layer for layer in showing if layer.customProperty(MAP) and layer.name() == to_text(row.get("id"))]
    takes_all = not row.get("filter") and not any(stored_part(row)[1:])
    only = showing if takes_all and len(showing) == 1 else []
    return max(picked or same or added or only, key=lambda layer: layer.isModified(), default=None)


def layers_showing(row: Mapping[str, Any], scenario: ScenarioLayers) -> list[QgsVectorLayer]:
    """Whichever part of the row's layer they show."""
    path, text = location(row, scenario)
    name = Sublayer.parse(text).name
    return [
        layer
        for layer in scenario.project.mapLayers().values()
        if (file := file_of(layer)) and same_file(file, path) and name.lower() in ("", name_in_file(layer).lower())
    ]


def leaves_layer_open(row: Mapping[str, Any], scenario: ScenarioLayers) -> bool:
    """Whether it names none of a file's several layers. QGIS shows the first, which may hold other shapes."""
    from ....core.formats.maps.features import layer_names

    path, text = location(row, scenario)
    if names_project_layer(row) or Sublayer.parse(text).name or path.suffix.lower() in (".geojson", ".json"):
        return False
    try:
        return len(layer_names(path)) > 1
    except InputError:  # reading the file will report it
        return True


def stored_part(row: Mapping[str, Any]) -> Sublayer:
    return Sublayer.parse(to_text(row.get("layer")))


def shown_part(layer: QgsVectorLayer) -> Sublayer:
    """Without a name, which can be slow to find."""
    geometry = source_parts(layer).get("geometryType") if layer.providerType() == "ogr" else ""
    return Sublayer("", geometry or "", layer.subsetString().strip())


def shows_as_stored(layer: QgsVectorLayer, row: Mapping[str, Any]) -> bool:
    """Whether QGIS narrows the layer just as the row does."""
    shown, stored, typed = shown_part(layer), stored_part(row), to_text(row.get("filter"))
    repeated = not stored.subset and filter_beyond(layer, typed) != typed
    return shown.geometry.lower() == stored.geometry.lower() and (shown.subset == stored.subset or repeated)


def filter_beyond(layer: QgsVectorLayer, row_filter: str) -> str:
    """A row's filter without the layer's own, which release 1.0 copied into it. Only QGIS knows what that selects."""
    subset = to_text(layer.subsetString())
    if not subset:
        return row_filter
    return "" if row_filter == subset else row_filter.removeprefix(f"({subset}) AND ")


def _same_outside_qgis(layer: QgsVectorLayer) -> bool:
    """Whether GDAL alone, given the file and the text of a Sublayer, reads the features that the layer shows."""
    part, parts = shown_part(layer), source_parts(layer)
    if parts.get("openOptions") or part.geometry and not part.wkb_codes:
        return False
    if part.subset.lower().startswith("select") or to_text(part.subset) != part.subset:
        return False
    if part.subset.isascii():
        return True
    from osgeo import ogr  # QGIS may read the file's text in another encoding than GDAL does

    file = ogr.Open(parts["path"])
    stored = file and file.GetLayerByName(name_in_file(layer))
    with suppress(RuntimeError):
        usable = stored is not None and not stored.SetAttributeFilter(part.subset)
        return usable and stored.GetFeatureCount() == layer.dataProvider().featureCount()
    return False


def _mark(layer: QgsVectorLayer, row: Mapping[str, Any]) -> list[str]:
    """With the layer's id, since a duplicate inherits the marks."""
    return [layer.id(), to_text(row.get("id")), to_text(row.get("layer"))]


def _marks(layer: QgsVectorLayer) -> list[list[str]]:
    return json.loads(layer.customProperty(_PICKED) or "[]")


def file_of(layer: Any) -> Path | None:
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr" or not layer.isValid():
        return None
    parts = source_parts(layer)
    path = parts.get("path")
    return Path(path) if path and not parts.get("vsiPrefix") and os.path.exists(path) else None


def name_in_file(layer: QgsVectorLayer) -> str:
    """QGIS leaves the name out of a source that is the file's first layer, or that gives a number."""
    parts = source_parts(layer)
    if parts.get("layerName"):
        return parts["layerName"]
    if Path(parts["path"]).suffix.lower() == ".shp":
        return Path(parts["path"]).stem
    from osgeo import ogr

    file = ogr.Open(parts["path"])
    found = file and file.GetLayerByIndex(int(parts.get("layerId") or 0))
    return "" if found is None else found.GetName()


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False
