"""Writes GeoPackages with SQLite alone, so that the same code runs inside QGIS and without GDAL."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import date, datetime, timezone
from pathlib import Path
from typing import Any

from ...base.atomic import not_written, replacing
from ...base.names import unused_name
from . import wkb as shapes

WGS84 = 4326
LOCK_WAIT_SECONDS = 1.0
_SQL_TYPES = {"text": "TEXT", "number": "REAL", "whole": "INTEGER", "bool": "BOOLEAN", "datetime": "DATETIME"}
_STYLE_FIELDS = {
    **dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"), "text"),
    **dict.fromkeys(("styleName", "styleQML", "styleSLD"), "text"), "useAsDefault": "bool",
    **dict.fromkeys(("description", "owner", "ui"), "text"), "update_time": "datetime",
}
_EMPTY_GEOPACKAGE = """
PRAGMA application_id = 1196444487;
PRAGMA user_version = 10200;
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL),
    ('WGS 84 geodetic', 4326, 'EPSG', 4326,
     'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
     || 'UNIT["degree",0.0174532925199433],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]',
     NULL);
"""


@dataclass(frozen=True)
class Layer:
    name: str
    fields: Mapping[str, str]  # the type of each: text, number, whole, bool or datetime
    rows: Sequence[Mapping[str, Any]]  # by field; NULL where one is missing
    geometry: str = ""  # POINT, MULTILINESTRING, GEOMETRY and so on; empty for a plain table
    wkb: Sequence[bytes | None] = ()  # one for each row, in WGS 84
    style: str = ""  # QML, which QGIS applies when it adds the layer
    description: str = ""


def write_geopackage(path: str | Path, layers: Iterable[Layer]) -> None:
    layers = list(layers)
    with replacing(path) as draft:
        try:
            with closing(sqlite3.connect(draft)) as database:
                database.executescript(_EMPTY_GEOPACKAGE)
                for layer in layers + _styles(layers):
                    add_layer(database, layer)
                database.commit()
        except sqlite3.OperationalError as error:
            raise not_written(path, f"{str(error).capitalize()}.") from error
        _refuse_if_in_use(Path(path))


def quoted(name: str) -> str:
    """A table's or column's name, safe to put in SQL."""
    return '"' + name.replace('"', '""') + '"'


def field_names(database: sqlite3.Connection, table: str) -> set[str]:
    """In lower case. Empty if there is no such table."""
    return {name.lower() for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", (table,))}


def add_field(database: sqlite3.Connection, table: str, name: str, kind: str, default: Any = None) -> None:
    """The rows get the default without being written, which the triggers of GDAL's spatial index would not allow."""
    (literal,) = database.execute("SELECT quote(?)", (default,)).fetchone()
    rest = "" if default is None else f" DEFAULT {literal}"
    database.execute(f"ALTER TABLE {quoted(table)} ADD COLUMN {quoted(name)} {_SQL_TYPES[kind]}{rest}")


def _refuse_if_in_use(path: Path) -> None:
    """A program that has the old file open would go on to write its journal into the new one."""
    if not path.is_file():
        for ending in ("-wal", "-shm", "-journal"):  # of a file that was deleted after a crash
            Path(f"{path}{ending}").unlink(missing_ok=True)
        return
    locked = False
    try:
        with closing(sqlite3.connect(path, timeout=LOCK_WAIT_SECONDS)) as database:
            database.execute("BEGIN EXCLUSIVE")  # this also clears a journal that a crash has left
    except sqlite3.DatabaseError as error:
        locked = "locked" in str(error)
    if locked or Path(f"{path.resolve()}-wal").exists():
        raise not_written(path, "It is open in QGIS or another program. Close it there, or save under another name.")


def _geometry_column(layer: Layer) -> str:
    return unused_name("geom", layer.fields) if layer.geometry else ""


def _styles(layers: Sequence[Layer]) -> list[Layer]:
    rows = [
        {
            "f_table_catalog": "", "f_table_schema": "", "f_table_name": layer.name,
            "f_geometry_column": _geometry_column(layer), "styleName": layer.name, "styleQML": layer.style,
            "useAsDefault": True, "update_time": datetime.now(timezone.utc),
        }
        for layer in layers if layer.style
    ]
    return [Layer("layer_styles", _STYLE_FIELDS, rows)] if rows else []


def add_layer(database: sqlite3.Connection, layer: Layer) -> None:
    columns = [f"{quoted(unused_name('fid', layer.fields))} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"]
    columns += [f"{quoted(name)} {_SQL_TYPES[kind]}" for name, kind in layer.fields.items()]
    records = ([fid, *(_stored(row.get(name)) for name in layer.fields)] for fid, row in enumerate(layer.rows, 1))
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id) VALUES (?, ?, ?, ?, ?)",
        (layer.name, "features" if layer.geometry else "attributes", layer.name, layer.description,
         WGS84 if layer.geometry else 0),
    )
    if geometry := layer.geometry.upper():
        columns.append(f"{quoted(_geometry_column(layer))} {geometry}")
        records = ([*record, _blob(layer.wkb[record[0] - 1], geometry)] for record in records)
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, ?, ?)",
            (layer.name, _geometry_column(layer), geometry, WGS84, *_z_and_m(layer)),
        )
    table, slots = quoted(layer.name), ", ".join("?" * len(columns))
    database.execute(f"CREATE TABLE {table} ({', '.join(columns)})")
    database.executemany(f"INSERT INTO {table} VALUES ({slots})", records)  # nosec B608


def drop_table(database: sqlite3.Connection, table: str) -> None:
    """One with no geometry, if it is there."""
    database.execute(f"DROP TABLE IF EXISTS {quoted(table)}")
    for index in (name for name in ("gpkg_contents", "gpkg_ogr_contents") if field_names(database, name)):
        database.execute(f"DELETE FROM {index} WHERE table_name = ?", (table,))  # nosec B608


def _z_and_m(layer: Layer) -> list[int]:
    """For each: 0 if no shape has it, 1 if all do, and 2 if some do."""
    found = {shapes.has_z_and_m(shape) for shape in layer.wkb if shape} or {(False, False)}
    return [1 if all(axis) else 2 * any(axis) for axis in zip(*found)]


def _blob(shape: bytes | None, layer_type: str) -> bytes | None:
    if not shape:
        return None
    flags = 0x11 if shapes.is_empty(shape) else 0x01
    return struct.pack("<2sBBi", b"GP", 0, flags, WGS84) + shapes.as_type(bytes(shape), layer_type)


def _stored(value: Any) -> Any:
    if hasattr(value, "item"):  # numpy's scalars
        value = value.item()
    if isinstance(value, datetime):
        return value.astimezone(timezone.utc).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    if isinstance(value, date):
        return value.isoformat()
    return value if value is None or isinstance(value, (str, int, float, bytes)) else str(value)
