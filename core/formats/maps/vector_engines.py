"""GDAL through whichever binding is installed: QGIS's own, or one of the two that geopandas reads with.

They are called directly because importing geopandas and building its frame take longer than all the routing.
"""

from __future__ import annotations

import logging
import struct
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import chain
from typing import Any, NamedTuple, Protocol

from ...base.errors import InputError


class RawLayer(NamedTuple):
    wkb: list[bytes | None]  # curves come as short straight segments
    attributes: dict[str, list[Any]]
    crs: str  # "" if it has none
    keys: list[int]


class Engine(Protocol):
    def layers(self, path: str) -> dict[str, str]:
        """The name of each layer's geometry type, in lower case; "none" for a table."""

    def read(self, path: str, layer: str, subset: str = "") -> RawLayer:
        """With no layer named, the first. GDAL judges `subset`, as it does for QGIS."""


class Ogr:
    def layers(self, path: str) -> dict[str, str]:
        from osgeo import ogr

        source = self._open(path)
        layers = map(source.GetLayerByIndex, range(source.GetLayerCount()))
        return {layer.GetName(): ogr.GeometryTypeToName(layer.GetGeomType()).lower() for layer in layers}

    def read(self, path: str, layer: str, subset: str = "") -> RawLayer:
        from osgeo import ogr

        source = self._open(path)
        if source.GetDriver().ShortName == "OSM":
            source.ExecuteSQL("SET interest_layers = " + layer)  # or the other layers fill its buffer
        features = source.GetLayerByName(layer) if layer else source.GetLayerByIndex(0)
        names = [field.GetName() for field in features.schema]
        getters = list(enumerate(map(self._getter, features.schema)))
        is_set, wkb, rows, keys = ogr.Feature.IsFieldSetAndNotNull, [], [], []
        with gdal_failures() as failures:
            if subset and features.SetAttributeFilter(subset):
                raise OSError(failures[0] if failures else subset)
            for feature in iter(features.GetNextFeature, None):
                wkb.append(self._linear(feature.GetGeometryRef()))
                rows.append([get(feature, field) if is_set(feature, field) else None for field, get in getters])
                keys.append(feature.GetFID())
        if failures:
            raise OSError(failures[0])
        crs = features.GetSpatialRef()
        return RawLayer(wkb, _columns(names, rows), crs.ExportToWkt(["FORMAT=WKT2"]) if crs else "", keys)

    def _open(self, path: str) -> Any:
        from osgeo import gdal

        gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            source = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        finally:
            gdal.PopErrorHandler()
        if source is None:
            raise OSError(gdal.GetLastErrorMsg())
        return source

    def _getter(self, field: Any) -> Callable[[Any, int], Any]:
        """GetField looks up the field's type for every cell, and is several times slower."""
        from osgeo import ogr

        whole, text = ogr.Feature.GetFieldAsInteger64, ogr.Feature.GetFieldAsString
        quick = {
            ogr.OFTInteger: whole,
            ogr.OFTInteger64: whole,
            ogr.OFTReal: ogr.Feature.GetFieldAsDouble,
            ogr.OFTString: text,
            **dict.fromkeys((ogr.OFTDate, ogr.OFTDateTime), self._iso_date),
        }
        return quick.get(field.GetType(), ogr.Feature.GetField)

    def _iso_date(self, feature: Any, field: int) -> str:
        return _iso(feature.GetFieldAsString(field))

    def _linear(self, geometry: Any) -> bytes | None:
        if geometry is None:
            return None
        return bytes((geometry.GetLinearGeometry(1) if geometry.HasCurveGeometry() else geometry).ExportToIsoWkb(1))


class _Verbatim(str):
    """pyogrio takes a path for a URL, and cuts it at ! or ; and after //server. It leaves alone only GDAL's own
    /vsi paths, and has no option for this, so this path claims to be one."""

    def __str__(self) -> str:
        return self

    def startswith(self, prefix: Any, *span: Any) -> bool:
        return prefix == "/vsi" or super().startswith(prefix, *span)


class Pyogrio:
    def layers(self, path: str) -> dict[str, str]:
        import pyogrio

        return {name: str(kind).lower() for name, kind in pyogrio.list_layers(_Verbatim(path))}

    def read(self, path: str, layer: str, subset: str = "") -> RawLayer:
        from pyogrio.raw import read

        about, keys, wkb, columns = read(
            _Verbatim(path), layer=layer or None, where=subset or None, return_fids=True, datetime_as_string=True
        )
        attributes = {
            str(name): [
                None if isinstance(value, float) and value != value else value for value in map(_plain, column.tolist())
            ]
            for name, column in zip(about["fields"], columns)
        }
        for name, kind in zip(map(str, about["fields"]), about["dtypes"]):
            if str(kind).startswith("datetime"):  # pyogrio 0.10 leaves them as GDAL writes them
                attributes[name] = [_iso(value) if isinstance(value, str) else value for value in attributes[name]]
        return RawLayer([] if wkb is None else list(wkb), attributes, about["crs"] or "", keys.tolist())


class Fiona:
    _CODES = {"Point": 1, "LineString": 2, "Polygon": 3, "MultiPoint": 4, "MultiLineString": 5, "MultiPolygon": 6}

    def layers(self, path: str) -> dict[str, str]:
        import fiona

        kinds = {}
        for name in fiona.listlayers(path):
            with self._open(path, name) as features:
                kinds[name] = str(features.schema["geometry"]).lower()
        return kinds

    def read(self, path: str, layer: str, subset: str = "") -> RawLayer:
        import fiona

        if subset and fiona.__version__.startswith("1.8."):  # it would give every feature, without a word
            raise InputError(f"The filter {subset} needs fiona 1.9 or later. Run: pip install --upgrade fiona")
        with self._open(path, layer) as features:
            names, wkb, rows, keys = list(features.schema["properties"]), [], [], []
            crs = features.crs_wkt or ""  # asked for later, it raises a stale error from any NULL shape
            with self._raising_failures():
                for key, feature in features.items(**({"where": subset} if subset else {})):
                    properties = feature["properties"]
                    wkb.append(self._wkb(feature["geometry"]) if feature["geometry"] else None)
                    rows.append([properties[name] for name in names])
                    keys.append(key)
            return RawLayer(wkb, _columns(names, rows), crs, keys)

    def _open(self, path: str, layer: str) -> Any:
        import fiona

        for driver in ("OSM", "KML", "LIBKML"):  # GDAL reads them, but fiona does not list them
            fiona.supported_drivers.setdefault(driver, "r")
        return fiona.open(path, layer=layer or None)

    @contextmanager
    def _raising_failures(self) -> Iterator[None]:
        """fiona only logs them, and ends the layer there."""
        failures, thread = [], threading.get_ident()

        def note(record: logging.LogRecord) -> bool:
            is_null_shape = "'hGeom' is NULL" in record.getMessage()  # fiona's own slip, on a sound file
            if record.levelno >= logging.ERROR and record.thread == thread and not is_null_shape:
                failures.append(record.getMessage())
            return True

        log = logging.getLogger("fiona._env")
        log.addFilter(note)
        try:
            yield
        finally:
            log.removeFilter(note)
        if failures:
            raise OSError(failures[0])

    def _wkb(self, geometry: Any) -> bytes:
        if geometry["type"] != "GeometryCollection":
            return self._pack(self._CODES[geometry["type"]], geometry["coordinates"])
        members = geometry["geometries"]
        return struct.pack("<BII", 1, 7, len(members)) + b"".join(map(self._wkb, members))

    def _pack(self, code: int, coordinates: Any) -> bytes:
        def run(points: Any) -> bytes:
            return struct.pack(
                f"<I{2 * len(points)}d", len(points), *chain.from_iterable(point[:2] for point in points)
            )

        head = struct.pack("<BI", 1, code)
        if code == 1:
            return head + run([coordinates or (float("nan"),) * 2])[4:]
        if code == 2:
            return head + run(coordinates)
        members = (run(member) if code == 3 else self._pack(code - 3, member) for member in coordinates)
        return head + struct.pack("<I", len(coordinates)) + b"".join(members)


ENGINES: dict[str, Engine] = {"osgeo": Ogr(), "pyogrio": Pyogrio(), "fiona": Fiona()}


def engine() -> Engine:
    for module, reader in ENGINES.items():
        if find_spec(module):
            return reader
    raise InputError("Reading map files needs pyogrio or fiona. Install one, as in: pip install pyogrio")


@contextmanager
def gdal_failures() -> Iterator[list[str]]:
    """What GDAL fails at on this thread. Where it cannot read on, it only reports that, and ends the layer."""
    from osgeo import gdal

    failures: list[str] = []

    def note(level: int, number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(note)
    try:
        yield failures
    finally:
        gdal.PopErrorHandler()


def _columns(names: list[str], rows: list[list[Any]]) -> dict[str, list[Any]]:
    return {name: [row[number] for row in rows] for number, name in enumerate(names)}


def _iso(moment: str) -> str:
    """From GDAL's form to that which QGIS gives."""
    return moment.replace("/", "-").replace(" ", "T")


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value
