"""What every stored form of a scenario shares: its cells as they are written, and its map layers."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.cells import split_list, to_text
from ...base.names import unused_name
from ...scenario.rows import Features, Row, Scenario
from ...scenario.schema import ABOUT, FORMAT, TABLES, Column, Table
from ...scenario.upgrades import tables_of, version_needed
from ..maps.geopackage import Layer
from ..maps.sublayer import Sublayer
from ..maps.wkb import common_type

ABOUT_COLUMNS = (Column("format", "Format"), Column("version", "Version", "whole"), Column("name", "Name"))
_MAP_TABLES = {"networks": ("network", "LINESTRING"), "closures": ("closure", "MULTIPOLYGON")}
_RESERVED = ("gpkg_", "sqlite_", "rtree_")


def about(scenario: Scenario) -> tuple[Table, list[Row]]:
    """The table with its format, version, name and settings, and its one row."""
    version = version_needed(scenario.tables)
    settings = tables_of(version).get(ABOUT)
    values = {**next(iter(scenario.rows(ABOUT)), Row({})).values, "format": FORMAT, "version": version}
    table = Table(ABOUT, "", (*ABOUT_COLUMNS, *(settings.columns if settings else ())), key=())
    return table, [Row({**values, "name": scenario.name})]


def stored_value(column: Column, row: Row) -> Any:
    value = row.values.get(column.name, column.default)
    if column.type == "list":
        value = ";".join(split_list(value))
    return None if isinstance(value, str) and not value else value


def with_maps_stored(scenario: Scenario, source: str = "") -> tuple[Scenario, list[Layer]]:
    """Layers for the networks and closures that the scenario holds, and its rows pointing at them in `source`."""
    tables, layers = dict(scenario.tables), []
    taken = [*TABLES, ABOUT, "layer_styles"]
    for table, (prefix, default_type) in _MAP_TABLES.items():
        held = scenario.networks if table == "networks" else scenario.closures
        rows = []
        for row in scenario.rows(table):
            name, own = to_text(row.values.get("id")), Sublayer.parse(to_text(row.values.get("layer"))).name
            if name in held and held[name].raster is None:
                keeps_name = own and not row.values.get("source") and not own.lower().startswith(_RESERVED)
                taken.append(unused_name(own if keeps_name else f"{prefix}_{name}", taken))
                layers.append(_map_layer(taken[-1], held[name], default_type))
                row = replace(row, values={**row.values, "source": source, "layer": taken[-1], "filter": ""})
            rows.append(row)
        tables[table] = rows
    return replace(scenario, tables=tables), layers


def with_rasters_linked(scenario: Scenario, folder: Path) -> Scenario:
    """A raster stays in its file. Its row names it from `folder` if it lies in there, so that both can move."""
    tables = dict(scenario.tables)
    for table, held in (("networks", scenario.networks), ("closures", scenario.closures)):
        rows = list(scenario.rows(table))
        for place, row in enumerate(rows):
            features = held.get(to_text(row.values.get("id")))
            if features and features.raster:
                path, home = Path(os.path.realpath(features.raster.path)), Path(os.path.realpath(folder))
                source = (path.relative_to(home) if home in path.parents else path).as_posix()
                tables[table] = rows
                rows[place] = replace(row, values={**row.values, "source": source})
    return replace(scenario, tables=tables)


def _map_layer(name: str, features: Features, default_type: str) -> Layer:
    columns: dict[str, Any] = {}
    for field, values in features.attributes.items():
        columns[unused_name(field, columns)] = values
    rows = [dict(zip(columns, values)) for values in zip(*columns.values())] if columns else [{}] * len(features.wkb)
    fields = {field: _field_type(values) for field, values in columns.items()}
    return Layer(name, fields, rows, common_type(features.wkb, default_type), features.wkb)


def _field_type(values: Iterable[Any]) -> str:
    found = {type(value.item() if hasattr(value, "item") else value) for value in values if value is not None}
    for kind, types in (("bool", {bool}), ("whole", {int}), ("number", {int, float})):
        if found and found <= types:
            return kind
    return "text"
