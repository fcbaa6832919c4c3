"""Reads a layer of any vector file into WGS 84 longitude and latitude."""

from __future__ import annotations

import re
import sqlite3
import sys
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from ...base.errors import Finding, InputError, ReliefError
from ...model import limits
from ...network.geometry.shapes import transformed
from ...network.lines.filtering import apply_filter, keeping, noting_empty
from ...network.lines.tags import field
from ...scenario.rows import Features
from .sublayer import Sublayer
from .vector_engines import RawLayer, engine
from .wholeness import require_whole
from .wkb import type_code

_WGS84 = re.compile(r'EPSG:4326|OGC:CRS84|GEOG(CS|CRS)\["WGS 84".*"EPSG","?4326"?\]\]', re.DOTALL)
_GEOJSON = (".geojson", ".json")
_UNDEFINED = re.compile(r'(LOCAL_CS|ENGCRS)\[|\w+\["undefined', re.IGNORECASE)


def read_features(
    path: str | Path, layer: str = "", filter: str = "", prefer: str = "line", key_field: str = ""
) -> Features:
    """With no `layer` named, the file's only one, or else its only one of the geometry to `prefer`.

    `layer` may be the text of a `Sublayer`. `key_field` is kept as a field even if it is the table's primary key,
    which GDAL otherwise hides.
    """
    path, part = Path(path), Sublayer.parse(layer)
    _require_readable(path, part.name)
    # To list its layers, GDAL would parse the whole of a GeoJSON file once more.
    layers = {"": ""} if path.suffix.lower() in _GEOJSON and not part.name else _layers(path)
    layer = _choose(layers, part.name, prefer, path)
    with _reading(path, part.subset) as source:
        raw = engine().read(source, layer, part.subset)
    if (
        key_field
        and field(Features("", (), raw.attributes), key_field) is None
        and key_field.lower() in _key_names(path, layer)
    ):
        raw.attributes[key_field] = raw.keys
    name = path.name if layer == path.stem or len(layers) == 1 else f"{path.name} ({layer})"
    shown = noting_empty(_of_geometry(Features(name, raw.wkb, raw.attributes), part), part.subset)
    features = apply_filter(shown, filter)
    return replace(features, wkb=_in_degrees(raw._replace(wkb=list(features.wkb)), name))


def layer_names(path: str | Path) -> list[str]:
    """Those that hold shapes."""
    _require_readable(Path(path))
    return list(_layers(Path(path)))


def gdal_name(path: PurePath) -> str:
    """Of an absolute path."""
    return f"/vsizip/{path.as_posix()}" if path.suffix.lower() == ".zip" else str(path)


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


def _layers(path: Path) -> dict[str, str]:
    with _reading(path) as source:
        return {name: kind for name, kind in engine().layers(source).items() if kind != "none"}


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
def _reading(path: Path, subset: str = "") -> Iterator[str]:
    """Yields the name that GDAL knows the file by."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of M values dropped, and of rings left open: both are handled
            yield gdal_name(path.absolute())
    except (ReliefError, MemoryError):
        raise
    except Exception as error:  # each binding has its own errors
        cause = f" with the filter {subset}." if subset else ". It may be damaged, cut short, or of another kind."
        raise InputError(Finding(f"Could not be read as a map{cause} {error}", str(path))) from error


def _choose(layers: dict[str, str], wanted: str, prefer: str, path: Path) -> str:
    if wanted:
        fitting = [wanted] if wanted in layers else [name for name in layers if name.lower() == wanted.strip().lower()]
    elif {"points", "lines", "multipolygons", "other_relations"} <= set(layers):  # as GDAL lays out OpenStreetMap
        fitting = [{"point": "points", "line": "lines", "polygon": "multipolygons"}[prefer]]
    else:
        fitting = [name for name, kind in layers.items() if prefer in kind or len(layers) == 1]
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


def load_pyproj() -> Any:
    """Debian's pyproj looks for its data under the prefix, and so misses it from a virtual environment."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pyproj
    try:
        pyproj.datadir.get_data_dir()
    except pyproj.exceptions.DataDirError:
        pyproj.datadir.set_data_dir(Path(sys.base_prefix, "share", "proj"))
    return pyproj
