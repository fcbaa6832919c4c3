"""A scenario as a GeoPackage: a layer for each table, and one that holds the format's version."""

from __future__ import annotations

import math
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from ...base.cells import Unreadable, to_text
from ...base.errors import Finding, InputError
from ...base.projections import load_pyproj
from ...model import limits
from ...model.findings import Findings
from ...scenario.rows import Row, Scenario
from ...scenario.schema import ABOUT, SITES, TABLES, Column, Table, every_table
from ...scenario.upgrades import FIRST, beyond_version, check_version
from ..maps.geopackage import LOCK_WAIT_SECONDS, WGS84, Layer, quoted
from ..maps.wkb import point_wkb, read_point
from .stored_tables import about, stored_value, with_maps_stored

MEND_VERSION = "edit and save the scenario in QGIS, which sets its version"
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)  # by bits 1 to 3 of a geometry's flags
_GEOMETRY_TABLES = {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"}
_Transform = Callable[[float, float], Any]


def scenario_layers(scenario: Scenario) -> list[Layer]:
    """With every table and column, whatever its version: an older release passes over those that it lacks."""
    scenario, maps = with_maps_stored(scenario)
    tables = [table_layer(table, scenario.rows(table.name)) for table in TABLES.values()]
    return [table_layer(*about(scenario)), *tables, *maps]


def field_type(column: Column) -> str:
    return "text" if column.type == "list" else column.type


def table_layer(table: Table, rows: Sequence[Row]) -> Layer:
    return Layer(
        table.name,
        {column.name: field_type(column) for column in table.columns},
        [{column.name: stored_value(column, row) for column in table.columns} for row in rows],
        "POINT" if table.has_points else "",
        [point_wkb(*row.point) if row.point else None for row in rows],
        description=table.label,
    )


def read_gpkg_tables(path: Path) -> Scenario:
    """The raw rows, without the networks' and closures' features."""
    with _reading(path) as database:
        return _read(database, path)


def has_table(path: Path, table: str) -> bool:
    with _reading(path) as database:
        return table in _table_names(database)


@contextmanager
def _reading(path: Path) -> Iterator[sqlite3.Connection]:
    limits.check_file_size(path, limits.MAX_MAP_BYTES)
    try:
        with closing(sqlite3.connect(path, timeout=LOCK_WAIT_SECONDS)) as database:
            database.text_factory = lambda data: data.decode("utf-8", "replace")
            database.execute("PRAGMA query_only = ON")
            database.execute("BEGIN")  # all tables as of one moment
            yield database
    except (sqlite3.Error, UnicodeDecodeError) as error:
        if "locked" in str(error):
            cause = "Another program is writing to it. Save or close it there, and try again."
        else:
            cause = f"It is damaged, or not a GeoPackage ({error})."
        raise InputError(Finding(cause, str(path))) from error


def read_heading(database: sqlite3.Connection, path: Path) -> tuple[int, str]:
    """The scenario's version and name. Refuses a file that is no scenario, or is from a newer release."""
    present = _table_names(database)
    if not present >= _GEOMETRY_TABLES:
        raise InputError(Finding("It is empty, or not a GeoPackage.", str(path)))
    heading = records(database, ABOUT)[:1] if ABOUT in present else []
    if not heading:
        message = f'It is not a Relief Routes scenario: it has no "{ABOUT}" table with a format and a version.'
        raise InputError(Finding(message, str(path)))
    values = heading[0].values
    version = check_version(values.get("format"), values.get("version"), str(path))
    return version, to_text(values.get("name")) or path.stem


def _table_names(database: sqlite3.Connection) -> set[str]:
    listed = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")  # a view could run without end
    return {to_text(name).lower() for (name,) in listed}


def _read(database: sqlite3.Connection, path: Path) -> Scenario:
    version, title = read_heading(database, path)
    present, tables, findings = _table_names(database), {}, Findings()
    for table in (table for table in every_table().values() if table.name in present or table.since == FIRST):
        with findings.gathering():
            if table.name not in present:
                raise InputError(Finding(f"This table is missing from {path.name}.", table.name))
            rows = records(database, table.name)
            needed = table.needed if rows and table.since <= version else ()
            if lost := [name for name in needed if name not in rows[0].values]:
                raise InputError(Finding("This column is missing.", table.name, column=name) for name in lost)
            tables[table.name] = _located(database, table, rows) if table.has_points and rows else rows
    findings.add(*beyond_version(tables, version, MEND_VERSION))
    findings.raise_errors()
    return Scenario(title, tables)


def records(database: sqlite3.Connection, table: str) -> list[Row]:
    name = quoted(table)
    (count,) = database.execute(f"SELECT count(*) FROM {name}").fetchone()  # nosec B608
    limits.require_within(count, limits.MAX_SITES if table in SITES else limits.MAX_ROWS, "rows", table)
    cursor = database.execute(f"SELECT rowid, * FROM {name} ORDER BY rowid")  # nosec B608
    columns = [column[0].lower() for column in cursor.description[1:]]
    return [Row(dict(zip(columns, record[1:])), record[0]) for record in cursor]


def _located(database: sqlite3.Connection, table: Table, rows: list[Row]) -> list[Row]:
    found = database.execute(
        "SELECT column_name, organization, organization_coordsys_id, definition FROM gpkg_geometry_columns"
        " LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE lower(table_name) = ?", (table.name,),
    ).fetchone()
    if not found and table.needs_points:
        raise InputError(Finding("It must be a layer of points, but has no geometry.", table.name))
    if not found:
        return rows
    column, *crs = map(to_text, found)
    transform = _to_wgs84(table.name, *crs)
    return [Row(row.values, row.number, _point(row.values.get(column.lower()), transform)) for row in rows]


def _point(blob: Any, transform: _Transform) -> Any:
    if blob is None:
        return None
    try:
        if not isinstance(blob, bytes) or blob[:2] != b"GP" or len(blob) < 8:
            raise ValueError("Its shape is damaged.")
        point = read_point(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7]:])
        point = point and transform(*point)
        if point and not all(map(math.isfinite, point)):
            raise ValueError("It lies outside the layer's CRS: that is wrong, or x and y are swapped.")
    except ValueError as error:
        return Unreadable(str(error)), Unreadable(str(error))
    return point


def _to_wgs84(table: str, authority: str, code: str, definition: str) -> _Transform:
    if (authority.upper(), code) == ("EPSG", str(WGS84)):
        return lambda x, y: (x, y)
    pyproj = load_pyproj()
    for crs in (f"{authority}:{code}", definition):
        with suppress(pyproj.exceptions.ProjError, UnicodeError):
            return pyproj.Transformer.from_crs(crs, WGS84, always_xy=True).transform
    raise InputError(Finding("The layer has no CRS, or one that is unknown. Assign it the right one in QGIS.", table))
