"""A table with a longitude and a latitude in each row, as sites and closures may come."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from ...base.cells import Unreadable
from ...base.errors import Finding, InputError
from ...model.findings import Findings
from ...scenario.rows import Features, Row
from .wkb import point_wkb

if TYPE_CHECKING:
    from ..tables.table_data import TableData

LONGITUDE, LATITUDE = ("longitude", "lon", "long", "lng", "x"), ("latitude", "lat", "y")
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def is_table(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES


def place_in(table: TableData, row: Row, longitude: str, latitude: str) -> tuple[float, float]:
    lon, lat = table.number(row, longitude), table.number(row, latitude)
    if lon is None or lat is None:
        raise table.fault(row, longitude if lon is None else latitude, "It is empty.")
    return lon, lat


def read_points(path: Path, sheet: str = "") -> Features:
    """With its other columns as fields. Raises the faults of all rows at once."""
    from ..tables.table_reader import read_table

    table = read_table(path, ("id", *LONGITUDE, *LATITUDE), sheet)
    longitude, latitude = table.find(*LONGITUDE), table.find(*LATITUDE)
    if not (longitude and latitude):
        message = f"It needs the columns longitude and latitude. It has: {', '.join(table.columns) or 'none'}."
        raise InputError(Finding(message, table.name))
    faults, wkb = Findings(), []
    for row in table.rows:
        with faults.gathering():
            wkb.append(point_wkb(*place_in(table, row, longitude, latitude)))
    faults.raise_errors()
    attributes = {
        column: [None if isinstance(row[column], Unreadable) else row[column] for row in table.rows]
        for column in table.columns
    }
    return Features(table.name, wkb, attributes, table.warnings)
