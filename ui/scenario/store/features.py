"""Reads a layer, with its unsaved edits, into WGS 84. Take hold of it on the main thread, and read it on any."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ....core.base.cells import Unreadable
from ....core.base.errors import Finding, InputError
from ....core.formats.maps.map_file import MapFile
from ....core.formats.maps.vector_engines import gdal_failures
from ....core.model import limits
from ....core.model.monitor import Monitor
from ....core.scenario.rows import Features, Row
from ...common.compat import POINT, QgsCsException, plain
from ...common.i18n import tr

REPORT_EVERY = 2000  # features
_BATCH = 200  # features
_OSM_LAYERS = {"LineString": "lines", "MultiLineString": "multilinestrings", "MultiPolygon": "multipolygons"}
_PLAIN_TYPES = (str, int, float, bool, type(None))


def wgs84() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


def require_whole_source(source: str) -> None:
    """Of a layer that GDAL reads. One that is no local file passes."""
    from ....core.formats.maps.wholeness import require_whole

    file, layer = _local_file(source)
    if file:
        require_whole(file.path, layer or Path(file.member).stem)


def _local_file(source: str) -> tuple[MapFile | None, str]:
    """And the layer's name in it, if the source gives one."""
    parts = QgsProviderRegistry.instance().decodeUri("ogr", source) if source else {}
    if not parts.get("path") or parts.get("vsiPrefix") not in (None, "", "/vsizip/"):
        return None, ""
    return MapFile(Path(parts["path"]), (parts.get("vsiSuffix") or "").lstrip("/")), parts.get("layerName") or ""


class HeldLayer:
    """Outlives its layer, and does not see later edits. It also takes a Processing feature source, whose layer is
    then its `origin`."""

    def __init__(self, layer: Any, context: QgsCoordinateTransformContext, name: str = "", origin: Any = None) -> None:
        self.name = name or layer.sourceName()
        origin = layer if origin is None else origin
        is_ogr = isinstance(origin, QgsVectorLayer) and origin.providerType() == "ogr"
        self._ogr_source = origin.source() if is_ogr else ""
        self.fields: list[str] = layer.fields().names()
        self._count = layer.featureCount()
        self._subset = origin.subsetString().strip() if isinstance(origin, QgsVectorLayer) else ""
        self._is_part = is_ogr and origin is not layer and self._count != origin.featureCount()  # such as a selection
        is_osm = is_ogr and origin.storageType() == "OSM"
        self._osm_layer = _OSM_LAYERS.get(QgsWkbTypes.displayString(origin.wkbType()), "") if is_osm else ""
        self._has_stored = isinstance(layer, QgsVectorLayer) and _has_stored(layer)
        self._crs = layer.sourceCrs()
        self._spatial = QgsWkbTypes.displayString(layer.wkbType()) != "NoGeometry"
        self._transform = QgsCoordinateTransform(self._crs, wgs84(), context)
        self._source = QgsVectorLayerFeatureSource(layer) if isinstance(layer, QgsVectorLayer) else layer

    def rows(self, monitor: Monitor) -> list[Row]:
        """Values are by field name. Unsaved features come last, as they will once saved."""
        rows = [
            Row(dict(zip(self.fields, map(_cell, feature.attributes()))), feature.id(), self._point(feature))
            for feature in self._iterate(monitor)
        ]
        return sorted(rows, key=lambda row: ((row.number or 0) < 0, abs(row.number or 0)))

    def features(self, monitor: Monitor) -> Features:
        shapes: list[bytes | None] = []
        records, vertices = [], 0
        for feature in self._iterate(monitor):
            shape = self._shape(feature)
            shapes.append(None if shape is None else bytes(shape.asWkb()))
            records.append([_cell(value) for value in feature.attributes()])
            vertices += 0 if shape is None else shape.constGet().nCoordinates()
            limits.require_within(vertices, limits.MAX_VERTICES, "vertices", self.name)
        columns = zip(*records) if records else ([] for _ in self.fields)
        return Features(self.name, shapes, dict(zip(self.fields, columns)))

    def map_features(self, monitor: Monitor, condition: str, prefer: str) -> Features:
        """As `read_features` gives a network or a closure from a file."""
        from ....core.formats.maps.features import read_features
        from ....core.formats.maps.point_tables import is_table
        from ....core.formats.maps.selection import selected
        from ....core.formats.maps.sublayer import Sublayer
        from ....core.network.lines.filtering import noting_empty

        file, layer = _local_file(self._ogr_source)
        if file and not self._spatial and prefer != "line" and is_table(file.path):
            return read_features(file.path, str(Sublayer(layer, "", self._subset)), condition, prefer)
        shown = self._from_osm(file, prefer, monitor) if file and self._osm_layer else self.features(monitor)
        return selected(noting_empty(shown, self._subset), condition, prefer)

    def _from_osm(self, file: MapFile, prefer: str, monitor: Monitor) -> Features:
        """QGIS cannot edit such a file, and shows nothing or too much of one that is out of order."""
        from ....core.formats.maps.features import completed, read_extract, read_raw

        require_whole_source(self._ogr_source)
        monitor.report(tr("Reading {0}").format(self.name))
        extract = read_extract(file, self._osm_layer, prefer)
        if extract.in_order or self._is_part:
            shown = self.features(monitor)
        else:
            raw = read_raw(file, self._osm_layer, self._subset, extract)
            shown = Features(self.name, raw.wkb, raw.attributes)
        return completed(shown, file, self._osm_layer, extract, prefer, self._is_part or bool(self._subset))

    def _iterate(self, monitor: Monitor) -> Iterator[QgsFeature]:
        if self._spatial and not self._crs.isValid():
            message = tr("The layer has no CRS, so its place on Earth is unknown. Set one under Layer CRS in its menu.")
            raise InputError(Finding(message, self.name))
        require_whole_source(self._ogr_source)
        stage = tr("Reading {0}").format(self.name)
        stored = 0
        for index, feature in enumerate(self._all_features()):
            if index % REPORT_EVERY == 0:
                monitor.raise_if_cancelled()
                monitor.report(stage, min(index / self._count, 1.0) if self._count > 0 else None)
            stored += feature.id() >= 0
            yield feature
        if self._has_stored and not stored:  # QGIS takes a locked file or a lost connection for an empty layer
            raise InputError(Finding(tr("None of its features could be read. Is its source still there?"), self.name))

    def _all_features(self) -> Iterator[QgsFeature]:
        """QGIS ends a layer where GDAL fails to read on, and only logs that."""
        features = self._source.getFeatures(QgsFeatureRequest())
        if not self._ogr_source:
            yield from features
            return
        while True:  # in batches, since GDAL's handlers are a stack, and none may stay on it across a yield
            with gdal_failures() as failures:
                batch = list(islice(features, _BATCH))
            if failures:
                message = tr("Part of it cannot be read, so its file may be cut short or damaged. {0}")
                raise InputError(Finding(message.format(failures[0]), self.name))
            yield from batch
            if len(batch) < _BATCH:
                return

    def _shape(self, feature: QgsFeature) -> QgsGeometry | None:
        shape = feature.geometry()
        if shape.isEmpty():
            return None
        if QgsWkbTypes.isCurvedType(shape.wkbType()):  # an arc is only an arc in its own CRS
            shape.convertToStraightSegment()
        if QgsWkbTypes.hasZ(shape.wkbType()) or QgsWkbTypes.hasM(shape.wkbType()):
            shape.get().dropZValue()
            shape.get().dropMValue()
        if not self._transform.isShortCircuited():
            try:
                shape.transform(self._transform)
            except QgsCsException as error:
                message = tr("Its coordinates do not fit the layer's CRS, {0}. Check that CRS.")
                crs = self._crs.authid() or self._crs.description()
                raise InputError(Finding(message.format(crs), self.name, feature.id())) from error
        return shape

    def _point(self, feature: QgsFeature) -> Any:
        shape = self._shape(feature)
        if shape is None:
            return None
        if shape.type() != POINT or shape.constGet().nCoordinates() > 1:
            return (Unreadable(tr("Its shape is not a single point.")),) * 2
        vertex = shape.vertexAt(0)
        return vertex.x(), vertex.y()


def _has_stored(layer: QgsVectorLayer) -> bool:
    deleted = layer.editBuffer().deletedFeatureIds() if layer.isEditable() else ()
    return layer.dataProvider().featureCount() > len(deleted)


def _cell(value: Any) -> Any:
    if type(value) in _PLAIN_TYPES:
        return value
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return plain(value)
