"""Scenarios and results as pandas and geopandas data frames. Only the Python API imports this."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import geopandas
import pandas
from shapely import wkb

from ..base.errors import Finding, InputError
from ..base.projections import load_pyproj
from ..formats.maps.raster import is_raster, read_raster
from ..formats.maps.wkb import point_wkb, read_point
from ..model.findings import Findings
from ..report import ResultLayer
from ..scenario.clock_cells import with_start
from ..scenario.rows import Features, Row, Scenario
from ..scenario.schema import ABOUT, FORMAT, TABLES, Table, every_table
from ..scenario.upgrades import FIRST, beyond_version, check_version, tables_of, version_needed
from ..scenario.validate import validate

WGS84 = "EPSG:4326"
MAP_TABLES = {"network": "networks", "closure": "closures"}
_WHERE_STORED = ("source", "layer", "filter")
_DTYPES = {"number": "float64", "whole": "int64"}

load_pyproj()  # geopandas needs it for every CRS


def frame_of_layer(layer: ResultLayer) -> geopandas.GeoDataFrame:
    frame = pandas.DataFrame(layer.rows, columns=list(layer.fields))
    for name, kind in layer.fields.items():
        if kind != "text":
            frame[name] = pandas.to_datetime(frame[name]) if kind == "datetime" else frame[name].astype(_DTYPES[kind])
    return _with_shapes(frame, layer.wkb)


def frames_of_scenario(scenario: Scenario) -> dict[str, Any]:
    """Every table, with the columns of the least version that holds its rows: a program may fill a row by position."""
    schema = {**TABLES, **tables_of(version_needed(scenario.tables))}
    for name in tables_of(FIRST):
        schema[name] = tables_of(version_needed({name: scenario.rows(name)}))[name]
    frames = {name: _frame_of_table(table, scenario) for name, table in schema.items()}
    for prefix, table in MAP_TABLES.items():
        layers = {row["id"]: row["layer"] for row in scenario.rows(table)}
        for name, features in getattr(scenario, table).items():
            if features.raster:
                path, layer = features.raster.path, layers.get(name)
                frames[f"{prefix}:{name}"] = (path, layer) if layer else path
                continue
            attributes = pandas.DataFrame(dict(features.attributes), index=range(len(features.wkb)))
            frames[f"{prefix}:{name}"] = _with_shapes(attributes, features.wkb)
    return frames


def scenario_from_frames(frames: Mapping[str, Any], start: datetime | None = None) -> Scenario:
    """Validated. A message counts a frame's rows from 1."""
    faults = Findings()
    tables: dict[str, list[Row]] = {}
    maps: dict[str, dict[str, Features]] = {table: {} for table in MAP_TABLES.values()}
    for key, frame in frames.items():
        prefix, _, name = str(key).partition(":")
        with faults.gathering():
            if name and prefix in MAP_TABLES and (raster := _raster(frame)):
                maps[MAP_TABLES[prefix]][name] = raster
                continue
            _require_frame(key, frame)
            if key in every_table():
                tables[key] = _rows(every_table()[key], frame)
            elif name and prefix in MAP_TABLES:
                maps[MAP_TABLES[prefix]][name] = Features(key, _shapes(key, frame), _attributes(frame))
            else:
                known = ", ".join(every_table())
                raise InputError(Finding(f"The frames are {known}, network:ID and closure:ID.", str(key)))
    for row in (row for row in tables.get(ABOUT, ())[:1] if row.values.get("version") is not None):
        faults.add(*beyond_version(tables, check_version(FORMAT, row["version"], ABOUT)))
    faults.raise_errors()
    for table, layers in maps.items():
        listed = {str(row.values.get("id")) for row in tables.setdefault(table, [])}
        tables[table] += [Row({"id": name}) for name in layers if name not in listed]
    return validate(with_start(Scenario("", tables, maps["networks"], maps["closures"]), start))


def _frame_of_table(table: Table, scenario: Scenario) -> Any:
    rows = scenario.rows(table.name)
    names = [column.name for column in table.columns if column.name not in _WHERE_STORED]
    cells = [["; ".join(row[name]) if isinstance(row[name], tuple) else row[name] for name in names] for row in rows]
    frame = pandas.DataFrame(cells, columns=names)
    if not table.has_points:
        return frame
    return _with_shapes(frame, [row.point and point_wkb(*row.point) for row in rows])


def _with_shapes(frame: pandas.DataFrame, shapes: Any) -> geopandas.GeoDataFrame:
    geometry = geopandas.GeoSeries([wkb.loads(bytes(shape)) if shape else None for shape in shapes], crs=WGS84)
    return geopandas.GeoDataFrame(frame, geometry=geometry)


def _raster(given: Any) -> Features | None:
    """In place of a frame: its path, alone or in a pair with its layer."""
    path, layer = given if isinstance(given, tuple) and len(given) == 2 else (given, "")
    return read_raster(path, str(layer)) if isinstance(path, (str, Path)) and is_raster(path) else None


def _require_frame(key: str, frame: Any) -> None:
    if not isinstance(frame, pandas.DataFrame):
        raise InputError(Finding(f"It must be a data frame, not {type(frame).__name__}.", str(key)))
    if frame.columns.has_duplicates:
        raise InputError(Finding("Two of its columns have the same name.", str(key)))


def _rows(table: Table, frame: Any) -> list[Row]:
    columns = _attributes(frame if frame.index.names == [None] or frame.index.name in frame else frame.reset_index())
    for name in _WHERE_STORED if table.name in MAP_TABLES.values() else ():
        if any(columns.get(name, ())):
            raise InputError(
                Finding("It has no meaning here: give the chosen features as a frame.", table.name, column=name)
            )
    located = table.needs_points or (table.has_points and any(kind.name == "geometry" for kind in frame.dtypes))
    shapes = _shapes(table.name, frame) if located and len(frame) else [None] * len(frame)
    rows = []
    for index, shape in enumerate(shapes):
        try:
            point: Any = read_point(shape) if shape else None
        except ValueError as error:
            raise InputError(Finding(str(error), table.name, index + 1)) from error
        cells = {name: values[index] for name, values in columns.items()}
        if table.has_points and not located:
            point = cells.get("longitude"), cells.get("latitude")
        rows.append(Row(cells, index + 1, point))
    return rows


def _attributes(frame: Any) -> dict[str, list[Any]]:
    return {
        str(name): [None if missing else value for value, missing in zip(column.tolist(), column.isna())]
        for name, column in frame.items()
        if column.dtype.name != "geometry"
    }


def _shapes(key: str, frame: Any) -> list[bytes | None]:
    geometry = getattr(frame, "geometry", None)
    if not isinstance(geometry, geopandas.GeoSeries):
        raise InputError(Finding("It must be a GeoDataFrame with a geometry column.", key))
    if geometry.crs is None:
        raise InputError(Finding("It has no coordinate system (CRS). Give it one with set_crs().", key))
    return [None if shape is None or shape.is_empty else shape.wkb for shape in geometry.to_crs(WGS84)]
