"""Tells whether a scenario has changed, by its content: saving, undoing, reopening or moving it changes nothing."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsProject, QgsVectorLayer

from ....core.base.errors import InputError
from ....core.scenario.schema import TABLES, Table, every_table
from ....core.scenario.upgrades import FIRST, added_columns, says_something
from ...common.compat import plain
from . import rasters, sources
from .layers import ScenarioLayers, find_scenario, stored_layer

MOST_FEATURES = 5000  # a larger layer is known by its file and its unsaved edits, as reading it would stall QGIS
MOST_RASTER_BYTES = 100_000_000
_NO_EFFECT = ("fid", "note")
_STREAMED = (".pbf", ".osm")  # even their first features are slow to get
_BLOCK_BYTES = 1 << 20


def fingerprint(project: QgsProject) -> str:
    """Empty if the project has no scenario."""
    scenario = find_scenario(project)
    if scenario is None:
        return ""
    parts: list[tuple[str, str]] = []
    with suppress(InputError):
        parts += [
            (column.name, _cell(row[column.name]))
            for name, rows in scenario.settings().items() for row in rows
            for column in every_table()[name].columns
            if says_something(every_table()[name], column, row.values.get(column.name))
        ]
    for table in TABLES:
        with suppress(InputError):  # a table that cannot be read adds nothing, which is a change too
            layer = scenario.readable(table)
            if TABLES[table].since == FIRST or any(True for _ in layer.getFeatures()):
                parts.append((table, _layer(layer, TABLES[table])))
            if table in sources.MAP_TABLES:
                parts += [(table, _map(row, scenario)) for row in scenario.rows(table).values()]
    return _digest(parts)


def _map(row: Mapping[str, Any], scenario: ScenarioLayers) -> str:
    if file := rasters.named_by(row, scenario):
        return _raster(file)
    layer = sources.project_layer(row, scenario)
    if layer is None and not sources.names_project_layer(row):
        layer = stored_layer(*sources.location(row, scenario))
    return _layer(layer) if layer is not None and layer.isValid() else ""


def _raster(file: Path) -> str:
    """One that is too large to read here is known by its date."""
    try:
        size, modified = file.stat().st_size, file.stat().st_mtime_ns
    except OSError:
        return ""
    return _file(file, size, modified) if size <= MOST_RASTER_BYTES else f"{size} {modified}"


def _layer(layer: QgsVectorLayer, table: Table | None = None) -> str:
    crs = layer.crs().authid() or layer.crs().toProj()
    file = sources.file_of(layer)
    at_hand = file is not None or layer.providerType() in ("memory", "delimitedtext")
    if at_hand and layer.featureCount() <= MOST_FEATURES and not (file and file.suffix.lower() in _STREAMED):
        first = list(islice(layer.getFeatures(), MOST_FEATURES + 1))  # the count may be unknown
        if len(first) <= MOST_FEATURES:
            return _digest([crs, *_features(layer, first, table)])
    stored = _stored(file, layer) if file else (layer.featureCount(), layer.extent().toString())
    return _digest([crs, layer.subsetString(), stored, *_unsaved(layer, table)])


def _features(layer: QgsVectorLayer, features: Iterable[QgsFeature], table: Table | None) -> list[str]:
    """A later column counts only where it says something, so that gaining it changes nothing."""
    added = {column.name: column for column in added_columns(table)} if table else {}
    names = {name.lower(): index for index, name in enumerate(layer.fields().names())}
    kept = [index for index, name in enumerate(layer.fields().names()) if name.lower() not in (*_NO_EFFECT, *added)]
    later = [(column, names[name]) for name, column in added.items() if name in names and name not in _NO_EFFECT]
    described = []
    for feature in features:
        values, shape = feature.attributes(), feature.geometry()
        shape.convertToMultiType()  # as saving may
        said = [
            (column.name, _cell(values[index])) for column, index in later
            if table and says_something(table, column, plain(values[index]))
        ]
        described.append(_digest([bytes(shape.asWkb()), *(_cell(values[index]) for index in kept), *said]))
    return sorted(described)


def _cell(value: Any) -> str:
    """Saving may turn 1 into 1.0 or True."""
    value = plain(value)
    if isinstance(value, (int, float)):
        return repr(float(value))
    return "" if value is None else str(value)


def _unsaved(layer: QgsVectorLayer, table: Table | None) -> list[Any]:
    edits = layer.editBuffer()
    if edits is None:
        return []
    changed = [*edits.addedFeatures(), *edits.changedGeometries(), *edits.changedAttributeValues()]
    described = _features(layer, layer.getFeatures(changed), table) if changed else []
    return [*sorted(edits.deletedFeatureIds()), *described]


def _stored(file: Path, layer: QgsVectorLayer) -> Any:
    if file.suffix.lower() == ".gpkg":  # its other layers may change freely
        from osgeo import ogr

        package, name = ogr.Open(str(file)), sources.name_in_file(layer).lower()
        if package is None:
            return ""
        contents = package.ExecuteSQL("SELECT table_name, CAST(last_change AS TEXT) FROM gpkg_contents")
        changes = [row.GetField(1) for row in contents if row.GetField(0).lower() == name]
        package.ReleaseResultSet(contents)
        return changes
    parts = sorted(file.iterdir()) if file.is_dir() else [file, file.with_suffix(".dbf")]
    return [_file(part, part.stat().st_size, part.stat().st_mtime_ns) for part in parts if part.is_file()]


@lru_cache(maxsize=64)
def _file(path: Path, size: int, modified: int) -> str:
    """`size` and `modified` only key the cache."""
    digest = hashlib.sha256()
    with suppress(OSError), path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            digest.update(block)
    return digest.hexdigest()


def _digest(parts: list[Any]) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()
