"""How a row of networks or closures names its layer, and which layer of the project that is."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from ...core.cells import to_text
from ...core.formats.scenario_file import source_path
from .layers import ScenarioLayers, source_parts

MAP_TABLES = ("networks", "closures")
IN_PROJECT = "project:"  # and a layer id: for a database, a web service or anything else that is no file


def describe(layer: QgsVectorLayer, scenario: ScenarioLayers) -> dict[str, str]:
    """The source and layer columns for it. A file is named so that the command line finds it too."""
    file = file_of(layer)
    if file is None:
        return {"source": IN_PROJECT + layer.id(), "layer": layer.name()}
    if same_file(file, scenario.path):
        return {"source": "", "layer": name_in_file(layer)}
    source, folder = file.resolve(), scenario.path.resolve().parent
    if source.is_relative_to(folder.parent):  # near enough to be moved along with the scenario
        source = Path(os.path.relpath(source, folder))
    return {"source": source.as_posix(), "layer": name_in_file(layer)}


def location(row: Mapping[str, Any], scenario: ScenarioLayers) -> tuple[Path, str]:
    """The file that a row names, and the layer in it."""
    source, name = to_text(row.get("source")), to_text(row.get("layer"))
    if not source:
        return scenario.path, name or to_text(row.get("id"))
    return Path(os.path.normpath(source_path(source, scenario.path.resolve()))), name


def names_project_layer(row: Mapping[str, Any]) -> bool:
    return to_text(row.get("source")).startswith(IN_PROJECT)


def project_layer(row: Mapping[str, Any], scenario: ScenarioLayers) -> QgsVectorLayer | None:
    """One file may be in the project several times, as roads and as rail, so QGIS's filter must suit the row's."""
    if names_project_layer(row):
        named = scenario.project.mapLayer(to_text(row["source"]).removeprefix(IN_PROJECT))
        return named if isinstance(named, QgsVectorLayer) else None
    wanted = to_text(row.get("filter"))
    suited = [layer for layer in layers_showing(row, scenario) if not wanted or not hides_more(layer, wanted)]
    return max(suited, key=lambda layer: (not hides_more(layer, wanted), layer.isModified()), default=None)


def layers_showing(row: Mapping[str, Any], scenario: ScenarioLayers) -> list[QgsVectorLayer]:
    path, name = location(row, scenario)
    return [
        layer
        for layer in scenario.project.mapLayers().values()
        if (file := file_of(layer)) and same_file(file, path) and name.lower() in ("", name_in_file(layer).lower())
    ]


def hides_more(layer: QgsVectorLayer, row_filter: str) -> bool:
    """Whether the layer has a filter in QGIS that the row does not repeat."""
    subset = layer.subsetString().strip()
    return bool(subset) and row_filter != subset and not row_filter.startswith(f"({subset}) AND ")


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
