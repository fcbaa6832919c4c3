"""Reads a layer of any map file into WGS 84 longitude and latitude."""

from __future__ import annotations

import re
import sqlite3
import warnings
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from ...base.errors import Finding, InputError, ReliefError
from ...base.projections import load_pyproj
from ...model import limits
from ...network.geometry.shapes import transformed
from ...network.lines.filtering import keeping, noting_empty
from ...network.lines.tags import field
from ...scenario.rows import Features
from .map_file import MapFile, map_files
from .osm.extract import Extract
from .osm.mending import mended
from .osm.pbf_file import read_pbf
from .osm.xml_file import read_xml, write_xml
from .point_tables import is_table, read_points
from .raster import is_raster, read_raster
from .selection import joined, selected
from .sublayer import Sublayer
from .vector_engines import RawLayer, engine
from .wholeness import require_whole
from .wkb import type_code

_WGS84 = re.compile(r'EPSG:4326|OGC:CRS84|GEOG(CS|CRS)\["WGS 84".*"EPSG","?4326"?\]\]', re.DOTALL)
_GEOJSON = (".geojson", ".json")
_UNDEFINED = re.compile(r'(LOCAL_CS|ENGCRS)\[|\w+\["undefined', re.IGNORECASE)
_TOP_SHAPEFILE = re.compile(r"[^/]*\.shp", re.IGNORECASE)  # of a zip, these go before what else it holds
_OSM = (".osm", ".pbf", ".xml", "")
_OSM_LAYERS = {"points", "lines", "multipolygons", "other_relations"}  # as GDAL lays out OpenStreetMap
_REST_OF_COAST = {  # it takes a closed way for a polygon, and a coast of several ways for lines
    "multipolygons": ("lines", """other_tags LIKE '%"natural"=>"coastline"%'"""),
    "lines": ("multipolygons", "\"natural\" = 'coastline' OR place IN ('island', 'islet')"),
}


class _Layer(NamedTuple):
    file: MapFile
    name: str = ""  # in that file
    kind: str = ""
    is_osm: bool = False


def read_features(
    path: str | Path, layer: str = "", filter: str = "", prefer: str = "line", key_field: str = ""
) -> Features:
    """With no `layer` named, the file's only one, or else its only one of the geometry to `prefer`.

    `layer` may be the text of a `Sublayer`. `key_field` is kept as a field even if it is the table's primary key,
    which GDAL otherwise hides. To prefer lines is to read a network: only that gets an OpenStreetMap file's ferry
    routes and obstacles. To prefer "land" is to prefer polygons, with such a file's coastlines.
    """
    path, part = Path(path), Sublayer.parse(layer)
    if is_raster(path):
        return read_raster(path, part.name, filter or "")
    _require_readable(path, part.name)
    if prefer != "line" and is_point_table(path):
        return selected(selected(read_points(path, part.name), part.subset, prefer), filter, prefer)
    # To list its layers, GDAL would parse the whole of a GeoJSON file once more.
    layers = {"": _Layer(MapFile(path))} if path.suffix.lower() in _GEOJSON and not part.name else _layers(path)
    layer = _choose(layers, part.name, "polygon" if prefer == "land" else prefer, path)
    file, own_name, _, is_osm = layers[layer]
    extract = read_extract(file, own_name, prefer) if is_osm else None
    raw = read_raw(file, own_name, part.subset, extract)
    if (
        key_field
        and field(Features("", (), raw.attributes), key_field) is None
        and key_field.lower() in _key_names(path, layer)
    ):
        raw.attributes[key_field] = raw.keys
    name = path.name if layer == path.stem or len(layers) == 1 else f"{path.name} ({layer})"
    shown = noting_empty(_of_geometry(Features(name, raw.wkb, raw.attributes), part), part.subset)
    if extract:
        shown = completed(shown, file, own_name, extract, prefer, bool(part.subset))
    features = selected(shown, filter or "", prefer)
    return replace(features, wkb=_in_degrees(raw._replace(wkb=list(features.wkb)), name))


def layer_names(path: str | Path) -> list[str]:
    """Those that hold shapes. A raster and a table of points have none."""
    path = Path(path)
    if is_raster(path):
        return []
    _require_readable(path)
    return [] if is_point_table(path) else list(_layers(path))


def is_point_table(path: Path) -> bool:
    """Unless GDAL finds shapes in it, as in a column of WKT."""
    if not is_table(path):
        return False
    try:
        return not _layers(path)
    except InputError:  # our own reader knows more encodings, and names the fault better
        return True


def read_extract(file: MapFile, layer: str, prefer: str) -> Extract:
    """Of an OpenStreetMap file, by whatever name a server gave it."""
    with _reading(file.path), file.open() as stream:
        is_binary = b"OSMHeader" in stream.read(32)
        stream.seek(0)
        return read_pbf(stream, prefer == "land" or layer not in ("points", "lines")) if is_binary else read_xml(stream)


def read_raw(file: MapFile, layer: str, subset: str, extract: Extract | None) -> RawLayer:
    """GDAL is given a copy of an OpenStreetMap file that is out of order."""
    with _reading(file.path, subset):
        if extract is None or extract.in_order:
            return engine().read(file.source, layer, subset)
        with TemporaryDirectory() as folder:
            write_xml(extract, Path(folder, "map.osm"))
            return engine().read(str(Path(folder, "map.osm")), layer, subset)


def completed(shown: Features, file: MapFile, layer: str, extract: Extract, prefer: str, is_narrowed: bool) -> Features:
    """A layer of an OpenStreetMap file, with what GDAL leaves out or puts into another layer."""
    features = mended(shown, extract, layer, prefer == "line", is_narrowed)
    if prefer != "land" or layer not in _REST_OF_COAST or is_narrowed:
        return features
    other, subset = _REST_OF_COAST[layer]
    raw = read_raw(file, other, subset, extract)
    return joined(features, mended(Features(shown.name, raw.wkb, raw.attributes), extract, other, False))


def _require_readable(path: Path, layer: str = "") -> None:
    if not path.is_dir():  # a File Geodatabase is a folder
        limits.check_file_size(path, limits.MAX_MAP_BYTES)
    require_whole(path, layer)


def _of_geometry(features: Features, part: Sublayer) -> Features:
    if not part.geometry:
        return features
    if not (codes := part.wkb_codes):
        message = f"Its geometrytype must be Point, LineString or Polygon, not {part.geometry!r}."
        raise InputError(Finding(message, features.name))
    return keeping(features, [index for index, shape in enumerate(features.wkb) if shape and type_code(shape) in codes])


def _layers(path: Path) -> dict[str, _Layer]:
    """Where a zip has several of one name, all but the first are called by their file too."""
    layers: dict[str, _Layer] = {}
    with _reading(path):
        for file in sorted(map_files(path), key=lambda file: file.member.count("/")):
            kinds = engine().layers(file.source)
            for name, kind in ((name, kind) for name, kind in kinds.items() if kind != "none"):
                called = f"{file.member}/{name}" if name in layers else name
                layers[called] = _Layer(file, name, kind, _is_osm(file, kinds))
    return layers


def _is_osm(file: MapFile, layers: Collection[str]) -> bool:
    """And no GeoPackage or folder that was made from such a file."""
    return set(layers) >= _OSM_LAYERS and Path(file.member or file.path).suffix.lower() in _OSM and file.path.is_file()


def _key_names(path: Path, layer: str) -> list[str]:
    if path.suffix.lower() in _GEOJSON:
        return ["id"] if b'"id"' in path.read_bytes() else []
    if path.suffix.lower() not in (".gpkg", ".sqlite"):
        return []
    # Not by a read-only URI: SQLite refuses one that names a server, as that of a Windows network path does.
    with _reading(path), closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA query_only = ON")
        return [
            name.lower() for (name,) in database.execute("SELECT name FROM pragma_table_info(?) WHERE pk", (layer,))
        ]


@contextmanager
def _reading(path: Path, subset: str = "") -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of M values dropped, and of rings left open: both are handled
            yield
    except (ReliefError, MemoryError):
        raise
    except Exception as error:  # each binding has its own errors
        cause = f" with the filter {subset}." if subset else ". It may be damaged, cut short, or of another kind."
        raise InputError(Finding(f"Could not be read as a map{cause} {error}", str(path))) from error


def _choose(layers: dict[str, _Layer], wanted: str, prefer: str, path: Path) -> str:
    if wanted:
        fitting = [wanted] if wanted in layers else [name for name in layers if name.lower() == wanted.strip().lower()]
    elif set(layers) >= _OSM_LAYERS:
        fitting = [{"point": "points", "line": "lines", "polygon": "multipolygons"}[prefer]]
    else:
        fitting = [name for name, layer in layers.items() if prefer in layer.kind or len(layers) == 1]
        fitting = [name for name in fitting if _TOP_SHAPEFILE.fullmatch(layers[name].file.member)] or fitting
    if len(fitting) == 1:
        return fitting[0]
    if not layers:
        raise InputError(Finding("It has no layer with shapes in it.", str(path)))
    cause = f"It has no layer named {wanted!r}." if wanted else "Name the layer to use."
    raise InputError(Finding(f"{cause} Its layers are: {', '.join(layers)}.", str(path)))


def _in_degrees(raw: RawLayer, name: str) -> list[bytes | None]:
    if not any(raw.wkb) or _WGS84.fullmatch(raw.crs):
        return raw.wkb
    if not raw.crs or _UNDEFINED.match(raw.crs):
        advice = "A shapefile keeps it in its .prj file. Otherwise set it in QGIS, and save the layer again."
        raise InputError(Finding(f"It has no coordinate system (CRS), so its lengths are unknown. {advice}", name))
    pyproj = load_pyproj()
    try:
        transformer = pyproj.Transformer.from_crs(raw.crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(Finding(f"Its coordinate system (CRS) cannot be used. {error}", name)) from error

    def move(xy: np.ndarray) -> np.ndarray:
        # Lists, since pyproj takes an array of one for a number.
        moved = np.column_stack(transformer.transform(*(xy.T.tolist() if len(xy) == 1 else xy.T)))
        if (np.isfinite(xy) & ~np.isfinite(moved)).any():
            message = "Its coordinates do not fit its coordinate system (CRS): that is wrong, or x and y are swapped."
            raise InputError(Finding(message, name))
        return moved

    return transformed(raw.wkb, move, name)
