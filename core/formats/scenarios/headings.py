"""What a scenario's sheets and columns may be called in a workbook or a CSV file."""

from __future__ import annotations

from dataclasses import replace

from ...scenario.schema import Column, Table

LONGITUDE = Column("longitude", "Longitude", "number", required=True, unit="degrees",
                   help="East of Greenwich in decimal degrees (WGS 84), such as 86.61. West is negative.")
LATITUDE = Column("latitude", "Latitude", "number", required=True, unit="degrees",
                  help="North of the equator in decimal degrees (WGS 84), such as 20.32. South is negative.")
_ALSO = {
    "longitude": ("lon", "long", "lng", "x"), "latitude": ("lat", "y"), "note": ("notes", "remarks", "comment"),
    "relief_centres": ("relief centers",), "cargo": ("cargo types",),
}


def sheet_columns(table: Table) -> tuple[Column, ...]:
    """A sheet has no geometry, so a site's place follows its name, and a vehicle's follows its site."""
    if not table.has_points:
        return table.columns
    after = [column.name for column in table.columns].index("id" if table.needs_points else "site") + 1
    place = (replace(column, required=table.needs_points) for column in (LATITUDE, LONGITUDE))
    return (*table.columns[:after], *place, *table.columns[after:])


def heading(column: Column) -> str:
    return f"{column.label} ({column.unit})" if column.unit else column.label


def column_spellings(column: Column) -> tuple[str, ...]:
    """Best first. A heading with any other unit matches none of them."""
    return tuple(dict.fromkeys((column.name, heading(column), column.label, *_ALSO.get(column.name, ()))))


def table_spellings(table: Table) -> tuple[str, ...]:
    return table.name, table.label, table.name.removesuffix("s"), *_ALSO.get(table.name, ())
